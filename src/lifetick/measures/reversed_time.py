"""Looking back from an age at the units that have failed by then."""

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import at_exact_ages, at_user_ages
from lifetick.laws.core.bases import CumulativeHazardLaw
from lifetick.laws.core.family import part
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import setting
from lifetick.laws.core.residual_moments import (
    lengthened,
    log_binomial_moments,
    log_raw_moment,
    time_since_failure_from,
)
from lifetick.measures.arguments import complete
from lifetick.numerics.floats import ArrayLike, Floats, Values, quiet
from lifetick.numerics.special.logspace import log_cumhazard_from, weighted
from lifetick.validation import as_floats


@quiet
def reversed_hazard(law: Law | str, k: ArrayLike) -> Values:
    """Of the units failed by age k, the share that failed just then: P(K = k | K <= k).

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    k : float or array
        The ages.

    Returns
    -------
    float or array
        pdf / cdf if the law is continuous. NaN where no unit has failed by age k.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.reversed_hazard(lt.DiscreteWeibull(scale=50, shape=2), [1, 10, 50]).round(3))
    [1.    0.187 0.024]
    """
    law = complete(law)
    log = at_exact_ages(law, bounded.log_density, k) - law.logcdf(k)
    return np.exp(np.minimum(log, 0) if law.discrete else log)


def reversed_mrl(law: Law | str, k: ArrayLike) -> Values:
    """How long ago, on average, a unit found failed at age k did fail: E[k - K | K < k].

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    k : float or array
        The ages.

    Returns
    -------
    float or array
        NaN where no unit fails before age k.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.reversed_mrl(lt.DiscreteWeibull(scale=50, shape=2), [30, 60]).round(1))
    [10.8 25.7]
    """
    return _looking_back(complete(law), k, variance=False)


def reversed_var(law: Law | str, k: ArrayLike) -> Values:
    """The variance of the time since failure, for a unit found failed: Var[k - K | K < k].

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    k : float or array
        The ages.

    Returns
    -------
    float or array
        NaN where no unit fails before age k.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.reversed_var(lt.DiscreteWeibull(scale=50, shape=2), [30, 60]).round())
    [ 48. 204.]
    """
    return _looking_back(complete(law), k, variance=True)


def log_moment_below_zero(law: Law, order: int) -> Floats:
    """log E[(-K)^order | K < 0]."""
    logs = log_binomial_moments(_Mirrored(law, 0), 0.0, order)
    return log_raw_moment(lengthened(logs, np.float64(law.discrete), law.discrete), law.discrete)


def _looking_back(law: Law, k: ArrayLike, variance: bool) -> Floats:
    ages = as_floats(k, "age")

    def measure(_: Floats) -> Floats:
        start, end = law._support()
        seen = np.minimum(np.ceil(ages) if law.discrete else ages, end + law.discrete)
        known = (seen > start) & (seen < np.inf)
        seen = np.where(known, seen, np.minimum(start + 1, end + law.discrete))
        known = known & (bounded.logcdf(law, seen - law.discrete) > -np.inf)
        if (values := law._time_since_failure(seen, variance)) is None:
            values = time_since_failure_from(_Mirrored(law, np.max(seen)), seen, variance)
        return np.where(known, values if variance else values + (ages - seen), np.nan)

    return at_user_ages(law, measure, ages)


class _Mirrored(CumulativeHazardLaw):
    """The law of -K, given K <= top. Its residual life is the time since failure."""

    law: Law = part()
    top: float = setting(float)

    def _support(self) -> tuple[Floats, Floats]:
        return -self.top, -self.law._support()[0]

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        law = self.law
        upper = -age - self.discrete
        lower = upper - span
        failed = bounded.logcdf(law, upper)
        within = weighted(bounded.logsf(law, lower), bounded.conditional_logcdf(law, lower, span))
        return log_cumhazard_from(within - failed, bounded.logcdf(law, lower) - failed)
