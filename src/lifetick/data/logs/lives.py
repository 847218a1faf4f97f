"""The lives in a log, in which every row renews a part."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from lifetick.data.cells.columns import RowError
from lifetick.data.cells.labels import groups_of
from lifetick.data.cells.texts import StoredNumbers, Texts
from lifetick.data.codes import Code
from lifetick.data.formats import engine
from lifetick.data.logs.entries import Entries, counted_entries, scanned_entries
from lifetick.data.logs.events import Events, is_metered
from lifetick.data.logs.renewals import Mark, Meanings, Renewals, Spans
from lifetick.data.roles.bad_cells import restating
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.logs import names_parts
from lifetick.data.roles.roles import Roles
from lifetick.data.roles.statuses import stated_status
from lifetick.display.text import counted, grouped, quoted
from lifetick.errors import refusal
from lifetick.numerics.floats import FloatArray, Indices, Mask

_MEMORY = "600MiB"  # beyond which DuckDB keeps a log's rows on disk
_HARMLESS = 0.05  # a share of the failures


class LogCells(Cells):
    """A log's cells, with a row for each distinct life in place of the log's own rows.

    The `texts` are what the layout needs of each life, such as its "age", and any group's label.
    """

    def __init__(self, events: Events, texts: dict[str, Texts], repeats: FloatArray) -> None:
        vars(self).update(vars(events.cells))
        self.events = events
        self.texts = texts
        self.repeats = repeats
        self.removed = None  # the marks say it


class _UnreadCellError(Exception):
    """DuckDB met a cell that only Python's reader can judge."""


def logged_lives(roles: Roles, labels: Collection[str]) -> LogCells:
    """Find the lives in a log: by DuckDB alone if it can read the file, and else from a tally."""
    import duckdb

    labels = {*labels, "day"} if is_metered(roles) else {*labels, "time"}
    with suppress(duckdb.Error, UnicodeError, RowError, _UnreadCellError):
        if entries := scanned_entries(roles, labels, is_metered(roles)):
            with engine.spilling(_MEMORY) as connection:
                return _LoggedLives(roles, entries, connection).cells()
    cells = Cells(roles, labels)
    with restating(cells), engine.spilling(_MEMORY) as connection:
        entries = counted_entries(cells, is_metered(roles), connection)
        return _LoggedLives(roles, entries, connection).cells()


def _failures(cells: Cells) -> Mask:
    failed = stated_status(cells)
    if failed is not None:
        return failed
    cells.note(Code.NO_STATUS, "There is no status, so every row is taken as a failure.")
    cells.assumed.add(Assumption.EVERY_UNIT_FAILED)
    return np.ones(cells.repeats.size, dtype=bool)


class _LoggedLives:
    """The steps from a log's entries to its lives. The `account` of them is kept in its cells."""

    def __init__(self, roles: Roles, entries: Entries, connection: Any) -> None:
        self.account = cells = entries.cells
        self.events = events = Events(roles, cells, _failures(cells))
        self._require_as_of()
        events.doubt_rows_that_renew_nothing()
        self.labels, part = self._parts()
        day = events.clock.days.astype(float) if events.clock else np.full(part.size, np.nan)
        meanings = Meanings(part, events.failed, day, events.stamps, events.kept)
        self.log = Renewals(connection, entries, meanings)
        if not self.log.is_sound():
            raise _UnreadCellError

    def _require_as_of(self) -> None:
        clock = self.events.clock
        if clock and not self.events.metered and np.isnat(clock.as_of):
            last = clock.text(clock.days.max())
            text = (
                f"{self.account.table.name} is a log of dated events, but does not say until when "
                "the units were watched. Give --as-of, the day on which the records were drawn up. "
                f"The log's last date is {last}."
            )
            raise refusal(Code.NO_AS_OF, text, remedies=[{"as_of": last}])

    def _parts(self) -> tuple[list[str], Indices]:
        """The labels of the parts, and the part of each row."""
        cells = self.account
        if "by" not in cells:
            return [""], np.zeros(cells.repeats.size, dtype=np.intp)
        groups = groups_of(cells.texts["by"], cells.repeats)
        cells.messages += groups.messages
        return list(groups.labels), groups.codes

    def cells(self) -> LogCells:
        """Find the lives, and put them in the place of the log's rows."""
        cells = self.account
        self._refuse_falling_meter()
        parts = len(self.labels) if self._groups_are_parts() else None
        self.log.list_units(
            self.events.register, None if parts else self._own_groups(), self.events.watch
        )
        self._check_against_register()
        spans = self.log.spans(parts, self.events.watch)
        lives = self._lives_among(spans)
        texts: dict[str, Texts] = {
            name: StoredNumbers(getattr(spans, name)[lives])
            for name in ("age", "entry", "mark", "usage")
        }
        if "by" in cells:
            texts["by"] = Texts(self.labels, spans.part.astype(np.intp)).select(lives)
        return LogCells(self.events, texts, spans.repeats[lives])

    def _groups_are_parts(self) -> bool:
        """Whether each unit has one of every group, as against belonging to one, such as a site."""
        cells, register = self.account, self.events.register
        if "by" not in cells or self.log.has_several_parts_in_a_unit():
            return True
        return names_parts(cells.header("by")) and not (register and register.labels)

    def _own_groups(self) -> Indices | None:
        """The group of each unit in the register, for those that the log does not have."""
        register = self.events.register
        if register is None:
            return None
        if register.labels is None:
            self.account.warn(
                Code.REGISTER,
                f"Each unit has one value in column {self.account.quoted('by')}, so that was not "
                "taken as its part. Any units with no rows in the log are in the group '(blank)', "
                "and the others seem worse for it. Add that column to the register.",
                "by",
            )
        own = register.labels or [""] * len(register.names)
        self.labels += [label for label in dict.fromkeys(own) if label not in self.labels]
        code = {label: place for place, label in enumerate(self.labels)}
        return np.array([code[label] for label in own])

    def _refuse_falling_meter(self) -> None:
        cells = self.account
        if "day" in cells and (fall := self.log.first_fall()):
            raise refusal(
                Code.METER,
                f"Column {cells.quoted('time')} falls from {grouped(fall.higher, 15)} to "
                f"{grouped(fall.lower, 15)} for {quoted(fall.unit)} on "
                f"{np.datetime64(fall.day, 'D')}. Correct the reading; if the meter was replaced, "
                "add its last reading to the later ones. If the column holds each part's own age, "
                "give --layout units.",
                columns=[cells.header("time")],
                remedies=[{"time": cells.header("day")}],
            )

    def _check_against_register(self) -> None:
        cells = self.account
        if self.events.register is None:
            self._tell_of_no_register()
            return
        early, name = self.log.units_where("earliest < start")
        if early:
            raise refusal(
                Code.REGISTER,
                f"The log has rows from before the start that the register gives, for "
                f"{counted(early, 'unit')}, such as {quoted(name)}. Correct one of the two.",
            )
        unlisted, name = self.log.units_where("NOT registered")
        if unlisted:
            cells.warn(
                Code.REGISTER,
                f"The register lacks {counted(unlisted, 'unit')} of the log, such as "
                f"{quoted(name)}, so only the time from the first row of each is used. Add them, "
                "or spell their names alike.",
                "id",
            )
        ahead, name = self.log.units_where("latest > present")
        if ahead:
            cells.warn(
                Code.REGISTER,
                f"The log goes on beyond the register's present reading or end date for "
                f"{counted(ahead, 'unit')}, such as {quoted(name)}. Their records were taken to "
                "end at their last rows. Bring the register up to date.",
                "id",
            )

    def _tell_of_no_register(self) -> None:
        text = (
            "Units that have no row in the log are not known, so the lives may seem too short. "
            "Give --register, a table with each unit's start"
        )
        if self.events.metered:
            ending = "Each unit's record ends at its last reading in the log."
            self.account.warn(Code.REGISTER, f"{ending} {text} and present reading.")
        else:
            self.account.note(Code.REGISTER, f"{text}.")

    def _lives_among(self, spans: Spans) -> Indices:
        """The spans that are lives. Tell of those that have no start, or no length."""
        cells = self.account
        logged = spans.mark <= Mark.REMOVAL
        if unstarted := int(spans.repeats @ (logged & np.isnan(spans.age))):
            text = (
                f"The first row of each unit or part only starts a life, as the time before it is "
                f"not known. That holds for {counted(unstarted, 'row')}."
            )
            cells.note(Code.AGE_RULE, text)
        is_life = np.where(logged, spans.age > spans.entry, spans.age >= spans.entry)
        events = self.events
        failures = cells.repeats @ (events.failed & events.kept)
        ended = spans.mark == Mark.FAILURE
        if merged := int(failures - spans.repeats @ (ended & (is_life | np.isnan(spans.age)))):
            text = (
                f"Rows for one unit or part at the same time count as one renewal, which "
                f"leaves out {counted(merged, 'failure')}."
            )
            if merged > _HARMLESS * failures:
                cells.warn(Code.ROWS_JOINED, f"{text} If they are of different parts, give --by.")
            else:
                cells.note(Code.ROWS_JOINED, text)
        return np.flatnonzero(is_life)
