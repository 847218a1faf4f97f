"""Single ages at which far more units fail than just before or after, as at a renewal."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from lifetick.data.life_data import LifeData, reading_of, records_of
from lifetick.numerics.floats import quiet

_LEAST_RISE = 2.0  # times the hazard on each side
_FALSE_ALARM = 1e-3  # the chance of finding any spike in a smooth hazard
_FEWEST_FOR_RENEWALS = 20  # failures
_DAYS_IN_A_MONTH = 365.25 / 12
_CALENDAR_SLACK = 2.5  # days by which a run of calendar months can differ from its average length


class Spike(NamedTuple):
    """An age, and the share of the units that reach it which fail there."""

    age: float
    hazard: float


@quiet
def find_spikes(data: LifeData) -> list[Spike]:
    """Find the whole ages whose hazard is clearly over twice that of both their neighbours."""
    table = data.life_table()
    if data.continuous or table.estimated:
        return []
    clear = (table.age > data.origin) & (table.age < data.oldest) & (table.failures > 0)
    for side in (-1, 1):
        # An age with no row had no failures, and the units of the next row were at risk there.
        row = table.age.searchsorted(table.age + side).clip(max=table.age.size - 1)
        beside = np.where(table.age[row] == table.age + side, table.failures[row], 0)
        # Of the failures at the two ages, each falls on this one with this chance at most.
        exposure = _LEAST_RISE * table.at_risk
        chance = exposure / (exposure + table.at_risk[row])
        pvalues = betainc(table.failures.clip(min=1), beside + 1, chance)
        clear &= pvalues * table.age.size < _FALSE_ALARM
    found = zip(table.age[clear].tolist(), table.hazard[clear].tolist(), strict=True)
    return [Spike(age, hazard) for age, hazard in found]


def renews_by_calendar(data: LifeData) -> bool:
    """Whether ages are days between dates, and most lives end at a whole number of months.

    By chance about one in six would. Months differ in length, so a renewal is spread over a few
    days, and need not show as a spike at any one.
    """
    records = records_of(data)
    from_dates = any(column.role == "end_date" for column in reading_of(data).columns)
    if not (from_dates and records.unit == "days" and data.failures >= _FEWEST_FOR_RENEWALS):
        return False
    days = records.upper[records.failed]
    months = np.rint(days / _DAYS_IN_A_MONTH).clip(min=1)
    at_whole_months = np.abs(days - months * _DAYS_IN_A_MONTH) <= _CALENDAR_SLACK
    return bool(np.average(at_whole_months, weights=records.units[records.failed]) > 0.5)
