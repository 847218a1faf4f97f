"""Lives and covariates from a file or a frame. Regression meets the readers here alone."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.columns import RowError
from lifetick.data.cells.numbers import Exact, is_number, parse_numbers
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.design.matrix import NOT_PLAIN, Column
from lifetick.data.design.observations import ROLE_NAMES, Request, Rows
from lifetick.data.formats import unreduced
from lifetick.data.formats.files import File, is_file, open_table
from lifetick.data.formats.table import Table
from lifetick.data.layouts.spells import repeated_unit, unit_of_periods
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import Roles
from lifetick.data.table_rows import LAYOUTS, FileRows
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats

_AGES = ("time", "lower", "start_date")


def open_rows(source: Any, request: Request) -> AbstractContextManager[Rows]:
    """The rows, for a `with` block within which any `RowError` is put in the user's terms."""
    if is_file(source):
        return _file_rows(source, request)
    from lifetick.data.covariate_frames import rows_of_frame  # Narwhals is slow to import

    return rows_of_frame(source, request)


@contextmanager
def _file_rows(source: File, request: Request) -> Iterator[Rows]:
    with open_table(source, request.options) as table:
        places = {name: _find(table, name) for name in request.names}
        keys = {name: f"covariate {i}" for i, name in enumerate(places)}
        table.options = {**request.options_for(table.header), **table.options}
        roles = _roles(table, {keys[name]: place for name, place in places.items()}, request)
        labels, own = [keys[name] for name in request.labels], roles.columns.keys() - keys.values()
        whole = unreduced.every_column(table) if request.scoring else []
        tally, measured = (
            (unreduced.tally_of([whole[place] for place in roles.columns.values()]), {})
            if whole
            else unreduced.ungrouped(table, roles.columns, {*keys.values()} - {*labels})
        )
        read = FileRows(roles, LAYOUTS[roles.layout], labels, tally) if own else None
        cells = read.cells if read else Cells(table, roles.columns, labels, tally)
        try:
            covariates = {
                name: measured[key] if key in measured else _column(cells, key, key in labels)
                for name, key in keys.items()
            }
            lives = _lives(read, covariates.values()) if read else None
            headers = {role: table.header[i] for role, i in roles.columns.items() if role in own}
            rows = Rows(lives, cells.repeats, covariates, headers, table.options)
            unit = read and (repeated_unit(roles) or unit_of_periods(roles, cells))
            rows.repeated = unit.header if unit else None
            for place, texts in enumerate(whole):
                column = texts.each(np.array([*map(str, texts.distinct)], "O"))
                rows.cells.setdefault(table.header[place], column)
            yield rows
        except RowError as fault:
            if fault.column not in own:
                fault.column = keys.get(fault.column, fault.column)
            raise _restated(fault, cells, measured) from None


def _restated(fault: RowError, cells: Cells, measured: dict[str, Floats]) -> DataError:
    """The row is sought by its texts, which a measurement is given only if it is at fault."""
    for key in measured:
        if key == fault.column:
            distinct, codes = np.unique(measured[key], return_inverse=True)
            cells.texts[key] = Texts(Exact.each(distinct), codes)
        else:
            del cells.texts[key], cells.columns[key]
    return cells.restate([(fault.rows, fault)])[0]


def _find(table: Table, name: str) -> int:
    try:
        return table.find(name, "formula")
    except DataError:
        raise DataError(
            f"{table.name} does not have exactly one column {quoted(name)}. "
            f"Its columns are {listed(table.header)}."
        ) from None


def _roles(table: Table, covariates: dict[str, int], request: Request) -> Roles:
    """Units to score need no ages."""
    roles = Roles(table)
    roles.columns |= {k: i for k, i in covariates.items() if table.header[i] not in ROLE_NAMES}
    aged = any(names.fit(column.header, role) for column in roles.spare() for role in _AGES)
    ageless = not (aged or table.options.keys() & set(_AGES)) or table.options.get("time") == "none"
    if request.scoring and ageless:
        roles.columns = {}
    else:
        roles.settle()
    roles.columns |= covariates
    if roles.guessed("entry") and (request.unit or repeated_unit(roles)):
        roles.confirm("entry")  # a unit's starts and stops are not the ends of intervals
    return roles


def _lives(read: FileRows, covariates: Iterable[Column]) -> Lives:
    """The covariates are groups to the layouts, which run down each group's table of counts."""
    for column in covariates:
        if read.group.max() + 1 < read.group.size:  # else every row is already apart
            values = column.codes if isinstance(column, Texts) else np.nan_to_num(column)
            read.group = np.unique(read.group + 1j * values, return_inverse=True)[1]
    return read.lives(np.arange(read.repeats.size))


def _column(cells: Cells, key: str, label: bool) -> Column:
    """Numbers if most of the texts are, so that one slip does not make a category of them."""
    texts = cells.texts[key]
    some = [text for text in texts.distinct[:200] if not is_missing(text)]
    if label or 2 * sum(isinstance(t, Exact) or is_number(t) for t in some) <= len(some):
        return texts
    if unreduced.is_measurement(cells.table, cells.columns[key]):
        # Its decimal mark is known, and to ask each cell again would cost more than the fit.
        values, bad, plus = parse_numbers(texts.distinct, "point")
        if not (bad.any() or plus.any() or "," in "".join(texts.distinct)):
            return texts.each(values)
    try:
        return cells.numbers(key, required=False)
    except RowError as fault:
        fault.problem = NOT_PLAIN
        raise
