"""Unused columns of ages that would change a reading: intervals, truncation and meters."""

import re
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.codes import Code
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.display.text import quoted
from lifetick.message import Message, Remedy, warning
from lifetick.numerics.floats import FloatArray

_MOST_PAIRED = 12  # columns, beyond which chance alone would make pairs
_UPPER_ENDS = {"l": ("u", "r"), "lo": ("hi", "up"), "low": ("high", "up"), "lb": ("ub",)} | {
    "lower": ("upper",),
    "left": ("right",),
}
_TRUNCATION = re.compile(r"\b(trunc\w*|trun ?(time|age))\b")
_USAGE = re.compile(r"\b(hours|hrs|\w*cycles|kms?|miles|mileage|odometer|landings|starts)\b")


def interval_pair(roles: Roles) -> tuple[Column, Column] | None:
    """Two unused columns that are the ends of intervals, by their names or by an endless upper."""
    if not roles.is_open("lower", "upper"):
        return None
    numeric = [c for c in roles.spare() if (c.shows_numbers or _has_no_end(c)) and not c.identifies]
    for lower, upper in permutations(numeric[:_MOST_PAIRED], 2):
        named = _are_named_as_ends(lower.name.split(), upper.name.split())
        if named or (upper.place == lower.place + 1 and _has_no_end(upper)):
            gaps = _numbers(upper) - _numbers(lower)
            if (gaps > 0).any() and not (gaps < 0).any():
                return lower, upper
    return None


def _has_no_end(column: Column) -> bool:
    return not {"inf", "Inf", "INF", "Infinity"}.isdisjoint(column.sampled)


def _are_named_as_ends(lower: list[str], upper: list[str]) -> bool:
    """Whether the names differ as "hours l" and "hours u" do, and any rest of them is a time's."""
    if len(lower) != len(upper):
        return False
    differing = [(one, other) for one, other in zip(lower, upper, strict=True) if one != other]
    rest = " ".join(word for word in lower if word in upper)
    paired = len(differing) == 1 and differing[0][1] in _UPPER_ENDS.get(differing[0][0], ())
    return paired and (not rest or bool(names.fit(rest, "time")))


def _numbers(column: Column) -> FloatArray:
    return rough_numbers(column.cells)


def doubt_intervals(roles: Roles) -> Iterator[Message]:
    """Warn that the lives may lie between two unused columns, and not in the time."""
    if not roles.guessed("time") or not (pair := interval_pair(roles)):
        return
    lower, upper = pair
    time = roles.column("time")
    remedy = {"lower": lower.header, "upper": upper.header}
    earlier = _numbers(time) <= _numbers(lower)
    if earlier.all() and (_numbers(time) < _numbers(lower)).any():
        remedy["entry"] = time.header
    entry = f", and {quoted(time.header)} with --entry" if "entry" in remedy else ""
    yield warning(
        Code.MAY_BE_INTERVALS,
        f"The lives were taken from column {quoted(time.header)}, but {quoted(lower.header)} and "
        f"{quoted(upper.header)} look like the ends of intervals. If each unit failed between "
        f"them, name them with --lower and --upper{entry}. If not, name {quoted(time.header)} "
        "with --time.",
        columns=[lower.header, upper.header, time.header],
        remedies=[remedy, {"time": time.header}],
    )


def doubt_truncation(roles: Roles) -> Iterator[Message]:
    """Warn of an unused column of ages that is named for truncation."""
    age = next((role for role in ("time", "upper") if role in roles.columns), None)
    if age is None or roles.layout not in ("units", "intervals"):
        return
    for column in roles.spare():
        coded = re.search(r"code|type|kind|flag", column.name)
        if not (_TRUNCATION.search(column.name) and column.numeric) or coded:
            continue
        with np.errstate(invalid="ignore"):
            gaps = _numbers(column) - _numbers(roles.column(age))
        role = "cutoff" if (gaps > 0).any() else "entry"
        if roles.is_open(role) and column.levels.any():
            seen = "failed by" if role == "cutoff" else "outlived"
            remedies: list[Remedy] = [{role: column.header}, {role: "none"}]
            yield warning(
                Code.MAY_BE_TRUNCATED,
                f"Column {quoted(column.header)} was not used. If units are in the file only "
                f"because they {seen} that age, name it with --{role}; if not, give --{role} none.",
                columns=[column.header],
                remedies=remedies,
            )


def usage_columns(roles: Roles) -> list[Column]:
    """The unused columns that may hold each unit's hours, cycles or distance."""
    return [
        column
        for column in roles.spare()
        if _USAGE.search(column.name)
        and roles.merit(column, "time") >= names.LIKELY
        and not re.search(r"\b(down\w*|repair|labou?r|rated|daily|weekly|monthly)\b", column.name)
        and column.measure
    ]


def doubt_calendar_ages(roles: Roles) -> Iterator[Message]:
    """Warn that ages were worked out from dates, though the file has each unit's use too."""
    if roles.layout != "dates" or not roles.guessed("start_date") or "layout" in roles.options:
        return
    for column in usage_columns(roles)[:1]:
        start = roles.column("start_date").header
        yield warning(
            Code.UNSURE_TIME,
            f"Ages were worked out from the dates, but column {quoted(column.header)} may say how "
            "much each unit was used. If that is its age, name it with --time, and leave out "
            f"--as-of. If not, name {quoted(start)} with --start-date.",
            columns=[column.header, start],
            remedies=[{"start_date": start}],
        )
