"""The units whose failures a forecast counts: those in service, and the cohorts still to come."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.records.calendar import NOT_STARTED, Calendar
from lifetick.numerics.floats import FloatArray, Floats, Indices, Mask


class Fleet(NamedTuple):
    """So many `units` start in the period `start`, and are working at the end of the period `seen`.

    Those that are not `sold` are only planned.
    """

    start: Floats  # whole, unless ages are measured
    units: FloatArray
    seen: Indices
    sold: Mask

    def joined(self, other: "Fleet") -> "Fleet":
        columns: list[Any] = list(map(np.append, self, other))
        return Fleet(*columns)


def fleet_in_service(calendar: Calendar, warranty: float) -> Fleet:
    """The units that are still working at the end of the calendar, and under any warranty.

    If the records stop at a lower age than the `warranty`, the units that reached it count too.
    """
    start, age, failed, units = calendar.outcomes
    followed = (start + age == calendar.last) | (age == calendar.warranty)
    serving = followed & ~failed & (age != NOT_STARTED) & (calendar.last - start < warranty)
    sold = np.ones(np.count_nonzero(serving), dtype=bool)
    return Fleet(start[serving], units[serving], (start + age)[serving], sold)


def fleet_to_come(sizes: Mapping[int, float], sold_by: float) -> Fleet:
    """Cohorts that have not started, from their sizes by period. Some may be `sold_by` a period."""
    start = np.array(list(sizes), dtype=np.intp)
    return Fleet(start, np.array(list(sizes.values()), dtype=float), start - 1, start <= sold_by)
