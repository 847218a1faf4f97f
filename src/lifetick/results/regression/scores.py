"""Each unit's chance of failing within a horizon, with its interval, and the total of them."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lifetick.estimation.regression.chances import (
    baselines_of,
    cumulative_hazard,
    extra_age,
    is_covered,
    median_life_left,
)
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.units_to_score import UnitsToScore
from lifetick.uncertainty.predictions import count_interval, sensitivity, standard_errors_for


class UnitScores(NamedTuple):
    """Figures for each row, which are NaN where it is not scored, and for all the rows together.

    The data reach for so long beyond each unit's age as its `span_seen`, which may be negative.
    """

    chance: FloatArray
    low: FloatArray
    high: FloatArray
    median_left: FloatArray
    span_seen: FloatArray
    expected: float
    count_ends: tuple[float, float]


@quiet
def scores_for(fitted: Fitted, units: UnitsToScore, horizon: float, level: float) -> UnitScores:
    """Score the units in service under the recommended model."""
    estimate, data = fitted.answer, units.data
    counts = data.records.units
    eta = estimate.predictor(data.matrix)
    worn = units.age + extra_age(estimate, data, eta)
    hazard, variance, median, seen = np.full((4, eta.size), np.nan)
    of_total, own_of_total = np.zeros(estimate.x.size), 0.0
    for own, rows in baselines_of(estimate, data):
        rows = rows[units.in_service[rows]]
        if not (rows.size and own.extent.failures):
            continue
        median[rows] = median_life_left(own, eta[rows], worn[rows])
        if fitted.reach is None:
            seen[rows] = own.extent.oldest - own.extent.shift - units.age[rows]
        else:
            seen[rows] = fitted.reach * np.exp(eta[rows]) - worn[rows]
        if not (rows := rows[is_covered(own, worn[rows], horizon)]).size:
            continue
        hazard[rows] = cumulative_hazard(own, eta[rows], worn[rows], horizon)
        slopes = counts[rows] * np.nan_to_num(hazard[rows] * np.exp(-hazard[rows]))
        found = sensitivity(own, data.matrix[:, rows], worn[rows], horizon, slopes)
        variance[rows] = own.variances(found.gradient.T) + found.own_variance
        place = estimate.by_stratum.index(own)
        of_total[estimate.coordinates_within(place)] += found.gradient @ slopes
        own_of_total += found.own_of_total
    reach = standard_errors_for(estimate, level)
    factor = np.exp(reach * np.sqrt(variance))
    chance, low, high = -np.expm1(-np.array([hazard, hazard / factor, hazard * factor]))
    if estimate.model.baseline is None:  # a chance of exactly 0 or 1 has no standard error
        low[hazard == np.inf] = high[hazard == 0] = np.nan
    error = np.sqrt(estimate.variances(of_total[None]).item() + own_of_total)
    scored = np.isfinite(chance)
    ends: tuple[float, float] = np.nan, np.nan
    if np.isfinite(error):
        widened = error * reach / ndtri((1 + level) / 2)
        ends = count_interval(chance[scored], counts[scored], widened, level)
    return UnitScores(chance, low, high, median, seen, float(counts[scored] @ chance[scored]), ends)
