"""Running the command: within this process, or as one of its own."""

import json
import sys

import pytest
from typer.testing import CliRunner

from lifetick.cli.app import app


def run(*words, text=None):
    """`text` is its standard input. Any error but one of bad input is raised."""
    return CliRunner().invoke(app, list(map(str, words)), input=text, catch_exceptions=False)


def printed(*words, text=None):
    """The output of a run that must succeed."""
    result = run(*words, text=text)
    assert result.exit_code == 0, result.output
    return result.stdout


def as_json(*words, text=None):
    """The output with --json, in which NaN and Infinity are faults."""
    return json.loads(printed(*words, "--json", text=text), parse_constant=pytest.fail)


def as_process(*words):
    """The arguments for `subprocess`."""
    return [sys.executable, "-m", "lifetick", *map(str, words)]
