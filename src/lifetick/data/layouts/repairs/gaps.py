"""Times between repairs, which add up to a system's ages."""

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.layouts.repairs.row_kinds import Row
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import Roles
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.message import Message, warning
from lifetick.numerics.floats import FloatArray, Indices

_FEWEST_TO_BE_SORTED = 8  # so many gaps are in rising order by chance once in 40,000 times


def ages_from_gaps(cells: Cells, system: Indices, gaps: FloatArray, kinds: Indices) -> FloatArray:
    """Add up each system's times, in the order of its rows."""
    if "entry" in cells:
        raise DataError("Times between repairs cannot have an --entry. Give each repair's age.")
    cells.refuse(~((gaps >= 0) & (gaps < np.inf)), "time", "is not a length of time. Correct it.")
    order = np.argsort(system, kind="stable")
    same = np.diff(system[order]) == 0
    ages = np.empty(gaps.size)
    ages[order] = np.concatenate(
        [own.cumsum() for own in np.split(gaps[order], np.flatnonzero(~same) + 1)]
    )
    text = (
        f"Column {cells.quoted('time')} has the times between repairs, so a system's age is their "
        "running total. If they are ages, give --no-gaps."
    )
    cells.note(Code.COLUMN_ROLE, text, "time")
    steps = np.diff(gaps[order])[same & (kinds[order] == Row.REPAIR)[1:]]
    if steps.size + 1 >= _FEWEST_TO_BE_SORTED and (steps >= 0).all() and steps.any():
        cells.warn(
            Code.MAY_BE_GAPS,
            f"The times in column {cells.quoted('time')} never fall. If they were sorted, their "
            "order is lost and the trend is false: give them as they came. If they are ages "
            "already, give --no-gaps.",
            "time",
        )
    return ages


def doubt_of_gaps(roles: Roles) -> list[Message]:
    """Warn if most systems' times go up and down, as gaps do and ages seldom do."""
    time = roles.column("time")
    systems = roles.column("by").cells if "by" in roles.columns else [""] * len(time.cells)
    if time.numbers.size != len(systems):
        return []
    by_system: dict[str, list[float]] = {}
    for system, number in zip(systems, time.numbers.tolist(), strict=True):
        by_system.setdefault(system, []).append(number)
    steps = [np.diff(own) for own in by_system.values() if len(own) > 2]
    unordered = [bool((own > 0).any() and (own < 0).any()) for own in steps]
    if not (unordered and np.mean(unordered) >= 0.5):
        return []
    text = (
        f"Column {quoted(time.header)} was taken as each system's age, but its values go up and "
        "down. If they are times between repairs, give --gaps, which may reverse the verdict. If "
        "they are ages, give --no-gaps."
    )
    return [warning(Code.MAY_BE_GAPS, text, columns=[time.header])]
