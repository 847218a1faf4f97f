"""`lifetick masked`: which part of a series system is failing."""

from typing import Annotated, Any

from typer import Argument, Option

from lifetick.analyses.bayes import analyse_masked
from lifetick.analyses.findings import Findings
from lifetick.bayes.priors import Prior
from lifetick.cli.options import At, Level
from lifetick.cli.outputs import with_outputs
from lifetick.cli.priors import PRIOR_HELP, parse_prior
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.data.records.causes import as_name
from lifetick.errors import ParameterError


@with_reading
@with_outputs(table="each component's estimates")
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
    *,
    reading: dict[str, Any],
) -> Findings:
    """Estimate each component of a series system, when records may name only suspects."""
    causes = {"cause": cause, "candidates": _names(candidates), "components": _names(components)}
    return analyse_masked(
        file,
        reading | causes,
        priors=_priors(prior or []),
        at=at or (),
        level=level,
        seed=seed,
        with_fits=fit,
        progress=doing,
    )


def _names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def _priors(texts: list[str]) -> dict[str | None, Prior]:
    """Each prior under its component's name, or under None if it is for all the rest."""
    priors = {name and as_name(name): prior for name, prior in map(parse_prior, texts)}
    if len(priors) < len(texts):
        raise ParameterError("--prior is given twice for the same component. Keep one.")
    return priors
