"""What users write runs, and passes a strict type checker."""

import doctest
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import lifetick as lt
from tests.test_docs import PAGES

SCRIPT, SOURCE = Path(__file__).parent / "users_script.py", Path(lt.__file__).parent
# No public signature mentions the libraries that are skipped, and they are most of mypy's work.
SETTINGS = """
[mypy]
[mypy-scipy.*,pandas.*]
ignore_missing_imports = true
[mypy-narwhals.*,dask.*,distributed.*,rich.*,typer.*,jinja2.*,charset_normalizer.*,PIL.*]
follow_imports = skip
follow_imports_for_stubs = true
"""


@pytest.fixture(autouse=True)
def _no_window(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")


def test_a_users_script_runs():
    assert runpy.run_path(str(SCRIPT))["mean"] == lt.DiscreteWeibull(50, 1.7).mean()


def test_that_script_and_every_page_of_the_manual_pass_strict_mypy(tmp_path):
    (tmp_path / "script.py").write_bytes(SCRIPT.read_bytes())
    for place, page in enumerate(PAGES):
        blocks = re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        examples = doctest.DocTestParser().get_examples("\n".join(blocks))
        code = "".join(example.source for example in examples if not example.exc_msg)
        (tmp_path / f"{page.stem.replace('-', '_')}_{place}.py").write_text(code, "utf-8")
    (tmp_path / "mypy.ini").write_text(SETTINGS)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "."]
    paths = os.environ | {"MYPYPATH": str(SOURCE.parent)}
    done = subprocess.run(command, cwd=tmp_path, env=paths, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
