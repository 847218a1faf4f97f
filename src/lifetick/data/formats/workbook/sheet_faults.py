"""What a sheet's file shows and the workbook library hides: errors, and how far the cells reach."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from lifetick.data.formats.workbook.xls_errors import xls_errors

Faults: TypeAlias = dict[tuple[int, int], str]  # by row and column, counted from 1

_UNCALCULATED = "=(a formula that was never calculated)"


def sheet_faults(path: Path, title: str, place: int, most_cells: int) -> tuple[Faults, int, int]:
    """The cells that have no value but are not empty; and bounds on the rows and the columns.

    `place` is that of the sheet among the workbook's, from 0.
    """
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"  # an xls file may hold a zipped theme further on
    if not zipped:
        return dict(xls_errors(path.read_bytes(), place)), 0, 0
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return dict(_ods_errors(archive.read("content.xml"), title)), 0, 0
        return _xlsx_faults(_xlsx_sheet(archive, title), most_cells)
    return {}, 0, 0


def _xlsx_sheet(archive: zipfile.ZipFile, title: str) -> bytes:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if sheet.get("name") == title:
            return archive.read("xl/" + targets[_attribute(sheet, "id")].removeprefix("/xl/"))
    return b""


def _xlsx_faults(xml: bytes, most_cells: int) -> tuple[Faults, int, int]:
    # Parsing is slow, and most sheets have no formula, no error and no cell far away.
    columns = set(re.findall(rb"""r=["']([A-Z]+)[0-9]""", xml))
    width = max((_column_number(letters.decode()) for letters in columns), default=0)
    height = max(map(int, re.findall(rb"""r=["']([0-9]+)["']""", xml)), default=0)
    if width * height <= most_cells and not re.search(rb"""[<:]f[\s>/]|["']e["']""", xml):
        return {}, height, width
    faults = {}
    height = 0
    width = 0
    for row, column, cell in _xlsx_cells(xml):
        parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
        if cell.get("t") == "e":
            faults[row, column] = parts.get("v") or "#N/A"
        elif "f" in parts and not parts.get("v") and cell.get("t") not in ("str", "inlineStr"):
            faults[row, column] = _UNCALCULATED
        if parts:  # a cell with only a format takes no room
            height, width = max(height, row), max(width, column)
    return faults, height, width


def _xlsx_cells(xml: bytes) -> Iterator[tuple[int, int, Element]]:
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            row = int(element.get("r", row + 1))
            column = 0
            for cell in element:
                column = _column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
                yield row, column, cell
            element.clear()


def _ods_errors(xml: bytes, title: str) -> Iterator[tuple[tuple[int, int], str]]:
    if b"formula=" not in xml and b'"error"' not in xml:
        return
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    for table in (table for table in tables if _attribute(table, "name") == title):
        row = 1
        for cells in table.iterfind(".//{*}table-row"):
            column = 1
            for cell in cells:
                shown = "".join(cell.itertext()).strip()
                failed = _attribute(cell, "formula") and shown.startswith(("#", "Err:"))
                if failed or "error" in (v for k, v in cell.items() if k.endswith("}value-type")):
                    yield (row, column), shown or "#N/A"
                column += int(_attribute(cell, "number-columns-repeated") or 1)
            row += int(_attribute(cells, "number-rows-repeated") or 1)


def _attribute(element: Element, name: str) -> str:
    """An element's attribute, by its name in any namespace."""
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
