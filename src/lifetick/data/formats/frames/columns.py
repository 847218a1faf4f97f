"""A frame's columns by position, in the form in which the reader takes them."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

import narwhals as nw

from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import tidy
from lifetick.data.formats.frames import engine
from lifetick.data.formats.frames.engine import Array
from lifetick.data.formats.table import Kind
from lifetick.data.formats.tally import check_records
from lifetick.display.text import quoted
from lifetick.errors import DataError

_DAY = "%Y-%m-%d"


class FrameColumns:
    """The columns of a `wrapped` frame.

    Timestamps lose their times of day, which would make every row distinct, unless their column
    is one of the `labels`.
    """

    def __init__(self, frame: Any, labels: Collection[Any] = ()) -> None:
        schema = frame.collect_schema()
        self.frame = frame
        self.eager = isinstance(frame, nw.DataFrame)
        self.names = list(schema)
        self.dtypes = engine.dtypes_of(frame)
        self.header = [tidy(str(name)) or str(number) for number, name in enumerate(schema, 1)]
        self._dated = {
            place
            for place, (name, dtype) in enumerate(schema.items())
            if dtype == nw.Datetime and name not in labels
        }

    def kind(self, place: int) -> Kind:
        dtype = self.dtypes[place]
        if dtype.is_numeric():
            return Kind.NUMBERS
        if dtype.is_nested() or dtype.is_temporal():
            return Kind.OTHER
        return Kind.TEXT if dtype in (nw.String, nw.Object, nw.Unknown) else Kind.CATEGORY

    def chosen(self, places: Sequence[int]) -> Any:
        """A frame of these columns, named k0, k1 and so on, that every engine can group by."""
        chosen = engine.selected(self.frame, places)
        for index, place in enumerate(places):
            key = nw.col(f"k{index}")
            if self.dtypes[place].is_nested():
                raise DataError(
                    f"Column {quoted(self.header[place])} holds {self.dtypes[place]} values. Give "
                    "plain numbers, dates or labels."
                )
            if place in self._dated:
                chosen = chosen.with_columns(key.dt.to_string(_DAY))
            elif self.dtypes[place] == nw.Categorical and self.frame.implementation.is_pyarrow():
                chosen = chosen.with_columns(key.cast(nw.String))  # its chunks may disagree
        return chosen

    def values(self, place: int, rows: Any = None) -> Array:
        """One whole column, or that column of a frame of some of its `rows`."""
        if rows is None and not self.eager:
            return self._fetched[place]
        series = (self.frame if rows is None else rows).get_column(self.names[place])
        return engine.values_of(series.dt.to_string(_DAY) if place in self._dated else series)

    def original(self, place: int) -> Array:
        """One whole column, as the user gave it."""
        if not self.eager:
            return self._fetched[place]
        return engine.values_of(self.frame.get_column(self.names[place]))

    @cached_property
    def _fetched(self) -> list[Array]:
        """Every row of a lazy frame, asked for once, as its order may differ each time."""
        columns = engine.fetched(self.frame)
        check_records(columns[0].size)
        return columns

    def as_cells(self, arrays: Sequence[Array], places: Sequence[int]) -> list[Texts]:
        """Values from these columns, as a tally holds them."""
        pairs = zip(arrays, places, strict=True)
        return [engine.column_of(values, self.dtypes[place]) for values, place in pairs]

    def as_texts(self, values: Array, place: int) -> list[str]:
        """Values from one column, each as its text."""
        texts = engine.column_of(values, self.dtypes[place])
        return list(map(texts.distinct.__getitem__, texts.codes.tolist()))


def filled_rows(columns: list[list[str]]) -> list[list[str]]:
    """The rows of these columns of text, without those that are blank."""
    return [list(row) for row in zip(*columns, strict=True) if any(map(str.strip, row))]


def no_rows() -> DataError:
    return DataError("The frame has no rows of data. Give at least one record.")
