"""A document on the terminal. Everything goes out as plain text, never as markup."""

import re
import sys
from collections.abc import Iterator, Sequence
from textwrap import TextWrapper

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from lifetick.display.document import (
    Answer,
    Answers,
    Block,
    Document,
    Figure,
    Verbatim,
    is_warning,
)
from lifetick.display.text import TextTable, uncapitalised
from lifetick.message import Message

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_PIPE_WIDTH = 250
_LONGEST_UNFOLDED, _NARROWEST_FOLDED, _GAP = 12, 26, 2  # of a table's columns, in characters


def show(document: Document, *, details: bool = False, warnings_to_stderr: bool = False) -> None:
    """Print a document, without its pictures, and without its details unless they are asked for."""
    say(document.title, style="bold")
    for section in document.sections:
        blocks = [block for block in section.blocks if not isinstance(block, Figure)]
        if not blocks:
            continue
        if section.detail and not details:
            say(f"--details shows {uncapitalised(section.heading)}.", style="dim")
            continue
        if section.heading:
            say("", section.heading, style="bold")
        for place, block in enumerate(blocks):
            if isinstance(block, TextTable) and (place or not section.heading):
                say("")
            if is_warning(block):
                warn(block, stderr=warnings_to_stderr)
            else:
                _show_block(block)


def _show_block(block: Block) -> None:
    match block:
        case str():
            say(block)
        case Message():
            say(block.text)
        case Verbatim():
            say(block.text, indent=2)
        case Answers():
            _show_answers(block.items)
        case TextTable():
            _show_table(block)


def warn(message: Message, stderr: bool = False) -> None:
    """Print a warning."""
    say(f"Warning: {message.text}", style="yellow", stderr=stderr)


def say(*lines: str, style: str = "", stderr: bool = False, indent: int = 0) -> None:
    """Print lines. One that must be folded goes on after `indent` spaces."""
    console = _console(stderr)
    room = sys.maxsize if console.soft_wrap else max(console.width, indent + 20)
    folder = TextWrapper(room, subsequent_indent=" " * indent, break_long_words=False)
    folder.break_on_hyphens = False
    for line in lines:
        parts = _text(line).plain.split("\n")
        console.print(Text("\n".join(map(folder.fill, parts)), style), soft_wrap=True)


def say_whole(line: str) -> None:
    """Print to standard error a line that is to be copied, and so is never folded."""
    _console(stderr=True).print(_text(line), soft_wrap=True)


def _text(words: str) -> Text:
    """Spell out control characters, so that a user's text cannot drive the screen."""
    return Text(_CONTROL.sub(lambda match: ascii(match[0])[1:-1], words))


def _console(stderr: bool = False) -> Console:
    """Make a console that folds lines to fit a screen, and leaves them whole in a pipe."""
    folds = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if folds else _PIPE_WIDTH
    return Console(stderr=stderr, highlight=False, width=width, soft_wrap=not folds)


def _show_answers(answers: Sequence[Answer]) -> None:
    """Print each answer after its name, folded under itself."""
    indent = max((len(answer.name) for answer in answers), default=0) + _GAP
    for answer in answers:
        line = answer.name.ljust(indent) + answer.value
        if answer.interval:
            line += f" ({answer.interval})"
        if answer.remark:
            line += f"; {answer.remark}"
        say(line, indent=indent)


def _show_table(table: TextTable) -> None:
    if not table.rows:
        return
    console = _console()
    for place, part in enumerate(_parts_that_fit(table, console.width)):
        if place:
            say("")
        with console.capture() as drawn:
            console.print(_grid(part), soft_wrap=False)
        print("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def _parts_that_fit(table: TextTable, room: int) -> Iterator[TextTable]:
    """Split a table that is too wide for the screen. Each part repeats the first column."""
    widths = [_least_width(table, column) + _GAP for column in range(len(table.header))]
    kept = [0]
    for column in range(1, len(widths)):
        if len(kept) > 1 and sum(widths[one] for one in [*kept, column]) - _GAP > room:
            yield table.columns(kept)
            kept = [0]
        kept.append(column)
    yield table.columns(kept)


def _least_width(table: TextTable, column: int) -> int:
    widest = max(len(row[column]) for row in [table.header, *table.rows])
    return min(widest, _NARROWEST_FOLDED) if _may_fold(table, column) else widest


def _may_fold(table: TextTable, column: int) -> bool:
    """Whether a column holds long text. Numbers always stay whole."""
    is_text = table.align[column] == "l"
    return is_text and any(len(row[column]) > _LONGEST_UNFOLDED for row in table.rows)


def _grid(table: TextTable) -> RichTable:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, name in enumerate(table.header):
        justify: JustifyMethod = "right" if table.align[column] == "r" else "left"
        whole = not _may_fold(table, column)
        grid.add_column(_text(name), justify=justify, no_wrap=whole, overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid
