"""`lifetick identify`, `lifetick plan remaining`, and files that are pipes."""

import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app


def run(*words):
    result = CliRunner().invoke(app, list(map(str, words)))
    assert result.exit_code == 0, result.output
    return result.stdout


def test_identify_finds_a_power_law(tmp_path):
    path = tmp_path / "lives.csv"
    path.write_text(run("law", "PowerLaw(theta=2, m=30)", "--sample", 800, "--seed", 1))
    found = json.loads(run("identify", path, "--json"))
    assert found["reversed_product"]["product"] == pytest.approx(2 / 3, abs=0.02)
    assert found["reversed_hazard"]["pvalue"] < 1e-4
    assert "as for PowerLaw(theta=2.0" in run("identify", path, "--plot", tmp_path / "a.svg")
    assert "Reversed hazard" in (tmp_path / "a.svg").read_text()


def test_the_reversed_product_has_its_size_and_power():
    def rejected(law):
        tests = (lt.identify(law.rvs(600, rng=seed)).reversed_product for seed in range(100))
        return np.mean([test.pvalue < 0.05 for test in tests])

    assert 0.01 <= rejected(lt.PowerLaw(theta=2.5, m=40)) <= 0.11
    assert rejected(lt.DiscreteWeibull(20, 3)) > 0.95


@pytest.mark.parametrize("origin", [0, 1])
def test_the_life_left_to_each_unit(tmp_path, origin):
    path, table = tmp_path / "lives.csv", tmp_path / "left.csv"
    rows = [(9, 1), (14, 1), (30, 1), (5, 0), (20, 0), (5, 0)]
    path.write_text("time,event\n" + "".join(f"{k - 1 + origin},{e}\n" for k, e in rows))
    flags = "--horizon", 5, "--origin", origin, "--csv", table, "--plot", tmp_path / "a.png"
    printed = run("plan", "remaining", path, "--model", "DiscreteWeibull(20, 2)", *flags, "--json")
    young, old = csv.DictReader(table.read_text().splitlines())
    assert (young["age"], young["units"], young["median"], old["median"]) == (
        "5",
        "2",
        "13.0",
        "7.0",
    )
    assert float(old["chance"]) == pytest.approx(1 - np.exp(1 - 1.25**2))
    assert float(old["mean"]) == pytest.approx(np.exp(1 - (np.arange(20, 200) / 20) ** 2).sum())
    assert json.loads(printed)["table"][1]["chance"] == float(old["chance"])


def test_the_chance_of_failing_soon_has_an_interval_at_every_age():
    fit = lt.fit(lt.LifeData(lt.DiscreteWeibull(200, 2).rvs(40, rng=1)), lt.DiscreteWeibull)
    left = lt.plan.remaining_life(fit, 10, ages=np.arange(300))
    for age in (0, 3, 7, 150, 299):
        ends = fit.interval(lambda law, age=age: 1 - law.sf(age + 10) / law.sf(age))
        assert (left.low[age], left.high[age]) == pytest.approx(ends, rel=0.03)


@pytest.mark.skipif(not os.path.exists("/dev/stdout"), reason="there is no /dev/stdout")
def test_a_table_into_a_pipe():
    words = ["plan", "remaining", "Geometric(0.5)", "--age", "3", "--csv", "/dev/stdout"]
    done = subprocess.run([sys.executable, "-m", "lifetick", *words], capture_output=True)
    assert done.stdout.splitlines()[1] == b"3,1,0.5,,,1.0,1.0,2.0"


def test_a_polynomials_wald_interval_survives_saving(tmp_path):
    lives, saved = tmp_path / "lives.csv", tmp_path / "saved.json"
    law, model = "PolynomialHazard([0.05, 0.0475], n=20)", "PolynomialHazard(degree=2, n=20)"
    lives.write_text(run("law", law, "--sample", 60, "--seed", 1))
    saved.write_text(run("fit", lives, "--model", model, "--json"))
    fits = lt.load(saved)[0], lt.fit(lt.read(lives), model)
    loaded, fresh = (fit.interval("a1", method="wald") for fit in fits)
    assert loaded == pytest.approx(fresh, rel=1e-9)
