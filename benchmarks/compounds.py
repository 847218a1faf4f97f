"""Compound fits on many distinct continuous times, and phase-type laws of order 50.

    python benchmarks/compounds.py

Each fit runs in a process of its own, so that its peak memory is its own. Times are CPU times and
leave out the imports and the drawing of the sample.
"""

import subprocess
import sys
import time

import numpy as np

import lifetick as lt

FIT = """
import resource, sys, time
import numpy as np
import lifetick as lt
truth, model, method, size = sys.argv[1:]
law = lt.parse(truth)
lives = law.rvs(int(size), rng=1)
watched = np.random.default_rng(2).uniform(0, 3 * law.ppf(0.99), lives.size)
times = []
for _ in range(2):
    start = time.process_time()
    fit = lt.fit(lt.LifeData(np.minimum(lives, watched), lives <= watched), model, method=method)
    times.append(time.process_time() - start)
try:  # on Linux, getrusage would count the parent's peak too
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 2**10
except OSError:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
print(min(times), peak, fit.status)
"""
BINOMIAL = "RandomMinimum(Exponential{}, ZeroTruncated(Binomial(n=5{})))"
FITS = [
    ("ExponentialGeometric(3, 0.2)", "ExponentialGeometric", "mle"),
    ("WeibullPoisson(3, 2, 3)", "WeibullPoisson", "mle"),
    (BINOMIAL.format("(1)", ", p=0.4"), BINOMIAL.format("", ""), "mle"),
    (BINOMIAL.format("(1)", ", p=0.4"), BINOMIAL.format("", ""), "em"),
]


def measure(*arguments):
    run = subprocess.run([sys.executable, "-c", FIT, *arguments], capture_output=True, check=True)
    seconds, peak, status = run.stdout.decode().split()
    return float(seconds), float(peak), status


def scaling():
    print("100,000 against 1,000,000 distinct times (target: about 10 times, under 1,024 MiB)")
    for truth, model, method in FITS:
        small, large = (measure(truth, model, method, size) for size in ("100000", "1000000"))
        print(
            f"  {model}, {method}: {small[0]:.2f} s, {large[0]:.2f} s, "
            f"ratio {large[0] / small[0]:.1f}, peak {large[1]:.0f} MiB, {large[2]}"
        )


def timed(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def phase_type():
    rng = np.random.default_rng(0)
    moves = rng.random((50, 50))
    moves *= ((1 - 1e-6 * rng.random(50)) / moves.sum(axis=1))[:, None]
    law, ages = lt.PhaseType(np.eye(50)[0], moves), rng.integers(1, 5_000_000, 10_000)
    powers = timed(lambda: [np.linalg.matrix_power(moves, k)[0].sum() for k in ages[:500]]) * 20
    ours = timed(lambda: law.sf(ages))
    print("A dense phase-type law of order 50, with a mean of about 2,000,000")
    print(f"  sf at 10,000 ages {ours:.2f} s; {powers / ours:.0f} times as fast as matrix powers")
    print(f"  sf at one age {timed(lambda: law.sf(3e6)) * 1e3:.1f} ms")
    print(f"  the median {timed(lambda: law.ppf(0.5)):.2f} s")
    print(f"  100,000 draws {timed(lambda: law.rvs(100_000, rng=1)):.2f} s")


if __name__ == "__main__":
    scaling()
    phase_type()
