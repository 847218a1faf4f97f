"""What mixtures and systems share: a list of inner laws of one kind."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import combinations, permutations
from typing import Any, ClassVar

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.family import part
from lifetick.laws.core.formulas import Starts
from lifetick.laws.core.law import Law
from lifetick.numerics.special.logspace import LOG_HALF, finite_or_zero, log_add, log_rate
from lifetick.numerics.types import Floats

_CUTS = (0.04, 0.15, 0.35, 0.6, 0.8, 0.94)  # shares of the failures at which to try a split
_MOST_STARTS = 40


class Composite(Law):
    _is_base: ClassVar[bool] = True

    laws: tuple[Law, ...] = part(many=True)

    def __init__(self, *laws: Law | type[Law], **settings: Any) -> None:
        super().__init__(laws, **settings)

    @property
    def discrete(self) -> bool:
        return self.laws[0].discrete

    def _check(self) -> None:
        name = type(self).__name__
        if not self.laws:
            raise ParameterError(f"{name} has no laws. Write {name}(Geometric, Geometric), say.")
        for law in self.laws:
            if law.discrete != self.discrete:
                raise ParameterError(
                    f"{name}: of {self.laws[0]!r} and {law!r}, one is discrete and one "
                    "continuous. Wrap the continuous one in Discretized(...)."
                )

    def _origin(self) -> int | None:
        origins = [law._origin() for law in self.laws]
        return min((origin for origin in origins if origin is not None), default=None)

    def _splits(self) -> Iterator[list[tuple[float, float]]]:
        """Ways to give each law its own stretch of the failures, as shares of them."""
        size = len(self.laws)
        even = tuple(np.arange(1, size) / size)
        alike = len(set(self.laws)) == 1
        orders = [tuple(range(size))] if alike or size > 3 else list(permutations(range(size)))
        for cuts in [*combinations(_CUTS, size - 1), even][-(_MOST_STARTS // len(orders)) :]:
            bands = list(zip((0.0, *cuts), (*cuts, 1.0), strict=True))
            yield from ([bands[i] for i in order] for order in orders)

    def _first_starts(self, summaries: Iterable[EmpiricalSummary]) -> Starts:
        """One start, from a sketch for each inner law."""
        return {
            prefix + key: np.ravel(value)[0]
            for (prefix, law), summary in zip(self._parts(), summaries, strict=True)
            for key, value in law._starts(summary).items()
        }

    def _order(self, template: "Composite") -> list[int]:
        """Positions that put interchangeable laws in ascending order of their parameters."""
        order = list(range(len(self.laws)))
        for kind in set(template.laws):
            places = [i for i, law in enumerate(template.laws) if law == kind]
            ranked = sorted(places, key=lambda i: tuple(self.laws[i]._values().values()))
            for place, source in zip(places, ranked, strict=True):
                order[place] = source
        return order

    def _with_one_fewer(self) -> list[Any]:
        size = len(self.laws)
        rests = dict.fromkeys(self.laws[:i] + self.laws[i + 1 :] for i in range(size) if size > 1)
        fewer = [rest[0] if size == 2 else type(self)(*rest) for rest in rests]
        return [simpler for law in fewer for simpler in (*law._simpler(), law)]


def stacked(starts: Iterable[Starts]) -> Starts:
    rows = list(starts)
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def log_total(logs: Iterable[Floats]) -> Floats:
    return reduce(log_add, logs)


def relative(logs: list[Floats]) -> list[Floats]:
    """Logs less the largest of them. Taking this out first keeps small terms added later whole."""
    top = finite_or_zero(reduce(np.maximum, logs))
    return [log - top for log in logs]


def weighted(log_weight: Floats, log_value: Floats) -> Floats:
    """Their sum, in which a weight of 0 silences a value that is undefined."""
    return np.where(log_weight == -np.inf, -np.inf, log_weight + log_value)


def log_cumhazard_from(log_fails: Floats, log_lasts: Floats) -> Floats:
    """The log gap, from whichever is the smaller of the chances of failing in it and of not."""
    return np.where(log_fails < LOG_HALF, log_rate(log_fails), np.log(-log_lasts))
