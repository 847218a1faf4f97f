"""Partial moments and moments."""

import math
from typing import Literal

import numpy as np
from scipy.special import gammaln

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import at_user_ages
from lifetick.laws.core.law import Law
from lifetick.laws.core.residual_moments import lengthened, log_binomial_moments, log_raw_moment
from lifetick.measures.arguments import as_order, complete, discrete_law
from lifetick.measures.reversed_time import log_moment_below_zero
from lifetick.numerics.floats import ArrayLike, Floats, Values, quiet
from lifetick.numerics.special.logspace import weighted
from lifetick.validation import as_floats, check_choice


def partial_moment(
    law: Law | str,
    order: int,
    k: ArrayLike,
    kind: Literal["descending", "ascending", "raw"] = "descending",
) -> Values:
    """A moment of x = K - k that counts as 0 the lives that end before age k.

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    order : int
        From 0 to 200. At 1, every kind is the partial mean E[max(x, 0)].
    k : float or array
        The ages; whole if the law is discrete.
    kind : {"descending", "ascending", "raw"}
        "descending" is E[x (x - 1) ... ; K >= k] and "ascending" E[x (x + 1) ... ; K > k], each
        with `order` factors. "raw" is E[x^order; K >= k], and alone serves continuous laws.

    Returns
    -------
    float or array

    Examples
    --------
    The cycles thrown away, for each unit fitted, by replacing at 30:

    >>> import lifetick as lt
    >>> print(lt.partial_moment(lt.DiscreteWeibull(scale=50, shape=2), 1, 30).round(1))
    17.9
    """
    check_choice("kind", kind, ("descending", "ascending", "raw"))
    needs_cycles = f'kind="{kind}", unlike kind="raw",'
    law = complete(law) if kind == "raw" else discrete_law(law, needs_cycles)
    order = as_order(order)
    ages = as_floats(k, "age")
    if law.discrete and (split := ages > np.floor(ages)).any():
        raise ParameterError(f"age={ages[split][0]:.15g} is not whole. Count whole cycles.")

    def moment_from(age: Floats) -> Floats:
        survived = age if kind == "ascending" else age - law.discrete
        logs = log_binomial_moments(law, survived, order)
        if kind == "ascending":  # x (x + 1) ... is a descending power of x - 1 + order
            logs = lengthened(logs, np.float64(order), discrete=True)
        log = log_raw_moment(logs, law.discrete) if kind == "raw" else logs[-1] + gammaln(order + 1)
        return np.exp(weighted(bounded.logsf(law, survived), log))

    return at_user_ages(law, moment_from, ages)


@quiet
def moment(law: Law | str, order: int, kind: Literal["raw", "factorial"] = "raw") -> Values:
    """The mean of a power of the life.

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    order : int
        From 0 to 200.
    kind : {"raw", "factorial"}
        E[K^order]; or, for a discrete law, E[K (K - 1) ...] with `order` factors.

    Returns
    -------
    float or array
        inf if it does not exist.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Geometric(p=0.1)
    >>> print(lt.moment(law, 2).round(1), lt.moment(law, 2, "factorial").round(1))
    190.0 180.0
    """
    check_choice("kind", kind, ("raw", "factorial"))
    law = complete(law) if kind == "raw" else discrete_law(law, "a factorial moment")
    order = as_order(order)
    step = int(kind == "factorial")
    start = np.minimum(law._support()[0], 0.0)
    if np.any(start) and not step:  # an expansion about a distant start would cancel
        below = weighted(law.logcdf(-law.discrete), log_moment_below_zero(law, order))
        return partial_moment(law, order, 0, "raw") + (-1) ** order * np.exp(below)

    def about_start(j: int) -> Floats:
        return partial_moment(law, j, start, "descending" if step else "raw")

    highest = about_start(order)
    if not np.any(start):
        return highest
    total = highest
    power = np.float64(1)
    for j in range(1, order + 1):
        power = power * (start - (j - 1))
        total = total + float(math.comb(order, j)) * power * about_start(order - j)
    return np.where(highest == np.inf, highest, total)[()]
