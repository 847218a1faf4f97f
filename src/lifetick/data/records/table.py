"""The table of counts: one row for each distinct record."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetick.data.records.causes import Causes
from lifetick.numerics.floats import FloatArray, Indices, Mask

_CHUNK = 1 << 15  # rows tallied at a time, so that the temporaries stay in cache
_TALLY_AGES = 1 << 14  # beyond this, sorting costs less than a mostly empty tally


_AGES = ("lower", "upper", "entry", "cutoff")
_COLUMNS = (*_AGES, "units", "cause", "pattern")


@dataclass(frozen=True, eq=False)
class Records:
    """So many `units` with lower < K <= upper, seen only because entry < K <= cutoff.

    A failure on cycle k is (k - 1, k]; an exact continuous time has lower == upper; a unit still
    working has an infinite upper. Where there is a `cause`, it is a row of `causes`. A `pattern`
    numbers the records that follow one law: a group, a simulated table or a set of covariates.
    """

    lower: FloatArray
    upper: FloatArray
    entry: FloatArray
    cutoff: FloatArray
    units: FloatArray
    origin: int = 1
    continuous: bool = False
    cause: Indices | None = None
    pattern: Indices | None = None
    causes: Causes | None = None
    unit: str = ""  # of the ages, in the plural, where the source states it

    @property
    def tick(self) -> float:
        """The width of an exact failure's interval."""
        return 0.0 if self.continuous else 1.0

    @property
    def before(self) -> float:
        """The age that every life exceeds."""
        return self.origin - self.tick

    @property
    def failed(self) -> Mask:
        return self.upper < np.inf

    @property
    def exact(self) -> Mask:
        """The failures whose cycle, or time, is known."""
        exact: Mask = self.upper - self.lower == self.tick
        return exact

    @property
    def cause_codes(self) -> Indices:
        """The column `cause`, for code that is only ever given records with causes."""
        assert self.cause is not None
        return self.cause

    @property
    def pattern_codes(self) -> Indices:
        """The column `pattern`, for code that is only ever given records with patterns."""
        assert self.pattern is not None
        return self.pattern

    @property
    def late(self) -> Mask:
        """The units that came under watch after their start."""
        return self.entry > self.before

    @property
    def truncated(self) -> Mask:
        """The units that were seen only because they failed by a cutoff."""
        return self.cutoff < np.inf

    @property
    def has_risk_sets(self) -> bool:
        """Whether the units at risk at each age are known: no intervals, and no cutoffs."""
        return not (self.failed & ~self.exact | self.truncated).any()

    @property
    def last_seen(self) -> FloatArray:
        return np.where(self.failed, self.upper, self.lower)

    @property
    def oldest(self) -> float:
        return float(self.last_seen.max())

    @property
    def service(self) -> float:
        """The total time for which the units were watched."""
        return float(self.units @ (self.last_seen - self.entry))

    @property
    def size(self) -> int:
        """The number of records."""
        return int(self.units.size)

    @property
    def total(self) -> int:
        """The number of units."""
        return int(self.units.sum())

    @property
    def failures(self) -> int:
        return int(self.units @ self.failed)

    def distinct_ages(self, windows: bool = True) -> FloatArray:
        """The finite ages after the first entry. Entries and cutoffs count if `windows`."""
        ages: FloatArray = np.unique([vars(self)[name] for name in _AGES[: 4 if windows else 2]])
        inside: Mask = (ages > self.entry.min()) & (ages < np.inf)
        return ages[inside]

    def table(self) -> dict[str, FloatArray]:
        """A copy of the columns, under the names that users know."""
        return {name: vars(self)[name].copy() for name in _AGES} | {"count": self.units.copy()}

    def replace(self, **changes: Any) -> "Records":
        return Records(**vars(self) | changes)

    def _columns(self) -> dict[str, FloatArray]:
        return {name: column for name in _COLUMNS if (column := vars(self)[name]) is not None}

    def select(self, rows: Mask | Indices | slice) -> "Records":
        return self.replace(**{name: column[rows] for name, column in self._columns().items()})

    def merged(self) -> "Records":
        """The same units, sorted, with equal records added together."""
        if not self.size:
            return self
        columns = (self.pattern, self.cause, self.upper, self.entry, self.cutoff)
        varied = [key if key is not None and (key != key[0]).any() else None for key in columns]
        keys = [key for key in (*varied[:2], self.lower, *varied[2:]) if key is not None]
        order = np.lexsort(keys[::-1])
        fresh = np.zeros(order.size, dtype=bool)
        fresh[0] = True
        for key in keys:
            ordered = key[order]
            fresh[1:] |= ordered[1:] != ordered[:-1]
        firsts = np.flatnonzero(fresh)
        return self.select(order[firsts]).replace(units=np.add.reduceat(self.units[order], firsts))

    def split(self) -> dict[int, "Records"]:
        """The merged records of each pattern, from one sort."""
        merged = self.merged()
        patterns, firsts = np.unique(merged.pattern_codes, return_index=True)
        spans = map(slice, firsts.tolist(), [*firsts[1:].tolist(), None])
        tables = map(merged.replace(pattern=None).select, spans)
        return dict(zip(patterns.tolist(), tables, strict=True))


def joined(tables: Sequence[Records]) -> Records:
    """Tables on one scale, end to end."""
    names = tables[0]._columns()
    return tables[0].replace(**{n: np.concatenate([getattr(t, n) for t in tables]) for n in names})


def numbered(tables: Sequence[Records]) -> Records:
    """As `joined`, with each table's place as its pattern."""
    return joined(tables).replace(pattern=np.arange(len(tables)).repeat([t.size for t in tables]))


def untruncated(lower: FloatArray, upper: FloatArray, units: FloatArray, **scale: Any) -> Records:
    """Records that were all watched from the start, with no cutoff."""
    entry, cutoff = np.empty((2, lower.size))
    records = Records(lower, upper, entry, cutoff, units, **scale)
    entry[:] = records.before
    cutoff[:] = np.inf
    return records


def tally(time: NDArray[Any], event: NDArray[Any]) -> Records | None:
    """Count small whole times from 0 up without sorting. None if the columns are anything else."""
    if time.dtype.kind not in "iuf" or event.dtype.kind not in "biuf":
        return None
    counts = np.zeros(0, dtype=np.intp)
    for first in range(0, time.size, _CHUNK):
        ages = time[first : first + _CHUNK]
        flags = event[first : first + _CHUNK]
        if not (ages.min() >= 0 and ages.max() < _TALLY_AGES):
            return None
        keys = ages.astype(np.int32)
        working = flags == 0
        if np.count_nonzero(keys != ages) or np.count_nonzero((flags == 1) == working):
            return None
        # 2k for a failure at k and 2k + 3 for a survivor of k sorts by lower, then upper.
        keys += keys
        keys += working * np.int8(3)
        chunk = np.bincount(keys, minlength=counts.size)
        chunk[: counts.size] += counts
        counts = chunk
    seen = np.flatnonzero(counts)
    lower = (seen >> 1) - 1.0
    upper = np.where(seen & 1, np.inf, lower + 1)
    origin = int(lower[0] >= 0)
    return untruncated(lower, upper, counts[seen].astype(float), origin=origin)
