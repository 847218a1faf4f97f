"""`lifetick masked`: which part of a series system is failing."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lifetick import plots
from lifetick.bayes import masked_series, read_masked
from lifetick.bayes.priors import Prior
from lifetick.cli.options import At, Json, Level, draws
from lifetick.cli.outputs import Outputs
from lifetick.cli.priors import PRIOR_HELP, parse_prior
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.data.records.causes import as_name
from lifetick.display.json_text import json_text
from lifetick.errors import ParameterError
from lifetick.views.masked import masked_findings, show_masked


@with_reading
def masked(
    file: Annotated[str, Argument(help="A file of lives and causes, or - for standard input.")],
    prior: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]PRIOR",
            help=f"For one component, or for all the rest (repeatable). {PRIOR_HELP}",
        ),
    ] = None,
    at: At = None,
    cause: Annotated[
        str | None, Option(metavar="COLUMN", help="Causes: pump, pump+valve, pump|valve or empty.")
    ] = None,
    candidates: Annotated[
        str | None, Option(metavar="A,B,...", help="A 0/1 column for each component.")
    ] = None,
    components: Annotated[
        str | None, Option(metavar="A,B,...", help="Every part, even those that never failed.")
    ] = None,
    level: Level = 0.95,
    seed: Annotated[int, Option(min=0, help="For whatever must be sampled.")] = 0,
    fit: Annotated[bool, Option(help="Also fit by maximum likelihood, to show wear-out.")] = True,
    plot: Annotated[Path | None, draws("each prior beside its posterior")] = None,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Estimate each component of a series system, when records may name only suspects."""
    outputs = Outputs(file, plot=plot)
    doing("Reading")
    priors = _priors(prior or [])
    records = read_masked(
        file, cause=cause, candidates=_names(candidates), components=_names(components), **reading
    )
    named = {name: value for name, value in priors.items() if name is not None}
    defaults = dict.fromkeys(records.components, priors.get(None))
    doing("Finding the posterior")
    posterior = masked_series(records, priors=defaults | named, rng=seed)
    doing("Working out intervals and fits" if fit else "Working out intervals")
    findings = masked_findings(posterior, at or [], level, fit)
    panels = (partial(plots.posterior, posterior, name) for name in posterior.components)
    with outputs.written_after(*panels):
        if as_json:
            print(json_text(findings))
        else:
            show_masked(findings)


def _names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def _priors(texts: list[str]) -> dict[str | None, Prior]:
    priors = {name and as_name(name): prior for name, prior in map(parse_prior, texts)}
    if len(priors) < len(texts):
        raise ParameterError("--prior is given twice for the same component. Keep one.")
    return priors
