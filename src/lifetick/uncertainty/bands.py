"""Pointwise confidence bands for the curves of a fitted law."""

from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import ArrayLike, Floats, Indices, quiet
from lifetick.uncertainty.intervals import at_maximum, drawn_ends, interval_ends, region
from lifetick.uncertainty.quantities import Reader, by_rows
from lifetick.uncertainty.region import Region
from lifetick.validation import as_floats, check_choice, checked_level

CurveName: TypeAlias = Literal["sf", "hazard", "mrl"]

_ANCHORS = 12  # ages solved for, on each of three scales; the rest borrow their neighbours' laws


def checked_ages(curve: CurveName, ages: ArrayLike, level: float) -> Floats:
    check_choice("curve", curve, ("sf", "hazard", "mrl"))
    checked_level(level)
    return as_floats(ages, "age")


@quiet
def band(
    solution: Solution, curve: CurveName, ages: ArrayLike, level: float = 0.95, deficit: float = 0
) -> tuple[Floats, Floats]:
    """The lower and the upper ends of the profile interval for a curve at each age."""
    asked = checked_ages(curve, ages, level)
    solution = at_maximum(solution)
    distinct, place = np.unique(asked, return_inverse=True)
    estimates = getattr(solution.law, curve)(distinct)
    ends = np.stack([estimates, estimates])
    (varied,) = _varied(solution.law, curve, distinct).nonzero()
    if solution.only_drawn:
        ends = drawn_ends(
            solution, lambda laws: getattr(laws, curve)(distinct[:, None]), level, deficit
        )
    elif varied.size:
        plausible = region(solution, level, deficit=deficit)
        ends[:, varied] = _ends(solution, plausible, curve, distinct[varied], estimates[varied])
    low, high = ends[:, place.reshape(asked.shape)]
    return low, high


def _ends(
    solution: Solution, plausible: Region, curve: CurveName, ages: Floats, estimates: Floats
) -> Floats:
    anchors = _anchors(ages, solution.law)
    reached = plausible.ends(_reader(curve, ages[anchors]), anchors.size)
    solved, unbounded = interval_ends(solution, reached, estimates[anchors])
    ends = np.empty((2, ages.size))
    ends[:, anchors] = solved.T
    for i in np.flatnonzero(np.diff(anchors) > 1):
        between = np.s_[anchors[i] + 1 : anchors[i + 1]]
        laws = plausible.laws(reached.points.select(np.arange(2 * i, 2 * i + 4)[:, None]))
        values = np.vstack([getattr(laws, curve)(ages[between]), estimates[between]])
        ends[:, between] = np.fmin.reduce(values), np.fmax.reduce(values)
        for side in np.flatnonzero(unbounded[i] & unbounded[i + 1]):
            ends[side, between] = solved[i, side]
    return ends


def _reader(curve: CurveName, ages: Floats) -> Reader:
    if curve != "mrl":
        return lambda laws, which, smooth=False: getattr(laws, curve)(ages[which, None])
    # One age at a time, since a summed residual life is worked out for every age of every law.
    return by_rows([partial(lambda age, laws, *_: laws.mrl(age), age) for age in ages])


def _varied(law: Law, curve: CurveName, ages: Floats) -> Floats:
    """The ages at which the curve can depend on the parameters."""
    if curve == "hazard" and law.discrete:
        return np.isfinite(ages) & (ages == np.floor(ages))
    return np.isfinite(ages)


def _anchors(ages: Floats, law: Law) -> Indices:
    """Ages spread evenly by rank, by their logarithm and by the share that has failed."""
    if ages.size <= 3 * _ANCHORS:
        return np.arange(ages.size)
    scales = np.arange(ages.size), np.log(ages - ages[0] + ages[1] - ages[0]), law.cdf(ages)
    picks = [scale.searchsorted(np.linspace(scale[0], scale[-1], _ANCHORS)) for scale in scales]
    return np.unique(np.concatenate(picks).clip(max=ages.size - 1))
