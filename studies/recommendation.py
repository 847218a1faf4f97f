"""How often the recommended law has the true hazard's shape, and how far off its B10 is.

    python studies/recommendation.py [REPEATS]

B10 is set beside that of a continuous Weibull law fitted to the same counts. Errors are
|estimate / truth - 1|. A third of the units are censored.
"""

import sys
import zlib
from collections import Counter
from itertools import product

import numpy as np
from joblib import Parallel, delayed
from truths import draw_data, draw_law

import lifetick as lt
from lifetick.measures.hazard_shape import hazard_shape

FAMILIES = [
    "Geometric",
    "DiscreteWeibull",
    "NegativeBinomial",
    "BetaGeometric",
    "LogNormal",
    "DiscreteAdditiveWeibull",
    "Two geometrics",
]
SIZES = (20, 200, 20_000)


def trial(name, units, repeat):
    rng = np.random.default_rng([zlib.crc32(name.encode()), units, repeat])
    truth = draw_law(name, rng)
    time, event, scale = draw_data(truth, units, 1 / 3, rng)
    best = lt.compare(lt.LifeData(time, event, **scale)).best
    plain = lt.fit(lt.LifeData(time, event, continuous=True), lt.Weibull).law
    right = best is not None and hazard_shape(best.law).shape == hazard_shape(truth).shape
    b10 = np.array([best.law.ppf(0.1) if best else np.inf, plain.ppf(0.1), np.ceil(plain.ppf(0.1))])
    return right, np.abs(b10 / truth.ppf(0.1) - 1), best and repr(best.model)


def main(repeats=20):
    print(
        "| True law | Units | Right shape | Median B10 error | Weibull's | Weibull's, rounded up |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    with Parallel(n_jobs=-1) as run:
        for name, units in product(FAMILIES, SIZES):
            results = run(delayed(trial)(name, units, i) for i in range(int(repeats)))
            right, errors, chosen = zip(*results, strict=True)
            cells = " | ".join(f"{share:.0%}" for share in (np.mean(right), *np.median(errors, 0)))
            print(f"| {name} | {units:,} | {cells} |", flush=True)
            print(Counter(chosen).most_common(4), file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
