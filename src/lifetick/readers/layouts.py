"""Layouts with a row for each unit or each batch of units: ages, intervals and dates."""

from dataclasses import replace

import numpy as np

from lifetick.data.source import Lives
from lifetick.data.status import all_statuses
from lifetick.data.words import is_missing
from lifetick.display.text import quoted
from lifetick.errors import DataError, ParameterError
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.readers.cells import Cells
from lifetick.readers.dates import Days, elapsed, parse_dates
from lifetick.readers.names import counts_failures
from lifetick.readers.summaries import life_table

_EXTRAS = {
    "count": "The number of units in each row is in column {}.",
    "entry": "Units were seen only because they outlived the age in column {}.",
    "cutoff": "Units were seen only because they failed by the age in column {}.",
}


def units(cells: Cells, group: Indices) -> Lives:
    """An age in each row, with a status or a trailing +, or with counts of each outcome."""
    time, plus = cells.marked_numbers("time")
    cells.note(f"The ages are in column {cells.quoted('time')}.")
    if not plus.any() and _counts_outcomes(cells, time):
        return life_table(cells, group, time, _extras(cells))
    failed = stated_status(cells)
    if plus.any():
        cells.note("An age with a trailing + is a unit still working.")
        if failed is not None:
            problem = "has the + of a unit still working, but its status is failed. Correct one."
            cells.refuse(plus & failed, "time", problem)
    elif failed is None:
        cells.note("There is no status, so every unit failed.")
    return lives_of(cells, time=time, event=~plus if failed is None else failed)


def intervals(cells: Cells, group: Indices) -> Lives:
    """The last age at which each unit worked, and the first at which it was found failed."""
    lower, upper = cells.numbers("lower", required=False), cells.numbers("upper", required=False)
    cells.note(
        f"Each life is above column {cells.quoted('lower')} and at most column "
        f"{cells.quoted('upper')}; with no upper end, the unit is still working."
    )
    ended = upper < np.inf
    cells.refuse(np.isnan(lower) & ~ended, "lower", "leaves the row with no age. Give one.")
    if (failed := stated_status(cells)) is not None:
        cells.refuse(failed & ~ended, "upper", "gives no end for a unit that failed. Fill it in.")
        problem = "ends an interval, but the unit is still working. Leave it empty."
        cells.refuse(~failed & ended & (upper != lower), "upper", problem)
        upper = np.where(failed, upper, np.inf)
    return lives_of(cells, lower=lower, upper=upper)


def dates(cells: Cells, group: Indices) -> Lives:
    """The dates on which each unit started and ended, with an as-of date for those running."""
    days, monthly = _days(cells)
    start, end, as_of = days["start_date"], days["end_date"], days.get("as_of")
    cells.refuse(np.isnat(start), "start_date", "gives no date. Fill it in, or remove the row.")
    cells.refuse(end < start, "end_date", "is before the start. Correct one of the two.")
    running = np.isnat(end)
    unit = cells.options.get("date_unit", "months" if monthly else "days")
    columns = f"from column {cells.quoted('start_date')} to column {cells.quoted('end_date')}"
    rounding = "" if unit == "days" else ": failures round up and survivors round down"
    cells.note(f"Ages are the {unit} {columns}{rounding}.")
    failed = stated_status(cells)
    if failed is None:
        failed = ~running
        cells.note("There is no status, so every unit with an end date failed.")
    cells.refuse(failed & running, "end_date", "gives no date for a unit that failed. Fill it in.")
    if as_of is not None:
        cells.refuse(end > as_of, "end_date", "is after the as-of date. Correct one of the two.")
        late = running & (start > as_of)
        cells.refuse(late, "start_date", "is after the as-of date. Correct one of the two.")
        end = np.where(running, as_of, end)
        when = f"the date in column {cells.quoted('as_of')}" if "as_of" in cells else as_of
        cells.note(f"Units with no end date were still working on {when}.")
    problem = "marks a unit still running, but not until when. Give --as-of, such as 2025-12-31."
    cells.refuse(np.isnat(end), "end_date", problem)
    down, up = elapsed(start, end, unit)
    if unit != "days" and not monthly and (failed & (up == 0)).any():
        up = np.maximum(up, 1)
        cells.note(f"A failure on the day of the start counts in {unit[:-1]} 1.")
    return replace(lives_of(cells, time=np.where(failed, up, down), event=failed), unit=unit)


def _days(cells: Cells) -> tuple[dict[str, Days], bool]:
    """The columns of dates, all in one order of day and month, and whether they give no days."""
    roles = [role for role in ("start_date", "end_date", "as_of") if role in cells]
    texts = list(dict.fromkeys(text for role in roles for text in cells.texts[role].distinct))
    parsed = parse_dates(texts, cells.options.get("date_order"))
    for note in parsed.notes:
        cells.note(note)
    place = {text: index for index, text in enumerate(texts)}
    days: dict[str, Days] = {}
    for role in roles:
        column = cells.texts[role]
        days[role] = column.each(parsed.days[[place[text] for text in column.distinct]])
        bad = np.isnat(days[role]) & column.each([not is_missing(t) for t in column.distinct])
        cells.refuse(bad, role, "is not a date like the others. Write it as 2025-12-31.")
    if "as_of" in cells.options and "as_of" not in cells:
        text = str(cells.options["as_of"])
        (days["as_of"],) = parse_dates([text], cells.options.get("date_order")).days
        if np.isnat(days["as_of"]):
            raise ParameterError(f"--as-of {quoted(text)} is not a date. Write it as 2025-12-31.")
    return days, parsed.monthly


def stated_status(cells: Cells) -> Mask | None:
    statuses = [cells.failed(role) for role in ("event", "censored") if role in cells]
    if len(statuses) == 2:
        remedy = "Choose one of the two with --event or --censored."
        problem = f"disagrees with column {cells.quoted('event')}. {remedy}"
        cells.refuse(statuses[0] != statuses[1], "censored", problem)
    if not statuses and "failed_value" in cells.options:
        raise DataError("--failed-value needs a column of statuses. Name it with --event.")
    return statuses[0] if statuses else None


def _counts_outcomes(cells: Cells, time: Floats) -> bool:
    """Whether the "status" columns hold numbers of failures and of suspensions at each age."""
    if "event" not in cells or "count" in cells or "failed_value" in cells.options:
        return False
    statuses = [cells.texts[role].distinct for role in ("event", "censored") if role in cells]
    flags = all(map(all_statuses, statuses))
    plural = counts_failures(cells.header("event"))
    once = "by" in cells or np.unique(time).size == cells.repeats.sum()
    if "at_risk" in cells or "censored" in cells:
        return once and (plural or not flags or "at_risk" in cells)
    if not (plural and once) or "event" in cells.options:
        return False
    if flags and time.size > 3 and np.ptp(time) == time.size - 1:
        raise DataError(
            f"Column {cells.quoted('event')} could be a status or the number of failures "
            "at each age. Name it with --event or with --count."
        )
    return not flags


def _extras(cells: Cells) -> dict[str, Floats]:
    roles = [role for role in _EXTRAS if role in cells]
    for role in roles:
        cells.note(_EXTRAS[role].format(cells.quoted(role)))
    return {role: cells.numbers(role, required=role == "count") for role in roles}


def lives_of(cells: Cells, **columns: Floats) -> Lives:
    rows = np.arange(cells.repeats.size)
    return Lives(columns | _extras(cells), rows, cells.repeats, cells.notes)
