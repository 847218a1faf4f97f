"""The shape of the power law, judged within systems.

Given how many repairs a system had, their ages are independent draws from the law's rate over the
ages at which it was watched. That likelihood holds no rate of the system's own, so a difference
between systems cannot pass for a trend. If a record stops at a repair, that repair only marks its
end.
"""

from math import exp, inf, log, nan, sqrt

import numpy as np
from scipy.special import ndtri, stdtrit

from lifetick.data.repair_records import RepairRecords
from lifetick.estimation.repairs import SHAPES, expected_by_system, log_rates
from lifetick.numerics.floats import FloatArray, Floats, quiet
from lifetick.numerics.optimize.roots import rising_root

_STEP = 1e-3  # of the finite differences, in the log of the shape
_AT_THE_PEAK = 0.02  # a signed root below which its correction is lost in rounding


class ShapeWithinSystems:
    """The estimate of the log shape, with its `information` and each system's score.

    `repairs` are the records' own, less any that only mark an end. `bunching` is the variance of a
    count over its mean, which is above 1 where repairs come several at a time.
    """

    @quiet
    def __init__(self, records: RepairRecords) -> None:
        from scipy.optimize import minimize_scalar

        self.records = records
        system, _, age = records.repaired
        is_last = ~records.closed[system] & (age == records.end[system])
        # Whole cycles and periods are watched to their end, so a last count above 1 still tells.
        self.repairs = np.where(is_last, records.repairs - 1, records.repairs)
        self.counts = np.bincount(system, self.repairs, records.systems)
        bounds = np.log(SHAPES)
        found = minimize_scalar(
            lambda log_shape: -self._logliks(log_shape).sum(),
            bounds=bounds,
            options={"xatol": 1e-8},
        )
        self.log_shape = float(found.x)
        below, self._peak, above = (
            self._logliks(self.log_shape + step) for step in (-_STEP, 0, _STEP)
        )
        self.scores: FloatArray = (above - below) / (2 * _STEP)
        self.information = float((2 * self._peak - above - below).sum() / _STEP**2)
        self.is_known = bool(np.abs(found.x - bounds).min() > 0.01 and self.information > 1e-4)
        self.bunching = self._bunching()

    @property
    def x(self) -> FloatArray:
        """The coordinates of a law of this shape. Its scale has no meaning."""
        return self._coordinates(self.log_shape)

    def _coordinates(self, log_shape: float) -> FloatArray:
        return np.array([log(self.records.end.max()), log_shape])

    def rates(self, x: FloatArray, counts: Floats) -> FloatArray:
        """The factor by which each system would have its count, under the law at `x`."""
        exposure = expected_by_system(x, self.records.watched, self.records.systems)
        return np.divide(counts, exposure, out=np.zeros(counts.size), where=exposure > 0)

    def _logliks(self, log_shape: float) -> FloatArray:
        records = self.records
        x = self._coordinates(log_shape)
        logs = self.repairs * log_rates(x, records.repaired)
        own = np.bincount(records.repaired.system, logs, records.systems)
        exposure = expected_by_system(x, records.watched, records.systems)
        logliks: FloatArray = own - self.counts * np.log(exposure.clip(1e-300))
        return logliks

    def _bunching(self) -> float:
        """Set the pairs of repairs that came together against those that chance would give."""
        spans = self.records.repaired
        share = self.rates(self.x, np.ones(self.counts.size))[spans.system]
        share *= np.where(spans.length > 0, np.exp(log_rates(self.x, spans)), 0)
        by_chance = self.repairs @ (1 + (self.counts[spans.system] - 1) * share)
        return max(float(self.repairs @ self.repairs / by_chance), 1) if by_chance > 0 else 1.0

    @quiet
    def interval(self, level: float) -> tuple[float, float]:
        """The interval of the shape, widened if the systems differ in their shapes."""
        if not self.counts.any():
            return 0.0, inf
        reach = ndtri((1 + level) / 2)
        middle = float(np.mean(np.log(SHAPES)))
        limit = float(np.ptp(np.log(SHAPES))) / 2

        def end(target: float) -> float:
            def excess(offset: Floats) -> float:
                return target - self._signed_root(middle + float(offset))

            return exp(middle + rising_root(excess, self.log_shape - middle, 0.2, limit))

        low, high = end(reach), end(-reach)
        if self.is_known and (systems := np.count_nonzero(self.counts)) > 1:
            margin = stdtrit(systems - 1, (1 + level) / 2) * self.robust_error
            low = min(low, exp(self.log_shape - margin))
            high = max(high, float(np.exp(self.log_shape + margin)))
        return low, high

    @property
    def robust_error(self) -> float:
        """The standard error of the log shape, from the scatter between the systems."""
        several = np.count_nonzero(self.counts) > 1
        return float(np.hypot.reduce(self.scores)) / self.information if several else nan

    def _signed_root(self, log_shape: float) -> float:
        """Barndorff-Nielsen's r*, which is normal to a high order even with a few repairs."""
        fall = max(float((self._peak - self._logliks(log_shape)).sum()), 0)
        root = np.sign(self.log_shape - log_shape) * sqrt(2 * fall / self.bunching)
        if not self.is_known or abs(root) < _AT_THE_PEAK:
            return float(root)
        # The shape itself is the canonical parameter, so Wald's statistic is on that scale.
        wald = (1 - exp(log_shape - self.log_shape)) * sqrt(self.information / self.bunching)
        return float(root + log(wald / root) / root)
