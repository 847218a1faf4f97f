"""Moments of the life left at an age: in closed form where a law has one, else summed.

All other moments are sums of the binomial moments E[C(Z, j) | K > age] with positive weights.
Z = K - age - 1 counts the further cycles survived; in continuous time C(Z, j) is Z^j / j!.
"""

from functools import partial, singledispatch
from itertools import accumulate

import numpy as np
from scipy.special import gammaln

from lifetick.laws.combinators.composite import log_total, weighted
from lifetick.laws.combinators.discretized import Reparametrised, Shifted
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.law import Law
from lifetick.laws.core.residual_sums import (
    at_ages,
    convolved,
    log_choices,
    log_moment_table,
    variance_table,
)
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.tabulated import Tabulated
from lifetick.laws.families.urns import BetaGeometric, Xekalaki
from lifetick.numerics.types import Floats, Mask


def log_binomial_moments(law: Law, age: Floats, order: int) -> list[Floats]:
    """The logs of the binomial moments of orders 0, ..., order; NaN where no unit outlives age."""
    over, reached = _within_support(law, age)
    logs: list[Floats] = [0.0]
    if order and np.all(law._log_cure_fraction() > -np.inf):
        logs += [np.inf] * order
    elif order:
        logs += _log_moments(law, reached, order)
    if np.any(age < reached):
        logs = lengthened(logs, reached - age, law.discrete)
    return [np.where(over, np.nan, log) for log in logs]


def lengthened(logs: list[Floats], by: Floats, discrete: bool) -> list[Floats]:
    """From the log binomial moments of Z to those of Z + by."""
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
    return log_total(map(weighted, onto, logs))


def residual_variance(law: Law, age: Floats) -> Floats:
    """Var[K | K > age]; NaN where no unit outlives age."""
    over, reached = _within_support(law, age)
    endless = np.all(law._log_cure_fraction() > -np.inf)
    return np.where(over, np.nan, np.inf if endless else _variance(law, reached))


def _within_support(law: Law, age: Floats) -> tuple[Mask, Floats]:
    over = age >= law._support()[1]
    return over, np.where(over, law._before(), np.maximum(age, law._before()))


def _jumps(law: Law) -> Floats:
    """Ages between which the survival function of a tabulated law is flat."""
    return (
        np.append(law._table.ages - 1, law._table.ages[:-1]) if isinstance(law, Tabulated) else ()
    )


@singledispatch
def _log_moments(law: Law, age: Floats, order: int) -> list[Floats]:
    logs = at_ages(partial(log_moment_table, order=order), law, age, _jumps(law))
    if np.all(law._support()[1] < np.inf):
        return list(logs)
    # A family knows better than a sum whether its tail is just too heavy.
    heavy = law._mean() == np.inf, order > 1 and law._var() == np.inf
    return [np.where(heavy[j > 0], np.inf, log) for j, log in enumerate(logs)]


@singledispatch
def _variance(law: Law, age: Floats) -> Floats:
    heavy = np.any(law._support()[1] == np.inf) and law._var() == np.inf
    if np.all(heavy):
        return np.inf
    return np.where(heavy, np.inf, at_ages(variance_table, law, age, _jumps(law)))


@_log_moments.register
def _(law: Geometric, age: Floats, order: int) -> list[Floats]:
    return [j * (np.log1p(-law.p) - np.log(law.p)) for j in range(1, order + 1)]


@_variance.register
def _(law: Geometric, age: Floats) -> Floats:
    return law._var()


@_log_moments.register
def _(law: BetaGeometric, age: Floats, order: int) -> list[Floats]:
    ratios = ((law.beta + age + j) / np.maximum(law.alpha - 1 - j, 0) for j in range(order))
    return list(accumulate(map(np.log, ratios)))


@_variance.register
def _(law: BetaGeometric, age: Floats) -> Floats:
    return law._replaced(beta=law.beta + age)._var()


@_log_moments.register
def _(law: Xekalaki, age: Floats, order: int) -> list[Floats]:
    ratios = (np.maximum(law.m - age - 1 - j, 0) / (1 / law.c + 1 + j) for j in range(order))
    return list(accumulate(map(np.log, ratios)))


@_variance.register
def _(law: Xekalaki, age: Floats) -> Floats:
    return law._replaced(m=law.m - age)._var()


@_log_moments.register
def _(law: Reparametrised, age: Floats, order: int) -> list[Floats]:
    return _log_moments(law._core, age, order)


@_variance.register
def _(law: Reparametrised, age: Floats) -> Floats:
    return _variance(law._core, age)


@_log_moments.register
def _(law: Shifted, age: Floats, order: int) -> list[Floats]:
    return _log_moments(law.law, age - law.by, order)


@_variance.register
def _(law: Shifted, age: Floats) -> Floats:
    return _variance(law.law, age - law.by)


@_log_moments.register
def _(law: Mixture, age: Floats, order: int) -> list[Floats]:
    shares = law._among_survivors(age)
    parts = (log_binomial_moments(part, age, order)[1:] for part in law.laws)
    return [log_total(map(weighted, shares, logs)) for logs in zip(*parts, strict=True)]


@_variance.register
def _(law: Mixture, age: Floats) -> Floats:
    shares, lives = law._among_survivors(age), [part.mrl(age) for part in law.laws]

    def average(values: list[Floats]) -> Floats:
        return np.exp(log_total(map(weighted, shares, map(np.log, values))))

    mean = average(lives)
    spreads = [
        residual_variance(part, age) + (life - mean) ** 2
        for part, life in zip(law.laws, lives, strict=True)
    ]
    return np.where(mean == np.inf, mean, average(spreads))
