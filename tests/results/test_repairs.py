import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import lifetick as lt


def fleet(rng, shape=1.6, systems=25):
    """Repairs on each cycle of systems with unequal rates, entries and ends."""
    ages = np.arange(1, 61)
    entry, end = (
        rng.integers(0, 8, systems) * (np.arange(systems) % 2),
        rng.integers(30, 61, systems),
    )
    watched = (ages > entry[:, None]) & (ages <= end[:, None])
    rates = rng.gamma(3, 1 / 3, (systems, 1)) * np.diff((np.arange(61) / 25) ** shape)
    counts = rng.poisson(rates) * watched
    rows = [(i, k + 1, 1, entry[i]) for (i, k), n in np.ndenumerate(counts) for _ in range(n)]
    rows += [(i, end[i], 0, entry[i]) for i in range(systems)]
    return pd.DataFrame(rows, columns=["system", "time", "event", "entry"]), counts, watched


def test_against_the_table_of_every_system_and_cycle():
    frame, counts, watched = fleet(np.random.default_rng(0), shape=2)
    fit, at_risk = lt.fit_repairs(frame, unit="system"), watched.sum(axis=0).clip(1)
    rate = counts.sum(axis=0) / at_risk
    error = np.hypot.reduce(((counts - rate) * watched / at_risk).cumsum(axis=1))
    table = pd.DataFrame(fit.table([10, 30, 50]))
    assert table["mcf"].tolist() == pytest.approx(rate.cumsum()[[9, 29, 49]])
    assert table["stderr"].tolist() == pytest.approx(error[[9, 29, 49]])
    assert np.isnan(fit.mcf(61))

    def loss(x):
        means = np.diff((np.arange(61) / x[0]) ** x[1])
        return -(stats.poisson.logpmf(counts, means) * watched).sum()

    best = optimize.minimize(loss, [25, 1.5], method="Nelder-Mead", options={"xatol": 1e-7})
    assert [*fit.params.values(), fit.loglik] == pytest.approx([*best.x, -best.fun], rel=1e-6)
    ends = frame.query("event == 0")["time"].to_numpy()
    more = ((ends + 5) / best.x[0]) ** best.x[1] - (ends / best.x[0]) ** best.x[1]
    mean, low, high = fit.expected(5)
    assert low < mean == pytest.approx(more.sum(), rel=1e-5) and mean < high
    assert (fit.trend, pickle.loads(pickle.dumps(fit)).params) == ("worse", fit.params)
    assert "getting worse" in fit._repr_html_()


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_a_few_unlike_systems_get_students_interval(level):
    """With every system watched to one age, the scores for the shape have a closed form."""
    rng = np.random.default_rng(2)
    ages = [100 * rng.random(30) ** (1 / shape) for shape in (0.6, 1, 2, 4)]
    rows = [(system, age, 1) for system, own in enumerate(ages) for age in own]
    rows += [(system, 100, 0) for system in range(4)]
    fit = lt.fit_repairs(pd.DataFrame(rows, columns=["system", "time", "event"]), "system")
    logs = np.log(np.array(ages) / 100)
    shape = -1 / logs.mean()  # Crow's estimate
    scores = (1 + shape * logs).sum(axis=1)  # of each system, by the log of the shape
    robust_error = np.hypot.reduce(scores) / logs.size
    ends = stats.t.interval(level, df=3, loc=np.log(shape), scale=robust_error)
    assert fit.interval("shape", level) == pytest.approx(np.exp(ends), rel=1e-5)


def test_a_steady_rate_seldom_shows_a_trend():
    rng = np.random.default_rng(1)
    said = [lt.fit_repairs(fleet(rng, 1, 15)[0], "system").trend for _ in range(40)]
    assert said.count(None) >= 35


def test_the_valve_seats(shared):
    path = shared / "data" / "valve_seats.csv"
    fit = lt.fit_repairs(path, unit="system")
    rows = fit.table([100, 400, 653])
    assert [r["mcf"] for r in rows] == pytest.approx(
        [0.1463414634, 0.6585365854, 1.542687514], 1e-9
    )
    assert [r["stderr"] for r in rows] == pytest.approx(
        [0.05519933711, 0.1318416483, 0.3116560748], 1e-9
    )
    assert [*fit.params.values(), fit.loglik] == pytest.approx(
        [553.4512946, 1.395495558, -347.9171018]
    )
    errors = [*fit.stderr.values(), *fit.robust_stderr.values()]
    assert errors == pytest.approx([58.0125, 0.199926, 64.6304, 0.179789], rel=5e-6)
    timed = lt.fit_repairs(path, unit="system", continuous=True)
    assert list(timed.params.values()) == pytest.approx([553.643, 1.39958], rel=5e-6)


def repairs(rows):
    return lt.fit_repairs(io.StringIO("system,time,event\n" + rows.replace(" ", "\n")), "system")


def test_one_system_has_no_band():
    fit = repairs("A,3,1 A,8,1 A,9,1 A,12,0")
    assert (fit.mcf(8), np.isnan(fit.band(8)).all()) == (2, True)
    assert fit.interval("shape")[1] < np.inf


def test_too_few_repairs_and_missing_ends_are_said():
    fit = repairs("A,3,1 B,9,0")
    assert "too few" in fit.sentence
    assert "not given for 1 system" in fit.warnings[-1]
    with pytest.raises(lt.FitError, match="too few"):
        fit.expected(5)


@pytest.mark.parametrize(
    ("rows", "words"),
    [("A,3,1 B,9,1 B,7,0", "'B' has a repair at 9, after"), ("A,3,1 A,5,0 A,7,0", "and another")],
)
def test_impossible_records(rows, words):
    with pytest.raises(lt.DataError, match=words):
        repairs(rows)
