"""The options of `read` and `from_frame`, declared once."""

import codecs
from collections.abc import Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypeAlias, TypedDict

from lifetick.errors import ParameterError

Given: TypeAlias = Mapping[str, Any]


class LifeOptions(TypedDict, total=False):
    """What the user may say about columns, beyond `time` and `event`. None is "work it out"."""

    censored: str | None
    count: str | None
    entry: str | None
    cutoff: str | None
    lower: str | None
    upper: str | None
    failed_value: str | int | Sequence[str | int] | None
    failed_by_value: str | int | Sequence[str | int] | None
    removed_value: str | int | Sequence[str | int] | None
    run_out: float | None
    all_failed: bool | None
    origin: int | None
    continuous: bool | None
    step: float | None
    from_age: float | None
    start_date: str | None
    end_date: str | None
    as_of: str | date | None
    date_unit: str | None
    date_order: str | None
    age_unit: str | None
    where: Mapping[str, Any] | Sequence[str] | None


class FrameOptions(LifeOptions, total=False):
    """The options of `from_frame`."""

    cause: str | None
    id: str | None


class FileOptions(LifeOptions, total=False):
    """What the user may say about a file. `read` describes each; None is "work it out"."""

    time: str | None
    event: str | None
    survivors: str | None
    cohort: str | None
    cohort_size: str | int | None
    suspensions: str | None
    tested: str | None
    id: str | None
    returns: str | None
    usage: str | None
    register: Any
    layout: str | None
    sheet: str | int | None
    header_row: int | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None


class Options(FileOptions, total=False):
    """The options of `read`. Masked records have a `cause` of their own kind."""

    cause: str | None


# The options that say what statuses mean
STATUS_VALUES = ("failed_value", "failed_by_value", "removed_value")
DELIMITER_NAMES = {"\\t": "\t", "tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_LONGEST_UNIT = 40
DATE_UNITS = ("days", "weeks", "months", "years")


def checked_options(options: Given, known: Sequence[str]) -> dict[str, Any]:
    """The options that were given, if they are `known` and agree with each other."""
    unknown = [name for name in options if name not in known]
    if unknown:
        name = unknown[0]
        nearest = get_close_matches(name, known, 1) or known
        raise ParameterError(f"{name!r} is not an option. Use {', '.join(nearest)}.")
    given = {name: value for name, value in options.items() if value is not None}
    step = given.get("step", 1)
    if not (isinstance(step, Real) and 0 < float(step) < float("inf")):
        raise ParameterError(f"--step {step!r} is not a size. Give a number above 0.")
    age = given.get("from_age", 0)
    if not (isinstance(age, Real) and 0 <= float(age) < float("inf")):
        raise ParameterError(f"--from-age {age!r} is not an age. Give a number, 0 or more.")
    longest = given.get("run_out", 1)
    if not (isinstance(longest, Real) and 0 < float(longest) < float("inf")):
        raise ParameterError(f"--run-out {longest!r} is not an age. Give a number above 0.")
    if "where" in given:
        given["where"] = _checked_where(given["where"])
    choose(given, "date_unit", DATE_UNITS, {unit[:-1]: unit for unit in DATE_UNITS})
    choose(given, "date_order", ("dmy", "mdy", "ymd"), {})
    if "age_unit" in given:
        given["age_unit"] = checked_age_unit(given["age_unit"])
    for one, other in _CONFLICTS:
        if given.get(one) and given.get(other):
            raise ParameterError(f"{flag(one)} and {flag(other)} disagree. Give one of them.")
    return given


def each_of(value: object) -> list[Any]:
    """The values of an option that takes one or several."""
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _checked_where(where: object) -> dict[str, list[str]]:
    """The texts to keep in each column, from a dictionary or from words such as "site=north"."""
    if isinstance(where, Mapping):
        pairs = [(name, value) for name, values in where.items() for value in each_of(values)]
        complete = all(map(each_of, where.values()))
    else:
        parts = [str(test).partition("=") for test in each_of(where)]
        pairs = [(name, value) for name, _, value in parts]
        complete = all(name and sign and name[-1] not in "!<>" for name, sign, _ in parts)
    if not complete:
        raise ParameterError(
            f"--where {where!r:.60} is not a column and a value to keep. Write it as site=north, "
            "and repeat it to keep other values too."
        )
    kept: dict[str, list[str]] = {}
    for name, value in pairs:
        text = "" if value is None else " ".join(str(value).split())
        kept.setdefault(str(name).strip(), []).append(text)
    return kept


def checked_age_unit(unit: object) -> str:
    remedy = "Give a word in the plural, such as hours or cycles."
    if not isinstance(unit, str) or not any(map(str.isalpha, unit)):
        raise ParameterError(f"--age-unit {unit!r:.40} names no unit. {remedy}")
    if len(unit) > _LONGEST_UNIT:
        raise ParameterError(
            f"--age-unit {unit[:_LONGEST_UNIT] + '...'!r} has {len(unit):,} characters, and the "
            f"limit is {_LONGEST_UNIT}. {remedy}"
        )
    if not unit.isprintable():
        raise ParameterError(f"--age-unit {unit!r} has a character that cannot be shown. {remedy}")
    return " ".join(unit.split())


def choose(
    given: dict[str, Any], name: str, choices: Sequence[str], spellings: Mapping[str, str]
) -> None:
    """Respell the option `name`, if it was given, as one of its `choices`."""
    if name in given:
        word = str(given[name]).lower()
        given[name] = spellings.get(word, word)
        if given[name] not in choices:
            known = ", ".join(choices)
            raise ParameterError(f"{flag(name)} {word!r} is not known. Choose from {known}.")


_CONFLICTS = [
    ("step", "continuous"),
    ("time", "lower"),
    ("time", "upper"),
    *(("all_failed", other) for other in ("event", "censored", "failed_value")),
    *(("all_failed", other) for other in ("failed_by_value", "removed_value", "run_out")),
]


def flag(option: str) -> str:
    """An option as messages name it."""
    return "--" + option.replace("_", "-")


def as_flags(options: Given) -> list[str]:
    """The options, as the words that would be typed on a command line."""
    words = []
    for option, value in options.items():
        values = each_of(value)
        if isinstance(value, Mapping):
            values = [f"{name}={text}" for name in value for text in each_of(value[name])]
        for each in values:
            words += [flag(option)] if each is True else [flag(option), str(each)]
    return words


def settled(options: Given, layouts: Sequence[str]) -> dict[str, Any]:
    """The options of `read` that were given, checked and in one spelling."""
    given = checked_options(options, list(Options.__annotations__))
    choose(given, "layout", layouts, {})
    choose(given, "returns", ("each", "cumulative"), {})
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
