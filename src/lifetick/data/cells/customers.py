"""Whether the units are customers, who leave, and not machines, which fail."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lifetick.data.cells.words import plain_name

_CUSTOMERS = re.compile(
    r"\b(churn\w*|cancel\w*|(un)?subscri\w*|attrit\w*|lapse[ds]?|sign ?ups?|signed up)\b"
)
_FAILURES = re.compile(r"\b(fail\w*|broken?|defect\w*|dead|deaths?|died|deceased)\b")


class Wording(NamedTuple):
    """The words in which the reader speaks of the units and of the two ends of a life."""

    unit: str
    failed: str
    failure: str
    working: str


FOR_MACHINES = Wording("unit", "failed", "failure", "still working")
FOR_CUSTOMERS = Wording("customer", "left", "departure", "still active")


def wording(customers: bool) -> Wording:
    return FOR_CUSTOMERS if customers else FOR_MACHINES


def speaks_of_customers(texts: Iterable[str]) -> bool:
    """Whether any of these headers or statuses is a word such as "churned"."""
    return any(_CUSTOMERS.search(plain_name(text)) for text in texts)


def speaks_of_failures(texts: Iterable[str]) -> bool:
    """Whether any of these headers or statuses is a word such as "failed"."""
    return any(_FAILURES.search(plain_name(text)) for text in texts)
