"""The age of each cell of a triangle, whose columns are either calendar periods or ages."""

import re
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.dates import MONTHS, is_date, parse_dates
from lifetick.data.cells.words import age_unit, plain_name
from lifetick.data.codes import Code
from lifetick.data.layouts.schedule import (
    Schedule,
    numbered_labels,
    quarter_numbers,
    schedule_of_ages,
    schedule_of_periods,
)
from lifetick.data.roles.cells import Cells
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import FloatArray


class TriangleAges(NamedTuple):
    """The age of each cell, the age that each row has `reached`, and the rows' calendar."""

    ages: FloatArray
    reached: FloatArray
    schedule: Schedule | None
    unit: str


def triangle_ages(
    cells: Cells, headers: list[str], figures: FloatArray, survivors: bool = False
) -> TriangleAges:
    """Tell from the headers, the rows' labels and the empty cells what the columns are.

    A triangle of `survivors` may have only some ages, such as days 1, 7 and 30.
    """
    labels = cells.text("period").tolist() if "period" in cells else []
    order = cells.options.get("date_order")
    seen = ~np.isnan(figures)
    numbers = numbered_labels(headers)
    periods = _months(headers, labels, figures) if labels else None
    if labels and periods is None:
        periods = _periods([*headers, *labels], order)
    if periods is not None:
        ages = periods[: len(headers)] - periods[len(headers) :, None]
        # Plain numbers could be ages too. They are, if the rows all start in the first column.
        if numbers is None or not (seen[:, 0].all() and (figures[ages <= 0] > 0).any()):
            _check_consecutive(headers, periods[: len(headers)])
            problem = "is too early: its first returns have no column. Add them, or remove the row."
            cells.refuse(ages[:, 0] > 1, "period", problem)
            dated = schedule_of_periods(headers, labels, periods, order)
            unit = _unit(headers, dated)
            period = unit.removesuffix("s") or "period"
            text = (
                f"The columns are calendar {period}s. Each row has age 0 in its own {period}, age "
                f"1 in the next, and so on."
            )
            cells.note(Code.AGE_RULE, text, "period")
            return TriangleAges(ages, ages[:, -1], dated, unit)
    if numbers is None:
        raise DataError(
            f"The periods of the shipments cannot be matched with the columns of returns, such as "
            f"{quoted(headers[0])}. Write both as dates or months, or head the columns with ages."
        )
    uneven = survivors and (np.diff(numbers) > 0).all() and (np.diff(numbers) > 1).any()
    if not uneven:
        _check_consecutive(headers, numbers)
    begins_late = numbers[0] > 1 and not uneven
    if begins_late or not seen[seen.any(axis=1), 0].all() or (not survivors and is_padded(figures)):
        raise DataError(
            "The triangle's columns could be ages or calendar periods. For ages, start at 1, write "
            "0 for no returns and leave empty the ages not yet reached. For periods, write dates."
        )
    text = "The columns are ages. Each row's last filled cell is the age that it has reached."
    cells.note(Code.AGE_RULE, text)
    reached = (numbers * seen).max(axis=1)
    schedule = None
    if labels and not uneven:
        filled = seen.sum(axis=1) > 0
        schedule = schedule_of_ages(labels, reached, filled, _unit(headers, None), order)
    ages = np.broadcast_to(numbers, figures.shape)
    return TriangleAges(ages, reached, schedule, _unit(headers, schedule))


def _unit(headers: list[str], schedule: Schedule | None) -> str:
    """The unit of the ages: that of the calendar, or the word in headers such as "Month 3"."""
    if schedule and schedule.timeline.period.unit:
        return schedule.timeline.period.unit
    units = {age_unit(re.sub("[0-9]+", " ", header)) for header in headers}
    return units.pop() if len(units) == 1 else ""


def is_padded(returns: FloatArray) -> bool:
    """Whether zeros fill a corner, where they may stand for periods that were never watched."""
    corner = min(returns.shape) - 1
    rows, columns = np.indices(returns.shape)
    below = rows - columns >= returns.shape[0] - corner
    if np.isnan(returns).any() or corner <= 1:
        return False
    return not (returns[below].any() and returns[below[:, ::-1]].any())


def _check_consecutive(headers: list[str], periods: FloatArray) -> None:
    breaks = np.flatnonzero(np.diff(periods) != 1)
    if breaks.size:
        before, after = headers[breaks[0]], headers[breaks[0] + 1]
        raise DataError(
            f"Column {quoted(after)} is not the period after {quoted(before)}. "
            "Give the triangle one column for each period, in order. If each column is a shipment, "
            "transpose the chart, so that each is a row."
        )


def _months(headers: list[str], labels: list[str], returns: FloatArray) -> FloatArray | None:
    """Headers and then labels as places in one year, if all are names of months; else None."""
    words = [plain_name(text) for text in (*headers, *labels)]
    if not all(word in MONTHS for word in words):
        return None
    places = np.array([(MONTHS[word] - MONTHS[words[0]]) % 12 + 1.0 for word in words])
    shipments = places[len(headers) :]
    earlier = returns[:, :-1]
    # Place 12 is also place 0, the month before the first column.
    last = (len(headers) == 12) & np.isnan(earlier).all(axis=1)
    ambiguous = (len(headers) == 12) & (shipments == 12) & ~last & ~(earlier > 0).any(axis=1)
    if len(headers) > 12 or ambiguous.any() or (shipments[shipments < 12] > len(headers) + 1).any():
        raise DataError("The triangle's months could be in either of two years. Add the years.")
    shipments[(shipments == 12) & ~last] = 0
    return places


def _periods(texts: list[str], order: str | None) -> FloatArray | None:
    """Headers and then labels as places in one calendar, a period apart; None if they are not."""
    quarters = quarter_numbers(texts)
    if quarters is not None:
        return quarters.astype(float)
    if not all(map(is_date, texts)):
        return numbered_labels(texts)
    days = parse_dates(texts, order).days
    monthly = np.diff(np.unique(days)).astype(float).min(initial=28) >= 28
    places = (days.astype("datetime64[M]") if monthly else days).astype(np.int64)
    places -= places.min()
    periods: FloatArray = places / max(np.gcd.reduce(places), 1)
    return periods
