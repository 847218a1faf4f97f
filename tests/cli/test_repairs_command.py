"""`lifetick repairs`."""

import lifetick as lt
from tests.command import as_json, run


def test_the_repairs_to_expect(examples, tmp_path):
    command = "repairs", examples / "pumps.csv", "--unit", "pump", "--horizon", 30
    found = as_json(*command, "--plot", tmp_path / "out.png")
    expected = lt.fit_repairs(examples / "pumps.csv", "pump").expected(30)[0]
    assert found["expected"]["value"] == expected
    assert (tmp_path / "out.png").stat().st_size > 1000


def test_a_negative_age_is_refused(examples):
    result = run("repairs", examples / "pumps.csv", "--unit", "pump", "--at", -1)
    assert (result.exit_code, "--at -1 is not an age" in result.stderr) == (2, True)
