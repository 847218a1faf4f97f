"""Moments and residual life of any law, as sums of positive terms over its tails.

A continuous law is summed by the midpoint rule on ticks so fine that the sum is the integral.
"""

from collections.abc import Callable

import numpy as np

from lifetick.laws.core.formulas import Formulas
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log_recur
from lifetick.numerics.types import Floats, Indices

_TICK = 2.0**-200


def log_areas(
    law: Formulas, log_height: Callable[[Floats, Indices], Floats], spans: Floats
) -> Floats:
    """For each span, the log of a sum over x = 0, 1, ... below it, or of an integral from 0."""
    if law.discrete:
        return log_sums(log_height, spans)
    log_area = log_sums(lambda j, i: log_height((j + 0.5) * _TICK, i), np.rint(spans / _TICK))
    return log_area + np.log(_TICK)


def mean_residual_life(law: Formulas, k: Floats) -> Floats:
    return law._tabulated(_residual_table, k)


def _residual_table(law: Formulas, ages: Floats) -> Floats:
    """Each age sums only as far as the next, and takes the rest from that one."""
    end = np.fmax.reduce(law._support()[1], axis=None)
    spans = np.diff(ages, append=max(end, ages[-1]))

    def log_surviving(x: Floats, i: Indices) -> Floats:
        return -np.exp(law._bounded_gap(ages[i], x))

    own = log_areas(law, log_surviving, spans)
    return np.exp(log_recur(own, log_surviving(spans, np.arange(ages.size))))


def variance(law: Formulas, mean: Floats) -> Floats:
    """Summed outward from the mean, so that a tight law far from 0 keeps its digits."""
    shape, law, (mean, start, end) = law._elementwise(mean, *law._support())
    known, half = np.isfinite(mean), law.discrete / 2
    centre = np.where(known, np.rint(mean) if law.discrete else mean, start)

    def above(x: Floats, i: Indices) -> Floats:
        return np.log(2 * (x + half)) + law._take(i)._bounded_logsf(centre[i] + x)

    def below(x: Floats, i: Indices) -> Floats:
        return np.log(2 * (x + half)) + law._take(i)._bounded_logcdf(centre[i] - x - 2 * half)

    square = np.exp(log_areas(law, above, np.where(known, end - centre, 0)))
    square += np.exp(log_areas(law, below, centre - start))
    return np.where(known, square - (mean - centre) ** 2, mean).reshape(shape)
