"""A fit's uncertainty reaches the plan."""

import numpy as np
import pytest
from scipy import stats

import lifetick as lt
from tests.designs import watched_until

LAW = lt.DiscreteWeibull(scale=50, shape=2.5)


def watched(size, until, seed=1, origin=1):
    lives = LAW.rvs(size, rng=seed)
    return lt.LifeData(np.minimum(lives, until) + origin - 1, lives <= until, origin=origin)


def test_intervals_hold_the_truth_and_narrow_with_more_data():
    true = lt.plan.replacement(LAW, 1, 4)
    few, many = (
        lt.plan.replacement(lt.fit(watched(size, 80), "DiscreteWeibull"), 1, 4)
        for size in (40, 4000)
    )
    for name in ("age", "cost_rate", "saving"):
        low, high = many.intervals[name]
        assert low <= getattr(true, name) <= high
        assert high - low < np.ptp(few.intervals[name]) / 4
    assert true.intervals == {}


def test_the_best_age_of_a_doubtful_wear_may_be_never():
    data = lt.LifeData(lt.DiscreteWeibull(50, 1.15).rvs(30, rng=4))
    low, high = lt.plan.replacement(lt.fit(data, "DiscreteWeibull"), 1, 10).intervals["age"]
    assert low < high == np.inf


def test_a_geometric_warranty_has_the_interval_of_its_parameter():
    fit = lt.fit(watched(200, 60), "Geometric")
    ends = np.array(fit.interval("p"))
    plan = lt.plan.warranty(fit, 12, units=1000, claim_cost=5)
    assert plan.intervals["cost"] == pytest.approx(5000 * (1 - (1 - ends) ** 12), rel=1e-4)
    longest = np.floor(np.log(0.5) / np.log1p(-ends))[::-1]
    assert lt.plan.warranty(fit, claim_rate=0.5).intervals["length"] == tuple(longest)
    worth = lt.plan.discounted_life(fit, 0.1)
    assert worth.intervals["life"] == pytest.approx(1.1 / (0.1 + ends[::-1]), rel=1e-4)


def test_a_forecast_from_one_period_of_data_is_beta_binomial():
    fit = lt.fit(lt.LifeData([1, 1], [1, 0], count=[20, 180]), "Geometric")
    plan = lt.plan.forecast(fit, 1, count=2000)
    exact = stats.betabinom.ppf([0.025, 0.975], 2000, 20, 180)
    assert [plan.low[0], plan.high[0]] == pytest.approx(exact, rel=0.04)
    assert plan.expected[0] == pytest.approx(200)


def test_data_counted_from_zero_give_the_same_plans():
    fits = [lt.fit(watched(100, 45, origin=origin), "DiscreteWeibull") for origin in (0, 1)]
    for make in (
        lambda fit: lt.plan.replacement(fit, 1, 10),
        lambda fit: lt.plan.warranty(fit, claim_rate=0.1),
        lambda fit: lt.plan.discounted_life(fit, 0.05),
    ):
        from_zero, from_one = map(make, fits)
        for name, ends in from_one.intervals.items():
            assert getattr(from_zero, name) == pytest.approx(getattr(from_one, name), rel=1e-5)
            assert from_zero.intervals[name] == pytest.approx(ends, rel=1e-3)
    from_zero, from_one = (lt.plan.forecast(fit, 2) for fit in fits)
    assert from_zero.expected == pytest.approx(from_one.expected, rel=1e-5)
    assert from_one.units == fits[1].data.censored


def test_answers_beyond_the_data_say_so():
    fit = lt.fit(watched(500, 20), "DiscreteWeibull")
    beyond = [
        lt.plan.replacement(fit, 1, 2),
        lt.plan.burn_in(fit, 30),
        lt.plan.warranty(fit, 21),
        lt.plan.forecast(fit, 1),
        lt.plan.discounted_life(fit, 0.01),
    ]
    assert all("The data end at age 20" in plan.notes[0] for plan in beyond)
    assert lt.plan.warranty(fit, 20).notes == lt.plan.burn_in(fit, 10).notes == ()


def test_a_plan_from_a_law_that_fits_badly_says_so():
    assert "fits badly" in lt.plan.warranty(lt.fit(watched(500, 80), "Geometric"), 10).notes[0]


def test_burn_in_has_no_best_age_under_any_plausible_law_of_infinite_mean():
    lives = lt.BetaGeometric(0.5, 2).rvs(2000, rng=1)
    fit = lt.fit(watched_until(lives, 9), "BetaGeometric")
    assert lt.plan.burn_in(fit).intervals == {"age": (np.inf, np.inf)}


def test_the_chance_of_failing_soon_has_an_interval_at_every_age():
    fit = lt.fit(lt.LifeData(lt.DiscreteWeibull(200, 2).rvs(40, rng=1)), lt.DiscreteWeibull)
    left = lt.plan.remaining_life(fit, 10, ages=np.arange(300))
    for age in (0, 3, 7, 150, 299):
        ends = fit.interval(lambda law, age=age: 1 - law.sf(age + 10) / law.sf(age))
        assert (left.low[age], left.high[age]) == pytest.approx(ends, rel=0.03)


def test_a_polynomial_on_a_constraint_gives_a_plan():
    fit = lt.fit(lt.LifeData([8, 9, 10, 11, 12]), lt.PolynomialHazard(degree=2, n=20))
    plan = lt.plan.replacement(fit, 1, 10)
    low, high = plan.intervals["age"]
    assert fit.status == "boundary" and low < plan.age < high
