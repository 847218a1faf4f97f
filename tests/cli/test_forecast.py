"""`lifetick forecast`: its flags, its files and its JSON."""

import pandas as pd
import pytest

from tests.command import as_json, run

CHART = (
    "month,shipped,2024-02,2024-03,2024-04\n2024-01,900,9,8,9\n2024-02,800,,8,7\n2024-03,950,,,9\n"
)


def forecast(*flags):
    return as_json("forecast", "-", "--periods", 3, *flags, text=CHART)


@pytest.fixture(scope="module")
def listed():
    return forecast("--planned", "1000,0,2500")


@pytest.mark.parametrize(
    "rows",
    [
        "1000\n0\n2500\n",
        "month,planned sales\n1,1000\n2,0\n3,2500\n",
        "Month;Units;Price\nJun 2024;2500;9\nApr 2024;1000;8\n",
    ],
)
def test_a_plan_may_come_from_a_file(rows, listed, tmp_path):
    (tmp_path / "plan.csv").write_text(rows)
    found = forecast("--planned", tmp_path / "plan.csv")
    for row, expected in zip(found["table"], listed["table"], strict=True):
        assert row["in_service"] == pytest.approx(expected["in_service"], abs=5)


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("units\n100\n-5\n", "cohort 2: '-5' is not a number of units"),
        ("month,units\n2024-03,100\n2024-04,100\n", "the first that is still to come is 2024-04"),
        ("a,b\n5,100\n9,70\n", "needs one column with the size"),
    ],
)
def test_a_bad_plan_is_refused(rows, problem, tmp_path):
    (tmp_path / "plan.csv").write_text(rows)
    outcome = run("forecast", "-", "--planned", tmp_path / "plan.csv", text=CHART)
    assert (outcome.exit_code, problem in outcome.stderr) == (2, True)


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ("--planned 2,500", "could be one size or a list"),
        ("--planned missing.csv", "or a file that exists"),
        ("--planned=-3", "planned has -3"),
        ("--cost $80", "'$80' is not a number"),
        ("--cost 1 --cost 2", "names no group"),
    ],
)
def test_a_bad_flag_is_refused(flags, problem):
    outcome = run("forecast", "-", *flags.split(), text=CHART)
    assert (outcome.exit_code, problem in outcome.stderr) == (2, True)


def test_a_saved_result_gives_the_forecast_of_its_data(listed, tmp_path):
    (tmp_path / "saved.json").write_text(run("fit", "-", "--json", text=CHART).stdout)
    found = as_json("forecast", tmp_path / "saved.json", "--periods", 3, "--planned", "1000,0,2500")
    assert found["table"] == listed["table"]


def test_groups_are_in_every_file_as_text(tmp_path):
    label = "=<b>$x^$</b>"
    rows = [
        f"{c},{a},500,{c + a},{g}" for g in (label, "b") for c in (1, 2) for a in range(1, 5 - c)
    ]
    text = "\n".join(["cohort,age,shipped,returns,model", *rows])
    table, report = tmp_path / "a.csv", tmp_path / "a.html"
    flags = "--by", "model", "--cost", f"{label}=2", "--cost", "b=3", "--periods", 2
    found = as_json("forecast", "-", *flags, "--csv", table, "--report", report, text=text)
    assert [group["group"] for group in found["groups"]] == [label, "b"]
    assert pd.read_csv(table).group.fillna("").tolist() == ["", "", *[f"'{label}"] * 2, "b", "b"]
    assert "<b>$x" not in report.read_text()


def test_an_as_of_date_for_a_chart_is_refused_with_the_remedy(examples):
    result = run("forecast", examples / "returns.csv", "--as-of", "2026-11")
    assert result.exit_code == 2
    assert "delete its last columns" in " ".join(result.output.split())
