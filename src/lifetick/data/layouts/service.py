"""Lives from the dates of service, with their calendar."""

from collections.abc import Mapping

import numpy as np

from lifetick.data.cells.columns import remedied
from lifetick.data.cells.customers import wording
from lifetick.data.cells.dates import DATED, DAYS_IN, Days, elapsed, parse_dates
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.layouts.joined_periods import runs_of_periods
from lifetick.data.layouts.period_ends import PeriodEnds
from lifetick.data.records.calendar import NOT_STARTED, Calendar, Outcomes
from lifetick.data.records.lives import Columns, Lives
from lifetick.data.records.periods import Period, Timeline
from lifetick.data.records.rounding import part_period_bias
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.quiet_spells import is_too_quiet, late_as_of
from lifetick.display.text import counted, quoted
from lifetick.errors import ParameterError
from lifetick.numerics.floats import FloatArray, Indices, Mask

_NEVER = np.datetime64("2099-12-31")  # databases write this, or 9999-12-31, for "no end yet"
_MOST_OUTCOMES = 150_000  # in a calendar, which is enough for 30 years of months
_MONTHS = Timeline(Period.MONTH)
_YEARS = Timeline(Period.YEAR)
_WEEKS = Timeline.through(Period.WEEK, np.datetime64("2024-01-01"))  # a Monday


class Service:
    """The `start`, the `end` and the `as_of` date of each row, and the `unit` to count ages in."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.words = wording(cells.customers)
        options = cells.options
        columns = [cells.texts[role] for role in DATED if role in cells]
        texts = list(dict.fromkeys(text for column in columns for text in column.distinct))
        parsed = parse_dates(texts, options.get("date_order"))
        cells.messages += parsed.messages
        self.monthly = parsed.monthly
        self.order = parsed.order
        self.unit: str = options.get("date_unit", "months" if self.monthly else "days")
        dates = dict(zip(texts, parsed.days, strict=True))
        self.start = self._days("start_date", dates)
        end = np.full(self.start.size, np.datetime64("NaT", "D"))
        if "end_date" in cells:
            end = self._days("end_date", dates)
        if (endless := end >= _NEVER).any():
            text = f"An end date of {end[endless].max()} means no end yet."
            cells.note(Code.NO_END_YET, text, "end_date")
        self.end = np.where(endless, np.datetime64("NaT"), end)
        self.as_of: Days = np.datetime64("NaT", "D")
        self.watched: Days = self.as_of
        if "as_of" in cells:
            self.as_of = self.watched = self._days("as_of", dates)
        elif "as_of" in options:
            self.as_of, self.watched = self._stated_day(str(options["as_of"]))

    def lives(self, failed: Mask | None, count: FloatArray | None) -> Lives:
        """A life for each row, as it stood on the as-of date. `failed` is any stated status."""
        cells = self.cells
        stated = failed
        failed = self._checked_status(failed)
        repeats = cells.repeats
        if "id" in cells:
            gap = 31 if self.monthly else 1
            self.start, last = runs_of_periods(cells, self.start, self.end, stated, gap)
            repeats = last.astype(float)  # a run is counted once, in the row that ends it
        units = repeats if count is None else repeats * count
        unborn = self.start > self.as_of
        later = self.end > self.as_of
        if unborn.all():
            cells.refuse(unborn, "start_date", "is after the as-of date. Correct one of the two.")
        self._tell_of_later_dates(units @ unborn, units @ (later & ~unborn))
        if stated is None and "end_date" in cells:
            ends = PeriodEnds(cells, self.end, self.monthly)
            later |= ends.reaching(self.as_of, units)
            ends.doubt_the_last(self.as_of, units * (failed & ~later))
        end = np.maximum(np.where(np.isnat(self.end) | later, self.as_of, self.end), self.start)
        failed = failed & ~later
        self._doubt_late_as_of(end, failed, units)
        time, counts_as_failed = self._ages(end, failed, units)
        columns: Columns = {"time": time, "event": counts_as_failed}
        if count is not None:
            columns["count"] = count
        rows = np.arange(time.size)
        in_service = self._in_service(end, failed, units)
        return Lives(
            columns,
            rows,
            repeats * ~unborn,
            cells.messages,
            unit=self.unit,
            in_service=in_service,
            calendar=self._calendar(end, failed, in_service, unborn, units),
            calendar_rows=rows,
        )

    def last_date(self) -> str:
        """The latest date in the file, with no day if it has none."""
        last = np.nanmax(np.fmax(self.start, self.end))
        return str(last.astype("datetime64[M]") if self.monthly else last)

    def _doubt_late_as_of(self, end: Days, failed: Mask, units: FloatArray) -> None:
        """Warn if some units should have failed between the file's last date and the as-of date."""
        if "as_of" in self.cells or np.isnat(self.as_of):
            return
        last = np.nanmax(np.fmax(self.start, self.end))
        before = units @ (np.minimum(end, last) - self.start).astype(float)
        after = units @ np.maximum((end - last).astype(float), 0)
        quiet, span = (self.as_of - last).astype(float), (last - self.start.min()).astype(float)
        if before > 0 and is_too_quiet(quiet, span, units[failed].sum(), before / (before + after)):
            self.cells.messages.append(late_as_of(self.as_of, self.last_date(), self.words))

    def _ages(self, end: Days, failed: Mask, units: FloatArray) -> tuple[FloatArray, Mask]:
        """The ages in whole periods, and the failures that lie within those periods."""
        cells = self.cells
        start = self.start
        unit = self.unit
        down, up = elapsed(start, end, unit)
        if unit != "days" and not self.monthly and (failed & (up == 0)).any():
            up = np.maximum(up, 1)
            text = f"A {self.words.failure} on the day of the start counts in {unit[:-1]} 1."
            cells.note(Code.AGE_RULE, text)
        # Had it survived, a unit would get no credit for the period that the as-of date cuts.
        # So its failure in that period cannot count either.
        whole = elapsed(start, np.fmax(self.watched, start), unit)[0]
        whole = np.where(np.isnat(self.as_of), np.inf, whole)
        self._tell_of_cut_period(units @ (failed & (up > whole)), units @ failed)
        time = np.minimum(np.where(failed, up, down), whole)
        failed = failed & (up <= whole)
        if unit != "days" and not (self.monthly and unit == "months"):
            part = (end - start).astype(float) / DAYS_IN[unit] - down
            lost = np.where(failed | (down >= whole), 0, part)
            advice = "Give --as-of if every record ends on one date, or a finer --date-unit."
            cells.messages += part_period_bias(lost, time, failed, units, advice)
        if cells.options.keys().isdisjoint({"origin", "from_age"}):
            self._doubt_short_first_period(time, failed * units)
        return time, failed

    def _in_service(self, end: Days, failed: Mask, units: FloatArray) -> Mask:
        """The units that had neither failed nor been taken out by the as-of date."""
        in_service: Mask = ~failed
        if not np.isnat(self.as_of).all():
            in_service &= end >= self.as_of
            return in_service
        # With no as-of date, a survivor's end date may be only the day that it was last seen.
        # But if the commonest such date is the last in the table, the records were drawn up then.
        days, place = np.unique(end[in_service], return_inverse=True)
        survivors = np.bincount(place, units[in_service])
        if days.size and days[-1] == end.max() and survivors[-1] > survivors[:-1].max(initial=1):
            in_service &= end == days[-1]
        return in_service

    def _calendar(
        self, end: Days, failed: Mask, in_service: Mask, unborn: Mask, units: FloatArray
    ) -> Calendar:
        """The units by the periods in which they started and ended. Days are kept as months."""
        last_day = end[~unborn].max()
        if not np.isnat(self.as_of).all():
            last_day = max(last_day, np.nanmax(self.as_of))
        stated_day = np.any(self.watched < self.as_of)
        if self.monthly and not stated_day:  # a month with no day stands for the whole of it
            last_day = (last_day.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
        timelines = [_YEARS] if self.unit == "years" else [_MONTHS, _YEARS]
        if self.unit == "weeks" and not self.monthly:
            timelines.insert(0, _WEEKS)
        for timeline in timelines:  # the finest that keeps the calendar small
            starts, ends = timeline.numbers(self.start), timeline.numbers(end)
            if min(starts.size, _distinct(starts) * _distinct(ends)) <= _MOST_OUTCOMES:
                break
        last = int(timeline.numbers(last_day))
        # Only units in service may be seen working in the last period, as a forecast counts those.
        ends -= ~failed & ~in_service & (ends == last) & (starts < last)
        outcomes = Outcomes(starts, np.where(unborn, NOT_STARTED, ends - starts), failed, units)
        return Calendar(timeline, last, outcomes, last_day.item(), by_day=not self.monthly)

    def _checked_status(self, failed: Mask | None) -> Mask:
        cells = self.cells
        words = self.words
        running: Mask = np.isnat(self.end)
        problem = "gives no date. Fill it in, or remove the row."
        cells.refuse(np.isnat(self.start), "start_date", problem)
        problem = "is before the start. Correct one of the two."
        cells.refuse(self.end < self.start, "end_date", problem)
        text = (
            f"Ages are the {self.unit} from column {cells.quoted('start_date')} to column "
            f"{cells.quoted('end_date')}"
        )
        if self.unit != "days":
            text += f": {words.failure}s round up and survivors round down"
        cells.note(Code.AGE_RULE, f"{text}.", "start_date", "end_date")
        if failed is None:
            failed = ~running
            text = f"There is no status, so every {words.unit} with an end date {words.failed}."
            cells.note(Code.NO_STATUS, text, "end_date")
        problem = f"gives no date for a {words.unit} that {words.failed}. Fill it in."
        cells.refuse(failed & running, "end_date", problem)
        last = self.last_date()
        problem = (
            "marks a unit still running, but not until when. Give --as-of, the day on which the "
            f"records were drawn up. The file's last date is {last}."
        )
        with remedied(Code.NO_AS_OF, [{"as_of": last}]):
            cells.refuse(running & np.isnat(self.as_of), "end_date", problem)
        if not np.isnat(self.as_of).all():
            when = f"the date in column {cells.quoted('as_of')}" if "as_of" in cells else self.as_of
            text = f"{words.unit.title()}s with no end date were {words.working} on {when}."
            cells.note(Code.AS_OF, text, "end_date")
        return failed

    def _days(self, role: str, dates: Mapping[str, Days]) -> Days:
        column = self.cells.texts[role]
        days = column.each([dates[text] for text in column.distinct])
        bad = np.isnat(days) & column.each([not is_missing(text) for text in column.distinct])
        self.cells.refuse(bad, role, "is not a date like the others. Write it as 2025-12-31.")
        return days

    def _stated_day(self, text: str) -> tuple[Days, Days]:
        """The as-of date, and the latest date in the file's terms that was watched to its end."""
        parsed = parse_dates([text], self.cells.options.get("date_order"))
        (day,) = parsed.days
        if np.isnat(day):
            raise ParameterError(f"--as-of {quoted(text)} is not a date. Write it as 2025-12-31.")
        if self.monthly and not parsed.monthly:
            return day, ((day + 1).astype("datetime64[M]") - 1).astype("datetime64[D]")
        return day, day

    def _tell_of_later_dates(self, started: FloatArray, ended: FloatArray) -> None:
        """Note how many units `started`, and how many others `ended`, after the as-of date."""
        unit = self.words.unit
        if started > 0:
            text = f"Left out {counted(int(started), unit)} that started after the as-of date."
            self.cells.note(Code.STARTED_AFTER_AS_OF, text, "start_date")
        if ended > 0:
            text = (
                f"Counted {counted(int(ended), unit)} that ended after the as-of date as "
                f"{self.words.working} on that date."
            )
            self.cells.note(Code.ENDED_AFTER_AS_OF, text, "end_date")

    def _tell_of_cut_period(self, cut: FloatArray, failures: FloatArray) -> None:
        if not cut > 0:
            return
        text = (
            f"Each record ends at its last whole {self.unit[:-1]} before the as-of date, which "
            f"leaves out {counted(int(cut), f'later {self.words.failure}')}. To keep more, give a "
            "finer --date-unit."
        )
        if 2 * cut > failures:
            remedies = [] if self.monthly else [{"date_unit": "days"}]
            self.cells.warn(Code.LAST_PERIOD_CUT, text, remedies=remedies)
        else:
            self.cells.note(Code.LAST_PERIOD_CUT, text)

    def _doubt_short_first_period(self, time: FloatArray, failures: FloatArray) -> None:
        """Warn if age 0 has clearly fewer failures than age 1, being only half as long."""
        first, second = failures @ (time == 0), failures @ (time == 1)
        if not first or second - first < 1.5 * np.sqrt(first + second):
            return
        period = self.unit[:-1]
        self.cells.warn(
            Code.SHORT_FIRST_PERIOD,
            f"A {self.words.unit} starts partway through its first {period}, so age 0 lasts only "
            f"half a {period} on average. It has fewer {self.words.failure}s than age 1, which can "
            "look like a rising hazard. Give --from-age 0 to leave it out, or --origin 0 to "
            "keep it.",
            remedies=[{"from_age": 0}, {"origin": 0}],
        )


def _distinct(numbers: Indices) -> int:
    return int(np.count_nonzero(np.bincount(numbers - numbers.min())))
