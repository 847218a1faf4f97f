import csv
import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app
from lifetick.views.files import write_file


def run(*arguments):
    return CliRunner().invoke(app, ["fit", *map(str, arguments)])


def strict(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "lives.csv"
        path.write_text(text)
        return path

    return write


def test_the_main_job_as_a_process(examples):
    command = [sys.executable, "-m", "lifetick", "fit", examples / "aarset.csv", "--at", "100"]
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


def test_json_holds_the_answer(examples):
    saved = strict(run(examples / "aarset.csv", "--json", "--at", 20).stdout)
    assert (saved["format"], saved["data"]["units"], len(saved["models"])) == (1, 50, 16)
    law, at_20 = lt.parse(saved["recommended"]), saved["reliability"][0]
    assert at_20["low"] < at_20["value"] == law.sf(20) < at_20["high"]
    assert saved["hazard"] == {"shape": "bathtub", "turning_points": [75]}
    assert saved["lives"]["mean"]["value"] == pytest.approx(law.mean())


@pytest.mark.parametrize(
    "text",
    [
        "time,event\n0,1\n0,1\n1,1\n3,1\n6,0\n2,1\n",
        "time,event,entry\n1.5,1,0\n2.25,1,1\n4,0,0\n7,1,3\n9,1,0\n",
        "lower,upper,count\n,10,3\n10,20,8\n20,,9\n20,35,5\n",
    ],
    ids=["from 0", "continuous", "intervals"],
)
def test_a_saved_result_loads_whole(file, tmp_path, text):
    path, models = file(text), ["Weibull", "Gamma(shape=2)", "Mixture(Exponential, Exponential)"]
    (tmp_path / "saved.json").write_text(
        run(path, "--json", *(f"--model={m}" for m in models)).stdout
    )
    loaded, fresh = lt.load(tmp_path / "saved.json"), lt.compare(lt.read(path), models)
    assert loaded.data == fresh.data
    for old, new in zip(loaded, fresh, strict=True):
        assert (old.law, old.aicc, old.status, old.notes) == (
            new.law,
            new.aicc,
            new.status,
            new.notes,
        )
    assert loaded.best.interval("scale") == pytest.approx(fresh.best.interval("scale"), rel=1e-4)


def test_format_1_still_opens(examples):
    best = lt.load(examples.parent / "tests" / "released" / "format_1.json").best
    assert best.params == pytest.approx({"alpha": 0.668, "beta": 3.806}, abs=5e-4)
    assert (best.data.units, best.interval("alpha")[0] < 0.668) == (1000, True)


@pytest.mark.parametrize("text", ["", "[1]", '{"format": 2}', '{"format": 1, "data": 3}'])
def test_other_json_is_refused(file, text):
    with pytest.raises(lt.DataError, match="Cannot load"):
        lt.load(file(text))


def test_fractions_are_continuous_unless_counted_in_steps(file):
    path = file("hours\n0.1\n0.2\n1.5\n3\n7.25\n9\n")
    assert "treated as continuous" in run(path, "--model", "Weibull").stdout
    assert "Fitted: Weibull" in run(path, "--model", "Weibull").stdout
    assert "Fitted: Discretized(Weibull)" in run(path, "--model", "Weibull", "--step", 1).stdout


def test_no_failures(file):
    path = file("time,event,count\n100,0,20\n")
    assert "at least 0.86089" in run(path).stdout
    saved = strict(run(path, "--json", "--at", 50).stdout)
    assert saved["recommended"] is None
    assert saved["reliability"][0]["low"] == pytest.approx(0.05 ** (1 / 20))


def test_failures_on_two_ages_get_warnings(file):
    shown = run(file("time,count\n7,100\n8,100\n")).stdout
    assert "fits far better than the recommended law" in shown and "The law fits badly" in shown
    assert "fits far better" in run(file("time\n7\n7\n7\n7\n")).stdout


def test_nine_orders_of_magnitude(file):
    rows = "".join(f"{k},1\n" for k in (1, 3, 40, 900, 25000, 700000, 31000000))
    saved = strict(run(file(f"time,event\n{rows}2000000000,0\n"), "--json").stdout)
    assert saved["models"][0]["model"] == "BetaGeometric"
    assert saved["trend"]["shape"] == saved["hazard"]["shape"] == "decreasing"


def test_a_bad_fit_is_said_to_be_one(examples):
    assert (
        "Warning: The law fits badly" in run(examples / "aarset.csv", "--model", "Geometric").stdout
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
    result = run(file(text), "--model", "Geometric", *options)
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_the_data_file_is_never_overwritten(file):
    path = file("time\n4\n5\n")
    assert run(path, "--csv", path).exit_code == 2
    assert path.read_text() == "time\n4\n5\n"


def test_group_labels_stay_text(file, tmp_path):
    labels = ["=1+1", "[red]a[/blue]", "b\x1b[2J"]
    rows = "".join(f"{k * (i + 1)},{label}\n" for i, label in enumerate(labels) for k in (2, 5, 9))
    path = file(f"time,site\n{rows}soon,broken\n")
    options = ["--by", "site", "--model", "Geometric"]
    shown = run(path, *options, "--csv", tmp_path / "out.csv").stdout
    assert "[red]a[/blue]" in shown and "\x1b" not in shown and "log-rank" in shown
    with (tmp_path / "out.csv").open() as out:
        written = {row["group"]: row for row in csv.DictReader(out)}
    assert float(written["'=1+1"]["p"]) == pytest.approx(3 / 16)
    assert "'soon'" in written["broken"]["note"]
    assert len(strict(run(path, *options, "--json").stdout)["groups"]["table"]) == 4


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "out", "earlier")
    monkeypatch.setattr(type(tmp_path), "write_bytes", fill_the_disk)
    with pytest.raises(lt.LifetickError, match="No space"):
        write_file(tmp_path / "out", "later")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "earlier")]
