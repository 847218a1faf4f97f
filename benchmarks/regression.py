"""Regression against lifelines, and its growth with the rows.

    python benchmarks/regression.py

Each time runs from a pandas frame to standard errors. Memory is the peak of a fresh process, the
frame included.
"""

import resource
import subprocess
import sys
import time

import numpy as np
import pandas as pd
from timing import fastest

import lifetick as lt

MODELS = {"accelerated": "DiscreteWeibull", "hazards": "free"}


def sample(rows, covariates):
    """Weibull lives over 100 ages, about 40% of them censored."""
    rng = np.random.default_rng(0)
    columns = {f"x{i}": rng.normal(size=rows) for i in range(covariates)}
    eta = sum(0.4 * (-1) ** i * x for i, x in enumerate(columns.values())) / covariates**0.5
    life, seen = np.ceil(45 * np.exp(eta) * rng.weibull(1.5, rows)), rng.integers(1, 101, rows)
    lives = {"time": np.minimum(life, seen).astype(int), "event": (life <= seen).astype(int)}
    return pd.DataFrame(lives | columns), " + ".join(columns)


def ours(frame, formula, effect):
    return lt.regress(frame, formula, effect, MODELS[effect]).stderr


def against_lifelines():
    from lifelines import CoxPHFitter, WeibullAFTFitter

    frame, formula = sample(100_000, 5)
    lower = np.maximum(frame.time - frame.event, 1e-9)
    upper = np.where(frame.event == 1, frame.time, np.inf)
    spans = frame.drop(columns=["time", "event"]).assign(lower=lower, upper=upper)
    rivals = {
        "accelerated": lambda: WeibullAFTFitter().fit_interval_censoring(spans, "lower", "upper"),
        "hazards": lambda: CoxPHFitter().fit(frame, "time", "event"),
    }
    print(f"100,000 rows, 5 covariates{'lifetick':>14}{'lifelines':>11}{'ratio':>7}{'target':>8}")
    for (effect, rival), target in zip(rivals.items(), (25, 3), strict=True):
        (mine, theirs), _ = fastest(lambda e=effect: ours(frame, formula, e), rival, rounds=6)
        name = f"{effect}, {MODELS[effect]}"
        print(f"{name:30}{mine:9.3f}s{theirs:10.3f}s{theirs / mine:7.1f}{target:8}")


def one_size(rows, effect):
    frame, formula = sample(rows, 20)
    times = []
    for _ in range(2):
        start = time.process_time()
        ours(frame, formula, effect)
        times.append(time.process_time() - start)
    print(min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)


def growth():
    print(f"\n20 covariates{'rows':>14}{'seconds':>9}{'time x':>8}{'GiB':>6}  (target: under 1.5)")
    for effect in MODELS:
        before = None
        for rows in (250_000, 500_000, 1_000_000):
            command = [sys.executable, __file__, str(rows), effect]
            spent, peak = map(float, subprocess.check_output(command).split())
            ratio = f"{spent / before:8.1f}" if before else " " * 8
            print(f"{effect:15}{rows:12,}{spent:9.2f}{ratio}{peak:6.2f}")
            before = spent


if __name__ == "__main__":
    if len(sys.argv) > 1:
        one_size(int(sys.argv[1]), sys.argv[2])
    else:
        against_lifelines()
        growth()
