"""From columns of covariates to the design matrix, alike for a fit and for its predictions."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import islice, product
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.data.cells.columns import refuse
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, natural_order, number_text, tidy
from lifetick.data.design.formula import MOST_COEFFICIENTS, Factor, Formula, Term
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, SpecError
from lifetick.numerics.floats import FloatArray, Indices, Mask

Column: TypeAlias = FloatArray | Texts

MOST_LEVELS = 100
BOLTZMANN = 8.617333262e-5  # in eV per kelvin
ZERO_CELSIUS = 273.15  # in kelvin
NO_VALUE = "gives no value. Fill it in, or remove the row."
NOT_PLAIN = "is not a plain number. Correct it, or make the column a category with C()."


class Coefficient(NamedTuple):
    """A term, with a level for each of its factors that is a category and None for the others."""

    term: Term
    levels: tuple[str | None, ...]

    @property
    def name(self) -> str:
        parts = zip(self.term, self.levels, strict=True)
        return ":".join(str(f) if level is None else f"{f}[{level}]" for f, level in parts)


@dataclass(frozen=True)
class Design:
    """A formula, and what the data had: categories' `levels`, reference first, and `ranges`."""

    formula: Formula
    levels: dict[str, list[str]]
    ranges: dict[str, tuple[float, float]]

    @cached_property
    def coefficients(self) -> list[Coefficient]:
        every = (one for term in self.formula.terms for one in self._coefficients(term))
        found = list(islice(every, MOST_COEFFICIENTS + 1))
        if len(found) > MOST_COEFFICIENTS:
            raise SpecError(
                f"The formula needs more than {MOST_COEFFICIENTS} coefficients, which is the "
                f"limit. Merge rare levels of {listed(self.levels)}, or leave out interactions."
            )
        return found

    @property
    def names(self) -> list[str]:
        return [coefficient.name for coefficient in self.coefficients]

    def _coefficients(self, term: Term) -> Iterator[Coefficient]:
        """A category loses its reference level where the rest of the term is in the formula."""
        present = {frozenset(), *map(frozenset, self.formula.terms)}
        covered = [frozenset(term) - {factor} in present for factor in term]
        choices: list[list[str] | list[None]] = [
            self.levels[factor.column][skip:] if factor.column in self.levels else [None]
            for factor, skip in zip(term, covered, strict=True)
        ]
        # If every cell of a table had a coefficient, none would be left for the baseline.
        whole_table = not any(covered) and [None] not in choices
        cells = islice(product(*choices), whole_table, None)
        return (Coefficient(term, levels) for levels in cells)

    def matrix(self, columns: Mapping[str, Column]) -> FloatArray:
        """A row for each coefficient and a column for each record."""
        values = {f: self._values(f, columns[f.column]) for f in self.formula.factors}
        matrix = np.empty((len(self.coefficients), len(next(iter(values.values())))))
        for row, (term, levels) in zip(matrix, self.coefficients, strict=True):
            parts = [
                values[f] if level is None else values[f] == self.levels[f.column].index(level)
                for f, level in zip(term, levels, strict=True)
            ]
            row[:] = reduce(np.multiply, parts)
        return matrix

    def outside(self, columns: Mapping[str, Column]) -> dict[str, Mask]:
        """For each column of numbers, where it is beyond the range that the data had."""
        numbers = {name: _numbers(name, columns[name]) for name in self.ranges}
        return {
            name: (numbers[name] < low) | (numbers[name] > high)
            for name, (low, high) in self.ranges.items()
        }

    def _values(self, factor: Factor, column: Column) -> FloatArray | Indices:
        name = factor.column
        if name in self.levels:
            return _codes(name, as_texts(column), self.levels[name])
        numbers = _numbers(name, column)
        if factor.function == "log":
            problem = "has no logarithm. Give a value above 0, or use the column without log."
            refuse(numbers <= 0, name, numbers, problem)
        if factor.function == "arrhenius":
            problem = "is not above absolute zero. Give temperatures in degrees Celsius."
            refuse(numbers <= -ZERO_CELSIUS, name, numbers, problem)
        return transformed(factor, numbers)


def transformed(factor: Factor, numbers: FloatArray) -> FloatArray:
    if factor.function == "arrhenius":
        return 1 / (BOLTZMANN * (numbers + ZERO_CELSIUS))
    return np.log(numbers) if factor.function == "log" else numbers


def design_of(formula: Formula, columns: Mapping[str, Column], units: float) -> Design:
    """Learn the levels and ranges of the columns that describe so many units."""
    levels = {}
    ranges = {}
    numeric = {factor.column for factor in formula.factors if factor.function}
    if both := sorted(numeric & formula.categories.keys()):
        raise SpecError(f"The formula takes {listed(both)} as a category and a number. Choose one.")
    for name in formula.columns:
        column = columns[name]
        if name in formula.categories or (isinstance(column, Texts) and name not in numeric):
            levels[name] = _levels(name, as_texts(column), formula, units)
            only = quoted(levels[name][0]) if len(levels[name]) == 1 else None
        else:
            numbers = _numbers(name, column)
            low, high = ranges[name] = float(numbers.min()), float(numbers.max())
            only = f"{low:.15g}" if low == high else None
        if only:
            raise DataError(
                f"Column {quoted(name)} is {only} in every row, so its effect cannot be seen. "
                "Leave it out of the formula."
            )
    return Design(formula, levels, ranges)


def as_texts(column: Column) -> Texts:
    if isinstance(column, Texts):
        return column
    distinct, codes = np.unique(column, return_inverse=True)
    return Texts(["" if np.isnan(x) else _spelled(x) for x in distinct.tolist()], codes)


def selected(column: Column, rows: Indices) -> Column:
    return column.select(rows) if isinstance(column, Texts) else column[rows]


def refuse_texts(bad: list[bool], name: str, texts: Texts, problem: str) -> None:
    """Raise for the rows that hold any of the distinct texts that are `bad`."""
    if any(bad):
        texts.refuse(texts.each(bad), name, problem)


def refuse_slips(name: str, texts: Texts) -> None:
    """A slip in a column of numbers must not make a category of it."""
    words = [np.isnan(_number(text)) and not is_missing(text) for text in texts.distinct]
    if 2 * sum(words) < len(words) - sum(map(is_missing, texts.distinct)):
        refuse_texts(words, name, texts, NOT_PLAIN)


def _spelled(number: float) -> str:
    return number_text(number + 0.0)  # -0.0 is 0


def _number(text: str) -> float:
    with suppress(ValueError):
        return np.nan if "_" in text else float(text)
    return np.nan


def _numbers(name: str, column: Column) -> FloatArray:
    if isinstance(column, Texts):
        numbers = np.array(list(map(_number, column.distinct)))
        refuse_texts(list(map(is_missing, column.distinct)), name, column, NO_VALUE)
        refuse_texts(np.isnan(numbers).tolist(), name, column, "is not a number. Correct it.")
        column = column.each(numbers)
    if not -1e100 < column.min() <= column.max() < 1e100:
        refuse(np.isnan(column), name, column, NO_VALUE)
        refuse(np.abs(column) >= 1e100, name, column, "is too large. Correct it, or rescale.")
    return column


def _levels(name: str, texts: Texts, formula: Formula, units: float) -> list[str]:
    labels = list(map(tidy, texts.distinct))
    refuse_texts([not label for label in labels], name, texts, NO_VALUE)
    if name not in formula.categories:  # "None" is as often an answer as the lack of one
        absent = [is_missing(label) and label.casefold() != "none" for label in labels]
        refuse_texts(absent, name, texts, f"{NO_VALUE} If it is a level, write C({name}).")
    if all(np.isfinite(_number(label)) for label in labels):
        levels = list(map(_spelled, sorted(set(map(_number, labels)))))
    else:
        levels = sorted(set(labels), key=natural_order)
    if len(levels) > min(MOST_LEVELS, max(units / 2, 10)):
        raise DataError(
            f"Column {quoted(name)} has {len(levels):,} levels for {units:,.0f} units, as an "
            f"identifier would. A category may have {MOST_LEVELS}, with several units in each. "
            "Leave it out, merge its levels, or store it as numbers if it is a measurement."
        )
    if (reference := formula.categories.get(name)) is not None:
        if (place := _place(reference, levels)) < 0:
            raise DataError(
                f"Column {quoted(name)} has no level {quoted(reference)} to be the reference. "
                f"Choose from {listed(levels)}."
            )
        levels.insert(0, levels.pop(place))
    return levels


def _place(text: str, levels: list[str]) -> int:
    """Where a text is among the levels, in which 2.0 is 2; -1 if it is not."""
    spellings = tidy(text), _spelled(_number(text))
    known = (levels.index(one) for one in spellings if one in levels and one != "nan")
    return next(known, -1)


def _codes(name: str, texts: Texts, levels: list[str]) -> Indices:
    refuse_texts([not tidy(text) for text in texts.distinct], name, texts, NO_VALUE)
    places = [_place(text, levels) for text in texts.distinct]
    problem = f"is a level that the fit never saw. Use one of {listed(levels)}."
    refuse_texts([place < 0 for place in places], name, texts, problem)
    return texts.each(places)
