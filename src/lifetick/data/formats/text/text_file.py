"""A text file, perhaps gzipped, as bytes and as lines."""

import codecs
import gzip
import io
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from weakref import WeakSet

from lifetick.data.formats import sampling
from lifetick.data.formats.text.encoding import STRAY_BYTES, detect_encoding, later_encoding
from lifetick.errors import DataError

LONGEST_LINE = 1 << 20
LONGEST_CELL = 1 << 17
_TAIL = 1 << 14
_BLOCK = 1 << 18  # bytes that stay in the processor's cache while they are searched
_MARK_SIZES = {"utf-16": 2, "utf-32": 4}


def scratch_file(stack: ExitStack) -> Path:
    """A place for a copy, until `stack` closes."""
    return Path(stack.enter_context(TemporaryDirectory(prefix="lifetick-"))) / "input"


class TextFile:
    """A text file that can be read many times over.

    `encoding` is that of `path`, which may be a copy. `original` is that of the user's file.
    """

    def __init__(
        self, path: Path, name: str, encoding: str | None, gzipped: bool, stack: ExitStack
    ) -> None:
        self.path = path
        self.name = name
        self.gzipped = gzipped
        self._stack = stack
        self._opened: WeakSet[io.TextIOWrapper] = WeakSet()
        stack.callback(self._close)
        with self.binary() as file:
            head = file.read(LONGEST_LINE)
        self.head_size = len(head)
        self._copied = False
        self._tail = b""
        self.encoding = self.original = codecs.lookup(encoding or detect_encoding(head)).name
        self._mark = head[: _MARK_SIZES.get(self.encoding, 0)]  # it gives the order of bytes
        self._unsure = encoding is None and head.isascii()
        text = head[:LONGEST_CELL].decode(self.encoding, "replace")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:4096])) > 8 + len(text[:4096]) / 16:
            raise DataError(
                f"{name} is not text, a workbook or Parquet. Save it as CSV, or give --encoding."
            )
        if re.match(r'\W*(?i:<\?xml|<!doctype|<html|<table)|\ufeff?\s*[\[\s]*\{\s*"', text):
            raise DataError(f"{name} is JSON, HTML or XML, which is not read. Save it as CSV.")

    def binary(self) -> Any:
        return gzip.open(self.path) if self.gzipped else self.path.open("rb")

    def text(self) -> io.TextIOWrapper:
        self._opened.add(file := self._decoded(self.binary()))
        return file

    def _decoded(self, binary: Any) -> io.TextIOWrapper:
        errors = STRAY_BYTES if self.encoding == "utf-8" else "replace"
        return io.TextIOWrapper(binary, self.encoding, errors)

    def _close(self) -> None:
        """Close what an unfinished pass left open, since Windows deletes no open file."""
        for file in list(self._opened):
            file.close()

    def lines(self) -> Iterator[str]:
        with self.text() as file:
            while line := file.readline(LONGEST_LINE):
                if len(line) == LONGEST_LINE:
                    raise DataError(
                        f"{self.name} has a line of more than {LONGEST_LINE:,} characters, "
                        "which is the limit. Put each unit on a line of its own."
                    )
                yield line.lstrip("\ufeff\x1a")

    def lines_in(self, block: bytes) -> list[str]:
        """The lines of a block from within the file, less the first, which may be cut."""
        return self._decoded(io.BytesIO(self._mark + block)).readlines()[1:]

    def blocks(self, skip: int) -> Iterator[bytes]:
        """Blocks of whole lines, after the first `skip`."""
        with self.binary() as file:
            for _ in range(skip):
                if b"\r" in (line := file.readline(LONGEST_LINE)).rstrip():
                    yield line  # it is several lines, with another ending
            while block := file.read(_BLOCK):
                yield block + file.readline(LONGEST_LINE)

    def runs(self, skip: int, number: int, length: int) -> list[list[str]] | None:
        """Runs of about `length` lines after the first `skip`. None if there are few lines left."""
        with self.text() as file:
            head = "".join(islice(file, skip))
        # An upper bound, since line endings and stray bytes have been translated.
        first = len(head.replace("\n", "\r\n").encode(self.encoding, "replace"))
        width, first = (size + -size % 4 for size in (first // skip * (length + 2), first))
        with self.binary() as file:
            if self.gzipped:  # which can be read only from the top
                file.seek(first)
                step = max(width, _TAIL)
                pairs = _with_previous(iter(lambda: file.read(step), b""))
                kept, few = sampling.spread(pairs, number // 2)
                if few:
                    return None
                self._tail = b"".join(kept[-1])
                blocks = [block[:width] for _, block in kept[:-2]] + [self._tail[-width:]]
            elif (size := self.path.stat().st_size) - first < 2 * number * width:
                return None
            else:
                blocks = []
                for start in sampling.starts(first // 4, size // 4, number, width // 4):
                    file.seek(4 * start)  # characters may have four bytes
                    blocks.append(file.read(width + 4 * (len(blocks) == number - 1)))
        return [self.lines_in(block)[:-1] for block in blocks[:-1]] + [self.lines_in(blocks[-1])]

    def tail(self) -> bytes:
        """The last few thousand bytes."""
        if not self._tail:
            with self.binary() as file:
                if not self.gzipped:
                    file.seek(max(self.path.stat().st_size - _TAIL, 0))
                while block := file.read(LONGEST_LINE):
                    self._tail = (self._tail + block[-_TAIL:])[-_TAIL:]
        return self._tail[-_TAIL:]

    def line_count(self) -> int:
        """The number of lines, up to the last that is not empty."""
        ends = sum(block.count(b"\n") for block in self.blocks(0))
        tail = self.tail()
        return ends + 1 - tail.count(b"\n", len(tail.rstrip(b"\r\n")))

    def settle_encoding(self) -> None:
        """A long file that starts in plain ASCII may go on in any code page."""
        if self._unsure and self.head_size == LONGEST_LINE and self.encoding == "utf-8":
            self.encoding = self.original = codecs.lookup(later_encoding(self.blocks(0))).name
        self._unsure = False

    def copy_as_utf8(self) -> bool:
        """Go on from a copy with the one encoding and line ending that DuckDB reads; once."""
        if self._copied:
            return False
        self.settle_encoding()
        copy = scratch_file(self._stack)
        self._stack.callback(self._close)
        with self.text() as text, copy.open("w", encoding="utf-8", newline="") as file:
            shutil.copyfileobj(text, file, LONGEST_LINE)
        self.path = copy
        self.encoding = "utf-8"
        self.gzipped = False
        self._copied = True
        self._mark = self._tail = b""
        return True


def _with_previous(blocks: Iterator[bytes]) -> Iterator[tuple[bytes, bytes]]:
    previous = b""
    for block in blocks:
        yield previous, block
        previous = block
