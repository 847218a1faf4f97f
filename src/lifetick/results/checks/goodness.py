"""Tests of whether a fitted law describes its data."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import chdtrc

from lifetick.data.records import numbered
from lifetick.data.records.coarsen import condensed
from lifetick.display.text import counted, degrees_of_freedom, pvalue_text
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution
from lifetick.laws.core.batch import take
from lifetick.numerics.floats import Floats, Seed, quiet
from lifetick.results.checks.chi_square import chi_square
from lifetick.results.checks.distances import distances
from lifetick.results.checks.significance import SIGNIFICANCE, Significance, bootstrap_pvalue
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.bootstrap import bootstrap_generator, refit, starts_near
from lifetick.uncertainty.intervals import at_maximum
from lifetick.uncertainty.parametric_bootstrap import simulated_tables
from lifetick.validation import check_choice

_NAMES = {"ks": "Kolmogorov-Smirnov", "anderson-darling": "Anderson-Darling"}
_FEWEST_FAILURES = 5
_BAD_FIT = "The law fits badly"
_RESAMPLES = 499
# After so many resamples, a true p-value of 0.05 is seen above this in about one run of 1,000.
_CLEAR_AFTER = {39: 0.2, 119: 0.125, 259: 0.1}
_MANY_RECORDS, _GROUPS = 150, 12  # a simulated table of so many is refitted through a few
_TESTED: WeakKeyDictionary[Fit, tuple[Significance, ...]] = WeakKeyDictionary()


@quiet
def goodness_of_fit(
    fit: Fit,
    method: Literal["chi-square", "ks", "anderson-darling"] = "chi-square",
    *,
    rng: Seed = 0,
    resamples: int = _RESAMPLES,
) -> Significance:
    """Test a fit against its own data, allowing for ties, censoring and the estimated parameters.

    Parameters
    ----------
    fit : Fit
        From `fit`, or one of a ranking.
    method : {"chi-square", "ks", "anderson-darling"}
        The first pools the life table into spans of age. The others need no pooling, and take
        their p-values from refits to simulated data.
    rng, resamples : int
        The seed and the number of those refits.

    Returns
    -------
    Significance
        With `pvalue`, `rejected` and a `sentence`.

    Examples
    --------
    >>> fit = lt.fit(lt.read("examples/aarset.csv"), lt.DiscreteWeibull)
    >>> lt.goodness_of_fit(fit).rejected
    True
    """
    check_choice("method", method, ("chi-square", *_NAMES))
    solution = at_maximum(solution_of(fit))
    if method == "chi-square":
        test = _chi_square_test(solution)
    else:
        test = _distance_tests(solution, rng, resamples, {})[method]
    if fit.method in LIKELIHOOD_METHODS:
        return test
    caveat = f"This is of the maximum-likelihood fit, not of the estimate by {fit.method}."
    return replace(test, sentence=f"{test.sentence} {caveat}")


@quiet
def fit_tests(fit: Fit) -> tuple[Significance, ...]:
    """The chi-square test and, unless that rejects, the two distances, which see other faults."""
    if fit not in _TESTED:
        solution = at_maximum(solution_of(fit))
        chi = _chi_square_test(solution)
        others = {} if chi.rejected else _distance_tests(solution, 0, _RESAMPLES, _CLEAR_AFTER)
        _TESTED[fit] = chi, *others.values()
    return _TESTED[fit]


def rejection(tests: Sequence[Significance]) -> str | None:
    """What the worst test says, if any rejects; mildly, if one of so many might by chance."""
    worst = min((test for test in tests if test.rejected), key=lambda t: t.pvalue, default=None)
    if worst is None or worst.pvalue * len(tests) <= SIGNIFICANCE:
        return worst.sentence if worst else None
    return worst.sentence.replace(_BAD_FIT, f"Of {len(tests)} tests, the worst finds a lack of fit")


def _chi_square_test(solution: Solution) -> Significance:
    statistic, df = chi_square(solution) if solution.records.failures else (nan, 0)
    if df == 0:
        return _untested(solution, "chi-square")
    pvalue = float(chdtrc(df, statistic))
    evidence = f"chi-square {statistic:.1f} on {degrees_of_freedom(df)}"
    return Significance("chi-square", statistic, df, pvalue, _verdict(pvalue, evidence))


def _distance_tests(
    solution: Solution, rng: Seed, resamples: int, clear_after: dict[int, float]
) -> dict[str, Significance]:
    """Both tests from one set of simulated tables, which ends early if both are clearly passed."""
    random, records = bootstrap_generator(rng, resamples), solution.records
    spans, size = records.distinct_ages(windows=False).size, len(solution.space)
    if records.failures < _FEWEST_FAILURES or min(records.failures, spans) <= size:
        return {method: _untested(solution, method) for method in _NAMES}
    seen, starts = distances(solution.law, records), starts_near(solution)
    simulated: list[dict[str, float]] = []
    for count, clear in (clear_after | {resamples: 1.0}).items():
        simulated += _simulated(solution, starts, count - len(simulated), random)
        pvalues = {m: bootstrap_pvalue(seen[m], np.array([s[m] for s in simulated])) for m in seen}
        if min(pvalues.values()) > clear:
            break
    tests = {}
    for method, pvalue in pvalues.items():
        evidence = f"{_NAMES[method]} {seen[method]:.3g} against {count} simulated samples"
        tests[method] = Significance(method, seen[method], None, pvalue, _verdict(pvalue, evidence))
    return tests


def _simulated(
    solution: Solution, starts: tuple[Floats, Floats], count: int, rng: np.random.Generator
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
    finding = _BAD_FIT if pvalue <= SIGNIFICANCE else "The test finds no lack of fit"
    return f"{finding}: {evidence}, {pvalue_text(pvalue)}."


def _untested(solution: Solution, method: str) -> Significance:
    count = solution.records.failures
    sentence = (
        f"There are too few failures ({count}), or too few distinct ages, for the "
        f"{_NAMES.get(method, method)} test of a law with "
        f"{counted(len(solution.space), 'estimated parameter')}."
    )
    return Significance(method, nan, 0 if method == "chi-square" else None, nan, sentence)
