"""From a file to the table of counts."""

import csv
import os
from typing import Unpack

from lifetick.data.life_data import LifeData
from lifetick.errors import DataError
from lifetick.readers.options import Options

_NAMES = {
    "time": ("time", "cycles", "hours", "years"),
    "event": ("event", "failed"),
    **{role: (role,) for role in ("count", "entry", "cutoff", "lower", "upper")},
}


def read(source: str | os.PathLike[str], **options: Unpack[Options]) -> LifeData:
    """Read lifetimes from a clean CSV file."""
    try:
        with open(source, newline="") as file:
            header, *rows = csv.reader(file)
    except OSError as error:
        raise DataError(f"Cannot read {source}: {error.strerror}. Check the path.") from None
    columns, used = {}, []
    for role, names in _NAMES.items():
        for index, name in enumerate(header):
            if name == options.get(role) or (not options.get(role) and name in names):
                columns[role] = [row[index] or "nan" for row in rows]
                used.append(f"{role} from {name!r}")
    build = LifeData.from_intervals if "lower" in columns else LifeData
    data = build(**columns, origin=options.get("origin"), continuous=options.get("continuous"))  # type: ignore[arg-type]
    data.notes = (f"Read {', '.join(used)}.", *data.notes)
    return data
