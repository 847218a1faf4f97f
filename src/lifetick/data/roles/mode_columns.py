"""A column of 0 and 1 for each mode of failure."""

import re
from collections.abc import Iterable

import numpy as np

from lifetick.data.cells import names, status
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import Column

_OF_MODES = re.compile(r"\b(cause|mode|reason|fail\w*|fault|defect|fm ?\d*)\b")
_FEWEST_MARKS = 10  # fewer could miss each other by chance


def mode_columns(columns: Iterable[Column]) -> list[Column]:
    """Those that are named as modes and hold marks, of which few rows have more than one."""
    found = [one for one in columns if _OF_MODES.search(one.name) and _holds_marks(one)]
    return found if _seldom_overlap(found, one_in=5) else []


def unnamed_mode_columns(columns: Iterable[Column]) -> list[Column]:
    """Those of any name, such as "seal" and "motor", of which hardly any row marks two."""
    found = [one for one in columns if not names.is_factor(one.header) and _holds_marks(one)]
    found = [one for one in found if any(map(status.is_yes, one.texts))]
    marks = sum(status.is_yes(text) for one in found for text in one.cells)
    return found if marks >= _FEWEST_MARKS and _seldom_overlap(found, one_in=20) else []


def _holds_marks(column: Column) -> bool:
    return not status.is_status_name(column.header) and all(
        status.is_yes_or_no(text) or is_missing(text) for text in column.texts
    )


def _seldom_overlap(columns: list[Column], one_in: int) -> bool:
    """Whether there are several columns, and at most `one_in` so many marked rows has two marks."""
    if len(columns) < 2:
        return False
    marks = np.sum([list(map(status.is_yes, column.cells)) for column in columns], axis=0)
    return bool(one_in * (marks > 1).sum() <= (marks > 0).sum())


def marked_modes(cells: Cells, roles: list[str]) -> Texts:
    """Each row's mode, from the marks in the columns that have these roles."""
    modes = np.full(cells.repeats.size, "", dtype=object)
    for role, name in zip(roles, _short_names(list(map(cells.header, roles))), strict=True):
        texts = cells.texts[role]
        known = [status.is_yes_or_no(text) or is_missing(text) for text in texts.distinct]
        cells.refuse(~texts.each(known), role, "is not 0 or 1. Mark the mode that failed with 1.")
        marked = texts.each(list(map(status.is_yes, texts.distinct)))
        modes[marked] += np.where(modes[marked] == "", name, f" and {name}").astype(object)
    return Texts.of(modes)


def _short_names(headers: list[str]) -> list[str]:
    """The headers, less any words with which they all begin: "cause_seal" is "seal"."""
    openings = (headers[0][: mark.end()] for mark in re.finditer(r"[\W_]+", headers[0]))
    shared = [start for start in openings if all(header.startswith(start) for header in headers)]
    opening = max(shared, key=len, default="")
    short = [header.removeprefix(opening) for header in headers]
    plain = not any(
        is_missing(name) or status.is_working_word(name) or name == "0" for name in short
    )
    return short if plain else headers
