"""What every format becomes: a header, a sample, and the distinct rows of chosen columns."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.numbers import Exact
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import plain_name, tidy
from lifetick.data.codes import Code
from lifetick.data.formats.tally import Key, Tally, Ungrouped
from lifetick.data.options import Given, flag
from lifetick.display.text import listed, quoted
from lifetick.errors import refusal
from lifetick.message import Message

SAMPLE_ROWS = 2_500  # a table of up to twice as many is its own sample
SAMPLE_CELLS = 250_000
_BATCH = 1 << 16


class Kind(Enum):
    """What a column of a frame holds, by its type."""

    NUMBERS = auto()
    TEXT = auto()
    CATEGORY = auto()  # or truth values
    OTHER = auto()  # such as dates, durations and lists


class Place(NamedTuple):
    """Where a row is: in words, and by its number from 1, if it has one."""

    name: str
    row: int | None = None


class Scan(NamedTuple):
    """SQL with which DuckDB reads a table by itself: its `source`, and the `cell` of a column."""

    source: str
    cell: Callable[[int], str]


class Table(ABC):
    """A source of rows, in any format. Columns are known by their positions in `header`."""

    name: str
    options: Given
    header: list[str]
    sample: list[list[str]]  # rows of data from the whole length of the file, in their order
    messages: list[Message]  # how the format was read
    aside: Counter[str]  # the rows that are not data, by kind; known after `tally`
    headed = True
    whole = False  # whether the sample is every row
    delimiter: str | None = None
    durations: Collection[int] = ()  # the columns that are lengths of time, given in days
    typed = False  # whether it is a frame, whose numbers need no reading
    strict = False  # whether it is read by the rules of `LifeData.from_frame`
    kept_texts: Mapping[int, Collection[str]] = {}  # in each column by which rows are chosen

    @abstractmethod
    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        """The distinct rows of `columns`. Numbers may be respelled, except in `verbatim`."""

    @abstractmethod
    def places(
        self, columns: Sequence[int], keys: Mapping[Key, int]
    ) -> dict[int, tuple[Place, Key]]:
        """For each mark that `keys` gives to rows, the first place with such a row, and its key."""

    @abstractmethod
    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        """How many rows have each of `texts` in `column`, whatever spaces surround it."""

    @abstractmethod
    def every_row(self) -> Iterable[Sequence[str]]:
        """The rows of data, in their order."""

    def ungrouped(self, texts: Collection[int], numbers: Collection[int]) -> Ungrouped | None:
        """These columns whole, if DuckDB made the latest tally. Rows of totals are still in them.

        Among the `numbers`, a cell that is no plain number is NaN.
        """
        return None

    def scan(self) -> Scan | None:
        """How DuckDB can read a large table. Any rows below it that are not data come too."""
        return None

    def kind(self, column: int) -> Kind | None:
        """What a column holds, if the table is `typed`."""
        return None

    def apart(self, columns: Sequence[int]) -> Tally | None:
        """These columns row by row, if they are in memory and grouping them could not pay."""
        return None

    def whole_columns(self, columns: Sequence[int]) -> Tally:
        """These columns row by row."""
        every = self._every_column
        return Tally.of_whole_columns([every[place] for place in columns], every[0].codes.size)

    def original_cells(self) -> dict[str, NDArray[Any]]:
        """Every column as the user gave it, by name, with the rows of `whole_columns`."""
        cells: dict[str, NDArray[Any]] = {}
        for name, texts in zip(self.header, self._every_column, strict=True):
            cells.setdefault(name, texts.each(np.array([*map(str, texts.distinct)], dtype=object)))
        return cells

    @cached_property
    def _every_column(self) -> list[Texts]:
        return list(map(Texts.of, zip(*self.every_row(), strict=True)))

    def place_of(self, position: int) -> Place | None:
        """Where the row of data at this position is, if that is known without a search."""
        return None

    def sampled_cells(self, column: int) -> list[str]:
        """One column of the `sample`."""
        return list(map(itemgetter(column), self.sample))

    def examples(self, column: int, number: int) -> tuple[str, ...]:
        """The first few distinct texts of a column."""
        return first_texts(map(itemgetter(column), self.sample), number)

    def recurs(self, column: int, sampled: Sequence[str]) -> bool:
        """Whether any of these texts of the sample, given in its order, is in another row too."""
        # Sorted names would repeat side by side, where the sample shows it.
        return not _in_order(sampled) and self.finds_repeat(column, sampled)

    def finds_repeat(self, column: int, sampled: Sequence[str]) -> bool:
        """As `recurs`, by a search of the table."""
        return max(self.occurrences(column, sampled).values(), default=0) > 1

    def settled(self) -> dict[str, Any]:
        """The options that would read the format as it was read."""
        return {}

    def key(self, column: int) -> str:
        """What the file says about a column outside its header."""
        return ""

    def every_cell(self) -> Iterable[str]:
        """The texts that could show a decimal mark."""
        return chain.from_iterable(self.sample)

    @cached_property
    def _surveyed(self) -> dict[int, set[str]]:
        return {}

    def values(self, column: int) -> set[str]:
        """Every text of a column, in the whole file."""
        self.survey([column])
        return self._surveyed[column]

    def survey(self, columns: Iterable[int]) -> None:
        """Learn the `values` of these columns, in as few passes as keep the tallies small."""
        batches: list[list[int]] = []
        combinations = _BATCH + 1
        for column in (column for column in columns if column not in self._surveyed):
            sampled = set(self.sampled_cells(column))
            if self.whole:
                self._surveyed[column] = sampled
                continue
            combinations *= len(sampled)
            if combinations > _BATCH:
                batches.append([])
                combinations = len(sampled)
            batches[-1].append(column)
        for batch in batches:
            for column, texts in zip(batch, self.tally(batch, batch).columns, strict=True):
                self._surveyed[column] = set(texts.distinct)

    def find(self, name: object, option: str) -> int:
        """The column that the user means by `name`: its header, in any case, or its number."""
        for spelling in (tidy, lambda text: tidy(text).casefold(), plain_name):
            wanted = spelling(str(name))
            found = [i for i, header in enumerate(self.header) if spelling(header) == wanted != ""]
            if len(found) > 1:
                raise refusal(
                    Code.RIVAL_COLUMNS,
                    f"{self.name} has {len(found)} columns called {quoted(str(name))}. "
                    f"Give {flag(option)} a column's number, such as {found[0] + 1}.",
                    columns=[self.header[place] for place in found],
                    remedies=[{option: str(place + 1)} for place in found],
                )
            if found:
                return found[0]
        if str(name) in (numbers := [str(i + 1) for i in range(len(self.header))]):
            return numbers.index(str(name))
        purpose = "to group the rows by" if option == "by" else f"for {flag(option)}"
        raise refusal(
            Code.MISSING_COLUMN,
            f"{self.name} has no column {quoted(str(name))} {purpose}. "
            f"Choose from {listed(self.header)}.",
        )


def sample_size(width: int) -> int:
    """The rows in a sample of a table with so many columns."""
    return min(SAMPLE_ROWS, SAMPLE_CELLS // max(width, 1))


def first_places(
    name: str, rows: Iterable[tuple[int, Key]], keys: Mapping[Key, int]
) -> dict[int, tuple[Place, Key]]:
    """Search numbered rows for `Table.places`."""
    found = first_numbers(rows, keys)
    return {
        mark: (Place(f"{name}, row {number}", number), key) for mark, (number, key) in found.items()
    }


def first_numbers(
    rows: Iterable[tuple[int, Key]], keys: Mapping[Key, int]
) -> dict[int, tuple[int, Key]]:
    """For each mark in `keys`, the first of the numbered `rows` that has it."""
    found: dict[int, tuple[int, Key]] = {}
    marks = len(set(keys.values()))
    # Where a column was tallied as numbers, the file may spell them otherwise.
    exact = [i for i, cells in enumerate(zip(*keys, strict=True)) if Exact in map(type, cells)]
    for number, key in rows:
        mark = keys.get(key)
        if mark is None and not all(key[i].isdigit() and key[i][0] != "0" for i in exact):
            mark = keys.get(tuple(_respelled(c) if i in exact else c for i, c in enumerate(key)))
        if mark is not None and mark not in found:
            found[mark] = number, key
            if len(found) == marks:
                break
    return found


def _respelled(cell: str) -> str:
    try:
        return Exact.of(float(cell))
    except ValueError:
        return cell


def first_texts(cells: Iterable[str], number: int) -> tuple[str, ...]:
    """The first distinct texts among the cells that are filled."""
    found: dict[str, None] = {}
    for text in filter(None, map(str.strip, cells)):
        found[text] = None
        if len(found) == number:
            break
    return tuple(found)


def _in_order(names: Sequence[str]) -> bool:
    """Whether the names are sorted: as text or as numbers, and either way up."""
    orders: tuple[Sequence[Any], ...] = names, [(len(name), name) for name in names]
    return any(len({a < b for a, b in pairwise(order)}) < 2 for order in orders)
