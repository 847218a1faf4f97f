"""The words that people write in headers and cells."""

import re
import unicodedata
from collections import Counter

_UNSEEN = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]")


def vocabulary(text: str) -> frozenset[str]:
    """The phrases of a comma-separated list."""
    return frozenset(" ".join(phrase.split()) for phrase in text.split(","))


MISSING = vocabulary(
    ", na, n/a, n.a., nan, nat, null, none, <na>, -, --, \u2013, \u2014, ., *, \\n"
)
COUNT_NAMES = vocabulary("""count, counts, cnt, quantity, qty, freq, frequencies, number of units,
    n units, num units, unit count, number in state, count star, quantity f s""")

_UNIT = re.compile(
    r"(unit|serial|subject|patient|person|customer|subscriber|user|account|employee|system|machine"
    r"|engine|device|asset|vehicle|item|specimen)( ?(id|no|nr|num|number))?|id|sn|s n"
)
_STOPS = {"stop": "start", "end": "start", "tstop": "tstart", "exit": "enter", "time2": "time1"}
_COUNTED = vocabulary("""cycles, kilocycles, demands, operations, shocks, flights, landings,
    revolutions, renewals, periods, seconds, minutes, hours, days, weeks, months, quarters, years,
    miles, km, megacycles, kilohours, kilomiles""")
_SHORT = {"h": "hours", "hr": "hours", "hrs": "hours", "mins": "minutes", "yrs": "years"}
_HOW_OFTEN = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "yearly": "year",
    "annual": "year",
}
_MULTIPLES = vocabulary("k, m, x, thousand, thousands, million, millions, hundreds, log, ln, per")


def tidy(text: str) -> str:
    """`text` in one Unicode form, with single spaces and no invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", _UNSEEN.sub("", text))
    return " ".join(text.split())


def is_missing(text: str) -> bool:
    return tidy(text).casefold() in MISSING


def plain_name(header: str) -> str:
    """A column's name in lower-case words, without a remark in brackets: "Time (h)" is "time"."""
    name = re.sub(r"(?<=\S)\s*[(\[].*", "", tidy(header))
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def is_unit_name(header: str) -> bool:
    """Whether a column with this name would say which unit each row is about."""
    return bool(_UNIT.fullmatch(plain_name(header)))


def start_of(header: str) -> str | None:
    """The name of the column that would open the spell which this one ends."""
    words = plain_name(header).split()
    start = [_STOPS.get(word, word) for word in words]
    return " ".join(start) if start != words else None


def natural_order(label: str) -> tuple[str, str]:
    """An order in which "line 2" comes before "line 10"."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), label.casefold()), label


def alike_but_for_case(labels: list[str]) -> list[str]:
    cases = Counter(map(str.casefold, labels))
    return [label for label in labels if cases[label.casefold()] > 1]


def number_text(number: float) -> str:
    """Every digit of a number, and no point if it is whole."""
    return repr(number).removesuffix(".0")


def period_of_rate(header: str) -> str:
    """The period in a name such as "hours per month" or "km/day"; empty if it has none."""
    words = plain_name(re.sub(r"[(\[]", " ", header.replace("/", " per ")))
    if found := re.search(r"\b(?:per|a|each) (day|week|month|quarter|year)\b", words):
        return found[1]
    return next((_HOW_OFTEN[word] for word in words.split() if word in _HOW_OFTEN), "")


def age_unit(header: str) -> str:
    """The unit that the name of a column of ages states, in the plural; empty if it is unclear."""
    words = plain_name(re.sub(r"[(\[]", " ", header)).split()
    units = {form for w in words for form in (w, w + "s", _SHORT.get(w, w)) if form in _COUNTED}
    scaled = any(word in _MULTIPLES or re.search("[0-9]", word) for word in words)
    return units.pop() if len(units) == 1 and not scaled else ""
