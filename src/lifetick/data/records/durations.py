"""Ages that a source stores as lengths of time."""

from lifetick.data.cells.dates import DAYS_IN
from lifetick.data.codes import Code
from lifetick.data.options import Given
from lifetick.data.records.lives import Lives
from lifetick.data.records.rounding import count_steps
from lifetick.errors import DataError
from lifetick.message import note


def count_durations(lives: Lives, durations: list[str], options: Given) -> None:
    """Put `lives` in the user's unit. The columns named in `durations` are in days."""
    ages = lives.columns.keys() - {"event", "count"}
    if not durations:
        if "date_unit" in options:
            raise DataError("--date-unit is for dates and durations. For numbers, give --step.")
        return
    if ages - set(durations):
        raise DataError("Some ages are durations and others are plain numbers. Use one kind.")
    lives.unit = options.get("date_unit", "days")
    lives.messages.append(note(Code.AGE_RULE, f"Durations are in {lives.unit}."))
    if "date_unit" in options:
        lives.messages.append(note(Code.ROUNDING, "Failures round up and survivors round down."))
        advice = "Give a finer --date-unit, or leave it out."
        lives.messages += count_steps(lives.columns, DAYS_IN[lives.unit], lives.units, advice)
