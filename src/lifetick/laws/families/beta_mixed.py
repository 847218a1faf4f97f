"""Laws whose chance of failure differs from unit to unit by a beta law."""

import numpy as np

from lifetick.laws.core.bases import CumulativeHazardLaw, DiscreteLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import is_unknown, parameter
from lifetick.laws.families.counting import Binomial, given_or, mean_count
from lifetick.laws.families.geometric import Geometric, NegativeBinomial
from lifetick.laws.families.urns import BetaGeometric
from lifetick.laws.families.weibull import DiscreteWeibull
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import log_rising_ratio
from lifetick.numerics.special.logspace import log_add
from lifetick.numerics.special.powers import log_power_difference
from lifetick.numerics.special.saddle_point import log_binomial_mass, log_binomial_peak

_LOG_HUGE = 300.0  # from here up, a ratio of gamma functions is a plain power


class BetaDiscreteWeibull(CumulativeHazardLaw, DiscreteLaw, reserved=False):
    """The beta-discrete-Weibull law: sf(k) = B(alpha, beta + k^shape) / B(alpha, beta).

    Each unit has sf(k) = (1 - p)^(k^shape), with its own p from a Beta(alpha, beta) law.

    Hazard: decreasing if shape <= 1; otherwise it may rise first.
    """

    alpha: Floats = parameter(above=0)
    beta: Floats = parameter(above=0)
    shape: Floats = parameter(above=0)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """The beta-geometric log cumulative hazard at the ages k^shape, which may overflow."""
        reached = log_add(np.log(self.beta), self.shape * np.log(age))
        shrink = np.maximum(reached - _LOG_HUGE, 0)
        steps = log_power_difference(age, span, 1.0, self.shape) - shrink
        beyond = np.maximum(steps - 2 * _LOG_HUGE, 0)
        within = log_rising_ratio(np.exp(reached - shrink), self.alpha, np.exp(steps - beyond))
        return np.log(within + self.alpha * beyond)

    def _mrl(self, k: Floats) -> Floats:
        return np.where(self.alpha * self.shape > 1, super()._mrl(k), np.inf)

    def _var(self) -> Floats:
        return np.where(self.alpha * self.shape > 2, super()._var(), np.inf)

    def _shape(self) -> Shape | None:
        return "decreasing" if self.shape <= 1 else None

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        shape = given_or(self.shape, summary.shape * np.array([1.1, 1.6, 3]))
        odds = np.array([0.5, 4, 50])
        alpha = summary.cumhazard_at(0.6) / np.log1p(odds)
        beta = summary.quantile(0.6) ** shape
        return {"alpha": alpha, "beta": beta / odds, "shape": shape}

    def _simpler(self) -> list[Law]:
        return [Geometric(), DiscreteWeibull(), BetaGeometric()]


class BetaBinomial(MassLaw, reserved=False):
    """The beta-binomial law: pmf(k) = C(n, k) B(alpha + k, beta + n - k) / B(alpha, beta), from 0.

    Hazard: increasing if alpha >= 1; otherwise it may fall first.
    """

    _origin = 0
    _ends_with = ("n",)

    n: Floats = parameter(at_least=1, integer=True)
    alpha: Floats = parameter(above=0)
    beta: Floats = parameter(above=0)

    def _support(self) -> tuple[Floats, Floats]:
        return 0.0, self.n

    def _logpmf(self, k: Floats) -> Floats:
        """Likelihood times prior over posterior, at the posterior mean, where none is extreme."""
        n = self.n
        total = self.alpha + self.beta
        turned = self.alpha + k > self.beta + n - k  # so that 1 - p keeps its digits
        a, b = np.where(turned, self.beta, self.alpha), np.where(turned, self.alpha, self.beta)
        k = np.where(turned, n - k, k)
        p = (a + k) / (total + n)
        excess = ((n - k) * a - k * b) / (total + n)
        joint = log_binomial_mass(k, n - k, p, excess) + log_binomial_mass(a, b, p, -excess)
        widths = np.log1p(n / total) - np.log1p(k / a) - np.log1p((n - k) / b)
        return joint - log_binomial_peak(a + k, b + (n - k)) + widths

    def _mean(self) -> Floats:
        return self.n * self.alpha / (self.alpha + self.beta)

    def _var(self) -> Floats:
        total = self.alpha + self.beta
        return self._mean() * self.beta / total * (total + self.n) / (total + 1)

    def _shape(self) -> Shape | None:
        return "increasing" if self.alpha >= 1 else None

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        n = given_or(self.n, np.ceil(max(summary.oldest, 1) * np.array([1, 1.2, 2, 10])))
        share = np.minimum(mean_count(summary) / n, 0.95)
        return {"n": n, "alpha": 2.0, "beta": 2 * (1 - share) / share}

    def _simpler(self) -> list[Law]:
        if is_unknown(self.n):
            return [Binomial(), NegativeBinomial().shift(-1)]
        return [Binomial(self.n)]
