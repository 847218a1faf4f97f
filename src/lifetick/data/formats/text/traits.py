"""What the bytes of a text file rule out. To look costs far less than to read another column."""

from collections.abc import Iterable
from enum import Flag, auto
from functools import cache
from typing import Any

import numpy as np

from lifetick.data.formats.totals import LABEL_OPENINGS

_LINE_FEED = ord("\n")
_LOWER_CASE = 0x20


class Traits(Flag):
    """What a file may hold. One that is absent is certainly absent."""

    LABELS = auto()  # rows that start as those of totals do
    FRACTIONS = auto()  # cells that DuckDB would round to integers, as it does 1.5 and 0x1F
    UNDERSCORES = auto()  # within numbers, where DuckDB passes over them


def traits_of(blocks: Iterable[bytes]) -> Traits:
    """What these blocks of bytes may hold. Each must begin at the start of a line."""
    found = Traits(0)
    for block in filter(None, blocks):
        codes = np.frombuffer(block, np.uint8)
        letters = codes.max() >= ord("A")
        if Traits.LABELS not in found and letters and _may_have_label(block, codes):
            found |= Traits.LABELS
        spellings = (b"e-", b"0x", b"0b") if letters and Traits.FRACTIONS not in found else ()
        if b"." in block or any(_contains(block, codes, each) for each in spellings):
            found |= Traits.FRACTIONS
        if (
            letters
            and b"_" in block
            and not _other_than_digits(codes[:-1][codes[1:] == ord("_")]).all()
        ):
            found |= Traits.UNDERSCORES
    return found


def _may_have_label(block: bytes, codes: Any) -> bool:
    if b"\n" not in block or _contains(block, codes, b" total"):
        return True
    ends = codes[:-1] == _LINE_FEED
    if block[:1].isdigit() and not (ends & _other_than_digits(codes[1:])).any():
        return False
    pairs: Any = np.ndarray(len(block), "<u2", block + b"\n", strides=(1,))
    return bool(_suspect()[pairs[0]] or _suspect()[pairs[1:][ends]].any())


@cache
def _suspect() -> Any:
    """For each two bytes, whether a line that starts with them could have a label."""
    first = np.array([not (bytes([code]).isalnum() or code in b"\r\n") for code in range(256)])
    table = np.tile(first, (256, 1))
    for opening in LABEL_OPENINGS:
        one, two = ([ord(letter), ord(letter.upper())] for letter in opening)
        table[np.ix_(two, one)] = True
    return table.ravel()


def _other_than_digits(codes: Any) -> Any:
    return codes - np.uint8(ord("0")) > 9


def _contains(block: bytes, codes: Any, word: bytes) -> bool:
    """Whether a block has `word`, in either case. A quick search for its letters comes first."""
    letters = (bytes([code]) for code in reversed(word))
    if not all(letter in block or letter.upper() in block for letter in letters):
        return False
    lower = codes | np.uint8(_LOWER_CASE)
    places = max(codes.size - len(word) + 1, 0)
    found = np.ones(places, dtype=bool)
    for shift, code in enumerate(word):
        found &= lower[shift : shift + places] == code
    return bool(found.any())
