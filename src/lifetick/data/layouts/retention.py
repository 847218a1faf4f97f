"""The `retention` layout: the number of survivors at each age. The first row is the cohort."""

from dataclasses import replace

import numpy as np

from lifetick.data.cells.columns import LARGEST_AGE
from lifetick.data.cells.customers import speaks_of_failures, wording
from lifetick.data.cells.names import WEAK, counts_failures, fit, says_share
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.cells.words import age_unit
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.life_table import in_rows, neighbours
from lifetick.data.layouts.shared import checked_ages
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.roles import Roles
from lifetick.display.text import quoted
from lifetick.errors import ParameterError, refusal
from lifetick.numerics.floats import FloatArray

_PEOPLE = ("customers", "subscribers")
CALENDAR_UNITS = ("", "periods", "renewals", "days", "weeks", "months", "quarters", "years")


def _recognises(roles: Roles) -> bool:
    if not roles.has("survivors") or (roles.has("censored") and not _counts_withdrawals(roles)):
        return False
    survivors = roles.every[roles.candidates("survivors")[0]]
    if roles.has("count") and not _holds_shares(roles):
        return False
    for column in (roles.every[place] for place in roles.candidates("event")):
        if not counts_failures(column.header) and column.statuses:
            return False
    if fit(survivors.header, "survivors") == WEAK:
        return _holds_shares(roles) and bool((np.diff(survivors.numbers) <= 0).all())
    times = (roles.every[place].values for place in roles.candidates("time"))
    if survivors.name in _PEOPLE and not any("0" in map(str.strip, texts) for texts in times):
        raise refusal(
            Code.UNSURE_LAYOUT,
            f"Column {quoted(survivors.header)} could be those left at each age, or those "
            "lost. Name it with --survivors or with --count.",
            columns=[survivors.header],
            remedies=[{"survivors": survivors.header}, {"count": survivors.header}],
        )
    return True


def _counts_withdrawals(roles: Roles) -> bool:
    """Whether falling survivors have no other count than that of units which left unfailed."""
    survivors = roles.every[roles.candidates("survivors")[0]]
    falling = survivors.numbers.size > 1 and bool((np.diff(survivors.numbers) <= 0).all())
    return falling and not roles.has("event")


def _holds_shares(roles: Roles) -> bool:
    column = roles.every[roles.candidates("survivors")[0]]
    marked = says_share(column.header) or any("%" in text for text in column.texts)
    return marked or "cohort_size" in roles.options or bool(column.levels.max(initial=0) <= 1)


def _take_columns(layout: Layout, roles: Roles) -> None:
    if not roles.has("event"):
        layout = replace(layout, optional=("censored",))
    layout.take_usual_columns(roles)
    if _holds_shares(roles):
        roles.take("cohort_size", roles.candidates("cohort_size") or roles.candidates("count"))


def _convert(cells: Cells) -> Lives:
    time = checked_ages(cells)
    left, size = survivors_and_size(cells)
    group = cells.group()
    before, after = neighbours(cells, group, time)
    lost = in_rows(left, before, left if size is None else size) - left
    problem = (
        "is more than the survivors at the age before. Correct it; or if the column is not "
        "survivors, name it with --count or --censored."
    )
    cells.refuse(lost < 0, "survivors", problem)
    cells.customers = cells.customers or not shows_machines(cells)
    words = wording(cells.customers)
    text = (
        f"This is a retention table: column {cells.quoted('survivors')} has the {words.unit}s that "
        f"remain at each age in column {cells.quoted('time')}. Those in the last row are "
        f"{words.working}."
    )
    cells.note(Code.LAYOUT, text, "survivors", "time")
    failures = lost
    if "event" in cells:
        failures = cells.units("event", blank=0)
        problem = "is more than the fall in survivors. Correct it, or give --event none."
        cells.refuse((failures > lost) & (before >= 0), "event", problem)
        text = f"Column {cells.quoted('event')} counts {words.failure}s; other losses are censored."
        cells.note(Code.COLUMN_ROLE, text, "event")
    elif "censored" in cells:
        withdrawn = cells.units("censored", blank=0)
        problem = "is more than the fall in survivors. Correct it, or give --censored none."
        cells.refuse(withdrawn > lost, "censored", problem)
        failures = lost - withdrawn
        text = (
            f"Column {cells.quoted('censored')} counts the losses that were not {words.failure}s."
        )
        cells.note(Code.COLUMN_ROLE, text, "censored")
    elif size is None:
        cells.assumed.add(Assumption.EVERY_LOSS_IS_A_FAILURE)
    # Failures in the first row belong to its own period, which moves the cohort's start back.
    opening = time - (failures > 0)
    previous = in_rows(time, before, opening if size is None else np.minimum(opening, 0))
    start = np.full(group.max() + 1, np.inf)
    np.minimum.at(start, group, previous)
    if (start[group] > 0).any():
        text = (
            f"There is no row for age 0, so the results describe only the {words.unit}s that "
            "reached the table's first age."
        )
        cells.note(Code.LATE_ENTRY_ASSUMED, text, "time")
    # Each row gives three lives: its failures, its other losses, and any who remain at the end.
    never = np.full(time.size, np.inf)
    lower = np.concatenate([previous, time, time])
    columns = {
        "lower": np.where(lower < 0, np.nan, lower),
        "upper": np.concatenate([np.where(failures > 0, time, np.inf), never, never]),
        "count": np.concatenate([failures, np.maximum(lost - failures, 0), left * (after < 0)]),
        "entry": np.tile(np.where(start[group] > 0, start[group], np.nan), 3),
    }
    rows = np.tile(np.arange(time.size), 3)
    remaining = np.repeat([False, False, True], time.size)
    return Lives(columns, rows, cells.repeats[rows], cells.messages, in_service=remaining)


def shows_machines(cells: Cells) -> bool:
    """Whether ages are in a unit such as cycles or hours, or a column speaks of failures."""
    headers = map(cells.header, cells.columns.keys() & {"time", "event"})
    return age_unit(cells.header("time")) not in CALENDAR_UNITS or speaks_of_failures(headers)


def survivors_and_size(cells: Cells) -> tuple[FloatArray, FloatArray | float | None]:
    """The units left at each age; and the cohort's size, if they are given as shares of it."""
    shares, marked = cells.shares("survivors")
    size = stated_size(cells)
    if size is None:
        _check_not_shares(cells, shares, marked)
        return cells.units("survivors"), None
    if marked or "%" in cells.header("survivors") or np.nanmax(shares, initial=0) > 1:
        shares = shares / 100
    problem = "is not a share of the cohort. Correct it, or leave out --cohort-size."
    cells.refuse(~((shares >= 0) & (shares <= 1)), "survivors", problem)
    name = cells.quoted("survivors")
    text = f"Column {name} has shares of the cohort, which are rounded to whole units."
    cells.note(Code.ROUNDING, text, "survivors")
    return np.round(shares * size), size


def stated_size(cells: Cells) -> FloatArray | float | None:
    if "cohort_size" in cells:
        return cells.units("cohort_size")
    if "cohort_size" not in cells.options:
        return None
    size = float(rough_numbers([str(cells.options["cohort_size"])])[0])
    if not (1 <= size <= LARGEST_AGE and size.is_integer()):
        raise ParameterError(f"--cohort-size {size:g} is not a number of units. Correct it.")
    return size


def _check_not_shares(cells: Cells, figures: FloatArray, marked: bool) -> None:
    header = cells.header("survivors")
    advice = "give the number of units at the start with --cohort-size."
    if marked or says_share(header) or figures[figures < 1].sum() > 0:
        text = f"Column {quoted(header)} holds percentages or shares, and not units, so {advice}"
        raise refusal(Code.MAY_BE_SHARES, text, columns=[header])
    if "retention" in header.casefold() and np.nanmax(figures, initial=0) == 100:
        text = f"Column {quoted(header)} was taken as 100 units. If it is in percent, {advice}"
        cells.warn(Code.MAY_BE_SHARES, text, "survivors", remedies=[{"cohort_size": 100}])


RETENTION = Layout(
    "retention",
    convert=_convert,
    recognises=_recognises,
    needed=("time", "survivors"),
    optional=("event",),
    nameable=("cohort_size",),
    chosen_by=("survivors",),
    take_columns=_take_columns,
)
