"""Triangles: a row for each shipment or cohort, and a column for each period or each age."""

import re

import numpy as np

from lifetick.data.cells.dates import MONTHS, is_date, parse_dates
from lifetick.data.cells.names import fit
from lifetick.data.cells.words import plain_name
from lifetick.data.doubts import Doubt
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices, Mask

_TELLING = 5  # expected returns, whose absence is no accident
_STEEP = 0.2  # a share of a shipment that seldom comes back in one period


def triangle(cells: Cells, group: Indices) -> Lives:
    """Returns or survivors, whichever the figures and the names point to."""
    size, (figures, percent) = cells.units("shipped"), _figures(cells)
    falling = not (np.diff(np.column_stack([size, figures])) > 0).any()
    fractional = (figures > np.floor(figures)).any()
    cohort = "period" in cells and "cohort" in plain_name(cells.header("period"))
    shipped = fit(cells.header("shipped"), "shipped")
    named = not shipped and (cohort or not fit(cells.header("shipped"), "count"))
    sure = percent or fractional or (np.nansum(figures, axis=1) > size).any()
    steep = np.nansum(figures[:, 0]) > _STEEP * size.sum()
    survivors = not shipped and (percent or fractional or (falling and (sure or (named and steep))))
    if falling and not (sure or shipped) and (steep or named):
        cells.note(
            Doubt(
                f"The columns after {cells.quoted('shipped')} were taken as "
                f"{'survivors' if survivors else 'returns'}. Give --layout cohorts if they count "
                "the units left, or --layout nevada if they count those lost."
            )
        )
    cells.settled["layout"] = "cohorts" if survivors else "nevada"
    return (cohorts if survivors else nevada)(cells, group)


def cohorts(cells: Cells, group: Indices) -> Lives:
    """The survivors of each cohort, as numbers or as shares of its size."""
    names, size, (left, percent) = _names(cells), cells.units("shipped"), _figures(cells)
    if percent or (left > np.floor(left)).any():
        scale = 100 if percent or np.nanmax(left) > 1 else 1
        left = np.round(left / scale * size[:, None])
        cells.note("Shares of each cohort are rounded to whole units.")
    elif "layout" not in cells.options and (size == 100).all():
        doubt = f"Every cohort in {cells.quoted('shipped')} is 100, so these may be percentages."
        cells.note(Doubt(f"{doubt} Add a column of sizes, or confirm with --layout cohorts."))
    cells.note(f"This is a cohort triangle of survivors, with sizes in {cells.quoted('shipped')}.")
    ages, _ = _ages(cells, [cells.header(name) for name in names], left)
    left = np.where(ages < 0, np.nan, left)
    seen, before = ~np.isnan(left), np.fmin.accumulate(np.column_stack([size, left]), axis=1)
    problem = "is more than the survivors before it. Correct it, or give --layout nevada."
    gaps = ~seen & (ages > 0) & np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    for name, rising, gap in zip(names, (left > before[:, :-1]).T, gaps.T, strict=True):
        cells.refuse(rising, name, problem)
        cells.refuse(gap, name, "leaves a gap among the survivors. Fill it in.")
    return _lives(cells, ages, -np.diff(before), (ages * seen).max(axis=1), before[:, -1])


def nevada(cells: Cells, group: Indices) -> Lives:
    """A row for each shipment, and a column of returns for each calendar period or each age."""
    names, shipped = _names(cells), cells.units("shipped")
    returns = np.column_stack([cells.units(name, blank=np.nan) for name in names])
    cells.note(f"This is a warranty triangle, with shipments in {cells.quoted('shipped')}.")
    ages, oldest = _ages(cells, [cells.header(name) for name in names], returns)
    oldest = np.minimum(oldest, _warranty(cells, ages, returns, shipped))
    returns = np.nan_to_num(returns)
    for name, early in zip(names, ((ages < 0) & (returns > 0)).T, strict=True):
        cells.refuse(early, name, "counts returns from before the shipment. Correct it.")
    working = shipped - returns.sum(axis=1)
    problem = "is fewer than the row's returns. Give each period's own returns, not running totals."
    cells.refuse(working < 0, "shipped", problem)
    return _lives(cells, ages, returns, oldest, working)


def _names(cells: Cells) -> list[str]:
    return [name for name in cells.columns if name.startswith("returns ")]


def _figures(cells: Cells) -> tuple[Floats, bool]:
    """The body of the triangle, and whether it is written in percent."""
    columns, marked = zip(*map(cells.shares, _names(cells)), strict=True)
    return np.column_stack(columns), any(marked)


def _warranty(cells: Cells, ages: Floats, returns: Floats, shipped: Floats) -> float:
    """The age at which the records stop, if the cells after it are too many to be empty by luck."""
    last = ages[~np.isnan(returns)].max(initial=0)
    exposed, later = (shipped @ cut.sum(axis=1) for cut in (ages == last, ages > last))
    expected = np.nansum(returns[ages == last]) * later / max(exposed, 1)
    if expected < _TELLING or "layout" in cells.options or (ages > last).sum() < 2:
        return np.inf
    cells.note(
        Doubt(
            f"Every cell after age {last:g} is empty, so the watch was taken to end there, as with "
            "a warranty. If there were no later returns, write 0 or give --layout nevada."
        )
    )
    cells.settled["layout"] = ""  # that flag would read the empty cells as 0
    return float(last)


def _lives(cells: Cells, ages: Floats, returns: Floats, oldest: Floats, working: Floats) -> Lives:
    row, column = np.nonzero(returns)
    rows = np.append(row, np.arange(working.size))
    columns = {
        "time": np.append(ages[row, column], np.maximum(oldest, 0)),
        "event": np.arange(rows.size) < row.size,
        "count": np.append(returns[row, column], working),
    }
    return Lives(columns, rows, cells.repeats[rows], cells.notes)


def _ages(cells: Cells, headers: list[str], returns: Floats) -> tuple[Floats, Floats]:
    """The age of each cell of a triangle, and the age that each shipment has reached."""
    labels = cells.text("period").tolist() if "period" in cells else []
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
            cells.note("The period after a row's own is its age 1.")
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
    cells.note("Columns are ages, and a row ends at the age that it has reached.")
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
