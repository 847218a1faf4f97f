"""A log's rows as a relation in DuckDB, with numbers in place of all its texts."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.cells.columns import LARGEST_AGE
from lifetick.data.cells.words import MISSING, is_missing, tidy
from lifetick.data.formats import engine
from lifetick.data.formats.tally import Tally
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import Roles
from lifetick.numerics.floats import FloatArray

_TIME_OF_DAY = r"[T ]\d\d?:\d\d.*$"


class Entries(NamedTuple):
    """The rows of a log, as SQL for (unit, key, meter, repeats), and as `cells`.

    A row of the log has the `keys` entry of the row of `cells` that says its part, its kind and its
    date. `names` is SQL for the units' names, of which each `unit` is the hash.
    """

    cells: Cells
    keys: Any
    sql: str
    names: str


def counted_entries(cells: Cells, metered: bool, connection: Any) -> Entries:
    """The entries of any table, from the tally of all the columns that have roles."""
    names = unit_names(cells)
    keys = np.arange(cells.repeats.size, dtype=np.uint64)
    rows = {
        "unit": cells.texts["id"].each(hashes(names, connection)),
        "key": keys,
        "meter": meter_readings(cells) if metered else np.zeros(keys.size),
        "repeats": cells.repeats,
    }
    connection.register("counted", rows)
    return Entries(cells, keys, "counted", f"(SELECT {engine.unnested(names)} AS name)")


def scanned_entries(roles: Roles, labels: Collection[str], metered: bool) -> Entries | None:
    """The entries of a large file, of which only the distinct kinds, parts and days reach Python.

    None if DuckDB cannot read the table itself. A cell that it cannot vouch for becomes NULL.
    """
    scan = roles.table.scan()
    if scan is None or (metered and not _has_plain_readings(roles)):
        return None
    cell = {role: f"({scan.cell(place)})::VARCHAR" for role, place in roles.columns.items()}
    source = f"(FROM {scan.source} WHERE coalesce({', '.join(cell.values())}) IS NOT NULL)"
    day = "day" if metered else "time"
    if day in cell:
        cell[day] = f"regexp_replace({cell[day]}, {engine.literal(_TIME_OF_DAY)}, '')"
    described = [role for role in cell if role != "id" and not (role == "time" and metered)]
    key = f"hash({', '.join([*(cell[role] for role in described), '0'])})"
    found = engine.group_by([*(cell[role] for role in described), f"{key}::VARCHAR"], source)
    *columns, keys = found.columns
    cells = Cells(roles, labels, Tally(columns, found.repeats), described)
    name = f"trim({cell['id']})"
    blanks = ", ".join(map(engine.literal, MISSING))
    unit = f"CASE WHEN lower({name}) NOT IN ({blanks}) THEN hash({name}) END"
    meter = f"try_cast({cell['time']} AS DOUBLE)" if metered else "0::DOUBLE"
    meter = f"CASE WHEN {meter} BETWEEN 0 AND {LARGEST_AGE} THEN {meter} END"
    sql = f"(SELECT {unit} AS unit, {key} AS key, {meter} AS meter, 1 AS repeats FROM {source})"
    numbers = keys.each(np.array(list(map(int, keys.distinct)), dtype=np.uint64))
    return Entries(cells, numbers, sql, f"(SELECT {name} AS name FROM {source})")


def _has_plain_readings(roles: Roles) -> bool:
    """Whether DuckDB reads the meter as Python would: 1.234 may be a whole number."""
    has_points = any("." in text for text in roles.column("time").sampled)
    stated = roles.options.get("decimal")
    plain_points = stated == "point" or (not stated and roles.table.delimiter in (",", None))
    return plain_points or not has_points


def unit_names(cells: Cells) -> list[str]:
    """The name for each distinct text in the column of units."""
    texts = cells.texts["id"]
    blank = texts.each(list(map(is_missing, texts.distinct)))
    cells.refuse(blank, "id", "names no unit. Fill it in, or remove the row.")
    return list(map(tidy, texts.distinct))


def meter_readings(cells: Cells) -> FloatArray:
    readings = cells.numbers("time")
    cells.refuse(
        ~((readings >= 0) & (readings <= LARGEST_AGE)), "time", "is not a reading. Correct it."
    )
    return readings


def hashes(names: Sequence[str], connection: Any) -> Any:
    """The number that stands for each unit's name."""
    query = f"SELECT hash({engine.unnested(names)}) AS unit"
    return connection.execute(query).fetchnumpy()["unit"]
