"""CSV, TSV and plain text, perhaps gzipped."""

import codecs
import csv
import gzip
import io
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import islice, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from weakref import WeakSet

import numpy as np

from lifetick.data.options import Given
from lifetick.data.source import Texts
from lifetick.errors import DataError
from lifetick.readers import engine
from lifetick.readers.encoding import STRAY_BYTES, detect_encoding, later_encoding
from lifetick.readers.numbers import is_number
from lifetick.readers.options import DELIMITER_NAMES
from lifetick.readers.rows import HEADER_ROWS, Row, extent, filled, is_value, outline
from lifetick.readers.table import SAMPLE_ROWS, RowTable, first_places, label_of
from lifetick.readers.tally import Key, Tally
from lifetick.readers.totals import LABEL, summary_label

SMALL = 1 << 19  # bytes that Python reads in less time than DuckDB takes to load
_LONGEST_LINE = 1 << 20
_LONGEST_CELL = 1 << 17
_JUDGED = 100  # cells of a row that show its delimiter
_TAIL = 1 << 14
_ODD = "#"  # as a label: the row may be blank, a comment or the header again
_BUFFER = 1 << 23  # DuckDB's own is larger, which costs memory and gains no time

# In the order of preference. "" is a single column, and "  " columns lined up with spaces.
_DELIMITERS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "": "",
    "  ": "spaces",
    " ": "spaces",
}


def scratch_file(stack: ExitStack) -> Path:
    """A place for a copy, until `stack` closes."""
    return Path(stack.enter_context(TemporaryDirectory(prefix="lifetick-"))) / "input"


class Delimited(RowTable):
    """Python's reader defines the answer. DuckDB gives it sooner for a large, regular file."""

    delimiter: str
    scanned: tuple[int, str] | None = None  # the lines skipped and the scan, if DuckDB counted

    def __init__(
        self, path: Path, name: str, options: Given, gzipped: bool, stack: ExitStack
    ) -> None:
        self.path, self.name, self.gzipped, self.stack = path, name, gzipped, stack
        self.opened: WeakSet[io.TextIOWrapper] = WeakSet()
        stack.callback(self._close)
        self.copied = False
        with self._bytes() as file:
            head = file.read(_LONGEST_LINE)
        self.large = len(head) > SMALL
        self.encoding = codecs.lookup(options.get("encoding") or detect_encoding(head)).name
        text = head.decode(self.encoding, "replace")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:4096])) > 8 + len(text[:4096]) / 16:
            raise DataError(
                f"{name} is not text, a workbook or Parquet. Save it as CSV, or give --encoding."
            )
        if re.match(r'\W*(?i:<\?xml|<!doctype|<html|<table)|\ufeff?\s*[\[\s]*\{\s*"', text):
            raise DataError(f"{name} is JSON, HTML or XML, which is not read. Save it as CSV.")
        self.unsure = self.large and head.isascii() and "encoding" not in options
        self.stated = self.encoding
        above = max(min(options.get("header_row", 0), SAMPLE_ROWS) - 1, 0)
        lines = list(islice(self._lines(), above + HEADER_ROWS))
        if any(
            len(line) > _LONGEST_CELL and not re.search(r"[,;|\s].", line[-_LONGEST_CELL:])
            for line in lines
        ):
            raise DataError(f"{name} has a cell of more than 131,072 characters. Shorten it.")
        self.delimiter = options.get("delimiter") or _delimiter(lines, above, options)
        self.unnamed = _row_names(lines, self.delimiter)
        self.ragged = self.delimiter not in (" ", "  ")
        between = _DELIMITERS.get(self.delimiter, repr(self.delimiter))
        notes = [f"Cells are separated by {between}."] if self.delimiter not in ("", ",") else []
        # Lives typed on one line are a column.
        self.one_line = False
        if len(filled(lines)) == 1:
            typed = [cells for _, cells in _split(lines, self.delimiter, name) if filled(cells)]
            if len(typed) == 1 and extent(typed[0]) > 2:
                self.one_line = all(map(is_number, filled(typed[0])))
        super().__init__(name, options, notes)
        self._note_encoding()

    def _note_encoding(self) -> None:
        if self.encoding != "utf-8":
            self.stated = self.encoding
            sure = "encoding" in self.options or "utf" in self.encoding
            hint = "" if sure else " (see --encoding)"
            self.notes.append(f"The text was read as {self.encoding}{hint}.")

    def settled(self) -> dict[str, str]:
        words = {mark: word for word, mark in DELIMITER_NAMES.items()}
        delimiter = words.get(self.delimiter, self.delimiter.strip())
        encoding = "" if self.stated == "utf-8" else self.stated
        return super().settled() | {"delimiter": delimiter, "encoding": encoding}

    def _bytes(self) -> Any:
        return gzip.open(self.path) if self.gzipped else self.path.open("rb")

    def _text(self) -> io.TextIOWrapper:
        errors = STRAY_BYTES if self.encoding == "utf-8" else "replace"
        self.opened.add(file := io.TextIOWrapper(self._bytes(), self.encoding, errors))
        return file

    def _close(self) -> None:
        """An error can leave a pass unfinished, and Windows deletes no file that is open."""
        for file in list(self.opened):
            file.close()

    def _lines(self) -> Iterator[str]:
        with self._text() as file:
            while line := file.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE:
                    raise DataError(
                        f"{self.name} has a line of more than {_LONGEST_LINE:,} characters, "
                        "which is the limit. Put each unit on a line of its own."
                    )
                yield line.lstrip("\ufeff\x1a")

    def rows(self) -> Iterator[Row]:
        rows = _split(self._lines(), self.delimiter, self.name)
        if self.unnamed:
            return ((n, [""] * (n == 1) + cells) for n, cells in rows)
        return ((n, [cell]) for n, cells in rows for cell in cells) if self.one_line else rows

    def every_cell(self) -> Iterator[str]:
        """Split roughly, in blocks: a large file may have to be searched to its end."""
        mark = self.delimiter[:1] or "\n"
        with self._text() as file:
            for _ in range(self.top):
                file.readline(_LONGEST_LINE)
            while block := file.read(_LONGEST_CELL) + file.readline(_LONGEST_LINE):
                yield from dict.fromkeys(block.replace('"', "").replace("\n", mark).split(mark))

    def labelled_tally(self, columns: Sequence[int], verbatim: Collection[int]) -> Tally:
        quick = self.large and self.regular and self.delimiter in ("", *"\t;,|")
        if quick and not self.one_line:
            if self.encoding == "utf-8" and (tally := self._tally_in_duckdb(columns, verbatim)):
                return tally
            if self._copy_as_utf8() and (tally := self._tally_in_duckdb(columns, verbatim)):
                return tally
        self._settle_encoding()
        self.scanned = None
        return super().labelled_tally(columns, verbatim)

    def _settle_encoding(self) -> None:
        if self.unsure and self.encoding == "utf-8":
            with self._bytes() as file:
                blocks = iter(lambda: file.read(_LONGEST_LINE) + file.readline(_TAIL), b"")
                self.encoding = codecs.lookup(later_encoding(blocks)).name
            self._note_encoding()
        self.unsure = False

    def _copy_as_utf8(self) -> bool:
        """Go on from a copy with the one encoding and line ending that DuckDB reads."""
        if self.copied:
            return False
        self._settle_encoding()
        copy = scratch_file(self.stack)
        self.stack.callback(self._close)
        with self._text() as text, copy.open("w", encoding="utf-8", newline="") as file:
            shutil.copyfileobj(text, file, _LONGEST_LINE)
        self.path, self.encoding, self.gzipped, self.copied = copy, "utf-8", False, True
        return True

    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        if self.scanned:
            skip, scan = self.scanned
            firsts, rows = engine.first_rows([f"c{i}" for i in columns], scan)
            if skip + rows == self._line_count():  # else DuckDB's rows are not the file's lines
                return first_places(self.name, ((skip + n, key) for n, key in firsts), keys)
        return super().places(columns, keys)

    def _line_count(self) -> int:
        """The number of lines, up to the last that is not empty."""
        ends, last = 0, b""
        with self._bytes() as file:
            while block := file.read(_BUFFER):
                ends, last = ends + block.count(b"\n"), block
        return ends + 1 - last.count(b"\n", len(last.rstrip(b"\r\n")))

    def _tally_in_duckdb(self, columns: Sequence[int], verbatim: Collection[int]) -> Tally | None:
        """None if there may be rows that are not data anywhere but at the top and the end."""
        skip = self.sieve.units_row or self.top
        if any(line.count('"') % 2 for line in islice(self._lines(), skip)):
            return None
        ending = self._ending()
        if ending is None:
            return None
        self.scanned = skip, self._scan(skip, ())
        # Numbers group sooner than text. Their spelling matters only beside a decimal comma.
        plain = self.delimiter == "," and self.options.get("decimal") != "comma" and not ending
        numeric = {i for i in {*columns} - {*verbatim} if plain and self._holds_floats(i)}
        cells = [f"c{i}" for i in columns]
        if numeric and not self._has_letters(skip):  # then no row has a label
            bare = _grouped(cells, self._scan(skip, numeric))
            if bare and _has_only_data(bare):
                unlabelled = Texts([""], np.zeros(bare.repeats.size, dtype=np.intp))
                return Tally([unlabelled, *bare.columns], bare.repeats)
        # A label is text, so the columns in which one may stand are read as text.
        for doubles in dict.fromkeys([frozenset(numeric - {*self._leading()}), frozenset()]):
            if tally := _grouped([self._label(), *cells], self._scan(skip, doubles)):
                return self._without_ending(tally, columns, ending)
        return None

    def _without_ending(
        self, tally: Tally, columns: Sequence[int], ending: list[list[str]]
    ) -> Tally | None:
        (labels, *cells), repeats = tally.columns, tally.repeats
        for row in ending:
            label = _ODD if re.match(self._odd(), self._first(row)) else label_of(row)
            if (place := tally.place((label, *(row[i] for i in columns)))) is None:
                return None
            repeats[place] -= 1
        odd = labels.each([label == _ODD for label in labels.distinct])
        if not _has_only_data(Tally(cells, repeats).keeping(repeats * odd)):
            return None
        labels = Texts(list(map(summary_label, labels.distinct)), labels.codes)
        return Tally([labels, *cells], repeats).keeping(repeats)

    def _holds_floats(self, column: int) -> bool:
        texts = {cells[column] for cells in self.sample}
        return all(re.fullmatch(r"[0-9]*\.?[0-9]*", text) for text in texts)

    def _has_letters(self, skip: int) -> bool:
        """Whether any follow the first `skip` lines. To look costs less than to read a column."""
        with self._bytes() as file:
            for _ in range(skip):
                file.readline(_LONGEST_LINE)
            blocks = iter(lambda: file.read(_LONGEST_CELL), b"")
            return any(np.frombuffer(block, np.uint8).max() >= ord("A") for block in blocks)

    def _leading(self) -> range:
        """The columns up to the first that is always filled, among which a label must stand."""
        full = (i for i in range(len(self.header)) if all(row[i].strip() for row in self.sample))
        return range(next(full, len(self.header) - 1) + 1)

    def _first(self, row: list[str]) -> str:
        return next((row[i] for i in self._leading() if row[i]), "")

    def _odd(self) -> str:
        name = re.sub(r"[^0-9A-Za-z]", ".", next(iter(filled(self.sieve.header)), ""))
        return rf"\s*(?:$|[#`]|[-=+:| ]{{3}}|\W*{name}\s*$)"

    def _label(self) -> str:
        """`label_of` in SQL, or `_ODD`. A number is neither, and is quickly known."""
        first = f"coalesce({', '.join(f'c{i}' for i in self._leading())}, '')"
        label, odd = (rf"(?i)^\s*{LABEL}\s*$", "^" + self._odd())
        either, odd = engine.literal(f"{odd}|{label}"), engine.literal(odd)
        return (
            f"CASE WHEN c0 >= '0' AND c0 < ':' AND NOT contains(c0, ' ') THEN NULL "
            f"WHEN NOT regexp_matches({first}, {either}) THEN NULL "
            f"WHEN regexp_matches({first}, {odd}) THEN '{_ODD}' ELSE {first} END"
        )

    def _ending(self) -> list[list[str]] | None:
        """The rows at the end that DuckDB will count, though they are not data."""
        with self._bytes() as file:
            if not self.gzipped:
                file.seek(max(self.path.stat().st_size - _TAIL, 0))
            tail = b""
            while block := file.read(_BUFFER):
                tail = (tail + block[-_TAIL:])[-_TAIL:]
        lines = io.StringIO(tail.decode("utf-8", STRAY_BYTES), newline=None).readlines()[1:]
        units = self.sieve.aside["units"]
        try:
            rows = [(-n, cells) for n, cells in _split(lines, self.delimiter, self.name)]
            data = dict(self.sieve.sift(rows))
        except DataError:
            return None
        self.sieve.aside["units"] = units
        self.last, width = [[], *data.values()][-1], len(self.header)
        others = [cells for number, cells in rows if number not in data and (cells or width == 1)]
        return [(cells + [""] * width)[:width] for cells in others]

    def _scan(self, skip: int, doubles: Collection[int]) -> str:
        kinds = ("DOUBLE" if i in doubles else "VARCHAR" for i in range(len(self.header)))
        columns = ", ".join(f"c{i}: '{kind}'" for i, kind in enumerate(kinds))
        padded = bool(self.sieve.aside.keys() - {"units", "blank"})
        return (
            f"read_csv({engine.path_literal(self.path)}, columns = {{{columns}}}, skip = {skip}, "
            f"delim = {engine.literal(self.delimiter or chr(31))}, quote = '\"', escape = '\"', "
            f"compression = '{'gzip' if self.gzipped else 'none'}', null_padding = {padded}, "
            f"buffer_size = {_BUFFER}, max_line_size = {_LONGEST_CELL}, "
            "header = false, auto_detect = false, hive_partitioning = false)"
        )


def _grouped(cells: list[str], scan: str) -> Tally | None:
    """None if DuckDB cannot read the file, which it may show only by finding no rows."""
    import duckdb

    try:
        tally = engine.group_by(cells, scan)
    except (duckdb.Error, UnicodeError):
        return None
    return tally if tally.repeats.size else None


def _has_only_data(tally: Tally) -> bool:
    """Whether each row has a value somewhere, as blank rows, comments and headers do not."""
    found = tally.repeats < 0
    for texts in tally.columns:
        found |= texts.each([t[:1].isdigit() or is_value(t) for t in texts.distinct]).astype(bool)
    return bool(found.all())


def _split(lines: Iterable[str], delimiter: str, name: str) -> Iterator[Row]:
    """The cells of each row, with the number of its first line."""
    if delimiter in ("", "  "):
        for number, line in enumerate(lines, 1):
            cells = re.split(r"\s{2,}", line.strip()) if delimiter else [line.strip()]
            yield number, [cell.strip('"') for cell in cells]
        return
    latest = ""

    def remembered() -> Iterator[str]:
        nonlocal latest
        for latest in lines:
            yield latest.replace("\t", " ").strip() + "\n" if delimiter == " " else latest

    reader = csv.reader(remembered(), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    while True:
        try:
            for cells in reader:
                yield number, cells
                number = reader.line_num + 1
            return
        except csv.Error:
            unclosed = reader.line_num > number or latest.count('"') % 2
            if unclosed or len(latest) > csv.field_size_limit():
                raise DataError(
                    f"{name}, row {number} has a quotation mark that is never closed, "
                    "or a cell of more than 131,072 characters. Correct the row."
                ) from None
            # Text after a closing quote, within one line, can swallow no other row.
            yield number, next(csv.reader([latest.rstrip()], delimiter=delimiter))
            number += 1


def _row_names(lines: list[str], delimiter: str) -> bool:
    """Whether each row starts with a name that has no heading, as R and pandas print them."""
    header, *rows = [cells for _, cells in _leading_rows(lines, delimiter)] or [[]]
    rows = [cells for cells in rows if cells and filled(cells)]
    if len(header) < 2 or any(map(is_value, header)) or {*map(len, rows)} != {len(header) + 1}:
        return False
    firsts = [cells[0] for cells in rows]
    quoted = all(line.startswith('"') for line in filled(lines))
    rising = all(map(str.isdecimal, firsts)) and all(int(a) < int(b) for a, b in pairwise(firsts))
    printed = rising and delimiter != "," and int(firsts[0]) == 0
    return (quoted or printed) and len(set(firsts)) == len(firsts) and any(r[-1] for r in rows)


def _leading_rows(lines: list[str], delimiter: str) -> list[Row]:
    rows = []
    with suppress(DataError):  # the last line may end inside a quoted cell
        for row in _split(lines, delimiter, ""):
            rows.append(row)
    return rows


def _delimiter(lines: list[str], above: int, options: Given) -> str:
    """The delimiter under which the header best fits the data, and most cells are values."""
    if lines and (stated := re.fullmatch(r'"?sep=([^"\n])"?\n?', lines[0])):
        return stated[1]
    lines = lines[above:]

    def merit(delimiter: str) -> tuple[int, ...]:
        rows = [(above + n, cells[:_JUDGED]) for n, cells in _leading_rows(lines, delimiter)]
        data = [cells for _, cells in rows if any(map(is_value, cells))]
        if not data or (delimiter and all(len(cells) == 1 for cells in data)):
            return (0, not delimiter)
        header, width, known = outline(rows, options)
        names = extent(header[1]) + _row_names(lines, delimiter) if header else 0
        fits = names == width if delimiter.isspace() and delimiter != "\t" else names >= width
        clash = delimiter == "," and options.get("decimal") == "comma"
        values = sum(sum(map(is_value, cells)) for cells in data)
        return (1 + (2 * len(data) > len(filled(lines))), fits * (1 + known), not clash, values)

    text = "".join(lines)
    return max((delimiter for delimiter in _DELIMITERS if delimiter in text), key=merit)
