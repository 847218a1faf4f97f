"""Layouts with a row for each age: life tables, retention tables and one-shot tests."""

import numpy as np

from lifetick.data.cells.columns import LARGEST_AGE
from lifetick.data.cells.names import says_share
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.doubts import Doubt
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.errors import DataError, ParameterError
from lifetick.numerics.floats import Floats, Indices


def life_table(cells: Cells, group: Indices, time: Floats, extras: dict[str, Floats]) -> Lives:
    """At each age, the number of failures, and the number suspended or at risk."""
    failures = cells.units("event")
    cells.note(f"Column {cells.quoted('event')} counts the failures at each age.")
    cells.assumed.discard("one unit a row")
    if "at_risk" in cells or "survivors" in cells:
        name = "at_risk" if "at_risk" in cells else "survivors"
        at_risk = cells.units(name) + failures * (name == "survivors")
        working = at_risk - failures - _at(at_risk, _neighbours(cells, group, time)[1], 0)
        problem = "is fewer than the failures and those at risk at the next age. Correct it."
        cells.refuse(working < 0, name, problem)
        cells.note(f"Other units that leave column {cells.quoted(name)} are censored.")
    elif "censored" in cells:
        working = cells.units("censored")
        cells.note(f"Column {cells.quoted('censored')} counts the units still working.")
    else:
        working = np.zeros(time.size)
        cells.note("No column counts survivors, so every unit failed.")
        cells.assumed.add("no survivors")
    rows = np.tile(np.arange(time.size), 2)
    columns = {name: column[rows] for name, column in (extras | {"time": time}).items()}
    columns |= {"event": np.repeat([1, 0], time.size), "count": np.append(failures, working)}
    return Lives(columns, rows, cells.repeats[rows], cells.notes)


def retention(cells: Cells, group: Indices) -> Lives:
    """The number of survivors at each age. The first row is the whole cohort."""
    time, (left, size) = cells.numbers("time"), _survivors(cells)
    cells.refuse(~((time >= 0) & (time <= LARGEST_AGE)), "time", "is not an age. Correct it.")
    before, after = _neighbours(cells, group, time)
    lost = _at(left, before, left if size is None else size) - left
    problem = (
        "is more than the survivors at the age before. Correct it; or if the column is not "
        "survivors, name it with --count or --censored."
    )
    cells.refuse(lost < 0, "survivors", problem)
    cells.note(
        f"This is a retention table: column {cells.quoted('survivors')} has the survivors "
        f"at each age in column {cells.quoted('time')}, and the last are still working."
    )
    failures = lost
    if "event" in cells:
        failures = cells.units("event", blank=0)
        problem = "is more than the fall in survivors. Correct it, or give --event none."
        cells.refuse((failures > lost) & (before >= 0), "event", problem)
        cells.note(f"Column {cells.quoted('event')} counts failures; other losses are censored.")
    working = np.maximum(lost - failures, 0) + left * (after < 0)
    # Failures in the first row belong to its own period, which moves the cohort's start back.
    opening = time - (failures > 0)
    previous = _at(time, before, opening if size is None else np.minimum(opening, 0))
    start = np.full(group.max() + 1, np.inf)
    np.minimum.at(start, group, previous)
    if (start[group] > 0).any():
        cells.note(
            "With no row for age 0, the lives are those of units that reached the first age."
        )
    lower = np.append(previous, time)
    columns = {
        "lower": np.where(lower < 0, np.nan, lower),
        "upper": np.append(np.where(failures > 0, time, np.inf), np.full(time.size, np.inf)),
        "count": np.append(failures, working),
        "entry": np.tile(np.where(start[group] > 0, start[group], np.nan), 2),
    }
    rows = np.tile(np.arange(time.size), 2)
    return Lives(columns, rows, cells.repeats[rows], cells.notes)


def _survivors(cells: Cells) -> tuple[Floats, Floats | None]:
    """The units left at each age; and the cohort's size, if they are given as shares of it."""
    (shares, marked), name = cells.shares("survivors"), cells.quoted("survivors")
    percent = marked or "%" in cells.header("survivors") or np.nanmax(shares, initial=0) > 1
    if "cohort_size" in cells:
        size = cells.units("cohort_size")
    elif "cohort_size" in cells.options:
        (size,) = rough_numbers([str(cells.options["cohort_size"])])
        if not (1 <= size <= LARGEST_AGE and size.is_integer()):
            raise ParameterError(f"--cohort-size {size:g} is not a number of units. Correct it.")
    else:
        remedy = "Give the number of units at the start with --cohort-size."
        if marked or says_share(cells.header("survivors")) or shares[shares < 1].sum() > 0:
            raise DataError(f"Column {name} holds percentages or shares, and not units. {remedy}")
        if "retention" in name.casefold() and np.nanmax(shares, initial=0) == 100:
            cells.note(Doubt(f"Column {name} was taken as 100 units, not as percent. {remedy}"))
        return cells.units("survivors"), None
    shares = shares / (100 if percent else 1)
    problem = "is not a share of the cohort. Correct it, or leave out --cohort-size."
    cells.refuse(~((shares >= 0) & (shares <= 1)), "survivors", problem)
    cells.note(f"Column {name} has shares of the cohort, which are rounded to whole units.")
    return np.round(shares * size), size


def one_shot(cells: Cells, group: Indices) -> Lives:
    """Units tested once each: so many at each age, of which so many had failed by then."""
    time, failures, passed = cells.numbers("time"), cells.units("event"), "passed" in cells
    tested = cells.units("passed") + failures if passed else cells.units("tested")
    cells.refuse(~((time >= 0) & (time <= LARGEST_AGE)), "time", "is not an age. Correct it.")
    cells.refuse(failures > tested, "event", "is more than the units tested. Correct it.")
    failed, others = cells.quoted("event"), cells.quoted("passed" if passed else "tested")
    among = f"columns {failed} and {others}" if passed else f"column {others}"
    cells.note(
        f"These are one-shot tests: of the units in {among}, those in {failed} had failed by the "
        f"age in {cells.quoted('time')}."
    )
    if passed and "layout" not in cells.options:
        cells.note(
            Doubt(
                f"Each row of {failed} and {others} was taken as a batch that was tested once. "
                f"Confirm that with --layout one-shot. If the same units went on to the next age, "
                f"name {others} with --survivors; if the failures were at exactly these ages, "
                "name the two with --event and --censored."
            )
        )
    unknown, rows = np.full(time.size, np.nan), np.tile(np.arange(time.size), 2)
    columns = {"lower": np.append(unknown, time), "upper": np.append(time, unknown)}
    columns["count"] = np.append(failures, tested - failures)
    return Lives(columns, rows, cells.repeats[rows], cells.notes)


def _neighbours(cells: Cells, group: Indices, time: Floats) -> tuple[Indices, Indices]:
    """For each row, the rows of its group at the age before and the age after; -1 for none."""
    order = np.lexsort((time, group))
    same = np.diff(group[order]) == 0
    before, after = np.full((2, time.size), -1)
    before[order[1:][same]], after[order[:-1][same]] = order[:-1][same], order[1:][same]
    twice = (cells.repeats > 1) | (_at(time, before, np.nan) == time)
    problem = "is in two rows. Give each age once, or split the cohorts with --by."
    cells.refuse(twice, "time", problem)
    return before, after


def _at(column: Floats, rows: Indices, otherwise: Floats) -> Floats:
    return np.where(rows >= 0, column[rows], otherwise)
