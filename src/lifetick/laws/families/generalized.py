"""The Lagrangian generalisations of the logarithmic, negative binomial and Poisson laws."""

from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import DiscreteLaw, Reparametrised
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import Domain, is_unknown, parameter
from lifetick.laws.core.parametrization import Choose, Fields, Parametrization
from lifetick.laws.families.counting import Binomial, Logarithmic, Poisson, given_or, mean_count
from lifetick.laws.families.geometric import NegativeBinomial
from lifetick.laws.families.lagrangian import Branching, critical, refuse_certainty, starting_s
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.saddle_point import deviance, log_poisson_peak, product_less


class GeneralizedLogSeries(Branching):
    """The generalised log-series law: pmf(k) = C(s k, k) theta^k (1 - theta)^(s k - k) / (s k L).

    Here L = -log(1 - theta). It is the logarithmic law at s = 1.

    Hazard: decreasing.
    """

    def _seed(self) -> Floats:
        return 0.0

    def _successes(self, k: Floats) -> Floats:
        return k

    def _log_weight(self, x: Floats) -> Floats:
        return -np.log(self.s * x * -np.log1p(-self.theta))

    def _logpmf(self, k: Floats) -> Floats:
        first = Logarithmic._unchecked(c=self.theta)._logpmf(1.0)
        return np.where(k == 1, first + (self.s - 1) * np.log1p(-self.theta), super()._logpmf(k))

    def _mean(self) -> Floats:
        return self.theta / self._margin() / -np.log1p(-self.theta)

    def _var(self) -> Floats:
        return MassLaw._var(self)

    def _simpler(self) -> list[Law]:
        return [Logarithmic()] if is_unknown(self.s) else []

    def _matched(self, summary: EmpiricalSummary, **others: Floats) -> Starts:
        return others | {"theta": (1 - 1 / (summary.mean + 0.05)) / others["s"]}


class _FromZero(Branching):
    n: Floats = parameter(above=0)

    def _support(self) -> tuple[Floats, Floats]:
        return 0.0, np.inf

    def _seed(self) -> Floats:
        return self.n


class _FromOne(Parametrization):
    """Keeps the search to s >= 1."""

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        def from_one(key: str, domain: Domain) -> Floats:
            return choose(key, domain._replace(low=1.0) if domain.low_closed else domain)

        return super().filled(law, from_one, prefix)


class GeneralizedNegativeBinomial(Reparametrised, DiscreteLaw):
    """The generalised negative binomial law: pmf(k) = n / m C(m, k) theta^k (1 - theta)^(m - k).

    Here m = n + s k, from k = 0. It is the negative binomial law at s = 1, and the binomial at
    s = 0. No law lies between those, and a fit searches s >= 1.

    Hazard: any of increasing, decreasing and upside-down.
    """

    _origin = 0
    _parametrization = _FromOne()

    theta: Floats = parameter(above=0, at_most=critical)
    s: Floats = parameter(at_least=0)
    n: Floats = parameter(above=0)

    def _check(self) -> None:
        refuse_certainty(self)
        if is_unknown(self.s) or np.all(self.s >= 1):
            return
        if np.any(self.s != 0) or is_unknown(self.n) or np.any(self.n % 1):
            raise ParameterError(
                f"GeneralizedNegativeBinomial: s={np.min(self.s):.15g} gives no law here. "
                "Give s >= 1, or s = 0 with a whole n."
            )

    def _equivalent(self) -> Law:
        if np.all(self.s == 0):
            return Binomial._unchecked(n=self.n, p=self.theta)
        return _FromZero._unchecked(theta=self.theta, s=self.s, n=self.n)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        mean = mean_count(summary)
        s = starting_s(self)
        n = given_or(self.n, mean * np.array([0.5, 10]))
        return {"theta": mean / (n + s * mean), "s": s, "n": n}

    def _simpler(self) -> list[Law]:
        return [Poisson(), NegativeBinomial().shift(-1), GeneralizedPoisson()]


class GeneralizedPoisson(MassLaw):
    """The generalised Poisson law: pmf(k) = theta m^(k - 1) exp(-m) / k!, with m = theta + lam k.

    It starts at k = 0, and is the Poisson law at lam = 0.

    Hazard: any of increasing, decreasing and upside-down.
    """

    _origin = 0

    theta: Floats = parameter(above=0)
    lam: Floats = parameter(at_least=0, at_most=1)

    def _support(self) -> tuple[Floats, Floats]:
        return 0.0, np.inf

    def _excess(self, k: Floats) -> Floats:
        return -product_less(1 - self.lam, k, self.theta)

    def _log_peak(self, k: Floats) -> Floats:
        return log_poisson_peak(k) - np.log1p(self.lam * k / self.theta)

    def _logpmf(self, k: Floats) -> Floats:
        distance = deviance(k, self.theta + self.lam * k, self._excess(k))
        return np.where(k == 0, -self.theta, self._log_peak(k) - distance)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        y = k + steps
        mean = self.theta + self.lam * y
        excess = self._excess(y)
        slope = (deviance(y, mean, excess) - excess * (self.theta / mean)) / y
        scaled = (self.theta + self.lam * k) * (y / mean)
        remainder = deviance(k, scaled, self.theta * (steps / mean))
        far = self._log_peak(y) - self._log_peak(k) + remainder - steps * slope
        return np.where(self._excess(k) < 0, far, super()._log_mass_ratio(k, steps))

    def _mean(self) -> Floats:
        return self.theta / (1 - self.lam)

    def _var(self) -> Floats:
        return self.theta / (1 - self.lam) ** 3

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        lam = np.array([0.1, 0.8])
        return {"theta": mean_count(summary) * (1 - lam), "lam": lam}

    def _simpler(self) -> list[Law]:
        return [Poisson()]
