"""Accelerated iteration of a map that never lowers an objective, such as an EM step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifetick.numerics.types import Floats


class FixedPoint(NamedTuple):
    point: Floats
    path: list[float]  # the objective at each accepted point
    settled: bool


def squarem(
    step: Callable[[Floats], Floats],
    objective: Callable[[Floats], float],
    start: Floats,
    *,
    tolerance: float,
    cycles: int,
) -> FixedPoint:
    """Iterate `step` with squared extrapolation (SQUAREM; Varadhan and Roland 2008).

    A leap that would lower the objective is dropped for two plain steps, so the path never falls.
    """
    point, path, reach = start, [objective(start)], 4.0
    for _ in range(cycles):
        once = step(point)
        best = step(once)
        value = objective(best)
        move, bend = once - point, best - 2 * once + point
        if bend @ bend > 0:
            length = min(max(float(np.sqrt(move @ move / (bend @ bend))), 1.0), reach)
            leap = step(point + 2 * length * move + length**2 * bend)
            if (leapvalue := objective(leap)) >= value:
                best, value = leap, leapvalue
                reach *= 4 if length == reach else 1
            else:
                reach = max(length / 4, 2.0)
        gain = value - path[-1]
        if gain > 0:
            point = best
            path.append(value)
        if not gain > tolerance:
            return FixedPoint(point, path, settled=not np.isnan(gain))
    return FixedPoint(point, path, settled=False)
