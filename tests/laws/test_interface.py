"""Constructors, text, errors, and a family of the user's own."""

import inspect

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lifetick as lt
from lifetick.laws.core.registry import OURS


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


@pytest.mark.parametrize("size", [(2, 1), 1, 2, (3, 2), ()])
def test_a_size_must_hold_the_parameters_as_in_numpy(size):
    with pytest.raises(ValueError, match=r"shape|size|broadcast"):
        np.random.default_rng(0).geometric([0.1, 0.2, 0.3], size)
    with pytest.raises(lt.ParameterError, match="size"):
        lt.Geometric([0.1, 0.2, 0.3]).rvs(size)
    assert lt.Geometric([0.1, 0.2, 0.3]).rvs((2, 3)).shape == (2, 3)


def test_signatures():
    families = lt.Mixture, lt.Series, lt.Parallel, lt.PolynomialHazard
    names = [list(inspect.signature(family).parameters) for family in families]
    assert names == [
        ["laws", "weights"],
        *[["laws", "settings"]] * 2,
        ["coefficients", "n", "degree"],
    ]
