"""Start/stop rows, tied together into the history of each unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.records import Records
from lifetick.numerics.floats import FloatArray, Indices, Mask


@dataclass(frozen=True, eq=False)
class Histories:
    """The links between each unit's rows.

    `previous` has, for each row, the one before it in its unit, or -1. `gap` names a unit with a
    break between two rows.
    """

    previous: Indices
    gap: str | None = None

    @cached_property
    def last(self) -> Mask:
        return ~np.isin(np.arange(self.previous.size), self.previous)

    @cached_property
    def _turns(self) -> list[Indices]:
        """The second rows of all the units, then the third rows, and so on."""
        following = np.full(self.previous.size + 1, -1)
        following[self.previous] = np.arange(self.previous.size)
        turns = []
        rows = np.flatnonzero(self.previous < 0)
        while (rows := following[rows][following[rows] >= 0]).size:
            turns.append(rows)
        return turns

    def select(self, rows: Indices) -> "Histories":
        """The links among some of the rows."""
        places = np.full(self.previous.size + 1, -1)
        places[rows] = np.arange(rows.size)
        return Histories(places[self.previous[rows]], self.gap)

    def earlier(self, values: FloatArray) -> FloatArray:
        """Along the last axis, the sum of the values in each row's predecessors."""
        sums = np.zeros(values.shape)
        for rows in self._turns:
            before = self.previous[rows]
            sums[..., rows] = sums[..., before] + values[..., before]
        return sums

    def later(self, values: FloatArray) -> FloatArray:
        """Along the last axis, the sum of the values in each row's successors."""
        sums = np.zeros(values.shape)
        for rows in reversed(self._turns):
            sums[..., self.previous[rows]] = sums[..., rows] + values[..., rows]
        return sums


def linked(records: Records, units: Texts) -> Histories:
    """Link each unit's rows in order of age, whether or not they make sense as one life."""
    previous = rows_before(units, records.entry, records.last_seen)
    gaps = np.flatnonzero((previous >= 0) & (records.entry > records.lower[previous]))
    return Histories(previous, units.at(gaps[0]) if gaps.size else None)


def rows_before(units: Texts, *ages: FloatArray) -> Indices:
    """For each row, the one before it in its unit by these ages, or -1. A blank names no unit."""
    named = units.each([not is_missing(text) for text in units.distinct])
    order = np.lexsort((*ages[::-1], units.codes))
    previous = np.full(order.size, -1)
    (places,) = ((np.diff(units.codes[order]) == 0) & named[order[1:]]).nonzero()
    previous[order[places + 1]] = order[places]
    return previous
