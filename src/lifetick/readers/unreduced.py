"""A table row by row, for units that are each to be scored, or that nearly all differ."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from copy import copy
from operator import itemgetter
from typing import Any

import numpy as np

from lifetick.data.covariates import mostly_distinct
from lifetick.data.source import MOST_RECORDS, Texts
from lifetick.data.words import is_missing
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats
from lifetick.readers import engine
from lifetick.readers.numbers import decimal_mark, is_number
from lifetick.readers.table import RowTable, Stack, Table
from lifetick.readers.tally import Key, Tally

_LONG = 20  # times the sample: a table that is worth a pass to count its rows


def with_rows(table: Table, columns: dict[int, Texts], doubts: tuple[str, ...] = ()) -> Table:
    """The same table, whose tally of any of these `columns` keeps every row."""
    rows: Any = copy(table)
    ones = np.ones(next(iter(columns.values())).codes.size)
    rows.tally = lambda places, _: Tally([columns[i] for i in places], ones, doubts)
    if isinstance(table, Stack):
        rows.aside = {}
    return rows  # type: ignore[no-any-return]


def every_column(table: Table) -> dict[int, Texts]:
    """With a cell for each row, in the order of the file."""
    return dict(enumerate(map(Texts.of, zip(*_every_row(table), strict=True))))


def _every_row(table: Any) -> Sequence[Key]:
    columns = range(len(table.header))
    if isinstance(table, RowTable):
        return [key for _, key in table._keys(columns)]
    if isinstance(table, Stack):
        parts = zip(table.tables, table.orders, strict=True)
        return [tuple(row[i] for i in order) for one, order in parts for row in _every_row(one)]
    query = f"SELECT {', '.join(map(table._cell, columns))} FROM {table._scan(table.paths)}"
    with table._explained(), engine.connect() as connection:
        return [tuple(map(engine.text, row)) for row in connection.execute(query).fetchall()]


def is_measurement(table: Table, place: int) -> bool:
    """Whether a long table's column starts with numbers that have decimal points."""
    texts = list({cells[place] for cells in table.sample})
    if table.whole or not any("." in text for text in texts):
        return False
    with suppress(DataError):  # the rest of the column may yet settle its decimal mark
        stated = table.options.get("decimal")
        mark = stated or decimal_mark("", texts, table.every_cell(), table.delimiter)
        return mark == "point" and all(is_missing(text) or is_number(text) for text in texts)
    return False


def ungrouped(
    table: Table, columns: Mapping[str, int], numeric: Collection[str]
) -> tuple[Table, dict[str, Floats]]:
    """A table of every row and, as numbers that were never text, the `numeric` measurements.

    Their texts in that table are blank. If grouping would pay, or any row or cell needs the care
    of the usual reading, this gives `table` itself and no numbers.
    """
    others = {i for key, i in columns.items() if not (key in numeric and is_measurement(table, i))}
    measured, size = {*columns.values()} - others, len(table.sample)
    repeats = size - len(set(map(itemgetter(*columns.values()), table.sample)))
    if not (measured and mostly_distinct(size, repeats, _LONG * size)):
        return table, {}
    tally = table.tally(sorted(others))  # which rows are data is decided as for any file
    rows = int(tally.repeats.sum())
    if rows > MOST_RECORDS or not mostly_distinct(size, repeats, rows):
        return table, {}
    texts, numbers = _fetched(table, others, measured)
    if not (numbers and all(x.size == rows and np.isfinite(x).all() for x in numbers.values())):
        return table, {}
    texts |= dict.fromkeys(measured, Texts([""], np.zeros(rows, dtype=np.intp)))
    named = {key: numbers[place] for key, place in columns.items() if place in measured}
    return with_rows(table, texts, tally.doubts), named


def _fetched(
    table: Any, others: Collection[int], measured: Collection[int]
) -> tuple[dict[int, Texts], dict[int, Floats]]:
    """Nothing, unless DuckDB reads the table. A cell that is no plain number is NaN."""
    if getattr(table, "scanned", None):
        source, cell = table.scanned[1], "c{}".format
    elif isinstance(table, RowTable | Stack):
        return {}, {}
    else:
        source, cell = table._scan(table.paths), table._cell
    cells = {place: cell(place) for place in (*others, *measured)}
    for place in measured:  # DuckDB alone takes 1_000 for a number
        plain = f"typeof({cells[place]}) = 'DOUBLE' OR NOT contains({cells[place]}::VARCHAR, '_')"
        number = f"CASE WHEN {plain} THEN try_cast({cells[place]} AS DOUBLE) END"
        cells[place] = f"coalesce({number}, 'nan'::DOUBLE)"
    query = f"SELECT {', '.join(f'{c} AS k{i}' for i, c in cells.items())} FROM {source}"
    with engine.connect() as connection:
        found = dict(
            zip(cells, engine._answer(connection, query, "fetchnumpy").values(), strict=True)
        )
    return {i: engine._texts(found[i]) for i in others}, {i: found[i] for i in measured}
