"""The `dates` layout: the days on which each unit started and ended its service."""

import numpy as np

from lifetick.data.layouts.joined_periods import take_unit
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.service import Service
from lifetick.data.layouts.shared import beat_the_time, counts_by_date, extra_columns
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.data.roles.statuses import stated_status

_ENDS = ("start_date", "end_date")


def _recognises(roles: Roles) -> bool:
    return "time" not in roles.columns and (counts_by_date(roles) or beat_the_time(roles, _ENDS))


def _take_columns(layout: Layout, roles: Roles) -> None:
    layout.take_usual_columns(roles)
    if not roles.has_covariates:  # whose rows stay apart
        take_unit(roles)


def _convert(cells: Cells) -> Lives:
    failed = stated_status(cells)
    if cells.failed_by is not None:
        problem = "is a failure at some time up to an age. Give ages, and not dates."
        cells.refuse(cells.failed_by, "event" if "event" in cells else "censored", problem)
    count = extra_columns(cells).get("count")
    service = Service(cells)
    cells.settled |= {"date_unit": service.unit, "date_order": service.order or ""}
    if failed is None:
        running = np.isnat(service.end).any()
        cells.assumed.add(
            Assumption.EVERY_ENDED_UNIT_FAILED if running else Assumption.EVERY_UNIT_FAILED
        )
    return service.lives(failed, count)


DATES = Layout(
    "dates",
    convert=_convert,
    recognises=_recognises,
    needed=_ENDS,
    optional=(*STATUS, "count", "as_of"),
    nameable=("date_unit", "cause", "id"),
    chosen_by=_ENDS,
    take_columns=_take_columns,
    counts_dates=True,
)
