"""The repairs of several systems, each watched over a span of its own ages."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lifetick.data.records.table import Records, numbered
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices, Mask


class RepairRecords(NamedTuple):
    """System i was watched for entry[i] < age <= end[i]. Ages count from 1, or are continuous."""

    entry: Floats
    end: Floats
    closed: Mask  # whether the end was recorded, and is not just the last repair
    system: Indices  # from here on, one for each distinct repair
    age: Floats
    repairs: Floats
    tick: float
    offset: float  # added to the ages as they were written


def repair_records(tables: Mapping[str, Records]) -> RepairRecords:
    """In each system's table a failure is a repair, and a survivor ends the record."""
    names, records = list(tables), numbered(list(tables.values()))

    def refuse(bad: Mask, problem: str) -> None:
        if bad.any():
            row = bad.argmax()
            age = f"{records.last_seen[row]:.15g}"
            name = names[records.pattern_codes[row]]
            raise DataError(f"System {quoted(name)} {problem.format(age)}")

    vague = records.failed & ~records.exact | records.truncated
    refuse(vague, "has an interval or a cutoff at {}. Give the age of each repair.")
    system, working, last = records.pattern_codes, ~records.failed, records.last_seen
    entry, end, stated = np.full((3, len(names)), [[np.inf], [-np.inf], [-np.inf]])
    np.minimum.at(entry, system, records.entry)
    np.maximum.at(end, system, last)
    np.maximum.at(stated, system[working], last[working])
    closed = stated > -np.inf
    late = closed[system] & (last > stated[system])
    refuse(late, "has a repair at {}, after its record ends. Correct one of the two ages.")
    twice = working & ((last < stated[system]) | (records.units > 1))
    refuse(twice, "has an end of its record at {}, and another. Give each system one.")
    failed, offset = records.select(records.failed), -records.before
    ages = entry + offset, end + offset, closed, failed.pattern_codes, failed.upper + offset
    return RepairRecords(*ages, failed.units, records.tick, offset)
