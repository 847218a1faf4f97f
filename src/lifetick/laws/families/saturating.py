"""Discrete laws whose hazard rises to a ceiling."""

from typing import Any

import numpy as np

from lifetick.laws.core.bases import CumulativeHazardLaw, DiscreteLaw, HazardLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import replaced
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, parameter
from lifetick.laws.core.parametrization import Choose, Fields, Parametrization
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import DiscreteWeibull3
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log1mexp, log_log1pexp


class _TimeScale(Parametrization):
    """Searches for the `scale` in place of w, since it keeps its digits where w rounds to 1."""

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        if law.w is not None or law.scale is not None:
            return super().filled(law, choose, prefix)
        scale = choose(prefix + "scale", POSITIVE)
        state = super().filled(replaced(law, scale=scale), choose, prefix)
        return state | {"w": np.exp(-1 / scale)}

    def searched(self, law: Any) -> dict[str, Floats]:
        return {"scale": -1 / law._log_w()}

    def canonical(self, law: Any, template: Any) -> Fields:
        both = law.w is not None and law.scale is not None
        return {"scale" if 0.002 < law.scale < 1e7 else "w": None} if both else {}


class Soler(HazardLaw):
    """Soler's law, the s distribution: hazard(k) = p (1 - w^k).

    Where w would round to 1, give `scale` in its place: w = exp(-1 / scale).

    Hazard: increasing; it tends to p.
    """

    _parametrization = _TimeScale()

    p: Floats = parameter(above=0, at_most=1)
    w: Floats = parameter(above=0, below=1)
    scale: Floats = parameter(above=0, instead_of="w")

    def _log_w(self) -> Floats:
        return np.log(self.w) if self.scale is None else -1 / self.scale

    def _loghazard(self, k: Floats) -> Floats:
        return np.log(self.p) + log1mexp(k * self._log_w())

    def _log_second_rate(self, k: Floats) -> Floats:
        hazard = -self.p * np.expm1(k * self._log_w())
        if np.all(hazard < 0.9):
            return np.log(-np.log1p(-hazard))
        spared = np.logaddexp(np.log1p(-self.p), np.log(self.p) + k * self._log_w())
        return np.log(-np.where(hazard < 0.5, np.log1p(-hazard), spared))

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        age = summary.quantile(0.5)
        scale = np.array([age, max(age / 10, 1), 0.7])
        p = summary.rate / -np.expm1(-age / scale)
        return {"p": p, "w": np.exp(-1 / scale), "scale": scale}

    def _simpler(self) -> list[Law]:
        return [Geometric(), DiscreteWeibull3(shape=1)]


class DiscreteLogistic(CumulativeHazardLaw, DiscreteLaw):
    """The truncated logistic law: sf(k) = (1 + exp(-c / d)) / (1 + exp((k - c) / d)).

    Hazard: increasing; it tends to 1 - exp(-1 / d).
    """

    c: Floats = parameter(unit=lambda d: d)
    d: Floats = parameter(above=0)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        # The cumulative hazard is log(1 + expm1(span / d) / (1 + exp((c - age) / d))).
        lead = np.where(self.c > age, age + span - self.c, span) / self.d
        rest = log1mexp(-span / self.d) - np.log1p(np.exp(-np.abs(self.c - age) / self.d))
        return log_log1pexp(lead + rest)

    def _shape(self) -> Shape:
        return "increasing"

    def _residual_law(self, age: float) -> Law:
        return DiscreteLogistic(self.c - age, self.d)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        age = summary.quantile(0.6)
        d = age / max(summary.shape, 1) / np.array([1.3, summary.cumhazard_at(0.6)])
        c = age - d[0] * np.log(np.expm1(summary.cumhazard_at(0.6)))
        return {"c": np.array([c, 0]), "d": d}

    def _simpler(self) -> list[Law]:
        return [Geometric()]
