"""`lifetick regress`: how the lives vary with covariates."""

from typing import Annotated, Any

from typer import Argument, Option

from lifetick.analyses.findings import Findings
from lifetick.analyses.regress import analyse_regression
from lifetick.cli.options import At, Bounds, Level, Side
from lifetick.cli.outputs import with_outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.errors import ParameterError
from lifetick.results.life_estimates import checked_bounds


@with_reading
@with_outputs(table="the predictions, or the terms")
def regress(
    file: Annotated[str, Argument(help="Lives with covariates, or a fit saved with --json.")],
    formula: Annotated[
        str | None, Argument(help="Such as 'plan + log(volts) + arrhenius(temp)'.")
    ] = None,
    effect: Annotated[
        str | None, Option(metavar="NAME", help="accelerated, hazards or odds.")
    ] = None,
    model: Annotated[
        str | None, Option(metavar="SPEC", help="The baseline: a law, or free.")
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="COLUMN", help="Ties a unit's start/stop rows together.")
    ] = None,
    missing: Annotated[
        str | None,
        Option(metavar="RULE", help="refuse or drop the rows that lack a covariate."),
    ] = None,
    use: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="A use condition; one for each column.")
    ] = None,
    at: At = None,
    predict: Annotated[str | None, Option(metavar="FILE", help="Score these units.")] = None,
    horizon: Annotated[
        float | None, Option(metavar="K", help="How far ahead --predict looks.")
    ] = None,
    level: Level = 0.95,
    side: Side = "both",
    bounds: Bounds = "likelihood",
    *,
    reading: dict[str, Any],
) -> Findings:
    """Find how lives vary with covariates, and what to expect at a condition or of each unit."""
    return analyse_regression(
        file,
        reading,
        formula=formula,
        effect=effect,
        model=model,
        unit=unit,
        missing=missing,
        condition=_condition(use or []),
        at=at or (),
        predict=predict,
        horizon=horizon,
        level=level,
        bounds=checked_bounds(side, bounds, level),
        progress=doing,
    )


def _condition(texts: list[str]) -> dict[str, str]:
    """The value of each column, from texts such as temp=40."""
    condition = {}
    for text in texts:
        name, mark, value = text.partition("=")
        if not mark:
            raise ParameterError(f"--use {text!r:.60} has no value. Write it like temp=40.")
        if name.strip() in condition:
            raise ParameterError("--use gives one column twice. Give one condition at a time.")
        condition[name.strip()] = value.strip()
    return condition
