import io

import pandas as pd
import pytest

import lifetick as lt
from lifetick.data.life_data import records_of
from lifetick.data.masked import cause_counts
from lifetick.data.repair_records import read_repairs
from lifetick.results.regression.regression import parts_of


def unit_of(text, **options):
    return records_of(lt.read(io.StringIO(text), **options)).unit


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("cycles", "cycles"),
        ("CyclesToFailure", "cycles"),
        ("Time (h)", "hours"),
        ("tenure_month", "months"),
        ("time", ""),
        ("cycles (x1000)", ""),
        ("hours in thousands", ""),
        ("miles per day", ""),
    ],
)
def test_the_unit_comes_from_the_name_of_the_column(header, unit):
    assert unit_of(f"{header},event\n3,1\n5,0\n", time=header) == unit
    frame = pd.DataFrame({header: [3, 5]})
    assert records_of(lt.LifeData.from_frame(frame, header)).unit == unit


def test_dates_have_their_own_unit_and_steps_have_none():
    assert unit_of("start,end\n2024-01-01,2024-03-20\n", date_unit="weeks") == "weeks"
    assert unit_of("cycles\n300\n500\n", step=100) == ""


def test_a_retention_table_has_the_unit_of_its_ages():
    assert unit_of("Year,survivors\n0,100\n1,60\n") == "years"


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(
    ("header", "options", "unit"),
    [("hours", {}, "hours"), ("time", {"age_unit": " door  openings "}, "door openings")],
)
def test_every_reader_finds_the_unit(header, options, unit, as_frame):
    frame = pd.DataFrame({header: [3, 5, 4, 9], "event": [1, 0, 1, 0], "x": [1, 1, 3, 3]})
    frame["cause"] = ["a", "", "b", ""]

    def source():
        return frame if as_frame else io.StringIO(frame.to_csv(index=False))

    fit = lt.regress(source(), "x", "hazards", "Geometric", **options)
    found = [
        records_of(lt.read(source(), **options)).unit,
        records_of(lt.read_groups(source(), "x", **options)["3"]).unit,
        records_of(lt.LifeData.from_frame(frame, header, **options)).unit,
        parts_of(fit).data.records.unit,
        read_repairs(source(), "x", options).unit,
        cause_counts(lt.bayes.read_masked(source(), **options)).records.unit,
    ]
    assert found == [unit] * 6


@pytest.mark.parametrize("unit", ["", "  ", "12", 12, "x" * 41, "a\nb", "a\x1b[2J"])
def test_a_bad_unit_is_refused(unit):
    with pytest.raises(lt.ParameterError, match=r"--age-unit .* such as hours"):
        unit_of("time\n3\n", age_unit=unit)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("start,end\n2024-01-01,2024-03-20\n", {"age_unit": "months"}),
        ("hours\n300\n", {"age_unit": "days"}),
        ("hours\n300\n", {"age_unit": "hours", "step": 100}),
    ],
)
def test_a_label_that_contradicts_the_data_is_doubted(text, options):
    with pytest.warns(lt.DataWarning, match="converts nothing"):
        assert unit_of(text, **options) == options["age_unit"]


def test_the_label_is_not_taken_for_the_unit_of_dates_when_scoring():
    start = pd.Timestamp("2024-01-01")
    ends = start + pd.to_timedelta([3, 9, 4, 20], "D")
    frame = pd.DataFrame({"start_date": start, "end_date": ends, "x": [0, 1, 0, 1]})
    fit = lt.regress(frame, "x", "hazards", "Geometric", age_unit="nights")
    assert fit.predict(frame, 2).table()["age_reached"] == [3, 9, 4, 20]
