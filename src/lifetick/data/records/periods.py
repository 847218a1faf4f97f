"""The periods of a calendar, and the whole numbers that stand for them."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto

import numpy as np

from lifetick.data.cells.dates import MONTH_NAMES, Days
from lifetick.numerics.floats import Indices


class Period(StrEnum):
    """The length of one step of a calendar."""

    DAY = auto()
    WEEK = auto()
    MONTH = auto()
    QUARTER = auto()
    YEAR = auto()
    NUMBERED = auto()  # of a length that the source does not show, or that has no name

    @property
    def unit(self) -> str:
        """The unit of ages that are counted in such periods; empty if it is not known."""
        return "" if self is Period.NUMBERED else f"{self}s"


# Each period as so many days or months, under NumPy's codes for those.
_LENGTHS = {
    Period.DAY: (1, "D"),
    Period.WEEK: (7, "D"),
    Period.MONTH: (1, "M"),
    Period.QUARTER: (3, "M"),
    Period.YEAR: (12, "M"),
}


@dataclass(frozen=True)
class Timeline:
    """A numbering of periods.

    Period 0 begins `offset` days or months after 1 January 1970, so that weeks may start on any
    day and years in any month. A timeline that is not `dated` has plain numbers, or months with
    no year, of which 0 is a January.
    """

    period: Period
    dated: bool = True
    offset: int = 0

    @classmethod
    def through(cls, period: Period, day: Days) -> "Timeline":
        """The timeline on which a period begins on this day, or in its month."""
        length, tick = _LENGTHS[period]
        return cls(period, offset=int(day.astype(f"datetime64[{tick}]").astype(np.int64) % length))

    def numbers(self, days: Days) -> Indices:
        """The number of the period in which each day lies."""
        if days.size > 1:
            ordinals: Indices = days.astype(np.intp)
            first, last = ordinals.min(), ordinals.max()
            if last - first + 1 < days.size:  # then it is quicker to convert each day just once
                of_every_day = self.numbers(np.arange(first, last + 1).astype(days.dtype))
                places: Indices = ordinals - first
                return of_every_day[places]
        length, tick = _LENGTHS[self.period]
        ticks: Indices = days.astype(f"datetime64[{tick}]").astype(np.intp)
        return (ticks - self.offset) // length

    def first_day(self, number: int) -> date | None:
        """The day on which a period begins; None if the timeline has no dates."""
        day = self._opening(number).item() if self.dated else None
        return day if isinstance(day, date) else None

    def last_day(self, number: int) -> date | None:
        """The day on which a period ends; None if the timeline has no dates."""
        day = (self._opening(number + 1) - 1).item() if self.dated else None
        return day if isinstance(day, date) else None

    def label(self, number: int) -> str:
        """A period's name, such as "2027-03", "2027-Q1", "Mar" or "14"."""
        if not self.dated:
            is_month = self.period is Period.MONTH
            return MONTH_NAMES[number % 12][:3].title() if is_month else str(number)
        opening = self._opening(number)
        if self.period in (Period.DAY, Period.WEEK):
            return str(opening)
        if self.period is Period.MONTH or self.offset:
            return str(opening.astype("datetime64[M]"))
        year = opening.astype("datetime64[Y]")
        return str(year) if self.period is Period.YEAR else f"{year}-Q{number % 4 + 1}"

    def _opening(self, number: int) -> Days:
        length, tick = _LENGTHS[self.period]
        ticks = np.int64(number * length + self.offset)
        return ticks.astype(f"datetime64[{tick}]").astype("datetime64[D]")
