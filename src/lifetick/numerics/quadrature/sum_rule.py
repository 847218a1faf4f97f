"""Quadrature for sums: seventeen of the terms give the sum of any number of smooth ones."""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import bernoulli, factorial

from lifetick.numerics.floats import Floats

NODES = 17
_SPREAD = (1 - np.cos(np.linspace(0, np.pi, NODES))) / 2
_CONTINUUM = 2.0**60  # longer blocks share one rule: rounding their nodes changes nothing


def rules(sizes: Floats) -> tuple[Floats, Floats, Floats]:
    """For blocks of `sizes` terms: whole-number nodes, and a fine and a rough set of weights.

    The weights give the mean term. They are exact for polynomials of degree 16 and 8.
    """
    return (_few_rules if sizes.size < 200 else _many_rules)(sizes.tobytes())


def _rules(packed: bytes) -> tuple[Floats, Floats, Floats]:
    sizes = np.frombuffer(packed)
    distinct, which = np.unique(np.minimum(sizes, _CONTINUUM), return_inverse=True)
    last = distinct[:, None] - 1
    basis = chebyshev.chebvander(2 * _nodes(distinct) / last - 1, NODES - 1).swapaxes(1, 2)
    means = ((2 / last) ** np.arange(NODES) @ _euler_maclaurin() * last / (2 * last + 2))[..., None]
    fine = np.linalg.solve(basis, means)[..., 0]
    rough = np.zeros_like(fine)
    half = NODES // 2 + 1
    rough[:, ::2] = np.linalg.solve(basis[:, :half, ::2], means[:, :half])[..., 0]
    return _nodes(sizes), fine[which], rough[which]


# A search asks for the same blocks at every step.
_few_rules = lru_cache(512)(_rules)
_many_rules = lru_cache(16)(_rules)


def _nodes(sizes: Floats) -> Floats:
    """Chebyshev points, moved to distinct whole numbers. Both ends are among them."""
    return np.rint((sizes[:, None] - NODES) * _SPREAD) + np.arange(NODES)


@cache
def _euler_maclaurin() -> Floats:
    """Entry [j, m]: the coefficient of h^j in h times the sum of T_m on a grid of spacing h."""
    table = np.zeros((NODES, NODES))
    numbers = bernoulli(NODES) / factorial(np.arange(NODES + 1))
    for m in range(0, NODES, 2):  # the odd polynomials sum to 0
        table[:2, m] = 2 / (1 - m * m), 1
        slope = 1.0
        for order in range(1, m):
            slope *= (m * m - (order - 1) ** 2) / (2 * order - 1)  # that derivative of T_m at 1
            table[order + 1, m] = 2 * numbers[order + 1] * slope
    return table
