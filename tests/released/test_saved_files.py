"""What a release saved opens whole, and gives the values that it was saved with.

Each file was written by a released command, and is never written again:

- format_1.json by `fit` in 0.1.0, on subscribers.csv;
- modes_0.2.0.json by `fit drives.csv --cause mode`;
- regression_0.2.0.json by `regress capacitors.csv "arrhenius(temp) + log(volts)"`;
- regression_on_labels.json by `regress`, on customers.csv.
"""

import json

import pytest
from numpy.testing import assert_allclose

import lifetick as lt
from tests.released.commands import EXAMPLES, HERE

REGRESSIONS = ["regression_0.2.0.json", "regression_on_labels.json"]
SCORES = ["loglik", "n_params", "aic", "aicc", "bic"]


def opened(name):
    """The file as lifetick loads it, and as plain JSON."""
    return lt.load(HERE / name), json.loads((HERE / name).read_text())


def assert_same_scores(fit, saved):
    assert fit.status == saved["status"]
    for score in SCORES:
        if saved[score] is not None:
            assert getattr(fit, score) == pytest.approx(saved[score], rel=1e-9)


def assert_same_row(row, saved, rel):
    for key, value in saved.items():
        assert row[key] == (value if isinstance(value, str) else pytest.approx(value, rel=rel))


def test_the_first_release_gives_fader_and_hardies_estimates():
    best = lt.load(HERE / "format_1.json").best
    assert best.params == pytest.approx({"alpha": 0.668, "beta": 3.806}, abs=5e-4)
    assert best.data.units == 1000
    assert best.interval("alpha").low < 0.668


@pytest.mark.parametrize("name", ["format_1.json", "modes_0.2.0.json"])
def test_a_ranking_keeps_every_model(name):
    ranking, saved = opened(name)
    assert ranking.best.law == lt.parse(saved["recommended"])
    for fit, model in zip(ranking, saved["models"], strict=True):
        assert_same_scores(fit, model)
        assert fit.params == pytest.approx(model["params"], rel=1e-12)
        assert list(fit.notes) == model["notes"]


def test_a_fit_with_modes_keeps_its_data_and_intervals():
    ranking, saved = opened("modes_0.2.0.json")
    assert ranking.data == lt.read(EXAMPLES / "drives.csv", cause="mode")
    assert list(ranking.data.notes) == saved["data"]["notes"]
    for key, estimate in saved["parameters"].items():
        ends = estimate["low"], estimate["high"]
        assert ranking.best.interval(key) == pytest.approx(ends, rel=1e-4)


def test_a_fit_with_modes_gives_its_table_of_modes_again():
    ranking, saved = opened("modes_0.2.0.json")
    modes = lt.fit_modes(ranking.data, lt.DiscreteWeibull)
    assert modes.loglik == pytest.approx(saved["modes"]["loglik"], rel=1e-9)
    for row, saved_row in zip(modes.table(), saved["modes"]["table"], strict=True):
        law = lt.parse(saved_row.pop("law"))
        assert modes.laws[row["mode"]].params == pytest.approx(law.params, rel=1e-4)
        assert_same_row(row, saved_row, rel=1e-4)


@pytest.mark.parametrize("name", REGRESSIONS)
def test_a_regression_keeps_its_estimates(name):
    fit, saved = opened(name)
    assert (fit.formula, fit.effect) == (saved["formula"], saved["effect"])
    assert fit.params == pytest.approx(saved["params"], rel=1e-9)
    assert fit.stderr == pytest.approx(saved["stderr"], rel=1e-6)
    for row, term in zip(fit.table(), saved["terms"], strict=True):
        assert_same_row(row, term, rel=1e-6)
    for one, model in zip(fit.ranking, saved["models"], strict=True):
        assert one.effect == model["effect"]
        assert_same_scores(one, model)


@pytest.mark.parametrize("name", REGRESSIONS)
def test_a_regression_keeps_the_findings_that_need_its_data(name):
    fit, saved = opened(name)
    assert fit.concordance == saved["concordance"]
    assert fit.tests.keys() == saved["tests"].keys()
    pairs = [(fit.tests[term], test) for term, test in saved["tests"].items()]
    for found, test in [*pairs, (fit.assumption, saved["assumption"])]:
        for key in ("method", "statistic", "df", "pvalue"):
            assert getattr(found, key) == test[key]


@pytest.mark.parametrize(
    ("name", "source", "condition", "ages"),
    [
        ("regression_0.2.0.json", "capacitors.csv", {"temp": 150, "volts": 50}, [500, 4000]),
        ("regression_on_labels.json", "customers.csv", {"plan": "monthly", "fee": 40}, [1, 12]),
    ],
)
def test_a_saved_regression_answers_as_a_fresh_one(name, source, condition, ages):
    fit = lt.load(HERE / name)
    fresh = lt.regress(EXAMPLES / source, fit.formula)
    by_model = {(one.effect, one.baseline): one for one in fresh.ranking}
    for old in fit.ranking:
        new = by_model[old.effect, old.baseline]
        assert old.stderr == pytest.approx(new.stderr, rel=1e-5)
        assert_allclose(old.at(condition).law.sf(ages), new.at(condition).law.sf(ages), rtol=1e-6)
    chances = [one.predict(EXAMPLES / source, 3).probability for one in (fit, fresh)]
    assert_allclose(*chances, rtol=1e-5)
