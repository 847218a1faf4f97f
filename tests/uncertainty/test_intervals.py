import math
import pickle

import numpy as np
import pytest
from scipy import optimize, special, stats

import lifetick as lt
from lifetick.results.single.fit import solution_of
from lifetick.uncertainty.intervals import intervals, plausible_laws, profile_curve

TIME = np.array([2, 5, 5, 7, 9, 11, 12, 14, 14, 17, 20, 20, 23, 26, 30, 30, 30, 30])
EVENT = np.array([1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 0, 0, 0, 0])
DATA = lt.LifeData(TIME, EVENT)


def cutoff(fit):
    """By the F test of one coefficient in a normal regression: n / 2 log(1 + F / (n - k))."""
    n, spare = fit.data.units, fit.data.units - fit.n_params
    return n / 2 * np.log1p(stats.f.ppf(0.95, 1, spare) / spare)


@pytest.fixture(scope="module")
def fit():
    return lt.fit(DATA, lt.DiscreteWeibull)


def weibull_loglik(scale, shape):
    def sf(k):
        return np.exp(-((k / scale[..., None]) ** shape[..., None]))

    return np.log(np.where(EVENT, sf(TIME - 1) - sf(TIME), sf(TIME))).sum(axis=-1)


@pytest.fixture(scope="module")
def edge(fit):
    """Scales and shapes all round the edge of the region, by bisection along 2,000 rays."""
    angle, near, far = np.linspace(0, 2 * np.pi, 2000), np.zeros(2000), np.full(2000, 1.2)
    for _ in range(30):
        middle = (near + far) / 2
        scale = fit.params["scale"] * np.exp(middle * np.cos(angle))
        shape = fit.params["shape"] * np.exp(middle * np.sin(angle))
        with np.errstate(divide="ignore"):
            inside = weibull_loglik(scale, shape) > fit.loglik - cutoff(fit)
        near, far = np.where(inside, middle, near), np.where(inside, far, middle)
    return scale, shape


def span(values):
    return pytest.approx((values.min(), values.max()), rel=1e-4)


def test_profile_intervals_match_brute_force(fit, edge):
    scale, shape = edge
    sf = np.exp(-((np.arange(4000) / scale[:, None]) ** shape[:, None]))
    assert fit.interval("scale") == span(scale)
    assert fit.interval("shape") == span(shape)
    assert fit.interval(lambda law: law.sf(20)) == span(sf[:, 20])
    assert fit.interval(lambda law: law.mean()) == span(sf.sum(axis=1))
    assert fit.interval(lambda law: law.ppf(0.1)) == span((sf > 0.9).sum(axis=1))
    assert fit.interval(lambda law: law.isf(0.1)) == span((sf > 0.1).sum(axis=1))


def test_a_function_that_moves_in_steps(fit, edge):
    steps = np.floor(3 * edge[0] * edge[1])
    assert fit.interval(lambda law: np.floor(3 * law.scale * law.shape)) == span(steps)


def test_functions_that_are_not_vectorised(fit):
    expected = pytest.approx(fit.interval(lambda law: law.sf(9)), rel=1e-6)
    assert fit.interval(lambda law: math.exp(law.logsf(9))) == expected
    # These run on a batch without complaint, and would give a wrong answer there.
    assert fit.interval(lambda law: law.sf([7, 8, 9]).min()) == expected
    assert fit.interval(lambda law: law.sf(9) * law.shape / np.max(law.shape)) == expected


def test_an_extreme_inside_the_region():
    fit = lt.fit(lt.LifeData([3, 8, 12, 20]), lt.Geometric)
    assert fit.interval(lambda law: law.pmf(10)).high == pytest.approx(0.1 * 0.9**9, rel=1e-4)


def test_the_interval_for_a_normal_mean_has_its_closed_form():
    logs = np.random.default_rng(1).normal(3, 0.5, 6)
    fit = lt.fit(lt.LifeData(np.exp(logs)), lt.LogNormal)
    students = stats.t.interval(0.9, 4, logs.mean(), logs.std() / np.sqrt(4))
    assert np.log(fit.interval("scale", 0.9)) == pytest.approx(students, rel=1e-5)


def test_a_mixture_matches_refits_with_the_parameter_fixed():
    truth = lt.Mixture(lt.DiscreteWeibull(8, 2), lt.DiscreteWeibull(50, 4), weights=[0.4, 0.6])
    data = lt.LifeData(truth.rvs(120, rng=2))
    fit = lt.fit(data, "Mixture(DiscreteWeibull, DiscreteWeibull)")
    shape, first, second = intervals(solution_of(fit), ["1.shape", "1.weight", "2.weight"])
    assert first == pytest.approx((1 - second.high, 1 - second.low), rel=1e-5)
    assert shape.low < fit.params["1.shape"] < shape.high < fit.params["2.shape"]
    for end in shape:
        held = lt.fit(data, lt.Mixture(lt.DiscreteWeibull(shape=end), lt.DiscreteWeibull))
        assert fit.loglik - held.loglik == pytest.approx(cutoff(fit), abs=1e-3)


def test_keys_follow_the_order_in_which_components_are_shown():
    data = lt.LifeData(lt.Parallel(lt.Geometric(0.02), lt.Geometric(0.1)).rvs(800, rng=1))
    fit = lt.fit(data, lt.Parallel(lt.Geometric, lt.Geometric))
    for key, (low, high) in zip(
        fit.params, intervals(solution_of(fit), list(fit.params)), strict=True
    ):
        assert low < fit.params[key] < high


def test_whole_number_parameters_match_a_search_of_every_value():
    data = lt.LifeData(lt.GeometricWeibull(0.03, 2.0, 15).rvs(80, rng=3))
    fit = lt.fit(data, lt.GeometricWeibull)
    fits = {tau: lt.fit(data, lt.GeometricWeibull(tau=tau)) for tau in range(1, int(data.oldest))}
    cut = fit.loglik - cutoff(fit)
    inside = [tau for tau, held in fits.items() if held.loglik >= cut]
    assert fit.interval("tau") == (min(inside), max(inside))
    assert profile_curve(solution_of(fit), "tau").loglik.max() == 0
    for end in fit.interval("rate"):
        held = lt.fit(data, lt.GeometricWeibull(rate=end))
        assert held.loglik == pytest.approx(cut, abs=1e-3)
    with pytest.raises(lt.FitError, match="whole number"):
        fit.interval("tau", method="wald")


@pytest.mark.parametrize("lives", [[1, 1, 2, 5, 7, 8, 9, 9, 10, 11], [1, 1, 1, 9, 10, 10, 11, 11]])
def test_a_region_cut_off_by_the_limits_of_a_hazard(lives):
    fit = lt.fit(lt.LifeData(lives), lt.PolynomialHazard(degree=2, n=10))
    first, slope = np.meshgrid(np.linspace(0, 0.7, 500), np.linspace(-0.35, 0.1, 500))
    age, first, slope = np.arange(10), first[..., None], slope[..., None]
    hazard = first + slope * age + (1 - first - 10 * slope) * age**2 / 100
    failures = np.bincount(lives, minlength=12)[1:]
    survivors = len(lives) - failures.cumsum()
    loglik = (special.xlogy(failures[:10], hazard) + special.xlogy(survivors[:10], 1 - hazard)).sum(
        -1
    )
    inside = (hazard >= 0).all(axis=-1) & (loglik > fit.loglik - cutoff(fit))
    found = intervals(solution_of(fit), [lambda law: law.hazard(1), lambda law: law.hazard(8)])
    for ends, values in zip(found, hazard[inside].T[[0, 7]], strict=True):
        assert ends == pytest.approx((values.min(), values.max()), abs=3e-3)


def test_no_bootstrap_of_a_fit_that_lies_against_such_a_limit():
    fit = lt.fit(lt.LifeData([1, 1, 1, 9, 10, 10, 11, 11]), lt.PolynomialHazard(degree=2, n=10))
    with pytest.raises(lt.FitError, match="at the edge of the values"):
        fit.interval(lambda law: law.sf(3), method="bootstrap")
    assert (
        lt.fit(DATA, lt.BetaGeometric).interval(lambda law: law.sf(3), method="bootstrap").low > 0
    )


def test_fixed_and_tied_parameters():
    assert lt.fit(DATA, lt.DiscreteWeibull(shape=2)).interval("shape") == (2, 2)
    assert lt.fit(DATA, lt.Geometric(0.5)).interval(lambda law: law.sf(1)) == (0.5, 0.5)
    lives = np.append(lt.DiscreteWeibull(5, 3).rvs(30, 1), lt.DiscreteWeibull(60, 3).rvs(30, 2))
    model = lt.Mixture(lt.DiscreteWeibull(shape="b"), lt.DiscreteWeibull(shape="b"))
    first, second = intervals(
        solution_of(lt.fit(lt.LifeData(lives), model)), ["1.shape", "2.shape"]
    )
    assert first == second
    assert first.low < 3 < first.high


def test_unbounded_sides_are_the_ends_of_the_range():
    at_once = lt.fit(lt.LifeData([7] * 4), lt.DiscreteWeibull).interval("shape")
    assert (at_once.high, at_once.unbounded) == (np.inf, (False, True))
    assert "unbounded above" in repr(pickle.loads(pickle.dumps(at_once)))
    alpha, mean = intervals(
        solution_of(lt.fit(DATA, lt.BetaGeometric)), ["alpha", lambda law: law.mean()]
    )
    assert alpha.low < 1
    assert alpha.high == mean.high == np.inf
    near_poisson = lt.fit(lt.LifeData([18, 22, 25, 31, 36]), lt.NegativeBinomial)
    assert [i.high for i in intervals(solution_of(near_poisson), ["r", "p"])] == [np.inf, 1]


def test_a_finite_limit_on_an_infinite_estimate():
    fit = lt.fit(lt.LifeData(lt.BetaGeometric(0.9, 3).rvs(60, rng=5)), lt.BetaGeometric)
    low, high = fit.interval(lambda law: law.mean())
    assert fit.law.mean() == high == np.inf
    assert 3 < low < 100


@pytest.mark.parametrize("method", ["profile", "wald", "bootstrap"])
def test_one_failure_stays_in_range(method):
    fit = lt.fit(lt.LifeData([6] + [14] * 7, [1] + [0] * 7), lt.DiscreteWeibull)
    quantities = ["scale", lambda law: law.sf(0), lambda law: law.sf(3), lambda law: law.sf(50)]
    scale, new, *chances = intervals(solution_of(fit), quantities, method=method, resamples=200)
    assert scale.low > 0
    assert new == (1, 1)
    assert new.note == ""
    assert all(0 <= low < high <= 1 for low, high in chances)


def test_wald_is_symmetric_in_the_logarithm(fit):
    factor = np.exp(1.959964 * fit.stderr["shape"] / fit.params["shape"])
    expected = fit.params["shape"] * factor ** np.array([-1, 1])
    assert fit.interval("shape", method="wald") == pytest.approx(expected, rel=1e-4)


def test_one_sided_bounds(fit):
    def sf(law):
        return law.sf(10)

    assert fit.interval(sf, side="lower") == (fit.interval(sf, 2 * 0.95 - 1).low, 1)
    assert fit.interval(sf, side="upper").low == 0
    assert fit.interval("shape", side="lower").high == np.inf
    assert fit.interval("scale", side="upper").low == 0
    assert fit.interval(lambda law: law.ppf(0.5), side="upper").low == 1


def test_the_bootstrap_is_seeded_and_agrees_in_a_large_sample():
    fit = lt.fit(lt.LifeData(lt.DiscreteWeibull(30, 2).rvs(5000, rng=1)), lt.DiscreteWeibull)
    found = fit.interval("shape", method="bootstrap", rng=4)
    assert found == fit.interval("shape", method="bootstrap", rng=4)
    assert found != fit.interval("shape", method="bootstrap", rng=5)
    assert found == pytest.approx(fit.interval("shape"), abs=0.25 * fit.stderr["shape"])
    spread = plausible_laws(solution_of(fit), 1000).params["scale"].std()
    assert spread == pytest.approx(fit.stderr["scale"], rel=0.1)


def test_a_large_table_loses_no_accuracy():
    lives = lt.Weibull(50, 1.7).rvs(3000, rng=1)
    fit = lt.fit(lt.LifeData(lives), lt.Weibull)

    def excess(shape):
        scale = np.mean(lives**shape) ** (1 / shape)
        loglik = stats.weibull_min.logpdf(lives, shape, scale=scale).sum()
        return loglik - fit.loglik + cutoff(fit)

    exact = [optimize.brentq(excess, fit.params["shape"], far) for far in (1, 3)]
    assert fit.interval("shape") == pytest.approx(exact, rel=1e-5)


def test_the_profile_curve(fit):
    curve = profile_curve(solution_of(fit), "shape")
    assert curve.values[0] < fit.interval("shape").low
    for shape, loglik in zip(curve.values[::5], curve.loglik[::5], strict=True):
        held = lt.fit(DATA, lt.DiscreteWeibull(shape=shape))
        assert held.loglik - fit.loglik == pytest.approx(loglik, abs=1e-3)


@pytest.mark.parametrize("curve", ["sf", "hazard", "mrl"])
def test_a_band_is_the_interval_at_each_age(fit, curve):
    low, high = fit.band(curve, np.arange(60)[::-1])[:2]
    for age in (0, 1, 23, 41):
        exact = fit.interval(lambda law, age=age: getattr(law, curve)(age))
        assert (low[59 - age], high[59 - age]) == pytest.approx(exact, rel=2e-3)


def test_a_band_keeps_the_shape_of_its_ages(fit):
    low, high = fit.band("sf", [[0, np.nan], [np.inf, -3]])
    np.testing.assert_array_equal([low, high], [[[1, np.nan], [0, 1]]] * 2)
    assert fit.band("hazard", 2.5) == (0, 0)
    assert fit.band("mrl", [])[0].shape == (0,)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda fit: fit.interval("rate"), "scale, shape"),
        (lambda fit: fit.interval(lambda law: law.sf([1, 2])), "not one number"),
        (lambda fit: fit.interval("shape", 95), "level=95"),
        (lambda fit: fit.interval("shape", 0.3, side="lower"), "between 0.5 and 1"),
        (lambda fit: fit.interval("shape", method="exact"), "profile, wald, fisher, bootstrap"),
        (lambda fit: fit.interval("shape", method="bootstrap", resamples=3), "resamples=3"),
        (lambda fit: fit.interval("shape", method="bootstrap", rng="x"), "no seed"),
        (lambda fit: fit.band("pdf", [1]), "sf, hazard, mrl"),
        (lambda _: lt.fit(lt.LifeData([9], [0]), "Gamma").interval("scale"), "No unit has failed"),
        (lambda _: lt.fit(DATA, "BetaGeometric").interval("beta", method="wald"), "boundary"),
    ],
)
def test_refusals_say_what_to_do(fit, ask, words):
    with pytest.raises(lt.FitError, match=words):
        ask(fit)


def test_the_cutoff_allows_for_each_parameter():
    """For one parameter and four units, against a root of the likelihood written out."""
    fit = lt.fit(lt.LifeData([1, 2, 4, 9]), lt.Geometric)
    fall = 4 / 2 * np.log1p(3.182446305**2 / 3)  # Student's t on 3 degrees of freedom
    for p in fit.interval("p"):
        assert 4 * np.log(p) + 12 * np.log1p(-p) == pytest.approx(fit.loglik - fall, abs=1e-3)


def test_the_bootstrap_corrects_its_bias_the_right_way():
    """A refit's mean life is 1 + 98 U, where the last unit's weight U is Beta(1, 4)."""
    fit = lt.fit(lt.LifeData([1, 99], count=[4, 1]), lt.Geometric)
    share = stats.beta(1, 4)
    bias = stats.norm.ppf(share.cdf(1 / 5))  # 59% of refits have a shorter mean life
    expected = 1 + 98 * share.ppf(stats.norm.cdf(2 * bias + stats.norm.ppf([0.1, 0.9])))
    ends = fit.interval(lambda law: law.mean(), 0.8, method="bootstrap", resamples=40_000)
    assert ends == pytest.approx(expected, rel=0.04)


def test_a_fit_by_moments_disowns_its_intervals():
    fit = lt.fit(
        lt.LifeData(lt.NegativeBinomial(2, 0.2).rvs(200, rng=1)),
        lt.NegativeBinomial,
        method="moments",
    )
    with pytest.warns(UserWarning, match='need not hold the estimate by method="moments"'):
        assert "maximum-likelihood" in fit.interval("p").note
    with pytest.warns(UserWarning, match="This band"):
        fit.band("sf", [3])
