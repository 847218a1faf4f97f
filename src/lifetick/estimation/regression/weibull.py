"""Closed derivatives for the Weibull baseline, on which most regressions are run.

Every factor of the likelihood is a function of w, the log of the cumulative hazard over a span.
That is linear in the `level` of the hazard, which is all that the scale and the covariates move.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.data.records import Records
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import Derivatives
from lifetick.numerics.floats import Floats, Mask

_RECORDS_AT_ONCE = 1 << 13  # keeps the temporaries in cache
_Link: TypeAlias = Callable[[Floats], tuple[Floats, Floats, Floats]]


def _lasts(w: Floats) -> tuple[Floats, Floats, Floats]:
    """The log chance of surviving a cumulative hazard exp(w), and its two derivatives."""
    log = -np.exp(w)
    return log, log, log


def fails(w: Floats) -> tuple[Floats, Floats, Floats]:
    """The log chance of not surviving a cumulative hazard exp(w), and its two derivatives."""
    if w.min(initial=0) < -700:  # there the chance is the hazard, though both underflow
        log, first, second = fails(w.clip(-700))
        return log + np.minimum(w + 700, 0), first, second
    hazard = np.exp(np.minimum(w, 6.5))
    chance = -np.expm1(-hazard)
    ratio = hazard / chance
    slope = ratio - hazard
    return np.log(chance), slope, slope * (1 - ratio)


def _was_seen(w: Floats) -> tuple[Floats, Floats, Floats]:
    """The log of the factor for having failed by a cutoff, and its two derivatives."""
    log, first, second = fails(w)
    return -log, -first, -second


def _fails_at(w: Floats) -> tuple[Floats, Floats, Floats]:
    """The log of the hazard exp(w) at an exact time, and its two derivatives."""
    return w, np.ones(w.shape), np.zeros(w.shape)


class _Block(NamedTuple):
    """Some records' share of one factor. `matrix` has a first row of ones, for the scale."""

    link: _Link
    units: Floats
    matrix: Floats
    log_end: Floats
    log_width: Floats  # of the span, in log age; None if it starts at 0


def _blocks(records: Records, matrix: Floats) -> Iterator[_Block]:
    lower, upper, entry = records.lower, records.upper, records.entry
    instant = records.exact if records.continuous else np.zeros(records.size, dtype=bool)
    spans: list[tuple[_Link, Mask, Floats, Floats]] = [
        (_lasts, lower > entry, entry, lower),
        (fails, records.failed & ~instant, lower, upper),
        (_fails_at, instant, 0 * lower, upper),
        (_was_seen, records.truncated, entry, records.cutoff),
    ]
    for link, chosen, starts, ends in spans:
        (every,) = chosen.nonzero()
        for first in range(0, every.size, _RECORDS_AT_ONCE):
            rows = every[first : first + _RECORDS_AT_ONCE]
            start = starts[rows]
            end = ends[rows]
            own = np.empty((len(matrix) + 1, rows.size))
            own[0] = 1
            matrix.take(rows, axis=1, out=own[1:], mode="clip")
            width = np.log(np.log1p((end - start) / start)) if start.any() else None
            yield _Block(link, records.units[rows], own, np.log(end), width)


class WeibullDerivatives:
    """The log-likelihood under a Weibull baseline, with its derivatives in closed form.

    A name such as `l_vs` is the log-likelihood l, differentiated by the level v and by the log
    shape s.
    """

    def __init__(self, model: Model, records: Records, matrix: Floats) -> None:
        self.blocks = list(_blocks(records, matrix))
        self.rest = np.delete(np.arange(len(matrix) + 2), 1)  # every coordinate but the shape
        # The log scale stretches the ages, and so do the coefficients under acceleration.
        self.stretches = (np.arange(len(matrix) + 1) == 0) | (model.effect == "accelerated")

    def __call__(self, points: Floats, whole: bool) -> Derivatives:
        """Differentiate by the coefficients and, if `whole`, by the log scale and the log shape."""
        log_shape = points[:, 1:2]
        x = points[:, self.rest]
        value, l_s, l_ss, l_v, l_vs, l_vv = map(
            sum, zip(*(self._sums(block, x, log_shape) for block in self.blocks), strict=True)
        )
        pace = np.where(self.stretches, -np.exp(log_shape), 1)  # of the level v, by each of x
        gradient = pace * l_v
        information = -pace[:, None] * pace[..., None] * l_vv
        if not whole:
            return Derivatives(value, gradient[:, 1:], information[:, 1:, 1:])
        mixed = -pace * (l_vs + self.stretches * l_v)
        size = points.shape[1]
        rest = self.rest
        first, second = np.empty((len(x), size)), np.empty((len(x), size, size))
        first[:, rest] = gradient
        first[:, 1] = l_s
        second[:, rest[:, None], rest] = information
        second[:, 1, 1] = np.negative(l_ss)
        second[:, 1, rest] = second[:, rest, 1] = mixed
        return Derivatives(value, first, second)

    def _sums(self, block: _Block, x: Floats, log_shape: Floats) -> tuple[Floats, ...]:
        """One block's share of l, l_s, l_ss, l_v, l_vs and l_vv."""
        link, units, matrix, log_end, log_width = block
        z = np.exp(log_shape) * (log_end - (x * self.stretches) @ matrix)
        w = z if self.stretches[-1] else z + x[:, 1:] @ matrix[1:]
        w_s = w_ss = z
        if link is _fails_at:
            w = w + log_shape - log_end
            w_s = z + 1
        elif log_width is not None:  # the share of the hazard that falls within the span
            share, share_s, share_ss = fails(log_shape + log_width)
            w, w_s, w_ss = w + share, z + share_s, z + share_ss
        log, first, second = link(w)
        first, second = first * units, second * units
        mixed = second * w_s
        by_shape = np.vecdot(first, w_s), np.vecdot(mixed, w_s) + np.vecdot(first, w_ss)
        by_level = first @ matrix.T, mixed @ matrix.T, matrix * second[:, None] @ matrix.T
        return log @ units, *by_shape, *by_level
