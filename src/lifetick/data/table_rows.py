"""The rows of a table, read as lives: in one table of counts, or in one for each group."""

import re
import shlex
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.columns import NO_UNITS, RowError
from lifetick.data.cells.customers import wording
from lifetick.data.cells.dates import doubt_timestamps
from lifetick.data.cells.labels import Groups
from lifetick.data.cells.status import NoStatus
from lifetick.data.cells.words import age_unit, is_missing, period_of_rate
from lifetick.data.codes import Code
from lifetick.data.formats.tally import Tally
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.registry import layout_named, settle_layout
from lifetick.data.reading import Reading, warn_of
from lifetick.data.records import Records
from lifetick.data.records.durations import count_durations
from lifetick.data.records.lives import Lives, add_modes, checked_lives
from lifetick.data.records.modes import modes_in, without_modes
from lifetick.data.records.risk_sets import doubt_empty_risk_set
from lifetick.data.records.run_outs import doubt_run_outs, suspend_run_outs
from lifetick.data.records.spells import doubt_repeats
from lifetick.data.records.usage import Usage
from lifetick.data.roles.account import column_roles, pinned_options
from lifetick.data.roles.assumptions import challenge
from lifetick.data.roles.bad_cells import restated
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.column import Column
from lifetick.data.roles.grouping import grouping_of
from lifetick.data.roles.guesses import doubted_roles
from lifetick.data.roles.logs import as_doubt_of_a_meter
from lifetick.data.roles.mode_columns import marked_modes
from lifetick.data.roles.repeated_units import (
    check_rows_to_join,
    could_be_spells,
    repeated_unit,
    unit_of_periods,
)
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.data.suggestions import Outcome
from lifetick.display.text import age_text, counted, listed, quoted
from lifetick.errors import DataError
from lifetick.message import Message, distinct, note
from lifetick.numerics.floats import Indices

_LABELS = ("by", "id", "cause")
_MODES = re.compile(r"(failure |fault )?(mode|cause)( of \w+)?|(failure|fault) type")


class Counted(NamedTuple):
    """A table of counts, and how it was read."""

    records: Records
    reading: Reading


class _Unmerged(NamedTuple):
    """Records and survivors in service, with groups as patterns; and the reading's groups."""

    records: Records
    in_service: Records | None
    calendar_groups: Indices | None
    usage_groups: Indices | None
    reading: Reading


def table_rows(roles: Roles) -> "TableRows":
    """The rows of a table, in whichever layout it has, with each unit's rows tied together."""
    layout = settle_layout(roles)
    rows = TableRows(roles, layout, _LABELS)
    unit = repeated_unit(roles) or unit_of_periods(roles, rows.cells)
    if unit is None:
        return rows
    may_be_id = unit.identifies or not roles.table.strict
    if may_be_id and could_be_spells(roles, rows.cells, unit):
        check_rows_to_join(rows.cells, unit)
        roles.columns["id"] = unit.place
        return TableRows(roles, layout, _LABELS)
    rows.closing.append(doubt_repeats(unit.header))
    return rows


def outcome_of_lives(roles: Roles) -> Outcome:
    """What a table gives, as the trial of a suggestion."""
    return outcome_of(*table_rows(roles).whole())


def outcome_of(records: Records, reading: Reading) -> Outcome:
    words = wording(reading.customers)
    failures = records.failures
    share = {0: "none", records.total: "all"}.get(failures, f"{failures:,}")
    oldest = age_text(records.oldest, records.unit).removeprefix("age ")
    phrase = (
        f"{counted(records.total, words.unit)}, of which {share} {words.failed}, "
        f"with ages up to {oldest}"
    )
    return Outcome(records.total, failures, phrase, reading.messages)


class TableRows:
    """The distinct rows of the columns that have roles. Those in `labels` stay as text."""

    def __init__(
        self, roles: Roles, layout: Layout, labels: Collection[str], tally: Tally | None = None
    ) -> None:
        self.roles = roles
        self.layout = layout
        self.options = roles.table.options
        self.closing = doubted_roles(roles)  # the messages that follow the layout's own
        if layout.gather and roles.has_covariates:
            raise DataError(
                "A regression cannot read a log of events. Compare groups with "
                "`lifetick fit --by`, or give a row for each life."
            )
        self.cells = cells = (
            layout.gather(roles, labels) if layout.gather else Cells(roles, labels, tally)
        )
        if not roles.table.headed:
            cells.note(Code.NO_HEADER, "There is no header, so columns are known by their numbers.")
        self.grouping = Groups([""], np.zeros(cells.repeats.size, dtype=np.intp), [])
        if "by" in cells:
            self.grouping = grouping_of(cells)
            cells.group_keys.append(self.grouping.codes)
            self.closing += self.grouping.messages
        unused = [one.header for one in roles.unexplained() if roles.table.examples(one.place, 1)]
        if unused:
            text = f"Columns not used: {listed(unused)}."
            self.closing.append(note(Code.UNUSED_COLUMNS, text, columns=unused))
        if "cause" not in self.options and "cause" in layout.nameable:
            self.closing += map(_point_to_cause, filter(_may_hold_modes, roles.spare()))

    def lives(self, rows: Indices) -> tuple[Lives, Reading]:
        """Interpret these rows, among which a `RowError` counts. The messages are in the lives."""
        cells = self.cells.select(rows)
        lives = self.layout.convert(cells)
        if "run_out" in self.options:
            suspend_run_outs(lives, float(self.options["run_out"]))
        elif _may_have_run_outs(self.roles, cells):
            lives.messages += doubt_run_outs(lives.columns["time"], lives.units)
        if "cause" in self.options and "cause" in cells:
            _add_modes(lives, cells)
        _take_out_removals(lives, cells)
        if "usage" in cells:
            lives.usage = cells.rates("usage")[lives.rows]
            lives.usage_period = period_of_rate(cells.header("usage")) or "period"
            text = f"Column {cells.quoted('usage')} has each unit's use in a {lives.usage_period}."
            lives.messages.append(note(Code.COLUMN_ROLE, text, columns=[cells.header("usage")]))
        lives.messages += [*self.closing, *challenge(self.roles, cells)]
        lives.messages = [as_doubt_of_a_meter(message, self.roles) for message in lives.messages]
        for role in ("time", "upper"):
            if role in lives.columns and self.roles.guessed(role):
                lives.messages += doubt_timestamps(cells.header(role), lives.columns[role], role)
        if not self.layout.counts_dates:
            lasting = self.roles.table.durations
            durations = [role for role, place in cells.columns.items() if place in lasting]
            count_durations(lives, durations, self.options)
        for role in ("time", "upper"):
            if role in cells and not lives.unit:
                lives.unit = age_unit(cells.header(role))
        reading = Reading(
            layout=cells.layout,
            columns=column_roles(self.roles, layout_named(cells.layout).shown_as),
            options=pinned_options(self.roles, cells, lives.messages),
            aside=dict(cells.aside),
            customers=cells.customers,
        )
        return lives, reading

    def whole(self) -> Counted:
        """One table of every row."""
        try:
            found = self._unmerged(np.arange(self.cells.repeats.size))
        except RowError as fault:
            raise restated(self.cells, [(fault.rows, fault)])[0] from None
        records = found.records.replace(pattern=None).merged()
        reading = found.reading.with_messages(doubt_empty_risk_set(records))
        if found.in_service is not None:
            reading = replace(reading, in_service=found.in_service.replace(pattern=None).merged())
        if reading.calendar is not None:
            reading = replace(reading, calendar=reading.calendar.merged())
        warn_of(reading.messages)
        return Counted(records, reading)

    def groups(self) -> dict[str, Counted | DataError]:
        """A table for each label, on one scale. A group with bad rows has its error instead."""
        found: dict[int, Counted | DataError] = {}
        faults: dict[int, tuple[Indices, RowError]] = {}
        group = self.grouping.codes
        rows = np.arange(group.size)
        while rows.size and not found:  # each pass drops every group that breaks one rule
            try:
                unmerged = self._unmerged(rows)
            except RowError as fault:
                bad = rows[fault.rows]
                bad = bad[np.argsort(group[bad], kind="stable")]
                spoiled, firsts = np.unique(group[bad], return_index=True)
                for code, own in zip(spoiled.tolist(), np.split(bad, firsts[1:]), strict=True):
                    faults[code] = own, fault
                rows = rows[~np.isin(group[rows], spoiled)]
            else:
                found.update(_split(unmerged))
                warn_of(unmerged.reading.messages)
        if faults:
            if not found:
                self.whole()  # whose refusal counts the bad rows of every group
            errors = restated(self.cells, list(faults.values()))
            if not found:
                raise errors[0]
            found.update(zip(faults, errors, strict=True))
        return {
            label: found[code] if code in found else DataError(NO_UNITS)
            for code, label in enumerate(self.grouping.labels)
        }

    def _unmerged(self, rows: Indices) -> _Unmerged:
        lives, reading = self.lives(rows)
        records, messages = checked_lives(lives, self.options)
        group = self.grouping.codes[rows]
        records = records.replace(pattern=group[lives.rows])
        present = records.units > 0
        if not present.any():
            raise DataError("No unit is left to count. Check --from-age and --as-of.")
        in_service = None
        survivors = present & ~records.failed
        kept = survivors if lives.in_service is None else survivors & lives.in_service
        if (survivors & ~kept).any():
            serving = kept & (modes_in(records) == "")
            in_service = without_modes(records.select(serving))
        calendar_groups = None if lives.calendar_rows is None else group[lives.calendar_rows]
        reading = replace(reading, messages=distinct(messages), calendar=lives.calendar)
        usage_groups = None
        if lives.usage is not None:
            serving = kept & (modes_in(records) == "")
            usage = Usage(records.lower, lives.usage, records.units, lives.usage_period)
            reading = replace(reading, usage=usage.select(serving))
            usage_groups = records.pattern_codes[serving]
        return _Unmerged(
            records.select(present), in_service, calendar_groups, usage_groups, reading
        )


def _split(unmerged: _Unmerged) -> Iterator[tuple[int, Counted]]:
    """Each group's table, with its own calendar and its own units in service."""
    records, in_service, calendar_groups, usage_groups, shared = unmerged
    calendars = {}
    if shared.calendar is not None and calendar_groups is not None:
        calendars = dict(shared.calendar.split(calendar_groups))
    serving = in_service.split() if in_service is not None and in_service.size else {}
    for code, table in records.split().items():
        reading = shared
        if calendars:
            reading = replace(reading, calendar=calendars[code])
        if shared.usage is not None and usage_groups is not None:
            reading = replace(reading, usage=shared.usage.select(usage_groups == code))
        if in_service is not None:
            nobody = without_modes(table).select(slice(0))
            reading = replace(reading, in_service=serving.get(code, nobody))
        yield code, Counted(table, reading)


def _may_have_run_outs(roles: Roles, cells: Cells) -> bool:
    """Whether nothing in the table or the options says which units failed."""
    assumed = {Assumption.EVERY_UNIT_FAILED, Assumption.EXACT_TIMES} <= cells.assumed
    return assumed and roles.is_open(*STATUS, "cause") and roles.no_status is NoStatus.FAILED


def _take_out_removals(lives: Lives, cells: Cells) -> None:
    if cells.removed is not None:
        kept = ~cells.removed[lives.rows]
        lives.in_service = kept if lives.in_service is None else lives.in_service & kept
    elif "removed_value" in cells.options and cells.columns.keys().isdisjoint(STATUS):
        raise DataError(f"--removed-value has no part in the {cells.layout} layout. Leave it out.")


def _add_modes(lives: Lives, cells: Cells) -> None:
    stated = Assumption.EVERY_UNIT_FAILED not in cells.assumed or "start_date" in cells
    stated = stated or bool(cells.options.get("all_failed"))
    removals = cells.columns.get("event") == cells.columns["cause"]
    roles = [role for role in cells.columns if role.split()[0] == "cause"]
    modes = marked_modes(cells, roles) if len(roles) > 1 else cells.texts["cause"]
    add_modes(lives, modes, list(map(cells.header, roles)), stated, removals)
    if not stated and not lives.failed.all():
        cells.assumed.remove(Assumption.EVERY_UNIT_FAILED)
        cells.assumed.add(Assumption.NO_MODE_IS_NO_FAILURE)


def _may_hold_modes(column: Column) -> bool:
    named = _MODES.fullmatch(column.name)
    return bool(named) and sum(not is_missing(text) for text in column.texts) > 1


def _point_to_cause(column: Column) -> Message:
    return note(
        Code.MAY_BE_MODES,
        f"Column {quoted(column.header)} may hold modes of failure, which can age in different "
        f"ways. To fit each, give --cause {shlex.quote(column.header)}.",
        columns=[column.header],
        remedies=[{"cause": column.header}],
    )
