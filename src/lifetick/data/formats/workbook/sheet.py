"""Workbooks: xlsx, xls and ods."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lifetick.data.cells.names import is_known
from lifetick.data.cells.numbers import Exact
from lifetick.data.cells.words import tidy
from lifetick.data.codes import Code
from lifetick.data.formats.row_table import RowTable
from lifetick.data.formats.rows import Row
from lifetick.data.formats.workbook.sheet_faults import sheet_faults
from lifetick.data.options import Given
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, LifetickError, refusal
from lifetick.message import note

LARGEST_UNPACKED = 1 << 30
MOST_CELLS = 50_000_000  # a sheet is held as one block, from A1 to its last cell


class Sheet(RowTable):
    def __init__(self, name: str, title: str, grid: list[list[Any]], options: Given) -> None:
        self.title = title
        self.grid = grid
        super().__init__(f"{name}, sheet {quoted(title)}", options, [])

    def settled(self) -> dict[str, Any]:
        return super().settled() | {"sheet": self.title}

    def rows(self) -> Iterator[Row]:
        return enumerate((list(map(_text, cells)) for cells in self.grid), 1)


def open_sheet(path: Path, name: str, options: Given) -> Sheet:
    """The sheet that the user chose, or else the only one that holds a table of lives."""
    with _opened(path, name) as book:
        titles = book.sheet_names
        if "sheet" in options:
            title = _chosen(titles, str(options["sheet"]), name)
            return Sheet(name, title, _grid(book, path, title), options)
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        titles = [each.name for each in book.sheets_metadata if (each.typ, each.visible) == shown]
        grids = {title: grid for title in titles if (grid := _grid(book, path, title))}
    if not grids:
        raise DataError(f"{name} has no rows of data. Give a file with at least one life.")
    if len(grids) == 1:
        return Sheet(name, *grids.popitem(), options)
    sheets = []
    for title, grid in grids.items():
        with suppress(DataError):  # such as a sheet of remarks
            sheets.append(Sheet(name, title, grid, options))
    sheets = [sheet for sheet in sheets if any(map(is_known, sheet.header))]
    if len(sheets) != 1:
        text = f"{name} has sheets {listed(grids)}. Choose one with --sheet."
        raise refusal(Code.SHEET, text, remedies=[{"sheet": title} for title in grids])
    others = listed(title for title in grids if title != sheets[0].title)
    text = f"Other sheets have no usual column names and were not read: {others}."
    sheets[0].messages.append(note(Code.SHEET, text))
    return sheets[0]


@contextmanager
def _opened(path: Path, name: str) -> Iterator[Any]:
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                unpacked = sum(part.file_size for part in archive.infolist())
            if unpacked > LARGEST_UNPACKED:
                raise DataError(
                    f"{name} unpacks to {unpacked >> 20:,} MiB, and the limit is "
                    f"{LARGEST_UNPACKED >> 20:,} MiB. Save the sheet as CSV."
                )
        with path.open("rb") as file:  # by content, since exports often have the wrong suffix
            yield CalamineWorkbook.from_filelike(file)
    except (LifetickError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust is not an Exception
        raise DataError(
            f"{name} cannot be opened as a workbook ({error}). "
            "Remove any password and save it again, or save the sheet as CSV."
        ) from None


def _chosen(titles: list[str], wanted: str, name: str) -> str:
    numbered = {str(number): title for number, title in enumerate(titles, 1)}
    named = {tidy(title).casefold(): title for title in titles}
    found = (numbered | named).get(tidy(wanted).casefold())
    if found is None:
        raise DataError(
            f"{name} has no sheet {quoted(wanted)}. Give --sheet one of {listed(titles)}."
        )
    return found


def _grid(book: Any, path: Path, title: str) -> list[list[Any]]:
    faults, height, width = sheet_faults(path, title, book.sheet_names.index(title), MOST_CELLS)
    if height * width > MOST_CELLS:
        raise DataError(
            f"Sheet {quoted(title)} spans {height:,} rows and {width:,} columns, and the "
            f"limit is {MOST_CELLS:,} cells. Delete any stray cells far from the table, or save "
            "it as CSV."
        )
    sheet = book.get_sheet_by_name(title)
    grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    # The library gives errors and uncalculated formulas as blanks, which can mean "still working".
    for (row, column), fault in faults.items():
        grid += [[] for _ in range(row - len(grid))]
        grid[row - 1] += [""] * (column - len(grid[row - 1]))
        grid[row - 1][column - 1] = fault
    # A cell merged downward belongs to each row of figures beside it.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in grid[top + 1 : bottom + 1]:
            if column < len(cells) and any(not isinstance(cell, str) for cell in cells):
                cells[column] = grid[top][column]
    return grid


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return Exact.of(float(f"{cell:.15g}"))  # as shown: a sum that displays as 3 is whole
    return cell.isoformat(" ", "seconds") if isinstance(cell, datetime) else str(cell)
