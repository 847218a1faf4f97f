"""What a column's name says about its role, and how strongly."""

import re
from functools import lru_cache

from lifetick.data.cells.dates import DATED, MONTHS, is_date
from lifetick.data.cells.status import CENSORED_NAMES, EVENT_NAMES, UNCLEAR_NAMES, status_name
from lifetick.data.cells.words import COUNT_NAMES, plain_name, vocabulary

# A usual name means its role. A likely one holds a word for it. A weak one as often means
# something else, as an age may be a patient's and a frequency a machine's.
USUAL, LIKELY, WEAK = 3, 2, 1

_TIMES = vocabulary("""time, times, cycles, duration, life, lifetime, lifetimes, tenure, demands,
    hours, minutes, days, weeks, months, years, ttf, time to failure, cycles to failure,
    failure time, survival time, mileage""")
_TIME_WORDS = _TIMES | vocabulary("""cycle, periods, hrs, km, miles, distance, shocks, operations,
    starts, odometer, followup, lifespan""")
_SCALED_TIME = re.compile(r"(kilo|mega|k)(cycles|hours|miles)|kilomet(er|re)s")
_CALENDAR_WORDS = vocabulary("age, period, hour, day, week, month, year")
_NOT_A_LIFE = re.compile(
    r"\b(age|per|(down|repair|lead|cycle|wait\w*|over|part|full|date) ?time)\b"
)
_PEOPLE = re.compile(r"\b(customer|user|subscri(ber|ption)|account|member|client|employee)(id)?\b")
_MONEY = re.compile(r"\b(amount|price|costs?|fees?|revenue|charges?|paid|payments?|salary|mrr)\b")
_PERIOD = re.compile(
    r"(?:(?:month|week|year|period|age|day|mis|m|w|d|returned|returns) ?)?[0-9]+"
    r"|(?:month|week|year|day|m|w|d) ?[0-9]+ (?:pct|percent|retention|retained)"
    r"|q[1-4] ?[0-9]*|[0-9]+ ?q[1-4]"
)

NAMES = {
    "time": _TIMES,
    "event": EVENT_NAMES | UNCLEAR_NAMES,
    "censored": CENSORED_NAMES,
    "count": COUNT_NAMES,
    "entry": vocabulary("entry, entry age, entry time, age at entry, left truncation"),
    "cutoff": vocabulary("cutoff, cut off, right truncation"),
    "lower": vocabulary("""lower, left, lower bound, interval start, last inspected,
        last inspection, last ok, time lower, lower time, from"""),
    "upper": vocabulary("""upper, right, upper bound, interval end, found failed, time upper,
        upper time, to"""),
    "survivors": vocabulary("""survivors, surviving, remaining, retained, active, alive,
        customers, subscribers, active customers, customers remaining, still active,
        retention, retention rate, survival rate"""),
    "at_risk": vocabulary("at risk, n at risk, n risk, number at risk"),
    "tested": vocabulary("""tested, units tested, number tested, n tested, inspected,
        number inspected, trials, sample size"""),
    "passed": vocabulary("passed, passes, pass, number passed, n passed, n pass, units passed"),
    "cohort_size": vocabulary("size, cohort size, users, new users, new customers, signups"),
    "shipped": vocabulary("""shipped, shipments, shipment, ship qty, sold, sales, units shipped,
        units sold, quantity shipped, qty shipped, shipped units, quantity in service"""),
    "start_date": vocabulary("""start, started, begin, install, installed, installation,
        in service, commissioned, purchase, purchased, sale, sold, ship, shipped, signup, sign up,
        joined, subscribed, opened, entry, from"""),
    "end_date": vocabulary("""end, ended, stop, fail, failed, failure, removal, removed, return,
        returned, churn, churned, cancelled, canceled, cancellation, closed, exit, death,
        last seen, to"""),
    "as_of": vocabulary("as of, asof, snapshot"),
}
_WEAK_NAMES = {
    "count": vocabulary("frequency, n, number, units"),
    "survivors": vocabulary("survival, percent retained, share retained, retention pct"),
}
# Words for what sorts units in other ways than by status. They only ever spare a warning.
_FACTORS = vocabulary("""group, arm, treatment, sex, gender, site, plant, line, location, region,
    country, city, lot, batch, supplier, vendor, brand, make, manufacturer, model, design, version,
    material, product, plan, contract, segment, shift, operator, rig, machine, use, usage, side,
    op, procedure, stress, load, temp, temperature, voltage, dose, grade, stage, age, pair, mode,
    cause""")
_DATE_WORDS = {
    "start_date": NAMES["start_date"] | vocabulary("join, hire, hired, activated, enrolled"),
    "end_date": NAMES["end_date"] | vocabulary("cancel, termination, terminated, left, replaced"),
}


def fit(header: str, role: str) -> int:
    """How well a header suits a role: USUAL, LIKELY, WEAK or 0."""
    return _fits(header).get(role, 0)


def is_known(header: str) -> bool:
    return bool(_fits(header))


def is_factor(header: str) -> bool:
    """Whether a name is that of a covariate, and so of no status and no count."""
    return not _FACTORS.isdisjoint(plain_name(header).split())


def counts_failures(header: str) -> bool:
    """Whether a status's name suggests a number of failures, as "failures" and "n_failed" do."""
    return bool(re.match(r"(failures|events|deaths|lost)$|(n|num|number) ", plain_name(header)))


def is_period(header: str) -> bool:
    """Whether a header could be one of a triangle's: a date, a month or a number."""
    name = plain_name(header)
    return (
        bool(_PERIOD.fullmatch(name) or re.fullmatch(r"[0-9]+\.0", header))
        or name in MONTHS
        or is_date(header)
    )


def names_customers(header: str) -> bool:
    """Whether a column would name people or their accounts, and not machines."""
    return bool(_PEOPLE.search(plain_name(header)))


def says_money(header: str) -> bool:
    return bool(_MONEY.search(plain_name(header)))


def says_share(header: str) -> bool:
    return bool(re.search(r"%|\b(percent\w*|pct|share|rate)\b", header.lower().replace("_", " ")))


@lru_cache(maxsize=4096)
def _fits(header: str) -> dict[str, int]:
    name = plain_name(header)
    status = status_name(header)
    dated = re.sub(r"^date (of )?| (date|on|at|time)$|date$", "", name)
    forms = dict.fromkeys(DATED, dated) | dict.fromkeys(("event", "censored"), status)
    words = set(name.split())
    fits = {role: LIKELY for role, known in _DATE_WORDS.items() if words & known - {"to", "from"}}
    fits |= {role: WEAK for role, known in _WEAK_NAMES.items() if name in known}
    fits |= {role: USUAL for role, known in NAMES.items() if forms.get(role, name) in known}
    if status.startswith("cens") and counts_failures(header):  # R's n.censor has only one sense
        fits = {"censored": USUAL}
    if re.search(r"[(\[].*(hz|rpm|per|/)", header.casefold()):
        fits.pop("count", None)
    if not fits.keys() - set(DATED) and (timely := _time_fit(name)):
        fits["time"] = timely
    if re.search(r"\b(susp\w*|censor\w*|run ?outs?|survivors?)\b", name):
        fits["suspensions"] = LIKELY if "time" in fits else WEAK
    return fits


def _time_fit(name: str) -> int:
    words = set(name.split())
    scaled = any(map(_SCALED_TIME.fullmatch, words))
    if words & _TIME_WORDS or scaled or name in ("t", "k") or re.fullmatch(r"[a-z]+time", name):
        return WEAK if _NOT_A_LIFE.search(name) else LIKELY
    return WEAK if words & _CALENDAR_WORDS else 0
