"""Logs of repairs are read as they are meant, and the power law is tested before it speaks."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import lifetick as lt
from tests.command import as_json, run

GAPS = [900, 400, 210, 120, 60, 35, 20, 12, 7, 4, 3, 2]


def fitted(text, **options):
    return lt.fit_repairs(StringIO(text), **options)


def of_rows(rows):
    return lt.fit_repairs(pd.DataFrame(rows, columns=["system", "time", "event"]), "system")


def grouped_shape(edges, counts):
    def loss(shape):
        return -np.dot(counts, np.log(np.diff((np.array(edges) / edges[-1]) ** shape)))

    return optimize.minimize_scalar(loss, bounds=(0.1, 9), options={"xatol": 1e-8}).x


@pytest.mark.parametrize(
    ("name", "options"), [("hours_between_failures", {}), ("TBF", {}), ("hours", {"gaps": True})]
)
def test_times_between_failures_are_added_up(name, options):
    rows = "".join(f"{machine},{gap}\n" for gap in GAPS for machine in "AB")
    fit = fitted(f"machine,{name}\n{rows}", continuous=True, **options)
    ages = np.cumsum(GAPS)
    assert fit.params["shape"] == pytest.approx(12 / np.log(ages[-1] / ages).sum())
    assert (fit.systems, fit.trend) == (2, "worse")


@pytest.mark.filterwarnings("ignore::lifetick.DataWarning")
def test_times_out_of_order_are_doubted_unless_they_are_surely_ages():
    text = "hours,event\n900,1\n400,1\n510,1\n120,1\n"
    assert "--gaps" in fitted(text).warnings[0]
    assert fitted(text, gaps=False).warnings == fitted(text + "950,0\n").warnings == ()
    assert "never fall" in fitted("gap\n" + "\n".join(map(str, sorted(GAPS)))).warnings[0]


def test_an_as_of_date_ends_every_record():
    text = "asset,installed,failure_date\nP1,2020-01-10,2020-06-01\nP1,2020-01-10,2020-10-01\n"
    text += "P2,2021-01-01,2021-03-01\nP3,2024-01-01,\n"
    fit = fitted(text, as_of="2024-12-31")
    assert (fit.systems, fit.repairs, fit.oldest, fit.warnings) == (3, 3, 1817, ())
    assert fit.cumulative_mtbf()[0] == (1817 + 1460 + 365) / 3


@pytest.mark.parametrize("name", ["failures", "repairs", "count"])
@pytest.mark.parametrize("step", [1, 100])
def test_counts_by_period_with_periods_that_have_none(name, step):
    counts = [1, 2, 0, 3, 1, 2, 0, 1, 0, 0]
    rows = "".join(f"A,{step * k},{count}\n" for k, count in enumerate(counts, 1))
    fit = fitted(f"line,hours,{name}\n{rows}")
    assert (fit.repairs, fit.oldest, fit.warnings) == (10, 10 * step, ())
    assert fit.params["shape"] == pytest.approx(grouped_shape(range(11), counts), rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "hours,failures\n30,2\n85,3\n190,2\n410,1\n800,2\n",
        "from,to,failures\n0,30,2\n30,85,3\n85,190,2\n190,410,1\n410,800,2\n",
    ],
)
def test_counts_in_periods_of_any_length(text):
    shape = grouped_shape([0, 30, 85, 190, 410, 800], [2, 3, 2, 1, 2])
    assert fitted(text).params["shape"] == pytest.approx(shape, rel=1e-5)


def test_a_system_with_no_repairs_was_still_watched():
    fit = fitted("truck,month,repairs\nA,1,0\nA,2,1\nA,3,3\nB,1,0\nB,2,0\nB,3,0\n")
    assert (fit.systems, fit.mcf(3)) == (2, 2)


@pytest.mark.parametrize(
    "text",
    [
        "id,start,stop,event\nA,0,10,1\nA,10,20,1\nA,80,90,1\nA,90,100,0\n"
        "B,0,30,1\nB,30,50,1\nB,50,70,1\nB,70,100,0\n",
        "id,time,what\nA,0,Start\nA,10,Repair\nA,20,Repair\nA,20,End\nA,80,Start\nA,90,Repair\n"
        "A,100,End\nB,30,Repair\nB,50,Repair\nB,70,Repair\nB,100,End\n",
    ],
)
def test_a_gap_in_a_record_was_not_watched(text):
    fit = fitted(text)
    assert (fit.mcf(100), fit.cumulative_mtbf()[0], fit.warnings) == (4.5, 140 / 6, ())


def test_a_gap_in_every_record():
    rows = "{0},0,10,1\n{0},10,20,1\n{0},1000,1010,1\n{0},1010,1020,1\n{0},1020,1025,0\n"
    fit = fitted("system,start,stop,event\n" + "".join(map(rows.format, "ABCDE")))
    assert (fit.trend, fit.expected(100)[0]) == (None, pytest.approx(500 * 20 / 225, rel=0.03))
    assert "between ages 20 and 1,000" in fit.warnings[0]


def test_an_end_may_count_0_and_other_modes_are_passed_over():
    ends = fitted("engine,days,count,event\nE1,300,1,1\nE1,520,2,1\nE1,700,0,0\nE3,600,0,0\n")
    assert (ends.systems, ends.repairs, ends.oldest, ends.warnings) == (2, 3, 700, ())
    text = "u,time,mode\nA,3,seal\nA,6,motor\nA,8,seal\nA,9,motor\nA,12,\n"
    seals = fitted(text, unit="u", event="mode", failed_value="seal")
    assert (seals.repairs, seals.oldest) == (2, 12)


@pytest.mark.filterwarnings("ignore::lifetick.DataWarning")
def test_an_unused_column_that_may_name_systems_or_count_repairs():
    text = "hours,rig\n5,R1\n9,R2\n14,R1\n20,R2\n"
    assert "--unit rig" in fitted(text).warnings[0]
    assert fitted(text, unit="none").warnings == ()
    assert "'FC' may count" in fitted("T,FC\n1,4\n2,12\n3,9\n4,0\n5,2\n").warnings[0]


@pytest.mark.parametrize("size", [3, 5, 20])
@pytest.mark.parametrize("closed", [False, True])
def test_the_shape_of_one_system_has_its_exact_interval(size, closed):
    ages = 100.5 * np.linspace(0.3, 1, size + closed) ** 0.6
    fit = of_rows([("A", age, int(i < size)) for i, age in enumerate(ages)])
    logs = np.log(ages[-1] / ages[:-1])
    exact = stats.chi2.ppf([0.025, 0.975], 2 * logs.size) / (2 * logs.sum())
    assert fit.interval("shape") == pytest.approx(exact, rel=0.01)


def test_a_difference_between_systems_is_no_trend():
    rows = [(i, 1000 if i % 2 else 300, 0) for i in range(20)]
    for i in range(20):
        gap, count = (25, 40) if i % 2 else (100, 3)
        rows += [(i, (j + (i // 2 + 0.5) / 10) * gap, 1) for j in range(count)]
    fit = of_rows(rows)
    assert (fit.trend, fit.warnings) == (None, ())
    assert fit.expected(100)[0] == pytest.approx(10 * 4 + 10 * 1, rel=0.01)
    assert fit.current_mtbf()[0] == pytest.approx(20 / (10 / 25 + 10 / 100), rel=0.01)


def test_a_rate_that_levels_off_is_no_power_law(tmp_path):
    rows = [(s, age + s, 1) for s in range(20) for age in range(500, 1000, 50)]
    rows += [(s, 1000, 0) for s in range(20)]
    fit = of_rows(rows)
    assert fit.goodness_of_fit.rejected and "fits badly" in fit.warnings[0]
    pd.DataFrame(rows, columns=["system", "time", "event"]).to_csv(tmp_path / "a.csv", index=False)
    assert "the recent rate gives 79" in run("repairs", tmp_path / "a.csv", "--horizon", 200).stdout


def test_the_band_of_three_systems_is_students():
    rows = [(n, 100 * (j + 0.5) / n, 1) for n in (5, 10, 15) for j in range(n)]
    fit = of_rows(rows + [(n, 100, 0) for n in (5, 10, 15)])
    low, high = stats.t.interval(0.95, 2, scale=stats.sem([5, 10, 15]) / 10)
    assert fit.band(100) == pytest.approx(10 * np.exp([low, high]))


def test_the_prediction_is_poisson_when_the_law_is_well_known():
    fit = of_rows([("A", age + 0.5, 1) for age in range(5000)] + [("A", 5000, 0)])
    mean, low, high = fit.predicted(20)
    assert (low, high) == stats.poisson.interval(0.95, mean)
    assert fit.current_mtbf()[0] == pytest.approx(5000 / (5000 * fit.params["shape"]))
    ends = 2 * 5000 / stats.chi2.ppf([0.975, 0.025], [10_002, 10_000])
    assert fit.cumulative_mtbf() == pytest.approx((1, *ends))


def test_a_long_horizon_is_a_guess(examples):
    found = as_json("repairs", examples / "pumps.csv", "--horizon", 1000)
    assert "treat it as a guess" in found["warnings"][0]
    assert found["predicted"]["low"] < found["expected"]["value"] < found["predicted"]["high"]


@pytest.mark.filterwarnings("ignore::lifetick.DataWarning")
def test_running_totals_and_unknown_words_are_doubted():
    text = "hours,failures\n12,1\n40,2\n95,3\n180,4\n"
    assert "running total" in fitted(text).warnings[0]
    each_row = fitted(text, count="none")
    assert (each_row.repairs, each_row.warnings) == (4, ())
    text = "u,time,event\nA,2,Audit\nA,5,Repair\nA,9,End\n"
    assert "'Audit' was counted as a repair" in fitted(text).warnings[0]
    assert fitted(text, failed_value="Repair").repairs == 1
    text = "u,time,event,repairs\nA,2,1,2\nA,5,1,2\nA,9,0,2\n"
    assert fitted(text).repairs == 2
