from typing import Any

import typer
from typer.testing import CliRunner

from lifetick.cli import reading as flags
from lifetick.data.options import Options


def test_every_option_has_a_flag():
    assert flags._FLAGS.keys() == Options.__annotations__.keys()


def test_a_command_gets_only_the_options_given():
    app, calls = typer.Typer(), []

    @app.command()
    @flags.with_reading
    def show(file: str, *, reading: dict[str, Any]):
        calls.append((file, reading))

    CliRunner().invoke(app, ["a.csv", "--origin", "0", "--as-of", "2024-01-01", "--all-failed"])
    assert calls == [("a.csv", {"origin": 0, "as_of": "2024-01-01", "all_failed": True})]
