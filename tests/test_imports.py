"""Slow libraries are loaded only where they are used."""

import subprocess
import sys


def test_import_is_light():
    code = "import sys, lifetick; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    heavy = "scipy.stats scipy.optimize duckdb matplotlib pandas rich typer narwhals joblib jinja2"
    assert "lifetick" in loaded.split()
    assert not set(heavy.split()) & set(loaded.split())


def test_matplotlib_is_loaded_only_to_draw():
    code = "import sys, lifetick.cli.app; assert not {'matplotlib', 'jinja2'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
