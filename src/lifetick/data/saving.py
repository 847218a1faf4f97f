"""A `Reading` as JSON, within a saved result.

No cell of the source is saved, so a loaded reading has no columns and no options.
"""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np

from lifetick.data.cells.columns import LARGEST_AGE, as_ages, as_counts
from lifetick.data.codes import Code
from lifetick.data.reading import Reading
from lifetick.data.records import Records
from lifetick.data.records.calendar import NOT_STARTED, Calendar, Outcomes
from lifetick.data.records.periods import Period, Timeline
from lifetick.data.records.usage import Usage
from lifetick.errors import DataError
from lifetick.message import Message, note, warning

# The releases saved this finding only as the end of a note.
_RELEASED_OTHER_MODES = "Units with any other mode of failure count as still working."
_FARTHEST_PERIOD = 10**7


def saved_reading(reading: Reading) -> dict[str, Any]:
    """The keys to save beside a result's `notes` and `warnings` on its data."""
    in_service = reading.in_service
    return {
        "layout": reading.layout,
        "messages": [message.as_json() for message in reading.messages],
        "customers": reading.customers,
        "calendar": None if reading.calendar is None else _saved_calendar(reading.calendar),
        "in_service": None if in_service is None else _saved_survivors(in_service),
        "usage": None if reading.usage is None else _saved_usage(reading.usage),
    }


def loaded_reading(saved: Mapping[str, Any], records: Records | None = None) -> Reading:
    """The reading from the keys of `saved_reading`, or else from `notes` and `warnings` alone.

    `records` are the loaded data, of which the units in service are a part.
    """
    if "messages" not in saved:
        return Reading(messages=_from_texts(saved.get("notes", ()), saved.get("warnings", ())))
    if not isinstance(saved["customers"], bool) or not isinstance(saved["messages"], list):
        raise DataError("its 'customers' or its 'messages' are damaged")
    calendar = in_service = None
    if saved["calendar"] is not None:
        calendar = _loaded_calendar(saved["calendar"])
    if saved["in_service"] is not None and records is not None:
        in_service = _loaded_survivors(saved["in_service"], records)
    return Reading(
        layout=str(saved["layout"]),
        messages=tuple(map(Message.from_json, saved["messages"])),
        calendar=calendar,
        customers=saved["customers"],
        in_service=in_service,
        usage=None if saved.get("usage") is None else _loaded_usage(saved["usage"]),
    )


def _from_texts(notes: Iterable[object], warnings: Iterable[object]) -> tuple[Message, ...]:
    messages = []
    for text in map(str, notes):
        other_modes = text.endswith(_RELEASED_OTHER_MODES)
        code = Code.OTHER_MODES_COUNT_AS_SURVIVORS if other_modes else Code.SAVED_TEXT
        messages.append(note(code, text))
    messages += [warning(Code.SAVED_TEXT, str(text)) for text in warnings]
    return tuple(messages)


def _saved_survivors(survivors: Records) -> dict[str, list[float]]:
    return {
        "age": survivors.lower.tolist(),
        "entry": survivors.entry.tolist(),
        "count": survivors.units.tolist(),
    }


def _loaded_survivors(saved: Mapping[str, Any], records: Records) -> Records:
    survivors = records.replace(cause=None, causes=None)
    if saved["age"] == saved["count"] == []:
        return survivors.select(slice(0))
    ages = as_ages(saved["age"], "in_service age", None, blank=None)
    units = as_counts(saved["count"], ages.size)
    entry = np.array(saved["entry"], dtype=float)
    if entry.shape != ages.shape or not (entry <= ages).all():
        raise DataError("the entries of its units in service are damaged")
    if units.sum() > records.total - records.failures:
        raise DataError("it has more units in service than survivors")
    never = np.full(ages.size, np.inf)
    return survivors.replace(lower=ages, upper=never, entry=entry, cutoff=never, units=units)


def _saved_usage(usage: Usage) -> dict[str, Any]:
    rates = [None if np.isnan(rate) else rate for rate in usage.rates.tolist()]
    ages, units = usage.ages.tolist(), usage.units.tolist()
    return {"age": ages, "rate": rates, "count": units, "period": usage.period}


def _loaded_usage(saved: Mapping[str, Any]) -> Usage | None:
    if not saved["age"]:
        return None
    ages = as_ages(saved["age"], "usage age", None, blank=None)
    rates = as_ages(saved["rate"], "usage rate", ages.size, blank=np.nan)
    return Usage(ages, rates, as_counts(saved["count"], ages.size), str(saved["period"]))


def _saved_calendar(calendar: Calendar) -> dict[str, Any]:
    """A cohort's outcomes are saved as one line, since a number to a line would fill megabytes."""
    cohorts: dict[int, dict[str, list[str]]] = {}
    rows = zip(*(column.tolist() for column in calendar.outcomes), strict=True)
    for start, age, failed, units in rows:
        cohort = cohorts.setdefault(start, {"failures": [], "survivors": []})
        cohort["failures" if failed else "survivors"].append(f"{age}:{units:.0f}")
    return {
        "period": str(calendar.period),
        "dated": calendar.timeline.dated,
        "offset": calendar.timeline.offset,
        "last": calendar.last,
        "as_of": None if calendar.as_of is None else calendar.as_of.isoformat(),
        "warranty": calendar.warranty,
        "by_day": calendar.by_day,
        "first": calendar.first,
        "cohorts": [
            {
                "start": start,
                "label": calendar.labels.get(start),
                "failures": " ".join(cohort["failures"]),
                "survivors": " ".join(cohort["survivors"]),
            }
            for start, cohort in cohorts.items()
        ],
    }


def _loaded_calendar(saved: Mapping[str, Any]) -> Calendar:
    period = Period(saved["period"])
    if not isinstance(saved["dated"], bool) or (saved["dated"] and period is Period.NUMBERED):
        raise DataError("the periods of its calendar are damaged")
    last = _period_number(saved["last"])
    rows = []
    labels = {}
    for cohort in saved["cohorts"]:
        start = _period_number(cohort["start"])
        if cohort["label"] is not None:
            labels[start] = str(cohort["label"])
        for failed, key in ((True, "failures"), (False, "survivors")):
            for pair in cohort[key].split():
                age, units = map(int, pair.split(":"))
                possible = 0 <= age <= last - start or (age == NOT_STARTED and not failed)
                if not (possible and 0 < units <= LARGEST_AGE):
                    raise DataError(f"its calendar has the impossible outcome {pair!r:.40}")
                rows.append((start, age, failed, float(units)))
    if not rows:
        raise DataError("its calendar has no units")
    return Calendar(
        Timeline(period, saved["dated"], _period_number(saved["offset"])),
        last,
        Outcomes(*map(np.array, zip(*rows, strict=True))).merged(),
        as_of=None if saved["as_of"] is None else date.fromisoformat(saved["as_of"]),
        labels=labels,
        warranty=None if saved["warranty"] is None else _period_number(saved["warranty"]),
        by_day=saved["by_day"] is True,
        first=None if saved["first"] is None else _period_number(saved["first"]),
    )


def _period_number(value: object) -> int:
    if not isinstance(value, int) or abs(value) > _FARTHEST_PERIOD:
        raise DataError(f"its calendar has {value!r:.40} for a number of periods")
    return value
