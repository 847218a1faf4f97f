"""What a slow command is doing, as one passing line on a terminal's standard error."""

import os
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from time import monotonic
from typing import Any, TextIO

_SILENCE, _TICK = 1.0, 0.2  # seconds without output before the line appears, and between redraws

_stage = ""


def doing(stage: str) -> None:
    """Name the work that starts now."""
    global _stage
    _stage = stage


def end() -> None:
    """Show no more progress, as for a command that waits on its user."""
    doing("")


@contextmanager
def shown() -> Iterator[None]:
    """Show the work named within this block. Off a terminal, nothing is started or changed."""
    types_the_data = "-" in sys.argv and _is_terminal(sys.stdin)
    if not (sys.stdout and _is_terminal(sys.stderr)) or types_the_data:
        yield
        return
    doing("Working")
    line = _Line(sys.stderr)
    threading.Thread(target=line.keep_drawn, daemon=True).start()
    output: Any = _Erasing(sys.stdout, line)
    remarks: Any = _Erasing(sys.stderr, line)
    try:
        with redirect_stdout(output), redirect_stderr(remarks):
            yield
    finally:
        line.ended.set()
        with line.lock:
            line.erase()


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


class _Line:
    """The line of progress. It uses only returns and spaces, which every terminal understands."""

    def __init__(self, terminal: TextIO) -> None:
        self.terminal = terminal
        self.drawn = 0
        self.lock = threading.RLock()
        self.ended = threading.Event()
        self.started = self.last_output = monotonic()

    def keep_drawn(self) -> None:
        with suppress(OSError):  # the terminal has gone
            while not self.ended.wait(_TICK):
                with self.lock:
                    silent = monotonic() - self.last_output >= _SILENCE
                    if silent and _stage and not self.ended.is_set():
                        self._draw(f"{_stage}... {monotonic() - self.started:.0f} s")

    def _draw(self, words: str) -> None:
        columns = os.get_terminal_size(self.terminal.fileno()).columns or 80
        words = words.ljust(self.drawn)[: columns - 1]  # a line that folded could not be erased
        self.drawn = len(words)
        print(f"\r{words}", end="", file=self.terminal, flush=True)

    def erase(self) -> None:
        if self.drawn:
            print(f"\r{' ' * self.drawn}\r", end="", file=self.terminal, flush=True)
            self.drawn = 0


class _Erasing:
    """A stream that takes the line away before anything else is written, by whatever code."""

    def __init__(self, stream: TextIO, line: _Line) -> None:
        self._stream = stream
        self._line = line
        self._is_pipe = stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._line.lock:
            self._line.erase()
            written = self._stream.write(text)
            self._line.last_output = monotonic()
            if text and self._is_pipe:  # a pager may now own the screen
                self._line.ended.set()
            return written

    def flush(self) -> None:
        with self._line.lock:
            self._line.erase()
            self._stream.flush()
