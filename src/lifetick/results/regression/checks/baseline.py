"""The test of a baseline, by the checks of a single fit.

Measured by its own cumulative hazard, every unit's life follows the standard exponential law,
whatever its covariates. Those lives, the Cox-Snell residuals, are tested as one sample.
"""

from dataclasses import replace

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.data.life_data import life_data
from lifetick.data.records import Records
from lifetick.data.records.coarsen import at_most, condensed
from lifetick.data.records.table import joined
from lifetick.display.rounding import rounded_share
from lifetick.display.text import pvalue_text
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.problem import Problem
from lifetick.estimation.regression.chances import baselines_of, cumulative_hazard, extra_age
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.solve import solve
from lifetick.laws.families.weibull import Exponential
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.goodness import chi_square_test
from lifetick.results.checks.misfit import Misfit, find_misfit
from lifetick.results.checks.significance import Significance
from lifetick.results.regression.checks.check import (
    BASELINE_DOUBTED,
    Check,
    chi_square_pvalue,
    excused,
    untested,
)

METHOD = "chi-square"
_MOST_FAILURES = 4000  # a misfit that so many cannot show is too small to matter
_SURVIVOR_GROUPS = 100
_PLOTTED_RECORDS = 200  # enough to find where the law is furthest from the data
_ENDLESS = 700.0  # a cumulative hazard that no unit outlives


def baseline_untested(reason: str) -> Check:
    """The outcome where the data allow no test of the baseline."""
    return Check(untested(METHOD, f"The baseline is untested: {reason}."))


@quiet
def baseline_test(estimate: Estimate, data: Observations, words: Vocabulary) -> Check:
    """Set the failures in spans of the residuals against those that the model expects."""
    residuals = _residuals(estimate, data)
    solution = solve(Problem(residuals), Exponential())
    test = chi_square_test(solution) if solution.status == "converged" else None
    if test is None or not test.df:
        return baseline_untested("there are too few failures, or too few distinct ages")
    pvalue = chi_square_pvalue(test.statistic, test.df, estimate)
    sentence = f"The test of the baseline finds no lack of fit ({pvalue_text(pvalue)})."
    test = Significance(METHOD, test.statistic, test.df, pvalue, sentence)
    if not test.rejected:
        return Check(test)
    misfit = find_misfit(solution.law, life_data(at_most(residuals, _PLOTTED_RECORDS)), [test])
    assert misfit
    if not misfit.matters:
        return excused(test, "The baseline")
    return Check(replace(test, sentence=_verdict(misfit, data, words)))


def _residuals(estimate: Estimate, data: Observations) -> Records:
    """The lives in cumulative hazard, in few enough records to be tested quickly."""
    records = data.records
    eta = estimate.predictor(data.matrix)
    older = extra_age(estimate, data, eta)
    units = _thinned_units(records, eta)
    tables = []
    for own, rows in baselines_of(estimate, data):
        rows = rows[units[rows] > 0]
        lower, upper, entry, cutoff = (
            _hazard_by(own, eta[rows], ages[rows] + older[rows])
            for ages in (records.lower, records.upper, records.entry, records.cutoff)
        )
        tables.append(Records(lower, upper, entry, cutoff, units[rows], origin=0, continuous=True))
    every = joined(tables)
    survivors = every.select(~every.failed)
    if survivors.size > 4 * _SURVIVOR_GROUPS:
        every = joined([every.select(every.failed), condensed(survivors, _SURVIVOR_GROUPS)])
    return every.merged()


def _hazard_by(estimate: Estimate, eta: FloatArray, ages: FloatArray) -> FloatArray:
    """The cumulative hazard from new. An age of 0, or an endless one, stays as it is."""
    hazard = ages.copy()
    if (rows := np.flatnonzero((ages > 0) & (ages < np.inf))).size:
        found = cumulative_hazard(estimate, eta[rows], np.zeros(rows.size), ages[rows])
        hazard[rows] = found.clip(1e-300, _ENDLESS)
    return hazard


def _thinned_units(records: Records, eta: FloatArray) -> FloatArray:
    """An evenly spread share of the units, chosen alike in whatever order the rows come."""
    share = _MOST_FAILURES / records.failures
    if share >= 1:
        return records.units
    order = np.argsort(np.where(records.failed, -1, 1) * records.last_seen + np.tanh(eta) / 4)
    units = np.empty(records.size)
    units[order] = np.diff(np.rint(records.units[order].cumsum() * share), prepend=0)
    return units


def _verdict(misfit: Misfit, data: Observations, words: Vocabulary) -> str:
    pvalue = misfit.test.pvalue
    ends = sorted([misfit.failed_in_data, misfit.failed_by_law])
    expected = rounded_share(misfit.failed_by_law, *ends).value
    seen = rounded_share(misfit.failed_in_data, *ends).value
    remedy = "Try another law with --model, or fit each group apart (`lifetick fit --by`)."
    if data.records.has_risk_sets and not data.is_stress_test:  # which needs a law to extrapolate
        remedy = "To assume no law, give --effect hazards --model free."
    return (
        f"The baseline law {'fits' if pvalue <= BASELINE_DOUBTED else 'may fit'} badly "
        f"({pvalue_text(pvalue)}): by the age at which it says that {expected} of the "
        f"{words.units} {words.fail}, the data show {seen}. Treat the lives and chances that rest "
        f"on it as rough. {remedy}"
    )
