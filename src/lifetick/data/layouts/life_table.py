"""Tables with a row for each age, and counts of what became of the units there."""

import numpy as np

from lifetick.data.cells.customers import wording
from lifetick.data.codes import Code
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.numerics.floats import FloatArray, Indices

_IN_TWO_ROWS = "is in two rows. Give each age once, or split the cohorts with --by."


def life_table(cells: Cells, time: FloatArray, extras: dict[str, FloatArray]) -> Lives:
    """Read the number of failures at each age, and the number suspended or at risk."""
    failures = cells.units("event")
    words = wording(cells.customers)
    text = f"Column {cells.quoted('event')} counts the {words.failure}s at each age."
    cells.note(Code.COLUMN_ROLE, text, "event")
    cells.assumed.discard(Assumption.ONE_UNIT_A_ROW)
    if "at_risk" in cells or "survivors" in cells:
        working = _suspended_from_risk(cells, time, failures)
    elif "censored" in cells:
        working = cells.units("censored")
        text = f"Column {cells.quoted('censored')} counts the {words.unit}s {words.working}."
        cells.note(Code.COLUMN_ROLE, text, "censored")
    else:
        working = np.zeros(time.size)
        text = f"No column counts survivors, so every {words.unit} {words.failed}."
        cells.note(Code.LAYOUT, text)
        cells.assumed.add(Assumption.NO_SURVIVORS)
    rows = np.tile(np.arange(time.size), 2)
    columns = {name: column[rows] for name, column in (extras | {"time": time}).items()}
    columns |= {"event": np.repeat([1, 0], time.size), "count": np.append(failures, working)}
    return Lives(columns, rows, cells.repeats[rows], cells.messages)


def _suspended_from_risk(cells: Cells, time: FloatArray, failures: FloatArray) -> FloatArray:
    """The units that leave the risk set at each age without failing."""
    if "at_risk" in cells:
        role = "at_risk"
        at_risk = cells.units(role)
    else:
        role = "survivors"
        at_risk = cells.units(role) + failures
    _, after = neighbours(cells, cells.group(), time)
    suspended = at_risk - failures - in_rows(at_risk, after, 0)
    problem = "is fewer than the failures and those at risk at the next age. Correct it."
    cells.refuse(suspended < 0, role, problem)
    text = (
        f"Where column {cells.quoted(role)} falls by more than column {cells.quoted('event')} "
        "explains, the other units are censored at that age."
    )
    cells.note(Code.COLUMN_ROLE, text, role)
    return suspended


def neighbours(
    cells: Cells, group: Indices, time: FloatArray, problem: str = _IN_TWO_ROWS
) -> tuple[Indices, Indices]:
    """For each row, the rows of its group at the age before and the age after; -1 for none.

    An age that is given twice is refused, with the `problem`.
    """
    order = np.lexsort((time, group))
    same = np.diff(group[order]) == 0
    before, after = np.full((2, time.size), -1)
    earlier, later = order[:-1][same], order[1:][same]
    before[later] = earlier
    after[earlier] = later
    twice = (cells.repeats > 1) | (in_rows(time, before, np.nan) == time)
    cells.refuse(twice, "time", problem)
    return before, after


def in_rows(column: FloatArray, rows: Indices, otherwise: FloatArray | float) -> FloatArray:
    """The column's value in each of these rows, or `otherwise` where the row is -1."""
    return np.where(rows >= 0, column[rows], otherwise)
