"""The columns of a long cohort table: its cohorts, its ages or periods, and its counts."""

import re
from collections.abc import Collection

import numpy as np

from lifetick.data.cells.names import fit, says_share
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.cells.words import vocabulary
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.schedule import are_periods, numbered_periods
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.errors import refusal
from lifetick.numerics.floats import FloatArray

_PERIOD = r"(day|date|week|month|quarter|year|period)"
_STARTING = (
    r"(ship\w*|sales?|sold|purchase|production|build|manufactur\w+|install\w*|start|sign ?up|join"
    r"|acquisition|first( \w+)?|origination)"
)
_ENDING = (
    r"(returns?|returned|claims?|fail\w*|repair|churn|cancel\w*|activity|active|calendar|order"
    r"|billing|report\w*|snapshot|observation)"
)
_COHORT = re.compile(
    rf"(\w+ )?(cohort|vintage)( ({_PERIOD}|start|id|no))?|{_STARTING} {_PERIOD}"
    rf"|{_PERIOD} (of )?{_STARTING}"
)
_AGE = re.compile(
    rf"(cohort )?(age|index)|mis|mob|tenure|(cohort )?{_PERIOD}s? (index|idx|number|num|no|n|offset"
    rf"|diff|since.*|after.*|in service|on book)|{_PERIOD}s?|(age|tenure) (in )?{_PERIOD}s"
)
_CALENDAR_PERIOD = re.compile(rf"{_ENDING} {_PERIOD}|{_PERIOD} (of )?{_ENDING}")

_OF = r"((n|num|number|number of|total|units|qty|quantity) )?"
_WHO = r"( (customers?|users?|subscribers?|members|accounts|units))?( (count|qty|quantity))?"
_LOSSES = re.compile(
    rf"{_OF}(failures?|failed|returns?|returned|claims?|churn|churned|cancell?ations|cancell?ed"
    rf"|lost|events|deaths|defaults|lapses){_WHO}"
)
_SURVIVORS = re.compile(rf"{_OF}(active|retained|remaining|surviving){_WHO}|retention.*")
_AT_RISK = vocabulary("exposed, in force, starting customers, beginning customers, units at risk")
_SIZES = vocabulary("""total users, total customers, cohort users, cohort customers, initial users,
    initial customers, original size, produced, installed""")
_HEADS = vocabulary("users, customers, subscribers, user count, customer count, n users, num users")


def recognises(roles: Roles) -> bool:
    """Whether there are several cohorts, each with counts at several ages."""
    cohort = _cohort(roles)
    if cohort is None or "as_of" in roles.options or len(cohort.sampled) < 2:
        return False
    time = _time(roles, cohort)
    if time is None or not cohort.mostly(lambda label: are_periods([label])):
        return False
    if len(cohort.sampled) == len(cohort.cells) or not (counts := _counts(roles, cohort, time)):
        return False
    # In a file with a row for each unit, many rows share a cohort and an age.
    keys = [cohort, time, *_groups(roles)]
    keys += _parts(roles, keys, counts.values())
    return 2 * _distinct(keys) > len(cohort.cells)


def take_columns(layout: Layout, roles: Roles) -> None:
    """Take the cohort, the age or the period, the counts, and whatever splits a cohort in parts."""
    roles.refuse_all_but(layout.nameable)
    name = roles.table.name
    cohort = _cohort(roles)
    if cohort is None:
        text = f"{name} has no column recognised as the cohort. Name it with --cohort."
        raise refusal(Code.MISSING_COLUMN, text)
    time = _time(roles, cohort)
    if time is None:
        text = f"{name} has no column of ages, or of periods of return. Name it with --time."
        raise refusal(Code.MISSING_COLUMN, text)
    counts = _counts(roles, cohort, time)
    if not counts:
        raise refusal(
            Code.MISSING_COLUMN,
            f"The counts in {name} were not recognised. Name the failures with --event and the "
            "size of each cohort with --cohort-size, or name those that remain with --survivors.",
        )
    roles.columns.pop("count", None)
    roles.columns |= {"cohort": cohort.place, "time": time.place}
    roles.columns |= {role: column.place for role, column in counts.items()}
    parts = _parts(roles, [cohort, time, *_groups(roles)], counts.values())
    roles.columns |= {f"part {column.place}": column.place for column in parts}


def names_a_calendar_period(header_name: str) -> bool:
    """Whether a column's plain name is one such as "return month", which is never an age."""
    return bool(_CALENDAR_PERIOD.fullmatch(header_name))


def _cohort(roles: Roles) -> Column | None:
    if not roles.is_open("cohort"):
        return roles.column("cohort") if "cohort" in roles.columns else None
    named = (column for column in roles.spare() if _COHORT.fullmatch(column.name))
    return max(named, key=lambda column: "cohort" in column.name, default=None)


def _time(roles: Roles, cohort: Column) -> Column | None:
    """The column of ages; or, if there is none, of calendar periods."""
    if "time" in roles.columns:
        return roles.column("time")
    others = [column for column in roles.spare() if column is not cohort]
    named = [column for column in others if _AGE.fullmatch(column.name)]
    ages = [column for column in named if column.numeric and not column.calendar_years]
    periods = [column for column in others if names_a_calendar_period(column.name)]
    likely = [column for column in others if column.numeric and fit(column.header, "time")]
    return next(iter([*ages, *periods, *named, *likely]), None)


def _counts(roles: Roles, cohort: Column, time: Column) -> dict[str, Column]:
    """The roles of the columns that count units; none if they do not add up to a cohort table."""
    free = [c for c in roles.spare() if c.numeric and c is not cohort and c is not time]
    named = {role: roles.every[place] for role, place in roles.columns.items()}
    sizes = (c for c in free if _may_be_size(c) and _is_constant_within(c, cohort, roles))
    size = named.get("cohort_size") or named.get("count") or next(sizes, None)
    free = [column for column in free if column is not size]
    at_risk = next((c for c in free if fit(c.header, "at_risk") or c.name in _AT_RISK), None)
    losses = named.get("event") or next(
        (c for c in free if _LOSSES.fullmatch(c.name) and not says_share(c.header)), None
    )
    remaining = [c for c in free if fit(c.header, "survivors") or _SURVIVORS.fullmatch(c.name)]
    remaining.sort(key=lambda column: says_share(column.header) or not column.whole)
    survivors = named.get("survivors") or next(iter(remaining), None)
    if survivors and survivors.name in _HEADS and "survivors" not in named:
        survivors = None  # it is judged by its figures, below
    if losses and at_risk:
        return {"at_risk": at_risk, "event": losses}
    if survivors and not survivors.statuses:
        found = {"survivors": survivors, "cohort_size": size, "event": losses}
        return {role: column for role, column in found.items() if column}
    if losses and size and not (losses.statuses and fit(size.header, "count")):
        return {"cohort_size": size, "event": losses}
    heads = (c for c in free if fit(c.header, "count") or c.name in _HEADS)
    falling = next((c for c in heads if _falls_from_age_0(c, cohort, time)), None)
    if falling and not (losses or roles.has("event") or roles.has("censored")):
        return {"survivors": falling} | ({"cohort_size": size} if size else {})
    return {}


def _may_be_size(column: Column) -> bool:
    roles = ("shipped", "cohort_size", "count")
    return column.name in _SIZES or any(fit(column.header, role) for role in roles)


def _is_constant_within(column: Column, cohort: Column, roles: Roles) -> bool:
    """Whether a figure is repeated down the rows of a cohort, as its size is.

    A shipment's size may also be mistyped in one row, which is refused later with the cell's place.
    """
    if fit(column.header, "shipped") or column.name == "cohort size":
        return True
    labels = [other for other in roles.spare() if not (other.numeric or other.dated)]
    keys = [cohort, *_groups(roles), *labels]
    return _distinct([*keys, column]) == _distinct(keys)


def _falls_from_age_0(count: Column, cohort: Column, time: Column) -> bool:
    """Whether each cohort's count starts at age 0 and never rises, as that of survivors does."""
    rows = np.column_stack([_rough_ages(cohort, time), rough_numbers(count.cells)])
    labels = np.unique(cohort.cells, return_inverse=True)[1]
    order = np.lexsort((rows[:, 0], labels))
    within = np.diff(labels[order]) == 0
    older, change = np.diff(rows[order], axis=0)[within].T
    first_ages = rows[order, 0][np.append(True, ~within)]
    from_0 = (first_ages == 0).all() if count.table.whole else 0 in first_ages
    return bool(from_0 and (older > 0).all() and (change <= 0).all())


def _rough_ages(cohort: Column, time: Column) -> FloatArray:
    """The ages in the sample of rows, or NaN where they cannot be told."""
    if time.dated:
        labels, place = np.unique([*cohort.cells, *time.cells], return_inverse=True)
        if numbered := numbered_periods(labels.tolist(), time.table.options.get("date_order")):
            starts, ends = np.split(numbered[1][place].astype(float), 2)
            ages: FloatArray = ends - starts
            return ages
    return rough_numbers(time.cells)


def _groups(roles: Roles) -> list[Column]:
    return [roles.column("by")] if "by" in roles.columns else []


def _parts(roles: Roles, keys: list[Column], counts: Collection[Column]) -> list[Column]:
    """The unused columns that tell apart the rows of one cohort and age, as a product does."""
    rows = len(keys[0].cells)
    if _distinct(keys) == rows:
        return []
    spare = [column for column in roles.spare() if column not in (*keys, *counts)]
    labels = [c for c in spare if not (c.measure or c.serial or c.dated or c.empty)]
    labels = [column for column in labels if 1 < len(column.sampled) <= rows / 2]
    labels.sort(key=lambda column: len(column.sampled))
    for chosen in (*([column] for column in labels), labels):
        if _distinct([*keys, *chosen]) == rows:
            return chosen
    return labels if _distinct([*keys, *labels]) > _distinct(keys) else []


def _distinct(columns: list[Column]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))
