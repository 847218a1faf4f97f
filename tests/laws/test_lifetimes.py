"""The lifetime laws: anchors, extremes, and the papers' own ways of writing them."""

import csv
import tracemalloc

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import lifetick as lt


def test_reference_values(shared):
    with (shared / "reference" / "values.csv").open() as file:
        rows = list(csv.DictReader(file))
    closer = [row for row in rows if row["law"].startswith(("Random", "Consul", "Geeta"))]
    assert closer
    for row in rows:
        ages = [int(row["k"])] if row["k"] else []
        value = getattr(lt.parse(row["law"]), row["method"])(*ages)
        tolerance = 1e-13 if row in closer else 1e-12
        assert value == pytest.approx(float(row["value"]), rel=tolerance, abs=0), row


BATHTUB = f"(100, 0.5, {0.001 ** (-1 / 3)}, 3)"


@pytest.mark.parametrize(
    ("text", "sf3", "mean"),
    [
        ("NegativeBinomial(2.5, 0.3)", 0.758762446079, 6.83333333333),
        (f"DiscreteWeibull({(-np.log(0.9)) ** (-1 / 1.5)}, 1.5)", 0.578411747102, 4.54954658487),
        ("DiscreteWeibull2(10, 2.5)", 0.736874497049, 4.78842168585),
        ("DiscreteWeibull3(0.1, 0.5)", 0.660587005486, 5.61277892345),
        ("Soler(0.3, 0.8)", 0.715726528, 5.96508145522),
        ("DiscreteLogistic(5, 2)", 0.791067521051, 6.08430887679),
        ("GeometricWeibull(0.1, 2, 2)", 0.733446956224, 6.78836486971),
        ("PolyaIFR(0.1, 0.2)", 0.433928571429, 3.46510873638),
        ("PolyaDFR(0.4, 0.05)", 0.236363636364, 2.71428571429),
        ("Xekalaki(0.4, 10)", 0.439359267735, 3.57142857143),
        ("DiscreteAdditiveWeibull" + BATHTUB, 0.818562864371, 7.78899993263),
        ("NaiveAdditiveWeibull" + BATHTUB, 0.855368548094, 7.81881890817),
        ("SummedHazardAdditiveWeibull" + BATHTUB, 0.817726721760, 7.74123783631),
    ],
)
def test_anchors(text, sf3, mean):
    law = lt.parse(text)
    assert (law.sf(3), law.mean()) == pytest.approx((sf3, mean), rel=1e-11)


@given(st.floats(5, 300), st.floats(0.2, 0.95), st.floats(5, 300), st.floats(1.5, 12))
def test_turning_point_is_the_lowest_hazard(scale1, shape1, scale2, shape2):
    for family in (
        lt.DiscreteAdditiveWeibull,
        lt.NaiveAdditiveWeibull,
        lt.SummedHazardAdditiveWeibull,
    ):
        law = family(scale1, shape1, scale2, shape2)
        lowest = 1 + np.nanargmin(law.hazard(np.arange(1, 20_000)))
        assert law.turning_point() == (lowest if lowest > 1 else None)


def test_summed_hazard_ends_where_it_reaches_one():
    assert lt.parse("SummedHazardAdditiveWeibull" + BATHTUB).support() == (1, 41)


def test_certain_failure_ends_the_support():
    law = lt.Geometric(p=1)
    assert (law.support(), law.ppf(1), law.pmf(1), law.mean(), law.var()) == ((1, 1), 1, 1, 1, 0)
    assert np.isnan([law.hazard(2), law.mrl(1)]).all()


def test_enormous_draws_do_not_wrap():
    draws = lt.Geometric(p=1e-18).rvs(100_000, rng=1)
    assert draws.min() >= 1 and draws.max() > 2**63
    assert lt.Geometric(p=0.1).rvs(5, rng=1).dtype == np.int64


def test_heavy_tail_needs_little_memory():
    tracemalloc.start()
    mean = lt.DiscreteWeibull(scale=77021.0, shape=0.2).mean()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert mean == pytest.approx(9242520.5355, abs=1e-4)
    assert peak < 2**22


def test_moments_at_the_edge_of_existence():
    assert lt.BetaGeometric(alpha=0.8, beta=2).mean() == np.inf
    assert lt.BetaGeometric(alpha=5, beta=8).mrl(10**8) == pytest.approx(25000003, rel=1e-14)
    assert lt.Discretized(lt.Pareto(1, 1)).mean() == np.inf
    assert lt.Discretized(lt.Pareto(1, 1.01)).mean() == pytest.approx(
        float(mp.zeta(1.01)), rel=1e-11
    )


def test_distant_residual_life_keeps_its_digits():
    with mp.workdps(60):
        terms = (
            mp.exp((mp.mpf(10**9) / 10**7) ** 3 - (mp.mpf(10**9 + j) / 10**7) ** 3)
            for j in range(15_000)
        )
        assert lt.DiscreteWeibull(1e7, 3).mrl(1e9) == pytest.approx(
            float(mp.fsum(terms)), rel=1e-12
        )


def test_coefficients_as_printed():
    printed = lt.PolynomialHazard([0.1176471, -0.02941176, 0.003676471], n=20)
    assert printed.hazard(21) == 1
    assert printed.mean() == pytest.approx(8.25794189153, rel=1e-6)
    with pytest.raises(lt.ParameterError, match="must be 1"):
        lt.PolynomialHazard([0.1176, -0.0294, 0.0037], n=20)


def test_q_and_lambda():
    law = lt.DiscreteWeibull.from_q(0.9, 1.5)
    assert (law.sf(3), law.q, law.rate) == pytest.approx((0.578411747102, 0.9, -np.log(0.9)))
    added = lt.DiscreteAdditiveWeibull.from_rates(0.1, 0.5, 0.001, 3)
    assert (added.sf(3), *added.rates) == pytest.approx((0.818562864371, 0.1, 0.001))
    with pytest.raises(lt.ParameterError, match="q=1"):
        lt.DiscreteWeibull.from_q(1, 2)


def test_a_naive_law_whose_scale_underflows():
    k, (l1, a, l2, b) = np.arange(1.0, 60), (2.6e4, 5.3e-6, 1e-9, 5)
    rates = a * l1 * k ** (a - 1) + b * l2 * k ** (b - 1)
    assert_allclose(lt.NaiveAdditiveWeibull.from_rates(l1, a, l2, b).logsf(k), -rates.cumsum())


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (lt.Normal(1, 2), stats.norm(1, 2)),
        (lt.SmallestExtremeValue(1, 2), stats.gumbel_l(1, 2)),
        (lt.Gompertz(0.1, 0.5), stats.gompertz(0.2, scale=2)),
        (lt.BetaBinomial(9, 2, 0.5).shift(-3), stats.betabinom(9, 2, 0.5, loc=-3)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_against_scipy_below_zero_too(law, peer):
    ages = np.array([-30, -2, 1, 5])
    assert_allclose(law.logcdf(ages), peer.logcdf(ages), rtol=1e-12)
    assert (law.std(), law.median()) == pytest.approx((peer.std(), peer.median()))
    assert law.support() == peer.support()
    assert [lt.moment(law, j) for j in (1, 3, 4)] == pytest.approx(
        list(map(peer.moment, (1, 3, 4)))
    )


def test_a_polynomial_that_dips_below_zero_is_no_hazard():
    with pytest.raises(lt.ParameterError, match="is no hazard"):
        lt.ContinuousPolynomialHazard([1, -2.1, 1])
    found = lt.ageing(lt.ContinuousPolynomialHazard([1.25, -1, 0.25]))
    assert (found.shape, *found.turning_points) == ("bathtub", pytest.approx(2))
