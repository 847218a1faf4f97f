"""`lifetick bayes`: reliability from few failures and what is already known."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from lifetick import plots
from lifetick.bayes import known_shape
from lifetick.bayes.kernel import open_parameter
from lifetick.cli.options import At, File, Json, Level, draws
from lifetick.cli.outputs import Outputs
from lifetick.cli.priors import PRIOR_HELP, parse_prior
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.data.read import read
from lifetick.display.json_text import json_text
from lifetick.errors import ParameterError
from lifetick.laws.parser import parse
from lifetick.views.posterior import posterior_findings, show_posterior


@with_reading
def bayes(
    file: File,
    model: Annotated[
        str, Option(metavar="SPEC", help="The law, with p or theta left out, as Consul(s=2.5).")
    ] = "Geometric",
    prior: Annotated[str | None, Option("--prior", metavar="PRIOR", help=PRIOR_HELP)] = None,
    at: At = None,
    lives: Annotated[
        int, Option(metavar="N", help="Predict the sum of N lives: a unit and its spares.")
    ] = 1,
    moment: Annotated[
        tuple[float, float] | None, Option(metavar="L K", help="Estimate theta^L (1 - theta)^K.")
    ] = None,
    level: Level = 0.95,
    plot: Annotated[Path | None, draws("the prior beside the posterior")] = None,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Combine lifetimes with a prior, for a law whose shape is known."""
    outputs = Outputs(file, plot=plot)
    doing("Reading")
    law = parse(model)
    parameter = open_parameter(law)
    name, belief = (None, None) if prior is None else parse_prior(prior)
    if name not in (None, parameter):
        raise ParameterError(
            f"The prior of {law!r} is on {parameter}, not {name!r}. Drop the name."
        )
    data = read(file, **reading)
    doing("Finding the posterior")
    posterior = known_shape(data, law, belief)
    findings = posterior_findings(posterior, at or [], level, lives, moment)
    with outputs.written_after(partial(plots.posterior, posterior)):
        if as_json:
            print(json_text(findings))
        else:
            show_posterior(posterior, findings)
