"""Tests of whether a fitted law describes its data."""

from math import nan
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import chdtrc

from lifetick.data.records import numbered
from lifetick.data.records.coarsen import condensed
from lifetick.display.text import counted, degrees_of_freedom, pvalue_text
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.solution import Solution
from lifetick.laws.core.batch import take
from lifetick.numerics.floats import FloatArray, Seed, quiet
from lifetick.results.checks.chi_square import chi_square
from lifetick.results.checks.distances import distances
from lifetick.results.checks.significance import SIGNIFICANCE, Significance, bootstrap_pvalue
from lifetick.uncertainty.bootstrap import bootstrap_generator, refit, starts_near
from lifetick.uncertainty.intervals import at_maximum
from lifetick.uncertainty.parametric_bootstrap import simulated_tables

TEST_NAMES = {"ks": "Kolmogorov-Smirnov", "anderson-darling": "Anderson-Darling"}
_FEWEST_FAILURES = 5
RESAMPLES = 499
# After so many resamples, a true p-value of 0.05 is seen above this in about one run of 1,000.
_CLEAR_AFTER = {39: 0.2, 119: 0.125, 259: 0.1}
_MANY_RECORDS, _GROUPS = 150, 12  # a simulated table of so many is refitted through a few
_TESTED: WeakKeyDictionary[Solution, tuple[Significance, ...]] = WeakKeyDictionary()


@quiet
def fit_tests(solution: Solution) -> tuple[Significance, ...]:
    """Make the chi-square test and, unless it rejects, the two distance tests.

    The distances see faults that pooling into spans hides.
    """
    if solution not in _TESTED:
        maximum = at_maximum(solution)
        chi = chi_square_test(maximum)
        others = {} if chi.rejected else distance_tests(maximum, 0, RESAMPLES, _CLEAR_AFTER)
        _TESTED[solution] = chi, *others.values()
    return _TESTED[solution]


@quiet
def chi_square_test(solution: Solution) -> Significance:
    """Test a maximum-likelihood fit on the life table, pooled into spans of age."""
    statistic, df = chi_square(solution) if solution.records.failures else (nan, 0)
    if df == 0:
        return _untested(solution, "chi-square")
    pvalue = float(chdtrc(df, statistic))
    evidence = f"chi-square {statistic:.1f} on {degrees_of_freedom(df)}"
    return Significance("chi-square", statistic, df, pvalue, _verdict(pvalue, evidence))


@quiet
def distance_tests(
    solution: Solution, rng: Seed, resamples: int, clear_after: dict[int, float]
) -> dict[str, Significance]:
    """Make both distance tests from one set of simulated tables.

    `clear_after` gives, by the number of tables, a p-value above which the simulation may stop.
    """
    random = bootstrap_generator(rng, resamples)
    records = solution.records
    spans = records.distinct_ages(windows=False).size
    size = len(solution.space)
    if solution.shared:
        sentence = "A law that was estimated along with others has only the chi-square test."
        return {method: Significance(method, nan, None, nan, sentence) for method in TEST_NAMES}
    if records.failures < _FEWEST_FAILURES or min(records.failures, spans) <= size:
        return {method: _untested(solution, method) for method in TEST_NAMES}
    seen = distances(solution.law, records)
    starts = starts_near(solution)
    simulated: list[dict[str, float]] = []
    for count, clear in (clear_after | {resamples: 1.0}).items():
        simulated += _simulated(solution, starts, count - len(simulated), random)
        pvalues = {m: bootstrap_pvalue(seen[m], np.array([s[m] for s in simulated])) for m in seen}
        if min(pvalues.values()) > clear:
            break
    tests = {}
    for method, pvalue in pvalues.items():
        evidence = f"{TEST_NAMES[method]} {seen[method]:.3g} against {count} simulated samples"
        tests[method] = Significance(method, seen[method], None, pvalue, _verdict(pvalue, evidence))
    return tests


def _simulated(
    solution: Solution, starts: tuple[FloatArray, FloatArray], count: int, rng: np.random.Generator
) -> list[dict[str, float]]:
    """The distances of tables drawn from the fit, each from the law refitted to it."""
    tables = simulated_tables(solution.records, solution.law, count, rng)
    every = numbered(tables)
    if every.size > _MANY_RECORDS * count:
        every = condensed(every, _GROUPS, widest=0.5)
    found = refit(solution.space, Likelihood(every), count, *starts, iterations=20)
    laws = solution.space.laws(found.x, found.integers)
    return [distances(take(laws, i), table) for i, table in enumerate(tables)]


def _verdict(pvalue: float, evidence: str) -> str:
    finding = "The law fits badly" if pvalue <= SIGNIFICANCE else "The test finds no lack of fit"
    return f"{finding}: {evidence}, {pvalue_text(pvalue)}."


def _untested(solution: Solution, method: str) -> Significance:
    count = solution.records.failures
    sentence = (
        f"There are too few failures ({count}), or too few distinct ages, for the "
        f"{TEST_NAMES.get(method, method)} test of a law with "
        f"{counted(len(solution.space), 'estimated parameter')}."
    )
    return Significance(method, nan, 0 if method == "chi-square" else None, nan, sentence)
