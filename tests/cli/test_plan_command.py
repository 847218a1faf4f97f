"""`lifetick plan`, from each kind of source."""

import json

import pytest
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app

SPEC = "DiscreteWeibull(scale=50, shape=1.7)"
COSTS = ("--planned-cost", 1, "--failure-cost", 10)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("replacement", SPEC, *COSTS), "Replace each unit after 17 cycles"),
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
    direct = json.loads(run("plan", "replacement", data, *model, *COSTS, "--json").stdout)
    loaded = json.loads(run("plan", "replacement", saved, *COSTS, "--json").stdout)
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
        ((SPEC, "--model", "Geometric"), "are for data"),
        ((SPEC, "--plot", "out.doc"), "no known kind"),
        ((SPEC, "--mission", -1), "mission=-1"),
    ],
)
def test_bad_input_exits_with_two(arguments, words):
    result = run("plan", "burn-in", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_the_data_file_is_never_drawn_over(tmp_path):
    data = tmp_path / "lives.png"
    data.write_text("time\n3\n5\n9\n")
    assert run("plan", "burn-in", data, "--plot", data).exit_code == 2
    assert data.read_text() == "time\n3\n5\n9\n"
