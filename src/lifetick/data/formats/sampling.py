"""A sample from the whole length of a file: short runs of rows, the last of them at its end."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")

_RUNS = 48
_SHORTEST_RUN = 16
_GOLDEN = 0.6180339887


def runs_in(rows: int) -> tuple[int, int]:
    """How many runs make a sample of about so many rows, and the length of each."""
    length = max(rows // _RUNS, _SHORTEST_RUN)
    return max(rows // length, 2), length


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def spread(items: Iterable[T], fewest: int) -> tuple[list[T], bool]:
    """Evenly spaced items and the last, `fewest` to twice as many; and whether that is all."""
    kept: list[T] = []
    last: list[T] = []
    stride = 1
    for place, item in enumerate(items):
        if place % stride == 0 and len(kept) == 2 * fewest:
            kept = kept[::2]
            stride = 2 * stride
        last = [item] if place % stride else []
        kept += [] if last else [item]
    return kept + last, stride == 1


def sample_of(rows: Iterable[T], size: int) -> tuple[list[T], bool]:
    """Runs that hold about `size` of the rows, and whether that is all of them."""
    number, length = runs_in(size)
    runs, whole = spread(batched(rows, length), number)
    return list(chain.from_iterable(runs)), whole


def starts(first: int, end: int, runs: int, length: int) -> list[int]:
    """Where runs start, so as not to overlap. The gaps vary, lest they match a period in a file."""
    room = (end - length - first) // max(runs - 1, 1)
    shifts = (int(run * _GOLDEN % 1 * (room - length)) for run in range(1, runs))
    return [first + run * room + shift for run, shift in enumerate(shifts)] + [end - length]
