"""Finding the table among titles, units, comments and footnotes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from lifetick.data.cells.dates import is_date
from lifetick.data.cells.names import NAMES, is_known
from lifetick.data.cells.numbers import is_number
from lifetick.data.cells.status import all_statuses, is_status_word
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.codes import Code
from lifetick.data.formats.totals import summary_label
from lifetick.data.options import Given
from lifetick.errors import DataError, refusal

Row: TypeAlias = tuple[int, list[str]]  # its number in the file, and its cells

HEADER_ROWS = 200  # the header is sought among so many rows
ROWS_OF_DATA = 20  # are looked at too, below the lowest header that is sought
LOWEST_HEADER = 5_000  # and may be named among so many
_SUSPECT = re.compile(r"\s*(?:$|[#`]|[-=:]{3})")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)|```|[-=+:| ]{3,}$")
_SPOILED_VALUE = re.compile(r"#.+|-?inf.*|(?!.*(?:=|0/1|1/0))[^(\[]*\d.*", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[hsd]|min|hrs?|km|mi|units?|pcs", re.IGNORECASE)


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell is a number, perhaps with its unit, or a date."""
    if cell.isascii() and cell.isdigit():
        return True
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
    top = head[: HEADER_ROWS + ROWS_OF_DATA]
    widths = Counter(extent(cells) for _, cells in top if any(map(is_value, cells)))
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


def refuse_low_header(name: str, head: Sequence[Row]) -> None:
    """Refuse a table whose header seems to lie below the rows in which one is sought."""
    valued = (place for place, (_, cells) in enumerate(head) if any(map(is_value, cells)))
    number, cells = head[first - 1] if (first := next(valued, 0)) > HEADER_ROWS else (0, [])
    if any(map(is_known, cells)):
        raise refusal(
            Code.NO_HEADER,
            f"{name} seems to have its header in row {number}, but the limit is {HEADER_ROWS - 1} "
            "rows above a header. Give its row with --header-row.",
            remedies=[{"header_row": number}],
        )


def _header_candidates(
    head: Sequence[Row], width: int, known: Callable[[list[str]], int]
) -> Iterator[tuple[tuple[int, ...], Row]]:
    """The rows that could be the header, each after its merits."""
    below_data = below_names = False
    for number, cells in head:
        texts = filled(cells)
        wide = len(texts) > 1 or extent(cells) >= width
        comment = _is_comment(texts)
        if not any(map(is_value, texts)):
            possible = bool(known(cells) or (texts and wide and not (below_data or comment)))
            below_names |= bool(known(cells)) and len(texts) >= width and not comment
        elif is_value(texts[0]) and wide:
            return
        else:  # either names and then the periods of a triangle, or a detail such as "Rows, 50"
            names = known([text for text in texts if not is_status_word(text)])
            names += texts[0].strip().casefold() == "cohort"
            possible = bool(names) and extent(cells) > 2 and not (below_data or below_names)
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
        self.place = place
        self.header = header
        self.ragged = ragged
        self.aside: Counter[str] = Counter()
        self.remarks: set[str] = set()  # the words of comments and footnotes
        self.units_row = _units_row(head)

    def sift(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows of data, each as wide as the header."""
        self.aside.clear()
        width = len(self.header)
        first_name = self.header[0]
        footnotes: list[Row] = []  # lone texts, which are bad rows if more data follows
        for row in rows:
            number, cells = row
            plain = len(cells) == width and cells[0] != first_name and number != self.units_row
            if not (plain and (cells[0].isdigit() or self._is_ordinary(cells))):
                if kind := self._kind(number, cells):
                    self.aside[kind] += 1
                    if kind == "comment" and "1" in "".join(cells):
                        self.remarks.add(", ".join(cells))
                    continue
                if not self._fits(cells) and summary_label(cells[0]):
                    self.aside["totals"] += 1
                    continue
                if self._is_footnote(cells):
                    footnotes.append(row)
                    continue
                row = self._fitted(row)
            if footnotes and not summary_label(next(iter(filled(row[1])), "")):
                yield from map(self._fitted, footnotes)
                footnotes.clear()
            yield row
        self.aside += Counter({"footnote": len(footnotes)})
        self.remarks.update(", ".join(cells) for _, cells in footnotes)

    def is_plain(self, cells: list[str]) -> bool:
        """Whether a row is data wherever it stands."""
        if len(cells) == len(self.header) and cells[0].isdigit():
            return True
        return self._fits(cells) and not (self._kind(-1, cells) or self._is_footnote(cells))

    def padded(self, cells: list[str]) -> list[str]:
        return (cells + [""] * len(self.header))[: len(self.header)]

    @staticmethod
    def _is_ordinary(cells: list[str]) -> bool:
        return not _SUSPECT.match(cells[0]) and (len(cells) == 1 or any(cells[1:]))

    def _kind(self, number: int, cells: list[str]) -> str | None:
        texts = filled(cells)
        if not texts:
            return "blank"
        if number == self.units_row:
            return "units"
        if _is_comment(texts):
            return "comment"
        if list(map(tidy, texts)) == filled(self.header):
            return "repeated header"
        return None

    def _is_footnote(self, cells: list[str]) -> bool:
        lone = extent(cells) == 1 and len(self.header) > 1
        return lone and bool(re.search(r"[^\W\d].*[ :]\S|:", cells[0])) and not is_value(cells[0])

    def _fits(self, cells: list[str]) -> bool:
        return extent(cells) <= len(self.header) and (self.ragged or len(cells) >= len(self.header))

    def _fitted(self, row: Row) -> Row:
        number, cells = row
        width = len(self.header)
        if not self._fits(cells):
            raise DataError(
                f"{self.place}, row {number} has {extent(cells)} cells for {width} columns. Quote "
                "any cell that holds the delimiter, write NA in an empty one, or give --delimiter "
                "or --header-row."
            )
        return number, self.padded(cells)


def _units_row(head: Sequence[Row]) -> int | None:
    """The row under the header, if it holds only words such as "hours" and "(1 = failed)"."""
    number, texts = next(((n, filled(cells)) for n, cells in head if filled(cells)), (0, []))
    words = [text.strip() for text in texts if not is_missing(text)]
    if any(_SPOILED_VALUE.fullmatch(w) or (all_statuses([w]) and w != "s") for w in words):
        return None
    dashes = len(texts) > 1 and all(text.strip() == "-" for text in texts)
    units = dashes or len(words) > 1 or any(is_known(w) or _UNIT.fullmatch(w) for w in words)
    return number if units else None
