"""The exact masked posterior, as a sum of positive terms.

A record with suspects C has the factor 1 - prod(q[j]), which is the sum over j in C of p[j] times
the q[i] of the suspects before j. So a term says, for each record, which suspect is the first of
those that failed.
"""

from math import comb
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from lifetick.bayes.beta_mixture import BetaMixture
from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.special.gamma import log_rising

_MOST_TERMS = 1_000_000
_MOST_CELLS = 20_000_000  # numbers worked out, over all the products


class _Terms(NamedTuple):
    """A polynomial in every p and q."""

    logs: Floats  # of the coefficients
    powers: Floats  # of each p, then of each q
    firsts: Floats  # for each suspect of each set, the mean number of records in which it is first


def expand(a: Floats, b: Floats, suspects: Mask, counts: Floats) -> BetaMixture | None:
    """Beta(a, b) laws updated by `counts` records of each set of suspects; None if too large."""
    terms = _Terms(np.zeros(1), np.zeros((1, 2 * a.size)), np.zeros((1, 0)))
    # Large sets go first, as the terms of the sets within them then merge.
    order = np.argsort(-suspects.sum(axis=1), kind="stable")
    cells = 0
    for members, count in zip(suspects[order], counts[order], strict=True):
        size = int(members.sum())
        pairs = terms.logs.size * comb(int(count) + size - 1, size - 1)
        cells += pairs * (2 * a.size + terms.firsts.shape[1] + size)
        if pairs > _MOST_TERMS or cells > _MOST_CELLS:
            return None
        power = _power(members, int(count))
        terms = _product(terms, power) if terms.firsts.size else power
    failed, sound = np.hsplit(terms.powers, 2)
    logs = terms.logs.copy()
    for j in np.flatnonzero(suspects.any(axis=0)):
        logs += log_rising(a[j], failed[:, j]) + log_rising(b[j], sound[:, j])
        logs -= log_rising(a[j] + b[j], failed[:, j] + sound[:, j])
    weights = np.exp(logs - logs.max())
    kept = weights > 0
    weights = weights[kept] / weights.sum()
    a = a + failed[kept]
    b = b + sound[kept]
    responsibilities = np.zeros(suspects.shape)
    ends = np.cumsum(suspects[order].sum(axis=1))
    for i, first in zip(order, np.hsplit(terms.firsts[kept], ends), strict=False):
        # The record is silent about the suspects after the first, which fail as they always do.
        after_first = (first.cumsum(axis=1) - first) * (a / (a + b))[:, suspects[i]]
        responsibilities[i, suspects[i]] = weights @ (first + after_first) / counts[i]
    return BetaMixture(weights, a, b, responsibilities)


def _power(members: Mask, count: int) -> _Terms:
    """The factor of one set of suspects, raised to `count`."""
    firsts = np.zeros((1, 0))
    left = np.array([count])
    for _ in range(members.sum() - 1):
        parent = np.repeat(np.arange(left.size), left + 1)
        taken = np.arange(parent.size) - (np.cumsum(left + 1) - left - 1)[parent]
        firsts = np.column_stack([firsts[parent], taken])
        left = left[parent] - taken
    firsts = np.column_stack([firsts, left])
    powers = np.zeros((left.size, 2 * members.size))
    powers[:, np.tile(members, 2)] = np.hstack([firsts, count - firsts.cumsum(axis=1)])
    return _Terms(-gammaln(firsts + 1).sum(axis=1), powers, firsts)


def _product(one: _Terms, other: _Terms) -> _Terms:
    """The product of two polynomials, with like terms merged."""
    i, j = np.divmod(np.arange(one.logs.size * other.logs.size), other.logs.size)
    powers = one.powers.astype(np.int32)[i] + other.powers.astype(np.int32)[j]
    order = np.lexsort(powers.T)
    i, j, powers = i[order], j[order], powers[order]
    fresh: Mask = np.logical_or.reduce(np.diff(powers, axis=0, prepend=-1), axis=1)
    (starts,) = fresh.nonzero()
    logs = one.logs[i] + other.logs[j]
    top = np.maximum.reduceat(logs, starts)
    shares = np.exp(logs - top[fresh.cumsum() - 1])
    totals = np.add.reduceat(shares, starts)
    firsts = [
        np.add.reduceat(shares * column[place], starts) / totals
        for terms, place in ((one, i), (other, j))
        for column in terms.firsts.T
    ]
    return _Terms(top + np.log(totals), powers[starts].astype(float), np.column_stack(firsts))
