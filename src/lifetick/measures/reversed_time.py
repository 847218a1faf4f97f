"""Looking back from an age at the units that have failed by then."""

from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike

from lifetick.laws.combinators.composite import log_cumhazard_from, weighted
from lifetick.laws.combinators.discretized import Reparametrised, Shifted
from lifetick.laws.core.family import part
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import setting
from lifetick.laws.core.residual_moments import log_binomial_moments, residual_variance
from lifetick.laws.families.reversed_time import ReversedLaw
from lifetick.laws.families.tabulated import Tabulated, tabulate
from lifetick.measures.arguments import complete
from lifetick.numerics.special.logspace import log_chance, quiet
from lifetick.numerics.types import Floats
from lifetick.validation import as_floats


@quiet
def reversed_hazard(law: Law | str, k: ArrayLike) -> Floats:
    """P(K = k | K <= k), or pdf / cdf if continuous; NaN where no unit has failed by age k."""
    law = complete(law)
    log = law._at_exact(law._bounded_density, k) - law.logcdf(k)
    return np.exp(np.minimum(log, 0) if law.discrete else log)


def reversed_mrl(law: Law | str, k: ArrayLike) -> Floats:
    """E[k - K | K < k]: the mean time since failure; NaN where no unit fails before age k."""
    return _looking_back(complete(law), k, variance=False)


def reversed_var(law: Law | str, k: ArrayLike) -> Floats:
    """Var[k - K | K < k]; NaN where no unit fails before age k."""
    return _looking_back(complete(law), k, variance=True)


def _looking_back(law: Law, k: ArrayLike, variance: bool) -> Floats:
    ages = as_floats(k, "age")

    def measure(_: Floats) -> Floats:
        start, end = law._support()
        seen = np.minimum(np.ceil(ages) if law.discrete else ages, end + law.discrete)
        known = (seen > start) & (seen < np.inf)
        seen = np.where(known, seen, np.minimum(start + 1, end + law.discrete))
        known = known & (law._bounded_logcdf(seen - law.discrete) > -np.inf)
        values = _since_failure(law, seen, variance)
        return np.where(known, values if variance else values + (ages - seen), np.nan)

    return law._at(measure, ages)


class _Mirrored(Law):
    """The law of -K, given K <= top. Its residual life is the time since failure."""

    law: Law = part()
    top: float = setting(float)

    @property
    def discrete(self) -> bool:
        return self.law.discrete

    def _support(self) -> tuple[Floats, Floats]:
        return -self.top, -self.law._support()[0]

    def _logsf(self, k: Floats) -> Floats:
        return -np.exp(self._log_cumhazard_over(self._before(), k - self._before()))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        law, upper = self.law, -age - self.discrete
        lower, failed = upper - span, law._bounded_logcdf(upper)
        within = weighted(law._bounded_logsf(lower), log_chance(law._bounded_gap(lower, span)))
        return log_cumhazard_from(within - failed, law._bounded_logcdf(lower) - failed)


def _of_mirror(mirror: Law, k: Floats, variance: bool) -> Floats:
    if variance:
        return residual_variance(mirror, -k)
    return mirror.discrete + np.exp(log_binomial_moments(mirror, -k, 1)[1])


@singledispatch
def _since_failure(law: Law, k: Floats, variance: bool) -> Floats:
    """The mean or the variance of k - K given K < k."""
    return _of_mirror(_Mirrored._unchecked(law=law, top=np.max(k)), k, variance)


@_since_failure.register
def _(law: ReversedLaw, k: Floats, variance: bool) -> Floats:
    closed = law._reversed_var(k) if variance else law._reversed_mrl(k)
    return _since_failure.dispatch(Law)(law, k, variance) if closed is None else closed


@_since_failure.register
def _(law: Tabulated, k: Floats, variance: bool) -> Floats:
    ages, masses = law._table.ages[::-1], np.exp(law._table.log_masses[::-1])
    return _of_mirror(tabulate(-ages, masses), k, variance)


@_since_failure.register
def _(law: Reparametrised, k: Floats, variance: bool) -> Floats:
    return _since_failure(law._core, k, variance)


@_since_failure.register
def _(law: Shifted, k: Floats, variance: bool) -> Floats:
    return _since_failure(law.law, k - law.by, variance)
