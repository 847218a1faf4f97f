"""Pointwise confidence bands for the curves of a fitted law."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lifetick.inference.intervals import (
    at_maximum,
    check_choice,
    check_level,
    interval_ends,
    region,
)
from lifetick.inference.result import Fit
from lifetick.laws.law import Law
from lifetick.laws.parameters import as_floats
from lifetick.numerics.logspace import quiet
from lifetick.numerics.types import Floats, Indices

Curve: TypeAlias = Literal["sf", "hazard", "mrl"]

_ANCHORS = 12  # ages solved for, on each of three scales; the rest borrow their neighbours' laws


def checked_ages(curve: Curve, ages: ArrayLike, level: float) -> Floats:
    check_choice("curve", curve, ("sf", "hazard", "mrl"))
    check_level(level)
    return as_floats(ages, "age")


@quiet
def band(fit: Fit, curve: Curve, ages: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
    """`Fit.band`."""
    asked = checked_ages(curve, ages, level)
    fit, optimum = at_maximum(fit)
    distinct, place = np.unique(asked, return_inverse=True)
    estimates = getattr(fit.law, curve)(distinct)
    ends = np.stack([estimates, estimates])
    (varied,) = _varied(fit.law, curve, distinct).nonzero()
    if varied.size:
        anchors = varied[_anchors(distinct[varied], fit.law.cdf(distinct[varied]))]

        def read(laws: Law, which: Indices) -> Floats:
            at = distinct[anchors[which]]
            if curve != "mrl" or not laws._batch_shape():
                return getattr(laws, curve)(at[:, None])
            # A summed residual life is worked out for every pair of law and age in a call.
            values = np.empty(laws._batch_shape())
            for age in np.unique(at):
                rows = at == age
                values[rows] = laws._mapped(lambda v: np.broadcast_to(v, values.shape)[rows]).mrl(
                    age
                )  # noqa: B023
            return values

        plausible = region(fit, optimum, level)
        reached = plausible.ends(read, anchors.size)
        solved, unbounded = interval_ends(fit, reached, estimates[anchors])
        for i, (first, last) in enumerate(zip(anchors, anchors[1:], strict=False)):
            if last - first > 1:
                laws = plausible.laws(reached.points.select(np.arange(2 * i, 2 * i + 4)[:, None]))
                between = np.s_[first + 1 : last]
                values = np.vstack([getattr(laws, curve)(distinct[between]), estimates[between]])
                ends[:, between] = np.fmin.reduce(values), np.fmax.reduce(values)
                for side in np.flatnonzero(unbounded[i] & unbounded[i + 1]):
                    ends[side, between] = solved[i, side]
        ends[:, anchors] = np.where(solved[:, 0] > solved[:, 1], np.nan, solved.T)
    low, high = ends[:, place.reshape(asked.shape)]
    return low, high


def _varied(law: Law, curve: Curve, ages: Floats) -> Floats:
    """The ages at which the curve can depend on the parameters."""
    if curve == "hazard" and law.discrete:
        return np.isfinite(ages) & (ages == np.floor(ages))
    return np.isfinite(ages)


def _anchors(ages: Floats, failed: Floats) -> Indices:
    """Ages spread evenly by rank, by their logarithm and by the share that has failed."""
    if ages.size <= 3 * _ANCHORS:
        return np.arange(ages.size)
    scales = np.arange(ages.size), np.log(ages - ages[0] + ages[1] - ages[0]), failed
    picks = [scale.searchsorted(np.linspace(scale[0], scale[-1], _ANCHORS)) for scale in scales]
    return np.unique(np.concatenate(picks).clip(max=ages.size - 1))
