"""Data frames, reduced to their distinct records by the engine that holds them."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data.cells import status
from lifetick.data.cells.columns import RowError, as_numbers
from lifetick.data.cells.dates import DATED, doubt_timestamps
from lifetick.data.cells.words import age_unit
from lifetick.data.doubts import Doubt
from lifetick.data.formats.frame_engine import cells_of, distinct_rows, text_of, texts_of, wrapped
from lifetick.data.formats.tally import MOST_RECORDS, check_records
from lifetick.data.frame_roles import chosen_columns, doubted_columns, repeated_unit, start_and_stop
from lifetick.data.layouts.service import Service, count_durations
from lifetick.data.options import FrameOptions, Given, checked_options
from lifetick.data.records.lives import Lives, add_modes
from lifetick.data.records.spells import doubt_repeats, joined_units
from lifetick.data.source import RowSource
from lifetick.display.text import counted, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices

OPTIONS = ["time", "event", *FrameOptions.__annotations__]
_NUMBERS = ("time", "lower", "upper", "count", "entry", "cutoff")
_WORDS = ("event", "censored", "cause", "by", "id", *DATED)  # the roles read as text


def frame_rows(frame: Any, options: Given, by: str | None = None) -> "FrameRows":
    """The rows of a user's frame, with the `options` of `LifeData.from_frame`."""
    options, frame = checked_options(options, OPTIONS), wrapped(frame)
    schema = dict(frame.collect_schema())
    options |= start_and_stop(schema, options, by)
    names = chosen_columns(schema, options, by)
    if "failed_value" in options and "cause" in names and "censored" not in names:
        names.setdefault("event", names["cause"])
    doubts = list(doubted_columns(schema, names, options))
    if repeated := repeated_unit(frame, schema, names, options):
        name, rows = repeated
        if names.keys() & {"event", "censored"} and rows <= MOST_RECORDS:
            names["id"] = name
        else:
            doubts.append(doubt_repeats(str(name)))
    return FrameRows(frame, names, options, doubts)


class FrameRows(RowSource):
    """The rows of the columns in `names`: by their roles, or by any key for those with none.

    Equal rows are added together if they are `grouped`. A lazy frame's must be.
    """

    def __init__(
        self,
        frame: Any,
        names: dict[str, str],
        options: Given,
        doubts: Sequence[Doubt],
        grouped: bool = True,
    ) -> None:
        self.frame, self.names, self.doubts, self.grouped = frame, names, doubts, grouped
        self.schema = dict(frame.collect_schema())
        if grouped:
            self.cells = distinct_rows(frame, names)
            repeats = self.cells.pop("repeats").astype(float)
            check_records(repeats.size)
        else:
            self.cells = {key: cells_of(frame.get_column(name)) for key, name in names.items()}
            repeats = np.ones(len(frame))
        if not repeats.size:
            raise DataError("The frame has no rows. Give at least one record.")
        self.texts = {role: texts_of(self.cells[role]) for role in _WORDS if role in self.cells}
        super().__init__(options, repeats, self.texts.get("by"))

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
        numeric = [role for role in self.names if role in _NUMBERS]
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
        for role in columns.keys() & {"time", "upper"} - self.options.keys():
            notes += doubt_timestamps(str(self.names[role]), columns[role], role)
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
        return self.schema[self.names[role]]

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
                value = quoted(text_of(self.cells[fault.column][row]))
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
        if not self.grouped:
            return np.arange(self.repeats.size)
        if isinstance(self.frame, nw.LazyFrame):
            return None
        cells = distinct_rows(self.frame, self.names, numbered=True)
        first = dict(zip(self._keys(cells), cells["first"], strict=True))
        return np.array([first[key] for key in self._keys(self.cells)])

    def _keys(self, cells: dict[str, Floats]) -> list[tuple[str, ...]]:
        return list(zip(*(map(text_of, cells[role].tolist()) for role in self.names), strict=True))
