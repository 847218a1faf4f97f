"""Laws on 1, ..., m that are simple when time runs backward from m."""

from abc import abstractmethod

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.bases import DiscreteLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.laws.families.urns import Xekalaki
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import log_rising_ratio
from lifetick.numerics.special.logspace import log1mexp, log_cumhazard_from


class ReversedLaw(DiscreteLaw, base=True):
    """Base of a family defined by how its cdf falls as age runs back from the last age, m."""

    _ends_with = ("m",)

    m: Floats

    @abstractmethod
    def _fall(self, k: Floats, span: Floats) -> Floats:
        """log(cdf(k + span) / cdf(k)), for k >= 1."""

    @abstractmethod
    def _reversed_mrl(self, k: Floats) -> Floats:
        """E[k - K | K < k], for 2 <= k <= m + 1."""

    def _reversed_var(self, k: Floats) -> Floats | None:
        """Var[K | K < k], for 2 <= k <= m + 1, if a closed form keeps its digits."""
        return None

    def _time_since_failure(self, k: Floats, variance: bool) -> Floats | None:
        return self._reversed_var(k) if variance else self._reversed_mrl(k)

    def _support(self) -> tuple[Floats, Floats]:
        return 1.0, self.m

    def _logcdf(self, k: Floats) -> Floats:
        return -self._fall(k, self.m - k)

    def _logsf(self, k: Floats) -> Floats:
        return log1mexp(self._logcdf(k))

    def _log_recent(self, age: Floats, span: Floats) -> Floats:
        """log P(K > age | K <= age + span)."""
        return np.where(age < 1, 0.0, log1mexp(-self._fall(np.maximum(age, 1), span)))

    def _log_density(self, k: Floats) -> Floats:
        return self._logcdf(k) + self._log_recent(k - 1, 1.0)

    def _loghazard(self, k: Floats) -> Floats:
        return np.minimum(self._log_density(k) - bounded.logsf(self, k - 1), 0)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        reached = bounded.logsf(self, age)
        fails = self._logcdf(age + span) + self._log_recent(age, span) - reached
        return log_cumhazard_from(fails, self._logsf(age + span) - reached)

    def _shape(self) -> Shape:
        # From age 2 the masses rise or are log-convex, so a hazard that rises keeps rising.
        dips = self.m > 2 and self._loghazard(np.float64(2)) < self._loghazard(np.float64(1))
        return "bathtub" if dips else "increasing"

    def _ends(self, summary: EmpiricalSummary) -> tuple[Floats, Floats]:
        """Last ages to try, and how far short of each the typical life falls."""
        m = np.append(summary.oldest + np.array([1, 0]), summary.oldest * np.array([1.3, 2, 9]) + 2)
        return m, m + 1 - summary.quantile(0.4)


class ReversedGeometric(ReversedLaw):
    """The reversed geometric law: cdf(k) = (1 + c)^(k - m) up to age m.

    Its reversed hazard is c / (1 + c) from age 2 on.

    Hazard: increasing from age 2; higher at age 1 than at 2 if c is small.
    """

    c: Floats = parameter(above=0)
    m: Floats = parameter(at_least=1, integer=True)

    def _fall(self, k: Floats, span: Floats) -> Floats:
        return span * np.log1p(self.c) + np.zeros(np.shape(k))

    def _reversed_mrl(self, k: Floats) -> Floats:
        return -(1 + 1 / self.c) * np.expm1((1 - k) * np.log1p(self.c))

    def _turning_point(self) -> float | None:
        return 2.0 if self._shape() == "bathtub" else None

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        m, short = self._ends(summary)
        return {"c": 1 / short, "m": m}


class ConstantReversedMRL(ReversedGeometric):
    """The law of constant reversed mean residual life: cdf(k) = (1 + c)^(k - m) from age 2.

    With cdf(1) = cdf(2) / c, the reversed mean residual life is 1 + 1 / c from age 3 on.

    Hazard: increasing from age 2; higher at age 1 than at 2 if c is small.
    """

    c: Floats = parameter(at_least=1)
    m: Floats = parameter(at_least=2, integer=True)

    def _fall(self, k: Floats, span: Floats) -> Floats:
        from_first = np.log(self.c) + super()._fall(k, span - 1)
        return np.where((k == 1) & (span > 0), from_first, super()._fall(k, span))

    def _reversed_mrl(self, k: Floats) -> Floats:
        return np.where(k == 2, 1.0, 1 + 1 / self.c)

    def _reversed_var(self, k: Floats) -> Floats:
        excess = self.c - 1 - 2 * np.expm1((3 - k) * np.log1p(self.c))
        return np.where(k == 2, 0.0, excess / self.c**2)

    def _var(self) -> Floats:
        return self._reversed_var(self.m + 1)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        m, short = self._ends(summary)
        return {"c": 1 + 1 / short, "m": m}


class PowerLaw(ReversedLaw):
    """The discrete power law: its reversed hazard is theta / (theta + k - 1) up to age m.

    Hazard: increasing if theta >= 1; a bathtub for small theta.
    """

    theta: Floats = parameter(above=0)
    m: Floats = parameter(at_least=1, integer=True)

    def _fall(self, k: Floats, span: Floats) -> Floats:
        return log_rising_ratio(k, self.theta, span)

    def _reversed_mrl(self, k: Floats) -> Floats:
        return 1 + (k - 2) / (self.theta + 1)

    def _reversed_var(self, k: Floats) -> Floats:
        life = self._reversed_mrl(k)
        return life * (k - 2) / (self.theta + 1) * self.theta / (self.theta + 2)

    def _mean(self) -> Floats:
        return (self.theta * self.m + 1) / (self.theta + 1)

    def _var(self) -> Floats:
        return self._reversed_var(self.m + 1)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        m = self._ends(summary)[0]
        failed = summary.failed[summary._index(0.4)]
        return {"theta": np.log(failed) / np.log(summary.quantile(0.4) / (m + 1)), "m": m}

    def _simpler(self) -> list[Law]:
        return [DiscreteUniform(), Arithmetic()] if "theta" in self._parameters else []


class DiscreteUniform(PowerLaw):
    """The discrete uniform law: pmf(k) = 1 / m up to age m.

    Hazard: increasing.
    """

    _same_as = "PowerLaw"

    theta = 1.0

    def _residual_law(self, age: float) -> Law:
        return DiscreteUniform(m=self.m - age)

    def _equilibrium_law(self) -> Law:
        return Xekalaki(0.5, self.m)

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        return Arithmetic(m=self.m) if (order, by) == (1, 0) else None


class Arithmetic(PowerLaw):
    """The arithmetic law: pmf(k) = 2 k / (m (m + 1)) up to age m.

    Hazard: increasing.
    """

    _same_as = "PowerLaw"

    theta = 2.0
