"""A column of 0 and 1 for each mode of failure."""

import re
from collections.abc import Iterable

import numpy as np

from lifetick.data.cells import status
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import Column

_OF_MODES = re.compile(r"\b(cause|mode|reason|fail\w*|fault|defect|fm ?\d*)\b")


def mode_columns(columns: Iterable[Column]) -> list[Column]:
    """Those that are named as modes and hold marks, of which few rows have more than one."""
    found = [
        column
        for column in columns
        if _OF_MODES.search(column.name)
        and not status.is_status_name(column.header)
        and all(status.is_yes_or_no(text) or is_missing(text) for text in column.texts)
    ]
    if len(found) < 2:
        return []
    marks = np.sum([list(map(status.is_yes, column.cells)) for column in found], axis=0)
    return found if 5 * (marks > 1).sum() <= (marks > 0).sum() else []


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
