"""The `cohort-table` layout: a row for each cohort at each age, as a database gives a triangle."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.columns import remedied
from lifetick.data.cells.customers import wording
from lifetick.data.cells.names import says_share
from lifetick.data.codes import Code
from lifetick.data.layouts import cohort_checks as checks
from lifetick.data.layouts import cohort_columns, retention
from lifetick.data.layouts.cohort_ages import CohortAges, cohort_ages
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.life_table import in_rows, neighbours
from lifetick.data.records.calendar import NOT_STARTED, Calendar, Outcomes
from lifetick.data.records.lives import Columns, Lives
from lifetick.data.roles.cells import Cells
from lifetick.display.text import age_text, joined
from lifetick.numerics.floats import FloatArray, Indices, Mask

_TELLING = 5  # expected failures, whose absence is no accident


class _Rows(NamedTuple):
    """The rows in series, one for each cohort or part of one, with each row's neighbours there."""

    ages: CohortAges
    series: Indices
    before: Indices
    after: Indices

    @property
    def age(self) -> FloatArray:
        return self.ages.age

    @property
    def period(self) -> FloatArray:
        return self.ages.start + self.ages.age

    def of_first(self, column: FloatArray) -> FloatArray:
        """For each row, the column's value in the first row of its series."""
        firsts = np.flatnonzero(self.before < 0)
        return column[firsts[np.argsort(self.series[firsts])]][self.series]


class _Fates(NamedTuple):
    """For each row, the `failures` that came `after` an age and by its own age.

    The units `working` were last seen at the age `seen`, and all were watched from the age `entry`.
    """

    failures: FloatArray
    after: FloatArray
    working: FloatArray
    seen: FloatArray
    entry: FloatArray


def _convert(cells: Cells) -> Lives:
    rows = _in_series(cells)
    if "at_risk" in cells:
        fates = _from_risk(cells, rows, "at_risk", cells.units("at_risk"))
    elif "survivors" in cells:
        cells.customers = cells.customers or not retention.shows_machines(cells)
        fates = _from_survivors(cells, rows)
    else:
        fates = _from_returns(cells, rows)
    warranty = None if cells.customers else _warranty(cells, rows, fates)
    if warranty is not None:
        fates = fates._replace(seen=np.minimum(fates.seen, warranty))
    return _lives(cells, rows, fates, warranty)


def _in_series(cells: Cells) -> _Rows:
    ages = cohort_ages(cells)
    parts = [role for role in cells.columns if role.startswith("part ")]
    if parts:
        names = joined([cells.quoted(role) for role in parts])
        text = (
            f"Rows that differ only in {names} are parts of one cohort, and are added together. "
            "To keep them apart, give --by."
        )
        cells.note(Code.ROWS_JOINED, text, *parts)
    cells.group_keys = [*cells.group_keys, *(cells.texts[role].codes for role in parts), ages.start]
    series = np.unique(cells.group(), return_inverse=True)[1]
    twice = "is given twice for one cohort. Keep one of the two rows, or add them together."
    before, after = neighbours(cells, series, np.where(ages.stated, ages.age, -1), twice)
    return _Rows(ages, series, before, after)


def _from_risk(cells: Cells, rows: _Rows, role: str, at_risk: FloatArray) -> _Fates:
    """Read the failures among those at risk. Others that are gone by the next row are censored."""
    words = wording(cells.customers)
    failures = cells.units("event")
    problem = f"is more than the {words.unit}s at risk in column {cells.quoted(role)}. Correct it."
    cells.refuse(failures > at_risk, "event", problem)
    left = at_risk - failures
    problem = f"is more than the {words.unit}s that were left at the age before. Correct it."
    cells.refuse(at_risk > in_rows(left, rows.before, np.inf), role, problem)
    text = (
        f"This is a long cohort table: column {cells.quoted('event')} has the {words.failure}s "
        f"among the {words.unit}s at risk. Any others that are gone by the next age are censored."
    )
    cells.note(Code.LAYOUT, text, "cohort", "event", role)
    working = left - in_rows(at_risk, rows.after, 0)
    return _Fates(failures, rows.age - 1, working, rows.age, rows.of_first(rows.age) - 1)


def _from_survivors(cells: Cells, rows: _Rows) -> _Fates:
    """Read the number that remain at the end of each age."""
    left, size = _survivors(cells, rows)
    if "event" in cells:
        failures = cells.units("event")
        at_the_start = (left - failures == in_rows(left, rows.after, left - failures)).all()
        return _from_risk(cells, rows, "survivors", left if at_the_start else left + failures)
    lost = in_rows(left, rows.before, left if size is None else size) - left
    cells.refuse(lost < 0, "survivors", checks.SURVIVORS_RISE)
    if checks.sudden_zeros(left, in_rows(left, rows.before, np.nan), rows.age).any():
        checks.doubt_zeros(cells)
    text = (
        f"This is a long cohort table: column {cells.quoted('survivors')} has the "
        f"{wording(cells.customers).unit}s of each cohort that remain at each age."
    )
    cells.note(Code.LAYOUT, text, "cohort", "survivors")
    entry = rows.of_first(rows.age) if size is None else np.full(left.size, -1.0)
    after = in_rows(rows.age, rows.before, np.minimum(rows.age - 1, 0))
    return _Fates(lost, after, left * (rows.after < 0), rows.age, entry)


def _survivors(cells: Cells, rows: _Rows) -> tuple[FloatArray, FloatArray | float | None]:
    """The units left in each row, and the size of its cohort if the table has that."""
    figures, marked = cells.shares("survivors")
    if "cohort_size" not in cells:
        return retention.survivors_and_size(cells)
    size = _sizes(cells, rows)
    header = cells.header("survivors")
    in_percent = "retention" in header.casefold() and np.nanmax(figures, initial=0) <= 100
    if marked or in_percent or says_share(header) or (figures > np.floor(figures)).any():
        return retention.survivors_and_size(cells)
    return cells.units("survivors"), size


def _from_returns(cells: Cells, rows: _Rows) -> _Fates:
    """Read the failures of cohorts of known size. An age with no row had no failures."""
    words = wording(cells.customers)
    size = _sizes(cells, rows)
    failures = cells.units("event", blank=0)
    problem = f"gives no period for the {words.failure}s in its row. Fill it in."
    cells.refuse(~rows.ages.stated & (failures > 0), "time", problem)
    before = in_rows(failures, rows.before, np.nan)
    if checks.are_totals(cells):
        cells.refuse(failures < before, "event", checks.TOTAL_FALLS)
        failures = failures - np.nan_to_num(before)
    working = size - np.bincount(rows.series, failures)[rows.series]
    problem = (
        f"is fewer than the cohort's {words.failure}s in column {cells.quoted('event')}. Give each "
        "period's own, not running totals."
    )
    with remedied(Code.BAD_CELL, [checks.AS_TOTALS] * checks.may_be_totals(failures, before)):
        cells.refuse(working < 0, "cohort_size", problem)
    checks.doubt_totals(cells, failures, before)
    text = (
        f"This is a long cohort table: column {cells.quoted('event')} has the {words.failure}s of "
        f"each cohort, whose size is in column {cells.quoted('cohort_size')}. A period with no row "
        "had none."
    )
    cells.note(Code.LAYOUT, text, "cohort", "event", "cohort_size")
    _doubt_shared_sizes(cells, rows, size)
    seen = rows.age
    if rows.ages.timeline:
        seen = rows.period[rows.ages.stated].max(initial=rows.ages.start.min()) - rows.ages.start
    entry = np.full(size.size, -1.0)
    return _Fates(failures, rows.age - 1, working * (rows.after < 0), seen, entry)


def _sizes(cells: Cells, rows: _Rows) -> FloatArray:
    size = cells.units("cohort_size")
    problem = "is not the size that the cohort's first row gives. Give one size in all its rows."
    cells.refuse(size != rows.of_first(size), "cohort_size", problem)
    return size


def _doubt_shared_sizes(cells: Cells, rows: _Rows, size: FloatArray) -> None:
    """Warn if the parts of each cohort may be kinds of failure among the same units."""
    parts = [role for role in cells.columns if role.startswith("part ")]
    sizes = np.unique(rows.ages.start + 1j * size)
    if parts and sizes.size == np.unique(rows.ages.start).size:
        text = (
            f"Each value of column {cells.quoted(parts[0])} was taken to have units of its own, "
            "but all of a cohort's have the same size. If they are the same units, add their "
            "rows together."
        )
        cells.warn(Code.UNSURE_COUNT, text, parts[0], "cohort_size")


def _warranty(cells: Cells, rows: _Rows, fates: _Fates) -> int | None:
    """The age at which the rows of all the older cohorts stop, if that is no accident."""
    oldest = rows.age.max()
    if rows.ages.timeline is None:
        return None
    unwatched = rows.period.max() - rows.ages.start - oldest  # periods, since reaching that age
    reached = (rows.after < 0) & (fates.seen >= oldest) & (fates.working > 0)
    if np.unique(unwatched[reached & (unwatched > 0)]).size < 2:
        return None
    periods = np.average(unwatched[reached], weights=fates.working[reached])
    if fates.failures[rows.age == oldest].sum() * periods < _TELLING:
        return None
    age = age_text(oldest, rows.ages.unit)
    cells.warn(
        Code.WARRANTY_ASSUMED,
        f"No cohort has a row after {age}, so failures were taken to be recorded only up to that "
        "age, as under a warranty. If that is right, nothing needs to change. If no units failed "
        "later, add a row with 0 failures for the oldest cohort in the last period.",
    )
    return int(oldest)


def _lives(cells: Cells, rows: _Rows, fates: _Fates, warranty: int | None) -> Lives:
    """Each row gives two lives: its failures, and any units that were last seen working."""
    source = np.tile(np.arange(rows.age.size), 2)
    failed = np.repeat([True, False], rows.age.size)
    time = np.append(rows.age, np.maximum(fates.seen, 0))
    count = np.append(fates.failures, fates.working)
    count[np.append(np.zeros(rows.age.size), fates.seen) < 0] = 0  # they have not started yet
    exact = (fates.after == rows.age - 1)[fates.failures > 0].all()
    columns: Columns = {"time": time, "event": failed & (count > 0), "count": count}
    if not exact:
        lower = np.append(fates.after, fates.seen)
        upper = np.where(columns["event"], time, np.inf)
        columns = {"lower": np.where(lower < 0, np.nan, lower), "upper": upper, "count": count}
    if (fates.entry > 0).any():
        columns["entry"] = np.where(fates.entry > 0, fates.entry, np.nan)[source]
        text = "A cohort whose first rows are missing is used only from the age of its first row."
        cells.note(Code.LATE_ENTRY_ASSUMED, text, "time")
    lives = Lives(columns, source, cells.repeats[source], cells.messages, unit=rows.ages.unit)
    lives.in_service = (rows.after < 0)[source]
    if rows.ages.timeline:
        calendar = _calendar(rows, fates, failed)
        lives.in_service = rows.ages.start[source] + time == calendar.last
        if warranty is not None:
            lives.in_service &= time < warranty
        if exact:
            lives.calendar = replace(calendar, warranty=warranty)
            lives.calendar_rows = source
    return lives


def _calendar(rows: _Rows, fates: _Fates, failed: Mask) -> Calendar:
    timeline = rows.ages.timeline
    assert timeline is not None
    starts = rows.ages.start
    ages = np.append(rows.age, np.maximum(fates.seen, NOT_STARTED)).astype(np.intp)
    outcomes = Outcomes(np.tile(starts, 2), ages, failed, np.append(fates.failures, fates.working))
    last = int(rows.period[rows.ages.stated].max(initial=starts.min()))
    late = fates.entry > max(fates.entry.min(), 0)
    first = int((starts + fates.entry)[late].max()) + 1 if late.any() else None
    return Calendar(timeline, last, outcomes, timeline.last_day(last), first=first)


COHORT_TABLE = Layout(
    "cohort-table",
    convert=_convert,
    recognises=cohort_columns.recognises,
    nameable=(
        "cohort",
        "time",
        "event",
        "count",
        "survivors",
        "cohort_size",
        "date_unit",
        "returns",
    ),
    chosen_by=("cohort",),
    take_columns=cohort_columns.take_columns,
)
