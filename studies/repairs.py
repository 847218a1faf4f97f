"""How often the findings about repairs are right, under the power law and where it fails.

    python studies/repairs.py [RUNS]

An interval counts as right if it holds the truth, or if a warning says that the law fits badly.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd

import lifetick as lt

HORIZON = 200


class Design(NamedTuple):
    """Systems whose mean repairs by each age are `mean(age)`, times each one's own factor."""

    name: str
    ends: list[float]
    mean: object
    factors: object = None
    steady: bool = False
    period: float = 0  # in which repairs are counted
    gap: tuple[float, float] | None = None  # in every other system's record


def power(total, shape):
    return lambda age: total * (age / 1000) ** shape


def unlike(rng, systems):
    return rng.gamma(2, 0.5, systems)


def older_worse(rng, systems):
    return np.repeat([1.0, 2.0], systems // 2)


def from_500(age):
    return np.maximum(age - 500, 0) / 50


DESIGNS = [
    Design("One system, about 10 repairs", [1000], power(10, 1), steady=True),
    Design("One system, shape 0.6, about 40", [1000], power(40, 0.6)),
    Design("One system, counted by period", [1000], power(40, 1), steady=True, period=100),
    Design("20 systems, shape 1.5", [*np.linspace(400, 1000, 20)], power(8, 1.5)),
    Design("10 systems with gaps", [1000] * 10, power(8, 1), steady=True, gap=(200, 700)),
    *(
        Design(f"{count} unlike systems", [1000] * count, power(10, 1), unlike, steady=True)
        for count in (3, 5, 20)
    ),
    Design(
        "The older half at twice the rate",
        [300] * 10 + [1000] * 10,
        power(10, 1),
        older_worse,
        True,
    ),
    Design("No repairs until 500, then steady", [1000] * 20, from_500),
]


def log_of(design, factors, rng):
    """The rows of a simulated log."""
    rows = []
    grid = np.linspace(0, 1000, 4001)
    for system, (end, factor) in enumerate(zip(design.ends, factors, strict=True)):
        shares = rng.uniform(0, design.mean(end), rng.poisson(factor * design.mean(end)))
        ages = np.sort(np.interp(shares, design.mean(grid), grid))
        if design.period:
            counts, edges = np.histogram(ages, np.arange(0, end + 1, design.period))
            return pd.DataFrame({"system": 0, "time": edges[1:], "repairs": counts})
        gap = design.gap if system % 2 else None
        for start, stop in [(0, gap[0]), (gap[1], end)] if gap else [(0, end)]:
            rows += [(system, start, "Start"), (system, stop, "End")]
            rows += [(system, age, "Repair") for age in ages if start < age <= stop]
    return pd.DataFrame(rows, columns=["system", "time", "event"])


def outcomes(design, rng):
    ends = np.array(design.ends)
    factors = design.factors(rng, ends.size) if design.factors else np.ones(ends.size)
    fit = lt.fit_repairs(log_of(design, factors, rng), "system")
    if np.isnan(fit.loglik):
        return [np.nan] * 6
    warned = any("fits badly" in text for text in fit.warnings)
    mean = factors @ (design.mean(ends + HORIZON) - design.mean(ends))
    mtbf = ends.size / (factors @ (design.mean(ends + 0.5) - design.mean(ends - 0.5)))

    def right(truth, low, high):
        return warned or low <= truth <= high

    typical = design.mean(1000)
    has_band = ends.size > 1 and design.factors is not older_worse
    return [
        fit.trend is not None if design.steady else np.nan,
        warned,
        right(mean, *fit.expected(HORIZON)[1:]),
        right(rng.poisson(mean), *fit.predicted(HORIZON)[1:]),
        right(mtbf, *fit.current_mtbf()[1:]),
        fit.band(1000)[0] <= typical <= fit.band(1000)[1] if has_band else np.nan,
    ]


def false_trends(repairs, runs):
    """The share of steady records that are given a trend, when each stops at its last repair."""
    rng = np.random.default_rng(repairs)
    logs = (pd.DataFrame({"time": rng.exponential(100, repairs).cumsum()}) for _ in range(runs))
    return np.mean([lt.fit_repairs(log).trend is not None for log in logs])


def share(values):
    known = values[~np.isnan(values)]
    return f"{known.mean():.1%}" if known.size else ""


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 600
    print("| Design | False trend | Warned | Mean | Count | Current MTBF | Band |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for design in DESIGNS:
        rng = np.random.default_rng(list(design.name.encode()))
        found = np.array([outcomes(design, rng) for _ in range(runs)], dtype=float)
        print(f"| {design.name} | {' | '.join(map(share, found.T))} |", flush=True)
    for repairs in (5, 10, 20):
        print(
            f"A false trend from {repairs} repairs: {false_trends(repairs, 3 * runs):.1%}",
            flush=True,
        )
