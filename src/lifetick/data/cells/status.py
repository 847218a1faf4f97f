"""The words and names of statuses, and whether a column looks like one."""

import re
from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import islice

from lifetick.data.cells.dates import is_date
from lifetick.data.cells.words import MISSING, plain_name, tidy, vocabulary
from lifetick.data.codes import Code
from lifetick.data.options import STATUS_VALUES, Given, each_of
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, refusal
from lifetick.message import Message, Remedy, warning

FAILED = vocabulary("""f, fail, fails, failed, failure, dead, died, death, deceased, broken,
    event, churn, churned, cancelled, canceled, returned, defective, relapse, uncensored,
    inactive""")
WORKING = vocabulary("""s, susp, suspended, suspension, censored, right censored, running,
    still running, working, still working, operating, in service, alive, active, ok, survived,
    surviving, survivor, runout, run out, retained, unfailed, not failed, no failure""")
# Beside a word for a failure, each of these is a unit that left service without failing.
REMOVED = vocabulary("""preventive, preventative, preventive maintenance, preventive replacement,
    pm, planned, planned replacement, scheduled, removed, retired, withdrawn, decommissioned""")
# In a column that is already known to be the status, each of these is a failure.
CORRECTIVE = vocabulary("""corrective, corrective maintenance, cm, breakdown, unplanned,
    unscheduled, emergency""")
# The kinds of censoring. A unit had failed by its age, within its interval or at its exact age.
LEFT = vocabulary("left, left censored, left censoring, leftcensored")
INTERVAL = vocabulary("interval, interval censored, interval censoring, intervalcensored")
RIGHT = vocabulary("right, right censoring, rightcensored")
YES = vocabulary("1, 01, true, t, yes, y")
NO = vocabulary("0, 00, false, no, n")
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
CAUSE_LIKE = re.compile(r"\b(mode|cause|reason|fail\w*|cens\w*)\b")
MOST_STATUSES = 6
_FILLER = r"^(is|has|was|unit|n|num|number of|number) | (flag|indicator|ind|code)$"

EVENT_NAMES = vocabulary("""event, events, failed, failure, failures, fail, status, state,
    observed, event observed, dead, died, death, deaths, churn, churned, broken, lost, f s,
    f or s, state f or s, failure status, event status""")
CENSORED_NAMES = vocabulary("""censored, right censored, suspended, suspension, suspensions,
    running, still running, working, survived, runout, withdrawn""")
# Packages disagree on whether 1 is a failure under these names.
UNCLEAR_NAMES = vocabulary("""cens, censor, censoring, censoring status, censor status, cnsr,
    outcome, result""")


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


def status_name(header: str) -> str:
    """A header without the words that only say it is a flag: "is_failed" is "failed"."""
    return re.sub(_FILLER, "", plain_name(header))


def is_status_name(header: str) -> bool:
    """Whether a name is one of the usual ones for a status."""
    return status_name(header) in EVENT_NAMES | CENSORED_NAMES | UNCLEAR_NAMES


def status_word(text: str) -> str:
    """A status in one spelling, so that "Failed." is "failed" and 1.0 is 1."""
    word = tidy(text).casefold()
    if word in MISSING:
        return word
    if re.fullmatch(r"[-+]?[0-9]+([.,]0*)?(e[-+]?0+)?", word):
        return re.split("[.,e]", word.lstrip("+"))[0]
    return re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", word).removesuffix(".")


def is_status_word(text: str) -> bool:
    return status_word(text) in FAILED | WORKING


def is_working_word(text: str) -> bool:
    return status_word(text) in WORKING


def is_yes(text: str) -> bool:
    return status_word(text) in YES


def is_yes_or_no(text: str) -> bool:
    return status_word(text) in YES | NO


def has_unclear_name(header: str) -> bool:
    """Whether the name of a status leaves the sense of 1 open."""
    return status_name(header) in UNCLEAR_NAMES


def hints_at_failure(text: str) -> bool:
    return not (_HINTS_OF_FAILURE | FAILED).isdisjoint(_parts(text))


def hints_at_survival(text: str) -> bool:
    hints = _HINTS_OF_SURVIVAL | WORKING | REMOVED | {"no", "not", "start", "end"}
    return not hints.isdisjoint(_parts(text))


def _parts(text: str) -> set[str]:
    return set(re.findall("[a-z]{2,}", status_word(text)))


def usual_senses(texts: Iterable[str], yes_failed: bool) -> dict[str, bool]:
    """For each text that is a usual status, whether it is a failure."""
    meaning = dict.fromkeys(FAILED | CORRECTIVE, True) | dict.fromkeys(WORKING | REMOVED, False)
    meaning |= dict.fromkeys(YES, yes_failed) | dict.fromkeys(NO, not yes_failed)
    return {text: meaning[status_word(text)] for text in texts if status_word(text) in meaning}


def has_stated_values(texts: Iterable[str], options: Given) -> bool:
    """Whether these texts include every status that the options name."""
    stated = [value for option in STATUS_VALUES for value in each_of(options.get(option, []))]
    return {status_word(str(value)) for value in stated} <= set(map(status_word, texts))


def has_known_status(texts: Sequence[str], options: Given) -> bool:
    """Whether any of these texts is a usual status, or one that the options name."""
    return bool(usual_senses(texts, True)) or has_kinds_of_work(texts, options)


def has_kinds_of_work(texts: Sequence[str], options: Given) -> bool:
    """Whether these texts have a word such as "corrective", or those that the options name."""
    if options.keys() & set(STATUS_VALUES):
        return has_stated_values(texts, options)
    words = {word for word in map(status_word, texts) if len(word) > 1}
    return bool(words & (CORRECTIVE | REMOVED | {"failure", "failed", "fail"}))


def names_kinds_of_censoring(header: str, texts: Iterable[str]) -> bool:
    """Whether a column of any name says Left, Right or Interval, and not a part's side."""
    words = set(map(status_word, texts))
    if not words <= LEFT | INTERVAL | RIGHT | FAILED | WORKING | {"exact"}:
        return False
    sides_alone = words <= {"left", "right"}
    named = "cens" in header.casefold() and "trun" not in header.casefold()
    return has_kinds_of_censoring(header, words) and (named or not sides_alone)


def has_kinds_of_censoring(header: str, words: set[str]) -> bool:
    """Whether the statuses are kinds of censoring. Beside "Active", "Left" is one who has gone."""
    if words & (INTERVAL | RIGHT | {"exact"} | LEFT - {"left"}):
        return True
    return "left" in words and (
        "cens" in header.casefold() or bool(words & {"fail", "failed", "failure"})
    )


def looks_like_status(header: str, texts: Iterable[str]) -> bool:
    """Whether a column probably tells failures from survivors."""
    every = set(map(status_word, texts))
    words = every - MISSING
    if is_status_name(header):
        return bool(words)
    if has_modes_and_blanks(header, every):
        return True
    known = FAILED | WORKING | YES | NO | {"c", "x"}
    telling = any(len(word) > 1 for word in words & (FAILED | WORKING))
    return telling or (bool(words) and (words <= known or words <= {"0", "1", "2"}))


def has_modes_and_blanks(header: str, texts: Iterable[str]) -> bool:
    """Whether a column looks like modes of failure, left blank for the survivors."""
    blanks = {status_word(text) in MISSING for text in texts}
    return bool(CAUSE_LIKE.search(status_name(header))) and len(blanks) > 1


def mentions_status(header: str) -> bool:
    """Whether a name speaks of a status, as "vital_status" does and "failure mode" does not."""
    name = plain_name(header)
    other = re.search(r"\b(mode|cause|marital|to failure)\b", name)
    return bool(_STATUS_LIKE.search(name)) and not other


def hints_at_status(header: str, texts: Iterable[str]) -> bool:
    """Whether a column of a few values has a status's name, or its words: "1:DECEASED"."""
    words = set(map(status_word, texts))
    return 1 < len(words) <= MOST_STATUSES and speaks_of_status(header, words)


def speaks_of_status(header: str, texts: Iterable[str]) -> bool:
    """Whether a column has a status's name or its words, however many values it has."""
    parts = {part for text in texts for part in _parts(text)}
    return mentions_status(header) or bool(parts & (FAILED | WORKING)) or len(parts & _HINTS) > 1


def all_statuses(texts: Iterable[str]) -> bool:
    return set(map(status_word, texts)) - MISSING <= FAILED | WORKING | YES | NO | {"c"}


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
    values = sorted({tidy(text) for text in texts})[:MOST_STATUSES]
    if are_dates(values):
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


def are_dates(texts: Iterable[str]) -> bool:
    """Whether the first few texts that are filled are all dates."""
    filled = list(
        islice((text for text in texts if status_word(text) not in MISSING), MOST_STATUSES)
    )
    return bool(filled) and all(map(is_date, filled))
