"""The point at which a monotone condition begins to hold, or a rising function crosses 0."""

from collections.abc import Callable

import numpy as np

from lifetick.numerics.floats import Floats, Mask

_FARTHEST = 1e300


def first_true(holds: Callable[[Floats], Mask], *, whole: bool) -> Floats:
    """The least x > 0 (whole, if asked) at which `holds`; inf where it never does."""
    reached = holds(np.float64(1))
    low, high = np.zeros(reached.shape), np.ones(reached.shape)
    while (growing := ~reached & (high < _FARTHEST)).any():
        low = np.where(growing, high, low)
        high = np.where(growing, np.minimum(4 * high**1.5, _FARTHEST), high)
        high = np.ceil(high)
        reached = holds(high)
    low = np.where(reached, low, high)
    while True:
        floor = np.maximum(low, 1 / _FARTHEST)
        middle = np.where(high > 4 * floor, np.sqrt(floor) * np.sqrt(high), (floor + high) / 2)
        middle = np.ceil(middle) if whole else middle
        undecided = (middle > floor) & (middle < high)
        if not undecided.any():
            return np.where(reached, high, np.inf)
        below = holds(np.where(undecided, middle, high))
        low = np.where(undecided & ~below, middle, low)
        high = np.where(undecided & below, middle, high)


def rising_root(
    function: Callable[[Floats], float], centre: Floats, step: Floats, limit: float
) -> float:
    """Where a rising function crosses 0, sought outward from `centre`; infinite beyond `limit`."""
    from scipy.optimize import brentq

    ends = []
    for side in (-1, 1):
        stride = step
        while side * function(end := np.clip(centre + side * stride, -limit, limit)) < 0:
            if side * end >= limit:
                return side * np.inf
            stride *= 4
        ends.append(end)
    return float(brentq(function, *ends, xtol=1e-14))
