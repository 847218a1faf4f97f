import io
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import integrate, optimize, stats
from scipy.special import xlogy

import lifetick as lt
from tests.command import run

rng = np.random.default_rng(4)
STRIKES = np.array([8 * rng.weibull(0.8, 300), 6 * rng.weibull(3, 300)])
WATCHED = rng.integers(3, 11, 300)
FAILED = STRIKES.min(axis=0) <= WATCHED
TIME = np.minimum(np.ceil(STRIKES.min(axis=0)), WATCHED)
CAUSE = np.where(FAILED, np.array(["early", "wear"])[STRIKES.argmin(axis=0)], "")
FRAME = pd.DataFrame({"time": TIME.astype(int), "mode": CAUSE})


def test_the_joint_fit_against_a_plain_search():
    cause = np.where(FAILED & (np.arange(300) % 10 == 0), "?", CAUSE)

    def loss(x):
        scale, shape = np.exp(x).reshape(2, 2, 1).transpose(1, 0, 2)
        before, after = (((TIME - back) / scale) ** shape for back in (1, 0))
        rates = after - before
        named = np.array([(cause == name) | (cause == "?") for name in ("early", "wear")])
        chance = -np.expm1(-rates.sum(0)) * (rates * named).sum(0) / rates.sum(0)
        return -np.log(
            np.where(FAILED, chance * np.exp(-before.sum(0)), np.exp(-after.sum(0)))
        ).sum()

    best = optimize.minimize(loss, np.log([8, 0.8, 6, 3]), method="BFGS")
    modes = lt.fit_modes(lt.LifeData(TIME, cause=cause), lt.DiscreteWeibull)
    found = [value for law in modes.laws.values() for value in law.params.values()]
    assert [*found, modes.loglik] == pytest.approx([*np.exp(best.x), -best.fun], rel=1e-5)
    assert "unknown for" in modes.warnings[0]
    assert [found.shape for found in modes.trends.values()][1] == "increasing"
    assert pickle.loads(pickle.dumps(modes)).laws == modes.laws


def test_incidences_of_known_laws():
    laws = {"early": lt.DiscreteWeibull(8, 0.8), "wear": lt.DiscreteWeibull(6, 3)}
    modes = lt.fit_modes(lt.LifeData(TIME, cause=CAUSE), laws)
    shares = [modes.incidence(name, 5) for name in laws]
    assert shares == pytest.approx([0.4534013687, 0.2644451351], rel=1e-9)
    assert modes.without("early") == laws["wear"]
    laws = {"early": lt.Weibull(8, 0.8), "wear": lt.Weibull(6, 3)}
    modes = lt.fit_modes(lt.LifeData(TIME, cause=CAUSE, continuous=True), laws)
    early, wear = stats.weibull_min(0.8, scale=8), stats.weibull_min(3, scale=6)
    expected = integrate.quad(lambda t: early.pdf(t) * wear.sf(t), 0, 5)[0]
    assert modes.incidence("early", [0, 5]) == pytest.approx([0, expected], rel=1e-6)


def test_with_no_censoring_aalen_johansen_is_a_proportion():
    modes = lt.fit_modes(lt.LifeData(TIME[FAILED], cause=CAUSE[FAILED]), lt.Geometric)
    share, seen = (
        np.mean(((TIME <= 4) & (CAUSE == "wear"))[FAILED]),
        modes.observed_incidence("wear", 4),
    )
    assert seen[:2] == pytest.approx((share, np.sqrt(share * (1 - share) / FAILED.sum())))
    assert seen.low < share < seen.high


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")  # at the last age
def test_the_interval_of_a_lone_modes_share_is_kaplan_and_meiers(level):
    modes = lt.fit_modes(lt.LifeData(TIME, cause=np.where(FAILED, "wear", "")), lt.Geometric)
    curve = stats.ecdf(stats.CensoredData.right_censored(TIME, ~FAILED)).cdf
    share = float(curve.evaluate(5))
    # SciPy's linear interval gives Greenwood's error, which is then put on the log-log scale.
    reach = curve.confidence_interval(level).high.evaluate(5) - share
    ends = np.exp(-np.exp(np.log(-np.log(share)) + np.array([-1, 1]) * reach / xlogy(share, share)))
    seen = modes.observed_incidence("wear", 5, level)
    assert (seen.value, seen.low, seen.high) == pytest.approx((share, *ends), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "age", "loglik", "expected"),
    [
        ("device_g", 300, -148.3514549, [455.0520979, 0.6578861383, 0.5, 0.09128709292]),
        (
            "shock_absorbers",
            20_000,
            -131.1346780,
            [31206.11816, 3.383767605, 0.1497473357, 0.07065855434],
        ),
    ],
)
def test_the_anchors(shared, name, age, loglik, expected):
    modes = lt.fit_modes(lt.read(shared / "data" / f"{name}.csv", cause="mode"), "DiscreteWeibull")
    mode, law = next(iter(modes.laws.items()))
    assert [modes.loglik, *law.params.values()] == pytest.approx([loglik, *expected[:2]], rel=1e-6)
    assert modes.observed_incidence(mode, age)[:2] == pytest.approx(expected[2:], rel=1e-8)


def test_arrays_files_and_frames_agree():
    expected = lt.fit_modes(lt.LifeData(TIME, FAILED, cause=CAUSE), lt.Geometric)
    text = FRAME.to_csv(index=False)
    for data in (
        lt.read(io.StringIO(text), cause="mode"),
        lt.read(io.StringIO(FRAME.assign(failed=FAILED).to_csv(index=False)), cause="mode"),
        lt.LifeData.from_frame(pd.read_csv(io.StringIO(text)), cause="mode"),
        lt.LifeData.from_frame(pl.read_csv(io.StringIO(text)), cause="mode"),
        lt.LifeData.from_intervals(TIME - FAILED, np.where(FAILED, TIME, np.inf), cause=CAUSE),
        lt.LifeData(TIME[:1], cause=CAUSE[:1]) + lt.LifeData(TIME[1:], cause=CAUSE[1:]),
    ):
        assert (data, data.warnings) == (lt.LifeData(TIME, FAILED), ())
        assert lt.fit_modes(data, lt.Geometric).loglik == pytest.approx(expected.loglik)


def test_a_rare_mode_stops_no_other():
    modes = lt.fit_modes(lt.LifeData([*TIME, 9], cause=[*CAUSE, "<odd>"]))
    assert type(modes.laws["<odd>"]) is lt.Geometric
    assert "'<odd>' has 1 failure, too few" in modes.warnings[0]
    assert pd.DataFrame(modes.table())["failures"].sum() == FAILED.sum() + 1
    assert "<odd>" not in modes._repr_html_()


def test_bad_input():
    with pytest.raises(lt.DataError, match="still working"):
        lt.LifeData([3, 5], [1, 0], cause=["a", "b"])
    with pytest.raises(lt.DataError, match=r"row 3, column 'mode'.*still working"):
        lt.read(io.StringIO("time,event,mode\n3,1,a\n5,0,b\n"), cause="mode")
    with pytest.raises(lt.FitError, match="takes no --cause"):
        lt.regress(FRAME.assign(load=TIME % 3), "load", cause="mode")
    with pytest.raises(lt.FitError, match="No failure has a mode"):
        lt.fit_modes(lt.LifeData([3, 5]))
    with pytest.raises(lt.ParameterError, match="Choose from 'early', 'wear'"):
        lt.fit_modes(lt.LifeData(TIME, cause=CAUSE), lt.Geometric).without("late")


def test_units_removed_by_another_mode_are_not_in_service(tmp_path):
    path, saved = tmp_path / "lives.csv", tmp_path / "saved.json"
    FRAME.to_csv(path, index=False)
    one_mode = "--failed-value", "wear", "--model", "Geometric", "--json"
    saved.write_text(run("fit", path, "--cause", "mode", *one_mode).stdout)
    for source in ((path, "--cause", "mode", *one_mode), (saved, "--json")):
        assert json.loads(run("plan", "forecast", *source).stdout)["units"] == np.sum(~FAILED)
    plan = json.loads(run("plan", "forecast", path, "--event", "mode", *one_mode).stdout)
    assert (plan["units"], "--cause" in str(plan["notes"])) == (np.sum(CAUSE != "wear"), True)


TWO_MODES = (
    "weeks,mode,count\n1,bearing,2000\n1,board,8000\n2,bearing,1800\n2,board,7200\n"
    "3,bearing,1620\n3,board,6480\n3,,72900\n"
)


def test_a_plan_for_one_mode_allows_for_the_others():
    """Each week a tenth of the units fail, and a fifth of those by the bearing."""
    data = lt.read(io.StringIO(TWO_MODES), cause="mode", failed_value="bearing")
    fit = lt.fit(data, lt.Geometric)
    for weeks in (3, 24, 5000):
        share = 0.2 * (1 - 0.9**weeks)
        warranty = lt.plan.warranty(fit, weeks)
        assert warranty.claim_rate == pytest.approx(share, rel=0.005)
        assert warranty.intervals["claim_rate"] == pytest.approx((share, share), rel=0.04)
    forecast = lt.plan.forecast(fit, 2, period=12)
    assert forecast.total == pytest.approx(72900 * 0.2 * (1 - 0.9 ** np.array([12, 24])), rel=1e-3)
    assert "The plan allows for that" in forecast._repr_html_()
    assert "only if no unit is ever lost to 'board'" in lt.plan.replacement(fit, 1, 9).warnings[-1]


def test_a_plan_for_one_mode_in_continuous_time_against_an_integral():
    own, other = stats.weibull_min(2.5, scale=100), stats.weibull_min(0.7, scale=150)
    lives = np.array([law.rvs(20_000, random_state=i) for i, law in enumerate((own, other))])
    frame = {"time": lives.min(axis=0), "mode": np.array(["own", "other"])[lives.argmin(axis=0)]}
    data = lt.read(pd.DataFrame(frame), cause="mode", failed_value="own")
    share = integrate.quad(lambda age: own.pdf(age) * other.sf(age), 0, 90)[0]
    claims = lt.plan.warranty(lt.fit(data, lt.Weibull), 90).claim_rate
    assert claims == pytest.approx(share, rel=0.03)


def test_a_plan_warns_of_other_modes_that_it_does_not_know():
    data = lt.read(io.StringIO(TWO_MODES), event="mode", failed_value="bearing")
    assert "--cause" in lt.plan.warranty(lt.fit(data, lt.Geometric), 3).warnings[-1]


@pytest.mark.parametrize("worn", [[260, 290], [290]])
def test_a_rare_mode_may_be_wearing_out(worn):
    ages = [10, 40, 90, 150, 220, *worn, 300]
    causes = ["early"] * 5 + ["wear"] * len(worn) + [""]
    modes = lt.fit_modes(lt.LifeData(ages, count=[3] * 5 + [1] * len(worn) + [43], cause=causes))
    assert modes.table(600)[0]["without_low"] < 0.01
    assert modes.table(250)[0]["without_low"] > 0.8


def test_a_mode_whose_law_misfits_is_named(examples):
    modes = lt.fit_modes(lt.read(examples / "drives.csv", cause="mode"), lt.Geometric)
    assert "mode 'bearing' fits badly" in modes.warnings[0]
