"""Masked records from a file or a frame: which columns hold the causes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from lifetick.data.cells.columns import refuse
from lifetick.data.cells.status import is_working_word
from lifetick.data.cells.words import plain_name, vocabulary
from lifetick.data.codes import Code
from lifetick.data.formats.table import Table
from lifetick.data.layouts.shared import lives_of
from lifetick.data.layouts.units import UNITS, note_plus_marks
from lifetick.data.masked import MaskedRecords, add_causes, refuse_fractions
from lifetick.data.options import FileOptions, flag
from lifetick.data.records.causes import as_name
from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import Roles
from lifetick.data.roles.statuses import stated_status
from lifetick.data.sources import Source, opened
from lifetick.data.table_rows import TableRows
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, refusal
from lifetick.numerics.floats import Mask

_CAUSE_NAMES = vocabulary("""cause, causes, failure cause, cause of failure, component, components,
    failed component, part, parts, failed part, mode, failure mode, suspects, suspect, candidates,
    candidate set, masked cause, cause masked""")
_CANDIDATE = re.compile(r"(?:candidate|cand|suspect)[ _.:-]*.+", re.IGNORECASE)
_FLAGS = {"0": 0, "1": 1, "0.0": 0, "1.0": 1, "false": 0, "true": 1, "no": 0, "yes": 1, "": 0}
_ROLES = ("event", "censored", "count", "entry")
_NOT_FOR_CAUSES = (
    *("cutoff", "lower", "upper", "survivors", "continuous", "suspensions", "tested", "id"),
    *("start_date", "end_date", "as_of", "date_unit", "date_order", "cohort", "cohort_size"),
)


def read_masked(
    source: Source,
    *,
    cause: str | None = None,
    candidates: Sequence[str] | None = None,
    components: Iterable[Any] | None = None,
    **options: Unpack[FileOptions],
) -> MaskedRecords:
    """Read the lives of series systems and their causes.

    Parameters
    ----------
    source : path, open file or data frame
        As for `read`.
    cause : str, optional
        The column of causes. It is worked out if neither this nor `candidates` is given.
    candidates : list of str, optional
        A 0/1 column for each component, in place of `cause`.
    components : list, optional
        Every part, including any that never failed.
    **options
        Those of `read`, for a file with an age in each row.

    Returns
    -------
    MaskedRecords
        Its `notes` say how the file was read, and its `warnings` what was doubtful.

    Examples
    --------
    >>> import io
    >>> lt.bayes.read_masked(io.StringIO("time,cause\\n5,pump\\n7,pump|valve\\n9,\\n"))
    <MaskedRecords: 3 systems of 2 components, 2 failures, 1 masked>
    """
    declared = None if components is None else [as_name(name) for name in components]
    with opened(source, options) as roles:
        roles.layout = UNITS.name
        named = _named_columns(roles.table, cause, candidates)
        roles.columns |= named
        roles.require("time")
        for role in _ROLES:
            roles.find(role)
        _refuse_other_layouts(roles)
        columns = named or _usual_columns(roles, declared)
        roles.columns |= columns
        convert = partial(_lives, columns=list(columns), components=declared)
        layout = replace(UNITS, convert=convert)
        return MaskedRecords(*TableRows(roles, layout, columns).whole())


def _refuse_other_layouts(roles: Roles) -> None:
    roles.find("cutoff")
    given = {*roles.columns, *(key for key, value in roles.options.items() if value)}
    strays = [role for role in _NOT_FOR_CAUSES if role in given - roles.declined]
    if roles.options.get("layout", "units") != "units":
        strays.append("layout")
    if strays:
        remedy = "Give --cutoff none to pass over it" if strays[0] == "cutoff" else "Leave it out"
        raise DataError(
            f"{flag(strays[0])} has no part in masked records, which have a whole age and a cause "
            f"in each row. {remedy}."
        )


def _named_columns(
    table: Table, cause: str | None, candidates: Sequence[str] | None
) -> dict[str, int]:
    if cause is not None and candidates:
        raise DataError("--cause and --candidates disagree. Give one of them.")
    if cause is not None:
        return {"cause": table.find(cause, "cause")}
    return _candidate_columns(table.find(name, "candidates") for name in candidates or ())


def _candidate_columns(positions: Iterable[int]) -> dict[str, int]:
    return {f"candidate {i}": i for i in positions}


def _usual_columns(roles: Roles, components: list[str] | None) -> dict[str, int]:
    header = roles.table.header
    free = roles.unused()
    causes = [i for i in free if plain_name(header[i]) in _CAUSE_NAMES]
    causes = [i for i in causes if plain_name(header[i]) == "cause"] or causes
    if len(causes) == 1:
        return {"cause": causes[0]}
    flags = [i for i in free if _holds_flags(roles.every[i].sampled)]
    roles.table.survey(flags)
    flags = [i for i in flags if _holds_flags(roles.table.values(i)) and not roles.every[i].empty]
    if components and set(components) <= {header[i] for i in flags}:
        flags = [i for i in flags if header[i] in components]
    flags = [i for i in flags if _CANDIDATE.fullmatch(header[i])] or flags
    if causes or len(flags) < 2:
        raise refusal(
            Code.MISSING_COLUMN,
            f"{roles.table.name} has no one column recognised as the cause. Name one of "
            f"{listed(header)} with --cause, or a 0/1 column for each part with --candidates.",
        )
    return _candidate_columns(flags)


def _holds_flags(texts: Iterable[str]) -> bool:
    return all(text.strip().casefold() in _FLAGS for text in texts)


def _lives(cells: Cells, columns: list[str], components: list[str] | None) -> Lives:
    """Read an age in each row, with a cause if the unit failed. Any status must agree with that."""
    time, plus = cells.marked_numbers("time")
    cells.note(Code.COLUMN_ROLE, f"The ages are in column {cells.quoted('time')}.", "time")
    if columns == ["cause"]:
        cells.note(Code.COLUMN_ROLE, f"The causes are in column {cells.quoted('cause')}.", "cause")
    cause = _causes(cells, components) if columns == ["cause"] else _suspects(cells, columns)
    status = np.ones(time.size, bool) if cells.options.get("all_failed") else stated_status(cells)
    if plus.any():
        note_plus_marks(cells)
    lives = add_causes(lives_of(cells, time=time), cause, components)
    failed: Mask = lives.columns["event"] == 1
    problem = "marks a unit still working, but the row has a cause. Correct one of the two."
    cells.refuse(failed & plus, "time", problem)
    if status is not None:
        refuse(failed & ~status, "event", status.astype(float), problem)
        problem = "marks a failure with no cause. Name the suspects; ? stands for all of them."
        refuse(status & ~failed, "event", status.astype(float), problem)
    if "step" not in cells.options:
        refuse_fractions(lives)
    return lives


def _causes(cells: Cells, components: list[str] | None) -> Any:
    """The causes, with none where the cell is any of the words for a unit still working."""
    causes = cells.text("cause")
    for word in sorted(set(causes) - set(components or ())):
        if len(word) > 1 and is_working_word(word):
            text = f"The cause {quoted(word)} is read as a unit still working."
            cells.note(Code.CAUSE_SPELLING, text, "cause")
            causes[causes == word] = ""
    return causes


def _suspects(cells: Cells, columns: list[str]) -> dict[str, Any]:
    headers = [cells.header(column) for column in columns]
    if len(set(headers)) < len(headers):
        raise DataError(f"The columns {listed(headers)} repeat a name. Give each part its own.")
    cells.note(Code.COLUMN_ROLE, f"The columns {listed(headers)} mark the suspects.", *columns)
    suspects = {}
    for name, column in zip(headers, columns, strict=True):
        flags = np.array([_FLAGS.get(text.casefold(), -1) for text in cells.text(column)])
        cells.refuse(flags < 0, column, "is not 0 or 1. Mark a suspect with 1.")
        suspects[name] = flags
    return suspects
