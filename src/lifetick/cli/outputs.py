"""What a command prints and the files that it writes, from its findings."""

import errno
import functools
import inspect
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from lifetick.analyses.findings import Findings
from lifetick.cli.options import Json, Plot, Report, tabulates
from lifetick.cli.progress import doing
from lifetick.cli.reading import declare
from lifetick.cli.version import version
from lifetick.display.csv_text import csv_text
from lifetick.display.document import Figure
from lifetick.display.files import write_file
from lifetick.display.html import Origin, report_html
from lifetick.display.json_text import json_text
from lifetick.display.pictures import picture
from lifetick.display.terminal import say, show, warn
from lifetick.errors import LifetickError, ParameterError

_ALONE, _AMONG_OTHERS = (6.4, 4.2), (4.8, 3.3)  # a panel, in inches
_PICTURE_KINDS = ("png", "svg", "pdf")
_INPUTS = ("file", "source", "predict")  # the parameters of commands that name a file to read


def with_outputs(
    table: str, warnings_to_stderr: bool = False
) -> Callable[[Callable[..., Findings]], Callable[..., None]]:
    """Make a command from a function that returns findings, by adding the flags for output.

    `table` says what `--csv` writes. If the function has a parameter `details`, the terminal obeys
    it. Put this decorator below `with_reading`.
    """

    def decorate(analyse: Callable[..., Findings]) -> Callable[..., None]:
        @functools.wraps(analyse)
        def run(*, as_json: bool, csv: Any, report: Any, plot: Any, **keywords: Any) -> None:
            # Not every shell expands ~, so it is done here for every path.
            keywords |= {
                name: os.path.expanduser(keywords[name]) for name in _INPUTS if keywords.get(name)
            }
            csv, report, plot = (
                path and Path(os.path.expanduser(path)) for path in (csv, report, plot)
            )
            inputs = [keywords[name] for name in _INPUTS if keywords.get(name)]
            if register := keywords.get("reading", {}).get("register"):
                inputs.append(os.path.expanduser(register))
            outputs = Outputs(inputs, csv=csv, report=report, plot=plot)
            details = keywords.get("details", False)
            outputs.present(analyse(**keywords), as_json, details, warnings_to_stderr)

        own = inspect.signature(analyse, eval_str=True).parameters.values()
        declare(run, [*own, *_output_parameters(table)])
        return run

    return decorate


def _output_parameters(table: str) -> list[inspect.Parameter]:
    flags = [
        ("report", Report, None),
        ("plot", Plot, None),
        ("csv", Annotated[Path | None, tabulates(table)], None),
        ("as_json", Json, False),
    ]
    return [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for name, kind, default in flags
    ]


def _print(findings: Findings, as_json: bool, details: bool, warnings_to_stderr: bool) -> None:
    if not as_json:
        show(findings.document(), details=details, warnings_to_stderr=warnings_to_stderr)
        return
    print(json_text(findings.as_json()))
    if warnings_to_stderr:
        for message in findings.document().warnings():
            warn(message, stderr=True)


class Outputs:
    """The paths that were asked for. A bad one is refused now, and not after the work."""

    def __init__(
        self,
        inputs: Sequence[str],
        csv: Path | None = None,
        report: Path | None = None,
        plot: Path | None = None,
    ) -> None:
        self.source = inputs[0] if inputs else ""
        self.csv = csv
        self.report = report
        self.plot = plot
        self._paths = [path for path in (csv, report, plot) if path]
        for place, path in enumerate(self._paths):
            _check(path, [file for file in inputs if os.path.exists(file)])
            is_device = os.path.exists(path) and not os.path.isfile(path)
            if os.path.abspath(path) in map(os.path.abspath, self._paths[:place]) and not is_device:
                raise LifetickError(
                    f"{str(path)!r} is named for two files. Give each its own path."
                )
        if plot and _kind_of(plot) not in _PICTURE_KINDS:
            raise ParameterError(
                f"--plot {str(plot)!r} is of no known kind. End it .png, .svg or .pdf."
            )

    def present(
        self,
        findings: Findings,
        as_json: bool,
        details: bool = False,
        warnings_to_stderr: bool = False,
    ) -> None:
        """Print the findings, and write the files even if whatever read that has stopped."""
        try:
            _print(findings, as_json, details, warnings_to_stderr)
        except (BrokenPipeError, SystemExit):  # Rich turns the first into the second
            self._write(findings)
            raise
        except OSError as error:
            if error.errno != errno.EINVAL:  # which is how Windows may report a closed pipe
                raise
            self._write(findings)
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        self._write(findings)

    def _write(self, findings: Findings) -> None:
        """Write each file, and then say which were written."""
        written = []
        if self.csv:
            doing("Writing the table")
            if rows := findings.table():
                write_file(self.csv, csv_text(rows))
                written.append(self.csv)
        if self.report:
            doing("Writing the report")
            source = "standard input" if self.source == "-" else self.source
            origin = Origin(source, shlex.join(["lifetick", *sys.argv[1:]]), version())
            write_file(self.report, report_html(findings.document(complete=True), origin))
            written.append(self.report)
        if self.plot and (figures := findings.document().figures()):
            write_plot(self.plot, figures)
            written.append(self.plot)
        # Only now, since standard error may be closed too.
        for path in self._paths:
            remark = f"Wrote {path}" if path in written else f"There is nothing to write to {path}"
            say(remark, style="dim", stderr=True)


def write_plot(path: Path, figures: Sequence[Figure]) -> None:
    """Draw figures into one picture, of the kind that the path's suffix names."""
    doing("Drawing the plot")
    size = _ALONE if len(figures) == 1 else _AMONG_OTHERS
    write_file(path, picture(_kind_of(path), size, *(figure.draw for figure in figures)))


def _kind_of(path: Path) -> str:
    return path.suffix.lstrip(".").lower() or "png"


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
