"""The normal and the smallest extreme value law, and the Gompertz law, the latter cut at 0."""

from typing import ClassVar

import numpy as np
from scipy.special import exprel, ndtri_exp

from lifetick.laws.core import bounded
from lifetick.laws.core.bases import ContinuousLaw, CumulativeHazardLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.laws.core.unknowns import require_values
from lifetick.laws.families.continuous import STANDARD_NORMAL
from lifetick.laws.families.weibull import Exponential
from lifetick.numerics.floats import Floats, Values
from lifetick.numerics.special.logspace import log1mexp, log_chance


class _OnTheWholeLine(ContinuousLaw):
    """The law of mu + sigma Z."""

    # Sums and searches need a first age. Less than exp(-1000) of a law lies this far below mu.
    _reach: ClassVar[float] = 1000.0

    mu: Floats = parameter(unit=lambda sigma: sigma)
    sigma: Floats = parameter(above=0)

    def support(self) -> tuple[Values, Values]:
        """The whole line.

        Returns
        -------
        first, last : float
            -inf and inf.

        Examples
        --------
        >>> print(*lt.Normal(mu=100, sigma=10).support())
        -inf inf
        """
        require_values(self)
        return -np.inf, np.inf

    def _support(self) -> tuple[Floats, Floats]:
        return self.mu - self._reach * self.sigma, np.inf

    def _score(self, t: Floats) -> Floats:
        return (t - self.mu) / self.sigma

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        """A line through the probability plot."""
        scores = bounded.life_at(self._unchecked(mu=0.0, sigma=1.0), summary.cumhazard)
        (_, across), (_, spread) = np.cov(summary.ages, scores, aweights=summary.mass, bias=True)
        sigma = across / spread if across > 1e-12 * summary.oldest else summary.oldest / 3
        return {"mu": summary.quantile(0.5) - sigma * scores[summary._index(0.5)], "sigma": sigma}


class Normal(_OnTheWholeLine, reserved=False):
    """The normal law: sf(t) = Phi((mu - t) / sigma), on the whole line.

    Hazard: increasing.
    """

    def _logsf(self, k: Floats) -> Floats:
        return STANDARD_NORMAL._logsf(self._score(k))

    def _logcdf(self, k: Floats) -> Floats:
        return STANDARD_NORMAL._logcdf(self._score(k))

    def _log_density(self, k: Floats) -> Floats:
        return STANDARD_NORMAL._log_density(self._score(k)) - np.log(self.sigma)

    def _loghazard(self, k: Floats) -> Floats:
        return STANDARD_NORMAL._loghazard(self._score(k)) - np.log(self.sigma)

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return STANDARD_NORMAL._log_small_cumhazard_over(self._score(age), span / self.sigma)

    def _age_at(self, cumhazard: Floats) -> Floats:
        return self.mu - self.sigma * ndtri_exp(-cumhazard)

    def _mean(self) -> Floats:
        return self.mu

    def _var(self) -> Floats:
        return self.sigma**2


class SmallestExtremeValue(_OnTheWholeLine, reserved=False):
    """The smallest extreme value law: sf(t) = exp(-exp((t - mu) / sigma)), on the whole line.

    It is the law of the logarithm of a Weibull life.

    Hazard: increasing.
    """

    def _logsf(self, k: Floats) -> Floats:
        return -np.exp(self._score(k))

    def _logcdf(self, k: Floats) -> Floats:
        return log_chance(self._score(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self._score(age + span) + log1mexp(-span / self.sigma)

    def _loghazard(self, k: Floats) -> Floats:
        return self._score(k) - np.log(self.sigma)

    def _age_at(self, cumhazard: Floats) -> Floats:
        return self.mu + self.sigma * np.log(cumhazard)

    def _mean(self) -> Floats:
        return self.mu - np.euler_gamma * self.sigma

    def _var(self) -> Floats:
        return (np.pi * self.sigma) ** 2 / 6


class Gompertz(CumulativeHazardLaw, ContinuousLaw, reserved=False):
    """The Gompertz law: hazard(t) = rate exp(growth t).

    Hazard: increasing.
    """

    rate: Floats = parameter(above=0)
    growth: Floats = parameter(above=0)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self._loghazard(age + span) + np.log(span * exprel(-self.growth * span))

    def _loghazard(self, k: Floats) -> Floats:
        return np.log(self.rate) + self.growth * k

    def _age_at(self, cumhazard: Floats) -> Floats:
        return np.log1p(cumhazard * self.growth / self.rate) / self.growth

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        age = summary.quantile(0.6)
        growth = np.clip(summary.shape - 0.8, 0.1, 500) / age
        rate = summary.cumhazard_at(0.6) * growth / np.expm1(growth * age)
        return {"rate": rate, "growth": growth}

    def _simpler(self) -> list[Law]:
        return [Exponential()]
