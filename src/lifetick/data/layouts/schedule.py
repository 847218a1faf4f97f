"""The place of a triangle's rows in the calendar, from their labels."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.dates import MONTHS, Days, is_date, is_day_number, parse_dates
from lifetick.data.cells.words import plain_name
from lifetick.data.records.periods import Period, Timeline
from lifetick.data.roles.column import are_years
from lifetick.errors import DataError
from lifetick.numerics.floats import FloatArray, Indices, Mask

_PERIODS = (Period.YEAR, Period.QUARTER, Period.MONTH, Period.WEEK, Period.DAY)
_NUMBERS = Timeline(Period.NUMBERED, dated=False)
_MONTHS_OF_NO_YEAR = Timeline(Period.MONTH, dated=False)


class Schedule(NamedTuple):
    """The period in which each row started, and the `last` that the triangle covers."""

    timeline: Timeline
    starts: Indices
    last: int


def schedule_of_periods(
    headers: list[str], labels: list[str], periods: FloatArray, order: str | None
) -> Schedule:
    """Place the rows of a triangle whose columns are periods.

    `periods` numbers its headers, and then its labels.
    """
    texts = [*headers, *labels]
    timeline = _NUMBERS
    numbers = periods.astype(np.intp)
    if all(plain_name(text) in MONTHS for text in texts):
        timeline = _MONTHS_OF_NO_YEAR
        numbers = numbers - numbers[0] + MONTHS[plain_name(headers[0])] - 1
    elif (days := first_days(texts, order)) is not None:
        for period in _PERIODS:
            dated = Timeline.through(period, days.min())
            if _is_step_of(period, days) and np.ptp(dated.numbers(days) - numbers) == 0:
                timeline = dated
                numbers = dated.numbers(days)
                break
    return Schedule(timeline, numbers[len(headers) :], int(numbers[len(headers) - 1]))


def schedule_of_ages(
    labels: list[str], reached: FloatArray, filled: Mask, unit: str, order: str | None
) -> Schedule | None:
    """Place the rows of a triangle whose columns are ages, in any stated `unit`; or give None.

    The rows that are `filled` and have not `reached` the greatest age must mostly end in one
    period. Otherwise the labels are not dates of starting, or not in the ages' own unit.
    """
    if not filled.any():
        return None
    ages = reached.astype(np.intp)
    growing = filled & (ages < ages.max())
    for timeline, starts in _possible_starts(labels, ages, filled, unit, order):
        last = int((starts + ages)[filled].max())
        current = filled & (starts + ages == last)
        if timeline is _NUMBERS:  # lots have numbers too, so these need more evidence
            fits = (current | ~growing).all() and np.unique(starts[current]).size > 1
        else:
            fits = not growing.any() or (
                np.unique(starts[current]).size > 1 and 2 * current[growing].sum() >= growing.sum()
            )
        if fits:
            return Schedule(timeline, starts, last)
    return None


def are_periods(labels: list[str], order: str | None = None) -> bool:
    """Whether the labels are all dates, or all months, quarters, years or whole numbers."""
    if all(map(is_date, labels)) or all(plain_name(label) in MONTHS for label in labels):
        return True
    return first_days(labels, order) is not None or numbered_labels(labels) is not None


def numbered_periods(labels: list[str], order: str | None) -> tuple[Timeline, Indices] | None:
    """Place labels on the coarsest timeline that keeps them apart. None if they are not periods."""
    if (days := first_days(labels, order)) is not None:
        period = next((one for one in _PERIODS if _is_step_of(one, days)), Period.DAY)
        timeline = Timeline.through(period, days.min())
        return timeline, timeline.numbers(days)
    numbers = numbered_labels(labels)
    return None if numbers is None else (_NUMBERS, numbers.astype(np.intp))


def periods_for_ages(
    labels: list[str], reached: FloatArray, unit: str, order: str | None
) -> tuple[Timeline, Indices] | None:
    """Place cohorts on the timeline whose periods are their ages' `unit`; None if there is none.

    Where the unit is not stated, the ages that they have `reached` show which it is.
    """
    every = np.ones(len(labels), dtype=bool)
    if schedule := schedule_of_ages(labels, reached, every, unit, order):
        return schedule.timeline, schedule.starts
    return next(_possible_starts(labels, reached.astype(np.intp), every, unit, order), None)


def _possible_starts(
    labels: list[str], ages: Indices, filled: Mask, unit: str, order: str | None
) -> Iterator[tuple[Timeline, Indices]]:
    """Each timeline that the labels could be on, the coarsest first, with their places on it."""
    if all(plain_name(label) in MONTHS for label in labels):
        months = np.array([MONTHS[plain_name(label)] - 1 for label in labels])
        youngest = months[filled][ages[filled].argmin()]
        starts = youngest + np.where(filled, -((youngest - months) % 12), (months - youngest) % 12)
        if unit in ("", "periods", "months"):
            yield _MONTHS_OF_NO_YEAR, starts
    elif (days := first_days(labels, order)) is not None:
        for period in _PERIODS:
            if unit == period.unit or (unit in ("", "periods") and _is_step_of(period, days)):
                timeline = Timeline.through(period, days.min())
                yield timeline, timeline.numbers(days)
    elif (numbers := numbered_labels(labels)) is not None:
        yield _NUMBERS, numbers.astype(np.intp)


def _is_step_of(period: Period, days: Days) -> bool:
    """Whether there are several days, and all lie a whole number of such periods apart."""
    distinct = np.unique(days)
    gaps = np.diff(distinct).astype(np.intp)
    if not gaps.size:
        return False
    if period is Period.DAY:
        return bool(gaps.min() < 28)
    if period is Period.WEEK:
        return not (gaps % 7).any()
    months = np.diff(distinct.astype("datetime64[M]")).astype(np.intp)
    length = {Period.MONTH: 1, Period.QUARTER: 3, Period.YEAR: 12}[period]
    return bool(gaps.min() >= 28 and months.all() and not (months % length).any())


def first_days(texts: list[str], order: str | None) -> Days | None:
    """The day on which each label's period begins, if all are dates, quarters or years."""
    if (quarters := quarter_numbers(texts)) is not None:
        return (3 * quarters).astype("datetime64[M]").astype("datetime64[D]")
    if all(map(is_date, texts)):
        with suppress(DataError):  # dates that can be read in two ways give no calendar
            days = parse_dates(texts, order).days
            return None if np.isnat(days).any() else days
    if all(re.fullmatch(r"(19|20)[0-9]{2}(0[1-9]|1[0-2])", text) for text in texts):
        return np.array([f"{text[:4]}-{text[4:]}" for text in texts], dtype="datetime64[D]")
    if all(map(is_day_number, texts)):
        return parse_dates(texts, order).days
    numbers = numbered_labels(texts)
    if numbers is not None and are_years(numbers):
        return (numbers.astype(np.intp) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    return None


def quarter_numbers(texts: list[str]) -> Indices | None:
    """Labels such as "2024 Q3", as quarters since 1970; None if any is something else."""
    pattern = r"(?=.*([0-9]{4}))(?=.*q([1-4])).*"
    found = [re.fullmatch(pattern, plain_name(text)) for text in texts]
    if not all(found):
        return None
    return np.array([4 * (int(match[1]) - 1970) + int(match[2]) - 1 for match in found if match])


def numbered_labels(texts: list[str]) -> FloatArray | None:
    """The numbers in labels such as "3" and "Month 3"."""
    if all(re.fullmatch(r"-?[0-9]{1,6}(\.0)?", text) for text in texts):
        return np.array(texts, dtype=float)
    found = [
        re.fullmatch(
            r"[a-z ]*?([0-9]{1,6})(?: pct| percent| retention| retained)?", plain_name(text)
        )
        for text in texts
    ]
    if any(map(is_date, texts)) or not all(found):
        return None
    return np.array([float(match[1]) for match in found if match])
