"""Three assumptions change the answer, and an unused column can overturn each.

They are that every unit failed, that each row is one unit, and that each time is exact. Where one
is probably wrong the file is refused. Where it only may be, the user is warned.
"""

import re
from collections.abc import Iterator
from math import prod

import numpy as np

from lifetick.data.cells import names, status
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, is_unit_name
from lifetick.data.doubts import Doubt
from lifetick.data.formats.rows import is_value
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import FEW, Column
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats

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


def challenge(roles: Roles, cells: Cells) -> Iterator[Doubt]:
    """The doubts about what the layout has `assumed`."""
    checks = {
        "every unit failed": _any_status,
        "every ended unit failed": _any_reason_for_ending,
        "no survivors": _any_count_of_survivors,
        "one unit a row": _any_count,
        "exact times": _any_earlier_age,
    }
    for assumption, check in checks.items():
        if assumption in cells.assumed:
            yield from check(roles, cells)


def _any_status(roles: Roles, cells: Cells) -> Iterator[Doubt]:
    doubted, unknown = [], []
    for column, texts in _possible_statuses(roles):
        some_ended = len(set(map(is_missing, texts))) > 1 and names.fit(column.header, "end_date")
        if some_ended == names.USUAL or status.looks_like_status(column.header, texts):
            raise status.unused_status(column.header)
        reason = "end_date" in cells and "reason" in column.name and len(texts) > 1
        stopped = len(texts) == 2 and "time" in cells and _marks_the_oldest(column, roles)
        if some_ended or reason or stopped or status.hints_at_status(column.header, texts):
            doubted.append(column.header)
        elif "cause" not in cells and _splits_in_two(column, texts):
            unknown.append(column.header)
    return map(status.doubted_status, doubted or unknown[:1])


def _splits_in_two(column: Column, texts: set[str]) -> bool:
    """Whether two words, or a mark and its absence, sort the units in a way that we do not know."""
    kinds = {text.strip().casefold() for text in texts}
    if len(kinds) != 2 or len(column.cells) < 3 or column.numeric or column.dated:
        return False
    lettered = len({re.sub(r"\d+|\b[a-z]\b", "?", kind) for kind in kinds}) == 1  # "mix A", "mix B"
    return not (lettered or names.is_factor(column.header) or column.identifies)


def _marks_the_oldest(column: Column, roles: Roles) -> bool:
    """Whether one value goes with the largest age and no other, as when a test is stopped."""
    pairs = column.beside(roles.column("time"))
    labels, ages = pairs.columns[0].codes, _numbers(pairs.columns[1])
    oldest = ages == np.nanmax(ages, initial=0)
    several = pairs.repeats @ oldest > 1 and not oldest.all()
    return bool(several and ((labels == labels[oldest][0]) == oldest).all())


def _numbers(texts: Texts) -> Floats:
    return texts.each(rough_numbers(texts.distinct))


def _any_reason_for_ending(roles: Roles, cells: Cells) -> Iterator[Doubt]:
    """Units with no end date are survivors, but so may be some that were taken out of service."""
    for column, texts in _possible_statuses(roles):
        if "reason" in column.name or status.speaks_of_status(column.header, texts):
            pairs = column.beside(roles.column("end_date")).keys()
            ends = {text.strip() for text, end in pairs if not is_missing(end)}
            hinted = status.hints_at_status(column.header, ends)
            if hinted or (len(ends) > 1 and "reason" in column.name):
                yield status.doubted_status(column.header)


def _possible_statuses(roles: Roles) -> Iterator[tuple[Column, set[str]]]:
    """The unused columns, with every value in the file for those that could be a status."""
    if not roles.is_open(*STATUS):
        return

    def is_possible(column: Column) -> bool:
        kinds = len(column.sampled)
        if names.is_known(column.header) or status.looks_like_status(column.header, ["?", ""]):
            return kinds <= FEW or not any(map(is_missing, column.sampled))
        return kinds <= 4 or (kinds <= max(FEW, len(column.cells) // 2) and not column.numeric)

    possible = [column.place for column in roles.spare() if is_possible(column)]
    roles.table.survey(possible)
    for column in roles.spare():
        yield column, column.values if column.place in possible else set(column.sampled)


def _any_count_of_survivors(roles: Roles, cells: Cells) -> Iterator[Doubt]:
    if not roles.options.get("all_failed") and "censored" not in roles.options:
        for column in roles.spare():
            if column.whole and not column.serial and not column.identifies:
                yield Doubt(
                    f"Column {quoted(column.header)} may count units that did not fail, but was "
                    f"not used. Name it with --censored (and {cells.quoted('event')} with "
                    "--event), or give --censored none."
                )


def _any_count(roles: Roles, cells: Cells) -> Iterator[Doubt]:
    if not roles.is_open("count"):
        return
    spare, distinct = roles.spare(), cells.repeats.max() == 1
    bare = "every unit failed" in cells.assumed and roles.is_open(*STATUS)
    for column in spare:
        remedy = "Name it with --count or --survivors, or give --count none."
        doubt = f"Column {quoted(column.header)} may hold a number of units at each age. {remedy}"
        like = _COUNT_LIKE.search(column.name)
        if distinct and "time" in cells:
            ages = roles.column("time")
            periods = bare and ages.serial and ages.numbers[0] in (0, 1)
            # Beside a serial number or a measurement, rows are distinct because units are.
            rest = (other for other in spare if other is not column)
            batches = like and not any(other.identifies or other.measure for other in rest)
            batches = batches and column.whole and (_in_order(ages) or _names_units(column))
            if (batches or periods) and column.mostly(is_value):
                raise DataError(doubt)
            if len(spare) == 1 and _has_shape_of_counts(column, ages):
                yield Doubt(doubt)
                return
        named = like or _COUNT_WORD.search(column.name)
        faint = _COUNT_AT_A_PINCH.search(column.name) or (bare and distinct and len(spare) == 1)
        if (named or faint) and _could_count(column, roles, cells, strictly=not named):
            yield Doubt(doubt)


def _in_order(ages: Column) -> bool:
    """As in a table of counts that a person made, which may start again for each group."""
    return bool(4 * (np.diff(ages.numbers) < 0).sum() < ages.numbers.size)


def _names_units(column: Column) -> bool:
    """As "n_customers" does, and "number of children" does not."""
    return any(is_unit_name(word.removesuffix("s")) for word in column.name.split())


def _has_shape_of_counts(column: Column, ages: Column) -> bool:
    """Whatever its name: the ages are in order, and its figures are ragged and reach down to 1."""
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


def _any_earlier_age(roles: Roles, cells: Cells) -> Iterator[Doubt]:
    if not roles.is_open("entry", "lower"):
        return
    time = roles.column("time")
    for column in roles.spare():
        if (_EARLIER_AGE.fullmatch(column.name) and column.measure) or _lags(column, time):
            earlier, later = map(_numbers, column.beside(time).columns)
            gaps = later - earlier
            if (gaps > 0).any() and not (gaps < 0).any():
                yield Doubt(
                    f"Times were taken as exact and watched from age 0, but column "
                    f"{quoted(column.header)} holds earlier ages. Name it with --lower (and "
                    f"{quoted(time.header)} with --upper) or with --entry, or give --entry none."
                )
