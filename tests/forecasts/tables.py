"""Simulated cohorts, as long tables."""

import numpy as np
import pandas as pd


def cohort_table(chance, cohorts=14, size=3000, periods=None, oldest=10_000, seed=0):
    """`chance(age, cohort, period)` is that of failing. The last period is `periods`."""
    rng = np.random.default_rng(seed)
    rows = []
    for cohort in range(cohorts):
        at_risk = size
        for age in range(1, min((periods or cohorts) - cohort, oldest) + 1):
            failures = rng.binomial(at_risk, chance(age, cohort, cohort + age))
            rows.append((cohort, age, at_risk, failures))
            at_risk -= failures
    return pd.DataFrame(rows, columns=["cohort", "age", "at_risk", "failures"])


def steady(chance):
    return lambda age, cohort, period: chance


def in_service(table):
    """The survivors in the last period, by age."""
    period = table.cohort + table.age
    last = table[period == period.max()]
    return (last.at_risk - last.failures).set_axis(last.age)


def column(outlook, name):
    return np.array([row[name] for row in outlook.table()])
