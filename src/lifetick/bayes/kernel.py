"""The one form that every law with a known shape has.

With x = k - start, the mass is c(x) t^x (1 - t)^(seed + (s - 1) x) for 0 < t < 1 / s. The negative
binomial has s = 1 and t = 1 - p. In place of t stands z, the log odds of s t, which keeps its
digits at both ends of the range: a predictive law's tail comes from t within 1e-100 of an end.
"""

from typing import Self

import numpy as np
from scipy.special import expit, gammaln

from lifetick.errors import ParameterError, SpecError
from lifetick.laws.core.family import batch_shape, declared_parameters, replaced
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import parameter, setting
from lifetick.laws.core.unknowns import unknowns
from lifetick.laws.families import lagrangian
from lifetick.laws.families.geometric import Geometric, NegativeBinomial
from lifetick.laws.families.lagrangian import Consul, DeltaBinomial, Geeta, GeetaN
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import log_rising
from lifetick.numerics.special.logspace import log1pexp, log1pmx
from lifetick.numerics.special.saddle_point import deviance, log_binomial_peak

FARTHEST = 300.0  # in z; sums over ages must reach exp(2 z)


def open_parameter(law: Law) -> str:
    """The name of the one parameter that `law` leaves to the prior."""
    if not isinstance(law, Geometric | NegativeBinomial | Consul | DeltaBinomial | Geeta | GeetaN):
        raise SpecError(
            f"{law!r} takes no Beta prior. Choose from Geometric, NegativeBinomial, Consul, "
            "DeltaBinomial, Geeta, GeetaN, Haight and SizeBiasedGeeta."
        )
    name = "theta" if "theta" in declared_parameters(law) else "p"
    if unknowns(law) != [name] or batch_shape(law):
        shapes = [f"{other}=2" for other in declared_parameters(law) if other != name]
        example = type(law).__name__ + (f"({', '.join(shapes)})" if shapes else "")
        raise SpecError(
            f"{law!r} must leave out {name}, which has the prior, and give one number for each "
            f"other parameter. Write such as {example}."
        )
    return name


class _Kernel(MassLaw):
    z: Floats = parameter()
    s: float = setting(float)
    seed: float = setting(float)
    start: float = setting(float)
    size_biased: bool = setting(bool)

    def _support(self) -> tuple[Floats, Floats]:
        return np.float64(self.start), np.inf

    def given(self, z: Floats) -> Self:
        return replaced(self, z=z)

    def total_of(self, lives: int) -> Self:
        """The kernel of the sum of so many lives."""
        if self.size_biased and lives > 1:
            raise ParameterError("SizeBiasedGeeta lives have no sum of known form. Give lives=1.")
        return replaced(self, seed=self.seed * lives, start=self.start * lives)

    def log_parameter(self, z: Floats) -> tuple[Floats, Floats]:
        """log t and log(1 - t)."""
        log_t = -log1pexp(-z) - np.log(self.s)
        rest = -log1pexp(z)
        if self.s == 1:
            return log_t, rest
        near_end = np.log((self.s - 1 + np.exp(rest)) / self.s)
        return log_t, np.where(z < 0, np.log1p(-np.exp(log_t)), near_end)

    def tilt(self, z: Floats) -> tuple[Floats, Floats]:
        """Give the slope and level in: log mass at x = `log_coefficient(x)` + x * slope + level."""
        if self.s == 1:
            return -log1pexp(-z), -self.seed * log1pexp(z)
        room = expit(-z)
        extra = self.s - 1
        gain = np.log1p(room / extra)  # of 1 - t over its least value
        near_end = log1pmx(-room) + extra * log1pmx(room / extra)
        slope = np.where(z > 0, near_end, extra * gain - log1pexp(-z))
        if self.size_biased:  # divided by the mean, (1 - t) / (1 - s t)
            return slope, self.seed * gain - log1pexp(z) - self.log_parameter(z)[1]
        return slope, self.seed * gain

    def log_coefficient(self, x: Floats) -> Floats:
        """The log of the part of the mass at x that does not depend on the parameter.

        For s > 1, it is the mass at t = 1 / s, times x + 1 if the law is size-biased.
        """
        s, seed = self.s, self.seed
        if s == 1:
            rising = log_rising(x + 1, seed) - np.log(x + seed) - gammaln(seed)
            return np.zeros(np.shape(x)) if seed == 1 else rising
        others = seed + (s - 1) * x
        mean = x + seed / s
        distance = deviance(x, mean, seed / s) + deviance(others, mean * (s - 1), -seed / s)
        mass = log_binomial_peak(x, others) - distance - np.log1p(s * x / seed)
        mass = np.where(x == 0, -seed * np.log1p(1 / (s - 1)), mass)
        return mass + self.size_biased * np.log1p(x)

    def _logpmf(self, k: Floats) -> Floats:
        slope, level = self.tilt(self.z)
        return self.log_coefficient(k - self.start) + (k - self.start) * slope + level

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        x = k - self.start
        change = self.log_coefficient(x + steps) - self.log_coefficient(x)
        return change + steps * self.tilt(self.z)[0]

    def _logsf(self, k: Floats) -> Floats:
        if self.s == 1 and self.seed == 1:
            return (k - self.start + 1) * self.tilt(self.z)[0]
        return super()._logsf(k)


def kernel_of(law: Law) -> _Kernel:
    """The kernel of a law that `open_parameter` accepts."""
    if isinstance(law, Consul | DeltaBinomial | Geeta | GeetaN):
        s = law.s
        seed = lagrangian.seed_of(law)
    else:
        s = 1
        seed = getattr(law, "r", 1)
    start = float(law._support()[0])
    return _Kernel(0, float(s), float(seed), start, isinstance(law, lagrangian.SizeBiasedGeeta))
