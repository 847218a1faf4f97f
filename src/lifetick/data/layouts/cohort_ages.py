"""The age of each row of a long cohort table, and the place of its cohort in the calendar."""

from typing import NamedTuple

import numpy as np

from lifetick.data.cells.dates import is_date, parse_dates
from lifetick.data.cells.numbers import is_number
from lifetick.data.cells.words import age_unit, is_missing, plain_name
from lifetick.data.codes import Code
from lifetick.data.layouts.cohort_columns import names_a_calendar_period
from lifetick.data.layouts.retention import CALENDAR_UNITS
from lifetick.data.layouts.schedule import (
    are_periods,
    numbered_periods,
    periods_for_ages,
    quarter_numbers,
)
from lifetick.data.layouts.shared import checked_ages
from lifetick.data.records.periods import Timeline
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import are_years
from lifetick.errors import DataError
from lifetick.numerics.floats import FloatArray, Indices, Mask

_NOT_A_PERIOD = "is not a period like the others. Write a date, a month or a whole number."


class CohortAges(NamedTuple):
    """Each row's `age`, and a number for its cohort, which is its period on any `timeline`.

    A row that names no period has no failures. It has age 0, and is not `stated`.
    """

    age: FloatArray
    start: Indices
    stated: Mask
    timeline: Timeline | None
    unit: str


def cohort_ages(cells: Cells) -> CohortAges:
    """Read the cohorts, with either their ages or the calendar periods of their rows."""
    labels, cohort = np.unique(cells.text("cohort"), return_inverse=True)
    missing = np.array([is_missing(label) for label in labels])
    cells.refuse(missing[cohort], "cohort", "names no cohort. Fill it in, or remove the row.")
    if _holds_periods(cells, cohort):
        return _from_periods(cells)
    order = _date_order(cells, labels.tolist())
    age = checked_ages(cells)
    cells.refuse(age != np.floor(age), "time", "is not a whole number of periods. Round it.")
    unit = age_unit(cells.header("time"))
    stated = np.ones(age.size, dtype=bool)
    if not are_periods(labels.tolist(), order):
        _refuse_the_odd_label(cells, "cohort")
    reached = np.zeros(labels.size)
    np.maximum.at(reached, cohort, age)
    placed = periods_for_ages(labels.tolist(), reached, unit, order)
    if placed is None or unit not in CALENDAR_UNITS:  # such as hours
        return CohortAges(age, cohort, stated, None, unit)
    timeline, starts = placed
    text = (
        f"Each row lies {cells.quoted('time')} {timeline.period.unit or 'periods'} after the "
        "start of its cohort."
    )
    cells.note(Code.AGE_RULE, text, "cohort", "time")
    return CohortAges(age, starts[cohort], stated, timeline, timeline.period.unit or unit)


def _holds_periods(cells: Cells, cohort: Indices) -> bool:
    """Whether the column of times has calendar periods, and not ages."""
    texts = [text for text in cells.texts["time"].distinct if not is_missing(text)]
    if names_a_calendar_period(plain_name(cells.header("time"))):
        return True
    if 2 * sum(map(is_number, texts)) <= len(texts):
        return any(map(is_date, texts)) or quarter_numbers(texts) is not None or are_periods(texts)
    times = cells.texts["time"].rough_numbers()
    starts = cells.texts["cohort"].rough_numbers()
    if np.isnan(times + starts).any():
        return False
    if are_years(starts) and times.min() >= starts.min():
        return True
    # Ages begin alike in every cohort, and periods begin later in each.
    first_times, first_ages = np.full((2, cohort.max() + 1), np.inf)
    np.minimum.at(first_times, cohort, times)
    np.minimum.at(first_ages, cohort, times - starts)
    could_be_ages = "age" in plain_name(cells.header("time")).split()
    begin_later = first_ages.min() >= 0 and np.ptp(first_ages) < np.ptp(first_times)
    return bool(begin_later) and not could_be_ages


def _from_periods(cells: Cells) -> CohortAges:
    starts, ends = cells.text("cohort"), cells.text("time")
    stated = ~cells.texts["time"].each([is_missing(t) for t in cells.texts["time"].distinct])
    labels, place = np.unique(
        np.append(starts, np.where(stated, ends, starts)), return_inverse=True
    )
    numbered = numbered_periods(labels.tolist(), _date_order(cells, labels.tolist()))
    if numbered is None:
        _refuse_the_odd_label(cells, "cohort")
        _refuse_the_odd_label(cells, "time")
        raise DataError(
            f"The periods in column {cells.quoted('time')} cannot be matched with the cohorts in "
            f"column {cells.quoted('cohort')}. Write both as dates with years, or as whole numbers."
        )
    timeline, numbers = numbered
    start, end = np.split(numbers[place], 2)
    cells.refuse(end < start, "time", "is before the start of its cohort. Correct one of the two.")
    period = timeline.period.unit.removesuffix("s") or "period"
    text = (
        f"Column {cells.quoted('time')} has calendar {period}s. A cohort has age 0 in its own "
        f"{period}, age 1 in the next, and so on."
    )
    cells.note(Code.AGE_RULE, text, "cohort", "time")
    return CohortAges((end - start).astype(float), start, stated, timeline, timeline.period.unit)


def _date_order(cells: Cells, labels: list[str]) -> str | None:
    """The order of day and month in any dates. Those that can be read in two ways are refused."""
    order: str | None = cells.options.get("date_order")
    if all(map(is_date, labels)):
        parsed = parse_dates(labels, order)
        cells.messages += parsed.messages
        cells.settled["date_order"] = parsed.order or ""
    return order


def _refuse_the_odd_label(cells: Cells, role: str) -> None:
    """Name the cells that keep a column from being read as periods."""
    texts = cells.texts[role]
    odd = [not (is_missing(text) or are_periods([text], "dmy")) for text in texts.distinct]
    cells.refuse(texts.each(odd), role, _NOT_A_PERIOD)
