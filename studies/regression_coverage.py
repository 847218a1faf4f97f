"""How often a regression's 95% intervals hold the truth, in seeded samples of 100 units.

    python studies/regression_coverage.py [SAMPLES]

Each model has a two-level covariate and a normal one, and about a third of its units censored.
"""

import sys

import numpy as np
import pandas as pd

import lifetick as lt

UNITS, TRUTH = 100, {"group": 0.6, "x": -0.4}


def lives(effect, baseline, eta, rng):
    if effect == "odds":
        hazard = lt.DiscreteWeibull(12, 1.5).hazard(np.arange(1, 41))
        chance = 1 / (1 + (1 - hazard) / hazard * np.exp(-eta)[:, None])
        failed = rng.random(chance.shape) < chance
        return np.where(failed.any(axis=1), failed.argmax(axis=1) + 1, 41)
    if baseline == "LogNormal":
        return 9 * np.exp(eta + 0.8 * rng.normal(size=eta.size))
    return 12 * np.exp(eta if effect == "accelerated" else -eta / 1.5) * rng.weibull(1.5, eta.size)


def coverage(effect, baseline, continuous, samples):
    rng, held = np.random.default_rng(1), []
    for _ in range(samples):
        frame = pd.DataFrame({"group": np.arange(UNITS) % 2, "x": rng.normal(size=UNITS)})
        life = lives(effect, baseline, (frame @ pd.Series(TRUTH)).to_numpy(), rng)
        life, seen = life if continuous else np.ceil(life), rng.integers(1, 36, UNITS)
        frame = frame.assign(time=np.minimum(life, seen), event=life <= seen)
        fit = lt.regress(frame, "group + x", effect, baseline)
        held.append([row["low"] <= TRUTH[row["term"]] <= row["high"] for row in fit.table()])
    return np.mean(held, axis=0)


def main(samples=2000):
    print(f"{samples} samples each; standard error {np.sqrt(0.95 * 0.05 / samples):.1%}")
    print(f"{'':40}{'group':>7}{'x':>7}")
    for effect, baseline, continuous in [
        ("accelerated", "DiscreteWeibull", False),
        ("accelerated", "LogNormal", False),
        ("hazards", "DiscreteWeibull", False),
        ("hazards", "free", False),
        ("odds", "free", False),
        ("hazards", "free", True),
    ]:
        name = f"{effect}, {baseline}{', continuous' * continuous}"
        shares = coverage(effect, baseline, continuous, samples)
        print(f"{name:40}" + "".join(f"{share:7.1%}" for share in shares), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
