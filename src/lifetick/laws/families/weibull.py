"""The Weibull law, continuous and in its three discrete types."""

from typing import Any, Self

import numpy as np
from scipy.special import gamma

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import (
    ContinuousLaw,
    CumulativeHazardLaw,
    DiscreteLaw,
    HazardLaw,
    Reparametrised,
)
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.components import Component
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import replaced
from lifetick.laws.core.hooks import Shape, monotone
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, is_unknown, parameter
from lifetick.laws.core.parametrization import Choose, Fields, Parametrization
from lifetick.laws.core.unknowns import require_values
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.power_rate import Power, PowerRateLaw
from lifetick.numerics.floats import ArrayLike, Floats, Values, quiet
from lifetick.numerics.special.logspace import log_add, log_ratio, normalised
from lifetick.numerics.special.powers import log_power, log_power_difference
from lifetick.validation import as_floats

_LEAST_C = 1e-250


@quiet
def scale_from_rate(rate: ArrayLike, shape: ArrayLike) -> Floats:
    rates, shapes = as_floats(rate, "rate"), as_floats(shape, "shape")
    scale = rates ** (-1 / shapes)
    if not np.all((rates > 0) & (shapes > 0) & (scale > 1e-300) & (scale < 1e300)):
        raise ParameterError(
            f"rate={rate!s:.40} and shape={shape!s:.40} give no scale that a float can hold. Give "
            "positive values with rate^(-1 / shape) from 1e-300 to 1e300."
        )
    return scale


class _WeibullSurvival(CumulativeHazardLaw):
    scale: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)

    @classmethod
    @quiet
    def from_q(cls, q: ArrayLike, shape: ArrayLike) -> Self:
        """The law with sf(k) = q^(k^shape).

        Parameters
        ----------
        q : float or array
            The chance of outliving the first cycle.
        shape : float or array
            The Weibull shape.

        Returns
        -------
        Law

        Examples
        --------
        >>> print(lt.DiscreteWeibull.from_q(0.9, shape=1.5).sf(3).round(4))
        0.5784
        """
        chance = as_floats(q, "q")
        if not np.all((chance > 0) & (chance < 1)):
            raise ParameterError(f"q={q!r:.80} is not possible. Give 0 < q < 1.")
        return cls.from_rate(-np.log(chance), shape)

    @classmethod
    def from_rate(cls, rate: ArrayLike, shape: ArrayLike) -> Self:
        """The law with sf(k) = exp(-rate k^shape).

        Parameters
        ----------
        rate : float or array
            What papers call lambda.
        shape : float or array
            The Weibull shape.

        Returns
        -------
        Law

        Examples
        --------
        >>> lt.DiscreteWeibull.from_rate(0.25, shape=2)
        DiscreteWeibull(scale=2.0, shape=2.0)
        """
        return cls(scale_from_rate(rate, shape), shape)

    @property
    @quiet
    def rate(self) -> Values:
        """scale^-shape, so that sf(k) = exp(-rate k^shape)."""
        require_values(self)
        return self.scale**-self.shape

    @property
    def q(self) -> Values:
        """sf(1), so that sf(k) = q^(k^shape)."""
        return self.sf(1)

    def _log_cumhazard(self, k: Floats) -> Floats:
        return self.shape * np.log(k / self.scale)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return log_power_difference(age, span, self.scale, self.shape)

    def _log_cycle_mass(self, k: Floats) -> Floats:
        # The general formula in half the operations: most fits spend their time here.
        log_late = self._log_cumhazard(k)
        shrink = self.shape * np.log1p(-1 / k)
        lifted = np.maximum(log_late, -600)  # the mass is proportional to it down there
        chance = -np.expm1(np.exp(lifted) * np.expm1(shrink))
        logs = np.log(chance) + (log_late - lifted) - np.exp(log_late + shrink)
        return recompute_where(self, logs, logs > -0.01, CumulativeHazardLaw._log_cycle_mass, k)

    def _logsf(self, k: Floats) -> Floats:
        return -((k / self.scale) ** self.shape)

    def _age_at(self, cumhazard: Floats) -> Floats:
        return self.scale * cumhazard ** (1 / self.shape)

    def _shape(self) -> Shape:
        return monotone(self.shape - 1)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return {"scale": summary.scale, "shape": summary.shape}


class Weibull(_WeibullSurvival, ContinuousLaw):
    """The Weibull law: sf(t) = exp(-(t / scale)^shape).

    Hazard: increasing if shape > 1, decreasing if shape < 1.
    """

    def _loghazard(self, k: Floats) -> Floats:
        return np.log(self.shape / self.scale) + log_power(k / self.scale, self.shape - 1)

    def _mean(self) -> Floats:
        return self.scale * gamma(1 + 1 / self.shape)

    def _simpler(self) -> list[Law]:
        return [Exponential()]


class Exponential(Reparametrised, ContinuousLaw):
    """The exponential law: sf(t) = exp(-t / scale).

    Hazard: constant.
    """

    scale: Floats = parameter(above=0)

    def _equivalent(self) -> Law:
        return Weibull._unchecked(scale=self.scale, shape=np.float64(1))

    def _mrl(self, k: Floats) -> Floats:
        return self.scale + np.zeros(np.shape(k))

    def _var(self) -> Floats:
        return self.scale**2

    def _residual_law(self, age: float) -> Law:
        return self

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return {"scale": summary.mean}


class Rayleigh(Reparametrised, ContinuousLaw):
    """The Rayleigh law: sf(t) = exp(-(t / scale)^2 / 2).

    Hazard: increasing.
    """

    scale: Floats = parameter(above=0)

    def _equivalent(self) -> Law:
        return Weibull._unchecked(scale=self.scale * np.sqrt(2), shape=np.float64(2))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return {"scale": summary.oldest / np.sqrt(2 * summary.cumhazard[-1])}


class DiscreteWeibull(_WeibullSurvival, DiscreteLaw):
    """The discrete Weibull law: sf(k) = exp(-(k / scale)^shape), known as type I.

    Hazard: increasing if shape > 1, decreasing if shape < 1.
    """

    def _log_density(self, k: Floats) -> Floats:
        return self._log_cycle_mass(k)

    def _simpler(self) -> list[Law]:
        return [Geometric()]


class DiscreteWeibull2(HazardLaw):
    """The discrete Weibull law of type II: hazard(k) = (k / m)^(shape - 1) up to age m.

    Hazard: increasing.
    """

    _ends_with = ("m",)

    m: Floats = parameter(at_least=1, integer=True)
    shape: Floats = parameter(above=1)

    def _support(self) -> tuple[Floats, Floats]:
        return 1.0, self.m

    def _loghazard(self, k: Floats) -> Floats:
        return (self.shape - 1) * log_ratio(k, self.m)

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        m = (summary.oldest + 1) * np.array([1, 1.5, 4, 30, 1e3, 1e6, 1e10])
        return {"m": m, "shape": 1 + np.log1p(summary.spread) / np.log(m / summary.quantile(0.5))}

    def _simpler(self) -> list[Law]:
        return [Geometric()]


class _CharacteristicAge(Parametrization):
    """Searches for a `reach` in place of c, with c = reach^-(shape + 2).

    Unlike c it is nearly an age when the shape is large, and unlike `scale` it has a meaning at
    shape 0.
    """

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        if law.c is not None or law.scale is not None:
            return super().filled(law, choose, prefix)
        state = super().filled(replaced(law, c=1.0), choose, prefix)
        log_c = -(state["shape"] + 2) * np.log(choose(prefix + "reach", POSITIVE))
        return state | {"c": np.exp(log_c), "scale": np.exp(-log_c / state["shape"])}

    def searched(self, law: Any) -> dict[str, Floats]:
        return {"reach": np.exp(-law._log_second_rate(1.0) / (law.shape + 2))}

    def canonical(self, law: Any, template: Any) -> Fields:
        both = law.c is not None and law.scale is not None
        return {"c" if law.c < _LEAST_C else "scale": None} if both else {}


class DiscreteWeibull3(PowerRateLaw):
    """The discrete Weibull law of type III: hazard(k) = 1 - exp(-c k^shape).

    Where c would underflow, give `scale` in its place: c = scale^-shape.

    Hazard: increasing if shape > 0, decreasing if shape < 0.
    """

    _parametrization = _CharacteristicAge()

    c: Floats = parameter(above=0)
    shape: Floats = parameter(at_least=-1)
    scale: Floats = parameter(above=0, instead_of="c")

    def _powers(self) -> list[Power]:
        if self.c is None:
            return [Power(0.0, self.scale, self.shape)]
        if self.scale is None or not np.any(lost := self.c < _LEAST_C):
            return [Power(np.log(self.c), 1.0, self.shape)]
        level, unit = np.where(lost, 0.0, np.log(self.c)), np.where(lost, self.scale, 1.0)
        return [Power(level, unit, self.shape)]

    def _shape(self) -> Shape:
        return monotone(self.shape)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        shape = summary.shape - 1 if is_unknown(self.shape) else self.shape
        age = summary.quantile(0.6)
        power = max(shape + 1, 0.05)
        log_c = np.log(summary.cumhazard_at(0.6) * power) - power * np.log(age + 0.5)
        return {"c": np.exp(log_c), "shape": shape, "reach": np.exp(-log_c / (shape + 2))}

    def _simpler(self) -> list[Law]:
        return [Geometric()]


class GeometricWeibull(CumulativeHazardLaw, DiscreteLaw):
    """The geometric-Weibull law: sf(k) = exp(-rate k - (rate max(k - tau, 0))^shape).

    Hazard: flat up to tau; then it rises if shape > 1, and jumps and decays if shape < 1.
    """

    rate: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)
    tau: Floats = parameter(at_least=1, integer=True)

    def _logsf(self, k: Floats) -> Floats:
        return -self.rate * k - (self.rate * np.maximum(k - self.tau, 0)) ** self.shape

    def _components(self) -> list[Component]:
        return [Component(self, self._responsibilities)]

    def _responsibilities(self, lower: Floats, upper: Floats) -> list[Floats]:
        steady, wear = normalised(self._log_risks_over(lower, upper - lower))
        # Below shape 1, tau can put a spike on one failure: the jump is a component of its own.
        jump = (self.shape < 1) & (lower == self.tau) & (upper == self.tau + 1)
        if not np.any(jump):
            return [steady, wear]
        return [steady, np.where(jump, wear, -np.inf), np.where(jump, -np.inf, wear)]

    def _log_risks_over(self, age: Floats, span: Floats) -> list[Floats]:
        worn = span - np.maximum(self.tau - age, 0)
        wear = log_power_difference(np.maximum(age - self.tau, 0), worn, 1 / self.rate, self.shape)
        return [np.log(self.rate * span), np.where(worn <= 0, -np.inf, wear)]

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return log_add(*self._log_risks_over(age, span))

    def _shape(self) -> Shape:
        return "increasing" if self.shape >= 1 else "upside-down"

    def _turning_point(self) -> float | None:
        return None if self.shape >= 1 else float(self.tau + 1)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        # Every failure is a cusp of the likelihood in tau, so many are tried.
        cusps = summary.ages if summary.ages.size <= 24 else summary.quantile(np.linspace(0, 1, 14))
        tau = np.unique([1, *(cusps - 1), summary.ages[0] // 2, summary.oldest])
        shape = np.append(np.full(tau.size, 1.5), np.full(tau[:3].size, 0.5))
        return {"rate": 0.7 * summary.rate, "shape": shape, "tau": np.append(tau, tau[:3])}

    def _simpler(self) -> list[Law]:
        return [Geometric()]
