import io

import pandas as pd
import pytest

import lifetick as lt
from lifetick.data.life_data import records_of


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
