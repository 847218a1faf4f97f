"""The roles that were only likely, each with the flag that would settle it."""

import re

import numpy as np

from lifetick.data.cells import names
from lifetick.data.doubts import Doubt
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError

_LIFE = re.compile(r"\b(fail\w*|surviv\w*|tenure|life\w*|time to)\b")


def doubted_roles(roles: Roles) -> list[Doubt]:
    """To be asked once the caller has claimed its own columns."""
    found = _doubt_time(roles), _doubt_count(roles), _doubt_start(roles)
    return [Doubt(doubt) for doubt in found if doubt]


def _doubt_time(roles: Roles) -> str | None:
    guessed = roles.guessed("time") and roles.layout == "units" and roles.table.headed
    if not (guessed and (rivals := _other_lives(roles))):
        return None
    dates = ", or give --start-date and --end-date" if rivals[0].dated else ""
    return (
        f"Column {quoted(roles.column('time').header)} was taken as the life, but that could be "
        f"in {listed(column.header for column in rivals)}. Name it with --time{dates}."
    )


def _other_lives(roles: Roles) -> list[Column]:
    time, spare = roles.column("time"), roles.spare()
    fit = names.fit(time.header, "time")
    if fit == names.WEAK:
        dates = [column for column in spare if column.dated]
        vague = re.search(r"\b(age|year)\b|time", time.name)
        return dates * (len(dates) > 1) + [column for column in spare if vague and column.measure]
    if not fit or _LIFE.search(time.name):
        return []
    timely = [column for column in spare if roles.merit(column, "time")]
    if fit == names.LIKELY:  # it beat a weak name, which may yet be the life
        return timely
    return [column for column in timely if re.search(r"\bto (fail|death|event|churn)", column.name)]


def _doubt_count(roles: Roles) -> str | None:
    if not roles.guessed("count") or names.fit(roles.column("count").header, "count") != names.WEAK:
        return None
    count, remedy = roles.column("count"), "Name it with --count, or give --count none."
    if count.serial:
        raise DataError(
            f"Column {quoted(count.header)} runs {', '.join(count.cells[:3])}, so it may "
            f"number the rows rather than count units. {remedy}"
        )
    # Counts are ragged and reach down to a few. Serial numbers and settings do neither.
    rows = count.numbers.size
    even = rows > 2 and count.numbers.min() >= 5 and (levels := count.levels)[0] >= 5
    even = even and (np.ptp(levels) < levels[0] or 2 * levels.size <= rows + 1)
    if even or any(column.identifies for column in roles.spare()):
        return f"Column {quoted(count.header)} was taken as each row's units. {remedy}"
    return None


def _doubt_start(roles: Roles) -> str | None:
    if not roles.guessed("entry") or names.fit(roles.column("entry").header, "entry"):
        return None
    if "id" in roles.columns or "time" in roles.options:
        return None
    start, stop = (quoted(roles.column(role).header) for role in ("entry", "time"))
    return (
        f"Each row was taken as a unit watched from age {start} to age {stop}. Confirm that "
        "with --entry and --time; if a failure lies between the two, give --lower and --upper."
    )
