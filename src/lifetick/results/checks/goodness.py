"""Tests of whether a fitted law describes its data."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import chdtrc

from lifetick.data.records import numbered
from lifetick.display.text import counted, degrees_of_freedom, pvalue_text
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution
from lifetick.laws.core.batch import take
from lifetick.numerics.floats import Seed, quiet
from lifetick.results.checks.chi_square import chi_square
from lifetick.results.checks.distances import anderson_darling, kolmogorov_smirnov
from lifetick.results.checks.significance import SIGNIFICANCE, Significance, bootstrap_pvalue
from lifetick.results.fit import Fit, solution_of
from lifetick.uncertainty.bootstrap import bootstrap_generator, refit, starts_near
from lifetick.uncertainty.intervals import at_maximum
from lifetick.uncertainty.parametric_bootstrap import simulated_tables
from lifetick.validation import check_choice

_DISTANCES = {"ks": kolmogorov_smirnov, "anderson-darling": anderson_darling}
_NAMES = {"ks": "Kolmogorov-Smirnov", "anderson-darling": "Anderson-Darling"}
_FEWEST_FAILURES = 5
_BAD_FIT = "The law fits badly"
_RESAMPLES, _PILOT_RESAMPLES = 499, 39
_PILOT_DOUBT = 0.2  # a true p-value of 0.05 comes out above this in one pilot of 2,000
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

    "chi-square" pools the life table into spans of age. "ks" and "anderson-darling" need no
    pooling; their p-values come from refitting `resamples` tables simulated from the fit.
    """
    check_choice("method", method, ("chi-square", *_DISTANCES))
    solution = at_maximum(solution_of(fit))
    if method == "chi-square":
        test = _chi_square_test(solution)
    else:
        (test,) = _distance_tests(solution, [method], rng, resamples)
    if fit.method in LIKELIHOOD_METHODS:
        return test
    caveat = f"This is of the maximum-likelihood fit, not of the estimate by {fit.method}."
    return replace(test, sentence=f"{test.sentence} {caveat}")


@quiet
def fit_tests(fit: Fit) -> tuple[Significance, ...]:
    """The chi-square test and, unless that rejects, the two distances, which see other faults."""
    if fit not in _TESTED:
        solution, distances = at_maximum(solution_of(fit)), list[Significance]()
        chi = _chi_square_test(solution)
        for resamples in () if chi.rejected else (_PILOT_RESAMPLES, _RESAMPLES):
            distances = _distance_tests(solution, list(_DISTANCES), 0, resamples)
            if not any(test.pvalue <= _PILOT_DOUBT for test in distances):
                break
        _TESTED[fit] = chi, *distances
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
    solution: Solution, methods: Sequence[str], rng: Seed, resamples: int
) -> list[Significance]:
    """Several tests from one set of simulated tables."""
    random, records = bootstrap_generator(rng, resamples), solution.records
    spans, size = records.distinct_ages(windows=False).size, len(solution.space)
    if records.failures < _FEWEST_FAILURES or min(records.failures, spans) <= size:
        return [_untested(solution, method) for method in methods]
    tables = simulated_tables(records, solution.law, resamples, random)
    found = refit(solution.space, Likelihood(numbered(tables)), len(tables), *starts_near(solution))
    laws, tests = solution.space.laws(found.x, found.integers), []
    for method in methods:
        distance = _DISTANCES[method]
        simulated = np.array([distance(take(laws, i), table) for i, table in enumerate(tables)])
        statistic = distance(solution.law, records)
        pvalue = bootstrap_pvalue(statistic, simulated)
        evidence = f"{_NAMES[method]} {statistic:.3g} against {resamples} simulated samples"
        tests.append(Significance(method, statistic, None, pvalue, _verdict(pvalue, evidence)))
    return tests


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
