"""Figures of cohorts that are not what they seem: running totals, and periods still to come.

Each check takes a figure and the one `before` it in its cohort, which is NaN if there is none. So
it serves a triangle and a long table alike.
"""

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.roles.cells import Cells
from lifetick.message import Remedy
from lifetick.numerics.floats import FloatArray, Mask

AS_TOTALS: Remedy = {"returns": "cumulative"}
TOTAL_FALLS = "is less than the running total before it. Correct it, or give --returns each."
SURVIVORS_RISE = (
    "is more than the survivors at the age before. If those who leave can come back, these are "
    "counts of activity and not lifetimes: count only those who have never left."
)
_FEWEST_RISES = 4
_UNBELIEVABLE = 1e-4  # a chance


def are_totals(cells: Cells) -> bool:
    """Whether the user said that the returns are running totals."""
    if cells.options.get("returns") != "cumulative":
        return False
    text = "The returns are running totals, so each period has its figure less the one before."
    cells.note(Code.RUNNING_TOTALS, text)
    return True


def may_be_totals(returns: FloatArray, before: FloatArray) -> bool:
    """Whether a cohort's returns often rise from one period to the next, and never fall."""
    return bool((returns > before).any() and not (returns < before).any())


def doubt_totals(cells: Cells, returns: FloatArray, before: FloatArray) -> None:
    """Warn of returns that were taken as each period's own, but rise as running totals do."""
    rises = (returns > before).sum()
    if "returns" not in cells.options and rises >= _FEWEST_RISES and may_be_totals(returns, before):
        cells.warn(
            Code.RUNNING_TOTALS,
            "The returns of a cohort never fall from one period to the next, so they may be "
            "running totals. If they are, give --returns cumulative. If each is one period's own, "
            "as was assumed, give --returns each.",
            remedies=[AS_TOTALS, {"returns": "each"}],
        )


def sudden_zeros(left: FloatArray, before: FloatArray, age: FloatArray) -> Mask:
    """The cells in which no survivors are left, though other cells show that some should be."""
    emptied = (left == 0) & (before > 0)
    usual = (left > 0) & (before > 0)
    sudden = np.zeros(left.shape, dtype=bool)
    for one in np.unique(age[emptied]):
        peers = usual & (age == one)
        alone = (emptied & (age == one)).sum() == 1  # else every cohort may end at that age
        peers = usual if alone and not peers.any() else peers
        if peers.any():
            lost = ((before - left)[peers].sum() + 1) / (before[peers].sum() + 2)
            sudden |= emptied & (age == one) & (np.clip(lost, 0, 1) ** before < _UNBELIEVABLE)
    return sudden


def doubt_zeros(cells: Cells) -> None:
    """Warn that some `sudden_zeros` were taken at their word."""
    cells.warn(
        Code.UNFINISHED_PERIOD,
        "A cohort falls to 0 survivors at once, while the others lose only a share. All were taken "
        "to have left. If that period has not closed yet, leave its cell empty or its row out.",
    )
