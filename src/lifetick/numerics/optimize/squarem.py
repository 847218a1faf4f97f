"""Accelerated iteration of a map that never lowers an objective, such as an EM step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifetick.numerics.floats import Floats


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

    An extrapolation that would lower the objective is dropped, so the path never falls.
    """
    point = start
    path = [objective(start)]
    longest = 4.0
    for _ in range(cycles):
        once = step(point)
        best = step(once)
        value = objective(best)
        first = once - point
        second = best - 2 * once + point
        if second @ second > 0:
            length = min(max(float(np.sqrt(first @ first / (second @ second))), 1.0), longest)
            trial = step(point + 2 * length * first + length**2 * second)
            if (trial_value := objective(trial)) >= value:
                best, value = trial, trial_value
                longest *= 4 if length == longest else 1
            else:
                longest = max(length / 4, 2.0)
        gain = value - path[-1]
        if gain > 0:
            point = best
            path.append(value)
        if not gain > tolerance:
            return FixedPoint(point, path, settled=not np.isnan(gain))
    return FixedPoint(point, path, settled=False)
