"""Fits with a free whole number, a threshold, a location or several phases."""

import numpy as np
import pytest
from scipy import optimize, stats

import lifetick as lt


def sample(law, size=200, rng=1):
    return lt.LifeData(lt.parse(law).rvs(size, rng))


def test_a_count_that_is_a_sum():
    data = sample("RandomMinimum(Exponential(1), Shifted(NegativeBinomial(3, 0.6), by=2))")
    free = lt.fit(data, "RandomMinimum(Exponential, DeltaBinomial(s=1))")
    for r in (1, 3, 6):
        fixed = lt.RandomMinimum(lt.Exponential, lt.NegativeBinomial(r=r).shift(r - 1))
        assert free.loglik > lt.fit(data, fixed).loglik - 1e-3


@pytest.mark.parametrize("seed", [3, 5, 11, 37, 38])
def test_a_likelihood_that_rises_with_n_all_the_way(seed):
    data = sample("RandomMinimum(Exponential(1), ZeroTruncated(Binomial(5, 0.4)))", rng=seed)
    fit = lt.fit(data, "RandomMinimum(Exponential, ZeroTruncated(Binomial))")
    assert fit.status == "boundary" and "the exponential-Poisson law" in fit.notes[0]
    assert fit.loglik == pytest.approx(lt.fit(data, lt.ExponentialPoisson).loglik, abs=1e-4)


@pytest.mark.parametrize(
    ("truth", "model", "peer", "start"),
    [
        ("Threshold(Weibull(10, 3), 50)", "Threshold(Weibull)", stats.weibull_min, (3, 49, 10)),
        ("Threshold(LogNormal(10, 0.6), 50)", "Threshold(LogNormal)", stats.lognorm, (0.6, 49, 10)),
        ("Normal(1000, 3)", "Normal", stats.norm, (1000, 3)),
        ("SmallestExtremeValue(100, 4)", "SmallestExtremeValue", stats.gumbel_l, (100, 4)),
    ],
)
def test_the_maximum_is_scipys(truth, model, peer, start):
    lives = lt.parse(truth).rvs(200, rng=1)
    best = optimize.minimize(peer.nnlf, start, (lives,), "Nelder-Mead", tol=1e-8)
    fit = lt.fit(lt.LifeData(lives), model)
    assert (fit.status, fit.loglik) == ("converged", pytest.approx(-best.fun, abs=1e-5))
    assert not any("only rough" in note for note in fit.notes)


@pytest.mark.parametrize("seed", range(3))
def test_a_threshold_with_no_maximum_says_so(seed):
    fit = lt.fit(sample("Threshold(Weibull(10, 0.7), 50)", rng=seed), "Threshold(Weibull)")
    assert fit.status == "boundary" and "has no maximum" in fit.notes[0]
    assert fit.params["shape"] == pytest.approx(0.7, abs=0.1)


def test_a_threshold_inside_another_law_is_judged_too():
    lives = lt.Weibull(10, 0.7).rvs(100, rng=1) + 50
    data = lt.LifeData(np.append(lives, [500] * 50), [1] * 100 + [0] * 50)
    assert "has no maximum" in lt.fit(data, "LimitedFailure(Threshold(Weibull))").notes[0]


def test_an_abrupt_onset_makes_the_threshold_irregular():
    fit = lt.fit(sample("Threshold(Weibull(10, 1.5), 50)"), "Threshold(Weibull)")
    assert fit.status == "converged" and "only rough" in fit.notes[-1]


def test_the_two_parameter_exponential_law():
    lives = lt.Exponential(10).rvs(50, rng=1) + 50
    fit = lt.fit(lt.LifeData(lives), lt.Threshold(lt.Exponential))
    expected = {"scale": lives.mean() - lives.min(), "by": lives.min()}
    assert (fit.status, fit.params) == ("boundary", pytest.approx(expected, rel=1e-4))


def test_a_whole_threshold_is_the_best_of_all():
    data = sample("Threshold(DiscreteWeibull(20, 2), 30)")
    each = [lt.fit(data, lt.DiscreteWeibull().shift(by)).loglik for by in range(36)]
    fit = lt.fit(data, lt.Threshold(lt.DiscreteWeibull))
    assert (fit.params["by"], fit.loglik) == (np.nanargmax(each), pytest.approx(np.nanmax(each)))


def test_negative_lives_are_pointed_out():
    assert "before they enter service" in lt.fit(sample("Weibull(10, 1.2)"), lt.Normal).notes[0]


def test_a_left_censored_normal_life_may_be_below_zero():
    data = lt.LifeData.from_intervals([np.nan, 2.5], [1.5, 4.0])
    chances = stats.norm(2, 3).cdf([1.5, 2.5, 4])
    expected = np.log(chances[0] * (chances[2] - chances[1]))
    assert lt.fit(data, lt.Normal(2, 3)).loglik == pytest.approx(expected)


def test_two_phases_hold_every_mixture_of_two_geometrics():
    data = sample("Mixture(Geometric(0.05), Geometric(0.4), weights=[0.5, 0.5])", 2000)
    phases, mixture = lt.fit(data, lt.Coxian(2)), lt.fit(data, "Mixture(Geometric, Geometric)")
    assert (phases.status, phases.n_params) == ("converged", 3)
    assert phases.loglik == pytest.approx(mixture.loglik, abs=1e-6)
    assert phases.interval("p2") == pytest.approx(mixture.interval("1.p"), rel=1e-3)


@pytest.mark.parametrize(
    ("truth", "model"),
    [
        ("BetaDiscreteWeibull(2, 40, 1.6)", "BetaDiscreteWeibull"),
        ("BetaBinomial(20, 2, 3)", "BetaBinomial"),
        ("Gompertz(0.001, 0.1)", "Gompertz"),
        ("ContinuousPolynomialHazard([0.3, -0.25, 0.07])", "ContinuousPolynomialHazard(degree=2)"),
        ("Coxian(3, [0.5, 0.1, 0.02], [0.2, 0.3, 0.5])", "Coxian(3)"),
    ],
)
def test_a_fit_is_a_little_likelier_than_the_truth(truth, model):
    fit = lt.fit(sample(truth, 1000), model)
    assert fit.status == "converged"
    assert (
        0 < 2 * (fit.loglik - lt.fit(fit.data, truth).loglik) < stats.chi2(fit.n_params).isf(1e-3)
    )
