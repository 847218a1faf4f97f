"""Lives and covariates from a file or a frame. Regression meets the reader here alone."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.columns import RowError
from lifetick.data.cells.status import status_word
from lifetick.data.cells.texts import Texts
from lifetick.data.codes import Code
from lifetick.data.covariate_cells import column_of, doubt_merged_labels, is_dated, years_of
from lifetick.data.design.columns import Column
from lifetick.data.design.request import ROLE_NAMES, Request, Rows
from lifetick.data.design.unit_rows import UnitColumn
from lifetick.data.formats import unreduced
from lifetick.data.formats.table import Table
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


_LOT = re.compile(
    r"((production|supplier|manufacturing) )?(lot|batch|heat|wafer)( (id|no|number|code))?"
)
_ROW_LAYOUTS = ("units", "dates", "intervals")
_MOST_ROWS = 500_000  # beyond this, to keep the lots apart could cost more than the fit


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


class _Choice:
    """The columns that are read beside the lives. Each has a role, which is its entry in `keys`."""

    def __init__(self, roles: Roles, request: Request) -> None:
        self.roles, self.request = roles, request
        self.keys = {name: f"covariate {i}" for i, name in enumerate(request.names)}
        places = {key: _find(roles.table, name) for name, key in self.keys.items()}
        self.layout = _settle(roles, places, request)
        self.labels = [self.keys[name] for name in (*request.labels, *request.ties)]

    def take(self, place: int) -> str:
        """Read one more column, as labels, unless it is read already. Gives its name."""
        for name, key in self.keys.items():
            if self.roles.columns[key] == place:
                return name
        name = self.roles.table.header[place]
        self.keys[name] = key = f"covariate {len(self.keys)}"
        self.roles.columns[key] = place
        self.labels.append(key)
        return name

    def read(self) -> tuple[TableRows | None, Cells]:
        """The cells of the columns that have roles: row by row for scoring, or if few repeat."""
        roles = self.roles
        if self.request.scoring:
            tally: Tally | None = roles.table.whole_columns(list(roles.columns.values()))
        else:
            numeric = {*self.keys.values()} - {*self.labels}
            tally = unreduced.ungrouped(roles.table, roles.columns, numeric)
        rows = TableRows(roles, self.layout, self.labels, tally) if self.layout else None
        return rows, rows.cells if rows else Cells(roles, self.labels, tally)

    def unit_column(self, cells: Cells) -> UnitColumn | None:
        """The column that gives units several rows: the user's, an unused one or the clusters'."""
        if self.request.unit is not None:
            return UnitColumn(self.request.unit, named=True)
        if self.layout is None or cells.repeats.sum() > MOST_RECORDS:  # too many to keep apart
            return None
        roles = copy(self.roles)
        cluster = self.keys.get(self.request.cluster or "")
        roles.columns = {role: place for role, place in roles.columns.items() if role != cluster}
        unit = repeated_unit(roles) or unit_of_periods(roles, cells) or unit_of_stretches(roles)
        return UnitColumn(self.take(unit.place), named=False) if unit else None

    def lot_column(self, cells: Cells) -> str | None:
        """An unused column that is named like a lot, if the user has named no clusters."""
        wanted = not (self.request.scoring or self.request.cluster)
        if not (wanted and self.roles.layout in _ROW_LAYOUTS) or cells.repeats.sum() > _MOST_ROWS:
            return None
        lots = (one for one in self.roles.spare() if _LOT.fullmatch(one.name) and one.recurs)
        return next((self.take(one.place) for one in lots), None)


@contextmanager
def _rows(roles: Roles, request: Request) -> Iterator[Rows]:
    """The rows of an open table."""
    table = roles.table
    choice = _Choice(roles, request)
    keys = choice.keys
    headers = {r: table.header[i] for r, i in roles.columns.items() if r not in keys.values()}
    read, cells = choice.read()
    unit, lot = choice.unit_column(cells), choice.lot_column(cells)
    if len(keys) > len(request.names):
        read, cells = choice.read()
    try:
        rows = Rows(None, cells.repeats, {}, headers, table.options, Reading(), unit=unit, lot=lot)
        for name, key in keys.items():
            if key not in choice.labels and is_dated(cells, key, name, request):
                rows.dates.append(name)
                rows.columns[name] = years_of(cells, key)
            else:
                rows.columns[name] = column_of(cells, key, key in choice.labels)
                if not (request.scoring or isinstance(rows.columns[name], Texts)):
                    doubt_merged_labels(cells, key)
        if read:
            rows.lives, rows.reading = _lives(read, rows.columns.values())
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
    if roles.guessed("entry") and (request.ties or _names_units(roles)):
        roles.confirm("entry")  # a unit's starts and stops are not the ends of intervals
    return layout


def _names_units(roles: Roles) -> bool:
    return bool(repeated_unit(roles) or unit_of_stretches(roles))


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
