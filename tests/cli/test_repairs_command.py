"""`lifetick repairs`."""

import lifetick as lt
from tests.command import as_json


def test_the_command(examples, tmp_path):
    command = "repairs", examples / "pumps.csv", "--unit", "pump", "--horizon", 30
    found = as_json(*command, "--plot", tmp_path / "out.png")
    expected = lt.fit_repairs(examples / "pumps.csv", "pump").expected(30)[0]
    assert found["expected"]["value"] == expected
    assert (tmp_path / "out.png").stat().st_size > 1000
