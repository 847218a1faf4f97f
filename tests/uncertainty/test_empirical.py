import numpy as np
import pytest
from scipy import stats

import lifetick as lt
from tests.designs import watched_until

LAW = lt.DiscreteWeibull(12, 1.5)


def clopper_pearson(hits, units):
    return pytest.approx(tuple(stats.binomtest(int(hits), int(units)).proportion_ci()))


@pytest.mark.parametrize("age", [1, 3, 4.5, 8, 9, 20])
def test_survival_without_censoring_is_clopper_pearson(age):
    lives = np.array([2, 3, 3, 5, 6, 8, 8, 9])
    band = lt.empirical_band(lt.LifeData(lives), "sf", age)
    assert band == clopper_pearson((lives > age).sum(), 8)


def test_with_no_failures_the_bound_is_the_success_run():
    low, high = lt.empirical_band(lt.LifeData([100], [0], count=[20]), "sf", [0, 100, 101], 0.9)
    assert low == pytest.approx([1, 0.05 ** (1 / 20), 0])
    assert high.tolist() == [1, 1, 1]


def test_the_hazard_counts_the_units_at_risk():
    data = lt.LifeData([2, 4, 4, 4, 7, 9], [1, 1, 1, 0, 1, 0], entry=[0, 0, 0, 0, 3, 5])
    assert lt.empirical_band(data, "hazard", 4) == clopper_pearson(2, 4)
    assert lt.empirical_band(data, "hazard", 6) == clopper_pearson(0, 2)
    assert lt.empirical_band(data, "hazard", 0) == (0, 0)
    assert lt.empirical_band(data, "hazard", 30) == (0, 1)
    with pytest.raises(lt.FitError, match="whole steps"):
        lt.empirical_band(lt.LifeData([1.5, 2.5]), "hazard", 2)


def test_residual_life_without_censoring_is_students_on_a_log_scale():
    lives = LAW.rvs(50, rng=1)
    left = lives[lives > 4] - 4
    factor = np.exp(stats.t.ppf(0.975, left.size - 1) * stats.sem(left) / left.mean())
    band = lt.empirical_band(lt.LifeData(lives), "mrl", 4)
    assert band == pytest.approx((left.mean() / factor, left.mean() * factor))
    assert lt.empirical_band(lt.LifeData([*lives, 99], [1] * 50 + [0]), "mrl", 4)[1] == np.inf


def censored(lives, rng):
    limit = rng.integers(1, 35, lives.size)
    return watched_until(lives, limit)


def inspected(lives, rng):
    width = rng.integers(1, 5, lives.size)
    upper = np.ceil(lives / width) * width
    return lt.LifeData.from_intervals(upper - width, upper)


@pytest.mark.parametrize("curve", ["sf", "hazard", "mrl"])
@pytest.mark.parametrize("design", [censored, inspected])
def test_bands_hold_the_truth_and_are_of_use(design, curve):
    rng, ages = np.random.default_rng(4), np.array([2, 5, 9, 13])
    truth = getattr(LAW, curve)(ages)
    tables = [design(LAW.rvs(200, rng), rng) for _ in range(12)]
    low, high = np.stack([lt.empirical_band(t, curve, ages, resamples=99) for t in tables], axis=1)
    assert np.mean((low <= truth) & (truth <= high)) > 0.87
    assert np.median(low / truth) > (0.03 if curve == "hazard" else 0.6)
    assert curve == "mrl" or np.median(high - truth) < 0.15
