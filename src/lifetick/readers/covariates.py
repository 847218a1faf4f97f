"""Lives and covariates from a file or a frame. Regression meets the readers here alone."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from typing import Any

import numpy as np

from lifetick.data.columns import RowError
from lifetick.data.covariates import Request, Rows
from lifetick.data.design import Column
from lifetick.data.source import Texts
from lifetick.data.words import age_unit, is_missing, plain_name
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.readers import engine, names
from lifetick.readers.cells import Cells
from lifetick.readers.files import File, open_table
from lifetick.readers.numbers import Exact, is_number
from lifetick.readers.reader import _LAYOUTS
from lifetick.readers.roles import Roles
from lifetick.readers.table import Key, RowTable, Stack, Table, Tally

_AGES = ("time", "lower", "start_date")


def open_rows(source: Any, request: Request) -> AbstractContextManager[Rows]:
    """The rows, for a `with` block within which any `RowError` is put in the user's terms."""
    if isinstance(source, str | os.PathLike) or hasattr(type(source), "read"):
        return _file_rows(source, request)
    from lifetick.data.covariate_frames import frame_rows  # Narwhals is slow to import

    return frame_rows(source, request)


@contextmanager
def _file_rows(source: File, request: Request) -> Iterator[Rows]:
    with open_table(source, request.options) as table:
        places = {name: _find(table, name) for name in request.names}
        table.options = {**request.options_for(table.header), **table.options}
        layout, roles = _roles(table, places.values(), request.scoring)
        # Under the name "by", the layouts know that an age may recur.
        keys = {name: f"covariate {i}" if i else "by" for i, name in enumerate(places)}
        columns = roles | {keys[name]: place for name, place in places.items()}
        whole = _in_order(table) if request.scoring else None
        labels = [keys[name] for name in request.labels]
        cells = Cells(table if whole is None else _unreduced(table, whole), columns, labels)
        try:
            covariates = {n: _column(cells, keys[n], n in request.labels) for n in places}
            lives = None
            if layout:
                every = np.arange(cells.repeats.size)
                lives = _LAYOUTS[layout](cells.select(every), _patterns(cells, keys))
            headers = {role: table.header[place] for role, place in roles.items()}
            if lives and not lives.unit:
                lives.unit = age_unit(headers.get("time", headers.get("upper", "")))
            rows = Rows(lives, cells.repeats, covariates, headers, table.options)
            for name, texts in zip(table.header, whole or (), strict=False):
                rows.cells.setdefault(name, texts.each(np.array([*map(str, texts.distinct)], "O")))
            yield rows
        except RowError as fault:
            if fault.column not in roles:
                fault.column = keys.get(fault.column, fault.column)
            cells.table = table
            raise cells.restate([(fault.rows, fault)])[0] from None


def _find(table: Table, name: str) -> int:
    try:
        return table.find(name, "formula")
    except DataError:
        raise DataError(
            f"{table.name} does not have exactly one column {quoted(name)}. "
            f"Its columns are {listed(table.header)}."
        ) from None


def _roles(table: Table, taken: Collection[int], optional: bool) -> tuple[str, dict[str, int]]:
    """The layout and its columns, as if the covariates were not there; or none, if `optional`."""
    named = {*names.NAMES, *(plain_name(str(value)) for value in table.options.values())}
    hidden = {i for i in taken if plain_name(table.header[i]) not in named}
    rest = copy(table)
    rest.header = [f"covariate {i}" if i in hidden else one for i, one in enumerate(table.header)]
    rest.sample = [["-" if i in hidden else c for i, c in enumerate(row)] for row in table.sample]
    aged = any(names.fit(name, role) for name in rest.header for role in _AGES)
    told = table.options.keys() & set(_AGES)
    if optional and (not (aged or told) or table.options.get("time") == "none"):
        return "", {}
    roles = Roles(rest)
    return roles.settle(), dict(roles.columns)


def _patterns(cells: Cells, keys: dict[str, str]) -> Any:
    """Which rows have the same covariates, for the layouts that run down a table of counts."""
    pattern = np.zeros(cells.repeats.size, dtype=np.intp)
    for key in keys.values():
        texts = cells.texts[key]
        pattern = np.unique(pattern * len(texts.distinct) + texts.codes, return_inverse=True)[1]
    return pattern


def _column(cells: Cells, key: str, label: bool) -> Column:
    """Numbers if most of the texts are, so that one slip does not make a category of them."""
    texts = cells.texts[key]
    some = [text for text in texts.distinct[:200] if not is_missing(text)]
    if label or 2 * sum(isinstance(t, Exact) or is_number(t) for t in some) <= len(some):
        return texts
    try:
        return cells.numbers(key, required=False)
    except RowError as fault:
        fault.problem = "is not a plain number. Correct it, or make the column a category with C()."
        raise


def _in_order(table: Table) -> list[Texts]:
    """Every column, with a cell for each row of the file."""
    return [Texts.of(cells) for cells in zip(*_every_row(table), strict=True)]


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


def _unreduced(table: Table, whole: list[Texts]) -> Table:
    """The same table, whose tally keeps every row."""
    rows: Any = copy(table)
    rows.tally = lambda places, _: Tally([whole[i] for i in places], np.ones(whole[0].codes.size))
    if isinstance(table, Stack):
        rows.aside = {}
    return rows  # type: ignore[no-any-return]
