"""Intervals, tests, use conditions, predictions and saved fits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifetick as lt

MODELS = [
    ("accelerated", "LogNormal"),
    ("odds", "DiscreteWeibull"),
    ("hazards", "free"),
    ("odds", "free"),
]


@np.errstate(all="ignore")
def weibull_loglik(units, log_scale, log_shape, b_x, b_line):
    scale = np.exp(log_scale + b_x * units.x.to_numpy() + b_line * (units.line == "b").to_numpy())
    sf = [np.exp(-(((units.time.to_numpy() - i) / scale) ** np.exp(log_shape))) for i in (1, 0)]
    return np.log(np.where(units.event, sf[0] - sf[1], sf[1])).sum()


@pytest.mark.parametrize("size", [40, 120])
def test_intervals_end_where_the_profile_has_fallen_by_the_cutoff(units, size):
    units = units[:size].assign(b=lambda frame: (frame.line == "b") * 1)
    fit = lt.regress(units, "x + b", "accelerated", "DiscreteWeibull")
    cutoff = size / 2 * np.log1p(stats.t.ppf(0.975, size - 4) ** 2 / (size - 4))

    def fall(loglik, start):
        return (
            fit.loglik + optimize.minimize(lambda x: -loglik(*x), start, method="Nelder-Mead").fun
        )

    for end in fit.interval("x"):
        found = fall(lambda m, s, b, end=end: weibull_loglik(units, m, s, end, b), [2, 0.4, 0.5])
        assert found == pytest.approx(cutoff, abs=2e-3)
    for end in fit.at(x=-2, b=1).interval(lambda law: law.sf(15)):

        def held(s, b_x, b, end=end):
            log_scale = np.log(15) - np.log(-np.log(end)) / np.exp(s) + 2 * b_x - b
            return weibull_loglik(units, log_scale, s, b_x, b)

        assert fall(held, [0.4, -0.3, 0.5]) == pytest.approx(cutoff, abs=5e-3)
    without = lt.regress(units, "b", "accelerated", "DiscreteWeibull")
    assert fit.tests["x"].statistic == pytest.approx(2 * (fit.loglik - without.loglik), abs=1e-4)
    factor = fit.acceleration({"x": 0, "b": 1}, {"x": 2, "b": 1})
    assert_allclose(factor, np.exp(-2 * np.array([fit.params["x"], *fit.interval("x")[::-1]])))


def test_a_free_baselines_band_is_near_the_bootstraps(units):
    many = pd.concat([units] * 5)
    low, high = lt.regress(many, "x", "hazards", "free").at(x=2).band("sf", 6)
    rng = np.random.default_rng(0)
    resamples = (units.assign(count=rng.poisson(5, len(units))) for _ in range(200))
    spread = np.std(
        [lt.regress(one, "x", "hazards", "free").at(x=2).law.sf(6) for one in resamples]
    )
    assert (high - low) / 3.92 == pytest.approx(spread, rel=0.15)


def test_the_choice_of_model_widens_an_interval(examples):
    fit = lt.regress(
        pd.read_csv(examples / "capacitors.csv")[2::5],
        "arrhenius(temp) + log(volts)",
        time="cycles",
        event="failed",
    )
    assert [one.aicc for one in fit.ranking] == sorted(one.aicc for one in fit.ranking)
    known = next(one for one in fit.ranking if one.baseline == fit.baseline)
    across, alone = (one.at(temp=85, volts=50) for one in (fit, known))
    wide, narrow = (use.interval(lambda law: law.ppf(0.01)) for use in (across, alone))
    assert wide != narrow
    assert wide.low <= narrow.low < narrow.high <= wide.high
    assert across.extrapolated == ("temp",)
    assert "125 to 175" in across.warnings[0]
    assert not fit.at(temp=130, volts=60).warnings


def test_a_use_goes_where_a_fit_goes(units):
    use = lt.regress(units, "line + x", "accelerated").at(line="b", x=1)
    plan = lt.plan.replacement(use, 1, 10)
    assert plan.age == lt.plan.replacement(use.law, 1, 10).age
    assert plan.intervals["age"][0] <= plan.age <= plan.intervals["age"][1]
    with pytest.raises(lt.ParameterError, match="other conditions"):
        lt.plan.forecast(use, 3)
    free = lt.regress(units, "line + x", "hazards", "free").at(line="b", x=1)
    with pytest.raises(lt.FitError, match="beyond age"):
        free.law.sf(100)
    from matplotlib.figure import Figure

    for one in (use, free):
        (line,) = lt.plot.survival(one, ax=Figure().add_subplot()).lines
        assert_allclose(line.get_ydata(), one.law.sf(line.get_xdata()))


@pytest.mark.parametrize("options", [{}, {"continuous": True}])
def test_concordance_counts_the_pairs(units, options):
    units = units.assign(entry=units.time // 3, count=units.index % 3 + 1, x=units.x.round())
    fit = lt.regress(units, "x", "hazards", "free", **options)
    time, event, entry, count, x = (
        units[n].to_numpy() for n in ("time", "event", "entry", "count", "x")
    )
    outlives = (time > time[:, None]) | ((time == time[:, None]) & (event == 0))
    pairs = (count * event)[:, None] * count * outlives * (entry < time[:, None])
    right = (1 + np.sign(fit.params["x"] * (x[:, None] - x))) / 2
    assert fit.concordance == pytest.approx((pairs * right).sum() / pairs.sum())


def test_the_published_tests_of_proportionality(shared):
    for effect, statistic in (("hazards", 9.019757), ("odds", 9.040564)):
        test = lt.regress(shared / "data/rossi.csv", "fin + age + prio", effect, "free").assumption
        assert test.statistic == pytest.approx(statistic, abs=1e-5)
        assert "'age'" in test.sentence


def test_shapes_that_differ_are_found():
    rng, x = np.random.default_rng(0), np.arange(200) % 2
    frame = pd.DataFrame({"time": np.ceil(20 * rng.weibull(1 + 2 * x)), "x": x})
    fit = lt.regress(frame, "x", "accelerated", "DiscreteWeibull")
    apart = sum(lt.fit(lt.LifeData(frame.time[x == i]), "DiscreteWeibull").loglik for i in (0, 1))
    assert fit.assumption.statistic == pytest.approx(2 * (apart - fit.loglik), abs=1e-4)
    assert "shape differs" in fit.warnings[0]
    assert "not proportional" in lt.regress(frame, "x", "hazards", "free").warnings[0]


@pytest.mark.parametrize("origin", [0, 1])
@pytest.mark.parametrize("model", MODELS)
def test_predictions_survive_saving(units, model, origin, tmp_path):
    units = units.assign(time=units.time - 1 + origin)
    fit = lt.regress(units, "line + x", *model)
    new = pd.DataFrame(
        {"id": ["007", "=B", "c"], "time": [4, 1, 7], "line": list("bac"), "x": [0, 1, 9]}
    )
    laws = [fit.at(line=u.line, x=u.x).law for u in new.itertuples()]
    expected = [1 - law.sf(age + 3) / law.sf(age) for law, age in zip(laws, new.time, strict=True)]
    fit.save(tmp_path / "fit.json")
    new.to_csv(tmp_path / "new.csv", index=False)
    loaded = lt.load(tmp_path / "fit.json")
    for one, source in [
        (fit, new),
        (loaded, tmp_path / "new.csv"),
        (pickle.loads(pickle.dumps(fit)), new),
    ]:
        table = one.predict(source, 3).table()
        assert_allclose(table["failure_probability"], expected, rtol=1e-9)
        assert (table["id"], table["extrapolated"]) == (list(new.id), [False, False, True])
    fresh = loaded.predict(new.drop(columns="time"), 3)
    assert_allclose(fresh.probability, [law.cdf(2 + origin) for law in laws])
    assert "taken as new" in " ".join(fresh.warnings)
    assert loaded.params == pytest.approx(fit.params)
    assert loaded.stderr == pytest.approx(fit.stderr, rel=1e-6)
    assert (loaded.baseline, loaded.tests, loaded.aic) == (fit.baseline, fit.tests, fit.aic)
    bands = [
        pickle.loads(pickle.dumps(one.at(line="a", x=1))).band("sf", 5) for one in (loaded, fit)
    ]
    assert_allclose(*bands, atol=0.02)


def test_what_cannot_be_predicted_is_left_blank(units):
    fit = lt.regress(units, "x", "hazards", "free")
    new = pd.DataFrame({"time": [2, 2, units.time.max()], "event": [0, 1, 0], "x": 1})
    found = fit.predict(new, 2)
    assert np.isnan(found.probability).tolist() == [False, True, True]
    assert found.expected == found.probability[0]
    assert "parametric" in found.warnings[0]


def test_units_to_score_may_all_be_working(units):
    worded = units.assign(event=np.where(units.event, "gone", "here"))
    fit = lt.regress(worded, "x", "hazards", "Geometric", failed_value="gone")
    everyone = fit.predict(worded, 2).probability
    assert np.isnan(everyone).tolist() == list(units.event == 1)
    assert_allclose(
        fit.predict(worded[units.event == 0], 2).probability, everyone[units.event == 0]
    )


@pytest.fixture
def rising_stress():
    """Units that wear out, all under the same three steps of stress."""
    rng, stress, rows = np.random.default_rng(5), np.repeat([0.0, 1, 2], 10), []
    for unit in range(40):
        k = int(np.exp(0.6 * stress).cumsum().searchsorted(30 * rng.weibull(2))) + 1
        rows += [(unit, s, min(k, s + 10), k <= s + 10, stress[s]) for s in (0, 10, 20) if s < k]
    return pd.DataFrame(rows, columns=["id", "start", "stop", "event", "x"])


def test_a_step_stress_test_is_not_assumed_to_have_no_ageing(rising_stress):
    assert "Geometric" not in [
        str(m.baseline) for m in lt.regress(rising_stress, "x", unit="id").ranking
    ]
    fit = lt.regress(rising_stress, "x", "accelerated", unit="id")
    assert fit.interval("x").low < -0.6 < fit.interval("x").high
    assert (
        lt.regress(rising_stress, "x", "accelerated", "Geometric", unit="id").interval("x").high
        < -0.6
    )


def test_a_plausible_rival_with_another_estimate_is_told(rising_stress):
    constant, ageing = (
        lt.regress(rising_stress, "x", "hazards", law, unit="id")
        for law in ("Geometric", "DiscreteWeibull")
    )
    assert abs(ageing.params["x"] - constant.params["x"]) > 2 * constant.stderr["x"]
    assert constant.warnings == ()
    untied = rising_stress.drop(columns="id")
    (warning,) = lt.regress(untied, "x", "hazards", time="stop", entry="start").warnings
    assert f"DiscreteWeibull too, under which 'x' is {ageing.params['x']:.3g}" in warning


@pytest.mark.parametrize(
    "blank", [{"fee": None}, {"fee": np.nan}, {"fee": "NA"}, {"plan": None}, {"plan": " "}]
)
def test_a_condition_with_a_blank_asks_for_a_value(examples, blank):
    fit = lt.regress(examples / "customers.csv", "plan + fee", "hazards", "Geometric")
    with pytest.raises(lt.DataError, match=r"gives no value\. Give one\.$"):
        fit.at({"plan": "monthly", "fee": 40} | blank)
