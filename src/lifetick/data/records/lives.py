"""From the numbers that a layout finds to checked records, on the scale that the user asks for."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import among
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import age_unit
from lifetick.data.codes import Code
from lifetick.data.options import Given
from lifetick.data.records.calendar import Calendar
from lifetick.data.records.causes import Causes
from lifetick.data.records.checking import Checked, checked_intervals, checked_times
from lifetick.data.records.modes import as_modes, coded_modes, doubt_alike_modes
from lifetick.data.records.rounding import count_steps
from lifetick.data.records.table import Records
from lifetick.display.text import listed
from lifetick.errors import DataError
from lifetick.message import Message, note, warning
from lifetick.numerics.floats import FloatArray, Indices, Mask

Columns: TypeAlias = dict[str, NDArray[Any]]  # of ages, of counts and of truth values


@dataclass
class Lives:
    """What a layout makes of a source's rows.

    `columns` are numbers not yet checked, under the names that `LifeData` or `from_intervals`
    gives them.
    """

    columns: Columns
    rows: Indices  # the source's row behind each life
    repeats: FloatArray  # how often that row occurs
    messages: list[Message] = field(default_factory=list)
    cause: Indices | None = None
    causes: Causes | None = None
    unit: str = ""
    continuous: bool = False  # even if the ages are whole numbers
    in_service: Mask | None = None  # for each survivor, where the source shows it
    usage: FloatArray | None = None  # of each life's unit in a `usage_period`, where that is known
    usage_period: str = ""
    calendar: Calendar | None = None  # not yet merged
    calendar_rows: Indices | None = None  # the source's row behind each of its outcomes

    @property
    def failed(self) -> Mask:
        columns = self.columns
        failed: Mask = columns["event"] == 1 if "time" in columns else columns["upper"] < np.inf
        return failed

    @property
    def units(self) -> FloatArray:
        """The number of units that each life stands for."""
        return self.repeats * self.columns.get("count", 1.0)


def checked_lives(lives: Lives, options: Given) -> Checked:
    """A record for each life, on the scale that the options ask for; and all their messages."""
    origin = options.get("origin")
    continuous = lives.continuous or options.get("continuous")
    if "step" in options:
        _count_in_steps(lives, float(options["step"]))
    if "lower" in lives.columns and not continuous:
        _open_exact_failures(lives)
    check: Any = checked_intervals if "lower" in lives.columns else checked_times
    with among(lives.rows):
        records, scale_notes = check(**lives.columns, origin=origin, continuous=continuous)
    messages = [*lives.messages, *scale_notes, *_doubt_age_unit(lives.unit, options)]
    own_unit = lives.unit if options.get("step", 1) == 1 else ""
    records = records.replace(
        units=records.units * lives.repeats,
        cause=lives.cause,
        causes=lives.causes,
        unit=options.get("age_unit", own_unit),
    )
    if "from_age" in options:
        records = _from_age(records, float(options["from_age"]))
        text = f"Only units that are known to have outlived age {options['from_age']:g} are used."
        messages.append(note(Code.FROM_AGE, text))
    return Checked(records, tuple(messages))


def _count_in_steps(lives: Lives, step: float) -> None:
    text = f"Ages are counted in steps of {step:g}: failures round up and survivors round down."
    lives.messages.append(note(Code.ROUNDING, text))
    if lives.usage is not None:
        lives.usage = lives.usage / step
    advice = "Give a smaller --step, or --continuous in its place."
    lives.messages += count_steps(lives.columns, step, lives.units, advice)


def _doubt_age_unit(own_unit: str, options: Given) -> list[Message]:
    """Warn if --age-unit may have been meant to convert the ages, which are in `own_unit`."""
    label = options.get("age_unit", "")
    named_unit = age_unit(label)
    step = options.get("step", 1)
    if not named_unit:
        return []
    if step != 1 and own_unit == named_unit:
        text = (
            f"Ages are counted in steps of {step:g}, but --age-unit labels them as {label}, and "
            "converts nothing. Give --age-unit the name of one step, or leave it out."
        )
    elif step == 1 and own_unit not in ("", "periods", named_unit):
        text = (
            f"The data show that ages are in {own_unit}, but --age-unit labels them as {label}, "
            "and converts nothing. Leave it out. To convert ages, give --date-unit for dates or "
            "--step for numbers."
        )
    else:
        return []
    return [warning(Code.AGE_UNIT_DISAGREES, text)]


def _from_age(records: Records, age: float) -> Records:
    """The watch as if it had begun at `age`."""
    if not (records.continuous or age.is_integer()):
        raise DataError(f"--from-age {age:g} is not whole, but the lives are counted. Round it.")
    if ((records.lower < age) & (age < records.upper) & records.failed)[records.units > 0].any():
        raise DataError(f"--from-age {age:g} is within a failure's interval. Give one of its ends.")
    reached = (records.lower >= age) & (records.upper > age)
    return records.replace(entry=np.maximum(records.entry, age), units=records.units * reached)


def _open_exact_failures(lives: Lives) -> None:
    """Rewrite the interval from k to k, as tables give a failure on cycle k, as (k - 1, k]."""
    columns = lives.columns
    exact = columns["lower"] == columns["upper"]
    present = columns.get("count", 1) != 0
    if exact.any() and not any(
        (present & (ages > np.floor(ages))).any() for ages in columns.values()
    ):
        before = np.where(columns["upper"] > 0, columns["upper"] - 1, np.nan)
        columns["lower"] = np.where(exact, before, columns["lower"])
        text = "An interval with equal ends is a failure at exactly that age."
        lives.messages.append(note(Code.EXACT_INTERVALS, text))


def add_modes(lives: Lives, cause: Texts, headers: list[str], stated: bool, removals: bool) -> None:
    """Give each life its row's mode. Unless a status was `stated`, the mode is the status."""
    modes = cause.each(as_modes(cause.distinct, len(cause.distinct)))[lives.rows]
    text = f"The modes of failure are in column{'s' * (len(headers) > 1)} {listed(headers)}."
    lives.messages.append(note(Code.COLUMN_ROLE, text, columns=headers))
    columns = lives.columns
    if "time" in columns and not stated:
        columns["event"] = modes != ""
        lives.messages = [message for message in lives.messages if message.code != Code.NO_STATUS]
        text = "There is no status, so a unit with no mode is taken as still working."
        lives.messages.append(note(Code.NO_STATUS, text, columns=headers))
    with among(lives.rows):
        lives.cause, lives.causes = coded_modes(modes, lives.failed, removals)
    lives.messages += doubt_alike_modes(lives.causes)
