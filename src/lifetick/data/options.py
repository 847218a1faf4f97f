"""The options that frames and files share."""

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


class FrameOptions(LifeOptions, total=False):
    """Those of `from_frame`."""

    cause: str | None
    id: str | None


DATE_UNITS = ("days", "weeks", "months", "years")


def checked_options(options: Given, known: Sequence[str]) -> dict[str, Any]:
    """The options that were given, if they are `known` and agree with each other."""
    for name in options.keys() - set(known):
        nearest = get_close_matches(name, known, 1) or known
        raise ParameterError(f"{name!r} is not an option. Use {', '.join(nearest)}.")
    given = {name: value for name, value in options.items() if value is not None}
    step = given.get("step", 1)
    if not (isinstance(step, Real) and 0 < float(step) < float("inf")):
        raise ParameterError(f"--step {step!r} is not a size. Give a number above 0.")
    age = given.get("from_age", 0)
    if not (isinstance(age, Real) and 0 <= float(age) < float("inf")):
        raise ParameterError(f"--from-age {age!r} is not an age. Give a number, 0 or more.")
    choose(given, "date_unit", DATE_UNITS, {unit[:-1]: unit for unit in DATE_UNITS})
    choose(given, "date_order", ("dmy", "mdy", "ymd"), {})
    for one, other in _CONFLICTS:
        if given.get(one) and given.get(other):
            raise ParameterError(f"{flag(one)} and {flag(other)} disagree. Give one of them.")
    return given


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
]


def flag(option: str) -> str:
    """An option as messages name it."""
    return "--" + option.replace("_", "-")
