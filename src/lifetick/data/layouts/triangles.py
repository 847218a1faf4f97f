"""The `nevada` and `cohorts` layouts: a row for each cohort, a column for each period or age."""

from dataclasses import replace

import numpy as np

from lifetick.data.cells.columns import remedied
from lifetick.data.cells.names import fit, says_share
from lifetick.data.cells.words import plain_name
from lifetick.data.codes import Code
from lifetick.data.layouts import cohort_checks as checks
from lifetick.data.layouts import triangle_columns
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.retention import stated_size
from lifetick.data.layouts.triangle_ages import TriangleAges, is_padded, triangle_ages
from lifetick.data.records.calendar import NOT_STARTED, Calendar, Outcomes
from lifetick.data.records.lives import Columns, Lives
from lifetick.data.roles.cells import Cells
from lifetick.display.text import age_text
from lifetick.numerics.floats import FloatArray

_TELLING = 5  # expected returns, whose absence is no accident
_STEEP = 0.2  # a share of a shipment that seldom comes back in one period


def _returns_or_survivors(cells: Cells) -> Lives:
    """Read returns if the user said so, and otherwise whichever the figures and names point to."""
    told = cells.options.keys() & {"layout", "returns"}
    if not told and ("shipped" not in cells or _holds_survivors(cells)):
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
    # Survivors that rise here and there are still survivors, and are refused as such.
    steps = np.diff(figures)
    mostly_falling = sure and (steps < 0).sum() > (steps > 0).sum()
    survivors = percent or fractional or mostly_falling or (falling and (sure or (named and steep)))
    survivors = survivors and not shipped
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
    size, sizes = _sizes(cells)
    left, percent = _figures(cells)
    if percent or "shipped" not in cells or (left > np.floor(left)).any():
        scale = 100 if percent or np.nanmax(left) > 1 else 1
        left = np.round(left / scale * size[:, None]).astype(float)
        cells.note(Code.ROUNDING, "Shares of each cohort are rounded to whole units.")
    elif "layout" not in cells.options and (size == 100).all():
        text = (
            f"Every cohort {sizes} is 100, so these may be percentages. Add a column of sizes, "
            "give --cohort-size, or confirm with --layout cohorts."
        )
        cells.warn(Code.MAY_BE_SHARES, text, "shipped", remedies=[{"layout": "cohorts"}])
    cells.customers = True
    text = f"This is a cohort triangle of the customers who remain, with cohort sizes {sizes}."
    cells.note(Code.LAYOUT, text, *cells.columns.keys() & {"shipped"})
    headers = [cells.header(name) for name in names]
    unheard = cells.select(np.arange(size.size))  # whose notes are not kept
    left = _without_unreached(
        cells, left, size, triangle_ages(unheard, headers, left, survivors=True)
    )
    grid = triangle_ages(cells, headers, left, survivors=True)
    left = np.where(grid.ages < 0, np.nan, left)
    seen = ~np.isnan(left)
    before = np.fmin.accumulate(np.column_stack([size, left]), axis=1)
    problem = f"{checks.SURVIVORS_RISE} If they are returns, give --layout nevada."
    gaps = ~seen & (grid.ages > 0) & np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    for name, rising, gap in zip(names, (left > before[:, :-1]).T, gaps.T, strict=True):
        cells.refuse(rising, name, problem)
        cells.refuse(gap, name, "leaves a gap among the survivors. Fill it in.")
    oldest = (grid.ages * seen).max(axis=1)
    if grid.schedule and seen.any():  # its last columns may be periods that are still to come
        last = int((grid.schedule.starts + oldest)[seen.any(axis=1)].max())
        grid = grid._replace(schedule=grid.schedule._replace(last=last))
    return _lives(cells, grid, -np.diff(before), oldest, before[:, -1])


def _without_unreached(
    cells: Cells, left: FloatArray, size: FloatArray, grid: TriangleAges
) -> FloatArray:
    """The survivors, with no figure where a 0 stands for a period that has not closed."""
    before = np.fmin.accumulate(
        np.column_stack([size, np.where(grid.ages < 0, np.nan, left)]), axis=1
    )
    sudden = checks.sudden_zeros(left, before[:, :-1], grid.ages) & (grid.ages >= 0)
    padded = is_padded(left)
    if not sudden.any():
        return left
    # Such a period lies on the diagonal of the latest figures or beyond, whichever way rows run.
    row, column = np.arange(left.shape[0])[:, None], np.arange(left.shape[1])
    diagonals = column + row, column - row
    downward, upward = (one >= one[left > 0].max(initial=0) for one in diagonals)
    latest = downward | upward | (column == column.max())
    if (sudden & ~latest).any() or ("layout" in cells.options and not padded):
        checks.doubt_zeros(cells)
        return left
    text = "A 0 where a cohort should still have survivors was taken as an age not yet reached."
    if padded:
        cells.note(Code.UNFINISHED_PERIOD, text)
    else:
        advice = "Leave such cells empty to confirm that. If all had left, give --layout cohorts."
        cells.warn(Code.UNFINISHED_PERIOD, f"{text} {advice}")
        cells.settled["layout"] = ""  # that flag would take the zeros at their word
    return np.where(np.logical_or.accumulate(sudden, axis=1) & (left == 0), np.nan, left)


def _sizes(cells: Cells) -> tuple[FloatArray, str]:
    """The units in each row, and where they come from."""
    if "shipped" in cells:
        return cells.units("shipped"), f"in {cells.quoted('shipped')}"
    size = np.full(cells.repeats.size, stated_size(cells))
    return size, f"of {size[0]:,.0f}"


def _returns(cells: Cells) -> Lives:
    """Read the returns of each shipment, in each calendar period or at each age."""
    names = _names(cells)
    shipped, sizes = _sizes(cells)
    returns = np.column_stack([cells.units(name, blank=np.nan) for name in names])
    if cells.customers:
        text = f"This is a triangle of the customers who left, with cohort sizes {sizes}."
    else:
        text = f"This is a warranty triangle, with shipments {sizes}."
    cells.note(Code.LAYOUT, text, *cells.columns.keys() & {"shipped"})
    grid = triangle_ages(cells, [cells.header(name) for name in names], returns)
    before = np.column_stack([np.full(shipped.size, np.nan), returns[:, :-1]])
    before[grid.ages <= 0] = np.nan
    if checks.are_totals(cells):
        returns = _each_periods_own(cells, returns)
    oldest = np.minimum(grid.reached, _warranty(cells, grid, returns, shipped))
    given = ~np.isnan(returns)
    returns = np.nan_to_num(returns)
    for name, early in zip(names, ((grid.ages < 0) & (returns > 0)).T, strict=True):
        cells.refuse(early, name, "counts returns from before the shipment. Correct it.")
    working = shipped - returns.sum(axis=1)
    problem = "is fewer than the row's returns. Give each period's own returns, not running totals."
    with remedied(
        Code.BAD_CELL,
        [checks.AS_TOTALS] * checks.may_be_totals(np.where(given, returns, np.nan), before),
    ):
        cells.refuse(working < 0, "shipped" if "shipped" in cells else names[-1], problem)
    checks.doubt_totals(cells, np.where(given, returns, np.nan), before)
    lives = _lives(cells, grid, returns, oldest, working)
    if grid.schedule and lives.calendar and lives.in_service is not None:
        cut_short = grid.schedule.starts + oldest < grid.schedule.last
        if (cut_short & (oldest == oldest.max())).any():
            lives.calendar = replace(lives.calendar, warranty=int(oldest.max()))
            # A shipment that has only just reached that age has no warranty left either.
            lives.in_service = lives.in_service & (lives.columns["time"] < oldest.max())
    return lives


def _each_periods_own(cells: Cells, totals: FloatArray) -> FloatArray:
    so_far = np.fmax.accumulate(np.column_stack([np.zeros(len(totals)), totals]), axis=1)
    own = totals - so_far[:, :-1]
    for name, falling in zip(_names(cells), (own < 0).T, strict=True):
        cells.refuse(falling, name, checks.TOTAL_FALLS)
    return own


def _names(cells: Cells) -> list[str]:
    return [name for name in cells.columns if name.startswith("returns ")]


def _figures(cells: Cells) -> tuple[FloatArray, bool]:
    """The body of the triangle, and whether it is written in percent."""
    columns, marked = zip(*map(cells.shares, _names(cells)), strict=True)
    figures = np.column_stack(columns)
    named = all(says_share(cells.header(name)) for name in _names(cells))
    return figures, any(marked) or (named and bool(np.nanmax(figures, initial=0) > 1))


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
    if (np.diff(grid.ages) > 1).any():  # then a loss lies between two of the triangle's ages
        after = np.where(column > 0, grid.ages[row, column - 1], np.nan)
        lower = np.append(after, time[~failed])
        columns = {
            "lower": lower,
            "upper": np.where(failed, time, np.inf),
            "count": columns["count"],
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
    "nevada",
    convert=_returns_or_survivors,
    recognises=triangle_columns.recognises,
    take_columns=triangle_columns.take_columns,
)
# Only its figures tell it from a Nevada chart, so it is recognised as one of those is converted.
COHORTS = Layout(
    "cohorts",
    convert=_survivors,
    recognises=lambda roles: False,
    take_columns=triangle_columns.take_columns,
    shown_as={"shipped": "cohort_size", "returns": "survivors"},
)
