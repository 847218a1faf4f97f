"""`lifetick plan`: a decision from a law, a data file or a saved result."""

from collections.abc import Callable
from functools import partial, wraps
from inspect import signature
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option, Typer

from lifetick import plan as plans
from lifetick.analyses.findings import Findings
from lifetick.analyses.plan import DemonstrationFindings, Planner, analyse_plan
from lifetick.analyses.plan_groups import analyse_group_plans
from lifetick.cli.options import Level
from lifetick.cli.outputs import with_outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import declare, with_reading

plan = Typer(no_args_is_help=True, help="Plan replacement, burn-in, a warranty, spares or a test.")

_Source = Annotated[
    str, Argument(help="A law such as 'Geometric(p=0.1)', a data file, or a saved `fit --json`.")
]
_Model = Annotated[
    str | None, Option(metavar="SPEC", help="Fit this law, in place of the recommended one.")
]
_By = Annotated[str | None, Option(metavar="COLUMN", help="Make a plan for each group.")]
_Planned = Annotated[float, Option(metavar="COST", help="Of a planned replacement.")]
_Failure = Annotated[float, Option(metavar="COST", help="Of a replacement at failure.")]
_Replace = Annotated[
    bool, Option("--replace", help="Failed units are replaced, and spares fail too.")
]
_with_outputs = with_outputs(table="the plan's figures", warnings_to_stderr=True)


class _Request(NamedTuple):
    """The plan that a command asks for, and any valuation of its units."""

    planner: Planner
    valuer: Callable[..., plans.DiscountedLife] | None = None


def _from_a_source(request_of: Callable[..., _Request]) -> None:
    """Add a command that has a function's flags, and those that every plan from a law takes."""

    def run(
        source: _Source,
        *,
        model: _Model = None,
        by: _By = None,
        level: Level = 0.95,
        reading: dict[str, Any],
        **own: Any,
    ) -> Findings:
        planner, valuer = request_of(**own)
        how: dict[str, Any] = {"valuer": valuer, "model": model, "level": level, "progress": doing}
        if by is None:
            return analyse_plan(source, reading, planner, **how)
        return analyse_group_plans(source, by, reading, planner, **how)

    source, *shared = (p for p in signature(run).parameters.values() if p.kind != p.VAR_KEYWORD)
    command = wraps(request_of)(run)
    declare(command, [source, *signature(request_of).parameters.values(), *shared])
    plan.command()(with_reading(_with_outputs(command)))


@_from_a_source
def replacement(
    planned_cost: _Planned,
    failure_cost: _Failure,
    current: Annotated[
        float | None, Option(metavar="K", help="The interval now in use, to compare with.")
    ] = None,
) -> _Request:
    """The age at which to replace a unit that has not failed, or that this never pays."""
    costs: dict[str, Any] = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    return _Request(partial(plans.replacement, current=current, **costs))


@_from_a_source
def block_replacement(planned_cost: _Planned, failure_cost: _Failure) -> _Request:
    """How often to replace all units at once, whatever their ages."""
    costs: dict[str, Any] = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    return _Request(partial(plans.block_replacement, **costs))


@_from_a_source
def burn_in(
    mission: Annotated[
        float | None, Option(metavar="K", help="Maximise the reliability over this many cycles.")
    ] = None,
    failure_cost: Annotated[
        float | None, Option(metavar="COST", help="Of a failure in the mission: minimise cost.")
    ] = None,
    cycle_cost: Annotated[float, Option(metavar="COST", help="Of each cycle of burn-in.")] = 0,
    scrap_cost: Annotated[float, Option(metavar="COST", help="Of a unit lost in burn-in.")] = 0,
) -> _Request:
    """The burn-in with the longest mean residual life, the safest mission or the least cost."""
    costs: dict[str, Any] = {"cycle_cost": cycle_cost, "scrap_cost": scrap_cost}
    return _Request(partial(plans.burn_in, mission=mission, failure_cost=failure_cost, **costs))


@_from_a_source
def warranty(
    length: Annotated[float | None, Option(metavar="K", help="Cycles covered.")] = None,
    claim_rate: Annotated[
        float | None, Option(metavar="P", help="Find the longest length within this share.")
    ] = None,
    units: Annotated[float, Option(metavar="N", help="Units sold.")] = 1,
    claim_cost: Annotated[float, Option(metavar="COST", help="Of one claim.")] = 1,
    replace: _Replace = False,
) -> _Request:
    """The claims and cost of a warranty, or the longest one within a claim rate."""
    sales: dict[str, Any] = {"units": units, "claim_cost": claim_cost, "replace": replace}
    return _Request(partial(plans.warranty, length=length, claim_rate=claim_rate, **sales))


@_from_a_source
def forecast(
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
    interval: Annotated[
        float | None, Option(metavar="K", help="Replace each unit at this age, or at failure.")
    ] = None,
    rate: Annotated[
        list[float] | None,
        Option(metavar="K", help="Cycles that they run in a period (one for each --age)."),
    ] = None,
    discount: Annotated[
        float | None, Option(metavar="RATE", help="Add the remaining life, discounted per cycle.")
    ] = None,
) -> _Request:
    """The failures to come among the units in service, and the spares to hold."""
    fleet: dict[str, Any] = {"ages": age or None, "count": units or None}
    terms: dict[str, Any] = {"period": period, "service_level": service_level, "replace": replace}
    terms |= {"interval": interval, "rates": rate or None}
    planner = partial(plans.forecast, periods=periods, **terms, **fleet)
    if discount is None:
        return _Request(planner)
    return _Request(planner, partial(plans.discounted_life, discount=discount, **fleet))


@plan.command()
@_with_outputs
def demonstration(
    reliability: Annotated[float, Option(metavar="P", help="The reliability to be shown.")],
    confidence: Annotated[float, Option(metavar="P", help="How surely.")] = 0.9,
    age: Annotated[float, Option(metavar="K", help="The age at which it is wanted.")] = 1,
    failures: Annotated[int, Option(metavar="N", help="Failures that the test allows.")] = 0,
    shape: Annotated[float | None, Option(help="The Weibull shape, if it is known.")] = None,
    cycles: Annotated[float | None, Option(metavar="K", help="Find the units for this.")] = None,
    units: Annotated[int | None, Option(metavar="N", help="Find the cycles for these.")] = None,
) -> Findings:
    """The units or the cycles that would show a reliability, and the chance of passing."""
    given: dict[str, Any] = {"failures": failures, "shape": shape, "cycles": cycles, "units": units}
    return DemonstrationFindings(plans.demonstration(reliability, confidence, age, **given))


@_from_a_source
def remaining(
    horizon: Annotated[float, Option(metavar="K", help="Cycles to look ahead.")] = 1,
    age: Annotated[
        list[float] | None, Option(metavar="K", help="An age, in place of the data's (repeatable).")
    ] = None,
) -> _Request:
    """The life left to each unit still running, and its chance of failing within a horizon."""
    return _Request(partial(plans.remaining_life, horizon=horizon, ages=age or None))
