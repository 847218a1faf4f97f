"""The law of a sample, and its partial means with their standard errors."""

from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.errors import DataError
from lifetick.laws.families.tabulated import Tabulated, tabulate
from lifetick.measures.moments import partial_moment
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.numerics.ranges import tails
from lifetick.validation import as_floats


class SampleEstimate(NamedTuple):
    """A value estimated from a sample, and its standard error."""

    value: Floats
    stderr: Floats


def counted_sample(data: LifeData | ArrayLike, purpose: str) -> LifeData:
    """Whole-number lives as a table of counts, or an error that says what `purpose` needs."""
    data = data if isinstance(data, LifeData) else LifeData(data)
    if data.continuous:
        raise DataError(f"The times are continuous, and {purpose} is for counted lives. Round up.")
    return data


def empirical(data: LifeData | ArrayLike, *, restrict: bool = False) -> Tabulated:
    """The law of the sample itself: Kaplan-Meier's, where some units were censored.

    Parameters
    ----------
    data : LifeData or array
        Whole-number lives.
    restrict : bool
        If units outlive the oldest age in the data, the rest of the law is unknown, which is an
        error. This lets them fail on the next cycle instead, so that means are lower bounds.

    Returns
    -------
    Tabulated
        Which the measures and plans take like any other law.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.empirical(lt.read("examples/aarset.csv"))
    >>> print(law.mrl([0, 20, 60]).round(1))
    [45.7 47.1 18. ]
    """
    table = counted_sample(data, "the empirical law").life_table()
    survival = np.append(1, table.survival)
    if survival[-1] > 0 and not restrict:
        raise DataError(
            f"An estimated {survival[-1]:.3g} of the units outlive age {table.age[-1]:.15g}, the "
            "oldest in the data, so the rest of the law is unknown. Fit a law, or pass "
            "restrict=True to let them fail on the next cycle."
        )
    return tabulate(np.append(table.age, table.age[-1] + 1), survival * np.append(table.hazard, 1))


@quiet
def sample_partial_mean(
    data: LifeData | ArrayLike, k: ArrayLike, *, restrict: bool = False
) -> SampleEstimate:
    """The partial mean E[max(K - k, 0)] of the `empirical` law, with its standard error.

    Parameters
    ----------
    data : LifeData or array
        Whole-number lives.
    k : float or array
        Whole ages.
    restrict : bool
        As for `empirical`.

    Returns
    -------
    value, stderr : float or array
        A named pair. The error is Greenwood's: for a complete sample, the standard deviation of
        max(K - k, 0) over the root of the sample size. It is NaN for data with intervals or right
        truncation.

    Examples
    --------
    >>> import lifetick as lt
    >>> value, stderr = lt.sample_partial_mean(lt.read("examples/aarset.csv"), 60)
    >>> print(value.round(1), stderr.round(1))
    7.9 1.5
    """
    data = counted_sample(data, "a partial mean")
    law = empirical(data, restrict=restrict)
    table = data.life_table()
    ages = as_floats(k, "age")
    value = partial_moment(law, 1, ages)
    left = table.at_risk - table.failures
    greenwood = np.where(left > 0, table.hazard / left, 0)
    # An error in the hazard at one age scales the area beyond that age, or beyond k if later.
    earlier = np.append(0, greenwood.cumsum())
    later = tails(greenwood * partial_moment(law, 1, table.age) ** 2)
    passed = np.searchsorted(table.age, ages, "right")
    variance = earlier[passed] * value**2 + later[passed]
    return SampleEstimate(value, np.sqrt(variance) * (np.nan if table.estimated else 1))
