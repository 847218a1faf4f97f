"""Do default 95% intervals cover 95% of the time, and do the tests of fit reject 5% of true laws?

    python studies/coverage.py coverage.md [--samples 1500]

Censoring ages are uniform on 1..m, with m chosen so that a third of the units are censored. Every
sample counts, whatever the status of its fit; one with no fit counts as not covered.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

import lifetick as lt
from lifetick.results.single.fit import solution_of
from lifetick.uncertainty.intervals import intervals

LAWS = {
    "Geometric": lt.Geometric(p=0.02),
    "DiscreteWeibull": lt.DiscreteWeibull(scale=50, shape=1.7),
    "NegativeBinomial": lt.NegativeBinomial(r=3, p=0.06),
    "LogNormal": lt.Discretized(lt.LogNormal(scale=40, sigma=0.8)),
    "BetaGeometric": lt.BetaGeometric(alpha=1.5, beta=20),
}
SIZES = (30, 200)
SEED = 20
BOOTSTRAP_EVERY = 3  # samples, for the two tests that cost most
RESAMPLES = 19  # the fewest with which a bootstrap test can have a size of exactly 5%


def last_censoring_age(law):
    ages = np.arange(1, 10**4)
    censored = law.sf(ages).cumsum() / ages
    return ages[np.abs(censored - 1 / 3).argmin()]


def sample(law, units, last, rng):
    life, limit = law.rvs(units, rng), rng.integers(1, last + 1, units)
    return lt.LifeData(np.minimum(life, limit), life <= limit)


class Cell:
    """One law at one size: whether each quantity was covered, and each test's p-value."""

    def __init__(self, family, units):
        self.family, self.units, self.law = family, units, LAWS[family]
        self.rng = np.random.default_rng([SEED, units, list(LAWS).index(family)])
        self.last, age = last_censoring_age(self.law), self.law.ppf(0.25)
        self.functions = {
            f"sf({age:.0f})": lambda law: law.sf(age),
            "B10": lambda law: law.ppf(0.1),
        }
        self.truths = self.law.params | {name: f(self.law) for name, f in self.functions.items()}
        self.covered, self.pvalues, self.censored = defaultdict(list), defaultdict(list), []

    def add_sample(self, number):
        fit = lt.fit(sample(self.law, self.units, self.last, self.rng), self.family)
        self.censored.append(fit.data.censored / self.units)
        if fit.status == "failed":
            for name in self.truths:
                self.covered[name].append(False)
            return
        found = intervals(solution_of(fit), [*self.law.params, *self.functions.values()])
        for (name, truth), (low, high) in zip(self.truths.items(), found, strict=True):
            self.covered[name].append(low <= truth <= high)
        self.pvalues["chi-square"].append(lt.goodness_of_fit(fit).pvalue)
        for method in ("ks", "anderson-darling") if number % BOOTSTRAP_EVERY == 0 else ():
            test = lt.goodness_of_fit(fit, method, rng=[SEED, number], resamples=RESAMPLES)
            self.pvalues[method].append(test.pvalue)


def report(cells, samples):
    coverage, sizes, misses = [], [], []

    def judged(cell, name, hits, least, most):
        percent = round(100 * np.mean(hits), 1)
        if least <= percent <= most:
            return f"{percent:.1f}"
        misses.append(f"- {cell.family}, {cell.units} units, {name}: {percent:.1f}%")
        return f"**{percent:.1f}**"

    def error(samples):
        return f"{samples} samples a cell, standard error {100 * (0.0475 / samples) ** 0.5:.2f}"

    for cell in cells:
        row = f"| `{cell.law!r}` | {cell.units} |"
        *parameters, reliability, life = (
            f"{name} {judged(cell, name, hits, 93.5, 100 if name == 'B10' else 96.5)}"
            for name, hits in cell.covered.items()
        )
        figures = f"{np.mean(cell.censored):.0%}", ", ".join(parameters), reliability, life
        coverage.append(f"{row} {' | '.join(figures)} |")
        rates = (
            judged(cell, name, np.array(p)[~np.isnan(p)] <= 0.05, 3, 7)
            for name, p in cell.pvalues.items()
        )
        untested = np.isnan(cell.pvalues["chi-square"]).mean()
        sizes.append(f"{row} {' | '.join(rates)} | {untested:.1%} |")
    lines = [
        "## Coverage of 95% intervals, in percent\n",
        f"The aim is 93.5 to 96.5, and at least 93.5 for B10. {error(samples)}.\n",
        "| Law | Units | Censored | Parameters | Reliability | B-life |\n" + "|---" * 6 + "|",
        *coverage,
        "\n## True laws rejected at the 5% level, in percent\n",
        f"The aim is 3 to 7. Chi-square: {error(samples)}.",
        f"The others: {error(len(cells[0].pvalues['ks']))}.\n",
        "| Law | Units | Chi-square | KS | Anderson-Darling | Too few for chi-square |",
        "|---" * 6 + "|",
        *sizes,
        "\n## Cells that miss\n",
        *(misses or ["None."]),
    ]
    return "\n".join(lines) + "\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("output", type=Path, help="rewritten as the samples come in")
    parser.add_argument("--samples", type=int, default=1500)
    options = parser.parse_args()
    cells = [Cell(family, units) for family in LAWS for units in SIZES]
    for number in range(options.samples):
        for cell in cells:
            cell.add_sample(number)
        if (number + 1) % 30 == 0 or number + 1 == options.samples:
            options.output.write_text(report(cells, number + 1))


if __name__ == "__main__":
    main()
