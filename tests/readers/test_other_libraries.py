"""What other libraries write: odd paths, names, types and durations."""

import json

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import lifetick as lt


def test_no_partition_is_lost_for_its_spelling(tmp_path, monkeypatch):
    for name in ("site=a/p.parquet", "site=b/p[1].parquet"):
        path = tmp_path / "data [2024]" / name
        path.parent.mkdir(parents=True)
        pd.DataFrame({"time": [1, 2, 3]}).to_parquet(path)
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    groups = lt.read_groups("../data [2024]", "site")
    assert groups == {"a": lt.LifeData([1, 2, 3]), "b": lt.LifeData([1, 2, 3])}


def test_parquet_names_may_differ_only_in_case(tmp_path):
    frame = pd.DataFrame({"Time": [1, 1, 1], "time": [3, 5, 7], "event": [1, 1, 0]})
    frame.to_parquet(tmp_path / "a.parquet")
    assert lt.read(tmp_path / "a.parquet", time="time") == lt.LifeData([3, 5, 7], [1, 1, 0])
    assert lt.read(tmp_path / "a.parquet", time="Time").oldest == 1


@pytest.mark.parametrize(
    ("kind", "stored", "unit"),
    [("interval day", 3 * 86_400 * 10**6, None), ("interval year to month", 3, "months")],
)
def test_durations_that_spark_wrote(tmp_path, kind, stored, unit):
    schema = json.dumps({"type": "struct", "fields": [{"name": "time", "type": kind}]})
    path = tmp_path / "a.parquet"
    with pq.ParquetWriter(path, pa.schema({"time": pa.int64()}), store_schema=False) as writer:
        writer.write_table(pa.table({"time": [stored]}))
        writer.add_key_value_metadata({"org.apache.spark.sql.parquet.row.metadata": schema})
    assert lt.read(path, date_unit=unit) == lt.LifeData([3])


def test_duckdb_has_intervals_of_months_and_names_with_points():
    frame = duckdb.sql("SELECT age(date '2026-01-01', date '2016-01-01') AS \"life.span\"")
    assert lt.LifeData.from_frame(frame, "life.span", date_unit="months") == lt.LifeData([120])


def test_single_precision_labels_are_spelled_as_typed():
    frame = pl.DataFrame({"time": [1, 2], "g": pl.Series([0.1, 0.2], dtype=pl.Float32)})
    categories = frame.to_pandas().astype({"g": "category"})
    relation = duckdb.from_arrow(frame.to_arrow())
    for each in (frame, frame.to_pandas(), frame.to_arrow(), relation, categories):
        assert list(lt.LifeData.groups_from_frame(each, "g")) == ["0.1", "0.2"]


def test_integers_of_128_bits():
    serials = pl.Series([10**20, 10**20 + 1], dtype=pl.Int128)
    frame = pl.DataFrame({"time": pl.Series([1, 2], dtype=pl.Int128), "serial": serials})
    assert lt.LifeData.from_frame(frame) == lt.read(frame) == lt.LifeData([1, 2])
    assert list(lt.read_groups(frame, "serial")) == [str(10**20), str(10**20 + 1)]
