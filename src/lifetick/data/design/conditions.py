"""One condition, given as a value for each column, in the terms of a design."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.cells.columns import RowError
from lifetick.data.cells.dates import is_date, parse_dates
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.design.columns import Column, date_text, in_years
from lifetick.data.design.matrix import Design
from lifetick.display.text import listed
from lifetick.errors import DataError
from lifetick.numerics.floats import FloatArray


class Coded(NamedTuple):
    """A condition as `columns` of one row, as its column of the design matrix, and its stratum.

    `values` are as the user gave them, with numbers as floats.
    """

    values: dict[str, Any]
    columns: dict[str, Column]
    terms: FloatArray
    stratum: int


def coded(design: Design, condition: Mapping[str, Any]) -> Coded:
    """Check and code a condition."""
    names = design.formula.columns
    if stray := [name for name in condition if name not in names]:
        raise DataError(f"The formula has no column {listed(stray)}. It has {listed(names)}.")
    if absent := [name for name in names if name not in condition]:
        raise DataError(f"The condition has no value for {listed(absent)}. Give one for each.")
    columns = {name: _cell(design, name, value) for name, value in condition.items()}
    strata = design.formula.strata
    try:
        terms = design.matrix(columns)[:, 0]
        stratum = 0 if strata is None else int(design.codes(strata, columns[strata])[0])
    except RowError as fault:
        raise DataError(f"{fault.column}={fault.value} {fault.problem}") from None
    values = dict(condition)
    for name in design.ranges:
        number = float(design.numbers(name, columns[name])[0])
        values[name] = date_text(number) if name in design.dates else number
    return Coded(values, columns, terms, stratum)


def _cell(design: Design, name: str, value: Any) -> Column:
    if np.ndim(value):
        raise DataError(f"{name}={value!r:.40} is not one value. For many units, use predict.")
    label = name in design.levels
    text = "" if value is None else str(value)
    # A level may be called NA or None, but a number may not.
    if not tidy(text) or (not label and is_missing(text)):
        raise DataError(f"{name}={value!r:.40} gives no value. Give one.")
    if name in design.dates:
        if not is_date(text):
            raise DataError(f"{name}={value!r:.40} is not a date. Write it as 2025-12-31.")
        return in_years(parse_dates([text], None).days)
    if isinstance(value, Real) and not label:
        return np.array([float(value)])
    return Texts.of([text])
