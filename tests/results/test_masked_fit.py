import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize, minimize_scalar

import lifetick as lt
from lifetick.bayes import fit_masked, read_masked
from tests.differences import standard_errors


def test_geometric_without_masking_is_failures_over_cycles():
    fit = fit_masked([4, 6, 10, 20], ["a", "a+b", "a", ""])
    assert fit.status == "converged"
    assert fit.params == pytest.approx({"a.p": 3 / 40, "b.p": 1 / 40}, rel=1e-6)
    assert fit.stderr["a.p"] == pytest.approx(np.sqrt(3 * 37 / 40**3), rel=1e-3)
    assert fit.laws["a"] == lt.Geometric(fit.params["a.p"])


def test_weibull_agrees_with_a_direct_search():
    rng = np.random.default_rng(4)
    lives = np.ceil([20, 40] * rng.weibull([3, 1], (400, 2)))
    time, entry = np.minimum(lives.min(axis=1), 25), rng.integers(0, 4, 400)
    failed = lives == time[:, None]
    time, entry, failed = (column[time > entry] for column in (time, entry, failed))
    masked = failed.any(axis=1) & (rng.random(time.size) < 0.4)
    causes = np.where(masked, "a|b", np.array(["", "a", "b", "a+b"])[failed @ [1, 2]])

    def loglik(values):
        law = lt.DiscreteWeibull(values[::2], values[1::2])
        before, after = law.sf(time[:, None] - 1), law.sf(time[:, None])
        exact = np.where(failed, before - after, after).prod(axis=1)
        chance = np.where(masked, before.prod(axis=1) - after.prod(axis=1), exact)
        return np.log(chance).sum() - law.logsf(entry[:, None]).sum()

    best = minimize(lambda x: -loglik(np.exp(x)), np.log([20, 3, 40, 1]))
    fit = fit_masked(time, causes, lt.DiscreteWeibull, entry=entry)
    values = np.array(list(fit.params.values()))
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    assert values == pytest.approx(np.exp(best.x), rel=1e-4)
    errors = standard_errors(loglik, values)
    assert list(fit.stderr.values()) == pytest.approx(errors, rel=2e-3)
    assert fit.interval("b.shape")[0] < 1 < fit.interval("b.shape")[1] < fit.interval("a.shape")[0]


def test_close_to_the_published_continuous_fit(shared):
    """Guo, Szidarovszky and Niu (2013). Counting the hours moves the answer only a little."""
    fit = fit_masked(read_masked(shared / "data/guo_masked.csv"), model="DiscreteWeibull")
    published = [994.3661, 1.2576, 908.9458, 1.1635, 840.1141, 1.1308]
    assert list(fit.params.values()) == pytest.approx(published, rel=5e-3)


@pytest.mark.parametrize(
    ("time", "causes", "model", "status", "lawless", "note"),
    [
        ([3, 5, 9], ["a|b", "a", "a"], "Geometric", "boundary", "b", "'b' never fails"),
        ([3, 5, 9], ["a|b", "a|b", "c"], "Geometric", "unidentified", "ab", "separate 'a', 'b'"),
        ([1, 1, 1], ["a", "a+b", "a"], "Geometric", "boundary", "a", "first cycle"),
        ([1, 1, 1], ["a", "b", ""], "DiscreteWeibull", "unidentified", "ab", "cannot determine"),
        ([5, 5, 2, 3], list("aabb"), "DiscreteWeibull", "boundary", "a", "an infinite shape"),
        ([1, 5, 2, 7], [*"abb", ""], "DiscreteWeibull", "boundary", "a", "shape of 0"),
        ([4, 5], ["", ""], "Geometric", "boundary", "ab", "never fails"),
    ],
)
def test_honest_statuses(time, causes, model, status, lawless, note):
    fit = fit_masked(time, causes, model, components=sorted({"a", "b", *"".join(causes)} - {*"+|"}))
    assert fit.status == status
    assert [name for name, law in fit.laws.items() if law is None] == list(lawless)
    assert note in " ".join(fit.notes)
    with pytest.raises(lt.FitError, match="no interval"):
        fit.interval(next(key for key in fit.params if key[0] in lawless))


def test_refusals():
    with pytest.raises(lt.FitError, match="50 parameters"):
        fit_masked(np.arange(1, 51), np.arange(1, 51))


def two_parts(size, seed=2):
    """Negative binomial lives, watched for 30 cycles, with a third of the failures masked."""
    rng = np.random.default_rng(seed)
    lives = 1 + rng.negative_binomial([4, 2], [0.2, 0.08], (size, 2))
    time = np.minimum(lives.min(axis=1), 30)
    failed = lives == time[:, None]
    masked = failed.any(axis=1) & (rng.random(size) < 0.33)

    def loglik(law):
        before, after = law.sf(time[:, None] - 1), law.sf(time[:, None])
        exact = np.where(failed, before - after, after).prod(axis=1)
        return np.log(np.where(masked, before.prod(axis=1) - after.prod(axis=1), exact)).sum()

    return time, np.where(masked, "a|b", np.array(["", "a", "b", "a+b"])[failed @ [1, 2]]), loglik


def test_any_discrete_family():
    time, causes, loglik = two_parts(300)
    best = minimize(
        lambda x: -loglik(stats.nbinom(np.exp(x[::2]), 1 / (1 + np.exp(x[1::2])), loc=1)), [1] * 4
    )
    fit = fit_masked(time, causes, lt.NegativeBinomial)
    assert (fit.status, fit.loglik) == ("converged", pytest.approx(-best.fun, abs=1e-6))
    assert [fit.params["a.r"], fit.params["b.r"]] == pytest.approx(np.exp(best.x[::2]), rel=1e-3)
    assert sum(fit.failures.values()) >= np.count_nonzero(causes != "")


def test_intervals_are_profile_intervals():
    time, causes, loglik = two_parts(12, seed=5)
    fit = fit_masked(time, causes)
    fall = 12 / 2 * np.log1p(stats.t.ppf(0.975, 10) ** 2 / 10)
    for p in fit.interval("b.p"):
        rest = minimize_scalar(lambda a, p=p: -loglik(stats.geom([a, p])), bounds=(1e-4, 0.9))
        assert -rest.fun == pytest.approx(fit.loglik - fall, abs=2e-3)


def test_fixed_and_shared_parameters():
    time, causes, loglik = two_parts(300)
    fit = fit_masked(time - 1, causes, 'DiscreteWeibull(shape="common")', origin=0)
    best = minimize(lambda x: -loglik(stats.weibull_min(x[0], scale=x[1:])), [2, 20, 25])
    assert fit.params["a.shape"] == fit.params["b.shape"] == pytest.approx(best.x[0], rel=1e-3)
    assert fit.aic == pytest.approx(2 * 3 + 2 * best.fun, abs=1e-4)
    fixed = fit_masked([3, 5, 9], ["a", "a", ""], "Geometric(p=0.1)", components=["a", "b"])
    assert fixed.loglik == pytest.approx(2 * np.log(0.1) + (15 + 17) * np.log(0.9))


@pytest.mark.parametrize("family", ["Soler", "BetaGeometric", "LogNormal", "GeometricWeibull"])
def test_every_part_has_a_law_or_a_reason(family):
    time, causes, _ = two_parts(60)
    fit = fit_masked(time, causes, family)
    assert fit.loglik > fit_masked(time, causes).loglik - 1e-3
    assert fit.status == "converged" or (None in fit.laws.values() and fit.notes)
