"""The base of the discrete laws whose second failure rate is a sum of powers of age."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from lifetick.laws.core.bases import FEW_AGES, HazardLaw
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log_chance, log_total
from lifetick.numerics.special.powers import log_power_sum


class Power(NamedTuple):
    """exp(level) (k / unit)^exponent."""

    level: Floats
    unit: Floats
    exponent: Floats


class PowerRateLaw(HazardLaw, base=True):
    @abstractmethod
    def _powers(self) -> list[Power]: ...

    def _log_second_rate(self, k: Floats) -> Floats:
        powers = self._powers()
        return log_total(level + exponent * np.log(k / unit) for level, unit, exponent in powers)

    def _loghazard(self, k: Floats) -> Floats:
        return log_chance(self._log_second_rate(k))

    def _log_cumhazard(self, k: Floats) -> Floats:
        if np.all(k < FEW_AGES):
            return super()._log_cumhazard(k)
        return self._log_cumhazard_over(0.0, k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        if np.ndim(span) == 0 and span == 1:
            return self._log_second_rate(age + 1)
        return log_total(level + log_power_sum(age, span, *rest) for level, *rest in self._powers())
