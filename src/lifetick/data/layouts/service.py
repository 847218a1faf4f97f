"""Lives from the dates of service, or from durations, in files and frames alike."""

from collections.abc import Mapping

import numpy as np

from lifetick.data.cells.dates import Days, elapsed, parse_dates
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.doubts import Doubt
from lifetick.data.options import Given
from lifetick.data.records.lives import Lives
from lifetick.data.records.rounding import count_steps, part_period_bias
from lifetick.display.text import counted, quoted
from lifetick.errors import DataError, ParameterError
from lifetick.numerics.floats import Floats, Mask

_DAYS_IN = {"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_NEVER = np.datetime64("2099-12-31")  # databases write this, or 9999-12-31, for "no end yet"


class Service:
    """The dates of each row. `texts` and `headers` are by role: those in `DATED`."""

    def __init__(
        self, texts: Mapping[str, Texts], headers: Mapping[str, str], options: Given
    ) -> None:
        self.texts, self.headers, self.options = texts, headers, options
        every = list(dict.fromkeys(text for column in texts.values() for text in column.distinct))
        parsed = parse_dates(every, options.get("date_order"))
        self.notes, self.monthly, self.order = list(parsed.notes), parsed.monthly, parsed.order
        self.unit = options.get("date_unit", "months" if self.monthly else "days")
        dates = dict(zip(every, parsed.days, strict=True))
        self.start, end = self._days("start_date", dates), self._days("end_date", dates)
        if (endless := end >= _NEVER).any():
            self.notes.append(f"An end date of {end[endless].max()} means no end yet.")
        self.end = np.where(endless, np.datetime64("NaT"), end)
        self.as_of = self.watched = np.datetime64("NaT", "D")
        if "as_of" in texts:
            self.as_of = self.watched = self._days("as_of", dates)
        elif "as_of" in options:
            self.as_of, self.watched = self._stated_day(str(options["as_of"]))

    def lives(self, failed: Mask | None, repeats: Floats, count: Floats | None = None) -> Lives:
        """`failed` is the stated status, if there is one."""
        start, as_of, unit = self.start, self.as_of, self.unit
        failed = self._checked_status(failed)
        units = repeats * (1 if count is None else count)
        unborn, later = start > as_of, self.end > as_of
        if unborn.all():
            self._refuse(unborn, "start_date", "is after the as-of date. Correct one of the two.")
        self._tell(units @ unborn, "started after the as-of date: left out.")
        self._tell(units @ (later & ~unborn), "ended after the as-of date: still working then.")
        end = np.maximum(np.where(np.isnat(self.end) | later, as_of, self.end), start)
        failed = failed & ~later
        down, up = elapsed(start, end, unit)
        if unit != "days" and not self.monthly and (failed & (up == 0)).any():
            up = np.maximum(up, 1)
            self.notes.append(f"A failure on the day of the start counts in {unit[:-1]} 1.")
        # Had it survived, a unit would get no credit for the period that the as-of date cuts.
        # So its failure in that period cannot count either.
        whole = elapsed(start, np.fmax(self.watched, start), unit)[0]
        whole = np.where(np.isnat(as_of), np.inf, whole)
        self._tell_of_cut_period(units @ (failed & (up > whole)), units @ failed)
        time, failed = np.minimum(np.where(failed, up, down), whole), failed & (up <= whole)
        if unit != "days" and not (self.monthly and unit == "months"):
            part = (end - start).astype(float) / _DAYS_IN[unit] - down
            lost = np.where(failed | (down >= whole), 0, part)
            remedy = "Give --as-of if the watch ended on one date, or a finer --date-unit."
            self.notes += part_period_bias(lost, time, failed, units, remedy)
        if self.options.keys().isdisjoint({"origin", "from_age"}):
            self.notes += _short_first_period(time, failed * units, unit)
        columns = {"time": time, "event": failed} | ({} if count is None else {"count": count})
        return Lives(columns, np.arange(time.size), repeats * ~unborn, self.notes, unit=unit)

    def _checked_status(self, failed: Mask | None) -> Mask:
        running, names = np.isnat(self.end), {r: quoted(h) for r, h in self.headers.items()}
        problem = "gives no date. Fill it in, or remove the row."
        self._refuse(np.isnat(self.start), "start_date", problem)
        problem = "is before the start. Correct one of the two."
        self._refuse(self.end < self.start, "end_date", problem)
        columns = f"from column {names['start_date']} to column {names['end_date']}"
        rounding = "" if self.unit == "days" else ": failures round up and survivors round down"
        self.notes.append(f"Ages are the {self.unit} {columns}{rounding}.")
        if failed is None:
            failed = ~running
            self.notes.append("There is no status, so every unit with an end date failed.")
        problem = "gives no date for a unit that failed. Fill it in."
        self._refuse(failed & running, "end_date", problem)
        problem = (
            "marks a unit still running, but not until when. Give --as-of, such as 2025-12-31."
        )
        self._refuse(running & np.isnat(self.as_of), "end_date", problem)
        if not np.isnat(self.as_of).all():
            when = f"the date in column {names['as_of']}" if "as_of" in names else self.as_of
            self.notes.append(f"Units with no end date were still working on {when}.")
        return failed

    def _days(self, role: str, dates: Mapping[str, Days]) -> Days:
        column = self.texts[role]
        days = column.each([dates[text] for text in column.distinct])
        bad = np.isnat(days) & column.each([not is_missing(text) for text in column.distinct])
        self._refuse(bad, role, "is not a date like the others. Write it as 2025-12-31.")
        return days

    def _stated_day(self, text: str) -> tuple[Days, Days]:
        """The as-of date, and the latest date in the file's terms that was watched to its end."""
        parsed = parse_dates([text], self.options.get("date_order"))
        (day,) = parsed.days
        if np.isnat(day):
            raise ParameterError(f"--as-of {quoted(text)} is not a date. Write it as 2025-12-31.")
        if self.monthly and not parsed.monthly:
            return day, ((day + 1).astype("datetime64[M]") - 1).astype("datetime64[D]")
        return day, day

    def _tell(self, units: float, what: str) -> None:
        if units > 0:
            self.notes.append(f"{counted(int(units), 'unit')} {what}")

    def _tell_of_cut_period(self, cut: Floats, failures: Floats) -> None:
        if cut > 0:
            note = (
                f"Each record ends at its last whole {self.unit[:-1]} before the as-of date, which "
                f"leaves out {counted(int(cut), 'later failure')}. A finer --date-unit keeps more."
            )
            self.notes.append(Doubt(note) if 2 * cut > failures else note)

    def _refuse(self, bad: Mask, role: str, problem: str) -> None:
        self.texts[role].refuse(bad, role, problem)


def _short_first_period(time: Floats, failures: Floats, unit: str) -> list[str]:
    """A unit starts partway through its first day or month, so age 0 is half as long as age 1."""
    first, second = failures @ (time == 0), failures @ (time == 1)
    if not first or second - first < 1.5 * np.sqrt(first + second):
        return []
    return [
        Doubt(
            f"Age 0 is on average only half a {unit[:-1]}, and has fewer failures than age 1, "
            "which can look like wear. Give --from-age 0 to leave it out, or --origin 0 to keep it."
        )
    ]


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
    lives.notes.append(f"Durations are in {lives.unit}.")
    if "date_unit" in options:
        units = lives.repeats * lives.columns.get("count", 1)
        remedy = "Give a finer --date-unit, or leave it out."
        lives.notes.append("Failures round up and survivors round down.")
        lives.notes += count_steps(lives.columns, _DAYS_IN[lives.unit], units, remedy)
