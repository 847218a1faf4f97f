"""The `exposure` layout: so many units, their total time in service, and their failures.

Totals say nothing of the ages at which units failed. Under a constant hazard that does not matter,
since the likelihood depends on the totals alone, so each unit is given an equal share of the time.
"""

import re

import numpy as np

from lifetick.data.cells.names import counts_failures
from lifetick.data.cells.words import age_unit, is_unit_name
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.errors import DataError

_TIME = r"(hours?|hrs|days?|weeks?|months?|years?|cycles?|miles|km|demands|time)"
_THING = r"(unit|drive|disk|device|machine|vehicle|component|person|customer|member|fleet)"
_SURELY_A_TOTAL = re.compile(rf".*\bexposure\b.*|{_THING} {_TIME}|{_TIME} at risk")
_PERHAPS_A_TOTAL = re.compile(rf"(total|sum|sum of|aggregate|accumulated|cumulative) .*{_TIME}\b.*")
_UNITS = re.compile(
    rf"((n|no|num|number|total)( of)? )?({_THING}s|population|installed|fleet size|n unique)"
)
_FAILURES = re.compile(r"((n|no|num|number|total)( of)? )?(failures|failed|events|deaths|churned)")


def _totals(roles: Roles) -> list[int]:
    """The columns that could hold the total time in service, by their names."""
    if "time" in roles.columns:
        return [roles.columns["time"]]
    numeric = [column for column in roles.spare() if column.shows_numbers]
    sure = [column.place for column in numeric if _SURELY_A_TOTAL.fullmatch(column.name)]
    return sure or [column.place for column in numeric if _PERHAPS_A_TOTAL.fullmatch(column.name)]


def _failures(roles: Roles) -> list[int]:
    if "event" in roles.columns:
        return [roles.columns["event"]]
    named = [column.place for column in roles.spare() if _FAILURES.fullmatch(column.name)]
    return named or roles.candidates("event")


def _sizes(roles: Roles, total: Column) -> list[int]:
    """The columns that could count the units, such as "drives" beside "drive days"."""
    given = [roles.columns[role] for role in ("count", "tested") if role in roles.columns]
    plural = f"{total.name.partition(' ')[0]}s"

    def counts_units(column: Column) -> bool:
        name = column.name
        plural_of_unit = name.endswith("s") and is_unit_name(name[:-1])
        return bool(_UNITS.fullmatch(name) or name == plural or plural_of_unit) and column.whole

    named = [column.place for column in roles.spare() if counts_units(column)]
    return given or named or roles.candidates("count")


def _recognises(roles: Roles) -> bool:
    totals, failures = _totals(roles), _failures(roles)
    if not (totals and failures) or any(map(roles.has, ("censored", "at_risk"))):
        return False
    if roles.columns.keys() & {"lower", "upper", "survivors", "suspensions", "start_date"}:
        return False
    total, failed = roles.every[totals[0]], roles.every[failures[0]]
    if not (_SURELY_A_TOTAL.fullmatch(total.name) or _PERHAPS_A_TOTAL.fullmatch(total.name)):
        return False
    if "tested" in roles.columns and not re.match(_THING, total.name):
        return False  # in a one-shot test, "exposure" is each unit's own
    # A row for each unit, or for each batch of like units, has a status and not a count.
    counted = failed.numeric and (not failed.statuses or counts_failures(failed.header))
    return counted and bool(_sizes(roles, total))


def _take_columns(layout: Layout, roles: Roles) -> None:
    roles.take("time", _totals(roles))
    roles.require("time")
    roles.take("event", _failures(roles))
    roles.take("count", _sizes(roles, roles.column("time")))
    roles.columns.pop("tested", None)
    layout.take_usual_columns(roles)


def _convert(cells: Cells) -> Lives:
    for option in ("step", "from_age", "origin"):
        if option in cells.options:
            flag = option.replace("_", "-")
            raise DataError(f"--{flag} needs the units' ages, and these are totals. Leave it out.")
    total = cells.numbers("time")
    failures = cells.units("event")
    units = cells.units("count")
    problem = "is not a total time in service. Give a number above 0."
    cells.refuse(~(total < np.inf) | (total < 0) | (total == 0) & (failures > 0), "time", problem)
    problem = "counts no units, but the row has time in service. Correct it."
    cells.refuse((units == 0) & (total > 0), "count", problem)
    cells.note(
        Code.TOTALS_ONLY,
        f"Each row is a summary: the units in column {cells.quoted('count')} had, in all, the time "
        f"in service in {cells.quoted('time')} and the failures in {cells.quoted('event')}. No "
        "unit's own age is known, so the hazard is taken as constant.",
        "count",
        "time",
        "event",
    )
    if (failures > units).any():
        text = "Where failures outnumber the units, each failure is counted as a unit of its own."
        cells.note(Code.LAYOUT, text, "count", "event")
        units = np.maximum(units, failures)
    columns = {
        "time": np.tile(total / np.maximum(units, 1), 2),
        "event": np.repeat([True, False], total.size),
        "count": np.append(failures, units - failures),
    }
    rows = np.tile(np.arange(total.size), 2)
    unit = age_unit(cells.header("time"))
    return Lives(columns, rows, cells.repeats[rows], cells.messages, unit=unit, continuous=True)


EXPOSURE = Layout(
    "exposure",
    convert=_convert,
    recognises=_recognises,
    needed=("time", "count", "event"),
    take_columns=_take_columns,
    overrules=True,
    shown_as={"time": "exposure", "event": "failures"},
)
