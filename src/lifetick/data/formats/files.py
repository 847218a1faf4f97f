"""From a path, a folder, a pattern or a stream to a table. The content tells the format."""

import glob
import gzip
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import takewhile
from pathlib import Path
from typing import IO, Any, NamedTuple, Self, TypeAlias

from lifetick.data.formats.stack import Stack
from lifetick.data.formats.table import Table
from lifetick.data.formats.text.delimited import Delimited
from lifetick.data.formats.text.text_file import TextFile, scratch_file
from lifetick.data.options import Given
from lifetick.errors import DataError

File: TypeAlias = str | os.PathLike[str] | IO[Any]

_PARQUET = b"PAR1"
_GZIP = b"\x1f\x8b"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SUFFIXES = (".parquet", ".parq", ".pq", ".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xls", ".ods")


class NamedFile(str):
    """The path of a copy of a user's file. Messages call it by the `name` that the user knows."""

    name: str

    def __new__(cls, path: str | os.PathLike[str], name: str) -> Self:
        file = super().__new__(cls, os.fspath(path))
        file.name = name
        return file

    def __getnewargs__(self) -> Any:
        return str(self), self.name


class Stored(NamedTuple):
    """A file, a folder or a pattern that can be read many times. A copy of text is `decoded`."""

    path: Path
    name: str
    decoded: bool = False


@contextmanager
def stored(source: File) -> Iterator[Stored]:
    """The source on disk, for the length of a `with` block. A stream is copied there."""
    name = name_of(source)
    with ExitStack() as stack:
        with _explained(name):
            found = _on_disk(source, name, stack)
        yield found


@contextmanager
def open_table(source: Stored, options: Given) -> Iterator[Table]:
    """The table in `source`, for the length of a `with` block. `options` are already `settled`."""
    path, name, decoded = source
    if decoded:
        options = {**options, "encoding": "utf-8"}
    with _explained(name), ExitStack() as stack:
        opener = _one_file if path.is_file() else _many_files
        yield opener(path, name, options, stack)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise DataError(f"{name} is a damaged gzip file ({error}). Fetch it again.") from None
    except OSError as error:
        reason = error.strerror or error
        raise DataError(f"{name} cannot be read: {reason}. Check the path.") from None
    except UnicodeError as error:
        raise DataError(f"{name} cannot be decoded ({error}). Give the right --encoding.") from None


def name_of(source: File) -> str:
    """What messages call a source."""
    if isinstance(source, NamedFile):
        return source.name
    if hasattr(source, "read"):
        return "the input"
    if not isinstance(source, str | os.PathLike) or not str(source) or "\0" in str(source):
        raise DataError(
            f"This {type(source).__name__} is not a file's name. Give a path or a data frame; for "
            "arrays, use LifeData."
        )
    return "standard input" if source == "-" else os.fspath(source)


def _on_disk(source: Any, name: str, stack: ExitStack) -> Stored:
    stream: Any = getattr(sys.stdin, "buffer", sys.stdin) if source == "-" else source
    if not hasattr(stream, "read"):
        path = Path(os.path.expanduser(source))
        if path.is_file() or path.is_dir() or (not path.exists() and {"*", "?"} & set(name)):
            return Stored(path, name)
        stream = stack.enter_context(path.open("rb"))  # a pipe, or the system's own complaint
    decoded = False
    copy = scratch_file(stack)
    with copy.open("wb") as file:
        while block := stream.read(1 << 20):
            if isinstance(block, str):
                block = block.encode(errors="replace")
                decoded = True
            file.write(block)
    return Stored(copy, name, decoded)


def _signature(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _one_file(path: Path, name: str, options: Given, stack: ExitStack, alone: bool = True) -> Table:
    signature = _signature(path)
    if signature in _WORKBOOKS:
        from lifetick.data.formats.workbook.sheet import open_sheet

        return open_sheet(path, name, options)
    if "sheet" in options:
        raise DataError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    if signature == _PARQUET:
        from lifetick.data.formats.parquet import Parquet

        return Parquet([path], name, options, folder=None)
    gzipped = signature.startswith(_GZIP)
    return Delimited(TextFile(path, name, options.get("encoding"), gzipped, stack), options, alone)


def _many_files(place: Path, name: str, options: Given, stack: ExitStack) -> Table:
    if place.is_dir():
        # Writers of folders keep their own records under names such as _SUCCESS and .part.crc.
        paths = [
            path
            for path in place.rglob("*")
            if not any(part.startswith(("_", ".", "~$")) for part in path.relative_to(place).parts)
            and path.is_file()
            and (path.suffix.lower() in _SUFFIXES or _signature(path) == _PARQUET)
        ]
    else:
        matches = glob.glob(str(place).replace("[", "[[]"), recursive=True)
        paths = [path for path in map(Path, matches) if path.is_file()]
    if not paths:
        raise DataError(f"There are no data files in {name}. Check the path.")
    paths.sort()
    parquet = [path for path in paths if _signature(path) == _PARQUET]
    if parquet == paths:
        from lifetick.data.formats.parquet import Parquet

        fixed = takewhile(lambda part: not {"*", "?"} & set(part), place.parts)
        return Parquet(paths, name, options, folder=place if place.is_dir() else Path(*fixed))
    if parquet:
        raise DataError(
            f"{name} holds both Parquet and other files. Choose with a pattern such as *.parquet."
        )
    tables = [_one_file(path, str(path), options, stack, alone=False) for path in paths]
    return Stack(name, tables) if len(tables) > 1 else tables[0]


def is_file(source: object) -> bool:
    """Whether it is a path or an open file, as against a data frame."""
    return isinstance(source, str | os.PathLike) or hasattr(type(source), "read")
