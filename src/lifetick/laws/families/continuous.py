"""Continuous lifetime laws other than the Weibull."""

import numpy as np
from scipy.special import betaln, erfcx, gamma, gammainc, gammaincc, log_ndtr, ndtri_exp

from lifetick.laws.core.bases import ContinuousLaw, CumulativeHazardLaw, Reparametrised
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.hooks import Shape, monotone
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.laws.families.weibull import Exponential, Weibull
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import HALF_LOG_2PI
from lifetick.numerics.special.logspace import log1mexp, log1pexp, log_chance, log_log1pexp
from lifetick.numerics.special.powers import log_power, log_power_difference
from lifetick.numerics.special.saddle_point import log_poisson

_FRACTION_TERMS = range(40, 0, -1)  # enough for four standard deviations out and beyond


class Gamma(ContinuousLaw):
    """The gamma law: a density proportional to t^(shape - 1) exp(-t / scale).

    Hazard: increasing if shape > 1, decreasing if shape < 1; it tends to 1 / scale.
    """

    scale: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)

    def _log_density(self, k: Floats) -> Floats:
        inside = log_poisson(self.shape, k / self.scale) + np.log(self.shape / k)
        return np.where(k == 0, log_power(0.0, self.shape - 1) - np.log(self.scale), inside)

    def _logsf(self, k: Floats) -> Floats:
        head = self._head(k)
        return recompute_where(self, np.log1p(-head), head > 0.95, Gamma._log_tail, k)

    def _logcdf(self, k: Floats) -> Floats:
        head = self._head(k)
        logcdf = recompute_where(self, np.log(head), head < 1e-200, Gamma._log_early_head, k)
        late = head > 0.95
        return recompute_where(self, logcdf, late, lambda law, t: log1mexp(law._log_tail(t)), k)

    def _head(self, t: Floats) -> Floats:
        head = gammainc(self.shape, t / self.scale)
        rough = (head < 1e-5) & (self.shape > 1e4)  # SciPy's series stops too soon here
        return recompute_where(self, head, rough, lambda law, t: np.exp(law._log_early_head(t)), t)

    def _log_tail(self, t: Floats) -> Floats:
        tail = np.log(gammaincc(self.shape, t / self.scale))
        return recompute_where(self, tail, tail < -100, Gamma._log_late_tail, t)

    def _log_late_tail(self, t: Floats) -> Floats:
        return self._log_density(t) - self._late_loghazard(t)

    def _loghazard(self, k: Floats) -> Floats:
        logsf = self._logsf(k)
        loghazard = self._log_density(k) - logsf
        return recompute_where(self, loghazard, logsf < -100, Gamma._late_loghazard, k)

    def _late_loghazard(self, t: Floats) -> Floats:
        """The log hazard far out in the tail, by Legendre's continued fraction."""
        excess = t / self.scale - self.shape
        rest = np.zeros(1)
        for n in _FRACTION_TERMS:
            rest = n * (self.shape - n) / (excess + 2 * n + 1 + rest)
        return np.log((excess + 1 + rest) / t)

    def _log_early_head(self, t: Floats) -> Floats:
        x = t / self.scale
        rest = np.zeros(1)
        for n in _FRACTION_TERMS:
            rest = n * x / (self.shape - x + n + rest)
        return log_poisson(self.shape, x) + np.log(self.shape / (self.shape - x + rest))

    def _mean(self) -> Floats:
        return self.shape * self.scale

    def _var(self) -> Floats:
        return self.shape * self.scale**2

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return rng.gamma(self.shape, self.scale, shape)

    def _shape(self) -> Shape:
        return monotone(self.shape - 1)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return dict(zip(("shape", "scale"), summary.gamma, strict=True))

    def _simpler(self) -> list[Law]:
        return [Exponential()]


class _StandardNormal(ContinuousLaw):
    def _support(self) -> tuple[Floats, Floats]:
        return -np.inf, np.inf

    def _logsf(self, k: Floats) -> Floats:
        return log_ndtr(-k)

    def _logcdf(self, k: Floats) -> Floats:
        return log_ndtr(k)

    def _log_density(self, k: Floats) -> Floats:
        return -k * k / 2 - HALF_LOG_2PI

    def _loghazard(self, k: Floats) -> Floats:
        inverse_mills = np.sqrt(2 / np.pi) / erfcx(k / np.sqrt(2))
        return np.where(k < -9, self._log_density(k), np.log(inverse_mills))


STANDARD_NORMAL = _StandardNormal()


class LogNormal(ContinuousLaw):
    """The lognormal law: log(T / scale) is normal with mean 0 and standard deviation sigma.

    Hazard: upside-down.
    """

    scale: Floats = parameter(above=0)
    sigma: Floats = parameter(above=0)

    def _score(self, t: Floats) -> Floats:
        return np.log(t / self.scale) / self.sigma

    def _logsf(self, k: Floats) -> Floats:
        return STANDARD_NORMAL._logsf(self._score(k))

    def _logcdf(self, k: Floats) -> Floats:
        return STANDARD_NORMAL._logcdf(self._score(k))

    def _per_time(self, log_per_score: Floats, t: Floats) -> Floats:
        return np.where(t == 0, -np.inf, log_per_score - np.log(self.sigma * t))

    def _log_density(self, k: Floats) -> Floats:
        return self._per_time(STANDARD_NORMAL._log_density(self._score(k)), k)

    def _loghazard(self, k: Floats) -> Floats:
        return self._per_time(STANDARD_NORMAL._loghazard(self._score(k)), k)

    def _age_at(self, cumhazard: Floats) -> Floats:
        return self.scale * np.exp(-self.sigma * ndtri_exp(-cumhazard))

    def _mean(self) -> Floats:
        return self.scale * np.exp(self.sigma**2 / 2)

    def _var(self) -> Floats:
        return self._mean() ** 2 * np.expm1(self.sigma**2)

    def _shape(self) -> Shape:
        return "upside-down"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        score = -ndtri_exp(-summary.cumhazard_at(0.5))
        sigma = (
            np.exp(STANDARD_NORMAL._loghazard(score)) / summary.cumhazard_at(0.5) / summary.shape
        )
        return {"scale": summary.quantile(0.5) * np.exp(-sigma * score), "sigma": sigma}


class TruncatedNormal(CumulativeHazardLaw, ContinuousLaw):
    """The normal law cut at 0: sf(t) = Phi((mu - t) / sigma) / Phi(mu / sigma).

    Hazard: increasing.
    """

    mu: Floats = parameter(unit=lambda sigma: sigma)
    sigma: Floats = parameter(above=0)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        # What lies 40 deviations further left adds nothing, and would cost the end its digits.
        start = np.maximum(age, np.minimum(self.mu, age + span) - 40 * self.sigma)
        span = np.where(start > age, age + span - start, span)
        return STANDARD_NORMAL._log_cumhazard_over(
            (start - self.mu) / self.sigma, span / self.sigma
        )

    def _loghazard(self, k: Floats) -> Floats:
        return STANDARD_NORMAL._loghazard((k - self.mu) / self.sigma) - np.log(self.sigma)

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        scale, shape = summary.scale, summary.shape
        return {"mu": scale * max(1 - 1 / shape, 0), "sigma": scale / shape}

    def _simpler(self) -> list[Law]:
        return [Exponential()]


class Burr(CumulativeHazardLaw, ContinuousLaw):
    """The Burr law of type XII: sf(t) = (1 + (t / scale)^shape)^-tail.

    Hazard: upside-down if shape > 1, else decreasing.
    """

    scale: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)
    tail: Floats = parameter(above=0)

    def _log_base(self, t: Floats) -> Floats:
        return log1pexp(self.shape * np.log(t / self.scale))

    def _logsf(self, k: Floats) -> Floats:
        return -self.tail * self._log_base(k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        growth = log_power_difference(age, span, self.scale, self.shape) - self._log_base(age)
        return np.log(self.tail) + log_log1pexp(growth)

    def _loghazard(self, k: Floats) -> Floats:
        rising = log_power(k / self.scale, self.shape - 1)
        return np.log(self.tail * self.shape / self.scale) + rising - self._log_base(k)

    def _age_at(self, cumhazard: Floats) -> Floats:
        x = cumhazard / self.tail
        return self.scale * np.exp((x + log1mexp(-x)) / self.shape)

    def _mean(self) -> Floats:
        spare = self.tail - 1 / self.shape
        mean = self.scale * self.tail * np.exp(betaln(spare, 1 + 1 / self.shape))
        return np.where(spare > 0, mean, np.inf)

    def _shape(self) -> Shape:
        return "upside-down" if self.shape > 1 else "decreasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return self._start(summary, summary.shape * np.array([1.2, 3]), np.array([2, 0.2]))

    @staticmethod
    def _start(summary: EmpiricalSummary, shape: Floats, tail: Floats) -> Starts:
        scale = summary.quantile(0.5) * np.expm1(summary.cumhazard_at(0.5) / tail) ** (-1 / shape)
        return {"scale": scale, "shape": shape, "tail": tail}

    def _simpler(self) -> list[Law]:
        return [Exponential(), Weibull(), Pareto(), LogLogistic()]


class Pareto(Reparametrised, ContinuousLaw):
    """The Pareto law of type II: sf(t) = (1 + t / scale)^-shape.

    Hazard: decreasing.
    """

    scale: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)

    def _equivalent(self) -> Law:
        return Burr._unchecked(scale=self.scale, shape=np.float64(1), tail=self.shape)

    def _mrl(self, k: Floats) -> Floats:
        return np.where(self.shape > 1, (self.scale + k) / (self.shape - 1), np.inf)

    def _residual_law(self, age: float) -> Law:
        return Pareto(self.scale + age, self.shape)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        tail = summary.cumhazard_at(0.5) * np.array([3, 0.4])
        return {"scale": Burr._start(summary, 1.0, tail)["scale"], "shape": tail}

    def _simpler(self) -> list[Law]:
        return [Exponential()]


class LogLogistic(Reparametrised, ContinuousLaw):
    """The log-logistic law: sf(t) = 1 / (1 + (t / scale)^shape).

    Hazard: upside-down if shape > 1, else decreasing.
    """

    scale: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)

    def _equivalent(self) -> Law:
        return Burr._unchecked(scale=self.scale, shape=self.shape, tail=np.float64(1))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return Burr._start(summary, summary.shape * (1 + summary.failed[-1] / 2), 1.0)


class InverseWeibull(ContinuousLaw):
    """The inverse Weibull law: cdf(t) = exp(-(scale / t)^shape).

    Hazard: upside-down.
    """

    scale: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)

    def _exponent(self, t: Floats) -> Floats:
        return self.shape * np.log(self.scale / t)

    def _logsf(self, k: Floats) -> Floats:
        return log_chance(self._exponent(k))

    def _logcdf(self, k: Floats) -> Floats:
        return -np.exp(self._exponent(k))

    def _loghazard(self, k: Floats) -> Floats:
        x = self._exponent(k)
        return np.where(k == 0, -np.inf, np.log(self.shape / k) + (x - log_chance(x)) - np.exp(x))

    def _age_at(self, cumhazard: Floats) -> Floats:
        return self.scale * (-log1mexp(-cumhazard)) ** (-1 / self.shape)

    def _mean(self) -> Floats:
        return np.where(self.shape > 1, self.scale * gamma(1 - 1 / self.shape), np.inf)

    def _shape(self) -> Shape:
        return "upside-down"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        level = -log1mexp(-summary.cumhazard_at(0.5))
        shape = summary.shape / (0.7 + level)
        return {"scale": summary.quantile(0.5) * level ** (1 / shape), "shape": shape}
