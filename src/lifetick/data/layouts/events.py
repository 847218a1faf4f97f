"""The `events` layout: a log of work orders, in which every row renews a part."""

import shlex
from collections.abc import Collection

import numpy as np

from lifetick.data.cells import status
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.logs.lives import LogCells, logged_lives
from lifetick.data.logs.renewals import Mark
from lifetick.data.options import flag
from lifetick.data.records.lives import Columns, Lives
from lifetick.data.records.rounding import count_steps
from lifetick.data.roles import logs
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import FEW, Column
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, refusal
from lifetick.message import Message, warning


def _take_columns(layout: Layout, roles: Roles) -> None:
    unit = required_unit(roles)
    roles.columns["id"] = unit.place
    take_times_and_kinds(roles, unit)
    if "layout" not in roles.options and roles.is_open(*STATUS):
        logs.refuse_payments(roles)


def required_unit(roles: Roles) -> Column:
    """The column that names each row's unit, which a log must have."""
    unit = logs.unit_column(roles, must_recur=False)
    if unit is None:
        text = f"Name the log's column of units with --id, from {listed(roles.table.header)}."
        remedies = [{"id": column.header} for column in roles.spare() if not column.dated]
        raise refusal(Code.MISSING_COLUMN, text, remedies=remedies)
    return unit


def take_times_and_kinds(roles: Roles, unit: Column | None, others: Collection[str] = ()) -> None:
    """Take the columns of a log's dates, readings and kinds of work. It may have `others` too."""
    roles.refuse_all_but(["id", "time", "as_of", "start_date", "date_unit", *STATUS, *others])
    meter = (logs.meter_column(roles, unit) if unit else None) or logs.named_meter(roles)
    if time := meter or logs.date_column(roles):
        roles.columns.setdefault("time", time.place)
    roles.require("time")
    if not roles.column("time").dated:
        if strays := roles.options.keys() & {"date_unit", "start_date"}:
            raise DataError(f"{flag(min(strays))} has no part in a log on a meter. Leave it out.")
        if day := logs.date_column(roles):
            roles.columns["day"] = day.place
    _take_status(roles)


def _take_status(roles: Roles) -> None:
    """Take the column that tells failures from planned work, by its values more than its name."""
    if not roles.is_open(*STATUS):
        return
    for role in STATUS:
        named = [roles.every[place] for place in roles.candidates(role)]
        found = [one for one in named if status.has_known_status(one.texts, roles.options)]
        if found:
            roles.take(role, [column.place for column in found])
            return
    few = [column for column in roles.spare() if len(column.sampled) <= FEW and not column.numeric]
    roles.take(
        "event", [one.place for one in few if status.has_kinds_of_work(one.texts, roles.options)]
    )


def _cells(roles: Roles, labels: Collection[str]) -> Cells:
    cells = logged_lives(roles, labels)
    cells.messages += _doubt_parts(roles)
    return cells


def _doubt_parts(roles: Roles) -> list[Message]:
    if "by" in roles.columns and logs.names_parts(roles.column("by").header):
        return []
    return [
        warning(
            Code.MAY_BE_PARTS,
            f"Each row was taken to renew the whole unit, but column {quoted(column.header)} names "
            f"several parts. For the lives of each part, give --by {shlex.quote(column.header)}, "
            f"or keep one with --where {shlex.quote(f'{column.header}={column.sampled[0]}')}.",
            columns=[column.header],
            remedies=[{"where": {column.header: text}} for text in column.texts[:FEW]],
        )
        for column in logs.part_columns(roles)[:1]
    ]


def _convert(cells: Cells) -> Lives:
    assert isinstance(cells, LogCells)
    age, entry, mark, usage = (
        cells.texts[name].rough_numbers() for name in ("age", "entry", "mark", "usage")
    )
    columns: Columns = {"time": age, "event": mark == Mark.FAILURE}
    if entry.any():
        columns["entry"] = np.where(entry > 0, entry, np.nan)
    lives = Lives(columns, np.arange(age.size), cells.repeats, cells.messages)
    lives.in_service = mark == Mark.IN_SERVICE
    clock, register = cells.events.clock, cells.events.register
    between = f"readings in column {cells.quoted('time')}"
    if clock and not cells.events.metered:
        between = f"dates in column {cells.quoted('time')}, in {clock.unit}"
        lives.unit = cells.settled["date_unit"] = clock.unit
        advice = "Give a finer --date-unit."
        lives.messages += count_steps(columns, clock.ticks, cells.repeats, advice)
    elif register and register.period:
        lives.usage, lives.usage_period = usage, register.period
    each = "part of a unit" if "by" in cells else "unit"
    text = (
        f"This is a log in which every row renews a part. Column {cells.quoted('id')} names the "
        f"units, and the lives of each {each} lie between its {between}. A life that does not end "
        "in a failure is a suspension, and only the last is still in service."
    )
    cells.note(Code.LAYOUT, text, "id", "time")
    return lives


EVENTS = Layout(
    "events",
    convert=_convert,
    recognises=logs.is_dated_log,
    take_columns=_take_columns,
    gather=_cells,
    counts_dates=True,
    shown_as={"day": "date"},
)
