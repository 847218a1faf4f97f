"""CSV, TSV and plain text, perhaps gzipped."""

import codecs
import csv
import gzip
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from lifetick.data.options import Given
from lifetick.errors import DataError
from lifetick.readers import engine
from lifetick.readers.encoding import STRAY_BYTES, detect_encoding
from lifetick.readers.numbers import is_number
from lifetick.readers.rows import HEADER_ROWS, Row, extent, filled, is_value, outline
from lifetick.readers.table import Key, RowTable, Tally, first_places

SMALL = 1 << 19  # bytes that Python reads in less time than DuckDB takes to load
_LONGEST_LINE = 1 << 20
_TAIL = 1 << 14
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


class Delimited(RowTable):
    """Python's reader defines the answer. DuckDB gives it sooner for a large, regular file."""

    delimiter: str
    scanned: tuple[int, str] | None = None  # the lines skipped and the scan, if DuckDB counted

    def __init__(self, path: Path, name: str, options: Given, gzipped: bool) -> None:
        self.path, self.name, self.gzipped = path, name, gzipped
        with self._bytes() as file:
            head = file.read(_LONGEST_LINE)
        self.large = len(head) > SMALL
        self.encoding = codecs.lookup(options.get("encoding") or detect_encoding(head)).name
        text = head.decode(self.encoding, "replace")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:4096])) > 8 + len(text[:4096]) / 16:
            raise DataError(
                f"{name} is not text, a workbook or Parquet. Save it as CSV, or give --encoding."
            )
        lines = list(islice(self._lines(), HEADER_ROWS))
        self.delimiter = options.get("delimiter") or _delimiter(lines, options)
        self.ragged = self.delimiter not in (" ", "  ")
        between = _DELIMITERS.get(self.delimiter, repr(self.delimiter))
        notes = [f"Cells are separated by {between}."] if self.delimiter not in ("", ",") else []
        if self.encoding != "utf-8":
            hint = "" if "encoding" in options or "utf" in self.encoding else " (see --encoding)"
            notes.append(f"The text was read as {self.encoding}{hint}.")
        # Lives typed on one line are a column.
        self.one_line = False
        if len(filled(lines)) == 1:
            typed = [cells for _, cells in _split(lines, self.delimiter, name) if filled(cells)]
            if len(typed) == 1 and extent(typed[0]) > 2:
                self.one_line = all(map(is_number, filled(typed[0])))
        super().__init__(name, options, notes)

    def _bytes(self) -> Any:
        return gzip.open(self.path) if self.gzipped else self.path.open("rb")

    def _lines(self) -> Iterator[str]:
        errors = STRAY_BYTES if self.encoding == "utf-8" else "replace"
        with io.TextIOWrapper(self._bytes(), self.encoding, errors) as file:
            while line := file.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE:
                    raise DataError(
                        f"{self.name} has a line of more than {_LONGEST_LINE:,} characters, "
                        "which is the limit. Put each unit on a line of its own."
                    )
                yield line.lstrip("\ufeff\x1a")

    def rows(self) -> Iterator[Row]:
        rows = _split(self._lines(), self.delimiter, self.name)
        return ((n, [cell]) for n, cells in rows for cell in cells) if self.one_line else rows

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        usual = self.encoding == "utf-8" and self.delimiter in ("", *"\t;,|")
        regular = usual and not self.one_line
        quick = self._tally_in_duckdb(columns, verbatim) if self.large and regular else None
        if quick is None:
            self.scanned = None
        return quick or super().tally(columns)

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
        import duckdb

        if self.sieve.aside.keys() - {"units"}:
            return None
        skip = self.sieve.units_row or self.top
        if any(line.count('"') % 2 for line in islice(self._lines(), skip)):
            return None
        ending = self._ending()
        if ending is None:
            return None
        self.scanned = skip, self._scan(skip, ())
        # Numbers group sooner than text. Their spelling matters only beside a decimal comma.
        plain = self.delimiter == "," and self.options.get("decimal") != "comma" and not ending
        numeric = {i for i in columns if plain and i not in verbatim and _floats(self.values(i))}
        for doubles in [numeric, set()] if numeric else [set()]:
            try:
                tally = engine.group_by([f"c{i}" for i in columns], self._scan(skip, doubles))
            except duckdb.ConversionException:
                continue
            except (duckdb.Error, UnicodeError):
                return None
            if ending:
                counts = Counter(dict(zip(tally.keys(), map(int, tally.repeats), strict=True)))
                counts.subtract(tuple(cells[i] for i in columns) for cells in ending)
                if min(counts.values()) < 0:
                    return None
                tally = Tally.of(+counts, len(columns))
            return tally if _has_only_data(tally) else None
        return None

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
            data = {number for number, _ in self.sieve.sift(rows)}
        except DataError:
            return None
        self.sieve.aside["units"] = units
        width = len(self.header)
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
            f"buffer_size = {_BUFFER}, "
            "header = false, auto_detect = false, hive_partitioning = false)"
        )


def _floats(texts: Iterable[str]) -> bool:
    return all(re.fullmatch(r"[0-9]*\.?[0-9]*", text) for text in texts)


def _has_only_data(tally: Tally) -> bool:
    """Whether each row has a digit somewhere, as blank rows, comments and headers do not."""
    found: Any = False
    for texts in tally.columns:
        found |= texts.each([text[:1].isdigit() or is_value(text) for text in texts.distinct])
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


def _delimiter(lines: list[str], options: Given) -> str:
    """The delimiter under which the header best fits the data, and most cells are values."""
    if lines and (stated := re.fullmatch(r'"?sep=([^"\n])"?\n?', lines[0])):
        return stated[1]

    def merit(delimiter: str) -> tuple[int, ...]:
        rows = []
        with suppress(DataError):  # the last line may end inside a quoted cell
            for row in _split(lines, delimiter, ""):
                rows.append(row)
        data = [cells for _, cells in rows if any(map(is_value, cells))]
        if not data or (delimiter and all(len(cells) == 1 for cells in data)):
            return (0, not delimiter)
        header, width, known = outline(rows, options)
        names = extent(header[1]) if header else 0
        fits = names == width if delimiter.isspace() and delimiter != "\t" else names >= width
        clash = delimiter == "," and options.get("decimal") == "comma"
        values = sum(sum(map(is_value, cells)) for cells in data)
        return (1 + (2 * len(data) > len(filled(lines))), fits * (1 + known), not clash, values)

    text = "".join(lines)
    return max((delimiter for delimiter in _DELIMITERS if delimiter in text), key=merit)
