"""Dates in their common spellings. Day and month are never guessed."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lifetick.data.cells.words import age_unit, tidy
from lifetick.data.codes import Code
from lifetick.data.options import flag
from lifetick.display.text import quoted
from lifetick.errors import refusal
from lifetick.message import Message, note, warning
from lifetick.numerics.floats import FloatArray

Days: TypeAlias = Any  # an array of datetime64[D], with NaT for no date

DATED = ("start_date", "end_date", "as_of")  # the roles of columns that hold dates
DAYS_IN = {"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
MONTHS = {
    name[:length]: number for number, name in enumerate(MONTH_NAMES, 1) for length in (3, 4, 9)
}
_CLOCK = re.compile(r"(?:t|,? )\d\d?:\d\d[\d:.,]* ?(?:[ap]m)? ?(?:z|utc|gmt)? ?(?:[-+][\d:]+)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_PART = re.compile(r"([0-9]{1,4})(?:st|nd|rd|th)?(?![0-9])|([a-z]+)")
_SHAPE = re.compile(r"[0-9a-z]+(?:[-/., ]{1,2}[0-9a-z]+){0,2}\.?")
_SERIAL_ZERO = date(1899, 12, 30)
_ORDERS = ("ymd", "dmy", "mdy")


class Dates(NamedTuple):
    days: Days
    messages: list[Message]
    monthly: bool  # no text gives a day
    order: str | None  # of day, month and year, where it matters


def is_date(text: str) -> bool:
    """Whether `text` is written as a date, rather than as a number that might stand for one."""
    parts = _parts(text)
    if len(parts) == 2 and re.fullmatch(r"[0-9]+[., ][0-9]+", text.strip()):
        return False
    return any(_date(parts, order) for order in _ORDERS)


def is_day_number(text: str) -> bool:
    """Whether a number could stand for a date, as 20240115 and a spreadsheet's 45306 do."""
    return _from_number(text) is not None


def doubt_timestamps(header: str, numbers: FloatArray, option: str) -> list[Message]:
    """Warn if every age could be a date such as 20240115, or a Unix time from 2000 to 2039."""
    if age_unit(header) not in ("", "seconds") or np.nanmin(numbers, initial=np.inf) <= 1.9e7:
        return []
    numbers = numbers[np.isfinite(numbers)]
    if not numbers.size:
        return []
    low, high = numbers.min(), numbers.max()
    unix = any(9.4e8 * ticks < low <= high < 2.2e9 * ticks for ticks in (1, 1e3, 1e6))
    if not (unix or all(is_day_number(f"{x:.15g}") for x in numbers)):
        return []
    text = (
        f"Column {quoted(header)} was taken as ages, but {low:.16g} and its other values look "
        f"like {'Unix timestamps' if unix else 'dates'}. If they are, give the time since each "
        f"unit's start; if not, name the column with {flag(option)}."
    )
    return [warning(Code.AGES_LOOK_LIKE_DATES, text, columns=[header], remedies=[{option: header}])]


def parse_dates(texts: Sequence[str], order: str | None) -> Dates:
    """Read every text under the one order of day and month that the texts, or the user, allow."""
    parts = list(map(_parts, texts))
    readings = {each: [_date(p, each) for p in parts] for each in ([order] if order else _ORDERS)}
    fewest = min(dates.count(None) for dates in readings.values())
    (order, best), *rivals = (item for item in readings.items() if item[1].count(None) == fewest)
    for rival, dates in rivals:
        for text, one, other in zip(texts, best, dates, strict=True):
            if one != other:
                # Dates that all fall on one day of the month are likelier than all in one month.
                likelier = sorted(
                    (order, rival), key=lambda each: _days_of_the_month(readings[each])
                )
                raise refusal(
                    Code.DATE_ORDER,
                    f"The dates can be read in two ways: {quoted(text)} is {one or 'impossible'} "
                    f"with --date-order {order}, and {other or 'impossible'} with "
                    f"--date-order {rival}. Give the right one.",
                    remedies=[{"date_order": each} for each in likelier],
                )
    spelled = ", ".join({"d": "day", "m": "month", "y": "year"}[letter] for letter in order)
    messages = [] if rivals else [note(Code.DATE_ORDER, f"Dates are in the order {spelled}.")]
    monthly = all(len(p) == 2 for p, day in zip(parts, best, strict=True) if day)
    numbered = [day or _from_number(text) for day, text in zip(best, texts, strict=True)]
    if numbered != best:
        monthly = False
        text = "Dates given as numbers are read as yyyymmdd, or as a spreadsheet's day numbers."
        messages.append(note(Code.DATES_AS_NUMBERS, text))
    days = np.array(numbered, dtype="datetime64[D]")
    return Dates(days, messages, monthly, None if rivals else order)


def _days_of_the_month(dates: Sequence[date | None]) -> int:
    return len({day.day for day in dates if day})


def elapsed(start: Days, end: Days, unit: str) -> tuple[FloatArray, FloatArray]:
    """The time between two dates in whole days, weeks, months or years: rounded down, and up."""
    if unit in ("days", "weeks"):
        span = (end - start).astype(float)
    else:
        first, last = start.astype("datetime64[M]"), end.astype("datetime64[M]")
        # A month from 31 January ends on the last day of February.
        month_end = (last + 1).astype("datetime64[D]") - 1
        anniversary = np.minimum(last + (start - first), month_end)
        span = (last - first).astype(float) + np.sign((end - anniversary).astype(float)) / 2
    span /= {"weeks": 7, "years": 12}.get(unit, 1)
    return np.floor(span), np.ceil(span)


def _parts(text: str) -> list[str]:
    text = _WEEKDAY.sub("", _CLOCK.sub("", tidy(text).lower()))
    if len(text) > 30 or not _SHAPE.fullmatch(text) or re.search("[0-9]{5}", text):
        return []
    return [digits or word for digits, word in _PART.findall(text)]


def _date(parts: list[str], order: str) -> date | None:
    names = [part for part in parts if part.isalpha()]
    numbers = [part for part in parts if not part.isalpha()]
    if len(parts) not in (2, 3) or len(names) > 1 or (names and names[0] not in MONTHS):
        return None
    if len(parts) == 2:
        if not (names or any(len(part) == 4 for part in parts)):
            return None
        order = "ym" if len(numbers[0]) == 4 else "my"
    elif len(numbers[0]) == 4:
        order = "ymd"
    elif names:
        order = "dmy"
    fields = dict(zip(order.replace("m", "") if names else order, numbers, strict=True))
    if len(fields["y"]) not in (2, 4):
        return None
    year = int(fields["y"])
    if len(fields["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    try:
        return date(year, MONTHS[names[0]] if names else int(fields["m"]), int(fields.get("d", 1)))
    except ValueError:
        return None


def _from_number(text: str) -> date | None:
    text = tidy(text)
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        return _date([text[:4], text[4:6], text[6:]], "ymd")
    if re.fullmatch(r"[2-6][0-9]{4}([.,][0-9]+)?", text):  # from 1954 to 2091
        return _SERIAL_ZERO + timedelta(int(text[:5]))
    return None
