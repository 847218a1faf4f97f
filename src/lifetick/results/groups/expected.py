"""The failures that each group would have had under one hazard by age. No law is assumed.

The hazard has a free step at each age. Given each group's ratio to it, a step is the failures there
over the units at risk, weighted by their ratios (Breslow's estimate). A failure that is known only
to lie in an interval is shared among that interval's steps, by the EM algorithm of Zeng, Mao and
Lin (2016).
"""

from collections.abc import Sequence
from math import exp, nan
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from lifetick.data.records import Records, numbered
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.numerics.ranges import Ranges
from lifetick.results.groups.league import League, league, pooled_ratios

_MOST_PASSES = 60
_SETTLED = 0.05  # a change in an expected count, in standard errors of that count
_MANY_GROUPS, _PRIOR_FAILURES = 1000, 5
_EM_CYCLES = 40
_LARGEST_STEP = 30.0  # of cumulative hazard, where every unit fails
_NUDGE = 0.02  # of a log ratio
_FARTHEST = 10.0  # a log ratio that is as good as infinite


class CommonHazard:
    """One hazard by age for several tables, which must have no cutoffs.

    If it is `constant`, the tables' ages count only through their totals.
    """

    def __init__(self, tables: Sequence[Records], constant: bool = False) -> None:
        records = numbered(tables)
        self._records = records
        self._constant = constant
        self._size = len(tables)
        failed = records.failed
        self.failures = self._by_table(records.units * failed)
        # Counted failures among intervals are intervals too, so that all are on one footing.
        self._vague = failed & ~records.exact
        if self._vague.any() and not records.continuous:
            self._vague = failed
        ages = np.union1d(records.upper[failed], records.lower[self._vague])
        first, stop = ages.searchsorted([records.entry, records.last_seen], "right")
        self._watched = Ranges(first, stop, ages.size)
        opening = ages.searchsorted(records.lower[self._vague], "right")
        self._intervals = Ranges(opening, stop[self._vague], ages.size)
        timed = failed & ~self._vague
        self._timed = np.bincount(stop[timed] - 1, records.units[timed], ages.size)
        self._steps = np.full(ages.size, 1 / max(ages.size, 1))

    def expected(self, ratios: FloatArray) -> FloatArray:
        """Estimate the hazard given the tables' `ratios`. Gives their failures at a ratio of 1."""
        records = self._records
        if self._constant:
            service = self._by_table(records.units * (records.last_seen - records.entry))
            return service * float(self.failures.sum() / (ratios @ service))
        own = ratios[records.pattern_codes]
        at_risk = np.maximum(self._watched.covering(records.units * own), 1e-300)
        if not self._vague.any():
            return self._by_table(records.units * self._watched.totals(self._timed / at_risk))
        own = own[self._vague]
        weights = records.units[self._vague] * own
        for _ in range(_EM_CYCLES):
            chances = -np.expm1(-own * self._interval_hazards())
            shared_out = self._steps * self._intervals.covering(weights / chances).clip(0)
            self._steps = np.minimum((self._timed + shared_out) / at_risk, _LARGEST_STEP)
        exposure = self._watched.totals(self._steps)
        # A unit was at risk in its last interval only until it failed.
        whole = self._interval_hazards()
        exposure[self._vague] += 1 / own - whole / np.expm1(own * whole) - whole
        return self._by_table(records.units * exposure)

    def dispersion(self, ratios: FloatArray) -> FloatArray:
        """How many failures of each table tell as much as one whose age is known."""
        if self._constant or not self._vague.any():
            return np.ones(self._size)
        records = self._records
        half = ratios[records.pattern_codes[self._vague]] * self._interval_hazards() / 2
        worth = records.failed.astype(float)
        worth[self._vague] = (half / np.sinh(half)) ** 2
        informative = self._by_table(records.units * worth)
        return np.maximum(self.failures, 1) / np.maximum(informative, 1)

    def _interval_hazards(self) -> FloatArray:
        hazards: FloatArray = self._intervals.totals(self._steps).clip(1e-9)
        return hazards

    def _by_table(self, values: FloatArray) -> FloatArray:
        return np.bincount(self._records.pattern_codes, values, self._size).astype(float)


class Standing(NamedTuple):
    """Each group's failures and those expected of a typical group, from which a league is made.

    `level_error` is the standard error of the typical group's log hazard.
    """

    failures: FloatArray
    expected: FloatArray
    dispersion: FloatArray
    level_error: float

    def league(self, level: float) -> League:
        found = league(self.failures, self.expected, level, self.dispersion, self.level_error)
        return found.held_to_its_intervals()


@quiet
def standing_of(hazard: CommonHazard) -> Standing:
    """Estimate in turn the groups' ratios and the hazard of the typical one, whose ratio is 1."""
    failures = hazard.failures
    ratios = np.ones(failures.size)
    expected = hazard.expected(ratios)
    if failures.size > _MANY_GROUPS:  # then pooling is slow, so start from roughly shrunken ratios
        for _ in range(3):
            ratios = (failures + _PRIOR_FAILURES) / (expected + _PRIOR_FAILURES)
            expected = hazard.expected(ratios / np.median(ratios))
    for _ in range(_MOST_PASSES):
        dispersion = hazard.dispersion(ratios)
        pooled = pooled_ratios(failures / dispersion, expected / dispersion)
        ratios = pooled.mean
        fresh = hazard.expected(ratios)
        # The ratios give the hazard's shape. Its level is the one that centres them on 1.
        fresh *= exp(pooled.level_step) * (ratios @ expected) / (ratios @ fresh)
        errors = np.sqrt(expected + (pooled.level_error * expected) ** 2) + 1e-9
        settled = (np.abs(fresh - expected) < _SETTLED * errors).all()
        expected = fresh
        if settled:
            break
    return Standing(failures, expected, dispersion, pooled.level_error)


class HazardEffect(NamedTuple):
    """The factor on the hazard for each unit of some score, with its interval and its p-value."""

    value: float
    low: float
    high: float
    pvalue: float


@quiet
def hazard_effect(hazard: CommonHazard, scores: FloatArray, level: float) -> HazardEffect:
    """Fit Cox's model to one score for each group. The figures are NaN if it has no finite fit.

    If the groups scatter about the line by more than chance, the interval is widened to match.
    """
    spread = float(np.ptp(scores))
    scores = (scores - scores.mean()) / spread

    def fitted(slope: float) -> FloatArray:
        ratios: FloatArray = np.exp(slope * scores)
        return ratios * hazard.expected(ratios)

    slope = 0.0
    for _ in range(_MOST_PASSES):
        above, below = (scores @ fitted(slope + side * _NUDGE) for side in (1, -1))
        information = (above - below) / (2 * _NUDGE)
        step = scores @ (hazard.failures - fitted(slope)) / information
        slope += float(np.clip(step, -1, 1))
        if not (information > 1e-6 and abs(slope) < _FARTHEST):
            return HazardEffect(nan, nan, nan, nan)
        if abs(step) < 1e-4:
            break
    error = information**-0.5
    reach, pvalue = ndtri((1 + level) / 2), 2 * ndtr(-abs(slope) / error)
    means = fitted(slope)
    if (df := np.count_nonzero(means > 0) - 2) > 0:
        scatter = np.nansum((hazard.failures - means) ** 2 / means) / df
        if scatter > 1:
            error *= np.sqrt(scatter)
            reach, pvalue = stdtrit(df, (1 + level) / 2), 2 * stdtr(df, -abs(slope) / error)
    ends = np.exp((slope + reach * error * np.array([0, -1, 1])) / spread).tolist()
    return HazardEffect(ends[0], ends[1], ends[2], float(pvalue))
