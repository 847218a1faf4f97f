"""Layouts with a row for each unit or each batch of units: ages, intervals and dates."""

import numpy as np

from lifetick.data.cells.dates import DATED
from lifetick.data.cells.names import counts_failures
from lifetick.data.cells.status import all_statuses
from lifetick.data.doubts import Doubt
from lifetick.data.layouts.service import Service
from lifetick.data.layouts.summaries import life_table
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices, Mask

_EXTRAS = {
    "count": "The number of units in each row is in column {}.",
    "entry": "Units were seen only because they outlived the age in column {}.",
    "cutoff": "Units were seen only because they failed by the age in column {}.",
}


def units(cells: Cells, group: Indices) -> Lives:
    """An age in each row, with a status or a trailing +, or with counts of each outcome."""
    time, plus = cells.marked_numbers("time")
    cells.note(f"The ages are in column {cells.quoted('time')}.")
    if not plus.any() and _counts_outcomes(cells, group, time):
        return life_table(cells, group, time, _extras(cells))
    failed = stated_status(cells)
    if plus.any():
        cells.note("An age with a trailing + is a unit still working.")
        if failed is not None:
            problem = "has the + of a unit still working, but its status is failed. Correct one."
            cells.refuse(plus & failed, "time", problem)
    elif failed is None:
        cells.note("There is no status, so every unit failed.")
        cells.assumed.add("every unit failed")
    cells.assumed.add("exact times")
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
        lower = np.where(~failed & ended & ~(lower > 0), upper, lower)  # no inspection is given
        cells.refuse(~failed & ended & (upper != lower), "upper", problem)
        upper = np.where(failed, upper, np.inf)
    return lives_of(cells, lower=lower, upper=upper)


def dates(cells: Cells, group: Indices) -> Lives:
    """The dates on which each unit started and ended, with an as-of date for those running."""
    roles = [role for role in DATED if role in cells]
    texts = {role: cells.texts[role] for role in roles}
    service = Service(texts, {role: cells.header(role) for role in roles}, cells.options)
    cells.settled |= {"date_unit": service.unit, "date_order": service.order or ""}
    failed, count = stated_status(cells), _extras(cells).get("count")
    if failed is None:
        running = np.isnat(service.end).any()
        cells.assumed.add("every ended unit failed" if running else "every unit failed")
    lives = service.lives(failed, cells.repeats, count)
    lives.notes = cells.notes + lives.notes
    return lives


def lists(cells: Cells, group: Indices) -> Lives:
    """Failure times in one column and suspension times in another, of any two lengths."""
    times = np.ravel([cells.numbers(role, required=False) for role in ("time", "suspensions")])
    names = cells.quoted("time"), cells.quoted("suspensions")
    cells.note("Column {} lists the ages of failures, and {} those of survivors.".format(*names))
    size, (given,) = cells.repeats.size, np.nonzero(~np.isnan(times))
    if given.size == times.size and "suspensions" not in cells.options:
        doubt = "Each row of {} and {} was taken as two units. Confirm that with --suspensions."
        cells.note(Doubt(doubt.format(*names)))
    cells.refuse(times[size:] < 0, "suspensions", "is negative. Ages start at 0: correct the row.")
    columns = {"time": times[given], "event": given < size}
    return Lives(columns, given % size, cells.repeats[given % size], cells.notes)


def stated_status(cells: Cells) -> Mask | None:
    statuses = [cells.failed(role) for role in ("event", "censored") if role in cells]
    if len(statuses) == 2:
        remedy = "Choose one of the two with --event or --censored."
        problem = f"disagrees with column {cells.quoted('event')}. {remedy}"
        cells.refuse(statuses[0] != statuses[1], "censored", problem)
    if not statuses and "failed_value" in cells.options:
        raise DataError("--failed-value needs a column of statuses. Name it with --event.")
    return statuses[0] if statuses else None


def _counts_outcomes(cells: Cells, group: Indices, time: Floats) -> bool:
    """Whether the "status" columns hold numbers of failures and of suspensions at each age."""
    if "event" not in cells or "count" in cells or "failed_value" in cells.options:
        return False
    statuses = [cells.texts[role].distinct for role in ("event", "censored") if role in cells]
    flags = all(map(all_statuses, statuses))
    plural = counts_failures(cells.header("event"))
    once = "by" in cells or bool(group.any()) or np.unique(time).size == cells.repeats.sum()
    if "at_risk" in cells or "survivors" in cells:
        return once
    if "censored" in cells:
        return once and (plural or not flags)
    if not (plural and once) or (flags and "event" in cells.options):
        return False
    if flags and time.size > 3 and np.ptp(time) == time.size - 1:
        raise DataError(
            f"Column {cells.quoted('event')} could be a status or the number of failures "
            "at each age. Name it with --event or with --count."
        )
    return not flags


def _extras(cells: Cells) -> dict[str, Floats]:
    roles = [role for role in _EXTRAS if role in cells]
    if "count" not in cells:
        cells.assumed.add("one unit a row")
    for role in roles:
        cells.note(_EXTRAS[role].format(cells.quoted(role)))
    return {role: cells.numbers(role, required=role == "count") for role in roles}


def lives_of(cells: Cells, **columns: Floats) -> Lives:
    rows = np.arange(cells.repeats.size)
    return Lives(columns | _extras(cells), rows, cells.repeats, cells.notes)
