"""Possible futures of a fleet, period by period."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lifetick.forecasts.fleet import Fleet
from lifetick.numerics.floats import FloatArray, Floats

# Given a period and some cohorts' starts: their chances of failing in it, a row for each draw.
Chances: TypeAlias = Callable[[int, Any], FloatArray]


class Counts(NamedTuple):
    """A row for each draw and a column for each coming period.

    `in_service` is at the period's end, and leaves out units whose warranty has run out.
    """

    failures: FloatArray
    failures_of_sold: FloatArray
    failures_beyond_data: FloatArray
    in_service: FloatArray


class Paths(NamedTuple):
    """The counts that each draw of the hazards would lead one to expect, and those that befell."""

    expected: Counts
    befallen: Counts


class Horizon(NamedTuple):
    """The periods after the `last` in the data, and the greatest age at which a failure counts.

    Only a share of that age's failures count, if `covered_at_last_age` is below 1. The data
    say nothing of ages after `oldest_seen`.
    """

    last: int
    periods: int
    warranty: float = np.inf
    covered_at_last_age: float = 1.0
    oldest_seen: float = np.inf


def simulate(
    fleet: Fleet, chances: Chances, horizon: Horizon, draws: int, rng: np.random.Generator
) -> Paths:
    """Follow every cohort forward, once for each draw of its chances of failing."""
    paths = Paths(
        *(Counts(*np.zeros((len(Counts._fields), draws, horizon.periods))) for _ in Paths._fields)
    )
    expected: Floats = np.tile(fleet.units, (draws, 1))
    working: Any = expected.astype(np.int64)
    first = min(fleet.seen.min(initial=horizon.last), horizon.last) + 1
    for period in range(first, horizon.last + horizon.periods + 1):
        ages = period - fleet.start
        exposed = np.flatnonzero((period > fleet.seen) & (ages - 1 < horizon.warranty))
        chance = chances(period, fleet.start[exposed])
        chance = chance * np.where(
            ages[exposed] == horizon.warranty, horizon.covered_at_last_age, 1
        )
        losses = expected[:, exposed] * chance, rng.binomial(working[:, exposed], chance)
        unseen = ages[exposed] > horizon.oldest_seen
        serving = (ages >= 0) & (ages < horizon.warranty)
        for counts, left, lost in zip(paths, (expected, working), losses, strict=True):
            left[:, exposed] -= lost
            if (column := period - horizon.last - 1) >= 0:
                counts.failures[:, column] = lost.sum(axis=1)
                counts.failures_of_sold[:, column] = lost @ fleet.sold[exposed]
                counts.failures_beyond_data[:, column] = lost @ unseen
                counts.in_service[:, column] = left @ serving
    return paths
