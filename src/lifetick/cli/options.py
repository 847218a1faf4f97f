"""The arguments and flags that several commands share."""

from typing import Annotated

from typer import Argument, Option

File = Annotated[str, Argument(help="A file of lifetimes, or - for standard input.")]
At = Annotated[
    list[float] | None, Option(metavar="K", help="Reliability at this age (repeatable).")
]
Level = Annotated[float, Option(help="The level of the intervals.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
