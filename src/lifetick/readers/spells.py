"""Finding the column that ties a unit's rows together."""

from lifetick.data.source import MOST_RECORDS, Lives
from lifetick.data.spells import joined_units
from lifetick.numerics.floats import Indices
from lifetick.readers import layouts
from lifetick.readers.cells import Cells
from lifetick.readers.column import Column
from lifetick.readers.roles import STATUS, Roles


def repeated_unit(roles: Roles) -> Column | None:
    """An unused column that names the units, and names some in more than one row."""
    if roles.layout != "units" or not roles.is_open("id", "count", "at_risk", "survivors"):
        return None
    named = [column for column in roles.spare() if column.identifies]
    if not all(column.recurs for column in named):  # then one of them tells the rows apart
        return None
    named = [column for column in named if len(column.texts) > 1]  # "unit" may hold "hours"
    return max(named, key=lambda column: len(column.sampled), default=None)


def could_be_spells(roles: Roles, cells: Cells, unit: Column) -> bool:
    """Whether it is worth counting the file again, by unit."""
    pairs = set(zip(unit.cells, roles.column("time").cells, strict=True))
    possible = len(pairs) == len(unit.cells) and cells.repeats.sum() <= MOST_RECORDS
    return bool(possible) and not roles.is_open(*STATUS)


def spells(cells: Cells, group: Indices) -> Lives:
    """The `units` layout, with the rows that continue one unit's life made into one."""
    lives, headers = layouts.units(cells, group), {r: cells.header(r) for r in cells.columns}
    joined = joined_units(lives, cells.texts["id"], group, headers, "id" in cells.options)
    cells.assumed -= {"one unit a row"} if joined is lives else {"one unit a row", "exact times"}
    return joined
