"""Renewals against the plain recursion, closed forms, simulation and published anchors."""

import pickle

import numpy as np
import pytest
from scipy import stats

import lifetick as lt

LAW = lt.DiscreteWeibull(scale=50, shape=1.7)


def recursion(law, horizon):
    """The chance of a replacement on each cycle."""
    mass, renewed = law.pmf(np.arange(1, horizon + 1)), np.append(1.0, np.zeros(horizon))
    for k in range(1, horizon + 1):
        renewed[k] = mass[:k] @ renewed[k - 1 :: -1]
    return renewed[1:]


def simulated(law, ages, ends, fleets, rng):
    """The running total of failures in each of some fleets."""
    clock = law.isf(rng.random((fleets, len(ages))) * law.sf(ages)) - ages
    totals = np.zeros((fleets, len(ends)))
    while (clock <= ends[-1]).any():
        totals += (clock[..., None] <= ends).sum(axis=1)
        clock = clock + law.rvs(clock.shape, rng)
    return totals


@pytest.mark.parametrize(
    ("age", "expected"),
    [
        (0, [0.03881262940, 0.3205480010, 0.3987626002, 1.907163000]),
        (30, [0.009508235431, 0.2040715528, 0.4184417934, 2.264298990]),
    ],
)
def test_the_anchors(age, expected):
    count = lt.renewals(LAW, 100, age=age)
    assert [*count.pmf([0, 1, 2]), count.mean()] == pytest.approx(expected, rel=2e-9)


@pytest.mark.parametrize(
    "law",
    [LAW, lt.BetaGeometric(0.7, 3.8), lt.LimitedFailure(LAW, 0.4), lt.Tabulated([7], [1.0])],
    ids=repr,
)
def test_the_mean_is_the_renewal_function(law):
    assert lt.renewals(law, 3000).mean() == pytest.approx(recursion(law, 3000).sum(), rel=1e-8)


def test_constant_hazards_give_binomial_and_poisson_counts():
    counts = np.arange(1800, 2200, 10)
    long = lt.renewals(lt.Geometric(0.02), 100_000, age=5)
    np.testing.assert_allclose(long.cdf(counts), stats.binom.cdf(counts, 100_000, 0.02), atol=1e-9)
    timed = lt.renewals(lt.Exponential(2.5), 10.5, age=0.3)
    np.testing.assert_allclose(timed.pmf(range(15)), stats.poisson.pmf(range(15), 4.2), atol=1e-7)
    coarse = lt.renewals(lt.Geometric(1e-9), 3e9)
    np.testing.assert_allclose(coarse.pmf(range(9)), stats.poisson.pmf(range(9), 3), atol=1e-7)


def test_a_tiny_chance_keeps_its_digits():
    law = lt.DiscreteWeibull(1e6, 4)
    assert lt.renewals(law, 10).mean() == pytest.approx(1e-20, rel=1e-9, abs=0)
    assert lt.plan.warranty(law, 10, replace=True).claim_rate == pytest.approx(1e-20, abs=1e-29)


def test_lives_from_zero_give_the_same_count():
    assert lt.renewals(LAW.shift(-1), 100).mean() == pytest.approx(1.907163)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lt.renewals(LAW, 10**9), "limit is 10,000"),
        (lambda: lt.plan.forecast(LAW, period=10**8, count=5, replace=True), "limit is 10,000"),
        (lambda: lt.renewals(LAW, 2.5), "horizon=2.5"),
        (lambda: lt.renewals(LAW, 10, age=[1, 2]), "age="),
        (lambda: lt.renewals(lt.DiscreteUniform(m=9), 10, age=9), "cannot be in service"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(lt.ParameterError, match=words):
        call()


def test_spares_that_fail_too():
    fleet = {"period": 100, "ages": [0, 30], "count": [200, 50], "service_level": 0.99}
    plan, plain = (lt.plan.forecast(LAW, 1, replace=r, **fleet) for r in (True, False))
    assert (plan.total[0], plan.spares[0]) == (pytest.approx(494.6475495, rel=1e-9), 530)
    assert plain.spares[0] == 248
    assert "expect 495 " in plain.notes[0]
    assert lt.plan.forecast(LAW, 1, period=10, count=200).notes == ()


@pytest.mark.parametrize("law", [lt.DiscreteWeibull(20, 0.7), lt.Weibull(20, 3)], ids=repr)
def test_every_period_against_simulation(law):
    ages, ends = np.repeat([0, 8, 25], [12, 5, 3]), np.array([15, 30, 45])
    totals = simulated(law, ages, ends, 20_000, np.random.default_rng(0))
    plan = lt.plan.forecast(law, 3, period=15, ages=ages, replace=True, level=0.8)
    each = np.diff(totals, prepend=0)
    np.testing.assert_allclose(plan.expected, each.mean(axis=0), rtol=0.01)
    for draws, quantile, chance in (
        (each, plan.low, 0.1),
        (each, plan.high, 0.9),
        (totals, plan.total_low, 0.1),
        (totals, plan.spares, 0.95),
    ):
        assert ((draws < quantile).mean(axis=0) < chance + 0.008).all()
        assert ((draws <= quantile).mean(axis=0) > chance - 0.008).all()


def test_a_huge_fleet():
    plan = lt.plan.forecast(lt.Geometric(0.02), 2, period=50, count=10**8, replace=True)
    assert plan.spares == pytest.approx(stats.binom.ppf(0.95, [5 * 10**9, 10**10], 0.02), abs=1)


def test_an_estimated_law_widens_every_answer():
    fit = lt.fit(lt.LifeData(LAW.rvs(30, rng=1)), lt.DiscreteWeibull)
    known, unsure = (
        lt.plan.forecast(x, 2, period=50, count=250, replace=True) for x in (fit.law, fit)
    )
    assert unsure.total == pytest.approx(known.total)
    assert unsure.spares[-1] > known.spares[-1] + 30
    assert lt.renewals(fit, 2000).var() > 1.5 * lt.renewals(fit.law, 2000).var()
    plan = lt.plan.warranty(fit, 60, replace=True)
    expected = fit.interval(lambda law: recursion(law, 60).sum())
    assert plan.intervals["claim_rate"] == pytest.approx(expected, rel=1e-4)
    for plan, name in (
        (lt.plan.warranty(fit, claim_rate=0.6, replace=True), "length"),
        (lt.plan.block_replacement(fit, 1, 10), "age"),
    ):
        assert plan.intervals[name][0] < getattr(plan, name) < plan.intervals[name][1]


@pytest.mark.parametrize("law", [LAW, lt.LimitedFailure(LAW, 0.45)], ids=repr)
def test_warranties_that_cover_replacements(law):
    claims = recursion(law, 400).cumsum()
    assert lt.plan.warranty(law, 100, units=10, replace=True).claims == pytest.approx(
        10 * claims[99]
    )
    assert lt.plan.warranty(law, claim_rate=0.5, replace=True).length == np.sum(claims <= 0.5)


def test_block_replacement():
    plan, renewed = lt.plan.block_replacement(LAW, 1, 10), recursion(LAW, 200)
    costs = (10 * renewed.cumsum() + 1 - renewed) / np.arange(1, 201)
    assert (plan.age, plan.clear) == (costs.argmin() + 1, True) == (17, True)
    assert plan.cost_rate == pytest.approx(0.1478616055, rel=1e-9)
    copy = pickle.loads(pickle.dumps(plan))
    assert (copy.table()[0]["value"], copy.warnings) == (17, ())
    assert "Replace all units every 17 cycles" in plan._repr_html_()
    assert plan.cost_rate > lt.plan.replacement(LAW, 1, 10).cost_rate
    for law in (
        lt.Geometric(0.02),
        lt.Exponential(3),
        lt.Weibull(5, 0.6),
        lt.BetaGeometric(0.7, 4),
    ):
        assert lt.plan.block_replacement(law, 1, 10).age is None


def test_blocks_in_continuous_time():
    """A gamma law of shape 2 has M(t) = t / 2 - 1 / 4 + exp(-2 t) / 4."""
    t = np.linspace(0.01, 5, 500_000)
    costs = (10 * (t / 2 + np.expm1(-2 * t) / 4) + 1) / t
    plan = lt.plan.block_replacement(lt.Gamma(1, 2), 1, 10)
    assert plan.age == pytest.approx(t[costs.argmin()], abs=1e-4)
    assert plan.cost_rate == pytest.approx(costs.min(), rel=1e-8)
