"""Data frames, reduced to their distinct records by the engine that holds them."""

from collections.abc import Sequence
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data import status
from lifetick.data.columns import RowError, as_numbers
from lifetick.data.options import FrameOptions, Given, checked_options, flag
from lifetick.data.source import MOST_RECORDS, Lives, RowSource, Texts, check_records
from lifetick.data.words import age_unit
from lifetick.display.text import counted, listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices

_ROLES = ("time", "lower", "upper", "event", "censored", "count", "entry", "cutoff")
_WORDS = ("event", "censored", "by")  # the roles whose cells are read as text


class FrameRows(RowSource):
    """The distinct rows of the columns that describe lives."""

    def __init__(self, frame: Any, options: Given, by: str | None = None) -> None:
        options = checked_options(options, ["time", "event", *FrameOptions.__annotations__])
        self.frame = _wrap(frame)
        schema = dict(self.frame.collect_schema())
        self.names = _choose(schema, options, by)
        self.cells = _distinct(self.frame, self.names)
        repeats = self.cells.pop("repeats").astype(float)
        check_records(repeats.size)
        if not repeats.size:
            raise DataError("The frame has no rows. Give at least one record.")
        self.texts = {role: _texts(self.cells[role]) for role in _WORDS if role in self.cells}
        super().__init__(options, repeats, self.texts.get("by"))

    def lives(self, rows: Indices) -> Lives:
        numeric = [role for role in self.names if role not in _WORDS]
        columns = {role: as_numbers(self.cells[role][rows], role) for role in numeric}
        used = ", ".join(f"{role} from {quoted(str(self.names[role]))}" for role in numeric)
        notes = [f"Read {counted(int(self.repeats.sum()), 'row')} of a frame: {used}."]
        for role in self.names.keys() & {"event", "censored"}:
            texts = self.texts[role].select(rows)
            named = {**self.options, role: self.names[role]}
            failed, note = status.read_status(str(self.names[role]), texts.distinct, role, named)
            columns["event"] = failed[texts.codes]
            if (bad := np.flatnonzero(np.isnan(columns["event"]))).size:
                raise RowError(bad, role, "", status.NOT_A_STATUS)
            notes.append(note)
        if "time" in columns and "event" not in columns:
            notes.append("There is no status, so every unit failed.")
        unit = age_unit(str(self.names.get("time", self.names.get("upper", ""))))
        return Lives(columns, np.arange(rows.size), self.repeats[rows], notes, unit=unit)

    def restate(self, faults: Sequence[tuple[Indices, RowError]]) -> list[DataError]:
        first = self._first_rows()
        errors = []
        for rows, fault in faults:
            row = rows[0] if first is None else rows[first[rows].argmin()]
            place = "A row" if first is None else f"Row {first[row] + 1} (index {first[row]})"
            column, value = self.names[fault.column], _text(self.cells[fault.column][row])
            errors.append(DataError(f"{place}, column {column!r}: {quoted(value)} {fault.problem}"))
        return errors

    def _first_rows(self) -> Indices | None:
        """Where each distinct row first occurs. A lazy frame's rows have no order."""
        if isinstance(self.frame, nw.LazyFrame):
            return None
        cells = _distinct(self.frame, self.names, numbered=True)
        first = dict(zip(self._keys(cells), cells["first"], strict=True))
        return np.array([first[key] for key in self._keys(self.cells)])

    def _keys(self, cells: dict[str, Floats]) -> list[tuple[str, ...]]:
        return list(zip(*(map(_text, cells[role].tolist()) for role in self.names), strict=True))


def _wrap(frame: Any) -> Any:
    try:
        wrapped = nw.from_native(frame, pass_through=True)
    except nw.exceptions.NarwhalsError as error:
        raise DataError(f"The frame cannot be read. {error}") from None
    if not isinstance(wrapped, nw.DataFrame | nw.LazyFrame):
        raise DataError(
            f"A {type(frame).__name__} is not a frame. Give a pandas, Polars, Arrow, DuckDB or "
            "Spark frame, or a Dask one with lifetick[dask] installed."
        )
    return wrapped


def _choose(schema: dict[str, Any], options: Given, by: str | None) -> dict[str, str]:
    """The column for each role: the one named, else the one called by the role's own name."""
    given = {role: options[role] for role in _ROLES if role in options}
    given |= {} if by is None else {"by": by}
    names = {role: name for role, name in given.items() if name != "none" or name in schema}
    for role, name in names.items():
        if name not in schema:
            columns = listed(map(str, schema))
            raise DataError(f"The frame has no column {name!r} for {role}. It has {columns}.")
    free = {str(name).casefold(): name for name in schema if name not in names.values()}
    for role in _ROLES:
        rivals = {role, *_RIVALS.get(role, ())}
        if role in free and role not in given and not rivals & names.keys():
            names[role] = free.pop(role)
    if options.get("all_failed"):
        names = {role: name for role, name in names.items() if role not in ("event", "censored")}
    _check_choice(schema, names)
    if "time" in names and not (options.get("all_failed") or names.keys() & {"event", "censored"}):
        for name in free.values():
            if schema[name] == nw.Boolean or status.looks_like_status(str(name), ["?"]):
                raise status.unused_status(str(name))
    return names


_RIVALS = {
    "time": ("lower", "upper"),
    "lower": ("time",),
    "upper": ("time",),
    "event": ("censored", "lower"),
    "censored": ("event", "lower"),
}


def _check_choice(schema: dict[str, Any], names: dict[str, str]) -> None:
    if "time" not in names and not {"lower", "upper"} <= names.keys():
        raise DataError(
            "No column of times is named. Give time, or lower and upper, "
            f"from {listed(map(str, schema))}."
        )
    for role, name in names.items():
        for rival in names.keys() & set(_RIVALS.get(role, ())):
            raise DataError(f"{flag(role)} and {flag(rival)} disagree. Give one of them.")
        if schema[name].is_nested() or (role != "by" and schema[name].is_temporal()):
            raise DataError(
                f"Column {name!r} holds {schema[name]} values. "
                "Convert them to plain numbers of cycles, days or months."
            )


def _distinct(frame: Any, names: dict[str, str], numbered: bool = False) -> dict[str, Floats]:
    """One group-by, inside the engine: a column for each role, and `repeats`."""
    # Columns go by position, since some engines read a name as a pattern or a path.
    order = list(frame.collect_schema())
    if frame.implementation.is_spark_like():
        frame = nw.from_native(frame.to_native().toDF(*(f"c{i}" for i in range(len(order)))))
    chosen = frame.select(**{role: nw.nth(order.index(name)) for role, name in names.items()})
    totals = {"repeats": nw.len()}
    if numbered:
        chosen, totals["first"] = chosen.with_row_index("first"), nw.col("first").min()
    reduced = chosen.group_by(*names).agg(**totals)
    engine = reduced.implementation
    if engine.is_duckdb() or engine.is_spark_like():  # their own rows need no Arrow
        native = reduced.head(MOST_RECORDS + 1).to_native()
        rows = native.fetchall() if engine.is_duckdb() else native.collect()
        table = np.array(rows, dtype=object).reshape(-1, len(names) + 1)
        return dict(zip([*names, *totals], table.T, strict=True))
    if isinstance(reduced, nw.LazyFrame):
        reduced = reduced.collect()
    return {name: _cells(reduced[name]) for name in reduced.columns}


def _cells(series: Any) -> Floats:
    """A column as an array, with None for every kind of missing value."""
    missing = series.is_null().to_numpy()
    if series.dtype.is_numeric() and not missing.any():
        return series.to_numpy()
    cells = np.array(series.to_list(), dtype=object)
    cells[missing] = None
    return cells


def _texts(cells: Floats) -> Texts:
    if cells.dtype == object:
        return Texts.of(map(_text, cells))
    distinct, codes = np.unique(cells, return_inverse=True)
    return Texts(list(map(_text, distinct.tolist())), codes)


def _text(cell: Any) -> str:
    """A cell in words that are the same from every engine."""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else repr(float(cell)).removesuffix(".0")
    return "" if cell is None else str(cell)
