"""`Clock`: the dates of a log, as numbers whose differences are ages."""

import numpy as np

from lifetick.data.cells.dates import Days, parse_dates
from lifetick.data.cells.words import is_missing
from lifetick.data.options import Given, flag
from lifetick.data.roles.cells import Cells
from lifetick.display.text import quoted
from lifetick.errors import ParameterError
from lifetick.numerics.floats import FloatArray

# Every month has as many ticks as the longest has days, so that months end on anniversaries.
_TICKS = {"days": 1, "weeks": 7, "months": 31, "years": 12 * 31}


class Clock:
    """The `days` of a log's rows, and the `unit` of ages, in which there are so many `ticks`."""

    def __init__(self, cells: Cells, role: str) -> None:
        options = cells.options
        parsed = parse_dates(cells.texts[role].distinct, options.get("date_order"))
        cells.messages += parsed.messages
        self.order = parsed.order
        self.monthly = parsed.monthly
        self.unit: str = options.get("date_unit", "months" if self.monthly else "days")
        self.ticks = _TICKS[self.unit]
        self.days = _checked(cells, role, parsed.days, required=True)
        self.as_of = self._stated(options, "as_of")
        self.opening = self._stated(options, "start_date")

    def read(self, cells: Cells, role: str, required: bool) -> Days:
        """Another column of dates, which may be of another table."""
        parsed = parse_dates(cells.texts[role].distinct, self.order)
        return _checked(cells, role, parsed.days, required)

    def stamps(self, days: Days) -> FloatArray:
        """The ticks since 1970, or NaN for no date."""
        months = days.astype("datetime64[M]")
        stamps = days.astype(float)
        if self.unit in ("months", "years"):
            stamps = _TICKS["months"] * months.astype(float) + (days - months).astype(float)
        return np.where(np.isnat(days), np.nan, stamps)

    def text(self, day: Days) -> str:
        """A date as the user would give it."""
        return str(day.astype("datetime64[M]") if self.monthly else day)

    def _stated(self, options: Given, option: str) -> Days:
        if option not in options:
            return np.datetime64("NaT", "D")
        text = str(options[option])
        (day,) = parse_dates([text], options.get("date_order")).days
        if np.isnat(day):
            raise ParameterError(
                f"{flag(option)} {quoted(text)} is not a date, which it must be for a log. "
                "Write it as 2025-12-31. A column of each unit's dates belongs in the --register."
            )
        return day


def _checked(cells: Cells, role: str, distinct_days: Days, required: bool) -> Days:
    texts = cells.texts[role]
    days = texts.each(distinct_days)
    blank = texts.each(list(map(is_missing, texts.distinct)))
    cells.refuse(
        np.isnat(days) & ~blank, role, "is not a date like the others. Write it as 2025-12-31."
    )
    cells.refuse(blank & required, role, "gives no date. Fill it in, or remove the row.")
    return days
