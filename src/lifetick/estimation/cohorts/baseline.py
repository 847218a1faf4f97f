"""The hazard by age from which the terms of a cohort model depart.

It is a discrete Weibull hazard, less its slope in log age. The model estimates that slope itself,
starting from a constant hazard, because a spike at one age can distort the Weibull shape.
"""

from typing import NamedTuple

import numpy as np

from lifetick.data.records.calendar import CohortCells
from lifetick.numerics.floats import FloatArray, Indices

_SHAPES = np.geomspace(0.1, 10, 241)
_SPREAD_OF_LOG_SHAPE = 0.7  # of a prior, which decides only where failures are few


class Baseline(NamedTuple):
    """The log hazard is near `level` at every age. The Weibull `shape` bends it at first."""

    level: float
    shape: float

    def log_hazard(self, ages: Indices, first_age: int) -> FloatArray:
        """The log of the cumulative hazard over each cycle of age."""
        weibull = np.log(_increments(ages, first_age, np.array(self.shape)) / self.shape)
        return self.level + weibull - (self.shape - 1) * log_ages(ages, first_age)


def log_ages(ages: Indices, first_age: int) -> FloatArray:
    """The log of the true age in the middle of each cycle."""
    beginning, end = _cycle_ends(ages, first_age)
    return np.log((beginning + end) / 2)


def _cycle_ends(ages: Indices, first_age: int) -> tuple[FloatArray, FloatArray]:
    """The true ages at which each cycle begins and ends, on average.

    Units that can fail at age 0 start partway through a period, so that cycle is half as long.
    """
    end = np.maximum(ages, first_age) + (0.0 if first_age else 0.5)
    return np.maximum(end - 1, 0), end


def fitted_baseline(cells: CohortCells) -> Baseline:
    """The mean hazard of the cells and their Weibull shape, whatever their cohorts and periods."""
    ages, place = np.unique(cells.age, return_inverse=True)
    failures = np.bincount(place, cells.failures)
    exposure = np.bincount(place, cells.at_risk - cells.failures / 2)
    increments = _increments(ages, cells.first_age, _SHAPES[:, None])
    profile = np.log(increments) @ failures - failures.sum() * np.log(increments @ exposure)
    best = np.argmax(profile - (np.log(_SHAPES) / _SPREAD_OF_LOG_SHAPE) ** 2 / 2)
    return Baseline(float(np.log(max(failures.sum(), 0.5) / exposure.sum())), float(_SHAPES[best]))


def _increments(ages: Indices, first_age: int, shape: FloatArray) -> FloatArray:
    beginning, end = _cycle_ends(ages, first_age)
    return end**shape - beginning**shape
