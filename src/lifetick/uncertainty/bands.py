"""Pointwise confidence bands for the curves of a fitted law."""

from typing import Literal, TypeAlias

import numpy as np

from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import ArrayLike, Floats, Indices, quiet
from lifetick.uncertainty.intervals import at_maximum, drawn_ends, interval_ends, region
from lifetick.uncertainty.region import Region
from lifetick.validation import as_floats, check_choice, checked_level

CurveName: TypeAlias = Literal["sf", "hazard", "mrl"]

# Ages solved for, on each of three scales. The rest take the widest of those ages' laws.
ANCHORS = 12
ANCHORS_FOR_THE_EYE = {"hazard": ANCHORS, "sf": 8, "mrl": 4}  # a smoother curve needs fewer


def checked_ages(curve: CurveName, ages: ArrayLike, level: float) -> Floats:
    check_choice("curve", curve, ("sf", "hazard", "mrl"))
    checked_level(level)
    return as_floats(ages, "age")


@quiet
def band(
    solution: Solution,
    curve: CurveName,
    ages: ArrayLike,
    level: float = 0.95,
    deficit: float = 0,
    anchors: int = ANCHORS,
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
        solved = _anchors(distinct[varied], solution.law, anchors)
        at = distinct[varied], estimates[varied], solved
        ends[:, varied] = _ends(solution, plausible, curve, *at)
    low, high = ends[:, place.reshape(asked.shape)]
    return low, high


def _ends(
    solution: Solution,
    plausible: Region,
    curve: CurveName,
    ages: Floats,
    estimates: Floats,
    anchors: Indices,
) -> Floats:
    """A band's ends: solved for at the `anchors`, and elsewhere the range over the laws found."""

    def read(laws: Law, which: Indices, smooth: bool = False) -> Floats:
        return getattr(laws, curve)(ages[anchors[which], None])

    reached = plausible.ends(read, anchors.size, may_step=False)
    solved, unbounded = interval_ends(solution, reached, estimates[anchors])
    if anchors.size == ages.size:
        return solved.T
    laws = plausible.laws(reached.points.select(np.arange(2 * anchors.size)[:, None]))
    values = np.vstack([getattr(laws, curve)(ages), estimates])
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    before = anchors[:-1].searchsorted(np.arange(ages.size), "right") - 1
    ends = np.where((unbounded[before] & unbounded[before + 1]).T, solved[before].T, ends)
    ends[:, anchors] = solved.T
    return ends


def _varied(law: Law, curve: CurveName, ages: Floats) -> Floats:
    """The ages at which the curve can depend on the parameters."""
    if curve == "hazard" and law.discrete:
        return np.isfinite(ages) & (ages == np.floor(ages))
    return np.isfinite(ages)


def _anchors(ages: Floats, law: Law, count: int) -> Indices:
    """Ages spread evenly by rank, by their logarithm and by the share that has failed."""
    if ages.size <= 3 * count:
        return np.arange(ages.size)
    scales = np.arange(ages.size), np.log(ages - ages[0] + ages[1] - ages[0]), law.cdf(ages)
    picks = [scale.searchsorted(np.linspace(scale[0], scale[-1], count)) for scale in scales]
    return np.unique(np.concatenate(picks).clip(max=ages.size - 1))
