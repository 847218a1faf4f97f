"""Which units failed, from a column of statuses in any usual spelling."""

import re
from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import islice
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.dates import is_date
from lifetick.data.cells.words import MISSING, plain_name, tidy, vocabulary
from lifetick.data.codes import Code
from lifetick.data.options import STATUS_VALUES, Given, each_of, flag
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, refusal
from lifetick.message import Message, Remedy, note, warning
from lifetick.numerics.floats import FloatArray, Mask

_FAILED = vocabulary("""f, fail, fails, failed, failure, dead, died, death, deceased, broken,
    event, churn, churned, cancelled, canceled, returned, defective, relapse, uncensored,
    inactive""")
_WORKING = vocabulary("""s, susp, suspended, suspension, censored, right censored, running,
    still running, working, still working, operating, in service, alive, active, ok, survived,
    surviving, survivor, runout, run out, retained, unfailed, not failed, no failure""")
# Beside a word for a failure, each of these is a unit that left service without failing.
_REMOVED = vocabulary("""preventive, preventative, preventive maintenance, preventive replacement,
    pm, planned, planned replacement, scheduled, removed, retired, withdrawn, decommissioned""")
# In a column that is already known to be the status, each of these is a failure.
_CORRECTIVE = vocabulary("""corrective, corrective maintenance, cm, breakdown, unplanned,
    unscheduled, emergency""")
# The kinds of censoring. A unit had failed by its age, within its interval or at its exact age.
_LEFT = vocabulary("left, left censored, left censoring, leftcensored")
_INTERVAL = vocabulary("interval, interval censored, interval censoring, intervalcensored")
_RIGHT = vocabulary("right, right censoring, rightcensored")
_YES = vocabulary("1, 01, true, t, yes, y")
_NO = vocabulary("0, 00, false, no, n")
# Words that suggest a status without settling it: "left" is also a side, and "flag" anything.
_HINTS_OF_FAILURE = vocabulary(
    "left, lost, attrited, terminated, lapsed, expired, bad, cracked, worn"
)
_HINTS_OF_SURVIVAL = vocabulary(
    "stayed, living, existing, current, ongoing, intact, pass, passed, good"
)
_HINTS = _HINTS_OF_FAILURE | _HINTS_OF_SURVIVAL | {"replaced", "removed", "exact"}
_STATUS_LIKE = re.compile(
    r"\b(\w*stat(us)?|outcome|result|condition|disposition|attrit\w*|churn\w*|cens\w*|fail\w*|"
    r"defect\w*|event|dead|death|died|surviv\w*|susp\w*|alive|active|exited|pass)\b"
)
_CAUSE_LIKE = re.compile(r"\b(mode|cause|reason|fail\w*|cens\w*)\b")
_KEY = re.compile(
    r"(?<![\w.])(?P<value>[01]|yes|no|true|false) ?(?:[-=:\u2013]|is |if |for |means ) ?"
    r"(?P<meaning>[a-z][a-z -]*)|(?P<word>[a-z][a-z -]*?) ?= ?(?P<code>[01])\b(?! ?=)"
)
_MOST_STATUSES = 6
_FILLER = r"^(is|has|was|unit|n|num|number of|number) | (flag|indicator|ind|code)$"

EVENT_NAMES = vocabulary("""event, events, failed, failure, failures, fail, status, state,
    observed, event observed, dead, died, death, deaths, churn, churned, broken, lost, f s,
    f or s, state f or s, failure status, event status""")
CENSORED_NAMES = vocabulary("""censored, right censored, suspended, suspension, suspensions,
    running, still running, working, survived, runout, withdrawn""")
# Packages disagree on whether 1 is a failure under these names.
UNCLEAR_NAMES = vocabulary("""cens, censor, censoring, censoring status, censor status, cnsr,
    outcome, result""")


class StatusReading(NamedTuple):
    failed: FloatArray  # for each text: 1, 0, or NaN if it is not a status
    messages: list[Message]
    role: str | None  # the option that gives 1 the sense it had, if there was a 1 or a 0
    removed: Mask  # for each text: whether the unit left service without failing
    failed_by: Mask  # for each text: whether the unit failed at some time up to its age
    between: Mask  # for each text: whether the unit failed between two ages


class NoStatus(Enum):
    """What the units are taken to be, where the source gives them no status."""

    FAILED = "failed"  # in data to fit
    WORKING = "working"  # in units to score

    @property
    def remedy(self) -> Remedy:
        """The option that confirms that there is no status."""
        return {"all_failed": True} if self is NoStatus.FAILED else {"event": "none"}

    @property
    def advice(self) -> str:
        """The `remedy`, for the end of a sentence."""
        if self is NoStatus.FAILED:
            return "give --all-failed"
        return "give --event none if all are working"


NOT_A_STATUS = (
    "is not a status. Use 1/0, yes/no or failed/suspended, "
    "or name each value that means a failure with --failed-value."
)


def status_name(header: str) -> str:
    """A header without the words that only say it is a flag: "is_failed" is "failed"."""
    return re.sub(_FILLER, "", plain_name(header))


def is_status_name(header: str) -> bool:
    """Whether a name is one of the usual ones for a status."""
    return status_name(header) in EVENT_NAMES | CENSORED_NAMES | UNCLEAR_NAMES


def is_status_word(text: str) -> bool:
    return _word(text) in _FAILED | _WORKING


def status_word(text: str) -> str:
    """A status in one spelling, so that "Failed." is "failed" and 1.0 is 1."""
    return _word(text)


def is_working_word(text: str) -> bool:
    return _word(text) in _WORKING


def is_yes(text: str) -> bool:
    return _word(text) in _YES


def is_yes_or_no(text: str) -> bool:
    return _word(text) in _YES | _NO


def has_unclear_name(header: str) -> bool:
    """Whether the name of a status leaves the sense of 1 open."""
    return status_name(header) in UNCLEAR_NAMES


def hints_at_failure(text: str) -> bool:
    return not (_HINTS_OF_FAILURE | _FAILED).isdisjoint(_parts(text) - {"f"})


def hints_at_survival(text: str) -> bool:
    return not (
        _HINTS_OF_SURVIVAL | _WORKING | _REMOVED | {"no", "not", "start", "end"}
    ).isdisjoint(_parts(text))


def _parts(text: str) -> set[str]:
    return set(re.findall("[a-z]{2,}", _word(text)))


def usual_senses(texts: Iterable[str], yes_failed: bool) -> dict[str, bool]:
    """For each text that is a usual status, whether it is a failure."""
    meaning = dict.fromkeys(_FAILED | _CORRECTIVE, True) | dict.fromkeys(_WORKING | _REMOVED, False)
    meaning |= dict.fromkeys(_YES, yes_failed) | dict.fromkeys(_NO, not yes_failed)
    return {text: meaning[_word(text)] for text in texts if _word(text) in meaning}


def has_stated_values(texts: Iterable[str], options: Given) -> bool:
    """Whether these texts include every status that the options name."""
    stated = [value for option in STATUS_VALUES for value in each_of(options.get(option, []))]
    return {_word(str(value)) for value in stated} <= set(map(_word, texts))


def has_known_status(texts: Sequence[str], options: Given) -> bool:
    """Whether any of these texts is a usual status, or one that the options name."""
    return bool(usual_senses(texts, True)) or has_kinds_of_work(texts, options)


def has_kinds_of_work(texts: Sequence[str], options: Given) -> bool:
    """Whether these texts have a word such as "corrective", or those that the options name."""
    if options.keys() & set(STATUS_VALUES):
        return has_stated_values(texts, options)
    words = {word for word in map(_word, texts) if len(word) > 1}
    return bool(words & (_CORRECTIVE | _REMOVED | {"failure", "failed", "fail"}))


def names_kinds_of_censoring(header: str, texts: Iterable[str]) -> bool:
    """Whether a column of any name says Left, Right or Interval, and not a part's side."""
    words = set(map(_word, texts))
    if not words <= _LEFT | _INTERVAL | _RIGHT | _FAILED | _WORKING | {"exact"}:
        return False
    sides_alone = words <= {"left", "right"}
    named = "cens" in header.casefold() and "trun" not in header.casefold()
    return _has_kinds_of_censoring(header, words) and (named or not sides_alone)


def _has_kinds_of_censoring(header: str, words: set[str]) -> bool:
    """Whether the statuses are kinds of censoring. Beside "Active", "Left" is one who has gone."""
    if words & (_INTERVAL | _RIGHT | {"exact"} | _LEFT - {"left"}):
        return True
    return "left" in words and (
        "cens" in header.casefold() or bool(words & {"fail", "failed", "failure"})
    )


def looks_like_status(header: str, texts: Iterable[str]) -> bool:
    """Whether a column probably tells failures from survivors."""
    every = set(map(_word, texts))
    words = every - MISSING
    if is_status_name(header):
        return bool(words)
    if has_modes_and_blanks(header, every):
        return True
    known = _FAILED | _WORKING | _YES | _NO | {"c", "x"}
    telling = any(len(word) > 1 for word in words & (_FAILED | _WORKING))
    return telling or (bool(words) and (words <= known or words <= {"0", "1", "2"}))


def has_modes_and_blanks(header: str, texts: Iterable[str]) -> bool:
    """Whether a column looks like modes of failure, left blank for the survivors."""
    blanks = {_word(text) in MISSING for text in texts}
    return bool(_CAUSE_LIKE.search(status_name(header))) and len(blanks) > 1


def mentions_status(header: str) -> bool:
    """Whether a name speaks of a status, as "vital_status" does and "failure mode" does not."""
    name = plain_name(header)
    other = re.search(r"\b(mode|cause|marital|to failure)\b", name)
    return bool(_STATUS_LIKE.search(name)) and not other


def hints_at_status(header: str, texts: Iterable[str]) -> bool:
    """Whether a column of a few values has a status's name, or its words: "1:DECEASED"."""
    words = set(map(_word, texts))
    return 1 < len(words) <= _MOST_STATUSES and speaks_of_status(header, words)


def speaks_of_status(header: str, texts: Iterable[str]) -> bool:
    """Whether a column has a status's name or its words, however many values it has."""
    parts = {part for text in texts for part in _parts(text)}
    return mentions_status(header) or bool(parts & (_FAILED | _WORKING)) or len(parts & _HINTS) > 1


def all_statuses(texts: Iterable[str]) -> bool:
    return set(map(_word, texts)) - MISSING <= _FAILED | _WORKING | _YES | _NO | {"c"}


def unused_status(headers: Sequence[str], no_status: NoStatus) -> DataError:
    """The refusal of a source in which one of these unused columns is probably the status."""
    subject, it = ("Column", "it") if len(headers) == 1 else ("Each of the columns", "one")
    return refusal(
        Code.MAY_BE_STATUS,
        f"{subject} {listed(headers)} looks like a status, so the units are not all taken as "
        f"{no_status.value}. Name {it} with --event (1 is a failure) or --censored (1 is still "
        f"working), or {no_status.advice}.",
        columns=headers,
        remedies=[{"event": headers[0]}, {"censored": headers[0]}, no_status.remedy],
    )


def doubted_status(header: str, texts: Iterable[str], no_status: NoStatus) -> Message:
    """The warning that an unused column, which holds these `texts`, may be the status."""
    values = sorted({tidy(text) for text in texts})[:_MOST_STATUSES]
    if _are_dates(values):
        return warning(
            Code.MAY_BE_FAILURE_DATES,
            f"Only some units have a date in column {quoted(header)}, which was not used. If those "
            f"are the ones that failed, name it with --event; if not, {no_status.advice}.",
            columns=[header],
            remedies=[{"event": header}, no_status.remedy],
        )
    remedies = [{"event": header, "failed_value": value} for value in values if value]
    return warning(
        Code.MAY_BE_STATUS,
        f"Column {quoted(header)} may tell failures from survivors, but was not used. "
        f"Name it with --event and --failed-value, or {no_status.advice}.",
        columns=[header],
        remedies=[*remedies, no_status.remedy],
    )


def _are_dates(texts: Iterable[str]) -> bool:
    """Whether the first few texts that are filled are all dates."""
    filled = list(islice((text for text in texts if _word(text) not in MISSING), _MOST_STATUSES))
    return bool(filled) and all(map(is_date, filled))


def _status_from_dates(header: str, texts: Sequence[str]) -> StatusReading:
    """Read a column that has a date for each unit that failed, and for no other."""
    failed = [0.0 if _word(text) in MISSING else 1.0 if is_date(text) else np.nan for text in texts]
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
    if role == "event" and options.keys().isdisjoint(STATUS_VALUES) and _are_dates(texts):
        return _status_from_dates(header, texts)
    words = list(map(_word, texts))
    failed_by = _stated_words(header, set(words), options, "failed_by_value")
    kinds = {}
    if _has_kinds_of_censoring(header, set(words)):
        kinds = dict.fromkeys([*_LEFT, *_INTERVAL, "exact"], True) | dict.fromkeys(_RIGHT, False)
    removals = _stated_words(header, set(words), options, "removed_value")
    if "failed_value" in options:
        failures = _stated_words(header, set(words), options, "failed_value")
        if both := failures & removals:
            raise DataError(
                f"--failed-value and --removed-value both have {listed(both)}. Drop one."
            )
        meaning = {word: word in failures for word in words}
    else:
        unstated = set(words) - removals - failed_by
        meaning = _usual_meaning(header, unstated, role, role in options, key) | kinds
    failed_by |= {word for word in words if word in _LEFT & kinds.keys() and meaning[word]}
    meaning |= dict.fromkeys(failed_by, True)
    if any(meaning.get(word) for word in words):
        removals |= {word for word in words if word in _REMOVED and not meaning.get(word)}
    meaning |= dict.fromkeys(removals, False)
    others = set(words) - removals - failed_by
    messages = [_status_note(header, others, meaning, customers)] if others else []
    if failed_by:
        text = (
            f"In column {quoted(header)}, {listed(sorted(failed_by))} is a unit that failed at "
            "some time up to its age."
        )
        messages.append(note(Code.STATUS, text, columns=[header]))
    if removals:
        messages.append(_removals_note(header, removals))
    if "failed_value" in options and "cause" not in options:
        messages += _other_modes_note(header, others, meaning, customers)
    failed = np.array([meaning.get(word, np.nan) for word in words], dtype=float)
    marks = (
        np.array([word in kind for word in words]) for kind in (removals, failed_by, _INTERVAL)
    )
    sense = None
    if "yes" in meaning and "failed_value" not in options:
        sense = "event" if meaning["yes"] else "censored"
    return StatusReading(failed, messages, sense, *marks)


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
            sides.append(f"{listed(found)} is {sense}")
    text = f"The status is in column {quoted(header)}: {' and '.join(sides)}."
    return note(Code.STATUS, text, columns=[header])


def _other_modes_note(
    header: str, words: set[str], meaning: dict[str, bool], customers: bool
) -> list[Message]:
    """Note that the values not named as failures may be other ways of leaving service."""
    others = {word for word in words if not meaning.get(word)} - _WORKING - _RIGHT - MISSING - _NO
    several = len(words) > 2 or _CAUSE_LIKE.search(plain_name(header))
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
    stated = {_word(str(value)) for value in each_of(options.get(option, []))}
    if absent := stated - words:
        raise refusal(
            Code.UNSURE_STATUS,
            f"{flag(option)} {listed(sorted(absent))} is not in column {quoted(header)}. "
            f"Choose from {listed(sorted(words))}.",
            columns=[header],
            remedies=[{option: word} for word in sorted(words)[:_MOST_STATUSES]],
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
    meaning = dict.fromkeys(_FAILED | _CORRECTIVE, True) | dict.fromkeys(_WORKING, False)
    if words & _FAILED:
        meaning["c"] = False  # alone, it could as well be "complete"
    no = _NO | {"f"} if "t" in words else _NO
    if words & (_YES | no):
        yes_failed = role == "event" if named else _yes_means_failed(header, role, key)
        meaning |= dict.fromkeys(_YES, yes_failed) | dict.fromkeys(no, not yes_failed)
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
        words = _word(entry["meaning"] or entry["word"]).split()
        phrases = (" ".join(words[i : i + n]) for n in (2, 1) for i in range(len(words)))
        if meaning := next((p for p in phrases if len(p) > 1 and is_status_word(p)), None):
            failed = (meaning in _FAILED) != bool({"no", "not"} & {*words} - {*meaning.split()})
            senses.add(((entry["value"] or entry["code"]) in _YES) == failed)
    return senses


def _word(text: str) -> str:
    word = tidy(text).casefold()
    if word in MISSING:
        return word
    if re.fullmatch(r"[-+]?[0-9]+([.,]0*)?(e[-+]?0+)?", word):
        return re.split("[.,e]", word.lstrip("+"))[0]
    return re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", word).removesuffix(".")
