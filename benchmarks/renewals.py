"""The renewal function beside the plain recursion, and how a forecast's cost grows.

python benchmarks/renewals.py
"""

import numpy as np
from timing import fastest

import lifetick as lt

LAW, HORIZON = lt.DiscreteWeibull(scale=50, shape=1.7), 100_000


def recursion():
    mass, renewed = LAW.pmf(np.arange(HORIZON, 0, -1)), np.append(1.0, np.zeros(HORIZON))
    for k in range(1, HORIZON + 1):
        renewed[k] = mass[-k:] @ renewed[:k]
    return renewed[1:].sum()


def forecast(ages, units):
    return lambda: lt.plan.forecast(LAW, ages=np.arange(ages), count=units // ages, replace=True)


if __name__ == "__main__":
    (own, whole, plain), (mean, _, exact) = fastest(
        lambda: lt.plan.warranty(LAW, HORIZON, replace=True).claim_rate,
        lambda: lt.renewals(LAW, HORIZON),
        recursion,
        rounds=3,
    )
    print(
        f"The renewal function: {plain / own:.0f}x the recursion, apart by {mean / exact - 1:.0e}"
    )
    print(f"The whole law of the count: {plain / whole:.1f}x")
    (base, many, varied), _ = fastest(forecast(10, 100), forecast(10, 10**9), forecast(100, 100))
    print(f"A forecast for 1e9 units, not 100: {many / base:.1f}x the time")
    print(f"For 100 distinct ages, not 10: {varied / base:.1f}x")
