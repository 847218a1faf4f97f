"""The likelihood-ratio test of a model against a fuller one that contains it."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from lifetick.data.life_data import reading_of
from lifetick.data.records import Records, numbered, untruncated
from lifetick.display.text import degrees_of_freedom, pvalue_text
from lifetick.errors import FitError
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.problem import Problem
from lifetick.estimation.search import search
from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import FloatArray, Seed, quiet
from lifetick.results.checks.significance import SIGNIFICANCE, Significance, bootstrap_pvalue
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.bootstrap import bootstrap_generator, refit, starts_near
from lifetick.uncertainty.intervals import at_maximum
from lifetick.uncertainty.parametric_bootstrap import simulated_tables
from lifetick.validation import check_choice

_IDEAL_UNITS = 1000.0
_REPRODUCED = 1e-4  # log-likelihood that a model which contains a law may lose on its ideal table
_MOST_STARTS = 16


@quiet
def likelihood_ratio(
    simpler: Fit,
    fuller: Fit,
    method: Literal["auto", "bootstrap"] = "auto",
    *,
    rng: Seed = 0,
    resamples: int = 199,
) -> Significance:
    """Test whether a model's extra parameters improve the fit by more than chance would.

    Parameters
    ----------
    simpler, fuller : Fit
        Of the same data. The simpler model must be a special case, or a limit, of the fuller.
    method : {"auto", "bootstrap"}
        How the p-value is found; "bootstrap" always simulates.
    rng : int or NumPy generator
        The seed of any bootstrap.
    resamples : int
        Its number of simulated samples.

    Returns
    -------
    Significance
        With the `pvalue`, a `sentence`, and whether the simpler model is `rejected`.

    Notes
    -----
    The statistic is twice the gain in log-likelihood. Its law is chi-square where the simpler model
    lies inside the fuller one's range, and half of that where one parameter is at a limit.
    Otherwise, as for mixtures and whole-number parameters, it is found by a bootstrap.

    Examples
    --------
    Is the Weibull shape clearly other than 1?

    >>> import lifetick as lt
    >>> data = lt.read("examples/wang.csv")
    >>> test = lt.likelihood_ratio(lt.fit(data, lt.Geometric), lt.fit(data, lt.DiscreteWeibull))
    >>> round(test.pvalue, 2), test.rejected
    (0.54, False)
    """
    check_choice("method", method, ("auto", "bootstrap"))
    random = bootstrap_generator(rng, resamples)
    solutions = at_maximum(solution_of(simpler)), at_maximum(solution_of(fuller))
    if simpler.data != fuller.data:
        raise FitError("The two fits are of different data. Fit both models to the same LifeData.")
    test = _tested(*solutions, method == "auto", resamples, random)
    return replace(test, _messages=reading_of(fuller.data).messages)


def _tested(
    simpler: Solution, fuller: Solution, auto: bool, resamples: int, rng: np.random.Generator
) -> Significance:
    inside = _lies_inside(simpler, fuller)
    df = len(fuller.space) - len(simpler.space)
    gain = fuller.loglik - simpler.loglik
    statistic = 2 * gain if gain > _REPRODUCED else 0.0
    smooth = not fuller.space.integer_keys and simpler.status == "converged"
    if auto and smooth and (inside or df == 1):
        name = "chi-square" if inside else "boundary chi-square"
        pvalue = float(chdtrc(df, statistic)) / (1 if inside or not statistic else 2)
        evidence = f"on {degrees_of_freedom(df)}{'' if inside else ', at a limit'}"
    else:
        simulated = _simulated(simpler, fuller, resamples, rng)
        name = "bootstrap"
        pvalue = bootstrap_pvalue(statistic, simulated)
        evidence = f"against {resamples} simulated samples"
    sentence = (
        f"{fuller.model!r} {'fits' if pvalue <= SIGNIFICANCE else 'does not fit'} clearly better "
        f"than {simpler.model!r}: likelihood ratio {statistic:.2f} {evidence}, "
        f"{pvalue_text(pvalue)}."
    )
    return Significance(name, statistic, None if name == "bootstrap" else df, pvalue, sentence)


def _lies_inside(simpler: Solution, fuller: Solution) -> bool:
    """Whether the simpler laws are interior points of the fuller model. An error if not in it.

    The fuller model is fitted to the tables that two of those laws would give without noise. So
    cases, limits, renamings and fixed or tied parameters are all recognised, in any family.
    """
    names = f"{simpler.model!r} is not nested in {fuller.model!r}"
    if len(simpler.space) >= len(fuller.space):
        raise FitError(
            f"{names}, which has no more parameters. Give the simpler fit first, or compare AICc."
        )
    peak, integers = simpler.maximum
    moved = peak.x + np.linspace(-0.2, 0.3, peak.x.size)
    inside = True
    for law in (simpler.space.law(moved, integers), simpler.law):
        problem = Problem(_ideal_table(law, simpler.records))
        found = search(fuller.space, problem)
        enough = found.results.value >= problem.likelihood(law) - _REPRODUCED
        if not enough.any():
            raise FitError(f"{names}. Compare them by AICc instead, with lt.compare.")
        inside &= bool(found.results.interior[found.highest()])
    return inside


def _ideal_table(law: Law, like: Records) -> Records:
    shares = np.concatenate([[1e-3, 1e-2], np.arange(1, 20) / 20, [0.99, 0.999]])
    edges = np.unique([like.before, *law.ppf(shares * law.cdf(np.inf)), np.inf])
    units = _IDEAL_UNITS * -np.diff(np.append(law.sf(edges[:-1]), 0))
    scale = {"origin": like.origin, "continuous": like.continuous}
    return untruncated(edges[:-1], edges[1:], units, **scale).select(units > 0)


def _simulated(
    simpler: Solution, fuller: Solution, count: int, rng: np.random.Generator
) -> FloatArray:
    """The statistic on tables drawn from the simpler fit."""
    tables = simulated_tables(simpler.records, simpler.law, count, rng)
    likelihood = Likelihood(numbered(tables))
    space = fuller.space
    typical = max(tables[:9], key=lambda table: table.failures)
    x, integers = Problem(typical).starts(space)
    rows = np.unique(np.linspace(0, len(x) - 1, _MOST_STARTS).astype(int))
    full = refit(space, likelihood, count, x[rows], integers[rows])
    plain = refit(simpler.space, likelihood, count, *starts_near(simpler))
    gains: FloatArray = (full.results.value - plain.results.value).clip(0)
    return 2 * gains
