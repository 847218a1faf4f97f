"""Long cohort tables, against the same figures as a triangle and against counts by hand."""

import io

import numpy as np
import pandas as pd
import pytest

import lifetick as lt
from lifetick.data.life_data import in_service, life_data, reading_of, records_of
from lifetick.data.saving import loaded_reading, saved_reading


def read(rows, **options):
    return lt.read(io.StringIO(rows.replace(" / ", "\n")), **options)


def cells_of(data):
    calendar = reading_of(data).calendar
    rows = zip(*(column.tolist() for column in calendar.cells()), strict=True)
    return [(calendar.timeline.label(start), *others) for start, *others in rows]


TRIANGLE = "month,shipped,2023-12,2024-01,2024-02 / 2023-11,900,4,0,6 / 2023-12,1200,,7,0"
SAME_AS_THE_TRIANGLE = [
    "ship_month,return_month,shipped,returns / 2023-11,2023-12,900,4 / 2023-11,2024-02,900,6"
    " / 2023-12,2024-01,1200,7",
    "Sale Month,Claim Month,Claims,Units Sold / Dec 2023,Jan 2024,7,1200 / Nov 2023,Feb 2024,6,900"
    " / Nov 2023,Dec 2023,4,900",
    "ship_month,return_month,shipped,returns / 202311,202312,900,4 / 202311,202402,900,6"
    " / 202312,202401,1200,7",
    "cohort,months_in_service,size,failures / 2023-11-01,1,900,4 / 2023-11-01,3,900,6"
    " / 2023-12-01,1,1200,7",
    "cohort,age,at_risk,failures / 2023-11,1,900,4 / 2023-11,2,896,0 / 2023-11,3,896,6"
    " / 2023-12,1,1200,7 / 2023-12,2,1193,0",
    "cohort,month,active / 2023-11,0,900 / 2023-11,1,896 / 2023-11,2,896 / 2023-11,3,890"
    " / 2023-12,0,1200 / 2023-12,1,1193 / 2023-12,2,1193",
    "cohort,month,count / 2023-11,0,900 / 2023-11,1,896 / 2023-11,2,896 / 2023-11,3,890"
    " / 2023-12,0,1200 / 2023-12,1,1193 / 2023-12,2,1193",
    "cohort_month,activity_month,users / 2023-11,2023-11,900 / 2023-11,2023-12,896"
    " / 2023-11,2024-01,896 / 2023-11,2024-02,890 / 2023-12,2023-12,1200 / 2023-12,2024-01,1193"
    " / 2023-12,2024-02,1193",
    "cohort,month_index,cohort_size,retention_rate / 2023-11,1,900,0.9956 / 2023-11,2,900,0.9956"
    " / 2023-11,3,900,0.9889 / 2023-12,1,1200,0.9942 / 2023-12,2,1200,0.9942",
    "cohort,age,active,churned / 2023-11,1,900,4 / 2023-11,2,896,0 / 2023-11,3,896,6"
    " / 2023-12,1,1200,7 / 2023-12,2,1193,0",
    "cohort,age,active,churned / 2023-11,1,896,4 / 2023-11,2,896,0 / 2023-11,3,890,6"
    " / 2023-12,1,1193,7 / 2023-12,2,1193,0",
]


@pytest.mark.parametrize("rows", SAME_AS_THE_TRIANGLE)
def test_a_long_table_is_read_as_its_triangle(rows):
    data, triangle = read(rows), read(TRIANGLE)
    assert (data.units, data.failures, data.warnings) == (2100, 17, ())
    assert data == triangle
    assert cells_of(data) == cells_of(triangle)
    assert in_service(data).total == 2083
    assert cells_of(read(rows, **reading_of(data).options)) == cells_of(triangle)
    assert cells_of(lt.read(pd.read_csv(io.StringIO(rows.replace(" / ", "\n"))))) == cells_of(data)


def test_numbered_periods_are_told_from_ages():
    by_period = read("cohort,period,size,failures / 4,5,90,3 / 4,6,90,2 / 5,6,80,1")
    by_age = read("cohort,period,size,failures / 4,1,90,3 / 4,2,90,2 / 5,1,80,1")
    assert cells_of(by_period) == [("4", 1, 90, 3), ("4", 2, 87, 2), ("5", 1, 80, 1)]
    assert cells_of(by_age) == cells_of(by_period)


def test_a_cohort_whose_rows_stop_early_is_not_in_service():
    data = read("cohort,age,at_risk,failures / 1,1,50,2 / 2,1,60,3 / 2,2,50,1 / 3,1,70,4")
    assert (data.units, data.failures, in_service(data).total) == (180, 10, 49 + 66)


def test_a_shipment_with_no_returns_has_an_empty_period():
    data = read(
        "ship_month,return_month,shipped,returns / 2023-01,2023-02,900,4 / 2023-01,2023-03,900,6"
        " / 2023-02,,500, / 2023-05,,700,0"
    )
    assert (data.units, in_service(data).total) == (1400, 1390)
    assert [cohort.units for cohort in reading_of(data).calendar.planned()] == [700]


def test_cohorts_that_began_before_the_records_enter_late():
    data = read("cohort,age,at_risk,failures / 1,3,50,2 / 1,4,48,1 / 3,1,60,3 / 3,2,57,1")
    assert cells_of(data) == [("1", 3, 50, 2), ("1", 4, 48, 1), ("3", 1, 60, 3), ("3", 2, 57, 1)]
    assert data.life_table().at_risk.tolist() == [60, 57, 50, 48]
    saved = life_data(records_of(data), loaded_reading(saved_reading(reading_of(data))))
    assert cells_of(saved) == cells_of(data)


def test_survivors_at_uneven_ages_are_intervals():
    data = read("cohort,month,active / 1,0,90 / 1,1,70 / 1,3,50 / 2,0,80 / 2,1,65")
    by_hand = lt.LifeData.from_intervals([0, 1, 3, 1], [1, 3, None, None], [35, 20, 50, 65])
    assert data == by_hand
    assert reading_of(data).calendar is None


PARTS = (
    "cohort,age,at_risk,failures,plan / 1,1,50,2,a / 1,2,48,1,a / 2,1,60,3,a"
    " / 1,1,30,5,b / 1,2,25,4,b / 2,1,20,2,b"
)


def test_parts_of_a_cohort_are_added_together_unless_they_are_groups():
    assert cells_of(read(PARTS)) == [("1", 1, 80, 7), ("1", 2, 73, 5), ("2", 1, 80, 5)]
    groups = lt.read_groups(io.StringIO(PARTS.replace(" / ", "\n")), "plan")
    assert cells_of(groups["b"]) == [("1", 1, 30, 5), ("1", 2, 25, 4), ("2", 1, 20, 2)]


def test_kinds_of_failure_that_share_a_shipment_are_doubted():
    rows = "cohort,age,shipped,returns,kind / 1,1,50,2,a / 1,2,50,1,a / 1,1,50,3,b / 2,1,60,3,a"
    with pytest.warns(lt.DataWarning, match="If they are the same units"):
        read(rows)


def test_rows_that_all_stop_at_one_age_show_a_warranty():
    rows = [f"{c},{a},1000,10" for c in range(1, 8) for a in range(1, min(3, 8 - c) + 1)]
    with pytest.warns(lt.DataWarning, match="No cohort has a row after age 3"):
        data = read(" / ".join(["cohort,age,shipped,returns", *rows]))
    assert reading_of(data).calendar.warranty == data.oldest == 3
    assert in_service(data).total == 980 + 990


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        (
            "at_risk,failures / 1,1,50,2 / 1,2,48,49 / 2,1,9,1",
            "row 3, column 'failures': '49' is m",
        ),
        ("at_risk,failures / 1,1,50,2 / 1,2,49,1 / 2,1,9,1", "row 3, column 'at_risk': '49' is mo"),
        ("at_risk,failures / 1,1,50,2 / 1,1,50,3 / 2,1,9,1", "column 'age': '1' is given twice"),
        ("at_risk,failures / 1,1,50,2 / 1,1,50,2 / 2,1,9,1", "column 'age': '1' is given twice"),
        ("at_risk,failures / 1,1,50,2 / 1,2.5,48,3 / 2,1,9,1", "'2.5' is not a whole number"),
        ("at_risk,failures / 1,1,50,-2 / 1,2,48,3 / 2,1,9,1", "'-2' is not a number of units"),
        ("at_risk,failures / 1,1,50,2 / 1,2,48,3 / ,1,9,1 / 2,1,9,1", "row 4, column 'cohort'"),
        ("at_risk,failures / 1,1,50,2 / 1,2,48,3 / x,1,9,1 / 2,1,9,1", "'x' is not a period"),
        (
            "shipped,returns / 1,1,50,30 / 1,2,50,30 / 2,1,9,1",
            "is fewer than the cohort's failures",
        ),
        ("shipped,returns / 1,1,50,3 / 1,2,51,3 / 2,1,9,1", "row 3, column 'shipped': '51' is not"),
        ("active / 1,0,50 / 1,1,40 / 1,2,45 / 2,0,9", "row 4, column 'active': '45' is more"),
    ],
)
def test_a_bad_cell_is_named(rows, problem):
    with pytest.raises(lt.DataError, match=problem):
        read(f"cohort,age,{rows}")


def test_a_return_before_its_shipment_is_refused():
    rows = "ship_month,return_month,shipped,returns / 2023-02,2023-01,90,4 / 2023-02,2023-03,90,1"
    with pytest.raises(lt.DataError, match="'2023-01' is before the start of its cohort"):
        read(rows + " / 2023-01,2023-03,80,1")


def test_columns_of_any_name_can_be_given():
    rows = "a,b,c,d / 1,1,90,3 / 1,2,90,2 / 2,1,80,1"
    data = read(rows, cohort="a", time="b", cohort_size="c", event="d")
    assert cells_of(data) == [("1", 1, 90, 3), ("1", 2, 87, 2), ("2", 1, 80, 1)]


def test_units_that_have_a_cohort_are_still_units():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "cohort": rng.integers(2020, 2024, 200),
            "tenure": rng.integers(1, 30, 200),
            "churned": rng.integers(0, 2, 200),
            "count": rng.integers(1, 4, 200),
        }
    )
    assert lt.read(frame) == lt.LifeData(frame.tenure, frame.churned, count=frame["count"])
