"""Age replacement: at failure, or after a set number of cycles, whichever comes first."""

from dataclasses import dataclass, field, replace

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
        return _CostRate(self.planned_cost, self.failure_cost)(self._life, ages).cost


@dataclass(frozen=True)
class _CostRate:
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
        return replace(self, planned=0.0).at(life, age)


@quiet
def replacement(
    law: PlanInput, planned_cost: float, failure_cost: float, *, level: float = 0.95
) -> Replacement:
    """The age N with the least long-run cost per cycle, for a law, a fit or a ranking.

    That cost is (failure_cost cdf(N) + planned_cost sf(N)) / (sf(0) + ... + sf(N - 1)). A saving
    below a billionth counts as none.
    """
    context = Context(law, level)
    rate = _CostRate(
        checked_number(planned_cost, "planned_cost", POSITIVE),
        checked_number(failure_cost, "failure_cost", POSITIVE),
    )
    life, ages = context.life, curves.candidate_ages(context.life)
    unplanned = float(rate.at(life, np.inf))
    age, least = curves.lowest(rate, life, ages)
    if not (pays := least < unplanned * (1 - NOISE)):
        age, least = np.inf, unplanned

    def best_ages(lives: Law) -> Floats:
        found, costs = curves.lowest_of_each(rate, lives, ages, age)
        return np.where(costs < np.ravel(rate.at(lives, np.inf)) * (1 - NOISE), found, np.inf)

    context.bound_age(age, best_ages)
    context.bound("cost_rate", lambda life: rate.at(life, age))
    clear = pays and _bound_saving(context, rate, age)
    if pays:
        if "saving" in context.intervals:
            low, high = context.intervals["saving"]
            context.intervals["saving"] = min(low, 1 - least / unplanned), high
        context.warn_beyond_data(age, "The replacement age lies")
    if unplanned == 0:
        context.notes.append(
            "The mean life is infinite, so in the long run the units that last cost nothing."
        )
    elif rate.failure <= rate.planned:
        context.notes.append("A failure costs no more than a planned replacement.")
    context.warn_of_unseen_tail("The cost of running to failure depends on lives")
    return Replacement(
        age=as_age(context.law, age) if pays else None,
        cost_rate=least,
        run_to_failure=unplanned,
        saving=1 - least / unplanned if pays else 0.0,
        failing=float(life.cdf(age)),
        clear=clear,
        planned_cost=rate.planned,
        failure_cost=rate.failure,
        _life=life,
        **context.shared(),
    )


def _bound_saving(context: Context, rate: _CostRate, age: float) -> bool:
    """Record the interval of the saving, and say whether the saving is clear."""
    longest = _LONGEST_SERVICE * max(context.oldest, age)

    def saving(life: Law) -> Floats:
        unplanned = rate.at(life, np.inf)
        if context.rivals:
            # Censored data seldom rule out a few endless lives, which in the long run cost nothing.
            unplanned = np.maximum(unplanned, rate.unplanned_until(life, longest))
        return 1 - rate.at(life, age) / unplanned

    context.bound("saving", saving)
    return context.holds(saving, context.intervals.get("saving"))
