import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lifetick as lt

lives = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 1)), min_size=1, max_size=40)


def records(data):
    table = data.table()
    return dict(zip(zip(table["lower"], table["upper"], strict=True), table["count"], strict=True))


@given(lives)
def test_rows_and_counts_give_the_same_table(rows):
    data, counts = lt.LifeData(*np.transpose(rows)), Counter(rows)
    assert data == lt.LifeData(*np.transpose(list(counts)), count=list(counts.values()))
    assert records(data) == {(k - 1, k) if e else (k, np.inf): n for (k, e), n in counts.items()}
    assert (data.units, data.failures) == (len(rows), sum(event for _, event in rows))


@given(lives, lives)
def test_tables_add(one, other):
    parts = [lt.LifeData(*np.transpose(rows), origin=0) for rows in (one, other, one + other)]
    assert parts[0] + parts[1] == sum(parts[:2]) == parts[2]


def test_tables_on_different_scales_do_not_add():
    for other in (lt.LifeData([0, 1]), lt.LifeData([1.5])):
        with pytest.raises(lt.DataError, match="do not add"):
            lt.LifeData([1, 2]) + other


def test_a_failure_at_zero_moves_the_origin_and_a_survivor_does_not():
    data = lt.LifeData([0, 0, 1, 3, 6])
    assert (data.origin, data.units) == (0, 5)
    assert "counted from 0" in data.notes[0]
    data = lt.LifeData([0, 2, 5, 9], [0, 1, 1, 0])
    assert (data.origin, data.units, data.notes) == (1, 4, ())


def test_nine_orders_of_magnitude_stay_eight_records():
    data = lt.LifeData([1, 3, 40, 900, 25000, 700000, 31000000, 2e9], [1] * 7 + [0])
    assert (len(records(data)), data.oldest, data.life_table().age.size) == (8, 2e9, 8)


def test_fractions_are_continuous():
    data = lt.LifeData([1.5, 2], [1, 0])
    assert data.continuous
    assert records(data) == {(1.5, 1.5): 1, (2, np.inf): 1}


def test_intervals_of_one_cycle_are_exact():
    assert lt.LifeData.from_intervals([None, 4, 9], [1, 5, None]) == lt.LifeData(
        [1, 5, 9], [1, 1, 0]
    )


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"time": [4, -1]}, "Row 2.*time -1"),
        ({"time": [4, np.nan]}, "Row 2.*time nan"),
        ({"time": [4, "x"]}, "Row 2.*time 'x'"),
        ({"time": [4, 2.0**53]}, "Row 2.*largest age"),
        ({"time": [4, 5], "event": [1, 2]}, "Row 2.*event 2"),
        ({"time": [4, 5], "count": [1, -3]}, "Row 2.*count -3"),
        ({"time": [4, 5], "count": [0.5, 1]}, "Row 1.*count 0.5"),
        ({"time": [4, 5], "entry": [1, 5]}, "Row 2.*entry 5"),
        ({"time": [4, 5], "cutoff": [9, 4]}, "Row 2.*cutoff 4"),
        ({"time": [4, 0], "origin": 1}, "Row 2.*origin 0"),
        ({"time": [4, 0.5], "continuous": False}, "Row 2.*not whole"),
        ({"time": [4, 5], "event": [1]}, "1 values for 2 rows"),
        ({"time": []}, "empty"),
    ],
)
def test_impossible_values(columns, message):
    with pytest.raises(lt.DataError, match=message) as caught:
        lt.LifeData(**columns)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_callers_arrays_are_left_alone():
    entry = np.array([np.nan, 1.0])
    lt.LifeData([4, 5], entry=entry)
    assert np.isnan(entry[0])


@pytest.mark.parametrize("times", [[0, 2, 5], [1, 2, 5]])
def test_a_table_counted_from_zero_reads_back(times):
    data = lt.LifeData(times, [1, 0, 1], entry=[None, None, 3], origin=0)
    assert lt.LifeData.from_intervals(**data.table()) == data
    assert lt.LifeData.from_intervals(**data.table(), origin=0) == data


def test_scipy_censored_data():
    from scipy.stats import CensoredData

    data = lt.LifeData(CensoredData([3, 5], left=[2], right=[7], interval=[[1, 4]]))
    assert data == lt.LifeData.from_intervals([2, 4, None, 7, 1], [3, 5, 2, None, 4])
    data = lt.LifeData(CensoredData.right_censored([1.5, 2.5], [False, True]))
    assert data == lt.LifeData([1.5, 2.5], [1, 0])
