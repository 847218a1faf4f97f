"""Laws from urn schemes, whose hazards are ratios of linear functions of age."""

from abc import abstractmethod
from itertools import accumulate
from typing import Any

import numpy as np

from lifetick.laws.core.bases import CumulativeHazardLaw, DiscreteLaw, Reparametrised
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import replaced
from lifetick.laws.core.hooks import Shape, monotone
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.laws.families.geometric import Geometric
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import log_rising_excess, log_rising_ratio

_NO_GROWTH = 1e-200  # stands in for delta = 0, where formulas in 1 / delta have only a limit


class BetaGeometric(CumulativeHazardLaw, DiscreteLaw):
    """The beta-geometric law: hazard(k) = alpha / (alpha + beta + k - 1).

    Each unit is geometric, with its own p from a Beta(alpha, beta) law.

    Hazard: decreasing.
    """

    alpha: Floats = parameter(above=0)
    beta: Floats = parameter(above=0)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return np.log(log_rising_ratio(self.beta + age, self.alpha, span))

    def _log_second_rate(self, k: Floats) -> Floats:
        return np.log(np.log1p(self.alpha / (self.beta + (k - 1))))

    def _loghazard(self, k: Floats) -> Floats:
        return -np.log1p((self.beta + (k - 1)) / self.alpha)

    def _mrl(self, k: Floats) -> Floats:
        return np.where(self.alpha > 1, 1 + (self.beta + k) / (self.alpha - 1), np.inf)

    def _var(self) -> Floats:
        excess = self.beta / (self.alpha - 1)
        variance = excess * (1 + excess) * self.alpha / (self.alpha - 2)
        return np.where(self.alpha > 2, variance, np.inf)

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        ratios = ((self.beta + age + j) / np.maximum(self.alpha - 1 - j, 0) for j in range(order))
        return list(accumulate(map(np.log, ratios)))

    def _residual_var(self, age: Floats) -> Floats:
        return replaced(self, beta=self.beta + age)._var()

    def _residual_law(self, age: float) -> Law:
        return BetaGeometric(self.alpha, self.beta + age)

    def _equilibrium_law(self) -> Law:
        return BetaGeometric(self.alpha - 1, self.beta)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return Geometric._unchecked(p=rng.beta(self.alpha, self.beta, shape))._draw(shape, rng)

    def _shape(self) -> Shape:
        return "decreasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        beta = summary.quantile(0.6) * np.array([2, 0.05])
        alpha = summary.cumhazard_at(0.6) / np.log1p(summary.quantile(0.6) / beta)
        return {"alpha": alpha, "beta": beta}

    def _simpler(self) -> list[Law]:
        return [Geometric()]


class _BetaGeometricCase(Reparametrised, DiscreteLaw):
    _same_as = "BetaGeometric"

    @abstractmethod
    def _alpha_beta(self) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def _own_terms(self, alpha: Floats, beta: Floats) -> Starts: ...

    def _equivalent(self) -> Law:
        alpha, beta = self._alpha_beta()
        return BetaGeometric._unchecked(alpha=alpha, beta=beta)

    def _residual_law(self, age: float) -> Law:
        return self._in_own_terms(self._inner._residual_law(age))

    def _equilibrium_law(self) -> Law:
        return self._in_own_terms(self._inner._equilibrium_law())

    def _in_own_terms(self, law: Any) -> Law:
        """A beta-geometric law under this family's name, if its parameters can express it."""
        two = len(self._parameters) == 2
        return type(self)(**self._own_terms(law.alpha, law.beta)) if two else law

    def _shape(self) -> Shape:
        return "decreasing" if self._alpha_beta()[0] < _NO_GROWTH**-0.75 else "constant"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return self._own_terms(**BetaGeometric()._starts(summary))

    def _simpler(self) -> list[Law]:
        return [Geometric()] if len(self._parameters) > 1 else []


class Waring(_BetaGeometricCase):
    """The Waring law: hazard(k) = (a - b) / (a + k - 1).

    Hazard: decreasing.
    """

    a: Floats = parameter(above=0)
    b: Floats = parameter(above=0, below=lambda a: a)

    def _alpha_beta(self) -> tuple[Floats, Floats]:
        return self.a - self.b, self.b

    def _own_terms(self, alpha: Floats, beta: Floats) -> Starts:
        return {"a": alpha + beta, "b": beta}


class Yule(_BetaGeometricCase):
    """The Yule law: hazard(k) = (a - 1) / (a + k - 1), the Waring law with b = 1.

    Hazard: decreasing.
    """

    a: Floats = parameter(above=1)

    def _alpha_beta(self) -> tuple[Floats, Floats]:
        return self.a - 1, np.float64(1)

    def _own_terms(self, alpha: Floats, beta: Floats) -> Starts:
        return {"a": 1 + alpha}

    def _in_own_terms(self, law: Any) -> Law:
        return Yule(law.alpha + 1) if np.all(law.beta == 1) else Waring()._in_own_terms(law)


class PolyaDFR(_BetaGeometricCase):
    """The DFR inverse Polya law: hazard(k) = theta / (1 + (k - 1) delta).

    Hazard: decreasing.
    """

    theta: Floats = parameter(above=0, below=1)
    delta: Floats = parameter(at_least=0)

    def _alpha_beta(self) -> tuple[Floats, Floats]:
        delta = np.maximum(self.delta, _NO_GROWTH)
        return self.theta / delta, (1 - self.theta) / delta

    def _own_terms(self, alpha: Floats, beta: Floats) -> Starts:
        return {"theta": alpha / (alpha + beta), "delta": 1 / (alpha + beta)}


class GeneralizedSalviaBollingerDFR(_BetaGeometricCase):
    """The generalised DFR Salvia-Bollinger law: hazard(k) = c / (1 + (k - 1) a).

    Hazard: decreasing.
    """

    c: Floats = parameter(above=0, below=1)
    a: Floats = parameter(at_least=0)

    def _alpha_beta(self) -> tuple[Floats, Floats]:
        return PolyaDFR._unchecked(theta=self.c, delta=self.a)._alpha_beta()

    def _own_terms(self, alpha: Floats, beta: Floats) -> Starts:
        return {"c": alpha / (alpha + beta), "a": 1 / (alpha + beta)}


class SalviaBollingerDFR(GeneralizedSalviaBollingerDFR):
    """The DFR Salvia-Bollinger law: hazard(k) = c / k.

    Hazard: decreasing.
    """

    a = 1.0


class _RisingUrn(CumulativeHazardLaw, DiscreteLaw):
    """Base of the urn laws with a rising hazard.

    A unit survives cycle k with chance exp(-first) / (1 + (k - 1) growth).
    """

    @abstractmethod
    def _first_and_growth(self) -> tuple[Floats, Floats]: ...

    def _step(self, k: Floats) -> Floats:
        first, growth = self._first_and_growth()
        return first + np.log1p((k - 1) * growth)

    def _log_second_rate(self, k: Floats) -> Floats:
        return np.log(self._step(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        growth = np.maximum(self._first_and_growth()[1], _NO_GROWTH)
        later = (span - 1) * self._step(age + 2) + log_rising_excess(1 / growth + age + 1, span - 1)
        return np.log(self._step(age + 1) + np.where(span == 1, 0.0, later))

    def _shape(self) -> Shape:
        return monotone(self._first_and_growth()[1])

    def _rough_hazards(self, summary: EmpiricalSummary) -> tuple[Floats, Floats]:
        """Hazard at the first age and its rise per cycle, sharing the failures half and half."""
        age = summary.quantile(0.6)
        level = summary.cumhazard_at(0.6) / age
        return level / 2, level / age

    def _simpler(self) -> list[Law]:
        return [Geometric()] if len(self._parameters) > 1 else []


class PolyaIFR(_RisingUrn):
    """The IFR inverse Polya law: hazard(k) = 1 - (1 - theta) / (1 + (k - 1) delta).

    Hazard: increasing; it tends to 1.
    """

    theta: Floats = parameter(above=0, below=1)
    delta: Floats = parameter(at_least=0)

    def _first_and_growth(self) -> tuple[Floats, Floats]:
        return -np.log1p(-self.theta), self.delta

    def _residual_law(self, age: float) -> Law:
        growth = age * self.delta
        return PolyaIFR((self.theta + growth) / (1 + growth), self.delta / (1 + growth))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        theta, delta = self._rough_hazards(summary)
        return {"theta": theta, "delta": delta}


class GeneralizedSalviaBollingerIFR(_RisingUrn):
    """The generalised IFR Salvia-Bollinger law: hazard(k) = 1 - c / (1 + (k - 1) a).

    Hazard: increasing; it tends to 1.
    """

    _same_as = "PolyaIFR"

    c: Floats = parameter(above=0, below=1)
    a: Floats = parameter(at_least=0)

    def _first_and_growth(self) -> tuple[Floats, Floats]:
        return -np.log(self.c), self.a

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        theta, delta = self._rough_hazards(summary)
        return {"c": 1 - theta, "a": delta}


class SalviaBollingerIFR(GeneralizedSalviaBollingerIFR):
    """The IFR Salvia-Bollinger law: hazard(k) = 1 - c / k.

    Hazard: increasing; it tends to 1.
    """

    a = 1.0


class Xekalaki(CumulativeHazardLaw, DiscreteLaw):
    """Xekalaki's law: hazard(k) = 1 / (1 + c (m - k)) up to age m.

    Hazard: increasing.
    """

    _ends_with = ("m",)

    c: Floats = parameter(above=0)
    m: Floats = parameter(at_least=1, integer=True)

    def _support(self) -> tuple[Floats, Floats]:
        return 1.0, self.m

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return np.log(log_rising_ratio(self.m - age - span, 1 / self.c, span))

    def _loghazard(self, k: Floats) -> Floats:
        return -np.log1p(self.c * (self.m - k))

    def _mrl(self, k: Floats) -> Floats:
        return (1 + self.c * (self.m - k)) / (1 + self.c)

    def _var(self) -> Floats:
        s = 1 / self.c
        return s * (s + self.m) * (self.m - 1) / ((s + 1) ** 2 * (s + 2))

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        ratios = (np.maximum(self.m - age - 1 - j, 0) / (1 / self.c + 1 + j) for j in range(order))
        return list(accumulate(map(np.log, ratios)))

    def _residual_var(self, age: Floats) -> Floats:
        return replaced(self, m=self.m - age)._var()

    def _residual_law(self, age: float) -> Law:
        return Xekalaki(self.c, self.m - age)

    def _equilibrium_law(self) -> Law:
        return Xekalaki(self.c / (1 + self.c), self.m)

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        oldest = summary.oldest
        m = np.append(oldest + np.array([1, 0]), oldest * np.array([1.3, 2, 5, 50]) + 2)
        return {"c": summary.mean / m, "m": m}

    def _simpler(self) -> list[Law]:
        return [Geometric()]


class NegativeHypergeometric(Reparametrised, DiscreteLaw):
    """The negative hypergeometric law: hazard(x) = k / (k + n + 1 - x) up to age n + 1.

    Hazard: increasing.
    """

    _same_as = "Xekalaki"
    _ends_with = ("n",)

    k: Floats = parameter(above=0)
    n: Floats = parameter(at_least=0, integer=True)

    def _equivalent(self) -> Law:
        return Xekalaki._unchecked(c=1 / self.k, m=self.n + 1)

    def _residual_law(self, age: float) -> Law:
        return NegativeHypergeometric(self.k, self.n - age)

    def _equilibrium_law(self) -> Law:
        return NegativeHypergeometric(self.k + 1, self.n)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        starts = Xekalaki()._starts(summary)
        return {"k": 1 / starts["c"], "n": starts["m"] - 1}

    def _simpler(self) -> list[Law]:
        return [Geometric()]
