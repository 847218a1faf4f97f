"""The columns of a log that has a row for each event, and how to tell that a table is one."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from lifetick.data.cells import names, status
from lifetick.data.cells.dates import parse_dates
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.cells.words import plain_name
from lifetick.data.codes import Code
from lifetick.data.roles.column import FEW, Column
from lifetick.data.roles.ranking import likeliest_times
from lifetick.data.roles.roles import Roles
from lifetick.display.text import quoted
from lifetick.errors import DataError, refusal
from lifetick.message import Message, Remedy, warning
from lifetick.numerics.floats import FloatArray

_PART = re.compile(r"\b(parts?|comp|components?|sub ?system|assembly|position)\b|^(item|failure)$")
_NAMES_A_THING = re.compile(r". (id|no|nr|number|tag|code)$|^(equipment|tag|subscription)$")
_OF_PAYMENTS = re.compile(r"\b(charg\w*|paid|pay\w*|bill\w*|invoic\w*|transaction|purchase\w*)\b")
_FEWEST_RISES = 5
_FEWEST_ROWS = 3  # of some unit, since two may be no more than a second test of it


def names_parts(header: str) -> bool:
    return bool(_PART.search(plain_name(header)))


def part_columns(roles: Roles) -> list[Column]:
    """The unused columns that say which of several parts each row is about."""
    named = (column for column in roles.unexplained() if names_parts(column.header))
    return [column for column in named if len(set(map(plain_name, column.texts))) > 1]


def unit_column(roles: Roles, must_recur: bool = True) -> Column | None:
    """The column that names the unit to which each row happened."""
    if "id" in roles.columns:
        return roles.column("id")
    if "id" in roles.declined:
        return None
    possible = [
        column
        for column in roles.spare()
        if not (column.dated or column.empty or names_parts(column.header))
        and not status.speaks_of_status(column.header, column.sampled[:FEW])
    ]
    named = [one for one in possible if one.identifies]
    named += [one for one in possible if _NAMES_A_THING.search(one.name)]
    labels = [one for one in possible if not (one.numeric or names.is_factor(one.header))]
    recurring = (column for column in (*named, *labels) if column.recurs)
    return next(recurring, None if must_recur else next(iter([*named, *labels]), None))


def date_column(roles: Roles) -> Column | None:
    """The unused column that dates the events: the only one that is not each unit's start."""
    dated = [column for column in roles.spare() if column.shows_dates]
    dated = [column for column in dated if not names.fit(column.header, "start_date")]
    return dated[0] if len(dated) == 1 else None


def meter_column(roles: Roles, unit: Column) -> Column | None:
    """The column whose readings rise from each of a unit's rows to its next."""
    if "time" in roles.columns:
        candidates = [roles.column("time")]
    else:
        candidates = [one for one in likeliest_times(roles.spare()) if roles.merit(one, "time")]
    day = date_column(roles)
    return next((column for column in candidates if _rises(column, unit, day)), None)


def named_meter(roles: Roles) -> Column | None:
    """The unused column that is called a meter, whatever its readings do."""
    named = (one for one in roles.spare() if re.search(r"\b(odo|hour ?)?meter\b", one.name))
    return next((column for column in named if column.measure), None)


def _rises(meter: Column, unit: Column, day: Column | None) -> bool:
    readings = rough_numbers(meter.cells)
    order = np.arange(readings.size)
    if day is not None:
        try:
            order = np.lexsort((readings, parse_dates(day.cells, None).days))
        except DataError:  # the order of day and month is in doubt, so the rows' own must serve
            order = np.arange(readings.size)
    elif _is_sorted(readings, unit):
        return False
    own = defaultdict(list)
    for row in order.tolist():
        own[unit.cells[row]].append(readings[row])
    steps = np.array(
        [later - earlier for each in own.values() for earlier, later in pairwise(each)]
    )
    rises = steps[steps > 0]
    if max(map(len, own.values())) < _FEWEST_ROWS:
        return False
    if rises.size < max(_FEWEST_RISES, 10 * (steps < 0).sum()):
        return False
    # Even steps are the periods of one life.
    return bool(2 * np.unique(rises, return_counts=True)[1].max() <= rises.size)


def _is_sorted(readings: FloatArray, unit: Column) -> bool:
    """Whether the figures mostly rise even from unit to unit, as in a sorted list of lives."""
    new_unit = np.array([one != other for one, other in pairwise(unit.cells)], dtype=bool)
    steps = np.diff(readings)[new_unit]
    return bool(4 * (steps < 0).sum() < steps.size)


def is_dated_log(roles: Roles) -> bool:
    """Whether the only times are the dates of events, of which some units have several."""
    return has_only_dates(roles) and ("time" in roles.columns or unit_column(roles) is not None)


def has_only_dates(roles: Roles) -> bool:
    """Whether a table's only times are one column of dates, which are not the units' starts."""
    if "time" in roles.columns:
        return roles.column("time").dated
    if not roles.is_open("start_date", "end_date") and "start_date" not in roles.declined:
        return False
    if "by" in roles.columns and roles.columns["by"] in roles.candidates("start_date"):
        return False  # the groups are cohorts, so each row has a start
    one_date = sum(column.shows_dates for column in roles.spare()) == 1 and date_column(roles)
    return bool(one_date) and not roles.has("time")


def as_a_log(roles: Roles) -> list[Remedy]:
    """The options that read a table's meter readings as a log, if they look like one."""
    if roles.layout != "units" or "layout" in roles.options or not roles.is_open("entry", "count"):
        return []
    unit = unit_column(roles)
    if unit is None or not (unit.identifies or "id" in roles.options or date_column(roles)):
        return []
    meter = meter_column(roles, unit)
    return [{"layout": "events", "id": unit.header, "time": meter.header}] if meter else []


def as_doubt_of_a_meter(message: Message, roles: Roles) -> Message:
    """The message; or if it doubts a repeated unit whose ages look like readings, that doubt."""
    if message.code != Code.REPEATED_UNIT or not (log := as_a_log(roles)):
        return message
    (remedy,) = log
    unit, meter = remedy["id"], remedy["time"]
    return warning(
        Code.REPEATED_UNIT,
        f"Each row was taken as a life of its own, but column {quoted(unit)} repeats, and "
        f"{quoted(meter)} rises from each of a unit's rows to the next, as a meter does. If each "
        "row renews a part, give --layout events. If the units are repaired and go on, use "
        "`lifetick repairs`. Otherwise give --id none.",
        columns=[unit, meter],
        remedies=[remedy, {"id": "none"}],
    )


def refuse_payments(roles: Roles) -> None:
    """Refuse a log of payments, whose rows are signs of life and not failures."""
    unit, day = roles.column("id"), roles.column("time")
    paying = names.names_customers(unit.header) and any(
        names.says_money(c.header) for c in roles.spare()
    )
    if day.dated and (paying or _OF_PAYMENTS.search(day.name)):
        raise refusal(
            Code.UNSURE_LAYOUT,
            f"{roles.table.name} looks like a log of payments, in which no row says that a "
            f"customer left. Make one row for each {quoted(unit.header)}, with the date of the "
            "first payment as start_date. If a later payment fell due and was not made, give that "
            "day as end_date; otherwise leave it empty. Then read that table with --as-of.",
            columns=[unit.header, day.header],
        )
