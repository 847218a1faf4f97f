"""Csenki's simulation of the polynomial hazard, and the maxima for Menon's five samples.

    python studies/csenki_and_menon.py [REPEATS] [FOLDER]

The first part draws from hazard ((t - 4)^2 + 16) / 272 on t = 0, ..., 20 and applies the moment
estimator. The second needs a FOLDER with menon_sample_1.csv to menon_sample_5.csv (columns time and
count), the samples in the appendix of Menon (2000), which are not distributed with lifetick.
"""

import sys
from pathlib import Path

import numpy as np

import lifetick as lt

COEFFICIENTS = np.array([2 / 17, -1 / 34, 1 / 272])
SIZES = (10, 20, 100, 1000, 5000, 10_000)
PUBLISHED = [  # Menon's estimates of (p1, p2, weight)
    (0.40, 0.89, 0.60),
    (0.42, 0.82, 0.70),
    (0.31, 0.76, 0.60),
    (0.39, 0.88, 0.73),
    (0.32, 0.83, 0.66),
]


def row(values, digits):
    return " ".join(f"{value:{digits + 4}.{digits}f}" for value in values)


def csenki(repeats):
    law, rng = lt.PolynomialHazard(COEFFICIENTS, n=20), np.random.default_rng(2015)
    ages = np.arange(1, 22)
    print(f"{repeats} samples of each size; true coefficients {row(COEFFICIENTS, 5)}")
    print(
        f"{'units':>6}  {'mean estimate':29}  {'sqrt(units) sd':29}  {'95% coverage':23}  invalid"
    )
    for size in SIZES:
        samples = rng.multinomial(size, law.pmf(ages), repeats)
        found = [lt.polynomial_moments(lt.LifeData(ages, count=c), 2, 20) for c in samples]
        estimates = np.array([each.coefficients for each in found])
        covered = np.abs(estimates - COEFFICIENTS) <= 1.96 * np.array([f.stderr for f in found])
        print(
            f"{size:6}  {row(estimates.mean(axis=0), 5)}  "
            f"{row(np.sqrt(size) * estimates.std(axis=0), 5)}  {row(covered.mean(axis=0), 3)}  "
            f"{np.mean([not each.valid for each in found]):7.1%}"
        )


def menon(folder):
    print(f"\nsample  {'p1, p2, weight':32}  log-likelihood  at the published values")
    for sample, (p1, p2, weight) in enumerate(PUBLISHED, 1):
        data = lt.read(folder / f"menon_sample_{sample}.csv")
        fit = lt.fit(data, "Mixture(Geometric, Geometric)")
        printed = lt.Mixture(lt.Geometric(p1), lt.Geometric(p2), weights=[weight, 1 - weight])
        estimates = row([fit.params[key] for key in ("1.p", "2.p", "1.weight")], 6)
        print(f"{sample:6}  {estimates}  {fit.loglik:14.6f}  {lt.fit(data, printed).loglik:10.3f}")


if __name__ == "__main__":
    csenki(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
    if len(sys.argv) > 2:
        menon(Path(sys.argv[2]))
    else:
        print("\nGive a FOLDER with Menon's samples to fit them too.")
