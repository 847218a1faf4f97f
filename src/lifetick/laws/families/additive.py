"""Additive Weibull laws: an early-failure risk and a wear-out risk in series.

The discrete versions are those of Bebbington, Lai, Wellington and Zitikis (2012).
"""

from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.systems import Series, log_risks
from lifetick.laws.core.bases import FEW_AGES, ContinuousLaw, DiscreteLaw, HazardLaw, Reparametrised
from lifetick.laws.core.batch import on_distinct_ages
from lifetick.laws.core.components import Component
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import batch_shape, parameter_values
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.laws.core.parametrization import Fields, Parametrization
from lifetick.laws.core.unknowns import require_values, ties
from lifetick.laws.families.power_rate import Power, PowerRateLaw
from lifetick.laws.families.weibull import (
    DiscreteWeibull,
    DiscreteWeibull3,
    Weibull,
    scale_from_rate,
)
from lifetick.numerics.floats import Floats, Indices, Mask, quiet
from lifetick.numerics.optimize.roots import first_true
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log_add, log_chance, log_cumsum, log_rate, normalised
from lifetick.validation import as_floats


class _SortedByShape(Parametrization):
    def canonical(self, law: Any, template: Any) -> Fields:
        if parameter_values(template) or ties(template) or law.shape1 <= law.shape2:
            return {}
        swapped = law.scale2, law.shape2, law.scale1, law.shape1
        return dict(zip(law._fields, swapped, strict=True))


class _TwoRisks(Law):
    _parametrization = _SortedByShape()
    _risk: ClassVar[type[Law]]

    scale1: Floats = parameter(above=0)
    shape1: Floats = parameter(above=0)
    scale2: Floats = parameter(above=0)
    shape2: Floats = parameter(above=0)

    @classmethod
    def from_rates(cls, rate1: float, shape1: float, rate2: float, shape2: float) -> Law:
        """The law whose two risks have the cumulative hazards rate t^shape.

        Parameters
        ----------
        rate1, shape1, rate2, shape2 : float
            Of the two risks.

        Returns
        -------
        Law

        Examples
        --------
        >>> lt.AdditiveWeibull.from_rates(0.5, 0.5, 0.25, 2)
        AdditiveWeibull(scale1=4.0, shape1=0.5, scale2=2.0, shape2=2.0)
        """
        return cls(scale_from_rate(rate1, shape1), shape1, scale_from_rate(rate2, shape2), shape2)

    @property
    @quiet
    def rates(self) -> tuple[Floats, Floats]:
        """scale^-shape for each risk. Papers call them lambda, and exp(-lambda) q."""
        require_values(self)
        return self.scale1**-self.shape1, self.scale2**-self.shape2

    @cached_property
    def _series(self) -> Series:
        pairs = (self.scale1, self.shape1), (self.scale2, self.shape2)
        risks = tuple(self._risk._unchecked(scale=scale, shape=shape) for scale, shape in pairs)
        return Series._unchecked(laws=risks)

    @quiet
    def turning_point(self) -> float | None:
        """The age of the lowest hazard.

        Returns
        -------
        float or None
            None unless the hazard is a bathtub.

        Examples
        --------
        >>> lt.DiscreteAdditiveWeibull(60, 0.6, 84, 8).turning_point()
        42.0
        """
        require_values(self)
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

    def _components(self) -> list[Component]:
        risks = partial(log_risks, self._series.laws)
        return [Component(self, lambda *ends: normalised(risks(*ends)))]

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

    def _simpler(self) -> list[Law]:
        return [*self._risk()._simpler(), self._risk()]


class _InSeries(_TwoRisks, Reparametrised):
    def _equivalent(self) -> Law:
        return self._series

    def _components(self) -> list[Component]:
        return self._series._components()


class AdditiveWeibull(_InSeries, ContinuousLaw):
    """The additive Weibull law: sf(t) = exp(-(t / scale1)^shape1 - (t / scale2)^shape2).

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk = Weibull


class DiscreteAdditiveWeibull(_InSeries, DiscreteLaw):
    """The classical additive Weibull law: sf(k) = exp(-(k / scale1)^shape1 - (k / scale2)^shape2).

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk = DiscreteWeibull


class _NaiveRisks(Series):
    """A naive additive Weibull law that no scales can hold, as two laws of type III in series.

    It is that `Series` in every way, and can also be read off as the additive law can.
    """

    @property
    def rates(self) -> tuple[Floats, ...]:
        """The rate of each risk. Papers call them lambda, and exp(-lambda) q."""
        return tuple(risk.params["c"] / (risk.params["shape"] + 1) for risk in self.laws)

    @quiet
    def turning_point(self) -> float | None:
        """The age of the lowest hazard; None unless the hazard is a bathtub."""
        (a, c), (b, d) = sorted((risk.params["shape"], risk.params["c"]) for risk in self.laws)
        if not a < 0 < b:
            return None
        turn = np.exp((np.log(-a / b) + np.log(c) - np.log(d)) / (b - a))
        ages = np.maximum(np.floor(turn) + np.arange(2), 1)
        lowest = float(ages[np.argmin(c * ages**a + d * ages**b)])
        return lowest if lowest > 1 else None

    def __repr__(self) -> str:
        return repr(Series._unchecked(laws=self.laws))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self.laws == other.laws

    __hash__ = Series.__hash__


class NaiveAdditiveWeibull(_TwoRisks, PowerRateLaw):
    """The naive additive Weibull law: hazard(k) = 1 - exp(-h(k)), with h the continuous hazard.

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk = Weibull

    @classmethod
    def from_rates(cls, rate1: float, shape1: float, rate2: float, shape2: float) -> Law:
        """The law with h(t) = shape1 rate1 t^(shape1 - 1) + shape2 rate2 t^(shape2 - 1).

        Parameters
        ----------
        rate1, shape1, rate2, shape2 : float
            Of the two risks.

        Returns
        -------
        Law
            Where no float can hold a scale, the same law as two of type III in series. That
            has `rates` and `turning_point` too.

        Examples
        --------
        >>> print(lt.NaiveAdditiveWeibull.from_rates(2.6e4, 5.3e-6, 1e-9, 5).hazard(1).round(4))
        0.1287
        """
        risks = (rate1, shape1), (rate2, shape2)
        try:
            return super().from_rates(rate1, shape1, rate2, shape2)
        except ParameterError:
            if not all(np.all(as_floats(v, "A rate or a shape") > 0) for r in risks for v in r):
                raise
        return _NaiveRisks._unchecked(
            laws=tuple(DiscreteWeibull3(b * rate, b - 1) for rate, b in risks)
        )

    def _powers(self) -> list[Power]:
        risks = (self.scale1, self.shape1), (self.scale2, self.shape2)
        return [Power(np.log(shape / scale), scale, shape - 1) for scale, shape in risks]

    def _simpler(self) -> list[Law]:
        return [*DiscreteWeibull3()._simpler(), DiscreteWeibull3()]


class SummedHazardAdditiveWeibull(_TwoRisks, HazardLaw):
    """The summed-hazard additive Weibull law: the sum of two discrete Weibull hazards, up to 1.

    The sum counts ties twice, so wear-out takes it to 1, and the support ends there.

    Hazard: a bathtub if shape1 < 1 < shape2, else monotone.
    """

    _risk = DiscreteWeibull
    _ends_with = ("scale1", "shape1", "scale2", "shape2")

    def _loghazard(self, k: Floats) -> Floats:
        return np.minimum(log_add(*(law._loghazard(k) for law in self._series.laws)), 0)

    def _log_cumhazard(self, k: Floats) -> Floats:
        if np.all(k < FEW_AGES):
            return super()._log_cumhazard(k)
        return on_distinct_ages(self, SummedHazardAdditiveWeibull._with_ties, k)

    def _with_ties(self, ages: Floats) -> Floats:
        """The log cumulative hazard: that of the risks in series, plus the ties counted twice."""
        before = np.append(0.0, ages[:-1])

        def added(j: Floats, i: Indices) -> Floats:
            rates = [law._log_second_rate(before[i] + 1 + j) for law in self._series.laws]
            return log_rate(np.minimum(sum(log_chance(rate) + np.exp(rate) for rate in rates), 0))

        apart = self._series._log_cumhazard_over(before, ages - before)
        return log_cumsum(log_sums(added, ages - before, beside=apart))

    def _support(self) -> tuple[Floats, Floats]:
        return 1.0, self._end

    @cached_property
    @quiet
    def _end(self) -> Floats:
        """The first age at which the summed hazard is 1.

        If the sum does not start at 1, it stays there once it has risen to it.
        """
        at_once = self._loghazard(np.float64(1)) == 0
        shape = batch_shape(self)
        end = first_true(lambda k: at_once | (self._loghazard(k) == 0), whole=True, shape=shape)
        return end[()]

    def _lowest_hazard(self) -> float:
        def rising(k: Floats) -> Mask:
            stride = np.floor(k * 1e-6)  # at huge ages, neighbours differ only by rounding
            return self._loghazard(k + 1 + stride) >= self._loghazard(k - stride)

        return float(first_true(rising, whole=True))
