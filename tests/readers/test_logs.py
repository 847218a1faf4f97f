"""Logs of work orders, registers of assets, and periods that follow on."""

import json
from collections import Counter
from datetime import date, timedelta
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import lifetick as lt
from lifetick.data.life_data import in_service, reading_of
from lifetick.data.saving import loaded_reading, saved_reading

LOG = """date,machine,component
2024-01-09,M1,belt
2024-02-20,M2,belt
2024-03-14,M1,belt
2024-05-02,M2,belt
2024-06-27,M1,belt
"""
ORDERS = """WO,Asset,Date,Hour meter,Type,Part
1,A,2024-01-10,100,Failure,belt
2,A,2024-02-10,250,Preventive,belt
3,B,2024-02-11,80,Failure,pump
4,A,2024-03-10,300,Failure,pump
5,A,2024-04-10,420,Failure,belt
"""
ASSETS = """Asset,In service,Hour meter,Hours per month
A,2023-12-01,500,100
B,2024-01-01,90,20
C,2024-01-01,40,10
"""


def random_fleet(seed):
    """Work orders in no order, a register, and each part's lives by plain bookkeeping."""
    rng = np.random.default_rng(seed)
    rows, register, lives = [], [], {"belt": Counter(), "pump": Counter()}
    for unit in range(12):
        installed = date(2020, 1, 1) + timedelta(int(rng.integers(300)))
        served = (date(2021, 12, 31) - installed).days
        register.append(f"U{unit},{installed},{3 * served}")
        for part, own in lives.items():
            day = 0
            while day + (life := int(rng.integers(1, 700))) <= served:
                day += life
                kind = rng.choice(["Failure", "Preventive"])
                rows.append(f"U{unit},{installed + timedelta(day)} 08:30,{3 * day},{kind},{part}")
                own[life, kind == "Failure"] += 1
            own[served - day, False] += 1
    log = "\n".join(["asset,date,odometer,type,part", *rng.permutation(rows)])
    return log, "\n".join(["asset,installed,odometer", *register]), lives


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize(("time", "per_day"), [("date", 1), ("odometer", 3)])
@pytest.mark.parametrize("seed", range(2))
def test_each_part_has_the_lives_that_bookkeeping_gives(write, seed, time, per_day):
    log, register, lives = random_fleet(seed)
    options = {"time": time, "as_of": "2021-12-31", "register": write(register, "assets.csv")}
    groups = lt.read_groups(write(log), "part", **options)
    for part, own in lives.items():
        ages, failed = np.array(list(own)).T
        assert groups[part] == lt.LifeData(per_day * ages, failed, count=list(own.values()))
        assert in_service(groups[part]).total == 12
        assert groups[part].warnings == ()
        assert lt.read(write(log), where={"part": part}, **options) == groups[part]


def test_a_log_of_dates_asks_until_when_and_leaves_out_the_time_before_it(read):
    with pytest.raises(lt.DataError) as refused:
        read(LOG)
    assert refused.value.suggestions == [{"as_of": "2024-06-27"}]
    data = read(LOG, as_of="2024-06-30")
    assert data == lt.LifeData([65, 105, 72, 3, 59], [1, 1, 1, 0, 0])
    assert read(LOG, **reading_of(data).options) == data
    assert lt.read(pd.read_csv(StringIO(LOG), parse_dates=["date"]), as_of="2024-06-30") == data
    assert read(LOG, as_of="2024-04-30") == lt.LifeData([65, 47, 70], [1, 0, 0])
    assert read(LOG, as_of="2024-06-30", start_date="2024-01-01").failures == 5
    in_months = read(LOG, as_of="2024-06-30", date_unit="months")
    assert in_months == lt.LifeData([3, 4, 3, 0, 1], [1, 1, 1, 0, 0])


def test_a_register_brings_starts_retirements_and_units_that_never_failed(read):
    register = "pipe,installed,retired\nW1,2020-01-01,\nW2,2020-01-11,2020-01-31\nW3,2020-01-21,\n"
    breaks = "pipe,break_date\nW1,2020-02-01\n"
    data = read(breaks, register=StringIO(register), as_of="2020-03-01")
    assert data == lt.LifeData([31, 29, 20, 40], [1, 0, 0, 0])
    assert in_service(data).lower.tolist() == [29, 40]
    late = read(breaks, register=StringIO(register), as_of="2020-03-01", start_date="2020-01-16")
    assert late == lt.LifeData([31, 29, 20, 40], [1, 0, 0, 0], entry=[14, 0, 4, 0])


def test_the_rates_of_use_stay_with_the_units_in_service():
    belts = lt.read_groups(StringIO(ORDERS), "Part", register=StringIO(ASSETS))["belt"]
    assert belts == lt.LifeData([100, 150, 170, 80, 90, 40], [1, 0, 1, 0, 0, 0])
    usage = loaded_reading(json.loads(json.dumps(saved_reading(reading_of(belts))))).usage
    assert sorted(zip(usage.ages, usage.rates, strict=True)) == [(40, 10), (80, 100), (90, 20)]
    assert usage.period == "month"


def test_a_group_that_is_no_part_gives_no_unit_a_second_life():
    log = "asset,date,site\nA,2020-02-01,north\nB,2020-02-11,south\n"
    register = "asset,installed,site\nA,2020-01-01,north\nB,2020-01-01,south\nC,2020-01-01,east\n"
    groups = lt.read_groups(StringIO(log), "site", register=StringIO(register), as_of="2020-03-01")
    assert {site: data.units for site, data in groups.items()} == {
        "east": 1,
        "north": 2,
        "south": 2,
    }


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ((",420,", ",42,"), "falls from 300 to 42 for 'A' on 2024-04-10"),
        ((",420,", ",n/a,"), "row 6, column 'Hour meter': 'n/a' gives no number"),
        ((",420,", ",-4,"), "row 6, column 'Hour meter': '-4' is not a reading"),
        (("5,A", "5,"), "row 6, column 'Asset': the empty cell names no unit"),
        (("2024-04-10", "soon"), "row 6, column 'Date': 'soon' is not a date"),
        (("Preventive", "Other"), "row 3, column 'Type': 'Other' is not a status"),
    ],
)
def test_a_bad_row_of_a_log_is_named(read, change, words):
    with pytest.raises(lt.DataError, match=words):
        read(ORDERS.replace(*change), register=StringIO(ASSETS), time="Hour meter")


@pytest.mark.parametrize(
    ("orders", "assets", "options", "words"),
    [
        (ORDERS, ASSETS, {}, "column 'Part' names several parts"),
        (ORDERS, ASSETS.replace("B,", "b,"), {}, "lacks 1 unit of the log, such as 'B'"),
        (ORDERS, ASSETS.replace("500", "400"), {}, "beyond the register's present reading"),
        (ORDERS, None, {"layout": "events"}, "ends at its last reading"),
        (ORDERS.replace("Preventive", "Inspection"), ASSETS, {"failed_value": "failure"}, "renew"),
    ],
)
def test_doubts_about_a_log(read, orders, assets, options, words):
    with pytest.warns(lt.DataWarning) as doubts:
        read(orders, register=assets and StringIO(assets), time="Hour meter", **options)
    assert any(words in str(doubt.message) for doubt in doubts)


def test_meter_readings_are_not_taken_for_lives(read):
    log = random_fleet(0)[0]
    with pytest.raises(lt.DataError) as refused:
        read(log)
    assert refused.value.suggestions[0] == {"layout": "events", "id": "asset", "time": "odometer"}
    with pytest.warns(lt.DataWarning, match="as a meter does"):
        read(log, time="odometer", event="type")


def test_a_log_of_payments_is_refused_with_advice(read):
    payments = "subscription,charged_on,amount\nS1,2024-01-05,9\nS1,2024-02-05,9\nS2,2024-01-20,9\n"
    with pytest.raises(lt.DataError, match="Make one row for each 'subscription'") as refused:
        read(payments)
    assert refused.value.suggestions == []


PERIODS = """{},start_date,end_date
1,2023-01-01,2023-01-11
2,2023-02-01,2023-02-06
1,2023-01-11,2023-01-21
1,2023-03-01,2023-03-04
2,2023-02-07,
"""


def test_a_customers_periods_are_one_life_until_a_gap(read):
    joined = lt.LifeData([20, 3, 58], [1, 1, 0])
    assert read(PERIODS.format("customer_id"), as_of="2023-03-31") == joined
    assert read(PERIODS.format("line"), as_of="2023-03-31", id="line") == joined
    assert read(PERIODS.format("customer_id"), as_of="2023-03-31", id="none").units == 5
    with pytest.warns(lt.DataWarning, match="column 'machine' repeats"):
        assert read(PERIODS.format("machine"), as_of="2023-03-31").units == 5
    fitted = PERIODS.format("machine").replace("end_date", "failure_date")
    assert read(fitted, as_of="2023-03-31").warnings == ()


def test_repairs_take_the_same_logs():
    with pytest.raises(lt.DataError) as refused:
        lt.fit_repairs(StringIO(LOG), "machine")
    assert refused.value.suggestions == [{"start_date": "2024-01-09", "as_of": "2024-06-27"}]
    dated = lt.fit_repairs(StringIO(LOG), start_date="2024-01-01", as_of="2024-06-30")
    ages = "unit,days,event\nM1,8,1\nM1,73,1\nM1,178,1\nM1,181,0\nM2,50,1\nM2,122,1\nM2,181,0\n"
    assert dated.params == pytest.approx(lt.fit_repairs(StringIO(ages)).params)
    metered = lt.fit_repairs(StringIO(ORDERS), register=StringIO(ASSETS))
    hours = "unit,hours,event\nA,100,1\nA,300,1\nA,420,1\nA,500,0\nB,80,1\nB,90,0\nC,40,0\n"
    assert (metered.systems, metered.repairs) == (3, 4)
    assert metered.params == pytest.approx(lt.fit_repairs(StringIO(hours)).params)


INSTALLED = """pump,installed,repair date
A,2024-01-01,2024-01-11
A,2024-01-01,2024-01-25
A,2024-01-01,2024-01-29
B,2024-01-06,2024-01-26
"""


@pytest.mark.parametrize("options", [{}, {"layout": "events"}, {"time": "repair date"}])
def test_repairs_count_from_a_column_of_starts(options):
    with pytest.raises(lt.DataError) as refused:
        lt.fit_repairs(StringIO(INSTALLED), **options)
    assert refused.value.suggestions == [{**options, "as_of": "2024-01-29"}]
    dated = lt.fit_repairs(StringIO(INSTALLED), as_of="2024-01-31", **options)
    ages = "unit,days,event\nA,10,1\nA,24,1\nA,28,1\nA,30,0\nB,20,1\nB,25,0\n"
    assert dated.params == pytest.approx(lt.fit_repairs(StringIO(ages)).params)


def test_a_start_at_the_first_repair_is_doubted():
    with pytest.warns(lt.DataWarning, match="the date of the first repair"):
        lt.fit_repairs(StringIO(LOG), start_date="2024-01-09", as_of="2024-06-30")
