"""Moments of the life left at an age: in closed form where a law has one, else summed.

All other moments are sums of the binomial moments E[C(Z, j) | K > age] with positive weights.
Z = K - age - 1 counts the further cycles survived; in continuous time C(Z, j) is Z^j / j!.
"""

import numpy as np
from scipy.special import gammaln

from lifetick.laws.core.bounded import within_support
from lifetick.laws.core.formulas import Formulas
from lifetick.laws.core.residual_sums import convolved, log_choices
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log_dot


def log_binomial_moments(law: Formulas, age: Floats, order: int) -> list[Floats]:
    """The logs of the binomial moments of orders 0, ..., order; NaN where no unit outlives age."""
    over, reached = within_support(law, age)
    logs: list[Floats] = [0.0]
    if order and np.all(law._log_cure_fraction() > -np.inf):
        logs += [np.inf] * order
    elif order:
        logs += law._log_residual_moments(reached, order)
    if np.any(age < reached):
        logs = lengthened(logs, reached - age, law.discrete)
    return [np.where(over, np.nan, log) for log in logs]


def lengthened(logs: list[Floats], by: Floats, discrete: bool) -> list[Floats]:
    """The log binomial moments of Z + by, from those of Z."""
    choices = log_choices(by, len(logs) - 1, discrete)
    return [convolved(choices, logs[: j + 1]) for j in range(len(logs))]


def log_raw_moment(logs: list[Floats], discrete: bool) -> Floats:
    """log E[Z^j], from the log binomial moments of orders 0, ..., j."""
    if not discrete:
        return logs[-1] + gammaln(len(logs))
    onto = np.zeros(1)  # logs of the numbers of maps from j things onto 0, 1, ..., j things
    for j in range(1, len(logs)):
        both = np.logaddexp(np.append(onto, -np.inf), np.append(-np.inf, onto))
        onto = np.log(np.arange(j + 1)) + both
    return log_dot(onto, logs)


def residual_variance(law: Formulas, age: Floats) -> Floats:
    """Var[K | K > age]; NaN where no unit outlives age."""
    over, reached = within_support(law, age)
    endless = np.all(law._log_cure_fraction() > -np.inf)
    return np.where(over, np.nan, np.inf if endless else law._residual_var(reached))


def time_since_failure_from(mirror: Formulas, k: Floats, variance: bool) -> Floats:
    """The mean or the variance of k - K given K < k, from the law of -K."""
    if variance:
        return residual_variance(mirror, -k)
    return mirror.discrete + np.exp(log_binomial_moments(mirror, -k, 1)[1])
