"""From columns of covariates to the design matrix, alike for a fit and for its predictions."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.columns import refuse
from lifetick.data.cells.texts import Texts
from lifetick.data.design.columns import Column, as_numbers, as_texts, date_text
from lifetick.data.design.formula import MOST_COEFFICIENTS, Factor, Formula, Term
from lifetick.data.design.levels import Spellings, level_codes, levels_of
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, SpecError
from lifetick.numerics.floats import FloatArray, Indices

BOLTZMANN = 8.617333262e-5  # in eV per kelvin
ZERO_CELSIUS = 273.15  # in kelvin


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
    """A formula, and what the data had: categories' `levels`, reference first, and `ranges`.

    A category that came from text has `spellings`. The columns in `dates` count in years.
    """

    formula: Formula
    levels: dict[str, list[str]]
    ranges: dict[str, tuple[float, float]]
    spellings: dict[str, Spellings] = field(default_factory=dict)
    dates: tuple[str, ...] = ()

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

    @property
    def strata(self) -> list[str]:
        """The levels that have a baseline each; none if there is one baseline."""
        return [] if self.formula.strata is None else self.levels[self.formula.strata]

    def is_compared(self, factor: Factor, term: Term) -> bool:
        """Whether a category has no coefficient for its reference level in this term.

        That is so where the rest of the term is in the formula.
        """
        rest = frozenset(term) - {factor}
        strata = {Factor(self.formula.strata or "")}
        return not rest or rest == strata or rest in map(frozenset, self.formula.terms)

    def _coefficients(self, term: Term) -> Iterator[Coefficient]:
        covered = [self.is_compared(factor, term) for factor in term]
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

    def numbers(self, name: str, column: Column) -> FloatArray:
        """The values of a column of numbers. If those were 0 and 1, false and true serve too."""
        return as_numbers(name, column, truths=self.ranges[name] == (0, 1))

    def codes(self, name: str, column: Column) -> Indices:
        """Each row's place among the levels of a category."""
        return level_codes(name, as_texts(column), self.levels[name], self.spellings.get(name))

    def shown(self, name: str, value: float) -> str:
        """A value of a column of numbers, as the user would write it."""
        return date_text(value) if name in self.dates else f"{value:.6g}"

    def _values(self, factor: Factor, column: Column) -> FloatArray | Indices:
        name = factor.column
        if name in self.levels:
            return self.codes(name, column)
        numbers = self.numbers(name, column)
        if factor.function == "log":
            problem = "has no logarithm. Give a value above 0, or use the column without log."
            refuse(numbers <= 0, name, numbers, problem)
        if factor.function == "arrhenius":
            problem = "is not above absolute zero. Give temperatures in degrees Celsius."
            refuse(numbers <= -ZERO_CELSIUS, name, numbers, problem)
        return transformed(factor, numbers)


def transformed(factor: Factor, numbers: FloatArray) -> FloatArray:
    """A factor's values, from those of its column."""
    if factor.function == "arrhenius":
        numbers = 1 / (BOLTZMANN * (numbers + ZERO_CELSIUS))
    elif factor.function == "log":
        numbers = np.log(numbers)
    return numbers if factor.power == 1 else numbers**factor.power


def design_of(
    formula: Formula, columns: Mapping[str, Column], units: float, dates: Collection[str]
) -> Design:
    """Learn the levels and ranges of the columns that describe so many units."""
    levels, ranges, spellings = {}, {}, {}
    numeric = {factor.column for factor in formula.factors if factor.function or factor.power > 1}
    if both := sorted(numeric & formula.categories.keys()):
        raise SpecError(f"The formula takes {listed(both)} as a category and a number. Choose one.")
    for name in formula.columns:
        column = columns[name]
        if name in formula.categories or (isinstance(column, Texts) and name not in numeric):
            levels[name], spelled = levels_of(name, as_texts(column), formula, units)
            if spelled is not None:
                spellings[name] = spelled
            only = quoted(levels[name][0]) if len(levels[name]) == 1 else None
        else:
            numbers = as_numbers(name, column)
            low, high = ranges[name] = float(numbers.min()), float(numbers.max())
            only = f"{low:.15g}" if low == high else None
        if only:
            raise DataError(
                f"Column {quoted(name)} is {only} in every row, so its effect cannot be seen. "
                "Leave it out of the formula."
            )
    return Design(formula, levels, ranges, spellings, tuple(dates))
