"""Which units failed, from a column of statuses in any usual spelling."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.dates import is_date
from lifetick.data.cells.status import (
    CAUSE_LIKE,
    CORRECTIVE,
    FAILED,
    INTERVAL,
    LEFT,
    MOST_STATUSES,
    NO,
    REMOVED,
    RIGHT,
    UNCLEAR_NAMES,
    WORKING,
    YES,
    are_dates,
    has_kinds_of_censoring,
    is_status_word,
    status_name,
    status_word,
)
from lifetick.data.cells.words import MISSING, plain_name, tidy
from lifetick.data.codes import Code
from lifetick.data.options import STATUS_VALUES, Given, each_of, flag
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, refusal
from lifetick.message import Message, note
from lifetick.numerics.floats import FloatArray, Mask

_KEY = re.compile(
    r"(?<![\w.])(?P<value>[01]|yes|no|true|false) ?(?:[-=:\u2013]|is |if |for |means ) ?"
    r"(?P<meaning>[a-z][a-z -]*)|(?P<word>[a-z][a-z -]*?) ?= ?(?P<code>[01])\b(?! ?=)"
)
NOT_A_STATUS = (
    "is not a status. Use 1/0, yes/no or failed/suspended, "
    "or name each value that means a failure with --failed-value."
)


class StatusReading(NamedTuple):
    failed: FloatArray  # for each text: 1, 0, or NaN if it is not a status
    messages: list[Message]
    role: str | None  # the option that gives 1 the sense it had, if there was a 1 or a 0
    removed: Mask  # for each text: whether the unit left service without failing
    failed_by: Mask  # for each text: whether the unit failed at some time up to its age
    between: Mask  # for each text: whether the unit failed between two ages


def _status_from_dates(header: str, texts: Sequence[str]) -> StatusReading:
    """Read a column that has a date for each unit that failed, and for no other."""
    failed = [
        0.0 if status_word(text) in MISSING else 1.0 if is_date(text) else np.nan for text in texts
    ]
    text = f"A unit with a date in column {quoted(header)} failed, and the others did not."
    never = np.zeros(len(texts), dtype=bool)
    messages = [note(Code.STATUS, text, columns=[header])]
    return StatusReading(np.array(failed), messages, None, never, never, never)


def read_status(
    header: str, texts: Sequence[str], role: str, options: Given, key: str, customers: bool
) -> StatusReading:
    """Interpret the distinct `texts` of a column that plays the `role` "event" or "censored".

    `key` is whatever else the file says of the column, such as "1 = censored".
    """
    if role == "event" and options.keys().isdisjoint(STATUS_VALUES) and are_dates(texts):
        return _status_from_dates(header, texts)
    words = list(map(status_word, texts))
    meaning, removals, failed_by = _meanings(header, set(words), role, options, key)
    others = set(words) - removals - failed_by
    messages = [_status_note(header, others, meaning, customers)] if others else []
    if failed_by:
        messages.append(_failed_by_note(header, failed_by))
    if removals:
        messages.append(_removals_note(header, removals))
    if "failed_value" in options and "cause" not in options:
        messages += _other_modes_note(header, others, meaning, customers)
    failed = np.array([meaning.get(word, np.nan) for word in words], dtype=float)
    marks = (np.array([word in kind for word in words]) for kind in (removals, failed_by, INTERVAL))
    sense = None
    if "yes" in meaning and "failed_value" not in options:
        sense = "event" if meaning["yes"] else "censored"
    return StatusReading(failed, messages, sense, *marks)


def _meanings(
    header: str, words: set[str], role: str, options: Given, key: str
) -> tuple[dict[str, bool], set[str], set[str]]:
    """Whether each word is a failure; the words for removals; and those for left censoring."""
    failed_by = _stated_words(header, words, options, "failed_by_value")
    removals = _stated_words(header, words, options, "removed_value")
    kinds = {}
    if has_kinds_of_censoring(header, words):
        kinds = dict.fromkeys([*LEFT, *INTERVAL, "exact"], True) | dict.fromkeys(RIGHT, False)
    if "failed_value" in options:
        failures = _stated_words(header, words, options, "failed_value")
        if both := failures & removals:
            raise DataError(f"{listed(both)} cannot be a --failed-value and a --removed-value too.")
        meaning = {word: word in failures for word in words}
    else:
        unstated = words - removals - failed_by
        meaning = _usual_meaning(header, unstated, role, role in options, key) | kinds
    failed_by |= {word for word in words & LEFT & kinds.keys() if meaning[word]}
    meaning |= dict.fromkeys(failed_by, True)
    if any(map(meaning.get, words)):
        removals |= {word for word in words & REMOVED if not meaning.get(word)}
    return meaning | dict.fromkeys(removals, False), removals, failed_by


def _failed_by_note(header: str, failed_by: set[str]) -> Message:
    text = (
        f"In column {quoted(header)}, {listed(sorted(failed_by))} is a unit that failed at some "
        "time up to its age."
    )
    return note(Code.STATUS, text, columns=[header])


def _removals_note(header: str, removals: set[str]) -> Message:
    text = (
        f"In column {quoted(header)}, {listed(sorted(removals))} is a unit that was removed "
        "without failing. It counts as a suspension, and is no longer in service."
    )
    return note(Code.REMOVALS, text, columns=[header])


def _status_note(
    header: str, words: set[str], meaning: dict[str, bool], customers: bool
) -> Message:
    failed = "a customer who left" if customers else "a failure"
    working = "a customer who stayed" if customers else "still working"
    sides = []
    for is_failure, sense in ((True, failed), (False, working)):
        found = sorted(word for word in words if meaning.get(word) == is_failure)
        if found:
            sides.append(f"{'an empty cell' if found == [''] else listed(found)} is {sense}")
    text = f"The status is in column {quoted(header)}: {' and '.join(sides)}."
    return note(Code.STATUS, text, columns=[header])


def _other_modes_note(
    header: str, words: set[str], meaning: dict[str, bool], customers: bool
) -> list[Message]:
    """Note that the values not named as failures may be other ways of leaving service."""
    others = {word for word in words if not meaning.get(word)} - WORKING - RIGHT - MISSING - NO
    several = len(words) > 2 or CAUSE_LIKE.search(plain_name(header))
    if not (others and several):
        return []
    if customers:
        text = "Customers with any other status count as still active."
    else:
        text = "Units with any other mode of failure count as still working."
    code = Code.OTHER_MODES_COUNT_AS_SURVIVORS
    return [note(code, text, columns=[header], remedies=[{"cause": header}])]


def _stated_words(header: str, words: set[str], options: Given, option: str) -> set[str]:
    """The statuses that an option names, all of which must be among the column's `words`."""
    stated = {status_word(str(value)) for value in each_of(options.get(option, []))}
    if absent := stated - words:
        raise refusal(
            Code.UNSURE_STATUS,
            f"{flag(option)} {listed(sorted(absent))} is not in column {quoted(header)}. "
            f"Choose from {listed(sorted(words))}.",
            columns=[header],
            remedies=[{option: word} for word in sorted(words)[:MOST_STATUSES]],
        )
    return stated


def _usual_meaning(
    header: str, words: set[str], role: str, named: bool, key: str
) -> dict[str, bool]:
    if words - MISSING in ({"1", "2"}, {"2"}):
        raise refusal(
            Code.UNSURE_STATUS,
            f"Column {quoted(header)} holds {listed(sorted(words - MISSING))}, and either 1 or 2 "
            "could be the failure. Say which with --failed-value 1 or --failed-value 2.",
            columns=[header],
            remedies=[{"failed_value": "2"}, {"failed_value": "1"}],
        )
    meaning = dict.fromkeys(FAILED | CORRECTIVE, True) | dict.fromkeys(WORKING, False)
    if words & FAILED:
        meaning["c"] = False  # alone, it could as well be "complete"
    no = NO | {"f"} if "t" in words else NO
    if words & (YES | no):
        yes_failed = role == "event" if named else _yes_means_failed(header, role, key)
        meaning |= dict.fromkeys(YES, yes_failed) | dict.fromkeys(no, not yes_failed)
    return meaning


def _yes_means_failed(header: str, role: str, key: str) -> bool:
    """The sense of 1, from a key such as "(1 = censored)", or else from the column's name."""
    text = tidy(header).casefold()
    senses = _senses(text) or _senses(tidy(key).casefold())
    if len(senses) == 1:
        return senses.pop()
    if senses or status_name(header) in UNCLEAR_NAMES or "=" in text:
        raise refusal(
            Code.UNSURE_STATUS,
            f"In column {quoted(header)}, 1 could mean failed or still working. "
            "Name it with --event if 1 is a failure, or with --censored if 1 is still working.",
            columns=[header],
            remedies=[{"event": header}, {"censored": header}],
        )
    return role == "event"


def _senses(key: str) -> set[bool]:
    """Whether 1 is a failure, according to each entry of a key."""
    senses = set()
    for entry in _KEY.finditer(key):
        words = status_word(entry["meaning"] or entry["word"]).split()
        phrases = (" ".join(words[i : i + n]) for n in (2, 1) for i in range(len(words)))
        if meaning := next((p for p in phrases if len(p) > 1 and is_status_word(p)), None):
            failed = (meaning in FAILED) != bool({"no", "not"} & {*words} - {*meaning.split()})
            senses.add(((entry["value"] or entry["code"]) in YES) == failed)
    return senses
