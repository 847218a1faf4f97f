"""From a log's rows to the lives between them, inside DuckDB."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.formats import engine
from lifetick.data.formats.tally import check_records
from lifetick.data.logs.entries import Entries, hashes
from lifetick.data.logs.register import Register
from lifetick.numerics.floats import FloatArray, Indices, Mask

_ROWS_AT_ONCE = 1_500_000  # that are sorted together, which sets the memory needed
_DIGITS = 6  # to which readings are subtracted, so that 10.3 - 10.1 and 0.2 are one age


class Mark(IntEnum):
    """What happened to a part at some time. Marks at the same time are taken in this order."""

    START = 0
    FAILURE = 1
    REMOVAL = 2
    RETIREMENT = 3  # of its unit
    IN_SERVICE = 4


class Meanings(NamedTuple):
    """What each row of a log's cells says. `stamp` is NaN if the time is on a meter."""

    part: Indices
    failed: Mask
    day: FloatArray
    stamp: FloatArray
    kept: Mask


class Watch(NamedTuple):
    """The stamps at which a log opens and closes, each NaN if it is not known."""

    opening: float
    closing: float


class Spans(NamedTuple):
    """So many times, a part reached a mark at an `age`. That is NaN if its start is not known."""

    part: Indices
    mark: Indices
    age: FloatArray
    entry: FloatArray
    usage: FloatArray
    repeats: FloatArray


class Fall(NamedTuple):
    """A meter that went from a `higher` reading to a `lower`, on a `day` counted from 1970."""

    unit: str
    higher: float
    lower: float
    day: int


class Renewals:
    """A log in DuckDB, with a row for each event in `log` and for each unit in `units`."""

    def __init__(self, connection: Any, entries: Entries, meanings: Meanings) -> None:
        self.connection = connection
        self.entries = entries
        connection.register("meanings", {"key": entries.keys, **meanings._asdict()})
        self._run(f"""
            CREATE TEMP TABLE log AS
            SELECT unit, part::INTEGER AS part, failed, day::INTEGER AS day,
                coalesce(stamp, meter) AS stamp
            FROM {entries.sql} JOIN meanings USING (key) WHERE kept""")
        (self.rows,) = self._run("SELECT count(*) FROM log")

    def _run(self, query: str) -> Any:
        return engine.answer(self.connection, query, "fetchone")

    def _shares(self) -> list[str]:
        """Conditions that each pick some of the units, with all their rows."""
        shares = self.rows // _ROWS_AT_ONCE + 1
        return [f"unit % {shares} = {share}" for share in range(shares)]

    def is_sound(self) -> bool:
        """Whether every row has a unit and a time."""
        return self._run("FROM log WHERE unit IS NULL OR stamp IS NULL LIMIT 1") is None

    def has_several_parts_in_a_unit(self) -> bool:
        return self._run("SELECT 1 FROM log GROUP BY unit HAVING min(part) < max(part)") is not None

    def first_fall(self) -> Fall | None:
        """A unit whose meter reads less on a later day."""
        for share in self._shares():
            found = self._run(f"""
                SELECT unit, lag(stamp) OVER (PARTITION BY unit ORDER BY day, stamp) AS higher,
                    stamp, day
                FROM log WHERE {share} QUALIFY stamp < higher ORDER BY day, unit LIMIT 1""")
            if found:
                return Fall(self._name(found[0]), *found[1:])
        return None

    def _name(self, unit: int) -> str:
        return str(self._run(f"FROM {self.entries.names} WHERE hash(name) = {unit} LIMIT 1")[0])

    def list_units(self, register: Register | None, parts: Indices | None, watch: Watch) -> None:
        """Join the log's units with the register's, which may each have one of `parts`."""
        names = register.names if register else []
        nothing = np.full(len(names), np.nan)
        listed = {
            "unit": hashes(names, self.connection),
            "start": register.start if register else nothing,
            "present": register.present if register else nothing,
            "retired": register.retired if register else nothing > 0,
            "usage": register.usage if register else nothing,
            "part": np.zeros(len(names), dtype=np.intp) if parts is None else parts,
        }
        self.connection.register("register", listed)
        self._run(f"""
            CREATE TEMP TABLE units AS
            SELECT unit, register.unit IS NOT NULL AS registered, earliest, latest, usage,
                coalesce(start, {_number(watch.opening)}) AS start,
                coalesce(retired, false) AS retired,
                coalesce(present, {_number(watch.closing)}, latest) AS present,
                coalesce(logged.part, register.part) AS part
            FROM register FULL JOIN (
                SELECT unit, min(stamp) AS earliest, max(stamp) AS latest, min(part) AS part
                FROM log GROUP BY unit) AS logged USING (unit)""")

    def units_where(self, condition: str) -> tuple[int, str]:
        """How many of the units in the log meet a condition, and the name of one."""
        units = f"units WHERE earliest IS NOT NULL AND {condition}"
        number, example = self._run(f"SELECT count(*), min(unit) FROM {units}")
        return number, self._name(example) if number else ""

    def spans(self, parts: int | None, watch: Watch) -> Spans:
        """The time from each mark to the next. Each unit has so many `parts`, or only its own."""
        every_part = "units"
        if parts is not None:
            every_part = f"(SELECT * REPLACE (range AS part) FROM units, range({parts}))"
        found = []
        for share in self._shares():
            query = f"""
                WITH places AS (
                    FROM {every_part} WHERE {share} AND NOT coalesce(start > present, false)),
                marks AS (
                    SELECT unit, part, stamp, NULL::DOUBLE AS usage,
                        if(failed, {Mark.FAILURE}, {Mark.REMOVAL})::TINYINT AS mark
                    FROM log WHERE {share}
                    UNION ALL
                    SELECT unit, part, start, NULL, {Mark.START} FROM places WHERE start IS NOT NULL
                    UNION ALL
                    SELECT unit, part, greatest(present, latest), usage,
                        if(retired, {Mark.RETIREMENT}, {Mark.IN_SERVICE})
                    FROM places),
                spans AS (
                    SELECT *, lag(stamp) OVER (PARTITION BY unit, part ORDER BY stamp, mark) AS new
                    FROM marks)
                SELECT part, mark, coalesce(round(stamp - new, {_DIGITS}), 'nan') AS age,
                    greatest({_number(watch.opening)} - 1 - new, 0) AS entry,
                    coalesce(usage, 'nan') AS usage, count(*)::DOUBLE AS repeats
                FROM spans WHERE mark != {Mark.START} GROUP BY ALL ORDER BY ALL"""
            found.append(engine.answer(self.connection, query, "fetchnumpy"))
            check_records(sum(one["part"].size for one in found))
        return Spans(*(np.concatenate([one[name] for one in found]) for name in Spans._fields))


def _number(value: float) -> str:
    return "NULL::DOUBLE" if np.isnan(value) else f"{value:.17g}::DOUBLE"
