"""2,000 bootstrap refits of a discrete Weibull, beside 30 surpyval fits of the same data.

python benchmarks/bootstrap.py
"""

import numpy as np
import surpyval
from timing import fastest

import lifetick as lt

REFITS, RIVAL_FITS = 2000, 30


def main():
    print(f"| Units | Records | {REFITS:,} refits | {RIVAL_FITS} surpyval fits | Ratio |")
    print("|---" * 5 + "|")
    for units in (30, 200, 10_000, 1_000_000):
        rng = np.random.default_rng(units)
        life, limit = lt.DiscreteWeibull(50, 1.7).rvs(units, rng), rng.integers(1, 135, units)
        time, event = np.minimum(life, limit), (life <= limit).astype(int)

        def ours(time=time, event=event):
            fit = lt.fit(lt.LifeData(time, event), lt.DiscreteWeibull)
            fit.interval("shape", method="bootstrap", resamples=REFITS)
            return fit.data.table()["count"].size

        (own, rival), (records, _) = fastest(
            ours, lambda time=time, event=event: surpyval.DiscreteWeibull.fit(time, 1 - event)
        )
        rivals = rival * RIVAL_FITS
        print(f"| {units:,} | {records} | {own:.3f} s | {rivals:.3f} s | {rivals / own:.1f} |")


if __name__ == "__main__":
    main()
