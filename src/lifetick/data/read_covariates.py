"""Lives and covariates from a file or a frame. Regression meets the reader here alone."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.columns import RowError
from lifetick.data.cells.dates import is_date, parse_dates
from lifetick.data.cells.numbers import Exact, is_number, parse_numbers
from lifetick.data.cells.status import status_word
from lifetick.data.cells.texts import StoredNumbers, Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.design.columns import NOT_PLAIN, Column, in_years, refuse_slips
from lifetick.data.design.levels import most_levels
from lifetick.data.design.request import ROLE_NAMES, Request, Rows
from lifetick.data.design.unit_rows import UnitColumn
from lifetick.data.formats import unreduced
from lifetick.data.formats.table import Kind, Table
from lifetick.data.formats.tally import MOST_RECORDS, Tally
from lifetick.data.layouts.exposure import EXPOSURE
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.registry import settle_layout
from lifetick.data.layouts.starts import STARTS, has_starts_alone
from lifetick.data.options import STATUS_VALUES
from lifetick.data.reading import Reading
from lifetick.data.records.lives import Lives, checked_lives
from lifetick.data.roles.bad_cells import restated
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.repeated_units import repeated_unit, unit_of_periods, unit_of_stretches
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.data.sources import Source, opened_strictly_if_possible
from lifetick.data.suggestions import Outcome
from lifetick.data.table_rows import TableRows, outcome_of
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, refusal

_AGES = ("time", "lower", "start_date")
_ENOUGH = 200  # distinct texts, to show what kind of column it is


_FOUND_UNIT = "covariate unit"  # the role of a column of units that the user did not name


@contextmanager
def open_rows(source: Source, request: Request) -> Iterator[Rows]:
    """The rows, for a `with` block within which any `RowError` is put in the user's terms."""
    trial = None if request.scoring else partial(_outcome, request=request)
    opening = opened_strictly_if_possible(source, request.options, request=request, trial=trial)
    with opening as roles, _rows(roles, request) as rows:
        yield rows


def _outcome(roles: Roles, request: Request) -> Outcome:
    """What a table gives, as the trial of a suggestion. Only its lives are checked."""
    with _rows(roles, request) as rows:
        assert rows.lives
        records, messages = checked_lives(rows.lives, rows.options)
        return outcome_of(records, rows.reading.with_messages(messages))


@contextmanager
def _rows(roles: Roles, request: Request) -> Iterator[Rows]:
    """The rows of an open table. Each column that is asked for has a role, which is in `keys`."""
    table = roles.table
    keys = {name: f"covariate {i}" for i, name in enumerate(request.names)}
    layout = _settle(roles, {key: _find(table, name) for name, key in keys.items()}, request)
    labels = [keys[name] for name in (*request.labels, *request.ties)]
    headers = {r: table.header[i] for r, i in roles.columns.items() if r not in keys.values()}
    read, cells = _read(roles, layout, keys, labels, request.scoring)
    unit = None if request.unit is None else UnitColumn(request.unit, named=True)
    if read and not unit and (place := _unit_place(roles, cells, keys, request)) is not None:
        name = next((name for name, key in keys.items() if roles.columns[key] == place), None)
        if name is None:
            name = table.header[place]
            keys[name] = _FOUND_UNIT
            roles.columns[_FOUND_UNIT] = place
            labels.append(_FOUND_UNIT)
            read, cells = _read(roles, layout, keys, labels, request.scoring)
        unit = UnitColumn(name, named=False)
    try:
        rows = Rows(None, cells.repeats, {}, headers, table.options, Reading(), unit=unit)
        for name, key in keys.items():
            if key not in labels and _is_dated(cells, key, name, request):
                rows.dates.append(name)
                rows.columns[name] = _years(cells, key)
            else:
                rows.columns[name] = _column(cells, key, key in labels)
        if read:
            rows.lives, rows.reading = _lives(read, rows.columns.values())
        if request.scoring:
            rows.cells = table.original_cells()
        yield rows
    except RowError as fault:
        if fault.column not in headers:
            fault.column = keys.get(fault.column, fault.column)
        raise restated(cells, [(fault.rows, fault)])[0] from None


def _read(
    roles: Roles, layout: Layout | None, keys: dict[str, str], labels: list[str], scoring: bool
) -> tuple[TableRows | None, Cells]:
    """The cells of the columns that have roles: row by row for scoring, or if few repeat."""
    table = roles.table
    if scoring:
        tally: Tally | None = table.whole_columns(list(roles.columns.values()))
    else:
        tally = unreduced.ungrouped(table, roles.columns, {*keys.values()} - {*labels})
    read = TableRows(roles, layout, labels, tally) if layout else None
    return read, read.cells if read else Cells(roles, labels, tally)


def _unit_place(roles: Roles, cells: Cells, keys: dict[str, str], request: Request) -> int | None:
    """The column that gives some units several rows: an unused one, or that of the clusters."""
    if cells.repeats.sum() > MOST_RECORDS:  # too many rows to keep apart
        return None
    candidates = copy(roles)
    cluster = keys.get(request.cluster or "")
    candidates.columns = {role: place for role, place in roles.columns.items() if role != cluster}
    unit = repeated_unit(candidates) or unit_of_periods(candidates, cells)
    unit = unit or unit_of_stretches(candidates)
    return unit.place if unit else None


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
    roles.columns |= {k: i for k, i in covariates.items() if not _has_own_role(roles, i)}
    if request.scoring and not table.strict:
        aged = any(names.fit(column.header, role) for column in roles.spare() for role in _AGES)
        aged = aged or not table.options.keys().isdisjoint(_AGES)
        ageless = not aged or table.options.get("time") == "none"
    if ageless:
        roles.columns = dict(covariates)
        return None
    if request.scoring:
        _forget_unmet_statuses(roles, request)
    if request.scoring and has_starts_alone(roles):
        layout = STARTS
        roles.layout = layout.name
        layout.take_usual_columns(roles)
    else:
        layout = settle_layout(roles)
    if layout is EXPOSURE:
        raise DataError(
            f"{table.name} holds totals of time in service, and a regression needs each unit's own "
            "age. To compare the rows under a constant hazard, use `lifetick fit --by`."
        )
    roles.columns |= covariates
    if roles.guessed("entry") and (
        request.ties or repeated_unit(roles) or unit_of_stretches(roles)
    ):
        roles.confirm("entry")  # a unit's starts and stops are not the ends of intervals
    return layout


def _forget_unmet_statuses(roles: Roles, request: Request) -> None:
    """A reader insists on meeting each named status, but units to score may all be working."""
    role = next((role for role in STATUS if role in roles.columns), None)
    inherited = [
        name for name in STATUS_VALUES if name in roles.options and name not in request.options
    ]
    if role is None or not inherited:
        return
    present = set(map(status_word, roles.column(role).values))
    options = dict(roles.options)
    for name in inherited:
        values = np.atleast_1d(options.pop(name)).tolist()
        if met := [value for value in values if status_word(str(value)) in present]:
            options[name] = met
    if "failed_value" in inherited and "failed_value" not in options:
        roles.columns["status"] = roles.columns.pop(role)  # a role that no layout reads
        roles.declined |= set(STATUS)
        options.pop("removed_value", None)
    roles.options = roles.table.options = options


def _has_own_role(roles: Roles, place: int) -> bool:
    """Whether a covariate may also be part of the lives, as the date of a unit's start is."""
    column = roles.every[place]
    starts = not roles.table.strict and names.fit(column.header, "start_date") and column.dated
    return column.header in ROLE_NAMES or bool(starts)


def _lives(read: TableRows, covariates: Iterable[Column]) -> tuple[Lives, Reading]:
    """Read every row, with the covariates as the groups of a table of counts."""
    read.cells.group_keys += [c.codes if isinstance(c, Texts) else c for c in covariates]
    return read.lives(np.arange(read.cells.repeats.size))


def _is_dated(cells: Cells, key: str, name: str, request: Request) -> bool:
    """Whether a covariate is a date: typed as one, or with too many dates to be a category."""
    if request.scoring:
        return name in request.dates
    texts = cells.texts[key]
    if isinstance(texts, StoredNumbers):
        return False
    typed = cells.table.kind(cells.columns[key]) is Kind.OTHER
    some = [text for text in texts.distinct[:_ENOUGH] if not is_missing(text)]
    many = typed or len(texts.distinct) > most_levels(cells.repeats.sum())
    return many and 2 * sum(map(is_date, some)) > len(some)


def _years(cells: Cells, key: str) -> Column:
    """A column of dates, in years."""
    texts = cells.texts[key]
    years = in_years(parse_dates(texts.distinct, cells.options.get("date_order")).days)
    bad = np.isnan(years) & [not is_missing(text) for text in texts.distinct]
    cells.refuse(texts.each(bad), key, "is not a date like the others. Write it as 2025-12-31.")
    text = f"Column {cells.quoted(key)} holds dates, so its effect is that of a year later."
    cells.note(Code.COLUMN_ROLE, text, key)
    return texts.each(years)


def _column(cells: Cells, key: str, label: bool) -> Column:
    """A covariate as numbers, or as the texts of a category. In a frame, its type decides."""
    texts = cells.texts[key]
    kind = cells.table.kind(cells.columns[key])
    if kind is Kind.OTHER and not (label and is_date(texts.at(0))):
        raise DataError(
            f"Column {cells.quoted(key)} holds durations or lists. Give numbers, dates or labels."
        )
    if kind is Kind.TEXT and not label:
        # A column of Python's objects may hold numbers alone, as one of decimals does in pandas.
        if all(isinstance(text, Exact) for text in texts.distinct if text):
            return texts.each([float(text or "nan") for text in texts.distinct])
        refuse_slips(key, texts)
    if label or kind in (Kind.TEXT, Kind.CATEGORY):
        return texts
    if isinstance(texts, StoredNumbers):
        return texts.values.astype(float, copy=False)
    return _parsed_column(cells, key)


def _parsed_column(cells: Cells, key: str) -> Column:
    """Parse numbers if most of the texts are, so that one slip does not make a category of them."""
    texts = cells.texts[key]
    some = [text for text in texts.distinct[:_ENOUGH] if not is_missing(text)]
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
