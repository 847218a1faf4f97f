"""The `intervals` layout: the ages between which each unit failed."""

import numpy as np

from lifetick.data.cells.status import status_word
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.shared import beat_the_time, counts_by_date, lives_of
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import STATUS, TRUNCATION, Roles
from lifetick.data.roles.statuses import stated_status
from lifetick.numerics.floats import Mask

_ENDS = ("lower", "upper")


def _recognises(roles: Roles) -> bool:
    return beat_the_time(roles, _ENDS) and not counts_by_date(roles)


def _said_to_be_exact(cells: Cells) -> Mask:
    texts = cells.texts["event" if "event" in cells else "censored"]
    return texts.each([status_word(text) == "exact" for text in texts.distinct])


def _convert(cells: Cells) -> Lives:
    lower, upper = (cells.numbers(role, required=False) for role in _ENDS)
    text = (
        f"Each unit failed after the age in column {cells.quoted('lower')}, and by the age in "
        f"column {cells.quoted('upper')}. If that is empty, the unit is still working."
    )
    cells.note(Code.LAYOUT, text, *_ENDS)
    failed = stated_status(cells)
    if cells.failed_by is not None:  # such a row may have its one age in either column
        upper = np.where(cells.failed_by & ~(upper < np.inf), lower, upper)
        lower = np.where(cells.failed_by & (lower == upper), np.nan, lower)
    if failed is not None and (exact := failed & _said_to_be_exact(cells)).any():
        upper = np.where(exact & ~(upper < np.inf), lower, upper)
        lower = np.where(exact, upper, lower)
        cells.note(Code.STATUS, "A unit whose status is Exact failed at the last age in its row.")
    ended = upper < np.inf
    if not cells.table.strict:  # there, such a row is a unit that has only just started
        cells.refuse(np.isnan(lower) & ~ended, "lower", "leaves the row with no age. Give one.")
    if failed is not None:
        cells.refuse(failed & ~ended, "upper", "gives no end for a unit that failed. Fill it in.")
        problem = "ends an interval, but the unit is still working. Leave it empty."
        lower = np.where(~failed & ended & ~(lower > 0), upper, lower)  # no inspection is given
        cells.refuse(~failed & ended & (upper != lower), "upper", problem)
        upper = np.where(failed, upper, np.inf)
    return lives_of(cells, lower=lower, upper=upper)


INTERVALS = Layout(
    "intervals",
    convert=_convert,
    recognises=_recognises,
    needed=_ENDS,
    optional=(*STATUS, "count", *TRUNCATION),
    nameable=("date_unit", "cause"),
    chosen_by=_ENDS,
)
