"""A huge table is searched through a condensed one, and the answer is still the whole table's."""

import numpy as np
import pytest
from scipy import optimize, stats

import lifetick as lt
from lifetick.results.single.fit import solution_of


def lives(law, units=12_000):
    rng = np.random.default_rng(1)
    life, end = law.rvs(units, rng), np.ceil(rng.uniform(0, 3 * law.mean(), units))
    return np.minimum(life, end), life <= end


@pytest.mark.parametrize("truth", [lt.DiscreteWeibull(5e6, 0.6), lt.Weibull(3e3, 2.5)])
def test_the_maximum_and_an_interval_are_those_of_every_record(truth):
    time, failed = lives(truth)

    def loglik(scale, shape):
        law = stats.weibull_min(shape, scale=scale)
        own = law.logpdf(time)
        if truth.discrete:
            own = np.log(-np.expm1(law.logsf(time) - law.logsf(time - 1))) + law.logsf(time - 1)
        return np.where(failed, own, law.logsf(time)).sum()

    def profile(shape):
        best = optimize.minimize_scalar(lambda x: -loglik(truth.scale * x, shape), bounds=(0.5, 2))
        return -best.fun

    fit = lt.fit(lt.LifeData(time, failed), type(truth))
    assert solution_of(fit).searched_records.size < 2000
    assert fit.loglik == pytest.approx(loglik(**fit.params), abs=1e-5)
    step = fit.stderr["shape"] / 50
    assert all(profile(fit.params["shape"] + move) < fit.loglik + 1e-5 for move in (-step, 0, step))
    falls = [fit.loglik - profile(end) for end in fit.interval("shape")]
    assert falls == pytest.approx([1.921, 1.921], abs=3e-3)


def test_a_law_with_a_cusp_is_not_fooled_by_the_condensed_table():
    time, failed = lives(lt.Discretized(lt.LogNormal(3e6, 0.8)), 6000)
    data = lt.LifeData(time, failed)
    fit = lt.fit(data, lt.GeometricWeibull)
    law = fit.law
    assert fit.loglik == pytest.approx(np.where(failed, law.logpmf(time), law.logsf(time)).sum())
    for tau in (law.tau - 1, law.tau + 1, 0.97 * law.tau, 1.03 * law.tau):
        assert lt.fit(data, lt.GeometricWeibull(tau=round(tau))).loglik < fit.loglik + 1e-5


@pytest.mark.parametrize("cured", [405, 410, 420])
def test_an_infinite_median_has_the_lower_end_that_the_band_implies(cured):
    life = np.where(np.arange(800) < cured, np.inf, lt.Weibull(10, 2).rvs(800, rng=1))
    fit = lt.fit(lt.LifeData(np.minimum(life, 40), life <= 40), lt.LimitedFailure(lt.Weibull))
    low, high = fit.interval(lambda law: law.ppf(0.5))
    assert (fit.law.median(), high) == (np.inf, np.inf)
    assert fit.band("sf", [low])[0][0] == pytest.approx(0.5, abs=1e-4)
