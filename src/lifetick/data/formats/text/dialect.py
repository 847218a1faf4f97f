"""How the lines of a text file divide into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise

from lifetick.data.formats.rows import Row, extent, filled, is_value, outline
from lifetick.data.options import Given
from lifetick.errors import DataError

_JUDGED = 100  # cells of a row that show its delimiter

# In the order of preference. "" is a single column, and "  " columns lined up with spaces.
DELIMITERS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "": "",
    "  ": "spaces",
    " ": "spaces",
}


def split(lines: Iterable[str], delimiter: str, name: str) -> Iterator[Row]:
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


def has_row_names(lines: list[str], delimiter: str) -> bool:
    """Whether each row starts with a name that has no heading, as R and pandas print them."""
    header, *rows = [cells for _, cells in leading_rows(lines, delimiter)] or [[]]
    rows = [cells for cells in rows if cells and filled(cells)]
    if len(header) < 2 or any(map(is_value, header)) or {*map(len, rows)} != {len(header) + 1}:
        return False
    firsts = [cells[0] for cells in rows]
    quoted = all(line.startswith('"') for line in filled(lines))
    rising = all(map(str.isdecimal, firsts)) and all(int(a) < int(b) for a, b in pairwise(firsts))
    printed = rising and delimiter != "," and int(firsts[0]) == 0
    return (quoted or printed) and len(set(firsts)) == len(firsts) and any(r[-1] for r in rows)


def leading_rows(lines: list[str], delimiter: str) -> list[Row]:
    """The rows, as far as they can be split."""
    rows = []
    with suppress(DataError):  # the last line may end inside a quoted cell
        for row in split(lines, delimiter, ""):
            rows.append(row)
    return rows


def find_delimiter(lines: list[str], above: int, options: Given) -> str:
    """The delimiter under which the header best fits the data, and most cells are values."""
    if lines and (stated := re.fullmatch(r'"?sep=([^"\n])"?\n?', lines[0])):
        return stated[1]
    lines = lines[above:]

    def merit(delimiter: str) -> tuple[int, ...]:
        rows = [(above + n, cells[:_JUDGED]) for n, cells in leading_rows(lines, delimiter)]
        data = [cells for _, cells in rows if any(map(is_value, cells))]
        if not data or (delimiter and all(len(cells) == 1 for cells in data)):
            return (0, not delimiter)
        header, width, known = outline(rows, options)
        names = extent(header[1]) + has_row_names(lines, delimiter) if header else 0
        fits = names == width if delimiter.isspace() and delimiter != "\t" else names >= width
        if delimiter == "\t":  # tabs that only line the columns up give some rows too many cells
            fits = fits and all(extent(cells) <= names for cells in data)
        clash = delimiter == "," and options.get("decimal") == "comma"
        values = sum(sum(map(is_value, cells)) for cells in data)
        return (1 + (2 * len(data) > len(filled(lines))), fits * (1 + known), not clash, values)

    text = "".join(lines).replace("\t\t", "\t ")
    return max((delimiter for delimiter in DELIMITERS if delimiter in text), key=merit)
