"""A table that Python reads row by row: text, or a sheet."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

from lifetick.data.cells.numbers import is_number
from lifetick.data.cells.words import tidy
from lifetick.data.formats import sampling
from lifetick.data.formats.rows import (
    HEADER_ROWS,
    LOWEST_HEADER,
    Row,
    Sieve,
    extent,
    filled,
    outline,
    refuse_low_header,
)
from lifetick.data.formats.table import SAMPLE_CELLS, Place, Table, first_places, sample_size
from lifetick.data.formats.tally import Key, Tally, check_records
from lifetick.data.formats.totals import (
    label_of,
    rows_without_totals,
    without_summaries,
)
from lifetick.data.options import Given
from lifetick.errors import DataError
from lifetick.message import Message


class RowTable(Table):
    """A table that is read row by row, and may have other rows around and among its own."""

    ragged = True  # whether a short row lacks its last cells, rather than any

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row, from the top."""

    def __init__(self, name: str, options: Given, messages: list[Message]) -> None:
        self.name = name
        self.options = options
        self.messages = messages
        rows = self.rows()
        head = list(islice(rows, min(options.get("header_row", 0), LOWEST_HEADER) + HEADER_ROWS))
        size = sample_size(max((len(cells) for _, cells in head), default=1))
        head += islice(rows, size // 10)
        later, self.whole = self.later_rows(rows, head[-1][0], size) if head else ([], True)
        if self.whole:
            head += later
        if "header_row" not in options:
            refuse_low_header(name, head)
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
            self.top = header[0]
            names = list(map(tidy, header[1]))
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
        self.sample = rows_without_totals(sample, self.whole)
        if not self.sample:
            raise DataError(f"{name} has no rows of data. Give a file with at least one life.")

    def later_rows(self, rest: Iterator[Row], after: int, size: int) -> tuple[list[Row], bool]:
        """About `size` of the `rest`, which follow row `after`; and whether they are all."""
        return sampling.sample_of(rest, size)

    @property
    def aside(self) -> Counter[str]:  # type: ignore[override]
        return Counter({"title": self.titles}) + self.sieve.aside + Counter({"totals": self.totals})

    def settled(self) -> dict[str, Any]:
        return {"header_row": self.top if self.headed else 0} if self.top != 1 else {}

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

    def every_row(self) -> list[list[str]]:
        return rows_without_totals([cells for _, cells in self._body()], whole=True)

    def every_cell(self) -> Iterable[str]:
        return (cell for _, cells in self._body() for cell in cells)

    def _body(self) -> Iterator[Row]:
        return self.sieve.sift(row for row in self.rows() if row[0] > self.top)

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        labelled = self.labelled_tally(columns, verbatim)
        first_cells = map(itemgetter(0), self.sample)
        tally, self.totals = without_summaries(labelled, columns, self.last, first_cells)
        if not tally.repeats.size:
            raise DataError(f"{self.name} has no rows of data. Give a file with at least one life.")
        return tally

    def labelled_tally(self, columns: Sequence[int], verbatim: Collection[int]) -> Tally:
        """As `tally`, with totals still in it and each row's `label_of` as a first column."""
        counts: Counter[Key] = Counter()
        rows = map(itemgetter(1), self._body())
        for batch in sampling.batched(rows, SAMPLE_CELLS // len(self.header) + 1):
            numbered = all(map(str.isdigit, map(itemgetter(0), batch)))  # as most are
            labels = [""] * len(batch) if numbered else map(label_of, batch)
            counts.update(zip(labels, *(map(itemgetter(i), batch) for i in columns), strict=True))
            check_records(len(counts))
            self.last = batch[-1]
        return Tally.of(counts, len(columns) + 1)

    def places(
        self, columns: Sequence[int], keys: Mapping[Key, int]
    ) -> dict[int, tuple[Place, Key]]:
        pick = itemgetter(*columns, 0)  # with one index it would give a cell, not a tuple
        return first_places(self.name, ((n, pick(cells)[:-1]) for n, cells in self._body()), keys)

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        cells = (cells[column].strip() for _, cells in self._body())
        return Counter(filter(set(texts).__contains__, cells))
