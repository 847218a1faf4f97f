"""Several rows for one unit, and which rows of a list are units in service."""

import sys
from io import StringIO

import duckdb
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetick as lt
from lifetick.errors import DataWarning

CONSTANT = {"effect": "hazards", "baseline": "Geometric"}
STRETCHES = """id,start,stop,event,fee
a,0,6,0,10
a,6,9,1,20
b,0,4,0,10
b,4,8,0,20
b,8,12,0,10
c,0,5,1,10
d,0,3,0,20
d,3,7,1,10
e,0,2,1,20
"""
PERIODS = """id,month,event,promo
a,1,0,0
a,2,0,1
a,3,1,0
b,1,0,1
b,2,0,1
b,3,0,0
b,4,0,0
c,1,0,0
c,2,1,1
d,1,1,0
"""
pytestmark = pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")


@pytest.fixture(params=["file", "frame"])
def source(request):
    return StringIO if request.param == "file" else lambda text: pd.read_csv(StringIO(text))


@pytest.mark.parametrize("name", ["id", "policy"])
@pytest.mark.parametrize("named", [False, True])
def test_a_row_for_each_period_covers_that_period(source, name, named):
    text = PERIODS.replace("id", name)
    fit = lt.regress(source(text), "promo", time="month", unit=name if named else None, **CONSTANT)
    assert fit.params["baseline.p"] == pytest.approx(2 / 6)
    assert fit.predict(source(text), 1).expected == pytest.approx(2 / 6)


def test_a_unit_whose_periods_begin_late_enters_late():
    with pytest.warns(DataWarning, match="1 unit begin after period 1"):
        fit = lt.regress(StringIO(PERIODS + "e,7,0,0\ne,8,0,0\n"), "promo", **CONSTANT)
    assert fit.params["baseline.p"] == pytest.approx(2 / 8)


def test_named_units_need_no_column_of_starts():
    frame = pd.read_csv(StringIO(STRETCHES))
    ends = lt.regress(frame.drop(columns="start"), "fee", time="stop", unit="id", **CONSTANT)
    assert ends.params == pytest.approx(lt.regress(frame, "fee", **CONSTANT).params)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"a,0,6,0": "a,0,6,1", "d,0,3,0": "d,0,3,1"}, "final status was copied"),
        ({"b,4,8": "b,0,8", "b,8,12": "b,0,12"}, "cover the same ages"),
    ],
)
@pytest.mark.parametrize("formula", ["fee", "fee + cluster(id)"])
def test_a_units_rows_are_checked_without_being_named(source, changes, words, formula):
    text = STRETCHES
    for old, new in changes.items():
        text = text.replace(old, new)
    with pytest.warns(DataWarning, match=words):
        lt.regress(source(text), formula, **CONSTANT)


@pytest.mark.parametrize("name", ["id", "policy"])
def test_earlier_stretches_are_not_scored(source, name):
    text = STRETCHES.replace("id", name)
    scores = lt.regress(source(text), "fee", **CONSTANT).predict(source(text), horizon=3)
    assert scores.expected == pytest.approx(1 - (21 / 23) ** 3)
    assert list(np.isfinite(scores.probability)) == [row == 4 for row in range(9)]


def test_stretches_that_name_no_unit_are_doubted():
    text = pd.read_csv(StringIO(STRETCHES)).drop(columns="id").to_csv(index=False)
    fit = lt.regress(StringIO(STRETCHES), "fee", **CONSTANT)
    assert any("no column says whose" in one for one in fit.predict(StringIO(text), 3).warnings)


def test_units_that_another_mode_removed_are_not_scored(source):
    text = (
        "weeks,mode,load,count\n5,board,10,20\n5,board,30,20\n8,bearing,10,5\n8,bearing,30,10\n"
        "10,,10,25\n10,,30,20\n"
    )
    options = {"time": "weeks", "event": "mode", "failed_value": "bearing"}
    fit = lt.regress(source(text), "load", **options, **CONSTANT)
    expected = 25 * (1 - (1 - 5 / 390) ** 10) + 20 * (1 - (1 - 10 / 380) ** 10)
    without_bearings = "".join(line for line in text.splitlines(True) if "bearing" not in line)
    for scores in (
        fit.predict(source(text), 10),
        fit.predict(source(text), 10, **options),
        fit.predict(source(without_bearings), 10),
    ):
        assert scores.expected == pytest.approx(expected)
        assert any("'board'" in one and "left service" in one for one in scores.warnings)


def test_start_dates_alone_give_the_ages(source):
    lives = (
        "start_date,end_date,x\n2024-01-01,2024-03-01,0\n2024-02-01,2024-09-01,1\n2024-01-15,,1\n"
        "2024-03-01,2024-04-20,0\n2024-03-01,2024-11-20,1\n2024-05-01,,0\n"
    )
    dated = {"as_of": "2024-12-31"}
    fit = lt.regress(source(lives), "x", "accelerated", "Weibull", date_unit="months", **dated)
    starts = "start_date,x\n2024-06-15,0\n2024-12-31,1\n"
    scores = fit.predict(source(starts), 2, **dated)
    assert scores.table()["age_reached"] == [6, 0]
    law = fit.at(x=0).law
    assert scores.probability[0] == pytest.approx(1 - law.sf(8) / law.sf(6))
    with pytest.raises(lt.DataError, match="Give --as-of"):
        fit.predict(source(starts), 2)


@pytest.mark.parametrize("kind", [bool, int])
@pytest.mark.parametrize("spelled", ["true\nfalse", "TRUE\nFALSE", "1\n0", "yes\nno", "True\n0.0"])
def test_truth_values_in_any_spelling(units, kind, spelled):
    fit = lt.regress(units.assign(flag=(units.x > 1).astype(kind)), "flag", **CONSTANT)
    expected = [fit.at(flag=value).law.p for value in (True, False)]
    assert_allclose(fit.predict(StringIO(f"flag\n{spelled}\n"), 1).probability, expected)


def test_a_relation_is_scored_without_pyarrow(examples, monkeypatch):
    fit = lt.regress(examples / "customers.csv", "plan", **CONSTANT)
    expected = fit.predict(examples / "customers.csv", 5).table()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    found = fit.predict(duckdb.read_csv(examples / "customers.csv"), 5).table()
    assert found["customer"] == expected["customer"]
    assert_allclose(found["failure_probability"], expected["failure_probability"])


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (("accelerated", "LogNormal"), {}),
        (("accelerated", "Weibull"), {"continuous": True}),
        (("odds", "DiscreteWeibull"), {}),
        (("hazards", "free"), {}),
        (("odds", "free"), {}),
    ],
)
def test_each_unit_has_an_interval_and_a_median(units, model, options):
    fit = lt.regress(pd.concat([units] * 8), "x", *model, **options)
    new = pd.DataFrame({"time": [1, 4, 6], "x": [0.0, 1, 2]})
    table = fit.predict(new, 3).table()
    for row, (age, x) in enumerate(zip(new.time, new.x, strict=True)):
        use = fit.at(x=x)
        ends = use.interval(lambda law, age=age: 1 - law.sf(age + 3) / law.sf(age))
        found = table["probability_low"][row], table["probability_high"][row]
        assert_allclose(found, ends, atol=0.1 * np.ptp(ends))
        median = use.law.isf(use.law.sf(age) / 2) - age
        assert table["median_life_left"][row] == pytest.approx(median)


def test_the_interval_for_the_number_holds_it():
    rng, held = np.random.default_rng(0), []
    x = np.arange(300) % 2
    for _ in range(100):
        life = 30 * np.exp(0.5 * x) * rng.weibull(2, x.size)
        frame = pd.DataFrame({"time": life.clip(max=15.5), "event": life <= 15.5, "x": x})
        scores = lt.regress(frame, "x", "accelerated", "Weibull").predict(frame, 10)
        held.append(scores.low <= np.sum((life > 15.5) & (life <= 25.5)) <= scores.high)
    assert 0.9 <= np.mean(held) < 1


def test_ages_beyond_the_data_are_marked(examples):
    source = examples / "customers.csv"
    fit = lt.regress(source, "plan + fee")
    assert not fit.predict(source, 3).warnings
    far = fit.predict(source, 600)
    assert np.array(far.table()["extrapolated"])[np.isfinite(far.probability)].all()
    assert "guess beyond the data" in far.warnings[0]
    old = fit.predict(pd.DataFrame({"months": [5] * 9 + [400], "plan": "annual", "fee": 40}), 1)
    assert old.table()["extrapolated"] == [False] * 9 + [True]
    assert "guess beyond the data" in old.warnings[0]


def test_a_chance_of_exactly_0_is_told(examples):
    source = examples / "customers.csv"
    scores = lt.regress(source, "plan + fee", "hazards", "free").predict(source, 1)
    assert (scores.probability == 0).sum() == 40
    assert any("exactly 0 for 40 rows" in one for one in scores.warnings)
