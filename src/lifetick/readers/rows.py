"""Finding the table among titles, units, comments, totals and footnotes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from lifetick.data.options import Given
from lifetick.data.status import all_statuses, is_status_word
from lifetick.data.words import is_missing, tidy
from lifetick.errors import DataError
from lifetick.readers.dates import is_date
from lifetick.readers.names import NAMES, is_known
from lifetick.readers.numbers import is_number

Row: TypeAlias = tuple[int, list[str]]  # its number in the file, and its cells

HEADER_ROWS = 200  # the header is sought among so many rows
_SUMS = r"totals?|totale|sum|summe|gesamt|average|mean"
_TOTAL = re.compile(rf"(?:{_SUMS}|total [a-z ]*|(?:.* |sub-?)totals?):?", re.IGNORECASE)
_SUSPECT = re.compile(rf"{_SUMS}|^\s*(?:$|[#`]|[-=:]{{3}})", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)|```|[-=+:| ]{3,}$")
_SPOILED_VALUE = re.compile(r"#.+|-?inf.*|(?!.*(?:=|0/1|1/0))[^(\[]*\d.*", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[hsd]|min|hrs?|km|mi|units?|pcs", re.IGNORECASE)


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell is a number, perhaps with its unit, or a date."""
    return is_number(re.sub(r"(?<=\d) ?(%|[a-zA-Z]{1,6})$", "", cell.strip())) or is_date(cell)


def filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def extent(cells: Sequence[str]) -> int:
    """The number of cells, up to the last that is filled."""
    return next((i for i in range(len(cells), 0, -1) if cells[i - 1].strip()), 0)


class Outline(NamedTuple):
    header: Row | None
    width: int  # that of most rows of data
    known: int  # how many of the header's names mean something


def outline(head: Sequence[Row], options: Given) -> Outline:
    """Find the header: the row above the data with the most usual names."""
    widths = Counter(extent(cells) for _, cells in head[:HEADER_ROWS] if any(map(is_value, cells)))
    width = max(widths, key=lambda size: (widths[size], size), default=0)
    wanted = {tidy(str(options[role])).casefold() for role in (*NAMES, "by") if role in options}

    def known(cells: list[str]) -> int:
        names = (cell for cell in filled(cells) if not is_value(cell))
        return sum(2 * (tidy(name).casefold() in wanted) + is_known(name) for name in names)

    if "header_row" in options:
        header = next((row for row in head if row[0] == options["header_row"]), None)
        return Outline(header, width, known(header[1]) if header else 0)
    best = max(_header_candidates(head[:HEADER_ROWS], width, known), default=None)
    return Outline(best[1], width, known(best[1][1])) if best else Outline(None, width, 0)


def _header_candidates(
    head: Sequence[Row], width: int, known: Callable[[list[str]], int]
) -> Iterator[tuple[tuple[int, ...], Row]]:
    """The rows that could be the header, each after its merits."""
    below_data = False
    for number, cells in head:
        texts = filled(cells)
        wide, comment = len(texts) > 1 or extent(cells) >= width, _is_comment(texts)
        if not any(map(is_value, texts)):
            possible = bool(known(cells) or (texts and wide and not (below_data or comment)))
        elif is_value(texts[0]) and wide:
            return
        else:  # either names and then the periods of a triangle, or a detail such as "Rows, 50"
            names = known([text for text in texts if not is_status_word(text)])
            possible = bool(names) and extent(cells) > 2 and not below_data
            below_data |= not possible and extent(cells) >= width > 2
        if possible:
            if comment and cells[0] == "#" and extent(cells) == width + 1:
                cells = cells[1:]
            merits = (wide, known(cells) > 0, not comment, known(cells), len(texts), -number)
            yield merits, (number, cells)


def _is_comment(texts: Sequence[str]) -> bool:
    return bool(texts and _COMMENT.match(texts[0].strip())) and not any(map(is_value, texts))


class Sieve:
    """Passes the rows of data below a header, and counts the others by kind."""

    def __init__(self, place: str, header: list[str], head: Sequence[Row], ragged: bool) -> None:
        self.place, self.header, self.ragged = place, header, ragged
        self.aside: Counter[str] = Counter()
        # Subtotals recur, but not one after another. Such a "Total" is a label, as is "average".
        firsts = [texts[0] for _, cells in head if (texts := filled(cells))]
        self.labels = {one for one, other in pairwise(firsts) if one == other}
        self.labels |= {t for t, n in Counter(firsts).items() if n > 1 and "total" not in t.lower()}
        self.units_row = _units_row(head)
        self.sums_row = _sums_row(head)

    def sift(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows of data, each as wide as the header."""
        self.aside.clear()
        width, first_name = len(self.header), self.header[0]
        special = {self.units_row, self.sums_row}
        footnotes: list[Row] = []  # lone texts, which are bad rows if more data follows
        for row in rows:
            number, cells = row
            plain = len(cells) == width and cells[0] != first_name and number not in special
            if not (plain and (cells[0].isdigit() or self._is_ordinary(cells))):
                if kind := self._kind(number, cells):
                    self.aside[kind] += 1
                    continue
                if self._is_footnote(cells):
                    footnotes.append(row)
                    continue
                row = self._fitted(row)
            if footnotes:
                yield from map(self._fitted, footnotes)
                footnotes.clear()
            yield row
        self.aside += Counter({"footnote": len(footnotes)})

    @staticmethod
    def _is_ordinary(cells: list[str]) -> bool:
        return not _SUSPECT.search(cells[0]) and (len(cells) == 1 or any(cells[1:]))

    def _kind(self, number: int, cells: list[str]) -> str | None:
        texts = filled(cells)
        if not texts:
            return "blank"
        if number == self.units_row:
            return "units"
        labelled_total = _TOTAL.fullmatch(tidy(texts[0])) and texts[0] not in self.labels
        if number == self.sums_row or labelled_total:
            return "totals"
        if _is_comment(texts):
            return "comment"
        if list(map(tidy, texts)) == filled(self.header):
            return "repeated header"
        return None

    def _is_footnote(self, cells: list[str]) -> bool:
        lone = extent(cells) == 1 and len(self.header) > 1
        return lone and bool(re.search(r"[^\W\d].*[ :]\S|:", cells[0])) and not is_value(cells[0])

    def _fitted(self, row: Row) -> Row:
        number, cells = row
        width = len(self.header)
        if extent(cells) > width or (len(cells) < width and not self.ragged):
            raise DataError(
                f"{self.place}, row {number} has {extent(cells)} cells for {width} columns. Quote "
                "any cell that holds the delimiter, write NA in an empty one, or give --delimiter "
                "or --header-row."
            )
        return number, (cells + [""] * width)[:width]


def _units_row(head: Sequence[Row]) -> int | None:
    """The row under the header, if it holds only words such as "hours" and "(1 = failed)"."""
    number, texts = next(((n, filled(cells)) for n, cells in head if filled(cells)), (0, []))
    words = [text.strip() for text in texts if not is_missing(text)]
    if any(_SPOILED_VALUE.fullmatch(w) or (all_statuses([w]) and w != "s") for w in words):
        return None
    dashes = len(texts) > 1 and all(text.strip() == "-" for text in texts)
    units = dashes or len(words) > 1 or any(is_known(w) or _UNIT.fullmatch(w) for w in words)
    return number if units else None


def _sums_row(head: Sequence[Row]) -> int | None:
    """The last row, if it has no label and each cell that it fills is the sum of its column."""
    rows = [row for row in head if filled(row[1])]
    labelled = [bool(cells[0].strip()) for _, cells in rows]
    if len(rows) < 3 or labelled[-1] or not all(labelled[:-1]):
        return None
    number, last = rows.pop()
    for column, cell in enumerate(last):
        above = (cells[column].strip() for _, cells in rows if column < len(cells))
        total = sum(float(text) for text in above if text.isdecimal())
        if cell.strip() and not (cell.strip().isdecimal() and float(cell) == total > 1):
            return None
    return number
