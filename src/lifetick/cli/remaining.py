"""`lifetick plan remaining`: the life left to each unit still running."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lifetick import plots
from lifetick.cli.options import Json, Level, draws, tabulates
from lifetick.cli.outputs import Outputs
from lifetick.cli.plan_source import read_source
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.display.json_text import json_text
from lifetick.display.terminal import warn
from lifetick.plan._remaining_life import remaining_life
from lifetick.views.plan_terminal import show_remaining


@with_reading
def remaining(
    source: Annotated[str, Argument(help="A data file, a saved `fit --json`, or a law.")],
    horizon: Annotated[float, Option(metavar="K", help="Cycles to look ahead.")] = 1,
    age: Annotated[
        list[float] | None, Option(metavar="K", help="An age, in place of the data's (repeatable).")
    ] = None,
    model: Annotated[str | None, Option(metavar="SPEC", help="Fit this law.")] = None,
    csv: Annotated[Path | None, tabulates("every row")] = None,
    plot: Annotated[Path | None, draws("the chances")] = None,
    level: Level = 0.95,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """The life left to each unit still running, and its chance of failing within a horizon."""
    outputs = Outputs(source, csv=csv, plot=plot)
    law = read_source(source, model, reading)
    doing("Working out the plan")
    result = remaining_life(law, horizon, ages=age or None, level=level)
    with outputs.written_after(partial(plots.plan, result), rows=result.table):
        if as_json:
            facts = {"law": repr(result.law), "horizon": result.horizon, "level": level}
            print(json_text(facts | {"notes": result.notes, "table": result.table()}))
        else:
            show_remaining(result)
        warn(result.notes, stderr=True)
