"""Writing files: whole or not at all, and with users' text kept as text."""

import csv
import io
import math
import os
from pathlib import Path
from typing import Any

from lifetick.display.files import write_file as write_file
from lifetick.errors import LifetickError


def protect_input(file: str, *outputs: Path | None) -> None:
    for output in outputs:
        if output and output.exists() and os.path.exists(file) and output.samefile(file):
            raise LifetickError(f"{str(output)!r} is the data file. Write to another path.")


def csv_text(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    writer.writerows([_inert(cell) for cell in row.values()] for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return "" if isinstance(cell, float) and math.isnan(cell) else cell
