"""The age at which a cost is least, at any scale and however many local minima it has."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.batch import flattened, map_arrays
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.summation import log_areas
from lifetick.measures.adaptive_grid import adaptive_grid, horizon, on_lattice
from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.optimize.zoom import zoom

_MINIMA_REFINED = 4
_FARTHER = np.geomspace(1.2, 1e8, 40)
_NEARBY = np.geomspace(1e-5, 1, 80)


class Costs(NamedTuple):
    """A cost at each age, and whether it falls just after that age.

    A curve is flat at its lowest, so its slope places the best age far better than its value.
    """

    cost: Floats
    falling: Mask


# Takes a law, or a batch with parameters of shape (laws, 1), and distinct ascending ages.
CostCurve: TypeAlias = Callable[[Law, Floats], Costs]


def service(life: Law, ages: Floats) -> Floats:
    """E[min(K, age)] at distinct ascending ages."""
    firsts = np.append(0.0, ages[:-1])
    if _is_survey(life, ages):
        return np.exp(_rough_log_areas(life, firsts, ages - firsts)).cumsum(axis=-1)
    logs = log_areas(life, lambda x, i: bounded.logsf(life, firsts[i] + x), ages - firsts)
    return np.exp(logs).cumsum(axis=-1)


def residual_life(life: Law, ages: Floats) -> Floats:
    """E[K - age | K > age] at distinct ascending ages."""
    if not _is_survey(life, ages):
        return life.mrl(ages)
    grid = np.append(ages, np.ceil(ages[-1] * _FARTHER))
    areas = _rough_log_areas(life, grid[:-1], np.diff(grid))
    after = np.logaddexp.accumulate(areas[..., ::-1], axis=-1)[..., ::-1][..., : ages.size]
    return np.where(life.mean() < np.inf, np.exp(after - bounded.logsf(life, ages)), np.inf)


def _is_survey(life: Law, ages: Floats) -> bool:
    """Many laws at many ages serve only for percentiles, and exact sums would take minutes."""
    return ages.size > 1 and bool(batch_shape(life))


def _rough_log_areas(life: Law, firsts: Floats, spans: Floats) -> Floats:
    """Sum the service over spans of age, taking the hazard as constant on each.

    That keeps a monotone hazard monotone.
    """
    early = bounded.logsf(life, firsts)
    fall = np.nan_to_num(early - bounded.logsf(life, firsts + spans)).clip(1e-200, 1e200)
    each_cycle = -np.expm1(-fall / spans) if life.discrete else fall / spans
    return np.where(spans > 0, early + np.log(-np.expm1(-fall) / each_cycle), -np.inf)


def next_hazard(life: Law, ages: Floats) -> Floats:
    """The hazard that a unit meets on going beyond each age."""
    return np.exp(bounded.loghazard(life, ages + life.discrete))


def candidate_ages(life: Law) -> Floats:
    """Ages that a unit can outlive, from 0 until all but a billionth of failures are over."""
    ages, _ = adaptive_grid(life, horizon(life))
    ages = on_lattice(life, np.append([0.0, bounded.age_before(life)], ages))
    return ages[bounded.logsf(life, ages) > -np.inf]


def lowest(curve: CostCurve, life: Law, ages: Floats) -> tuple[float, float]:
    """The best age from the first of `ages` to the last, and its cost."""
    cost, falling = curve(life, ages)
    cost = np.where(np.isnan(cost), np.inf, cost)
    (brackets,) = (falling[:-1] & ~falling[1:]).nonzero()
    order = np.minimum(cost[brackets], cost[brackets + 1]).argsort()
    brackets = brackets[order[:_MINIMA_REFINED]]
    minima = (_local_minimum(curve, life, ages[i], ages[i + 1]) for i in brackets)
    least, age = min(minima, default=(np.inf, np.nan))
    if least <= cost.min() + 1e-12 * abs(cost.min()) and brackets.size:
        return age, least
    return float(ages[cost.argmin()]), float(cost.min())


def _local_minimum(curve: CostCurve, life: Law, low: float, high: float) -> tuple[float, float]:
    """The cost and the age at which a curve that falls after `low` stops falling."""

    def stopped(ages: Floats) -> Floats:
        inner: Mask | list[bool] = ~curve(life, ages[1:-1]).falling if ages.size > 2 else []
        return np.concatenate([[0], inner, [1]])

    def resolved(ages: Floats, _: Floats) -> bool:
        return bool(ages[1] - ages[0] <= max(life.discrete, 1e-13 * ages[1], 1e-290))

    age = zoom(stopped, np.array([low, high]), resolved, 33, life.discrete)
    return float(curve(life, age[None]).cost[0]), float(age)


def lowest_of_each(
    curve: CostCurve, lives: Law, ages: Floats, near: float
) -> tuple[Floats, Floats, Floats]:
    """Find roughly the best age for each of a batch of laws: inf if it is the last one tried.

    Gives those ages, their costs, and the costs at the first age.
    """
    nearby = np.minimum(near * np.concatenate([1 - _NEARBY / 2, 1 + _NEARBY]), ages[-1])
    ages = on_lattice(lives, np.concatenate([ages[:: ages.size // 150 + 1], ages[-1:], nearby]))
    cost = np.atleast_2d(curve(lives, ages).cost)
    cost = np.where(np.isnan(cost), np.inf, cost)
    least = cost.min(axis=-1)
    ends_lowest = np.isclose(cost[:, -1], least, rtol=1e-9, atol=0)
    return np.where(ends_lowest, np.inf, ages[cost.argmin(axis=-1)]), least, cost[:, 0]


def each(at_ages: Callable[[Law, Floats], Floats], life: Law, age: float) -> Floats:
    """A function of a column of laws and a row of ages, at one age, for a batch of any shape."""
    shape, flat, _ = flattened(life)
    column = map_arrays(flat, lambda values: values[:, None])
    return np.reshape(at_ages(column, np.array([float(age)])), shape)
