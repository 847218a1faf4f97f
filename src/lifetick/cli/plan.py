"""`lifetick plan`: a decision from a law, a data file or a saved result."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from inspect import signature
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option, Typer

from lifetick import plan as plans
from lifetick import plots
from lifetick.cli.demonstration import demonstration
from lifetick.cli.options import Json, Level, draws
from lifetick.cli.outputs import Outputs
from lifetick.cli.plan_source import read_source, rival_fits
from lifetick.cli.progress import doing
from lifetick.cli.reading import declare, with_reading
from lifetick.cli.remaining import remaining
from lifetick.display.json_text import json_text
from lifetick.display.terminal import warn
from lifetick.errors import LifetickError
from lifetick.results.single.ranking import Ranking
from lifetick.views import plan_wording as words
from lifetick.views.plan_terminal import show_plan

plan = Typer(no_args_is_help=True, help="Plan replacement, burn-in, a warranty, spares or a test.")

_Plan = TypeVar("_Plan", plans.Replacement, plans.BurnIn, plans.Warranty, plans.Forecast)
_Source = Annotated[
    str, Argument(help="A law such as 'Geometric(p=0.1)', a data file, or a saved `fit --json`.")
]
_Model = Annotated[
    str | None, Option(metavar="SPEC", help="Fit this law, in place of the recommended one.")
]
_Planned = Annotated[float, Option(metavar="COST", help="Of a planned replacement.")]
_Failure = Annotated[float, Option(metavar="COST", help="Of a replacement at failure.")]
_Replace = Annotated[
    bool, Option("--replace", help="Failed units are replaced, and spares fail too.")
]


class _Request:
    """The source and the flags that every plan takes."""

    def __init__(
        self,
        source: _Source,
        model: _Model = None,
        level: Level = 0.95,
        as_json: Json = False,
        plot: Annotated[Path | None, draws("the plan")] = None,
        *,
        reading: dict[str, Any],
    ) -> None:
        self.outputs = Outputs(source, plot=plot)
        self.law = read_source(source, model, reading)
        self.level, self.as_json = level, as_json
        doing("Working out the plan")

    def present(
        self,
        make: Callable[..., _Plan],
        describe: Callable[[_Plan], list[str]],
        worth: plans.DiscountedLife | None = None,
    ) -> None:
        """Print the plan. Its JSON adds how the answer varies over the other plausible laws."""
        result = make(self.law, level=self.level)
        with self.outputs.written_after(partial(plots.plan, result)):
            if self.as_json:
                extra = {"discounted": words.plan_fields(worth)} if worth else {}
                print(json_text(words.plan_fields(result) | self._spread(make, result) | extra))
            else:
                lines = describe(result) + (words.discounted_words(worth) if worth else [])
                rivals = len(self.law.plausible) - 1 if isinstance(self.law, Ranking) else 0
                show_plan(result, lines, rivals)
            warn(dict.fromkeys(result.notes + (worth.notes if worth else ())), stderr=True)

    def _spread(self, make: Callable[..., _Plan], result: _Plan) -> dict[str, Any]:
        results = [result]
        for rival in rival_fits(self.law):
            with suppress(LifetickError):  # such as a law that ends before a unit's age
                results.append(make(rival, level=self.level))
        return {"across_models": words.spread(results)} if len(results) > 1 else {}


def _command(function: Callable[..., None]) -> None:
    """Add a command, with the parameters of `_Request` in place of its first."""
    source, *shared = signature(_Request).parameters.values()
    _, *own = signature(function).parameters.values()

    @wraps(function)
    def run(**keywords: Any) -> None:
        options = {parameter.name: keywords.pop(parameter.name) for parameter in own}
        function(_Request(**keywords), **options)

    declare(run, [source, *own, *shared])
    plan.command()(with_reading(run))


@_command
def replacement(request: _Request, planned_cost: _Planned, failure_cost: _Failure) -> None:
    """The age at which to replace a unit that has not failed, or that this never pays."""
    make = partial(plans.replacement, planned_cost=planned_cost, failure_cost=failure_cost)
    request.present(make, words.replacement_words)


@_command
def block_replacement(request: _Request, planned_cost: _Planned, failure_cost: _Failure) -> None:
    """How often to replace all units at once, whatever their ages."""
    make = partial(plans.block_replacement, planned_cost=planned_cost, failure_cost=failure_cost)
    request.present(make, words.replacement_words)


@_command
def burn_in(
    request: _Request,
    mission: Annotated[
        float | None, Option(metavar="K", help="Maximise the reliability over this many cycles.")
    ] = None,
    failure_cost: Annotated[
        float | None, Option(metavar="COST", help="Of a failure in the mission: minimise cost.")
    ] = None,
    cycle_cost: Annotated[float, Option(metavar="COST", help="Of each cycle of burn-in.")] = 0,
    scrap_cost: Annotated[float, Option(metavar="COST", help="Of a unit lost in burn-in.")] = 0,
) -> None:
    """The burn-in with the longest mean residual life, the safest mission or the least cost."""
    costs: dict[str, Any] = {"cycle_cost": cycle_cost, "scrap_cost": scrap_cost}
    make = partial(plans.burn_in, mission=mission, failure_cost=failure_cost, **costs)
    request.present(make, words.burn_in_words)


@_command
def warranty(
    request: _Request,
    length: Annotated[float | None, Option(metavar="K", help="Cycles covered.")] = None,
    claim_rate: Annotated[
        float | None, Option(metavar="P", help="Find the longest length within this share.")
    ] = None,
    units: Annotated[float, Option(metavar="N", help="Units sold.")] = 1,
    claim_cost: Annotated[float, Option(metavar="COST", help="Of one claim.")] = 1,
    replace: _Replace = False,
) -> None:
    """The claims and cost of a warranty, or the longest one within a claim rate."""
    sales: dict[str, Any] = {"units": units, "claim_cost": claim_cost, "replace": replace}
    make = partial(plans.warranty, length=length, claim_rate=claim_rate, **sales)
    request.present(make, words.warranty_words)


@_command
def forecast(
    request: _Request,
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
    replace: _Replace = False,
    discount: Annotated[
        float | None, Option(metavar="RATE", help="Add the remaining life, discounted per cycle.")
    ] = None,
) -> None:
    """The failures to come among the units in service, and the spares to hold."""
    fleet: dict[str, Any] = {"ages": age or None, "count": units or None}
    worth = None
    if discount is not None:
        worth = plans.discounted_life(request.law, discount, level=request.level, **fleet)
    make = partial(plans.forecast, periods=periods, period=period, service_level=service_level)
    request.present(partial(make, replace=replace, **fleet), words.forecast_words, worth)


plan.command()(demonstration)
plan.command()(remaining)
