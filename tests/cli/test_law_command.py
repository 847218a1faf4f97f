"""`lifetick law` and `lifetick families`."""

from pathlib import Path

import pytest

import lifetick as lt
from tests.command import as_json, run


def test_table_measures_and_ageing():
    shown = run("law", "discrete-additive-weibull(60, 0.6, 84, 80)").stdout
    assert all(words in shown for words in ("Mean life", "hazard", "bathtub", "age 74", "HNWUE"))


def test_json():
    found = as_json("law", "BetaGeometric(0.5, 2)", "--at", "3")
    (row,) = found["table"]
    assert (row["hazard"], row["mrl"]) == (pytest.approx(0.5 / 4.5), None)
    assert found["ageing"]["classes"]["DFR"] == {
        "holds": True,
        "basis": "theorem",
        "checked_to": None,
    }


@pytest.mark.parametrize(
    "spec",
    ["Geometric(1)", "Weibull(1e-9, 3)", "Poisson(4)", "LimitedFailure(Weibull(3, 2), 0.2)"],
)
def test_any_kind_of_law(spec):
    assert "Ageing" in run("law", spec).stdout
    assert as_json("law", spec)["law"] == repr(lt.parse(spec))


def test_a_sample_can_be_read_back(tmp_path):
    path, arguments = (
        tmp_path / "lives.csv",
        ("law", "Geometric(0.2)", "--sample", "50", "--seed", "1"),
    )
    path.write_text(run(*arguments).stdout)
    lives = lt.Geometric(0.2).rvs(50, rng=1)
    assert lt.read(path) == lt.LifeData(lives)
    assert as_json(*arguments)["sample"] == lives.tolist()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Geometric"], "no value for p"),
        (["Geometrik(0.1)"], "Did you mean Geometric"),
        (["Geometric([0.1, 0.2])"], "array"),
        (["Geometric(0.1)", "--at", "nan"], "not all finite"),
        (["Geometric(0.1)", "--sample", "0"], "sample"),
        (["Geometric(0.1)", "--seed", "1"], "Add --sample"),
    ],
)
def test_bad_input(arguments, words):
    result = run("law", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_families():
    entries = {e["name"]: e for e in as_json("families")["families"]}
    assert entries["Waring"]["parameters"] == {"a": "0 < a", "b": "0 < b < a"}
    assert entries["Consul"]["parameters"]["theta"] == "0 < theta <= 1 / max(s, 1)"
    assert [name for name in entries if name not in lt.__all__] == []
    assert [name for name, entry in entries.items() if entry["hazard"] == "any"] == []
    assert "Geometric(p)" in run("families").stdout


def test_the_catalogue_page_is_current():
    page = Path(__file__).parents[2] / "docs" / "catalogue.md"
    remedy = "run: lifetick families --markdown > docs/catalogue.md"
    assert page.read_text(encoding="utf-8") == run("families", "--markdown").stdout, remedy
