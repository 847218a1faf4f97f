"""A population in which some units never fail."""

import numpy as np

from lifetick.laws.combinators.composite import first_start, stacked
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core import bounded
from lifetick.laws.core.bases import Reparametrised
from lifetick.laws.core.components import Component
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import part
from lifetick.laws.core.law import Inner, Law
from lifetick.laws.core.parameters import parameter
from lifetick.numerics.floats import Floats


class _Cured(Law):
    """The law of a unit that never fails, of the same kind as `like`."""

    like: Law = part()

    def _support(self) -> tuple[Floats, Floats]:
        return self.like._support()[0], np.inf

    def _log_cure_fraction(self) -> Floats:
        return 0.0

    def _logsf(self, k: Floats) -> Floats:
        return np.zeros(np.shape(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return np.full(np.broadcast(age, span).shape, -np.inf)

    def _loghazard(self, k: Floats) -> Floats:
        return np.full(np.shape(k), -np.inf)

    def _mrl(self, k: Floats) -> Floats:
        return np.full(np.shape(k), np.inf)

    def _age_at(self, cumhazard: Floats) -> Floats:
        return np.full(np.shape(cumhazard), np.inf)

    def _pgf(self, z: Floats, by: float) -> Floats:
        return 0.0


class LimitedFailure(Reparametrised):
    """A limited failure population, in which only a share can fail: cdf = share cdf_life.

    Hazard: falls to 0 in the end.

    Parameters
    ----------
    life : law or family
        Of the units that can fail.
    share : float, optional
        Their share of all units: 0 < share < 1. Left out, it is estimated by a fit.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.LimitedFailure(lt.DiscreteWeibull(scale=50, shape=2), share=0.2)
    >>> print(law.cdf([50, 1000]).round(3))
    [0.126 0.2  ]
    """

    life: Inner = part()
    share: Floats = parameter(above=0, below=1)

    def _equivalent(self) -> Law:
        laws = (self.life, _Cured._unchecked(like=self.life))
        return Mixture._unchecked(laws=laws, weights=(self.share, 1 - self.share))

    def _log_density(self, k: Floats) -> Floats:
        return np.log(self.share) + bounded.log_density(self.life, k)

    def _components(self) -> list[Component]:
        # Those that never fail are no component: by their nature they rest on no failures.
        return [one.sharing(lambda lower, upper: 0.0) for one in self.life._components()]

    def _mean(self) -> Floats:
        return np.inf

    def _var(self) -> Floats:
        return np.inf

    def _mrl(self, k: Floats) -> Floats:
        return np.full(np.shape(k), np.inf)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        seen = summary.failed[-1]
        shares = (seen + (1 - seen) * extra for extra in (0.02 * seen, 0.5 * seen))
        return stacked(self._start(summary, share) for share in shares)

    def _start(self, summary: EmpiricalSummary, share: Floats) -> Starts:
        failing = EmpiricalSummary(summary.ages, -np.log1p(-summary.failed / share), summary.oldest)
        return first_start(self.life, failing, "life.") | {"share": share}

    def _simpler(self) -> list[Law]:
        return [*self.life._simpler(), self.life]
