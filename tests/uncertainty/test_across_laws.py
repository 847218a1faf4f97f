"""Intervals that allow for the choice of law, against a grid of SciPy's likelihoods."""

import numpy as np
import pytest
from scipy import stats

import lifetick as lt

rng = np.random.default_rng(5)
LIVES, WATCHED = 50 * rng.weibull(1.5, 60), rng.uniform(10, 60, 60)
TIME, FAILED = np.minimum(LIVES, WATCHED), LIVES <= WATCHED
DATA = lt.LifeData(TIME, FAILED)
MODELS = {lt.Weibull: stats.weibull_min, lt.LogNormal: stats.lognorm, lt.LogLogistic: stats.fisk}


@pytest.fixture(scope="module")
def ranking():
    return lt.compare(DATA, list(MODELS))


def allowed_by_grid(ranking, level):
    """For each family, SciPy's laws on a grid that are within its share of the cut-off."""
    t = stats.t.ppf((1 + level) / 2, 58)
    cutoff = 30 * np.log1p(t**2 / 58)
    shape, scale = (x.ravel() for x in np.meshgrid(*np.geomspace([0.4, 25], [4, 120], 400).T))
    for fit in ranking:
        family = MODELS[type(fit.law)]
        laws = family(shape[:, None], scale=scale[:, None])
        loglik = laws.logpdf(TIME[FAILED]).sum(axis=1) + laws.logsf(TIME[~FAILED]).sum(axis=1)
        behind = 0 if fit is ranking.best else (fit.aicc - ranking[0].aicc) / 2
        inside = loglik >= fit.loglik - cutoff + behind
        if inside.any():
            yield family(shape[inside], scale=scale[inside])


def test_intervals_and_bands_are_the_range_over_all_the_regions(ranking):
    allowed, ages = list(allowed_by_grid(ranking, 0.95)), [5, 30, 120]
    assert len(allowed) > 1
    expected = [np.concatenate([laws.sf(age) for laws in allowed]) for age in ages]
    expected = np.array([[values.min(), values.max()] for values in expected])
    found = [ranking.interval(lambda law, age=age: law.sf(age)) for age in ages]
    np.testing.assert_allclose(found, expected, atol=1.5e-3)
    np.testing.assert_allclose(np.transpose(ranking.band("sf", ages)), expected, atol=1.5e-3)
    assert found[2].high > ranking.best.interval(lambda law: law.sf(120)).high + 0.01


def test_a_one_sided_bound_is_an_end_of_the_interval_at_twice_the_risk(ranking):
    low, high = ranking.interval(lambda law: law.sf(80), 0.95, side="lower")
    assert (low, high) == pytest.approx((ranking.interval(lambda law: law.sf(80), 0.9).low, 1))


def test_one_model_keeps_its_own_interval():
    alone = lt.compare(DATA, lt.Weibull)
    assert alone.interval(lambda law: law.ppf(0.1)) == alone.best.interval(lambda law: law.ppf(0.1))


def test_what_belongs_to_one_law_is_refused(ranking):
    with pytest.raises(lt.FitError, match=r"ranking\.best\.interval"):
        ranking.interval("shape")
    with pytest.raises(lt.FitError, match=r"for LogNormal.*another law"):
        ranking.interval(lambda law: law.params["shape"])
    with pytest.raises(lt.FitError, match="No unit has failed"):
        lt.compare(lt.LifeData([5, 9], [0, 0])).band("sf", [3])


@pytest.mark.parametrize(
    "data",
    [
        lt.LifeData.from_intervals(TIME // 10 * 10, np.where(FAILED, TIME // 10 * 10 + 10, np.inf)),
        lt.LifeData(np.ceil(TIME) + 1, FAILED, entry=np.floor(TIME / 3)),
        lt.LifeData(np.ceil(TIME[FAILED]), cutoff=np.ceil(WATCHED[FAILED])),
    ],
    ids=["intervals", "late entry", "right truncation"],
)
def test_the_choice_never_narrows_an_interval(data):
    ranking = lt.compare(data)
    own, across = (one.interval(lambda law: law.sf(25)) for one in (ranking.best, ranking))
    assert across.low <= own.low <= ranking.best.law.sf(25) <= own.high <= across.high


def test_one_age_does_not_prove_a_constant_hazard():
    """Half fail on the first cycle, and the rest are seen no further. Anything may follow."""
    ranking = lt.compare(lt.LifeData([1, 1], [1, 0], count=[50, 50]))
    assert ranking.best.model == lt.Geometric()
    low, high = ranking.interval(lambda law: law.sf(4))
    assert low < 0.001
    assert high > 0.45
