"""The `nevada` and `cohorts` layouts: a row for each cohort, a column for each period or age."""

import re
from dataclasses import replace

import numpy as np

from lifetick.data.cells.names import fit, is_period
from lifetick.data.cells.words import plain_name
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.shared import counts_by_date
from lifetick.data.layouts.triangle_ages import TriangleAges, triangle_ages
from lifetick.data.records.calendar import NOT_STARTED, Calendar, Outcomes
from lifetick.data.records.lives import Columns, Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import Roles
from lifetick.display.text import age_text
from lifetick.errors import refusal
from lifetick.numerics.floats import FloatArray

_TELLING = 5  # expected returns, whose absence is no accident
_STEEP = 0.2  # a share of a shipment that seldom comes back in one period


def _recognises(roles: Roles) -> bool:
    if "time" in roles.columns or counts_by_date(roles) or not roles.table.headed:
        return False
    periods = _period_columns(roles)
    return len(periods) > 1 and _size_column(roles, periods) is not None


def _period_columns(roles: Roles) -> list[int]:
    return [place for place in roles.unused() if place and is_period(roles.every[place].header)]


def _size_column(roles: Roles, periods: list[int]) -> int | None:
    """The column that has the units in each row: by name, or that of age 0."""
    named = [roles.columns[role] for role in ("count", "cohort_size") if role in roles.columns]
    usual = (i for role in ("shipped", "count", "cohort_size") for i in roles.candidates(role))
    first = (i for i in periods[:1] if re.fullmatch("[a-z]* ?0", roles.every[i].name))
    before = (i for i in usual if not periods or i < periods[-1])
    return next(iter([*named, *before, *first]), None)


def _take_columns(layout: Layout, roles: Roles) -> None:
    """Take the sizes, the columns of periods after them, and the labels of the rows."""
    name = roles.table.name
    shipped = _size_column(roles, _period_columns(roles))
    if shipped is None:
        text = f"{name} has no column of shipments. Name it with --count."
        raise refusal(Code.MISSING_COLUMN, text)
    roles.columns = {r: i for r, i in roles.columns.items() if r not in ("count", "cohort_size")}
    roles.columns["shipped"] = shipped
    periods = [place for place in _period_columns(roles) if place > shipped]
    if not periods:
        raise refusal(
            Code.MISSING_COLUMN,
            f"{name} has no columns of returns after the shipments. "
            "Head each with its month, date or number.",
        )
    leading = [place for place in range(periods[0]) if place != shipped]
    dated = [place for place in leading if roles.every[place].dated]
    free = [place for place in leading if place not in roles.columns.values()]
    if labels := dated or free or leading:
        roles.columns["period"] = labels[0]
    roles.columns |= {f"returns {place}": place for place in periods}


def _returns_or_survivors(cells: Cells) -> Lives:
    """Read returns if the user said so, and otherwise whichever the figures and names point to."""
    if "layout" not in cells.options and _holds_survivors(cells):
        cells.layout = COHORTS.name
        return _survivors(cells)
    return _returns(cells)


def _holds_survivors(cells: Cells) -> bool:
    """Whether the cells count the units left, with a warning if that is only likely."""
    size = cells.units("shipped")
    figures, percent = _figures(cells)
    falling = not (np.diff(np.column_stack([size, figures])) > 0).any()
    fractional = (figures > np.floor(figures)).any()
    cohort = "period" in cells and "cohort" in plain_name(cells.header("period"))
    shipped = fit(cells.header("shipped"), "shipped")
    named = not shipped and (cohort or not fit(cells.header("shipped"), "count"))
    sure = percent or fractional or (np.nansum(figures, axis=1) > size).any()
    steep = np.nansum(figures[:, 0]) > _STEEP * size.sum()
    survivors = not shipped and (percent or fractional or (falling and (sure or (named and steep))))
    if falling and not (sure or shipped) and (steep or named):
        cells.warn(
            Code.UNSURE_LAYOUT,
            f"The columns after {cells.quoted('shipped')} were taken as "
            f"{'survivors' if survivors else 'returns'}. Give --layout cohorts if they count "
            "the units left, or --layout nevada if they count those lost.",
            "shipped",
            remedies=[{"layout": "cohorts"}, {"layout": "nevada"}],
        )
    return bool(survivors)


def _survivors(cells: Cells) -> Lives:
    """Read the survivors of each cohort, as numbers or as shares of its size."""
    names = _names(cells)
    size = cells.units("shipped")
    left, percent = _figures(cells)
    sizes = cells.quoted("shipped")
    if percent or (left > np.floor(left)).any():
        scale = 100 if percent or np.nanmax(left) > 1 else 1
        left = np.round(left / scale * size[:, None]).astype(float)
        cells.note(Code.ROUNDING, "Shares of each cohort are rounded to whole units.")
    elif "layout" not in cells.options and (size == 100).all():
        text = (
            f"Every cohort in {sizes} is 100, so these may be percentages. Add a column of sizes, "
            "or confirm with --layout cohorts."
        )
        cells.warn(Code.MAY_BE_SHARES, text, "shipped", remedies=[{"layout": "cohorts"}])
    cells.customers = True
    text = f"This is a cohort triangle of the customers who remain, with cohort sizes in {sizes}."
    cells.note(Code.LAYOUT, text, "shipped")
    grid = triangle_ages(cells, [cells.header(name) for name in names], left)
    left = np.where(grid.ages < 0, np.nan, left)
    seen = ~np.isnan(left)
    before = np.fmin.accumulate(np.column_stack([size, left]), axis=1)
    problem = "is more than the survivors before it. Correct it, or give --layout nevada."
    gaps = ~seen & (grid.ages > 0) & np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    for name, rising, gap in zip(names, (left > before[:, :-1]).T, gaps.T, strict=True):
        cells.refuse(rising, name, problem)
        cells.refuse(gap, name, "leaves a gap among the survivors. Fill it in.")
    oldest = (grid.ages * seen).max(axis=1)
    if grid.schedule and seen.any():  # its last columns may be periods that are still to come
        last = int((grid.schedule.starts + oldest)[seen.any(axis=1)].max())
        grid = grid._replace(schedule=grid.schedule._replace(last=last))
    return _lives(cells, grid, -np.diff(before), oldest, before[:, -1])


def _returns(cells: Cells) -> Lives:
    """Read the returns of each shipment, in each calendar period or at each age."""
    names = _names(cells)
    shipped = cells.units("shipped")
    returns = np.column_stack([cells.units(name, blank=np.nan) for name in names])
    sizes = cells.quoted("shipped")
    if cells.customers:
        text = f"This is a triangle of the customers who left, with cohort sizes in {sizes}."
    else:
        text = f"This is a warranty triangle, with shipments in {sizes}."
    cells.note(Code.LAYOUT, text, "shipped")
    grid = triangle_ages(cells, [cells.header(name) for name in names], returns)
    oldest = np.minimum(grid.reached, _warranty(cells, grid, returns, shipped))
    returns = np.nan_to_num(returns)
    for name, early in zip(names, ((grid.ages < 0) & (returns > 0)).T, strict=True):
        cells.refuse(early, name, "counts returns from before the shipment. Correct it.")
    working = shipped - returns.sum(axis=1)
    problem = "is fewer than the row's returns. Give each period's own returns, not running totals."
    cells.refuse(working < 0, "shipped", problem)
    lives = _lives(cells, grid, returns, oldest, working)
    if grid.schedule and lives.calendar and lives.in_service is not None:
        cut_short = grid.schedule.starts + oldest < grid.schedule.last
        if (cut_short & (oldest == oldest.max())).any():
            lives.calendar = replace(lives.calendar, warranty=int(oldest.max()))
            # A shipment that has only just reached that age has no warranty left either.
            lives.in_service = lives.in_service & (lives.columns["time"] < oldest.max())
    return lives


def _names(cells: Cells) -> list[str]:
    return [name for name in cells.columns if name.startswith("returns ")]


def _figures(cells: Cells) -> tuple[FloatArray, bool]:
    """The body of the triangle, and whether it is written in percent."""
    columns, marked = zip(*map(cells.shares, _names(cells)), strict=True)
    return np.column_stack(columns), any(marked)


def _warranty(cells: Cells, grid: TriangleAges, returns: FloatArray, shipped: FloatArray) -> float:
    """The age at which the records stop, if the cells after it are too many to be empty by luck."""
    ages = grid.ages
    last = ages[~np.isnan(returns)].max(initial=0)
    exposed, later = (shipped @ cut.sum(axis=1) for cut in (ages == last, ages > last))
    expected = np.nansum(returns[ages == last]) * later / max(exposed, 1)
    if expected < _TELLING or "layout" in cells.options or (ages > last).sum() < 2:
        return np.inf
    age = age_text(last, grid.unit)
    cells.warn(
        Code.WARRANTY_ASSUMED,
        f"Every cell after {age} is empty, so returns were taken to be recorded only up to that "
        "age, as under a warranty. If that is right, nothing needs to change. If the empty cells "
        "mean that no units came back, write 0 in them.",
    )
    cells.settled["layout"] = ""  # that flag would read the empty cells as 0
    return float(last)


def _lives(
    cells: Cells, grid: TriangleAges, losses: FloatArray, oldest: FloatArray, working: FloatArray
) -> Lives:
    """A life for each cell that has `losses`, and one for the units still `working` in each row."""
    row, column = np.nonzero(losses)
    rows = np.append(row, np.arange(working.size))
    time = np.append(grid.ages[row, column], np.maximum(oldest, 0))
    failed = np.arange(rows.size) < row.size
    columns: Columns = {
        "time": time,
        "event": failed,
        "count": np.append(losses[row, column], working),
    }
    lives = Lives(columns, rows, cells.repeats[rows], cells.messages, unit=grid.unit)
    if grid.schedule:
        timeline, starts, last = grid.schedule
        ages = np.where(starts[rows] > last, NOT_STARTED, time).astype(np.intp)
        outcomes = Outcomes(starts[rows], ages, failed, lives.units)
        labels = dict(sorted(zip(starts.tolist(), cells.text("period"), strict=True)))
        lives.calendar = Calendar(timeline, last, outcomes, timeline.last_day(last), labels)
        lives.calendar_rows = rows
        lives.in_service = starts[rows] + time == last
    return lives


NEVADA = Layout(
    "nevada", convert=_returns_or_survivors, recognises=_recognises, take_columns=_take_columns
)
# Only its figures tell it from a Nevada chart, so it is recognised as one of those is converted.
COHORTS = Layout(
    "cohorts",
    convert=_survivors,
    recognises=lambda roles: False,
    take_columns=_take_columns,
    shown_as={"shipped": "cohort_size", "returns": "survivors"},
)
