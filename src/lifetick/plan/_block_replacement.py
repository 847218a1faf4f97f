"""Block replacement: at failure, and everything at set times, however new it is."""

from dataclasses import dataclass

import numpy as np

from lifetick.display.document import Document
from lifetick.laws.core.law import Law
from lifetick.measures.hazard_shape import NOISE
from lifetick.measures.renewal_process import (
    FINE_STEPS,
    ROUGH_STEPS,
    Lattice,
    lattice,
    renewal_function,
)
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan import curves, wording
from lifetick.plan._replacement import CostRate, Replacement, checked_costs, conclusions
from lifetick.plan.context import Context, PlanInput

_LIVES_SEARCHED = 4  # by then the renewals have all but settled to their long-run rate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockReplacement(Replacement):
    """How often to replace every unit at once, as `block_replacement` returns it.

    Attributes
    ----------
    age : float or None
        Replace every unit each time so many cycles pass, and at failure; None if that never pays.
    failing : float
        The expected failures in one position within a block.
    cost_rate, run_to_failure, saving, clear, planned_cost, failure_cost
        As in `Replacement`.
    current, current_cost_rate, current_saving : None
        Only a plan from `replacement` is compared with the interval now in use.
    intervals : dict
        The low and high ends of some of these figures, by name; empty if the law was given.
    law, level
        The law on which the plan rests, and the confidence of its intervals.
    notes, warnings : tuple of str
        Reasons for doubt or care. The two are the same.

    Examples
    --------
    >>> import lifetick as lt
    >>> plan = lt.plan.block_replacement(lt.DiscreteWeibull(scale=50, shape=3), 1, 10)
    >>> print(f"Replace all every {plan.age} cycles, to save {plan.saving:.0%}")
    Replace all every 19 cycles, to save 64%
    """

    def _document(self) -> Document:
        advice = wording.replacement(self._basis, self._figures(), self.clear, in_blocks=True)
        return wording.plan_document(self._basis, advice)

    @quiet
    def _curve(self, ages: Floats) -> Floats:
        grid = lattice(self._life, ages[-1], FINE_STEPS)
        costs = _costs(CostRate(self.planned_cost, self.failure_cost), self._life, grid)
        return np.interp(ages, grid.ages, costs)


def _costs(rate: CostRate, life: Law, grid: Lattice) -> Floats:
    """The cost per cycle of a block of each length on the grid."""
    failures = renewal_function(life, grid)
    # A failure on the last cycle of a block pays only the failure cost.
    on_last_cycle = np.diff(failures, prepend=0) / grid.step if life.discrete else 0
    return (rate.failure * failures + rate.planned * (1 - on_last_cycle)) / grid.ages


@dataclass(frozen=True)
class _BlockCostRate(CostRate):
    grid: Lattice  # which ends at the one length of block that is asked about

    def at(self, life: Law, age: float) -> Floats:
        if age == np.inf:
            return super().at(life, age)
        return curves.each(lambda lives, _: _costs(self, lives, self.grid)[..., -1], life, age)


@quiet
def block_replacement(
    law: PlanInput, planned_cost: float, failure_cost: float, *, level: float = 0.95
) -> BlockReplacement:
    """The length of block with the least long-run cost per cycle.

    It costs a little more than replacement by age, but needs no record of each unit's age.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit.
    planned_cost, failure_cost : float
        Of replacing one unit at the end of a block, and at failure.
    level : float
        Of the intervals, if the law is estimated.

    Returns
    -------
    BlockReplacement
        Its `age` is the length of a block.

    Examples
    --------
    >>> import lifetick as lt
    >>> plan = lt.plan.block_replacement(lt.DiscreteWeibull(50, 1.7), 1, 10)
    >>> plan.age, round(plan.cost_rate, 4)
    (17, 0.1479)
    """
    context = Context(law, level)
    rate = CostRate(*checked_costs(planned_cost, failure_cost))
    life = context.life

    def best(lives: Law, horizon: float, steps: int) -> tuple[Floats, Floats]:
        grid = lattice(life, np.ceil(horizon) if life.discrete else horizon, steps)
        costs = np.nan_to_num(_costs(rate, lives, grid), nan=np.inf, posinf=np.inf)
        least = costs.min(axis=-1)
        ages = grid.ages[costs.argmin(axis=-1)]
        pays = least < np.reshape(rate.at(lives, np.inf), least.shape) * (1 - NOISE)
        return np.where(pays, np.rint(ages) if life.discrete else ages, np.inf), least

    horizon = _LIVES_SEARCHED * min(float(life.mean()), float(life.ppf(0.9 * life.cdf(np.inf))))
    age, least = map(float, best(life, horizon, FINE_STEPS))
    if age < np.inf:
        horizon = min(horizon, 8 * age)
        age, least = map(float, best(life, horizon, FINE_STEPS))
    context.bound_age(age, lambda lives: best(lives, horizon, ROUGH_STEPS)[0])
    if age == np.inf:
        least = float(rate.at(life, np.inf))
        failing = np.inf
    else:
        failing = float(renewal_function(life, lattice(life, age, FINE_STEPS))[-1])
        rate = _BlockCostRate(rate.planned, rate.failure, lattice(life, age, ROUGH_STEPS))
    return BlockReplacement(failing=failing, **conclusions(context, rate, age, least))
