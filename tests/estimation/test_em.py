"""EM against published fits, brute-force expectations and direct maximisation."""

import numpy as np
import pytest
from pytest import approx

import lifetick as lt
from lifetick.data.life_data import records_of
from lifetick.estimation import em
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.laws.combinators.latent import expected_weights
from tests.designs import watched_until

TIMES = np.array([0.02, 0.05, 0.08, 0.11, 0.15, 0.21, 0.3, 0.42, 0.6, 0.95, 1.5, 2.4])
COMPLETE, CENSORED = lt.LifeData(TIMES), lt.LifeData(np.minimum(TIMES, 2), TIMES < 2)


@pytest.fixture(autouse=True)
def _quiet_as_inside_a_fit():
    with np.errstate(all="ignore"):
        yield


def binomial_class(life, n=5):
    return lt.RandomMinimum(life, lt.ZeroTruncated(lt.Binomial(n=n)))


def runs_of_em(data, model):
    """From the first and the last start, with no help from the direct search."""
    space = ParameterSpace(aligned(model, records := records_of(data)))
    x, integers = Problem(records).starts(space)
    return [em.Iteration(space, records, integers[i]) for i in (0, -1)], x[[0, -1]]


@pytest.mark.parametrize("method", ["em", "mle"])
@pytest.mark.parametrize(
    ("data", "life", "estimates", "loglik"),
    [
        (COMPLETE, lt.Exponential, (0.33959715, 1.19799477, 1), -4.65768078535),
        (CENSORED, lt.Exponential, (0.41169375, 1.00898149, 1), -4.34866976824),
        (CENSORED, lt.Weibull, (0.4119302, 0.9360660, 0.8515634), -4.10016750238),
    ],
)
def test_binomial_class_anchors(data, life, estimates, loglik, method):
    fit = lt.fit(data, binomial_class(life), method=method)
    shape = fit.params.get("life.shape", 1)
    assert (fit.status, fit.method, fit.loglik) == ("converged", method, approx(loglik, abs=1e-9))
    found = fit.params["count.p"], fit.params["life.scale"] ** -shape, shape
    assert found == approx(estimates, rel=1e-5)


def test_acceleration_needs_few_steps_on_the_anchor():
    (iteration, _), starts = runs_of_em(COMPLETE, binomial_class(lt.Exponential))
    run = iteration.run(starts[0])
    assert run.settled and len(run.path) < 20
    assert run.path[-1] == approx(-4.65768078535, abs=1e-8)


def test_standard_errors_come_from_the_observed_information():
    fit = lt.fit(COMPLETE, binomial_class(lt.Exponential), method="em")
    n, p, rate = 5, fit.params["count.p"], 1 / fit.params["life.scale"]
    failed, q = -np.expm1(-rate * TIMES), 1 - p
    slope, w, kept = TIMES * (1 - failed), 1 - p * failed, 1 - q**n
    pp = -1 / p**2 + n * (n - kept) * q ** (n - 2) / kept**2 - (n - 1) * (failed / w) ** 2
    pr = -(n - 1) * slope / w**2
    rr = -1 / rate**2 - (n - 1) * p * (-TIMES * slope / w + p * slope**2 / w**2)
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array([[pp, pr], [pr, rr]]).sum(axis=-1))))
    assert (fit.stderr["count.p"], fit.stderr["life.scale"] * rate**2) == approx(errors, rel=1e-4)


def test_e_step_anchors():
    law = lt.RandomMinimum(lt.Exponential(0.5), lt.ZeroTruncated(lt.Binomial(5, 0.4)))
    flaws = sum(expected_weights(law, np.array([0.5, 0.5]), np.array([0.5, np.inf])))
    assert flaws == approx([1.78780125326, 1.47854725620], rel=1e-6)


@pytest.mark.parametrize("kind", [lt.RandomMinimum, lt.RandomMaximum])
def test_e_step_on_intervals_by_brute_force(kind):
    life, count, n = lt.DiscreteWeibull(9, 2), lt.Geometric(0.3), np.arange(1, 300)[:, None]
    lower, upper = np.array([0.0, 3, 4, 6]), np.array([2, 4, 11, np.inf])
    inside = life.sf(lower) - life.sf(upper)
    outside = life.sf(upper) if kind is lt.RandomMinimum else life.cdf(lower)
    joint = count.pmf(n) * ((inside + outside) ** n - outside**n)
    within = (count.pmf(n) * n * inside * (inside + outside) ** (n - 1)).sum(0) / joint.sum(0)
    flaws = (n * joint).sum(0) / joint.sum(0)
    found = expected_weights(kind(life, count), lower, upper)
    assert np.array(found) == approx(np.array([within, flaws - within]), rel=1e-10)


def observed(lives, scheme, rng):
    end = np.quantile(lives[lives < np.inf], 0.93, method="lower")
    if scheme == "truncated":
        entry = np.floor(rng.random(lives.size) * np.quantile(lives, 0.3))
        seen = (lives > entry) & (lives <= end)
        return lt.LifeData(lives[seen], entry=entry[seen], cutoff=np.full(seen.sum(), end))
    if scheme == "inspected":
        upper = np.ceil(lives / 2) * 2
        return lt.LifeData.from_intervals(upper - 2, upper)
    if scheme == "from zero":
        return lt.LifeData(np.minimum(lives, end) - 1, lives <= end, origin=0)
    return watched_until(lives, end)


TWO_GEOMETRICS = "Mixture(Geometric(0.02), Geometric(0.3), weights=[0.5, 0.5])"
TWO_WEIBULLS = "Mixture(Weibull(10, 3), Weibull(40, 3), weights=[0.4, 0.6])"
SCHEMES = ("censored", "truncated", "inspected", "from zero")
LAST = "RandomMaximum(Geometric(0.1), ZeroTruncated(Poisson(4)))"


@pytest.mark.parametrize(
    ("truth", "model", "scheme"),
    [
        *((TWO_GEOMETRICS, "Mixture(Geometric, Geometric)", scheme) for scheme in SCHEMES),
        *((LAST, "RandomMaximum(Exponential, ZeroTruncated(Poisson))", s) for s in SCHEMES),
        (
            TWO_GEOMETRICS,
            "Mixture(Geometric(p=0.02), DiscreteWeibull, weights=[0.5, 0.5])",
            "censored",
        ),
        (TWO_WEIBULLS, 'Mixture(Weibull(shape="b"), Weibull(shape="b"))', "censored"),
        (f"Discretized({TWO_WEIBULLS})", "Mixture(Weibull, LogNormal)", "inspected"),
        (
            "Mixture(Poisson(2), Poisson(9), Poisson(25), weights=[0.3, 0.3, 0.4])",
            "Mixture(Poisson, Poisson, Poisson)",
            "censored",
        ),
        ("LimitedFailure(DiscreteWeibull(10, 2), 0.6)", "LimitedFailure(Weibull)", "censored"),
        ("ExponentialLogarithmic(10, 0.95)", "ExponentialLogarithmic", "censored"),
        (
            "RandomMinimum(DiscreteWeibull(60, 2), GeometricOfOrder(0.5, 2))",
            "RandomMinimum(DiscreteWeibull(shape=2), GeometricOfOrder(order=2))",
            "inspected",
        ),
    ],
)
def test_em_climbs_to_the_direct_maximum(truth, model, scheme):
    rng = np.random.default_rng(3)
    data = observed(lt.parse(truth).rvs(400, rng).astype(float), scheme, rng)
    model = lt.parse(model)
    direct, fit = lt.fit(data, model), lt.fit(data, model, method="em")
    assert (fit.status, fit.loglik) == ("converged", approx(direct.loglik, abs=1e-6))
    assert fit.stderr == approx(direct.stderr, rel=1e-2)
    ends = []
    for iteration, x in zip(*runs_of_em(data, model), strict=True):
        ends.append(iteration.run(x).path[-1])
        for _ in range(5):  # plain steps, which nothing stops from going downhill
            x, before = iteration.step(x), iteration.loglik(x)
            assert iteration.loglik(x) >= before - 1e-9
    assert max(ends) == approx(direct.loglik, abs=1e-6)


def test_a_limit_is_called_one():
    data = lt.LifeData(lt.Weibull(10, 2).rvs(100, rng=1))
    fit = lt.fit(data, lt.ExponentialPoisson, method="em")
    assert fit.status == "boundary" and "exponential" in fit.notes[0]


def test_a_dozen_points_cannot_tell_n():
    fit = lt.fit(COMPLETE, binomial_class(lt.Exponential, n=None), method="em")
    assert fit.loglik >= -4.65768079 and np.isnan(fit.stderr["count.n"])
    assert fit.status != "converged" or "do not pin down count.n" in " ".join(fit.notes)


def test_a_large_table_ends_at_the_maximum_of_all_of_it():
    data = lt.LifeData(lt.ExponentialGeometric(3, 0.2).rvs(20_000, rng=1))
    fits = [lt.fit(data, lt.ExponentialGeometric, method=method) for method in ("em", "mle")]
    assert fits[0].loglik == approx(fits[1].loglik, abs=1e-6)


def test_a_model_with_nothing_hidden_is_refused():
    with pytest.raises(lt.FitError, match=r'only for mixtures.*method="mle"'):
        lt.fit(COMPLETE, lt.Weibull, method="em")
