"""A covariate's column, as numbers or as texts, and the cells in it that give no value."""

from contextlib import suppress
from typing import TypeAlias

import numpy as np

from lifetick.data.cells.columns import refuse
from lifetick.data.cells.dates import DAYS_IN, Days
from lifetick.data.cells.texts import StoredNumbers, Texts
from lifetick.data.cells.words import is_missing, tidy, vocabulary
from lifetick.numerics.floats import FloatArray, Indices, Mask

Column: TypeAlias = FloatArray | Texts

NO_VALUE = "gives no value. Fill it in, or leave out such rows with --missing drop."
NOT_PLAIN = "is not a plain number. Correct it, or make the column a category with C()."
_TRUTHS = dict.fromkeys(vocabulary("true, t, yes, y"), 1.0)
_TRUTHS |= dict.fromkeys(vocabulary("false, f, no, n"), 0.0)
_EPOCH = 1970  # the year from which NumPy counts days


def as_texts(column: Column) -> Texts:
    return column if isinstance(column, Texts) else StoredNumbers(column + 0.0)  # -0.0 is 0


def selected(column: Column, rows: Indices) -> Column:
    return column.select(rows) if isinstance(column, Texts) else column[rows]


def refuse_texts(bad: list[bool], name: str, texts: Texts, problem: str) -> None:
    """Raise for the rows that hold any of the distinct texts that are `bad`."""
    if any(bad):
        texts.refuse(texts.each(bad), name, problem)


def refuse_slips(name: str, texts: Texts) -> None:
    """A slip in a column of numbers must not make a category of it."""
    words = [np.isnan(number_in(text)) and not is_missing(text) for text in texts.distinct]
    if 2 * sum(words) < len(words) - sum(map(is_missing, texts.distinct)):
        refuse_texts(words, name, texts, NOT_PLAIN)


def number_in(text: str) -> float:
    """The number that a text spells, or NaN."""
    with suppress(ValueError):
        return np.nan if "_" in text else float(text)
    return np.nan


def truth_in(text: str) -> float:
    """1 for any spelling of true, 0 for any of false, and otherwise NaN."""
    number = number_in(text)
    return number if number in (0, 1) else _TRUTHS.get(tidy(text).casefold(), np.nan)


def as_numbers(name: str, column: Column, truths: bool = False) -> FloatArray:
    """A column that must be numbers. With `truths`, true is 1 and false is 0."""
    if isinstance(column, Texts):
        numbers = np.array(list(map(number_in, column.distinct)))
        if truths:
            numbers = np.fmax(numbers, list(map(truth_in, column.distinct)))
        refuse_texts(list(map(is_missing, column.distinct)), name, column, NO_VALUE)
        refuse_texts(np.isnan(numbers).tolist(), name, column, "is not a number. Correct it.")
        column = column.each(numbers)
    if not -1e100 < column.min() <= column.max() < 1e100:
        refuse(np.isnan(column), name, column, NO_VALUE)
        refuse(np.abs(column) >= 1e100, name, column, "is too large. Correct it, or rescale.")
    return column


def lacks_value(text: str, labelled: bool) -> bool:
    """Whether a cell is empty or says so. In a column that was `labelled` by C(), NA is a level.

    "None" is as often an answer as the lack of one.
    """
    label = tidy(text)
    return not label or (not labelled and is_missing(label) and label.casefold() != "none")


def rows_lacking(column: Column, labelled: bool) -> Mask:
    """The rows in which a column gives no value."""
    if isinstance(column, Texts):
        return column.each([lacks_value(text, labelled) for text in column.distinct])
    return np.isnan(column)


def filled_in(column: Column, rows: Mask, value: str | float) -> Column:
    """The column with one value in these rows."""
    if not isinstance(column, Texts):
        return np.where(rows, float(value), column)
    codes = np.where(rows, len(column.distinct), column.codes)
    return Texts([*column.distinct, str(value)], codes).select(np.arange(rows.size))


def in_years(days: Days) -> FloatArray:
    """Dates as years with a fraction, such as 2024.5; NaN where there is none."""
    years: FloatArray = _EPOCH + days.astype(float) / DAYS_IN["years"]
    return np.where(np.isnat(days), np.nan, years)


def date_text(years: float) -> str:
    """The date that `in_years` made this number of."""
    return str(np.datetime64(round((years - _EPOCH) * DAYS_IN["years"]), "D"))
