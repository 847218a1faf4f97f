"""`LifeData`: any number of units, reduced once to a table of counts."""

from collections.abc import Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any, Self, TypeAlias, Unpack

import numpy as np

from lifetick.data.cells.columns import as_column
from lifetick.data.codes import Code
from lifetick.data.options import FrameOptions
from lifetick.data.reading import Reading, pooled_reading
from lifetick.data.records import Records, joined
from lifetick.data.records.censored_data import CensoredData, censored_lives, is_censored_data
from lifetick.data.records.checking import Checked, checked_intervals, checked_times, tallied
from lifetick.data.records.life_table import LifeTable, life_table_of
from lifetick.data.records.lives import checked_lives
from lifetick.data.records.modes import (
    Modes,
    as_modes,
    doubt_alike_modes,
    modes_in,
    pooled_modes,
    with_modes,
    without_modes,
)
from lifetick.data.records.risk_sets import doubt_empty_risk_set
from lifetick.data.sources import opened_strictly
from lifetick.data.table_rows import TableRows, table_rows
from lifetick.errors import DataError, FitError
from lifetick.message import note_texts, warning_texts
from lifetick.numerics.floats import ArrayLike, FloatArray

_Ages: TypeAlias = ArrayLike | Sequence[float | None]  # None is an age that is not given
_NOTHING_READ = Reading()


class LifeData:
    """Lives of units: failed, still working, or known only to lie in an interval.

    Parameters
    ----------
    time : array_like or scipy.stats.CensoredData
        The age at failure, or when last seen. Times with fractions are continuous.
    event : array_like, optional
        1 for a failure at `time` and 0 for a unit that survived it. Without it every unit failed,
        or with `cause`, those that have a mode.
    cause : sequence of str, optional
        Each failure's mode, with "" for a survivor and "?" if it is not known.
    count : array_like, optional
        The units in each row.
    entry, cutoff : array_like, optional
        A unit was seen only because entry < K <= cutoff. None is an age that is not given.
    origin : {0, 1}, optional
        The first possible life: 1, unless a failure at 0 implies 0.
    continuous : bool, optional
        True says that whole numbers are continuous times too.

    Attributes
    ----------
    notes, warnings : tuple of str
        How the data were read, and what was doubtful about that.

    Examples
    --------
    >>> lt.LifeData([3, 5, 8], [1, 1, 0], count=[2, 1, 7])
    <LifeData: 10 units, 3 failures, 7 censored, counted from 1>
    """

    _records: Records
    _reading = _NOTHING_READ
    _by_mode: Records | None = None

    def __init__(
        self,
        time: "ArrayLike | CensoredData",
        event: ArrayLike | None = None,
        *,
        cause: ArrayLike | Sequence[str | None] | None = None,
        count: ArrayLike | None = None,
        entry: _Ages | None = None,
        cutoff: _Ages | None = None,
        origin: int | None = None,
        continuous: bool | None = None,
    ) -> None:
        if is_censored_data(time):
            if any(column is not None for column in (event, cause, count, entry, cutoff)):
                raise DataError("A CensoredData is complete. Give it with no other column.")
            lives = censored_lives(time)
            scale = {"origin": origin, "continuous": continuous}
            self._keep(checked_lives(lives, scale), None)
            return
        times = as_column(time, "time")
        modes = None if cause is None else as_modes(cause, times.size)
        usual = True if modes is None else modes != ""
        events = as_column(usual if event is None else event, "event", times.size)
        plain = modes is count is entry is cutoff is None and not continuous
        if plain and (quick := tallied(times, events, origin)):
            self._records = quick.records
            self._reading = Reading(messages=quick.messages)
            return
        columns = {"count": count, "entry": entry, "cutoff": cutoff}
        checked = checked_times(times, events, origin=origin, continuous=continuous, **columns)
        self._keep(checked, modes)

    def _keep(self, checked: Checked, modes: Modes | None) -> None:
        if modes is not None:
            checked = checked._replace(records=with_modes(checked.records, modes))
        records, messages = checked.merged()
        doubts = [*doubt_empty_risk_set(records), *doubt_alike_modes(records.causes)]
        vars(self).update(vars(life_data(records, Reading(messages=(*messages, *doubts)))))

    @classmethod
    def from_intervals(
        cls,
        lower: _Ages,
        upper: _Ages,
        count: ArrayLike | None = None,
        *,
        cause: ArrayLike | Sequence[str | None] | None = None,
        entry: _Ages | None = None,
        cutoff: _Ages | None = None,
        origin: int | None = None,
        continuous: bool | None = None,
    ) -> Self:
        """Lives with lower < K <= upper.

        Parameters
        ----------
        lower, upper : array_like
            A missing `lower` is left censoring and a missing `upper` a unit still working. On
            continuous data, equal ends give an exact time.
        count, cause, entry, cutoff, origin, continuous : optional
            As in `LifeData`.

        Returns
        -------
        LifeData

        Examples
        --------
        >>> lt.LifeData.from_intervals([None, 6, 12], [6, 12, None], [1, 4, 20])
        <LifeData: 25 units, 5 failures, 20 censored, counted from 1>
        """
        data = cls.__new__(cls)
        columns = {"count": count, "entry": entry, "cutoff": cutoff}
        checked = checked_intervals(lower, upper, origin=origin, continuous=continuous, **columns)
        data._keep(checked, None if cause is None else as_modes(cause, checked.records.size))
        return data

    @staticmethod
    def from_frame(
        frame: Any,
        time: str | None = None,
        event: str | None = None,
        **options: Unpack[FrameOptions],
    ) -> "LifeData":
        """Lives from a data frame, whose own engine counts the distinct records.

        Only the columns that you name are used. `read` takes a frame too, and works them out.

        Parameters
        ----------
        frame : pandas, Polars, Arrow, DuckDB, Dask or Spark frame
            Ages may be numbers or durations.
        time, event : str, optional
            The columns of ages and of statuses.
        **options
            `censored`, `count`, `entry`, `cutoff`, `lower`, `upper`, `start_date` and `end_date`
            name columns too. A column called by one of these words is used unless the option is
            "none". `id`, `cause`, `failed_value`, `removed_value`, `run_out`, `all_failed`,
            `where`, `origin`, `continuous`, `step`, `from_age`, `age_unit`, `as_of`, `date_unit`
            and `date_order` are as in `read`.

        Returns
        -------
        LifeData

        Examples
        --------
        >>> import duckdb
        >>> frame = duckdb.sql("FROM (VALUES (5, true), (9, false)) t(hours, failed)")
        >>> lt.LifeData.from_frame(frame, "hours", "failed")
        <LifeData: 2 units, 1 failure, 1 censored, counted from 1>
        """
        with opened_strictly(frame, {"time": time, "event": event, **options}) as roles:
            return life_data(*table_rows(roles).whole())

    @staticmethod
    def groups_from_frame(
        frame: Any,
        by: str,
        time: str | None = None,
        event: str | None = None,
        **options: Unpack[FrameOptions],
    ) -> "dict[str, LifeData | DataError]":
        """As `from_frame`, for each label in a column.

        Parameters
        ----------
        frame : data frame
            As for `from_frame`.
        by : str
            The column of labels.
        time, event, **options
            As for `from_frame`.

        Returns
        -------
        dict of str to LifeData or DataError
            A group with bad rows has its error in place of a table.

        Examples
        --------
        >>> import duckdb
        >>> frame = duckdb.sql("FROM (VALUES (5, 'a'), (9, 'a'), (4, 'b')) t(time, lot)")
        >>> lt.LifeData.groups_from_frame(frame, "lot")["a"].units
        2
        """
        with opened_strictly(frame, {"time": time, "event": event, **options}, by) as roles:
            return as_groups(table_rows(roles))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """How the data were read."""
        return note_texts(self._reading.messages)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What was doubtful in reading the data."""
        return warning_texts(self._reading.messages)

    @property
    def origin(self) -> int:
        """The first possible life; 0 if times are continuous."""
        return self._records.origin

    @property
    def continuous(self) -> bool:
        """Whether times are measured, and not counted."""
        return self._records.continuous

    @property
    def units(self) -> int:
        """The number of units."""
        return self._records.total

    @property
    def failures(self) -> int:
        """The number of units known to have failed, at an exact age or within an interval."""
        return self._records.failures

    @property
    def censored(self) -> int:
        """The number of units still working when last seen."""
        return self.units - self.failures

    @property
    def oldest(self) -> float:
        """The largest age in the data."""
        return self._records.oldest

    def table(self) -> dict[str, FloatArray]:
        """The table of counts, with a row for each distinct record.

        Returns
        -------
        dict of str to ndarray
            The columns lower, upper, entry, cutoff and count.

        Examples
        --------
        >>> lt.LifeData([3, 3, 8], [1, 1, 0]).table()["count"].tolist()
        [2.0, 1.0]
        """
        return self._records.table()

    def life_table(self) -> LifeTable:
        """The empirical hazard and the Kaplan-Meier curve (Turnbull's, where that is needed).

        Returns
        -------
        LifeTable

        Examples
        --------
        >>> lt.LifeData([2, 2, 3, 5]).life_table().at_risk.tolist()
        [4.0, 2.0, 1.0]
        """
        return deepcopy(self._life_table)  # so that editing it changes no later result

    @cached_property
    def _life_table(self) -> LifeTable:
        require_ages(self, "A life table")
        return life_table_of(self._records)

    def __add__(self, other: "LifeData") -> "LifeData":
        if not isinstance(other, LifeData):
            return NotImplemented
        return pooled([self, other])

    def __radd__(self, other: int) -> "LifeData":
        return self if other == 0 else NotImplemented  # lets sum() add tables

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, LifeData):
            return NotImplemented
        same_records = map(np.array_equal, self.table().values(), other.table().values())
        return self._scale == other._scale and all(same_records)

    def __hash__(self) -> int:
        return hash((self._scale, self.units, self.failures))

    @property
    def _scale(self) -> str:
        return "in continuous time" if self.continuous else f"counted from {self.origin}"

    def __repr__(self) -> str:
        units = "unit" if self.units == 1 else "units"
        failures = "failure" if self.failures == 1 else "failures"
        return (
            f"<LifeData: {self.units} {units}, {self.failures} {failures}, "
            f"{self.censored} censored, {self._scale}>"
        )


def life_data(records: Records, reading: Reading = _NOTHING_READ) -> LifeData:
    """Wrap records that are already checked and merged."""
    data = LifeData.__new__(LifeData)
    data._records = without_modes(records).merged() if records.causes else records
    data._by_mode = records if records.causes else None
    data._reading = reading
    return data


def records_of(data: object) -> Records:
    """The records within a user's data, or an error if it is something else."""
    if not isinstance(data, LifeData):
        raise DataError(f"{data!r:.60} is not a LifeData. Build one: lt.LifeData(time, event).")
    return data._records


def records_by_mode(data: LifeData) -> Records | None:
    """The records with their modes of failure, if the data have any."""
    return data._by_mode


def reading_of(data: LifeData) -> Reading:
    """How the data were read, with their calendar if they have one."""
    return data._reading


def has_ages(data: LifeData) -> bool:
    """Whether the units' own ages are known. A summary of totals has only their mean."""
    return not data._reading.has(Code.TOTALS_ONLY)


def require_ages(data: LifeData, purpose: str) -> None:
    """Refuse a summary of totals for a `purpose` that needs the units' own ages."""
    if not has_ages(data):
        raise FitError(
            f"{purpose} needs each unit's own age, and these data are totals. They allow only a "
            "constant hazard (the Exponential law). For more, give a row for each unit."
        )


def in_service(data: LifeData) -> Records:
    """The survivors that are still in service at the as-of date, which may be none.

    Those whose records ended earlier are left out: a warranty that ran out, an end date without a
    failure, a cohort not yet shipped, a unit removed by another mode. If the source shows nothing
    of that kind, every survivor is in service.
    """
    if data._reading.in_service is not None:
        return data._reading.in_service
    records = data._by_mode or data._records
    return without_modes(records.select(~records.failed & (modes_in(records) == "")))


def as_groups(rows: TableRows) -> dict[str, LifeData | DataError]:
    """Each group's data, or the error that its rows gave."""
    found = rows.groups().items()
    return {label: one if isinstance(one, DataError) else life_data(*one) for label, one in found}


def pooled(tables: Sequence[LifeData]) -> LifeData:
    """All the units in one table."""
    for other in tables:
        if tables[0]._scale != other._scale:
            raise DataError(
                f"Lives {tables[0]._scale} do not add to lives {other._scale}. "
                "Build both with the same origin and continuous."
            )
    readings = [table._reading for table in tables]
    serving = None
    if any(reading.in_service is not None for reading in readings):
        serving = joined([in_service(table) for table in tables]).merged()
    reading = pooled_reading(readings, serving)
    if any(table._by_mode for table in tables):
        return life_data(pooled_modes([t._by_mode or t._records for t in tables]), reading)
    return life_data(joined([table._records for table in tables]).merged(), reading)
