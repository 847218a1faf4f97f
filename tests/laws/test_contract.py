"""One battery for every registered law."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad

import lifetick as lt
from lifetick.laws.core import summation
from lifetick.laws.core.family import changed_parts, replaced
from lifetick.laws.core.registry import OURS
from tests.laws.every_case import CASES, REDUCTIONS, SHARES, ages_of
from tests.laws.oracle import exact


@pytest.fixture(params=CASES, ids=lambda case: case.text[:70])
def case(request):
    return request.param


@pytest.fixture
def law(case):
    return lt.parse(case.text)


def age_before(law):
    """One that every life exceeds; on the whole line, all but a share too small to count."""
    start = law.support()[0]
    return start - law.discrete if start > -np.inf else law.ppf(1e-40)


def test_every_family_has_a_case():
    ours = {f.__name__ for f in OURS.values() if f.__module__.startswith("lifetick.")}
    assert ours <= {case.text.split("(")[0] for case in CASES}


def test_agrees_with_its_definition(case, law):
    for k in [*ages_of(law), *case.ages]:
        for method, truth in exact(case, k, law.discrete).items():
            assert getattr(law, method)(k) == pytest.approx(truth, rel=2e-11, abs=1e-300), (
                method,
                k,
            )


def test_identities(law):
    k = ages_of(law)
    density = law.pmf if law.discrete else law.pdf
    assert_allclose(law.cdf(k) + law.sf(k), 1, rtol=1e-13)
    assert_allclose(law.hazard(k) * law.sf(k - law.discrete), density(k), rtol=1e-11)
    assert_allclose(law.cumhazard(k), -law.logsf(k))
    if law.discrete:
        assert_allclose(-np.expm1(-law.second_failure_rate(k)), law.hazard(k), rtol=1e-11)
        assert hasattr(law, "pmf") and not hasattr(law, "pdf")


def test_edges(law):
    start, end = law.support()
    outside = np.array([-np.inf, start - 1, np.inf])
    assert_array_equal((law.pmf if law.discrete else law.pdf)(outside), 0)
    assert_array_equal(law.sf(outside[:2]), 1)
    assert law.sf(end) == law.sf(np.inf) < 1
    assert np.isnan(law.sf(np.nan))
    assert (law.ppf(0), law.ppf(1)) == (start, end)
    if law.discrete:
        assert law.pmf(start + 0.5) == 0
        assert law.cdf(start + 0.5) == law.cdf(start)


def test_total_mass(law):
    start, last = law.support()[0], ages_of(law)[-1]
    if law.discrete:
        last = min(last, start + 5000)
        total = law.pmf(np.arange(start, last + 1)).sum()
    else:
        cuts = np.log(ages_of(law))
        pieces = pairwise(cuts)
        areas = [quad(lambda u: law.pdf(np.exp(u)) * np.exp(u), a, b)[0] for a, b in pieces]
        total = law.cdf(np.exp(cuts[0])) + sum(areas)
    assert total + law.sf(last) == pytest.approx(1, rel=1e-12 if law.discrete else 1e-8)


def test_quantiles_invert(law):
    q = np.array(SHARES[:-1]) * law.cdf(np.inf)
    k = law.ppf(q)
    if law.discrete:
        assert np.all(law.cdf(k) >= q * (1 - 1e-12))
        assert np.all((law.cdf(k - 1) < q) | (k > 1e13))
        k = k[(law.hazard(k) > 1e-12) & (law.sf(k) > 0)]
        assert_array_equal(law.isf(law.sf(k)), k)
    else:
        assert_allclose(law.cdf(k), q, rtol=1e-11)
        assert_allclose(law.sf(law.isf(1 - q)), 1 - q, rtol=1e-11)


def tail_areas(law, age):
    """The mean and mean square of (K - age)+: term by term near `age`, by quadrature beyond."""
    near = np.arange(3000 if law.discrete else 0)
    areas = np.array([law.sf(age + near).sum(), (2 * near + 1) @ law.sf(age + near)])
    marks = law.isf(
        law.sf(age) * np.append(1 - np.geomspace(1e-12, 0.5, 30), 0.5 ** np.arange(2, 150))
    )
    marks = np.append(marks - age, np.geomspace(1e-3, 1e15, 60))
    marks = np.unique(np.clip(marks, near.size, min(law.support()[1] - age, 1e200)))
    marks = np.append(near.size, marks)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    x = marks[:-1, None] + np.diff(marks)[:, None] * (nodes + 1) / 2
    whole, part = np.divmod(x - 0.5, 1)
    between_cycles = (1 - part) * law.sf(age + whole) + part * law.sf(age + whole + 1)
    mass = (
        (between_cycles if law.discrete else law.sf(age + x))
        * np.diff(marks)[:, None]
        * weights
        / 2
    )
    return areas + np.array([mass.sum(), (2 * x * mass).sum()])


def tail_index(law):
    return (law.logsf(1e90) - law.logsf(1e100)) / np.log(1e10) if law.sf(1e50) else np.inf


def test_moments(law):
    before, index = age_before(law), tail_index(law)
    if index <= 1:
        assert law.mean() == law.mrl(before + 3) == np.inf
    else:
        first, second = tail_areas(law, before)
        assert law.mean() - before == pytest.approx(first, rel=2e-6)
        age = law.ppf(0.3)
        if law.sf(age):
            assert law.mrl(age) == pytest.approx(tail_areas(law, age)[0] / law.sf(age), rel=1e-4)
    if index <= 2:
        assert law.var() == np.inf
    else:
        assert law.var() + (law.mean() - before) ** 2 == pytest.approx(second, rel=2e-6)


def tail_rule(law, age):
    """Ages beyond `age` and their weights in a sum or an integral; None if the tail is too long."""
    last = min(law.isf(1e-40), law.support()[1])
    if law.discrete:
        return (np.arange(age + 1, last + 1), 1) if last - age < 20_000 else (None, None)
    if not last < 1e4 * law.ppf(0.5):
        return None, None
    shares = np.append(1 - np.geomspace(1e-14, 0.5, 150), np.geomspace(0.4, 1e-30, 150))
    cuts = law.isf(law.sf(age) * shares).clip(age)
    cuts = np.unique([*cuts, *np.linspace(age, cuts.max(), 300)])
    nodes, weights = np.polynomial.legendre.leggauss(20)
    halves = np.diff(cuts)[:, None] / 2
    return (cuts[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


def test_residual_life_and_variance_to_full_precision(law):
    """Against plain sums, or Gauss's rule, over the survival function that mpmath has checked."""
    before = age_before(law)
    assert law.mrl(before - 10) == pytest.approx(law.mean() - before + 10, rel=1e-11)
    x, weights = tail_rule(law, before)
    if x is None:  # the tail is too long for that, so the closed forms are held to the general sums
        with np.errstate(all="ignore"):
            if type(law)._var is not lt.Law._var:
                assert_allclose(law.var(), summation.variance(law, law.mean()), rtol=1e-10)
            if type(law)._mrl is not lt.Law._mrl:
                k = ages_of(law)[law.sf(ages_of(law)) > 0]
                assert_allclose(law.mrl(k), summation.residual_life(law, k), rtol=1e-10)
        return
    mass = weights * (law.pmf(x) if law.discrete else law.pdf(x))
    assert law.var() == pytest.approx(
        mass @ (x - mass @ x / mass.sum()) ** 2, rel=1e-10, abs=1e-300
    )
    for age in ages_of(law)[law.sf(ages_of(law)) > 0]:
        x, weights = tail_rule(law, age)
        mass = weights * (law.pmf(x) if law.discrete else law.pdf(x))
        assert law.mrl(age) == pytest.approx(mass @ (x - age) / mass.sum(), rel=1e-10)


def test_sampling(law):
    draws, k = law.rvs(4000, rng=1), ages_of(law)
    assert_array_equal(draws, law.rvs(4000, rng=1))
    assert draws.min() >= law.support()[0]
    assert not law.discrete or np.all(draws == np.floor(draws))
    assert_allclose((draws[:, None] <= k).mean(axis=0), law.cdf(k), atol=0.03)


def test_round_trips(law):
    assert lt.parse(repr(law)) == law
    assert hash(pickle.loads(pickle.dumps(law))) == hash(law)


def test_parameters_broadcast(law):
    """Two copies of a law as one batch answer as the law does, against ages on either axis."""

    def doubled(inner):
        values = {name: vars(inner)[name] for name in inner._parameters}
        own = {name: np.full(2, value) for name, value in values.items() if value is not None}
        return replaced(inner, **own, **changed_parts(inner, lambda part, _: doubled(part)))

    batch, k = doubled(law), law.ppf(np.array([0.2, 0.7]) * law.cdf(np.inf))
    for method in ("logsf", "logcdf", "hazard", "mrl"):
        alone = getattr(law, method)(k)
        assert_allclose(getattr(batch, method)(k), alone, rtol=1e-10)
        assert_allclose(getattr(batch, method)(k[:, None])[:, -1], alone, rtol=1e-10)
    assert_allclose(batch.ppf(0.1), law.ppf(0.1), rtol=1e-10)
    assert_allclose(batch.mean(), law.mean(), rtol=1e-10)
    assert_allclose(batch.var(), law.var(), rtol=1e-10)


def test_an_undefined_member_spoils_no_other():
    known = lt.Hypergeometric(10819, 406, 582)
    batch = replaced(known, marked=np.array([[406.0], [np.nan]]))
    assert_allclose(batch.second_failure_rate([5, 30])[0], known.second_failure_rate([5, 30]))


@pytest.mark.parametrize(("text", "simpler"), REDUCTIONS)
def test_reductions(text, simpler):
    law, simpler = lt.parse(text), lt.parse(simpler)
    k = ages_of(simpler)
    for method in ("logsf", "hazard", "mrl"):
        assert_allclose(getattr(law, method)(k), getattr(simpler, method)(k), rtol=1e-11)
    assert law.var() == pytest.approx(simpler.var(), rel=1e-10)
