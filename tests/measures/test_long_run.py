"""Limits and sums of the hazard, log-concavity, and the shape of the mean residual life."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("Weibull(3, 1.01)", np.inf),
        ("Gamma(2, 3)", 0.5),
        ("LogNormal(1, 1)", 0),
        ("Gompertz(1, 1)", np.inf),
        ("Poisson(3)", 1),
        ("Binomial(5, 0.3)", 1),
        ("Soler(0.3, 0.8)", 0.3),
        ("Geeta(0.2, 2.5)", 1 - 0.2 * 0.8**1.5 * 2.5**2.5 / 1.5**1.5),
        ("Mixture(Geometric(0.1), Geometric(0.3), weights=[1e-9, 0.999999999])", 0.1),
        ("LimitedFailure(Geometric(0.1), 0.5)", 0),
        ("LimitedFailure(Binomial(5, 0.3), 0.5)", 0),
    ],
)
def test_limiting_hazard(text, limit):
    assert lt.limiting_hazard(text) == pytest.approx(limit, rel=1e-9)


def test_a_hazard_that_alternates_has_no_limit():
    with pytest.raises(lt.ParameterError, match="no limit"):
        lt.limiting_hazard(lt.PhaseType([1, 0], [[0, 0.9], [0.5, 0]]))


@pytest.mark.parametrize(
    "law", [lt.DiscreteWeibull(3000, 0.7), lt.Tabulated([7, 4321, 9000], [0.2, 0.001, 0.799])]
)
def test_summed_hazard(law):
    sums = np.append(0, law.hazard(np.arange(1, 9001)).cumsum())
    start, end = np.array([0, 5, 20, 20]), np.array([9000, 8000, 20, 4321])
    assert_allclose(lt.summed_hazard(law, start, end), sums[end] - sums[start], rtol=1e-10)
    assert lt.summed_hazard(lt.Weibull(2, 2), 2, 6) == pytest.approx(8)


@pytest.mark.parametrize(
    ("text", "concave", "convex"),
    [
        ("Geometric(0.2)", True, True),
        ("Poisson(3)", True, False),
        ("Weibull(3, 2)", True, False),
        ("Gamma(3, 0.5)", False, True),
        ("Logarithmic(0.5)", False, True),
        ("LogNormal(1, 1)", False, False),
        ("Tabulated([1, 2, 3, 4], [0.3, 0.25, 0.25, 0.2])", False, False),  # though it is IFR
    ],
)
def test_log_concavity(text, concave, convex):
    found = lt.ageing(text)
    assert (found.log_concave.holds, found.log_convex.holds) == (concave, convex)


def test_the_mean_residual_life_turns_where_a_search_finds_it():
    ages = np.arange(200)
    for law, shape, turn in [
        (lt.DiscreteAdditiveWeibull(60, 0.6, 84, 8), "upside-down", np.argmax),
        (lt.Discretized(lt.LogNormal(20, 1)), "bathtub", np.argmin),
    ]:
        found = lt.ageing(law).mrl_shape
        assert (found.shape, found.turning_points) == (shape, (turn(law.mrl(ages)),))
    assert lt.ageing(lt.BetaGeometric(0.5, 1)).mrl_shape is None
    assert lt.ageing(lt.Poisson(3)).mrl_shape.shape == "decreasing"
