"""The formulas of a law at any age, inside its support or not.

These are how the rest of the package evaluates a law. Unlike its public methods they check
nothing, and leave it to the caller to silence NumPy and to give a discrete law whole ages.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.hooks import Hooks
from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.optimize.roots import first_true
from lifetick.numerics.special.logspace import log1mexp, log_chance, weighted

_LARGEST = np.finfo(float).max
_Formula: TypeAlias = Callable[[Floats], Floats]


def age_before(law: Hooks) -> Floats:
    """The greatest age that every life exceeds."""
    return law._support()[0] - law.discrete


def within_support(law: Hooks, age: Floats) -> tuple[Mask, Floats]:
    """Mark the ages that no unit outlives, and replace them by ones that have a residual life."""
    over = age >= law._support()[1]
    before = age_before(law)
    return over, np.where(over, before, np.maximum(age, before))


def by_tails(law: Hooks, formula: _Formula, k: Floats, early: Floats, late: Floats) -> Floats:
    """A function of P(K > k): `formula` where that can vary, else the `early` or `late` value."""
    start, end = law._support()
    before = k < start if law.discrete else k <= start
    beyond = k >= end
    if not (np.count_nonzero(before) or np.count_nonzero(beyond)):
        return formula(k)
    inside = formula(np.where(before | beyond, start, k))
    return np.where(before, early, np.where(beyond, late, inside))


def at_points(law: Hooks, formula: _Formula, k: Floats, late: float) -> Floats:
    """The log of a mass or a rate: -inf before the support, and `late` beyond it."""
    start, end = law._support()
    before = k < start
    beyond = k > (_LARGEST if end is np.inf else np.minimum(end, _LARGEST))
    if not (np.count_nonzero(before) or np.count_nonzero(beyond)):
        return formula(k)
    inside = formula(np.where(before | beyond, start, k))
    return np.where(before, -np.inf, np.where(beyond, late, inside))


def logsf(law: Hooks, k: Floats) -> Floats:
    return by_tails(law, law._logsf, k, 0.0, law._log_cure_fraction())


def logcdf(law: Hooks, k: Floats) -> Floats:
    return by_tails(law, law._logcdf, k, -np.inf, log1mexp(law._log_cure_fraction()))


def log_density(law: Hooks, k: Floats) -> Floats:
    return at_points(law, law._log_density, k, -np.inf)


def loghazard(law: Hooks, k: Floats, late: float = np.nan) -> Floats:
    return at_points(law, law._loghazard, k, late)


def log_cumhazard_over(law: Hooks, age: Floats, span: Floats) -> Floats:
    before = age_before(law)
    end = law._support()[1]
    if np.all((age >= before) & (span > 0) & (age + span < end)):
        return law._log_cumhazard_over(age, span)
    age, span = np.maximum(age, before), span - np.maximum(before - age, 0)
    empty = span <= 0
    final = age + span >= end
    own = law._log_cumhazard_over(np.where(final, before, age), np.where(empty | final, 1.0, span))
    cured = law._log_cure_fraction()
    rest = np.inf if np.all(cured == -np.inf) else np.log(logsf(law, age) - cured)
    return np.where(empty, -np.inf, np.where(final, rest, own))


def conditional_logsf(law: Hooks, age: Floats, span: Floats) -> Floats:
    """log P(K > age + span | K > age)."""
    return -np.exp(log_cumhazard_over(law, age, span))


def conditional_logcdf(law: Hooks, age: Floats, span: Floats) -> Floats:
    """log P(K <= age + span | K > age)."""
    return log_chance(log_cumhazard_over(law, age, span))


def log_interval(law: Hooks, lower: Floats, upper: Floats) -> Floats:
    """log P(lower < K <= upper); the log density where a continuous law's ends are equal."""
    fails = np.where(upper == np.inf, 0.0, conditional_logcdf(law, lower, upper - lower))
    logs = weighted(logsf(law, lower), fails)
    return logs if law.discrete else recompute_where(law, logs, lower == upper, log_density, upper)


def first_age(law: Hooks, reached: Callable[[Floats], Mask], like: Floats = 0.0) -> Floats:
    """The least age at which a monotone condition holds, for each law and each entry of `like`."""
    before = age_before(law)
    shape = np.broadcast_shapes(batch_shape(law), np.shape(like))
    return before + first_true(lambda x: reached(before + x), whole=law.discrete, shape=shape)


def life_at(law: Hooks, cumhazard: Floats) -> Floats:
    """The life that ends as the cumulative hazard passes a value."""
    age = law._age_at(cumhazard)
    if age is None:
        return first_age(law, lambda k: logsf(law, k) < -cumhazard, cumhazard)
    return np.floor(age) + 1 if law.discrete else age
