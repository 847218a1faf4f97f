"""Do default 95% intervals cover 95% of the time, and do the tests of fit reject 5% of true laws?

    python studies/coverage.py [--samples 1500] [--test-samples 600] > coverage.md

Censoring ages are uniform on 1..m, with m chosen so that a third of the units are censored. Every
sample counts, whatever the status of its fit; one with no fit counts as not covered.
"""

import argparse
import sys
from collections import defaultdict

import numpy as np

import lifetick as lt
from lifetick.inference.intervals import intervals

LAWS = {
    "Geometric": lt.Geometric(p=0.02),
    "DiscreteWeibull": lt.DiscreteWeibull(scale=50, shape=1.7),
    "NegativeBinomial": lt.NegativeBinomial(r=3, p=0.06),
    "LogNormal": lt.Discretized(lt.LogNormal(scale=40, sigma=0.8)),
    "BetaGeometric": lt.BetaGeometric(alpha=1.5, beta=20),
}
SIZES = (30, 200)
SEED = 20
RESAMPLES = 19  # the fewest with which a bootstrap test can have a size of exactly 5%


def last_censoring_age(law):
    ages = np.arange(1, 10**4)
    censored = law.sf(ages).cumsum() / ages
    return ages[np.abs(censored - 1 / 3).argmin()]


def sample(law, units, last, rng):
    life, limit = law.rvs(units, rng), rng.integers(1, last + 1, units)
    return lt.LifeData(np.minimum(life, limit), life <= limit)


def run(family, units, samples, test_samples):
    """For each quantity whether it was covered, and for each test its p-value, in every sample."""
    law, rng = LAWS[family], np.random.default_rng([SEED, units, list(LAWS).index(family)])
    age, last = law.ppf(0.25), last_censoring_age(law)
    functions = {f"sf({age:.0f})": lambda law: law.sf(age), "B10": lambda law: law.ppf(0.1)}
    truths = law.params | {name: function(law) for name, function in functions.items()}
    covered, pvalues, censored = defaultdict(list), defaultdict(list), 0
    for i in range(samples):
        fit = lt.fit(sample(law, units, last, rng), family)
        censored += fit.data.censored
        if fit.status == "failed":
            for name in truths:
                covered[name].append(False)
            continue
        found = intervals(fit, [*law.params, *functions.values()])
        for (name, truth), (low, high) in zip(truths.items(), found, strict=True):
            covered[name].append(low <= truth <= high)
        pvalues["chi-square"].append(lt.goodness_of_fit(fit).pvalue)
        for method in ("ks", "anderson-darling") if i < test_samples else ():
            test = lt.goodness_of_fit(fit, method, rng=[SEED, i], resamples=RESAMPLES)
            pvalues[method].append(test.pvalue)
    return covered, pvalues, censored / (samples * units)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=1500)
    parser.add_argument("--test-samples", type=int, default=600)
    options = parser.parse_args()
    coverage, sizes, misses = [], [], []

    def judged(cell, hits, least, most):
        percent = round(100 * np.mean(hits), 1)
        if least <= percent <= most:
            return f"{percent:.1f}"
        misses.append(f"- {cell}: {percent:.1f}%, outside {least}% to {most}%")
        return f"**{percent:.1f}**"

    for family, law in LAWS.items():
        for units in SIZES:
            covered, pvalues, censored = run(family, units, options.samples, options.test_samples)
            cell, row = f"{family}, {units} units", f"| `{law!r}` | {units} |"
            *parameters, reliability, life = (
                f"{name} {judged(f'{cell}, {name}', hits, 93.5, 100 if name == 'B10' else 96.5)}"
                for name, hits in covered.items()
            )
            coverage.append(
                f"{row} {censored:.0%} | {', '.join(parameters)} | {reliability} | {life[4:]} |"
            )
            rates = (
                judged(f"{cell}, {name}", np.array(p)[~np.isnan(p)] <= 0.05, 3, 7)
                for name, p in pvalues.items()
            )
            untested = np.isnan(pvalues["chi-square"]).mean()
            sizes.append(f"{row} {' | '.join(rates)} | {untested:.1%} |")
            print(coverage[-1], sizes[-1], sep="\n", file=sys.stderr)

    def error(samples):
        return f"{samples} samples a cell, standard error {100 * (0.0475 / samples) ** 0.5:.2f}"

    print(f"## Coverage of 95% intervals, in percent ({error(options.samples)})\n")
    print("| Law | Units | Censored | Parameters | Reliability | B10 |\n" + "|---" * 6 + "|")
    print(*coverage, sep="\n")
    print("\n## True laws rejected at the 5% level, in percent\n")
    print(f"Chi-square: {error(options.samples)}. The others: {error(options.test_samples)}.\n")
    print("| Law | Units | Chi-square | KS | Anderson-Darling | Too few for chi-square |")
    print("|---" * 6 + "|", *sizes, sep="\n")
    print("\n## Cells that miss\n", *misses or ["None."], sep="\n")


if __name__ == "__main__":
    main()
