"""Forecasts by calendar period, against the laws that made their data."""

import io
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetick as lt
from lifetick.display.result import document_of
from tests.forecasts.tables import cohort_table, column, in_service, steady

pytestmark = pytest.mark.filterwarnings("ignore::lifetick.errors.DataWarning")

P = 0.02
STEADY = cohort_table(steady(P), seed=1)


def warns(outlook, words):
    return any(words in text for text in outlook.warnings)


@pytest.fixture(scope="module")
def outlook():
    return lt.forecast(STEADY, 4, cost=80, revenue=10, discount=0.01)


def test_a_steady_hazard_gives_binomial_counts(outlook):
    units = in_service(STEADY).sum()
    chance = 1 - (1 - P) ** np.arange(1, 5)
    assert outlook.units == units
    assert column(outlook, "period").tolist() == ["15", "16", "17", "18"]
    np.testing.assert_allclose(column(outlook, "total"), units * chance, rtol=0.04)
    low, high = stats.binom(units, chance).interval(0.95)
    widths = column(outlook, "total_high") - column(outlook, "total_low")
    assert (widths > high - low).all()
    assert widths[0] < 1.5 * (high - low)[0]
    assert outlook.warnings == ()
    assert not any(row["verdict"] for row in outlook.cohorts())


def test_the_columns_agree(outlook):
    failures, serving = column(outlook, "failures"), column(outlook, "in_service")
    factors = 1.01 ** -np.arange(1, 5)
    np.testing.assert_allclose(failures.cumsum(), column(outlook, "total"))
    np.testing.assert_allclose(serving, outlook.units - failures.cumsum())
    np.testing.assert_allclose(
        column(outlook, "total_cost_high"), 80 * column(outlook, "total_high")
    )
    np.testing.assert_allclose(column(outlook, "revenue"), 10 * serving)
    assert column(outlook, "total_discounted_revenue")[-1] == pytest.approx(10 * serving @ factors)
    assert outlook.reserve.value == pytest.approx(80 * failures @ factors)


def test_a_new_unit_is_worth_its_discounted_payments(outlook):
    truth = 10 * ((1 - P) / 1.01) ** np.arange(120)
    assert outlook.value.low < truth.sum() < outlook.value.high
    assert outlook.value.value == pytest.approx(truth.sum(), rel=0.1)


def test_the_same_data_give_the_same_figures(outlook):
    again = lt.forecast(lt.read(STEADY), 4, cost=80, revenue=10, discount=0.01)
    assert again.table() == outlook.table() == pickle.loads(pickle.dumps(outlook)).table()


def test_the_backtest_counts_what_came(outlook):
    rows = outlook.backtest.table()
    period = STEADY.cohort + STEADY.age
    for row in rows:
        cut = int(row["cut"])
        came = STEADY[(STEADY.cohort <= cut) & (cut < period) & (period <= cut + row["periods"])]
        assert row["actual"] == came.failures.sum()
        assert row["held"] == (row["low"] <= row["actual"] <= row["high"])
    assert outlook.backtest.tried == len(rows) >= 8
    assert outlook.backtest.held == sum(row["held"] for row in rows) >= len(rows) - 2
    assert outlook.backtest.error < 0.08


def test_the_backtest_does_not_see_the_future():
    changed = cohort_table(lambda age, cohort, period: P * (1 if period <= 9 else 2.5))
    outlook = lt.forecast(changed, 4)
    (before,) = (r for r in outlook.backtest.table() if (r["cut"], r["periods"]) == ("8", 4))
    assert before["high"] < 0.7 * before["actual"]
    assert column(outlook, "failures")[0] == pytest.approx(2.5 * P * outlook.units, rel=0.12)


def test_intervals_that_did_not_hold_are_warned_of():
    jumps = cohort_table(
        lambda a, c, period: P / 4 * 3 ** ((period > 10) + (period > 14)), 20, 9000
    )
    assert warns(lt.forecast(jumps, 6), "such intervals held, and the others were too low")


def test_a_warranty_counts_only_the_ages_that_it_covers():
    outlook = lt.forecast(STEADY, 2, warranty=5, cost=10, planned=[1000, 0, 500])
    serving = in_service(STEADY).loc[lambda units: units.index < 5]
    remaining = serving @ (1 - (1 - P) ** (5 - serving.index))
    assert outlook.units == serving.sum()
    assert outlook.remaining.value == pytest.approx(remaining, rel=0.06)
    assert outlook.reserve.low < 10 * remaining < outlook.reserve.high
    assert column(outlook, "failures")[0] == pytest.approx(P * (serving.sum() + 1000), rel=0.06)
    left = (serving[serving.index < 3].sum() + 1000) * (1 - P) ** 2 + 500
    assert column(outlook, "in_service")[1] == pytest.approx(left, rel=0.005)


def test_a_warranty_longer_than_the_records_brings_older_cohorts_back():
    table = cohort_table(steady(P), oldest=4)
    assert lt.forecast(table, 1).units == in_service(table).loc[[1, 2, 3]].sum()
    longer = lt.forecast(table, 1, warranty=8)
    truth = 3000 * P * (1 - P) ** np.arange(1, 8)
    assert longer.total.value == pytest.approx(truth.sum(), rel=0.1)
    assert warns(longer, "at ages beyond the data")


def test_shipments_that_the_file_lists_join_in_their_own_months():
    chart = """month,shipped,2024-02,2024-03,2024-04
2024-01,10000,100,99,98
2024-02,10000,,100,99
2024-03,10000,,,100
2024-04,10000,,,
2024-05,10000,,,
"""
    outlook = lt.forecast(io.StringIO(chart), 3, planned=20_000)
    assert column(outlook, "period").tolist() == ["2024-05", "2024-06", "2024-07"]
    np.testing.assert_allclose(column(outlook, "failures"), [394, 490, 685], rtol=0.08)


def test_the_latest_shipments_carry_their_own_rate_forward():
    chart = """month,shipped,2024-02,2024-03,2024-04,2024-05,2024-06,2024-07
2024-01,10000,20,20,20,20,20,20
2024-02,10000,,20,20,20,20,20
2024-03,10000,,,20,20,20,20
2024-04,10000,,,,20,20,20
2024-05,10000,,,,,60,60
2024-06,10000,,,,,,60
"""
    outlook = lt.forecast(io.StringIO(chart), 3)
    assert outlook.total.value == pytest.approx(600, rel=0.1)
    worse = [row["cohort"] for row in outlook.cohorts() if row["verdict"] == "worse"]
    assert worse == ["2024-05", "2024-06"]


@pytest.mark.parametrize("between", [0.004, 0])
def test_renewals_come_back_each_year(between):
    table = cohort_table(lambda age, c, t: between if age % 12 else 0.3, 3, 2000, periods=30)
    failures = column(lt.forecast(table, 9), "failures")
    serving = in_service(table)
    due = {36 - age - 1: 0.3 * units for age, units in serving.items()}
    np.testing.assert_allclose(failures[list(due)], list(due.values()), rtol=0.2)
    assert np.delete(failures, list(due)).max() < 25


def dated(table):
    months = pd.period_range("2022-01", periods=60, freq="M").astype(str)
    return table.assign(cohort=months[table.cohort])


def findings(table):
    sections = document_of(lt.forecast(dated(table), 3)).sections
    return " ".join(next(one.blocks for one in sections if one.heading == "What the past shows"))


def test_a_season_is_found_and_named():
    said = findings(cohort_table(lambda a, c, t: P * np.exp(0.3 * np.cos(np.pi * t / 6)), 26))
    ratio = re.search(r"highest in (January|December|February), at (\S+) times its lowest", said)[2]
    assert float(ratio) == pytest.approx(np.exp(0.6), rel=0.08)


def test_a_trend_is_found_and_given_by_the_year():
    said = findings(cohort_table(lambda a, cohort, t: P * 0.8 ** (cohort / 12), 20, 20_000))
    assert "Newer cohorts do better" in said
    percent = float(re.search(r"(\S+)% lower for each later year", said)[1])
    assert percent == pytest.approx(20, abs=2)


def test_an_unusual_period_is_found_and_is_no_trend():
    said = findings(cohort_table(lambda a, c, period: P * (1.8 if period == 9 else 1), 18))
    assert "One month was unusual: 2022-10 had" in said
    assert "Newer cohorts are not clearly better or worse" in said


def test_a_last_period_that_is_half_in_is_doubted():
    table = cohort_table(lambda a, c, period: P / 4 * (0.5 if period == 14 else 1))
    assert warns(lt.forecast(table, 2), "The last period, 14, may be incomplete")


def test_cohorts_whose_rows_stop_are_left_out_with_a_warning():
    table = STEADY[(STEADY.cohort != 3) | (STEADY.age < 9)]
    outlook = lt.forecast(table, 4)
    assert outlook.units == in_service(table).sum()
    assert warns(outlook, "stop before the last period without a failure")


def test_failures_that_stop_dead_at_an_age_are_doubted():
    table = cohort_table(lambda age, cohort, period: P * (age <= 6))
    assert warns(lt.forecast(table, 4), "is recorded after 6 periods")
    assert warns(lt.forecast(table, 4, warranty=12), "is recorded after 6 periods")
    assert not warns(lt.forecast(table, 4, warranty=6), "is recorded after")


def test_the_lull_after_a_renewal_date_is_not_doubted():
    table = cohort_table(lambda age, cohort, period: 0.3 * (age == 12), cohorts=20)
    assert not warns(lt.forecast(table, 4), "is recorded after")


def test_a_forecast_of_one_mode_says_that_others_make_it_too_high():
    rng = np.random.default_rng(3)
    start = pd.Timestamp("2025-01-01") + pd.to_timedelta(rng.integers(0, 360, 900), "D")
    seal, motor = rng.exponential([[900], [300]], (2, 900))
    end = start + pd.to_timedelta(np.ceil(np.minimum(seal, motor)), "D")
    ended = end <= "2025-12-31"
    mode = np.where(ended, np.where(seal < motor, "seal", "motor"), "")
    frame = pd.DataFrame({"start_date": start, "end_date": end.where(ended), "mode": mode})
    outlook = lt.forecast(frame, 6, as_of="2025-12-31", cause="mode", failed_value="seal")
    assert warns(outlook, "This forecast is too high")
    assert not warns(outlook, "too low, so add")


def test_no_failures_give_a_small_forecast_and_a_warning():
    outlook = lt.forecast(cohort_table(steady(0), 6, 100), 2)
    assert outlook.total.value < 1 <= outlook.total.high
    assert warns(outlook, "With 0 failures in the data")
    assert outlook.backtest.tried == 0


def test_groups_add_up_and_share_their_shocks():
    shocks = np.exp(np.random.default_rng(5).normal(0, 0.25, 15))
    parts = [
        cohort_table(lambda a, c, t, p=p: p * shocks[t], seed=i).assign(plan=label)
        for i, (label, p) in enumerate({"a": P, "b": 2 * P}.items())
    ]
    outlook = lt.forecast(pd.concat(parts), 1, by="plan", cost={"a": 1, "b": 10}, planned=1001)
    a, b = outlook.groups.values()
    assert outlook.total.value == pytest.approx(a.total.value + b.total.value)
    assert column(outlook, "cost")[0] == pytest.approx(a.total.value + 10 * b.total.value)
    assert outlook.units == a.units + b.units
    widths = [one.total.high - one.total.low for one in (outlook, a, b)]
    assert widths[0] > 0.88 * (widths[1] + widths[2])  # independent groups would give 0.74


def test_a_group_with_no_history_borrows_that_of_the_others():
    rows = "start,end,kind,count\n2024-01,2024-02,a,40\n2024-01,2024-03,a,38\n2024-01,,a,2000\n"
    outlook = lt.forecast(io.StringIO(rows + "2024-03,,b,1000\n"), 1, by="kind", as_of="2024-03")
    assert 8 < outlook.groups["b"].total.value < 45


@pytest.fixture(scope="module")
def units():
    rng = np.random.default_rng(3)
    start = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(0, 531, 60_000), "D")
    end = start + pd.to_timedelta(np.ceil(rng.exponential(1000, 60_000)), "D")
    return pd.DataFrame({"start": start, "end": end})


def test_dates_are_counted_in_months_and_a_part_month_is_forecast_whole(units):
    outlook = lt.forecast(units, 2, as_of="2024-06-14")
    assert column(outlook, "period").tolist() == ["2024-06", "2024-07"]
    came = units.end.between("2024-06-01", "2024-07-31").sum()
    assert outlook.total.low < came < outlook.total.high
    assert outlook.total.value == pytest.approx(came, rel=0.06)
    assert any("partway through 2024-06" in text for text in outlook.notes)


def test_units_that_start_after_the_as_of_date_are_left_out(units):
    early, sold = (
        lt.forecast(rows, 3, as_of="2023-06-30") for rows in (units, units[units.start < "2023-07"])
    )
    assert early.table() == sold.table()


def test_a_warranty_on_dates_ends_on_each_units_own_day(units):
    sold = units[units.start <= "2024-05-31"]
    outlook = lt.forecast(sold, 1, as_of="2024-05-31", warranty=3)
    claims = (sold.end > "2024-05-31") & (sold.end <= sold.start + pd.DateOffset(months=3))
    assert outlook.remaining.low < claims.sum() < outlook.remaining.high
    assert outlook.remaining.value == pytest.approx(claims.sum(), rel=0.12)


def test_data_with_no_calendar_get_the_forecast_of_the_ranking():
    rng = np.random.default_rng(0)
    lives, watched = rng.geometric(0.05, 3000), rng.integers(1, 30, 3000)
    data = lt.LifeData(np.minimum(lives, watched), lives <= watched)
    outlook, plan = lt.forecast(data, 3), lt.plan.forecast(lt.compare(data), 3)
    np.testing.assert_allclose(column(outlook, "total"), plan.total)
    np.testing.assert_allclose(column(outlook, "total_high"), plan.total_high, atol=3)
    assert warns(outlook, "It leaves out differences between cohorts")
    assert (outlook.cohorts(), outlook.backtest.tried) == ([], 0)
    covered = lt.forecast(data, 3, warranty=10, planned=[1000])
    ages = watched[(lives > watched) & (watched < 10)]
    assert covered.remaining.value == pytest.approx((1 - 0.95 ** (10 - ages)).sum(), rel=0.06)
    assert covered.total.value == pytest.approx(
        (1 - 0.95 ** np.minimum(10 - ages, 3)).sum() + 1000 * (1 - 0.95**2), rel=0.06
    )


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ({"periods": 0}, "periods=0 is not possible"),
        ({"periods": 100_000}, "periods <= 480"),
        ({"warranty": 2.5}, "warranty=2.5 is not possible"),
        ({"warranty": 730}, "Give it in the file's own periods"),
        ({"planned": -5}, "planned has -5, which"),
        ({"planned": [3, float("nan")]}, "nan for cohort 2"),
        ({"planned": []}, "Give one number, or a list"),
        ({"cost": -1}, "cost=-1 is not possible"),
        ({"cost": {"a": 1}}, "there are no groups"),
        ({"cost": 1, "discount": 5}, "discount=5 is not possible"),
        ({"discount": 0.1}, "Give --cost or --revenue too"),
        ({"level": 0.99999}, "Give at most 0.999"),
    ],
)
def test_a_bad_argument_is_named(arguments, problem):
    with pytest.raises(lt.ParameterError, match=problem):
        lt.forecast(STEADY, **arguments)


def test_a_calendar_beyond_the_limit_is_refused():
    rows = "cohort,age,size,failures\n0,1,50,1\n0,2,50,1\n900000,1,50,2\n"
    with pytest.raises(lt.DataError, match="a forecast takes at most 480"):
        lt.forecast(io.StringIO(rows), layout="cohort-table")


def test_data_with_nobody_in_service_are_refused():
    table = cohort_table(lambda age, c, t: 1 if age == 3 else 0.3, 3, 50, periods=5)
    with pytest.raises(lt.DataError, match="nothing to forecast"):
        lt.forecast(table)
