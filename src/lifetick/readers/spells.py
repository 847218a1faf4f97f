"""Several rows for one unit: a row for each period, or for each spell between start and stop."""

import numpy as np

from lifetick.data.doubts import Doubt
from lifetick.data.source import Lives
from lifetick.display.text import counted, quoted
from lifetick.numerics.floats import Indices, Mask
from lifetick.readers import layouts
from lifetick.readers.cells import Cells
from lifetick.readers.column import Column
from lifetick.readers.numbers import rough_numbers
from lifetick.readers.roles import STATUS, Roles


def repeated_unit(roles: Roles) -> Column | None:
    """An unused column that names the units, and may name some in more than one row."""
    if roles.layout != "units" or not roles.is_open("id", "count", "at_risk", "survivors"):
        return None
    named = [column for column in roles.spare() if column.identifies]
    rows, ages = len(roles.table.sample), set(roles.column("time").cells)
    repeated = [column for column in named if len(set(column.cells)) < rows]
    if len(repeated) == len(named):  # else another column tells the rows apart
        return max(repeated, key=lambda column: len(set(column.cells)), default=None)
    # In a long file sorted by period, the second row of the first unit is far down.
    return named[0] if len(ages) == 1 and not roles.table.whole else None


def could_be_spells(roles: Roles, cells: Cells, unit: Column) -> bool:
    """Whether it is worth counting the file again, by unit."""
    pairs = set(zip(unit.cells, roles.column("time").cells, strict=True))
    if len(pairs) < len(unit.cells) or roles.is_open(*STATUS):
        return False
    if "entry" in cells or len(set(unit.cells)) < len(unit.cells):
        return True
    time = cells.texts["time"]
    ages, place = np.unique(time.each(rough_numbers(time.distinct)), return_inverse=True)
    rows = np.bincount(place, cells.repeats)
    return bool(ages.size > 1 and (np.diff(ages) == 1).all() and (np.diff(rows) <= 0).all())


def doubt_repeats(header: str) -> Doubt:
    return Doubt(
        f"Each row was taken as a unit of its own, but column {quoted(header)} repeats. If a "
        "unit's rows are stages of one life, name the column with --id; if not, give --id none."
    )


def joined_units(cells: Cells, group: Indices) -> Lives:
    """The `units` layout, with the rows that continue one unit's life made into one."""
    lives = layouts.units(cells, group)
    cells.assumed.discard("one unit a row")
    _, unit = np.unique(cells.text("id").astype(str), return_inverse=True)
    order = np.lexsort((lives.columns["time"], unit, group))
    columns = {name: column[order] for name, column in lives.columns.items()}
    time, named = columns["time"], "id" in cells.options
    same = (np.diff(unit[order]) == 0) & (np.diff(group[order]) == 0)
    if not ("event" in cells or "censored" in cells):  # then a life ends with its last row
        columns["event"] = columns["event"] & np.append(~same, True)
    if "entry" in columns:  # after a gap in the watch, a unit enters again
        follows, goes_on = columns["entry"][1:] >= time[:-1], columns["entry"][1:] == time[:-1]
    else:
        follows = goes_on = np.diff(time) > 0 if named else np.diff(time) == 1
    overlaps = same & (~follows | (columns["event"][:-1] == 1))
    broken = np.append(False, overlaps) | (cells.repeats[order] > 1)
    if named:
        problem = (
            "has a row after its failure, or rows that overlap. Correct it, or give --id none."
        )
        cells.refuse(broken[np.argsort(order)], "id", problem)
    elif broken.any():
        cells.note(doubt_repeats(cells.header("id")))
        return lives
    first, last = np.append(True, ~(same & goes_on)), np.append(~(same & goes_on), True)
    joined = {name: column[first if name == "entry" else last] for name, column in columns.items()}
    if "entry" not in columns and not named:
        joined |= _late_entry(cells, time, first)
    cells.assumed.discard("exact times")
    cells.note(
        f"Column {cells.quoted('id')} ties each unit's rows together, into "
        f"{counted(int(last.sum()), 'record')}."
    )
    return Lives(joined, order[last], lives.repeats[order[last]], cells.notes, unit=lives.unit)


def _late_entry(cells: Cells, time: Indices, first: Mask) -> dict[str, Indices]:
    """With a row for each period, a unit whose first row is after period 1 entered late."""
    late = time[first] > 1
    if not late.any():
        return {}
    cells.note(
        Doubt(
            f"Some units have no rows for their first periods, and were taken to enter late. If "
            f"they were watched from the start, name {cells.quoted('id')} with --id. If column "
            f"{cells.quoted('time')} is a calendar, give ages in its place."
        )
    )
    return {"entry": np.where(late, time[first] - 1, np.nan)}
