import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import lifetick as lt

MODELS = [lt.Geometric, lt.NegativeBinomial]


def test_aarset_is_a_bathtub(examples):
    ranking = lt.compare(lt.read(examples / "aarset.csv"))
    assert len({fit.model for fit in ranking}) == 16
    assert ranking.best.model == lt.DiscreteAdditiveWeibull()
    assert [fit.aicc for fit in ranking] == sorted(fit.aicc for fit in ranking)
    assert sum(ranking.weights) == pytest.approx(1)
    assert np.log(ranking.weights[0] / ranking.weights[1]) == pytest.approx(
        (ranking[1].aicc - ranking[0].aicc) / 2
    )


def test_the_simplest_close_fit_is_recommended():
    data = lt.LifeData(lt.DiscreteWeibull(30, 1.2).rvs(60, rng=4))
    ranking = lt.compare(data, [lt.DiscreteWeibull, lt.Geometric])
    assert 0 < ranking[1].aicc - ranking[0].aicc < 2
    assert ranking.best is ranking[1]
    assert ranking.best.model == lt.Geometric()


def test_an_estimated_last_age_is_not_recommended():
    data = lt.LifeData(np.arange(1, 41))
    ranking = lt.compare(data, [lt.Xekalaki, lt.Geometric])
    assert (ranking[0].model, ranking.best.model) == (lt.Xekalaki(), lt.Geometric())
    assert "last possible age" in ranking.notes[0]
    assert lt.compare(data, lt.Xekalaki(m=40)).best is not None


def test_a_component_on_two_failures_is_not_recommended():
    data = lt.LifeData([1, 2, *np.ceil(np.geomspace(300, 30_000, 25))])
    ranking = lt.compare(data, "Mixture(Geometric, Geometric)")
    assert (ranking[0].status, ranking.best) == ("converged", None)
    assert "fewer than three failures" in ranking.notes[0]


@pytest.mark.parametrize(
    "data",
    [
        lt.LifeData([3, 9, 24, 24], [1, 1, 1, 0], count=[1, 12, 11, 60]),
        lt.LifeData([1, 3, 40, 900, 25000, 7e5, 3.1e7, 2e9], [1] * 7 + [0]),
        lt.LifeData([0, 0, 1, 3, 6]),
        lt.LifeData([0.3, 1.5, 1.7, 2.9, 4.4, 8.1, 9.0], [1, 1, 0, 1, 1, 1, 0]),
        lt.LifeData.from_intervals(
            [0, 0, 10, 0, 20, 30], [10, 20, None, 30, None, None], [1, 4, 9, 8, 6, 2]
        ),
    ],
    ids=["ties", "nine orders", "from 0", "continuous", "intervals"],
)
def test_every_law_gives_a_status_and_a_true_likelihood(data):
    ranking = lt.compare(data, all=True)
    assert ranking.best is not None
    for fit in ranking:
        assert lt.parse(repr(fit.law)) == fit.law
        assert fit.status == "converged" or fit.notes
        assert not any("Error" in note for note in fit.notes), fit.notes
        if fit.status != "failed":
            assert lt.fit(data, fit.law).loglik == pytest.approx(fit.loglik, abs=1e-3), fit


def test_one_laws_trouble_stops_no_other():
    class Broken(lt.DiscreteLaw):
        p: float = lt.parameter(above=0)

        def _logsf(self, k):
            raise ZeroDivisionError("by design")

    first, last = lt.compare(lt.LifeData([2, 5, 9]), [Broken, lt.Geometric])
    assert (first.status, last.status) == ("converged", "failed")
    assert "by design" in last.notes[0]


def test_no_failures_no_recommendation():
    ranking = lt.compare(lt.LifeData([100] * 20, [0] * 20))
    assert ranking.best is None
    assert "at least 0.86089 with 95% confidence" in ranking.notes[0]


def test_aicc_by_hand():
    """With p = 3 / 12, k = 1 and n = 3; then the correction alone for k = 2 and k = 4."""
    loglik = 3 * np.log(1 / 4) + 9 * np.log(3 / 4)
    assert lt.fit(lt.LifeData([1, 2, 9]), lt.Geometric).aicc == pytest.approx(6 - 2 * loglik)
    data = lt.LifeData([1, 2, 3, 5, 8, 13, 14, 15, 15, 16])
    for model, correction in ((lt.DiscreteWeibull, 12 / 7), (lt.DiscreteAdditiveWeibull, 8)):
        fit = lt.fit(data, model)
        assert fit.aicc - fit.aic == pytest.approx(correction)


def behind_by(data, margin):
    """The fixed geometric law whose AICc is `margin` above that of the fitted one."""
    n, cycles = data.units, data.table()["upper"] @ data.table()["count"]

    def loglik(p):
        return n * np.log(p) + (cycles - n) * np.log1p(-p)

    fitted = 2 + 4 / (n - 2) - 2 * loglik(n / cycles)
    return lt.Geometric(brentq(lambda p: -2 * loglik(p) - fitted - margin, n / cycles, 0.99))


@pytest.mark.parametrize(
    ("margin", "recommended", "plausible"),
    [(1.6, True, True), (1.8, False, True), (3.9, False, True), (4.1, False, False)],
)
def test_the_margins_of_the_ranking(margin, recommended, plausible):
    """With 40 failures a parameter costs log(40) = 2 + 1.69."""
    data = lt.LifeData(lt.Geometric(0.1).rvs(40, rng=1))
    ranking = lt.compare(data, [lt.Geometric, behind_by(data, margin)])
    assert (ranking.best is ranking[1], ranking[1] in ranking.plausible) == (recommended, plausible)


@pytest.mark.parametrize(("lead", "familiar"), [(2.9, True), (3.1, False)])
def test_a_familiar_law_has_a_start_of_three(lead, familiar):
    """A negative binomial law with r = 1 is the geometric law under another name."""
    data = lt.LifeData(lt.Geometric(0.1).rvs(40, rng=1))
    best = lt.fit(data, lt.Geometric).params["p"]
    geometric = behind_by(data, lead - 2 - 4 / 38)
    ranking = lt.compare(data, [lt.NegativeBinomial(r=1, p=best), geometric])
    assert ranking[1].aicc - ranking[0].aicc == pytest.approx(lead)
    assert (ranking.best is ranking[1]) == familiar


def test_the_recommended_law_is_plausible_even_when_it_trails_by_more_than_four():
    rankings = (
        lt.compare(lt.LifeData(lt.DiscreteWeibull(30, 1.07).rvs(900, rng=seed)), MODELS)
        for seed in range(30)
    )
    trailing = [ranking for ranking in rankings if ranking.best.aicc > ranking[0].aicc + 4]
    assert trailing
    assert all(ranking.best in ranking.plausible for ranking in trailing)


def test_six_bearing_failures_get_the_weibull_law(shared):
    best = lt.compare(lt.read(shared / "data" / "bearing_cage.csv")).best
    assert best.params == pytest.approx({"scale": 11_800, "shape": 2.03}, rel=0.005)


def test_the_table_makes_a_frame():
    ranking = lt.compare(lt.LifeData([3, 5, 9, 12, 20, 31]), MODELS)
    frame = pd.DataFrame(ranking.table())
    assert frame["aicc"].tolist() == [fit.aicc for fit in ranking]
