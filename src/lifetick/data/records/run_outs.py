"""Run-outs: units that were still working when their test was stopped."""

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.records.lives import Lives
from lifetick.display.text import counted, grouped
from lifetick.errors import DataError
from lifetick.message import Message, note, warning
from lifetick.numerics.floats import FloatArray

_NEIGHBOURS = 5  # the ages just below the largest, which show how often lives tie by chance
_SPARSE = 10  # steps between those ages, at which even one tie is a surprise
_FEWEST_IN_A_HEAP = 5


def suspend_run_outs(lives: Lives, age: float) -> None:
    """Take each life of this `age` or more as a suspension."""
    columns = lives.columns
    if "time" not in columns:
        raise DataError("--run-out needs one age for each unit, and not intervals. Leave it out.")
    ran_out = columns["time"] >= age
    columns["event"] = (columns["event"] == 1) & ~ran_out
    units = counted(int(lives.units @ ran_out), "unit")
    text = f"A life of {grouped(age, 15)} or more is a run-out, and not a failure: {units} ran out."
    lives.messages = [message for message in lives.messages if message.code != Code.NO_STATUS]
    lives.messages.append(note(Code.RUN_OUTS, text))


def doubt_run_outs(time: FloatArray, units: FloatArray) -> list[Message]:
    """Warn if more lives with no status end at the largest age than chance would put there."""
    ages, place = np.unique(time[units > 0], return_inverse=True)
    if ages.size < 3 or not np.isfinite(ages).all():
        return []
    ties = np.bincount(place, units[units > 0])
    largest, heap = float(ages[-1]), int(ties[-1])
    usual = ties[-1 - _NEIGHBOURS : -1].max()
    oldest = ages[-1 - _NEIGHBOURS :]
    all_rounded = all(map(_is_round, oldest.tolist()))
    if _lie_far_apart(oldest) and _is_round(largest) and not all_rounded:
        surprising = heap > usual
    else:
        surprising = heap >= max(_FEWEST_IN_A_HEAP, 3 * usual)
    if not surprising:
        return []
    text = (
        f"Every unit was taken to have failed, but {heap:,} have the largest age, "
        f"{grouped(largest, 15)}, as when a test is stopped. If those were still working, give "
        f"--run-out {largest:.15g}; if they failed, give --all-failed."
    )
    stop = int(largest) if largest.is_integer() else largest
    return [warning(Code.MAY_BE_RUN_OUTS, text, remedies=[{"run_out": stop}, {"all_failed": True}])]


def _lie_far_apart(ages: FloatArray) -> bool:
    """Whether the ages are many times further apart than the step to which they are written."""
    if (ages != np.floor(ages)).any():
        return True
    step = np.gcd.reduce(ages.astype(np.int64))
    return bool(np.median(np.diff(ages)) >= _SPARSE * step)


def _is_round(age: float) -> bool:
    """Whether it is a figure at which somebody would plan to stop, such as 500 or 2,500,000."""
    return float(f"{age:.2g}") == age and (age >= 100 or age % 5 == 0)
