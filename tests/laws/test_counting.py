"""Counting and Lagrangian laws: anchors, extremes, and the recurrences of their partial moments."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.special import gammaln

import lifetick as lt
from tests.designs import watched_until
from tests.laws.cases import counting as exact


class _Menon(lt.PowerSeriesLaw):
    """The generalised Poisson law with l1 = 2 and l2 = 1/2, from its coefficients alone."""

    theta = lt.parameter(above=0, below=2)

    def _log_coefficient(self, k):
        return (k - 1) * np.log(2 + k / 2) - gammaln(k + 1)

    def _log_base(self):
        return np.log(self.theta) - self.theta / 2


class _Plain(lt.PowerSeriesLaw):
    theta = lt.parameter(above=0)

    def _log_coefficient(self, k):
        return np.zeros(np.shape(k))

    def _log_base(self):
        return np.log(self.theta)


class _Gapped(_Plain):
    def _log_coefficient(self, k):
        return np.log(k % 2)


@pytest.mark.parametrize(
    ("law", "sf", "mean"),
    [
        (lt.Consul(0.2, 2.5), 0.127513679627, 2),
        (lt.Geeta(0.2, 2.5), 0.0704092799235, 1.6),
        (lt.SizeBiasedGeeta(0.2, 2.5), 0.247444590857, 2.8),
    ],
)
def test_lagrangian_anchors(law, sf, mean):
    assert (law.sf(3), law.mean()) == approx((sf, mean), rel=1e-11)


@pytest.mark.parametrize(
    ("law", "mass", "moment"),
    [
        (lt.GeneralizedNegativeBinomial(theta=0.25, s=1.5, n=3), 0.0765317707217, 1.30025),
        (lt.GeneralizedPoisson(theta=0.5, lam=0.125), 0.0265966653180, 0.145539263665),
        (_Menon(0.25), 0.0265966653180, 0.145539263665),
        (lt.GeneralizedLogSeries(theta=0.25, s=1.5), 0.0514465107543, 0.498342297390),
        (lt.LostGames(theta=0.25, a=2), 0.2109375, 5),
    ],
)
def test_power_series_anchors(law, mass, moment):
    assert (law.pmf(3), lt.partial_moment(law, 2, 1)) == approx((mass, moment), rel=1e-11)


@pytest.mark.parametrize(
    ("law", "pmf", "ages"),
    [
        (lt.Consul(0.05, 2.5), exact.delta_binomial(0.05, 2.5), [1, 1e6, 1e15]),
        (lt.Consul(1e-12, 1e9), exact.delta_binomial(1e-12, 1e9), [1, 2, 1e12]),
        (lt.DeltaBinomial(0.1, 2.5, 10**9), exact.delta_binomial(0.1, 2.5, 10**9), [1e13]),
        (lt.GeneralizedPoisson(1e8, 0.25), exact.generalized_poisson(1e8, 0.25), [1e13]),
        (lt.GeneralizedLogSeries(1e-9, 1), exact.log_series(1e-9, 1), [1, 2, 1e12]),
        (lt.Poisson(1e12), exact.generalized_poisson(1e12, 0), [1e13]),
        (lt.Binomial(1e12, 0.3), exact.generalized_negative_binomial(0.3, 0, 10**12), [9e11]),
        (lt.Hypergeometric(1e10, 3e9, 1e9), exact.hypergeometric(1e10, 3e9, 1e9), [9e8]),
    ],
)
def test_huge_ages_keep_their_digits(law, pmf, ages):
    for k in ages:
        with mp.workdps(50):
            masses = [pmf(mp.mpf(k) + j) for j in range(120)]
            truth = mp.log(masses[0]), masses[0] / sum(masses), mp.log(sum(masses[1:]))
        found = law.logpmf(k), law.hazard(k), law.logsf(k)
        assert found == approx(tuple(map(float, truth)), rel=1e-12, abs=0)


def test_the_critical_law_is_proper_with_a_power_tail():
    """At s = 2 its survival is the chance that a fair random walk is back at 0."""
    law = lt.Geeta(theta=0.5, s=2)
    for k in (1, 1000, 10**10):
        with mp.workdps(40):
            sf = mp.binomial(2 * k, k) / mp.mpf(4) ** k
        assert (law.sf(k), law.hazard(k)) == approx((float(sf), 0.5 / k), rel=1e-11, abs=0)
    assert law.mean() == law.var() == law.mrl(3) == lt.Consul(1 / 3, 3).mean() == np.inf


@pytest.mark.parametrize(
    "text",
    [
        "Consul(theta=0.7, s=2)",
        "Consul(theta=1, s=1)",
        "Geeta(theta=0.2, s=1)",
        "SizeBiasedGeeta(theta=0.5, s=2)",
        "DeltaBinomial(theta=0.2, s=2, n=1.5)",
        "LostGames(theta=0.6, a=2)",
        "GeneralizedNegativeBinomial(theta=0.2, s=0.5, n=3)",
        "GeneralizedNegativeBinomial(theta=0.2, s=0, n=2.5)",
        "GeneralizedPoisson(theta=1, lam=1.1)",
        "Hypergeometric(population=10, marked=11, draws=3)",
        "Ord(a=2.3, b0=0, b1=0.5, b2=0)",
        "Ord(a=3, b0=1, b1=1, b2=1)",
        "ZeroTruncated(Hypergeometric(5, 0, 2))",
    ],
)
def test_what_is_no_law_is_refused(text):
    with pytest.raises(lt.ParameterError):
        lt.parse(text)


def test_a_power_series_must_be_positive_and_converge():
    with pytest.raises(lt.ParameterError, match="no finite sum"):
        _Plain(1.5)
    with pytest.raises(lt.ParameterError, match="not positive"):
        _Gapped(0.5)


def test_a_users_power_series_is_a_full_law():
    law, named, k = _Menon(0.8), lt.GeneralizedPoisson(1.6, 0.4), np.array([0, 3, 40, 2000])
    for method in ("logsf", "hazard", "mrl"):
        assert getattr(law, method)(k) == approx(getattr(named, method)(k), rel=1e-10)
    data = lt.LifeData(law.rvs(400, rng=1))
    assert lt.fit(data, _Menon).law.mean() == approx(law.rvs(400, rng=1).mean(), rel=1e-6)


def branching(s):
    return lambda theta: theta * (1 - theta) / (1 - s * theta)


@pytest.mark.parametrize(
    ("family", "g"),
    [
        (lambda theta: lt.GeneralizedNegativeBinomial(theta, 1.5, 3), branching(1.5)),
        (lambda theta: lt.GeneralizedLogSeries(theta, 1.5), branching(1.5)),
        (lambda theta: lt.LostGames(theta, 2), branching(2)),
        (lambda theta: lt.GeneralizedPoisson(2 * theta, theta / 2), lambda t: t / (1 - t / 2)),
        (_Menon, lambda t: t / (1 - t / 2)),
    ],
)
@pytest.mark.parametrize("j", [1, 2])
def test_power_series_recurrences(family, g, j):
    theta, step, t = np.random.default_rng(j).uniform(0.15, 0.35), 1e-4, np.arange(5)
    law = family(theta)
    mu = law.mean()

    def raised(kind, age, factor):
        """factor * M_j + g * dM_j / dtheta."""
        a, b, c, d, e = (
            lt.partial_moment(family(theta + i * step), j, age, kind=kind) for i in range(-2, 3)
        )
        return factor * c + g(theta) * (a - 8 * b + 8 * d - e) / (12 * step)

    def higher(kind, age):
        return approx(lt.partial_moment(law, j + 1, age, kind=kind), rel=1e-8)

    assert raised("descending", t, mu - t - j) == higher("descending", t)
    assert raised("descending", t + 1, mu - t) == higher("descending", t)
    assert raised("raw", t, mu - t) == higher("raw", t)
    assert raised("ascending", t, mu - t - 1) == higher("ascending", t + 1)


@pytest.mark.parametrize(
    ("constants", "named"),
    [
        ((3.5, 0, 1, 0), lt.Poisson(3.5)),
        ((13 * 0.3, 0, 0.7, 0), lt.Binomial(12, 0.3)),
        ((1.5 * 0.6 / 0.4, 0, 1 / 0.4, 0), lt.NegativeBinomial(2.5, 0.4).shift(-1)),
        ((9 * 8 / 22, 0, 6 / 22, 1 / 22), lt.Hypergeometric(20, 8, 7)),
        ((3, 5, 1, 0.1), None),
    ],
)
def test_ord_recurrence(constants, named):
    (a, b0, b1, b2), law, t = constants, lt.Ord(*constants), np.arange(4)

    def quadratic(x):
        return b0 + b1 * x + b2 * x * (x - 1)

    assert law.pmf(t + 1) - law.pmf(t) == approx((a - t - 1) * law.pmf(t) / quadratic(t + 1))
    assert law.cdf(2) + law.sf(2) == approx(1)
    if named:
        assert law.support() == named.support()
        assert law.logsf(t) == approx(named.logsf(t), rel=1e-11)
    moments = [lt.partial_moment(law, j, t) for j in range(4)]
    for j in (1, 2):
        y = t + j
        own = (a + (j + 1) * (b1 - 1) + y * (2 * (j + 1) * b2 - 1)) * moments[j]
        lower = j * (quadratic(y) + a - y) * moments[j - 1]
        assert (1 - (j + 2) * b2) * moments[j + 1] == approx(own + lower, rel=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "Poisson(4)",
        "Binomial(12, 0.6)",
        "Logarithmic(0.9)",
        "Hypergeometric(40, 15, 20)",
        "Consul(0.2, 2.5)",
        "Geeta(0.2, 2.5)",
        "SizeBiasedGeeta(0.2, 2.5)",
        "DeltaBinomial(0.2, 2.5, 3)",
        "GeetaN(0.2, 2.5, 3)",
        "Haight(0.3, 4)",
        "LostGames(0.3, 2)",
        "GeneralizedLogSeries(0.3, 2.5)",
        "GeneralizedNegativeBinomial(0.5, 1.5, 1)",
        "GeneralizedPoisson(3, 0.5)",
        "GeometricOfOrder(0.6, 3)",
        "ExponentialGeometric(3, 0.2)",
        "ExponentialLogarithmic(3, 0.95)",
        "ExponentialPoisson(3, 3)",
        "WeibullPoisson(3, 2, 3)",
    ],
)
def test_each_law_is_fitted_to_its_own_censored_sample(text):
    law = lt.parse(text)
    lives, end = law.rvs(2000, rng=2), law.ppf(0.99)
    origin = 0 if law.discrete and law.support()[0] == 0 else None
    data = watched_until(lives, end, origin=origin)
    fit = lt.fit(data, type(law))
    assert fit.status == "converged"
    assert 0 <= fit.loglik - lt.fit(data, law).loglik < 7


def test_a_power_tail_holds_to_the_last_float():
    law, ages = lt.Geeta(0.4, 2.5), np.array([1e100, 1e249, 1e251, 1e290, 1e300])
    assert_allclose(law.logsf(ages), law.logsf(1e40) - np.log(ages / 1e40) / 2, rtol=1e-12)
    assert_allclose(law.hazard(ages), 0.5 / ages, rtol=1e-10)
