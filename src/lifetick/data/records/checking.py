"""From columns of numbers to records, a row for each: the scale is settled and each row checked."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import as_ages, as_counts, as_failed, as_numbers, refuse
from lifetick.data.codes import Code
from lifetick.data.records.table import Records, tally
from lifetick.errors import DataError
from lifetick.message import Message, note
from lifetick.numerics.floats import ArrayLike, FloatArray

_FROM_ZERO = note(Code.COUNTED_FROM_ZERO, "There is a failure at 0, so lives are counted from 0.")
_CONTINUOUS = note(Code.CONTINUOUS, "Some times have fractions, so all are treated as continuous.")


class Checked(NamedTuple):
    """Records, and the messages that arose in checking them."""

    records: Records
    messages: tuple[Message, ...] = ()

    def merged(self) -> "Checked":
        return Checked(self.records.select(self.records.units > 0).merged(), self.messages)


def tallied(time: NDArray[Any], event: NDArray[Any], origin: int | None) -> Checked | None:
    """The merged records of plain whole times, the quick way; None if they need the slow one."""
    records = tally(time, event)
    if records is None or origin not in (None, records.origin):
        return None
    return Checked(records, (_FROM_ZERO,) if origin is None and not records.origin else ())


def checked_times(
    time: ArrayLike, event: ArrayLike = True, *, origin: Any, continuous: Any, **others: Any
) -> Checked:
    """A checked record for each time. `others` may be the columns count, entry and cutoff."""
    times = as_ages(time, "time", None, blank=None)
    upper = np.where(as_failed(event, times.size), times, np.inf)
    rows, messages = _on_scale(_rows(times, upper, **others), ("time", "time"), origin, continuous)
    return Checked(
        _truncated(rows.replace(lower=times - rows.tick * rows.failed), "time"), messages
    )


def checked_intervals(
    lower: Any, upper: Any, *, origin: Any, continuous: Any, **others: Any
) -> Checked:
    lower = as_numbers(lower, "lower")
    entry = others.get("entry")
    entry = as_numbers(np.nan if entry is None else entry, "entry", lower.size)
    # `table()` writes an entry of -1, the age that every life exceeds, for lives counted from 0.
    if origin in (None, 0) and not continuous and (entry == -1).any():
        lower = np.where((lower == -1) & (entry == -1), np.nan, lower)
        others["entry"] = np.where(entry == -1, np.nan, entry)
        origin = 0
    elif origin == 0 and not continuous:
        lower = np.where(lower == -1, np.nan, lower)
    lowers = as_ages(lower, "lower", None, blank=-np.inf)
    uppers = as_ages(upper, "upper", lowers.size, blank=np.inf)
    rows = _rows(lowers, uppers, **others)
    refuse(uppers < lowers, "upper", uppers, "is below lower. Swap the two, or correct one.")
    rows, messages = _on_scale(rows, ("lower", "upper"), origin, continuous)
    if not rows.continuous:
        problem = (
            "equals lower, so no life has lower < K <= upper. "
            "Write a failure on cycle k as lower k - 1 and upper k."
        )
        refuse(uppers == lowers, "upper", uppers, problem)
    return Checked(_truncated(rows, "upper"), messages)


def _rows(
    lower: FloatArray, upper: FloatArray, count: Any = None, entry: Any = None, cutoff: Any = None
) -> Records:
    entries = as_ages(entry, "entry", lower.size, blank=-np.inf)
    cutoffs = as_ages(cutoff, "cutoff", lower.size, blank=np.inf)
    return Records(lower, upper, entries, cutoffs, as_counts(count, lower.size))


def _on_scale(
    rows: Records, names: tuple[str, str], origin: int | None, continuous: bool | None
) -> Checked:
    """Decide between counted and continuous lives, and where they start."""
    present = rows.units > 0
    ends = (rows.lower, rows.upper, rows.entry, rows.cutoff)
    fractions = [present & (ages != np.floor(ages)) for ages in ends]
    at_zero = present & (rows.upper == 0)
    if np.any(fractions) if continuous is None else continuous:
        if origin not in (None, 0):
            raise DataError(f"origin {origin!r} is for counted lives. Leave it out.")
        problem = "is not a continuous life. Give a time above 0, or count in whole steps."
        refuse(at_zero, names[1], rows.upper, problem)
        return Checked(
            rows.replace(origin=0, continuous=True), () if continuous else (_CONTINUOUS,)
        )
    for name, ages, fraction in zip((*names, "entry", "cutoff"), ends, fractions, strict=True):
        refuse(fraction, name, ages, "is not whole. Round it up, or treat times as continuous.")
    if origin not in (None, 0, 1):
        raise DataError(f"origin {origin!r} is not possible. Lives start at 0 or at 1.")
    if origin is None and at_zero.any():
        return Checked(rows.replace(origin=0), (_FROM_ZERO,))
    if origin != 0:
        problem = "is a failure before cycle 1. Use origin 0 if the data count from 0."
        refuse(at_zero, names[1], rows.upper, problem)
    return Checked(rows.replace(origin=int(origin != 0)))


def _truncated(rows: Records, name: str) -> Records:
    present = rows.units > 0
    cutoff = rows.cutoff
    after = (rows.entry > rows.lower) & (rows.lower >= 0)
    late = present & np.where(rows.failed, rows.entry >= rows.upper, after)
    problem = "is not before the unit's failure or last sighting. Correct one of the two."
    refuse(late, "entry", rows.entry, problem)
    entry = np.maximum(rows.entry, rows.before)
    lower = np.maximum(rows.lower, entry)
    problem = f"is too early for the unit's {name}, as only K <= cutoff is seen. Correct it."
    refuse(present & (lower >= cutoff) & (rows.upper > cutoff), "cutoff", cutoff, problem)
    return rows.replace(lower=lower, upper=np.minimum(rows.upper, cutoff), entry=entry)
