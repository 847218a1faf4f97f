"""`lifetick plan`, from each kind of source."""

import csv
import json

import numpy as np
import pytest

import lifetick as lt
from tests.command import as_json, printed, run

SPEC = "DiscreteWeibull(scale=50, shape=1.7)"
COSTS = ("--planned-cost", 1, "--failure-cost", 10)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("replacement", SPEC, *COSTS), "Replace each unit after 17 cycles"),
        (("replacement", SPEC, *COSTS, "--age-unit", "starts"), "after 17 starts"),
        (("replacement", "Geometric(0.1)", *COSTS), "never pays"),
        (("replacement", "Weibull(2, 3)", *COSTS), "per unit of time"),
        (("burn-in", SPEC), "Do not burn in"),
        (("burn-in", "BetaGeometric(3, 4)", "--mission", 5), "no best burn-in"),
        (("warranty", "Geometric(0.5)", "--length", 2, "--units", 100), "claims is 75."),
        (("warranty", "Geometric(0.5)", "--claim-rate", 0.8), "within 80% is 2 cycles"),
        (("forecast", "Geometric(0.5)", "--units", 8, "--periods", 2), "expect 6 to fail"),
        (("forecast", "Geometric(0.5)", "--discount", 1), "remaining life is 1.333"),
    ],
)
def test_a_plan_in_words(arguments, words):
    assert words in run("plan", *arguments).stdout


def test_a_saved_result_gives_the_plan_of_its_data(examples, tmp_path):
    data, saved, model = examples / "wang.csv", tmp_path / "saved", ("--model", "DiscreteWeibull")
    saved.write_text(run("fit", data, *model, "--json").stdout)
    direct = as_json("plan", "replacement", data, *model, *COSTS)
    loaded = as_json("plan", "replacement", saved, *COSTS)
    expected = lt.plan.replacement(lt.fit(lt.read(data), "DiscreteWeibull"), 1, 10)
    assert direct["age"] == loaded["age"] == expected.age
    assert loaded["intervals"]["saving"] == pytest.approx(expected.intervals["saving"], abs=1e-3)


def test_a_data_file_allows_for_other_laws_and_warns(examples, tmp_path):
    picture = tmp_path / "out.png"
    result = run(
        "plan", "forecast", examples / "subscribers.csv", "--periods", 2, "--plot", picture
    )
    assert "Of 491 units in service" in result.stdout
    assert "allows for 1 other plausible law" in result.stdout
    assert "beyond the data" in result.stderr
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("missing.csv",), "missing.csv"),
        (("lives (2).csv",), "lives (2).csv"),
        (("Weibul(2, 3)",), "Did you mean"),
        (("Weibull",), "no value for scale"),
        ((SPEC, "--model", "Geometric"), "--model is for data"),
        ((SPEC, "--plot", "out.doc"), "no known kind"),
        ((SPEC, "--mission", -1), "mission=-1"),
    ],
)
def test_bad_input_exits_with_two(arguments, words):
    result = run("plan", "burn-in", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


@pytest.mark.parametrize("origin", [0, 1])
def test_the_life_left_to_each_unit(tmp_path, origin):
    path, table = tmp_path / "lives.csv", tmp_path / "left.csv"
    rows = [(9, 1), (14, 1), (30, 1), (5, 0), (20, 0), (5, 0)]
    path.write_text("time,event\n" + "".join(f"{k - 1 + origin},{e}\n" for k, e in rows))
    flags = "--horizon", 5, "--origin", origin, "--csv", table, "--plot", tmp_path / "a.png"
    shown = printed(
        "plan", "remaining", path, "--model", "DiscreteWeibull(20, 2)", *flags, "--json"
    )
    young, old = csv.DictReader(table.read_text().splitlines())
    assert (young["age"], young["units"], young["median"], old["median"]) == (
        "5",
        "2",
        "13.0",
        "7.0",
    )
    assert float(old["chance"]) == pytest.approx(1 - np.exp(1 - 1.25**2))
    assert float(old["mean"]) == pytest.approx(np.exp(1 - (np.arange(20, 200) / 20) ** 2).sum())
    assert json.loads(shown)["table"][1]["chance"] == float(old["chance"])


def test_a_demonstration(tmp_path):
    command = "plan", "demonstration", "--reliability", 0.9, "--age", 1000
    command += "--shape", 2, "--cycles", 1500
    assert "Run 10 units to age 1500\n" in printed(*command)
    found = as_json(*command, "--plot", tmp_path / "test.png")
    assert found["table"][0]["passing"] == pytest.approx(0.9**22.5)
    assert (tmp_path / "test.png").stat().st_size > 1000
