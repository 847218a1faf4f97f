"""Lives and covariates from a file or a frame. Regression meets the reader here alone."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.columns import RowError
from lifetick.data.cells.numbers import Exact, is_number, parse_numbers
from lifetick.data.cells.texts import StoredNumbers, Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.design.matrix import NOT_PLAIN, Column, refuse_slips
from lifetick.data.design.observations import ROLE_NAMES, Request, Rows
from lifetick.data.formats import unreduced
from lifetick.data.formats.table import Kind, Table
from lifetick.data.formats.tally import Tally
from lifetick.data.layouts.exposure import EXPOSURE
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.registry import settle_layout
from lifetick.data.reading import Reading
from lifetick.data.records.lives import Lives
from lifetick.data.roles.bad_cells import restated
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.repeated_units import repeated_unit, unit_of_periods
from lifetick.data.roles.roles import Roles
from lifetick.data.sources import Source, opened_strictly_if_possible
from lifetick.data.table_rows import TableRows
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, refusal

_AGES = ("time", "lower", "start_date")


@contextmanager
def open_rows(source: Source, request: Request) -> Iterator[Rows]:
    """The rows, for a `with` block within which any `RowError` is put in the user's terms."""
    with opened_strictly_if_possible(source, request.options, request=request) as roles:
        table = roles.table
        keys = {name: f"covariate {i}" for i, name in enumerate(request.names)}
        layout = _settle(roles, {key: _find(table, name) for name, key in keys.items()}, request)
        labels = [keys[name] for name in request.labels]
        headers = {r: table.header[i] for r, i in roles.columns.items() if r not in keys.values()}
        if request.scoring:
            tally: Tally | None = table.whole_columns(list(roles.columns.values()))
        else:
            tally = unreduced.ungrouped(table, roles.columns, {*keys.values()} - {*labels})
        read = TableRows(roles, layout, labels, tally) if layout else None
        cells = read.cells if read else Cells(roles, labels, tally)
        try:
            covariates = {name: _column(cells, key, key in labels) for name, key in keys.items()}
            rows = Rows(None, cells.repeats, covariates, headers, table.options, Reading())
            if read:
                rows.lives, rows.reading = _lives(read, covariates.values())
                unit = repeated_unit(roles) or unit_of_periods(roles, cells)
                rows.repeated = unit.header if unit else None
            if request.scoring:
                rows.cells = table.original_cells()
            yield rows
        except RowError as fault:
            if fault.column not in headers:
                fault.column = keys.get(fault.column, fault.column)
            raise restated(cells, [(fault.rows, fault)])[0] from None


def _find(table: Table, name: str) -> int:
    try:
        return table.find(name, "formula")
    except DataError:
        raise refusal(
            Code.MISSING_COLUMN,
            f"{table.name} does not have exactly one column {quoted(name)}. "
            f"Its columns are {listed(table.header)}.",
        ) from None


def _settle(roles: Roles, covariates: dict[str, int], request: Request) -> Layout | None:
    """Give the columns their roles. Units to score have no layout if they have no ages."""
    table = roles.table
    ageless = table.strict and not roles.columns
    roles.columns |= {k: i for k, i in covariates.items() if table.header[i] not in ROLE_NAMES}
    if request.scoring and not table.strict:
        aged = any(names.fit(column.header, role) for column in roles.spare() for role in _AGES)
        aged = aged or not table.options.keys().isdisjoint(_AGES)
        ageless = not aged or table.options.get("time") == "none"
    if ageless:
        roles.columns = dict(covariates)
        return None
    layout = settle_layout(roles)
    if layout is EXPOSURE:
        raise DataError(
            f"{table.name} holds totals of time in service, and a regression needs each unit's own "
            "age. To compare the rows under a constant hazard, use `lifetick fit --by`."
        )
    roles.columns |= covariates
    if roles.guessed("entry") and (request.unit or repeated_unit(roles)):
        roles.confirm("entry")  # a unit's starts and stops are not the ends of intervals
    return layout


def _lives(read: TableRows, covariates: Iterable[Column]) -> tuple[Lives, Reading]:
    """Read every row, with the covariates as the groups of a table of counts."""
    read.cells.group_keys += [c.codes if isinstance(c, Texts) else c for c in covariates]
    return read.lives(np.arange(read.cells.repeats.size))


def _column(cells: Cells, key: str, label: bool) -> Column:
    """A covariate as numbers, or as the texts of a category. In a frame, its type decides."""
    texts = cells.texts[key]
    kind = cells.table.kind(cells.columns[key])
    if kind is Kind.OTHER:
        raise DataError(
            f"Column {cells.quoted(key)} holds dates, durations or lists. Give numbers or labels."
        )
    if kind is Kind.TEXT and not label:
        refuse_slips(key, texts)
    if label or kind in (Kind.TEXT, Kind.CATEGORY):
        return texts
    if isinstance(texts, StoredNumbers):
        return texts.values.astype(float, copy=False)
    return _parsed_column(cells, key)


def _parsed_column(cells: Cells, key: str) -> Column:
    """Parse numbers if most of the texts are, so that one slip does not make a category of them."""
    texts = cells.texts[key]
    some = [text for text in texts.distinct[:200] if not is_missing(text)]
    if 2 * sum(isinstance(text, Exact) or is_number(text) for text in some) <= len(some):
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
