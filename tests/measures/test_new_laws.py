"""Laws that come back by name, laws rebuilt from sequences, and the law of a sample."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt

WARINGS = lt.Mixture(lt.Waring(9, 2), lt.Waring(9, 5), weights=[0.5, 0.5])
GENERAL = {
    "residual": (lambda law: lt.residual(law, 3), lambda law: lt.Residual(law, 3)),
    "equilibrium": (lt.equilibrium, lt.Equilibrium),
    "size_biased": (lt.size_biased, lt.SizeBiased),
}


@pytest.mark.parametrize(
    ("how", "text", "start"),
    [
        ("residual", "Waring(7.5, 2)", "Waring(a=10.5, b=5.0)"),
        ("residual", "Yule(4)", "Waring(a=7.0, b=4.0)"),
        ("residual", "PolyaDFR(0.4, 0.05)", "PolyaDFR("),
        ("residual", "SalviaBollingerDFR(0.4)", "BetaGeometric("),
        ("residual", "PolyaIFR(0.1, 0.2)", "PolyaIFR("),
        ("residual", "DiscreteLogistic(5, 2)", "DiscreteLogistic(c=2.0"),
        ("residual", "Xekalaki(0.4, 10)", "Xekalaki(c=0.4, m=7)"),
        ("residual", "DiscreteUniform(10)", "DiscreteUniform(m=7)"),
        ("residual", "Pareto(2, 3)", "Pareto(scale=5.0"),
        ("residual", "Shifted(Geometric(0.2), 5)", "Shifted(Geometric(p=0.2), by=2)"),
        ("residual", "Residual(DiscreteWeibull(9, 2), 1)", "Residual(DiscreteWeibull("),
        ("residual", "Mixture(Xekalaki(1, 3), Geometric(0.2), weights=[0.5, 0.5])", "Geometric"),
        ("equilibrium", "Geometric(0.2)", "Geometric(p=0.2)"),
        ("equilibrium", "Yule(4)", "Yule(a=3.0)"),
        ("equilibrium", "DiscreteUniform(10)", "Xekalaki("),
        ("equilibrium", "Shifted(Waring(7.5, 2), -1)", "Shifted(Waring(a=7.5, b=3.0), by=-1)"),
        (
            "equilibrium",
            "Shifted(NegativeHypergeometric(2, 9), -1)",
            "Shifted(NegativeHypergeometric(k=3.0, n=8)",
        ),
        ("equilibrium", repr(WARINGS), "Mixture(Waring(a=8.0, b=2.0), Waring(a=8.0, b=5.0)"),
        ("equilibrium", repr(WARINGS.shift(-1)), "Shifted(Mixture(Waring(a=9.0, b=3.0), Waring("),
        ("size_biased", "Geeta(0.2, 2.5)", "SizeBiasedGeeta(theta=0.2, s=2.5)"),
        ("size_biased", "Poisson(3)", "Shifted(Poisson(mu=3.0), by=1)"),
        ("size_biased", "Binomial(9, 0.3)", "Shifted(Binomial(n=8, p=0.3), by=1)"),
        ("size_biased", "Logarithmic(0.75)", "Geometric(p=0.25)"),
        ("size_biased", "DiscreteUniform(9)", "Arithmetic(m=9)"),
        ("size_biased", "Shifted(NegativeBinomial(2.5, 0.3), -1)", "NegativeBinomial(r=3.5"),
    ],
)
def test_named_family(how, text, start):
    named, general = (make(lt.parse(text)) for make in GENERAL[how])
    assert repr(named).startswith(start)
    assert_allclose(named.sf(np.arange(-1, 15)), general.sf(np.arange(-1, 15)), rtol=1e-10)


@pytest.mark.parametrize("start", [0, 1, 4])
@pytest.mark.parametrize("text", ["PowerLaw(0.4, 12)", "Tabulated([1, 2, 9], [0.2, 0.5, 0.3])"])
def test_each_measure_gives_back_the_law(text, start):
    law = lt.parse(text).shift(start - 1)
    k = np.arange(start, law.support()[1] + 1)
    for rebuilt in (
        lt.from_hazard(law.hazard(k), start),
        lt.from_mrl(law.mrl(k - 1), start),
        lt.from_partial_means(lt.partial_moment(law, 1, np.append(start - 1, k)), start),
        lt.from_reversed_hazard(lt.reversed_hazard(law, k), start),
        lt.from_reversed_mrl(lt.reversed_mrl(law, k + 1), start),
    ):
        assert_allclose(rebuilt.pmf(k), law.pmf(k), atol=1e-13)
        assert lt.parse(repr(rebuilt)) == rebuilt


def test_endless_sequences():
    assert_allclose(lt.from_hazard([0.1, 0.5], endless=True).hazard([1, 2, 90]), [0.1, 0.5, 0.5])
    assert_allclose(lt.from_mrl([5, 4.5, 4], endless=True).mrl([0, 1, 2, 50]), [5, 4.5, 4, 4])
    assert lt.from_mrl([4], endless=True) == lt.Geometric(0.25)


def test_a_long_table_of_hazards_outlasts_underflow():
    assert_allclose(lt.from_hazard([0.5] * 5000 + [1]).mrl(3000), 2)


@pytest.mark.parametrize(
    ("rebuild", "values", "words"),
    [
        (lt.from_hazard, [0.2, 1.2, 1], r"hazard\(2\) = 1.2"),
        (lt.from_hazard, [0.2, 0.3], r"hazard\(2\) = 0.3.*endless"),
        (lt.from_hazard, [1, 0.3, 1], "end the sequence"),
        (lt.from_hazard, [], "not a list"),
        (lt.from_hazard, [np.nan, 1], "finite"),
        (lt.from_mrl, [5, 3, 1], r"mrl\(1\) = 3.*at most 1"),
        (lt.from_mrl, [2, 0.5], "at least one cycle"),
        (lt.from_partial_means, [3, 2, 1.9, 1, 0], "no greater"),
        (lt.from_partial_means, [3, 1, 0], "1 less"),
        (lt.from_partial_means, [2, 1], "fall to 0"),
        (lt.from_reversed_hazard, [0.5, 0.5], "it is 1"),
        (lt.from_reversed_hazard, [1, 1], "below 1"),
        (lt.from_reversed_mrl, [1, 2.5], r"reversed_mrl\(3\) = 2.5"),
    ],
)
def test_sequences_that_no_law_has(rebuild, values, words):
    with pytest.raises(lt.ParameterError, match=words):
        rebuild(values)


def test_partial_means_of_a_complete_sample():
    lives, k = lt.DiscreteWeibull(1e9, 2).rvs(500, rng=1), np.array([-1, 3e8, 1e9, 1e11])
    excess = np.maximum(lives - k[:, None], 0)
    value, stderr = lt.sample_partial_mean(lives, k)
    assert_allclose(value, excess.mean(axis=1), rtol=1e-11)
    assert_allclose(stderr, excess.std(axis=1) / np.sqrt(500), rtol=1e-10)
    assert_allclose(lt.residual_var(lt.empirical(lives), 1e9), lives[lives > 1e9].var(), rtol=1e-11)


def test_standard_errors_under_censoring_match_simulation():
    rng, found = np.random.default_rng(1), []
    for _ in range(300):
        lives, stops = rng.integers(1, 11, 200), rng.integers(1, 25, 200)
        data = lt.LifeData(np.minimum(lives, stops), lives <= stops)
        found.append(lt.sample_partial_mean(data, 3))
    values, errors = np.array(found).T
    assert values.mean() == pytest.approx(2.8, abs=0.03)
    assert errors.mean() == pytest.approx(values.std(), rel=0.12)


def test_survivors_beyond_the_data():
    data = lt.LifeData([1, 2, 4, 4], [1, 1, 0, 0])
    with pytest.raises(lt.DataError, match="restrict=True"):
        lt.empirical(data)
    assert_allclose(lt.empirical(data, restrict=True).pmf([1, 2, 5]), [0.25, 0.25, 0.5])
