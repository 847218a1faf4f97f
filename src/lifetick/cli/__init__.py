"""The command: it parses options, calls one analysis, and renders its findings."""

import gc
import io
import sys

__all__ = ["main"]

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main() -> None:
    """Run the command that the process was started with."""
    # Most objects come from imports and last to the end, so searching them for garbage is waste.
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from lifetick.cli.commands import COMMANDS, application

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may not suit the console
    app = application([name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS)
    try:
        app(prog_name="lifetick", windows_expand_args=False)  # the reader expands patterns itself
    finally:
        gc.freeze()  # nor is a last search needed on the way out
