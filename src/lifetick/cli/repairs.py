"""`lifetick repairs`: systems that are repaired and go on."""

from functools import partial
from math import isnan
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from lifetick import plots
from lifetick.cli.options import File, Json, draws
from lifetick.cli.outputs import Outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.display.json_text import json_text
from lifetick.results.repairs.repair_fit import fit_repairs
from lifetick.validation import check_at
from lifetick.views.repairs import repair_findings, show_repairs


@with_reading
def repairs(
    file: File,
    unit: Annotated[str, Option(metavar="COLUMN", help="The column that names the system.")],
    at: Annotated[
        list[float] | None, Option(metavar="K", help="Repairs by this age (repeatable).")
    ] = None,
    horizon: Annotated[
        float | None, Option(metavar="K", help="Expect repairs over this many more cycles.")
    ] = None,
    plot: Annotated[Path | None, draws("the repairs")] = None,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """How often systems are repaired, and whether they are getting better or worse."""
    outputs = Outputs(file, plot=plot)
    check_at(at or ())
    doing("Reading and fitting")
    fit = fit_repairs(file, unit, **reading)
    if horizon is None and not isnan(fit.loglik):
        horizon = float(f"{fit.oldest / 10:.1g}")
    with outputs.written_after(partial(plots.repairs, fit)):
        if as_json:
            print(json_text(repair_findings(fit, at, horizon)))
        else:
            show_repairs(fit, at, horizon)
