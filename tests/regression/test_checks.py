"""The tests of the formula, the baseline and the shape, and the marks beyond the data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetick as lt
from lifetick.results.regression.regression import parts_of


def lives(n, scale, shape):
    """An ideal Weibull sample."""
    return scale * (-np.log1p(-(np.arange(n) + 0.5) / n)) ** (1 / shape)


def warned(result, words):
    return any(words in text for text in result.warnings)


@pytest.fixture
def bent():
    times = np.concatenate([lives(20, scale, 2) for scale in (1500, 900, 300, 40)])
    return pd.DataFrame({"time": times, "temp": np.repeat([85, 105, 125, 150], 20)})


@pytest.fixture
def some_weak():
    one = np.r_[lives(30, 30, 0.8), lives(170, 1000, 4)]
    return pd.DataFrame({"time": np.r_[one, 0.7 * one], "site": ["A"] * 200 + ["B"] * 200})


def test_a_stress_law_that_bends_is_told_wherever_the_fit_goes(bent, tmp_path):
    fit = lt.regress(bent, "arrhenius(temp)", baseline="Weibull")
    apart = lt.regress(bent, "C(temp)", "accelerated", "Weibull")
    test = parts_of(fit).checks["formula"].test
    assert (test.statistic, test.df) == (
        pytest.approx(2 * (apart.loglik - fit.loglik), abs=1e-3),
        2,
    )
    # The shapes are equal and the lives are Weibull, so neither of those is blamed.
    (warning,) = fit.warnings
    assert warning.startswith("The formula fits badly")
    fit.save(tmp_path / "fit.json")
    for one in (fit, lt.load(tmp_path / "fit.json")):
        assert warning in lt.plan.warranty(one.at(temp=85), 100).notes
        assert warning in one.predict(bent.drop(columns="time"), 10).warnings
    assert not apart.warnings


def test_a_curved_effect_is_told_and_its_square_cures_it():
    rng = np.random.default_rng(0)
    x = rng.uniform(20, 80, 300)
    frame = pd.DataFrame(
        {"time": 100 * np.exp(-(((x - 50) / 25) ** 2)) * rng.weibull(2, 300), "x": x}
    )
    assert warned(lt.regress(frame, "x"), "Add x^2 to the formula")
    fit = lt.regress(frame, "x + x^2")
    assert not fit.warnings
    assert "life is longest at about x = 50" in fit._repr_html_()


def test_a_missing_interaction_is_told():
    cells = [(a, b, 300 if a == b else 100) for a in "pq" for b in "pq"]
    rows = [(a, b, time) for a, b, scale in cells for time in lives(20, scale, 2)]
    fit = lt.regress(pd.DataFrame(rows, columns=["a", "b", "time"]), "a + b")
    assert warned(fit, "Try an interaction")


def test_a_slight_bend_among_very_many_failures_is_no_warning():
    ages = np.arange(1, 61)
    rows = []
    for x, scale in enumerate([10, 12.1, 14.4]):
        failing = np.rint(1e6 * -np.diff(np.exp(-((np.r_[0, ages] / scale) ** 2))))
        rows += [(age, count, x) for age, count in zip(ages, failing, strict=True) if count]
    fit = lt.regress(pd.DataFrame(rows, columns=["time", "count", "x"]), "x", "accelerated")
    assert parts_of(fit).checks["formula"].test.pvalue < 1e-4
    assert not fit.warnings


def test_a_weak_share_is_found(some_weak):
    fit = lt.regress(some_weak, "site")
    assert str(fit.baseline).startswith("Mixture")
    plan = lt.plan.warranty(fit.at(site="A"), 500)
    low, high = plan.intervals["claim_rate"]
    assert low < np.mean(some_weak.time[:200] <= 500) < high
    assert not fit.warnings


def test_a_named_baseline_that_misfits_is_told(some_weak):
    fit = lt.regress(some_weak, "site", "accelerated", "Weibull")
    assert warned(fit, "The baseline law fits badly")
    assert any("baseline law" in text for text in lt.plan.warranty(fit.at(site="A"), 500).notes)


def test_a_share_that_never_fails_is_found():
    rng, n = np.random.default_rng(1), 1000
    plan = rng.choice(["a", "b"], n)
    life = np.where(rng.random(n) < 0.3, np.where(plan == "a", 7, 10) * rng.weibull(1.5, n), np.inf)
    watch = rng.uniform(1, 120, n)
    leads = pd.DataFrame({"time": np.minimum(life, watch), "event": life <= watch, "plan": plan})
    fit = lt.regress(leads, "plan")
    assert str(fit.baseline).startswith("LimitedFailure")
    scores = fit.predict(leads, horizon=30)
    assert scores.low <= 17 <= scores.high < 30


@pytest.mark.parametrize("baseline", [None, "Exponential"])
def test_shapes_that_pool_to_a_constant_hazard_are_told(baseline):
    times = np.r_[lives(200, 20, 0.8), lives(200, 20, 1.5)]
    frame = pd.DataFrame({"time": times, "plan": ["A"] * 200 + ["B"] * 200})
    fit = lt.regress(frame, "plan", "accelerated", baseline)

    def loglik(times):
        return stats.weibull_min.logpdf(times, *stats.weibull_min.fit(times, floc=0)).sum()

    pooled = lt.regress(frame, "plan", "accelerated", "Weibull").loglik
    assert str(fit.baseline).startswith("Exponential")
    gain = loglik(times[:200]) + loglik(times[200:]) - pooled
    assert fit.assumption.statistic == pytest.approx(2 * gain, abs=1e-3)
    assert warned(fit, "The shape differs")


def test_a_combination_that_was_never_tested_is_marked(tmp_path):
    cells = [(85, 35), (85, 41), (85, 46), (85, 52), (45, 46), (45, 57), (5, 46), (5, 62)]
    rows = [(t, v, x) for t, v in cells for x in lives(10, 1e9 / v**3 * np.exp(-t / 30), 2)]
    frame = pd.DataFrame(rows, columns=["temp", "volts", "time"])
    fit = lt.regress(frame, "temp + log(volts)", baseline="Weibull")
    fit.save(tmp_path / "fit.json")
    for one in (fit, lt.load(tmp_path / "fit.json")):
        far = one.at(temp=45, volts=35)
        assert (far.extrapolated, warned(far, "far from any")) == (("temp", "volts"), True)
        assert not any(one.at(temp=t, volts=v).warnings for t, v in [*cells, (60, 48)])
        new = pd.DataFrame({"temp": [45, 45], "volts": [35, 45]})
        assert one.predict(new, 1).table()["extrapolated"] == [True, False]


def test_a_stress_at_which_nothing_failed_is_marked():
    temp = np.repeat([10, 40, 60, 80], 20)
    life = np.tile(lives(20, 1, 2), 4) * 400 * np.exp(7000 / (temp + 273.15) - 7000 / 353.15)
    frame = pd.DataFrame({"time": life.clip(max=5000), "event": life < 5000, "temp": temp})
    fit = lt.regress(frame, "arrhenius(temp)")
    assert warned(fit.at(temp=10), "outside the range in which units failed, 40 to 80")
    assert not fit.at(temp=40).extrapolated
    assert "temp = 80, against 40" in fit._repr_html_()


def test_a_stress_law_with_a_named_baseline_is_accelerated(shared):
    motors = shared / "data/motor_insulation.csv"
    fit = lt.regress(motors, "arrhenius(temp)", baseline="LogNormal", continuous=True)
    assert [one.effect for one in fit.ranking] == ["accelerated"]
    assert fit.at(temp=130).law.ppf(0.5) == pytest.approx(47135, abs=1)
    forced = lt.regress(motors, "arrhenius(temp)", "hazards", "LogNormal", continuous=True)
    assert (forced.status, warned(forced, "degenerate")) == ("boundary", True)


def test_a_component_that_rests_on_two_failures_is_not_converged():
    times = np.r_[1.0, 1.3, lives(58, 100, 3)]
    frame = pd.DataFrame({"time": times, "x": np.arange(60) % 2})
    assert lt.regress(frame, "x", "accelerated", "Mixture(Weibull, Weibull)").status != "converged"


@pytest.mark.parametrize("spread", [0, 0.3])
def test_lots_that_differ_are_told_though_the_formula_ignores_them(spread):
    lot = np.arange(12).repeat(25)
    life = 100 * np.random.default_rng(0).weibull(2, lot.size) * np.exp(spread * np.sin(lot))
    frame = pd.DataFrame({"time": np.ceil(life), "supplier": lot % 2, "Lot No": lot})
    assert warned(lt.regress(frame, "supplier"), "add cluster(`Lot No`)") == bool(spread)
    assert not lt.regress(frame, "supplier + cluster(`Lot No`)").warnings


def test_no_component_is_a_spike_on_failures_that_the_coefficients_line_up(shared):
    source, formula = shared / "data/glass_capacitors.csv", "arrhenius(temp) + log(voltage)"
    assert str(lt.regress(source, formula).baseline) == "DiscreteWeibull"
    named = lt.regress(source, formula, baseline="Mixture(Weibull, Weibull)")
    assert named.status != "converged" or named.stderr["log(voltage)"] > 0.1
