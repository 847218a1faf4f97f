"""`lifetick plan remaining`: the life left to each unit still running."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lifetick.cli.options import Json, Level
from lifetick.cli.plan_source import read_source
from lifetick.cli.reading import with_reading
from lifetick.display.json_text import json_text
from lifetick.plan.remaining import remaining_life, remaining_table
from lifetick.views.files import csv_text, protect_input, write_file
from lifetick.views.plots.fleet import chance_by_age
from lifetick.views.plots.pictures import write_picture
from lifetick.views.terminal import say, show


@with_reading
def remaining(
    source: Annotated[str, Argument(help="A data file, a saved `fit --json`, or a law.")],
    horizon: Annotated[float, Option(metavar="K", help="Cycles to look ahead.")] = 1,
    age: Annotated[
        list[float] | None, Option(metavar="K", help="An age, in place of the data's (repeatable).")
    ] = None,
    model: Annotated[str | None, Option(metavar="SPEC", help="Fit this law.")] = None,
    csv: Annotated[Path | None, Option(metavar="OUT.csv", help="Write every row.")] = None,
    plot: Annotated[Path | None, Option(metavar="OUT.png", help="Draw the chances.")] = None,
    level: Level = 0.95,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """The life left to each unit still running, and its chance of failing within a horizon."""
    protect_input(source, csv, plot)
    law = read_source(source, model, reading)
    result = remaining_life(law, horizon, ages=age or None, level=level)
    if plot:
        write_picture(plot, partial(chance_by_age, result))
    if csv:
        write_file(csv, csv_text(result.table()))
    if as_json:
        facts = {"law": repr(result.law), "horizon": result.horizon, "level": level}
        print(json_text(facts | {"notes": result.notes, "table": result.table()}))
    else:
        show(table := remaining_table(result))
        if len(table.rows) < result.ages.size:
            say(f"These are {len(table.rows)} of {result.ages.size:,} ages. --csv writes them all.")
        say("", f"Law, which the lives left take as known: {result.law!r}", style="dim")
    say(*(f"Warning: {note}" for note in result.notes), style="yellow", stderr=True)
