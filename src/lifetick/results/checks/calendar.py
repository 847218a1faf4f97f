"""Whether one hazard by age serves every cohort and every period of a calendar."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from lifetick.data.records.calendar import Calendar, CohortCells
from lifetick.numerics.floats import FloatArray, Indices

_DOUBTED = 0.005  # for each of the two tests
_LEAST_EXPECTED = 5  # failures, in each class of a chi-square test


class Unevenness(NamedTuple):
    """Failures vary `across` "cohorts" or "periods" by more than their ages explain."""

    across: str
    pvalue: float


def unevenness(calendar: Calendar) -> Unevenness | None:
    """Test the totals of the cohorts, and of the periods. None if chance explains both."""
    cells = calendar.whole_periods().cells()
    if not cells.failures.any():
        return None
    expected = expected_by_age(cells)
    found = [
        Unevenness("cohorts", _pvalue(cells.start, cells.failures, expected)),
        Unevenness("periods", _pvalue(cells.period, cells.failures, expected)),
    ]
    clearest = min(found, key=lambda one: one.pvalue)
    return clearest if clearest.pvalue < _DOUBTED else None


def expected_by_age(cells: CohortCells) -> FloatArray:
    """Each cell's failures, if every cohort had the same hazard at that age."""
    failures = np.bincount(cells.age, cells.failures)[cells.age]
    at_risk = np.bincount(cells.age, cells.at_risk)[cells.age]
    expected: FloatArray = cells.at_risk * failures / at_risk
    return expected


def _pvalue(numbers: Indices, failures: FloatArray, expected: FloatArray) -> float:
    """A chi-square test of the totals for each number. Neighbours with few failures are joined."""
    places = numbers - numbers.min()
    totals = np.column_stack([np.bincount(places, failures), np.bincount(places, expected)])
    classes = []
    joined = np.zeros(2)
    for total in totals:
        joined = joined + total
        if joined[1] >= _LEAST_EXPECTED:
            classes.append(joined)
            joined = np.zeros(2)
    if len(classes) < 2:
        return 1.0
    classes[-1] = classes[-1] + joined
    seen, due = np.transpose(classes)
    return float(chdtrc(len(classes) - 1, ((seen - due) ** 2 / due).sum()))
