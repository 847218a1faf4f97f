"""The files that users have given the page, under names of our own in a private folder."""

import secrets
import shutil
from collections.abc import AsyncIterable
from pathlib import Path

from lifetick.data.formats.files import NamedFile
from lifetick.errors import DataError

LARGEST_UPLOAD = 4 * 2**30  # bytes
_LONGEST_NAME = 120


class Uploads:
    """A browser knows each file only by a random key, and never gives or sees a path."""

    def __init__(self, folder: Path, largest: int = LARGEST_UPLOAD) -> None:
        self.folder = folder
        self.largest = largest
        self._files: dict[str, NamedFile] = {}

    async def receive(self, name: str, blocks: AsyncIterable[bytes], size: int = 0) -> str:
        """Write a stream to disk as it comes, and give its key. `size` is that announced."""
        self._check_size(name, size)
        key = secrets.token_hex(16)
        path = self.folder / key
        written = 0
        try:
            with path.open("wb") as file:
                async for block in blocks:
                    written += len(block)
                    self._check_size(name, written)
                    file.write(block)
        except BaseException as error:
            path.unlink(missing_ok=True)
            if isinstance(error, OSError):
                raise DataError(
                    f"{_plain(name)} could not be stored: {error.strerror}. Make room in the "
                    "temporary folder, or use the command, which needs no copy."
                ) from None
            raise
        self._files[key] = NamedFile(path, _plain(name))
        return key

    def copy(self, path: Path) -> str:
        """Take a copy of a file that the program itself was given, and give its key."""
        key = secrets.token_hex(16)
        try:
            shutil.copyfile(path, self.folder / key)
        except OSError as error:
            raise DataError(f"{path} cannot be read: {error.strerror}. Name one file.") from None
        self._files[key] = NamedFile(self.folder / key, _plain(path.name))
        return key

    def find(self, key: object) -> NamedFile:
        """The file with this key."""
        if not isinstance(key, str) or key not in self._files:
            raise DataError("lifetick was restarted, and no longer has this file. Open it again.")
        return self._files[key]

    def _check_size(self, name: str, size: int) -> None:
        if size > self.largest:
            raise DataError(
                f"{_plain(name)} is larger than the page's limit of {self.largest / 2**30:.3g} "
                "GiB. Use the command, which has no limit."
            )


def _plain(name: str) -> str:
    """A file's name as it is shown: its last part, in printable characters."""
    last = name.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, last))[:_LONGEST_NAME].strip() or "data.csv"
