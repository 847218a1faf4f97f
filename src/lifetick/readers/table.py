"""What every format becomes: a header, a sample, and the distinct rows of chosen columns."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice
from math import isfinite
from operator import itemgetter

from lifetick.data.options import Given, flag
from lifetick.data.source import Texts, check_records
from lifetick.data.words import plain_name, tidy
from lifetick.display.text import counted, listed, quoted
from lifetick.errors import DataError
from lifetick.readers import sampling
from lifetick.readers.numbers import Exact, decimal_mark, is_number, parse_numbers
from lifetick.readers.rows import HEADER_ROWS, LOWEST_HEADER, Row, Sieve, extent, filled, outline
from lifetick.readers.tally import Key, Tally
from lifetick.readers.totals import label_of, without_last_summary, without_totals

SAMPLE_ROWS = 2_500  # a table of up to twice as many is its own sample
_SAMPLE_CELLS = 250_000
_BATCH = 1 << 16


class Table(ABC):
    """Columns are known by their positions in `header`."""

    name: str
    options: Given
    header: list[str]
    sample: list[list[str]]  # rows of data from the whole length of the file, in their order
    notes: list[str]  # how the format was read
    aside: Counter[str]  # the rows that are not data, by kind; known after `tally`
    headed = True
    whole = False  # whether the sample is every row
    delimiter: str | None = None
    durations: Collection[int] = ()  # the columns that are lengths of time, given in days

    @abstractmethod
    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        """The distinct rows of `columns`. Numbers may be respelled, except in `verbatim`."""

    @abstractmethod
    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        """`keys` gives rows a mark. For each mark, the first place with such a row, and its key."""

    @abstractmethod
    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        """How many rows have each of `texts` in `column`, whatever spaces surround it."""

    def recurs(self, column: int, sampled: Sequence[str]) -> bool:
        """Whether any of these texts of the sample, given in its order, is in another row too."""
        return max(self.occurrences(column, sampled).values(), default=0) > 1

    def settled(self) -> dict[str, str]:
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
            sampled = set(map(itemgetter(column), self.sample))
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
        rows = self.rows()
        head = list(islice(rows, min(options.get("header_row", 0), LOWEST_HEADER) + HEADER_ROWS))
        size = sample_size(max((len(cells) for _, cells in head), default=1))
        head += islice(rows, size // 10)
        later, self.whole = self.later_rows(rows, head[-1][0], size) if head else ([], True)
        head += later * self.whole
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
        self.sieve.remarks.update(", ".join(cells) for n, cells in head if n < self.top)
        self.units = next((cells for n, cells in body if n == self.sieve.units_row), [])
        self.last: list[str] = []  # the last row that was counted
        self.totals = 0
        sample = [cells for _, cells in self.sieve.sift(body)]
        self.regular = not self.sieve.aside.keys() - {"units"}
        if not self.whole:
            sample += [self.sieve.padded(cells) for _, cells in later if self.sieve.is_plain(cells)]
        self.sample = self._without_totals(sample)
        if not self.sample:
            raise DataError(f"{name} has no rows of data. Give a file with at least one life.")

    def later_rows(self, rest: Iterator[Row], after: int, size: int) -> tuple[list[Row], bool]:
        """About `size` of the `rest`, which follow row `after`; and whether they are all."""
        number, length = sampling.runs_in(size)
        runs, whole = sampling.spread(sampling.batched(rest, length), number)
        return list(chain.from_iterable(runs)), whole

    def _without_totals(self, rows: list[list[str]]) -> list[list[str]]:
        if not self.whole and len(rows) > 1 and not rows[-1][0].strip():
            rows = rows[:-1]  # it may be a sum, which a sample cannot check
        labels = list(map(label_of, rows))
        if not rows or not (any(labels) or (self.whole and not rows[-1][0].strip())):
            return rows
        counts = Counter((label, *cells) for label, cells in zip(labels, rows, strict=True))
        last = tuple(rows[-1]) if self.whole and not rows[-1][0].strip() else None
        kept = set(without_totals(Tally.of(counts, len(self.header) + 1), last)[0].keys())
        return [cells for cells in rows if tuple(cells) in kept]

    @property
    def aside(self) -> Counter[str]:  # type: ignore[override]
        return Counter({"title": self.titles}) + self.sieve.aside + Counter({"totals": self.totals})

    def settled(self) -> dict[str, str]:
        return {"header_row": str(self.top if self.headed else 0)} if self.top != 1 else {}

    def key(self, column: int) -> str:
        def mentions(remark: str, header: str) -> bool:
            return bool(re.search(rf"(?i)\b{re.escape(header)} ?[:(]", remark))

        def applies(remark: str) -> bool:
            if any(mentions(remark, header) for header in self.header):
                return mentions(remark, self.header[column])
            # "Rig 1 - running since May" is no key.
            return "=" in remark or {"0", "1"} <= set(re.findall(r"[\w.]+", remark))

        remarks = filter(applies, sorted(self.sieve.remarks))
        return "; ".join([*self.units[column : column + 1], *remarks])

    def every_cell(self) -> Iterable[str]:
        return (cell for _, cells in self._body() for cell in cells)

    def _body(self) -> Iterator[Row]:
        return self.sieve.sift(row for row in self.rows() if row[0] > self.top)

    def _keys(self, columns: Sequence[int]) -> Iterator[tuple[int, Key]]:
        pick = itemgetter(*columns, 0)  # with one index it would give a cell, not a tuple
        return ((number, pick(cells)[:-1]) for number, cells in self._body())

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        labelled = self.labelled_tally(columns, verbatim)
        unlabelled = self.last and not self.last[0].strip()
        last = tuple(self.last[column] for column in columns) if unlabelled else None
        tally, self.totals = without_totals(labelled, last)
        if label := self._odd_last_label():
            tally, more = without_last_summary(tally, tuple(self.last[i] for i in columns), label)
            self.totals += more
        if not tally.repeats.size:
            raise DataError(f"{self.name} has no rows of data. Give a file with at least one life.")
        return tally

    def _odd_last_label(self) -> str:
        """The last row's first cell, if that is a word of its own, which we do not know."""
        label = self.last[0].strip() if self.last else ""
        if re.search(r"\d", label) or label_of([label]):
            return ""
        return label if sum(cells[0].strip() == label for cells in self.sample) < 2 else ""

    def labelled_tally(self, columns: Sequence[int], verbatim: Collection[int]) -> Tally:
        """As `tally`, with totals still in it and each row's `label_of` as a first column."""
        counts: Counter[Key] = Counter()
        pick, rows = itemgetter(*columns, 0), map(itemgetter(1), self._body())
        for batch in sampling.batched(rows, _SAMPLE_CELLS // len(self.header) + 1):
            counts.update((label_of(cells), *pick(cells)[:-1]) for cells in batch)
            check_records(len(counts))
            self.last = batch[-1]
        return Tally.of(counts, len(columns) + 1)

    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        return first_places(self.name, self._keys(columns), keys)

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        cells = (cells[column].strip() for _, cells in self._body())
        return Counter(filter(set(texts).__contains__, cells))


def sample_size(width: int) -> int:
    """The rows in a sample of a table with so many columns."""
    return min(SAMPLE_ROWS, _SAMPLE_CELLS // max(width, 1))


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
        pairs = zip(tables, self.orders, strict=True)
        rows = ([cells[i] for i in order] for table, order in pairs for cells in table.sample)
        number, length = sampling.runs_in(sample_size(len(self.header)))
        runs, every = sampling.spread(sampling.batched(rows, length), number)
        self.sample = list(chain.from_iterable(runs))
        self.whole = every and all(table.whole for table in tables)
        notes = dict.fromkeys(note for table in tables for note in table.notes)
        self.notes = [f"{counted(len(tables), 'file')} were read as one.", *notes]

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        counts: dict[Key, float] = {}
        doubts: dict[str, None] = {}
        self.aside = Counter()
        for table, order in zip(self.tables, self.orders, strict=True):
            tally = table.tally([order[i] for i in columns], [order[i] for i in verbatim])
            doubts |= dict.fromkeys(tally.doubts)
            if table.delimiter != self.delimiter and "decimal" not in self.options:
                tally.columns[:] = [
                    texts if i in verbatim else _own_numbers(table, order[i], texts)
                    for i, texts in zip(columns, tally.columns, strict=True)
                ]
            for key, repeats in zip(tally.keys(), tally.repeats.tolist(), strict=True):
                counts[key] = counts.get(key, 0) + repeats
            check_records(len(counts))
            self.aside += table.aside
        return Tally.of(counts, len(columns))._replace(doubts=tuple(doubts))

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        pairs = zip(self.tables, self.orders, strict=True)
        return sum((table.occurrences(order[column], texts) for table, order in pairs), Counter())

    def key(self, column: int) -> str:
        pairs = zip(self.tables, self.orders, strict=True)
        return "; ".join(table.key(order[column]) for table, order in pairs)

    def every_cell(self) -> Iterable[str]:
        alike = (table for table in self.tables if table.delimiter == self.delimiter)
        return (cell for table in alike for cell in table.every_cell())

    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        found: dict[int, tuple[str, Key]] = {}
        for table, order in zip(self.tables, self.orders, strict=True):
            if keys := {key: mark for key, mark in keys.items() if mark not in found}:
                found |= table.places([order[i] for i in columns], keys)
        return found


def _own_numbers(table: Table, column: int, texts: Texts) -> Texts:
    """A file with another delimiter may have another decimal mark, so it reads its own numbers."""
    header = table.header[column]
    mark = decimal_mark(header, texts.distinct, table.every_cell(), table.delimiter)
    numbers, _, plus = parse_numbers(texts.distinct, mark)
    respelled = [
        Exact(Exact.of(number) + "+" * working) if isfinite(number) else text
        for text, number, working in zip(
            texts.distinct, numbers.tolist(), plus.tolist(), strict=True
        )
    ]
    return Texts(respelled, texts.codes)


def _order(table: Table, first: Table) -> list[int]:
    """Where `table` keeps each column of `first`."""
    names, wanted = ([name.casefold() for name in each.header] for each in (table, first))
    if sorted(names) != sorted(wanted):
        raise DataError(
            f"{table.name} has columns {listed(table.header)}, but {first.name} has "
            f"{listed(first.header)}. Read such files one by one, and add the tables."
        )
    return list(range(len(names))) if names == wanted else list(map(names.index, wanted))
