"""The `units` layout: an age in each row, for one unit or for a batch of them."""

import numpy as np

from lifetick.data.cells.columns import LARGEST_AGE
from lifetick.data.cells.names import counts_failures
from lifetick.data.cells.status import NoStatus, all_statuses
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.life_table import life_table
from lifetick.data.layouts.shared import extra_columns, lives_of
from lifetick.data.options import STATUS_VALUES
from lifetick.data.records.lives import Lives
from lifetick.data.records.spells import joined_units
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.roles import STATUS, TRUNCATION, Roles
from lifetick.data.roles.statuses import stated_status
from lifetick.display.text import quoted
from lifetick.errors import DataError, refusal
from lifetick.numerics.floats import FloatArray, Mask


def _convert(cells: Cells) -> Lives:
    """Read each age with its status or its trailing +, or with counts of each outcome."""
    time, plus = cells.marked_numbers("time")
    cells.note(Code.COLUMN_ROLE, f"The ages are in column {cells.quoted('time')}.", "time")
    if not plus.any() and _counts_outcomes(cells, time):
        return life_table(cells, time, extra_columns(cells))
    failed = stated_status(cells)
    if plus.any():
        note_plus_marks(cells)
        if failed is None:
            failed = ~plus
        problem = "has the + of a unit still working, but its status is failed. Correct one."
        cells.refuse(plus & failed, "time", problem)
    elif failed is None:
        failed = np.full(time.size, cells.no_status is NoStatus.FAILED)
        outcome = cells.no_status.value
        cells.note(Code.NO_STATUS, f"There is no status, so every unit is taken as {outcome}.")
        cells.assumed.add(Assumption.EVERY_UNIT_FAILED)
    if cells.failed_by is not None:
        return _with_left_censoring(cells, time, failed, cells.failed_by)
    cells.assumed.add(Assumption.EXACT_TIMES)
    lives = lives_of(cells, time=time, event=failed)
    return _with_units_joined(cells, lives) if "id" in cells else lives


def _with_left_censoring(cells: Cells, time: FloatArray, failed: Mask, failed_by: Mask) -> Lives:
    """Give each unit an interval, which has no lower end if the unit had failed by its age."""
    if "id" in cells.options and "id" in cells:
        raise DataError("--id cannot join rows that say only that a unit had failed. Leave it out.")
    cells.refuse(~((time >= 0) & (time <= LARGEST_AGE)), "time", "is not an age. Correct it.")
    lower, upper = np.where(failed_by, np.nan, time), np.where(failed, time, np.inf)
    return lives_of(cells, lower=lower, upper=upper)


def note_plus_marks(cells: Cells) -> None:
    text = "An age with a trailing + is a unit still working."
    cells.note(Code.PLUS_MARKS_SURVIVORS, text, "time")


def _with_units_joined(cells: Cells, lives: Lives) -> Lives:
    """Make one life of the rows that continue it."""
    headers = {role: cells.header(role) for role in cells.columns}
    joined = joined_units(lives, cells.texts["id"], cells.group(), headers, "id" in cells.options)
    cells.assumed.discard(Assumption.ONE_UNIT_A_ROW)
    if any(message.code == Code.LATE_ENTRY_ASSUMED for message in joined.messages):
        cells.settled["id"] = ""  # that flag would take every unit as seen from its start
    if joined is not lives:
        cells.assumed.discard(Assumption.EXACT_TIMES)
    return joined


def _counts_outcomes(cells: Cells, time: FloatArray) -> bool:
    """Whether the "status" columns hold numbers of failures and of suspensions at each age."""
    if "event" not in cells or "count" in cells or cells.options.keys() & set(STATUS_VALUES):
        return False

    def each_age_once() -> bool:
        grouped = "by" in cells or bool(cells.group().any())
        return grouped or bool(np.unique(time).size == cells.repeats.sum())

    statuses = [cells.texts[role].distinct for role in ("event", "censored") if role in cells]
    flags = all(map(all_statuses, statuses))
    plural = counts_failures(cells.header("event"))
    if "at_risk" in cells or "survivors" in cells:
        return each_age_once()
    if "censored" in cells:
        return (plural or not flags) and each_age_once()
    if not plural or (flags and "event" in cells.options) or not each_age_once():
        return False
    if flags and time.size > 3 and np.ptp(time) == time.size - 1:
        header = cells.header("event")
        raise refusal(
            Code.UNSURE_STATUS,
            f"Column {quoted(header)} could be a status or the number of failures at each age. "
            "Name it with --event or with --count.",
            columns=[header],
            remedies=[{"event": header}, {"count": header}],
        )
    return not flags


def _take_columns(layout: Layout, roles: Roles) -> None:
    layout.take_usual_columns(roles)
    if _has_running_survivors(roles):
        roles.columns["survivors"] = roles.columns.pop("censored")


def _has_running_survivors(roles: Roles) -> bool:
    """Whether each figure under "survived" is the one above it, less the row's failures."""
    if not (roles.guessed("censored") and "event" in roles.columns and roles.is_open("at_risk")):
        return False
    left = roles.column("censored").numbers
    failures = roles.column("event").numbers
    comparable = left.size == failures.size > 1 and left[0] > 1 and failures[1:].any()
    return bool(comparable and roles.column("event").row_by_row(-np.diff(left) == failures[1:]))


UNITS = Layout(
    "units",
    convert=_convert,
    recognises=lambda roles: True,
    needed=("time",),
    optional=(*STATUS, "count", *TRUNCATION, "at_risk"),
    nameable=("survivors", "id", "date_unit", "cause", "usage"),
    take_columns=_take_columns,
)
