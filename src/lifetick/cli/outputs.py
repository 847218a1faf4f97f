"""The files that a command writes, besides what it prints."""

import os
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from lifetick.cli.progress import doing
from lifetick.cli.version import version
from lifetick.display.csv_text import csv_text
from lifetick.display.files import write_file
from lifetick.display.pictures import Draw, picture
from lifetick.display.terminal import say
from lifetick.errors import LifetickError, ParameterError
from lifetick.views.page import MadeBy

_ALONE, _AMONG_OTHERS = (6.4, 4.2), (4.8, 3.3)  # a panel, in inches


class Outputs:
    """The paths that were asked for. A bad one is refused now, and not after the work."""

    def __init__(
        self,
        *inputs: str | None,
        csv: Path | None = None,
        report: Path | None = None,
        plot: Path | None = None,
    ) -> None:
        self.csv, self.report, self.plot = csv, report, plot
        self._kind = plot.suffix.lstrip(".").lower() if plot and plot.suffix else "png"
        self._paths = [path for path in (csv, report, plot) if path]
        for place, path in enumerate(self._paths):
            _check(path, [file for file in inputs if file and os.path.exists(file)])
            is_device = os.path.exists(path) and not os.path.isfile(path)
            if os.path.abspath(path) in map(os.path.abspath, self._paths[:place]) and not is_device:
                raise LifetickError(
                    f"{str(path)!r} is named for two files. Give each its own path."
                )
        if self._kind not in ("png", "svg", "pdf"):
            raise ParameterError(
                f"--plot {str(plot)!r} is of no known kind. End it .png, .svg or .pdf."
            )

    @contextmanager
    def written_after(
        self,
        *panels: Draw,
        rows: Callable[[], list[dict[str, Any]]] = list,
        page: Callable[[MadeBy], str] | None = None,
    ) -> Iterator[None]:
        """Write the files after the block has printed, even if whatever read that has stopped."""
        write = partial(self._write, panels, rows, page)
        try:
            yield
        except (BrokenPipeError, SystemExit):  # Rich turns the first into the second
            write()
            raise
        write()

    def _write(
        self,
        panels: Sequence[Draw],
        rows: Callable[[], list[dict[str, Any]]],
        page: Callable[[MadeBy], str] | None,
    ) -> None:
        written = []
        if self.csv:
            doing("Writing the table")
            if table := rows():
                write_file(self.csv, csv_text(table))
                written.append(self.csv)
        if self.report and page:
            doing("Writing the report")
            command = shlex.join(["lifetick", *sys.argv[1:]])
            write_file(self.report, page(MadeBy(command, version())))
            written.append(self.report)
        if self.plot and panels:
            doing("Drawing the plot")
            size = _ALONE if len(panels) == 1 else _AMONG_OTHERS
            write_file(self.plot, picture(self._kind, size, *panels))
            written.append(self.plot)
        # Only now, since standard error may be closed too.
        for path in self._paths:
            remark = f"Wrote {path}" if path in written else f"There is nothing to write to {path}"
            say(remark, style="dim", stderr=True)


def _check(path: Path, inputs: list[str]) -> None:
    if os.path.exists(path) and any(path.samefile(file) for file in inputs):
        raise LifetickError(f"{str(path)!r} is the data file. Write to another path.")
    if os.path.isdir(path):
        raise LifetickError(f"Cannot write {str(path)!r}: it is a folder. Name a file.")
    if not os.path.isdir(path.parent):
        raise LifetickError(
            f"Cannot write {str(path)!r}: there is no folder {str(path.parent)!r}. "
            "Make it, or choose another path."
        )
