"""What `fit --json` prints can be loaded again."""

import json

import pytest

import lifetick as lt
from tests.command import as_json, printed, run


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
        run("fit", path, "--json", *(f"--model={m}" for m in models)).stdout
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


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "not JSON"),
        ("[1]", "lifetick did not write it"),
        ('{"format": 2}', "newer lifetick"),
        ('{"format": 1, "data": 3}', "neither a fit nor a regression"),
        ('{"format": 1, "kind": "regression"}', "'formula' is missing"),
        ('{"format": 1, "models": 3, "data": 3, "table": 3}', "changed or damaged"),
    ],
)
def test_other_json_is_refused(file, text, fault):
    with pytest.raises(lt.DataError, match=f"Cannot load .*{fault}"):
        lt.load(file(text))


def test_a_polynomials_wald_interval_survives_saving(tmp_path):
    lives, saved = tmp_path / "lives.csv", tmp_path / "saved.json"
    law, model = "PolynomialHazard([0.05, 0.0475], n=20)", "PolynomialHazard(degree=2, n=20)"
    lives.write_text(printed("law", law, "--sample", 60, "--seed", 1))
    saved.write_text(printed("fit", lives, "--model", model, "--json"))
    fits = lt.load(saved)[0], lt.fit(lt.read(lives), model)
    loaded, fresh = (fit.interval("a1", method="wald") for fit in fits)
    assert loaded == pytest.approx(fresh, rel=1e-9)


def test_a_saved_result_keeps_its_recommendation(examples, tmp_path):
    models = ["--model", "Geometric", "--model", "Gamma"]
    saved = as_json("fit", examples / "wang.csv", *models)
    assert saved["recommended"] == saved["models"][0]["law"]
    saved["recommended"] = saved["models"][1]["law"]
    (tmp_path / "saved.json").write_text(json.dumps(saved))
    ranking = lt.load(tmp_path / "saved.json")
    assert (ranking.best is ranking[1], ranking.best in ranking.plausible) == (True, True)
