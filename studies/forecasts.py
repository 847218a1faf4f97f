"""How forecasts by calendar period fare, on simulated cohorts and on real ones.

Usage: python studies/forecasts.py simulated [replications]
       python studies/forecasts.py real FOLDER

FOLDER has long cohort tables with the columns cohort, age, at_risk and failures. Scores are on the
scale of log(count + 1). The interval score is the width, plus 40 times the distance of any miss.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import lifetick as lt

COHORTS, AHEAD = 24, 6


def weibull(age):
    return (age / 200) ** 1.3 - ((age - 1) / 200) ** 1.3


# The cumulative hazard over one cycle, from the age, the period and the lot's standard normal.
TRUTHS = {
    "one Weibull law": lambda age, period, lot: weibull(age),
    "churn": lambda age, period, lot: -np.log1p(-0.7 / (4 + age)),
    "lots that differ": lambda age, period, lot: weibull(age) * np.exp(0.25 * lot),
    "drift": lambda age, period, lot: weibull(age) * np.exp(0.05 * (period - COHORTS / 2)),
    "a season": lambda age, period, lot: weibull(age) * np.exp(0.3 * np.sin(np.pi * period / 6)),
    "annual renewals": lambda age, period, lot: 0.004 if age % 12 else 0.35,
}


def simulated_table(truth, rng):
    rows = []
    for cohort in range(COHORTS):
        at_risk, lot = rng.integers(1500, 3001), rng.normal()
        for age in range(1, COHORTS + AHEAD + 1 - cohort):
            failures = rng.binomial(at_risk, -np.expm1(-truth(age, cohort + age, lot)))
            rows.append((cohort, age, at_risk, failures))
            at_risk -= failures
    return pd.DataFrame(rows, columns=["cohort", "age", "at_risk", "failures"])


def by_calendar(data, periods, warranty):
    rows = lt.forecast(data, periods, warranty=warranty).table()
    return [[row[name] for name in ("total", "total_low", "total_high")] for row in rows]


def from_one_law(data, periods):
    plan = lt.plan.forecast(lt.compare(data), periods)
    return np.column_stack([plan.total, plan.total_low, plan.total_high])


def scores(rows):
    """`rows` have what came, the forecast, and its interval."""
    actual, forecast, low, high = np.log1p(np.array(rows, dtype=float)).T
    missed_by = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    return (
        f"{np.sum(missed_by == 0):4} of {actual.size:<4} {np.exp(np.median(high - low)):8.2f}"
        f"{np.abs(actual - forecast).mean():7.3f}{(high - low + 40 * missed_by).mean():7.2f}"
    )


def trials(number, replications):
    """The past of each simulated table under this truth, with the failures that then came."""
    truth = list(TRUTHS.values())[number]
    for replication in range(replications):
        table = simulated_table(truth, np.random.default_rng([number, replication]))
        past = table.cohort + table.age <= COHORTS
        yield lt.read(table[past]), table.failures[~past].sum()


def simulated(replications):
    print(f"{'':32}held         high/low  error  score")
    for number, name in enumerate(TRUTHS):
        cases = list(trials(number, replications))
        ours = [[came, *by_calendar(data, AHEAD, None)[-1]] for data, came in cases]
        print(f"{name:32}{scores(ours)}", flush=True)
        if number == 0:  # where one law is right, and so shows how narrow an interval could be
            one_law = [[came, *from_one_law(data, AHEAD)[-1]] for data, came in cases]
            print(f"{'  one law':32}{scores(one_law)}", flush=True)


def cuts_of(table, oldest):
    """Each table as it stood at a cut, with the failures to come of the units then in service."""
    period = table.cohort + table.age
    last = period.max()
    ahead = min(max(last // 10, 2), 12)
    for cut in sorted({round(last * share) for share in (0.5, 0.6, 0.7, 0.8)} | {last - ahead}):
        serving = table[(period == cut) & (table.age < oldest)]
        later = table[(period > cut) & (period <= cut + ahead) & table.cohort.isin(serving.cohort)]
        ends = later[(later.cohort + later.age == cut + ahead) | (later.age == oldest)]
        units, left = ((rows.at_risk - rows.failures).sum() for rows in (serving, ends))
        withdrawn = units - later.failures.sum() - left
        past = table[period <= cut]
        if past.failures.sum() >= 15 and cut + ahead <= last and withdrawn <= 0.05 * units:
            to_come = np.bincount(later.cohort + later.age - cut - 1, later.failures, ahead)
            yield past, to_come.cumsum()


def real(folder):
    print(f"{'':32}held         high/low  error  score")
    overall, one_law = [], []
    for path in sorted(Path(folder).glob("*.csv")):
        cells = pd.read_csv(path).groupby(["cohort", "age"], as_index=False)
        table = cells[["at_risk", "failures"]].sum()
        # A table has a limit of age if several cohorts reach the greatest one.
        limited = (table.age == table.age.max()).sum() > 1
        warranty = int(table.age.max()) if limited else None
        own = []
        for past, to_come in cuts_of(table, warranty or np.inf):
            data = lt.read(past)
            ours, plan = by_calendar(data, to_come.size, warranty), from_one_law(data, to_come.size)
            own += [[to_come[step], *ours[step]] for step in (0, -1)]
            one_law += [[to_come[step], *plan[step]] for step in (0, -1)]
        overall += own
        print(f"{path.stem:32}{scores(own)}", flush=True)
    print(f"{'all':32}{scores(overall)}\n{'  one law':32}{scores(one_law)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", lt.DataWarning)
    if sys.argv[1:2] == ["real"]:
        real(sys.argv[2])
    else:
        simulated(int(sys.argv[2]) if sys.argv[2:] else 100)
