"""The search for a likelihood's maxima: from several starts, and over whole-number parameters."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.inference.engine.likelihood import Likelihood
from lifetick.inference.engine.rough import sketch, thinned
from lifetick.inference.engine.space import Space
from lifetick.laws.sketch import Sketch
from lifetick.numerics.climb import Peaks
from lifetick.numerics.newton import maximise
from lifetick.numerics.types import Floats, Indices, Mask

_LARGEST_WHOLE = 2.0**53
_INSIDE, _OUTWARD = np.array([0.1, 0.3, 0.5, 0.75]), np.array([0.1, 1, 7, 255])
_SAME = 1e-6  # log-likelihoods this close are one


class Sample:
    """Data with what every model fitted to them shares."""

    def __init__(self, data: LifeData) -> None:
        self.data, self.likelihood = data, Likelihood(data)
        self.found: dict[str, Candidates] = {}

    @cached_property
    def sketch(self) -> Sketch:
        return sketch(self.data)

    @cached_property
    def stages(self) -> list[Likelihood]:
        """A large table is first searched through a few of its records."""
        records = self.data._records.units.size
        # With many units to a record, few records show the whole shape of the likelihood.
        sizes = (64 if self.data.units > 20 * records else 160, 4000)
        rough = [thinned(self.data, size) for size in sizes if records > 2 * size]
        return [*map(Likelihood, rough), self.likelihood]


class Candidates(NamedTuple):
    """Where each run ended, and the whole-number values at which it was held."""

    peaks: Peaks
    whole: Floats

    def neighbours(self, row: int, column: int) -> tuple[int | None, int | None]:
        """The best runs at the next values tried, below and above, of one whole parameter."""
        offset = self.whole - self.whole[row]
        along = offset[:, column] * ~np.delete(offset, column, axis=1).any(axis=1)

        def nearest(distance: Floats) -> int | None:
            rows = np.flatnonzero(distance == distance.min(where=distance > 0, initial=np.inf))
            return int(rows[self.peaks.value[rows].argmax()]) if rows.size else None

        return nearest(-along), nearest(along)

    def _beats_neighbours(self, row: int) -> bool:
        value = self.peaks.value
        for column in range(self.whole.shape[1]):
            below, above = self.neighbours(row, column)
            if above is None or any(value[i] > value[row] for i in (below, above) if i is not None):
                return False
        return True

    def interior(self, most: int) -> list[int]:
        """The highest distinct interior maxima, best first."""
        value, rows = self.peaks.value, list[int]()
        (possible,) = self.peaks.interior.nonzero()
        for row in sorted(possible.tolist(), key=lambda i: -value[i]):
            if not (rows and value[rows[-1]] - value[row] < _SAME) and self._beats_neighbours(row):
                rows.append(row)
            if len(rows) == most:
                break
        return rows

    def highest(self) -> int:
        return int(self.peaks.value.argmax())

    def leaders(self, most: int) -> Indices:
        return np.unique([self.highest(), *self.interior(most)])

    def select(self, rows: Indices | Mask) -> "Candidates":
        return Candidates(self.peaks.select(rows), self.whole[rows])

    def joined(self, other: "Candidates") -> "Candidates":
        return Candidates(self.peaks.joined(other.peaks), np.vstack([self.whole, other.whole]))


def climb(
    space: Space, likelihood: Likelihood, x: Floats, whole: Floats, leader: float = -np.inf
) -> Candidates:
    peaks = maximise(
        space.objective(likelihood, whole),
        x,
        iterations=likelihood.affordable(100),
        race=len(x) > 1,
        merge=not space.whole_keys,
        leader=leader,
        confirm=True,
    )
    return Candidates(peaks, whole)


def search(space: Space, sample: Sample) -> Candidates:
    """Every maximum and limit that the family's starts lead to."""
    x, whole = space.locate(space.template._starts(sample.sketch) if len(space) else {})
    stages = sample.stages if len(x) > 1 else sample.stages[1:] or sample.stages
    found = climb(space, stages[0], x, whole)
    if not found.peaks.settled.any() and space.keys:
        found = found.joined(climb(space, stages[0], *_scattered(space, stages[0], x, whole)))
    for stage in stages[1:]:
        found = _refined(space, stages[0], found) if stage is stages[1] else found
        rows = found.leaders(1 if stage is not stages[1] else 4)
        found = climb(space, stage, found.peaks.x[rows], found.whole[rows])
    return _refined(space, stages[-1], found)


def _scattered(
    space: Space, likelihood: Likelihood, x: Floats, whole: Floats
) -> tuple[Floats, Floats]:
    """The best of many points around starts that led nowhere, as fixed parameters can make them."""
    rng = np.random.default_rng(0)
    rows = rng.integers(len(x), size=400)
    points = np.nan_to_num(x[rows], posinf=0, neginf=0)
    points += rng.normal(size=points.shape) * np.geomspace(0.3, 15, rows.size)[:, None]
    values = space.objective(likelihood, whole[rows])(points[:, None], np.arange(rows.size))[:, 0]
    best = np.argsort(-values)[:6]
    return points[best], whole[rows[best]]


def _refined(space: Space, likelihood: Likelihood, found: Candidates) -> Candidates:
    """Close in on the best whole values, trying several on each side at a time."""
    for _ in range(60 if space.whole_keys else 0):
        tried = set(map(tuple, found.whole))
        fresh = {
            values: row
            for row in found.leaders(2)
            for values in _proposals(found, row)
            if values not in tried
        }
        if not fresh:
            break
        x = found.peaks.x[list(fresh.values())]
        leader = found.peaks.value[found.interior(1)].max(initial=-np.inf)
        found = found.joined(climb(space, likelihood, x, np.array(list(fresh)), leader))
    return found


def _proposals(found: Candidates, row: int) -> list[tuple[float, ...]]:
    value, proposals = found.peaks.value, []
    for column, here in enumerate(found.whole[row]):
        sides = found.neighbours(row, column)
        for sign, side in zip((-1, 1), sides, strict=True):
            if side is None:
                offsets = np.append([1, 2], abs(here) * (_OUTWARD if sign > 0 else _INSIDE))
            else:
                offsets = abs(found.whole[side, column] - here) * _INSIDE
            level = all(value[row] - value[i] < _SAME for i in sides if i is not None)
            if level and (side is not None or sides[0] is not None):
                continue
            for offset in np.ceil(offsets):
                values = found.whole[row].copy()
                values[column] = min(here + sign * offset, _LARGEST_WHOLE)
                proposals.append(tuple(values))
    return proposals
