"""The roles that were only likely, each with the flag that would settle it."""

import re
from collections.abc import Iterator

import numpy as np

from lifetick.data.cells import names
from lifetick.data.codes import Code
from lifetick.data.roles.assumptions import doubted_count
from lifetick.data.roles.column import Column
from lifetick.data.roles.other_ages import doubt_calendar_ages, doubt_intervals, doubt_truncation
from lifetick.data.roles.roles import Roles
from lifetick.display.text import listed, quoted
from lifetick.errors import refusal
from lifetick.message import Message, warning

_LIFE = re.compile(r"\b(fail\w*|surviv\w*|tenure|life\w*|time to)\b")


def doubted_roles(roles: Roles) -> list[Message]:
    """The warnings about guessed roles. Ask once the caller has claimed its own columns."""
    found = _doubt_time(roles), _doubt_count(roles), _doubt_start(roles)
    passed_over = _doubt_passed_over(roles) if roles.table.strict else []
    other_ages = [*doubt_intervals(roles), *doubt_truncation(roles), *doubt_calendar_ages(roles)]
    return [*roles.doubts, *filter(None, found), *passed_over, *other_ages]


def _doubt_passed_over(roles: Roles) -> Iterator[Message]:
    """Warn of the columns that a strict choice left, and that a file's reader would have used."""

    def candidates(role: str) -> list[Column]:
        return [roles.every[place] for place in roles.candidates(role) if roles.is_open(role)]

    for column in candidates("count"):
        if column.whole:
            yield doubted_count(column.header)
    if roles.layout == "dates":
        return
    for role, code in (("entry", Code.MAY_BE_EARLIER_AGE), ("cutoff", Code.MAY_BE_CUTOFF)):
        for column in candidates(role):
            yield warning(
                code,
                f"Column {quoted(column.header)} may hold each unit's {role} age, but was not "
                f"used. Name it with --{role}, or give --{role} none.",
                columns=[column.header],
                remedies=[{role: column.header}, {role: "none"}],
            )


def _doubt_time(roles: Roles) -> Message | None:
    guessed = roles.guessed("time") and roles.layout == "units" and roles.table.headed
    if not (guessed and (rivals := _other_lives(roles))):
        return None
    dates = ", or give --start-date and --end-date" if rivals[0].dated else ""
    time = roles.column("time").header
    others = [column.header for column in rivals]
    return warning(
        Code.UNSURE_TIME,
        f"Column {quoted(time)} was taken as the life, but the life could be in {listed(others)} "
        f"instead. Name the right column with --time{dates}.",
        columns=[time, *others],
        remedies=[{"time": time}, *({"time": one.header} for one in rivals if not one.dated)],
    )


def _other_lives(roles: Roles) -> list[Column]:
    time = roles.column("time")
    spare = roles.spare()
    fit = names.fit(time.header, "time")
    if fit == names.WEAK:
        dates = [column for column in spare if column.dated]
        vague = re.search(r"\b(age|year)\b|time", time.name)
        measures = [column for column in spare if vague and column.measure]
        return dates + measures if len(dates) > 1 else measures
    if not fit or _LIFE.search(time.name):
        return []
    timely = [column for column in spare if roles.merit(column, "time")]
    if fit == names.LIKELY:  # it beat a weak name, which may yet be the life
        return timely
    return [column for column in timely if re.search(r"\bto (fail|death|event|churn)", column.name)]


def _doubt_count(roles: Roles) -> Message | None:
    if not roles.guessed("count") or names.fit(roles.column("count").header, "count") != names.WEAK:
        return None
    count = roles.column("count")
    advice = "If it counts units, name it with --count; if not, give --count none."
    remedies = [{"count": count.header}, {"count": "none"}]
    if count.serial:
        raise refusal(
            Code.UNSURE_COUNT,
            f"Column {quoted(count.header)} runs {', '.join(count.cells[:3])}, so it may "
            f"number the rows rather than count units. {advice}",
            columns=[count.header],
            remedies=remedies,
        )
    # Counts are ragged and reach down to a few. Serial numbers and settings do neither.
    rows = count.numbers.size
    even = rows > 2 and count.numbers.min() >= 5 and (levels := count.levels)[0] >= 5
    even = even and (np.ptp(levels) < levels[0] or 2 * levels.size <= rows + 1)
    if even or any(column.identifies for column in roles.spare()):
        text = (
            f"Column {quoted(count.header)} was taken as the number of units in each row. {advice}"
        )
        return warning(Code.UNSURE_COUNT, text, columns=[count.header], remedies=remedies)
    return None


def _doubt_start(roles: Roles) -> Message | None:
    if not roles.guessed("entry") or names.fit(roles.column("entry").header, "entry"):
        return None
    if "id" in roles.columns or "time" in roles.options:
        return None
    start, stop = (roles.column(role).header for role in ("entry", "time"))
    return warning(
        Code.UNSURE_ENTRY,
        f"Each row was taken as a unit that was seen from the age in {quoted(start)} to the age in "
        f"{quoted(stop)}. Confirm that with --entry and --time; if a failure lies between the two, "
        "give --lower and --upper.",
        columns=[start, stop],
        remedies=[{"entry": start, "time": stop}, {"lower": start, "upper": stop}],
    )
