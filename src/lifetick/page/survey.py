"""What the page shows of a file before any analysis: its first rows, and how it is read."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from lifetick.data.cells.words import is_missing, natural_order
from lifetick.data.formats.files import NamedFile
from lifetick.data.life_data import LifeData, reading_of, records_of
from lifetick.data.read import read
from lifetick.data.reading import Reading, partial_reading
from lifetick.data.roles.column import Column
from lifetick.data.sources import opened
from lifetick.data.suggestions import Suggestion, suggestions_of
from lifetick.data.table_rows import outcome_of
from lifetick.display.document import warnings_among
from lifetick.errors import BadCell, DataError, LifetickError, bad_cell_of, message_of
from lifetick.kept_results import remembered
from lifetick.message import Message
from lifetick.page.state import READING_OPTIONS

_FIRST_ROWS = 6
_MOST_COLUMNS = 80
_MOST_VALUES = 24  # in a column by which rows can be chosen
_MOST_REMEDIES = 4
_OF_THE_FORMAT = "sheet", "header_row", "delimiter", "decimal", "encoding"


class ColumnFacts(NamedTuple):
    """A column. `key` names it to the reader: by its header, or by its `number` if that repeats.

    `values` are those of a column that sorts the rows into a few kinds.
    """

    number: int
    header: str
    key: str
    role: str | None
    numeric: bool
    dated: bool
    repeats: bool
    values: Sequence[str]

    @property
    def could_group(self) -> bool:
        return self.role in (None, "id", "part") and (self.repeats or not self.numeric)


class Row(NamedTuple):
    """A row's cells. A `bad` one is known by its column's number, and then the row is `named`."""

    cells: Sequence[str]
    bad: int | None = None
    named: str = ""


@dataclass(frozen=True)
class Survey:
    """A file's columns and first rows, with its `data` or else its `refusal`."""

    columns: Sequence[ColumnFacts]
    more_columns: int
    rows: Sequence[Row]
    data: LifeData | None
    refusal: str
    doubts: Sequence[Message]
    suggestions: Sequence[Suggestion]

    @property
    def reading(self) -> Reading:
        return Reading() if self.data is None else reading_of(self.data)


def survey_of(source: NamedFile, options: Mapping[str, Any]) -> Survey:
    """Read a file, and gather what a person needs to see whether it was read rightly."""
    return remembered("survey", source, options, lambda: _survey(source, options))


def _survey(source: NamedFile, options: Mapping[str, Any]) -> Survey:
    try:
        data = read(source, **options)
    except LifetickError as error:
        reading = partial_reading(error) if isinstance(error, DataError) else None
        columns, more, rows = _table(source, options, reading, bad_cell_of(error))
        return Survey(columns, more, rows, None, message_of(error).text, (), suggestions_of(error))
    doubts = warnings_among(reading_of(data).messages)
    columns, more, rows = _table(source, options, reading_of(data), None)
    return Survey(columns, more, rows, data, "", doubts, list(_remedies(source, options, doubts)))


def _table(
    source: NamedFile, options: Mapping[str, Any], reading: Reading | None, bad: BadCell | None
) -> tuple[list[ColumnFacts], int, list[Row]]:
    """The columns that are shown, how many are not, and the rows. A file with no table has none."""
    of_the_format = {name: options[name] for name in _OF_THE_FORMAT if name in options}
    with suppress(LifetickError), opened(source, of_the_format) as roles:
        table = roles.table
        played = [column.role for column in reading.columns] if reading else []
        played = played if len(played) == len(table.header) else [None] * len(table.header)
        columns = [
            _facts(column, role, table.header)
            for column, role in zip(roles.every, played, strict=True)
            if column.place < _MOST_COLUMNS or (bad and column.header == bad.column)
        ]
        return columns, len(table.header) - len(columns), _rows(table.sample, columns, bad)
    return [], 0, []


def _facts(column: Column, role: str | None, headers: Sequence[str]) -> ColumnFacts:
    own_name = sum(name.casefold() == column.header.casefold() for name in headers) == 1
    key = column.header if own_name and column.header.lower() != "none" else str(column.place + 1)
    values = sorted((text for text in column.sampled if not is_missing(text)), key=natural_order)
    return ColumnFacts(
        number=column.place + 1,
        header=column.header,
        key=key,
        role=role,
        numeric=column.numeric,
        dated=column.dated,
        repeats=1 < len(values) <= len(column.cells) / 2,
        values=values if len(values) <= _MOST_VALUES else (),
    )


def _rows(
    sample: Sequence[Sequence[str]], columns: Sequence[ColumnFacts], bad: BadCell | None
) -> list[Row]:
    """The first rows, and the one with any bad cell."""

    def shown(cells: Sequence[str]) -> list[str]:
        return [str(cells[column.number - 1]) for column in columns]

    rows = [Row(shown(cells)) for cells in sample[:_FIRST_ROWS]]
    column = next((one for one in columns if bad and one.header == bad.column), None)
    if bad is None or column is None:
        return rows
    named = f"Row {bad.row:,}" if bad.row else ""
    alike = [
        i for i, cells in enumerate(sample) if cells[column.number - 1].strip() == bad.text.strip()
    ]
    if not alike:  # it lies outside the sample of a long file
        cells = [bad.text if one is column else "" for one in columns]
        return [*rows, Row(cells, column.number, named)]
    # Titles above the header leave the row's place in some doubt, so the nearest is taken.
    place = min(alike, key=lambda place: abs(place + 2 - (bad.row or 0)))
    found = Row(shown(sample[place]), column.number, named)
    return [*rows[:place], found, *rows[place + 1 :]]


def _remedies(
    source: NamedFile, options: Mapping[str, Any], doubts: Sequence[Message]
) -> Iterator[Suggestion]:
    """The readings that would settle a doubt, each of which has been tried."""
    offered = [remedy for doubt in doubts for remedy in doubt.remedies]
    for remedy in [one for one in offered if one.keys() <= READING_OPTIONS][:_MOST_REMEDIES]:
        with suppress(LifetickError):
            data = read(source, **{**options, **remedy})
            outcome = outcome_of(records_of(data), reading_of(data))
            yield Suggestion({**options, **remedy}, dict(remedy), outcome)
