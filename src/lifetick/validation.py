"""Checks on the arguments that many calls share."""

from collections.abc import Collection
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from lifetick.errors import ArgumentError, ParameterError


def as_floats(value: Any, name: str) -> Any:
    """A fresh array of the numbers in `value`, or an error that calls it `name`."""
    try:
        if value is not None and np.asarray(value).dtype.kind in "biufO":
            return np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ParameterError(f"{name}={value!r:.80} is not a number. Give a number or an array.")


def checked_level(level: Any, lowest: float = 0.0) -> float:
    """The level of an interval."""
    if np.ndim(level) or not isinstance(level, Real | np.ndarray) or not lowest < float(level) < 1:
        raise ArgumentError(
            f"level={level!r:.40} is not possible. Give a share between {lowest:g} and 1, "
            "such as 0.95."
        )
    return float(level)


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        (nearest,) = get_close_matches(str(value)[:40], choices, 1, cutoff=0)
        raise ArgumentError(
            f"{name}={value!r:.40} is unknown. Use one of {', '.join(choices)}; "
            f"the nearest is {nearest!r}."
        )


def generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ArgumentError(
            f"rng={rng!r:.40} is not a seed. Give a whole number, 0 or more, a Generator, or "
            "None for no seed."
        ) from None


def check_at(ages: Collection[float]) -> None:
    """The ages of the `--at` flag."""
    for age in ages:
        if not 0 <= age < np.inf:
            raise ParameterError(f"--at {age:g} is not an age. Give a number, 0 or more.")
