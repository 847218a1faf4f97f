"""A wrapper that changes nothing changes no answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt
from tests.laws.every_case import CASES, ages_of

IDENTITIES = {
    "shifted": lambda law: lt.Shifted(law, by=0),
    "residual": lambda law: lt.Residual(law, age=0),
    "zero-truncated": lt.ZeroTruncated,
    "mixture": lambda law: lt.Mixture(law, weights=[1]),
    "series": lt.Series,
    "parallel": lt.Parallel,
}
FIRST_OF_EACH = {case.text.split("(")[0]: case.text for case in reversed(CASES)}


def answers(law, k):
    curves = [getattr(law, name)(k) for name in ("logsf", "logcdf", "hazard", "mrl")]
    return np.concatenate([*curves, law.support(), [law.mean(), law.sf(np.inf)]])


@pytest.mark.parametrize("text", FIRST_OF_EACH.values(), ids=FIRST_OF_EACH)
def test_the_methods_of_every_family(text):
    law = lt.parse(text)
    if (start := law.support()[0]) == -np.inf:  # the conditional wrappers would cut it at 0
        law, start = lt.residual(law, 0), 0
    law = law.shift(max(law.discrete - start, 0))
    k = ages_of(law, (0.2, 0.8))
    expected = answers(law, k)
    for name, wrap in IDENTITIES.items():
        if law.discrete or name != "zero-truncated":
            assert_allclose(answers(wrap(law), k), expected, rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("name", IDENTITIES)
@pytest.mark.parametrize(
    "text",
    [
        "Geometric(0.2)",
        "BetaGeometric(4.5, 9)",
        "PowerLaw(0.3, 12)",
        "DiscreteAdditiveWeibull(100, 0.5, 10, 3)",
        "Tabulated([1, 4, 9], [0.2, 0.5, 0.3])",
    ],
)
def test_the_measures(text, name):
    def measures(law):
        at_ages = [
            f(law, 3) for f in (lt.residual_var, lt.reversed_mrl, lt.reversed_var, lt.memory)
        ]
        compound = lt.RandomMinimum(lt.Weibull(3, 2), law).pdf(1.5)
        return [*at_ages, law.var(), lt.pgf(law, 0.7), lt.moment(law, 3), lt.entropy(law), compound]

    law = lt.parse(text)
    wrapped = IDENTITIES[name](law)
    assert_allclose(measures(wrapped), measures(law), rtol=1e-8, atol=1e-12)
    ours, theirs = lt.ageing(wrapped), lt.ageing(law)
    assert (ours.shape, ours.turning_points) == (theirs.shape, theirs.turning_points)


@pytest.mark.parametrize("name", [*IDENTITIES, "limited", "compound"])
def test_a_component_on_two_failures_is_objected_to_inside_any_law(name):
    others = {
        "limited": lambda law: lt.LimitedFailure(law, share=1 - 1e-9),
        "compound": lambda law: lt.RandomMinimum(law, lt.Geometric(1)),
    }
    data = lt.LifeData([1, 2, 3, 4, 300, 900], count=[20, 10, 5, 2, 1, 1])
    ranking = lt.compare(data, (IDENTITIES | others)[name](lt.Mixture(lt.Geometric, lt.Geometric)))
    assert ranking[0].status == "converged"
    objection = "it adds a second way of failing on the strength of fewer than three failures"
    assert ranking.objections == (objection,)


@pytest.mark.parametrize("name", IDENTITIES)
def test_an_estimated_last_age_is_objected_to_inside_any_law(name):
    data = lt.LifeData(lt.Xekalaki(0.5, 12).rvs(200, rng=1))
    objections = lt.compare(data, IDENTITIES[name](lt.Xekalaki())).objections
    assert objections == ("its last possible age was estimated from the data",)


@pytest.mark.parametrize(
    ("model", "failure"),
    [
        ("AdditiveWeibull", "the last failure"),
        ("Series(Weibull, Weibull)", "the last failure"),
        ("Shifted(AdditiveWeibull, by=0)", "the last failure"),
        ("AdditiveWeibull(shape1=0.6)", "the last failure"),
        ("Series(Exponential, LogNormal)", "the last failure"),
        ("Mixture(Exponential, Gamma)", "any one failure"),
        ("Mixture(Weibull, Weibull)", "any one failure"),
        ("Series(Weibull(shape=0.6), Weibull(shape=80))", None),
        ("Mixture(Exponential, Weibull(shape=9))", None),
    ],
)
def test_an_unbounded_likelihood_is_noted_in_any_guise(examples, model, failure):
    fit = lt.fit(lt.read(examples / "aarset.csv", continuous=True), model)
    assert fit.status == "converged"
    unbounded = [note for note in fit.notes if "any likelihood" in note]
    assert [failure in note for note in unbounded] == [True] * (failure is not None)


def test_a_summed_hazard_has_one_support():
    law = lt.SummedHazardAdditiveWeibull(60, 0.6, 84, 80)
    k = np.arange(1, 200)
    sums = lt.DiscreteWeibull(60, 0.6).hazard(k) + lt.DiscreteWeibull(84, 80).hazard(k)
    laws = law, lt.Mixture(law, law, weights=[0.5, 0.5]), lt.Series(law, lt.Geometric(0.01))
    assert {law.support() for law in laws} == {(1, k[sums >= 1][0])}
