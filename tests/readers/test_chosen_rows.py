"""Keeping some rows, and units that left without failing."""

from io import StringIO

import pandas as pd
import pytest

import lifetick as lt
from lifetick.data.life_data import in_service, reading_of

SITES = (
    "hours,failed,site,line\n5,1,north,1\n7,0,North ,2\nbad,1,south,1\n9,1,east,1\n5,1,north,2\n"
)


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize(
    ("where", "time", "event"),
    [
        ({"site": "north"}, [5, 7, 5], [1, 0, 1]),
        ({"site": ["north", "east"], "line": 1.0}, [5, 9], [1, 1]),
        (["site=north", "site=east", "line=1"], [5, 9], [1, 1]),
        ({"failed": 0}, [7], [0]),
    ],
)
def test_where_keeps_the_rows_that_pass_every_test(read, where, time, event):
    assert read(SITES, where=where) == lt.LifeData(time, event)


def test_where_serves_frames_groups_and_regressions():
    frame = pd.DataFrame(
        {"time": [5, 7, 9, 4, 8], "event": 1, "x": [0, 1, 1, 0, 9], "lot": [*"aaaab"]}
    )
    where = {"lot": "a"}
    assert lt.read(frame, where=where) == lt.LifeData.from_frame(frame, where=where)
    assert lt.read(frame, where=where) == lt.LifeData([5, 7, 9, 4])
    assert list(lt.read_groups(frame, "x", where=where)) == ["0", "1"]
    model = {"effect": "hazards", "baseline": "Geometric"}
    assert lt.regress(frame, "x", where=where, **model).loglik == pytest.approx(
        lt.regress(frame[:4], "x", **model).loglik
    )


def test_a_column_that_chose_the_rows_is_not_doubted_as_a_status(read):
    data = read("hours,line\n5,1\n7,2\n9,1\n", where={"line": 1})
    assert data == lt.LifeData([5, 9])
    assert reading_of(data).flags()[-2:] == ["--where", "line=1"]


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"site": "west"}, "No row has 'west' in column 'site'. Give --where one of 'east'"),
        ({"site": "east", "line": 2}, "passes every --where"),
        ({"site": "south"}, "row 4, column 'hours': 'bad' is not a number"),
        (["site"], "Write it as site=north"),
        (["site!=north"], "Write it as site=north"),
    ],
)
def test_where_says_why_it_cannot_be_used(read, where, words):
    with pytest.raises(lt.LifetickError, match=words):
        read(SITES, where=where)


@pytest.mark.parametrize(
    ("statuses", "options"),
    [
        (("failed", "sold", "running"), {"removed_value": "sold"}),
        (("Failure", "Preventive", "running"), {}),
        ((1, 2, 0), {"removed_value": 2}),
        (("x", "y", "z"), {"failed_value": "x", "removed_value": ["y"]}),
    ],
)
def test_a_removed_unit_is_a_suspension_that_is_not_in_service(read, statuses, options):
    data = read("hours,status\n5,{}\n7,{}\n9,{}\n".format(*statuses), **options)
    assert data == lt.LifeData([5, 7, 9], [1, 0, 0])
    assert in_service(data).lower.tolist() == [9]


def test_run_outs_are_doubted_and_then_suspended():
    test = "cycles\n61000\n88000\n143000\n655000\n2000000\n2000000\n"
    with pytest.warns(lt.DataWarning, match="--run-out 2000000;"):
        assert lt.read(StringIO(test)).failures == 6
    assert lt.read(StringIO(test), run_out=2e6).failures == 4
    assert lt.read(StringIO(test), all_failed=True).warnings == ()


@pytest.mark.parametrize("ages", ["1 2 2 3 5 5 5", "100 200 200 300 400 400", "18 67 82 85 86 86"])
def test_ordinary_ties_are_not_run_outs(read, ages):
    assert read("\n".join(["time", *ages.split()])).warnings == ()


def test_where_warns_of_a_spelling_that_it_leaves_out(read):
    with pytest.warns(lt.DataWarning, match="Rows with 'drive-belt.' in column 'part'"):
        read("hours,part\n5,Drive belt\n7,drive-belt.\n9,pump\n", where={"part": "drive belt"})
