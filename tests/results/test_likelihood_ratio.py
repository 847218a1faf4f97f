"""Tests of one model against a fuller one."""

import numpy as np
import pytest
from scipy import stats

import lifetick as lt


@pytest.fixture(scope="module")
def data():
    return lt.LifeData(lt.BetaGeometric(2, 12).rvs(100, rng=2))


@pytest.mark.parametrize(
    ("simpler", "fuller", "share"),
    [
        ("Geometric", "DiscreteWeibull", 1),
        ("Geometric", "NegativeBinomial", 1),
        ("Rayleigh", "DiscreteWeibull", 1),
        ("DiscreteWeibull(scale=9)", "DiscreteWeibull", 1),
        ("Geometric", "BetaGeometric", 0.5),
        ("DiscreteWeibull", "Burr", 0.5),
    ],
)
def test_likelihood_ratios_inside_and_at_a_limit(data, simpler, fuller, share):
    simpler, fuller = lt.fit(data, simpler), lt.fit(data, fuller)
    test, statistic = lt.likelihood_ratio(simpler, fuller), 2 * (fuller.loglik - simpler.loglik)
    assert (test.statistic, test.df) == (pytest.approx(statistic), 1)
    assert test.pvalue == pytest.approx(share * stats.chi2.sf(statistic, 1))


def test_the_bootstrap_agrees_with_the_regular_case():
    data = lt.LifeData(lt.DiscreteWeibull(10, 1.1).rvs(150, rng=2))
    fits = lt.fit(data, lt.Geometric), lt.fit(data, lt.DiscreteWeibull)
    simulated = lt.likelihood_ratio(*fits, "bootstrap", resamples=999)
    assert simulated.pvalue == pytest.approx(lt.likelihood_ratio(*fits).pvalue, abs=0.04)


def test_a_mixture_is_tested_by_the_bootstrap():
    data = lt.LifeData(np.append(lt.Geometric(0.5).rvs(40, 1), lt.Geometric(0.02).rvs(40, 2)))
    fits = lt.fit(data, lt.Geometric), lt.fit(data, "Mixture(Geometric, Geometric)")
    test = lt.likelihood_ratio(*fits, resamples=39)
    assert (test.method, test.df, test.pvalue) == ("bootstrap", None, 1 / 40)


@pytest.mark.parametrize(
    ("simpler", "fuller"),
    [
        ("Geometric", "LogNormal"),
        ("DiscreteWeibull", "Geometric"),
        ("DiscreteWeibull", "NegativeBinomial"),
        ("Geometric(p=0.1)", "DiscreteWeibull(shape=2)"),
    ],
)
def test_models_that_are_not_nested(data, simpler, fuller):
    with pytest.raises(lt.FitError, match="not nested"):
        lt.likelihood_ratio(lt.fit(data, simpler), lt.fit(data, fuller))


def test_fits_of_different_data(data):
    with pytest.raises(lt.FitError, match="different data"):
        lt.likelihood_ratio(lt.fit(data + data, "Geometric"), lt.fit(data, "DiscreteWeibull"))
