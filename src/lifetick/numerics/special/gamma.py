"""Ratios of gamma functions, without differences of large logarithms."""

import numpy as np
from scipy.special import gammaln

from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log1pmx

HALF_LOG_2PI = 0.9189385332046728
_LARGE = 10  # from here up, the series below is good to the last digit
_VAST = 1e4  # and from here, its first two terms are
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


def stirling_error(x: Floats) -> Floats:
    """log Gamma(x) less Stirling's approximation to it."""
    inverse = 1 / x
    error = np.asarray(inverse * (1 / 12 - inverse * inverse / 360))
    if np.count_nonzero(near := np.less(x, _VAST)):
        error[near] = _near_stirling_error(np.asarray(x)[near])
    return error


def _near_stirling_error(x: Floats) -> Floats:
    square = 1 / (x * x)
    series: Floats = _STIRLING[0]
    for coefficient in _STIRLING[1:]:
        series = series * square + coefficient
    error = series / x
    small = x < _LARGE
    x = x[small]
    error[small] = gammaln(x) - (x - 0.5) * np.log(x) + x - HALF_LOG_2PI
    return error


def _stirling_change(x: Floats, step: Floats) -> Floats:
    """stirling_error(x + step) - stirling_error(x) for large x, as a divided difference."""
    a = 1 / x
    b = 1 / (x + step)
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
    # Each step of 1 adds a positive term, so raising x to Stirling's range cancels nothing.
    for _ in range(int(np.ceil(_LARGE - np.fmin.reduce(x, axis=None, initial=_LARGE).clip(0)))):
        total = total + factor(x)
        x = x + 1
    bulk = lead * np.log1p(n / (x + lead)) + n * np.log1p(lead / (x + n)) - (x - 0.5) * factor(x)
    return total + bulk + _stirling_change(x + n, lead) - _stirling_change(x, lead)
