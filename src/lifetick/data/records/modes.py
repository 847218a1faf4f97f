"""Failures that each have one recorded mode: the first to strike."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import RowError, as_column
from lifetick.data.cells.status import is_working_word
from lifetick.data.cells.words import alike_but_for_case, is_missing, natural_order
from lifetick.data.codes import Code
from lifetick.data.records.causes import UNKNOWN_CAUSE, Causes, as_name
from lifetick.data.records.table import Records, joined
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.message import Message, warning
from lifetick.numerics.floats import Indices, Mask

Modes: TypeAlias = NDArray[Any]  # a text for each row

NO_MODE, UNKNOWN_MODE, FIRST_MODE = range(3)  # the rows of `Causes`
_MOST_MODES = 30


def _mode(text: str) -> str:
    if is_missing(text) or is_working_word(text) or text == "0":
        return ""
    return "?" if text.casefold() in UNKNOWN_CAUSE else text


def as_modes(cause: Any, rows: int) -> Modes:
    """Each row's mode as text: "" for none, and "?" for one that is not known."""
    cells = as_column(np.asarray(cause, dtype=object), "cause", rows).tolist()
    modes = {cell: _mode(as_name(cell)) for cell in set(cells)}
    return np.array([modes.get(cell, "") for cell in cells], dtype=object)


def coded_modes(modes: Modes, failed: Mask, removals: bool = False) -> tuple[Indices, Causes]:
    """A failure with no mode has an unknown one.

    With `removals`, a survivor that has a mode left service by it. Otherwise it is an error.
    """
    if not removals and (rows := np.flatnonzero((modes != "") & ~failed)).size:
        problem = "is a mode of failure, but the unit is still working. Correct one of the two."
        raise RowError(rows, "cause", quoted(modes[rows[0]]), problem)
    names = sorted(set(modes) - {"", "?"}, key=natural_order)
    if len(names) > _MOST_MODES:
        raise DataError(
            f"There are {len(names):,} modes, {listed(names)}. The limit is {_MOST_MODES}: check "
            "the column of causes, or group the modes."
        )
    codes = {text: code for code, text in enumerate(["", "?", *names])}
    cause = np.array([codes[mode] for mode in modes], dtype=np.intp)
    members = np.eye(len(codes), len(names), -FIRST_MODE, dtype=bool)
    members[UNKNOWN_MODE] = True
    causes = Causes(tuple(names), members, np.arange(len(members)) == UNKNOWN_MODE, ties=False)
    return np.where(failed & (cause == NO_MODE), UNKNOWN_MODE, cause), causes


def doubt_alike_modes(causes: Causes | None) -> list[Message]:
    """Warn of modes that are probably one, spelled in two ways."""
    if not (alike := alike_but_for_case(list(causes.components) if causes else [])):
        return []
    text = (
        f"The modes {listed(alike)} differ only in case, and were kept apart. If they are one "
        "mode, spell them alike."
    )
    return [warning(Code.CAUSE_SPELLING, text)]


def with_modes(records: Records, modes: Modes, removals: bool = False) -> Records:
    cause, causes = coded_modes(modes, records.failed, removals)
    return records.replace(cause=cause, causes=causes)


def modes_in(records: Records) -> Modes:
    """The inverse of `with_modes`. Records with no causes have no modes."""
    if records.causes is None:
        return np.full(records.size, "", dtype=object)
    return np.array(["", "?", *records.causes.components], dtype=object)[records.cause_codes]


def without_modes(records: Records) -> Records:
    return records.replace(cause=None, causes=None)


def pooled_modes(tables: Sequence[Records]) -> Records:
    modes = np.concatenate(list(map(modes_in, tables)))
    return with_modes(joined(list(map(without_modes, tables))), modes, removals=True).merged()


def as_one_mode(records: Records, place: int) -> Records:
    """The records as the mode at `place` sees them, with the other modes' failures as censored.

    Half of another's failures censor it at each end of their span. Failures of unknown mode are
    shared out as the known ones are.
    """
    own = records.cause_codes == FIRST_MODE + place
    known = records.cause_codes >= FIRST_MODE
    share = records.units @ (own & records.failed) / (records.units @ (known & records.failed))
    failures = records.units * records.failed * np.where(known, own, share)
    plain = without_modes(records)
    half = (records.units - failures) / 2
    early = plain.replace(upper=plain.cutoff, units=half)
    every = joined([plain.replace(units=failures), early, early.replace(lower=plain.last_seen)])
    return every.select(every.units > 0).merged()
