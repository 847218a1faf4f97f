"""Ratios of gamma functions and the classical masses, without differences of large logarithms."""

import numpy as np
from scipy.special import gammaln

from lifetick.numerics.logspace import log1pmx, log_ratio
from lifetick.numerics.types import Floats

HALF_LOG_2PI = 0.9189385332046728
_LARGE = 10  # from here up, the series below is good to the last digit
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


def stirling_error(x: Floats) -> Floats:
    """log Gamma(x) less Stirling's approximation to it."""
    square = 1 / (x * x)
    series: Floats = _STIRLING[0]
    for coefficient in _STIRLING[1:]:
        series = series * square + coefficient
    if np.all(x >= _LARGE):
        return series / x
    return np.where(x >= _LARGE, series / x, gammaln(x) - (x - 0.5) * np.log(x) + x - HALF_LOG_2PI)


def _stirling_change(x: Floats, step: Floats) -> Floats:
    """stirling_error(x + step) - stirling_error(x) for large x, as a divided difference."""
    a, b = 1 / x, 1 / (x + step)
    a2, b2 = a * a, b * b
    value: Floats = _STIRLING[0]
    slope: Floats = 0.0
    for coefficient in _STIRLING[1:]:
        slope = slope * b2 + value
        value = value * a2 + coefficient
    return -step * a * b * (value + b * (a + b) * slope)


def log_rising_excess(x: Floats, n: Floats) -> Floats:
    """log(x (x + 1) ... (x + n - 1) / x^n), for real n >= 0."""
    t = n / x
    bulk = np.where(t < 1, x * log1pmx(t) + n * np.log1p(t), (x + n) * np.log1p(t) - n)
    large = bulk - 0.5 * np.log1p(t) + _stirling_change(x, n)
    if np.all(x >= _LARGE):
        return large
    return np.where(x >= _LARGE, large, gammaln(x + n) - gammaln(x) - n * np.log(x))


def log_rising(x: Floats, n: Floats) -> Floats:
    """log(Gamma(x + n) / Gamma(x))."""
    return n * np.log(x) + log_rising_excess(x, n)


def log_rising_ratio(x: Floats, lead: Floats, n: Floats) -> Floats:
    """log of the product over j < n of (x + lead + j) / (x + j), to full relative precision."""

    def factor(z: Floats) -> Floats:
        return np.log1p(lead / z * (n / (z + both)))

    both = lead + n
    total: Floats = 0.0
    # Each move of x by 1 adds a positive term, so climbing to Stirling's range cancels nothing.
    for _ in range(int(np.ceil(_LARGE - np.fmin.reduce(x, axis=None, initial=_LARGE).clip(0)))):
        total, x = total + factor(x), x + 1
    bulk = lead * np.log1p(n / (x + lead)) + n * np.log1p(lead / (x + n)) - (x - 0.5) * factor(x)
    return total + bulk + _stirling_change(x + n, lead) - _stirling_change(x, lead)


def _deviance(x: Floats, mean: Floats) -> Floats:
    return mean - x - x * log_ratio(mean, x)


def log_poisson(x: Floats, mean: Floats) -> Floats:
    """log(mean^x exp(-mean) / Gamma(x + 1)) for real x >= 0, in Loader's (2000) form."""
    saddle = -stirling_error(x) - _deviance(x, mean) - 0.5 * np.log(x) - HALF_LOG_2PI
    return np.where(x == 0, -mean, saddle)


def log_binomial(successes: Floats, failures: Floats, p: Floats) -> Floats:
    """The log binomial mass for real counts, in Loader's (2000) form."""
    n = successes + failures
    errors = stirling_error(n) - stirling_error(successes) - stirling_error(failures)
    deviance = _deviance(successes, n * p) + _deviance(failures, n * (1 - p))
    saddle = errors - deviance + 0.5 * np.log(1 / successes + 1 / failures) - HALF_LOG_2PI
    edge = np.where(failures == 0, successes * np.log(p), failures * np.log1p(-p))
    return np.where(n == 0, 0.0, np.where((successes == 0) | (failures == 0), edge, saddle))
