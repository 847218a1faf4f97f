"""The whole command, as a process, on ordinary and on awkward files.

    python benchmarks/command.py [start] [ages] [all] [report] [FILE...]

`start` sets each FILE, or else Aarset's devices, against a process that only imports surpyval.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import fastest

import lifetick as lt

WEAR_OUT = lt.DiscreteWeibull(scale=50, shape=1.7)


def python(*words):
    return partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True)


def fit(*words):
    return python("-m", "lifetick", "fit", *words)


def written(folder, name, lives, ends):
    """Lives that are watched until their `ends`."""
    path = folder / f"{name}.csv"
    rows = np.column_stack([np.minimum(lives, ends), lives <= ends])
    np.savetxt(path, rows, "%d", ",", header="cycles,failed", comments="")
    return path


def sample(folder, name, law, units):
    """About a third of the units are still working."""
    rng = np.random.default_rng(1)
    return written(folder, name, law.rvs(units, rng), rng.integers(1, 3 * law.mean(), units))


def against(baseline, what, jobs):
    (usual, *times), _ = fastest(baseline, *jobs.values(), rounds=3)
    for name, time in zip(jobs, times, strict=True):
        print(f"{name}: {time:.2f} s, {time / usual:.2f}x {what} ({usual:.2f} s)")


def start(folder):
    files = [Path(word) for word in sys.argv[1:] if Path(word).is_file()]
    files = files or [Path(__file__).parent.parent / "examples" / "aarset.csv"]
    for file in files:
        against(python("-c", "import surpyval"), "importing surpyval", {file.name: fit(file)})


def ages(folder):
    laws = {
        "wear-out": lt.DiscreteWeibull(5e6, 1.7),
        "lognormal": lt.Discretized(lt.LogNormal(3e6, 0.8)),
        "bathtub": lt.DiscreteAdditiveWeibull(3e7, 0.6, 9e6, 6),
    }
    jobs = {
        f"{units:,} distinct ages, {name}": fit(sample(folder, f"{name}{units}", law, units))
        for units in (20_000, 200_000)
        for name, law in laws.items()
    }
    against(fit(sample(folder, "ordinary", WEAR_OUT, 10_000)), "an ordinary file", jobs)


def everything(folder):
    rng = np.random.default_rng(1)
    lives, ends = np.ceil(10 ** rng.uniform([[0], [4]], 9, (2, 300)))
    few = np.array([1, 3, 40, 900, 25_000, 700_000, 31_000_000, np.inf])
    files = {8: written(folder, "few", few, 2e9), 300: written(folder, "many", lives, ends)}
    jobs = {f"--all, {n} ages over nine orders": fit(file, "--all") for n, file in files.items()}
    against(fit(sample(folder, "ordinary", WEAR_OUT, 10_000), "--all"), "an ordinary --all", jobs)


def report(folder):
    laws = {
        "ordinary": WEAR_OUT,
        "tight gamma": lt.Discretized(lt.Gamma(scale=2, shape=400)),
        "lognormal": lt.Discretized(lt.LogNormal(40, 0.8)),
        "beta-geometric": lt.BetaGeometric(3, 100),
        "bathtub": lt.DiscreteAdditiveWeibull(300, 0.6, 90, 6),
    }
    files = {name: sample(folder, name, law, 10_000) for name, law in laws.items()}
    page = folder / "report.html"
    jobs = {f"--report, {name}": fit(file, "--report", page) for name, file in files.items()}
    against(fit(files["ordinary"]), "the ordinary file without", jobs)


if __name__ == "__main__":
    benchmarks = {"start": start, "ages": ages, "all": everything, "report": report}
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in benchmarks if name in sys.argv] or benchmarks:
            benchmarks[name](Path(scratch))
            print(flush=True)
