"""Answers that were once errors, and the papers' own ways of writing a law."""

import inspect
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifetick as lt
from lifetick.laws.core.pgf import summed_pgf_drop

NEW = "BetaBinomial BetaDiscreteWeibull Coxian ContinuousPolynomialHazard Gompertz Normal"


def test_a_table_of_one_age_has_a_mean():
    laws = lt.from_hazard([0.1, 0.2], endless=True), lt.from_mrl([3, 4], endless=True)
    assert [law.mean() for law in (*laws, lt.empirical([3, 3, 3]))] == pytest.approx([5.5, 3, 3])


def test_a_power_tail_holds_to_the_last_float():
    law, ages = lt.Geeta(0.4, 2.5), np.array([1e100, 1e249, 1e251, 1e290, 1e300])
    assert_allclose(law.logsf(ages), law.logsf(1e40) - np.log(ages / 1e40) / 2, rtol=1e-12)
    assert_allclose(law.hazard(ages), 0.5 / ages, rtol=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "Geeta(0.4, 2.5)",
        "Consul(0.2, 2.5)",
        "DeltaBinomial(0.99, 1, 4)",
        "Coxian(3, [1, 0.2, 0.2], [0, 0.25, 0.75])",
    ],
)
def test_a_counts_generating_function_is_its_sum(text):
    count = lt.parse(text)
    s, more = np.array([[0], [1e-100], [1e-9], [0.1], [150]]), np.array([1e-110, 0.005, 1, 150])
    with np.errstate(all="ignore"):
        assert_allclose(count._pgf_drop(s, more), summed_pgf_drop(count, s, more), rtol=1e-11)


def test_a_residual_law_for_each_age():
    law = lt.DiscreteWeibull(20, 2)
    both = lt.residual(law, [5, 20])
    assert both.median().tolist() == [13, 7]
    assert_allclose(both.var(), lt.residual_var(law, [5, 20]))
    assert lt.parse(repr(both)) == both


def test_coefficients_as_printed():
    printed = lt.PolynomialHazard([0.1176471, -0.02941176, 0.003676471], n=20)
    assert printed.hazard(21) == 1
    assert printed.mean() == pytest.approx(8.25794189153, rel=1e-6)
    with pytest.raises(lt.ParameterError, match="must be 1"):
        lt.PolynomialHazard([0.1176, -0.0294, 0.0037], n=20)


def test_q_and_lambda():
    law = lt.DiscreteWeibull.from_q(0.9, 1.5)
    assert (law.sf(3), law.q, law.rate) == pytest.approx((0.578411747102, 0.9, -np.log(0.9)))
    added = lt.DiscreteAdditiveWeibull.from_rates(0.1, 0.5, 0.001, 3)
    assert (added.sf(3), *added.rates) == pytest.approx((0.818562864371, 0.1, 0.001))
    with pytest.raises(lt.ParameterError, match="q=1"):
        lt.DiscreteWeibull.from_q(1, 2)


def test_a_naive_law_whose_scale_underflows():
    k, (l1, a, l2, b) = np.arange(1.0, 60), (2.6e4, 5.3e-6, 1e-9, 5)
    rates = a * l1 * k ** (a - 1) + b * l2 * k ** (b - 1)
    assert_allclose(lt.NaiveAdditiveWeibull.from_rates(l1, a, l2, b).logsf(k), -rates.cumsum())


@pytest.mark.parametrize("compound", [lt.RandomMinimum, lt.RandomMaximum])
@pytest.mark.parametrize("life", [lt.Exponential(0.5), lt.DiscreteWeibull(4, 2)])
def test_the_expected_count_is_that_of_bayes_rule(compound, life):
    count, n, age = lt.ZeroTruncated(lt.Binomial(5, 0.4)), np.arange(1, 6), life.ppf(0.4)
    given = [compound(life, lt.empirical([size])) for size in n]
    failed = [law.pmf(age) if life.discrete else law.pdf(age) for law in given]
    odds = count.pmf(n) * np.array([failed, [law.sf(age) for law in given]])
    found = compound(life, count).expected_count(age, [1, 0])
    assert_allclose(found, odds @ n / odds.sum(axis=1), rtol=1e-6)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (lt.Normal(1, 2), stats.norm(1, 2)),
        (lt.SmallestExtremeValue(1, 2), stats.gumbel_l(1, 2)),
        (lt.Gompertz(0.1, 0.5), stats.gompertz(0.2, scale=2)),
        (lt.BetaBinomial(9, 2, 0.5).shift(-3), stats.betabinom(9, 2, 0.5, loc=-3)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_against_scipy_below_zero_too(law, peer):
    ages = np.array([-30, -2, 1, 5])
    assert_allclose(law.logcdf(ages), peer.logcdf(ages), rtol=1e-12)
    assert (law.std(), law.median()) == pytest.approx((peer.std(), peer.median()))
    assert law.support() == peer.support()
    assert [lt.moment(law, j) for j in (1, 3, 4)] == pytest.approx(
        list(map(peer.moment, (1, 3, 4)))
    )


def test_a_polynomial_that_dips_below_zero_is_no_hazard():
    with pytest.raises(lt.ParameterError, match="is no hazard"):
        lt.ContinuousPolynomialHazard([1, -2.1, 1])
    found = lt.ageing(lt.ContinuousPolynomialHazard([1.25, -1, 0.25]))
    assert (found.shape, *found.turning_points) == ("bathtub", pytest.approx(2))


def test_a_coxian_law_has_a_phase_type_form():
    law = lt.Coxian(p=[0.5, 0.1], weights=[0.25, 0.75])
    assert_allclose(lt.PhaseType.of(law).transitions, [[0.5, 0.375], [0, 0.9]])


def test_bounds_pickle():
    bounds = lt.ageing(lt.NegativeBinomial(3, 0.2)).bounds
    again = pickle.loads(pickle.dumps(bounds))
    assert len(bounds) > 5
    assert_allclose([bound([2, 30]) for bound in again], [bound([2, 30]) for bound in bounds])


def test_signatures():
    families = lt.Mixture, lt.Series, lt.Parallel, lt.PolynomialHazard
    names = [list(inspect.signature(family).parameters) for family in families]
    assert names == [
        ["laws", "weights"],
        *[["laws", "settings"]] * 2,
        ["coefficients", "n", "degree"],
    ]


@pytest.mark.parametrize("name", [*NEW.split(), "SmallestExtremeValue", "Threshold"])
def test_a_users_family_keeps_a_new_name(name):
    body = {"median": lt.parameter(above=0), "_logsf": lambda law, k: -k * np.log(2) / law.median}
    theirs = type(name, (lt.DiscreteLaw,), body)
    fit = lt.fit(lt.LifeData([1, 2, 9]), name)
    assert repr(fit.law).startswith(f"{name}(median=2.409")
    assert type(lt.parse(repr(fit.law))) is theirs
