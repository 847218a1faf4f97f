from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats
from scipy.special import betainc

import lifetick as lt
from lifetick.bayes import Guess, known_shape

LIVES = [1, 1, 2, 3, 8]


@pytest.mark.parametrize(
    ("model", "lives", "age", "theta", "reliability"),
    [
        ("Consul(s=2.5)", 1, 3, 0.274358914745, 0.263757937018),
        ("Geeta(s=2.5)", 1, 3, 0.298856708822, 0.190698724115),
        ("SizeBiasedGeeta(s=2.5)", 1, 3, 0.214580988367, 0.305895839188),
        ("Consul(s=2.5)", 3, 6, 0.274358914745, 0.566587225497),
        ("Geeta(s=2.5)", 3, 6, 0.298856708822, 0.429655967194),
    ],
)
def test_checked_values(model, lives, age, theta, reliability):
    post = known_shape(LIVES, model, (2, 3))
    law = lt.parse(repr(post.predictive(lives)))
    assert law == post.predictive(lives)
    assert (post.theta().mean, post.moment(1)) == pytest.approx((theta, theta), rel=1e-10)
    found = post.reliability(age, lives=lives).mean, law.sf(age)
    assert found == pytest.approx((reliability, reliability), rel=1e-10)


@pytest.mark.parametrize(
    "model",
    [
        "Geometric",
        "NegativeBinomial(r=2.5)",
        "Consul(s=1)",
        "Consul(s=1.5)",
        "DeltaBinomial(s=3, n=2)",
        "Geeta(s=1.3)",
        "GeetaN(s=4, n=2)",
        "Haight(n=2)",
        "SizeBiasedGeeta(s=2)",
    ],
)
def test_censored_and_truncated_records_agree_with_quadrature(model):
    lower, upper = np.array([[1, 2, 6, 3, 4, 9], [2, 3, 7, 8, np.inf, np.inf]])
    count, entry = np.array([[3, 2, 1, 2, 2, 1], [0, 0, 2, 0, 0, 3]])
    cutoff = np.array([np.inf, 12, *[np.inf] * 4])
    data = lt.LifeData.from_intervals(lower, upper, count, entry=entry, cutoff=cutoff)
    post, template = known_shape(data, model, (2, 3)), lt.parse(model)
    nodes, weights = np.polynomial.legendre.leggauss(60)

    def at(t):
        return type(template)(**template.params, **{post.parameter: t})

    def grid(end):
        t = end * (nodes + 1) / 2
        law = at(t[:, None])
        chances = (law.cdf(upper) - law.cdf(lower)) / (law.cdf(cutoff) - law.cdf(entry))
        return t, end * weights * t * (1 - t) ** 2 * (chances**count).prod(axis=1)

    t, mass = grid(post.limit)
    theta, reliability = post.theta(), post.reliability(5)
    for estimate, values in ((theta, t), (reliability, at(t).sf(5))):
        mean = np.average(values, weights=mass)
        truth = (mean, np.average((values - mean) ** 2, weights=mass))
        assert (estimate.mean, estimate.var) == pytest.approx(truth, rel=1e-9)
    shares = [grid(end)[1].sum() / mass.sum() for end in (theta.low, theta.high)]
    assert shares == pytest.approx([0.025, 0.975], rel=1e-9)
    ends = sorted(at([theta.low, theta.high]).sf(5))
    assert [reliability.low, reliability.high] == pytest.approx(ends, rel=1e-10)
    assert post.moment(2, 3) == pytest.approx(np.average(t**2 * (1 - t) ** 3, weights=mass), 1e-9)
    law = lt.parse(repr(post.predictive()))
    assert law.pmf(4) == pytest.approx(np.average(at(t).pmf(4), weights=mass), rel=1e-9)


@pytest.mark.parametrize(("failures", "cycles"), [(0, 10**9), (3, 40), (10**5, 10**11)])
def test_geometric_is_conjugate(failures, cycles):
    data = lt.LifeData([1, cycles], [1, 0], count=[failures, 1])
    post, beta = known_shape(data, prior=(0.5, 2)), stats.beta(0.5 + failures, 2 + cycles)
    truth = (beta.mean(), beta.var(), *beta.ppf([0.05, 0.95]), 0)
    assert astuple(post.theta(level=0.9)) == pytest.approx(truth, rel=1e-8, abs=0)
    assert post.predictive() == lt.BetaGeometric(*beta.args)
    assert post.moment(-1) == pytest.approx(post.predictive().mean(), rel=1e-8)


def test_a_distant_reliability_keeps_its_digits():
    post = known_shape([3, 4, 5] * 20)
    assert post.reliability(1e5).mean == pytest.approx(post.predictive().sf(1e5), 1e-9, 0)


def test_which_means_exist():
    assert known_shape(LIVES * 10**5, "Consul(s=2.5)").predictive().mean() == np.inf
    assert known_shape(LIVES, "Geeta(s=2.5)").predictive().mean() == np.inf
    assert known_shape([4], "SizeBiasedGeeta(s=2)").predictive().mean() == np.inf
    post = known_shape([4, 2, 1, 1], "NegativeBinomial(r=2)")
    assert post.predictive(3).mean() == pytest.approx(3 * (1 + 2 * post.moment(-1, 1)), rel=1e-10)


def test_lives_counted_from_zero():
    one, zero = (known_shape(np.add(LIVES, by), "Consul(s=2)") for by in (0, -1))
    assert zero.reliability(4, lives=2) == one.reliability(6, lives=2)
    assert zero.predictive(2) == one.predictive(2).shift(-2)


def test_a_guess_holds_for_the_prior_as_it_is_cut():
    a, b = known_shape(LIVES, "Consul(s=2.5)", Guess(0.2, 0.35)).prior
    assert (a - 1) / (a + b - 2) == pytest.approx(0.2)
    assert betainc(a, b, 0.35) / betainc(a, b, 0.4) == pytest.approx(0.95)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: known_shape([1, 1], "Consul(s=2)", (0, 1)), "improper"),
        (lambda: known_shape(lt.LifeData([9], [0]), prior=(0, 0)), "improper"),
        (lambda: known_shape(LIVES, lt.Consul), r"such as Consul\(s=2\)"),
        (lambda: known_shape(LIVES, lt.Geometric(0.1)), "must leave out p"),
        (lambda: known_shape(LIVES, lt.DiscreteWeibull), "takes no Beta prior"),
        (lambda: known_shape(LIVES, "DeltaBinomial(s=2, n=3)"), "start at 3"),
        (lambda: known_shape([1.5, 2]), "continuous"),
        (lambda: known_shape(LIVES).predictive(0), "lives=0"),
        (lambda: known_shape(LIVES, "SizeBiasedGeeta(s=2)").predictive(2), "no sum"),
        (lambda: lt.parse("Predictive(Geometric, failures=3, total=2)"), "cannot be the sum"),
        (lambda: lt.parse("Predictive(Geometric, between=[[5, 2, 1]])"), "ascending"),
        (lambda: lt.parse("Predictive"), "not a law"),
    ],
)
def test_bad_input(ask, message):
    with pytest.raises(lt.LifetickError, match=message):
        ask()
