"""Smooth functions at very many points, from their values at a few."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from lifetick.numerics.floats import Floats

_DIGITS = 34  # in powers of e
_MOST_NODES = 400
_FEW_POINTS = 5000  # among which it costs little to look for repeats


@cache
def _rule(size: int) -> tuple[Floats, Floats]:
    """Nodes in (-1, 1), and the matrix from values there to the coefficients of a series."""
    nodes = chebyshev.chebpts1(size)
    to_series = chebyshev.chebvander(nodes, size - 1).T / size
    to_series[1:] *= 2
    return nodes, to_series


class ChebyshevBasis:
    """The Chebyshev polynomials at `points`, one after another, so that memory stays small.

    There are enough to match, to rounding error, a function with no singularity within pi of the
    real line, such as log(1 + exp(x)). Where fewer points than that differ, they are the nodes,
    and the basis is their indicators.
    """

    def __init__(self, points: Floats) -> None:
        finite = points[np.isfinite(points)]
        low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
        middle = (low + high) / 2
        reach = max((high - low) / 2, 0.01)
        size = int(min(_DIGITS / np.arcsinh(np.pi / reach), _MOST_NODES))
        self._points = points
        self._doubled = None
        self.nodes = np.unique(points) if points.size <= _FEW_POINTS else points
        if self.nodes.size > size:
            self.nodes = middle + reach * _rule(size)[0]
            self._doubled = 2 * (points - middle) / reach

    def series(self, values: Floats) -> Floats:
        """The coefficients, from values whose last axis but one runs over the `nodes`."""
        return values if self._doubled is None else _rule(self.nodes.size)[1] @ values

    def __iter__(self) -> Iterator[Floats]:
        if self._doubled is None:
            yield from (self._points == node for node in self.nodes)
            return
        now = np.ones(self._doubled.shape)
        before = self._doubled / 2
        for _ in self.nodes:
            yield now
            now, before = self._doubled * now - before, now
