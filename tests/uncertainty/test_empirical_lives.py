"""The Kaplan-Meier median and restricted mean."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetick as lt

TIME, EVENT = np.array([3, 5, 9, 12, 20, 25, 30]), [1, 1, 1, 1, 0, 1, 0]


@pytest.mark.parametrize("unit", [1, 0.25])
def test_by_hand(unit):
    data = lt.LifeData(TIME * unit, EVENT)
    assert lt.empirical_quantile(data) == (12 * unit, 3 * unit, np.inf)
    assert lt.restricted_mean(data, 20 * unit).value == pytest.approx(89 / 7 * unit)
    assert np.isnan(lt.empirical_quantile(data, 0.9).value)


def test_with_no_censoring_the_interval_is_between_order_statistics():
    lives = np.sort(lt.Weibull(10, 2).rvs(40, rng=1))
    rank = int(stats.binom(40, 0.5).ppf(0.025))
    assert lt.empirical_quantile(lt.LifeData(lives)) == (lives[19], lives[rank - 1], lives[-rank])


@pytest.mark.parametrize("origin", [0, 1])
def test_with_no_censoring_the_restricted_mean_is_a_plain_one(origin):
    lives = lt.Geometric(0.1).rvs(3000, rng=1) - 1 + origin
    cut, found = np.minimum(lives, 12), lt.restricted_mean(lt.LifeData(lives), 12)
    interval = stats.t(2999, cut.mean(), stats.sem(cut)).interval(0.95)
    assert found == pytest.approx((cut.mean(), *interval), abs=0.002)


def test_no_failures_leave_doubt():
    found = lt.restricted_mean(lt.LifeData([10] * 5, [0] * 5))
    assert found == pytest.approx((10, 10 * 0.025**0.2, 10))


def test_what_the_data_cannot_say_is_refused():
    with pytest.raises(lt.FitError, match="upto=40 is beyond the data"):
        lt.restricted_mean(lt.LifeData(TIME, EVENT), 40)
    with pytest.raises(lt.FitError, match="fit a law"):
        lt.restricted_mean(lt.LifeData.from_intervals([1, 4], [5, 9]))


def test_a_life_table_makes_a_frame():
    frame = pd.DataFrame(lt.LifeData(TIME, EVENT).life_table())
    assert frame.at_risk.tolist() == [7, 6, 5, 4, 3, 2, 1]
    assert frame.survival[3] == pytest.approx(3 / 7)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.8])
def test_a_quantile_of_many_ages_is_where_the_whole_band_crosses(share):
    rng = np.random.default_rng(0)
    lives, ends = rng.integers(1, 10**6, (2, 8000))
    data = lt.LifeData(np.minimum(lives, ends), lives <= ends)
    recorded = data.life_table().age
    ages = np.union1d(recorded, recorded + 1)
    curves = data.life_table().sf(ages), *lt.empirical_band(data, "sf", ages)
    expected = [ages[np.argmax(curve <= 1 - share + 1e-12)] for curve in curves]
    assert list(lt.empirical_quantile(data, share)) == expected
