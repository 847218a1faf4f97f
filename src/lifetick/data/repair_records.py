"""The repairs of several systems, each watched over a span of its own ages."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.options import Given
from lifetick.data.reading import Reading
from lifetick.data.records import Records, numbered
from lifetick.data.records.modes import without_modes
from lifetick.data.sources import Source, opened_strictly_if_possible
from lifetick.data.table_rows import table_rows
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.message import Message
from lifetick.numerics.floats import FloatArray, Indices, Mask


class RepairRecords(NamedTuple):
    """The repairs of some systems, and the ages over which each was seen.

    System i was seen for entry[i] < age <= end[i]. Ages count from 1, or are continuous.
    """

    entry: FloatArray
    end: FloatArray
    closed: Mask  # whether the end was recorded, and is not just the last repair
    system: Indices  # from here on, one for each distinct repair
    age: FloatArray
    repairs: FloatArray
    tick: float
    offset: float  # added to the ages as they were written
    unit: str  # of the ages, in the plural, where it is known
    reading: Reading


def read_repairs(source: Source, system: str, options: Given) -> RepairRecords:
    """Read the repairs in a file or a frame, whose column `system` names each row's system."""
    with opened_strictly_if_possible(source, options, by=system) as roles:
        tables = {}
        for name, table in table_rows(roles).groups().items():
            if isinstance(table, DataError):
                raise table
            records, reading = table  # the systems share a reading, but for their calendars
            tables[name] = without_modes(records).merged() if records.causes else records
        messages = tuple(_in_terms_of_repairs(message) for message in reading.messages)
        reading = replace(reading, messages=messages, calendar=None, in_service=None)
        return _repair_records(tables, reading)


def _in_terms_of_repairs(message: Message) -> Message:
    """Reword a note that speaks of groups or of survivors."""
    if message.code == Code.GROUP_COLUMN:
        return replace(message, text=f"The systems are named in column {listed(message.columns)}.")
    if message.code == Code.STATUS:
        text = f"Column {listed(message.columns)} tells a repair from the end of a system's record."
        return replace(message, text=text)
    return message


def _repair_records(tables: Mapping[str, Records], reading: Reading) -> RepairRecords:
    """Take each failure in a system's table as a repair, and a survivor as its record's end."""
    names = list(tables)
    records = numbered(list(tables.values()))

    def refuse(bad: Mask, problem: str) -> None:
        if bad.any():
            row = bad.argmax()
            age = f"{records.last_seen[row]:.15g}"
            name = names[records.pattern_codes[row]]
            raise DataError(f"System {quoted(name)} {problem.format(age)}")

    vague = records.failed & ~records.exact | records.truncated
    refuse(vague, "has an interval or a cutoff at {}. Give the age of each repair.")
    system = records.pattern_codes
    working = ~records.failed
    last = records.last_seen
    entry, end, stated = np.full((3, len(names)), [[np.inf], [-np.inf], [-np.inf]])
    np.minimum.at(entry, system, records.entry)
    np.maximum.at(end, system, last)
    np.maximum.at(stated, system[working], last[working])
    closed = stated > -np.inf
    late = closed[system] & (last > stated[system])
    refuse(late, "has a repair at {}, after its record ends. Correct one of the two ages.")
    twice = working & ((last < stated[system]) | (records.units > 1))
    refuse(twice, "has an end of its record at {}, and another. Give each system one.")
    failed = records.select(records.failed)
    offset = -records.before
    return RepairRecords(
        entry=entry + offset,
        end=end + offset,
        closed=closed,
        system=failed.pattern_codes,
        age=failed.upper + offset,
        repairs=failed.units,
        tick=records.tick,
        offset=offset,
        unit=records.unit,
        reading=reading,
    )
