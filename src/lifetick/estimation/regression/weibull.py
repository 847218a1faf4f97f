"""Closed derivatives for the Weibull baseline, on which most regressions are run.

Every factor of the likelihood is a function of w, the log of the cumulative hazard over a span.
That is linear in the `level` of the hazard, which is all that the scale and the covariates move.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lifetick.data.records import Records
from lifetick.estimation.regression.climb import Slopes
from lifetick.estimation.regression.model import Model
from lifetick.numerics.floats import Floats, Mask

_Link: TypeAlias = Callable[[Floats], tuple[Floats, Floats, Floats]]


def lasts(w: Floats) -> tuple[Floats, Floats, Floats]:
    """The log chance of surviving a cumulative hazard exp(w), and its two derivatives."""
    log = -np.exp(w)
    return log, log, log


def fails(w: Floats) -> tuple[Floats, Floats, Floats]:
    """Likewise, of not surviving it."""
    hazard = np.exp(w.clip(-700, 6.5))
    chance = -np.expm1(-hazard)
    slope = hazard / chance - hazard
    return np.log(chance) + np.minimum(w + 700, 0), slope, slope * (1 - hazard - slope)


def _was_seen(w: Floats) -> tuple[Floats, Floats, Floats]:
    log, first, second = fails(w)
    return -log, -first, -second


def _fails_at(w: Floats) -> tuple[Floats, Floats, Floats]:
    return w, np.ones(w.shape), np.zeros(w.shape)


class WeibullRecords:
    def __init__(self, model: Model, records: Records) -> None:
        self.accelerated, self.factors = model.effect == "accelerated", []
        lower, upper, entry = records.lower, records.upper, records.entry
        instant = records.exact if records.continuous else np.zeros(records.size, dtype=bool)
        spans: list[tuple[_Link, Mask, Floats, Floats]] = [
            (lasts, lower > entry, entry, lower),
            (fails, records.failed & ~instant, lower, upper),
            (_fails_at, instant, 0 * lower, upper),
            (_was_seen, records.truncated, entry, records.cutoff),
        ]
        for link, chosen, start, end in spans:
            if (rows := chosen.nonzero()[0]).size:
                start, end = start[rows], end[rows]
                width = np.log(np.log1p((end - start) / start)) if start.any() else None
                self.factors.append((link, rows, np.log(end), width))

    def slopes(self, x: Floats, predictors: list[Floats], whole: bool) -> Slopes:
        """Of each record, by its predictor and, if `whole`, by the log scale and the log shape."""
        (eta,), log_scale, log_shape = predictors, x[:, :1], x[:, 1:]
        shape, sums = np.exp(log_shape), np.zeros((6 if whole else 3, *eta.shape))
        for link, rows, log_end, log_width in self.factors:
            own = eta.take(rows, axis=1)
            z = shape * (log_end - log_scale - own if self.accelerated else log_end - log_scale)
            w, w_s, w_ss = z if self.accelerated else z + own, z, z
            if link is _fails_at:
                w, w_s = w + log_shape - log_end, z + 1
            elif log_width is not None:  # the share of the hazard that falls within the span
                share, share_s, share_ss = fails(log_shape + log_width)
                w, w_s, w_ss = w + share, z + share_s, z + share_ss
            log, first, second = link(w)
            terms = [log, first, second]
            if whole:
                terms += [first * w_s, mixed := second * w_s, mixed * w_s + first * w_ss]
            for total, term in zip(sums, terms, strict=True):
                total[:, rows] += term
        return self._by_coordinates(shape, *sums)

    def _by_coordinates(
        self, shape: Floats, log: Floats, l_v: Floats, l_vv: Floats, *by_shape: Floats
    ) -> Slopes:
        """From derivatives by the level v and the log shape s, to those by eta, log scale m and s."""
        l_m, i_mm = -shape * l_v, -(shape**2) * l_vv
        l_e, i_ee = (l_m, i_mm) if self.accelerated else (l_v, -l_vv)
        if not by_shape:
            return Slopes(log, l_e[None], i_ee[None, None])
        l_s, l_vs, l_ss = by_shape
        i_ms = shape * (l_v + l_vs)
        i_em, i_es = (i_mm, i_ms) if self.accelerated else (shape * l_vv, -l_vs)
        second = [[i_ee, i_em, i_es], [i_em, i_mm, i_ms], [i_es, i_ms, -l_ss]]
        return Slopes(log, np.array([l_e, l_m, l_s]), np.array(second))
