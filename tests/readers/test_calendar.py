"""The data keep their calendar, and know which survivors are still in service."""

import io
import json
import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app
from lifetick.data.life_data import in_service, reading_of, records_of
from lifetick.data.saving import saved_reading

pytestmark = pytest.mark.filterwarnings("ignore::lifetick.errors.DataWarning")

# A warranty of two months, and a shipment that is still to come.
CHART = (
    "Month,Shipped,Feb 2025,Mar 2025,Apr 2025,May 2025 / Jan 2025,1000,20,19,, / "
    "Feb 2025,1100,,21,20, / Mar 2025,1200,,,19,22 / Apr 2025,1300,,,,25 / May 2025,1400,,,, / "
    "Jun 2025,1500,,,,"
)


def text(rows):
    return io.StringIO(rows.replace(" / ", "\n"))


def read(rows, **options):
    return lt.read(text(rows), **options)


def serving(data):
    records = in_service(data)
    assert not records.failed.any()
    return dict(zip(records.lower.tolist(), records.units.tolist(), strict=True))


def everything(data):
    calendar = reading_of(data).calendar
    table = [part.tolist() for part in calendar.triangle()]
    facts = calendar.timeline, calendar.last, calendar.as_of, calendar.warranty
    return facts, calendar.cohorts(), calendar.planned(), table, serving(data)


def test_a_nevada_chart():
    data = read(CHART)
    calendar = reading_of(data).calendar
    assert (calendar.period, calendar.as_of, calendar.warranty) == ("month", date(2025, 5, 31), 2)
    assert calendar.last_period_is_whole
    assert calendar.timeline.label(calendar.last + 1) == "2025-06"
    assert [cohort[1:] for cohort in calendar.cohorts()][::4] == [
        ("Jan 2025", 1000),
        ("May 2025", 1400),
    ]
    assert [cohort[1:] for cohort in calendar.planned()] == [("Jun 2025", 1500)]
    at_risk, failures = calendar.triangle()
    assert at_risk.tolist() == [
        [1000, 1000, 980],
        [1100, 1100, 1079],
        [1200, 1200, 1181],
        [1300, 1300, 0],
        [1400, 0, 0],
    ]
    assert failures[:, 1:].tolist() == [[20, 19], [21, 20], [19, 22], [25, 0], [0, 0]]
    assert serving(data) == {0: 1400, 1: 1275}
    assert (data.units, records_of(data).unit) == (7500, "months")


@pytest.mark.parametrize(
    ("periods", "period", "unit", "following"),
    [
        ("Nov,Dec,Jan", "month", "months", "Feb"),
        ("2024-01-31,2024-02-29,2024-03-31", "month", "months", "2024-04"),
        ("2024 Q3,2024 Q4,2025 Q1", "quarter", "quarters", "2025-Q2"),
        ("2024-02-01,2024-05-01,2024-08-01", "quarter", "quarters", "2024-11"),
        ("2021,2022,2023", "year", "years", "2024"),
        ("2024-01-07,2024-01-14,2024-01-21", "week", "weeks", "2024-01-28"),
        ("2024-02-27,2024-02-28,2024-02-29", "day", "days", "2024-03-01"),
        ("Week 7,Week 8,Week 9", "numbered", "weeks", "10"),
        ("2024-01-01,2024-07-01,2025-01-01", "numbered", "", "3"),
    ],
)
def test_the_period_comes_from_the_labels(periods, period, unit, following):
    first, second, third = periods.split(",")
    data = read(f"lot,shipped,{second},{third} / {first},500,4,7 / {second},400,,5")
    calendar = reading_of(data).calendar
    assert (calendar.period, records_of(data).unit) == (period, unit)
    assert calendar.timeline.label(calendar.last + 1) == following
    assert serving(data) == {1: 395, 2: 489}


@pytest.mark.parametrize(
    ("labels", "period", "expected"),
    [
        ("2024-01 2024-02 2024-03", "month", {1: 280, 2: 190}),
        ("Nov Dec Jan", "month", {1: 280, 2: 190}),
        ("1 2 3", "numbered", {1: 280, 2: 190}),
        ("2021 2022 2023", "year", {1: 280, 2: 190}),
        ("a b c", None, {1: 280, 2: 410}),
        ("17 4 90", None, {1: 280, 2: 410}),
        ("2024-01 2024-05 2024-12", None, {1: 280, 2: 410}),
        ("01/01/2024 01/02/2024 01/03/2024", None, {1: 280, 2: 410}),
    ],
)
def test_a_triangle_by_age_needs_labels_that_agree_with_its_ages(labels, period, expected):
    rows = "cohort,users,1,2 / {},500,300,220 / {},400,250,190 / {},450,280,"
    data = read(rows.format(*labels.split()))
    calendar = reading_of(data).calendar
    assert (calendar and calendar.period) == period
    assert serving(data) == expected


def test_quarterly_cohorts_with_monthly_ages():
    data = read("cohort,users,1,2,3,4,5 / 2024-01,500,300,220,200,190,185 / 2024-04,400,250,190,,,")
    assert (records_of(data).unit, serving(data)) == ("months", {2: 190, 5: 185})


@pytest.fixture(scope="module")
def fleet():
    rng = np.random.default_rng(4)
    start = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(0, 600, 900), "D")
    end = start + pd.to_timedelta(rng.integers(1, 700, 900), "D")
    status = rng.choice(["failed", "suspended", "running"], 900)
    site = rng.choice(["north", "south"], 900)
    end = end.where(status != "running")
    return pd.DataFrame({"start": start, "end": end, "status": status, "site": site})


@pytest.mark.parametrize("unit", ["days", "months"])
def test_dates_against_a_count_by_hand(fleet, unit):
    as_of = pd.Timestamp("2024-06-20")
    data = read(fleet.to_csv(index=False), as_of="2024-06-20", date_unit=unit)
    calendar = reading_of(data).calendar
    assert (calendar.period, calendar.as_of) == ("month", as_of.date())
    assert not calendar.last_period_is_whole
    at_risk, failures = np.zeros((2, 18, 18))
    working = 0
    for one in fleet[fleet.start <= as_of].itertuples():
        ended = one.end <= as_of
        last = one.end if ended else as_of
        cohort, period = (12 * (day.year - 2023) + day.month - 1 for day in (one.start, last))
        taken_out = one.end < as_of and one.status != "failed"
        if taken_out and cohort < period == 17:  # it is not seen working in the last period
            period -= 1
        at_risk[cohort, : period - cohort + 1] += 1
        failures[cohort, period - cohort] += ended and one.status == "failed"
        working += not ended or (one.end == as_of and one.status != "failed")
    np.testing.assert_array_equal(calendar.triangle(), [at_risk, failures])
    assert in_service(data).total == working < data.censored
    assert sum(cohort.units for cohort in calendar.planned()) == (fleet.start > as_of).sum()


def test_groups_have_their_own_and_add_up_again(fleet):
    options = {"as_of": "2024-06-20", "event": "status"}
    groups = lt.read_groups(text(fleet.to_csv(index=False)), "site", **options)
    for site, data in groups.items():
        assert everything(data) == everything(lt.read(fleet[fleet.site == site], **options))
    assert everything(sum(groups.values())) == everything(lt.read(fleet, **options))


def test_a_sum_with_data_that_have_no_calendar():
    both = read(CHART) + lt.LifeData([1, 7], [0, 0])
    assert reading_of(both).calendar is None
    assert serving(both) == {0: 1400, 1: 1276, 7: 1}


def test_equality_ignores_both():
    data = read(CHART)
    bare = lt.LifeData.from_intervals(**data.table())
    assert (data, hash(data)) == (bare, hash(bare))
    assert in_service(bare).total == data.censored > in_service(data).total


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("time,event / 3,1 / 5,0 / 8,0", {}, {5: 1, 8: 1}),
        ("time / 3 / 5", {}, {}),
        ("km,why / 3,wear / 5,sold / 8,", {"cause": "why", "failed_value": "wear"}, {8: 1}),
        ("year,survivors,lost / 0,100, / 1,80,15 / 2,70,8", {}, {2: 70}),
        ("id,start,stop,event / 1,0,3,0 / 1,5,9,0 / 2,0,4,1", {}, {9: 1}),
        # With no as-of date: last seen on any day, or all on the day that the table was drawn up.
        ("start,end,event / 2024-01-01,2024-01-04,0 / 2024-01-01,2024-01-09,0", {}, {3: 1, 8: 1}),
        (
            "start,end,event,n / 2024-01-01,2024-01-04,0,1 / 2024-01-01,2024-01-09,0,5",
            {},
            {8: 5},
        ),
        ("start,end,event / 2024-01-01,2024-01-04,0", {"as_of": "2024-02-01"}, {}),
    ],
)
def test_who_is_in_service(rows, options, expected):
    assert serving(read(rows, **options)) == expected


def test_a_long_history_keeps_a_small_calendar():
    rng = np.random.default_rng(5)
    start = np.datetime64("1995-01-01") + rng.integers(0, 10_000, 160_000)
    frame = pd.DataFrame({"start": start, "end": start + rng.integers(1, 900, start.size)})
    reading = reading_of(lt.read(frame, date_unit="weeks"))
    assert reading.calendar.period == "month"
    assert len(json.dumps(saved_reading(reading), indent=1)) < 200_000


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("chart") / "chart.csv"
    path.write_text(text(CHART).read())
    return CliRunner().invoke(app, ["fit", str(path), "--model", "Geometric", "--json"]).stdout


def test_they_survive_pickling_and_saving(saved, write):
    data = read(CHART)
    for copy in pickle.loads(pickle.dumps(data)), lt.load(write(saved, "fit.json")).data:
        assert everything(copy) == everything(data)
        assert copy.warnings == data.warnings
        assert reading_of(copy).messages[1:] == reading_of(data).messages[1:]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.update(messages=[{"text": "x"}]),
        lambda data: data.update(messages={}),
        lambda data: data.update(customers="yes"),
        lambda data: data.update(calendar=7),
        lambda data: data["calendar"].update(period="fortnight"),
        lambda data: data["calendar"].update(last=1e300),
        lambda data: data["calendar"].update(as_of="May"),
        lambda data: data["calendar"].update(cohorts=[]),
        lambda data: data["calendar"]["cohorts"][0].update(failures="1:-4"),
        lambda data: data["calendar"]["cohorts"][0].update(failures="99:4"),
        lambda data: data["in_service"].update(count=[1e9, 1]),
        lambda data: data["in_service"].update(age=[None, 1]),
        lambda data: data["in_service"].update(entry=[0]),
    ],
)
def test_a_damaged_key_is_refused(saved, write, damage):
    content = json.loads(saved)
    damage(content["data"])
    with pytest.raises(lt.DataError, match="Cannot load"):
        lt.load(write(json.dumps(content), "fit.json"))
