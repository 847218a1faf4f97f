"""Powers, their differences and their sums, in log space."""

import numpy as np

from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.special.logspace import log_add

# The Euler-Maclaurin coefficients of the midpoint rule, for derivatives 1, 3, 5, ...
_MIDPOINT = (-1 / 24, 7 / 5760, -31 / 967680, 127 / 154828800, -73 / 3503554560)
_SMOOTH_FROM = 18
_DIGITS = 37  # in powers of e
_MOST_TERMS = 120


def log_power_difference(age: Floats, span: Floats, scale: Floats, shape: Floats) -> Floats:
    """log(((age + span) / scale)^shape - (age / scale)^shape)."""
    return shape * np.log((age + span) / scale) + np.log(-np.expm1(shape * -np.log1p(span / age)))


def log_power(x: Floats, power: Floats) -> Floats:
    """log(x^power), with 0^0 = 1."""
    return np.where(power == 0, 0.0, power * np.log(x))


def log_power_sum(age: Floats, span: Floats, scale: Floats, power: Floats) -> Floats:
    """log of the sum of (j / scale)^power over age < j <= age + span, for a power of -1 or more."""
    rough = np.maximum(np.maximum(np.ceil(3 * power), _SMOOTH_FROM) - age, 0)
    early = np.minimum(rough, span)
    late = np.where(
        span > early, _by_midpoint_rule(age + early, span - early, scale, power), -np.inf
    )
    # Spans that cover the whole of the rough ages share the sum over them.
    shared = _from_the_top(age, rough, scale, power, rough > 0)
    own = _from_the_top(age, early, scale, power, early < rough)
    return log_add(np.where(early < rough, own, shared), late)


def _from_the_top(age: Floats, span: Floats, scale: Floats, power: Floats, wanted: Mask) -> Floats:
    """`log_power_sum` term by term, for few terms or where each is well below the next."""
    if not np.any(wanted):
        return -np.inf
    *columns, wanted = np.broadcast_arrays(age + span, span, scale, power, wanted)
    top, span, scale, power = (column[wanted][:, None] for column in columns)
    needed = np.fmin(span, np.where(power > 1, _DIGITS * top / power + 1, _SMOOTH_FROM))
    back = np.arange(np.fmax.reduce(needed, axis=None, initial=1).clip(max=_MOST_TERMS))
    terms = np.where(back < span, np.exp(power * np.log1p(-back / top)), 0)
    sums = np.full(wanted.shape, -np.inf)
    sums[wanted] = (power * np.log(top / scale))[:, 0] + np.log(terms.sum(axis=1))
    return sums


def _by_midpoint_rule(age: Floats, span: Floats, scale: Floats, power: Floats) -> Floats:
    """`log_power_sum` by the midpoint rule with corrections.

    It is good to 1e-13 where `age` is at least 18 and three times the power.
    """
    low = age + 0.5
    high = age + span + 0.5
    width = np.log1p(span / low)
    rise = power + 1
    # All is relative to high^(power + 1), so that nothing overflows.
    total = np.where(rise == 0, width, -np.expm1(-rise * width) / rise)
    shrunk = np.exp(-rise * width)
    falling = power
    for order, coefficient in enumerate(_MIDPOINT, 1):
        change = shrunk * low ** (-2.0 * order) * np.expm1((rise - 2 * order) * width)
        steep = -(high ** (-2.0 * order)) * np.expm1((2 * order - rise) * width)
        total = total + coefficient * falling * np.where(rise > 2 * order, steep, change)
        falling = falling * (power - 2 * order + 1) * (power - 2 * order)
    return power * np.log(high / scale) + np.log(high) + np.log(total)
