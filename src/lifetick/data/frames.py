"""Data frames, reduced to their distinct records by the engine that holds them."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data import status
from lifetick.data.columns import RowError, as_numbers
from lifetick.data.dates import is_date
from lifetick.data.doubts import Doubt
from lifetick.data.options import FromFrameOptions, Given, checked_options, flag
from lifetick.data.service import DATED, Service, count_durations
from lifetick.data.source import MOST_RECORDS, Lives, RowSource, Texts, add_modes, check_records
from lifetick.data.spells import doubt_repeats, joined_units
from lifetick.data.words import COUNT_NAMES, age_unit, is_unit_name, plain_name, start_of
from lifetick.display.text import counted, listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices

_ROLES = ("time", "lower", "upper", "event", "censored", "count", "entry", "cutoff", *DATED)
_WORDS = ("event", "censored", "cause", "by", "id", *DATED)  # the roles read as text
_AGES = ("time", "lower", "upper", "entry", "cutoff")


class FrameRows(RowSource):
    """The distinct rows of the columns that describe lives."""

    doubts: Sequence[Doubt] = ()

    def __init__(self, frame: Any, options: Given, by: str | None = None) -> None:
        options = checked_options(options, ["time", "event", *FromFrameOptions.__annotations__])
        self.frame = _wrap(frame)
        schema = dict(self.frame.collect_schema())
        options |= _start_and_stop(schema, options, by)
        self.names = _choose(schema, options, by)
        if "failed_value" in options and "cause" in self.names and "censored" not in self.names:
            self.names.setdefault("event", self.names["cause"])
        self.doubts = list(_doubts(schema, self.names, options))
        self._find_id(schema, options)
        self.cells = _distinct(self.frame, self.names)
        repeats = self.cells.pop("repeats").astype(float)
        check_records(repeats.size)
        if not repeats.size:
            raise DataError("The frame has no rows. Give at least one record.")
        self.texts = {role: _texts(self.cells[role]) for role in _WORDS if role in self.cells}
        super().__init__(options, repeats, self.texts.get("by"))

    def _find_id(self, schema: dict[str, Any], options: Given) -> None:
        """Take the column that ties a unit's rows together, or doubt that each row is a unit."""
        if "id" in options or "time" not in self.names or "count" in self.names:
            return
        spare = (name for name in schema if name not in self.names.values())
        ids = [name for name in spare if is_unit_name(str(name)) and not schema[name].is_nested()]
        counts = {name: _units_and_rows(self.frame, name) for name in ids}
        if any(units == rows > 0 for units, rows in counts.values()):  # it tells the rows apart
            return
        name = max(counts, key=counts.__getitem__, default="")
        units, rows = counts.get(name, (0, 0))
        if units > 1 and self.names.keys() & {"event", "censored"} and rows <= MOST_RECORDS:
            self.names["id"] = name
        elif units > 1:
            self.doubts = [*self.doubts, doubt_repeats(str(name))]

    def lives(self, rows: Indices) -> Lives:
        lives, names = self._lives(rows), self.names
        if "cause" in names:
            stated = bool(names.keys() & {"event", "censored", "start_date"})
            stated = stated or bool(self.options.get("all_failed"))
            removals = names.get("event") == names["cause"]
            add_modes(
                lives, self.texts["cause"].select(rows), str(names["cause"]), stated, removals
            )
        return lives

    def _lives(self, rows: Indices) -> Lives:
        numeric = [role for role in self.names if role not in _WORDS]
        columns = {role: self._numbers(role, rows) for role in numeric}
        used = ", ".join(f"{role} from {quoted(str(self.names[role]))}" for role in numeric)
        notes = [
            f"Read {counted(int(self.repeats.sum()), 'row')} of a frame{': ' * bool(used)}{used}."
        ]
        for role in self.names.keys() & {"event", "censored"}:
            texts = self.texts[role].select(rows)
            named = {**self.options, role: self.names[role]}
            failed, note, _ = status.read_status(str(self.names[role]), texts.distinct, role, named)
            columns["event"] = failed[texts.codes]
            if (bad := np.flatnonzero(np.isnan(columns["event"]))).size:
                raise RowError(bad, role, "", status.NOT_A_STATUS)
            notes.append(note)
        notes += self.doubts
        if "start_date" in self.names:
            return self._served(rows, columns, notes)
        if "time" in columns and "event" not in columns:
            notes.append("There is no status, so every unit failed.")
        unit = age_unit(str(self.names.get("time", self.names.get("upper", ""))))
        lives = Lives(columns, np.arange(rows.size), self.repeats[rows], notes, unit=unit)
        if "id" in self.names:
            ids, headers = self.texts["id"].select(rows), {r: str(n) for r, n in self.names.items()}
            lives = joined_units(lives, ids, self.group[rows], headers, "id" in self.options)
        durations = [role for role in numeric if self._kind(role) == nw.Duration]
        count_durations(lives, durations, self.options)
        return lives

    def _served(self, rows: Indices, columns: dict[str, Floats], notes: list[str]) -> Lives:
        texts = {role: self.texts[role].select(rows) for role in DATED if role in self.texts}
        service = Service(texts, {role: str(self.names[role]) for role in texts}, self.options)
        failed = columns["event"] == 1 if "event" in columns else None
        lives = service.lives(failed, self.repeats[rows], columns.get("count"))
        lives.notes = notes + lives.notes
        return lives

    def _kind(self, role: str) -> Any:
        return self.frame.collect_schema()[self.names[role]]

    def _numbers(self, role: str, rows: Indices) -> Floats:
        cells = self.cells[role][rows]
        if self._kind(role) == nw.Duration:
            return np.array([np.nan if cell is None else cell / timedelta(1) for cell in cells])
        numbers = as_numbers(cells, role)
        if self._kind(role) == nw.Float32:  # 0.1 as it was typed, not 0.10000000149
            return numbers.astype(np.float32).astype(str).astype(float)
        return numbers

    def restate(self, faults: Sequence[tuple[Indices, RowError]]) -> list[DataError]:
        first = self._first_rows()
        errors = []
        for rows, fault in faults:
            row = rows[0] if first is None else rows[first[rows].argmin()]
            place = "A row" if first is None else self._place(int(first[row]))
            if fault.column in self.names:
                value = quoted(_text(self.cells[fault.column][row]))
                cell = f", column {self.names[fault.column]!r}: {value}"
            else:
                cell = f": the {fault.column} worked out from the row"
            errors.append(DataError(f"{place}{cell} {fault.problem}"))
        return errors

    def _place(self, position: int) -> str:
        """A row by its number, and by the label under which the user would look it up."""
        index = nw.maybe_get_index(self.frame)
        (label,) = [position] if index is None else index[position : position + 1].tolist()
        return (
            f"Row {position + 1} (index {label if not isinstance(label, str) else quoted(label)})"
        )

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


def _start_and_stop(schema: dict[str, Any], options: Given, by: str | None) -> dict[str, str]:
    """Ages under "start" and "stop" are the `entry` and the `time` of a spell, as in a file."""
    used = {by, *(name for name in options.values() if isinstance(name, str))}
    names = {plain_name(str(name)): name for name in schema}
    if {*options, *names} & {"entry", "lower", "upper", "start_date", "start date"}:
        return {}
    if "time" in options:
        stops = [name for name in schema if name == options["time"]]
    else:  # with no id, the two could as well be the ends of an interval
        tied = "id" in options or any(map(is_unit_name, names))
        stops = [name for name in schema if name not in used and tied and "time" not in names]
    for stop in stops:
        start = names.get(start_of(str(stop)) or "?")
        if start and start not in used and all(schema[end].is_numeric() for end in (start, stop)):
            return {"time": stop, "entry": start}
    return {}


def _choose(schema: dict[str, Any], options: Given, by: str | None) -> dict[str, str]:
    """The column for each role: the one named, else the one called by the role's own name."""
    given = {role: options[role] for role in _ROLES if role in options}
    if "as_of" in given and is_date(str(given["as_of"])):
        given["as_of"] = "none"
    given |= {} if by is None else {"by": by}
    given |= {role: options[role] for role in ("cause", "id") if role in options}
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


def _doubts(schema: dict[str, Any], names: dict[str, str], options: Given) -> Iterator[Doubt]:
    """Unused columns whose names speak against what was assumed."""
    told = options.get("all_failed") or names.keys() & {"event", "censored", "lower"}
    for name in (name for name in schema if name not in names.values()):
        kind, header = schema[name], str(name)
        if not (told or kind.is_temporal() or kind.is_float()) and status.has_status_name(header):
            yield status.doubted_status(header)
        counts = plain_name(header) in {*COUNT_NAMES, "n", "len"} and kind.is_integer()
        if counts and "count" not in {*names, *options}:
            yield Doubt(
                f"Column {quoted(header)} may hold a number of units, but was not used. "
                "Name it with --count, or give --count none."
            )


_RIVALS = {
    "time": ("lower", "upper", *DATED),
    "lower": ("time", *DATED),
    "upper": ("time", *DATED),
    "entry": DATED,
    "cutoff": DATED,
    "id": ("lower", "upper", *DATED),
    "event": ("censored", "lower"),
    "censored": ("event", "lower"),
    **dict.fromkeys(DATED, _AGES),
}


def _check_choice(schema: dict[str, Any], names: dict[str, str]) -> None:
    if not any(roles <= names.keys() for roles in ({"time"}, {"lower", "upper"}, {*DATED[:2]})):
        raise DataError(
            "No column of times is named. Give time, or lower and upper, or start_date and "
            f"end_date, from {listed(map(str, schema))}."
        )
    for role, name in names.items():
        for rival in names.keys() & set(_RIVALS.get(role, ())):
            raise DataError(f"{flag(role)} and {flag(rival)} disagree. Give one of them.")
        kind = schema[name]
        timely = role in _AGES if kind == nw.Duration else role in DATED
        if kind.is_nested() or (kind.is_temporal() and not timely and role != "by"):
            raise DataError(
                f"Column {name!r} holds {kind} values. Convert them to plain numbers of cycles, "
                "days or months; or for dates, give start_date and end_date."
            )


def _distinct(frame: Any, names: dict[str, str], numbered: bool = False) -> dict[str, Floats]:
    """One group-by, inside the engine: a column for each role, and `repeats`."""
    chosen = _selected(frame, names)
    totals = {"repeats": nw.len()}
    if numbered:
        chosen, totals["first"] = chosen.with_row_index("first"), nw.col("first").min()
    return _fetched(chosen.group_by(*names).agg(**totals))


def _units_and_rows(frame: Any, name: str) -> tuple[int, int]:
    """The distinct values of a column, and the rows that have one."""
    ids = _selected(frame, {"id": name}).drop_nulls()
    counts = _fetched(ids.select(units=nw.col("id").n_unique(), rows=nw.len()))
    return int(counts["units"][0] or 0), int(counts["rows"][0])


def _selected(frame: Any, names: dict[str, str]) -> Any:
    # Columns go by position, since some engines read a name as a pattern or a path.
    order = list(frame.collect_schema())
    if frame.implementation.is_spark_like():
        frame = nw.from_native(frame.to_native().toDF(*(f"c{i}" for i in range(len(order)))))
    chosen = frame.select(**{role: nw.nth(order.index(name)) for role, name in names.items()})
    for role, kind in chosen.collect_schema().items():
        if role in DATED and kind == nw.Datetime:  # times of day would make every row distinct
            chosen = chosen.with_columns(nw.col(role).dt.to_string("%Y-%m-%d"))
        elif kind == nw.Categorical and frame.implementation.is_pyarrow():
            chosen = chosen.with_columns(nw.col(role).cast(nw.String))  # its chunks may disagree
    return chosen


def _fetched(reduced: Any) -> dict[str, Floats]:
    engine = reduced.implementation
    if engine.is_duckdb() or engine.is_spark_like():  # their own rows need no Arrow
        native = reduced.head(MOST_RECORDS + 1).to_native()
        rows = native.fetchall() if engine.is_duckdb() else native.collect()
        names = list(reduced.collect_schema())
        return dict(zip(names, np.array(rows, dtype=object).reshape(-1, len(names)).T, strict=True))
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
