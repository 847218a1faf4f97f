"""Several rows for one unit: a row for each period, or for each spell between start and stop."""

import numpy as np

from lifetick.data.cells.columns import remedied
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.codes import Code
from lifetick.data.records.lives import Lives
from lifetick.display.text import counted, quoted
from lifetick.message import Message, note, warning
from lifetick.numerics.floats import Indices


def doubt_repeats(header: str, advice: str | None = None) -> Message:
    """The warning that a column names some unit in several rows, which were not joined.

    `advice` says how to join them, where --id does not.
    """
    text = (
        f"Each row was taken as a unit of its own, but column {quoted(header)} repeats. If a "
        f"unit's rows are stages of one life, {advice or 'name the column with --id'}; if not, "
        "give --id none."
    )
    remedies = [{"id": "none"}] if advice else [{"id": header}, {"id": "none"}]
    return warning(Code.REPEATED_UNIT, text, columns=[header], remedies=remedies)


def joined_units(
    lives: Lives, ids: Texts, group: Indices, headers: dict[str, str], named: bool
) -> Lives:
    """Make one life of the rows that continue it. `headers` has the columns, by their roles.

    If the user has not `named` the id, rows must follow on exactly, or none is joined.
    """
    blank = np.array(list(map(is_missing, ids.distinct)))[ids.codes]
    if named:
        ids.refuse(blank, "id", "names no unit. Fill it in, or give --id none.")
    unit = ids.each(Texts.of(map(tidy, ids.distinct)).codes)
    order = np.lexsort((lives.columns["time"], unit, group))
    columns = {name: column[order] for name, column in lives.columns.items()}
    time = columns["time"]
    blank = blank[order]
    same = (np.diff(unit[order]) == 0) & (np.diff(group[order]) == 0) & ~blank[1:]
    if not headers.keys() & {"event", "censored"}:  # then a life ends with its last row
        columns["event"] = (columns.get("event", 1) == 1) & np.append(~same, True)
    if "entry" in columns:  # after a gap in the watch, a unit enters again
        follows = columns["entry"][1:] >= time[:-1]
        goes_on = columns["entry"][1:] == time[:-1]
    else:
        follows = goes_on = np.diff(time) > 0 if named else np.diff(time) == 1
    overlaps = same & (~follows | (columns["event"][:-1] == 1))
    broken = np.append(False, overlaps) | ((lives.repeats[order] > 1) & ~blank)
    if named:
        problem = "has a row after its failure, or rows that overlap."
        advice = "Correct it, or give --id none. For a log of work orders, give --layout events."
        with remedied(Code.REPEATED_UNIT):
            ids.refuse(broken[np.argsort(order)], "id", f"{problem} {advice}")
    elif broken.any():
        lives.messages.append(doubt_repeats(headers["id"]))
        return lives
    first = np.append(True, ~(same & goes_on))
    last = np.append(~(same & goes_on), True)
    joined = {name: column[first if name == "entry" else last] for name, column in columns.items()}
    if "entry" not in columns and not named and (time[first] > 1).any():
        joined["entry"] = np.where(time[first] > 1, time[first] - 1, np.nan)
        lives.messages.append(_doubt_late_entry(headers["id"], headers["time"]))
    text = (
        f"Column {quoted(headers['id'])} ties each unit's rows together, into "
        f"{counted(int(last.sum()), 'record')}."
    )
    lives.messages.append(note(Code.ROWS_JOINED, text, columns=[headers["id"]]))
    rows = order[last]
    latest = np.append(~same, True)[last]  # a unit with a gap has two records, but is one unit
    return Lives(
        joined, rows, lives.repeats[rows], lives.messages, unit=lives.unit, in_service=latest
    )


def _doubt_late_entry(unit: str, time: str) -> Message:
    return warning(
        Code.LATE_ENTRY_ASSUMED,
        f"Some units have no rows for their first periods, and were taken to enter late. If "
        f"they were seen from the start, name {quoted(unit)} with --id. If column "
        f"{quoted(time)} holds calendar periods, give ages in its place.",
        columns=[unit, time],
        remedies=[{"id": unit}],
    )
