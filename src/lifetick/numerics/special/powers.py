"""Powers, their differences and their sums, in log space."""

import numpy as np

from lifetick.numerics.floats import Floats

# The Euler-Maclaurin coefficients of the midpoint rule, for derivatives 1, 3, 5, ...
_MIDPOINT = (-1 / 24, 7 / 5760, -31 / 967680, 127 / 154828800, -73 / 3503554560)


def log_power_difference(age: Floats, span: Floats, scale: Floats, shape: Floats) -> Floats:
    """log(((age + span) / scale)^shape - (age / scale)^shape)."""
    return shape * np.log((age + span) / scale) + np.log(-np.expm1(shape * -np.log1p(span / age)))


def log_power(x: Floats, power: Floats) -> Floats:
    """log(x^power), with 0^0 = 1."""
    return np.where(power == 0, 0.0, power * np.log(x))


def log_power_sum(age: Floats, span: Floats, scale: Floats, power: Floats) -> Floats:
    """log of the sum of (j / scale)^power over age < j <= age + span.

    Good to 1e-13 where `age` is at least 18 and three times the power, which is -1 or more.
    """
    low, high = age + 0.5, age + span + 0.5
    width, rise = np.log1p(span / low), power + 1
    # All is relative to high^(power + 1), so that nothing overflows.
    total = np.where(rise == 0, width, -np.expm1(-rise * width) / rise)
    shrunk, falling = np.exp(-rise * width), power
    for order, coefficient in enumerate(_MIDPOINT, 1):
        change = shrunk * low ** (-2.0 * order) * np.expm1((rise - 2 * order) * width)
        steep = -(high ** (-2.0 * order)) * np.expm1((2 * order - rise) * width)
        total = total + coefficient * falling * np.where(rise > 2 * order, steep, change)
        falling = falling * (power - 2 * order + 1) * (power - 2 * order)
    return power * np.log(high / scale) + np.log(high) + np.log(total)
