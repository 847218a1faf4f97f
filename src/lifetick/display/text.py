"""Text for messages and tables."""

from collections.abc import Iterable
from typing import NamedTuple

_LONGEST_QUOTE = 60
_LONGEST_LIST = 12


class TextTable(NamedTuple):
    """Cells of plain text. `align` has an l or an r for each column."""

    header: list[str]
    rows: list[list[str]]
    align: str


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(texts: Iterable[str]) -> str:
    """Quoted texts for a sentence, cut short if there are many."""
    every = list(texts)
    more = len(every) - _LONGEST_LIST
    return ", ".join(map(quoted, every[:_LONGEST_LIST])) + (f" and {more} more" if more > 0 else "")
