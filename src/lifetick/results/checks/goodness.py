"""Tests of whether a fitted law describes its data."""

from dataclasses import dataclass
from math import nan
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from lifetick.display.numbers import counted, degrees_of_freedom, pvalue_text
from lifetick.estimation.likelihood import StackedLikelihood
from lifetick.laws.core.batch import take
from lifetick.numerics.special.logspace import quiet
from lifetick.numerics.types import Floats, Seed
from lifetick.results.checks.chi_square import chi_square
from lifetick.results.checks.distances import anderson_darling, kolmogorov_smirnov
from lifetick.results.fit import Fit
from lifetick.uncertainty.bootstrap import bootstrap_generator, refit, starts_near
from lifetick.uncertainty.intervals import at_maximum
from lifetick.uncertainty.parametric_bootstrap import simulated_tables
from lifetick.validation import check_choice

SIGNIFICANCE = 0.05
_DISTANCES = {"ks": kolmogorov_smirnov, "anderson-darling": anderson_darling}
_NAMES = {"ks": "Kolmogorov-Smirnov", "anderson-darling": "Anderson-Darling"}
_FEWEST_FAILURES = 5


@dataclass(frozen=True)
class Significance:
    """The outcome of a test. `df` is None where the p-value comes from a bootstrap.

    Where the data allow no test, `statistic` and `pvalue` are NaN, and `sentence` says why.
    """

    method: str
    statistic: float
    df: int | None
    pvalue: float
    sentence: str

    @property
    def rejected(self) -> bool:
        """Whether the p-value is 0.05 or less."""
        return self.pvalue <= SIGNIFICANCE

    def __str__(self) -> str:
        return self.sentence


def bootstrap_pvalue(statistic: float, simulated: Floats) -> float:
    """Counts the data among the samples, so it is never 0. Samples with no answer are left out."""
    simulated = simulated[~np.isnan(simulated)]
    extreme = np.count_nonzero(simulated >= statistic - 1e-4 * min(abs(statistic), 1))
    return float((extreme + 1) / (simulated.size + 1))


@quiet
def goodness_of_fit(
    fit: Fit,
    method: Literal["chi-square", "ks", "anderson-darling"] = "chi-square",
    *,
    rng: Seed = 0,
    resamples: int = 499,
) -> Significance:
    """Test a fit against its own data, allowing for ties, censoring and the estimated parameters.

    "chi-square" pools the life table into spans of age. "ks" and "anderson-darling" need no
    pooling; their p-values come from refitting `resamples` tables simulated from the fit.
    """
    check_choice("method", method, ("chi-square", *_DISTANCES))
    fit, optimum = at_maximum(fit)
    data = fit.data
    if method == "chi-square":
        statistic, df = chi_square(fit, optimum) if data.failures else (nan, 0)
        if df == 0:
            return _untested(fit, method)
        pvalue = float(chdtrc(df, statistic))
        evidence = f"chi-square {statistic:.1f} on {degrees_of_freedom(df)}"
        return Significance(method, statistic, df, pvalue, _verdict(pvalue, evidence))
    random = bootstrap_generator(rng, resamples)
    ages = np.unique(np.concatenate(data._records[:2]))
    spans = np.count_nonzero((ages > data._records.entry.min()) & (ages < np.inf))
    if data.failures < max(_FEWEST_FAILURES, fit.n_params + 1) or spans <= fit.n_params:
        return _untested(fit, method)
    tables, distance = simulated_tables(data, fit.law, resamples, random), _DISTANCES[method]
    found = refit(fit._space, StackedLikelihood(tables), len(tables), *starts_near(fit, optimum))
    laws = fit._space.laws(found.results.x, found.integers)
    simulated = np.array([distance(take(laws, i), table) for i, table in enumerate(tables)])
    statistic = distance(fit.law, data)
    pvalue = bootstrap_pvalue(statistic, simulated)
    evidence = f"{_NAMES[method]} {statistic:.3g} against {resamples} simulated samples"
    return Significance(method, statistic, None, pvalue, _verdict(pvalue, evidence))


def _verdict(pvalue: float, evidence: str) -> str:
    finding = "The law fits badly" if pvalue <= SIGNIFICANCE else "The test finds no lack of fit"
    return f"{finding}: {evidence}, {pvalue_text(pvalue)}."


def _untested(fit: Fit, method: str) -> Significance:
    count = fit.data.failures
    sentence = (
        f"There are too few failures ({count}), or too few distinct ages, for the "
        f"{_NAMES.get(method, method)} test of a law with "
        f"{counted(fit.n_params, 'estimated parameter')}."
    )
    return Significance(method, nan, 0 if method == "chi-square" else None, nan, sentence)
