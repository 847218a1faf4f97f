"""The difference between two groups in some figure, with its interval."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf, isfinite, sqrt
from typing import Any, NamedTuple

import numpy as np

from lifetick.display.document import Answer, Answers, Document, Section
from lifetick.display.result import Result
from lifetick.display.rounding import rounded
from lifetick.estimation.shared_shape import AmongOthers
from lifetick.estimation.solution import Solution
from lifetick.message import Message, note_texts, warning_texts
from lifetick.numerics.floats import FloatArray, quiet


class Estimate(NamedTuple):
    """A figure and the ends of its interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Difference(Result):
    """One group's figure less another's, as `GroupFits.difference` returns it.

    Attributes
    ----------
    first, second : str
        The groups. The difference is the first less the second.
    value, low, high : float
        The difference, and the ends of its confidence interval.
    level : float
        The confidence of that interval.
    """

    first: str
    second: str
    value: float
    low: float
    high: float
    level: float
    _messages: tuple[Message, ...] = field(default=(), repr=False, compare=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the data were read."""
        return note_texts(self._messages)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the fit of either group."""
        return warning_texts(self._messages)

    def table(self) -> list[dict[str, Any]]:
        """Its one row, ready for a data frame."""
        names = "first", "second", "value", "low", "high", "level"
        return [{name: getattr(self, name) for name in names}]

    def _document(self) -> Document:
        figures = rounded(self.value, self.low, self.high)
        answer = Answer("Difference", figures.value, figures.interval(self.level))
        title = f"{self.first} minus {self.second} is {figures}"
        return Document(title, [Section("", [Answers([answer]), *self._messages])])


def difference_of(first: Estimate, second: Estimate, correlation: float = 0) -> Estimate:
    """The first less the second, by Zou and Donner's (2008) method of recovering variances.

    Each end combines the two margins that push the difference that way, so lopsided intervals give
    a lopsided result.
    """

    def combined(one: float, other: float) -> float:
        if inf in (one, other):
            return inf
        return sqrt(np.maximum(one**2 + other**2 - 2 * correlation * one * other, 0))

    value = first.value - second.value
    if not isfinite(value):
        return Estimate(value, first.low - second.high, first.high - second.low)
    below = combined(first.value - first.low, second.high - second.value)
    above = combined(first.high - first.value, second.value - second.low)
    return Estimate(value, value - below, value + above)


@quiet
def correlation_of(first: Solution, second: Solution, quantity: Callable[[Any], Any]) -> float:
    """How the errors of a quantity in two groups go together, through a shape that they share."""
    if not (first.shared and second.shared):
        return 0.0
    correlation = _through_shape(first, quantity) @ _through_shape(second, quantity)
    return float(correlation) if np.isfinite(correlation) else 0.0


def _through_shape(solution: Solution, quantity: Callable[[Any], Any]) -> FloatArray:
    """The correlation of a quantity with each of the shape's independent errors."""
    assert solution.shared
    among = solution.shared.profile
    assert isinstance(among, AmongOthers)
    peak = solution.maximum.peak

    def at(x: FloatArray) -> float:
        return float(quantity(solution.space.law(x)))

    # Steps of a whole standard error see past the jumps of a quantile in whole cycles.
    changes = np.array([at(peak.x + step) - at(peak.x - step) for step in peak.spread])
    of_shape = peak.spread[:, among.shared]
    root = np.linalg.cholesky(of_shape.T @ of_shape)
    loadings: FloatArray = np.linalg.solve(root, changes @ of_shape) / np.linalg.norm(changes)
    return loadings
