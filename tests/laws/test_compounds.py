"""Random minima and maxima, and the phase-type laws that count their flaws."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.special import gamma

import lifetick as lt
from lifetick.laws.core.pgf import summed_pgf_drop
from tests.laws.cases import compounds as exact
from tests.laws.cases.lifetimes import geometric, weibull
from tests.laws.oracle import Case
from tests.laws.oracle import exact as true_values

BINOMIAL = lt.ZeroTruncated(lt.Binomial(5, 0.4))
RUNS = lt.GeometricOfOrder(0.6, 3)
PHASED = [
    (lt.Geometric(0.6), (0.480491534883, 1.32032768992, 0.766238435649), 1),
    (
        lt.Mixture(lt.Geometric(0.6), lt.Geometric(0.2), weights=[0.3, 0.7]),
        (0.309101497595, 1.65240444446, 0.511523165371),
        1,
    ),
    (lt.NegativeBinomial(3, 0.6).shift(2), (0.110932096943, 3.96098306977, 0.224036480210), 3),
    (RUNS, (0.0756651377037, 3.80944145179, 0.171955368587), 3),
]
ANCHORS = [
    *PHASED,
    *((lt.PhaseType.of(count), *rest) for count, *rest in PHASED),
    (BINOMIAL, (0.376252787672, 1.76226078399, 0.574739764053), 1),
    (lt.ZeroTruncated(lt.Poisson(2)), (0.369971155925, 1.72625132137, 0.576590885022), 1),
    (lt.Logarithmic(0.6), (0.493760767939, 1.26456541534, 0.794056168426), 1),
]


@pytest.mark.parametrize(("count", "values", "fewest"), ANCHORS)
def test_minimum_of_unit_exponentials(count, values, fewest):
    law, n = lt.RandomMinimum(lt.Exponential(1), count), np.arange(1, 600)
    assert (law.sf(0.5), law.hazard(0.5), law.mean()) == approx(values, rel=1e-11)
    assert law.var() + law.mean() ** 2 == approx(2 * count.pmf(n) @ n**-2.0, rel=1e-11)
    assert (law.hazard(0), law.limiting_hazard()) == approx((count.mean(), fewest), rel=1e-12)


def test_tails_and_discrete_anchors():
    law, life = lt.RandomMinimum(lt.Exponential(1), RUNS), lt.Geometric(0.1)
    tails = law.sf(50), law.cdf(1e-20)
    assert tails == approx((1.54982073020e-66, 9.07407407407e-20), rel=1e-11, abs=0)
    assert lt.RandomMinimum(life, RUNS).pmf(3) == approx(0.100327791011, rel=1e-11)
    assert lt.RandomMaximum(life, RUNS).pmf(3) == approx(0.00331469905523, rel=1e-11)


@pytest.mark.parametrize(
    ("life", "sf", "median"),
    [
        (lt.Exponential(0.5), 0.168147991015, 0.171796704764),
        (lt.Weibull(2 ** (-1 / 1.5), 1.5), 0.264878006471, 0.309036578054),
        (lt.Rayleigh(0.5**0.5), 0.598003082627, 0.586168413963),
        (lt.Pareto(1, 2), 0.224310397290, 0.187436408509),
    ],
)
def test_binomial_class_anchors(life, sf, median):
    law = lt.RandomMinimum(life, BINOMIAL)
    assert (law.sf(0.5), law.ppf(0.5)) == approx((sf, median), rel=1e-11)


def test_binomial_class_means_and_a_hazard_that_dips():
    n = np.arange(1, 6)
    means = [
        lt.RandomMinimum(life, BINOMIAL).mean() for life in (lt.Weibull(1, 3), lt.Pareto(1, 2))
    ]
    truths = gamma(4 / 3) * n ** (-1 / 3), 1 / (2 * n - 1)
    assert means == approx([BINOMIAL.pmf(n) @ truth for truth in truths], rel=1e-11)
    law = lt.RandomMinimum(lt.Rayleigh(1), lt.ZeroTruncated(lt.Binomial(10, 0.5)))
    assert law.hazard([0, 1.2, 2.5, 4]) == approx([0, 4.005, 3.011, 4.006], abs=5e-4)


def mixed_count(z):
    return (exact.geometric_count(1e-9)(z) + 3 * exact.geometric_count(0.5)(z)) / 4


@pytest.mark.parametrize(
    ("count", "generating"),
    [
        (lt.Geometric(1e-12), exact.geometric_count(1e-12)),
        (lt.ZeroTruncated(lt.Binomial(10**6, 0.75)), exact.binomial_count(10**6, 0.75)),
        (lt.Logarithmic(1 - 1e-12), exact.logarithmic_count(1 - 1e-12)),
        (lt.GeometricOfOrder(0.5, 50), exact.run_count(0.5, 50)),
        (lt.PhaseType.of(lt.GeometricOfOrder(0.5, 12)), exact.run_count(0.5, 12)),
        (lt.Mixture(lt.Geometric(1e-9), lt.Geometric(0.5), weights=[0.25, 0.75]), mixed_count),
        (lt.Geeta(0.25, 2), lambda z: 1.5 * z / (1 + mp.sqrt(1 - 0.75 * z))),
    ],
)
@pytest.mark.parametrize(
    ("life", "sf", "ages"),
    [
        (lt.DiscreteWeibull(1e7, 3), weibull(1e7, 3), (1, 1e7, 8e7)),
        (lt.Geometric(0.875), geometric(0.875), (1, 250)),
        (lt.Weibull(2, 0.5), weibull(2, 0.5), (1e-40, 1, 5e5)),
    ],
)
def test_extreme_counts_in_both_tails(count, generating, life, sf, ages):
    for kind, define in ((lt.RandomMinimum, exact.first), (lt.RandomMaximum, exact.last)):
        law = kind(life, count)
        for k in (k for k in ages if law.logcdf(k) > -700):  # the reach of the exact subtraction
            for name, truth in true_values(
                Case("", define(sf, generating)), k, law.discrete
            ).items():
                assert getattr(law, name)(k) == approx(truth, rel=2e-12, abs=1e-300), (law, name, k)


@pytest.mark.parametrize("life", [lt.DiscreteWeibull(20, 1.5), lt.LogNormal(3, 0.7)])
@pytest.mark.parametrize("count", [row[0] for row in ANCHORS[3:]] + [lt.Consul(0.2, 2.5)])
def test_drawing_n_lives_and_taking_the_extreme(life, count):
    rng = np.random.default_rng(7)
    flaws = count.rvs(20_000, rng)
    lives, firsts = life.rvs(flaws.sum(), rng), flaws.cumsum() - flaws
    for kind, extreme in ((lt.RandomMinimum, np.minimum), (lt.RandomMaximum, np.maximum)):
        units = extreme.reduceat(lives, firsts)
        ages = np.quantile(units, [0.05, 0.3, 0.5, 0.7, 0.95])
        assert (units[:, None] <= ages).mean(0) == approx(kind(life, count).cdf(ages), abs=0.013)


@pytest.mark.parametrize(
    "law",
    [
        lt.NegativeBinomial(4, 0.3),
        lt.NegativeBinomial(50, 2.0**-16).shift(49),
        lt.Geometric(0.25).shift(3),
        lt.Mixture(lt.Geometric(2.0**-30), lt.NegativeBinomial(2, 0.5), weights=[0.25, 0.75]),
    ],
)
def test_phase_type_forms_are_the_same_law(law):
    form, k = lt.PhaseType.of(law), np.append(law.ppf([1e-9, 0.5, 0.999]), 1e10)
    assert form.support() == law.support()
    for method in ("logsf", "logcdf", "hazard"):
        assert getattr(form, method)(k) == approx(getattr(law, method)(k), rel=1e-10, abs=0)
    assert (form.mean(), form.var()) == approx((law.mean(), law.var()), rel=1e-11)


def test_a_run_of_fifty_heads():
    """So long a wait is exponential, to 1e-13. Plain matrix powers lose every digit of it."""
    law, mean = lt.GeometricOfOrder(0.5, 50), 2.0**51 - 2
    assert (law.mean(), law.mrl(1e6), law.var() ** 0.5) == approx((mean,) * 3, rel=1e-12)
    assert law.logsf([mean, 1e3 * mean]) == approx([-1, -1e3], rel=1e-11)
    assert law.rvs(2000, rng=1).mean() == approx(mean, rel=0.07)


def test_a_chain_without_loops_ends():
    law = lt.PhaseType([0.5, 0.5, 0], [[0, 1, 0], [0, 0, 0.5], [0, 0, 0]])
    assert law.support() == (1, 3)
    assert law.pmf([1, 2, 3, 4]) == approx([0.25, 0.5, 0.25, 0])
    assert set(law.rvs(100, rng=1)) == {1, 2, 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PhaseType([0.5, 0.4], [[0.1, 0], [0, 0.1]])", "adds to 0.9"),
        ("PhaseType([1, 0], [[0.6, 0.6], [0, 0.1]])", "row 1"),
        ("PhaseType([1, 0], [[0.5, 0.2], [0, 1]])", "state 2 never fails"),
        ("PhaseType([1], [[0.5, 0.2], [0, 0.1]])", "one row and one column"),
        ("PhaseType([1], [[-0.5]])", "from 0 to 1"),
        ("PhaseType", "initial"),
        ("RandomMinimum(Weibull, Poisson)", "ZeroTruncated"),
        ("RandomMaximum(Weibull, Exponential(2))", "not a count"),
        ("RandomMinimum(Weibull, LimitedFailure(Geometric(0.5), share=0.5))", "not a count"),
    ],
)
def test_bad_input_is_explained(text, message):
    with pytest.raises(lt.ParameterError, match=message):
        lt.parse(text)


def test_what_has_no_phase_type_form_or_known_limit_says_so():
    with pytest.raises(lt.ParameterError, match="no phase-type form"):
        lt.PhaseType.of(lt.NegativeBinomial(2.5, 0.5))
    with pytest.raises(lt.ParameterError, match="constant hazard"):
        lt.RandomMinimum(lt.Weibull(1, 2), RUNS).limiting_hazard()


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


@pytest.mark.parametrize("compound", [lt.RandomMinimum, lt.RandomMaximum])
@pytest.mark.parametrize("life", [lt.Exponential(0.5), lt.DiscreteWeibull(4, 2)])
def test_the_expected_count_is_that_of_bayes_rule(compound, life):
    count, n, age = lt.ZeroTruncated(lt.Binomial(5, 0.4)), np.arange(1, 6), life.ppf(0.4)
    given = [compound(life, lt.empirical([size])) for size in n]
    failed = [law.pmf(age) if life.discrete else law.pdf(age) for law in given]
    odds = count.pmf(n) * np.array([failed, [law.sf(age) for law in given]])
    found = compound(life, count).expected_count(age, [1, 0])
    assert_allclose(found, odds @ n / odds.sum(axis=1), rtol=1e-6)


def test_a_coxian_law_has_a_phase_type_form():
    law = lt.Coxian(p=[0.5, 0.1], weights=[0.25, 0.75])
    assert_allclose(lt.PhaseType.of(law).transitions, [[0.5, 0.375], [0, 0.9]])
