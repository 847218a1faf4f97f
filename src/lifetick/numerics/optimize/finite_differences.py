"""Gradients and Hessians by finite differences."""

from functools import cache
from itertools import combinations

import numpy as np

from lifetick.numerics.floats import Floats


@cache
def stencil(size: int, fine: bool = False) -> tuple[Floats, Floats]:
    """Offsets, and the matrix that turns values there into a gradient and a negated Hessian.

    A `fine` one is of fourth order along each axis, which a narrow bent ridge needs.
    """
    unit = np.eye(size)
    crossed = np.reshape([a + b for a, b in combinations(unit, 2)], (-1, size))
    # Along principal axes the cross terms are small, so with many of them one side is enough.
    mirrored = [-crossed] if fine or size < 4 else []
    doubled = [2 * unit, -2 * unit] if fine else []
    offsets = np.vstack([np.zeros(size), unit, -unit, crossed, *mirrored, *doubled])
    products = (offsets[:, :, None] * offsets[:, None, :]).reshape(len(offsets), -1)
    higher_powers = [offsets**3, offsets**4] if fine else []
    terms = np.hstack([offsets, -products / 2, *higher_powers])
    derive = np.linalg.pinv(terms).T[:, : size + size * size]
    on_axis = np.count_nonzero(offsets, axis=1) == 1
    derive[:, :size] = 0
    odd_terms = np.hstack([offsets, offsets**3]) if fine else offsets
    derive[on_axis, :size] = np.linalg.pinv(odd_terms[on_axis]).T[:, :size]
    return offsets, derive
