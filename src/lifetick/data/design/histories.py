"""Start/stop rows, tied together into the history of each unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.design.matrix import NO_VALUE, refuse_texts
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


def histories_of(
    records: Records, units: Texts, repeats: FloatArray, name: str
) -> Histories | None:
    """Link each unit's rows in order of age. None if each unit has only one.

    `name` is that of the column of `units`.
    """
    refuse_texts([not text.strip() for text in units.distinct], name, units, NO_VALUE)
    order = np.lexsort((records.last_seen, records.entry, units.codes))
    previous = np.full(records.size, -1)
    (places,) = (np.diff(units.codes[order]) == 0).nonzero()
    previous[order[places + 1]] = order[places]
    follows = previous >= 0
    stop = records.lower[previous]
    overlap = (
        "has rows that cover the same ages. Each row should start where the one before it stops; "
        "name the starts with --entry."
    )
    faults = {
        overlap: (repeats > 1) | follows & (records.entry < stop),
        "has a row after its failure. Give a replacement an identifier of its own.": (
            follows & records.failed[previous]
        ),
        "has several rows and a cutoff, which cannot be combined. Give it one row.": (
            follows & (records.truncated | records.truncated[previous])
        ),
    }
    for problem, bad in faults.items():
        units.refuse(bad, name, problem)
    gaps = np.flatnonzero(follows & (records.entry > stop))
    return Histories(previous, units.at(gaps[0]) if gaps.size else None) if places.size else None
