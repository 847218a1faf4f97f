"""Several rows for one unit: a row for each period, or for each spell between start and stop."""

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.doubts import Doubt
from lifetick.data.records.lives import Lives
from lifetick.display.text import counted, quoted
from lifetick.numerics.floats import Indices


def doubt_repeats(header: str, remedy: str = "name the column with --id") -> Doubt:
    return Doubt(
        f"Each row was taken as a unit of its own, but column {quoted(header)} repeats. If a "
        f"unit's rows are stages of one life, {remedy}; if not, give --id none."
    )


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
    time, blank = columns["time"], blank[order]
    same = (np.diff(unit[order]) == 0) & (np.diff(group[order]) == 0) & ~blank[1:]
    if not headers.keys() & {"event", "censored"}:  # then a life ends with its last row
        columns["event"] = (columns.get("event", 1) == 1) & np.append(~same, True)
    if "entry" in columns:  # after a gap in the watch, a unit enters again
        follows, goes_on = columns["entry"][1:] >= time[:-1], columns["entry"][1:] == time[:-1]
    else:
        follows = goes_on = np.diff(time) > 0 if named else np.diff(time) == 1
    overlaps = same & (~follows | (columns["event"][:-1] == 1))
    broken = np.append(False, overlaps) | ((lives.repeats[order] > 1) & ~blank)
    if named:
        problem = "has a row after its failure, or rows that overlap."
        ids.refuse(broken[np.argsort(order)], "id", f"{problem} Correct it, or give --id none.")
    elif broken.any():
        lives.notes.append(doubt_repeats(headers["id"]))
        return lives
    first, last = np.append(True, ~(same & goes_on)), np.append(~(same & goes_on), True)
    joined = {name: column[first if name == "entry" else last] for name, column in columns.items()}
    if "entry" not in columns and not named and (time[first] > 1).any():
        joined["entry"] = np.where(time[first] > 1, time[first] - 1, np.nan)
        lives.notes.append(_doubt_late_entry(headers))
    lives.notes.append(
        f"Column {quoted(headers['id'])} ties each unit's rows together, into "
        f"{counted(int(last.sum()), 'record')}."
    )
    return Lives(joined, order[last], lives.repeats[order[last]], lives.notes, unit=lives.unit)


def _doubt_late_entry(headers: dict[str, str]) -> Doubt:
    return Doubt(
        f"Some units have no rows for their first periods, and were taken to enter late. If "
        f"they were watched from the start, name {quoted(headers['id'])} with --id. If column "
        f"{quoted(headers['time'])} is a calendar, give ages in its place."
    )
