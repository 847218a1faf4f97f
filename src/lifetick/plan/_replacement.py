"""Age replacement: at failure, or after a set number of cycles, whichever comes first."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifetick.display.document import Document
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, checked_number
from lifetick.measures.hazard_shape import NOISE
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan import curves, wording
from lifetick.plan.base import Plan, PlanCode
from lifetick.plan.context import Context, PlanInput
from lifetick.plan.curves import Costs, next_hazard, service
from lifetick.plan.fleet import interval_in_use

_LONGEST_SERVICE = 3  # times the oldest age in the data


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Replacement(Plan):
    """When to replace a unit that is still working, as `replacement` returns it.

    Attributes
    ----------
    age : float or None
        Replace after this many cycles; None if that never pays.
    cost_rate, run_to_failure : float
        The long-run cost per cycle under this plan, and with no planned replacement.
    saving : float
        The share by which the first is below the second.
    failing : float
        The share of units that fail before they are replaced.
    clear : bool
        Whether there is a saving under every law that the data allow.
    planned_cost, failure_cost : float
        As given.
    current, current_cost_rate, current_saving : float or None
        The interval now in use, its cost per cycle, and the share of that which the plan saves.
    intervals : dict
        The low and high ends of some of these figures, by name; empty if the law was given.
    law, level
        The law on which the plan rests, and the confidence of its intervals.
    notes, warnings : tuple of str
        Reasons for doubt or care. The two are the same.

    Examples
    --------
    >>> import lifetick as lt
    >>> plan = lt.plan.replacement(lt.DiscreteWeibull(scale=50, shape=3), 1, 10)
    >>> print(f"Replace at {plan.age}: saves {plan.saving:.0%}, and {plan.failing:.0%} fail first")
    Replace at 19: saves 64%, and 5% fail first
    """

    age: float | None
    cost_rate: float
    run_to_failure: float
    saving: float
    failing: float
    clear: bool
    planned_cost: float = field(repr=False)
    failure_cost: float = field(repr=False)
    _life: Law = field(repr=False)
    current: float | None = field(repr=False, default=None)
    current_cost_rate: float | None = field(repr=False, default=None)
    current_saving: float | None = field(repr=False, default=None)
    _current_from_data: bool = field(repr=False, default=False)
    _quantities = ("age", "cost_rate", "run_to_failure", "saving", "failing")

    def _figures(self) -> dict[str, wording.Quantity]:
        compared = (
            () if self.current is None else ("current", "current_cost_rate", "current_saving")
        )
        return super()._figures() | {name: self._figure(name) for name in compared}

    def _document(self) -> Document:
        figures = self._figures()
        advice = wording.replacement(self._basis, figures, self.clear, in_blocks=False)
        if self.current is not None:
            advice += wording.interval_in_use(self._basis, figures, self._current_from_data)
            if not self.clear:
                advice = wording.led_by_a_clear_change(self._basis, figures, advice)
        return wording.plan_document(self._basis, advice)

    @quiet
    def _curve(self, ages: Floats) -> Floats:
        return CostRate(self.planned_cost, self.failure_cost)(self._life, ages).cost


@dataclass(frozen=True)
class CostRate:
    """The long-run cost per cycle of replacing at an age, from the costs of one replacement."""

    planned: float
    failure: float

    def __call__(self, life: Law, ages: Floats) -> Costs:
        failed, working = np.exp(bounded.logcdf(life, ages)), np.exp(bounded.logsf(life, ages))
        rate = (self.failure * failed + self.planned * working) / service(life, ages)
        return Costs(rate, (self.failure - self.planned) * next_hazard(life, ages) < rate)

    def at(self, life: Law, age: float) -> Floats:
        """The cost rate at one age, where inf stands for running to failure."""
        if age == np.inf:
            return self.failure / life.mean()
        return curves.each(lambda lives, ages: self(lives, ages).cost, life, age)

    def unplanned_until(self, life: Law, age: float) -> Floats:
        """The cost rate of running to failure, if a unit that reaches `age` is retired free."""
        return CostRate(0.0, self.failure).at(life, age)


@quiet
def replacement(
    law: PlanInput,
    planned_cost: float,
    failure_cost: float,
    *,
    level: float = 0.95,
    current: float | None = None,
) -> Replacement:
    """The age at which to replace a working unit, for the least long-run cost per cycle.

    At age N that cost is (failure_cost cdf(N) + planned_cost sf(N)) / (sf(0) + ... + sf(N - 1)). A
    saving below a billionth counts as none.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit.
    planned_cost, failure_cost : float
        Of replacing one unit before it fails, and after.
    level : float
        Of the intervals, if the law is estimated.
    current : float, optional
        The interval now in use, to compare the plan with. If the data mark their planned
        removals, and those came at about one age, that age is taken.

    Returns
    -------
    Replacement
        Its `age` is None if planned replacement never pays.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.plan.replacement(lt.DiscreteWeibull(scale=50, shape=3), 1, 10).age
    19
    >>> print(lt.plan.replacement(lt.Geometric(p=0.02), 1, 10).age)  # no wear, so no gain
    None
    """
    context = Context(law, level)
    rate = CostRate(*checked_costs(planned_cost, failure_cost))
    life = context.life
    ages = curves.candidate_ages(life)
    unplanned = float(rate.at(life, np.inf))
    age, least = curves.lowest(rate, life, ages)
    if not least < unplanned * (1 - NOISE):
        age = np.inf
        least = unplanned

    def best_ages(lives: Law) -> Floats:
        found, costs, _ = curves.lowest_of_each(rate, lives, ages, age)
        return np.where(costs < np.ravel(rate.at(lives, np.inf)) * (1 - NOISE), found, np.inf)

    context.bound_age(age, best_ages)
    found = conclusions(context, rate, age, least)
    return Replacement(
        failing=float(life.cdf(age)), **found | _against_current(context, rate, age, least, current)
    )


def _against_current(
    context: Context, rate: CostRate, age: float, least: float, given: float | None
) -> dict[str, Any]:
    """The fields that compare the best `age` with the interval now in use, if that is known."""
    if given is not None:
        current = context.span(given, "current")
    elif context.evidence and (usual := interval_in_use(context.evidence.data)):
        current = usual + context.offset
    else:
        return {}
    cost = float(rate.at(context.life, current))
    saving = max(1 - least / cost, 0.0) if cost > 0 else 0.0
    if ends := context.interval(lambda life: 1 - rate.at(life, age) / rate.at(life, current)):
        context.intervals["current_saving"] = min(ends[0], saving), max(ends[1], saving)
    context.warn_beyond_data(current, "The interval now in use lies")
    return context.shared() | {
        "current": as_age(context.law, current),
        "current_cost_rate": cost,
        "current_saving": saving,
        "_current_from_data": given is None,
    }


def checked_costs(planned_cost: float, failure_cost: float) -> tuple[float, float]:
    """The two costs as positive numbers, or an error that names the bad one."""
    planned = checked_number(planned_cost, "planned_cost", POSITIVE)
    return planned, checked_number(failure_cost, "failure_cost", POSITIVE)


def conclusions(context: Context, rate: CostRate, age: float, least: float) -> dict[str, Any]:
    """The fields of a policy whose `least` cost rate is at `age`, or at inf if it never pays."""
    unplanned = float(rate.at(context.life, np.inf))
    pays = age < np.inf
    saving = 1 - least / unplanned if pays else 0.0
    context.bound("cost_rate", lambda life: rate.at(life, age))
    clear = pays and _bound_saving(context, rate, age, saving)
    context.warn_beyond_data(age if pays else 0, "The replacement age lies")
    if unplanned == 0:
        context.warn(
            PlanCode.INFINITE_MEAN,
            "The mean life is infinite, so in the long run the units that last cost nothing. If "
            "every unit must fail in the end, plan with a law in which it does, such as Weibull.",
        )
    elif rate.failure <= rate.planned:
        context.warn(
            PlanCode.CHEAP_FAILURE,
            "A failure costs no more than a planned replacement, so none can pay. Check that the "
            "failure cost includes the part, the work and the lost time.",
        )
    context.warn_of_unseen_tail("The cost of running to failure depends on lives")
    return context.shared() | {
        "age": as_age(context.law, age) if pays else None,
        "cost_rate": least,
        "run_to_failure": unplanned,
        "saving": saving,
        "clear": clear,
        "planned_cost": rate.planned,
        "failure_cost": rate.failure,
        "_life": context.life,
    }


def _bound_saving(context: Context, rate: CostRate, age: float, estimate: float) -> bool:
    """Record the interval of the saving, and say whether the saving is clear."""
    longest = _LONGEST_SERVICE * max(context.oldest, age)

    def saving(life: Law) -> Floats:
        unplanned = rate.at(life, np.inf)
        if context.rivals:
            # Censored data seldom rule out a few endless lives, which in the long run cost nothing.
            unplanned = np.maximum(unplanned, rate.unplanned_until(life, longest))
        return 1 - rate.at(life, age) / unplanned

    if ends := context.interval(saving):
        context.intervals["saving"] = min(ends[0], estimate), ends[1]
    return context.holds(saving, ends)
