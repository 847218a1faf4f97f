"""A sample of a frame's rows, and what it shows of any that are not data."""

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from lifetick.data.formats import sampling
from lifetick.data.formats.frames import engine
from lifetick.data.formats.frames.columns import FrameColumns, filled_rows, no_rows
from lifetick.data.formats.frames.engine import Array
from lifetick.data.formats.table import Kind, first_texts, sample_size
from lifetick.data.formats.totals import odd_last_label, summary_label


class FrameSample:
    """Some rows of a frame. A column of them is fetched, or becomes text, only when asked for.

    A frame in memory is sampled from its whole length. A lazy one is sampled from its first rows,
    since any others would cost a pass.
    """

    def __init__(self, columns: FrameColumns) -> None:
        self._columns = columns
        self._places = range(len(columns.names))
        self._size = sample_size(len(columns.names))
        self._values: dict[int, Array] = {}
        self._texts: dict[int, list[str]] = {}

    @cached_property
    def whole(self) -> bool:
        """Whether the sample is every row."""
        rows = len(self._columns.frame) if self._columns.eager else self._head[0].size
        return rows <= 2 * self._size

    def values(self, place: int) -> Array:
        """One column. A column of lists can play no part, so it is taken as empty."""
        if place not in self._values:
            columns = self._columns
            values = columns.values(place, self._runs) if columns.eager else self._head[place]
            nested = values.dtype == object and not all(isinstance(v, Hashable) for v in values)
            self._values[place] = np.full(values.size, None) if nested else values
        return self._values[place]

    def texts(self, place: int) -> list[str]:
        if place not in self._texts:
            self._texts[place] = self._columns.as_texts(self.values(place), place)
        return self._texts[place]

    def examples(self, place: int, number: int) -> tuple[str, ...]:
        """The first few distinct texts of a column, found without spelling all its numbers."""
        values = self.values(place)
        if values.dtype.kind in "biu":  # flags have too few texts to end the search early
            values = values[np.sort(np.unique(values, return_index=True)[1])]
        spelled = (self._columns.as_texts(part, place) for part in np.split(values, [16]))
        return first_texts(chain.from_iterable(spelled), number)

    @cached_property
    def rows(self) -> list[list[str]]:
        """The rows that are not blank, as text."""
        return filled_rows(list(map(self.texts, self._places)))

    @property
    def last_row(self) -> list[str]:
        """The cells of the frame's last row; none for a long lazy frame."""
        return self.rows[-1] if self.rows and (self._columns.eager or self.whole) else []

    @cached_property
    def leading(self) -> list[int]:
        """The columns in which a row's first text may stand: up to the first with no gaps."""
        places = []
        for place, dtype in enumerate(self._columns.dtypes):
            if not dtype.is_nested():
                places.append(place)
                if all(map(str.strip, self.texts(place))):
                    break
        return places

    @cached_property
    def has_blank_rows(self) -> bool:
        rows = zip(*map(self.texts, self.leading), strict=True)
        return any(not any(map(str.strip, row)) for row in rows)

    @cached_property
    def may_have_summaries(self) -> bool:
        """Whether there is a blank row, or one that could be a total."""
        first_cells = self.texts(0)
        if not first_cells[-1].strip() or odd_last_label(first_cells[-1:], first_cells):
            return True
        worded = [place for place in self.leading if self._columns.kind(place) is not Kind.NUMBERS]
        texts = {text for place in worded for text in self.texts(place)}
        return self.has_blank_rows or any(map(summary_label, texts))

    @cached_property
    def _runs(self) -> Any:
        """Short runs of rows from the whole length of a frame in memory."""
        frame = self._columns.frame
        if self.whole:
            return frame
        number, length = sampling.runs_in(self._size)
        number = max(min(number, len(frame) // (2 * length) - 1), 1)
        starts = [0, *sampling.starts(length, len(frame), number, length)]
        return frame[np.unique(np.add.outer(starts, np.arange(length)).clip(0, len(frame) - 1))]

    @cached_property
    def _head(self) -> list[Array]:
        """The first rows of a lazy frame, by column."""
        number = 2 * self._size + 1
        found: dict[int, Array] = {}
        # Each engine has its own errors. A column that it cannot give matters only if it is used,
        # and then the tally raises the error again.
        with suppress(Exception):
            found.update(enumerate(engine.first_rows(self._columns.chosen(self._places), number)))
        for place in self._places:
            if place not in found:
                with suppress(Exception):
                    (found[place],) = engine.first_rows(self._columns.chosen([place]), number)
        rows = max((values.size for values in found.values()), default=1)
        if not rows:
            raise no_rows()
        return [found.get(place, np.full(rows, None)) for place in self._places]
