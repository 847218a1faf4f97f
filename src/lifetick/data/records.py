"""The table of counts: one row for each distinct record."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lifetick.numerics.types import Floats, Indices, Mask

_CHUNK = 1 << 15  # rows tallied at a time, so that the temporaries stay in cache
_TALLY_AGES = 1 << 14  # beyond this, sorting costs less than a mostly empty tally


class Records(NamedTuple):
    """So many `units` with lower < K <= upper, seen only because entry < K <= cutoff.

    A failure on cycle k is (k - 1, k]; an exact continuous time has lower == upper; a unit still
    working has an infinite upper.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    cutoff: Floats
    units: Floats

    @staticmethod
    def stacked(tables: Iterable["Records"]) -> "Records":
        return Records(*map(np.concatenate, zip(*tables, strict=True)))

    def select(self, rows: Mask | Indices | slice) -> "Records":
        return Records(*(column[rows] for column in self))

    def merged(self) -> "Records":
        """The same units, sorted, with equal records added together."""
        return self._merged_within()[0]

    def split(self, group: Indices) -> dict[int, "Records"]:
        """The merged records of each group, from one sort."""
        merged, rows = self._merged_within(group)
        groups, firsts = np.unique(group[rows], return_index=True)
        spans = map(slice, firsts.tolist(), [*firsts[1:].tolist(), None])
        return dict(zip(groups.tolist(), map(merged.select, spans), strict=True))

    def _merged_within(self, *groups: Indices) -> tuple["Records", Indices]:
        keys = [*groups, self.lower, *(key for key in self[1:4] if (key != key[0]).any())]
        order = np.lexsort(keys[::-1])
        fresh = np.zeros(order.size, dtype=bool)
        fresh[0] = True
        for key in keys:
            ordered = key[order]
            fresh[1:] |= ordered[1:] != ordered[:-1]
        firsts = np.flatnonzero(fresh)
        units = np.add.reduceat(self.units[order], firsts)
        return self.select(order[firsts])._replace(units=units), order[firsts]


def tally(time: Floats, event: Floats) -> Records | None:
    """Count small whole times from 0 up without sorting. None if the columns are anything else."""
    if time.dtype.kind not in "iuf" or event.dtype.kind not in "biuf":
        return None
    counts = np.zeros(0, dtype=np.intp)
    for first in range(0, time.size, _CHUNK):
        ages, flags = time[first : first + _CHUNK], event[first : first + _CHUNK]
        if not (ages.min() >= 0 and ages.max() < _TALLY_AGES):
            return None
        keys, working = ages.astype(np.int32), flags == 0
        if np.count_nonzero(keys != ages) or np.count_nonzero((flags == 1) == working):
            return None
        # 2k for a failure at k and 2k + 3 for a survivor of k sorts by lower, then upper.
        keys += keys
        keys += working * np.int8(3)
        chunk = np.bincount(keys, minlength=counts.size)
        chunk[: counts.size] += counts
        counts = chunk
    (keys,) = counts.nonzero()
    lower = (keys >> 1) - 1.0
    cutoff = np.full(keys.size, np.inf)
    upper = np.where(keys & 1, cutoff, lower + 1)
    return Records(lower, upper, -cutoff, cutoff, counts[keys].astype(float))
