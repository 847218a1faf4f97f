"""What the layouts with a row for each unit share: a status, a count, an entry and a cutoff."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import LARGEST_AGE
from lifetick.data.codes import Code
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.roles import Roles
from lifetick.numerics.floats import FloatArray

_EXTRAS = {
    "count": "The number of units in each row is in column {}.",
    "entry": "Units were seen only because they outlived the age in column {}.",
    "cutoff": "Units were seen only because they failed by the age in column {}.",
}


def extra_columns(cells: Cells) -> dict[str, FloatArray]:
    """Whichever of the count, the entry and the cutoff the table has."""
    roles = [role for role in _EXTRAS if role in cells]
    if "count" not in cells:
        cells.assumed.add(Assumption.ONE_UNIT_A_ROW)
    for role in roles:
        cells.note(Code.COLUMN_ROLE, _EXTRAS[role].format(cells.quoted(role)), role)
    return {role: cells.numbers(role, required=role == "count") for role in roles}


def lives_of(cells: Cells, **columns: NDArray[Any]) -> Lives:
    """A life for each row, from these columns and any `extra_columns`."""
    rows = np.arange(cells.repeats.size)
    return Lives(columns | extra_columns(cells), rows, cells.repeats, cells.messages)


def checked_ages(cells: Cells) -> FloatArray:
    """The times of a table that has a row for each age."""
    time = cells.numbers("time")
    cells.refuse(~((time >= 0) & (time <= LARGEST_AGE)), "time", "is not an age. Correct it.")
    return time


def counts_by_date(roles: Roles) -> bool:
    """Whether an option says that ages are to be worked out from dates."""
    lasting = any(place in roles.table.durations for place in roles.candidates("time"))
    return "as_of" in roles.options or ("date_unit" in roles.options and not lasting)


def beat_the_time(roles: Roles, ends: tuple[str, ...]) -> bool:
    """Whether no time is named, and the columns for these two ends suit better than any time."""
    return "time" not in roles.columns and min(map(roles.best, ends)) > roles.best("time")
