"""A log of repairs as lives: a failure for each repair, and a survivor for each record's end.

A life's `entry` is where its stretch of the record began. So a system was watched wherever any of
its lives was.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from lifetick.data.cells.dates import elapsed
from lifetick.data.codes import Code
from lifetick.data.layouts.dates import DATES
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.registry import settle_layout
from lifetick.data.layouts.repairs import columns
from lifetick.data.layouts.repairs.events import events_as_repairs, is_log_of_events
from lifetick.data.layouts.repairs.gaps import ages_from_gaps, doubt_of_gaps
from lifetick.data.layouts.repairs.periods import Periods, periods_of
from lifetick.data.layouts.repairs.row_kinds import Row, row_kinds
from lifetick.data.layouts.service import Service
from lifetick.data.layouts.units import UNITS, note_plus_marks
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.roles import Roles
from lifetick.errors import DataError
from lifetick.message import Message, note
from lifetick.numerics.floats import FloatArray, Indices, Mask


def repair_layout(roles: Roles, gaps: bool | None) -> Layout:
    """Choose the columns of a log, and the way to read them. `gaps` is None to work that out."""
    columns.take_evident_columns(roles)
    layout = events_as_repairs(roles) if is_log_of_events(roles) else settle_layout(roles)
    roles.doubts += columns.doubts_of_columns(roles)
    if layout is not UNITS:
        if gaps:
            raise DataError("--gaps needs a column of times between repairs. Name it with --time.")
        return replace(layout, convert=_dated_log) if layout is DATES else layout
    if "entry" in roles.columns and roles.guessed("entry"):
        roles.confirm("time")  # a system's starts and stops are not the ends of intervals
    if gaps or (gaps is None and columns.names_gaps(roles.column("time"))):
        return replace(layout, convert=partial(_log, True, []), gather=_row_by_row)
    doubts = doubt_of_gaps(roles) if gaps is None and "entry" not in roles.columns else []
    return replace(layout, convert=partial(_log, False, doubts))


def _row_by_row(roles: Roles, labels: Collection[str]) -> Cells:
    return Cells(roles, labels, roles.table.whole_columns(list(roles.columns.values())))


def _log(are_gaps: bool, if_no_ends: list[Message], cells: Cells) -> Lives:
    """Read rows that have a time. Where records have no ends, there may be further doubts."""
    time, plus = cells.marked_numbers("time")
    system = cells.group()
    stated = row_kinds(cells)
    kinds = np.full(time.size, Row.REPAIR) if stated is None else stated
    if plus.any():
        note_plus_marks(cells)
        kinds = np.where(plus, Row.END, kinds)
    counts = cells.units("count") if "count" in cells else np.ones(time.size)
    entry = cells.numbers("entry", required=False) if "entry" in cells else np.nan * time
    if are_gaps:
        time = ages_from_gaps(cells, system, time, kinds)
    else:
        cells.note(Code.COLUMN_ROLE, f"The ages are in column {cells.quoted('time')}.", "time")
    if "cutoff" in cells:
        raise DataError("A log of repairs has no cutoffs. Give --cutoff none.")
    if "count" in cells and stated is None and not (plus.any() or are_gaps):
        if periods := periods_of(cells, system, time, counts, entry):
            return _counted_by_period(cells, periods, counts)
    elif stated is None and not plus.any():
        cells.assumed.add(Assumption.EVERY_UNIT_FAILED)
    if "count" in cells:
        text = f"Column {cells.quoted('count')} counts the repairs at each age."
        cells.note(Code.COLUMN_ROLE, text, "count")
    kinds = np.where((kinds == Row.REPAIR) & (counts == 0), Row.WATCHED, kinds)
    entry = _entries(system, time, kinds, entry)
    ends = _ends(cells, system, time, kinds, entry, counts)
    if not ends.any():
        cells.messages += if_no_ends
    repaired = kinds == Row.REPAIR
    lives = {"time": time, "event": repaired, "count": np.where(repaired, counts, ends)}
    repeats = np.where(repaired, cells.repeats, 1)
    return Lives(lives | {"entry": entry}, np.arange(time.size), repeats, cells.messages)


def _entries(system: Indices, time: FloatArray, kinds: Indices, entry: FloatArray) -> FloatArray:
    """Where each row's stretch of the record began: at any Start before it. NaN is from new."""
    order = np.lexsort((kinds, time, system))
    starts = np.where(kinds[order] == Row.START, np.arange(order.size), -1)
    latest = order[np.maximum.accumulate(starts)]
    started = (np.maximum.accumulate(starts) >= 0) & (system[latest] == system[order])
    found = entry.copy()
    found[order[started]] = time[latest[started]]
    return np.where(found == 0, np.nan, found)


def _ends(
    cells: Cells,
    system: Indices,
    time: FloatArray,
    kinds: Indices,
    entry: FloatArray,
    counts: FloatArray,
) -> Mask:
    """The rows that end a stretch of the record. Nothing may follow one, unless it starts again."""
    stretch = np.unique(system + 1j * np.nan_to_num(entry), return_inverse=True)[1]
    order = np.lexsort((kinds, time, stretch))
    order = order[kinds[order] != Row.START]
    is_last = np.zeros(time.size, dtype=bool)
    is_last[order] = np.append(np.diff(stretch[order]) != 0, True)
    stated = kinds == Row.END
    stated_end = np.full(stretch.max() + 1, -np.inf)
    np.maximum.at(stated_end, stretch[stated], time[stated])
    late = (kinds == Row.REPAIR) & (time > stated_end[stretch]) & (stated_end[stretch] > -np.inf)
    if late.any():
        remedy = "Correct one of the two ages; or if these are times between repairs, give --gaps."
        _refuse(cells, time, late, f"has a repair at {{}}, after its record ends. {remedy}")
    twice = stated & ((time < stated_end[stretch]) | (cells.repeats * counts > 1))
    if twice.any():
        remedy = "Give each system one." if "by" in cells else "Name the systems with --unit."
        _refuse(cells, time, twice, f"has an end of its record at {{}}, and another. {remedy}")
    ends: Mask = stated | (is_last & (kinds == Row.WATCHED) & (stated_end[stretch] == -np.inf))
    return ends


def _refuse(cells: Cells, time: FloatArray, bad: Mask, problem: str) -> None:
    row = int(bad.argmax())
    name = f"System {cells.text('by')[row]!r:.60}" if "by" in cells else "The system"
    raise DataError(f"{name} {problem.format(f'{time[row]:.15g}')}")


def _counted_by_period(cells: Cells, periods: Periods, counts: FloatArray) -> Lives:
    """Each period gives its repairs, and a survivor that shows it to have been watched."""
    rows = np.tile(np.arange(counts.size), 2)
    entry = np.where(periods.entry == 0, np.nan, periods.entry)
    problem = "is not after the start of its period. Correct it."
    cells.refuse((periods.until <= periods.since) & (counts > 0), "time", problem)
    lives = {
        "lower": np.append(periods.since, periods.until),
        "upper": np.append(periods.until, np.full(counts.size, np.inf)),
        "count": np.append(counts, np.ones(counts.size)),
        "entry": entry[rows],
    }
    return Lives(lives, rows, cells.repeats[rows], cells.messages)


def _dated_log(cells: Cells) -> Lives:
    """Read the dates of repairs. Every record runs on to any as-of date, unless it has an end."""
    service = Service(cells.select(np.arange(cells.repeats.size)))
    lives = DATES.convert(cells)
    lives.calendar = lives.calendar_rows = lives.in_service = None
    if np.isnat(service.as_of).all():
        return lives
    system = cells.group()
    has_end = np.isin(system, system[~lives.columns["event"]])
    watched = np.broadcast_to(service.watched, system.shape)
    rows = np.flatnonzero(~has_end & (service.start <= watched))
    rows = rows[np.unique(system[rows], return_index=True)[1]]
    ages = elapsed(service.start[rows], watched[rows], service.unit)[0]
    ends = {"time": ages, "event": np.zeros(rows.size, dtype=bool), "count": np.ones(rows.size)}
    lives.columns = {name: np.append(old, ends[name]) for name, old in lives.columns.items()}
    lives.rows = np.append(lives.rows, rows)
    lives.repeats = np.append(lives.repeats, np.ones(rows.size))
    text = "Every system with no end of its own was watched until the as-of date."
    lives.messages = [message for message in lives.messages if message.code != Code.AS_OF]
    lives.messages.append(note(Code.AS_OF, text))
    return lives
