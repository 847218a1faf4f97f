"""Fisher-matrix bounds, as reliability packages give them.

The normal approximation is made on a scale that suits the quantity: the log of a life or of a
positive parameter, and for a reliability its height on the law's own probability paper.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from lifetick.estimation.rank_regression import family_of
from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.laws.families.continuous import LogLogistic, LogNormal
from lifetick.laws.families.location_scale import Normal
from lifetick.numerics.floats import FloatArray, Floats
from lifetick.uncertainty.quantities import Quantity, Reader

_NUDGE = 1e-4  # in standard errors


class _Scale(NamedTuple):
    there: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]


_PLAIN = _Scale(np.asarray, np.asarray)
_LOG = _Scale(np.log, np.exp)
_LOGIT = _Scale(logit, expit)
_PROBIT = _Scale(ndtri, ndtr)
_WEIBULL_SURVIVING = _Scale(lambda sf: np.log(-np.log(sf)), lambda height: np.exp(-np.exp(height)))
_WEIBULL_FAILED = _Scale(lambda f: np.log(-np.log1p(-f)), lambda height: -np.expm1(-np.exp(height)))


def fisher_ends(
    solution: Solution,
    quantities: Sequence[Quantity],
    read: Reader,
    ranges: FloatArray,
    reach: float,
) -> FloatArray:
    """Rows of (low, high), `reach` standard errors from each estimate.

    `ranges` has the least and the greatest value that each quantity can take.
    """
    peak, integers = solution.maximum
    which = np.arange(len(quantities))
    moves = _NUDGE * peak.spread
    points = peak.x + np.vstack([np.zeros(peak.x.size), moves, -moves])
    laws = solution.space.laws(np.tile(points, (which.size, 1, 1)), integers)
    smooth, stepped = read(laws, which, smooth=True), read(laws, which)
    ends = np.empty((which.size, 2))
    for row, quantity in enumerate(quantities):
        scale = _scale_for(solution.law, quantity, *ranges[row])
        centre, *nudged = scale.there(smooth[row])
        above, below = np.split(np.array(nudged), 2)
        error = np.hypot.reduce(above - below, initial=0) / (2 * _NUDGE)
        ends[row] = np.sort(scale.back(centre + np.array([-reach, reach]) * error))
        if not np.isfinite(centre):  # it is at the end of its range for every law
            ends[row] = smooth[row, 0]
        if smooth[row, 0] != stepped[row, 0]:  # a life in whole cycles
            ends[row] = np.ceil(ends[row])
    return ends


def _scale_for(law: Law, quantity: Quantity, least: float, greatest: float) -> _Scale:
    if (least, greatest) != (0, 1):
        return _LOG if least >= 0 else _PLAIN
    if isinstance(family_of(law), LogNormal | Normal) and callable(quantity):
        return _PROBIT
    if callable(quantity) and not isinstance(family_of(law), LogLogistic):
        # Longer lives raise a reliability, and lower a share that has failed.
        with suppress(Exception):  # a user's function may suit only the law's own family
            change = quantity(law.shift(1)) - quantity(law)
            if change:
                return _WEIBULL_SURVIVING if change > 0 else _WEIBULL_FAILED
    return _LOGIT
