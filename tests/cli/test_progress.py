"""The line that says what a slow command is doing, read back from a pseudo-terminal."""

import os
import subprocess
import sys
import threading

import pytest

from lifetick.analyses.findings import counting
from lifetick.cli import progress

pty = pytest.importorskip("pty")

# The command, with a stage that lasts until the test has seen its name.
HELD_UP = """
import sys
import lifetick as lt
from lifetick.analyses import fit
from lifetick.cli import main, progress

def summarise(*arguments, summarise=fit.summarise, **keywords):
    sys.stdin.readline()
    if "--details" in sys.argv:
        raise lt.FitError("There is a late fault.")
    return summarise(*arguments, **keywords)

fit.summarise, progress._SILENCE, progress._TICK = summarise, 0, 0.01
main()
"""


def read_until(terminal, end=None):
    seen = b""
    while end is None or end not in seen:
        try:
            more = os.read(terminal, 4096)
        except OSError:  # as Linux says that the other side has closed
            more = b""
        if not more:
            break
        seen += more
    return seen


def on_screen(stream):
    """What is left on each line once carriage returns have had their effect."""
    lines = []
    for line in stream.decode().split("\n"):
        shown = ""
        for part in line.split("\r"):
            shown = part + shown[len(part) :]
        lines.append(shown.rstrip())
    return lines


@pytest.mark.parametrize(
    ("flags", "code", "first"), [([], 0, "Half of the units"), (["--details"], 2, "Error: There")]
)
def test_the_stage_is_shown_and_leaves_no_trace(examples, flags, code, first):
    words = ["fit", examples / "wang.csv", "--model", "Geometric", *flags]
    ours, theirs = pty.openpty()
    streams = {"stdin": subprocess.PIPE, "stdout": theirs, "stderr": theirs}
    plain = os.environ | {"TERM": "dumb"}
    with subprocess.Popen([sys.executable, "-c", HELD_UP, *words], env=plain, **streams) as process:
        os.close(theirs)
        seen = read_until(ours, b"Working out intervals and tests...")
        process.stdin.close()
        seen += read_until(ours)
    os.close(ours)
    assert (process.returncode, b"intervals and tests..." in seen) == (code, True)
    screen = on_screen(seen)
    assert screen[0].startswith(first)
    assert [line for line in screen if "..." in line] == []


def test_off_a_terminal_nothing_is_started_or_changed(capsys):
    before = sys.stdout, sys.stderr, threading.active_count()
    with progress.shown():
        assert list(counting(progress.doing, "Fitting law")("ab")) == ["a", "b"]
        assert (sys.stdout, sys.stderr, threading.active_count()) == before
    assert capsys.readouterr() == ("", "")
