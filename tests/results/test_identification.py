"""Tests on the data of the properties that characterise a law."""

import numpy as np
import pytest

import lifetick as lt
from tests.designs import watched_until


def censored(law, rng, units=1000):
    lives, stops = law.rvs(units, rng), 1 + rng.geometric(0.3 / law.mean(), units)
    return watched_until(lives, stops)


@pytest.mark.parametrize(
    ("text", "slope", "direction"),
    [
        ("Geometric(0.01)", 0, "constant"),
        ("Waring(9, 5)", 1 / 3, "decreasing"),
        ("NegativeHypergeometric(2.5, 30)", -1 / 3.5, "increasing"),
    ],
)
def test_linear_mean_residual_life(text, slope, direction):
    rng = np.random.default_rng(1)
    found = [lt.identify(censored(lt.parse(text), rng)) for _ in range(200)]
    lines = [each.linear_mrl for each in found]
    assert np.mean([line.family == text.split("(")[0] for line in lines]) > 0.8
    assert np.mean([abs(line.slope - slope) < 1.96 * line.stderr for line in lines]) > 0.88
    assert np.mean([each.trend.direction == direction for each in found]) > 0.88
    assert found[0].reversed_hazard is None and "reversed hazard" in found[0].notes[-1]


def test_other_laws_are_told_apart():
    wear = lt.identify(lt.DiscreteWeibull(1e12, 2).rvs(2000, rng=1))
    assert wear.linear_mrl.family is None and wear.reversed_hazard.pvalue < 1e-6
    backward = lt.identify(lt.ReversedGeometric(0.1, 25).rvs(2000, rng=1)).reversed_hazard
    assert backward.pvalue > 0.01 and backward.rate == pytest.approx(1 / 11, rel=0.08)
    mixture = lt.Mixture(lt.Geometric(0.35), lt.Geometric(0.85), weights=[0.7, 0.3])
    line = lt.identify(mixture.rvs(100_000, rng=1)).mixture_line
    assert line.slope == pytest.approx(-1 / 0.35 / 0.85, rel=0.05) and line.r_squared > 0.98


@pytest.mark.parametrize(
    "data",
    [
        [1],
        [7, 7, 7, 7],
        [0] * 99,
        lt.LifeData([0, 9], 0),
        lt.LifeData.from_intervals([0], [5], [99]),
    ],
    ids=str,
)
def test_data_that_allow_no_test_say_so(data):
    found = lt.identify(data)
    assert found.linear_mrl is None and found.reversed_hazard is None and len(found.notes) >= 2


def test_the_reversed_product_has_its_size_and_power():
    def rejected(law):
        tests = (lt.identify(law.rvs(600, rng=seed)).reversed_product for seed in range(100))
        return np.mean([test.pvalue < 0.05 for test in tests])

    assert 0.01 <= rejected(lt.PowerLaw(theta=2.5, m=40)) <= 0.11
    assert rejected(lt.DiscreteWeibull(20, 3)) > 0.95
