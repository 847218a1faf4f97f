"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

_OUTPUT = "Output"  # a panel of the help


def _path(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel=_OUTPUT)


File = Annotated[str, Argument(help="A file of lifetimes, or - for standard input.")]
At = Annotated[
    list[float] | None, Option(metavar="K", help="Reliability at this age (repeatable).")
]
Level = Annotated[float, Option(metavar="P", help="The confidence of the intervals.")]
Side = Annotated[str, Option(metavar="END", help="lower or upper, for a one-sided bound; or both.")]
Bounds = Annotated[
    str, Option(metavar="NAME", help="likelihood; or fisher, to match other packages.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.", rich_help_panel=_OUTPUT)]
Report = Annotated[Path | None, _path("OUT.html", "Write a report, with plots, as one file.")]
Plot = Annotated[Path | None, _path("OUT.png", "Draw the report's plots: PNG, SVG or PDF.")]


def tabulates(subject: str) -> Any:
    """The `--csv` flag of a command whose table is this."""
    return _path("OUT.csv", f"Write {subject}.")
