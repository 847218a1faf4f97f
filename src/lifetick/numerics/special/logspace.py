"""Arithmetic on logarithms that keeps its digits. Callers silence NumPy with `quiet`."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from lifetick.numerics.floats import Floats

LOG_HALF = -0.6931471805599453
_LOG_EPSILON = -37.0  # below this, log(1 + x) is x in floating point


def log1mexp(x: Floats) -> Floats:
    """log(1 - exp(x)) for x <= 0."""
    return np.where(x > LOG_HALF, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def log1pexp(x: Floats) -> Floats:
    """log(1 + exp(x))."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log_log1pexp(x: Floats) -> Floats:
    """log(log(1 + exp(x))), also where the inner value underflows."""
    return np.where(x < _LOG_EPSILON, x, np.log(log1pexp(x)))


def log_add(x: Floats, y: Floats) -> Floats:
    """log(exp(x) + exp(y)); several times faster than `np.logaddexp`."""
    top = np.maximum(x, y)
    return np.fmax(top + np.log1p(np.exp(-np.abs(x - y))), top)


def log_subtract(x: Floats, y: Floats) -> Floats:
    """log(exp(x) - exp(y)) for x >= y."""
    return x + log1mexp(np.fmin(y - x, 0))


def log_chance(log_rate: Floats) -> Floats:
    """From the log of a cumulative hazard H to the log of the chance 1 - exp(-H)."""
    return np.where(log_rate < _LOG_EPSILON, log_rate, log1mexp(-np.exp(log_rate)))


def log_rate(log_chance: Floats) -> Floats:
    """The inverse of `log_chance`."""
    return np.where(log_chance < _LOG_EPSILON, log_chance, np.log(-log1mexp(log_chance)))


def log_ratio(x: Floats, y: Floats) -> Floats:
    """log(x / y), to full relative precision when x is close to y."""
    return np.where(2 * x > y, np.log1p((x - y) / y), np.log(x / y))


def log1pmx(x: Floats) -> Floats:
    """log(1 + x) - x."""
    if not np.any(small := np.abs(x) < 0.05):
        return np.log1p(x) - x
    u = x / (2 + x)
    v = u * u
    series = u * (v * (2 / 3 + v * (2 / 5 + v * (2 / 7 + v * (2 / 9 + v * (2 / 11))))) - x)
    return series if np.all(small) else np.where(small, series, np.log1p(x) - x)


def finite_or_zero(x: Floats) -> Floats:
    """A shift that is safe to take out of a sum of exponentials."""
    return np.where(np.isfinite(x), x, 0.0)


def log_cumsum(x: Floats) -> Floats:
    """log(cumsum(exp(x))) along the last axis."""
    top = x.max(axis=-1, keepdims=True)
    if np.all(top - x[..., :1] < 600):  # nothing that matters underflows
        return top + np.log(np.cumsum(np.exp(x - top), axis=-1))
    return np.logaddexp.accumulate(x, axis=-1)


def log_recur(log_terms: Floats, log_factors: Floats) -> Floats:
    """log(r) for r[i] = terms[i] + factors[i] * r[i + 1] along the last axis, by doubling."""
    total, factors = (np.array(part) for part in np.broadcast_arrays(log_terms, log_factors))
    lag = 1
    while lag < total.shape[-1]:
        near, far = np.s_[..., :-lag], np.s_[..., lag:]
        carried = np.where(factors[near] == -np.inf, -np.inf, factors[near] + total[far])
        total[near] = log_add(total[near], carried)
        factors[near] = factors[near] + factors[far]
        lag *= 2
    return total


def log_total(logs: Iterable[Floats]) -> Floats:
    return reduce(log_add, logs)


def relative(logs: list[Floats]) -> list[Floats]:
    """Logs less the largest of them. Taking this out first keeps small terms added later whole."""
    top = finite_or_zero(reduce(np.maximum, logs))
    return [log - top for log in logs]


def weighted(log_weight: Floats, log_value: Floats) -> Floats:
    """The log of weight times value, in which a weight of 0 silences a value that is undefined."""
    return np.where(log_weight == -np.inf, -np.inf, log_weight + log_value)


def log_dot(log_weights: Iterable[Floats], log_values: Iterable[Floats]) -> Floats:
    """The log of the sum of weight times value, with each product as in `weighted`."""
    return log_total(map(weighted, log_weights, log_values))


def log_cumhazard_from(log_fails: Floats, log_lasts: Floats) -> Floats:
    """The log cumulative hazard of a span, from the lesser chance: of failing in it or of not."""
    return np.where(log_fails < LOG_HALF, log_rate(log_fails), np.log(-log_lasts))


def normalised(log_odds: Sequence[Floats]) -> list[Floats]:
    """The logs of shares that are in proportion to the odds. Infinite odds each get the whole."""
    total = log_total(log_odds)
    return [np.where(odds == np.inf, 0.0, odds - total) for odds in log_odds]
