"""Writing to the terminal. Everything goes out as plain text, never as markup."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import TypeVar

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from lifetick.display.text import TextTable

_Item = TypeVar("_Item")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_PIPE_WIDTH = 250


def _text(words: str, style: str = "") -> Text:
    """Control characters in a user's text are spelled out, so that they cannot drive the screen."""
    return Text(_CONTROL.sub(lambda match: ascii(match[0])[1:-1], words), style)


def _console(stderr: bool = False) -> Console:
    on_screen = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, highlight=False, width=None if on_screen else _PIPE_WIDTH)


def width() -> int:
    return _console().width


def say(*lines: str, style: str = "", stderr: bool = False) -> None:
    console = _console(stderr)
    for line in lines:
        console.print(_text(line, style), soft_wrap=not console.is_terminal)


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
        console.print(grid)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def progress(items: Sequence[_Item]) -> Iterable[_Item]:
    """A passing progress bar, on a terminal only."""
    if not sys.stderr.isatty():
        return items
    from rich.progress import track

    return track(items, description="Fitting", console=_console(stderr=True), transient=True)
