"""The strict choice of a frame's columns: those that are named, or called by their roles.

It is that of `LifeData.from_frame`, and programs rely on its answers. Where a file's reader would
use another column too, there is a warning.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import narwhals as nw

from lifetick.data.cells import status
from lifetick.data.cells.dates import DATED, is_date
from lifetick.data.cells.labels import label_column
from lifetick.data.cells.status import NoStatus
from lifetick.data.cells.words import is_unit_name, plain_name, start_of
from lifetick.data.codes import Code
from lifetick.data.design.request import ROLE_NAMES, Request
from lifetick.data.formats.filtered import filtered
from lifetick.data.formats.frames.frame import StrictFrame
from lifetick.data.options import STATUS_VALUES, FrameOptions, Given, checked_options, flag
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import listed
from lifetick.errors import DataError, refusal
from lifetick.message import warning

Schema: TypeAlias = Mapping[Any, Any]  # the type of each column

_ROLES = ("time", "lower", "upper", "event", "censored", "count", "entry", "cutoff", *DATED)
_AGES = ("time", "lower", "upper", "entry", "cutoff")
_OPTIONS = ["time", "event", *FrameOptions.__annotations__]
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


class StrictChoice(NamedTuple):
    """The frame's own name for the column in each role, and the options that go with them."""

    names: dict[str, Any]
    options: dict[str, Any]


def strict_choice(schema: Schema, options: Given, by: str | None = None) -> StrictChoice:
    """Choose the columns of lives, or refuse."""
    options = checked_options(options, _OPTIONS)
    options |= _start_and_stop(schema, options, by)
    names = _chosen_columns(schema, options, by)
    if "failed_value" in options and "cause" in names and "censored" not in names:
        names.setdefault("event", names["cause"])
    return StrictChoice(names, options if by is None else options | {"by": by})


def strict_choice_beside(schema: Schema, request: Request) -> StrictChoice:
    """Choose the columns of lives among those that are not covariates. Units to score need none."""
    if absent := [name for name in request.names if name not in schema]:
        raise DataError(f"The frame has no column {listed(absent)}.")
    options = checked_options(request.options_for(schema), _OPTIONS)
    named = {*ROLE_NAMES, *(value for value in options.values() if isinstance(value, str))}
    free = {name: schema[name] for name in schema if name not in request.names or name in named}
    lower_case = [str(name).casefold() for name in free]
    tied = request.unit is not None or any("stop" in name for name in lower_case)
    options |= _start_and_stop(free, options, None, tied)
    aged = {"time", "lower", "upper", "start_date"} & {*options, *lower_case}
    if request.scoring and (not aged or options.get("time") == "none"):
        return StrictChoice({}, options)
    return StrictChoice(_chosen_columns(free, options, None), options)


def strict_roles(frame: Any, choice: StrictChoice, no_status: NoStatus = NoStatus.FAILED) -> Roles:
    """The roles of a `wrapped` frame, all chosen."""
    options = dict(choice.options)
    doubts = []
    for option in STATUS_VALUES:
        if option in options and choice.names.keys().isdisjoint(STATUS):
            del options[option]
            text = (
                f"{flag(option)} was not used, as there is no status. Name its column with --event."
            )
            doubts.append(warning(Code.UNSURE_STATUS, text))
    table = StrictFrame(frame, options)
    roles = Roles(filtered(table), no_status)
    roles.columns = {role: table.columns.names.index(name) for role, name in choice.names.items()}
    roles.declined |= {role for role in (*_ROLES, "id") if role in options} - roles.columns.keys()
    roles.doubts += doubts
    if labels := table.summary_labels():
        text = (
            f"Rows labelled {listed(labels)} were counted as units, but look like totals. If they "
            "are, remove them from the frame."
        )
        roles.doubts.append(warning(Code.MAY_BE_SUMMARY_ROWS, text))
    return roles


def _start_and_stop(
    schema: Schema, options: Given, by: str | None, tied: bool = False
) -> dict[str, str]:
    """The options that take "start" and "stop" as the `entry` and the `time` of a spell.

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


def _chosen_columns(schema: Schema, options: Given, by: str | None) -> dict[str, str]:
    """The column for each role: the one named, else the one called by the role's own name."""
    given = {role: options[role] for role in _ROLES if role in options}
    if "as_of" in given and is_date(str(given["as_of"])):
        given["as_of"] = "none"
    given |= {} if by is None else {"by": label_column(by, schema)}
    given |= {role: options[role] for role in ("cause", "id") if role in options}
    names = {role: name for role, name in given.items() if name != "none" or name in schema}
    for role, name in names.items():
        if name not in schema:
            columns = listed(map(str, schema))
            text = f"The frame has no column {name!r} for {role}. It has {columns}."
            raise refusal(Code.MISSING_COLUMN, text)
    taken = [name for role, name in names.items() if role != "by" or name != "start_date"]
    free = {str(name).casefold(): name for name in schema if name not in taken}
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
                raise status.unused_status([str(name)], NoStatus.FAILED)
    return names


def _check_choice(schema: Schema, names: dict[str, str]) -> None:
    if not any(roles <= names.keys() for roles in ({"time"}, {"lower", "upper"}, {*DATED[:2]})):
        raise refusal(
            Code.MISSING_COLUMN,
            "No column of times is named. Give time, or lower and upper, or start_date and "
            f"end_date, from {listed(map(str, schema))}.",
        )
    for role, name in names.items():
        if rivals := [rival for rival in _RIVALS.get(role, ()) if rival in names]:
            raise DataError(f"{flag(role)} and {flag(rivals[0])} disagree. Give one of them.")
        kind = schema[name]
        timely = role in _AGES if kind == nw.Duration else role in DATED
        if kind.is_nested() or (kind.is_temporal() and not timely and role != "by"):
            raise DataError(
                f"Column {name!r} holds {kind} values. Convert them to plain numbers of cycles, "
                "days or months; or for dates, give start_date and end_date."
            )
