"""Smooth functions at very many points, from their values at a few."""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from lifetick.numerics.floats import Floats

_DIGITS, _MOST_NODES = 34, 400  # the first in powers of e


class ChebyshevBasis:
    """The Chebyshev polynomials at `points`, one after another, so that memory stays small.

    There are enough to match, to rounding error, a function with no singularity within pi of the
    real line, such as log(1 + exp(x)).
    """

    def __init__(self, points: Floats) -> None:
        finite = points[np.isfinite(points)]
        low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
        middle, reach = (low + high) / 2, max((high - low) / 2, 0.01)
        unit_nodes = chebyshev.chebpts1(min(int(_DIGITS / np.arcsinh(np.pi / reach)), _MOST_NODES))
        self.nodes, self._doubled = middle + reach * unit_nodes, 2 * (points - middle) / reach
        self._to_series = chebyshev.chebvander(unit_nodes, unit_nodes.size - 1).T
        self._to_series[1:] *= 2

    def series(self, values: Floats) -> Floats:
        """The coefficients, from values whose last axis but one runs over the `nodes`."""
        return self._to_series @ values / self.nodes.size

    def __iter__(self) -> Iterator[Floats]:
        now, before = np.ones(self._doubled.shape), self._doubled / 2
        for _ in self.nodes:
            yield now
            now, before = self._doubled * now - before, now
