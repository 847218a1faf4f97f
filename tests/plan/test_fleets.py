"""Warranty, forecasts and discounted life against exact sums and simulation."""

import numpy as np
import pytest
from scipy import special, stats

import lifetick as lt

LAW = lt.DiscreteWeibull(scale=50, shape=1.7)


def test_warranty_claims_are_those_of_a_simulation():
    plan = lt.plan.warranty(LAW, 12, units=200_000, claim_cost=30)
    assert plan.claims == pytest.approx(np.sum(LAW.rvs(200_000, rng=1) <= 12), rel=0.025)
    assert plan.cost == pytest.approx(30 * plan.claims)


@pytest.mark.parametrize("law", [LAW, lt.BetaGeometric(0.7, 40), lt.DiscreteWeibull2(30, 2)])
@pytest.mark.parametrize("rate", [1e-6, 0.02, 0.5, 0.9])
def test_the_longest_warranty_is_the_last_within_the_rate(law, rate):
    within = np.count_nonzero(law.cdf(np.arange(1, 5000)) <= rate)
    assert lt.plan.warranty(law, claim_rate=rate).length == within


@pytest.mark.parametrize(
    ("law", "rate", "length"),
    [
        ("Geometric(0.5)", 0.75, 2),
        ("Shifted(Geometric(0.5), by=-1)", 0.75, 2),
        ("Exponential(2)", 0.5, 2 * np.log(2)),
        ("DiscreteWeibull(1e12, 1)", 0.5, 693_147_180_559),
        ("LimitedFailure(Geometric(0.5), 0.01)", 0.02, np.inf),
    ],
)
def test_the_longest_warranty_by_hand(law, rate, length):
    assert lt.plan.warranty(law, claim_rate=rate).length == pytest.approx(length, rel=1e-13)


@pytest.mark.parametrize("size", [1, 7, 400])
@pytest.mark.parametrize("law", [LAW, lt.DiscreteWeibull2(75, 3), lt.Gamma(10, 3)], ids=repr)
def test_forecast_has_the_quantiles_of_the_exact_convolution(law, size):
    ages, count = np.array([0, 10, 40, 70]), size * np.array([3, 1, 2, 1])
    plan = lt.plan.forecast(law, 4, period=3, ages=ages, count=count, service_level=0.999)

    def quantiles(start, end):
        mass = np.ones(1)
        for n, p in zip(
            count, (law.sf(ages + start) - law.sf(ages + end)) / law.sf(ages), strict=True
        ):
            mass = np.convolve(mass, stats.binom.pmf(np.arange(n + 1), n, p))
        return [mass @ np.arange(mass.size), *mass.cumsum().searchsorted([0.025, 0.975, 0.999])]

    for i, end in enumerate(plan.ends):
        assert [plan.expected[i], plan.low[i], plan.high[i]] == pytest.approx(
            quantiles(end - 3, end)[:3]
        )
        running = [plan.total[i], plan.total_low[i], plan.total_high[i], plan.spares[i]]
        assert running == pytest.approx(quantiles(0, end))


def test_forecast_for_a_vast_fleet_is_binomial():
    plan = lt.plan.forecast(lt.DiscreteWeibull(1e12, 1), 1, period=1e11, count=1e9)
    exact = stats.binom.ppf([0.025, 0.975, 0.95], 10**9, -np.expm1(-0.1))
    assert [plan.low[0], plan.high[0], plan.spares[0]] == exact.tolist()


def test_spares_meet_their_service_level_in_a_simulation():
    ages, rng = np.arange(0, 60, 0.002), np.random.default_rng(3)
    law = lt.Weibull(50, 1.7)
    plan = lt.plan.forecast(law, 1, period=2, ages=ages, service_level=0.9)
    stress = (ages / 50) ** 1.7
    failures = [
        np.sum(50 * (stress + rng.standard_exponential(ages.size)) ** (1 / 1.7) <= ages + 2)
        for _ in range(600)
    ]
    assert np.mean(failures) == pytest.approx(plan.total[0], rel=0.004)
    assert np.mean(failures <= plan.spares[0]) == pytest.approx(0.9, abs=0.035)


@pytest.mark.parametrize("age", [0, 4])
def test_discounted_renewals_have_the_beta_geometric_closed_form(age):
    alpha, beta, n = 0.7, 3.8, age + 1
    series = special.hyp2f1(1, beta + n, alpha + beta + n, 1 / 1.1)
    plan = lt.plan.discounted_life(lt.BetaGeometric(alpha, beta), 0.1, ages=age)
    assert plan.renewals == pytest.approx((beta + n - 1) / (alpha + beta + n - 1) * series)


def test_discounted_life_is_that_of_a_simulation():
    lives = LAW.rvs(400_000, rng=4)
    worth = [np.mean(1 - 1.05 ** -(lives[lives > age] - age)) * 21 for age in (0, 30)]
    plan = lt.plan.discounted_life(LAW, 0.05, ages=[30, 0], count=[3, 1])
    assert plan.total == pytest.approx(worth[0] + 3 * worth[1], rel=0.003)


@pytest.mark.parametrize(
    ("law", "discount", "life"),
    [
        (LAW, 0, LAW.mrl(7)),
        ("DiscreteWeibull2(30, 2)", 0, lt.DiscreteWeibull2(30, 2).mrl(7)),
        ("BetaGeometric(0.7, 4)", 0, np.inf),
        ("Exponential(1e12)", 1e-12, 5e11),
        ("LimitedFailure(Geometric(1), 0.5)", 0.25, 5),
    ],
)
def test_discounted_life_by_hand(law, discount, life):
    assert lt.plan.discounted_life(law, discount, ages=7).life == pytest.approx(life, rel=1e-10)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lt.plan.warranty(LAW), "either a length or a claim rate"),
        (lambda: lt.plan.warranty(LAW, claim_rate=2), "claim_rate=2"),
        (lambda: lt.plan.forecast(LAW, 0), "periods=0"),
        (lambda: lt.plan.forecast(LAW, ages=[1, -2]), "ages holds -2"),
        (lambda: lt.plan.forecast(LAW, ages=[1, 2], count=[1, 2, 3]), "one count for each"),
        (lambda: lt.plan.forecast("DiscreteWeibull2(30, 2)", ages=30), "cannot be in service"),
        (lambda: lt.plan.forecast(lt.fit(lt.LifeData([3, 5]), "Geometric")), "none is in service"),
        (lambda: lt.plan.discounted_life(LAW, -0.1), "discount=-0.1"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(lt.LifetickError, match=words):
        call()
