"""`lifetick read`: how a file is understood."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from lifetick.cli.options import File, Json, draws
from lifetick.cli.outputs import Outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.data.read import read as read_lives
from lifetick.display.json_text import json_text
from lifetick.plots import survival
from lifetick.views.reading import reading_findings, show_reading


@with_reading
def read(
    file: File,
    plot: Annotated[Path | None, draws("the survival of the units as read")] = None,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Show how a file is understood, and the flags that pin that reading."""
    outputs = Outputs(file, plot=plot)
    doing("Reading")
    data = read_lives(file, **reading)
    with outputs.written_after(partial(survival, data)):
        if as_json:
            print(json_text(reading_findings(data)))
        else:
            show_reading(data)
