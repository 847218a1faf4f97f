"""Lagrangian laws: the total size of a branching process that is sure to die out.

They share one mass: a weight times the binomial chance of x successes
and seed + (s - 1) x failures. At theta = 1 / s a law has a power tail and no mean.
"""

from abc import abstractmethod
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import DiscreteLaw, Reparametrised
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import replaced
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import is_unknown, parameter
from lifetick.laws.families.counting import given_or, mean_count
from lifetick.laws.families.geometric import Geometric
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log1pmx
from lifetick.numerics.special.saddle_point import (
    NEXT_TO_NOTHING,
    deviance,
    log_binomial_mass,
    log_binomial_peak,
    product_less,
)

_MOST_STEPS = 60


def critical(s: Floats) -> Floats:
    return 1 / np.maximum(s, 1)


def refuse_certainty(law: Any) -> None:
    if not is_unknown(law.theta) and np.any(law.theta >= 1):
        raise ParameterError(
            f"{type(law).__name__}: theta={np.max(law.theta):.15g} is outside its domain. Give a "
            "value below 1 and at most 1 / s, or leave it out to have it estimated."
        )


def starting_s(law: Any, share: Floats = 0.01) -> Floats:
    """The given s, or one this share of the way from 1 to its limit of 1 / theta."""
    return given_or(law.s, 1 + share * (1 / given_or(law.theta, 0.02) - 1))


def _drop_for_each_seed(theta: Floats, s: Floats, margin: Floats, rate: Floats) -> Floats:
    """The w with 1 - exp(-w) = theta (1 - exp(-rate - s w)), given the margin 1 - s theta.

    By Lagrange's equation, the successes have the generating function exp(-seed w) at exp(-rate).
    Newton's method comes down to w from above, on terms that do not cancel at a margin of 0.
    """
    w = np.fmin(-np.log1p(-theta), theta * rate / margin)
    w = np.where(rate < 0.01 * (1 - theta), np.fmin(w, 2 * np.sqrt(rate / (1 - theta)) / s), w)
    for _ in range(_MOST_STEPS):
        fall = np.expm1(-rate - s * w)
        near = margin * w - theta * rate + log1pmx(theta * fall) - theta * log1pmx(fall)
        excess = np.where(fall > -0.5, near, w + np.log1p(theta * fall))
        slope = (margin - (s - 1) * theta * fall) / (1 + theta * fall)
        step = np.where(excess == 0, 0.0, excess / slope)
        w = w - step
        if not np.any(np.abs(step) > 1e-9 * w):
            break
    return w


class Branching(MassLaw, base=True):
    """Base of the laws whose mass is a weighted binomial chance."""

    theta: Floats = parameter(above=0, at_most=critical)
    s: Floats = parameter(at_least=1)

    _check = refuse_certainty

    @abstractmethod
    def _seed(self) -> Floats: ...

    def _successes(self, k: Floats) -> Floats:
        return k - self._support()[0]

    def _log_weight(self, x: Floats) -> Floats:
        return -np.log1p(self.s * x / self._seed())

    def _margin(self) -> Floats:
        """1 - s theta, which is 0 at the float nearest to 1 / s."""
        return np.where(self.theta == 1 / self.s, 0.0, -product_less(self.s, self.theta, 1.0))

    def _trials(self, x: Floats) -> tuple[Floats, Floats]:
        """The failures that go with x successes, and the mean number of successes less x."""
        excess = -product_less(self._margin(), x, self._seed() * self.theta)
        return np.maximum(self._seed() + (self.s - 1) * x, NEXT_TO_NOTHING), excess

    def _logpmf(self, k: Floats) -> Floats:
        x = self._successes(k)
        failures, excess = self._trials(x)
        return self._log_weight(x) + log_binomial_mass(x, failures, self.theta, excess)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        first = self._logpmf(k)
        far = (first < -50) & (self._trials(self._successes(k))[1] < 0)
        ratio = self._logpmf(k + steps) - first
        return recompute_where(self, ratio, far, Branching._far_ratio, k, steps)

    def _far_ratio(self, k: Floats, steps: Floats) -> Floats:
        """The change in the deviance, regrouped so that no two large terms are subtracted."""
        x = self._successes(k)
        seed = self._seed()
        y = x + steps
        (f, _), (g, excess) = self._trials(x), self._trials(y)
        slope = deviance(y, (y + g) * self.theta, excess) / y - excess / y * seed / g
        slope = slope + deviance(g, (y + g) * (1 - self.theta), -excess) / y * (1 - seed / g)
        shrink = (x + f) / (y + g)
        drift = seed * (steps / (y + g))
        remainder = deviance(x, y * shrink, drift) + deviance(f, g * shrink, -drift)
        peaks = log_binomial_peak(y, g) - log_binomial_peak(x, f)
        return self._log_weight(y) - self._log_weight(x) + peaks + remainder - steps * slope

    def _mean(self) -> Floats:
        return self._support()[0] + self._seed() * self.theta / self._margin()

    def _var(self) -> Floats:
        return self._seed() * self.theta * (1 - self.theta) / self._margin() ** 3

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        """The drop of the generating function, in closed form.

        Weighting by exp(-s k) gives a law of the same family, with a smaller theta.
        """
        if type(self)._log_weight is not Branching._log_weight:
            return super()._pgf_drop(s, more)
        theta = self.theta
        margin = self._margin()
        tilt = s + (self.s - 1) * _drop_for_each_seed(theta, self.s, margin, s)
        theta, margin = theta * np.exp(-tilt), margin - self.s * theta * np.expm1(-tilt)
        return self._seed() * _drop_for_each_seed(theta, self.s, margin, more)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return self._matched(summary, s=starting_s(self, np.array([0.01, 0.2])))

    def _matched(self, summary: EmpiricalSummary, **others: Floats) -> Starts:
        """These values, and the theta that gives about the right mean with them."""
        law = replaced(self, **others)
        successes = np.maximum(mean_count(summary) - law._support()[0], 0.05)
        return others | {"theta": successes / (law._seed() + law.s * successes)}


def seed_of(law: Branching) -> Floats:
    """The failures that go with no successes."""
    return law._seed()


class Consul(Branching):
    """The Consul law: pmf(k) = C(s k, k - 1) theta^(k - 1) (1 - theta)^(s k - k + 1) / k.

    Hazard: decreasing if s > 1, constant if s = 1.
    """

    def _seed(self) -> Floats:
        return self.s

    def _shape(self) -> Shape:
        return "decreasing" if self.s > 1 else "constant"

    def _simpler(self) -> list[Law]:
        return [Geometric()] if is_unknown(self.s) else []


class Geeta(Branching):
    """The Geeta law: pmf(k) = C(s k - 2, k - 1) theta^(k - 1) (1 - theta)^(s k - k) / k.

    Hazard: decreasing.
    """

    theta: Floats = parameter(above=0, at_most=critical)
    s: Floats = parameter(above=1)

    def _seed(self) -> Floats:
        return self.s - 1

    def _shape(self) -> Shape:
        return "decreasing"

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        named = (order, by) == (1, 0) and type(self) is Geeta
        return SizeBiasedGeeta(self.theta, self.s) if named else None


class SizeBiasedGeeta(Geeta):
    """The size-biased Geeta law: a mass proportional to k times that of the Geeta law.

    Hazard: decreasing.
    """

    theta: Floats = parameter(above=0, below=critical)
    s: Floats = parameter(above=1)

    def _log_weight(self, x: Floats) -> Floats:
        return super()._log_weight(x) + np.log1p(x) - np.log1p(self._spread() * self._margin())

    def _spread(self) -> Floats:
        return self._seed() * self.theta / self._margin() ** 2

    def _mean(self) -> Floats:
        return (1 - self.theta) / self._margin() + self._spread()

    def _var(self) -> Floats:
        return 2 * (1 - self.theta) * self._spread() / self._margin() ** 2


class _Sum(Branching):
    """The sum of n lives, which starts at n."""

    _origin = None

    n: Floats = parameter(at_least=1, integer=True)

    def _support(self) -> tuple[Floats, Floats]:
        return self.n, np.inf

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        n = given_or(self.n, np.ceil(summary.ages[0] * np.array([1, 0.9, 0.7, 0.4, 1e-9])))
        return self._matched(summary, s=starting_s(self), n=n)


class DeltaBinomial(_Sum):
    """The delta-binomial law: the sum of n lives from the Consul law, from k = n.

    Hazard: as the Consul law if n = 1; for larger n it need not be monotone.
    """

    def _seed(self) -> Floats:
        return self.s * self.n


class GeetaN(_Sum):
    """The Geeta-n law: the sum of n lives from the Geeta law, from k = n.

    Hazard: as the Geeta law if n = 1; for larger n it need not be monotone.
    """

    theta: Floats = parameter(above=0, at_most=critical)
    s: Floats = parameter(above=1)
    n: Floats = parameter(at_least=1, integer=True)

    def _seed(self) -> Floats:
        return (self.s - 1) * self.n


class Haight(GeetaN):
    """The Haight law: the Geeta-n law with s = 2.

    Hazard: decreasing if n = 1; for larger n it need not be monotone.
    """

    _same_as = "GeetaN"

    theta: Floats = parameter(above=0, at_most=0.5)
    s = 2.0
    n: Floats = parameter(at_least=1, integer=True)


class LostGames(Reparametrised, DiscreteLaw):
    """The lost games law: pmf(k) = a C(2k - a, k) theta^(k - a) (1 - theta)^k / (2k - a).

    It counts the games lost by a gambler who starts with a coins and is ruined. It is the Haight
    law with n = a.

    Hazard: decreasing if a = 1; for larger a it need not be monotone.
    """

    _origin = None
    _same_as = "GeetaN"

    theta: Floats = parameter(above=0, at_most=0.5)
    a: Floats = parameter(at_least=1, integer=True)

    def _equivalent(self) -> Law:
        return Haight._unchecked(theta=self.theta, n=self.a)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        starts = self._equivalent()._starts(summary)
        return {"theta": starts["theta"], "a": starts["n"]}
