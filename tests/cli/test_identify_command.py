"""`lifetick identify`."""

import json

import pytest

from tests.command import printed


def test_identify_finds_a_power_law(tmp_path):
    path = tmp_path / "lives.csv"
    path.write_text(printed("law", "PowerLaw(theta=2, m=30)", "--sample", 800, "--seed", 1))
    found = json.loads(printed("identify", path, "--json"))
    assert found["reversed_product"]["product"] == pytest.approx(2 / 3, abs=0.02)
    assert found["reversed_hazard"]["pvalue"] < 1e-4
    assert "as for PowerLaw(theta=2.0" in printed("identify", path, "--plot", tmp_path / "a.svg")
    assert "Reversed hazard" in (tmp_path / "a.svg").read_text()
