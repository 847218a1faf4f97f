"""Integrals over the whole line of functions with one mode, however narrow or lopsided.

The trapezoid rule is applied in v, where z = mode + width * sinh(v).
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import logsumexp

from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.optimize.zoom import zoom

# The logs of a batch of functions: points of shape (batch or 1, n) give values (batch, n).
LogFunction: TypeAlias = Callable[[Floats], Floats]

STEP = 0.04
_FIRST_GRID = np.sinh(np.linspace(-7.5, 7.5, 61))
_DISTANCES = 2.0 ** np.arange(-30, 41)


class SinhRule(NamedTuple):
    """A change of variable that spreads the nodes of an integral about each function's mode.

    Each field is a column, with a row for each function.
    """

    mode: Floats
    width: Floats
    first: Floats  # the range of v that matters; infinite if the function does not die away
    last: Floats

    @classmethod
    def of(cls, log_function: LogFunction, depth: float = 42.0) -> "SinhRule":
        """Find each mode, and where the function has fallen by `depth` e-folds."""
        mode = _modes(log_function)
        top = log_function(mode)
        widths, extents = [], []
        for side in (-1, 1):
            drops = top - log_function(mode + side * _DISTANCES)
            drops = np.where(np.isnan(drops), np.inf, drops - 1e-14 * np.abs(top))
            # Rounding in a slope that should be 0 must not pass for decay.
            gone = drops > depth + 1e-9 * _DISTANCES
            widths.append(_DISTANCES[(gone | (drops > 0.5)).argmax(axis=1)])
            extents.append(np.where(gone.any(axis=1), _DISTANCES[gone.argmax(axis=1)], np.inf))
        width = np.minimum(np.minimum(*widths), 1)[:, None]
        below, above = np.arcsinh(np.array(extents)[..., None] / width)
        return cls(mode, width, -below, above)

    @property
    def bounded(self) -> bool:
        return bool(np.isfinite(self.last - self.first).all())

    def at(self, v: Floats) -> tuple[Floats, Floats]:
        """The points z, and the log of dz/dv."""
        return self.mode + self.width * np.sinh(v), np.log(self.width * np.cosh(v))

    def grid(self, step: float) -> Floats:
        """Evenly spaced values of v, at most `step` apart."""
        span = self.last - self.first
        return self.first + span * np.linspace(0, 1, int(span.max() / step) + 2)


def _modes(log_function: LogFunction) -> Floats:
    def resolved(points: Floats, heights: Floats) -> Mask:
        width = np.ptp(points, axis=1)
        level: Mask = (np.ptp(heights, axis=1) < 0.1) & (width < 1)
        tiny: Mask = width < 1e-10
        return level | tiny

    return zoom(log_function, _FIRST_GRID[None], resolved, size=5)[:, None]


def log_integrals(log_function: LogFunction) -> Floats:
    """The log of each function's integral; all inf if any diverges."""
    rule = SinhRule.of(log_function)
    if not rule.bounded:
        return np.full(len(rule.mode), np.inf)
    v = rule.grid(STEP)
    z, log_slopes = rule.at(v)
    steps = (rule.last - rule.first)[:, 0] / (v.shape[1] - 1)
    return logsumexp(log_function(z) + log_slopes, axis=1) + np.log(steps)
