"""The point at which a monotone condition begins to hold, or a rising function crosses 0."""

from collections.abc import Callable
from math import prod

import numpy as np

from lifetick.numerics.floats import Floats, Mask

_FARTHEST = 1e300
_POINTS_AT_ONCE = 400
_RUNGS = 2.0 ** np.array([0, 2, 5, 9, 16, 26, 41, 64, 98, 149, 226, 341, 514, 773, 996])
_LADDERS = 2.0 ** np.arange(11), 2.0 ** np.arange(11, 27), _RUNGS[6:]


def first_true(
    holds: Callable[[Floats], Mask], *, whole: bool, shape: tuple[int, ...] | None = None
) -> Floats:
    """The least x > 0 (whole, if asked) at which `holds`; inf where it never does.

    If the answer's `shape` is given, `holds` must take a further first axis. A few conditions
    cost hardly more to test at many points than at one, so they are then found in fewer calls.
    """
    tries = 1 if shape is None else min(max(_POINTS_AT_ONCE // max(prod(shape), 1), 1), 31)
    column = (-1, *[1] * len(shape or ()))
    low: Floats = np.float64(0)
    high: Floats = np.float64(np.inf)

    def narrow(points: Floats) -> tuple[Floats, Floats]:
        if tries == 1:
            met = holds(points := points[0])
            return np.where(met | (points >= high), low, points), np.where(met, points, high)
        least = np.minimum(np.where(holds(points), points, np.inf).min(axis=0), high)
        return np.maximum(np.where(points < least, points, 0).max(axis=0), low), least

    for rungs in _LADDERS if tries > 1 else _RUNGS[:, None]:
        low, reached = narrow(rungs.reshape(column))
        if ((high := np.minimum(high, reached)) < np.inf).all():
            break
    endless = high == np.inf
    low, high = np.where(endless, 1.0, low), np.where(endless, 1.0, high)
    if whole and high.size > 4 and high.max() > _LADDERS[0][-1]:
        tries = min(tries, 3)  # a sum up to each of many far-flung points would cost more
    shares = np.linspace(0, 1, tries + 2)[1:-1].reshape(-1, *[1] * high.ndim)
    while True:
        floor = np.maximum(low, 1 / _FARTHEST)
        by_ratio = floor ** (1 - shares) * high**shares
        points = np.where(high > 4 * floor, by_ratio, floor + (high - floor) * shares)
        points = np.ceil(points) if whole else points
        undecided = (points > floor) & (points < high)
        if not undecided.any():
            return np.where(endless, np.inf, high)
        low, high = narrow(np.where(undecided, points, high))


def rising_root(
    function: Callable[[Floats], float], centre: Floats, step: Floats, limit: float
) -> float:
    """The root of a rising function, sought outward from `centre`; infinite beyond `limit`."""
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
