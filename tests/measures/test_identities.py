"""Each measure against plain sums of masses, and the identities between them, on random laws."""

from math import comb, factorial

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import poch

import lifetick as lt


def given(*strategies):
    return lambda test: hypothesis.settings(max_examples=12)(hypothesis.given(*strategies)(test))


def reals(low, high):
    return st.integers(0, 1000).map(lambda i: low + (high - low) * i / 1000)


def mixed(first, second, weight):
    return lt.Mixture(first, second, weights=[weight, 1 - weight])


def tabulated(counts):
    return lt.empirical(np.repeat(np.arange(1, len(counts) + 3), [1, *counts, 1]))


SIZES, WEIGHTS = st.integers(8, 30), reals(0.1, 0.9)
GEOMETRIC = st.builds(lt.Geometric, reals(0.1, 0.8))
WARING = st.builds(lambda c, b: lt.Waring(b + c, b), reals(30, 60), reals(8, 60))
HYPERGEOMETRIC = st.builds(lt.NegativeHypergeometric, reals(0.3, 5), SIZES)
SIMPLE = st.one_of(
    GEOMETRIC,
    WARING,
    HYPERGEOMETRIC,
    st.builds(lt.DiscreteWeibull, reals(3, 12), reals(0.8, 3)),
    st.builds(lt.NegativeBinomial, reals(0.3, 5), reals(0.2, 0.7)),
    st.builds(lt.PowerLaw, reals(0.2, 4), SIZES),
    st.builds(lt.ReversedGeometric, reals(0.05, 1), SIZES),
    st.builds(lt.ConstantReversedMRL, reals(1, 2), SIZES),
    st.builds(tabulated, st.lists(st.integers(0, 3), min_size=6, max_size=20)),
)
LAWS = st.one_of(SIMPLE, st.builds(mixed, SIMPLE, SIMPLE, WEIGHTS))
MOVED = st.builds(lambda law, by: law.shift(by), LAWS, st.integers(-3, 2))
K, AGES = np.arange(-3.0, 1500), np.array([-6, -1, 0, 1, 2, 4, 9, 40])


def same(left, right, rtol=1e-9):
    assert_allclose(left, right, rtol=rtol, atol=1e-11)


def falling(x, order):
    return np.prod([x - i for i in range(order)], axis=0) * np.ones(np.shape(x))


def among(law, chosen):
    """The mean and variance of the lives that each row of `chosen` picks."""
    with np.errstate(invalid="ignore"):
        shares = chosen * law.pmf(K) / (chosen @ law.pmf(K))[:, None]
    mean = shares @ K
    return mean, (shares * (K - mean[:, None]) ** 2).sum(axis=1)


@given(MOVED)
def test_residual_life(law):
    mean, variance = among(law, AGES[:, None] < K)
    same(lt.vitality(law, AGES), mean)
    same(lt.residual_var(law, AGES + 0.5), variance)
    life = mean - AGES
    same(lt.residual_factorial_moment(law, AGES), variance + life * (life - 1))
    same(lt.memory(law, AGES), life - (among(law, AGES[:, None] + 1 < K)[0] - AGES - 1))


@given(MOVED)
def test_reversed_time(law):
    ages = np.append(AGES, 4.5)
    mean, variance = among(law, ages[:, None] > K)
    same(lt.reversed_mrl(law, ages), ages - mean)
    same(lt.reversed_var(law, ages), variance)
    k = law.support()[0] + np.arange(1, 6)
    rate, r, v = (f(law, k) for f in (lt.reversed_hazard, lt.reversed_mrl, lt.reversed_var))
    same(lt.reversed_mrl(law, k + 1), 1 + (1 - rate) * r)
    same(lt.reversed_var(law, k + 1), (1 - rate) * (v + rate * r**2))


@given(MOVED, st.integers(0, 5))
def test_partial_and_whole_moments(law, j):
    x, masses = K - AGES[:, None], law.pmf(K)
    same(lt.partial_moment(law, j, AGES), ((x >= 0) * falling(x, j)) @ masses)
    same(lt.partial_moment(law, j, AGES, "ascending"), ((x > 0) * falling(x + j - 1, j)) @ masses)
    same(lt.partial_moment(law, j, AGES, "raw"), ((x >= 0) * x**j) @ masses)
    same(lt.moment(law, j), K**j @ masses)
    same(lt.moment(law, j, "factorial"), falling(K, j) @ masses)


@given(MOVED)
def test_generating_function_and_entropy(law):
    z, masses = np.array([-1, -0.6, 0.3, 0.99, 1]), law.pmf(K)
    same(lt.pgf(law, z), z[:, None] ** K @ masses)
    masses = masses[masses > 0]
    same(lt.entropy(law), -masses @ np.log(masses))
    same(lt.entropy(law, 2.5), np.log((masses**2.5).sum()) / -1.5)


@given(LAWS, st.integers(1, 4))
def test_recurrences_of_partial_moments(life, j):
    law, t = life.shift(-1), np.arange(6)
    D, U, P = (
        lambda order, k, kind=kind: lt.partial_moment(law, order, k, kind)
        for kind in ("descending", "ascending", "raw")
    )
    same(D(j, t), D(j, t + 1) + j * D(j - 1, t + 1))
    same(U(j, t), U(j, t + 1) + j * U(j - 1, t))
    same(U(j, t), D(j, t - j + 1))
    same(P(j, t), sum(comb(j, i) * P(i, t + 1) for i in range(j + 1)))
    signs = [(-1) ** i * comb(j, i) / factorial(j) for i in range(j + 1)]
    assert_allclose(law.sf(t + j - 1), sum(s * D(j, t + i) for i, s in enumerate(signs)), atol=1e-8)
    assert_allclose(law.sf(t), sum(s * U(j, t + i) for i, s in enumerate(signs)), atol=1e-8)
    same(lt.partial_moment(lt.equilibrium(law), j, t), D(j + 1, t) / ((j + 1) * law.mean()), 1e-8)


@given(LAWS)
def test_recurrences_of_residual_life(law):
    k, M = np.arange(5), lambda age: lt.residual_factorial_moment(law, age)
    same(M(k), (1 - law.hazard(k + 1)) * (M(k + 1) + 2 * law.mrl(k + 1)))
    ages = np.arange(min(law.isf(1e-25), law.support()[1] - 1))
    weights = lt.partial_moment(law, 1, ages + 1)
    same(lt.memory_index(law), weights @ lt.memory(law, ages) / weights.sum())


@given(LAWS, st.sampled_from([-1, 0, 2]), st.integers(1, 2))
def test_derived_laws(life, by, order):
    law, k = life.shift(by), np.arange(30)
    first = min(law.support()[0], 1)
    same(lt.residual(law, 4).sf(k), law.sf(4 + k) / law.sf(4))
    same(lt.equilibrium(law).pmf(k), (k >= first) * law.sf(k - first) / law.mean())
    same(lt.size_biased(law, order).pmf(k), k**order * law.pmf(k) / (K**order @ law.pmf(K)))
    same(lt.Equilibrium(law).hazard(k[1:5]), 1 / law.mrl(k[1:5] - first))


@given(st.lists(SIMPLE, min_size=2, max_size=3))
def test_changes_of_a_mixture_with_age(parts):
    law, k = lt.Mixture(*parts, weights=[1 / len(parts)] * len(parts)), np.arange(1, 5)
    h, r = (
        lambda age, f=f: np.stack([getattr(p, f)(age) for p in parts], -1)
        for f in ("hazard", "mrl")
    )

    def mean(values, survived):
        return (law.survivor_weights(survived) * values).sum(axis=-1)

    spread = mean(h(k) ** 2, k - 1) - mean(h(k), k - 1) ** 2
    same(law.hazard(k + 1) - law.hazard(k), mean(h(k + 1) - h(k), k) - spread / (1 - law.hazard(k)))
    joint = mean(h(k + 1) * r(k), k) - mean(h(k + 1), k) * mean(r(k), k)
    same(-lt.memory(law, k), mean(r(k + 1) - r(k), k + 1) - joint / (1 - law.hazard(k + 1)))


def menon(*parts):
    """At x = -1, ..., 4 of an even mixture counted from 0: x, h(x + 1), r(x) and M(x)."""
    law, x = lt.Mixture(*parts, weights=[1 / len(parts)] * len(parts)).shift(-1), np.arange(-1, 5)
    return x, law.hazard(x + 1), law.mrl(x), lt.residual_factorial_moment(law, x)


@given(st.lists(GEOMETRIC, min_size=4, max_size=4))
def test_lines_of_geometric_mixtures(parts):
    e = [np.abs(np.poly([1 / part.p for part in parts[:size]])) for size in range(1, 5)]
    (_, h, r, M), (_, e1, e2) = menon(*parts[:2]), e[1]
    same(r, e1 - e2 * h)
    same(M, 2 * (e1**2 - e1 - e2) - 2 * e2 * (e1 - 1) * h)
    (_, h, r, M), (_, e1, e2, e3) = menon(*parts[:3]), e[2]
    same(M, 2 * (e1 - 1) * r - 2 * e2 + 2 * e3 * h)
    law = lt.Mixture(*parts, weights=[0.1, 0.2, 0.3, 0.4])
    rho = [lt.partial_moment(law, j, 3, "ascending") / law.sf(3) / factorial(j) for j in range(4)]
    same(e[3][::2] @ [rho[3], rho[1], law.hazard(4)], e[3][1::2] @ [rho[2], rho[0]])


@given(reals(9, 20), reals(0.2, 5), reals(0.2, 5))
def test_lines_of_waring_mixtures(a, b1, b2):
    x, h, r, M = menon(lt.Waring(a, b1), lt.Waring(a, b2))
    c1, c2, s = a - b1 - 1, a - b2 - 1, a + x
    same(r, s * (c1 + c2 + 1 - (s + 1) * h) / (c1 * c2))
    same(M, 2 * s * ((s - 1) * (c1 + c2 - (s + 1) * h) / ((c1 - 1) * (c2 - 1)) - r))


@given(HYPERGEOMETRIC, HYPERGEOMETRIC)
def test_lines_of_negative_hypergeometric_mixtures(one, two):
    k, n = one.k, one.n
    x, h, r, M = menon(one, lt.NegativeHypergeometric(k, two.n))
    s1, s2 = k + n - x - 1, k + two.n - x - 1
    same(r, (s1 + s2 + 1 - s1 * s2 * h / k) / (k + 1))
    squares = s1**2 + s1 * s2 + s2**2 + (1 - k) * (s1 + s2) - k
    same(M, 2 * (squares - s1 * s2 * (s1 + s2 + 1 - k) * h / k) / poch(k + 1, 2))
    x, h, r, _ = menon(one, lt.NegativeHypergeometric(two.k, n))
    s2, top = two.k + n - x - 1, (n - x - 1) * (1 + k + two.k) + k * two.k
    same(r, 1 + (top - s1 * s2 * h) / ((k + 1) * (two.k + 1)))


@given(reals(1, 4), SIZES)
def test_characterisations_in_reversed_time(c, m):
    k = np.arange(3, m + 1)
    same(lt.reversed_hazard(lt.ReversedGeometric(c, m), k - 1), c / (1 + c))
    law = lt.ConstantReversedMRL(c, m)
    same(lt.reversed_hazard(law, k) * among(law, k[:, None] > K)[0], k * c / (1 + c) - 1)
    law = lt.PowerLaw(c, m)
    same(lt.reversed_hazard(law, k) * lt.reversed_mrl(law, k), c / (c + 1))
    same(law.pmf(m + 1 - k), lt.Xekalaki(1 / c, m).pmf(k))


@pytest.mark.parametrize(
    "measure",
    [
        lt.residual_var,
        lt.reversed_mrl,
        lt.reversed_var,
        lt.memory,
        lambda law, k: lt.partial_moment(law, 2, k),
    ],
)
def test_parameters_broadcast(measure):
    ages, scales = np.array([9, 3, 3]), np.array([[5.0], [50.0]])
    alone = [measure(lt.DiscreteWeibull(scale, 2), ages) for (scale,) in scales]
    same(measure(lt.DiscreteWeibull(scales, 2), ages), alone)
    assert measure(lt.DiscreteWeibull(5, 2), []).shape == (0,)
    assert np.isnan(measure(lt.DiscreteWeibull(5, 2), np.nan))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lt.partial_moment("Geometric(0.5)", 1.5, 1), "order=1.5"),
        (lambda: lt.partial_moment("Geometric(0.5)", 1, 1.5), "not whole"),
        (lambda: lt.partial_moment("Geometric(0.5)", 1, 1, "rising"), "'ascending'"),
        (lambda: lt.partial_moment("Weibull(1, 2)", 1, 1), "Discretized"),
        (lambda: lt.residual_var(lt.Geometric, 1), "no value for p"),
        (lambda: lt.pgf("Geometric(0.5)", 3), "z=3"),
        (lambda: lt.entropy("Geometric(0.5)", -1), "order=-1"),
        (lambda: lt.residual("Xekalaki(1, 5)", 5), "outlives"),
        (lambda: lt.equilibrium("BetaGeometric(0.5, 1)"), "finite"),
        (lambda: lt.size_biased(lt.Geometric(0.5).shift(-2)), "below 0"),
        (lambda: lt.ageing(lt.Geometric([0.1, 0.2])), "array"),
        (lambda: lt.ageing("Geometric(0.5)", upto=0), "upto=0"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(lt.LifetickError, match=words):
        call()
