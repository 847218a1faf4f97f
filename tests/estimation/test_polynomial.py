"""Csenki's law and its estimators. He counts T = K - 1 from 0."""

from fractions import Fraction
from math import perm

import numpy as np
import pytest
from numpy.polynomial import polynomial as poly
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import lifetick as lt
from lifetick.laws.families.polynomial import stirling_coefficients
from lifetick.results.single.fit import solution_of
from lifetick.uncertainty.polynomial_region import PolynomialRegion
from tests.designs import watched_until

LAW = lt.PolynomialHazard([2 / 17, -1 / 34, 1 / 272], n=20)
MODEL = lt.PolynomialHazard(degree=2, n=20)
TEN = np.array([0, 1, 3, 4, 6, 7, 8, 9, 11, 13])


def test_anchors():
    law = LAW.shift(-1)
    moments = [lt.moment(law, j, "factorial") for j in (1, 2, 3)]
    assert_allclose(moments, [7.25794189153, 70.0476991186, 701.012101525], rtol=1e-11)
    values = law.pmf(5), law.sf(9), lt.pgf(law, 0.5)
    assert_allclose(values, [0.0409377885689, 0.387133485103, 0.184185755437], rtol=1e-11)
    assert_allclose(272 * np.array(LAW.stirling_coefficients()), [[32, -7, 1], [25, -5, 1]])


def test_markov_form():
    k = np.arange(1, 22)
    assert_allclose(lt.PhaseType(*LAW.markov_form()).pmf(k), LAW.pmf(k), rtol=1e-10)


def fractions(*values):
    return np.array([Fraction(value) for value in values], dtype=object)


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_differential_equation_in_exact_arithmetic(degree):
    n, lower = 7, [Fraction((-1) ** i, 5 * 9**i) for i in range(degree)]
    a = fractions(*lower, (1 - poly.polyval(n, lower)) / n**degree)
    hazards = [poly.polyval(k, a) for k in range(n + 1)]
    G = np.array(hazards) * np.cumprod([1, *(1 - r for r in hazards[:-1])])

    def term(numerator, j, power):
        """z^power D^j [numerator / (1 - z)], as n + 2 coefficients."""
        *quotient, remainder = np.cumsum(numerator)
        assert remainder == 0
        values = [0] * (power - j) + [perm(k, j) * c for k, c in enumerate(quotient)]
        return fractions(*values, *[0] * (n + 2 - len(values)))

    u, v = stirling_coefficients(list(a))
    ends, last = fractions(1, *[0] * n, -1), fractions(*[0] * n, 1)
    first = sum(
        u[j] * term(ends, j, j) - v[j] * term(G - last, j, j + 1) for j in range(degree + 1)
    )
    second = sum(u[j] * term(fractions(1, *-G), j, j) for j in range(degree + 1))
    assert list(first) == list(second) == [*G, 0]


def test_estimator_anchors():
    found = lt.polynomial_moments(TEN, degree=2, n=20)
    assert list(found.exact) == list(fractions("14093/198153", "77/594459", "6883/2972295"))
    censored = lt.polynomial_moments(lt.LifeData(TEN + 1, ~np.isin(TEN, [4, 9])), degree=2, n=20)
    assert list(censored.exact) == list(fractions("5021/66051", "-4571/396306", "572/198153"))


def determinant(rows):
    (a, b, c), (d, e, f), (g, h, i) = rows
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)


@pytest.mark.parametrize("seed", range(5))
def test_closed_forms_in_factorial_moments(seed):
    lives, n = (LAW.rvs(30, rng=seed) - 1).tolist(), 20
    data = lt.LifeData(lives, origin=0)
    g = [Fraction(sum(perm(t, j) for t in lives), len(lives)) for j in range(5)]
    scale = g[2] + 2 * g[1] - 2 * n * (g[1] + 1)
    line = (g[2] + 2 * g[1] - 2 * n) / scale, -2 * g[1] / scale
    assert lt.polynomial_moments(data, 1, n).exact == line
    stirling = [[1], [0, 1], [0, 1, 1], [0, 1, 3, 1]]
    W = [sum(s * (g[j] + g[j + 1] / (j + 1)) for j, s in enumerate(row)) for row in stirling]
    columns, right = [[W[i], W[i + 1], n**i] for i in range(3)], [1, g[1], 1]
    cramer = [determinant([*columns[:i], right, *columns[i + 1 :]]) for i in range(3)]
    assert lt.polynomial_moments(data, 2, n).exact == tuple(
        c / determinant(columns) for c in cramer
    )


def test_limiting_standard_errors():
    k, units = np.arange(1, 22), 1e14
    data = lt.LifeData(k, count=np.rint(units * LAW.pmf(k)))
    errors = [list(lt.fit(data, MODEL, method).stderr.values()) for method in ("moments", "mle")]
    by_moments, by_likelihood = np.sqrt(units) * np.array(errors)
    assert_allclose(by_moments, [0.230292981452, 0.0733959635015, 0.00317976939204], rtol=1e-9)
    assert_allclose(by_likelihood, [0.201, 0.0570, 0.00244], rtol=3e-3)


def test_the_top_coefficient_test_keeps_its_level_under_censoring():
    rng, rejected = np.random.default_rng(1), []
    for _ in range(250):
        lives, stops = LAW.rvs(500, rng), rng.geometric(0.05, 500)
        data = watched_until(lives, stops)
        rejected.append(lt.polynomial_moments(data, 3, 20).pvalue < 0.05)
    assert 0.02 < np.mean(rejected) < 0.085
    assert lt.polynomial_moments(data, 2, 20).pvalue < 1e-6


def hazards_of(lower, n=20):
    a0, a1 = np.asarray(lower)[..., None]
    k = np.arange(n)
    return a0 + a1 * k + (1 - a0 - n * a1) * (k / n) ** 2


def loglik(hazards, data):
    sf = np.cumprod(1 - hazards.clip(1e-300, 1 - 1e-15), axis=-1)
    sf = np.concatenate([np.ones_like(sf[..., :1]), sf, np.zeros_like(sf[..., :1])], axis=-1)
    *ages, units = data.table().values()
    lower, upper, entry, cutoff = (sf[..., np.minimum(age, 21).astype(int)] for age in ages)
    return np.log(np.maximum(lower - upper, 1e-300) / (entry - cutoff)) @ units


LIVES = LAW.rvs(200, rng=2)
SEEN = LIVES[(LIVES > 2) & (LIVES <= 14)]
SAMPLES = {
    "complete": (lt.LifeData(LIVES), "converged"),
    "censored": (watched_until(LIVES, 9), "converged"),
    "intervals": (
        lt.LifeData.from_intervals(3 * ((LIVES - 1) // 3), 3 * ((LIVES + 2) // 3)),
        "converged",
    ),
    "truncated": (lt.LifeData(SEEN, entry=2, cutoff=14), "converged"),
    "no early failures": (lt.LifeData([9, 10, 11, 12, 13]), "boundary"),
    "all early": (lt.LifeData([1, 1, 2, 2, 2, 3]), "boundary"),
}


@pytest.mark.parametrize(("data", "status"), SAMPLES.values(), ids=SAMPLES)
def test_constrained_maximum(data, status):
    fit = lt.fit(data, MODEL)
    rival = minimize(
        lambda z: -loglik(hazards_of(z * [0.1, 0.01]), data),
        [2.0, 0.0],
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda z: 0.5 - abs(hazards_of(z * [0.1, 0.01]) - 0.5)},
        tol=1e-12,
    )
    assert fit.status == status
    assert fit.loglik == pytest.approx(-rival.fun, abs=1e-5)
    assert lt.parse(repr(fit.law)) == fit.law


@pytest.mark.parametrize("name", ["complete", "no early failures"])
def test_plausible_laws_against_a_grid(name):
    fit = lt.fit(SAMPLES[name][0], MODEL)
    grid = np.meshgrid(np.linspace(0, 0.25, 300), np.linspace(-0.07, 0.04, 500))
    hazards = hazards_of(np.reshape(grid, (2, -1)))
    hazards = hazards[(np.abs(hazards - 0.5) <= 0.5).all(axis=1)]
    sf = (1 - hazards[loglik(hazards, fit.data) > fit.loglik - 2, :8]).prod(axis=1)
    with np.errstate(all="ignore"):
        ends = PolynomialRegion(solution_of(fit), 2).ends(lambda laws, *_: laws.sf(8), 1).value
    assert -0.005 < -ends[0] - sf.min() <= 0 <= ends[1] - sf.max() < 0.005


def test_interval_of_a_fit_from_zero():
    data = lt.LifeData(LAW.rvs(5000, rng=1) - 1)
    with pytest.warns(UserWarning, match="maximum-likelihood fit"):
        found = [lt.fit(data, MODEL, method).interval("a1") for method in ("mle", "moments")]
    for low, high in found:
        assert high - low == pytest.approx(2 * 1.96 * 0.057 / np.sqrt(5000), rel=0.05)


def test_degree_six_on_ten_thousand_ages():
    n = 10_000
    law = lt.PolynomialHazard(
        np.array([1e-3, -0.01, 0.04, 0, 0, 0, 0.969]) / 1e4 ** np.arange(7), n
    )
    k, model = np.arange(1, 6000), lt.PolynomialHazard(degree=6, n=n)
    expected = lt.LifeData(k, count=np.rint(1e14 * law.pmf(k)))
    for method in ("moments", "mle"):
        fit = lt.fit(expected, model, method)
        assert fit.status == "converged"
        assert_allclose(
            fit.law.hazard([1, 900, 4000, 9000]), law.hazard([1, 900, 4000, 9000]), 1e-6
        )
    early = lt.LifeData(lt.Geometric(0.02).rvs(3000, rng=1))
    assert lt.fit(early, model).loglik >= lt.fit(early, lt.Geometric).loglik - 1e-6


def test_estimates_that_make_no_law():
    data = SAMPLES["no early failures"][0]
    fit = lt.fit(data, MODEL, "moments")
    assert fit.status == "failed" and "hazard(1) = -0.08" in fit.notes[0]
    assert not lt.polynomial_moments(data, 2, 20).valid
    assert "0 at ages 2, 3" in lt.fit(data, MODEL).notes[0]
    assert "n=24 or more" in lt.fit(lt.LifeData([3, 25]), MODEL).notes[0]
    assert lt.fit(lt.LifeData([1, 1, 1], [1, 0, 0]), MODEL).status == "unidentified"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "degree=2, n=20"),
        ("([0.1, 0.01], n=20)", "top coefficient of 0.045"),
        ("([-0.1, 0.055], n=20)", r"hazard\(1\) is -0.1"),
        ("(degree=3, n=2)", "degree <= n"),
        ("([0, 0.05], n=20, degree=2)", "Leave the degree out"),
    ],
)
def test_bad_laws(text, words):
    with pytest.raises(lt.ParameterError, match=words):
        lt.parse(f"PolynomialHazard{text}")
