"""Constructors, text, errors, and a family of the user's own."""

import csv
import subprocess
import sys
import tracemalloc

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lifetick as lt
from lifetick.laws.core.registry import OURS


def test_reference_values(shared):
    with (shared / "reference" / "values.csv").open() as file:
        for row in csv.DictReader(file):
            value = getattr(lt.parse(row["law"]), row["method"])(
                *([int(row["k"])] if row["k"] else [])
            )
            assert value == pytest.approx(float(row["value"]), rel=1e-12, abs=0), row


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


def test_text_forms():
    law = lt.Mixture(lt.Geometric(0.35), lt.Xekalaki(0.4, 10).shift(2), weights=[0.75, 0.25])
    assert repr(law) == (
        "Mixture(Geometric(p=0.35), Shifted(Xekalaki(c=0.4, m=10), by=2), weights=[0.75, 0.25])"
    )
    assert law.params == {"1.p": 0.35, "2.c": 0.4, "2.m": 10, "1.weight": 0.75, "2.weight": 0.25}
    assert lt.parse(" discrete-weibull ( SHAPE = 2 ) ") == lt.DiscreteWeibull(shape=2)
    assert lt.parse("Mixture(Waring(a='a'), Waring(a=\"a\"))") == lt.Mixture(
        *[lt.Waring(a="a")] * 2
    )
    assert law.shift(3).shift(-3) == law


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: lt.Geometric(1.5), "p=1.5 is outside its domain, 0 < p <= 1"),
        (lambda: lt.Geometric(np.nan), "p=nan"),
        (lambda: lt.Geometric("0.5"), "is text"),
        (lambda: lt.Geometric(q=0.5), "'q' is unknown"),
        (lambda: lt.Waring(a=2, b=3), "0 < b < 2"),
        (lambda: lt.Xekalaki(1, 2.5), "whole 1 <= m"),
        (lambda: lt.Soler(0.5, w=0.5, scale=2), "not both"),
        (lambda: lt.DiscreteWeibull(shape=2).sf(1), "no value for scale"),
        (lambda: lt.Geometric(0.5).ppf(1.2), "q=1.2"),
        (lambda: lt.Geometric(0.5).sf("ten"), "'ten' is not a number"),
        (lambda: lt.Geometric(0.5).shift(0.5), "not whole"),
        (lambda: lt.Mixture(lt.Geometric, lt.Geometric, weights=[0.5, 0.6]), "add to 1"),
        (lambda: lt.Mixture(lt.Geometric, lt.Weibull), "Discretized"),
        (lambda: lt.parse("Wiebull"), "Did you mean Weibull"),
        (lambda: lt.parse("Geometric(p=1/3)"), "'/' at character 14"),
        (lambda: lt.parse("Shifted(" * 500), "nested more than 20"),
        (lambda: lt.parse("a" * 1_000_001), "limit is 1,000,000"),
    ],
)
def test_errors_name_the_value(action, words):
    with pytest.raises(lt.LifetickError, match=words):
        action()


def test_laws_are_immutable():
    with pytest.raises(AttributeError, match="immutable"):
        lt.Geometric(0.5).p = 0.2


NAMES = sorted(family.__name__ for family in OURS.values())
VALUES = st.recursive(
    st.sampled_from([*NAMES, "0", "1", "2", "0.5", "-1", "1e999", "'a'", "[]"]),
    lambda inner: st.builds(
        lambda form, name, items: form.format(name, ", ".join(items)),
        st.sampled_from(["{}({})", "{}({})", "[{1}]", "{}(weights={})", "{}(Geometric, {})"]),
        st.sampled_from(NAMES),
        st.lists(inner, max_size=4),
    ),
    max_leaves=6,
)


@settings(max_examples=600)
@given(VALUES | st.text(max_size=30))
def test_any_text_gives_a_law_or_our_error(text):
    try:
        law = lt.parse(text)
    except lt.LifetickError:
        return
    assert lt.parse(repr(law)) == law


@pytest.fixture
def own_families():
    """The geometric law, written as a user would from each of its defining functions."""

    class BySurvival(lt.DiscreteLaw):
        p: float = lt.parameter(above=0, below=1)

        def _logsf(self, k):
            return k * np.log1p(-self.p)

    class ByHazard(lt.HazardLaw):
        p: float = lt.parameter(above=0, below=1)

        def _loghazard(self, k):
            return np.log(self.p)

    class ByMass(lt.MassLaw):
        p: float = lt.parameter(above=0, below=1)

        def _logpmf(self, k):
            return np.log(self.p) + (k - 1) * np.log1p(-self.p)

    class InContinuousTime(lt.ContinuousLaw):
        p: float = lt.parameter(above=0, below=1)

        def _logsf(self, k):
            return k * np.log1p(-self.p)

    return BySurvival, ByHazard, ByMass, InContinuousTime


def test_a_users_family_gets_everything(own_families):
    k, data = np.array([1, 50, 1e9, 1e10]), lt.LifeData([3, 8, 15, 21], [0, 1, 0, 1])
    for family in own_families:
        law = family(1e-9) if family().discrete else lt.Discretized(family(1e-9))
        assert_allclose(law.hazard(k), 1e-9, rtol=1e-11)
        assert_allclose(law.mrl(k), 1e9, rtol=1e-10)
        assert law.var() == pytest.approx(1e18 - 1e9, rel=1e-10)
        assert law.ppf(0.5) == np.ceil(np.log(0.5) / np.log1p(-1e-9))
        assert lt.parse(repr(law)) == law
        assert lt.fit(data, family).params["p"] == pytest.approx(2 / 47, rel=1e-6)
    assert own_families[-1](0.5).pdf(2) == pytest.approx(np.log(2) / 4, rel=1e-11)


def test_import_is_light():
    code = "import sys, lifetick; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    heavy = "scipy.stats scipy.optimize duckdb matplotlib pandas rich typer narwhals joblib jinja2"
    assert "lifetick" in loaded.split()
    assert not set(heavy.split()) & set(loaded.split())


@pytest.mark.parametrize("size", [(2, 1), 1, 2, (3, 2), ()])
def test_a_size_must_hold_the_parameters_as_in_numpy(size):
    with pytest.raises(ValueError, match=r"shape|size|broadcast"):
        np.random.default_rng(0).geometric([0.1, 0.2, 0.3], size)
    with pytest.raises(lt.ParameterError, match="size"):
        lt.Geometric([0.1, 0.2, 0.3]).rvs(size)
    assert lt.Geometric([0.1, 0.2, 0.3]).rvs((2, 3)).shape == (2, 3)
