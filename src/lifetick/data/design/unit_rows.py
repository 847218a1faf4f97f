"""Several rows for one unit: which ages each covers, and whether together they are one life."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.codes import Code
from lifetick.data.design.columns import refuse_texts
from lifetick.data.design.formula import written
from lifetick.data.design.histories import Histories, rows_before
from lifetick.data.records import Records
from lifetick.data.records.lives import Lives
from lifetick.display.text import counted, quoted
from lifetick.message import Message, note, warning
from lifetick.numerics.floats import FloatArray, Mask

_MOSTLY = 0.8  # of the steps between a unit's rows; the rest may be periods that are missing


class UnitColumn(NamedTuple):
    """The column that says whose each row is, which the user `named` or the reader found."""

    name: str
    named: bool


def with_starts(lives: Lives, units: Texts, column: UnitColumn) -> Lives:
    """Give each row a start, where a unit has several rows and the source gives only their ends.

    A row for period k covers k - 1 to k. Otherwise, if the user named the column of units, each
    row starts where the one before it stops.
    """
    if "time" not in lives.columns or "entry" in lives.columns or lives.calendar is not None:
        return lives
    time = lives.columns["time"]
    previous = rows_before(units, time)
    follows = previous >= 0
    steps = (time - time[previous])[follows]
    if not steps.size or (steps == 0).any():
        return lives
    late = ~follows & (time > 1)
    periods = (time % 1 == 0).all() and np.mean(steps == 1) >= _MOSTLY
    messages = []
    if periods and (not late.any() or follows.mean() >= 0.5):
        entry = np.where(follows | late, time - 1, np.nan)
        rule = "a row for period k covers the ages from k - 1 to k"
        if late.any():
            messages.append(_doubt_late_entry(int(late.sum()), column.name))
    elif column.named and not lives.columns["event"][previous[follows]].any():
        entry = np.where(follows, time[previous], np.nan)
        rule = "each row starts where the one before it stops"
    else:
        return lives
    text = f"Column {quoted(column.name)} has several rows for a unit, and {rule}."
    messages.append(note(Code.ROWS_JOINED, text, columns=[column.name]))
    columns = lives.columns | {"entry": entry}
    return replace(lives, columns=columns, messages=[*lives.messages, *messages])


def _doubt_late_entry(units: int, name: str) -> Message:
    return warning(
        Code.LATE_ENTRY_ASSUMED,
        f"The rows of {counted(units, 'unit')} begin after period 1, so those units were taken to "
        "enter late. If the periods are those of the calendar, give ages in their place. To say "
        "where each row starts, name a column with --entry.",
        columns=[name],
    )


class RowFaults(NamedTuple):
    """The rows that cannot be the next stretch of one life."""

    overlap: Mask
    after_failure: Mask


def row_faults(records: Records, links: Histories, repeats: FloatArray) -> RowFaults:
    """Compare each row with the one before it. A row with `repeats` overlaps its own copies."""
    follows = links.previous >= 0
    overlap = (repeats > 1) | follows & (records.entry < records.lower[links.previous])
    return RowFaults(overlap, follows & records.failed[links.previous])


def refuse_broken_lives(
    records: Records, links: Histories, faults: RowFaults, units: Texts, name: str
) -> None:
    """Raise unless each unit's rows are the stretches of one life."""
    blank = [not text.strip() for text in units.distinct]
    refuse_texts(blank, name, units, "names no unit. Fill it in, or remove the row.")
    units.refuse(
        faults.after_failure,
        name,
        "has a row after its failure. If only its last row is the failure, correct the status of "
        f"the others. If units can fail more than once, add cluster({written(name)}) to the "
        "formula.",
    )
    units.refuse(
        faults.overlap,
        name,
        "has rows that cover the same ages. Each row should start where the one before it stops; "
        "name the starts with --entry.",
    )
    cut_off = (links.previous >= 0) & (records.truncated | records.truncated[links.previous])
    problem = "has several rows and a cutoff, which cannot be combined. Give it one row."
    units.refuse(cut_off, name, problem)


def doubt_rows(
    records: Records, faults: RowFaults, units: Texts, name: str, clustered: bool
) -> Iterator[Message]:
    """Warn of rows that were taken as independent stretches of life, but do not look so.

    If the fit is `clustered`, a unit may fail many times, and may start from new after each.
    """
    rows = np.bincount(units.codes, records.units)[units.codes]
    failures = np.bincount(units.codes, records.units * records.failed)[units.codes]
    all_or_none = ((failures == 0) | (failures == rows)).all()
    outlasting = (failures == 0) & (rows > 1)
    stretches = bool(records.late.any())
    cluster = f"add cluster({written(name)}) to the formula"
    # Repeated failures seldom fill every row of some units, and leave others with none.
    copied = faults.after_failure.any() and all_or_none and (outlasting.any() or not clustered)
    if stretches and copied:
        text = (
            "Every row of a unit has the same status, as with "
            f"{_first(faults.after_failure, units)} in column {quoted(name)}, and each failed row "
            "was counted as a failure. If a unit's final status was copied to all its rows, mark "
            f"only the last as failed. If units can fail more than once, {cluster}."
        )
    elif stretches and (overlap := faults.overlap & (outlasting | (not clustered))).any():
        text = (
            f"Some rows of one unit cover the same ages, as with {_first(overlap, units)} in "
            f"column {quoted(name)}, so that time was counted twice. Each row should start where "
            "the one before it stops. If the rows are different units, give --id none."
        )
    elif stretches and faults.after_failure.any() and not clustered:
        text = (
            f"Some units have rows after a failure, as {_first(faults.after_failure, units)} in "
            f"column {quoted(name)} has. All the failures were taken as independent, so if some "
            "units fail more often than others, the intervals are too narrow and the p-values too "
            f"small. To allow for that, {cluster}."
        )
    elif not stretches and not clustered:
        text = (
            f"Each row was taken as an independent unit, but column {quoted(name)} repeats. If a "
            "unit's rows are stages of one life, name their starting ages with --entry. If they "
            f"are separate lives of one unit, {cluster}. If they are unrelated, give --id none."
        )
    else:
        return
    yield warning(Code.REPEATED_UNIT, text, columns=[name], remedies=[{"id": "none"}])


def _first(rows: Mask, units: Texts) -> str:
    return quoted(units.at(int(rows.argmax())))
