"""Every example in the manual runs, and prints what the page says."""

import doctest
import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from lifetick.cli.app import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


def plain(text):
    """Without its layout."""
    return re.sub("─+", "─", " ".join(text.split()))


def run_commands(block):
    """The lines shown under a command are an excerpt: each must be in its output."""
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = entry.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        target = arguments[-1] if arguments[-2:-1] == [">"] else None
        assert program == "lifetick", command
        result = CliRunner().invoke(app, arguments[:-2] if target else arguments)
        assert result.exit_code == 2 * any(line.startswith("Error") for line in shown), command
        if target:
            Path(target).write_text(result.stdout)
        printed = plain(result.output)
        for piece in (piece for line in shown for piece in line.split("...")):
            assert plain(piece) in printed, f"{command}\n{piece}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, scratch):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    names = {"__name__": "manual"}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "console":
            run_commands(block)
        else:
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"]\(([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_lists_every_public_name_once():
    """The site makes its pages of docstrings from this list."""
    modules = "plan", "bayes", "plot"
    public = {
        prefix + name
        for prefix in ("", *(f"{module}." for module in modules))
        for name in importlib.import_module(f"lifetick.{prefix}".rstrip(".")).__all__
    }
    listed = re.findall(r"`lt\.([\w.]+)`", (ROOT / "docs/reference.md").read_text("utf-8"))
    assert sorted(listed) == sorted(public - set(modules))


def test_every_flag_is_in_the_command_reference():
    manual = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("commands.md", "input.md")
    )
    pending, flags = [typer.main.get_command(app)], set()
    while pending:
        command = pending.pop()
        pending += getattr(command, "commands", {}).values()
        flags |= {flag for option in command.params for flag in option.opts if flag[0] == "-"}
    assert {flag for flag in flags if not re.search(flag + r"\b", manual)} == set()
