"""The `one-shot` layout: so many units tested once at each age, of which so many had failed."""

from dataclasses import replace

import numpy as np

from lifetick.data.cells.names import counts_failures
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.shared import checked_ages
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import Roles
from lifetick.display.text import quoted


def _recognises(roles: Roles) -> bool:
    passed = roles.has("passed") and not any(map(roles.has, ("censored", "survivors", "count")))
    if not roles.has("event") or not (passed or roles.has("tested")) or roles.has("at_risk"):
        return False
    failures = roles.every[roles.candidates("event")[0]]
    return not failures.statuses or counts_failures(failures.header)


def _take_columns(layout: Layout, roles: Roles) -> None:
    if roles.has("passed") and not roles.has("tested"):
        layout = replace(layout, needed=("time", "passed", "event"))
    layout.take_usual_columns(roles)


def _convert(cells: Cells) -> Lives:
    time = checked_ages(cells)
    failures = cells.units("event")
    if "passed" in cells:
        tested = cells.units("passed") + failures
        among = f"columns {cells.quoted('event')} and {cells.quoted('passed')}"
    else:
        tested = cells.units("tested")
        among = f"column {cells.quoted('tested')}"
    cells.refuse(failures > tested, "event", "is more than the units tested. Correct it.")
    text = (
        f"These are one-shot tests: of the units in {among}, those in {cells.quoted('event')} had "
        f"failed by the age in {cells.quoted('time')}."
    )
    cells.note(Code.LAYOUT, text, "time", "event")
    if "passed" in cells and "layout" not in cells.options:
        _doubt_batches(cells)
    unknown = np.full(time.size, np.nan)
    columns = {
        "lower": np.append(unknown, time),
        "upper": np.append(time, unknown),
        "count": np.append(failures, tested - failures),
    }
    rows = np.tile(np.arange(time.size), 2)
    return Lives(columns, rows, cells.repeats[rows], cells.messages)


def _doubt_batches(cells: Cells) -> None:
    failed, passed = cells.header("event"), cells.header("passed")
    cells.warn(
        Code.UNSURE_LAYOUT,
        f"Each row of {quoted(failed)} and {quoted(passed)} was taken as a batch that was tested "
        f"once. Confirm that with --layout one-shot. If the same units went on to the next age, "
        f"name {quoted(passed)} with --survivors; if the failures were at exactly these ages, "
        "name the two with --event and --censored.",
        "event",
        "passed",
        remedies=[
            {"layout": "one-shot"},
            {"survivors": passed},
            {"event": failed, "censored": passed},
        ],
    )


ONE_SHOT = Layout(
    "one-shot",
    convert=_convert,
    recognises=_recognises,
    needed=("time", "tested", "event"),
    chosen_by=("tested",),
    take_columns=_take_columns,
)
