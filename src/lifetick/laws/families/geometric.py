"""The geometric law and the negative binomial."""

import numpy as np
from scipy.special import betainc, betaincc

from lifetick.laws.core.bases import CumulativeHazardLaw, DiscreteLaw, Reparametrised
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.hooks import Shape, monotone
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import ClosedTailLaw, MassLaw
from lifetick.laws.core.parameters import parameter
from lifetick.laws.core.pgf import step_in_z
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import log_rising_ratio
from lifetick.numerics.special.saddle_point import log_binomial_mass


class Geometric(CumulativeHazardLaw, DiscreteLaw):
    """The geometric law: sf(k) = (1 - p)^k.

    Hazard: constant.
    """

    _pgf_keeps_digits = True

    p: Floats = parameter(above=0, at_most=1)

    def _support(self) -> tuple[Floats, Floats]:
        certain = self.p == 1
        return 1.0, np.where(certain, 1.0, np.inf) if np.count_nonzero(certain) else np.inf

    def _logsf(self, k: Floats) -> Floats:
        return k * np.log1p(-self.p)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return np.log(-np.log1p(-self.p) * span) + np.zeros(np.shape(age))

    def _loghazard(self, k: Floats) -> Floats:
        return np.log(self.p) + np.zeros(np.shape(k))

    def _log_density(self, k: Floats) -> Floats:
        return np.log(self.p) + np.where(k == 1, 0.0, (k - 1) * np.log1p(-self.p))

    def _age_at(self, cumhazard: Floats) -> Floats:
        return cumhazard / -np.log1p(-self.p)

    def _mrl(self, k: Floats) -> Floats:
        return 1 / self.p + np.zeros(np.shape(k))

    def _mean(self) -> Floats:
        return 1 / self.p

    def _var(self) -> Floats:
        return (1 - self.p) / self.p**2

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        return [j * (np.log1p(-self.p) - np.log(self.p)) for j in range(1, order + 1)]

    def _residual_var(self, age: Floats) -> Floats:
        return self._var()

    def _pgf(self, z: Floats, by: float) -> Floats:
        return self.p * z ** (1 + by) / (1 - z + self.p * z)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        return np.log1p((1 - self.p) * step_in_z(s, more) / (self.p - (1 - self.p) * np.expm1(-s)))

    def _log_pgf_slope(self, s: Floats) -> Floats:
        return np.log(self.p) - 2 * np.log(self.p - (1 - self.p) * np.expm1(-s))

    def _residual_law(self, age: float) -> Law:
        return self

    def _equilibrium_law(self) -> Law:
        return self

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        if order != 1 or by not in (0, -1):
            return None
        return NegativeBinomial(2, self.p) if np.all(self.p < 1) else self

    def _shape(self) -> Shape:
        return "constant"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return {"p": summary.rate}


class NegativeBinomial(ClosedTailLaw):
    """The shifted negative binomial law: pmf(k) = C(k + r - 2, k - 1) p^r (1 - p)^(k - 1).

    Hazard: increasing if r > 1, decreasing if r < 1; it tends to p.
    """

    _pgf_keeps_digits = True

    r: Floats = parameter(above=0)
    p: Floats = parameter(above=0, below=1)

    def _logpmf(self, k: Floats) -> Floats:
        excess = (k - 1) * self.p - self.r * (1 - self.p)
        return log_binomial_mass(self.r, k - 1, self.p, excess) - np.log1p((k - 1) / self.r)

    def _cdf(self, k: Floats) -> Floats:
        return betainc(self.r, k, self.p)

    def _sf(self, k: Floats) -> Floats:
        return betaincc(self.r, k, self.p)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        coefficients = log_rising_ratio(k - 1 + np.minimum(self.r, 1), np.abs(self.r - 1), steps)
        return np.sign(self.r - 1) * coefficients + steps * np.log1p(-self.p)

    def _mean(self) -> Floats:
        return 1 + self.r * (1 - self.p) / self.p

    def _mrl(self, k: Floats) -> Floats:
        mrl = self._mean() + k * np.expm1(self._loghazard(k + 1) - np.log(self.p))
        cancelled = ~(100 * mrl > k)
        return recompute_where(self, mrl, cancelled, MassLaw._mrl, k)

    def _var(self) -> Floats:
        return self.r * (1 - self.p) / self.p**2

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        return self.r * Geometric._unchecked(p=self.p)._pgf_drop(s, more)

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        return NegativeBinomial(self.r + 1, self.p) if (order, by) == (1, -1) else None

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        mean = rng.gamma(self.r, (1 - self.p) / self.p, shape)
        # NumPy's Poisson sampler stops near 2^63; long before that, the normal law is exact enough.
        huge = np.rint(rng.normal(mean, np.sqrt(mean)))
        return 1 + np.where(mean < 1e14, rng.poisson(np.minimum(mean, 1e14)), huge)

    def _shape(self) -> Shape:
        return monotone(self.r - 1)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        r, scale = summary.gamma
        return {"r": r, "p": r / (r + max(r * scale - 1, 0.1))}

    def _simpler(self) -> list[Law]:
        return [Geometric()]


class EggenbergerPolya(Reparametrised, DiscreteLaw):
    """The Eggenberger-Polya law: negative binomial with r = g / d and p = 1 / (1 + d).

    Hazard: increasing if g > d, decreasing if g < d.
    """

    _same_as = "NegativeBinomial"

    g: Floats = parameter(above=0)
    d: Floats = parameter(above=0)

    def _equivalent(self) -> Law:
        # r follows the rounded p, so that the mean stays 1 + g however small d is.
        p = np.minimum(1 / (1 + self.d), 1 - 2.0**-53)
        return NegativeBinomial._unchecked(r=self.g * p / (1 - p), p=p)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        shape, scale = summary.gamma
        return {"g": max(shape * scale - 1, 0.1), "d": scale}

    def _simpler(self) -> list[Law]:
        return [Geometric()]
