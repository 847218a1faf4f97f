"""Doubts about a reading. They travel among its notes, and come out as its warnings."""

import inspect
import warnings
from collections.abc import Iterable

from lifetick.errors import DataWarning


class Doubt(str):
    """A note that the user must hear: it names the column, and the option that settles it."""

    __slots__ = ()


def doubts_in(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(note) for note in notes if isinstance(note, Doubt)))


def warn_of(notes: Iterable[str]) -> None:
    """Raise each doubt as a `DataWarning`, from the line of the user's program that asked."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("lifetick."):
        frame, level = frame.f_back, level + 1
    for doubt in doubts_in(notes):
        warnings.warn(doubt, DataWarning, stacklevel=level)
