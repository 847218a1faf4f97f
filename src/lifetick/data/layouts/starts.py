"""A list of units in service that gives only the day on which each started.

It has no failures, so it serves for scoring alone, and is not among the layouts of `read`.
"""

import numpy as np

from lifetick.data.cells.dates import elapsed
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.service import Service
from lifetick.data.layouts.shared import extra_columns
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.data.roles.statuses import stated_status
from lifetick.display.text import quoted
from lifetick.errors import refusal


def has_starts_alone(roles: Roles) -> bool:
    """Whether the ages can come only from a column of start dates, with none of end dates."""
    if roles.table.strict or "time" in roles.columns or roles.has("end_date"):
        return False
    asked = "start_date" in roles.columns or "as_of" in roles.options
    return roles.has("start_date") and (asked or not roles.has("time"))


def _convert(cells: Cells) -> Lives:
    service = Service(cells)
    header = cells.header("start_date")
    if np.isnat(service.as_of).all():
        raise refusal(
            Code.AS_OF,
            f"Column {quoted(header)} says when each unit started, but not how old it is now. Give "
            "--as-of, such as 2025-12-31.",
            columns=[header],
        )
    unknown = np.isnat(service.start) | np.isnat(service.as_of)
    cells.refuse(unknown, "start_date", "gives no date. Fill it in, or remove the row.")
    problem = "is after the as-of date. Correct one of the two."
    cells.refuse(service.start > service.as_of, "start_date", problem)
    ages = elapsed(service.start, np.fmax(service.watched, service.start), service.unit)[0]
    text = f"Ages are the whole {service.unit} from column {quoted(header)} to the as-of date."
    cells.note(Code.AGE_RULE, text, "start_date")
    failed = stated_status(cells)
    failed = np.zeros(ages.size, dtype=bool) if failed is None else failed
    columns = {"time": ages + failed, "event": failed} | extra_columns(cells)
    serving = None if cells.removed is None else ~cells.removed
    rows = np.arange(ages.size)
    return Lives(
        columns, rows, cells.repeats, cells.messages, unit=service.unit, in_service=serving
    )


STARTS = Layout(
    "dates",
    convert=_convert,
    recognises=has_starts_alone,
    needed=("start_date",),
    optional=(*STATUS, "count", "as_of"),
    nameable=("date_unit",),
    counts_dates=True,
)
