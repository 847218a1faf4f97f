"""`lifetick bayes`: reliability from few failures and what is already known."""

from typing import Annotated, Any

from typer import Option

from lifetick.analyses.bayes import analyse_known_shape
from lifetick.analyses.findings import Findings
from lifetick.cli.options import At, File, Level
from lifetick.cli.outputs import with_outputs
from lifetick.cli.priors import PRIOR_HELP, parse_prior
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading


@with_reading
@with_outputs(table="the estimates")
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
    *,
    reading: dict[str, Any],
) -> Findings:
    """Combine lifetimes with a prior, for a law whose shape is known."""
    name, belief = (None, None) if prior is None else parse_prior(prior)
    return analyse_known_shape(
        file,
        reading,
        model=model,
        prior=belief,
        prior_on=name,
        at=at or (),
        lives=lives,
        moment=moment,
        level=level,
        progress=doing,
    )
