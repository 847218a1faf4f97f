"""`LifeData`: any number of units, reduced once to a table of counts."""

from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from lifetick.data.columns import as_ages, as_column, as_counts, as_failed, refuse
from lifetick.data.life_table import LifeTable, life_table_of
from lifetick.data.options import FrameOptions
from lifetick.data.records import Records, tally
from lifetick.errors import DataError
from lifetick.numerics.types import Floats


class LifeData:
    """Lives of units: failed, still working, or known only to lie in an interval.

    `event` is 1 for a failure at `time` and 0 for a unit that survived it; without it every unit
    failed. `count` gives the units in each row. A unit was seen only because entry < K <= cutoff.
    `origin` is the first possible life, 1 unless a failure at 0 implies 0. Times with fractions
    are continuous; `continuous=True` says that whole numbers are too.
    """

    origin: int
    continuous: bool
    notes: tuple[str, ...] = ()
    _records: Records

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        *,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        origin: int | None = None,
        continuous: bool | None = None,
    ) -> None:
        times = as_column(time, "time")
        events = as_column(True if event is None else event, "event", times.size)
        plain = count is None and entry is None and cutoff is None and not continuous
        records = tally(times, events) if plain else None
        if records is not None and (origin is None or records.lower[0] >= 0):
            self.continuous = False
            self._settle_origin(origin, failure_at_zero=records.lower[0] < 0)
            self._keep(records)
            return
        rows = self._check_times(times, events, count, entry, cutoff, origin, continuous)
        self._keep(rows.select(rows.units > 0).merged())

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        origin: int | None = None,
        continuous: bool | None = None,
    ) -> Self:
        """Lives with lower < K <= upper.

        A missing `lower` is left censoring and a missing `upper` a unit still working. On
        continuous data, equal ends give an exact time.
        """
        data = cls.__new__(cls)
        rows = data._check_intervals(lower, upper, count, entry, cutoff, origin, continuous)
        data._keep(rows.select(rows.units > 0).merged())
        return data

    @staticmethod
    def from_frame(
        frame: Any,
        time: str | None = None,
        event: str | None = None,
        **options: Unpack[FrameOptions],
    ) -> "LifeData":
        """Lives from a pandas, Polars, Arrow, DuckDB, Dask or Spark frame.

        The frame's own engine counts the distinct records, and only those reach this process.
        `time`, `event`, `censored`, `count`, `entry`, `cutoff`, `lower` and `upper` name columns.
        A column called by one of those words is used unless the option is "none". The options
        `failed_value`, `all_failed`, `origin`, `continuous` and `step` are those of `read`.
        """
        from lifetick.data.frames import FrameRows

        return FrameRows(frame, {"time": time, "event": event, **options}).whole()

    @staticmethod
    def groups_from_frame(
        frame: Any,
        by: str,
        time: str | None = None,
        event: str | None = None,
        **options: Unpack[FrameOptions],
    ) -> "dict[str, LifeData | DataError]":
        """As `from_frame`, for each label in column `by`. A group with bad rows gets its error."""
        from lifetick.data.frames import FrameRows

        return FrameRows(frame, {"time": time, "event": event, **options}, by).groups()

    @classmethod
    def _of(
        cls, records: Records, origin: int, continuous: bool, notes: tuple[str, ...] = ()
    ) -> Self:
        """Wrap records that are already checked and merged."""
        data = cls.__new__(cls)
        data.origin, data.continuous, data.notes = origin, continuous, notes
        data._keep(records)
        return data

    def _check_times(
        self,
        time: ArrayLike,
        event: ArrayLike = True,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        origin: int | None = None,
        continuous: bool | None = None,
    ) -> Records:
        """Settle the scale, and give one record for each row."""
        times = as_ages(time, "time", None, blank=None)
        upper = np.where(as_failed(event, times.size), times, np.inf)
        rows = _rows(times, upper, count, entry, cutoff)
        self._settle_scale(rows, ("time", "time"), origin, continuous)
        if not self.continuous:
            rows = rows._replace(lower=times - (upper == times))
        return self._truncated(rows, "time")

    def _check_intervals(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        origin: int | None = None,
        continuous: bool | None = None,
    ) -> Records:
        """Settle the scale, and give one record for each row."""
        lowers = as_ages(lower, "lower", None, blank=-np.inf)
        uppers = as_ages(upper, "upper", lowers.size, blank=np.inf)
        rows = _rows(lowers, uppers, count, entry, cutoff)
        refuse(uppers < lowers, "upper", uppers, "is below lower. Swap the two, or correct one.")
        self._settle_scale(rows, ("lower", "upper"), origin, continuous)
        if not self.continuous:
            problem = (
                "equals lower, so no life has lower < K <= upper. "
                "Write a failure on cycle k as lower k - 1 and upper k."
            )
            refuse(uppers == lowers, "upper", uppers, problem)
        return self._truncated(rows, "upper")

    def _settle_scale(
        self, rows: Records, names: tuple[str, str], origin: int | None, continuous: bool | None
    ) -> None:
        """Decide between counted and continuous lives, and where they start."""
        present = rows.units > 0
        columns = list(zip((*names, "entry", "cutoff"), rows, strict=False))
        fractions = [present & (ages != np.floor(ages)) for _, ages in columns]
        self.continuous = bool(np.any(fractions) if continuous is None else continuous)
        at_zero = present & (rows.upper == 0)
        if self.continuous:
            if origin not in (None, 0):
                raise DataError(f"origin {origin!r} is for counted lives. Leave it out.")
            problem = "is not a continuous life. Give a time above 0, or count in whole steps."
            refuse(at_zero, names[1], rows.upper, problem)
            self.origin = 0
            if continuous is None:
                self.notes = ("Some times have fractions, so all are treated as continuous.",)
            return
        for (name, ages), fraction in zip(columns, fractions, strict=True):
            refuse(fraction, name, ages, "is not whole. Round it up, or treat times as continuous.")
        self._settle_origin(origin, failure_at_zero=at_zero.any())
        if self.origin == 1:
            problem = "is a failure before cycle 1. Use origin 0 if the data count from 0."
            refuse(at_zero, names[1], rows.upper, problem)

    def _settle_origin(self, origin: int | None, failure_at_zero: bool) -> None:
        if origin not in (None, 0, 1):
            raise DataError(f"origin {origin!r} is not possible. Lives start at 0 or at 1.")
        self.origin = int(not failure_at_zero if origin is None else origin)
        if origin is None and failure_at_zero:
            self.notes = ("There is a failure at 0, so lives are counted from 0.",)

    def _truncated(self, rows: Records, name: str) -> Records:
        lower, upper, entry, cutoff, units = rows
        failed, present = upper < np.inf, units > 0
        late = present & np.where(failed, entry >= upper, (entry > lower) & (lower >= 0))
        problem = "is not before the unit's failure or last sighting. Correct one of the two."
        refuse(late, "entry", entry, problem)
        lower = np.maximum(lower, np.maximum(entry, self._before))
        unseen = present & (lower >= cutoff) & (upper > cutoff)
        problem = f"is too early for the unit's {name}, as only K <= cutoff is seen. Correct it."
        refuse(unseen, "cutoff", cutoff, problem)
        entry = np.maximum(entry, self._before)
        return Records(lower, np.minimum(upper, cutoff), entry, cutoff, units)

    def _keep(self, records: Records) -> None:
        lower, upper, entry, cutoff, units = records
        self._records = Records(lower, upper, np.maximum(entry, self._before), cutoff, units)

    @property
    def _before(self) -> float:
        """The age that every life exceeds."""
        return 0.0 if self.continuous else self.origin - 1.0

    @property
    def units(self) -> int:
        """The number of units."""
        return int(self._records.units.sum())

    @property
    def failures(self) -> int:
        """The number of units known to have failed, at an exact age or within an interval."""
        return int(self._records.units @ (self._records.upper < np.inf))

    @property
    def censored(self) -> int:
        """The number of units still working when last seen."""
        return self.units - self.failures

    @property
    def oldest(self) -> float:
        """The largest age in the data."""
        lower, upper = self._records[:2]
        return float(np.where(upper < np.inf, upper, lower).max())

    def table(self) -> dict[str, Floats]:
        """The table of counts, as columns: lower, upper, entry, cutoff and count."""
        names = ("lower", "upper", "entry", "cutoff", "count")
        return {name: column.copy() for name, column in zip(names, self._records, strict=True)}

    def life_table(self) -> LifeTable:
        """The empirical hazard and the Kaplan-Meier curve (Turnbull's, where that is needed)."""
        return self._life_table

    @cached_property
    def _life_table(self) -> LifeTable:
        return life_table_of(self._records, self.continuous)

    def __add__(self, other: "LifeData") -> "LifeData":
        if not isinstance(other, LifeData):
            return NotImplemented
        return self._pooled([self, other])

    @staticmethod
    def _pooled(tables: list["LifeData"]) -> "LifeData":
        first = tables[0]
        for other in tables:
            if (first.origin, first.continuous) != (other.origin, other.continuous):
                raise DataError(
                    f"Lives {first._scale} do not add to lives {other._scale}. "
                    "Build both with the same origin and continuous."
                )
        records = Records.stacked(table._records for table in tables).merged()
        notes = tuple(dict.fromkeys(note for table in tables for note in table.notes))
        return LifeData._of(records, first.origin, first.continuous, notes)

    def __radd__(self, other: int) -> "LifeData":
        return self if other == 0 else NotImplemented  # lets sum() add tables

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, LifeData):
            return NotImplemented
        same_records = map(np.array_equal, self._records, other._records)
        return self._scale == other._scale and all(same_records)

    def __hash__(self) -> int:
        return hash((self._scale, self.units, self.failures))

    @property
    def _scale(self) -> str:
        return "in continuous time" if self.continuous else f"counted from {self.origin}"

    def __repr__(self) -> str:
        return (
            f"<LifeData: {self.units} units, {self.failures} failures, "
            f"{self.censored} censored, {self._scale}>"
        )


def _rows(
    lower: Floats,
    upper: Floats,
    count: ArrayLike | None,
    entry: ArrayLike | None,
    cutoff: ArrayLike | None,
) -> Records:
    return Records(
        lower,
        upper,
        as_ages(entry, "entry", lower.size, blank=-np.inf),
        as_ages(cutoff, "cutoff", lower.size, blank=np.inf),
        as_counts(count, lower.size),
    )
