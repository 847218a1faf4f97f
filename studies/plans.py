"""How often a plan's 95% intervals hold the truth, with about a third of the units censored.

Usage: python studies/plans.py [replications]
"""

import sys

import numpy as np

import lifetick as lt

LAW = lt.DiscreteWeibull(scale=50, shape=2.5)
BEST_AGE = lt.plan.replacement(LAW, 1, 5).age
AHEAD, FLEETS = 10, 100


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


def renewing_trial(rng):
    """A ranking from 50 units stocks spares for 100 new ones, over 100 cycles."""
    lives, watched = LAW.rvs(50, rng), rng.integers(1, 131, 50)
    ranking = lt.compare(lt.LifeData(np.minimum(lives, watched), lives <= watched))
    failures = np.count_nonzero(LAW.rvs((FLEETS, 100, 12), rng).cumsum(axis=-1) <= 100, axis=(1, 2))
    plan = lt.plan.forecast(ranking, 1, period=100, count=100, replace=True)
    return np.mean(failures <= plan.spares[0])


if __name__ == "__main__":
    replications = int(sys.argv[1]) if sys.argv[1:] else 400
    print("units  best age  forecast  spares suffice")
    for units in (30, 200):
        rng = np.random.default_rng(units)
        age, forecast, spares = np.mean([trial(units, rng) for _ in range(replications)], axis=0)
        print(f"{units:5}  {age:8.1%}  {forecast:8.1%}  {spares:14.1%}", flush=True)
    suffice = [renewing_trial(np.random.default_rng([50, i])) for i in range(replications)]
    error = np.std(suffice) / np.sqrt(replications)
    print(f"With replacement, spares suffice in {np.mean(suffice):.1%} ({error:.1%})")
