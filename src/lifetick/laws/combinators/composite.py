"""What mixtures and systems share: a list of inner laws of one kind."""

from collections.abc import Iterable, Iterator
from itertools import combinations, permutations
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bounded import age_before
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import inner_laws, parameter_values, part
from lifetick.laws.core.law import Law

_CUTS = (0.04, 0.15, 0.35, 0.6, 0.8, 0.94)  # shares of the failures at which to try a split
_MOST_STARTS = 40


class Composite(Law, base=True):
    laws: tuple[Law, ...] = part(many=True)

    def __init__(self, *laws: Law | type[Law], **settings: Any) -> None:
        super().__init__(laws, **settings)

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

    def _start_together(self) -> bool:
        return len({float(age_before(law)) for law in self.laws}) == 1

    @property
    def _origin(self) -> int | None:
        origins = [law._origin for law in self.laws]
        return min((origin for origin in origins if origin is not None), default=None)

    def _splits(self) -> Iterator[list[tuple[float, float]]]:
        """Ways to give each law its own band of the failures, as shares of them."""
        size = len(self.laws)
        even = tuple(np.arange(1, size) / size)
        alike = len(set(self.laws)) == 1
        orders = [tuple(range(size))] if alike or size > 3 else list(permutations(range(size)))
        for cuts in [*combinations(_CUTS, size - 1), even][-(_MOST_STARTS // len(orders)) :]:
            bands = list(zip((0.0, *cuts), (*cuts, 1.0), strict=True))
            yield from ([bands[i] for i in order] for order in orders)

    def _first_starts(self, summaries: Iterable[EmpiricalSummary]) -> Starts:
        """One start, from a summary for each inner law."""
        start: Starts = {}
        for (prefix, law), summary in zip(inner_laws(self), summaries, strict=True):
            start |= first_start(law, summary, prefix)
        return start

    def _simpler(self) -> list[Law]:
        size = len(self.laws)
        rests = dict.fromkeys(self.laws[:i] + self.laws[i + 1 :] for i in range(size) if size > 1)
        fewer = [rest[0] if size == 2 else type(self)(*rest) for rest in rests]
        return [simpler for law in fewer for simpler in (*law._simpler(), law)]


def first_start(law: Law, summary: EmpiricalSummary, prefix: str) -> Starts:
    """The first of an inner law's starts, under dotted keys."""
    return {prefix + key: np.ravel(value)[0] for key, value in law._starts(summary).items()}


def stacked(starts: Iterable[Starts]) -> Starts:
    """Single starts gathered into one array for each key."""
    rows = list(starts)
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def sorted_places(composite: Composite, template: Composite) -> list[int]:
    """Positions that put interchangeable laws in ascending order of their parameters."""
    order = list(range(len(composite.laws)))
    for kind in set(template.laws):
        places = [i for i, law in enumerate(template.laws) if law == kind]
        ranked = sorted(places, key=lambda i: tuple(parameter_values(composite.laws[i]).values()))
        for place, source in zip(places, ranked, strict=True):
            order[place] = source
    return order
