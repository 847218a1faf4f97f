"""What every format becomes: a header, a sample, and the distinct rows of chosen columns."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.data.options import Given, flag
from lifetick.data.source import Texts, check_records
from lifetick.data.words import plain_name, tidy
from lifetick.display.text import counted, listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats
from lifetick.readers.numbers import Exact, is_number
from lifetick.readers.rows import Row, Sieve, extent, filled, outline

Key: TypeAlias = tuple[str, ...]  # a row's cells in the chosen columns

SAMPLE_ROWS = 5_000
_BATCH = 1 << 16


class Tally(NamedTuple):
    columns: list[Texts]
    repeats: Floats

    @classmethod
    def of(cls, counts: Mapping[Key, float], width: int) -> "Tally":
        columns = [Texts.of(map(itemgetter(column), counts)) for column in range(width)]
        return cls(columns, np.fromiter(counts.values(), dtype=float))

    def keys(self) -> Iterator[Key]:
        cells = (map(texts.distinct.__getitem__, texts.codes.tolist()) for texts in self.columns)
        return zip(*cells, strict=True)


class Table(ABC):
    """Columns are known by their positions in `header`."""

    name: str
    options: Given
    header: list[str]
    sample: list[list[str]]  # the first rows of data
    notes: list[str]  # how the format was read
    aside: Counter[str]  # the rows that are not data, by kind; known after `tally`
    headed = True
    delimiter: str | None = None

    @abstractmethod
    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        """The distinct rows of `columns`. Numbers may be respelled, except in `verbatim`."""

    @abstractmethod
    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        """`keys` gives rows a mark. For each mark, the first place with such a row, and its key."""

    def values(self, column: int) -> set[str]:
        """The texts of a column in the sample."""
        return set(map(itemgetter(column), self.sample))

    def find(self, name: object, option: str) -> int:
        """The column that the user means by `name`: its header, in any case, or its number."""
        for spelling in (tidy, lambda text: tidy(text).casefold(), plain_name):
            wanted = spelling(str(name))
            found = [i for i, header in enumerate(self.header) if spelling(header) == wanted != ""]
            if len(found) > 1:
                raise DataError(
                    f"{self.name} has {len(found)} columns called {quoted(str(name))}. "
                    f"Give {flag(option)} a column's number, such as {found[0] + 1}."
                )
            if found:
                return found[0]
        if str(name) in (numbers := [str(i + 1) for i in range(len(self.header))]):
            return numbers.index(str(name))
        raise DataError(
            f"{self.name} has no column {quoted(str(name))} for {flag(option)}. "
            f"Choose from {listed(self.header)}."
        )


class RowTable(Table):
    """A table that is read row by row, and may have other rows around and among its own."""

    ragged = True  # whether a short row lacks its last cells, rather than any

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row, from the top."""

    def __init__(self, name: str, options: Given, notes: list[str]) -> None:
        self.name, self.options, self.notes = name, options, notes
        head = list(islice(self.rows(), SAMPLE_ROWS))
        header, width, _ = outline(head, options)
        if options.get("header_row") and not (header and filled(header[1])):
            raise DataError(
                f"{name} has no names in row {options['header_row']}. Correct --header-row."
            )
        self.headed = header is not None
        if header is None:
            texts = (row for row in head if not any(map(is_number, row[1])))
            titles = [n for n, cells in texts if extent(cells) < width]
            self.top = next((n for n, title in enumerate([*titles, 0]) if title != n + 1), 0)
            widths = [extent(cells) for _, cells in head if any(map(is_number, cells))]
            names = [""] * max([1, *widths])
        else:
            self.top, names = header[0], list(map(tidy, header[1]))
        self.header = [name or str(number) for number, name in enumerate(names, 1)]
        self.titles = sum(number < self.top + (header is None) for number, _ in head)
        body = [row for row in head if row[0] > self.top]
        self.sieve = Sieve(name, names, body, self.ragged)
        self.sample = [cells for _, cells in self.sieve.sift(body)]
        if not self.sample:
            raise DataError(f"{name} has no rows of data. Give a file with at least one life.")

    @property
    def aside(self) -> Counter[str]:  # type: ignore[override]
        return Counter({"title": self.titles}) + self.sieve.aside

    def _keys(self, columns: Sequence[int]) -> Iterator[tuple[int, Key]]:
        pick = itemgetter(*columns, 0)  # with one index it would give a cell, not a tuple
        body = self.sieve.sift(row for row in self.rows() if row[0] > self.top)
        return ((number, pick(cells)[:-1]) for number, cells in body)

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        counts: Counter[Key] = Counter()
        keys = map(itemgetter(1), self._keys(columns))
        while batch := list(islice(keys, _BATCH)):
            counts.update(batch)
            check_records(len(counts))
        return Tally.of(counts, len(columns))

    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        return first_places(self.name, self._keys(columns), keys)


def first_places(
    name: str, rows: Iterable[tuple[int, Key]], keys: Mapping[Key, int]
) -> dict[int, tuple[str, Key]]:
    """Search numbered rows for `Table.places`."""
    found: dict[int, tuple[str, Key]] = {}
    marks = len(set(keys.values()))
    # Where a column was tallied as numbers, the file may spell them otherwise.
    exact = [i for i, cells in enumerate(zip(*keys, strict=True)) if Exact in map(type, cells)]
    for number, key in rows:
        mark = keys.get(key)
        if mark is None and not all(key[i].isdigit() and key[i][0] != "0" for i in exact):
            mark = keys.get(tuple(_respelled(c) if i in exact else c for i, c in enumerate(key)))
        if mark is not None and mark not in found:
            found[mark] = f"{name}, row {number}", key
            if len(found) == marks:
                break
    return found


def _respelled(cell: str) -> str:
    try:
        return Exact.of(float(cell))
    except ValueError:
        return cell


class Stack(Table):
    """Several files with the same columns, read as one."""

    def __init__(self, name: str, tables: Sequence[Table]) -> None:
        first = tables[0]
        self.name, self.tables, self.options = name, tables, first.options
        self.header, self.headed, self.delimiter = first.header, first.headed, first.delimiter
        self.orders = [_order(table, first) for table in tables]
        share = SAMPLE_ROWS // len(tables) + 1
        self.sample = []
        for table, order in zip(tables, self.orders, strict=True):
            self.sample += [[cells[i] for i in order] for cells in table.sample[:share]]
        notes = dict.fromkeys(note for table in tables for note in table.notes)
        self.notes = [f"{counted(len(tables), 'file')} were read as one.", *notes]

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        counts: dict[Key, float] = {}
        self.aside = Counter()
        for table, order in zip(self.tables, self.orders, strict=True):
            tally = table.tally([order[i] for i in columns], [order[i] for i in verbatim])
            for key, repeats in zip(tally.keys(), tally.repeats.tolist(), strict=True):
                counts[key] = counts.get(key, 0) + repeats
            check_records(len(counts))
            self.aside += table.aside
        return Tally.of(counts, len(columns))

    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        found: dict[int, tuple[str, Key]] = {}
        for table, order in zip(self.tables, self.orders, strict=True):
            if keys := {key: mark for key, mark in keys.items() if mark not in found}:
                found |= table.places([order[i] for i in columns], keys)
        return found


def _order(table: Table, first: Table) -> list[int]:
    """Where `table` keeps each column of `first`."""
    names, wanted = ([name.casefold() for name in each.header] for each in (table, first))
    if sorted(names) != sorted(wanted):
        raise DataError(
            f"{table.name} has columns {listed(table.header)}, but {first.name} has "
            f"{listed(first.header)}. Read such files one by one, and add the tables."
        )
    return list(range(len(names))) if names == wanted else list(map(names.index, wanted))
