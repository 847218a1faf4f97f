"""Age replacement: at failure, or after a set number of cycles, whichever comes first."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, checked_number
from lifetick.measures.hazard_shape import NOISE
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan import curves
from lifetick.plan.context import Context, Plan, PlanInput
from lifetick.plan.curves import Costs, next_hazard, service

_LONGEST_SERVICE = 3  # times the oldest age in the data


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Replacement(Plan):
    """Replace after `age` cycles; None if that never pays.

    `cost_rate` is the long-run cost per cycle, and `saving` the share by which it is below
    `run_to_failure`. `failing` is the share of units that fail before they are replaced. `clear`
    says whether there is a saving under every law that the data allow.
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

    @quiet
    def _curve(self, ages: Floats) -> Floats:
        return CostRate(self.planned_cost, self.failure_cost)(self._life, ages).cost


@dataclass(frozen=True)
class CostRate:
    planned: float
    failure: float

    def __call__(self, life: Law, ages: Floats) -> Costs:
        failed, working = np.exp(bounded.logcdf(life, ages)), np.exp(bounded.logsf(life, ages))
        rate = (self.failure * failed + self.planned * working) / service(life, ages)
        return Costs(rate, (self.failure - self.planned) * next_hazard(life, ages) < rate)

    def at(self, life: Law, age: float) -> Floats:
        if age == np.inf:
            return self.failure / life.mean()
        return curves.each(lambda lives, ages: self(lives, ages).cost, life, age)

    def unplanned_until(self, life: Law, age: float) -> Floats:
        """Of running to failure, if a unit that reaches `age` is retired at no cost."""
        return CostRate(0.0, self.failure).at(life, age)


@quiet
def replacement(
    law: PlanInput, planned_cost: float, failure_cost: float, *, level: float = 0.95
) -> Replacement:
    """The age N with the least long-run cost per cycle, for a law, a fit or a ranking.

    That cost is (failure_cost cdf(N) + planned_cost sf(N)) / (sf(0) + ... + sf(N - 1)). A saving
    below a billionth counts as none.
    """
    context = Context(law, level)
    rate = CostRate(*checked_costs(planned_cost, failure_cost))
    life, ages = context.life, curves.candidate_ages(context.life)
    unplanned = float(rate.at(life, np.inf))
    age, least = curves.lowest(rate, life, ages)
    if not least < unplanned * (1 - NOISE):
        age, least = np.inf, unplanned

    def best_ages(lives: Law) -> Floats:
        found, costs, _ = curves.lowest_of_each(rate, lives, ages, age)
        return np.where(costs < np.ravel(rate.at(lives, np.inf)) * (1 - NOISE), found, np.inf)

    context.bound_age(age, best_ages)
    return Replacement(failing=float(life.cdf(age)), **conclusions(context, rate, age, least))


def checked_costs(planned_cost: float, failure_cost: float) -> tuple[float, float]:
    planned = checked_number(planned_cost, "planned_cost", POSITIVE)
    return planned, checked_number(failure_cost, "failure_cost", POSITIVE)


def conclusions(context: Context, rate: CostRate, age: float, least: float) -> dict[str, Any]:
    """The fields of a policy whose `least` cost rate is at `age`, or at inf if it never pays."""
    unplanned, pays = float(rate.at(context.life, np.inf)), age < np.inf
    saving = 1 - least / unplanned if pays else 0.0
    context.bound("cost_rate", lambda life: rate.at(life, age))
    clear = pays and _bound_saving(context, rate, age, saving)
    context.warn_beyond_data(age if pays else 0, "The replacement age lies")
    if unplanned == 0:
        context.notes.append(
            "The mean life is infinite, so in the long run the units that last cost nothing."
        )
    elif rate.failure <= rate.planned:
        context.notes.append("A failure costs no more than a planned replacement.")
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
