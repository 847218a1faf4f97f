"""Burn-in: run each unit for a while before use, so that the weak ones fail where it is cheap."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from lifetick.display.document import Document
from lifetick.display.text import percent
from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, checked_number
from lifetick.measures.hazard_shape import NOISE
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan import curves, wording
from lifetick.plan.base import Plan, PlanCode
from lifetick.plan.context import NOT_NEGATIVE, Context, PlanInput
from lifetick.plan.curves import Costs, next_hazard, residual_life, service


@dataclass(frozen=True)
class _ResidualLife:
    def __call__(self, life: Law, ages: Floats) -> Costs:
        left = residual_life(life, ages)
        return Costs(-left, next_hazard(life, ages) * left > 1)

    def value(self, cost: Floats) -> Floats:
        return -cost


@dataclass(frozen=True)
class _Reliability:
    mission: float

    def __call__(self, life: Law, ages: Floats) -> Costs:
        cumhazard = np.exp(bounded.log_cumhazard_over(life, ages, self.mission))
        return Costs(cumhazard, next_hazard(life, ages) > next_hazard(life, ages + self.mission))

    def value(self, cost: Floats) -> Floats:
        return np.exp(-cost)


@dataclass(frozen=True)
class _UnitCost:
    mission: float
    cycle: float
    scrap: float
    failure: float

    def __call__(self, life: Law, ages: Floats) -> Costs:
        spent = self.cycle * service(life, ages) + self.scrap * np.exp(bounded.logcdf(life, ages))
        spent = spent / np.exp(bounded.logsf(life, ages))
        cumhazard = np.exp(bounded.log_cumhazard_over(life, ages, self.mission))
        now, later = next_hazard(life, ages), next_hazard(life, ages + self.mission)
        gain = self.failure * np.exp(-cumhazard) * (now - later)
        cost = spent - self.failure * np.expm1(-cumhazard)
        return Costs(cost, gain > self.cycle + now * (self.scrap + spent))

    def value(self, cost: Floats) -> Floats:
        return cost


_Goal: TypeAlias = _ResidualLife | _Reliability | _UnitCost
_Criterion: TypeAlias = Literal["mean residual life", "reliability", "cost"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BurnIn(Plan):
    """How long to run each unit before use, as `burn_in` returns it.

    Attributes
    ----------
    age : float or None
        The cycles of burn-in: 0 if nothing is gained, None if the gain goes on for ever.
    criterion : {"mean residual life", "reliability", "cost"}
        What was made best.
    value, without : float
        The criterion after that burn-in, and with none. `value` is None when `age` is.
    lost : float or None
        The share of units that fail during burn-in; None when `age` is.
    clear : bool
        Whether burn-in gains under every law that the data allow, and the interval of the best
        age leaves out 0.
    mission : float or None
        As given.
    intervals : dict
        The low and high ends of some of these figures, by name; empty if the law was given.
    law, level
        The law on which the plan rests, and the confidence of its intervals.
    notes, warnings : tuple of str
        Reasons for doubt or care. The two are the same.

    Examples
    --------
    >>> import lifetick as lt
    >>> plan = lt.plan.burn_in(lt.DiscreteAdditiveWeibull(400, 0.5, 80, 4), mission=10)
    >>> print(f"{plan.criterion}: {plan.without:.2f} to {plan.value:.2f}, losing {plan.lost:.0%}")
    reliability: 0.85 to 0.94, losing 18%
    """

    age: float | None
    criterion: _Criterion
    value: float | None
    without: float
    lost: float | None
    clear: bool
    mission: float | None = field(repr=False)
    _life: Law = field(repr=False)
    _goal: _Goal = field(repr=False)
    _quantities = ("age", "value", "without", "lost")

    def _document(self) -> Document:
        figures = self._figures()
        advice = wording.burn_in(self._basis, figures, self.clear, self.criterion, self.mission)
        return wording.plan_document(self._basis, advice)

    @quiet
    def _curve(self, ages: Floats) -> Floats:
        return self._goal.value(self._goal(self._life, ages).cost)


@quiet
def burn_in(
    law: PlanInput,
    mission: float | None = None,
    *,
    failure_cost: float | None = None,
    cycle_cost: float = 0,
    scrap_cost: float = 0,
    level: float = 0.95,
) -> BurnIn:
    """How long to run each unit before use, so that the weak ones fail where it is cheap.

    By default it maximises mean residual life. Ages that under a billionth of units reach are not
    tried.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit.
    mission : float, optional
        A number of cycles in use. The reliability over them is then maximised.
    failure_cost : float, optional
        Of a failure during the mission. The cost of each unit delivered is then minimised.
    cycle_cost, scrap_cost : float
        With `failure_cost`: what burn-in costs for each cycle that a unit runs, and for each unit
        that fails.
    level : float
        Of the intervals, if the law is estimated.

    Returns
    -------
    BurnIn
        Its `age` is the length of the burn-in.

    Examples
    --------
    >>> import lifetick as lt
    >>> bathtub = lt.DiscreteAdditiveWeibull(400, 0.5, 80, 4)
    >>> lt.plan.burn_in(bathtub, mission=10).age
    16
    >>> lt.plan.burn_in(bathtub, mission=10, failure_cost=100, cycle_cost=1, scrap_cost=10).age
    1
    """
    context = Context(law, level)
    mission = None if mission is None else as_age(context.law, context.span(mission, "mission"))
    criterion, goal = _chosen_goal(mission, failure_cost, cycle_cost, scrap_cost)
    life = context.life
    ages = curves.candidate_ages(life)

    def value(life: Law, age: float) -> Floats:
        return curves.each(lambda lives, ages: goal.value(goal(lives, ages).cost), life, age)

    def best_ages(lives: Law) -> Floats:
        found, costs, untouched = curves.lowest_of_each(goal, lives, ages, age)
        return np.where(_is_below(costs, untouched) | (costs == -np.inf), found, 0)

    age = _best_age(goal, context, ages)
    context.bound_age(age, best_ages)
    ends = age < np.inf
    if ends:
        context.bound("value", lambda life: value(life, age))
        subject = "The mission runs" if mission else "The burn-in runs"
    else:
        subject = "The gain is supposed to go on"
    least_age = context.intervals.get("age", (age,))[0]
    context.warn_beyond_data(age + (mission or 0), subject)
    if mission is None:
        context.warn_of_unseen_tail("The mean residual life depends on lives")
    return BurnIn(
        age=as_age(context.law, age) if ends else None,
        criterion=criterion,
        value=float(value(life, age)) if ends else None,
        without=float(value(life, 0)),
        lost=float(life.cdf(age)) if ends else None,
        clear=least_age > 0 and _gain_is_clear(goal, context, ages, age),
        mission=mission,
        _life=life,
        _goal=goal,
        **context.shared(),
    )


def _chosen_goal(
    mission: float | None, failure_cost: float | None, cycle_cost: float, scrap_cost: float
) -> tuple[_Criterion, _Goal]:
    cycle = checked_number(cycle_cost, "cycle_cost", NOT_NEGATIVE)
    scrap = checked_number(scrap_cost, "scrap_cost", NOT_NEGATIVE)
    if failure_cost is None and not cycle and not scrap:
        if mission is None:
            return "mean residual life", _ResidualLife()
        return "reliability", _Reliability(mission)
    if mission is None or failure_cost is None:
        raise ParameterError(
            "Burn-in by cost weighs its own cost against failures in use. Give both a mission "
            "(such as the warranty's length) and the failure cost."
        )
    failure = checked_number(failure_cost, "failure_cost", POSITIVE)
    return "cost", _UnitCost(mission, cycle, scrap, failure)


def _is_below(cost: Floats, other: Floats, by: float = NOISE) -> Floats:
    return cost + by * np.abs(cost) < other


def _best_age(goal: _Goal, context: Context, ages: Floats) -> float:
    """The best age, or inf if no age is long enough."""
    life = context.life
    costs = goal(life, ages).cost
    if costs[0] == -np.inf:
        text = "The mean life is infinite, with burn-in or without. Give a mission."
        context.warn(PlanCode.INFINITE_MEAN, text)
        return np.inf
    age, least = curves.lowest(goal, life, ages)
    if not _is_below(least, costs[0]):
        return 0.0
    if _is_below(least, costs[-1]) or life._support()[1] < np.inf:
        return age
    # A cost that reaches its minimum in one cycle has a best age; an asymptote gives none.
    settled = np.argmin(_is_below(least, costs, by=1e-11))
    if life.discrete and settled < ages.size - 1 and _is_below(least, costs[settled - 1], by=1e-6):
        return float(ages[settled]) if ages[settled] - ages[settled - 1] == 1 else np.inf
    first = np.argmax(_is_below(costs, costs[0]))
    if _is_below(costs[0], costs[:first]).any():
        context.warn(
            PlanCode.SHORT_BURN_IN_HARMS,
            f"A short burn-in does harm. The gain begins near age {ages[first]:,.4g}, which only "
            f"{percent(life.sf(ages[first]), 2)} of units outlive. Burn in for longer than that, "
            "or not at all.",
        )
    return np.inf


def _gain_is_clear(goal: _Goal, context: Context, ages: Floats, age: float) -> bool:
    """Whether burn-in gains under every law that the data allow."""
    if age == np.inf:  # a gain with no end is judged at the best age in the first half of the data
        seen = ages[ages <= context.oldest / 2]
        age = float(seen[np.nan_to_num(goal(context.life, seen).cost, nan=np.inf).argmin()])

    def gain(life: Law) -> Floats:
        cost = partial(curves.each, lambda lives, ages: goal(lives, ages).cost, life)
        without = cost(0)
        return (without - cost(age)) / np.abs(without)

    return age > 0 and context.holds(gain, context.interval(gain))
