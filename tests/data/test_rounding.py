"""Dates, durations and steps: a constant hazard must stay constant, or the user must be told."""

import io

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import lifetick as lt

pytestmark = pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")

AS_OF = np.datetime64("2025-12-31")
ENGINES = [lambda frame: frame, pl.from_pandas, pa.Table.from_pandas, duckdb.from_df]


def fleet(units, mean_days, span_days):
    rng = np.random.default_rng(5)
    start = AS_OF - rng.integers(0, span_days, units)
    end = start + np.ceil(rng.exponential(mean_days, units)).astype(int)
    return pd.DataFrame({"start_date": start, "end_date": pd.Series(end).where(end <= AS_OF)})


def check_constant(data, chance):
    table = data.life_table()
    seen = (table.age > 0) & (table.at_risk * chance > 5)
    expected = table.at_risk[seen] * chance
    chi_square = ((table.failures[seen] - expected) ** 2 / expected / (1 - chance)).sum()
    assert stats.chi2.sf(chi_square, seen.sum()) > 0.01


@pytest.mark.parametrize(("unit", "days"), [("years", 365.25), ("months", 30.4375), ("weeks", 7)])
def test_a_constant_hazard_stays_constant(unit, days):
    frame = fleet(20_000, 5 * 365.25, 3 * 365)
    data = lt.read(io.StringIO(frame.to_csv(index=False)), as_of=str(AS_OF), date_unit=unit)
    check_constant(data, -np.expm1(-days / (5 * 365.25)))


def test_months_without_days_warn_and_can_be_corrected():
    text = fleet(5000, 600, 1500).to_csv(index=False, date_format="%Y-%m")
    with pytest.warns(lt.DataWarning, match="half a month.*--from-age 0"):
        lt.read(io.StringIO(text), as_of="2025-12-31")
    data = lt.read(io.StringIO(text), as_of="2025-12-31", from_age=0)
    check_constant(data, -np.expm1(-30.4375 / 600))


def test_steps_warn_only_where_the_bias_matters():
    rng = np.random.default_rng(1)
    life, watch = rng.exponential(5000, 3000), rng.uniform(0, 3000, 3000)
    frame = pd.DataFrame({"time": np.minimum(life, watch), "event": life < watch})
    with pytest.warns(lt.DataWarning, match="too high.*--step"):
        lt.LifeData.from_frame(frame, step=1000)
    assert lt.LifeData.from_frame(frame, step=10).warnings == ()


def test_looking_back_from_an_earlier_date():
    text = "start,end\n2024-01-01,2024-01-11\n2024-01-05,2024-03-01\n2024-01-10,\n2024-02-02,\n"
    data = lt.read(io.StringIO(text), as_of="2024-01-31")
    assert data == lt.LifeData([10, 26, 21], [1, 0, 0])
    assert "Left out 1 unit that started after the as-of date." in data.notes


@pytest.mark.parametrize("engine", ENGINES)
def test_frames_take_dates_and_durations_as_files_do(engine):
    frame, options = fleet(300, 400, 900), {"as_of": "2025-12-31", "date_unit": "months"}
    expected = lt.read(io.StringIO(frame.to_csv(index=False)), **options)
    assert lt.LifeData.from_frame(engine(frame), **options) == expected
    frame = pd.DataFrame({"time": pd.to_timedelta([5, 8], "D"), "event": [1, 1]})
    assert lt.LifeData.from_frame(engine(frame)) == lt.LifeData([5, 8])
    assert lt.LifeData.from_frame(engine(frame), date_unit="weeks") == lt.LifeData([1, 2])


@pytest.mark.parametrize("engine", ENGINES)
def test_single_precision_is_read_as_typed(engine):
    frame = pd.DataFrame({"time": np.float32([0.1, 0.3, 0.7]), "event": [1, 1, 0]})
    assert lt.LifeData.from_frame(engine(frame), step=0.1) == lt.LifeData([1, 3, 7], [1, 1, 0])
