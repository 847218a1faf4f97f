"""The repairs of several systems, each watched over some spans of its own ages."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.layouts.repairs.log import repair_layout
from lifetick.data.options import Given
from lifetick.data.reading import Reading
from lifetick.data.records import Records, numbered
from lifetick.data.records.modes import without_modes
from lifetick.data.roles.roles import Roles
from lifetick.data.sources import Source, opened_strictly_if_possible
from lifetick.data.suggestions import Outcome
from lifetick.data.table_rows import TableRows
from lifetick.display.text import counted, listed, quoted
from lifetick.errors import DataError
from lifetick.message import Message
from lifetick.numerics.floats import FloatArray, Indices, Mask


class Spans(NamedTuple):
    """Some spans of age, each after `start` and up to `end`, with the `system` that it is of."""

    system: Indices
    start: FloatArray
    end: FloatArray

    @property
    def length(self) -> FloatArray:
        return self.end - self.start

    def select(self, rows: Mask | Indices) -> "Spans":
        return Spans(self.system[rows], self.start[rows], self.end[rows])

    def joined(self) -> "Spans":
        """The same ages of each system, in order, with spans that touch or overlap made one."""
        system, start, end = self.select(np.lexsort((self.start, self.system)))
        # NumPy orders complex numbers by their real parts first, so each system starts afresh.
        reached = np.maximum.accumulate(system + 1j * end).imag
        fresh = np.append(True, (system[1:] != system[:-1]) | (start[1:] > reached[:-1]))
        return Spans(system[fresh], start[fresh], reached[np.append(fresh[1:], True)])


class RepairRecords(NamedTuple):
    """The repairs of some systems, and the ages at which each was `watched`.

    So many `repairs` came in each of the spans `repaired`, which has no length if the time is
    exact. Ages count from 1, or are continuous.
    """

    watched: Spans
    repaired: Spans
    repairs: FloatArray
    end: FloatArray  # of each system's record
    closed: Mask  # whether that end was recorded, and is not just the last repair
    tick: float
    offset: float  # added to the ages as they were written
    unit: str  # of the ages, in the plural, where it is known
    reading: Reading

    @property
    def systems(self) -> int:
        return int(self.end.size)


def read_repairs(
    source: Source, system: str | None, options: Given, gaps: bool | None = None
) -> RepairRecords:
    """Read the repairs in a file or a frame, whose column `system` names each row's system.

    With None that column is sought, and "none" says that there is only one system.
    """
    if system == "none":
        system, options = None, {**options, "id": "none"}
    trial = partial(_outcome, gaps)
    with opened_strictly_if_possible(source, options, by=system, trial=trial) as roles:
        return _read(roles, gaps)


def _outcome(gaps: bool | None, roles: Roles) -> Outcome:
    records = _read(roles, gaps)
    repairs = int(records.repairs.sum())
    phrase = f"{counted(records.systems, 'system')} with {counted(repairs, 'repair')}"
    return Outcome(records.systems, repairs, phrase, records.reading.messages)


def _read(roles: Roles, gaps: bool | None) -> RepairRecords:
    layout = repair_layout(roles, gaps)
    tables = {}
    for name, table in TableRows(roles, layout, ("by", "cause")).groups().items():
        if isinstance(table, DataError):
            raise table
        records, reading = table  # the systems share a reading, but for their calendars
        tables[name] = without_modes(records).merged() if records.causes else records
    messages = tuple(_in_terms_of_repairs(message) for message in reading.messages)
    reading = replace(reading, messages=messages, calendar=None, in_service=None)
    return repair_records(tables, reading)


def _in_terms_of_repairs(message: Message) -> Message:
    """Reword a note that speaks of groups or of survivors."""
    if message.code in (Code.GROUP_COLUMN, Code.DATED_GROUPS):
        return replace(message, text=f"The systems are named in column {listed(message.columns)}.")
    if message.code == Code.NO_STATUS:
        return replace(message, text="There is no status, so every row with a date is a repair.")
    return message


def repair_records(tables: Mapping[str, Records], reading: Reading) -> RepairRecords:
    """Take each failure in a system's table as a repair, and a survivor as an end of its record.

    A system was watched wherever any of its records was, from the entry to the last sighting.
    """
    names = list(tables)
    records = numbered(list(tables.values()))
    system = records.pattern_codes
    if records.truncated.any():
        name = quoted(names[system[records.truncated.argmax()]])
        raise DataError(f"System {name} has a cutoff. Give the age of each repair, with no cutoff.")
    offset = -records.before
    last = records.last_seen + offset
    failed = records.failed
    end, stated = np.full((2, len(names)), -np.inf)
    np.maximum.at(end, system, last)
    np.maximum.at(stated, system[~failed], last[~failed])
    watched = Spans(system, records.entry + offset, last).joined()
    return RepairRecords(
        watched=watched,
        repaired=Spans(system, records.lower + offset, last).select(failed),
        repairs=records.units[failed],
        end=end,
        closed=stated == end,
        tick=records.tick,
        offset=offset,
        unit=records.unit,
        reading=reading,
    )
