"""Regression against lifelines, and its growth with the rows.

    python benchmarks/regression.py [lifelines] [growth] [ranking] [categories] [command] [FILE]

Each time runs from a pandas frame or a file to standard errors. Memory is the peak of a fresh
process, any frame included. `categories` writes a temporary file of 1.1 GB. `command` sets a
lognormal stress test, as a process, against one that only imports surpyval. Its FILE has the
columns `temp` and `voltage`; without one, it takes the capacitors among the examples.
"""

import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from command import against, python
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


def in_fresh_process(job, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def peak_gib():
    """Unlike `ru_maxrss`, this is not inherited from the parent process."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 2**20


def one_size(rows, effect):
    frame, formula = sample(rows, 20)
    times = []
    for _ in range(2):
        start = time.process_time()
        ours(frame, formula, effect)
        times.append(time.process_time() - start)
    return min(times), peak_gib()


def growth():
    print(f"20 covariates{'rows':>14}{'seconds':>9}{'time x':>8}{'GiB':>6}  (target: under 1.5)")
    for effect in MODELS:
        before = None
        for rows in (250_000, 500_000, 1_000_000):
            spent, peak = in_fresh_process(one_size, rows, effect)
            ratio = f"{spent / before:8.1f}" if before else " " * 8
            print(f"{effect:15}{rows:12,}{spent:9.2f}{ratio}{peak:6.2f}")
            before = spent


def ranking():
    frame, formula = sample(100_000, 5)
    with TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder, "units.csv"), index=False)
        jobs = {
            "odds, DiscreteWeibull": lambda: lt.regress(frame, formula, "odds", "DiscreteWeibull"),
            "the default ranking": lambda: lt.regress(frame, formula),
            "the same, from CSV": lambda: lt.regress(path, formula),
        }
        times, _ = fastest(*jobs.values(), rounds=3)
    print("100,000 rows, 5 covariates")
    for name, spent in zip(jobs, times, strict=True):
        print(f"{name:30}{spent:9.2f}s")


def one_file(path):
    clock, start = time.perf_counter(), time.process_time()
    fit = lt.regress(path, "plan + region")
    spent = time.perf_counter() - clock, time.process_time() - start
    return *spent, peak_gib(), fit.params["plan[p1]"]


def categories(rows=100_000_000):
    """Three plans and four regions over 60 ages. The true effect of each step in plan is 0.4."""
    import duckdb

    life = "ceil(20 * exp(0.4 * (i % 3) - 0.1 * (i % 4)) * (-ln(1 - random())) ** (1 / 1.5))"
    units = f"SELECT i, {life} AS life, 1 + floor(60 * random()) AS seen FROM range({rows}) t(i)"
    query = (
        "SELECT least(life, seen)::INT AS time, (life <= seen)::INT AS event, "
        f"'p' || i % 3 AS plan, 'r' || i % 4 AS region FROM ({units})"
    )
    print(f"{rows:,} rows of categories{'seconds':>9}{'CPU':>7}{'GiB':>6}{'effect':>8}")
    for kind in ("parquet", "csv"):
        with TemporaryDirectory() as folder, duckdb.connect() as connection:
            connection.execute("SET enable_progress_bar = false; SELECT setseed(0)")
            connection.execute(f"COPY ({query}) TO '{(path := Path(folder, f'units.{kind}'))}'")
            clock, cpu, peak, effect = in_fresh_process(one_file, path)
        print(f"{kind:30}{clock:9.1f}{cpu:7.1f}{peak:6.2f}{effect:8.4f}", flush=True)


def command():
    example = Path(__file__).parent.parent / "examples" / "capacitors.csv"
    path = next(filter(Path.is_file, map(Path, sys.argv[1:])), example)
    volts = "volts" if path == example else "voltage"
    words = [str(path), f"arrhenius(temp) + log({volts})", "--model", "LogNormal"]
    words += ["--use", "temp=150", "--use", f"{volts}=100"]
    job = python("-m", "lifetick", "regress", *words)
    against(python("-c", "import surpyval"), "importing surpyval", {path.name: job})


if __name__ == "__main__":
    parts = {"lifelines": against_lifelines} | {
        f.__name__: f for f in (growth, ranking, categories, command)
    }
    for part in [word for word in sys.argv[1:] if not Path(word).is_file()] or parts:
        parts[part]()
        print()
