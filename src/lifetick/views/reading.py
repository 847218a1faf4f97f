"""How a file was understood: in the terminal, and as JSON."""

import shlex
from typing import Any

from lifetick.data.life_data import LifeData, data_read, reading_of, records_of
from lifetick.data.reading import Reading
from lifetick.display.terminal import heading, say, show, warn
from lifetick.display.text import TextTable, counted
from lifetick.views.records import record_table

_RECORDS = 8
_COLUMNS = 30
_WIDEST = 20


def reading_findings(data: LifeData) -> dict[str, Any]:
    account = reading_of(data)
    return {
        "layout": account.layout,
        "units": data.units,
        "failures": data.failures,
        "columns": [column._asdict() for column in account.columns],
        "set_aside": account.aside,
        "records": {name: column[:_RECORDS].tolist() for name, column in data.table().items()},
        "notes": data.notes,
        "warnings": data.warnings,
        "flags": account.flags(),
    }


def show_reading(data: LifeData) -> None:
    account = reading_of(data)
    counts, *notes = data_read(data)
    heading(counts, first=True)
    warn(data.warnings)
    heading(f"Columns, in the {account.layout} layout")
    show(_columns(account))
    heading("How it was read")
    say(*notes)
    records = records_of(data)
    heading(
        f"The first {min(records.size, _RECORDS)} of {counted(records.size, 'distinct record')}"
    )
    show(record_table(records, _RECORDS))
    heading("To pin this reading")
    say(shlex.join(account.flags()))


def _columns(account: Reading) -> TextTable:
    rows = []
    for place, column in enumerate(account.columns, 1):
        if column.role or place <= _COLUMNS:
            role = (column.role or "not used").replace("_", " ") + " (given)" * column.given
            texts = (text[:_WIDEST] + "..." * (len(text) > _WIDEST) for text in column.examples)
            rows.append([str(place), column.name, role, ", ".join(texts)])
    if more := len(account.columns) - len(rows):
        rows.append(["", f"{more:,} more", "not used", ""])
    return TextTable(["", "Column", "Role", "Values"], rows, "rlll")
