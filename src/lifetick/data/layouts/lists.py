"""The `lists` layout: failure times in one column, and suspension times in another."""

import re

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.records.lives import Columns, Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import STATUS, Roles

_LISTS = ("time", "suspensions")


def _two_lists(roles: Roles) -> dict[str, int]:
    """The columns of the two lists, if the table shows them."""
    suspensions = roles.candidates("suspensions")
    if len(suspensions) != 1 or len(roles.spare()) > 3:
        return {}
    failures = [c for c in roles.spare() if re.search(r"\bfail|\bttf\b", c.name) and c.measure]
    statuses = {*roles.candidates("event")} - {column.place for column in failures}
    if len(failures) != 1 or statuses:
        return {}
    other_times = {*roles.candidates("time")} - {failures[0].place, *suspensions}
    if other_times or not roles.is_open("time", *STATUS):
        return {}
    return {"time": failures[0].place, "suspensions": suspensions[0]}


def _take_columns(layout: Layout, roles: Roles) -> None:
    if "layout" not in roles.options and "suspensions" not in roles.columns:
        roles.columns |= _two_lists(roles)
    layout.take_usual_columns(roles)


def _convert(cells: Cells) -> Lives:
    """Read the two columns, which may be of any lengths."""
    times = np.ravel([cells.numbers(role, required=False) for role in _LISTS])
    failures, survivors = map(cells.quoted, _LISTS)
    text = f"Column {failures} lists the ages of failures, and {survivors} those of survivors."
    cells.note(Code.LAYOUT, text, *_LISTS)
    size = cells.repeats.size
    given = np.flatnonzero(~np.isnan(times))
    if given.size == times.size and "suspensions" not in cells.options:
        cells.warn(
            Code.UNSURE_LAYOUT,
            f"Each row of {failures} and {survivors} was taken as two units, of which one failed. "
            "Confirm that with --time and --suspensions, or name the one column of ages with "
            "--time.",
            *_LISTS,
            remedies=[{role: cells.header(role) for role in _LISTS}],
        )
    cells.refuse(times[size:] < 0, "suspensions", "is negative. Ages start at 0: correct the row.")
    columns: Columns = {"time": times[given], "event": given < size}
    return Lives(columns, given % size, cells.repeats[given % size], cells.messages)


LISTS = Layout(
    "lists",
    convert=_convert,
    recognises=lambda roles: bool(_two_lists(roles)),
    needed=_LISTS,
    chosen_by=("suspensions",),
    take_columns=_take_columns,
)
