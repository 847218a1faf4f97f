import numpy as np
import pytest
from scipy import optimize, stats

import lifetick as lt
from lifetick.data.life_data import records_of
from lifetick.uncertainty.parametric_bootstrap import simulated_tables
from tests.designs import looked_at_once, watched_until

LAW = lt.DiscreteWeibull(50, 1.7)


def right_censored(lives, rng):
    limit = rng.integers(1, 135, lives.size)
    return watched_until(lives, limit)


def late_entry(lives, rng):
    entry = rng.integers(0, 40, lives.size)
    lives, entry = lives[lives > entry], entry[lives > entry]
    return watched_until(lives, entry + 50, entry=entry)


def right_truncated(lives, rng):
    cutoff = rng.integers(20, 150, lives.size)
    return lt.LifeData(lives[lives <= cutoff], cutoff=cutoff[lives <= cutoff])


def one_look(lives, rng):
    return looked_at_once(lives, 10 * rng.integers(1, 10, lives.size))


def scheduled(lives, _):
    upper = np.ceil(lives / 10) * 10
    return lt.LifeData.from_intervals((upper - 10).clip(max=80), np.where(upper > 80, None, upper))


def uneven(lives, rng):
    upper = lives + rng.integers(0, 12, lives.size)
    return lt.LifeData.from_intervals((upper - 12).clip(0), upper)


DESIGNS = [right_censored, late_entry, right_truncated, one_look, scheduled, uneven]


def test_a_known_law_gets_the_life_table_chi_square():
    failures, units = np.array([30, 18, 20, 9]), np.array([100, 70, 52, 32])
    data = lt.LifeData([1, 2, 3, 4, 4], [1, 1, 1, 1, 0], count=[*failures, 23])

    def pearson(p, variance):
        return ((failures - units * p) ** 2 / (units * variance)).sum()

    known = lt.goodness_of_fit(lt.fit(data, lt.Geometric(0.25)))
    assert (known.statistic, known.df) == (pytest.approx(pearson(0.25, 0.1875)), 4)
    assert known.pvalue == pytest.approx(stats.chi2.sf(known.statistic, 4))
    p = failures.sum() / units.sum()
    least = optimize.minimize_scalar(pearson, args=(p * (1 - p),)).fun
    fitted = lt.goodness_of_fit(lt.fit(data, lt.Geometric))
    assert (fitted.statistic, fitted.df) == (pytest.approx(least, rel=1e-6), 3)


def test_uncensored_times_get_the_classical_statistics():
    lives = np.sort(lt.Weibull(10, 2).rvs(40, rng=1))
    fit = lt.fit(lt.LifeData(lives), lt.Weibull(11, 1.8))
    u, ks = fit.law.cdf(lives), stats.kstest(lives, fit.law.cdf)
    found = lt.goodness_of_fit(fit, "ks", resamples=999)
    assert found.statistic == pytest.approx(ks.statistic * np.sqrt(40))
    assert found.pvalue == pytest.approx(ks.pvalue, abs=0.05)
    classical = -40 - np.mean(np.arange(1, 80, 2) * np.log(u * (1 - u[::-1])))
    found = lt.goodness_of_fit(fit, "anderson-darling", resamples=19)
    assert found.statistic == pytest.approx(classical, rel=1e-4)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_chi_square_has_its_mean_under_a_true_law(design):
    rng = np.random.default_rng(1)
    tests = [
        lt.goodness_of_fit(lt.fit(design(LAW.rvs(300, rng), rng), "Weibull")) for _ in range(25)
    ]
    total, df = sum(test.statistic for test in tests), sum(test.df for test in tests)
    assert 0.001 < stats.chi2.sf(total, df) < 0.999


@pytest.mark.parametrize("method", ["chi-square", "ks", "anderson-darling"])
@pytest.mark.parametrize("design", DESIGNS)
def test_a_wrong_law_is_rejected(design, method):
    rng = np.random.default_rng(2)
    fit = lt.fit(design(lt.DiscreteWeibull(50, 3).rvs(400, rng), rng), lt.Geometric)
    test = lt.goodness_of_fit(fit, method, resamples=39)
    assert test.rejected
    assert str(test).startswith("The law fits badly")


@pytest.mark.parametrize("design", DESIGNS)
def test_simulated_tables_are_observed_as_the_data_were(design):
    def traits(data):
        lower, upper, entry, cutoff, units = data.table().values()
        failed = upper < np.inf
        columns = lower, failed, np.where(failed, upper - lower, 0), entry, cutoff.clip(max=200)
        return np.array([units @ column / units.sum() for column in columns])

    rng = np.random.default_rng(3)
    data = design(LAW.rvs(400, rng), rng)
    tables = simulated_tables(records_of(data), lt.fit(data, lt.DiscreteWeibull).law, 50, rng)
    assert {table.total for table in tables} == {data.units}
    assert np.mean([traits(table) for table in tables], 0) == pytest.approx(traits(data), rel=0.05)


def test_units_that_never_fail_are_simulated_too():
    law = lt.LimitedFailure(lt.Geometric(0.5), share=0.1)
    data = lt.LifeData([1, 2, 30], [1, 1, 0], count=[12, 8, 180])
    tables = simulated_tables(records_of(data), law, 200, np.random.default_rng(1))
    assert np.mean([table.failures for table in tables]) == pytest.approx(20, abs=1)


@pytest.mark.parametrize("method", ["chi-square", "ks"])
def test_too_few_failures(method):
    test = lt.goodness_of_fit(lt.fit(lt.LifeData([3, 8, 9, 9], [1, 1, 0, 0]), "Weibull"), method)
    assert np.isnan(test.pvalue)
    assert not test.rejected
    assert "too few failures (2)" in test.sentence
