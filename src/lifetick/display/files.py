"""Writing a file whole, or not at all."""

import os
import secrets
import sys
from pathlib import Path

from lifetick.errors import LifetickError


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` in one step, so that a failed write leaves an earlier file whole."""
    path = os.path.expanduser(path)
    target = Path(os.path.realpath(path))
    data = content.encode(errors="replace") if isinstance(content, str) else content
    draft = target.parent / f".lifetick-{secrets.token_hex(6)}"
    try:
        if _is_standard_output(path):  # what was printed comes first, even in a file
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
            return
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must stay one
            Path(path).write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise LifetickError(
            f"Cannot write {os.fspath(path)!r}: {error.strerror}. Choose another path."
        ) from None


def _is_standard_output(path: str | os.PathLike[str]) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError, AttributeError):  # no such file yet, or output is being captured
        return False
