"""The sizes of the cohorts that are planned: one number, a list, or a file."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.read_planned import read_planned
from lifetick.data.records.periods import Timeline
from lifetick.errors import ParameterError
from lifetick.numerics.floats import FloatArray
from lifetick.validation import as_floats

_LARGEST_COHORT = 1e12


class Planned(NamedTuple):
    """The `sizes` of cohorts in turn; or one size that is `repeated`.

    A file may give the first day of each cohort's period, in `days`.
    """

    sizes: FloatArray
    repeated: bool = False
    days: Any = None

    def by_period(self, first: int, until: int, timeline: Timeline | None) -> dict[int, float]:
        """The size of each cohort up to the period `until`. Without dates, the `first` is next."""
        starts = first + np.arange(max(until + 1 - first, 0) if self.repeated else self.sizes.size)
        if self.days is not None and timeline is not None and timeline.dated:
            starts = timeline.numbers(self.days)
            if starts.min() < first:
                raise ParameterError(
                    f"The plan has a cohort in {timeline.label(int(starts.min()))}, but the first "
                    f"that is still to come is {timeline.label(first)}. Remove the earlier rows."
                )
        sizes: dict[int, float] = {}
        for start, size in zip(
            starts.tolist(), np.broadcast_to(self.sizes, starts.shape), strict=True
        ):
            if start <= until:
                sizes[start] = sizes.get(start, 0.0) + float(size)
        return sizes


def shared_out(sizes: Mapping[int, float], shares: Sequence[float]) -> list[dict[int, float]]:
    """Split each cohort among some groups, in whole units that add up to its size."""
    running = np.rint(np.outer(np.cumsum([0, *shares]), list(sizes.values())))
    return [dict(zip(sizes, own, strict=True)) for own in np.diff(running, axis=0).tolist()]


def checked_planned(planned: Any) -> Planned:
    """A plan from a number, a sequence of numbers or the path of a file."""
    if isinstance(planned, str | os.PathLike):
        sizes, days = read_planned(planned)
        return Planned(sizes, days=days)
    sizes = as_floats(planned, "planned")
    if sizes.ndim > 1 or not sizes.size:
        raise ParameterError(
            f"planned={planned!r:.80} is not possible. Give one number, or a list of numbers."
        )
    bad = np.flatnonzero(~((sizes >= 0) & (sizes <= _LARGEST_COHORT)))
    if bad.size:
        place = f" for cohort {bad[0] + 1}" if sizes.ndim else ""
        raise ParameterError(
            f"planned has {sizes.ravel()[bad[0]]:g}{place}, which is not a number of units. Give "
            f"sizes from 0 to {_LARGEST_COHORT:,.0f}."
        )
    return Planned(np.rint(sizes).ravel(), repeated=not sizes.ndim)
