"""The options of `read`, declared once."""

import codecs

from lifetick.data.options import Given, LifeOptions, checked_options, choose
from lifetick.errors import ParameterError


class FileOptions(LifeOptions, total=False):
    """What the user may say about a file. `read` describes each; None is "work it out"."""

    time: str | None
    event: str | None
    survivors: str | None
    cohort_size: str | int | None
    suspensions: str | None
    tested: str | None
    id: str | None
    layout: str | None
    sheet: str | int | None
    header_row: int | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None


class Options(FileOptions, total=False):
    """Those of `read`. Masked records have a `cause` of their own kind."""

    cause: str | None


LAYOUT_NAMES = (
    "units",
    "intervals",
    "dates",
    "lists",
    "one-shot",
    "retention",
    "nevada",
    "cohorts",
)
DELIMITER_NAMES = {"\\t": "\t", "tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def settled(options: Given) -> Given:
    """The options that were given, checked and in one spelling."""
    given = checked_options(options, list(Options.__annotations__))
    choose(given, "layout", LAYOUT_NAMES, {})
    choose(given, "decimal", ("point", "comma"), {".": "point", ",": "comma"})
    if "delimiter" in given:
        word = str(given["delimiter"]).lower()
        given["delimiter"] = DELIMITER_NAMES.get(word, word)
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
