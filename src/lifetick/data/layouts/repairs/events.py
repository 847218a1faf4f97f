"""The `events` layout, read for repairs: dates or meter readings, with any register of systems."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.status import is_yes_or_no
from lifetick.data.cells.texts import StoredNumbers, Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.layouts import events as events_layout
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.repairs.row_kinds import Row, row_kinds
from lifetick.data.logs.entries import meter_readings, unit_names
from lifetick.data.logs.events import Events, is_metered
from lifetick.data.logs.lives import LogCells
from lifetick.data.records.lives import Columns, Lives
from lifetick.data.roles import logs
from lifetick.data.roles.bad_cells import restating
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.data.roles.statuses import stated_status
from lifetick.errors import refusal
from lifetick.message import Remedy
from lifetick.numerics.floats import FloatArray, Indices

_BUSY_DAYS = 5


class _Systems(NamedTuple):
    """Every system, with the stamps at which it was new and its record ends; NaN if not known."""

    names: list[str]
    start: FloatArray
    end: FloatArray


def is_log_of_events(roles: Roles) -> bool:
    """Whether the user asked for that layout, or the table's only times are dates of events."""
    if roles.register or "layout" in roles.options:
        return bool(roles.options.get("layout", "events") == "events")
    if logs.has_only_dates(roles):
        return True
    has_lives = roles.has("time") or roles.has("end_date")
    return not has_lives and bool(logs.date_column(roles) and _column_of_starts(roles))


def _column_of_starts(roles: Roles) -> Column | None:
    """The unused column, such as "installed", that repeats a system's start in each of its rows."""
    if roles.register or "start_date" in roles.columns or roles.options.get("start_date") == "none":
        return None
    found = [one for one in roles.spare() if names.fit(one.header, "start_date") and one.dated]
    if len(found) != 1:
        return None
    (starts,) = found
    systems = roles.column("by").cells if "by" in roles.columns else [""] * len(starts.cells)
    dated = [pair for pair in zip(systems, starts.cells, strict=True) if not is_missing(pair[1])]
    has_one_each = len(set(dated)) == len(dict(dated))
    return starts if has_one_each and len(set(systems)) < len(systems) else None


def events_as_repairs(roles: Roles) -> Layout:
    """Choose the columns of a log of events. If none names the systems, there is only one."""
    layout = replace(events_layout.EVENTS, convert=_convert, gather=_cells)
    roles.layout = layout.name
    if roles.register and "by" not in roles.columns:
        roles.declined.discard("id")
        roles.columns["by"] = events_layout.required_unit(roles).place
    unit = roles.column("by") if "by" in roles.columns else None
    events_layout.take_times_and_kinds(roles, unit, others=["count"])
    if not is_metered(roles) and (starts := _column_of_starts(roles)):
        roles.columns["start_date"] = starts.place
    if unit:
        roles.columns["id"] = unit.place
    return layout


def _cells(roles: Roles, labels: Collection[str]) -> Cells:
    """A row for each repair and for each end of a record, with its age."""
    cells = Cells(roles, {*labels, "id", "day" if is_metered(roles) else "time"})
    with restating(cells):
        kinds = _kinds(cells)
        events = Events(roles, cells, kinds == Row.REPAIR)
        stamps = meter_readings(cells) if events.metered else events.stamps
        systems, system = _systems(events, kinds, stamps)
        age = stamps - systems.start[system]
        cells.refuse(events.kept & (age < 0), "time", "is before the system's start. Correct one.")
        late = events.kept & (stamps > systems.end[system])
        cells.refuse(late, "time", "is after the system's present reading or its end. Correct one.")
        repairs = cells.repeats * (cells.units("count") if "count" in cells else 1)
    rows = np.flatnonzero(events.failed & events.kept)
    opening = events.watch.opening
    ended = np.flatnonzero(systems.end >= np.fmax(systems.start, opening))
    of_system = np.append(system[rows], ended)
    texts: dict[str, Texts] = {
        "age": StoredNumbers(np.append(age[rows], (systems.end - systems.start)[ended]).round(6)),
        "entry": StoredNumbers(opening - 1 - systems.start[of_system]),
        "repaired": StoredNumbers(np.arange(of_system.size) < rows.size),
        "by": Texts(systems.names, of_system).select(np.arange(of_system.size)),
    }
    return LogCells(events, texts, np.append(repairs[rows], np.ones(ended.size)))


def _kinds(cells: Cells) -> Indices:
    """The kind of each row. In such a log, a plain "no" is planned work, and no record's end."""
    statuses = [cells.texts[role].distinct for role in STATUS if role in cells]
    if not statuses:
        cells.assumed.add(Assumption.EVERY_UNIT_FAILED)
    if statuses and all(map(is_yes_or_no, statuses[0])):
        return np.where(np.asarray(stated_status(cells)), Row.REPAIR, Row.WATCHED)
    kinds = row_kinds(cells)
    return np.full(cells.repeats.size, Row.REPAIR) if kinds is None else kinds


def _systems(events: Events, kinds: Indices, stamps: FloatArray) -> tuple[_Systems, Indices]:
    """The systems of the register and of the log, and the system of each row."""
    cells, register = events.cells, events.register
    logged = unit_names(cells) if "id" in cells else [""]
    listed = register.names if register else []
    place = {name: code for code, name in enumerate(dict.fromkeys([*listed, *logged]))}
    system = np.zeros(stamps.size, dtype=np.intp)
    if "id" in cells:
        system = cells.texts["id"].each([place[name] for name in logged])
    start, end = np.full((2, len(place)), np.nan)
    np.fmin.at(start, system[kinds == Row.START], stamps[kinds == Row.START])
    np.fmax.at(end, system[kinds == Row.END], stamps[kinds == Row.END])
    if register:
        problem = "is not in the register. Add it, or spell the two names alike."
        cells.refuse(system >= len(listed), "id", problem)
        start, end = register.start, np.fmin(register.present, end)
    if events.metered:
        start = np.nan_to_num(start)
        # With no stated end, a last row that is no repair shows how far the record goes.
        latest = np.full(len(place), -np.inf)
        np.maximum.at(latest, system[events.kept], stamps[events.kept])
        closing = (kinds == Row.WATCHED) & (stamps == latest[system]) & np.isnan(end)[system]
        end[system[closing]] = stamps[closing]
    else:
        if "start_date" in cells:
            start = np.where(np.isnan(start), _stated_starts(events, system, start.size), start)
        if np.isnan(start).any():
            _doubt_start_at_first_repair(events)
        start = np.where(np.isnan(start), events.watch.opening, start)
        end = np.fmin(end, events.watch.closing)
        _require_the_watch(events, bool(np.isnan(start).any()), bool(np.isnan(end).any()))
    return _Systems(list(place), start, end), system


def _stated_starts(events: Events, system: Indices, systems: int) -> FloatArray:
    """Each system's start, from the column that repeats it; NaN if none of its rows has one."""
    clock, cells = events.clock, events.cells
    assert clock is not None
    stamps = clock.stamps(clock.read(cells, "start_date", required=False))
    start = np.full(systems, np.nan)
    np.fmin.at(start, system, stamps)
    problem = "is not the start that the system's other rows give. Correct one."
    cells.refuse(stamps > start[system], "start_date", problem)
    return start


def _doubt_start_at_first_repair(events: Events) -> None:
    """Warn if ages count from the first repair, which leaves out the quiet time before it."""
    clock = events.clock
    assert clock is not None
    days = np.unique(clock.days[events.failed])
    # A log with repairs every day has one on its true first day too.
    daily = np.isin(clock.opening + np.arange(_BUSY_DAYS), days).all()
    if days.size and days[0] == clock.opening and not daily:
        events.cells.warn(
            Code.STARTS_AT_FIRST_REPAIR,
            f"Ages count from {clock.text(days[0])}, which is the date of the first repair. If the "
            "systems ran before then, the shape comes out too low, and wear can be missed. Give "
            "the day on which they truly started with --start-date, or each one's in a --register.",
        )


def _require_the_watch(events: Events, no_start: bool, no_end: bool) -> None:
    clock = events.clock
    assert clock is not None
    first, last = clock.text(clock.days.min()), clock.text(clock.days.max())
    asked: list[str] = []
    remedy: Remedy = {}
    if no_start:
        asked.append(
            "Give --start-date, the day on which the records begin, or a --register with each "
            f"system's start. The log's first date is {first}."
        )
        remedy = {"start_date": first}
    if no_end:
        asked.append(f"Give --as-of, the day on which they were drawn up. Its last date is {last}.")
        remedy = {**remedy, "as_of": last}
    if asked:
        text = f"{events.cells.table.name} has dates, but not the span that was watched."
        raise refusal(Code.NO_AS_OF, " ".join([text, *asked]), remedies=[remedy])


def _convert(cells: Cells) -> Lives:
    assert isinstance(cells, LogCells)
    age, entry, repaired = (
        cells.texts[name].rough_numbers() for name in ("age", "entry", "repaired")
    )
    columns: Columns = {"time": age, "event": repaired == 1}
    columns["entry"] = np.where(entry > 0, entry, np.nan)
    lives = Lives(columns, np.arange(age.size), cells.repeats, cells.messages)
    events = cells.events
    since = "each system's start" if events.register else "the start of the records"
    if "start_date" in cells:
        since = f"each system's start in {cells.quoted('start_date')}"
    text = f"A system's age is its reading in column {cells.quoted('time')}."
    if events.clock and not events.metered:
        lives.unit = cells.settled["date_unit"] = events.clock.unit
        # A record keeps its last part period, since a repair in that period rounds up into it.
        columns["time"] = np.ceil(age / events.clock.ticks)
        columns["entry"] = np.floor(columns["entry"] / events.clock.ticks)
        text = f"Ages are the {lives.unit} from {since} to the dates in {cells.quoted('time')}."
    cells.note(Code.AGE_RULE, text, "time")
    if not events.register:
        text = "Systems that have no row in the log are not known. A --register would add them."
        cells.note(Code.REGISTER, text)
    return lives
