"""A data frame as a `Table`. Its own engine counts the rows, and its numbers stay numbers."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data.codes import Code
from lifetick.data.formats.frames import engine
from lifetick.data.formats.frames.columns import FrameColumns, filled_rows, no_rows
from lifetick.data.formats.frames.engine import Array
from lifetick.data.formats.frames.sample import FrameSample
from lifetick.data.formats.rows import is_value
from lifetick.data.formats.table import Kind, Place, Table, first_numbers
from lifetick.data.formats.tally import Key, Tally, check_records
from lifetick.data.formats.totals import (
    label_of,
    rows_without_totals,
    summary_label,
    without_summaries,
)
from lifetick.data.formats.unreduced import mostly_distinct
from lifetick.data.options import Given, flag
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, ParameterError
from lifetick.message import warning

_FOR_FILES = ("sheet", "header_row", "delimiter", "encoding")


class Frame(Table):
    """A frame that is read as the same rows in a comma-separated file would be."""

    name = "the frame"
    delimiter = ","
    typed = True

    def __init__(self, frame: Any, options: Given, labels: Collection[Any] = ()) -> None:
        """Take a `wrapped` frame. `labels` is as in `FrameColumns`."""
        if strays := [option for option in _FOR_FILES if option in options]:
            raise ParameterError(f"{flag(strays[0])} is for files, and not frames. Leave it out.")
        self.frame = frame
        self.options = options
        self.columns = FrameColumns(frame, labels)
        self.header = self.columns.header
        if not self.header or (self.columns.eager and not len(frame)):
            raise no_rows()
        self.durations = [i for i, dtype in enumerate(self.columns.dtypes) if dtype == nw.Duration]
        self.aside = Counter()
        self.messages = []
        self._sample = FrameSample(self.columns)
        if not self.strict:
            self._weigh_names()

    def kind(self, column: int) -> Kind:
        return self.columns.kind(column)

    def _weigh_names(self) -> None:
        """Notice the names that pandas gives to the columns of a file that has no header."""
        if self.columns.names == list(range(len(self.columns.names))):
            self.headed = False
        elif all(isinstance(name, str) and is_value(name) for name in self.columns.names):
            text = (
                f"The columns are named {listed(self.header)}, which looks like a row of data. If "
                "it is one, load the frame again with no header; if not, rename the columns."
            )
            self.messages.append(warning(Code.NO_HEADER, text, columns=self.header))

    # What the engine is asked

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        if not self._may_have_summaries:
            return self._counted(columns)
        leading = self._sample.leading
        counts: Counter[Key] = Counter()
        blank = 0
        both = self._counted([*leading, *columns])
        for key, repeats in zip(both.keys(), both.repeats.astype(int).tolist(), strict=True):
            if self._sample.has_blank_rows and not any(map(str.strip, key)):
                blank += repeats
            else:
                counts[label_of(key[: len(leading)]), *key[len(leading) :]] += repeats
        if not counts:
            raise no_rows()
        labelled = Tally.of(counts, len(columns) + 1)
        first_cells = self.sampled_cells(0)
        tally, totals = without_summaries(labelled, columns, self._sample.last_row, first_cells)
        self.aside = Counter(blank=blank) + Counter(totals=totals)
        if not tally.repeats.size:
            raise no_rows()
        return tally

    def _counted(self, columns: Sequence[int]) -> Tally:
        try:
            *keys, repeats = engine.counted_rows(self.columns.chosen(columns))
        except TypeError as error:  # pandas, on a column of lists or of sets
            objects = [
                self.header[place] for place in columns if self.columns.dtypes[place] == nw.Object
            ]
            if not objects:
                raise
            raise DataError(
                f"The values in {listed(objects)} cannot be counted ({error}). Give plain numbers, "
                "dates or labels."
            ) from None
        check_records(repeats.size)
        if not repeats.size:
            raise no_rows()
        tally = Tally(self.columns.as_cells(keys, columns), repeats.astype(float))
        return self._in_own_order(tally, columns) if self.whole and not self.strict else tally

    def _in_own_order(self, tally: Tally, columns: Sequence[int]) -> Tally:
        """Put a small frame's distinct rows back in its order, which a triangle's shape needs."""
        cells = [self._sample.texts(column) for column in columns]
        firsts = {key: place for place, key in enumerate(dict.fromkeys(zip(*cells, strict=True)))}
        order = np.argsort([firsts.get(key, 0) for key in tally.keys()])  # noqa: SIM118
        return Tally([texts.select(order) for texts in tally.columns], tally.repeats[order])

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        wanted = set(texts) - {""}
        values = self._sample.values(column)
        pairs = zip(values.tolist(), self.columns.as_texts(values, column), strict=True)
        sought = list({value for value, text in pairs if text.strip() in wanted})
        rows = self.columns.chosen([column]).filter(nw.col("k0").is_in(sought))
        found, repeats = engine.counted_rows(rows)
        counts: Counter[str] = Counter()
        for text, number in zip(
            self.columns.as_texts(found, column), repeats.tolist(), strict=True
        ):
            counts[text.strip()] += number
        return counts

    def survey(self, columns: Iterable[int]) -> None:
        columns = [column for column in columns if column not in self._surveyed]
        # An unused column that the engine cannot group by is judged by its sample alone.
        with suppress(Exception):
            super().survey(columns)
        for column in columns:
            if column not in self._surveyed:
                self._surveyed[column] = set(self.sampled_cells(column))

    def places(
        self, columns: Sequence[int], keys: Mapping[Key, int]
    ) -> dict[int, tuple[Place, Key]]:
        if not self.columns.eager:  # its rows have no order
            return {mark: (Place("A row"), key) for key, mark in keys.items()}
        *values, repeats, firsts = engine.counted_rows(self.columns.chosen(columns), numbered=True)
        rows = Tally(self.columns.as_cells(values, columns), repeats).keys()
        found = first_numbers(sorted(zip(firsts.tolist(), rows, strict=True)), keys)
        return {mark: (self._row_name(position), key) for mark, (position, key) in found.items()}

    def place_of(self, position: int) -> Place | None:
        return None if self._may_have_summaries else self._row_name(position)

    def _row_name(self, position: int) -> Place:
        """A row by its number, and by the label under which the user would look it up."""
        index = nw.maybe_get_index(self.frame)
        (label,) = [position] if index is None else index[position : position + 1].tolist()
        shown = quoted(label) if isinstance(label, str) else label
        return Place(f"Row {position + 1} (index {shown})", position + 1)

    # Whole columns, of a frame in memory

    def apart(self, columns: Sequence[int]) -> Tally | None:
        if self.columns.eager and any(map(self._keeps_rows_apart, columns)):
            return None if self._may_have_summaries else self.whole_columns(columns)
        return None

    def _keeps_rows_apart(self, column: int) -> bool:
        """Whether one column alone has so many values that grouping the rows cannot pay."""
        if not self.columns.dtypes[column].is_numeric():
            return False
        size = len(self.frame)
        rows = np.random.default_rng(0).choice(size, min(int(10 * size**0.5), size), replace=False)
        values = self.frame.get_column(self.columns.names[column]).to_numpy()[rows]
        return mostly_distinct(rows.size, rows.size - np.unique(values).size, size)

    def whole_columns(self, columns: Sequence[int]) -> Tally:
        if self._may_have_summaries:
            return super().whole_columns(columns)
        values = [self.columns.values(column) for column in columns]
        return Tally.of_whole_columns(self.columns.as_cells(values, columns), len(values[0]))

    def original_cells(self) -> dict[str, Array]:
        if self._may_have_summaries:
            return super().original_cells()
        return {str(name): self.columns.original(i) for i, name in enumerate(self.columns.names)}

    def every_row(self) -> list[list[str]]:
        columns = range(len(self.header))
        cells = [self.columns.as_texts(self.columns.values(column), column) for column in columns]
        return rows_without_totals(filled_rows(cells), whole=True)

    # The sample

    @property
    def whole(self) -> bool:  # type: ignore[override]
        return self._sample.whole

    @cached_property
    def sample(self) -> list[list[str]]:  # type: ignore[override]
        if self._may_have_summaries:
            return rows_without_totals(self._sample.rows, self.whole)
        return self._sample.rows

    def sampled_cells(self, column: int) -> list[str]:
        if self._may_have_summaries:
            return super().sampled_cells(column)
        return self._sample.texts(column)

    def examples(self, column: int, number: int) -> tuple[str, ...]:
        if self._may_have_summaries:
            return super().examples(column, number)
        return self._sample.examples(column, number)

    @property
    def _may_have_summaries(self) -> bool:
        return not self.strict and self._sample.may_have_summaries


class StrictFrame(Frame):
    """A frame as `LifeData.from_frame` reads it: every row is data, and labels are kept whole."""

    strict = True

    def __init__(self, frame: Any, options: Given) -> None:
        super().__init__(frame, options, labels=[options.get("by"), options.get("id")])

    def recurs(self, column: int, sampled: Sequence[str]) -> bool:
        """Whether any value is in two rows, by a count of the whole column."""
        if self.columns.dtypes[column].is_nested():
            return False
        values = self.columns.chosen([column]).drop_nulls()
        counts = values.select(distinct=nw.col("k0").n_unique(), rows=nw.len())
        distinct, rows = engine.fetched(counts)
        return bool((distinct[0] or 0) < rows[0])

    def summary_labels(self) -> list[str]:
        """The labels of the sample's rows that a file's reader would set aside as totals."""
        if self.kind(0) is Kind.NUMBERS or not any(map(summary_label, set(self.sampled_cells(0)))):
            return []
        kept = {cells[0] for cells in rows_without_totals(self.sample, self.whole)}
        return sorted(filter(summary_label, set(self.sampled_cells(0)) - kept))
