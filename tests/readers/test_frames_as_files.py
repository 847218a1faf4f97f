"""A frame means what the same rows mean in a file."""

import io
import warnings
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lifetick as lt
from lifetick.data.cells import texts
from lifetick.data.formats.frames import engine as frame_engine
from lifetick.data.life_data import in_service, reading_of, records_of

pytestmark = pytest.mark.filterwarnings("ignore::lifetick.errors.DataWarning")

ENGINES = {
    "pandas": lambda frame: frame,
    "polars": pl.from_pandas,
    "lazy polars": lambda frame: pl.from_pandas(frame).lazy(),
    "arrow": pa.Table.from_pandas,
    "duckdb": duckdb.from_df,
    "dask": lambda frame: pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=2),
}
LIVES = {"a": (3, 1), "b": (4, 0), "c": (2, 1), "d": (4, 1)}
ACCOUNTS = "acct,time,event / " + " / ".join(
    f"{name},{age},{int(failed and age == last)}"
    for name, (last, failed) in LIVES.items()
    for age in range(1, last + 1)
)
# The rows, the options, and what the file is known to give: a layout, or None for a refusal.
CASES = {
    "accounts": (ACCOUNTS, {}, "units"),
    "words": ("Hours,Status,qty / 120.5,failed,2 / 300,running,7", {}, "units"),
    "plus": ("life / 5 / 8+ / 9", {}, "units"),
    "spells": ("id,start,stop,event / 1,0,3,0 / 1,3,6,1 / 2,0,4,0", {}, "units"),
    "life table": ("age,failures,suspensions / 1,4,2 / 2,7,0 / 3,2,9", {}, "units"),
    "modes": ("km,mode / 5,wear / 8, / 9,shock", {"cause": "mode"}, "units"),
    "a weight": ("hours,failed,weight / 50,0,288 / 230,1,1", {}, "units"),
    "two words": ("zeit,lage / 5,kaputt / 8,heil / 9,heil", {"time": "zeit"}, "units"),
    "a total": ("name,hours / a,30 / b,40 / c,20 / Total,90", {}, "units"),
    "a bare sum": ("name,hours / a,30 / b,40 / c,20 / ,90", {}, "units"),
    "an odd sum": ("name,hours / a,30 / b,40 / c,20 / alles,90", {}, "units"),
    "a blank row": ("time,event / 3,1 / , / 5,0", {}, "units"),
    "intervals": ("left,right,n / 0,6,1 / 6,12,4 / 12,,20", {}, "intervals"),
    "dates": (
        "installed,removed / 2024-01-15,2024-03-20 / 2024-02-01,",
        {"as_of": "2024-12-31"},
        "dates",
    ),
    "lists": ("failure time,suspension time / 5,7 / 9,12 / 14,", {}, "lists"),
    "one-shot": ("age,tested,failed / 5,20,2 / 10,20,7", {}, "one-shot"),
    "retention": ("year,survivors / 0,1000 / 1,631 / 2,468", {}, "retention"),
    "shares": ("month,retention / 0,1.0 / 1,0.6 / 2,0.45", {"cohort_size": 200}, "retention"),
    "nevada": (
        "Month,Shipped,Feb,Mar,Apr / Jan,520,4,7,6 / Feb,480,,5,9 / Mar,610,,,8",
        {},
        "nevada",
    ),
    "cohorts": (
        "cohort,users,1,2,3 / 2024-01,500,300,220,200 / 2024-02,400,250,190, / 2024-03,450,280,,",
        {},
        "cohorts",
    ),
    "padded": ("lot,shipped,1,2,3 / c,90,1,2,3 / a,80,2,1,0 / d,70,3,0,0", {}, None),
    "a flag": ("hours,x / 5,1 / 8,0 / 9,1", {}, None),
    "two times": ("hours,cycles / 5,70 / 8,90", {}, None),
    "a bad cell": ("hours,failed / 120,1 / -4,0", {}, None),
}


@pytest.fixture(params=ENGINES)
def engine(request):
    return ENGINES[request.param]


def frame_of(rows):
    return pd.read_csv(io.StringIO(rows.replace(" / ", "\n")))


def outcome(source, **options):
    try:
        data = lt.read(source, **options)
    except lt.DataError:
        return None
    reading = reading_of(data)
    roles = [column.role for column in reading.columns]
    facts = records_of(data).unit, reading.customers, in_service(data).total, reading.aside
    return reading.layout, data, data.warnings, roles, facts


@pytest.mark.parametrize("case", CASES)
def test_every_layout_and_every_doubt(case, engine):
    rows, options, layout = CASES[case]
    expected = outcome(io.StringIO(rows.replace(" / ", "\n")), **options)
    assert (expected and expected[0]) == layout
    assert outcome(engine(frame_of(rows)), **options) == expected


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[2] / "examples").glob("*.csv")))
def test_the_examples(path, engine):
    assert outcome(engine(pd.read_csv(path))) == outcome(path)


def test_an_id_of_any_name_is_joined_by_read_and_doubted_by_from_frame(engine):
    frame = engine(frame_of(ACCOUNTS))
    assert lt.read(frame) == lt.LifeData(*zip(*LIVES.values(), strict=True))
    strict = lt.LifeData.from_frame(frame)
    assert strict.units == 13
    assert "'acct' repeats" in strict.warnings[0]


def test_a_long_frame_is_counted_by_its_engine(engine, monkeypatch):
    time, event, lot = np.random.default_rng(0).integers([1, 0, 0], [40, 2, 3], (30_000, 3)).T
    frame = engine(pd.DataFrame({"cycles": time, "failed": event, "lot": lot}))
    fetched, sizes = frame_engine.fetched, []

    def measured(reduced):
        columns = fetched(reduced)
        sizes.append(columns[0].size)
        return columns

    monkeypatch.setattr(frame_engine, "fetched", measured)
    assert lt.read(frame) == lt.LifeData(time, event)
    groups = {str(i): lt.LifeData(time[lot == i], event[lot == i]) for i in range(3)}
    assert lt.read_groups(frame, "lot") == groups
    assert 0 < max(sizes) <= 5001


def test_periods_of_many_accounts(engine):
    rng = np.random.default_rng(1)
    lives = rng.geometric(0.2, 2000).clip(max=12)
    ages = np.concatenate([np.arange(1, life + 1) for life in lives])
    account = np.arange(lives.size).repeat(lives)
    failed = (ages == lives[account]) & (ages < 12)
    frame = pd.DataFrame({"acct": account, "month": ages, "churned": failed})
    assert lt.read(engine(frame)) == lt.LifeData(lives, lives < 12)


def test_numbers_are_not_spelled(monkeypatch):
    rng = np.random.default_rng(2)
    frame = pd.DataFrame({"time": rng.weibull(2, 20_000), "event": 1, "x": rng.normal(size=20_000)})
    spelled, sizes = texts._spelled, []
    monkeypatch.setattr(texts, "_spelled", lambda x: sizes.append(x.size) or spelled(x))
    assert lt.read(frame) == lt.LifeData.from_frame(frame) == lt.LifeData(frame.time)
    lt.regress(frame, "x", "hazards", "free").predict(frame.assign(event=0), 0.1)
    assert max(sizes) < 3000  # the sample


def test_a_pivot_table_has_its_cohorts_in_its_index():
    chart = frame_of(CASES["nevada"][0])
    assert lt.read(chart.set_index("Month")) == lt.read(chart)


def test_frames_from_files_with_no_header():
    rows = "5,1\n8,0\n9,1\n"
    assert lt.read(pd.read_csv(io.StringIO(rows), header=None)) == lt.LifeData([5, 8, 9], [1, 0, 1])
    assert "looks like a row of data" in lt.read(frame_of("5 / 8 / 9")).warnings[0]


def test_dates_and_durations_keep_their_types(engine):
    start = pd.to_datetime(["2024-01-01 08:00", "2024-01-05 17:30"])
    frame = pd.DataFrame({"start": start, "end": start + pd.to_timedelta([3, 10], "D")})
    assert lt.read(engine(frame)) == lt.LifeData([3, 10])
    assert lt.read(engine(pd.DataFrame({"life": frame.end - frame.start}))) == lt.LifeData([3, 10])


@pytest.mark.parametrize("name", ["pandas", "polars", "lazy polars", "duckdb"])
@pytest.mark.parametrize("rows", [4, 6000])
def test_an_unused_column_of_lists_does_no_harm(name, rows):
    frame = pd.DataFrame({"time": np.arange(rows) % 9 + 1, "tags": [["a"], ["b"]] * (rows // 2)})
    source = ENGINES[name](frame)
    assert lt.read(source) == lt.LifeData.from_frame(source) == lt.LifeData(frame.time)


def test_a_used_column_of_lists_is_refused():
    frame = pd.DataFrame({"time": [3, 4], "lot": [["a"], ["b"]]})
    for source in frame, pl.from_pandas(frame):
        with pytest.raises(lt.DataError, match=r"'lot'.*Give plain numbers"):
            lt.read_groups(source, "lot")


def test_options_for_files_are_refused():
    with pytest.raises(lt.ParameterError, match="--sheet is for files"):
        lt.read(frame_of("time / 3"), sheet=1)


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ("time,x / 5,1 / 8,0 / 9,1", "'x' may tell failures"),
        ("time,lage / 5,kaputt / 8,heil / 9,heil", "'lage' may tell failures"),
        ("time,event,frequency / 5,1,3 / 8,0,40", "'frequency' may hold a number"),
        ("time,event,entry age / 5,1,3 / 8,0,4", "'entry age' may hold"),
        ("time,event,last ok / 5,1,3 / 8,0,4", "'last ok' holds earlier ages"),
        ("name,time / a,30 / b,40 / Total,70", "'Total' were counted as units"),
    ],
)
def test_from_frame_keeps_its_columns_and_gains_the_warnings(rows, doubted):
    frame = frame_of(rows)
    with pytest.warns(lt.DataWarning, match=doubted):
        data = lt.LifeData.from_frame(frame)
    assert data == lt.LifeData(frame.time, frame.get("event"))


def test_other_readers_take_a_frame_with_any_usual_names(engine):
    examples = Path(__file__).parents[2] / "examples"
    with warnings.catch_warnings(action="error", category=lt.DataWarning):
        path = examples / "customers.csv"
        frame = engine(pd.read_csv(path))
        expected = lt.regress(path, "plan + fee", "hazards", "free")
        fit = lt.regress(frame, "plan + fee", "hazards", "free")
        assert fit.params == pytest.approx(expected.params)
        assert fit.predict(frame, 3).expected == pytest.approx(expected.predict(path, 3).expected)
        path = examples / "pumps.csv"
        repairs = lt.fit_repairs(engine(pd.read_csv(path)), "pump")
        assert repairs.params == pytest.approx(lt.fit_repairs(path, "pump").params)
        records = lt.bayes.read_masked(engine(frame_of("hours,cause / 5,a / 7,a|b / 9,")))
        assert (records.units, records.failures, records.masked) == (3, 2, 1)
