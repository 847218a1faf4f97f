"""The search for a likelihood's maxima: from several starts, and over whole-number parameters."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifetick.data.coarsen import coarsened, empirical_summary
from lifetick.data.life_data import LifeData
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.optimize.newton_state import OptimizeResult
from lifetick.numerics.types import Floats, Indices, Mask

LARGEST_INTEGER = 2.0**53
_INSIDE, _OUTWARD = np.array([0.1, 0.3, 0.5, 0.75]), np.array([0.1, 1, 7, 255])
_SAME = 1e-6  # log-likelihoods this close are one


class Problem:
    """Data with what every model fitted to them shares."""

    def __init__(self, data: LifeData) -> None:
        self.data, self.likelihood = data, Likelihood(data)
        self.found: dict[str, Runs] = {}

    @cached_property
    def summary(self) -> EmpiricalSummary:
        return empirical_summary(self.data)

    @cached_property
    def stages(self) -> list[Likelihood]:
        """A large table is first searched through a few of its records."""
        records = self.data._records.units.size
        # With many units to a record, few records show the whole shape of the likelihood.
        sizes = (64 if self.data.units > 20 * records else 160, 4000)
        coarse = [coarsened(self.data, size) for size in sizes if records > 2 * size]
        return [*map(Likelihood, coarse), self.likelihood]


class Runs(NamedTuple):
    """Where each run ended, and the whole-number values at which it was held."""

    results: OptimizeResult
    integers: Floats

    def neighbours(self, row: int, column: int) -> tuple[int | None, int | None]:
        """The best runs at the next values tried, below and above, of one whole parameter."""
        offset = self.integers - self.integers[row]
        along = offset[:, column] * ~np.delete(offset, column, axis=1).any(axis=1)

        def nearest(distance: Floats) -> int | None:
            rows = np.flatnonzero(distance == distance.min(where=distance > 0, initial=np.inf))
            return int(rows[self.results.value[rows].argmax()]) if rows.size else None

        return nearest(-along), nearest(along)

    def _beats_neighbours(self, row: int) -> bool:
        value = self.results.value
        for column in range(self.integers.shape[1]):
            below, above = self.neighbours(row, column)
            if above is None or any(value[i] > value[row] for i in (below, above) if i is not None):
                return False
        return True

    def interior(self, most: int) -> list[int]:
        """The highest distinct interior maxima, best first."""
        value, rows = self.results.value, list[int]()
        (possible,) = self.results.interior.nonzero()
        for row in sorted(possible.tolist(), key=lambda i: -value[i]):
            if not (rows and value[rows[-1]] - value[row] < _SAME) and self._beats_neighbours(row):
                rows.append(row)
            if len(rows) == most:
                break
        return rows

    def highest(self) -> int:
        return int(self.results.value.argmax())

    def leaders(self, most: int) -> Indices:
        return np.unique([self.highest(), *self.interior(most)])

    def select(self, rows: Indices | Mask) -> "Runs":
        return Runs(self.results.select(rows), self.integers[rows])

    def joined(self, other: "Runs") -> "Runs":
        return Runs(self.results.joined(other.results), np.vstack([self.integers, other.integers]))


def maximise_from(
    space: ParameterSpace,
    likelihood: Likelihood,
    x: Floats,
    integers: Floats,
    leader: float = -np.inf,
) -> Runs:
    results = maximise(
        space.objective(likelihood, integers),
        x,
        iterations=likelihood.affordable(100),
        prune=len(x) > 1,
        merge=not space.integer_keys,
        leader=leader,
        confirm=True,
    )
    return Runs(results, integers)


def search(space: ParameterSpace, problem: Problem) -> Runs:
    """Every maximum and limit that the family's starts lead to."""
    x, integers = space.locate(space.template._starts(problem.summary) if len(space) else {})
    stages = problem.stages if len(x) > 1 else problem.stages[1:] or problem.stages
    found = maximise_from(space, stages[0], x, integers)
    if not found.results.settled.any() and space.keys:
        found = found.joined(
            maximise_from(space, stages[0], *_scattered(space, stages[0], x, integers))
        )
    for stage in stages[1:]:
        found = _refined(space, stages[0], found) if stage is stages[1] else found
        rows = found.leaders(1 if stage is not stages[1] else 4)
        found = maximise_from(space, stage, found.results.x[rows], found.integers[rows])
    return _refined(space, stages[-1], found)


def _scattered(
    space: ParameterSpace, likelihood: Likelihood, x: Floats, integers: Floats
) -> tuple[Floats, Floats]:
    """The best of many points around starts that led nowhere, as fixed parameters can make them."""
    rng = np.random.default_rng(0)
    rows = rng.integers(len(x), size=400)
    points = np.nan_to_num(x[rows], posinf=0, neginf=0)
    points += rng.normal(size=points.shape) * np.geomspace(0.3, 15, rows.size)[:, None]
    values = space.objective(likelihood, integers[rows])(points[:, None], np.arange(rows.size))[
        :, 0
    ]
    best = np.argsort(-values)[:6]
    return points[best], integers[rows[best]]


def _refined(space: ParameterSpace, likelihood: Likelihood, found: Runs) -> Runs:
    """Close in on the best whole values, trying several on each side at a time."""
    for _ in range(60 if space.integer_keys else 0):
        tried = set(map(tuple, found.integers))
        fresh = {
            values: row
            for row in found.leaders(2)
            for values in _proposals(found, row)
            if values not in tried
        }
        if not fresh:
            break
        x = found.results.x[list(fresh.values())]
        leader = found.results.value[found.interior(1)].max(initial=-np.inf)
        found = found.joined(maximise_from(space, likelihood, x, np.array(list(fresh)), leader))
    return found


def _proposals(found: Runs, row: int) -> list[tuple[float, ...]]:
    value, proposals = found.results.value, []
    for column, here in enumerate(found.integers[row]):
        sides = found.neighbours(row, column)
        for sign, side in zip((-1, 1), sides, strict=True):
            if side is None:
                offsets = np.append([1, 2], abs(here) * (_OUTWARD if sign > 0 else _INSIDE))
            else:
                offsets = abs(found.integers[side, column] - here) * _INSIDE
            level = all(value[row] - value[i] < _SAME for i in sides if i is not None)
            if level and (side is not None or sides[0] is not None):
                continue
            for offset in np.ceil(offsets):
                values = found.integers[row].copy()
                values[column] = min(here + sign * offset, LARGEST_INTEGER)
                proposals.append(tuple(values))
    return proposals
