"""How a file was understood, and the options that pin that reading."""

from collections import Counter
from typing import NamedTuple, Unpack

from lifetick.data.formats.files import File, open_table
from lifetick.data.life_data import LifeData, life_data
from lifetick.data.options import Options, flag
from lifetick.data.roles.roles import STATUS
from lifetick.data.table_rows import FileRows, file_rows

_EXAMPLES = 3


class ColumnRole(NamedTuple):
    name: str
    role: str | None
    given: bool  # by the user, and not worked out
    examples: list[str]


class Account(NamedTuple):
    data: LifeData
    layout: str
    columns: list[ColumnRole]
    aside: dict[str, int]  # the rows that are not data, by kind
    flags: list[str]  # as they would be typed


def account_of(source: File, **options: Unpack[Options]) -> Account:
    """Read as `read` does, and keep the reasons."""
    with open_table(source, options) as table:
        rows = file_rows(table)
        data, roles = life_data(*rows.whole()), rows.roles
        played = {place: role.split()[0] for role, place in roles.columns.items()}
        layout = rows.cells.settled.get("layout") or roles.layout.replace("triangle", "nevada")
        if layout == "cohorts":
            words = {"shipped": "cohort_size", "returns": "survivors"}
            played = {place: words.get(role, role) for place, role in played.items()}
        columns = [
            ColumnRole(
                column.header,
                played.get(column.place),
                played.get(column.place) in table.options,
                [text for text in column.sampled if text][:_EXAMPLES],
            )
            for column in roles.every
        ]
        return Account(data, layout, columns, dict(rows.cells.aside), _flags(_pins(rows)))


def _pins(rows: FileRows) -> dict[str, object]:
    roles, table, assumed = rows.roles, rows.roles.table, rows.cells.assumed
    uses = Counter(header.casefold() for header in table.header)
    pins: dict[str, object] = {"layout": roles.layout}
    for role, place in roles.columns.items():
        option, name = "count" if role == "shipped" else role, table.header[place]
        if option in Options.__annotations__:
            pins[option] = name if uses[name.casefold()] == 1 and name != "none" else place + 1
    if roles.spare():  # say that no other column has a part
        if roles.is_open(*STATUS) and any(assumption.endswith("failed") for assumption in assumed):
            pins["all_failed"] = True
        refusals = {"one unit a row": "count", "no survivors": "censored"}
        pins |= {role: "none" for assumption, role in refusals.items() if assumption in assumed}
    doubted = " ".join(rows.doubts)
    pins |= {role: "none" for role in ("entry", "id") if f"{flag(role)} none" in doubted}
    return pins | table.settled() | rows.cells.settled | dict(table.options)


def _flags(pins: dict[str, object]) -> list[str]:
    words = []
    for option, value in pins.items():
        for each in value if isinstance(value, list | tuple) else [value]:
            if each is True:
                words.append(flag(option))
            elif each is not False and each != "":
                words += [flag(option), str(each)]
    return words
