"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

File = Annotated[str, Argument(help="A file of lifetimes, or - for standard input.")]
At = Annotated[
    list[float] | None, Option(metavar="K", help="Reliability at this age (repeatable).")
]
Level = Annotated[float, Option(metavar="P", help="The level of the intervals.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Report = Annotated[
    Path | None, Option(metavar="OUT.html", help="Write a report, with plots, as one file.")
]


def draws(subject: str) -> Any:
    """The `--plot` flag."""
    return Option(metavar="OUT.png", help=f"Draw {subject}: PNG, SVG or PDF.")


def tabulates(subject: str) -> Any:
    """The `--csv` flag."""
    return Option(metavar="OUT.csv", help=f"Write {subject}.")
