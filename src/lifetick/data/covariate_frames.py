"""Lives and covariates from a data frame: reduced by its engine, unless nearly all rows differ."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data.cells.columns import RowError, as_numbers
from lifetick.data.design.matrix import Column, as_texts, refuse_slips
from lifetick.data.design.observations import ROLE_NAMES, Request, Rows
from lifetick.data.formats.frame_engine import cells_of, texts_of, wrapped
from lifetick.data.formats.unreduced import mostly_distinct
from lifetick.data.frame_roles import chosen_columns, doubted_columns, repeated_unit, start_and_stop
from lifetick.data.frames import OPTIONS, FrameRows
from lifetick.data.options import Given, checked_options
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats

_AGES = {"time", "lower", "upper", "start_date"}


@contextmanager
def rows_of_frame(frame: Any, request: Request) -> Iterator[Rows]:
    """As `open_rows`."""
    frame = wrapped(frame)
    if request.scoring and isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    schema = dict(frame.collect_schema())
    options = checked_options(request.options_for(schema), OPTIONS)
    free = _without_covariates(schema, request, options)
    stops = any("stop" in str(name).casefold() for name in free)
    options |= start_and_stop(free, options, None, tied=stops or request.unit is not None)
    aged = _AGES & {*options, *(str(name).casefold() for name in free)}
    ageless = request.scoring and (not aged or options.get("time") == "none")
    roles = {} if ageless else chosen_columns(free, options, None)
    keys = {name: f"covariate{i}" for i, name in enumerate(request.names)}
    names = roles | {key: name for name, key in keys.items()}
    eager = isinstance(frame, nw.DataFrame)
    apart = eager and any(_keeps_rows_apart(frame.get_column(name)) for name in names.values())
    doubts = list(doubted_columns(free, roles, options))
    source = FrameRows(frame, names, options, doubts, grouped=not (request.scoring or apart))
    try:
        columns = {n: _column(n, source.cells[key], schema[n], request) for n, key in keys.items()}
        lives = source.lives(np.arange(source.repeats.size)) if roles else None
        rows = Rows(lives, source.repeats, columns, roles, options)
        if repeated := repeated_unit(frame, free, roles, options):
            rows.repeated = str(repeated[0])
        if request.scoring:
            rows.cells = {str(name): cells_of(frame.get_column(name)) for name in schema}
        yield rows
    except RowError as fault:
        fault.column = keys.get(fault.column, fault.column)
        raise source.restate([(fault.rows, fault)])[0] from None


def _without_covariates(schema: dict[str, Any], request: Request, options: Given) -> dict[str, Any]:
    """The columns that may describe the lives."""
    for name in request.names:
        if name not in schema:
            columns = listed(map(str, schema))
            raise DataError(f"The frame has no column {quoted(name)}. It has {columns}.")
    named = {*ROLE_NAMES, *(value for value in options.values() if isinstance(value, str))}
    return {name: schema[name] for name in schema if name not in request.names or name in named}


def _column(name: str, cells: Floats, kind: Any, request: Request) -> Column:
    if kind.is_nested() or kind.is_temporal():
        raise DataError(f"Column {quoted(name)} holds {kind} values. Give numbers or labels.")
    if not kind.is_numeric() or (name == request.unit and kind.is_integer()):
        texts = texts_of(cells)
        if kind in (nw.String, nw.Object) and name not in request.labels:
            refuse_slips(name, texts)
        return texts
    numbers = cells if cells.dtype == float else as_numbers(cells, name)
    return as_texts(numbers) if name in request.labels else numbers


def _keeps_rows_apart(column: Any) -> bool:
    """Whether one column alone has so many values that grouping the rows cannot pay."""
    if not (column.dtype.is_numeric() and (size := len(column))):
        return False
    rows = np.random.default_rng(0).choice(size, min(int(10 * size**0.5), size), False)
    return mostly_distinct(rows.size, rows.size - np.unique(column.to_numpy()[rows]).size, size)
