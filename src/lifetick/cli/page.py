"""`lifetick app`: the page."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lifetick.cli import progress
from lifetick.cli.version import version


def app(
    file: Annotated[Path | None, Argument(help="A file to open at once.")] = None,
    port: Annotated[int, Option(metavar="N", help="Of the page; 0 picks one that is free.")] = 0,
    browser: Annotated[
        bool, Option("--browser/--no-browser", help="Open the page, or only print its address.")
    ] = True,
) -> None:
    """Open the page: drop a file, confirm its columns, and get the answer."""
    from lifetick.page.launch import launch  # no other command needs a web server

    progress.end()
    launch(file and file.expanduser(), port, browser, version())
