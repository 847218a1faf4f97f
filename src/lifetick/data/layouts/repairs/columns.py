"""Which column of a log of repairs plays each part."""

import re
import shlex

import numpy as np

from lifetick.data.cells.names import counts_failures
from lifetick.data.cells.status import all_statuses
from lifetick.data.codes import Code
from lifetick.data.layouts.repairs.row_kinds import marks_ends
from lifetick.data.roles.column import FEW, Column
from lifetick.data.roles.logs import unit_column
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import quoted
from lifetick.message import Message, warning

_GAPS = re.compile(
    r".*\b(between|gaps?|inter ?(arrival|failure)s?|tbf)\b.*"
    r"|.*\bsince (last|previous|prior)( (fail|repair|event|break)\w*)?"
)
_COUNTS = re.compile(
    r"((n|no|num|number|count)( of)? )?(repairs|failures|faults|breakdowns|events|incidents"
    r"|replacements|outages|defects|claims)|(repair|failure|fault|event) count"
)
_SYSTEMS = re.compile(
    r"(truck|bus|car|aircraft|plane|ship|pump|compressor|turbine|computer|line|equipment)"
    r"( (id|no|nr|num|number))?"
)


def take_evident_columns(roles: Roles) -> None:
    """Take the columns that only a log of repairs has, before the usual ones are sought."""
    if "by" not in roles.columns and (system := _system_column(roles)):
        roles.columns["by"] = system.place
    roles.columns.pop("id", None)
    roles.declined.add("id")  # rows of one system are never joined into one life
    if roles.is_open("time", "start_date") and not roles.has("time"):
        roles.take("time", [one.place for one in roles.spare() if one.numeric and names_gaps(one)])
    if roles.is_open(*STATUS):
        worded = (one for one in roles.spare() if len(one.sampled) <= FEW and not one.numeric)
        roles.take("event", [one.place for one in worded if marks_ends(one.texts)][:1])
    if roles.options.get("count") == "none" and (counts := _count_column(roles)):
        if "event" not in roles.columns and not counts.statuses:  # nor is it then a status
            roles.declined |= set(STATUS)
    elif roles.is_open("count") and (counts := _count_column(roles)):
        if roles.columns.get("event") == counts.place:
            del roles.columns["event"]
        roles.columns["count"] = counts.place
        if roles.is_open("time", "entry") and roles.has("lower", "upper"):  # from and to
            roles.take("entry", roles.candidates("lower"))
            roles.take("time", roles.candidates("upper"))


def names_gaps(column: Column) -> bool:
    """Whether a column is called something like "hours between failures"."""
    return bool(_GAPS.fullmatch(column.name))


def _system_column(roles: Roles) -> Column | None:
    if "id" in roles.columns or "id" in roles.declined:
        return unit_column(roles)
    named = [one for one in roles.spare() if one.identifies or _SYSTEMS.fullmatch(one.name)]
    if recurring := [one for one in named if one.recurs]:
        return recurring[0]
    found = unit_column(roles)
    is_first = found is not None and found.place == 0 and not marks_ends(found.sampled)
    return found if is_first else None


def _count_column(roles: Roles) -> Column | None:
    """The column that counts the repairs in each row, even if it was named as the status."""
    if "event" in roles.columns:
        status = roles.column("event")
        is_plural = counts_failures(status.header) or _COUNTS.fullmatch(status.name)
        is_coded = "failed_value" in roles.options or all_statuses(status.sampled)
        return status if is_plural and status.whole and not is_coded else None
    named = (one for one in roles.spare() if _COUNTS.fullmatch(one.name) and one.whole)
    column = next(named, None)
    statuses = {place for role in STATUS for place in roles.candidates(role)}
    # Beside a status, such a column as often has each system's total.
    return column if column and statuses <= {column.place} else None


def doubts_of_columns(roles: Roles) -> list[Message]:
    """Warn of an unused column that may name the systems, or count the repairs."""
    doubts = []
    if roles.is_open("by") and roles.options.get("id") != "none":
        doubts += [_may_name_systems(one) for one in roles.spare() if _sorts_rows(one)][:1]
    if roles.is_open("count"):
        doubts += [_may_count(one) for one in roles.spare() if _could_count(one, roles)][:1]
    return doubts


def _sorts_rows(column: Column) -> bool:
    """Whether a column has labels that each recur, as the names of systems would."""
    has_few = 1 < len(column.sampled) <= len(column.cells) / 2
    return has_few and not column.dated and (column.place == 0 or not column.numeric)


def _could_count(column: Column, roles: Roles) -> bool:
    """Whether a column has the name of a count, or whole figures beside a row for each period."""
    by_period = "time" in roles.columns and roles.is_open(*STATUS) and roles.column("time").serial
    named = re.search(r"\b(repairs|failures|faults|breakdowns|count|qty)\b", column.name)
    if not ((named or by_period) and column.whole and (column.levels != 1).any()):
        return False
    return not (np.diff(column.numbers) == 1).mean() > 0.5  # which only numbers the repairs


def _may_name_systems(column: Column) -> Message:
    return warning(
        Code.REPEATED_UNIT,
        f"All the rows were taken as one system, but column {quoted(column.header)} may name "
        f"several. If so, give --unit {shlex.quote(column.header)}; if not, --unit none.",
        columns=[column.header],
        remedies=[{"id": column.header}, {"id": "none"}],
    )


def _may_count(column: Column) -> Message:
    return warning(
        Code.MAY_BE_COUNT,
        f"Each row was taken as one repair, but column {quoted(column.header)} may count them. If "
        "it has each row's own repairs, and no running total, name it with --count. Otherwise give "
        "--count none.",
        columns=[column.header],
        remedies=[{"count": column.header}, {"count": "none"}],
    )
