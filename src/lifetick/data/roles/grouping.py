"""The groups that `by` asks for: the labels of a column, or the periods in which its dates lie."""

import re
from collections.abc import Sequence

import numpy as np

from lifetick.data.cells.dates import is_date, parse_dates
from lifetick.data.cells.labels import BLANK, Groups, groups_of, period_asked
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, plain_name
from lifetick.data.codes import Code
from lifetick.data.records.periods import Period, Timeline
from lifetick.data.roles.cells import Cells
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.message import Message, note
from lifetick.numerics.floats import FloatArray

_QUARTER = re.compile(r"\d{4}[- /]?Q[1-4]|Q[1-4][- /]\d{4}", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_NAMES_OF_YEARS = {"year", "yr", "cohort", "vintage"}
_DAYS_IN_A_YEAR = 365.2425
_MOST_SINGLE_DAYS = 30


def grouping_of(cells: Cells) -> Groups:
    """Group the rows by the column `by`. Groups that are dates come in calendar order."""
    header = cells.header("by")
    period = period_asked(cells.options.get("by"), header)
    texts = cells.texts["by"] if period is None else _periods(cells, Period(period))
    groups = groups_of(texts, cells.repeats)
    named = [label for label in groups.labels if label != BLANK]
    are_years = all(map(_YEAR.fullmatch, named))
    may_be_dated = period or not are_years or _NAMES_OF_YEARS & set(plain_name(header).split())
    years = calendar_years(named, cells.options.get("date_order")) if may_be_dated else None
    if years is None:
        text = f"The groups are in column {quoted(header)}."
        account = note(Code.GROUP_COLUMN, text, columns=[header])
    else:
        groups = _in_order(groups, [named[place] for place in np.argsort(years, kind="stable")])
        account = _dated_note(header, period, years)
    return groups._replace(messages=[account, *groups.messages])


def calendar_years(labels: Sequence[str], date_order: str | None = None) -> FloatArray | None:
    """When each label's period begins, in years. None unless all are years, quarters or dates."""
    if not labels:
        return None
    if all(map(_YEAR.fullmatch, labels)):
        return np.array(labels, dtype=float)
    if all(map(_QUARTER.fullmatch, labels)):
        return np.array([_start_of_quarter(label) for label in labels])
    # Versions such as 1.2.10 could be read as dates, so a year must be written in full.
    if not all(is_date(label) and re.search(r"(19|20)\d\d|[a-zA-Z]", label) for label in labels):
        return None
    try:
        days = parse_dates(labels, date_order).days
    except DataError:  # the order of day and month is in doubt, so they stay plain labels
        return None
    return None if np.isnat(days).any() else 1970 + days.astype(float) / _DAYS_IN_A_YEAR


def _start_of_quarter(label: str) -> float:
    quarter, year = sorted(map(int, re.findall(r"\d+", label)))
    return year + (quarter - 1) / 4


def _periods(cells: Cells, period: Period) -> Texts:
    """The name of the period in which each row's date lies; empty where there is no date."""
    texts = cells.texts["by"]
    blank = np.array([is_missing(text) for text in texts.distinct])
    days = parse_dates(texts.distinct, cells.options.get("date_order")).days
    unread = texts.each(np.isnat(days) & ~blank)
    if unread.any():
        raise DataError(
            f"Column {cells.quoted('by')} holds {quoted(texts.at(int(unread.argmax())))}, which is "
            f"not a date, so it has no {period}. Correct it, or leave out ':{period}'."
        )
    timeline = Timeline(period)
    numbers = iter(timeline.numbers(days[~blank]).tolist())
    names = Texts.of("" if missing else timeline.label(next(numbers)) for missing in blank)
    return Texts(names.distinct, names.codes[texts.codes])


def _in_order(groups: Groups, named: list[str]) -> Groups:
    labels = [label for label in groups.labels if label == BLANK] + named
    place = {label: code for code, label in enumerate(labels)}
    codes = np.array([place[label] for label in groups.labels])[groups.codes]
    return groups._replace(labels=labels, codes=codes)


def _dated_note(header: str, period: str | None, years: FloatArray) -> Message:
    text = f"The groups are the {period or 'date'}s in column {quoted(header)}, in calendar order."
    are_days = years.size > _MOST_SINGLE_DAYS and np.diff(np.sort(years)).min() < 0.05
    if period is None and are_days:
        text += f" For larger groups, give --by {quoted(f'{header}:month')}, :quarter or :year."
    return note(Code.DATED_GROUPS, text, columns=[header])
