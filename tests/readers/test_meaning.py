"""A sure reading goes ahead, a likely one warns, and one that is probably wrong is refused."""

import io
import json
import pickle
import warnings

import pytest
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app
from lifetick.data.formats import table

pytestmark = pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")

THREE = lt.LifeData([5, 8, 9], [1, 0, 1])
TABLE = lt.LifeData([1, 2, 2, 3, 3], [1, 1, 0, 1, 0], count=[2, 3, 1, 1, 13])
COHORTS = lt.LifeData([1, 2, 1, 2], [1, 1, 0, 0], count=[70, 20, 150, 60])


def lines(text):
    return text.replace(" / ", "\n") + "\n"


SURE = {
    "a calendar year": ("Build year,km,failed / 2019,5,1 / 2020,8,0 / 2018,9,1", THREE),
    "dates beat an age": (
        "age,hire_date,termination_date / 40,2020-01-01,2020-01-06 / 31,2020-01-01,2020-01-10",
        lt.LifeData([5, 9]),
    ),
    "an age alone": ("age,failed,site / 5,1,a / 8,0,b / 9,1,a", THREE),
    "hertz": ("frequency [Hz],cycles,runout / 10,5,0 / 10,8,1 / 20,9,0", THREE),
    "body weight": ("time,event,weight / 5,1,70 / 8,0,82 / 9,1,64", THREE),
    "a total hip": ("op,time,event / Total hip,5,1 / Other,8,0 / Total knee,9,1", THREE),
    "average use": ("use,time,event / low,5,1 / high,8,0 / average,9,1", THREE),
    "statistics": (
        "unit,time / a,5 / b,8 / c,9 / Avg,7.3 / Median,8 / Std dev,2.08 / Min,5 / Count,3",
        lt.LifeData([5, 8, 9]),
    ),
    "subtotals": (
        "g,time / a,5 / a,8 / 2023 Total,13 / b,9 / b,2 / 2024 Total,11 / Grand Total,24",
        lt.LifeData([5, 8, 9, 2]),
    ),
    "a sum with fractions": ("unit,time / a,1.1 / b,2.2 / ,3.3", lt.LifeData([1.1, 2.2])),
    "a key below": ("time,status / h,(0 = failed) / 5,0 / 8,1 / 9,0", THREE),
    "a key above": ("# status: 1 if censored / time,status / 5,0 / 8,1 / 9,0", THREE),
    "a key at the foot": ("time,status / 5,0 / 8,1 / 9,0 / Note: censored = 1", THREE),
    "another column's key": ("# seal: 1 = ok / time,event,seal / 5,1,0 / 8,0,1 / 9,1,1", THREE),
    "a title is no key": ("# rig 1 - running since May / time,status / 5,1 / 8,0 / 9,1", THREE),
    "other measures": ("time,event,start temp,total cost / 5,1,3,9 / 8,0,4,30 / 9,1,3,7", THREE),
    "survfit": ("time,n.risk,n.event,n.censor / 1,20,2,0 / 2,18,3,1 / 3,14,1,13", TABLE),
    "running survivors": (
        "time,failed,survived / 1,2,18 / 2,3,15 / 3,1,14",
        lt.LifeData([1, 2, 3, 3], [1, 1, 1, 0], count=[2, 3, 1, 14]),
    ),
    "two lists": ("Failure time,Suspension time / 5,8 / 9,", THREE),
    "two bare lists": ("Failures,Suspensions / 5,8 / 9,", THREE),
    "spells": ("id,start,stop,event / a,0,2,0 / b,0,8,0 / a,2,5,1 / c,0,9,1", THREE),
    "spells with a gap": (
        "id,tstart,tstop,event / a,0,2,0 / a,4,5,1",
        lt.LifeData([2, 5], [0, 1], entry=[0, 4]),
    ),
    "a row for each period": (
        "id,month,event / 1,1,0 / 2,1,0 / 3,1,1 / 1,2,0 / 2,2,0 / 1,3,1",
        lt.LifeData([3, 2, 1], [1, 0, 1]),
    ),
    "periods of an unknown id": (
        "Kunde,month,event / a,1,0 / a,2,0 / a,3,1 / b,1,0 / b,2,0 / c,1,1",
        lt.LifeData([3, 2, 1], [1, 0, 1]),
    ),
    "a unit of measure": ("time,event,unit / 5,1,h / 8,0,h / 9,1,h", THREE),
    "missing ids": ("time,event,id / 5,1, / 8,0, / 9,1,a", THREE),
    "visits": ("id,time,event,n_visits / a,5,1,1 / b,8,0,2 / c,9,1,11", THREE),
    "children": (
        "time,event,number of children / 9,1,2 / 8,0,0 / 5,1,3",
        THREE,
    ),
    "a concentration": ("time,event,cell count / 5,1,4.5 / 8,0,7.25 / 9,1,11", THREE),
    "a billion cycles": ("cycles / 1200000000 / 1500000000", lt.LifeData([1.2e9, 1.5e9])),
    "two sites": ("time,site / 5,north / 8,south / 9,north", lt.LifeData([5, 8, 9])),
    "two mixes": ("time,Sorte / 5,mix A / 8,mix B / 9,mix A", lt.LifeData([5, 8, 9])),
    "one-shot": (
        "age,tested,failed / 10,50,1 / 20,50,6",
        lt.LifeData.from_intervals([None, None, 10, 20], [10, 20, None, None], [1, 6, 49, 44]),
    ),
    "stars": (
        "Start,End,Frequency / *,4,2 / 4,9,1 / 9,*,30",
        lt.LifeData.from_intervals([None, 4, 9], [4, 9, None], [2, 1, 30]),
    ),
    "write.table": ('"hours" "status" / "3" 5 1 / "1" 8 0 / "7" 9 1', THREE),
    "to_string": (
        "   hours  status / 0      5       1 / 1      8       0 / 2      9       1",
        THREE,
    ),
    "cohorts": ("Cohort,Size,1,2 / 2024-01,100,80,60 / 2024-02,200,150,", COHORTS),
    "cohorts from 0": ("Cohort,Month 0,Month 1,Month 2 / a,100,80,60 / b,200,150,", COHORTS),
    "cohorts in percent": ("Cohort,Users,M0,M1,M2 / a,100,100%,80%,60% / b,200,100%,75%,", COHORTS),
    "cohorts in shares": ("Cohort,Users,M1,M2 / a,100,0.8,0.6 / b,200,0.75,", COHORTS),
    "cohorts by date": ("Cohort,Size,Jan,Feb,Mar / Jan,100,100,80,60 / Feb,200,,200,150", COHORTS),
    "shares and a size": (
        "month,retention,cohort size / 1,0.8,50 / 2,0.7,50",
        lt.LifeData([1, 2, 2], [1, 1, 0], count=[10, 5, 35]),
    ),
    "a warranty sheet": (
        "Year Shipped,Quantity Shipped,Returned 2021,Returned 2022 / 2020,90,5,7 / 2021,80,,8",
        lt.LifeData([1, 2, 1, 2], [1, 1, 0, 0], count=[13, 7, 72, 78]),
    ),
}
# The file, the column and the flag that its warning names, and options that settle it.
LIKELY = [
    ("age,rfstime,status / 49,18,0 / 55,40,1", "'age'", "--time", {"time": "rfstime"}),
    ("age,wear,status / 49,1.8,0 / 55,4.1,1", "'wear'", "--time", {"time": "wear"}),
    ("time,vital_status / 5,A / 8,D", "'vital_status'", "--event", {"all_failed": True}),
    ("time,OS / 5,1:DECEASED / 8,0:LIVING", "'OS'", "--event", {"all_failed": True}),
    ("time,Befund / 5,Bruch / 9,ganz / 9,ganz", "'Befund'", "--event", {"all_failed": True}),
    ("time,estado / 5,fallo / 8,vivo / 9,fallo", "'estado'", "--event", {"all_failed": True}),
    ("time,mark / 5, / 8,> / 9,", "'mark'", "--event", {"all_failed": True}),
    ("time,Anzahl / 1,30 / 2,22 / 5,4 / 8,1", "'Anzahl'", "--count", {"count": "Anzahl"}),
    ("vorher,time,event / 0,6,1 / 6,9,1 / 9,20,0", "'vorher'", "--lower", {"entry": "none"}),
    ("years,days to failure / 3,400 / 2,210", "'days to failure'", "--time", {"time": "years"}),
    ("time,kind / 5,Left / 8,Stayed", "'kind'", "--event", {"all_failed": True}),
    ("time,event,weights / 5,1,1 / 8,0,90", "'weights'", "--count", {"count": "weights"}),
    ("time,event,Count of id / 5,1,3 / 8,0,9", "'Count of id'", "--count", {"count": "none"}),
    ("time,event,cell count / 9,1,450 / 8,0,72", "'cell count'", "--count", {"count": "none"}),
    ("time,event / 1700000000,1 / 1712345678,0", "Unix", "--time", {"time": "time"}),
    ("time / 1700000000123 / 1712345678456", "Unix", "--time", {"time": "time"}),
    ("time,event / 20240115,1 / 20231102,0", "like dates", "--time", {"time": "time"}),
    ("age,failed,passed / 10,1,49 / 20,6,44", "'passed'", "--layout", {"layout": "one-shot"}),
    ("day,users / 0,900 / 1,400 / 7,200", "'users'", "--survivors", {"survivors": "users"}),
    (
        "time,failures,gone / 1,2,0 / 2,3,7",
        "'gone'",
        "--censored",
        {"event": "failures", "censored": "gone"},
    ),
    ("id,time,event,number / a,5,1,3 / b,8,0,1", "'number'", "--count", {"count": "none"}),
    ("time,frequency / 5,10 / 8,10 / 9,20", "'frequency'", "--count", {"count": "none"}),
    (
        "last inspected,time,event / 0,6,1 / 6,12,1",
        "'last inspected'",
        "--lower",
        {"entry": "none"},
    ),
    ("serial,time,event / a,5,1 / a,9,1 / b,4,0", "'serial'", "--id", {"id": "none"}),
    ("start,stop,event / 0,5,1 / 3,9,0", "'start'", "--entry", {"entry": "start", "time": "stop"}),
    ("Cohort,Units,1,2 / a,90,40,20 / b,80,30,", "'Units'", "--layout", {"layout": "cohorts"}),
    ("year,retention / 0,100 / 1,87", "'retention'", "--cohort-size", {"cohort_size": 500}),
    ("time,event,entry / 2,1,0 / 6,1,3 / 9,0,3", "age 2", "--from-age 3", {"from_age": 3}),
]


@pytest.mark.parametrize("case", SURE)
def test_a_sure_reading_is_right_and_quiet(case, read, either_size):
    text, expected = SURE[case]
    data = read(lines(text))
    assert (data, data.warnings) == (expected, ())


@pytest.mark.parametrize(("text", "column", "flag", "options"), LIKELY)
def test_a_likely_reading_names_the_column_and_the_flag(text, column, flag, options, read):
    with pytest.warns(lt.DataWarning) as caught:
        (warning,) = read(lines(text)).warnings
    assert [str(each.message) for each in caught] == [warning]
    assert caught[0].filename.endswith("conftest.py")
    assert column in warning
    assert flag in warning
    assert read(lines(text), **options).warnings == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Number,time / 101,5 / 102,8 / 103,9 / 104,2", "--count none"),
        ("year,retention (%) / 0,100 / 1,87", "--cohort-size"),
        ("start,end / 2020-01-15,2021-01-15 / 2020-03-15,9999-12-31", "--as-of"),
        ("Cohort,Size,1,2,3 / a,100,80,,60 / b,90,80,70,", "gap"),
        ("age,tested,failed / 10,5,6 / 20,50,6", "more than the units tested"),
        ("time,event,n_customers / 9,1,20 / 8,0,0 / 5,1,3", "--count"),
        ("age,failed,sound / 10,1,49 / 20,6,44 / 30,9,30", "counts failures.*--censored.*--tested"),
        ('[{"hours": 5}]', "JSON"),
        ("<html><table><tr><td>5</td></tr></table>", "HTML"),
    ],
)
def test_a_reading_that_is_probably_wrong_is_refused(text, message, read):
    with pytest.raises(lt.DataError, match=message):
        read(lines(text))


@pytest.mark.parametrize(
    ("header", "early", "late"),
    [("time,condition", "5,cracked", "9,running"), ("time,failure mode", "5,wear", "9,")],
)
def test_a_status_below_the_sample_is_seen(header, early, late, read, either_size):
    with pytest.raises(lt.DataError, match="looks like a status"):
        read("\n".join([header, *[early] * 6000, late]))


def test_failed_and_passed_under_each_remedy(read):
    text = lines("age,failed,passed / 10,2,48 / 20,6,42")
    once = lt.LifeData.from_intervals([None, None, 10, 20], [10, 20, None, None], [2, 6, 48, 42])
    assert read(text, layout="one-shot") == once
    exact = lt.LifeData([10, 20, 10, 20], [1, 1, 0, 0], count=[2, 6, 48, 42])
    assert read(text, event="failed", censored="passed") == exact
    watched = read(text, survivors="passed")
    assert (watched.units, watched.failures) == (50, 8)


def test_a_mark_below_the_sample_is_seen(read, either_size):
    assert read("time,fin\n" + "5,0\n5,1\n" * 3000 + "9+,1\n").censored == 1
    assert read("time;cost\n" + "1.250;3\n" * 6000 + "1.250;2.5\n").oldest == 1.25


def test_periods_sorted_by_age_are_joined(read, monkeypatch, either_size):
    monkeypatch.setattr(table, "SAMPLE_ROWS", 10)
    rows = [f"{i},{month},{month - 1}" for month in (1, 2) for i in range(400 // month)]
    assert read("\n".join(["id,month,event", *rows])) == lt.LifeData([1, 2], [0, 1], count=200)


def test_returns_that_stop_with_the_warranty(read):
    text = "Month,Shipped,Feb,Mar,Apr,May / Jan,1000,20,19,, / Feb,1000,,21,20, / Mar,1000,,,19,20"
    with pytest.warns(lt.DataWarning, match="after 2 months"):
        data = read(lines(text))
    assert data == lt.LifeData([1, 2, 2], [1, 1, 0], count=[60, 59, 2881])


@pytest.mark.parametrize("last", ["Average,230", "Total hours,700", "MTTF,240"])
def test_a_summary_whose_figure_does_not_follow(last, read):
    with pytest.warns(lt.DataWarning, match="set aside as summaries"):
        assert read(lines(f"unit,hours / a,120 / b,300 / c,250 / {last}")).units == 3


@pytest.mark.parametrize("last", ["Somme,670", "合計,670", "Mittelwert,223.3"])
def test_a_summary_in_any_language(last, read, either_size):
    with pytest.warns(lt.DataWarning, match="was set aside"):
        assert read(lines(f"unit,hours / a,120 / b,300 / c,250 / {last}")).units == 3
    with pytest.warns(lt.DataWarning, match="was counted as a unit"):
        assert read(lines("unit,hours / a,1 / b,2 / c,3 / d,6")).units == 4


def test_masked_shows_doubts_as_warnings(write):
    path = str(write(lines("months,cause,weights / 5,pump,1 / 9,valve,2 / 12,,90")))
    arguments = ["masked", path, "--no-fit"]
    found = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    (warning,) = found["warnings"]
    assert "'weights'" in warning
    assert warning not in found["notes"]
    assert "Warning: Column 'weights'" in CliRunner().invoke(app, arguments).stdout
    with pytest.warns(lt.DataWarning):
        posterior = lt.bayes.masked_series(lt.bayes.read_masked(path))
    assert posterior.warnings == (warning,)
    assert f"Warning: {warning}" in repr(posterior)


def test_with_no_status_a_life_ends_with_its_last_row(read):
    text = lines("engine,cycle / a,1 / a,2 / a,3 / b,1 / b,2")
    assert read(text, id="engine") == lt.LifeData([3, 2])


def test_starting_later(read):
    text = "time,event,entry / 2,1,0 / 6,1,3 / 7,1,3 / 9,0,4 / 11,1,4 / 12,1,5 / 14,0,5 / 15,1,5"
    assert read(lines(text), from_age=3).life_table().sf(7) == pytest.approx(5 / 7)


def test_warnings_travel_with_the_data():
    text = lines("time,event,weight,g / 5,1,1,a / 8,0,90,b")
    with pytest.warns(lt.DataWarning) as caught:
        a, b = lt.read_groups(io.StringIO(text), "g").values()
    assert len(caught) == 1
    assert a.warnings == (a + b).warnings == pickle.loads(pickle.dumps(b)).warnings != ()
    assert not set(a.warnings) & set(a.notes)


def test_masked_records_know_the_same_words_and_counts(write):
    text = "months,cause / 5,pump / 9,valve / 12,still working / 14,not failed"
    assert lt.bayes.read_masked(write(lines(text))).components == ("pump", "valve")
    with pytest.raises(lt.DataError, match="--count"):
        lt.bayes.read_masked(write(lines("months,cause,number of systems / 5,pump,3 / 9,valve,4")))


@pytest.mark.parametrize("text", [case[0] for case in (*SURE.values(), *LIKELY[:-2])])
def test_the_flags_pin_the_reading(text, write):
    path, runner = str(write(lines(text))), CliRunner()
    first = json.loads(runner.invoke(app, ["read", path, "--json"]).stdout)
    again = json.loads(runner.invoke(app, ["read", path, "--json", *first["flags"]]).stdout)
    assert (again["records"], again["warnings"]) == (first["records"], [])


def test_the_command_shows_roles_rows_records_and_flags(write, tmp_path):
    path = write("Rig 4\nHours;Censored;Weight\n5;no;1\n8;yes;90\nTotal;;91\n")
    result = CliRunner().invoke(app, ["read", str(path), "--plot", str(tmp_path / "a.svg")])
    shown = " ".join(result.output.split())
    for piece in (
        "Warning: Column 'Weight' may hold",
        "2 Censored censored no, yes",
        "1 title row, 1 totals row",
        "1 still working at 8",
        "--time Hours --censored Censored --count none --header-row 2 --delimiter semicolon",
    ):
        assert piece in shown
    assert "DataWarning" not in shown
    assert (tmp_path / "a.svg").stat().st_size > 0


def test_only_repairs_raise_a_warning_among_the_shared_sets(shared):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lt.DataWarning)
        paths = [path for path in (shared / "data").glob("*.csv") if "masked_s" not in path.name]
        assert [path.stem for path in paths if lt.read(path).warnings] == ["valve_seats"]
