"""From the numbers that a layout finds to checked records, on the scale that the user asks for."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifetick.data.cells.columns import among
from lifetick.data.cells.texts import Texts
from lifetick.data.options import Given
from lifetick.data.records.causes import Causes
from lifetick.data.records.checking import Checked, checked_intervals, checked_times
from lifetick.data.records.modes import as_modes, coded_modes
from lifetick.data.records.rounding import count_steps
from lifetick.data.records.table import Records
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices


@dataclass
class Lives:
    """Numbers not yet checked, under the names that `LifeData` or `from_intervals` gives them."""

    columns: dict[str, Floats]
    rows: Indices  # the source's row behind each life
    repeats: Floats  # how often that row occurs
    notes: list[str] = field(default_factory=list)
    cause: Indices | None = None
    causes: Causes | None = None
    unit: str = ""


def checked_lives(lives: Lives, options: Given) -> Checked:
    """A record for each life, on the scale that the options ask for."""
    origin, continuous = options.get("origin"), options.get("continuous")
    if "step" in options:
        step, units = float(options["step"]), lives.repeats * lives.columns.get("count", 1)
        rule = "failures round up and survivors round down"
        lives.notes.append(f"Ages are counted in steps of {step:g}: {rule}.")
        remedy = "Give a smaller --step, or --continuous in its place."
        lives.notes += count_steps(lives.columns, step, units, remedy)
    if "lower" in lives.columns and not continuous:
        _open_exact_failures(lives)
    check: Any = checked_intervals if "lower" in lives.columns else checked_times
    with among(lives.rows):
        records, notes = check(**lives.columns, origin=origin, continuous=continuous)
    records = records.replace(unit=lives.unit if options.get("step", 1) == 1 else "")
    units = records.units * lives.repeats
    records = records.replace(units=units, cause=lives.cause, causes=lives.causes)
    if "from_age" in options:
        records = _from_age(records, float(options["from_age"]))
        notes += (f"Only units known to have outlived age {options['from_age']:g} count.",)
    return Checked(records, notes)


def _from_age(records: Records, age: float) -> Records:
    """The watch as if it had begun at `age`."""
    if not (records.continuous or age.is_integer()):
        raise DataError(f"--from-age {age:g} is not whole, but the lives are counted. Round it.")
    if ((records.lower < age) & (age < records.upper) & records.failed)[records.units > 0].any():
        raise DataError(f"--from-age {age:g} is within a failure's interval. Give one of its ends.")
    reached = (records.lower >= age) & (records.upper > age)
    return records.replace(entry=np.maximum(records.entry, age), units=records.units * reached)


def _open_exact_failures(lives: Lives) -> None:
    """Tables of whole-number intervals write a failure on cycle k with both ends k."""
    columns = lives.columns
    exact = columns["lower"] == columns["upper"]
    present = columns.get("count", 1) != 0
    if exact.any() and not any(
        (present & (ages > np.floor(ages))).any() for ages in columns.values()
    ):
        before = np.where(columns["upper"] > 0, columns["upper"] - 1, np.nan)
        columns["lower"] = np.where(exact, before, columns["lower"])
        lives.notes.append("An interval with equal ends is a failure at exactly that age.")


def add_modes(lives: Lives, cause: Texts, header: str, stated: bool, removals: bool) -> None:
    """Give each life its row's mode. Unless a status was `stated`, the mode is the status."""
    modes = cause.each(as_modes(cause.distinct, len(cause.distinct)))[lives.rows]
    lives.notes.append(f"The modes of failure are in column {quoted(header)}.")
    columns = lives.columns
    if "time" in columns and not stated:
        columns["event"] = modes != ""
        lives.notes = [note for note in lives.notes if not note.startswith("There is no status")]
        lives.notes.append("There is no status, so a unit with no mode is still working.")
    failed = columns["event"] == 1 if "time" in columns else columns["upper"] < np.inf
    with among(lives.rows):
        lives.cause, lives.causes = coded_modes(modes, failed, removals)
