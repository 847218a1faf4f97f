import csv
import json
import subprocess

import pytest

import lifetick as lt
from tests.command import as_json, as_process, printed, run


def test_the_main_job_as_a_process(examples):
    command = as_process("fit", examples / "aarset.csv", "--at", 100)
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    for words in (
        "50 units: 50 failures, 0 censored",
        "column 'cycles'",
        "-203.79",
        "Recommended: DiscreteAdditiveWeibull",
        "bathtub: it falls, then rises",
        "95% interval",
        "Reliability at 100 cycles",
    ):
        assert words in result.stdout


def test_json_holds_the_answer(saved_aarset):
    saved = json.loads(saved_aarset.read_text(), parse_constant=pytest.fail)
    assert (saved["format"], saved["data"]["units"], len(saved["models"])) == (1, 50, 16)
    law, at_20 = lt.parse(saved["recommended"]), saved["reliability"][0]
    assert at_20["low"] < at_20["value"] == law.sf(20) < at_20["high"]
    assert saved["hazard"] == {"shape": "bathtub", "turning_points": [75]}
    assert saved["lives"]["mean"]["value"] == pytest.approx(law.mean())


def test_fractions_are_continuous_unless_counted_in_steps(file):
    path = file("hours\n0.1\n0.2\n1.5\n3\n7.25\n9\n")
    shown = printed("fit", path, "--model", "Weibull")
    assert "treated as continuous" in shown and "Fitted: Weibull" in shown
    assert (
        "Fitted: Discretized(Weibull)" in run("fit", path, "--model", "Weibull", "--step", 1).stdout
    )


def test_no_failures(file):
    path = file("time,event,count\n100,0,20\n")
    assert f"at least {0.05 ** (1 / 20):.2%}" in run("fit", path).stdout
    saved = as_json("fit", path, "--at", 50)
    assert saved["recommended"] is None
    assert saved["reliability"][0]["low"] == pytest.approx(0.05 ** (1 / 20))


def test_failures_on_two_ages_get_warnings(file):
    shown = run("fit", file("time,count\n7,100\n8,100\n")).stdout
    assert "fits far better than the recommended law" in shown and "The law fits badly" in shown
    assert "fits far better" in run("fit", file("time\n7\n7\n7\n7\n")).stdout


def test_nine_orders_of_magnitude(file):
    rows = "".join(f"{k},1\n" for k in (1, 3, 40, 900, 25000, 700000, 31000000))
    saved = as_json("fit", file(f"time,event\n{rows}2000000000,0\n"))
    assert saved["models"][0]["model"] == "BetaGeometric"
    assert saved["trend"]["shape"] == saved["hazard"]["shape"] == "decreasing"


def test_a_bad_fit_is_said_to_be_one(examples):
    assert (
        "Warning: The law fits badly"
        in run("fit", examples / "aarset.csv", "--model", "Geometric").stdout
    )


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("time\n4\n-3\n", [], "-3"),
        ("time\n4\n5\n", ["--model", "Wiebull"], "Did you mean"),
        ("time\n4\n5\n", ["--at", "-1"], "--at -1"),
        ("time\n4\n5\n", ["--csv", "no/such/folder.csv"], "Cannot write"),
    ],
)
def test_bad_input_exits_with_2(file, text, options, words):
    result = run("fit", file(text), "--model", "Geometric", *options)
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_group_labels_stay_text(file, tmp_path):
    labels = ["=1+1", "[red]a[/blue]", "b\x1b[2J"]
    rows = "".join(f"{k * (i + 1)},{label}\n" for i, label in enumerate(labels) for k in (2, 5, 9))
    path = file(f"time,site\n{rows}soon,broken\n")
    options = ["--by", "site", "--model", "Geometric"]
    shown = run("fit", path, *options, "--csv", tmp_path / "out.csv").stdout
    assert "[red]a[/blue]" in shown and "\x1b" not in shown and "log-rank" in shown
    with (tmp_path / "out.csv").open() as out:
        written = {row["group"]: row for row in csv.DictReader(out)}
    assert float(written["'=1+1"]["p"]) == pytest.approx(3 / 16)
    assert "'soon'" in written["broken"]["note"]
    assert len(as_json("fit", path, *options)["groups"]["table"]) == 4


def test_modes_of_failure(examples, tmp_path):
    path, report = examples / "drives.csv", tmp_path / "report.html"
    assert "give --cause mode" in run("fit", path, "--model", "Geometric").stdout
    result = run("fit", path, "--cause", "mode", "--model", "Weibull", "--json", "--report", report)
    rows = json.loads(result.stdout)["modes"]["table"]
    assert [(r["mode"], r["trend"]) for r in rows] == [
        ("bearing", "increasing"),
        ("board", "decreasing"),
    ]
    assert all(row["without_low"] < row["without"] < row["without_high"] for row in rows)
    assert "Modes of failure" in report.read_text()


def test_the_version_is_the_packages():
    assert printed("--version") == f"lifetick {lt.__version__}\n"
