"""What Python's own tools make of the package."""

import doctest
import importlib
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import lifetick as lt

SCRIPT, SOURCE = Path(__file__).parent / "users_script.py", Path(lt.__file__).parent
WITH_EXAMPLES = [path for path in SOURCE.rglob("*.py") if ">>> " in path.read_text("utf-8")]


@pytest.fixture(autouse=True)
def _no_window(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")


def test_a_users_script_runs_and_passes_strict_mypy(tmp_path):
    assert runpy.run_path(str(SCRIPT))["mean"] == lt.DiscreteWeibull(50, 1.7).mean()
    (tmp_path / "script.py").write_bytes(SCRIPT.read_bytes())
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "script.py"]
    paths = os.environ | {"MYPYPATH": str(SOURCE.parent)}
    done = subprocess.run(command, cwd=tmp_path, env=paths, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("path", sorted(WITH_EXAMPLES), ids=lambda path: path.stem)
def test_the_examples_in_docstrings(path):
    module = importlib.import_module(
        ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts)
    )
    names = {name: getattr(lt, name) for name in lt.__all__} | {"lt": lt}
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.testmod(module, globs=names | vars(module), optionflags=flags).failed == 0
