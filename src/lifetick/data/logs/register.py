"""A register of assets: when each unit started, how far it has run, and how much it is used."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.dates import DAYS_IN, Days
from lifetick.data.cells.words import is_missing, period_of_rate
from lifetick.data.codes import Code
from lifetick.data.logs.clock import Clock
from lifetick.data.roles.bad_cells import restating
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.display.text import counted, joined, listed, quoted
from lifetick.errors import DataError, refusal
from lifetick.message import Message, note
from lifetick.numerics.floats import FloatArray, Mask

_AT_THE_START = re.compile(r"\b(start\w*|initial|install\w*|purchase\w*|opening|first)\b")
_MEANINGS = {
    "start_date": "starts",
    "first": "first readings",
    "time": "present readings",
    "end_date": "dates of leaving service",
    "usage": "rates of use",
}


class Register(NamedTuple):
    """An entry for each unit. `start` and `present` are on the log's clock or meter.

    `usage` is the use in each `period`, and NaN if it is not known. `labels` are the units' groups,
    if the register has the column that the log is grouped by.
    """

    names: list[str]
    start: FloatArray
    present: FloatArray
    retired: Mask
    usage: FloatArray
    period: str
    labels: list[str] | None
    start_days: Days
    messages: list[Message]


def read_register(log: Roles, clock: Clock | None, metered: bool) -> Register | None:
    """The register that goes with a log, if the user gave one."""
    if (roles := log.register) is None:
        return None
    _take_columns(roles, log, metered)
    cells = Cells(roles, ("id", "by"))
    with restating(cells):
        units = _checked_names(cells)
        started = _days(cells, "start_date", clock, required=not metered)
        ended = _days(cells, "end_date", clock, required=False)
        if "end_date" in cells:
            cells.refuse(
                ended < started, "end_date", "is before the start. Correct one of the two."
            )
        as_of = np.datetime64("NaT", "D") if clock is None else clock.as_of
        retired = ~np.isnat(ended) & ~(ended > as_of)
        last_day = np.where(retired, ended, as_of)
        usage, period = np.full(len(units), np.nan), ""
        if metered:
            start, present = _readings(cells)
            if "usage" not in log.declined:
                usage, period = _usage(cells, present - start, last_day - started)
        else:
            assert clock is not None
            start, present = clock.stamps(started), clock.stamps(last_day)
    labels = cells.text("by").tolist() if "by" in cells else None
    messages = [_account(cells, period)]
    return Register(units, start, present, retired, usage, period, labels, started, messages)


def _take_columns(roles: Roles, log: Roles, metered: bool) -> None:
    def take(role: str, suits: Callable[[Column], object], needed: str = "") -> None:
        found = [column for column in roles.spare() if suits(column)]
        if len(found) > 1 or (needed and not found):
            raise _unclear(roles, needed or f"the {_MEANINGS[role]}", found)
        if found:
            roles.columns[role] = found[0].place

    roles.columns["id"] = _unit_column(roles, log.column("id")).place
    if "by" in log.columns:
        take("by", lambda column: column.name == log.column("by").name)
    take("end_date", lambda column: column.dated and _is_an_end(column))
    best = max((names.fit(c.header, "start_date") for c in roles.spare() if c.dated), default=0)
    needed = "" if metered else "each unit's start, such as 'installed'"
    take(
        "start_date",
        lambda c: c.dated and names.fit(c.header, "start_date") == best and (best or needed),
        needed,
    )
    if not metered:
        return
    if "usage" in log.options.keys() - log.declined:
        roles.columns["usage"] = roles.table.find(log.options["usage"], "usage")
    elif "usage" not in log.options:
        take("usage", lambda column: column.numeric and _is_rate_of_use(column))
    take("first", lambda c: c.numeric and _AT_THE_START.search(c.name) and _is_reading(c))
    meter = log.column("time")
    alike = any(column.name == meter.name for column in roles.spare())
    needed = f"each unit's present reading, such as {quoted(meter.header)}"
    take("time", lambda c: c.name == meter.name if alike else c.numeric and _is_reading(c), needed)


def _is_an_end(column: Column) -> bool:
    gone = re.search(
        r"\b(retired|sold|disposed|disposal|scrapped|decommission\w*|out of)\b", column.name
    )
    return bool(gone) or names.fit(column.header, "end_date") == names.USUAL


def _is_reading(column: Column) -> bool:
    metered = re.search(r"\b(meter|reading)\b", column.name)
    timely = metered or names.fit(column.header, "time") >= names.LIKELY
    return bool(timely) and not period_of_rate(column.header)


def _is_rate_of_use(column: Column) -> bool:
    """Whether a name is such as "hours per month", and not "cost per month"."""
    other = names.says_money(column.header) or "fuel" in column.name
    return bool(period_of_rate(column.header)) and not other


def _unit_column(roles: Roles, logged: Column) -> Column:
    """The column that has most of the names in the log; among equals, the one headed as there."""
    known = set(logged.sampled)

    def merit(column: Column) -> tuple[bool, int]:
        return column.name == logged.name, len(known.intersection(column.sampled))

    best = max(roles.every, key=merit)
    if merit(best) == (False, 0):
        raise _unclear(roles, f"the units of the log's column {quoted(logged.header)}", [])
    return best


def _unclear(roles: Roles, wanted: str, rivals: list[Column]) -> DataError:
    name = roles.table.name
    if rivals:
        headers = listed(column.header for column in rivals)
        text = f"In the register {name}, any of {headers} could be {wanted}. Keep or rename one."
        return refusal(Code.REGISTER, text)
    return refusal(
        Code.REGISTER,
        f"The register {name} has no column recognised as {wanted}. Add one, or rename one of "
        f"{listed(roles.table.header)}.",
    )


def _checked_names(cells: Cells) -> list[str]:
    units = cells.text("id")
    cells.refuse(np.array(list(map(is_missing, units))), "id", "names no unit. Fill it in.")
    _, unit = np.unique(units.astype(str), return_inverse=True)
    twice = np.bincount(unit, cells.repeats)[unit] > 1
    cells.refuse(twice, "id", "is in the register more than once. Give each unit one row.")
    return list(units)


def _days(cells: Cells, role: str, clock: Clock | None, required: bool) -> Days:
    if role not in cells or clock is None:
        return np.full(cells.repeats.size, "NaT", dtype="datetime64[D]")
    return clock.read(cells, role, required)


def _readings(cells: Cells) -> tuple[FloatArray, FloatArray]:
    present = cells.numbers("time")
    start = np.zeros(present.size)
    if "first" in cells:
        start = np.nan_to_num(cells.numbers("first", required=False))
    problem = "is not a reading at or after the unit's first. Correct it."
    cells.refuse(~((start <= present) & (present < np.inf)), "time", problem)
    return start, present


def _usage(cells: Cells, run: FloatArray, served: Days) -> tuple[FloatArray, str]:
    """Each unit's use in a period, as stated or as it has been so far; and that period's name."""
    if "usage" in cells:
        return cells.rates("usage"), period_of_rate(cells.header("usage")) or "period"
    known = served > np.timedelta64(0, "D")
    if not known.any():
        return np.full(run.size, np.nan), ""
    months = np.where(known, served.astype(float), np.nan) / DAYS_IN["months"]
    return run / months, "month"


def _account(cells: Cells, period: str) -> Message:
    found = [f"{text} in {cells.quoted(role)}" for role, text in _MEANINGS.items() if role in cells]
    units = counted(cells.repeats.size, "unit")
    text = f"The register {cells.table.name} has {units}, with their {joined(found)}."
    if period and "usage" not in cells:
        text += " Each unit's use in a month is taken to be its average so far."
    return note(Code.REGISTER, text)
