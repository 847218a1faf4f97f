"""How often a plan's 95% intervals hold the truth, with about a third of the units censored.

Usage: python studies/plans.py [replications]
"""

import sys

import numpy as np

import lifetick as lt

LAW = lt.DiscreteWeibull(scale=50, shape=2.5)
BEST_AGE = lt.plan.replacement(LAW, 1, 5).age
AHEAD = 10


def trial(units, rng):
    lives, watched = LAW.rvs(units, rng), rng.integers(1, 131, units)
    fit = lt.fit(lt.LifeData(np.minimum(lives, watched), lives <= watched), lt.DiscreteWeibull)
    failures = np.count_nonzero((lives > watched) & (lives <= watched + AHEAD))
    forecast = lt.plan.forecast(fit, 1, period=AHEAD)
    low, high = lt.plan.replacement(fit, 1, 5).intervals["age"]
    return (
        low <= BEST_AGE <= high,
        forecast.low[0] <= failures <= forecast.high[0],
        failures <= forecast.spares[0],
    )


if __name__ == "__main__":
    replications = int(sys.argv[1]) if sys.argv[1:] else 400
    print("units  best age  forecast  spares suffice")
    for units in (30, 200):
        rng = np.random.default_rng(units)
        age, forecast, spares = np.mean([trial(units, rng) for _ in range(replications)], axis=0)
        print(f"{units:5}  {age:8.1%}  {forecast:8.1%}  {spares:14.1%}", flush=True)
