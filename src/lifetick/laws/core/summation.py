"""Moments and residual life of any law, as sums of positive terms over its tails.

A continuous law is summed by the midpoint rule on ticks so fine that the sum is the integral.
"""

from collections.abc import Callable

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.batch import flattened, take
from lifetick.laws.core.hooks import Hooks
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log_recur

_TICK = 2.0**-200


def log_areas(law: Hooks, log_height: Callable[[Floats, Indices], Floats], spans: Floats) -> Floats:
    """For each span, the log of a sum over x = 0, 1, ... below it, or of an integral from 0."""
    if law.discrete:
        return log_sums(log_height, spans)
    log_area = log_sums(lambda j, i: log_height((j + 0.5) * _TICK, i), np.rint(spans / _TICK))
    return log_area + np.log(_TICK)


def residual_life(law: Hooks, ages: Floats, discount: float = 0.0) -> Floats:
    """The mean residual life at distinct ascending ages.

    A cycle x cycles ahead is worth exp(-discount x). Each age sums only as far as the next, and
    takes the rest from that one.
    """
    end = np.fmax.reduce(law._support()[1], axis=None)
    spans = np.diff(ages, append=max(end, ages[-1]))

    # Short of the far tail, and where adding to an age rounds nothing, plain survivals will do.
    reached = bounded.logsf(law, ages)
    plain = (law.discrete or not ages.any()) and ages[-1] < 1e12 and np.all(reached > -8)

    def log_worth(x: Floats, i: Indices) -> Floats:
        if plain:
            lasts = bounded.logsf(law, ages[i] + x) - reached[..., i]
        else:
            lasts = bounded.conditional_logsf(law, ages[i], x)
        return lasts - discount * x if discount else lasts

    own = log_areas(law, log_worth, spans)
    return np.exp(log_recur(own, log_worth(spans, np.arange(ages.size))))


def variance(law: Hooks, mean: Floats) -> Floats:
    """The variance, summed outward from the mean so that a tight law keeps its digits."""
    shape, law, (mean, start, end) = flattened(law, mean, *law._support())
    known = np.isfinite(mean)
    half = law.discrete / 2
    centre = np.where(known, np.rint(mean) if law.discrete else mean, start)

    def above(x: Floats, i: Indices) -> Floats:
        return np.log(2 * (x + half)) + bounded.logsf(take(law, i), centre[i] + x)

    def below(x: Floats, i: Indices) -> Floats:
        return np.log(2 * (x + half)) + bounded.logcdf(take(law, i), centre[i] - x - 2 * half)

    square = np.exp(log_areas(law, above, np.where(known, end - centre, 0)))
    square += np.exp(log_areas(law, below, centre - start))
    return np.where(known, square - (mean - centre) ** 2, mean).reshape(shape)
