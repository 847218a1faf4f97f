"""Laws that are another law seen differently: renamed, moved, or counted in whole cycles."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import DiscreteLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.family import part
from lifetick.laws.core.formulas import Shape, Starts
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import setting
from lifetick.numerics.types import Floats


class Reparametrised(Law):
    """Base of a family that is another law under other parameters."""

    _is_base: ClassVar[bool] = True

    @abstractmethod
    def _equivalent(self) -> Law:
        """The law that does the work. Build it with `_unchecked`."""

    @cached_property
    def _core(self) -> Law:
        return self._equivalent()

    def _support(self) -> tuple[Floats, Floats]:
        return self._core._support()

    def _log_cure_fraction(self) -> Floats:
        return self._core._log_cure_fraction()

    def _logsf(self, k: Floats) -> Floats:
        return self._core._logsf(k)

    def _logcdf(self, k: Floats) -> Floats:
        return self._core._logcdf(k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self._core._log_cumhazard_over(age, span)

    def _loghazard(self, k: Floats) -> Floats:
        return self._core._loghazard(k)

    def _log_density(self, k: Floats) -> Floats:
        return self._core._log_density(k)

    def _log_blame(self, lower: Floats, upper: Floats) -> list[Floats]:
        return self._core._log_blame(lower, upper)

    def _age_at(self, cumhazard: Floats) -> Floats | None:
        return self._core._age_at(cumhazard)

    def _shape(self) -> Shape | None:
        return self._core._shape()

    def _mean(self) -> Floats:
        return self._core._mean()

    def _var(self) -> Floats:
        return self._core._var()

    def _mrl(self, k: Floats) -> Floats:
        return self._core._mrl(k)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return self._core._draw(shape, rng)


def _offset(value: Any) -> float:
    if isinstance(value, str) or value is None or not abs(value) < 2**53:
        raise ValueError("give the number of cycles to add.")
    return int(value) if value == int(value) else float(value)


class Shifted(Law):
    """A law moved along: K + by.

    Hazard: that of the law.
    """

    law: Law = part(prefixed=False)
    by: float = setting(_offset)

    @property
    def discrete(self) -> bool:
        return self.law.discrete

    def _check(self) -> None:
        if self.discrete and self.by != int(self.by):
            raise ParameterError(f"Shifted: by={self.by} is not whole. Move by whole cycles.")

    def _flattened(self) -> Law:
        if isinstance(self.law, Shifted):
            return Shifted(self.law.law, self.by + self.law.by)._flattened()
        return self if self.by else self.law

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self.law._support()
        return start + self.by, end + self.by

    def support(self) -> tuple[Floats, Floats]:
        start, end = self.law.support()
        return start + self.by, end + self.by

    def _log_cure_fraction(self) -> Floats:
        return self.law._log_cure_fraction()

    def _logsf(self, k: Floats) -> Floats:
        return self.law._logsf(k - self.by)

    def _logcdf(self, k: Floats) -> Floats:
        return self.law._logcdf(k - self.by)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self.law._log_cumhazard_over(age - self.by, span)

    def _loghazard(self, k: Floats) -> Floats:
        return self.law._loghazard(k - self.by)

    def _log_density(self, k: Floats) -> Floats:
        return self.law._log_density(k - self.by)

    def _log_blame(self, lower: Floats, upper: Floats) -> list[Floats]:
        return self.law._log_blame(lower - self.by, upper - self.by)

    def _shape(self) -> Shape | None:
        return self.law._shape()

    def _turning_point(self) -> float | None:
        turn = self.law._turning_point()
        return None if turn is None else turn + self.by

    def _mean(self) -> Floats:
        # Moved to 0 or below, a tiny mean would be lost in the sum.
        return super()._mean() if np.all(self._support()[0] == 0) else self.law._mean() + self.by

    def _var(self) -> Floats:
        return self.law._var()

    def _mrl(self, k: Floats) -> Floats:
        return self.law._mrl(k - self.by)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return self.law._draw(shape, rng) + self.by

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return self.law._starts(summary.shifted(-self.by))

    def _simpler(self) -> list[Any]:
        return [Shifted(law, self.by) for law in self.law._simpler()]

    def _origin(self) -> None:
        return None


class Discretized(DiscreteLaw):
    """A continuous life T counted in whole cycles: K = floor(T) + 1, with the same sf at each k.

    Hazard: monotone if that of T is.
    """

    law: Law = part(prefixed=False)

    def _check(self) -> None:
        if self.law.discrete:
            raise ParameterError(f"Discretized: {self.law!r} is discrete already. Use it as it is.")

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self.law._support()
        return np.floor(start) + 1, np.ceil(end)

    def _log_cure_fraction(self) -> Floats:
        return self.law._log_cure_fraction()

    def _logsf(self, k: Floats) -> Floats:
        return self.law._logsf(k)

    def _logcdf(self, k: Floats) -> Floats:
        return self.law._logcdf(k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self.law._bounded_gap(age, span)

    def _log_density(self, k: Floats) -> Floats:
        return self.law._log_cycle_mass(k)

    def _log_blame(self, lower: Floats, upper: Floats) -> list[Floats]:
        return self.law._log_blame(lower, upper)

    def _shape(self) -> Shape | None:
        shape = self.law._shape()
        return None if shape in ("bathtub", "upside-down") or self.law._before() % 1 else shape

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return np.floor(self.law._draw(shape, rng)) + 1

    def _simpler(self) -> list[Any]:
        return [Discretized(law) for law in self.law._simpler()]

    def _origin(self) -> int | None:
        return self.law._origin()
