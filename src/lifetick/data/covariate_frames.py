"""Lives and covariates from a data frame: reduced by its engine, unless nearly all rows differ."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data import frames
from lifetick.data.columns import RowError, as_numbers
from lifetick.data.covariates import ROLE_NAMES, Request, Rows, mostly_distinct
from lifetick.data.design import Column, as_texts, refuse_slips
from lifetick.data.options import FrameOptions, Given, checked_options
from lifetick.data.source import RowSource, Texts, check_records
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices

_AGES = {"time", "lower", "upper", "start_date"}
_OPTIONS = ["time", "event", *FrameOptions.__annotations__]


@contextmanager
def frame_rows(frame: Any, request: Request) -> Iterator[Rows]:
    source = _CovariateRows(frame, request)
    try:
        yield source.rows()
    except RowError as fault:
        fault.column = source.keys.get(fault.column, fault.column)
        raise source.restate([(fault.rows, fault)])[0] from None


class _CovariateRows(frames.FrameRows):
    """`FrameRows` always groups, and knows no columns but those of the lives."""

    def __init__(self, frame: Any, request: Request) -> None:
        self.frame, self.request = frames._wrap(frame), request
        if request.scoring and isinstance(self.frame, nw.LazyFrame):
            self.frame = self.frame.collect()
        self.schema = dict(self.frame.collect_schema())
        options = checked_options(request.options_for(self.schema), _OPTIONS)
        self.roles = self._roles(options)
        self.keys = {name: f"covariate{i}" for i, name in enumerate(request.names)}
        self.names = self.roles | {key: name for name, key in self.keys.items()}
        repeats = self._fetch()
        if not repeats.size:
            raise DataError("The frame has no rows. Give at least one record.")
        worded = self.roles.keys() & frames._WORDS
        self.texts = {role: _statuses(self.cells[role]) for role in worded}
        RowSource.__init__(self, options, repeats, None)

    def _roles(self, options: Given) -> dict[str, str]:
        schema, covariates = self.schema, self.request.names
        for name in covariates:
            if name not in schema:
                columns = listed(map(str, schema))
                raise DataError(f"The frame has no column {quoted(name)}. It has {columns}.")
        named = {*ROLE_NAMES, *(value for value in options.values() if isinstance(value, str))}
        free = {name: schema[name] for name in schema if name not in covariates or name in named}
        aged = _AGES & {*options, *(str(name).casefold() for name in free)}
        ageless = self.request.scoring and (not aged or options.get("time") == "none")
        roles = {} if ageless else frames._choose(free, options, None)
        self.doubts = list(frames._doubts(free, roles, options))
        return roles

    def _fetch(self) -> Floats:
        """Fill `cells`, and give the repeats of each row."""
        eager = isinstance(self.frame, nw.DataFrame)
        series = {key: self.frame.get_column(name) for key, name in self.names.items() if eager}
        self.reduced = not (self.request.scoring or any(map(_keeps_rows_apart, series.values())))
        if not self.reduced:
            self.cells = {key: _cells(column) for key, column in series.items()}
            return np.ones(len(self.frame))
        self.cells = frames._distinct(self.frame, self.names)
        check_records(self.cells["repeats"].size)
        return self.cells.pop("repeats").astype(float)

    def rows(self) -> Rows:
        columns = {name: self._column(name) for name in self.request.names}
        every, self.names = self.names, self.roles
        try:
            lives = self.lives(np.arange(self.repeats.size)) if self.roles else None
        finally:
            self.names = every
        found = Rows(lives, self.repeats, columns, self.roles, self.options)
        if self.request.scoring:
            found.cells = {str(name): _cells(self.frame.get_column(name)) for name in self.schema}
        return found

    def _column(self, name: str) -> Column:
        cells, kind = self.cells[self.keys[name]], self.schema[name]
        if kind.is_nested() or kind.is_temporal():
            raise DataError(f"Column {quoted(name)} holds {kind} values. Give numbers or labels.")
        if not kind.is_numeric() or (name == self.request.unit and kind.is_integer()):
            texts = frames._texts(cells)
            if kind in (nw.String, nw.Object) and name not in self.request.labels:
                refuse_slips(name, texts)
            return texts
        numbers = cells if cells.dtype == float else as_numbers(cells, name)
        return as_texts(numbers) if name in self.request.labels else numbers

    def _kind(self, role: str) -> Any:
        return self.schema[self.names[role]]

    def _first_rows(self) -> Indices | None:
        return super()._first_rows() if self.reduced else np.arange(self.repeats.size)


def _keeps_rows_apart(column: Any) -> bool:
    """Whether one column alone has so many values that grouping the rows cannot pay."""
    if not (column.dtype.is_numeric() and (size := len(column))):
        return False
    rows = np.random.default_rng(0).choice(size, min(int(10 * size**0.5), size), False)
    return mostly_distinct(rows.size, rows.size - np.unique(column.to_numpy()[rows]).size, size)


def _cells(series: Any) -> Floats:
    cells = series.to_numpy() if series.dtype.is_numeric() else None
    return frames._cells(series) if cells is None or cells.dtype == object else cells


def _statuses(cells: Floats) -> Texts:
    """The usual column of 0s and 1s needs no sorting."""
    if cells.dtype.kind in "iu" and (cells.min(), cells.max()) == (0, 1):
        return Texts(["0", "1"], cells.astype(np.intp, copy=False))
    return frames._texts(cells)
