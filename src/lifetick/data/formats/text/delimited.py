"""CSV, TSV and plain text."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from lifetick.data.cells.numbers import is_number
from lifetick.data.codes import Code
from lifetick.data.formats import engine, sampling
from lifetick.data.formats.row_table import RowTable
from lifetick.data.formats.rows import HEADER_ROWS, LOWEST_HEADER, ROWS_OF_DATA, Row, extent, filled
from lifetick.data.formats.table import Place, Scan, first_places
from lifetick.data.formats.tally import Key, Tally, Ungrouped
from lifetick.data.formats.text.dialect import (
    DELIMITERS,
    find_delimiter,
    has_row_names,
    leading_rows,
    split,
)
from lifetick.data.formats.text.scanner import Scanner
from lifetick.data.formats.text.text_file import LONGEST_CELL, LONGEST_LINE, TextFile
from lifetick.data.options import DELIMITER_NAMES, Given
from lifetick.errors import DataError
from lifetick.message import note

SMALL = 1 << 19  # bytes that Python reads in less time than DuckDB takes to load


class Delimited(RowTable):
    """A text file as a table.

    Python's reader defines the answer. DuckDB gives it sooner for a large, regular file.
    """

    delimiter: str
    scanner: Scanner | None = None  # if DuckDB made the latest tally

    def __init__(self, file: TextFile, options: Given, early: bool) -> None:
        """Find the delimiter and the header, and take a sample.

        `early` opens DuckDB meanwhile, which pays if the file is the next to be counted.
        """
        name = file.name
        self.file = file
        self.large = file.head_size > SMALL
        self._early = engine.open_early() if self.large and early else None
        above = max(min(options.get("header_row", 0), LOWEST_HEADER) - 1, 0)
        lines = list(islice(file.lines(), above + HEADER_ROWS + ROWS_OF_DATA))
        if any(
            len(line) > LONGEST_CELL and not re.search(r"[,;|\s].", line[-LONGEST_CELL:])
            for line in lines
        ):
            raise DataError(f"{name} has a cell of more than 131,072 characters. Shorten it.")
        self.delimiter = options.get("delimiter") or find_delimiter(lines, above, options)
        self.unnamed = has_row_names(lines, self.delimiter)
        self.ragged = self.delimiter not in (" ", "  ")
        messages = []
        if self.delimiter not in ("", ","):
            between = DELIMITERS.get(self.delimiter, repr(self.delimiter))
            messages.append(note(Code.DELIMITER, f"Cells are separated by {between}."))
        # Lives typed on one line are a column.
        self.one_line = False
        if len(filled(lines)) == 1:
            typed = [cells for _, cells in split(lines, self.delimiter, name) if filled(cells)]
            if len(typed) == 1 and extent(typed[0]) > 2:
                self.one_line = all(map(is_number, filled(typed[0])))
        super().__init__(name, options, messages)
        self._note_encoding()

    def _note_encoding(self) -> None:
        encoding = self.file.original
        text = f"The text was read as {encoding}."
        if "encoding" not in self.options and "utf" not in encoding:
            text += " If its letters look wrong, give --encoding."
        message = note(Code.ENCODING, text)
        if encoding != "utf-8" and message not in self.messages:
            self.messages.append(message)

    def settled(self) -> dict[str, Any]:
        words = {mark: word for word, mark in DELIMITER_NAMES.items()}
        delimiter = words.get(self.delimiter, self.delimiter.strip())
        encoding = "" if self.file.original == "utf-8" else self.file.original
        return super().settled() | {"delimiter": delimiter, "encoding": encoding}

    def rows(self) -> Iterator[Row]:
        return self._split() if self.large else iter(self._kept)

    @cached_property
    def _kept(self) -> list[Row]:
        """A small file is split once, however many passes are made over it."""
        return list(self._split())

    def _split(self) -> Iterator[Row]:
        rows = split(self.file.lines(), self.delimiter, self.name)
        if self.unnamed:
            return ((n, ["", *cells] if n == 1 else cells) for n, cells in rows)
        return ((n, [cell]) for n, cells in rows for cell in cells) if self.one_line else rows

    def later_rows(self, rest: Iterator[Row], after: int, size: int) -> tuple[list[Row], bool]:
        quick = self.large and not self.one_line
        if not (runs := quick and self.file.runs(after + 1, *sampling.runs_in(size))):
            return super().later_rows(rest, after, size)
        return [(0, cells) for run in runs for _, cells in leading_rows(run, self.delimiter)], False

    def every_cell(self) -> Iterator[str]:
        """Every text, split roughly and in blocks, as a large file may be searched to its end."""
        mark = self.delimiter[:1] or "\n"
        with self.file.text() as file:
            for _ in range(self.top):
                file.readline(LONGEST_LINE)
            while block := file.read(LONGEST_CELL) + file.readline(LONGEST_LINE):
                yield from dict.fromkeys(block.replace('"', "").replace("\n", mark).split(mark))

    @property
    def _suits_duckdb(self) -> bool:
        plain = self.regular and self.delimiter in ("", *"\t;,|") and not self.one_line
        return self.large and plain

    def scan(self) -> Scan | None:
        if not self._suits_duckdb:
            return None
        self.file.settle_encoding()
        if self.file.encoding != "utf-8":
            self.file.copy_as_utf8()
        return Scanner(self, self.file).as_text()

    def labelled_tally(self, columns: Sequence[int], verbatim: Collection[int]) -> Tally:
        tally = None
        if self._suits_duckdb:
            self.scanner = scanner = self.scanner or Scanner(self, self.file, self._early)
            self._early = None
            tally = scanner.tally(columns, verbatim) if self.file.encoding == "utf-8" else None
            if not tally and self.file.copy_as_utf8():
                self.scanner = Scanner(self, self.file)
                tally = self.scanner.tally(columns, verbatim)
        if not tally:
            self.scanner = None
            self.file.settle_encoding()
        self._note_encoding()
        return tally or super().labelled_tally(columns, verbatim)

    def ungrouped(self, texts: Collection[int], numbers: Collection[int]) -> Ungrouped | None:
        return self.scanner.ungrouped(texts, numbers) if self.scanner else None

    def finds_repeat(self, column: int, sampled: Sequence[str]) -> bool:
        unique = self.scanner and self.scanner.looks_unique(column, sampled)
        return not unique and super().finds_repeat(column, sampled)

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        found = self.scanner.occurrences(column, texts) if self.scanner else None
        return super().occurrences(column, texts) if found is None else found

    def places(
        self, columns: Sequence[int], keys: Mapping[Key, int]
    ) -> dict[int, tuple[Place, Key]]:
        if self.scanner and (firsts := self.scanner.first_rows(columns)):
            return first_places(self.name, firsts, keys)
        return super().places(columns, keys)
