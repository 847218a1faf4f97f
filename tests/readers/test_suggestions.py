"""What a refusal proposes, and the readings that need no flag or get a warning."""

import pickle
import shlex
import warnings
from io import StringIO

import pandas as pd
import pytest
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.commands import application
from lifetick.data.suggestions import suggestions_of
from lifetick.errors import BadCell, bad_cell_of

pytestmark = pytest.mark.filterwarnings("ignore::lifetick.DataWarning")

DATES = (
    "user,start_date,end_date\n1,2021-01-05,2021-03-02\n2,2021-02-11,\n3,2021-02-20,2021-06-14\n"
)
DATES += "4,2021-04-03,\n5,2021-05-28,\n"
HOURS = "installed,failure_date,operating_hours,censored\n2023-02-01,2023-11-20,5200,False\n"
HOURS += "2023-03-15,,1900,True\n2023-01-10,2024-06-02,2300,False\n"
MODES = "weeks,cause_seal,cause_motor\n12,1,0\n30,0,0\n18,0,1\n25,0,1\n"
PUMPS = "pump,hours,{}\nP1,3100,2024-03-02\nP2,5200,\nP3,2650,2024-01-19\n"


def refusal_of(source, **options):
    with pytest.raises(lt.DataError) as refused:
        lt.read(StringIO(source) if isinstance(source, str) else source, **options)
    return refused.value


@pytest.mark.parametrize(
    ("text", "first", "units", "failures"),
    [
        ("years,had_accident,left\n3,0,1\n5,1,0\n2,0,1\n", {"event": "left"}, 3, 2),
        ("year,diverse,promoted\n3,0,1\n5,1,0\n2,0,1\n", {"event": "promoted"}, 3, 2),
        (
            "ativo,tempo_ate_falha,censura\nM1,700,0\nM2,1310,0\nM3,1500,1\n",
            {"time": "tempo_ate_falha", "censored": "censura"},
            3,
            2,
        ),
        (DATES, {"as_of": "2021-06-14"}, 5, 2),
        (HOURS, {"time": "operating_hours"}, 3, 2),
        (MODES, {"cause": "cause_seal,cause_motor"}, 4, 3),
        (PUMPS.format("failure_date"), {"event": "failure_date"}, 3, 2),
        ("hours,event\n5,crack\n7,Censored\n9,wear\n", {"failed_value": ["crack", "wear"]}, 3, 2),
        ("hours,status\n5,Removed\n7,Running\n", {"failed_value": "Removed"}, 2, 1),
        ("weeks,mode\n5,board\n7,\n9,seal\n", {"cause": "mode"}, 3, 2),
        (
            "lower,upper,event,count\n40,40,2,6\n40,80,3,5\n80,80,0,12\n",
            {"failed_value": "3", "failed_by_value": "2"},
            23,
            11,
        ),
        (
            "HoursL,HoursU,event,TruncTime\n10,20,Interval,5\n30,30,Right,0\n",
            {"lower": "HoursL", "upper": "HoursU", "entry": "TruncTime"},
            2,
            1,
        ),
    ],
)
def test_the_first_suggestion_is_the_right_reading_and_all_work(text, first, units, failures):
    error = refusal_of(text)
    assert error.suggestions[0] == first
    assert suggestions_of(error)[0].outcome[:2] == (units, failures)
    for suggestion in suggestions_of(error):
        data = lt.read(StringIO(text), **suggestion.options)
        assert (data.units, data.failures) == suggestion.outcome[:2]
        assert all(doubt in str(error) for doubt in data.warnings)


def test_a_suggestion_keeps_the_options_given_and_says_its_outcome():
    text = "site,hours,left\na,3,1\na,5,0\nb,2,1\n"
    with warnings.catch_warnings(action="error"):
        error = refusal_of(text, where={"site": "a"}, step=None)
    assert error.suggestions == [{"where": {"site": "a"}, "event": "left"}]
    assert "`--event left` gives 2 units, of which 1 failed" in str(error)
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.suggestions) == (str(error), error.suggestions)
    assert refusal_of(pd.read_csv(StringIO(text))).suggestions == [{"event": "left"}]


def test_the_command_to_copy_works(write):
    path = write("hours run,Has left\n3,1\n5,0\n", "my lives.csv")
    app = application(["read"])
    refused = CliRunner().invoke(app, ["read", str(path), "--json"])
    command = shlex.split(refused.stderr.splitlines()[-1])
    assert command == ["lifetick", "read", str(path), "--json", "--event", "Has left"]
    assert CliRunner().invoke(app, command[1:]).exit_code == 0


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("hours,status\n5,failed\n7,faild\n9,running\n", BadCell(3, "status", "faild")),
        ("hours,failed\n5,1\n7,\n9,0\n", BadCell(3, "failed", "")),
        ("hours,failed\n5,1\n9,0\n-7,1\n", BadCell(4, "hours", "-7")),
    ],
)
def test_no_option_is_offered_that_would_hide_a_bad_cell(text, cell):
    error = refusal_of(text)
    assert (error.suggestions, bad_cell_of(error)) == ([], cell)


def test_a_refusal_of_groups_counts_the_bad_rows_of_all():
    text = "start,end,plan\n2021-01-05,,a\n2021-02-11,,b\n2021-02-20,,b\n"
    with pytest.raises(lt.DataError, match=r"row 2, .* 2 more rows") as refused:
        lt.read_groups(StringIO(text), "plan")
    assert refused.value.suggestions == [{"as_of": "2021-02-20"}]


@pytest.mark.parametrize(
    ("text", "options", "lower", "upper"),
    [
        ("years,censoring\n2,Right\n5,Left\n", {}, [2, None], [None, 5]),
        ("years,censoring\n2,Right\n5,Left\n", {"failed_value": "Left"}, [2, None], [None, 5]),
        ("years,event\n2,0\n5,2\n7,1\n", {"failed_by_value": 2}, [2, None, 6], [None, 5, 7]),
        ("from,to,kind\n3,3,Left\n3,6,Interval\n9,9,Right\n", {}, [None, 3, 9], [3, 6, None]),
        ("tenure,status\n5,Left\n9,Active\n", {"failed_value": "Left"}, [4, 9], [5, None]),
        ("tenure,status\n5,Inactive\n9,Active\n", {}, [4, 9], [5, None]),
        ("Kilocycles,Event\n5,Failed\n9,Censored\n", {}, [4, 9], [5, None]),
        ("hours\tstatus\tcount\n9\tSuspended\t1\n5\tFailed\t\t1\n", {}, [4, 9], [5, None]),
        ("note\n" * 199 + "time,event\n5,1\n9,0\n", {}, [4, 9], [5, None]),
        ("claim,mileage,notes\nC-1,5,Noise after 20 minutes\nC-2,9,Leak\n", {}, [4, 8], [5, 9]),
        ("year,survivors,withdrawn\n0,3,0\n1,1,1\n", {}, [0, 1, 1], [1, None, None]),
        ("weeks,mode,line\n5,board,1\n9,,2\n", {"cause": "mode"}, [4, 9], [5, None]),
    ],
)
def test_plain_readings(text, options, lower, upper):
    assert lt.read(StringIO(text), **options) == lt.LifeData.from_intervals(lower, upper)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (DATES, {"as_of": "2025-12-31"}, "long after the file's last date, 2021-06-14"),
        (HOURS, {"as_of": "2024-06-30"}, "column 'operating_hours' may say"),
        (MODES, {"event": "cause_seal"}, "--cause cause_seal,cause_motor"),
        (PUMPS.format("swapped"), {}, "Only some units have a date in column 'swapped'"),
        ("L,U,T\n30,42,5\n18,inf,9\n", {}, "--lower and --upper, and 'T' with --entry"),
        ("Days,TruncTime\n41,120\n77,120\n", {}, "'TruncTime' .* --cutoff"),
        ("year,survivors,moved\n0,90,0\n1,70,4\n2,60,2\n", {}, "column 'moved' may count"),
        ("weeks,mode\n5,Board\n9,board\n", {"cause": "mode"}, "differ only in case"),
        (
            "start,end,broke\n2021-01-05,2021-03-02,yes\n2021-01-09,2021-02-02,no\n2021-02-11,,no\n",
            {"as_of": "2021-03-31"},
            "Column 'broke' may tell failures",
        ),
    ],
)
def test_doubtful_readings(text, options, words):
    with pytest.warns(lt.DataWarning, match=words):
        lt.read(StringIO(text), **options)


def test_a_flag_that_running_units_have_too_is_no_status():
    text = "start,end,autopay\n2021-01-05,2021-03-02,yes\n2021-01-09,2021-02-02,no\n"
    text += "2021-02-11,,no\n2021-02-12,,yes\n"
    assert lt.read(StringIO(text), as_of="2021-03-31").warnings == ()


def test_arrays_get_the_doubt_about_an_empty_risk_set():
    (doubt,) = lt.LifeData([2, 9, 12], entry=[0, 5, 5]).warnings
    assert doubt.startswith("Nobody is left at risk after age 2")


def test_limits_are_named(monkeypatch):
    low_header = refusal_of("note\n" * 200 + "time,event\n5,1\n9,0\n")
    assert "the limit is 199" in str(low_header)
    assert low_header.suggestions == [{"header_row": 201}]
    assert "largest count, 9007199254740991" in str(refusal_of(f"time,count\n5,{2**53}\n"))
    monkeypatch.setattr("lifetick.data.roles.repeated_units.MOST_RECORDS", 3)
    periods = "id,month,event\na,1,0\na,2,1\nb,1,0\nb,2,0\n"
    assert "The limit on rows that are to be joined is 3" in str(refusal_of(periods))


@pytest.mark.parametrize("options", [{}, {"run_out": 900}])
def test_blanks_beside_words_of_survival_are_suggested_as_failures(read, options):
    text = "Cycles,Remarks\n120,\n340,\n900,run-out\n"
    with pytest.raises(lt.DataError, match="--event Remarks --failed-value ''") as refused:
        read(text, **options)
    assert read(text, **refused.value.suggestions[0]) == lt.LifeData([120, 340, 900], [1, 1, 0])


def test_columns_that_never_mark_one_row_are_suggested_as_modes(read):
    with pytest.raises(lt.DataError) as refused:
        read("hours,seal,motor\n" + "457,1,0\n1200,0,0\n421,0,1\n661,1,0\n" * 4)
    assert refused.value.suggestions[:2] == [{"cause": "seal,motor"}, {"event": "seal"}]
