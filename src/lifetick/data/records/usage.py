"""`Usage`: how much each unit in service runs in a period of the calendar."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetick.numerics.floats import FloatArray, Mask


class Usage(NamedTuple):
    """So many `units` in service have an age, and add a rate to it in each `period`."""

    ages: FloatArray
    rates: FloatArray  # NaN where it is not known
    units: FloatArray
    period: str  # such as "month"

    def select(self, rows: Mask) -> "Usage":
        return Usage(self.ages[rows], self.rates[rows], self.units[rows], self.period)


def pooled_usage(usages: Sequence[Usage | None]) -> Usage | None:
    """The usage of several tables as one. None unless each has it, in the same period."""
    known = [usage for usage in usages if usage is not None]
    if len(known) < len(usages) or len({usage.period for usage in known}) != 1:
        return None
    columns = zip(*((usage.ages, usage.rates, usage.units) for usage in known), strict=True)
    ages, rates, units = map(np.concatenate, columns)
    return Usage(ages, rates, units, known[0].period)
