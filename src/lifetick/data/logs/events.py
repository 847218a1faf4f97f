"""`Events`: what a log's cells say, whether it is read for lives or for repairs."""

import re

import numpy as np

from lifetick.data.cells.columns import remedied
from lifetick.data.cells.customers import wording
from lifetick.data.cells.dates import Days
from lifetick.data.cells.words import tidy
from lifetick.data.codes import Code
from lifetick.data.logs.clock import Clock
from lifetick.data.logs.register import Register, read_register
from lifetick.data.logs.renewals import Watch
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.quiet_spells import is_too_quiet, late_as_of
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import counted, listed
from lifetick.numerics.floats import Mask

_NO_RENEWAL = re.compile(r"inspect|check|lub(e|ric)|greas|clean|adjust|calibrat|reading|test", re.I)
_FEWEST_FAILURES = 10  # that show when a log's records begin and end


def is_metered(roles: Roles) -> bool:
    """Whether a log's times are readings of a meter, and not dates."""
    return not roles.column("time").dated


class Events:
    """The dates and the kinds of a log's rows, and its `register`.

    `kept` marks the rows that lie within the watch. A log on a meter may have no `clock`, and
    its `stamps` and the ends of its `watch` are NaN.
    """

    def __init__(self, roles: Roles, cells: Cells, failed: Mask) -> None:
        self.cells = cells
        self.metered = is_metered(roles)
        dated = "day" if self.metered else "time"
        self.clock = Clock(cells, dated) if dated in cells else None
        self.failed = failed
        self.kept = np.ones(cells.repeats.size, dtype=bool)
        self.register: Register | None = read_register(roles, self.clock, self.metered)
        if self.register:
            cells.messages += self.register.messages
        if self.clock:
            cells.settled["date_order"] = self.clock.order or ""
            self._keep_to_the_watch(self.clock, dated)
            self._doubt_silences(self.clock)
        self.stamps = np.full(failed.size, np.nan)
        self.watch = Watch(np.nan, np.nan)
        if (clock := self.clock) and not self.metered:
            self.stamps = clock.stamps(clock.days)
            self.watch = Watch(*clock.stamps(np.array([clock.opening, clock.as_of])))

    def _keep_to_the_watch(self, clock: Clock, role: str) -> None:
        cells = self.cells
        late = clock.days > clock.as_of
        if self.metered and self.register:
            problem = (
                "is after the as-of date, on which the register's meters were read. Correct one."
            )
            with remedied(Code.ENDED_AFTER_AS_OF):
                cells.refuse(late, role, problem)
        self.kept = ~(late | (clock.days < clock.opening))
        cells.refuse(~self.kept & ~self.kept.any(), role, "is outside the watch. Check --as-of.")
        if outside := int(cells.repeats @ ~self.kept):
            text = f"Left out {counted(outside, 'row')} dated before --start-date or after --as-of."
            cells.note(Code.ENDED_AFTER_AS_OF, text, role)

    def _doubt_silences(self, clock: Clock) -> None:
        """Warn if the log has no rows for a long time at either end of the watch."""
        cells = self.cells
        first, last = clock.days[self.kept].min(), clock.days[self.kept].max()
        rows = cells.repeats[self.kept].sum()
        span = max(_days(last - first), 1)
        quiet = _days(clock.as_of - last)
        if not self.metered and is_too_quiet(quiet, span, rows - 1, span / (span + quiet)):
            cells.messages.append(late_as_of(clock.as_of, clock.text(last), wording(False)))
        if self.register is None or not np.isnat(clock.opening) or rows < _FEWEST_FAILURES:
            return
        starts = self.register.start_days[~np.isnat(self.register.start_days)]
        if starts.size and _days(first - np.sort(starts)[starts.size // 4]) > span:
            advice = "leave out --register" if self.metered else "give that day with --start-date"
            cells.warn(
                Code.LATE_ENTRY_ASSUMED,
                f"The log was taken to hold every event since each unit's start, but its first "
                f"date, {clock.text(first)}, is long after many units started. If the records "
                f"begin only then, the first lives are too long: {advice}.",
            )

    def doubt_rows_that_renew_nothing(self) -> None:
        """Warn of a kind of row, such as an inspection, that is unlikely to have renewed a part."""
        cells = self.cells
        for role in (role for role in STATUS if role in cells):
            kinds = set(map(tidy, cells.texts[role].select(np.flatnonzero(~self.failed)).distinct))
            stated = cells.removed is not None and "removed_value" in cells.options
            if stated:
                others = np.flatnonzero(~self.failed & ~np.asarray(cells.removed))
                kinds = set(map(tidy, cells.texts[role].select(others).distinct))
            if doubted := sorted(kind for kind in kinds if stated or _NO_RENEWAL.search(kind)):
                cells.warn(
                    Code.REMOVALS,
                    f"Rows in which column {cells.quoted(role)} is {listed(doubted)} were taken to "
                    "renew the part, as every row is. If they do not, keep only the other kinds "
                    "with --where. If they do, name them with --removed-value.",
                    role,
                )


def _days(length: Days) -> float:
    return np.nan if np.isnat(length) else float(length.astype(float))
