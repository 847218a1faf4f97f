"""Plans that allow for the choice of law."""

import numpy as np
import pytest

import lifetick as lt
from tests.designs import watched_until

MODELS = [lt.Geometric, lt.DiscreteWeibull, lt.LogNormal, "LimitedFailure(DiscreteWeibull)"]


def ranked(law, units, end, seed):
    lives = law.rvs(units, seed)
    return lt.compare(watched_until(lives, end), MODELS)


def test_strong_wear_is_advised_plainly_even_if_some_units_might_never_fail():
    rankings = [ranked(lt.DiscreteWeibull(60, 3.5), 300, 63, seed) for seed in range(4)]
    assert any(fit.law.mean() == np.inf for one in rankings for fit in one.plausible)
    for ranking in rankings:
        plan = lt.plan.replacement(ranking, 1, 10)
        assert plan.clear
        assert plan.age == lt.plan.replacement(ranking.best.law, 1, 10).age
        assert 0 < plan.intervals["saving"][0] <= plan.saving <= plan.intervals["saving"][1]


def test_a_gain_that_a_plausible_law_denies_is_not_clear():
    ranking = lt.compare(
        lt.LifeData([12, 31, 38, 45, 52, 60], count=[1, 1, 1, 1, 1, 3], event=[1] * 5 + [0]), MODELS
    )
    assert lt.Geometric() in [fit.model for fit in ranking.plausible]
    plan = lt.plan.replacement(lt.fit(ranking.data, lt.DiscreteWeibull), 1, 10)
    assert (plan.age is not None, plan.clear) == (True, False)
    assert not lt.plan.replacement(ranking, 1, 10).clear


def test_a_known_law_is_clear_just_when_it_gains():
    assert lt.plan.replacement(lt.DiscreteWeibull(50, 1.7), 1, 10).clear is True
    assert lt.plan.replacement(lt.Geometric(0.02), 1, 10).clear is False
    assert lt.plan.burn_in(lt.DiscreteWeibull(50, 0.5), 10).clear is True
    assert lt.plan.burn_in(lt.DiscreteWeibull(50, 2), 10).clear is False


def test_burn_in_is_clear_for_many_weak_units_and_not_for_a_few(examples):
    assert lt.plan.burn_in(ranked(lt.DiscreteWeibull(60, 0.5), 500, 100, 0), 10).clear
    plan = lt.plan.burn_in(lt.compare(lt.read(examples / "aarset.csv")))
    assert (plan.age, plan.clear) == (8, False)


def test_burn_in_is_not_clear_while_the_best_age_may_be_none(examples):
    ranking = lt.compare(lt.read(examples / "aarset.csv"))
    plan = lt.plan.burn_in(ranking, 10, failure_cost=200, cycle_cost=0.5, scrap_cost=4)
    assert (plan.age, plan.intervals["age"][0], plan.clear) == (11, 0, False)


def test_intervals_and_spares_widen_beyond_the_data():
    ranking = ranked(lt.DiscreteWeibull(200, 1.5), 400, 40, 1)
    across, own = (lt.plan.warranty(one, 120) for one in (ranking, ranking.best))
    assert across.claim_rate == own.claim_rate
    assert across.intervals["claim_rate"] == ranking.interval(lambda law: law.cdf(120))
    across, own = (lt.plan.forecast(one, 1, period=120) for one in (ranking, ranking.best))
    assert across.total == own.total
    assert across.total_high - across.total_low > own.total_high - own.total_low
    across, own = (lt.plan.discounted_life(one, 0.01) for one in (ranking, ranking.best))
    assert np.ptp(across.intervals["life"]) > np.ptp(own.intervals["life"]) > 0


def test_a_ranking_with_no_law_gives_no_plan():
    with pytest.raises(lt.FitError, match="No unit has failed"):
        lt.plan.warranty(lt.compare(lt.LifeData([5, 9], [0, 0])), 3)


def test_a_plan_from_moments_says_whose_its_intervals_are():
    fit = lt.fit(lt.LifeData([1, 2, 2, 5, 9, 14, 30]), lt.DiscreteWeibull, "moments")
    assert "maximum-likelihood fit" in " ".join(lt.plan.warranty(fit, 3).notes)
    assert "maximum-likelihood fit" in lt.goodness_of_fit(fit, "ks", resamples=19).sentence


def test_spares_from_a_few_failures_are_doubted():
    plan = lt.plan.forecast(lt.fit(lt.LifeData([7, 9]), lt.Geometric), 1, count=10)
    assert "the spares too few" in " ".join(plan.notes)


def test_a_law_that_was_given_whole_has_its_share_of_a_forecast():
    truth = lt.DiscreteWeibull(50, 2)
    data = lt.LifeData(truth.rvs(30, rng=3))
    both, fitted = (lt.compare(data, [*given, lt.DiscreteWeibull]) for given in ([truth], []))
    assert both.best.law == truth
    mixed, free = (lt.plan.forecast(one, 1, period=25, count=10_000) for one in (both, fitted))
    assert mixed.high - mixed.low < 0.95 * (free.high - free.low)
    assert lt.plan.replacement(both, 1, 10).intervals["age"][0] > 0
