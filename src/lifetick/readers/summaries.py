"""Layouts that summarise a cohort: life tables, retention tables and warranty triangles."""

import re

import numpy as np

from lifetick.data.columns import LARGEST_AGE
from lifetick.data.source import Lives
from lifetick.data.words import plain_name
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.readers.cells import Cells
from lifetick.readers.dates import MONTHS, is_date, parse_dates


def life_table(cells: Cells, group: Indices, time: Floats, extras: dict[str, Floats]) -> Lives:
    """At each age, the number of failures, and the number suspended or at risk."""
    failures = _units(cells, "event")
    cells.note(f"Column {cells.quoted('event')} counts the failures at each age.")
    if "at_risk" in cells:
        at_risk = _units(cells, "at_risk")
        working = at_risk - failures - _at(at_risk, _neighbours(cells, group, time)[1], 0)
        problem = "is fewer than the failures and those at risk at the next age. Correct it."
        cells.refuse(working < 0, "at_risk", problem)
        cells.note(f"Other units that leave column {cells.quoted('at_risk')} are censored.")
    elif "censored" in cells:
        working = _units(cells, "censored")
        cells.note(f"Column {cells.quoted('censored')} counts the units still working.")
    else:
        working = np.zeros(time.size)
        cells.note("No column counts survivors, so every unit failed.")
    rows = np.tile(np.arange(time.size), 2)
    columns = {name: column[rows] for name, column in (extras | {"time": time}).items()}
    columns |= {"event": np.repeat([1, 0], time.size), "count": np.append(failures, working)}
    return Lives(columns, rows, cells.repeats[rows], cells.notes)


def retention(cells: Cells, group: Indices) -> Lives:
    """The number of survivors at each age. The first row is the whole cohort."""
    time, left = cells.numbers("time"), _units(cells, "survivors")
    cells.refuse(~((time >= 0) & (time <= LARGEST_AGE)), "time", "is not an age. Correct it.")
    before, after = _neighbours(cells, group, time)
    lost = _at(left, before, left) - left
    problem = (
        "is more than the survivors at the age before. Correct it; or if the column is not "
        "survivors, name it with --count or --censored."
    )
    cells.refuse(lost < 0, "survivors", problem)
    cells.note(
        f"This is a retention table: column {cells.quoted('survivors')} has the survivors "
        f"at each age in column {cells.quoted('time')}, and the last are still working."
    )
    failures = lost
    if "event" in cells:
        failures = _units(cells, "event", blank=0)
        problem = "is more than the fall in survivors. Correct it, or give --event none."
        cells.refuse((failures > lost) & (before >= 0), "event", problem)
        cells.note(f"Column {cells.quoted('event')} counts failures; other losses are censored.")
    working = np.maximum(lost - failures, 0) + left * (after < 0)
    # Failures in the first row belong to its own period, which moves the cohort's start back.
    previous = _at(time, before, time - (failures > 0))
    start = np.full(group.max() + 1, np.inf)
    np.minimum.at(start, group, previous)
    if (start[group] > 0).any():
        cells.note(
            "With no row for age 0, the lives are those of units that reached the first age."
        )
    lower = np.append(previous, time)
    columns = {
        "lower": np.where(lower < 0, np.nan, lower),
        "upper": np.append(np.where(failures > 0, time, np.inf), np.full(time.size, np.inf)),
        "count": np.append(failures, working),
        "entry": np.tile(np.where(start[group] > 0, start[group], np.nan), 2),
    }
    rows = np.tile(np.arange(time.size), 2)
    return Lives(columns, rows, cells.repeats[rows], cells.notes)


def nevada(cells: Cells, group: Indices) -> Lives:
    """A row for each shipment, and a column of returns for each calendar period or each age."""
    names = [name for name in cells.columns if name.startswith("returns ")]
    shipped = _units(cells, "shipped")
    returns = np.column_stack([_units(cells, name, blank=np.nan) for name in names])
    ages, oldest = _ages(cells, [cells.header(name) for name in names], returns)
    returns = np.nan_to_num(returns)
    for name, early in zip(names, ((ages < 0) & (returns > 0)).T, strict=True):
        cells.refuse(early, name, "counts returns from before the shipment. Correct it.")
    working = shipped - returns.sum(axis=1)
    problem = "is fewer than the row's returns. Give each period's own returns, not running totals."
    cells.refuse(working < 0, "shipped", problem)
    row, column = np.nonzero(returns)
    rows = np.append(row, np.arange(shipped.size))
    columns = {
        "time": np.append(ages[row, column], np.maximum(oldest, 0)),
        "event": np.arange(rows.size) < row.size,
        "count": np.append(returns[row, column], working),
    }
    return Lives(columns, rows, cells.repeats[rows], cells.notes)


def _ages(cells: Cells, headers: list[str], returns: Floats) -> tuple[Floats, Floats]:
    """The age of each cell of a triangle, and the age that each shipment has reached."""
    labels = cells.text("period").tolist() if "period" in cells else []
    triangle = f"This is a warranty triangle, with shipments in {cells.quoted('shipped')}"
    seen = ~np.isnan(returns)
    numbers = _numbered(headers)
    periods = _months(headers, labels, returns) if labels else None
    if labels and periods is None:
        periods = _periods([*headers, *labels], cells.options.get("date_order"))
    if periods is not None:
        ages = periods[: len(headers)] - periods[len(headers) :, None]
        # Plain numbers could be ages too. They are, if the rows all start in the first column.
        if numbers is None or not (seen[:, 0].all() and (returns[ages <= 0] > 0).any()):
            _check_consecutive(headers, periods[: len(headers)])
            problem = "is too early: its first returns have no column. Add them, or remove the row."
            cells.refuse(ages[:, 0] > 1, "period", problem)
            cells.note(f"{triangle}. A return in the period after shipment has age 1.")
            return ages, ages[:, -1]
    if numbers is None:
        raise DataError(
            f"The periods of the shipments cannot be matched with the columns of returns, such as "
            f"{quoted(headers[0])}. Write both as dates or months, or head the columns with ages."
        )
    _check_consecutive(headers, numbers)
    if numbers[0] > 1 or not seen[seen.any(axis=1), 0].all() or _padded(returns, seen):
        raise DataError(
            "The triangle's columns could be ages or calendar periods. For ages, start at 1, write "
            "0 for no returns and leave empty the ages not yet reached. For periods, write dates."
        )
    cells.note(f"{triangle}. Columns are ages, and a row ends at the age that it has reached.")
    return np.broadcast_to(numbers, returns.shape), (numbers * seen).max(axis=1)


def _padded(returns: Floats, seen: Mask) -> bool:
    """Whether zeros fill a corner, where they may stand for periods that were never watched."""
    corner = min(returns.shape) - 1
    rows, columns = np.indices(returns.shape)
    below = rows - columns >= returns.shape[0] - corner
    if not seen.all() or corner <= 1:
        return False
    return not (returns[below].any() and returns[below[:, ::-1]].any())


def _check_consecutive(headers: list[str], periods: Floats) -> None:
    for i in np.flatnonzero(np.diff(periods) != 1):
        raise DataError(
            f"Column {quoted(headers[i + 1])} is not the period after {quoted(headers[i])}. "
            "Give the triangle one column for each period, in order."
        )


def _numbered(texts: list[str]) -> Floats | None:
    """The numbers in labels such as "3" and "Month 3"."""
    found = [re.fullmatch(r"[a-z ]*?([0-9]{1,6})", plain_name(text)) for text in texts]
    if any(map(is_date, texts)) or not all(found):
        return None
    return np.array([float(match[1]) for match in found if match])


def _months(headers: list[str], labels: list[str], returns: Floats) -> Floats | None:
    """As `_periods`, for names of months with no year."""
    words = [plain_name(text) for text in (*headers, *labels)]
    if not all(word in MONTHS for word in words):
        return None
    places = np.array([(MONTHS[word] - MONTHS[words[0]]) % 12 + 1.0 for word in words])
    shipments, earlier = places[len(headers) :], returns[:, :-1]
    # Place 12 is also place 0, the month before the first column.
    last = (len(headers) == 12) & np.isnan(earlier).all(axis=1)
    ambiguous = (len(headers) == 12) & (shipments == 12) & ~last & ~(earlier > 0).any(axis=1)
    if len(headers) > 12 or ambiguous.any() or (shipments[shipments < 12] > len(headers) + 1).any():
        raise DataError("The triangle's months could be in either of two years. Add the years.")
    shipments[(shipments == 12) & ~last] = 0
    return places


def _periods(texts: list[str], order: str | None) -> Floats | None:
    """Headers and then labels as places in one calendar, a period apart; None if they are not."""
    words = list(map(plain_name, texts))
    quarters = [re.fullmatch(r"(?=.*([0-9]{4}))(?=.*q([1-4])).*", word) for word in words]
    if all(quarters):
        return np.array([4.0 * int(match[1]) + int(match[2]) for match in quarters if match])
    if not all(map(is_date, texts)):
        return _numbered(texts)
    days = parse_dates(texts, order).days
    monthly = np.diff(np.unique(days)).astype(float).min(initial=28) >= 28
    places = (days.astype("datetime64[M]") if monthly else days).astype(np.int64)
    places -= places.min()
    return places / max(np.gcd.reduce(places), 1)


def _units(cells: Cells, name: str, blank: float | None = None) -> Floats:
    """A column of numbers of units, with `blank` for empty cells if they are allowed."""
    values = cells.numbers(name, required=blank is None)
    whole = (values >= 0) & (values <= LARGEST_AGE) & (values == np.floor(values))
    problem = "is not a number of units. Use whole numbers, not shares or percentages."
    cells.refuse(~whole & ~np.isnan(values), name, problem)
    return values if blank is None else np.where(whole, values, blank)


def _neighbours(cells: Cells, group: Indices, time: Floats) -> tuple[Indices, Indices]:
    """For each row, the rows of its group at the age before and the age after; -1 for none."""
    order = np.lexsort((time, group))
    same = np.diff(group[order]) == 0
    before, after = np.full((2, time.size), -1)
    before[order[1:][same]], after[order[:-1][same]] = order[:-1][same], order[1:][same]
    twice = (cells.repeats > 1) | (_at(time, before, np.nan) == time)
    problem = "is in two rows. Give each age once, or split the cohorts with --by."
    cells.refuse(twice, "time", problem)
    return before, after


def _at(column: Floats, rows: Indices, otherwise: Floats) -> Floats:
    return np.where(rows >= 0, column[rows], otherwise)
