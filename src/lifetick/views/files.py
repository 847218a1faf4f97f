"""Writing files: whole or not at all, and with users' text kept as text."""

import csv
import io
import math
import os
import secrets
import sys
from pathlib import Path
from typing import Any

from lifetick.errors import LifetickError


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` in one step, so that a failed write leaves an earlier file whole."""
    target = Path(os.path.realpath(path))
    data = content.encode(errors="replace") if isinstance(content, str) else content
    draft = target.parent / f".lifetick-{secrets.token_hex(6)}"
    try:
        if _is_standard_output(path):  # what was printed comes first, even in a file
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
            return
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must stay one
            Path(path).write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise LifetickError(
            f"Cannot write {os.fspath(path)!r}: {error.strerror}. Choose another path."
        ) from None


def _is_standard_output(path: str | os.PathLike[str]) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError, AttributeError):  # no such file yet, or output is being captured
        return False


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
