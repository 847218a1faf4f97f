"""A data frame as a `Table`. Its own engine counts the rows, and its numbers stay numbers."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import tidy
from lifetick.data.codes import Code
from lifetick.data.formats import frame_engine as engine
from lifetick.data.formats import sampling
from lifetick.data.formats.frame_engine import Array
from lifetick.data.formats.rows import is_value
from lifetick.data.formats.table import Kind, Table, first_numbers, first_texts, sample_size
from lifetick.data.formats.tally import Key, Tally, check_records
from lifetick.data.formats.totals import (
    label_of,
    odd_last_label,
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
    """A frame that is read as the same rows in a comma-separated file would be.

    A frame in memory is sampled from its whole length. A lazy one is sampled from its first rows,
    since any others would cost a pass.
    """

    name = "the frame"
    delimiter = ","
    typed = True

    def __init__(self, frame: Any, options: Given) -> None:
        """`frame` is already `wrapped`."""
        if strays := [option for option in _FOR_FILES if option in options]:
            raise ParameterError(f"{flag(strays[0])} is for files, and not frames. Leave it out.")
        self.frame = frame
        self.options = options
        self.messages = []
        self.aside = Counter()
        self.eager = isinstance(frame, nw.DataFrame)
        schema = frame.collect_schema()
        self.names = list(schema)
        self.dtypes = list(schema.values())
        self.header = [tidy(str(name)) or str(number) for number, name in enumerate(schema, 1)]
        self.durations = [i for i, dtype in enumerate(self.dtypes) if dtype == nw.Duration]
        self._sampled: dict[int, Array] = {}
        self._weigh_names()
        if not self.names or (self.eager and not len(frame)):
            raise _no_rows()

    def _weigh_names(self) -> None:
        """Notice the names that pandas gives to the columns of a file that has no header."""
        if self.strict or not self.names:
            return
        if self.names == list(range(len(self.names))):
            self.headed = False
        elif all(isinstance(name, str) and is_value(name) for name in self.names):
            text = (
                f"The columns are named {listed(self.header)}, which looks like a row of data. If "
                "it is one, load the frame again with no header; if not, rename the columns."
            )
            self.messages.append(warning(Code.NO_HEADER, text, columns=self.header))

    def kind(self, column: int) -> Kind:
        dtype = self.dtypes[column]
        if dtype.is_numeric():
            return Kind.NUMBERS
        if dtype.is_nested() or dtype.is_temporal():
            return Kind.OTHER
        return Kind.TEXT if dtype in (nw.String, nw.Object) else Kind.CATEGORY

    # What the engine is asked

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        if not self._may_have_summaries:
            return self._counted(columns)
        leading = self._leading
        counts: Counter[Key] = Counter()
        blank = 0
        both = self._counted([*leading, *columns])
        for key, repeats in zip(both.keys(), both.repeats.astype(int).tolist(), strict=True):
            if self._has_blank_rows and not any(map(str.strip, key)):
                blank += repeats
            else:
                counts[label_of(key[: len(leading)]), *key[len(leading) :]] += repeats
        if not counts:
            raise _no_rows()
        labelled = Tally.of(counts, len(columns) + 1)
        first_cells = self.sampled_cells(0)
        tally, totals = without_summaries(labelled, columns, self._last_row, first_cells)
        self.aside = Counter(blank=blank) + Counter(totals=totals)
        if not tally.repeats.size:
            raise _no_rows()
        return tally

    def _counted(self, columns: Sequence[int]) -> Tally:
        try:
            *keys, repeats = engine.counted_rows(self._chosen(columns))
        except TypeError as error:  # pandas, on a column of lists or of sets
            objects = [self.header[place] for place in columns if self.dtypes[place] == nw.Object]
            if not objects:
                raise
            raise DataError(
                f"The values in {listed(objects)} cannot be counted ({error}). Give plain numbers, "
                "dates or labels."
            ) from None
        check_records(repeats.size)
        if not repeats.size:
            raise _no_rows()
        tally = Tally(self._columns(keys, columns), repeats.astype(float))
        return self._in_own_order(tally, columns) if self.whole and not self.strict else tally

    def _in_own_order(self, tally: Tally, columns: Sequence[int]) -> Tally:
        """Put a small frame's distinct rows back in its order, which a triangle's shape needs."""
        cells = [self._texts(self._sampled_values(column), column) for column in columns]
        firsts = {key: place for place, key in enumerate(dict.fromkeys(zip(*cells, strict=True)))}
        order = np.argsort([firsts.get(key, 0) for key in tally.keys()])  # noqa: SIM118
        return Tally([texts.select(order) for texts in tally.columns], tally.repeats[order])

    def _chosen(self, columns: Sequence[int]) -> Any:
        """These columns, in a form that every engine can group by."""
        chosen = engine.selected(self.frame, columns)
        for index, place in enumerate(columns):
            key = nw.col(f"k{index}")
            if self.dtypes[place].is_nested():
                raise DataError(
                    f"Column {quoted(self.header[place])} holds {self.dtypes[place]} values. Give "
                    "plain numbers, dates or labels."
                )
            if self._is_cut_to_days(place):
                chosen = chosen.with_columns(key.dt.to_string(engine.DAY_FORMAT))
            elif self.dtypes[place] == nw.Categorical and self.frame.implementation.is_pyarrow():
                chosen = chosen.with_columns(key.cast(nw.String))  # its chunks may disagree
        return chosen

    def _is_cut_to_days(self, column: int) -> bool:
        """Whether a column loses its times of day, which would make every row distinct."""
        return bool(self.dtypes[column] == nw.Datetime)

    def _columns(self, values: Sequence[Array], columns: Sequence[int]) -> list[Texts]:
        pairs = zip(values, columns, strict=True)
        return [engine.column_of(own, self.dtypes[place]) for own, place in pairs]

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        wanted = set(texts) - {""}
        values = self._sampled_values(column)
        pairs = zip(values.tolist(), self._texts(values, column), strict=True)
        sought = list({value for value, text in pairs if text.strip() in wanted})
        rows = self._chosen([column]).filter(nw.col("k0").is_in(sought))
        found, repeats = engine.counted_rows(rows)
        counts: Counter[str] = Counter()
        for text, number in zip(self._texts(found, column), repeats.tolist(), strict=True):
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

    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        if not self.eager:  # its rows have no order
            return {mark: ("A row", key) for key, mark in keys.items()}
        *values, repeats, firsts = engine.counted_rows(self._chosen(columns), numbered=True)
        rows = Tally(self._columns(values, columns), repeats).keys()
        found = first_numbers(sorted(zip(firsts.tolist(), rows, strict=True)), keys)
        return {mark: (self._row_name(position), key) for mark, (position, key) in found.items()}

    def place_of(self, position: int) -> str | None:
        return None if self._may_have_summaries else self._row_name(position)

    def _row_name(self, position: int) -> str:
        """A row by its number, and by the label under which the user would look it up."""
        index = nw.maybe_get_index(self.frame)
        (label,) = [position] if index is None else index[position : position + 1].tolist()
        return f"Row {position + 1} (index {quoted(label) if isinstance(label, str) else label})"

    # Whole columns, of a frame in memory

    def apart(self, columns: Sequence[int]) -> Tally | None:
        if self.eager and any(map(self._keeps_rows_apart, columns)):
            return None if self._may_have_summaries else self.whole_columns(columns)
        return None

    def _keeps_rows_apart(self, column: int) -> bool:
        """Whether one column alone has so many values that grouping the rows cannot pay."""
        if not self.dtypes[column].is_numeric():
            return False
        size = len(self.frame)
        rows = np.random.default_rng(0).choice(size, min(int(10 * size**0.5), size), replace=False)
        values = self.frame.get_column(self.names[column]).to_numpy()[rows]
        return mostly_distinct(rows.size, rows.size - np.unique(values).size, size)

    def whole_columns(self, columns: Sequence[int]) -> Tally:
        if self._may_have_summaries:
            return super().whole_columns(columns)
        values = [self._values(self.frame, column) for column in columns]
        return Tally.of_whole_columns(self._columns(values, columns), len(self.frame))

    def original_cells(self) -> dict[str, Array]:
        if self._may_have_summaries:
            return super().original_cells()
        return {str(name): engine.values_of(self.frame.get_column(name)) for name in self.names}

    def every_row(self) -> list[list[str]]:
        columns = range(len(self.header))
        cells = [self._texts(self._values(self.frame, column), column) for column in columns]
        return rows_without_totals(_filled_rows(cells), whole=True)

    def _values(self, frame: Any, column: int) -> Array:
        series = frame.get_column(self.names[column])
        if self._is_cut_to_days(column):
            series = series.dt.to_string(engine.DAY_FORMAT)
        return engine.values_of(series)

    def _texts(self, values: Array, column: int) -> list[str]:
        texts = engine.column_of(values, self.dtypes[column])
        return list(map(texts.distinct.__getitem__, texts.codes.tolist()))

    # The sample, of which a column becomes text only when it is asked for

    @cached_property
    def whole(self) -> bool:  # type: ignore[override]
        rows = len(self.frame) if self.eager else self._head[0].size
        return rows <= 2 * sample_size(len(self.header))

    @cached_property
    def sample(self) -> list[list[str]]:  # type: ignore[override]
        if self._may_have_summaries:
            return rows_without_totals(self._sampled_rows, self.whole)
        return self._sampled_rows

    def sampled_cells(self, column: int) -> list[str]:
        if self._may_have_summaries:
            return super().sampled_cells(column)
        return self._texts(self._sampled_values(column), column)

    def examples(self, column: int, number: int) -> tuple[str, ...]:
        if self._may_have_summaries:
            return super().examples(column, number)
        values = self._sampled_values(column)
        if values.dtype != object:  # only the first few distinct numbers need to be spelled
            firsts = np.unique(values, return_index=True)[1]
            values = values[np.sort(firsts)[: number + 1]]
        return first_texts(self._texts(values, column), number)

    @cached_property
    def _sampled_rows(self) -> list[list[str]]:
        columns = range(len(self.header))
        return _filled_rows([self._texts(self._sampled_values(i), i) for i in columns])

    def _sampled_values(self, column: int) -> Array:
        """A column of the sample. One of lists can play no part, so it is taken as empty."""
        if column not in self._sampled:
            values = self._values(self._runs, column) if self.eager else self._head[column]
            nested = values.dtype == object and not all(isinstance(v, Hashable) for v in values)
            self._sampled[column] = np.full(values.size, None) if nested else values
        return self._sampled[column]

    @cached_property
    def _runs(self) -> Any:
        """Short runs of rows from the whole length of a frame in memory."""
        if self.whole:
            return self.frame
        number, length = sampling.runs_in(sample_size(len(self.header)))
        if len(self.frame) < 2 * (number + 1) * length:
            number = max(len(self.frame) // (2 * length) - 1, 1)
        starts = [0, *sampling.starts(length, len(self.frame), number, length)]
        rows = np.unique(np.add.outer(starts, np.arange(length)).clip(0, len(self.frame) - 1))
        return self.frame[rows]

    @cached_property
    def _head(self) -> list[Array]:
        """The first rows of a lazy frame, by column."""
        number = 2 * sample_size(len(self.header)) + 1
        columns = range(len(self.header))
        found: dict[int, Array] = {}
        # Each engine has its own errors. A column that it cannot give matters only if it is used,
        # and then the tally raises the error again.
        with suppress(Exception):
            found.update(enumerate(engine.first_rows(self._chosen(columns), number)))
        for column in columns:
            if column not in found:
                with suppress(Exception):
                    (found[column],) = engine.first_rows(self._chosen([column]), number)
        rows = max((values.size for values in found.values()), default=1)
        if not rows:
            raise _no_rows()
        return [found.get(column, np.full(rows, None)) for column in columns]

    # Rows that are not data

    @cached_property
    def _leading(self) -> list[int]:
        """The columns in which a row's first text may stand: up to the first with no gaps."""
        columns = []
        for column, dtype in enumerate(self.dtypes):
            if not dtype.is_nested():
                columns.append(column)
                if all(map(str.strip, self._texts(self._sampled_values(column), column))):
                    break
        return columns

    @cached_property
    def _has_blank_rows(self) -> bool:
        cells = [self._texts(self._sampled_values(column), column) for column in self._leading]
        return any(not any(map(str.strip, row)) for row in zip(*cells, strict=True))

    @cached_property
    def _last_row(self) -> list[str]:
        """Empty for a long lazy frame, whose sample does not reach its end."""
        return self._sampled_rows[-1] if self._sampled_rows and (self.eager or self.whole) else []

    @cached_property
    def _may_have_summaries(self) -> bool:
        """Whether the sample shows a blank row, or one that could be a total."""
        first_cells = self._texts(self._sampled_values(0), 0)
        if not first_cells[-1].strip() or odd_last_label(first_cells[-1:], first_cells):
            return True
        worded = [column for column in self._leading if self.kind(column) is not Kind.NUMBERS]
        texts = {text for i in worded for text in self._texts(self._sampled_values(i), i)}
        return self._has_blank_rows or any(map(summary_label, texts))


class StrictFrame(Frame):
    """A frame as `LifeData.from_frame` reads it: every row is data, and labels are kept whole."""

    strict = True
    _may_have_summaries = False

    def _is_cut_to_days(self, column: int) -> bool:
        labels = self.options.get("by"), self.options.get("id")
        return super()._is_cut_to_days(column) and self.names[column] not in labels

    def recurs(self, column: int, sampled: Sequence[str]) -> bool:
        """Whether any value is in two rows, by a count of the whole column."""
        if self.dtypes[column].is_nested():
            return False
        values = self._chosen([column]).drop_nulls()
        counts = values.select(distinct=nw.col("k0").n_unique(), rows=nw.len())
        distinct, rows = engine.fetched(counts)
        return bool((distinct[0] or 0) < rows[0])

    def summary_labels(self) -> list[str]:
        """The labels of the sample's rows that a file's reader would set aside as totals."""
        if self.kind(0) is Kind.NUMBERS or not any(map(summary_label, set(self.sampled_cells(0)))):
            return []
        kept = {cells[0] for cells in rows_without_totals(self.sample, self.whole)}
        return sorted(filter(summary_label, set(self.sampled_cells(0)) - kept))


def _filled_rows(columns: list[list[str]]) -> list[list[str]]:
    return [list(row) for row in zip(*columns, strict=True) if any(map(str.strip, row))]


def _no_rows() -> DataError:
    return DataError("The frame has no rows of data. Give at least one record.")
