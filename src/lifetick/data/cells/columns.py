"""Checks on the user's columns. A refusal names the row and the value."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetick.data.codes import Code
from lifetick.errors import DataError
from lifetick.message import Remedy
from lifetick.numerics.floats import ArrayLike, FloatArray, Indices, Mask

LARGEST_AGE = 2.0**53 - 1  # whole numbers beyond this are not all floats
TOO_MANY = f"is above the largest count, {LARGEST_AGE:.0f}. Correct it."
NO_UNITS = "Every count is 0. Give at least one unit."


class RowError(DataError):
    """Rows that break one rule. `rows` count from 0; readers restate them as places in a file."""

    code = Code.BAD_CELL
    remedies: Sequence[Remedy] = ()  # where the fault may lie with the options, and not the cell

    def __init__(self, rows: Indices, column: str, value: str, problem: str) -> None:
        super().__init__(rows, column, value, problem)
        self.rows = rows
        self.column = column
        self.value = value
        self.problem = problem

    def __str__(self) -> str:
        row = self.rows[0]
        return f"Row {row + 1} (index {row}): {self.column} {self.value} {self.problem}"


def refuse(bad: Mask, name: str, column: FloatArray, problem: str) -> None:
    """Raise for the rows where `bad` holds, quoting the first."""
    if bad.any():
        rows = np.flatnonzero(bad)
        raise RowError(rows, name, f"{column[rows[0]]:.15g}", problem)


@contextmanager
def among(rows: Indices) -> Iterator[None]:
    """Trace a fault in some of a source's rows back to the source's own numbers."""
    try:
        yield
    except RowError as fault:
        fault.rows = np.unique(rows[fault.rows])
        raise


@contextmanager
def remedied(code: Code, remedies: Sequence[Remedy] = ()) -> Iterator[None]:
    """Give a fault in some rows its own code, and the options that might settle it."""
    try:
        yield
    except RowError as fault:
        fault.code = code
        fault.remedies = remedies
        raise


def as_column(values: Any, name: str, rows: int | None = None) -> NDArray[Any]:
    """`values` as one column of `rows` entries, of whatever type. One value serves every row."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    try:
        column = np.asarray(values)
    except ValueError:
        raise DataError(f"{name} is ragged. Give one number for each row.") from None
    if column.ndim == 0:
        return np.full(rows or 1, column)
    if column.ndim > 1:
        raise DataError(f"{name} has shape {column.shape}. Give one number for each row.")
    if column.size == 0:
        raise DataError(f"{name} is empty. Give at least one record.")
    if rows is not None and column.size != rows:
        raise DataError(f"{name} has {column.size} values for {rows} rows. Give one for each row.")
    return column


def as_numbers(values: ArrayLike, name: str, rows: int | None = None) -> FloatArray:
    """`values` as a column of floats, with NaN for None."""
    column = as_column(values, name, rows)
    if column.dtype.kind in "mMc":
        raise DataError(
            f"{name} holds {column.dtype} values such as {column[0]}. "
            "Convert them to plain numbers of cycles, days or months."
        )
    try:
        return column.astype(float)
    except (TypeError, ValueError, OverflowError):
        bad = np.flatnonzero([not _is_number(cell) for cell in column])
        value = repr(str(column[bad[0]]))
        raise RowError(bad, name, value, "is not a number. Correct it.") from None


def _is_number(cell: Any) -> bool:
    try:
        float(0 if cell is None else cell)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def as_ages(
    values: ArrayLike | None, name: str, rows: int | None, blank: float | None
) -> FloatArray:
    """A column of ages, with `blank` for those not given. With no `blank`, each is required."""
    ages = as_numbers(np.nan if values is None else values, name, rows)
    if blank is None:
        refuse(~np.isfinite(ages), name, ages, "is not an age. Give one, or leave the row out.")
    else:
        ages[np.isnan(ages)] = blank
    given = ages != blank
    refuse(given & (ages < 0), name, ages, "is negative. Ages start at 0: correct the row.")
    too_large = f"is above the largest age, {LARGEST_AGE:.0f}. Count in a larger unit."
    refuse(given & (ages > LARGEST_AGE), name, ages, too_large)
    return ages


def as_failed(values: ArrayLike, rows: int) -> Mask:
    event = as_numbers(values, "event", rows)
    problem = "is not a status. Use 1 for a failure and 0 for a unit still working."
    refuse((event != 0) & (event != 1), "event", event, problem)
    failed: Mask = event == 1
    return failed


def as_counts(values: ArrayLike | None, rows: int) -> FloatArray:
    count = as_numbers(1 if values is None else values, "count", rows)
    refuse((count > LARGEST_AGE) & (count < np.inf), "count", count, TOO_MANY)
    whole = (count >= 0) & (count <= LARGEST_AGE) & (count == np.floor(count))
    refuse(~whole, "count", count, "is not a number of units. Use a whole number, 0 or more.")
    if not count.any():
        raise DataError(NO_UNITS)
    return count
