"""Finding the column that ties a unit's rows together."""

import numpy as np

from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.cells.texts import Texts
from lifetick.data.codes import Code
from lifetick.data.formats.tally import MOST_RECORDS
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import quoted
from lifetick.errors import refusal

_MOST_PERIODS = 100_000


def repeated_unit(roles: Roles) -> Column | None:
    """An unused column that names the units, and names some in more than one row."""
    if not _takes_id(roles):
        return None
    named = [column for column in roles.spare() if column.identifies]
    if not all(column.recurs for column in named):  # then one of them tells the rows apart
        return None
    if "entry" not in roles.columns:  # "unit" may hold "hours" in every row
        named = [column for column in named if len(column.texts) > 1]
    return max(named, key=lambda column: len(column.sampled), default=None)


def unit_of_periods(roles: Roles, cells: Cells) -> Column | None:
    """An unused column of any name that gives each unit a row at age 1, at age 2, and so on."""
    spare = roles.spare()
    if not (spare and _takes_id(roles)) or "entry" in cells or any(c.identifies for c in spare):
        return None
    time = cells.texts["time"].rough_numbers()
    if not 1 <= time.min() <= time.max() <= _MOST_PERIODS:
        return None
    ages, place = np.unique(time, return_inverse=True)
    rows = np.bincount(place, cells.repeats)
    counting = ages.size > 2 and ages[0] == 1 and (np.diff(ages) == 1).all()
    if not (counting and (np.diff(rows) <= 0).all() and rows[0] > max(rows[-1], 2)):
        return None
    for column in spare:
        if _has_every_period(column, roles.column("time"), rows[0]):
            return column if could_be_spells(roles, cells, column) else None
    return None


def unit_of_stretches(roles: Roles) -> Column | None:
    """An unused column of any name, within each value of which one row starts as another stops."""
    spare = roles.spare()
    if not (_takes_id(roles) and "entry" in roles.columns) or any(c.identifies for c in spare):
        return None
    starts, stops = (rough_numbers(roles.column(role).cells).tolist() for role in ("entry", "time"))
    for column in spare:
        ends = set(zip(column.cells, stops, strict=True))
        late = [pair for pair in zip(column.cells, starts, strict=True) if pair[1] > 0]
        if len(ends) == len(stops) and 2 * sum(pair in ends for pair in late) > len(late):
            return column
    return None


def _has_every_period(column: Column, time: Column, units: float) -> bool:
    if len(set(zip(column.cells, time.cells, strict=True))) < len(column.cells):
        return False
    if column.table.whole:
        codes = Texts.of(column.cells).codes
        ages = np.bincount(codes, rough_numbers(time.cells))
        rows = np.bincount(codes)
        return rows.size == units and bool((ages == rows * (rows + 1) / 2).all())
    if not column.recurs:
        return False
    # A unit seen at some age has at least so many rows, which is not so for a measurement.
    rows_of = column.table.occurrences(column.place, column.sampled)
    return bool((np.array([rows_of[c] for c in column.cells]) >= rough_numbers(time.cells)).all())


def _takes_id(roles: Roles) -> bool:
    return roles.layout == "units" and roles.is_open("id", "count", "at_risk", "survivors")


def could_be_spells(roles: Roles, cells: Cells, unit: Column) -> bool:
    """Whether it is worth counting the file again, by unit."""
    pairs = set(zip(unit.cells, roles.column("time").cells, strict=True))
    # In a strict frame the rows themselves decide, since two groups may each have a unit 1.
    distinct = len(pairs) == len(unit.cells) or (roles.table.strict and unit.identifies)
    return distinct and not roles.is_open(*STATUS)


def check_rows_to_join(cells: Cells, unit: Column) -> None:
    """Refuse a table whose rows should be joined, but are too many."""
    if (rows := int(cells.repeats.sum())) > MOST_RECORDS:
        raise refusal(
            Code.REPEATED_UNIT,
            f"Column {quoted(unit.header)} gives each unit several rows. The limit on rows that "
            f"are to be joined is {MOST_RECORDS:,}, and there are {rows:,}. Keep each unit's last "
            "row alone; or if each row is a unit of its own, give --id none.",
            columns=[unit.header],
        )
