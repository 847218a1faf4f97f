"""A smooth function that is costly to work out, replaced by Chebyshev series on panels."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from lifetick.numerics.floats import Floats

_NODES = chebyshev.chebpts1(18)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1)).T
_TOLERANCE = 2e-13
_MOST_HALVINGS = 7


class PiecewiseChebyshev:
    """`function` between the first and last of `edges`, and a straight line beyond them.

    A panel is halved until its series is as good as the function, whose own error is `noise`.
    """

    def __init__(
        self, function: Callable[[Floats], Floats], edges: Floats, noise: float = 0.0
    ) -> None:
        lows = edges[:-1]
        widths = np.diff(edges)
        panels = []
        for left in reversed(range(_MOST_HALVINGS + 1)):
            points = lows[:, None] + widths[:, None] * (_NODES + 1) / 2
            values = function(points.ravel()).reshape(points.shape)
            series = values @ _TO_SERIES
            allowed = _TOLERANCE * (1 + np.abs(values).min(axis=1)) + noise
            rough = (np.abs(series[:, -2:]).max(axis=1) > allowed) & (left > 0)
            panels.append(np.column_stack([lows, widths, series])[~rough])
            if not rough.any():
                break
            lows = lows[rough]
            widths = widths[rough] / 2
            lows = np.append(lows, lows + widths)
            widths = np.tile(widths, 2)
        table = np.vstack(panels)
        table = table[table[:, 0].argsort()].T
        self.lows = table[0]
        self.widths = table[1]
        self.series = table[2:].copy()
        self.ends = edges[[0, -1]]
        inner = self.ends + np.array([0.1, -0.1]) * (edges[-1] - edges[0])
        self.slopes = (self._within(self.ends) - self._within(inner)) / (self.ends - inner)

    def __call__(self, x: Floats) -> Floats:
        nearest = np.clip(x, *self.ends)
        return self._within(nearest) + (x - nearest) * np.where(x < nearest, *self.slopes)

    def _within(self, x: Floats) -> Floats:
        panel = self.lows.searchsorted(x, side="right") - 1
        doubled = 4 * (x - self.lows[panel]) / self.widths[panel] - 2
        last: Floats = 0.0
        before: Floats = 0.0
        for coefficients in self.series[:0:-1]:  # Clenshaw's rule, gathering a row at a time
            last, before = coefficients[panel] + doubled * last - before, last
        return self.series[0][panel] + doubled / 2 * last - before
