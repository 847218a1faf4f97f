"""The distinct rows of some columns, with the number of times that each occurs."""

from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.errors import DataError
from lifetick.message import Message
from lifetick.numerics.floats import FloatArray, Mask

Key: TypeAlias = tuple[str, ...]  # a row's cells in the chosen columns

MOST_RECORDS = 10_000_000


def check_records(distinct: int) -> None:
    if distinct > MOST_RECORDS:
        raise DataError(
            f"There are more than {MOST_RECORDS:,} distinct records, which is the limit. "
            "Round the times first, or use fewer groups. Under --id, every row is a record."
        )


class Ungrouped(NamedTuple):
    """Whole columns, by their positions."""

    texts: dict[int, Texts]
    numbers: dict[int, FloatArray]


class Tally(NamedTuple):
    """Rows of some columns, and how often each occurs."""

    columns: list[Texts]
    repeats: FloatArray
    doubts: tuple[Message, ...] = ()  # about which rows are data
    row_by_row: bool = False  # whether these are the table's own rows, in their order

    @classmethod
    def of(cls, counts: Mapping[Key, float], width: int) -> "Tally":
        columns = [Texts.of(map(itemgetter(column), counts)) for column in range(width)]
        return cls(columns, np.fromiter(counts.values(), dtype=float))

    @classmethod
    def of_whole_columns(cls, columns: list[Texts], rows: int) -> "Tally":
        """A tally in which no rows are added together."""
        return cls(columns, np.ones(rows), row_by_row=True)

    def keys(self) -> Iterator[Key]:
        cells = (map(texts.distinct.__getitem__, texts.codes.tolist()) for texts in self.columns)
        return zip(*cells, strict=True)

    def key(self, row: int) -> Key:
        return tuple(texts.at(row) for texts in self.columns)

    def place(self, key: Key) -> int | None:
        """The first row that has these cells, whatever spaces surround them."""
        found: Mask = self.repeats > 0
        for texts, cell in zip(self.columns, key, strict=True):
            same = np.array([text.strip() == cell.strip() for text in texts.distinct])
            found &= same[texts.codes]
        return int(found.argmax()) if found.any() else None

    def merged(self) -> "Tally":
        """With equal rows added together, each in the place of the first."""
        if not self.columns:
            return self._replace(repeats=self.repeats.sum(keepdims=True))
        codes = np.column_stack([texts.codes for texts in self.columns])
        _, firsts, place = np.unique(codes, axis=0, return_index=True, return_inverse=True)
        repeats = np.bincount(firsts[place.ravel()], self.repeats, self.repeats.size)
        return self.keeping(repeats.astype(float))

    def keeping(self, repeats: FloatArray) -> "Tally":
        """With these repeats, and without the rows that then have none."""
        rows = np.flatnonzero(repeats)
        return Tally([texts.select(rows) for texts in self.columns], repeats[rows], self.doubts)
