"""How often the verdict is true: its intervals, its word on ageing, its law and its advice.

    python studies/verdict.py [REPEATS] [--other]

Each of ten truths is sampled REPEATS times in each of four designs. `--other` takes eight other
truths, on which no rule was chosen.
"""

import sys
import zlib
from itertools import product
from operator import methodcaller

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

import lifetick as lt
from lifetick.results.single.ranking import contenders
from lifetick.uncertainty.across_laws import widened
from lifetick.uncertainty.intervals import intervals


def weibull(shape):
    return lambda k: np.exp(-((k / 60) ** shape))


# The survival function, and the hazard's shape.
TRUTHS = {
    "Geometric": (weibull(1), "constant"),
    "Weibull 0.7": (weibull(0.7), "decreasing"),
    "Weibull 1.8": (weibull(1.8), "increasing"),
    "Weibull 3.5": (weibull(3.5), "increasing"),
    "Gompertz": (lambda k: np.exp(-0.15 * np.expm1(k / 30)), "increasing"),
    "Lognormal": (lambda k: stats.lognorm.sf(k / 50, 0.7), "other"),
    "Birnbaum-Saunders": (lambda k: stats.fatiguelife.sf(k / 45, 0.9), "other"),
    "Frailty": (lambda k: (1 + (k / 50) ** 1.5 / 2) ** -2, "other"),
    "Bathtub": (lambda k: np.exp(-((k / 400) ** 0.5) - (k / 80) ** 4), "bathtub"),
    "Weak and wear": (lambda k: 0.15 * np.exp(-k / 8) + 0.85 * np.exp(-((k / 80) ** 2.5)), "other"),
}
OTHER_TRUTHS = {
    "Gamma 3": (lambda k: stats.gamma.sf(k / 20, 3), "increasing"),
    "Gamma 0.6": (lambda k: stats.gamma.sf(k / 100, 0.6), "decreasing"),
    "Makeham": (lambda k: np.exp(-k / 200 - 0.02 * np.expm1(k / 20)), "increasing"),
    "Linear hazard": (lambda k: np.exp(-k / 150 - (k / 80) ** 2), "increasing"),
    "Pareto": (lambda k: (1 + k / 100) ** -2.5, "decreasing"),
    "Weibull 0.9": (weibull(0.9), "decreasing"),
    "Log-logistic": (lambda k: 1 / (1 + (k / 50) ** 3), "other"),
    "Inverse Weibull": (lambda k: -np.expm1(-((40 / k) ** 2.5)), "other"),
}
# Units, the share failed when the watch ends, and the factor by which ages are stretched.
DESIGNS = [(30, 0.97, 1), (200, 0.3, 1), (500, 0.7, 1), (1500, 0.012, 50)]
FAMILIAR = (lt.Geometric(), lt.DiscreteWeibull())


def sample(name, design, repeat):
    """Three units in ten leave at a uniform age before the end."""
    units, failed, stretch = design
    with np.errstate(all="ignore"):
        sf = (TRUTHS | OTHER_TRUTHS)[name][0](np.arange(2000 * stretch) / stretch)
    rng = np.random.default_rng([zlib.crc32(name.encode()), units, repeat])
    end, lives = np.argmax(sf <= 1 - failed), np.searchsorted(-sf, -rng.random(units))
    leaves = np.where(rng.random(units) < 0.3, rng.integers(1, end + 1, units), end)
    return lt.LifeData(np.minimum(lives, leaves), lives <= leaves), sf, end


def trial(name, design, repeat):
    data, sf, end = sample(name, design, repeat)
    ranking, shape = lt.compare(data), (TRUTHS | OTHER_TRUTHS)[name][1]
    ages = [max(end // 4, 1), end, 2 * end]
    quantities = [methodcaller("ppf", 0.1), *(methodcaller("sf", age) for age in ages)]
    # As ranking.interval and ranking.best.interval, in one batch.
    laws = contenders(ranking)
    own = intervals(laws[0].solution, quantities)
    across = widened(own, laws, quantities)
    truths = [np.argmax(sf <= 0.9), *sf[ages]]
    row = {"units": design[0], "truth": name, "shape": shape, "said": lt.trend(data).shape}
    for label, found in (("across", across), ("own", own)):
        row[label] = [low <= x <= high for x, (low, high) in zip(truths, found, strict=True)]
    row["b10 seen"] = truths[0] <= end
    row["width"] = np.ptp(across[2]) / np.ptp(own[2])
    row["familiar"] = ranking.best.model in FAMILIAR
    if shape in ("constant", "decreasing") or name == "Weibull 3.5":
        sources = ranking.best.law, ranking
        # The ranking's plan has its best law's age, so the slow part is needed only if that pays.
        row["advised"] = all(lt.plan.replacement(x, 1, 10).clear for x in sources)
    return row


def report(rows):
    def share(name, values):
        if values:
            print(f"| {name} | {np.mean(values):.1%} | {len(values):,} |")

    def within(rows, label):
        return [held for r in rows for held in r[label][0 if r["b10 seen"] else 1 : 3]]

    print("| Measure | Result | Cases |\n|---|--:|--:|")
    for label in ("across", "own"):
        law = "allowing for the choice" if label == "across" else "the recommended law alone"
        share(f"Coverage within the data, {law}", within(rows, label))
        share(f"Coverage at twice the last age, {law}", [r[label][3] for r in rows])
    for units, *_ in DESIGNS:
        own = [r for r in rows if r["units"] == units]
        share(f"Coverage within the data, {units:,} units", within(own, "across"))
    share("Coverage of B10, within the data or not", [r["across"][0] for r in rows])
    width = np.median([r["width"] for r in rows])
    print(f"| Median width at the last age, against the law's own | {width:.2f} | {len(rows):,} |")
    monotone = [r for r in rows if r["shape"] in ("constant", "increasing", "decreasing")]
    share("False statements on ageing", [r["said"] not in (None, r["shape"]) for r in monotone])
    trending = [r for r in monotone if r["shape"] != "constant"]
    share("True monotone trend named", [r["said"] == r["shape"] for r in trending])
    bathtubs = [r for r in rows if r["shape"] == "bathtub" and r["units"] == 500]
    share("Bathtub named at 500 units", [r["said"] == "bathtub" for r in bathtubs])
    familiar = [r["familiar"] for r in rows if r["truth"].startswith(("Geometric", "Weibull"))]
    share("Geometric or Weibull recommended, when true", familiar)
    planned = [r for r in rows if "advised" in r]
    for name, wears in (("constant or falling hazard", False), ("Weibull shape of 3.5", True)):
        advised = [r["advised"] for r in planned if (r["shape"] == "increasing") == wears]
        share(f"Replacement plainly advised, {name}", advised)


if __name__ == "__main__":
    repeats = next((int(word) for word in sys.argv[1:] if word.isdigit()), 25)
    cases = product(range(repeats), OTHER_TRUTHS if "--other" in sys.argv else TRUTHS, DESIGNS)
    report(Parallel(n_jobs=-1)(delayed(trial)(name, design, i) for i, name, design in cases))
