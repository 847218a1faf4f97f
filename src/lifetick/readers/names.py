"""The usual names of columns."""

import re
from functools import lru_cache

from lifetick.data.status import CENSORED_NAMES, EVENT_NAMES, UNCLEAR_NAMES, status_name
from lifetick.data.words import plain_name, vocabulary

_TIMES = vocabulary("""time, times, cycles, duration, life, lifetime, lifetimes, tenure, demands,
    hours, minutes, days, weeks, months, years, ttf, time to failure, cycles to failure,
    failure time, survival time, mileage""")
# These are as often a covariate or a place in the calendar, so a name above outranks them.
_MAYBE_TIMES = vocabulary("""age, t, k, cycle, period, periods, hour, hrs, day, week, month, year,
    km, miles, distance, shocks, operations, starts, futime""")

NAMES = {
    "time": _TIMES,
    "event": EVENT_NAMES | UNCLEAR_NAMES,
    "censored": CENSORED_NAMES,
    "count": vocabulary("""count, counts, quantity, qty, frequency, freq, n, number, units,
        number of units, n units, num units, unit count, number in state"""),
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
DATED = ("start_date", "end_date", "as_of")
USUAL, LIKELY = 2, 1


def fit(header: str, role: str) -> int:
    """How well a header suits a role: USUAL, LIKELY or 0."""
    return _fits(header).get(role, 0)


def counts_failures(header: str) -> bool:
    """Whether a status's name suggests a number of failures, as "failures" and "n_failed" do."""
    return bool(re.match(r"(failures|events|deaths|lost)$|(n|num|number) ", plain_name(header)))


def is_known(header: str) -> bool:
    return bool(_fits(header))


@lru_cache(maxsize=4096)
def _fits(header: str) -> dict[str, int]:
    name = plain_name(header)
    dated = re.sub(r"^date (of )?| (date|on|at|time)$|date$", "", name)
    forms = dict.fromkeys(DATED, dated) | dict.fromkeys(("event", "censored"), status_name(header))
    fits = {role: USUAL for role, names in NAMES.items() if forms.get(role, name) in names}
    words = {word for word in name.split() if len(word) > 1}
    if not fits.keys() - set(DATED) and (name in _MAYBE_TIMES or words & (_TIMES | _MAYBE_TIMES)):
        fits["time"] = LIKELY
    return fits
