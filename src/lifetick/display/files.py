"""Writing a file whole, or not at all."""

import os
import secrets
from pathlib import Path

from lifetick.errors import LifetickError


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` in one step, so that a failed write leaves an earlier file whole."""
    target = Path(os.path.realpath(path))
    data = content.encode(errors="replace") if isinstance(content, str) else content
    draft = target.parent / f".lifetick-{secrets.token_hex(6)}"
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            target.write_bytes(data)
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
