"""Writing to the terminal. Everything goes out as plain text, never as markup."""

import re
import sys
from collections.abc import Iterable
from textwrap import TextWrapper

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from lifetick.display.text import TextTable

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_PIPE_WIDTH = 250


def _text(words: str) -> Text:
    """Control characters in a user's text are spelled out, so that they cannot drive the screen."""
    return Text(_CONTROL.sub(lambda match: ascii(match[0])[1:-1], words))


def _console(stderr: bool = False) -> Console:
    """Lines are folded to fit a screen. In a pipe they stay whole."""
    folds = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if folds else _PIPE_WIDTH
    return Console(stderr=stderr, highlight=False, width=width, soft_wrap=not folds)


def width() -> int:
    return _console().width


def say(*lines: str, style: str = "", stderr: bool = False, indent: int = 0) -> None:
    """A line that must be folded goes on after `indent` spaces."""
    console = _console(stderr)
    room = sys.maxsize if console.soft_wrap else max(console.width, indent + 20)
    folder = TextWrapper(room, subsequent_indent=" " * indent, break_long_words=False)
    folder.break_on_hyphens = False
    for line in lines:
        parts = _text(line).plain.split("\n")
        console.print(Text("\n".join(map(folder.fill, parts)), style), soft_wrap=True)


def warn(lines: Iterable[str], stderr: bool = False) -> None:
    say(*(f"Warning: {line}" for line in lines), style="yellow", stderr=stderr)


def say_labelled(lines: dict[str, str]) -> None:
    """Each after its label, and folded under itself."""
    indent = max(map(len, lines), default=0) + 2
    say(*(label.ljust(indent) + line for label, line in lines.items()), indent=indent)


def heading(words: str, first: bool = False) -> None:
    say(*([] if first else [""]), words, style="bold")


def show(table: TextTable) -> None:
    if not table.rows:
        return
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for i, (name, side) in enumerate(zip(table.header, table.align, strict=True)):
        # On a narrow screen long text folds, and numbers stay whole.
        short = side == "r" or all(len(row[i]) < 13 for row in table.rows)
        justify: JustifyMethod = "right" if side == "r" else "left"
        grid.add_column(_text(name), justify=justify, no_wrap=short, overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    console = _console()
    with console.capture() as drawn:
        console.print(grid, soft_wrap=False)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))
