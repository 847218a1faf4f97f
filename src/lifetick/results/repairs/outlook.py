"""Figures that follow from a power law of repairs, with their intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import betainc, gammaincinv, ndtri, stdtrit

from lifetick.data.repair_records import RepairRecords, Spans
from lifetick.estimation.repair_shape import ShapeWithinSystems
from lifetick.estimation.repairs import PowerLawProcess, expected_repairs, log_rates
from lifetick.numerics.floats import FloatArray, Floats, Mask
from lifetick.numerics.optimize.roots import first_true

_STEP = 1e-5
_OfSystems: TypeAlias = Callable[[FloatArray], FloatArray]  # from a law's coordinates


class LogEstimate(NamedTuple):
    """The log of a figure, and the margin on each side of it."""

    centre: float
    margin: float

    def ends(self) -> tuple[float, float, float]:
        """The figure and the two ends of its interval."""
        value, low, high = np.exp(self.centre + self.margin * np.array([0, -1, 1])).tolist()
        return value, low, high


@dataclass(frozen=True)
class Outlook:
    """A fitted power law. With `own_rates`, each system keeps the rate that it has shown."""

    records: RepairRecords
    process: PowerLawProcess
    within: ShapeWithinSystems
    own_rates: bool

    def of_law(self, log_of: Callable[[FloatArray], Floats], level: float) -> LogEstimate:
        """Estimate a figure, given its log as a function of the law's coordinates."""
        x, _, covariance, robust = self.process
        slope = np.array([log_of(x + h) - log_of(x - h) for h in _STEP * np.eye(2)]) / (2 * _STEP)
        margin = self._margin(slope @ covariance @ slope, slope @ robust @ slope, level)
        return LogEstimate(float(log_of(x)), margin)

    def _margin(self, variance: Floats, robust_variance: Floats, level: float) -> float:
        """The larger of two margins. Each allows for the few repairs or systems behind it."""
        tail = (1 + level) / 2
        plain = stdtrit(self.records.repairs.sum() - 1, tail) * np.sqrt(variance * self.bunching)
        robust = stdtrit(self.records.systems - 1, tail) * np.sqrt(robust_variance)
        return float(np.fmax(plain, robust))

    @property
    def bunching(self) -> float:
        return self.within.bunching

    def _totals(self, each: _OfSystems, level: float) -> list[LogEstimate]:
        """Estimate the sum over the systems of a figure that is proportional to their rates.

        The first estimate is the answer. If that takes the systems as alike, a second lets each
        keep its own rate, since a test can miss a difference that matters. Intervals hold both.
        """
        if self.own_rates:
            return [self._at_own_rates(each, level)]
        alike = self.of_law(lambda x: np.log(each(x).sum()), level)
        start, end = self.records.watched[1:]
        watched_alike = np.ptp(start) == np.ptp(end) == 0
        if watched_alike or not self.within.is_known or self.records.systems == 1:
            return [alike]
        return [alike, self._at_own_rates(each, level)]

    def _at_own_rates(self, each: _OfSystems, level: float) -> LogEstimate:
        records = self.records
        counts = np.bincount(records.repaired.system, records.repairs, records.systems)

        def parts(x: FloatArray) -> FloatArray:
            return self.within.rates(x, counts) * each(x)

        x = self.within.x
        step = np.array([0, _STEP])
        slope = np.log(parts(x + step).sum() / parts(x - step).sum()) / (2 * _STEP)
        total = parts(x).sum()
        of_counts = ((parts(x) / total) ** 2 / np.maximum(counts, 1)).sum()
        usual = of_counts + slope**2 / self.within.information
        wide = of_counts + (slope * self.within.robust_error) ** 2
        return LogEstimate(float(np.log(total)), self._margin(usual, wide, level))

    def _to_come(self, horizon: float, level: float) -> list[LogEstimate]:
        span = np.float64(horizon)
        return self._totals(lambda x: expected_repairs(x, self.records.end, span), level)

    def expected(self, horizon: float, level: float) -> tuple[float, float, float]:
        """The mean repairs of all the systems, each over a horizon from the end of its record."""
        return _widest([estimate.ends() for estimate in self._to_come(horizon, level)])

    def predicted(self, horizon: float, level: float) -> tuple[float, int, int]:
        """The mean repairs within a horizon, and a prediction interval for the count."""
        each = [self._count(estimate, level) for estimate in self._to_come(horizon, level)]
        mean, low, high = _widest(each)
        return mean, int(low), int(high)

    def _count(self, estimate: LogEstimate, level: float) -> tuple[float, float, float]:
        """A count is negative binomial: Poisson, about a mean as uncertain as its interval says."""
        mean = float(np.exp(estimate.centre))
        error = estimate.margin / ndtri((1 + level) / 2)
        excess = max(self.bunching - 1 + mean * error**2, 1e-9)  # of the variance over the mean
        tails = np.array([1 - level, 1 + level]) / 2
        # A figure that is estimated in logs has its median at the estimate, and its mean above.
        size = mean / excess + 1 / 3

        def reaches(count: Floats) -> Mask:
            reached: Mask = betainc(size, count, 1 / (1 + excess)) >= tails
            return reached

        low, high = np.minimum(first_true(reaches, whole=True) - 1, 2.0**62).tolist()
        return mean, low, high

    def current_mtbf(self, level: float) -> tuple[float, float, float]:
        """The reciprocal of the systems' mean rate of repairs, at the ends of their records."""
        end = self.records.end
        now = Spans(np.arange(end.size), end, end).select(end > 0)

        def rates(x: FloatArray) -> FloatArray:
            return np.bincount(now.system, np.exp(log_rates(x, now)), end.size).astype(float)

        rate, least, most = _widest([estimate.ends() for estimate in self._totals(rates, level)])
        value, low, high = (now.system.size / np.array([rate, most, least])).tolist()
        return value, low, high


def _widest(estimates: Sequence[tuple[float, float, float]]) -> tuple[float, float, float]:
    """The first estimate, with an interval that holds those of all."""
    values, lows, highs = zip(*estimates, strict=True)
    return values[0], min(lows), max(highs)


def cumulative_mtbf(
    records: RepairRecords, bunching: float, level: float
) -> tuple[float, float, float]:
    """The time watched over the repairs, with the wider of Poisson's and a robust interval."""
    time = np.bincount(records.watched.system, records.watched.length, records.systems)
    counts = np.bincount(records.repaired.system, records.repairs, records.systems)
    total = counts.sum()
    tail = (1 - level) / 2
    bunches = total / bunching
    fewest = bunching * gammaincinv(bunches, tail) if total else 0.0
    most = bunching * gammaincinv(bunches + 1, 1 - tail)
    if records.systems > 1 and total:
        scatter = np.hypot.reduce(counts - total * time / time.sum()) / total
        factor = np.exp(student_margin(scatter, records.systems, level))
        fewest, most = min(fewest, total / factor), max(most, total * factor)
    value, low, high = (time.sum() / np.array([total, most, fewest])).tolist()
    return value, low, high


def student_margin(robust_error: Floats, systems: Floats, level: float) -> Floats:
    """The margin of a mean over so many systems, which is Student's if they are watched alike."""
    df = np.subtract(systems, 1.0)
    return stdtrit(df, (1 + level) / 2) * np.sqrt(systems / df) * robust_error
