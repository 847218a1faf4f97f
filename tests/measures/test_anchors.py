"""Published and high-precision values. Menon counts from 0, so his laws are shifted by -1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt


def twelve_digits(value):
    return pytest.approx(value, rel=1e-11)


def test_geometric_mixture():
    law = lt.Mixture(lt.Geometric(0.35), lt.Geometric(0.85), weights=[0.7, 0.3]).shift(-1)
    assert lt.moment(law, 1) == twelve_digits(1.35294117647)
    assert lt.residual_var(law, -1) == twelve_digits(4.36974789916)
    assert law.hazard(3) == twelve_digits(0.352619663648)
    assert lt.vitality(law, 2) == twelve_digits(2 + 2.84833726505)
    assert lt.residual_factorial_moment(law, 2) == twelve_digits(10.5588193728)
    assert lt.memory_index(law) == twelve_digits(-0.157068062827)
    assert lt.memory_index(law.shift(1)) == twelve_digits(-0.157068062827)


@pytest.mark.parametrize(
    ("law", "order", "kind", "value"),
    [
        (lt.Waring(7.5, 2).shift(-1), 2, "descending", 0.406349206349),
        (lt.Waring(7.5, 2).shift(-1), 2, "ascending", 0.761904761905),
        (lt.NegativeHypergeometric(2.5, 10).shift(-1), 2, "descending", 7.31428571429),
        (lt.Hypergeometric(20, 8, 7), 3, "descending", 2.60866873065),
    ],
    ids=repr,
)
def test_partial_moments(law, order, kind, value):
    assert lt.partial_moment(law, order, 1, kind) == twelve_digits(value)


@pytest.mark.parametrize(
    ("law", "memory"),
    [
        (lt.Geometric(0.3), 0),
        (lt.Waring(7.5, 2), -1 / 4.5),
        (lt.NegativeHypergeometric(2.5, 10), 1 / 3.5),
    ],
    ids=repr,
)
def test_memory_of_the_three_basic_laws(law, memory):
    assert_allclose(lt.memory(law, np.arange(9)), memory, rtol=1e-12)
    assert lt.memory_index(law) == pytest.approx(memory, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("life", "shannon", "renyi"),
    [
        (lt.Exponential(0.5), -0.264788389028, -0.674738705714),
        (lt.Weibull(2 ** (-1 / 1.5), 1.5), -0.0242902559459, -0.234784187680),
        (lt.Weibull(1, 2), 0.357582882478, 0.193501446960),
        (lt.Pareto(1, 2), 0.0225814929982, -0.566964086028),
    ],
    ids=repr,
)
def test_entropy_of_a_random_minimum(life, shannon, renyi):
    law = lt.RandomMinimum(life, lt.ZeroTruncated(lt.Binomial(5, 0.4)))
    assert_allclose([lt.entropy(law), lt.entropy(law, 2)], [shannon, renyi], rtol=0, atol=2e-12)


@pytest.mark.parametrize(("scale", "shape"), [(3, 0.3), (1e-9, 2), (1e15, 40)])
def test_entropy_of_the_weibull_law(scale, shape):
    shannon = np.euler_gamma * (1 - 1 / shape) + np.log(scale / shape) + 1
    assert lt.entropy(lt.Weibull(scale, shape).shift(5)) == pytest.approx(shannon, abs=1e-10)


def test_entropy_at_extremes():
    p = 1e-15
    assert lt.entropy(lt.Geometric(p)) == twelve_digits(-np.log(p) - (1 - p) / p * np.log1p(-p))
    assert lt.entropy(lt.Weibull(1, 0.4), 2) == -np.inf
    assert lt.entropy(lt.Pareto(1, 1), 0.5) == np.inf
    assert lt.entropy(lt.LimitedFailure(lt.Geometric(1), 0.5)) == twelve_digits(np.log(2))
    with pytest.raises(lt.ParameterError, match="range of floats"):
        lt.entropy(lt.Pareto(1, 0.01))


def test_far_tails():
    # With shape 1 the discrete Weibull law is geometric, but it goes through the general sums.
    law, p = lt.DiscreteWeibull(1e6, 1), -np.expm1(-1e-6)
    assert_allclose(lt.residual_var(law, [0, 1e9, 1e15]), (1 - p) / p**2, rtol=1e-11)
    assert_allclose(lt.residual_factorial_moment(law, [0, 1e15]), 2 * (1 - p) / p**2, rtol=1e-11)
    assert lt.reversed_var(law, 1e15) == twelve_digits((1 - p) / p**2)
    short = lt.DiscreteWeibull(50, 1.7)
    assert lt.reversed_var(short, 1e15) == twelve_digits(short.var())
    assert lt.memory(lt.BetaGeometric(5, 8), 1e14) == twelve_digits(-0.25)


def test_a_tight_law_far_from_its_origin_keeps_its_variance():
    law, k = lt.DiscreteWeibull(1e6, 7747), np.arange(994_000, 1_001_000)
    variance = law.pmf(k) @ (k - law.pmf(k) @ k) ** 2
    assert_allclose(lt.residual_var(law, np.arange(0, 900_000, 7)), variance, rtol=1e-9)
    assert lt.reversed_var(law, 1e9) == pytest.approx(variance, rel=1e-9)


def test_moments_that_do_not_exist():
    for law in (lt.Waring(4.5, 2), lt.Discretized(lt.Pareto(3, 2.5))):
        assert lt.moment(law, 2) < lt.moment(law, 3) == np.inf
    assert lt.moment(lt.Geeta(0.5, 2), 1) == np.inf
    assert lt.residual_var(lt.LimitedFailure(lt.Geometric(0.5), 0.5), 3) == np.inf
    assert np.isnan(lt.memory_index(lt.BetaGeometric(1.5, 2)))


def test_continuous_laws():
    law = lt.Gamma(2, 3)
    assert lt.moment(law, 3) == twelve_digits(8 * 3 * 4 * 5)
    assert_allclose(lt.residual_var(lt.Exponential(2), [0, 0.5, 900]), 4, rtol=1e-11)
    assert lt.reversed_mrl(lt.Exponential(1), 2) == twelve_digits(2 / -np.expm1(-2) - 1)
