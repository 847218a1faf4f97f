"""Loader's saddle-point masses, for callers that know exactly how far a count is from its mean.

With that `excess`, the mean less the count, no digits are lost however large both are.
"""

import numpy as np

from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import HALF_LOG_2PI, stirling_error
from lifetick.numerics.special.logspace import finite_or_zero, log1pmx

NEXT_TO_NOTHING = 1e-40  # stands in for a count of 0, where the forms have only a limit


def product_less(a: Floats, b: Floats, c: Floats) -> Floats:
    """a * b - c, without rounding the product first (Dekker 1971)."""
    (a1, a2), (b1, b2) = _halves(a), _halves(b)
    return (a * b - c) + finite_or_zero(a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2)


def _halves(x: Floats) -> tuple[Floats, Floats]:
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high


def deviance(x: Floats, mean: Floats, excess: Floats) -> Floats:
    """x log(x / mean) + mean - x."""
    near = np.abs(excess) < x / 2
    if np.all(near):
        return -x * log1pmx(excess / x)
    far = excess - x * (np.log(mean) - np.log(x))
    return np.where(near, -x * log1pmx(excess / x), far) if np.any(near) else far


def log_poisson_peak(x: Floats) -> Floats:
    """The log Poisson mass of x when the mean is x too."""
    return -stirling_error(x) - 0.5 * np.log(x) - HALF_LOG_2PI


def log_poisson(x: Floats, mean: Floats) -> Floats:
    """log(mean^x exp(-mean) / Gamma(x + 1)) for real x > 0."""
    return log_poisson_peak(x) - deviance(x, mean, mean - x)


def log_binomial_peak(successes: Floats, failures: Floats) -> Floats:
    """The log binomial mass when the chance of success is the share observed."""
    n = successes + failures
    errors = stirling_error(n) - stirling_error(successes) - stirling_error(failures)
    return errors + 0.5 * np.log(1 / successes + 1 / failures) - HALF_LOG_2PI


def log_binomial_mass(successes: Floats, failures: Floats, p: Floats, excess: Floats) -> Floats:
    """The log binomial mass for real counts; `excess` is the mean less the successes."""
    n = successes + failures
    distance = deviance(successes, n * p, excess) + deviance(failures, n * (1 - p), -excess)
    inside = log_binomial_peak(successes, failures) - distance
    if np.all(successes) and np.all(failures):
        return inside
    edge = np.where(failures == 0, successes * np.log(p), failures * np.log1p(-p))
    return np.where(n == 0, 0.0, np.where((successes == 0) | (failures == 0), edge, inside))
