"""Replacement and burn-in against a search of every age, and a simulation of the policy."""

from functools import cache

import numpy as np
import pytest
from scipy import integrate, optimize

import lifetick as lt

BATHTUB = lt.DiscreteAdditiveWeibull(scale1=300, shape1=0.5, scale2=90, shape2=5)
TWO_DIPS = "Mixture(DiscreteWeibull(20, 8), DiscreteWeibull(200, 9), weights=[0.1, 0.9])"
LAWS = [
    lt.DiscreteWeibull(scale=50, shape=1.7),
    lt.DiscreteWeibull(scale=3, shape=4),
    lt.DiscreteWeibull(scale=9000, shape=3),
    lt.DiscreteWeibull(scale=40, shape=3).shift(5000),
    lt.DiscreteWeibull2(m=30, shape=2),
    lt.NegativeBinomial(r=5, p=0.1),
    lt.Discretized(lt.LogNormal(scale=60, sigma=0.15)),
    BATHTUB,
    lt.parse(TWO_DIPS),
    lt.parse("Mixture(DiscreteWeibull(8, 2), DiscreteWeibull(5000, 4), weights=[0.3, 0.7])"),
]


@cache
def survival(law):
    sf = law.sf(np.arange(law.isf(1e-26) + 30))
    assert sf[-1] < 1e-25
    return sf


def reachable(sf):
    return np.arange(np.count_nonzero(sf > 1e-9))


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("failure_cost", [3, 10, 100, 1e5])
def test_replacement_is_the_best_of_every_age(law, failure_cost):
    sf = survival(law)
    rates = (failure_cost * law.cdf(np.arange(1, sf.size)) + sf[1:]) / sf.cumsum()[:-1]
    plan = lt.plan.replacement(law, planned_cost=1, failure_cost=failure_cost)
    assert plan.cost_rate == pytest.approx(rates.min(), rel=1e-9)
    assert plan.age == (rates.argmin() + 1 if rates.min() < rates[-1] * (1 - 1e-9) else None)
    assert plan.saving == pytest.approx(1 - rates.min() / rates[-1], abs=1e-9)


def test_replacement_moves_to_the_other_dip_as_failures_cost_more():
    assert lt.plan.replacement(TWO_DIPS, 1, 10).age > 100
    assert lt.plan.replacement(TWO_DIPS, 1, 1000).age < 20


@pytest.mark.parametrize("law", [BATHTUB, lt.Weibull(scale=0.02, shape=2.5)], ids=repr)
def test_replacement_costs_what_a_simulation_of_it_costs(law):
    plan, lives = lt.plan.replacement(law, 1, 5), law.rvs(400_000, rng=1)
    cost = np.where(lives <= plan.age, 5, 1).sum() / np.minimum(lives, plan.age).sum()
    assert plan.cost_rate == pytest.approx(cost, rel=0.006)
    assert plan.run_to_failure == pytest.approx(5 / lives.mean(), rel=0.006)
    assert plan.failing == pytest.approx(np.mean(lives <= plan.age), abs=0.003)


@pytest.mark.parametrize(
    "law",
    [
        "Geometric(0.01)",
        "Geometric(1)",
        "Exponential(1e9)",
        "DiscreteWeibull(50, 0.7)",
        "BetaGeometric(0.7, 4)",
        "LimitedFailure(DiscreteWeibull(50, 4), 0.9)",
    ],
)
def test_replacement_never_pays_without_wear(law):
    plan = lt.plan.replacement(law, 1, 10)
    assert (plan.age, plan.saving) == (None, 0)
    assert plan.cost_rate == pytest.approx(10 / lt.parse(law).mean())


def test_replacement_never_pays_if_failures_are_cheap():
    assert lt.plan.replacement(LAWS[0], 2, 2).age is None


@pytest.mark.parametrize(
    "law",
    ["Weibull(1e-6, 2.5)", "Weibull(1, 2.5)", "Weibull(1e12, 2.5)", "DiscreteWeibull(1e12, 2.5)"],
)
def test_replacement_at_any_scale_solves_the_first_order_condition(law):
    def slope(t):
        used = integrate.quad(lambda x: np.exp(-(x**2.5)), 0, t, epsrel=1e-13)[0]
        return 2.5 * t**1.5 * used + np.expm1(-(t**2.5)) - 1 / 9

    best = optimize.brentq(slope, 0.01, 5, xtol=1e-15) * lt.parse(law).scale
    assert lt.plan.replacement(law, 1, 10).age == pytest.approx(best, rel=1e-10)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_burn_in_gives_the_longest_residual_life(law):
    sf = survival(law)
    ages = reachable(sf)
    left = sf[::-1].cumsum()[::-1][ages] / sf[ages]
    plan = lt.plan.burn_in(law)
    assert plan.age == left.argmax()
    assert (plan.value, plan.without) == pytest.approx((left.max(), left[0]), rel=1e-9)


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("mission", [1, 12])
def test_burn_in_gives_the_most_reliable_mission(law, mission):
    ages = reachable(survival(law))
    risk = law.cumhazard(ages + mission) - law.cumhazard(ages)
    plan = lt.plan.burn_in(law, mission)
    assert plan.age == risk.argmin()
    assert plan.value == pytest.approx(np.exp(-risk.min()), rel=1e-9)


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("failure_cost", [50, 5000])
def test_burn_in_gives_the_least_cost(law, failure_cost):
    sf = survival(law)
    ages = reachable(sf)
    spent = 0.1 * (sf.cumsum() - sf)[ages] + 3 * (1 - sf[ages])
    costs = (spent + failure_cost * (sf[ages] - sf[ages + 20])) / sf[ages]
    plan = lt.plan.burn_in(law, 20, failure_cost=failure_cost, cycle_cost=0.1, scrap_cost=3)
    assert plan.age == costs.argmin()
    assert plan.value == pytest.approx(costs.min(), rel=1e-9, abs=1e-11)


@pytest.mark.parametrize("law", [BATHTUB, lt.AdditiveWeibull(300, 0.5, 90, 5)], ids=repr)
def test_burn_in_does_what_a_simulation_of_it_does(law):
    lives = law.rvs(400_000, rng=2)
    plan = lt.plan.burn_in(law)
    assert plan.value == pytest.approx(np.mean(lives[lives > plan.age] - plan.age), rel=0.004)
    assert plan.lost == pytest.approx(np.mean(lives <= plan.age), abs=0.002)
    plan = lt.plan.burn_in(law, 10)
    assert plan.value == pytest.approx(np.mean(lives[lives > plan.age] > plan.age + 10), abs=0.002)
    plan = lt.plan.burn_in(law, 10, failure_cost=200, cycle_cost=0.5, scrap_cost=4)
    passed = lives > plan.age
    spent = 0.5 * np.minimum(lives, plan.age).sum() + 4 * (~passed).sum()
    spent += 200 * (lives[passed] <= plan.age + 10).sum()
    assert plan.age > 0
    assert plan.value == pytest.approx(spent / passed.sum(), rel=0.015)


@pytest.mark.parametrize("mission", [None, 5])
@pytest.mark.parametrize(
    ("law", "age"),
    [
        ("Geometric(0.01)", 0),
        ("Geometric(1)", 0),
        ("Exponential(1e-3)", 0),
        ("DiscreteWeibull(1e12, 2)", 0),
        ("DiscreteWeibull(50, 0.7)", None),
        ("Weibull(50, 0.7)", None),
        ("BetaGeometric(0.7, 4)", None),
        ("BetaGeometric(3, 4)", None),
        ("Mixture(Geometric(0.5), Geometric(0.01), weights=[0.2, 0.8])", None),
        ("LimitedFailure(DiscreteWeibull(50, 4), 0.1)", None),
        ("Mixture(Geometric(1), Geometric(0.01), weights=[0.2, 0.8])", 1),
    ],
)
def test_burn_in_that_gains_nothing_or_gains_for_ever(law, age, mission):
    assert lt.plan.burn_in(law, mission).age == age


def test_burn_in_at_a_vast_scale_is_the_small_one_enlarged():
    small = lt.AdditiveWeibull(3, 0.5, 1, 5)
    best = optimize.brentq(lambda t: small.hazard(t) * small.mrl(t) - 1, 1e-4, 0.5, xtol=1e-15)
    vast = lt.DiscreteAdditiveWeibull(3e12, 0.5, 1e12, 5)
    assert lt.plan.burn_in(small).age == pytest.approx(best, rel=1e-9)
    assert lt.plan.burn_in(vast).age == pytest.approx(1e12 * best, rel=1e-9)


def test_burn_in_says_when_the_gain_comes_too_late_to_matter():
    plan = lt.plan.burn_in(lt.LogNormal(scale=100, sigma=0.6))
    assert plan.age is None
    assert "short burn-in does harm" in plan.notes[0]


def test_lives_counted_from_zero_give_the_same_plans():
    for plan in (lambda law: lt.plan.replacement(law, 1, 5), lt.plan.burn_in):
        from_zero, from_one = plan(BATHTUB.shift(-1)), plan(BATHTUB)
        assert from_zero.age == from_one.age > 0
        assert "from 0" in from_zero.notes[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lt.plan.replacement(BATHTUB, 0, 5), "planned_cost=0"),
        (lambda: lt.plan.replacement(BATHTUB, 1, float("nan")), "failure_cost=nan"),
        (lambda: lt.plan.replacement(BATHTUB, [1, 2], 5), "one number"),
        (lambda: lt.plan.replacement(lt.Geometric, 1, 5), "no value for p"),
        (lambda: lt.plan.replacement(BATHTUB.shift(-4), 1, 5), "cannot be negative"),
        (lambda: lt.plan.burn_in(BATHTUB, 2.5), "whole"),
        (lambda: lt.plan.burn_in(BATHTUB, cycle_cost=1), "both a mission"),
        (lambda: lt.plan.burn_in(BATHTUB, level=95), "level=95"),
        (lambda: lt.plan.burn_in(lt.fit(lt.LifeData([5], [0]), "Geometric")), "No unit has"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(lt.LifetickError, match=words):
        call()
