"""Which column of a data frame plays each part, to judge by names and types."""

from collections.abc import Iterator
from typing import Any

import narwhals as nw

from lifetick.data.cells import status
from lifetick.data.cells.dates import DATED, is_date
from lifetick.data.cells.words import COUNT_NAMES, is_unit_name, plain_name, start_of
from lifetick.data.doubts import Doubt
from lifetick.data.formats.frame_engine import units_and_rows
from lifetick.data.options import Given, flag
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError

_ROLES = ("time", "lower", "upper", "event", "censored", "count", "entry", "cutoff", *DATED)
_AGES = ("time", "lower", "upper", "entry", "cutoff")


def start_and_stop(
    schema: dict[str, Any], options: Given, by: str | None, tied: bool = False
) -> dict[str, str]:
    """Ages under "start" and "stop" are the `entry` and the `time` of a spell, as in a file.

    `tied` says that units may have several rows, whether or not a column names them.
    """
    used = {by, *(name for name in options.values() if isinstance(name, str))}
    names = {plain_name(str(name)): name for name in schema}
    if {*options, *names} & {"entry", "lower", "upper", "start_date", "start date"}:
        return {}
    if "time" in options:
        stops = [name for name in schema if name == options["time"]]
    else:  # with no id, the two could as well be the ends of an interval
        tied = tied or "id" in options or any(map(is_unit_name, names))
        stops = [name for name in schema if name not in used and tied and "time" not in names]
    for stop in stops:
        start = names.get(start_of(str(stop)) or "?")
        if start and start not in used and all(schema[end].is_numeric() for end in (start, stop)):
            return {"time": stop, "entry": start}
    return {}


def chosen_columns(schema: dict[str, Any], options: Given, by: str | None) -> dict[str, str]:
    """The column for each role: the one named, else the one called by the role's own name."""
    given = {role: options[role] for role in _ROLES if role in options}
    if "as_of" in given and is_date(str(given["as_of"])):
        given["as_of"] = "none"
    given |= {} if by is None else {"by": by}
    given |= {role: options[role] for role in ("cause", "id") if role in options}
    names = {role: name for role, name in given.items() if name != "none" or name in schema}
    for role, name in names.items():
        if name not in schema:
            columns = listed(map(str, schema))
            raise DataError(f"The frame has no column {name!r} for {role}. It has {columns}.")
    free = {str(name).casefold(): name for name in schema if name not in names.values()}
    for role in _ROLES:
        rivals = {role, *_RIVALS.get(role, ())}
        if role in free and role not in given and not rivals & names.keys():
            names[role] = free.pop(role)
    if options.get("all_failed"):
        names = {role: name for role, name in names.items() if role not in ("event", "censored")}
    _check_choice(schema, names)
    if "time" in names and not (options.get("all_failed") or names.keys() & {"event", "censored"}):
        for name in free.values():
            if schema[name] == nw.Boolean or status.is_status_name(str(name)):
                raise status.unused_status(str(name))
    return names


def doubted_columns(
    schema: dict[str, Any], names: dict[str, str], options: Given
) -> Iterator[Doubt]:
    """Unused columns whose names speak against what was assumed."""
    told = options.get("all_failed") or names.keys() & {"event", "censored", "lower"}
    for name in (name for name in schema if name not in names.values()):
        kind, header = schema[name], str(name)
        if not (told or kind.is_temporal() or kind.is_float()) and status.mentions_status(header):
            yield status.doubted_status(header)
        counts = plain_name(header) in {*COUNT_NAMES, "n", "len"} and kind.is_integer()
        if counts and "count" not in {*names, *options}:
            yield Doubt(
                f"Column {quoted(header)} may hold a number of units, but was not used. "
                "Name it with --count, or give --count none."
            )


_RIVALS = {
    "time": ("lower", "upper", *DATED),
    "lower": ("time", *DATED),
    "upper": ("time", *DATED),
    "entry": DATED,
    "cutoff": DATED,
    "id": ("lower", "upper", *DATED),
    "event": ("censored", "lower"),
    "censored": ("event", "lower"),
    **dict.fromkeys(DATED, _AGES),
}


def _check_choice(schema: dict[str, Any], names: dict[str, str]) -> None:
    if not any(roles <= names.keys() for roles in ({"time"}, {"lower", "upper"}, {*DATED[:2]})):
        raise DataError(
            "No column of times is named. Give time, or lower and upper, or start_date and "
            f"end_date, from {listed(map(str, schema))}."
        )
    for role, name in names.items():
        for rival in names.keys() & set(_RIVALS.get(role, ())):
            raise DataError(f"{flag(role)} and {flag(rival)} disagree. Give one of them.")
        kind = schema[name]
        timely = role in _AGES if kind == nw.Duration else role in DATED
        if kind.is_nested() or (kind.is_temporal() and not timely and role != "by"):
            raise DataError(
                f"Column {name!r} holds {kind} values. Convert them to plain numbers of cycles, "
                "days or months; or for dates, give start_date and end_date."
            )


def repeated_unit(
    frame: Any, schema: dict[str, Any], names: dict[str, str], options: Given
) -> tuple[str, int] | None:
    """An unused column that names the units, some in several rows; and the rows that it names."""
    if "id" in options or "time" not in names or "count" in names:
        return None
    spare = (name for name in schema if name not in names.values())
    ids = [name for name in spare if is_unit_name(str(name)) and not schema[name].is_nested()]
    counts = {name: units_and_rows(frame, name) for name in ids}
    if any(units == rows > 0 for units, rows in counts.values()):  # it tells the rows apart
        return None
    name = max(counts, key=counts.__getitem__, default="")
    units, rows = counts.get(name, (0, 0))
    return (name, rows) if units > 1 else None
