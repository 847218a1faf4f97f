"""Additive Weibull laws: an early-failure risk and a wear-out risk in series.

The discrete versions are those of Bebbington, Lai, Wellington and Zitikis (2012).
"""

from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from lifetick.laws.combinators.discretized import Reparametrised
from lifetick.laws.combinators.systems import Series
from lifetick.laws.core.bases import ContinuousLaw, DiscreteLaw, HazardLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.formulas import Shape, Starts
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.laws.families.weibull import DiscreteWeibull, DiscreteWeibull3, Weibull
from lifetick.numerics.optimize.roots import first_true
from lifetick.numerics.special.logspace import log_add, log_chance, quiet
from lifetick.numerics.types import Floats, Mask


class _TwoRisks(Law):
    _risk: ClassVar[type[Law]]

    scale1: Floats = parameter(above=0)
    shape1: Floats = parameter(above=0)
    scale2: Floats = parameter(above=0)
    shape2: Floats = parameter(above=0)

    @cached_property
    def _series(self) -> Series:
        pairs = (self.scale1, self.shape1), (self.scale2, self.shape2)
        return Series._unchecked(
            laws=tuple(self._risk._unchecked(scale=a, shape=b) for a, b in pairs)
        )

    @quiet
    def turning_point(self) -> float | None:
        """The age of the lowest hazard if that is a bathtub, else None."""
        self._require_values()
        return self._turning_point()

    def _lowest_hazard(self) -> float:
        a, b = self.shape1, self.shape2
        log_rates = b * np.log(self.scale2) - a * np.log(self.scale1)
        turn = np.exp((np.log(a * (1 - a) / (b * (b - 1))) + log_rates) / (b - a))
        if not self.discrete or turn == np.inf:
            return float(turn)
        ages = np.maximum(np.floor(turn) + np.arange(3), 1)
        return float(ages[np.argmin(self._log_second_rate(ages))])

    def _turning_point(self) -> float | None:
        if not min(self.shape1, self.shape2) < 1 < max(self.shape1, self.shape2):
            return None
        turn = self._lowest_hazard()
        return turn if turn > self._support()[0] else None

    def _shape(self) -> Shape | None:
        if self.shape1 == self.shape2 == 1:
            return "constant"
        if max(self.shape1, self.shape2) <= 1:
            return "decreasing"
        return "increasing" if self._turning_point() is None else "bathtub"

    def _log_blame(self, lower: Floats, upper: Floats) -> list[Floats]:
        return self._series._log_blame(lower, upper)

    def _settled(self, template: Any) -> Self:
        if template._values() or template._ties() or self.shape1 <= self.shape2:
            return self
        return self._unchecked(
            scale1=self.scale2, shape1=self.shape2, scale2=self.scale1, shape2=self.shape1
        )

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        # The second risk starts ever steeper and later, up to a wall at the oldest age.
        steeper = np.array([1.3, 2, 5, 12, 40, 400])
        shape1 = summary.shape * np.array([0.3, 0.6, 0.7, 0.9, 1, 1])
        shape2 = summary.shape * steeper
        share = np.array([0.1, 0.4, 0.7, 0.9, 1, 1])
        scale1 = summary.quantile(0.5) * (share * summary.cumhazard_at(0.5)) ** (-1 / shape1)
        left = summary.cumhazard[-1] * np.array([0.9, 0.6, 0.4, 0.3, 0.2, 0.2])
        scale2 = summary.oldest * left ** (-1 / shape2)
        return {"scale1": scale1, "shape1": shape1, "scale2": scale2, "shape2": shape2}

    def _simpler(self) -> list[Any]:
        return [*self._risk()._simpler(), self._risk()]


class _InSeries(_TwoRisks, Reparametrised):
    def _equivalent(self) -> Law:
        return self._series


class AdditiveWeibull(_InSeries, ContinuousLaw):
    """The additive Weibull law: sf(t) = exp(-(t / scale1)^shape1 - (t / scale2)^shape2).

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk: ClassVar[type[Law]] = Weibull
    _spikes: ClassVar[bool] = True


class DiscreteAdditiveWeibull(_InSeries, DiscreteLaw):
    """The classical additive Weibull law: sf(k) = exp(-(k / scale1)^shape1 - (k / scale2)^shape2).

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk: ClassVar[type[Law]] = DiscreteWeibull


class NaiveAdditiveWeibull(_TwoRisks, HazardLaw):
    """The naive additive Weibull law: hazard(k) = 1 - exp(-h(k)), with h the continuous hazard.

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk: ClassVar[type[Law]] = Weibull

    def _log_second_rate(self, k: Floats) -> Floats:
        return self._series._loghazard(k)

    def _loghazard(self, k: Floats) -> Floats:
        return log_chance(self._log_second_rate(k))

    def _simpler(self) -> list[Any]:
        return [*DiscreteWeibull3()._simpler(), DiscreteWeibull3()]


class SummedHazardAdditiveWeibull(_TwoRisks, HazardLaw):
    """The summed-hazard additive Weibull law: the sum of two discrete Weibull hazards, up to 1.

    The sum counts ties twice, so wear-out takes it to 1, and the support ends there.

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk: ClassVar[type[Law]] = DiscreteWeibull

    def _loghazard(self, k: Floats) -> Floats:
        return np.minimum(log_add(*(law._loghazard(k) for law in self._series.laws)), 0)

    @quiet
    def support(self) -> tuple[Floats, Floats]:
        self._require_values()
        ends = first_true(lambda k: self._log_cumhazard(k) == np.inf, whole=True)
        return 1, self._as_age(ends[()])

    def _lowest_hazard(self) -> float:
        def rising(k: Floats) -> Mask:
            stride = np.floor(k * 1e-6)  # at huge ages, neighbours differ only by rounding
            return self._loghazard(k + 1 + stride) >= self._loghazard(k - stride)

        return float(first_true(rising, whole=True))

    def _estimates_end(self) -> bool:
        return bool(self._unknowns())
