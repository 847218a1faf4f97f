"""The account of a reading: each column's role, and the options that pin those choices."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from lifetick.data.options import Options
from lifetick.data.reading import ColumnRole, Reading
from lifetick.data.roles.cells import Assumption, Cells
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.errors import DataError, message_of
from lifetick.message import Message, Severity

_EXAMPLES = 3
_NO_STATUS = {Assumption.EVERY_UNIT_FAILED, Assumption.EVERY_ENDED_UNIT_FAILED}
_NO_COLUMN = {Assumption.ONE_UNIT_A_ROW: "count", Assumption.NO_SURVIVORS: "censored"}


def column_roles(roles: Roles, shown_as: Mapping[str, str]) -> tuple[ColumnRole, ...]:
    """Every column of the table. `shown_as` has the user's names for any of a layout's roles."""
    played = dict.fromkeys(roles.table.kept_texts, "where")
    for role, place in roles.columns.items():
        kind = role.split()[0]  # "returns 3" is one of the returns
        played[place] = shown_as.get(kind, kind)
    table = roles.table
    return tuple(
        ColumnRole(
            name=header,
            role=played.get(place),
            given=played.get(place) in table.options,
            examples=table.examples(place, _EXAMPLES),
        )
        for place, header in enumerate(table.header)
    )


def reading_so_far(roles: Roles, error: DataError) -> Reading:
    """The reading of a table up to its refusal, with the options that the user gave."""
    table = roles.table
    return Reading(
        layout=roles.layout,
        columns=column_roles(roles, {}),
        messages=(*table.messages, message_of(error)),
        options={option: value for option, value in table.options.items() if option != "by"},
    )


def pinned_options(roles: Roles, cells: Cells, messages: Iterable[Message]) -> dict[str, Any]:
    """The options of `read` that would make the same choices with no guessing."""
    table = roles.table
    uses = Counter(header.casefold() for header in table.header)
    pins: dict[str, Any] = {"layout": cells.layout}
    for role, place in roles.columns.items():
        option = "count" if role == "shipped" else role
        name = table.header[place]
        pins[option] = name if uses[name.casefold()] == 1 and name != "none" else str(place + 1)
    if roles.spare():  # say that no other column has a part
        if roles.is_open(*STATUS) and cells.assumed & _NO_STATUS:
            pins |= {"event": "none"} if "run_out" in table.options else {"all_failed": True}
        pins |= {role: "none" for assumed, role in _NO_COLUMN.items() if assumed in cells.assumed}
    offered = [
        remedy
        for message in messages
        if message.severity is Severity.WARNING
        for remedy in message.remedies
    ]
    pins |= {
        role: "none" for role in ("entry", "cutoff", "id", "censored") if {role: "none"} in offered
    }
    pins |= table.settled() | cells.settled | dict(table.options)
    return {
        option: value
        for option, value in pins.items()
        if option in Options.__annotations__ and value is not False and value != ""
    }
