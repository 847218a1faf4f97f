"""CSV in which users' text stays text."""

import csv
import io
import math
from typing import Any


def csv_text(rows: list[dict[str, Any]]) -> str:
    """Write rows that share their keys, under a header."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, rows[0]))
    writer.writerows([_inert(cell) for cell in row.values()] for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return "" if isinstance(cell, float) and math.isnan(cell) else cell
