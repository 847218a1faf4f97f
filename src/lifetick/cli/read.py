"""`lifetick read`: how a file is understood."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from lifetick.cli.options import File, Json
from lifetick.cli.reading import with_reading
from lifetick.display.json_text import json_text
from lifetick.readers.account import account_of
from lifetick.views.files import protect_input
from lifetick.views.plots import survival
from lifetick.views.plots.pictures import write_picture
from lifetick.views.reading import reading_findings, show_reading


@with_reading
def read(
    file: File,
    plot: Annotated[
        Path | None, Option(metavar="OUT.png", help="Draw the survival of the units as read.")
    ] = None,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Show how a file is understood, and the flags that pin that reading."""
    protect_input(file, plot)
    account = account_of(file, **reading)
    if as_json:
        print(json_text(reading_findings(account)))
    else:
        show_reading(account)
    if plot:
        write_picture(plot, lambda ax: survival(account.data, ax=ax))
