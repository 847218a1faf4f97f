"""Every engine gives the table that the arrays give."""

import os
import sys

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lifetick as lt

TIME, EVENT, LOT = np.random.default_rng(3).integers([1, 0, 0], [40, 2, 3], (2000, 3)).T
ENTRY = np.where(LOT == 0, np.nan, TIME // 2)
FRAME = pd.DataFrame({"cycles": TIME, "failed": EVENT == 1, "lot": LOT, "entry": ENTRY})
EXPECTED = lt.LifeData(TIME, EVENT, entry=ENTRY)
GROUPS = {
    str(lot): lt.LifeData(TIME[lot == LOT], EVENT[lot == LOT], entry=ENTRY[lot == LOT])
    for lot in range(3)
}


def in_dask(frame):
    return pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=4)


ENGINES = {
    "pandas": lambda frame: frame,
    "nullable pandas": lambda frame: frame.convert_dtypes(),
    "polars": pl.from_pandas,
    "lazy polars": lambda frame: pl.from_pandas(frame).lazy(),
    "arrow": pa.Table.from_pandas,
    "duckdb": duckdb.from_df,
    "dask": in_dask,
}


@pytest.fixture(params=ENGINES)
def engine(request):
    return ENGINES[request.param]


def test_same_tables(engine):
    assert lt.LifeData.from_frame(engine(FRAME), time="cycles", event="failed") == EXPECTED
    assert lt.LifeData.groups_from_frame(engine(FRAME), "lot", "cycles", "failed") == GROUPS


@pytest.mark.parametrize("name", ['a"); DROP [x].y', "^.*$", "*", "repeats"])
def test_names_are_neither_patterns_nor_sql(name, engine):
    frame = engine(FRAME.rename(columns={"cycles": name}))
    assert lt.LifeData.from_frame(frame, time=name, event="failed") == EXPECTED


def test_a_bad_group_has_its_error(engine):
    frame = pd.DataFrame(
        {
            "time": [4, None, 5, 6, 7],
            "event": ["F", "F", "S", "?", "F"],
            "g": [*"ab", "a ", "c", None],
        }
    )
    groups = lt.LifeData.groups_from_frame(engine(frame), "g")
    assert groups["a"] == lt.LifeData([4, 5], [1, 0])
    assert groups["(blank)"] == lt.LifeData([7])
    assert "column 'time': the empty cell gives no number" in str(groups["b"])
    assert "column 'event': '?' is not a status" in str(groups["c"])


def test_intervals_counts_and_steps():
    frame = pd.DataFrame({"lower": [1, 1, 4], "upper": [3, 3, None], "n": [2, 2, 5]})
    expected = lt.LifeData.from_intervals([1, 4], [3, None], [4, 5])
    assert lt.LifeData.from_frame(frame, count="n") == expected
    frame = pd.DataFrame({"Time": [0.3, 0.25], "censored": [0, 1]})
    assert lt.LifeData.from_frame(frame, step=0.1) == lt.LifeData([3, 2], [1, 0])


def test_a_categorical_label_brings_no_empty_groups():
    frame = pd.DataFrame({"time": [4, 5], "g": pd.Categorical(["a", "b"], ["a", "b", "c"])})
    assert list(lt.LifeData.groups_from_frame(frame, "g")) == ["a", "b"]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (
            pd.DataFrame({"t": [4, 4, -1, -2]}),
            {"time": "t"},
            r"Row 3 \(index 2\), column 't': '-1'",
        ),
        (FRAME, {"time": "cycles"}, "'failed' looks like a status"),
        (pd.DataFrame({"time": [4, 5], "d": [True, False]}), {}, "'d' looks like a status"),
        (FRAME, {"time": "hours"}, "no column 'hours'"),
        (FRAME, {}, "No column of times"),
        (FRAME.head(0), {"time": "cycles", "event": "failed"}, "no rows"),
        (pd.DataFrame({"time": pd.to_datetime(["2024-01-01"])}), {}, "plain numbers"),
        ([1, 2], {}, "not a frame"),
    ],
)
def test_refusals(frame, options, message):
    with pytest.raises(lt.DataError, match=message):
        lt.LifeData.from_frame(frame, **options)


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    frame, mark = in_dask(FRAME), str(tmp_path / "lost")

    def end_the_worker_once(part, partition_info=None):
        if partition_info["number"] == 2 and not os.path.exists(mark):
            os.mkdir(mark)
            os._exit(1)
        return part

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster),
    ):
        assert lt.LifeData.groups_from_frame(frame, "lot", "cycles", "failed") == GROUPS
        frail = frame.map_partitions(end_the_worker_once, meta=frame._meta)
        assert lt.LifeData.from_frame(frail, "cycles", "failed") == EXPECTED
    assert os.path.exists(mark)


def test_spark_in_local_mode(monkeypatch, tmp_path):
    sql = pytest.importorskip("pyspark.sql")
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    FRAME.rename(columns={"cycles": "a.b [c]"}).to_parquet(path := tmp_path / "lives.parquet")
    builder = sql.SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    for setting in ("host", "bindAddress"):
        builder = builder.config(f"spark.driver.{setting}", "127.0.0.1")
    with builder.getOrCreate() as spark:
        frame = spark.read.parquet(str(path))
        assert lt.LifeData.from_frame(frame, "a.b [c]", "failed") == EXPECTED
        assert lt.LifeData.groups_from_frame(frame, "lot", "a.b [c]", "failed") == GROUPS


def test_an_error_names_the_label_of_the_row():
    with pytest.raises(lt.DataError, match=r"Row 2 \(index 'pump 7'\)"):
        lt.LifeData.from_frame(pd.DataFrame({"time": [4, -1]}, index=["pump 3", "pump 7"]))


def test_chunks_with_different_categories():
    parts = [pa.table({"time": [4], "g": pa.array([g]).dictionary_encode()}) for g in "ab"]
    assert list(lt.LifeData.groups_from_frame(pa.concat_tables(parts), "g")) == ["a", "b"]


@pytest.mark.parametrize("name", ["vital_status", "qty"])
def test_an_unused_column_with_a_telling_name(name):
    with pytest.warns(lt.DataWarning, match=name):
        assert lt.LifeData.from_frame(pd.DataFrame({"time": [4, 5], name: [1, 3]})).warnings


@pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")
def test_a_units_rows_are_joined(engine):
    lives = list(enumerate(zip(TIME[:60].tolist(), EVENT[:60].tolist(), strict=True)))
    expected = lt.LifeData(TIME[:60], EVENT[:60])
    periods = [(i, k, int(f and k == t)) for i, (t, f) in lives for k in range(1, t + 1)]
    frame = pd.DataFrame(periods, columns=["serial", "time", "event"]).sample(
        frac=1, random_state=0
    )
    assert lt.LifeData.from_frame(engine(frame)) == expected
    assert lt.LifeData.from_frame(engine(frame), id="none").units == len(frame)
    halves = [[(i, 0, t, 0), (i, t, 2 * t, f)] for i, (t, f) in lives]
    frame = pd.DataFrame(np.concatenate(halves), columns=["who", "start", "stop", "event"])
    doubled = lt.LifeData(2 * TIME[:60], EVENT[:60])
    assert lt.LifeData.from_frame(engine(frame), id="who") == doubled


def test_an_id_that_repeats_in_another_way(engine):
    frame = engine(pd.DataFrame({"unit": ["a", "a", "b"], "time": [5, 9, 4], "event": [1, 1, 0]}))
    with pytest.warns(lt.DataWarning, match="'unit' repeats"):
        assert lt.LifeData.from_frame(frame).units == 3
    with pytest.raises(lt.DataError, match="'unit': 'a' has a row after its failure"):
        lt.LifeData.from_frame(frame, id="unit")


def test_timestamps_are_doubted_unless_the_column_is_named():
    frame = pd.DataFrame({"time": [1_700_000_000, 1_712_345_678]})
    with pytest.warns(lt.DataWarning, match="Unix timestamps"):
        lt.LifeData.from_frame(frame)
    assert not lt.LifeData.from_frame(frame, "time").warnings
