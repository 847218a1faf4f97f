"""Spares under a replacement interval, units at their own rates, and the interval now in use."""

from io import StringIO

import numpy as np
import pytest

import lifetick as lt

AGES, RATES, COUNT = [0, 12, 31, 60], [3, 7.5, 12, 5], [4, 3, 2, 1]
RUNS = 20_000


def simulated(law, interval, periods, scale):
    """The failures and the replacements in each period, for each run of the whole fleet."""
    rng = np.random.default_rng(0)
    failures, replacements = np.zeros((2, RUNS, periods + 1))
    for age, rate in zip(np.repeat(AGES, COUNT), np.repeat(RATES, COUNT), strict=True):
        age, ends = age * scale, rate * scale * np.arange(1, periods + 1)
        life = law.ppf(1 - law.sf(age) * rng.random(RUNS))
        clock = np.full(RUNS, -age, dtype=float)
        served = np.minimum(life, max(interval, age + 1))  # one that is overdue goes at once
        while (clock <= ends[-1]).any():
            clock += served
            period = ends.searchsorted(clock)
            np.add.at(replacements, (np.arange(RUNS), period), 1)
            np.add.at(failures, (np.arange(RUNS), period), life <= interval)
            life = law.ppf(rng.random(RUNS))
            served = np.minimum(life, interval)
    return failures[:, :-1], replacements[:, :-1]


@pytest.mark.parametrize(
    ("law", "interval", "scale"),
    [
        (lt.DiscreteWeibull(50, 2.5), 35, 1),
        (lt.DiscreteWeibull(50, 2.5), None, 1),
        (lt.Weibull(scale=50_000, shape=2.5), 35_300, 1000),
    ],
)
def test_spares_agree_with_a_simulation(law, interval, scale):
    fleet = {"ages": np.multiply(AGES, scale), "rates": np.multiply(RATES, scale), "count": COUNT}
    plan = lt.plan.forecast(law, 9, interval=interval, replace=True, **fleet)
    failures, replacements = simulated(law, interval or np.inf, 9, scale)
    assert plan.expected == pytest.approx(failures.mean(axis=0), abs=0.03)
    assert plan.planned == pytest.approx((replacements - failures).mean(axis=0), abs=0.04)
    for found, draws, chance in [
        (plan.high, failures, 0.975),
        (plan.total_low, failures.cumsum(axis=1), 0.025),
        (plan.total_high, failures.cumsum(axis=1), 0.975),
        (plan.spares, replacements.cumsum(axis=1), 0.95),
    ]:
        assert ((draws <= found).mean(axis=0) > chance - 0.006).all()
        assert ((draws < found).mean(axis=0) < chance + 0.006).all()


def test_without_replacement_each_unit_ages_at_its_own_rate():
    law = lt.DiscreteWeibull(500, 2)
    plan = lt.plan.forecast(law, 2, ages=[100, 100], rates=[10, 0], count=[7, 5])
    assert plan.total == pytest.approx(7 * (1 - law.sf([110, 120]) / law.sf(100)))
    assert "within 2 periods" in plan._repr_html_()


def test_the_plan_is_compared_with_the_interval_in_use():
    law = lt.DiscreteWeibull(50, 3)
    plan = lt.plan.replacement(law, 1, 10, current=40)
    cost = (10 * law.cdf(40) + law.sf(40)) / law.sf(np.arange(40)).sum()
    assert plan.current_cost_rate == pytest.approx(cost)
    assert plan.current_saving == pytest.approx(1 - plan.cost_rate / cost)
    assert [row["quantity"] for row in plan.table()][-3] == "current"
    assert "keep it" in lt.plan.replacement(law, 1, 10, current=19)._repr_html_()


def belts(removed):
    failures = "".join(f"{age},failed,\n" for age in range(900, 2000, 60))
    removals = "".join(f"{age},{removed},\n" for age in range(1950, 2060, 10))
    running = "".join(f"{age},running,{age / 2}\n" for age in range(100, 900, 100))
    return StringIO(f"hours,status,per month\n{failures}{removals}{running}")


def test_the_data_supply_the_interval_in_use_and_the_rates():
    fit = lt.fit(lt.read(belts("preventive"), usage="per month"), lt.DiscreteWeibull)
    assert lt.plan.replacement(fit, 1, 10).current == 2000
    plan = lt.plan.forecast(fit, 3, interval=1000)
    ages = np.arange(100, 900, 100)
    known = lt.plan.forecast(fit.law, 3, interval=1000, ages=ages, rates=ages / 2)
    assert (plan.units, plan.warnings) == (8, ())
    assert plan.planned == pytest.approx(known.planned)
    assert "within 3 months" in plan._repr_html_()


def test_removals_that_are_not_marked_are_doubted():
    fit = lt.fit(lt.read(belts("running")), lt.DiscreteWeibull)
    assert "--removed-value" in " ".join(lt.plan.forecast(fit, 1, replace=True).warnings)
