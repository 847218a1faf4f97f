"""The ends of several runs of the maximiser, and which of them are maxima."""

from typing import Any, NamedTuple

import numpy as np

from lifetick.estimation import thresholds
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.numerics.optimize.newton_state import OptimizeResult


def endless(integers: Floats, oldest: float) -> Mask:
    """The integers that data with no age above `oldest` cannot tell from infinity."""
    return np.greater(integers, thresholds.ENDLESS_INTEGER * oldest)


class Optimum(NamedTuple):
    """An estimate in search coordinates: the end of one run, and its integer parameters."""

    peak: OptimizeResult
    integers: Floats


class Runs(NamedTuple):
    """Where each run ended, and the whole-number values at which it was held."""

    results: OptimizeResult
    integers: Floats

    @property
    def x(self) -> Floats:
        return self.results.x

    @property
    def value(self) -> Floats:
        return self.results.value

    def neighbours(self, row: int, column: int) -> tuple[int | None, int | None]:
        """The best runs at the next values tried, below and above, of one integer parameter."""
        offset = self.integers - self.integers[row]
        along = offset[:, column] * ~np.delete(offset, column, axis=1).any(axis=1)

        def nearest(distance: Floats) -> int | None:
            rows = np.flatnonzero(distance == distance.min(where=distance > 0, initial=np.inf))
            return int(rows[self.value[rows].argmax()]) if rows.size else None

        return nearest(-along), nearest(along)

    def is_rounding(self, row: int, oldest: float) -> bool:
        """Whether a run is a lesser maximum so far out that only rounding can have made it one."""
        return row != self.highest() and bool(endless(self.integers[row], oldest).any())

    def _beats_neighbours(self, row: int) -> bool:
        value = self.value
        for column in range(self.integers.shape[1]):
            below, above = self.neighbours(row, column)
            if self.integers[row, column] > thresholds.LARGEST_INTEGER / 2:
                return False  # only rounding tells it from the last that can be tried
            if above is None or any(value[i] > value[row] for i in (below, above) if i is not None):
                return False
        return True

    def interior(self, most: int) -> list[int]:
        """The highest distinct interior maxima, best first."""
        value = self.value
        rows = list[int]()
        for row in sorted(np.flatnonzero(self.results.interior).tolist(), key=lambda i: -value[i]):
            repeats = rows and value[rows[-1]] - value[row] < thresholds.SAME
            if len(rows) < most and not repeats and self._beats_neighbours(row):
                rows.append(row)
        return rows

    def highest(self) -> int:
        return int(self.value.argmax())

    def leaders(self, most: int) -> Indices:
        """The rows of the highest point, and of up to `most` of the highest interior maxima."""
        return np.unique([self.highest(), *self.interior(most)])

    def select(self, rows: Indices | Mask) -> "Runs":
        return Runs(self.results.select(rows), self.integers[rows])

    def joined(self, other: "Runs") -> "Runs":
        return Runs(self.results.joined(other.results), np.vstack([self.integers, other.integers]))

    def optimum(self, row: int) -> Optimum:
        return Optimum(self.results.select(row), self.integers[row])

    def best(self) -> int:
        """The highest interior maximum, or else the highest point."""
        return (self.interior(1) or [self.highest()])[0]


def as_runs(optimum: Optimum) -> Runs:
    """One optimum, as a search with a single run."""
    peak, integers = optimum
    fields: list[Any] = [np.asarray(field)[None] for field in peak]
    return Runs(OptimizeResult(*fields), integers[None])
