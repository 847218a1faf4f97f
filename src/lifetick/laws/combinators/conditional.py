"""A count that is known not to be 0."""

from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import CumulativeHazardLaw, DiscreteLaw
from lifetick.laws.core.family import part
from lifetick.laws.core.formulas import Shape
from lifetick.laws.core.law import Law
from lifetick.numerics.types import Floats


class ZeroTruncated(CumulativeHazardLaw, DiscreteLaw):
    """A zero-truncated count: the law of N given that N >= 1.

    Hazard: that of the count.
    """

    count: Law = part(prefixed=False)

    def _check(self) -> None:
        if not self.count.discrete:
            raise ParameterError(f"ZeroTruncated: {self.count!r} is continuous. Give a count.")
        if not self._unknowns() and np.any(self.count.logsf(0) == -np.inf):
            raise ParameterError(
                f"ZeroTruncated: {self.count!r} is never above 0. Give a count that can be."
            )

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self.count._support()
        return np.maximum(start, 1), end

    def _log_kept(self) -> Floats:
        return self.count._bounded_logsf(np.float64(0))

    def _log_cure_fraction(self) -> Floats:
        never = self.count._log_cure_fraction()
        return never if np.all(never == -np.inf) else never - self._log_kept()

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self.count._log_cumhazard_over(age, span)

    def _loghazard(self, k: Floats) -> Floats:
        return self.count._loghazard(k)

    def _log_density(self, k: Floats) -> Floats:
        logpmf = self.count._log_density(k) - self._log_kept()
        return self._mend(logpmf, logpmf > -1e-3, DiscreteLaw._log_density, k)

    def _mean(self) -> Floats:
        if np.any(self.count._support()[0] < 0):
            return super()._mean()
        return self.count._mean() / np.exp(self._log_kept())

    def _mrl(self, k: Floats) -> Floats:
        return self.count._mrl(k)

    def _shape(self) -> Shape | None:
        shape = self.count._shape()
        return None if shape in ("bathtub", "upside-down") else shape

    def _simpler(self) -> list[Any]:
        return [ZeroTruncated(law) for law in self.count._simpler()]
