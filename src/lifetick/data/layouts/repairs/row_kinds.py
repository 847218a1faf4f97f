"""What each row of a log of repairs records."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from lifetick.data.cells.status import is_working_word, usual_senses
from lifetick.data.cells.words import is_missing, plain_name, vocabulary
from lifetick.data.codes import Code
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.statuses import stated_status
from lifetick.display.text import joined, listed
from lifetick.numerics.floats import Indices

_STARTS = vocabulary("start, begin, entry, start of observation, start of record")
_ENDS = vocabulary("end, stop, end of observation, end of record, end of test, c")
_REPAIRS = vocabulary("repair, repaired, replacement, replaced, action, fault, r")


class Row(IntEnum):
    """The kinds of row. At one age they follow in this order."""

    REPAIR = 0
    WATCHED = 1  # shows only that the system was watched then, as other work does
    END = 2
    START = 3


_MEANINGS = {
    Row.START: "the start of a system's record",
    Row.REPAIR: "a repair",
    Row.WATCHED: "other work that is not counted",
    Row.END: "the end of a system's record",
}


def marks_ends(texts: Iterable[str]) -> bool:
    """Whether a column has words such as Start, Repair and End."""
    words = {word for word in map(plain_name, texts) if len(word) > 1}
    return bool(words & _ENDS and words - _ENDS) or {"repair"} <= words


def row_kinds(cells: Cells) -> Indices | None:
    """The kind of each row; None if there is no status."""
    role = next((role for role in ("event", "censored") if role in cells), None)
    if role is None:
        stated_status(cells)  # which refuses an option that needs a status
        return None
    texts = cells.texts[role]
    words = set(map(plain_name, texts.distinct))
    if "failed_value" not in cells.options and words & (_STARTS | _ENDS | _REPAIRS) - {"c"}:
        kinds = texts.each([_usual_kind(text) for text in texts.distinct])
        problem = "says nothing of the row. Write Repair, Start or End."
        cells.refuse(texts.each(list(map(is_missing, texts.distinct))), role, problem)
        _doubt_unknown_words(cells, role)
    else:
        others = texts.each([_kind_if_no_repair(text, cells) for text in texts.distinct])
        known = len(cells.messages)
        kinds = np.where(np.asarray(stated_status(cells)), Row.REPAIR, others)
        del cells.messages[known:]  # they speak of failures and survivors
    _tell_of_kinds(cells, role, kinds)
    found: Indices = kinds.astype(np.intp)
    return found


def _usual_kind(text: str) -> Row:
    """Beside Start and End, a word that we do not know names a kind of repair."""
    word = plain_name(text)
    if word in _STARTS:
        return Row.START
    if word in _ENDS or is_working_word(text) or word == "0":
        return Row.END
    return Row.REPAIR if usual_senses([text], True).get(text, True) else Row.WATCHED


def _doubt_unknown_words(cells: Cells, role: str) -> None:
    """Warn of words that were counted as repairs, beside others that plainly say "repair"."""
    texts = cells.texts[role].distinct
    counted = [text for text in texts if _usual_kind(text) is Row.REPAIR]
    plain = [text for text in counted if plain_name(text) in _REPAIRS or usual_senses([text], True)]
    if plain and (unknown := sorted(set(counted) - set(plain))):
        cells.warn(
            Code.UNSURE_STATUS,
            f"In column {cells.quoted(role)}, {listed(unknown)} was counted as a repair. To settle "
            "that, name each value that is one with --failed-value.",
            role,
            remedies=[{"failed_value": plain}, {"failed_value": counted}],
        )


def _kind_if_no_repair(text: str, cells: Cells) -> Row:
    kind = Row.END if is_missing(text) else _usual_kind(text)
    if kind is not Row.REPAIR:
        return kind
    # With --failed-value, the other values may be other modes. Otherwise this is a plain "no".
    return Row.WATCHED if "failed_value" in cells.options else Row.END


def _tell_of_kinds(cells: Cells, role: str, kinds: Indices) -> None:
    texts = cells.texts[role]
    senses = []
    for kind, meaning in _MEANINGS.items():
        codes = np.unique(texts.codes[kinds == kind]).tolist()
        if codes:
            senses.append(f"{listed(sorted(texts.distinct[code] for code in codes))} is {meaning}")
    cells.note(Code.STATUS, f"In column {cells.quoted(role)}, {joined(senses)}.", role)
