"""The main job says no more than the data support, and says it first."""

import json

import numpy as np
import pytest

import lifetick as lt
from lifetick.display import terminal
from tests.command import as_json, run

FEW_FAILURES = "hours,event,count\n230,1,1\n330,1,1\n420,1,1\n990,1,1\n1500,1,1\n2000,0,900\n"


def test_the_answer_comes_first_on_a_narrow_screen(examples, monkeypatch):
    screen = terminal.Console
    monkeypatch.setattr(terminal, "Console", lambda **_: screen(width=80, highlight=False))
    lines = run("fit", examples / "aarset.csv").stdout.splitlines()
    assert len(lines) <= 45
    assert max(len(line) for line in lines if "aarset" not in line) <= 80
    top = " ".join(lines[:12])
    for words in (
        "AdditiveWeibull",
        "bathtub",
        "B10 life",
        "the law gives 2 (1 to 5)",
        "Anderson-Darling",
    ):
        assert words in top
    assert "lack of fit" not in " ".join(lines)
    sentences = [line for line in lines if line[:1].isalpha()]
    assert len(set(sentences)) == len(sentences)


def test_details_show_every_law_but_no_parameters_at_a_limit(examples):
    lines = run("fit", examples / "aarset.csv", "--details").stdout.splitlines()
    at_limits = [line for line in lines if " boundary " in line]
    assert at_limits
    assert all(line.endswith("-") for line in at_limits)
    assert sum(line[:1].isdigit() and "  " in line for line in lines) == 16


def test_weights_are_shown_among_the_eligible_laws(file):
    path, models = file("time\n" + "\n".join(map(str, range(1, 41)))), ["Xekalaki", "Geometric"]
    arguments = ["fit", path, *(f"--model={model}" for model in models)]
    saved = as_json(*arguments)
    assert saved["models"][0]["weight"] > 0.9
    (row,) = (line for line in run(*arguments).stdout.splitlines() if line.startswith("Geometric "))
    assert row.endswith("1.000")


def test_json_has_both_kinds_of_interval_and_the_trend(file):
    path = file(FEW_FAILURES)
    saved = as_json("fit", path, "--at", 8000)
    ranking, (at,) = lt.compare(lt.read(path)), saved["reliability"]
    for keys, source in ((["low", "high"], ranking), (["law_low", "law_high"], ranking.best)):
        expected = source.interval(lambda law: law.sf(8000))
        assert [at[key] for key in keys] == pytest.approx(expected, abs=1e-4)
    assert at["beyond_data"]
    assert saved["trend"]["sentence"] == lt.trend(ranking.data).sentence


def test_a_meaningless_estimate_is_not_printed(file):
    shown = run("fit", file(FEW_FAILURES)).stdout
    assert not any(line.startswith("Median life") for line in shown.splitlines())
    (note,) = (line for line in shown.splitlines() if "end at 2,000 hours" in line)
    assert "they cannot tell" in note and "the median life" in note


def test_a_guess_is_marked_where_it_stands(file):
    lives = lt.DiscreteWeibull(60, 3).rvs(500, rng=1)
    rows = "".join(f"{min(life, 50)},{int(life <= 50)}\n" for life in lives)
    lines = run("fit", file("time,event\n" + rows), "--model", "Weibull").stdout.splitlines()
    marked = [line.split()[0] for line in lines if line.endswith("a guess beyond the data")]
    assert marked == ["Median", "Mean"]


def test_a_named_law_gets_its_answers_with_the_objection(file):
    path = file("time\n" + "\n".join(map(str, range(1, 41))))
    shown = run("fit", path, "--model", "Xekalaki").stdout
    assert "Median life" in shown
    assert "would not be recommended: its last possible age was estimated" in shown
    saved = as_json("fit", path, "--model", "Xekalaki")
    assert (saved["recommended"], saved["lives"]["median"]["value"]) == (
        None,
        pytest.approx(20, abs=2),
    )


def test_a_fit_at_a_limit_shows_no_parameters(file):
    shown = run("fit", file("time\n8\n9\n10\n11\n12\n13\n"), "--model", "BetaGeometric").stdout
    assert ("this is the geometric law" in shown, "alpha" in shown) == (True, False)


def test_truncation_is_said_to_rest_on_the_law(file):
    lives = np.ceil(100 + 30 * np.random.default_rng(0).weibull(2, 40))
    rows = "".join(f"{life},100\n" for life in lives)
    assert "No unit was observed before age 100" in run("fit", file("time,entry\n" + rows)).stdout


def test_plans_say_when_the_data_cannot_tell(examples, saved_aarset):
    costs = "--planned-cost", 1, "--failure-cost", 10
    assert "cannot tell" in run("plan", "replacement", examples / "wang.csv", *costs).stdout
    assert "cannot tell" in run("plan", "burn-in", saved_aarset).stdout
    plan = as_json("plan", "replacement", saved_aarset, *costs)
    assert (plan["age"], plan["clear"]) == (80, True)


def test_another_method_is_kept_and_flagged(file, tmp_path):
    path = file("time\n1\n2\n2\n5\n9\n14\n30\n")
    saved = run("fit", path, "--model", "DiscreteWeibull", "--method", "moments", "--json").stdout
    assert "not of the estimate by moments" in " ".join(json.loads(saved)["warnings"])
    (tmp_path / "saved.json").write_text(saved)
    best = lt.load(tmp_path / "saved.json").best
    assert (best.method, best.law.mean()) == ("moments", pytest.approx(9))
    assert "Give --model" in run("fit", path, "--method", "moments").stderr


def test_a_doubt_about_the_reading_travels_with_the_answer(file, tmp_path):
    rows = "".join(f"{life},{life // 2},1\n" for life in range(10, 90, 4))
    path = file("time,last inspection,event\n" + rows)
    with pytest.warns(lt.DataWarning):
        (doubt,) = lt.read(path).warnings
    model = "--model", "Weibull"
    shown = run("fit", path, *model, "--report", tmp_path / "report.html").stdout
    assert f"Warning: {doubt}" in shown.splitlines()[:12]
    assert shown.count(doubt) == (tmp_path / "report.html").read_text().count("earlier ages") == 1
    (tmp_path / "saved.json").write_text(run("fit", path, *model, "--json").stdout)
    assert lt.load(tmp_path / "saved.json").data.warnings == (doubt,)
    assert doubt in run("plan", "warranty", tmp_path / "saved.json", "--length", 5).stderr
