"""Which rows are failures, by whichever columns have the role of a status."""

from lifetick.data.codes import Code
from lifetick.data.options import STATUS_VALUES, flag
from lifetick.data.roles.cells import Cells
from lifetick.errors import refusal
from lifetick.numerics.floats import Mask


def stated_status(cells: Cells) -> Mask | None:
    """Which rows are failures; None if no column says."""
    statuses = [cells.failed(role) for role in ("event", "censored") if role in cells]
    if len(statuses) == 2:
        remedy = "Choose one of the two with --event or --censored."
        problem = f"disagrees with column {cells.quoted('event')}. {remedy}"
        cells.refuse(statuses[0] != statuses[1], "censored", problem)
    for option in STATUS_VALUES:
        if not statuses and option in cells.options:
            text = f"{flag(option)} needs a column of statuses. Name it with --event."
            raise refusal(Code.NO_STATUS, text)
    return statuses[0] if statuses else None
