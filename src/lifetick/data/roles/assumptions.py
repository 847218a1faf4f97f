"""Three assumptions change the answer, and an unused column can overturn each.

They are that every unit failed, that each row is one unit, and that each time is exact. Where one
is probably wrong the file is refused. Where it only may be, the user is warned. A strict frame
is only ever warned of.
"""

import re
from collections.abc import Iterator
from math import prod

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.cells.words import is_unit_name
from lifetick.data.codes import Code
from lifetick.data.formats.rows import is_value
from lifetick.data.roles import unused_statuses
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.column import FEW, Column
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import quoted
from lifetick.errors import refusal
from lifetick.message import Message, warning
from lifetick.numerics.floats import FloatArray

_COUNT_LIKE = re.compile(
    r"^(number|num|no|n) .|. (count|qty|quantity|frequency)$|^(customers|subscribers)$"
)
_COUNT_WORD = re.compile(
    r"\b(counts?|cnt|qty|quantity|freq\w*|nobs|units|users|people)\b|^(total|0)$"
)  # pandas heads counts with 0
_EARLIER_AGE = re.compile(
    r"(?:(?:last|previous|prev) (?:inspect\w*|check\w*|ok|good|seen)|lower|t?start|begin|from|left)"
    r"(?: (?:at|age|time|bound|hours|cycles|days|months))?"
)
_COUNT_AT_A_PINCH = re.compile(r"\b(weights?|wt|w|size|len|cases)\b")


def challenge(roles: Roles, cells: Cells) -> Iterator[Message]:
    """The doubts about what the layout has `assumed`."""
    checks = {
        Assumption.EVERY_UNIT_FAILED: unused_statuses.any_status,
        Assumption.EVERY_ENDED_UNIT_FAILED: unused_statuses.any_reason_for_ending,
        Assumption.NO_MODE_IS_NO_FAILURE: unused_statuses.any_status_beside_modes,
        Assumption.EVERY_LOSS_IS_A_FAILURE: _any_count_of_withdrawals,
        Assumption.NO_SURVIVORS: _any_count_of_survivors,
        Assumption.ONE_UNIT_A_ROW: _any_count,
        Assumption.EXACT_TIMES: _any_earlier_age,
    }
    for assumption, check in checks.items():
        if assumption in cells.assumed:
            yield from check(roles, cells)
    if "event" in roles.options and "event" in cells:
        yield from unused_statuses.any_other_modes(roles)


def _any_count_of_withdrawals(roles: Roles, cells: Cells) -> Iterator[Message]:
    """Warn of a column that explains a part of each fall in the survivors."""
    if not roles.is_open("censored") or "event" in roles.options:
        return
    falls = -np.diff(rough_numbers(roles.column("survivors").cells))
    for column in roles.spare():
        if column.whole and not column.serial and not column.identifies:
            counts = np.nan_to_num(rough_numbers(column.cells))[1:]
            within = (counts <= falls)[falls >= 0].all() and (counts < falls).any()
            if (
                within
                and counts.any()
                and len(column.texts) > 1
                and not _lags_by_a_row(counts, falls)
            ):
                yield warning(
                    Code.MAY_BE_SURVIVORS,
                    f"Every fall in the survivors was taken as failures, but column "
                    f"{quoted(column.header)} may count some of them. Name it with --censored if "
                    "those left without failing, or with --event if they failed; or give "
                    "--censored none.",
                    columns=[column.header],
                    remedies=[
                        {"censored": column.header},
                        {"event": column.header},
                        {"censored": "none"},
                    ],
                )


def _lags_by_a_row(counts: FloatArray, falls: FloatArray) -> bool:
    """Whether a column has the losses themselves, each beside the age at which its period opens."""
    return falls.size > 1 and np.array_equal(counts[:-1], falls[1:])


def _any_count_of_survivors(roles: Roles, cells: Cells) -> Iterator[Message]:
    if not roles.options.get("all_failed") and "censored" not in roles.options:
        for column in roles.spare():
            if column.whole and not column.serial and not column.identifies:
                counts = {"event": cells.header("event"), "censored": column.header}
                yield warning(
                    Code.MAY_BE_SURVIVORS,
                    f"Column {quoted(column.header)} may count units that did not fail, but was "
                    f"not used. Name it with --censored (and {cells.quoted('event')} with "
                    "--event), or give --censored none.",
                    columns=[column.header],
                    remedies=[counts, {"censored": "none"}],
                )


def _any_count(roles: Roles, cells: Cells) -> Iterator[Message]:
    if not roles.is_open("count"):
        return
    spare = roles.spare()
    distinct = cells.repeats.max() == 1
    bare = Assumption.EVERY_UNIT_FAILED in cells.assumed and roles.is_open(*STATUS)
    for column in spare:
        doubt = doubted_count(column.header)
        like = _COUNT_LIKE.search(column.name)
        if distinct and "time" in cells:
            ages = roles.column("time")
            periods = bare and ages.serial and ages.numbers[0] in (0, 1)
            # Beside a serial number or a measurement, rows are distinct because units are.
            rest = (other for other in spare if other is not column)
            batches = like and not any(other.identifies or other.measure for other in rest)
            batches = batches and column.whole and (_in_order(ages) or _names_units(column))
            if (batches or periods) and column.mostly(is_value):
                if not roles.table.strict:
                    raise refusal(
                        doubt.code, doubt.text, columns=doubt.columns, remedies=doubt.remedies
                    )
                yield doubt
                continue
            if len(spare) == 1 and _has_shape_of_counts(column, ages):
                yield doubt
                return
        named = like or _COUNT_WORD.search(column.name)
        faint = _COUNT_AT_A_PINCH.search(column.name) or (bare and distinct and len(spare) == 1)
        if (named or faint) and _could_count(column, roles, cells, strictly=not named):
            yield doubt


def doubted_count(header: str) -> Message:
    """The warning that an unused column may count the units."""
    return warning(
        Code.MAY_BE_COUNT,
        f"Column {quoted(header)} may hold a number of units at each age. Name it with --count or "
        "--survivors, or give --count none.",
        columns=[header],
        remedies=[{"count": header}, {"survivors": header}, {"count": "none"}],
    )


def _in_order(ages: Column) -> bool:
    """Whether the ages mostly rise, as in a table of counts that starts again for each group."""
    return bool(4 * (np.diff(ages.numbers) < 0).sum() < ages.numbers.size)


def _names_units(column: Column) -> bool:
    """Whether a name counts units, as "n_customers" does and "number of children" does not."""
    return any(is_unit_name(word.removesuffix("s")) for word in column.name.split())


def _has_shape_of_counts(column: Column, ages: Column) -> bool:
    """Whether a column of any name has ragged figures down to 1, beside ages that are in order."""
    if ages.numbers.size < 4 or (np.diff(ages.numbers) < 0).sum() > 1:  # perhaps by status first
        return False
    if names.is_factor(column.header) or column.identifies or column.serial or not column.whole:
        return False
    return bool(column.levels[0] == 1 and column.levels[-1] > column.levels.size + 1)


def _could_count(column: Column, roles: Roles, cells: Cells, strictly: bool) -> bool:
    """Whether the table could be the result of a group-by, with its counts in `column`."""
    if not column.numeric or column.serial or column.identifies:
        return False
    others = [other for other in roles.spare() if other is not column]
    if any(other.identifies for other in others) or re.search(r"[(\[]\w", column.header):
        return bool(re.match("count", column.name)) and _holds_counts(column)
    unsorted = "time" in cells and not _in_order(roles.column("time"))
    if unsorted and column.levels[0] == 0 and not _names_units(column):  # no group-by counts 0
        return False
    labels = [other for other in others if len(other.sampled) <= FEW]
    used = [roles.column(role) for role in cells.columns if not _is_measured(roles, role)]
    keys = zip(*(each.cells for each in (*used, *labels)), strict=True)
    if len(set(keys)) < len(column.cells) or not _holds_counts(column):
        return False
    if strictly:
        spread = column.levels[-1] >= 4 * column.levels[0]  # unlike the weights of people
        falling = "time" in cells and 0 in roles.column("time").numbers
        falling = falling and column.numbers.size > 2 and bool((np.diff(column.numbers) < 0).all())
        named = _COUNT_AT_A_PINCH.search(column.name)
        if not (spread if named else falling) or any(other.measure for other in others):
            return False
    roles.table.survey(label.place for label in labels)
    return bool(cells.repeats.max() <= prod(len(label.texts) for label in labels))


def _is_measured(roles: Roles, role: str) -> bool:
    """Whether a column is a covariate with too many values to have been grouped by."""
    column = roles.column(role)
    return role.startswith("covariate") and len(column.sampled) > max(len(column.cells) / 4, FEW)


def _holds_counts(column: Column) -> bool:
    return column.whole and bool((column.levels > 1).any())


def _lags(column: Column, time: Column) -> bool:
    """Whether each row has the age of the row above, as the start of an interval does."""
    if len(column.cells) < 3 or len(column.sampled) < 3 or column.cells[1:3] != time.cells[:2]:
        return False
    same = np.array(column.cells[1:], dtype=object) == np.array(time.cells[:-1], dtype=object)
    return column.row_by_row(same) and not column.serial


def _any_earlier_age(roles: Roles, cells: Cells) -> Iterator[Message]:
    if not roles.is_open("entry", "lower"):
        return
    time = roles.column("time")
    for column in roles.spare():
        if (_EARLIER_AGE.fullmatch(column.name) and column.measure) or _lags(column, time):
            earlier, later = (texts.rough_numbers() for texts in column.beside(time).columns)
            gaps = later - earlier
            if (gaps > 0).any() and not (gaps < 0).any():
                yield _doubted_earlier_age(column.header, time.header)


def _doubted_earlier_age(header: str, time: str) -> Message:
    """The warning that an unused column may open an interval, or give the age at entry."""
    return warning(
        Code.MAY_BE_EARLIER_AGE,
        f"Times were taken as exact, and units as seen from age 0, but column {quoted(header)} "
        f"holds earlier ages. If they are inspections, name it with --lower and {quoted(time)} "
        "with --upper. If they are the ages at which records begin, name it with --entry. "
        "Otherwise give --entry none.",
        columns=[header, time],
        remedies=[{"lower": header, "upper": time}, {"entry": header}, {"entry": "none"}],
    )
