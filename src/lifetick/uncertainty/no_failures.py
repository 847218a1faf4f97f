"""Bounds from units that have all survived, under a law with one unknown (Weibayes).

The laws allowed are those under which so much survival has at least the chance 1 - level.
"""

from collections.abc import Sequence

import numpy as np

from lifetick.errors import FitError
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.solution import Solution
from lifetick.numerics.floats import Floats
from lifetick.uncertainty.quantities import Quantity

_GRID = np.linspace(-60, 60, 241)  # of the one coordinate, which is a log or log odds
_FAR = 40.0  # further on, where a quantity has all but reached its limit


def has_bounds(solution: Solution) -> bool:
    """Whether nothing has failed and the law has one real unknown, so that Weibayes applies."""
    space = solution.space
    return not solution.records.failures and len(space) == len(space.keys) == 1


def bounds_without_failures(
    solution: Solution, quantities: Sequence[Quantity], risk: float, side: str
) -> list[tuple[Floats, list[bool]]]:
    """The two ends for each quantity, and which of them is a limit that the data do not set."""
    from scipy.optimize import brentq

    space = solution.space
    likelihood = Likelihood(solution.records)

    def excess(x: float) -> float:
        loglik = likelihood(space.law(np.array([x])))
        return float(np.nan_to_num(loglik, nan=-np.inf) - np.log(risk))

    allowed = np.array([excess(x) > 0 for x in _GRID])
    if np.count_nonzero(np.diff(allowed)) != 1:
        raise FitError(
            f"No unit has failed, and that gives no bound on {space.keys[0]} in "
            f"{solution.model!r}. Give the shape a value and leave the scale unknown, as in "
            "Weibull(shape=2)."
        )
    place = np.diff(allowed).argmax()
    outward = 1 if allowed[-1] else -1
    edge = brentq(lambda x: np.tanh(excess(x)), *_GRID[place : place + 2], xtol=1e-13)
    steps = outward * _FAR * np.array([-1, -0.5, 0, 0.5, 1])
    laws = [space.law(np.array([edge + step])) for step in steps]
    found = []
    for quantity in quantities:
        if not callable(quantity) and quantity not in laws[0].params:
            raise FitError(f"{quantity!r:.60} is not a parameter. Give {space.keys[0]!r}.")
        values = [float(quantity(x) if callable(quantity) else x.params[quantity]) for x in laws]
        bound = values[2]
        limit = _limit(*values[3:])
        unbounded = [limit < bound, limit > bound]
        if side == ("lower" if limit < bound else "upper"):  # not the side that the data bound
            bound = _limit(*values[1::-1])
        found.append((np.sort([bound, limit]), unbounded))
    return found


def _limit(far: float, farther: float) -> float:
    """Where a quantity is heading."""
    grows = abs(farther) > max(2 * abs(far), 1) or abs(farther) == np.inf
    return float(np.copysign(np.inf, farther)) if grows else round(farther, 6)
