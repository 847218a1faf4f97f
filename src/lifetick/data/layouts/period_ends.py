"""End dates that may say only how far a record goes, as that of a period paid for does."""

import re

import numpy as np

from lifetick.data.cells.customers import wording
from lifetick.data.cells.dates import Days
from lifetick.data.cells.words import plain_name
from lifetick.data.codes import Code
from lifetick.data.roles.cells import Cells
from lifetick.display.text import counted
from lifetick.numerics.floats import FloatArray, Mask

NEUTRAL_ENDS = {"end", "ended", "to", "stop", "until"}
_OF_A_PERIOD = re.compile(r"\b(period|paid|billing|billed|through|thru)\b")
_OF_AN_EVENT = re.compile(r"\b(fail|cancel|churn|death|repair)")
_FEWEST_IN_A_HEAP = 5


class PeriodEnds:
    """The `end` dates of a table with no status, in days, or in months if they are `monthly`."""

    def __init__(self, cells: Cells, end: Days, monthly: bool) -> None:
        self.cells = cells
        self.words = wording(cells.customers)
        self.tick = "datetime64[M]" if monthly else "datetime64[D]"
        self.end = end.astype(self.tick)
        name = plain_name(cells.header("end_date"))
        in_doubt = not (cells.options.get("all_failed") or _OF_AN_EVENT.search(name))
        # Where units in service have an empty end, a date is a true end.
        neutral = not (NEUTRAL_ENDS.isdisjoint(name.split()) or np.isnat(end).any())
        self.neutral = in_doubt and neutral
        self.of_periods = in_doubt and bool(
            _OF_A_PERIOD.search(name) or (neutral and "id" in cells)
        )

    def reaching(self, as_of: Days, units: FloatArray) -> Mask:
        """The rows whose period runs just to the as-of date, so that its unit has not left."""
        reaching: Mask = (self.end == as_of.astype(self.tick)) & self.of_periods
        if number := int(units @ reaching):
            text = (
                f"Counted {counted(number, self.words.unit)} whose period runs to the as-of date "
                f"as {self.words.working}. If every end is final, give --all-failed."
            )
            self.cells.note(Code.RUNS_TO_AS_OF, text, "end_date")
            self.cells.settled |= {"all_failed": "", "event": "none"}
        return reaching

    def doubt_the_last(self, as_of: Days, failures: FloatArray) -> None:
        """Warn if so many failures are on the last date that the records may just stop there."""
        if not ((self.of_periods or self.neutral) and failures.any()):
            return
        days, place = np.unique(self.end[failures > 0], return_inverse=True)
        ties = np.bincount(place, failures[failures > 0])
        last = days[-1]
        many = 2 if self.of_periods else max(_FEWEST_IN_A_HEAP, 3 * ties[:-1].max(initial=0))
        goes_on = np.any(as_of.astype(self.tick) > last) or np.any(self.end > last)
        if goes_on or ties[-1] < many:
            return
        cut = str(last if self.of_periods else last - 1)
        self.cells.warn(
            Code.MAY_RUN_TO_AS_OF,
            f"Every end date was taken as a {self.words.failure}, but {int(ties[-1]):,} are on the "
            f"file's last date, {last}, as when the records stop there. If those "
            f"{self.words.unit}s were {self.words.working}, give --as-of {cut}; if they "
            f"{self.words.failed}, give --all-failed.",
            "end_date",
            remedies=[{"as_of": cut}, {"all_failed": True}],
        )
