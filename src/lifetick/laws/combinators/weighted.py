"""Laws made by weighting another: what is left of it, and what a survey in service would find."""

from functools import cached_property
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import CumulativeHazardLaw, MassLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.family import part
from lifetick.laws.core.formulas import Shape, Starts
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import setting, whole_number
from lifetick.laws.core.residual_moments import (
    lengthened,
    log_binomial_moments,
    log_raw_moment,
    residual_variance,
)
from lifetick.numerics.special.logspace import quiet
from lifetick.numerics.types import Floats

HIGHEST_ORDER = 200


def _age(value: Any) -> float:
    if isinstance(value, str) or value is None or not abs(value) < np.inf:
        raise ValueError("give the age that the units have survived.")
    return int(value) if value == int(value) and abs(value) < 2**53 else float(value)


class Residual(CumulativeHazardLaw):
    """The residual law, of K - age given K > age: sf(k) = sf_law(age + k) / sf_law(age).

    Hazard: that of the law, from `age` on.
    """

    law: Law = part(prefixed=False)
    age: float = setting(_age)

    @property
    def discrete(self) -> bool:
        return self.law.discrete

    def _check(self) -> None:
        if self.discrete and self.age != int(self.age):
            raise ParameterError(f"Residual: age={self.age} is not whole. Count whole cycles.")
        if not self.law._missing and np.any(self.law.logsf(self.age) == -np.inf):
            raise ParameterError(
                f"Residual: no unit of {self.law!r:.80} outlives age={self.age}. Give a lower age."
            )

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self.law._support()
        return np.maximum(start - self.age, self.discrete), end - self.age

    def _log_cure_fraction(self) -> Floats:
        never = self.law._log_cure_fraction()
        if np.all(never == -np.inf):
            return never
        return never - self.law._bounded_logsf(np.float64(self.age))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self.law._log_cumhazard_over(age + self.age, span)

    def _loghazard(self, k: Floats) -> Floats:
        return self.law._loghazard(k + self.age)

    def _mrl(self, k: Floats) -> Floats:
        return self.law._mrl(k + self.age)

    def _var(self) -> Floats:
        return residual_variance(self.law, np.float64(self.age))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return self.law._starts(summary.shifted(self.age))


class _Weighted(MassLaw):
    """A discrete law of lives that are 0 or more, reweighted by a finite moment."""

    law: Law = part(prefixed=False)

    @property
    def _order(self) -> int:
        return 1

    @cached_property
    @quiet
    def _log_moment(self) -> Floats:
        return self._log_raw(self._order)

    def _log_raw(self, order: int) -> Floats:
        return log_raw_moment(log_binomial_moments(self.law, -1.0, order), discrete=True)

    def _check(self) -> None:
        name = f"{type(self).__name__}: {self.law!r:.80}"
        if not self.law.discrete:
            raise ParameterError(f"{name} is continuous. Wrap it in Discretized(...).")
        if self.law._missing:
            return
        if np.any(self.law.support()[0] < 0):
            raise ParameterError(f"{name} has lives below 0. Shift it to start at 0 or later.")
        if not np.all(np.isfinite(self._log_moment)):
            raise ParameterError(
                f"{name} has no finite, positive moment of order {self._order} to divide by. "
                "Give a law that has one."
            )


class Equilibrium(_Weighted):
    """The equilibrium law: pmf(k) = sf_law(k - s) / mean, for lives counted from s = 0 or 1.

    It is the life left to a unit found in service, long after failures began to be replaced.

    Hazard: 1 / mrl(k - s), so increasing if that of the law is, and decreasing likewise.
    """

    @property
    def _first(self) -> Floats:
        return np.minimum(self.law._support()[0], 1.0)

    def _support(self) -> tuple[Floats, Floats]:
        return self._first, self.law._support()[1] - 1 + self._first

    def _logpmf(self, k: Floats) -> Floats:
        return self.law._bounded_logsf(k - self._first) - self._log_moment

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        return -np.exp(self.law._bounded_gap(k - self._first, steps))

    def _loghazard(self, k: Floats) -> Floats:
        return -np.log(self.law.mrl(k - self._first))

    def _far_loghazard(self, k: Floats) -> Floats:
        return self._loghazard(k)

    def _log_tail(self, k: Floats) -> Floats:
        mass = self._logpmf(k + 1)
        return np.where(mass == -np.inf, mass, mass - self._loghazard(k + 1))

    def _mrl(self, k: Floats) -> Floats:
        _, first, second = log_binomial_moments(self.law, k - self._first, 2)
        return 1 + np.exp(second - first)

    def _var(self) -> Floats:
        _, first, second, third = log_binomial_moments(self.law, -1.0, 3)
        mean = np.exp(second - first)
        return np.where(third == np.inf, third, 2 * np.exp(third - first) + mean - mean**2)

    def _shape(self) -> Shape | None:
        shape = self.law._shape()
        return (
            shape if self.law._before() <= 0 and shape not in ("bathtub", "upside-down") else None
        )

    def _origin(self) -> int | None:
        return self.law._origin()


class SizeBiased(_Weighted):
    """The size-biased law: pmf(k) = k^order pmf_law(k) / E[K^order].

    It is the whole life of a unit that was picked with a chance in proportion to that power.

    Hazard: any shape.
    """

    order: int = setting(whole_number, default=1)

    @property
    def _order(self) -> int:
        return self.order

    def _check(self) -> None:
        if not 1 <= self.order <= HIGHEST_ORDER:
            raise ParameterError(
                f"SizeBiased: order={self.order} is not possible. Give 1 to {HIGHEST_ORDER}."
            )
        super()._check()

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self.law._support()
        return np.maximum(start, 1.0), end

    def _logpmf(self, k: Floats) -> Floats:
        return self.order * np.log(k) + self.law._bounded_density(k) - self._log_moment

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        law = self.law
        hazards = law._bounded_hazard(k + steps, -np.inf) - law._bounded_hazard(k)
        return self.order * np.log1p(steps / k) + hazards - np.exp(law._bounded_gap(k - 1, steps))

    def _log_tail(self, k: Floats) -> Floats:
        return self.law._bounded_logsf(k) + self._log_power(k, self.order) - self._log_moment

    def _log_power(self, k: Floats, order: int) -> Floats:
        """log E[K^order | K > k]."""
        logs = log_binomial_moments(self.law, k, order)
        power = log_raw_moment(lengthened(logs, k + 1, discrete=True), discrete=True)
        return np.where(np.isnan(logs[0]), -np.inf, power)

    def _mean(self) -> Floats:
        return np.exp(self._log_raw(self.order + 1) - self._log_moment)
