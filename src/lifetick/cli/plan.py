"""`lifetick plan`: a decision from a law, a data file or a saved result."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option, Typer

from lifetick import plan as plans
from lifetick.cli.plan_source import PlanSource, read_source
from lifetick.cli.reading import with_reading
from lifetick.display.json_text import json_text
from lifetick.errors import LifetickError
from lifetick.views import plan_wording as words
from lifetick.views import plots
from lifetick.views.files import protect_input
from lifetick.views.plots.pictures import picture_kind, write_picture
from lifetick.views.terminal import say, show

plan = Typer(no_args_is_help=True, help="Plan replacement, burn-in, a warranty or spares.")

_Plan = TypeVar("_Plan", plans.Replacement, plans.BurnIn, plans.Warranty, plans.Forecast)
_Source = Annotated[
    str, Argument(help="A law such as 'Geometric(p=0.1)', a data file, or a saved `fit --json`.")
]
_Model = Annotated[
    str | None, Option(metavar="SPEC", help="Fit this law, in place of the recommended one.")
]
_Level = Annotated[float, Option(metavar="P", help="Level of the intervals.")]
_Json = Annotated[bool, Option("--json", help="Print JSON.")]
_Plot = Annotated[Path | None, Option(metavar="OUT.png", help="Draw the plan.")]


@plan.command()
@with_reading
def replacement(
    source: _Source,
    planned_cost: Annotated[float, Option(metavar="COST", help="Of a planned replacement.")],
    failure_cost: Annotated[float, Option(metavar="COST", help="Of a replacement at failure.")],
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The age at which to replace a unit that has not failed, or that this never pays."""
    subject = _read(source, model, reading, plot)
    make = partial(
        plans.replacement, planned_cost=planned_cost, failure_cost=failure_cost, level=level
    )
    _present(make, words.replacement_words, subject, as_json, plot)


@plan.command()
@with_reading
def burn_in(
    source: _Source,
    mission: Annotated[
        float | None, Option(metavar="K", help="Maximise the reliability over this many cycles.")
    ] = None,
    failure_cost: Annotated[
        float | None, Option(metavar="COST", help="Of a failure in the mission: minimise cost.")
    ] = None,
    cycle_cost: Annotated[float, Option(metavar="COST", help="Of each cycle of burn-in.")] = 0,
    scrap_cost: Annotated[float, Option(metavar="COST", help="Of a unit lost in burn-in.")] = 0,
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The burn-in with the longest mean residual life, the safest mission or the least cost."""
    subject = _read(source, model, reading, plot)
    costs: dict[str, Any] = {"cycle_cost": cycle_cost, "scrap_cost": scrap_cost}
    make = partial(plans.burn_in, mission=mission, failure_cost=failure_cost, level=level, **costs)
    _present(make, words.burn_in_words, subject, as_json, plot)


@plan.command()
@with_reading
def warranty(
    source: _Source,
    length: Annotated[float | None, Option(metavar="K", help="Cycles covered.")] = None,
    claim_rate: Annotated[
        float | None, Option(metavar="P", help="Find the longest length within this share.")
    ] = None,
    units: Annotated[float, Option(metavar="N", help="Units sold.")] = 1,
    claim_cost: Annotated[float, Option(metavar="COST", help="Of one claim.")] = 1,
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The claims and cost of a warranty, or the longest one within a claim rate."""
    subject = _read(source, model, reading, plot)
    sales: dict[str, Any] = {"units": units, "claim_cost": claim_cost}
    make = partial(plans.warranty, length=length, claim_rate=claim_rate, level=level, **sales)
    _present(make, words.warranty_words, subject, as_json, plot)


@plan.command()
@with_reading
def forecast(
    source: _Source,
    periods: Annotated[int, Option(metavar="N", help="Periods to look ahead.")] = 12,
    period: Annotated[float, Option(metavar="K", help="Cycles in each period.")] = 1,
    units: Annotated[
        list[int] | None,
        Option(metavar="N", help="Units in service, in place of the data's (one for each --age)."),
    ] = None,
    age: Annotated[
        list[float] | None, Option(metavar="K", help="Their age, if not new (repeatable).")
    ] = None,
    service_level: Annotated[
        float, Option(metavar="P", help="Chance that the spares suffice.")
    ] = 0.95,
    discount: Annotated[
        float | None, Option(metavar="RATE", help="Add the remaining life, discounted per cycle.")
    ] = None,
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The failures to come among the units in service, and the spares to hold."""
    subject = _read(source, model, reading, plot)
    fleet: dict[str, Any] = {"ages": age or None, "count": units or None, "level": level}
    make = partial(
        plans.forecast, periods=periods, period=period, service_level=service_level, **fleet
    )
    worth = None if discount is None else plans.discounted_life(subject.law, discount, **fleet)
    _present(make, words.forecast_words, subject, as_json, plot, worth)


def _read(source: str, model: str | None, reading: dict[str, Any], plot: Path | None) -> PlanSource:
    protect_input(source, plot)
    if plot:
        picture_kind(plot)  # refused now, not after the work
    return read_source(source, model, reading)


def _present(
    make: Callable[[Any], _Plan],
    describe: Callable[[_Plan], list[str]],
    source: PlanSource,
    as_json: bool,
    plot: Path | None,
    worth: plans.DiscountedLife | None = None,
) -> None:
    result = make(source.law)
    rivals: list[_Plan] = []
    for rival in source.rivals:
        with suppress(LifetickError):  # such as a law that ends before the age of a unit in service
            rivals.append(make(rival))
    if as_json:
        extra = {"discounted": words.plan_fields(worth)} if worth else {}
        spread = {"across_models": words.spread([result, *rivals])} if rivals else {}
        print(json_text(words.plan_fields(result) | spread | extra))
    else:
        lines = describe(result)
        say(lines[0], style="bold")
        say(*lines[1:], *words.spread_words([result, *rivals]))
        say(*(words.discounted_words(worth) if worth else []))
        if isinstance(result, plans.Forecast):
            say("")
            show(words.forecast_table(result))
        say("", f"Law: {result.law!r}", style="dim")
    notes = dict.fromkeys(result.notes + (worth.notes if worth else ()))
    say(*(f"Warning: {note}" for note in notes), style="yellow", stderr=True)
    if plot:
        write_picture(plot, partial(plots.plan, result))
