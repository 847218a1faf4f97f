"""The ways in which the log hazard may depart from its baseline.

Each term is a Gaussian curve along one axis: ages, cohorts or periods. It is its `loadings` times
independent standard normal numbers, times a standard deviation that the data decide.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ive

from lifetick.estimation.cohorts.baseline import log_ages
from lifetick.numerics.floats import FloatArray, Floats, Indices

_WALK_IN_LOG_AGE = 10  # the variance gained over one unit of log age
_PERSISTENCE = 0.95  # of a trend's slope, from one step to the next
_HARMONICS = 6  # of a season; higher ones have under a ten-thousandth of its variance


class Axis(StrEnum):
    """What a term varies with."""

    AGE = auto()
    COHORT = auto()
    PERIOD = auto()


class Ruler(NamedTuple):
    """Consecutive ages, cohorts or periods from the `first`, and the length of their `season`.

    `middle` is a typical one among those in the data.
    """

    first: int
    middle: int
    season: int

    def up_to(self, last: int) -> Indices:
        return np.arange(self.first, last + 1)


@dataclass(frozen=True, eq=False)
class Term:
    """One kind of departure. Its standard deviation is `scale` if it is `fixed`.

    Otherwise that is the scale of the prior, whose density is proportional to
    sd^(-1/2) (1 + (sd / scale)^2)^(-3/4). This leaves much weight near 0, so a term that the data
    do not need widens the intervals very little.
    """

    name: str
    axis: Axis
    scale: float
    loadings: Callable[[Indices, Ruler], FloatArray]
    fixed: bool = False


def prior_quantile(share: Floats, scale: Floats) -> Floats:
    """The standard deviation below which lies this share of its prior."""
    beta = betaincinv(0.25, 0.5, share)
    return scale * np.sqrt(beta / (1 - beta))


def _constant(places: Indices, _: Ruler) -> FloatArray:
    return np.ones((places.size, 1))


def _log_ages(ages: Indices, ruler: Ruler) -> FloatArray:
    return log_ages(ages, min(ruler.first, 1))


def _slope_in_log_age(ages: Indices, ruler: Ruler) -> FloatArray:
    return (_log_ages(ages, ruler) - _log_ages(np.array([ruler.middle]), ruler))[:, None]


def _walk_in_log_age(ages: Indices, ruler: Ruler) -> FloatArray:
    logs = _log_ages(ages, ruler)
    return _walk(ages, ruler) * np.sqrt(_WALK_IN_LOG_AGE * np.diff(logs))


def _bend_in_log_age(ages: Indices, ruler: Ruler) -> FloatArray:
    """A smooth curve, whose slope in log age is a random walk."""
    steps = np.diff(_log_ages(ages, ruler))
    slopes = (_walk(ages, ruler) * np.sqrt(steps))[1:]
    return (_walk(ages, ruler) * steps) @ slopes


def _walk(places: Indices, ruler: Ruler) -> FloatArray:
    """A random walk that is 0 in the middle."""
    steps_taken = np.tri(places.size, places.size - 1, -1)
    loadings: FloatArray = steps_taken - steps_taken[ruler.middle - ruler.first]
    return loadings


def _trend(places: Indices, ruler: Ruler) -> FloatArray:
    """A steady rise or fall, whose slope slowly fades into a new one."""
    lags = np.subtract.outer(places[1:], places[1:])
    slopes = np.tril(_PERSISTENCE ** np.abs(lags))
    slopes[:, 1:] *= np.sqrt(1 - _PERSISTENCE**2)
    return _walk(places, ruler) @ slopes


def _independent(places: Indices, _: Ruler) -> FloatArray:
    return np.eye(places.size)


def _anniversaries(places: Indices, ruler: Ruler) -> FloatArray:
    """Equal at places that lie a whole number of seasons apart, and otherwise independent."""
    return np.eye(ruler.season)[places % ruler.season]


def _season(places: Indices, ruler: Ruler) -> FloatArray:
    """A smooth cycle with the covariance exp(2 (cos(2 pi gap / season) - 1)), less its mean."""
    harmonics = np.arange(1, _HARMONICS + 1)
    angles = 2 * np.pi * np.outer(places, harmonics) / ruler.season
    amplitudes = np.sqrt(2 * ive(harmonics, 2))
    return np.hstack([amplitudes * np.cos(angles), amplitudes * np.sin(angles)])


LEVEL = Term("level", Axis.AGE, 2, _constant, fixed=True)
SHAPE = Term("shape", Axis.AGE, 1.5, _slope_in_log_age, fixed=True)
BEND = Term("bend", Axis.AGE, 0.2, _bend_in_log_age, fixed=True)
MISFIT = Term("misfit", Axis.AGE, 0.3, _walk_in_log_age)
ODD_AGE = Term("odd age", Axis.AGE, 0.3, _independent)
RENEWALS = Term("renewals", Axis.AGE, 0.3, _anniversaries)
COHORT_WALK = Term("cohort walk", Axis.COHORT, 0.1, _walk)
COHORT_TREND = Term("cohort trend", Axis.COHORT, 0.01, _trend)
LOT = Term("lot", Axis.COHORT, 0.3, _independent)
PERIOD_WALK = Term("period walk", Axis.PERIOD, 0.1, _walk)
PERIOD_TREND = Term("period trend", Axis.PERIOD, 0.01, _trend)
SHOCK = Term("shock", Axis.PERIOD, 0.1, _independent)
SEASON = Term("season", Axis.PERIOD, 0.3, _season)
CELL_SCALE = 0.3  # of the prior for what is left, which is independent in each cell


def terms_for(season: int) -> list[Term]:
    """Every term, for a calendar with a season of this length. A length of 1 is no season.

    The sampler tries them in this order. The random walks can mimic any other term, so they come
    last, lest they take up a pattern that the forecast ought to repeat.
    """
    repeating = [RENEWALS, SEASON] if season > 1 else []
    steady = [LEVEL, SHAPE, BEND, PERIOD_TREND, COHORT_TREND]
    return [*repeating, *steady, ODD_AGE, LOT, SHOCK, MISFIT, COHORT_WALK, PERIOD_WALK]
