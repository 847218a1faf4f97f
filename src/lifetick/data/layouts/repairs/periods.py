"""Counts of repairs by period: where each row's period begins."""

from typing import NamedTuple

import numpy as np

from lifetick.data.cells.columns import LARGEST_AGE
from lifetick.data.codes import Code
from lifetick.data.layouts.life_table import in_rows, neighbours
from lifetick.data.roles.cells import Cells
from lifetick.display.text import grouped
from lifetick.numerics.floats import FloatArray, Indices

_FEWEST_PERIODS = 3
_FEWEST_RISES = 6  # with no fall between, which even a steep trend seldom gives
_LEAST_FILLED = 0.6  # the share of a regular grid's periods that must have a row


class Periods(NamedTuple):
    """Each row's repairs came after `since` and by `until`. Its system was watched from `entry`."""

    since: FloatArray
    until: FloatArray
    entry: FloatArray


def periods_of(
    cells: Cells, system: Indices, time: FloatArray, counts: FloatArray, entry: FloatArray
) -> Periods | None:
    """The period that each row counts; None if the repairs came at the very ages given."""
    if np.unique(system + 1j * time).size < cells.repeats.sum():
        return None  # a table of periods has each once
    before, after = neighbours(cells, system, time)
    cells.refuse(~((time >= 0) & (time <= LARGEST_AGE)), "time", "is not an age. Correct it.")
    _doubt_running_totals(cells, (counts - counts[before])[before >= 0])
    previous = in_rows(time, before, 0)
    if (entry >= previous).all() and (before >= 0).any():  # each row has its own start
        _tell(cells, f"between the ages in {cells.quoted('entry')} and {cells.quoted('time')}")
        return Periods(entry, time, entry)
    writes_zeros = bool(((counts == 0) & (after >= 0)).any())
    step = _regular_step(system, time)
    if step is not None and "step" not in cells.options:
        until = time + step * (time.min() == 0)  # then periods are labelled by their starts
        since = until - step
        _tell(cells, f"in a period of length {grouped(step)}")
        # Where periods with no repairs are written too, one with no row was not watched.
        return Periods(since, until, since if writes_zeros else entry)
    if (writes_zeros or np.mean(counts > 1) > 0.5) and "step" not in cells.options:
        _tell(cells, "since the system's row before")
        return Periods(np.fmax(previous, entry), time, entry)
    return None


def _doubt_running_totals(cells: Cells, rises: FloatArray) -> None:
    """Warn of counts that never fall from one of a system's rows to the next."""
    numbered = rises.size >= _FEWEST_PERIODS and (rises == 1).all()
    climbing = (rises >= 0).all() and np.count_nonzero(rises) >= _FEWEST_RISES
    if (numbered or climbing) and "count" not in cells.options:
        cells.warn(
            Code.UNSURE_COUNT,
            f"Column {cells.quoted('count')} was taken as each row's own repairs, but it never "
            "falls. If it is a running total, give each row's own count, or --count none if each "
            "row is one repair. If not, name it with --count.",
            "count",
            remedies=[{"count": "none"}, {"count": cells.header("count")}],
        )


def _regular_step(system: Indices, time: FloatArray) -> float | None:
    """The length of the periods, if the ages lie on one grid and fill most of it."""
    ages = np.unique(time)
    if ages.size < _FEWEST_PERIODS:
        return None
    step = float(np.diff(ages).min())
    places = (time - ages[0]) / step
    if np.abs(places - places.round()).max() > 1e-6 or 0 < ages[0] < step * (1 - 1e-6):
        return None
    first, last = np.full((2, system.max() + 1), [[np.inf], [-np.inf]])
    np.minimum.at(first, system, places)
    np.maximum.at(last, system, places)
    spanned = (last - first + 1)[last >= first].sum()
    return step if time.size >= _LEAST_FILLED * spanned else None


def _tell(cells: Cells, when: str) -> None:
    text = f"Each row of column {cells.quoted('count')} counts the repairs {when}."
    cells.note(Code.LAYOUT, text, "count")
