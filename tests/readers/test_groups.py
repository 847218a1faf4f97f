import numpy as np
import pytest

import lifetick as lt


def test_each_group_is_its_own_rows(write, either_size):
    time, event, lot = np.random.default_rng(1).integers([1, 0, 0], [9, 2, 12], (400, 3)).T
    rows = (f"{t},{e},lot {g}\n" for t, e, g in zip(time, event, lot, strict=True))
    groups = lt.read_groups(write("time,event,lot\n" + "".join(rows)), "Lot")
    assert list(groups) == [f"lot {g}" for g in range(12)]
    assert list(groups.values()) == [
        lt.LifeData(time[lot == g], event[lot == g]) for g in range(12)
    ]


def test_labels(write, either_size):
    labels = ["Café 1", "Café 1", " Cafe\u0301\u00a0 1 ", "Café1", "café 1", "01", "1", ""]
    path = write("time,site\n" + "".join(f"4,{label}\n" for label in labels))
    units = {label: data.units for label, data in lt.read_groups(path, "site").items()}
    assert units == {"Café 1": 4, "café 1": 1, "01": 1, "1": 1, "(blank)": 1}


def test_the_scale_is_settled_for_the_whole_file(write):
    assert lt.read_groups(write("time,g\n0,a\n3,b\n"), "g")["b"] == lt.LifeData([3], origin=0)
    assert lt.read_groups(write("time,g\n0.5,a\n3,b\n"), "g")["b"].continuous


def test_a_bad_group_does_not_stop_the_rest(write, either_size):
    text = "time,event,n,g\n4,1,1,a\n-1,1,1,b\nx,1,1,c\n5,7,1,d\n-2,1,1,e\n3,1,0,f\n6,0,1,b\n"
    good, *bad = lt.read_groups(write(text), "g").values()
    assert good == lt.LifeData([4])
    places = ["row 3, column 'time': '-1'", "row 4", "row 5, column 'event'", "'-2'", "count is 0"]
    for error, place in zip(bad, places, strict=True):
        assert isinstance(error, lt.DataError)
        assert place in str(error)
    with pytest.raises(lt.DataError, match="row 2"):
        lt.read_groups(write("time,g\n-1,a\n-2,b\n"), "g")


def test_retention_by_cohort(write):
    groups = lt.read_groups(
        write("cohort,month,active\na,0,9\nb,0,5\na,1,7\nb,1,4\na,2,7\n"), "cohort"
    )
    assert groups["a"] == lt.LifeData([1, 2], [1, 0], count=[2, 7])
    assert groups["b"] == lt.LifeData([1, 1], [1, 0], count=[1, 4])
