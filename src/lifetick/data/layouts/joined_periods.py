"""Periods of service that follow on from each other, as when a customer changes plan."""

from typing import NamedTuple

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.dates import Days, parse_dates
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.codes import Code
from lifetick.data.layouts.period_ends import NEUTRAL_ENDS
from lifetick.data.records.spells import doubt_repeats
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import counted, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Indices, Mask

_ENDLESS = np.datetime64("9999-12-31")


class Runs(NamedTuple):
    """For each row, the `start` of its run of periods, and whether it is the run's `last`."""

    start: Days
    last: Mask


def take_unit(roles: Roles) -> None:
    """Take the column of customers whose periods follow on. For machines, only doubt it.

    A part that is fitted on the day on which the last was removed begins a life of its own.
    """
    if not roles.is_open("id", "count"):
        return
    for column in roles.spare():
        customers = names.names_customers(column.header) and column.identifies
        neutral = not NEUTRAL_ENDS.isdisjoint(roles.column("end_date").name.split())
        if (customers or (column.identifies and neutral)) and _follow_on(roles, column):
            if customers:
                roles.columns["id"] = column.place
            elif roles.is_open(*STATUS):
                roles.doubts.append(doubt_repeats(column.header))
            return


def _follow_on(roles: Roles, unit: Column) -> bool:
    """Whether, in the sample, a unit's later period usually starts as an earlier one ends."""
    repeats = len(unit.cells) - len(unit.sampled)
    if not repeats or len(unit.sampled) < 2:
        return False
    texts = Texts.of([*roles.column("start_date").cells, *roles.column("end_date").cells])
    try:
        days = texts.each(parse_dates(texts.distinct, roles.options.get("date_order")).days)
    except DataError:  # which the reading itself will raise
        return False
    starts, ends = days.astype(np.int64).reshape(2, -1).tolist()
    ended = {
        (name, end)
        for name, start, end in zip(unit.cells, starts, ends, strict=True)
        if end > start
    }
    pairs = zip(unit.cells, starts, strict=True)
    following = sum((name, start) in ended or (name, start - 1) in ended for name, start in pairs)
    return 4 * following >= repeats


def runs_of_periods(cells: Cells, start: Days, end: Days, failed: Mask | None, gap: int) -> Runs:
    """Join each unit's periods that overlap, or have at most a `gap` of days between them.

    A period that is stated to have ended in a failure ends its run.
    """
    unit = _units(cells)
    closing = np.where(np.isnat(end), _ENDLESS, end)
    order = np.lexsort((closing, start, unit))
    # With each unit's days set after those of the one before, one running maximum serves them all.
    offset = unit[order] * 10**7
    opens, closes = (days[order].astype(np.int64) + offset for days in (start, closing))
    reach = np.maximum.accumulate(closes)
    goes_on = opens[1:] <= reach[:-1] + gap
    if failed is not None:
        goes_on &= ~failed[order][:-1] | (opens[1:] < reach[:-1])
    firsts = np.append(True, ~goes_on)
    run = np.cumsum(firsts) - 1
    latest = np.lexsort((closes, run))[np.append(firsts[1:], True)]
    runs = Runs(np.empty_like(start), np.zeros(start.size, dtype=bool))
    runs.start[order] = start[order][firsts][run]
    runs.last[order[latest]] = True
    text = (
        f"Periods with the same {quoted(cells.header('id'))} were joined where one starts as "
        f"another ends, into {counted(latest.size, 'record')}. To keep them apart, give --id none."
    )
    cells.note(Code.ROWS_JOINED, text, "id")
    return runs


def _units(cells: Cells) -> Indices:
    ids = cells.texts["id"]
    blank = ids.each(list(map(is_missing, ids.distinct)))
    cells.refuse(blank, "id", "names no unit. Fill it in, or give --id none.")
    unit = ids.each(Texts.of(map(tidy, ids.distinct)).codes)
    joint: Indices = np.unique(cells.group() * (unit.max() + 1) + unit, return_inverse=True)[1]
    return joint
