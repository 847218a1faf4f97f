"""`lifetick identify`: tests of the properties that characterise a law, before any fit."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from lifetick import plots
from lifetick.cli.options import File, Json, draws
from lifetick.cli.outputs import Outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.data.read import read
from lifetick.display.json_text import json_text
from lifetick.results.checks import identification
from lifetick.views.identification import identification_findings, show_identification


@with_reading
def identify(
    file: File,
    plot: Annotated[Path | None, draws("the curves that are tested")] = None,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Test counted lives for the properties that characterise a law, with no fit."""
    outputs = Outputs(file, plot=plot)
    doing("Reading")
    data = read(file, **reading)
    doing("Testing")
    found = identification.identify(data)
    views: list[Any] = [plots.hazard, plots.mrl, plots.reversed_hazard]
    views += [plots.identification] if found.mixture_line else []
    with outputs.written_after(*(partial(view, data) for view in views)):
        if as_json:
            print(json_text(identification_findings(data, found)))
        else:
            show_identification(data, found)
