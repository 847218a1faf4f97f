"""Lives and covariates from a data frame: reduced by its engine, unless nearly all rows differ."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data import frames
from lifetick.data.columns import RowError, as_numbers
from lifetick.data.covariates import Request, Rows
from lifetick.data.design import Column, as_texts
from lifetick.data.options import FrameOptions, checked_options
from lifetick.data.source import RowSource, Texts, check_records
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices

_AGES = {"time", "lower", "upper", "start_date"}


@contextmanager
def frame_rows(frame: Any, request: Request) -> Iterator[Rows]:
    source = _CovariateRows(frame, request)
    try:
        yield source.rows()
    except RowError as fault:
        fault.column = source.keys.get(fault.column, fault.column)
        raise source.restate([(fault.rows, fault)])[0] from None


class _CovariateRows(frames.FrameRows):
    def __init__(self, frame: Any, request: Request) -> None:
        self.frame, self.request = frames._wrap(frame), request
        if request.scoring and isinstance(self.frame, nw.LazyFrame):
            self.frame = self.frame.collect()
        self.schema = schema = dict(self.frame.collect_schema())
        known = ["time", "event", *FrameOptions.__annotations__]
        options = checked_options(request.options_for(schema), known)
        for name in request.names:
            if name not in schema:
                columns = listed(map(str, schema))
                raise DataError(f"The frame has no column {quoted(name)}. It has {columns}.")
        # A covariate plays no other part, unless it is named for one.
        named = {*known, *filter(lambda value: isinstance(value, str), options.values())}
        free = {name: kind for name, kind in schema.items() if name not in request.names}
        free |= {name: schema[name] for name in request.names if name in named}
        aged = _AGES & {*options, *(str(name).casefold() for name in free)}
        ageless = request.scoring and (not aged or options.get("time") == "none")
        self.roles = {} if ageless else frames._choose(free, options, None)
        self.doubts = list(frames._doubts(free, self.roles, options))
        self.keys = {name: f"covariate{i}" for i, name in enumerate(request.names)}
        self.names = self.roles | {key: name for name, key in self.keys.items()}
        eager = isinstance(self.frame, nw.DataFrame)
        series = {key: self.frame.get_column(name) for key, name in self.names.items() if eager}
        self.reduced = not request.scoring and not (eager and _mostly_distinct(series.values()))
        if self.reduced:
            self.cells = frames._distinct(self.frame, self.names)
            repeats = self.cells.pop("repeats").astype(float)
            check_records(repeats.size)
        else:
            self.cells = {key: _cells(column) for key, column in series.items()}
            repeats = np.ones(len(self.frame))
        if not repeats.size:
            raise DataError("The frame has no rows. Give at least one record.")
        self.texts = {
            role: _statuses(self.cells[role]) for role in self.roles.keys() & frames._WORDS
        }
        RowSource.__init__(self, options, repeats, None)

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
            return frames._texts(cells)
        numbers = cells if cells.dtype == float else as_numbers(cells, name)
        return as_texts(numbers) if name in self.request.labels else numbers

    def _first_rows(self) -> Indices | None:
        return super()._first_rows() if self.reduced else np.arange(self.repeats.size)


def _mostly_distinct(columns: Iterable[Any]) -> bool:
    """Whether one column alone keeps so many rows apart that grouping them cannot pay."""
    for column in columns:
        if column.dtype.is_numeric() and (size := len(column)):
            # Of n rows with n / 4 values, a sample of 10 root n has about 200 repeats.
            rows = np.random.default_rng(0).choice(size, min(int(10 * size**0.5), size), False)
            if rows.size - np.unique(column.to_numpy()[rows]).size < 200:
                return True
    return False


def _cells(series: Any) -> Floats:
    cells = series.to_numpy() if series.dtype.is_numeric() else None
    return frames._cells(series) if cells is None or cells.dtype == object else cells


def _statuses(cells: Floats) -> Texts:
    """The usual column of 0s and 1s needs no sorting."""
    if cells.dtype.kind in "iu" and (cells.min(), cells.max()) == (0, 1):
        return Texts(["0", "1"], cells.astype(np.intp, copy=False))
    return frames._texts(cells)
