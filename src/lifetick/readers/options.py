"""The options of `read`, declared once."""

import codecs
from datetime import date
from typing import Any

from lifetick.data.options import FrameOptions, Given, checked_options, flag
from lifetick.errors import ParameterError


class Options(FrameOptions, total=False):
    """What the user may say about a file. `read` describes each; None is "work it out"."""

    time: str | None
    event: str | None
    survivors: str | None
    start_date: str | None
    end_date: str | None
    as_of: str | date | None
    date_unit: str | None
    date_order: str | None
    layout: str | None
    sheet: str | int | None
    header_row: int | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None


_CHOICES = {
    "layout": ("units", "intervals", "dates", "retention", "nevada"),
    "date_unit": ("days", "weeks", "months", "years"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
}
_SPELLINGS = {
    "decimal": {".": "point", ",": "comma"},
    "date_unit": {unit[:-1]: unit for unit in _CHOICES["date_unit"]},
    "delimiter": {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"},
}


def settled(options: Given) -> Given:
    """The options that were given, checked and in one spelling."""
    given: dict[str, Any] = dict(checked_options(options, list(Options.__annotations__)))
    for name in given.keys() & {*_CHOICES, *_SPELLINGS}:
        word = str(given[name]).lower()
        given[name] = _SPELLINGS.get(name, {}).get(word, word)
        if name in _CHOICES and given[name] not in _CHOICES[name]:
            choices = ", ".join(_CHOICES[name])
            raise ParameterError(f"{flag(name)} {word!r} is not known. Choose from {choices}.")
    if len(mark := given.get("delimiter", ",")) != 1 or mark in '"\r\n\0':
        raise ParameterError(f"--delimiter {mark!r} is not possible. Give one mark, tab or space.")
    if not isinstance(row := given.get("header_row", 0), int) or row < 0:
        raise ParameterError(f"--header-row {row!r} is not a row. Count from 1; give 0 for none.")
    try:
        "".encode(codecs.lookup(str(given.get("encoding", "utf-8"))).name)
    except (LookupError, ValueError):
        raise ParameterError(
            f"--encoding {given['encoding']!r} is not known. Give one such as utf-8 or cp1252."
        ) from None
    return given
