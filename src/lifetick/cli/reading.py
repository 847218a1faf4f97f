"""The flags that say how to read a file, shared by every command that reads one."""

import functools
import inspect
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from lifetick.data.layouts.registry import layout_names
from lifetick.errors import DataWarning

_COLUMNS, _SCALE, _DATES, _FILE = (
    f"Reading: {topic}" for topic in ("columns", "scale", "dates", "the file")
)

# Keyword of `read`: type, placeholder, help panel, help.
_FLAGS: dict[str, tuple[Any, str | None, str, str]] = {
    "time": (str, "COLUMN", _COLUMNS, "Age at failure, or when last seen."),
    "event": (str, "COLUMN", _COLUMNS, "Status, where 1 or yes means failed."),
    "censored": (str, "COLUMN", _COLUMNS, "Status, where 1 or yes means still working."),
    "failed_value": (list[str], "TEXT", _COLUMNS, "A status that means failed (repeatable)."),
    "failed_by_value": (list[str], "TEXT", _COLUMNS, "A status that means failed by that age."),
    "removed_value": (list[str], "TEXT", _COLUMNS, "A status that means removed, unfailed."),
    "run_out": (float, "AGE", _COLUMNS, "A life this long or longer is a suspension."),
    "cause": (str, "COLUMN", _COLUMNS, "The mode of each failure; empty for a survivor."),
    "all_failed": (bool, None, _COLUMNS, "Every unit failed: no column is a status."),
    "count": (str, "COLUMN", _COLUMNS, "Number of units in the row."),
    "entry": (str, "COLUMN", _COLUMNS, "Age at which the unit's record begins."),
    "cutoff": (str, "COLUMN", _COLUMNS, "Age beyond which a failure would be unseen."),
    "lower": (str, "COLUMN", _COLUMNS, "Last inspection that the unit passed."),
    "upper": (str, "COLUMN", _COLUMNS, "Inspection that found it failed."),
    "survivors": (str, "COLUMN", _COLUMNS, "Units left at each age of a retention table."),
    "cohort": (str, "COLUMN", _COLUMNS, "Period of starting, in a long cohort table."),
    "cohort_size": (str, "N", _COLUMNS, "Units at the start, or their column, for shares."),
    "returns": (str, "KIND", _COLUMNS, "A cohort's returns: each (period's own) or cumulative."),
    "suspensions": (str, "COLUMN", _COLUMNS, "Ages of survivors, listed beside the failures."),
    "tested": (str, "COLUMN", _COLUMNS, "Units in a one-shot test at each age."),
    "id": (str, "COLUMN", _COLUMNS, "The unit, where each has several rows."),
    "usage": (str, "COLUMN", _COLUMNS, "Each unit's use in a period, such as hours per month."),
    "origin": (int, "0|1", _SCALE, "The first possible life."),
    "continuous": (bool, None, _SCALE, "Treat whole numbers as continuous times."),
    "step": (float, "SIZE", _SCALE, "Count the times in whole steps of this size."),
    "from_age": (float, "AGE", _SCALE, "Use only the units that outlived this age, from then on."),
    "age_unit": (str, "UNIT", _SCALE, "What ages are counted in, such as hours. For labels only."),
    "start_date": (str, "COLUMN", _DATES, "Date of entering service, or a log's first day."),
    "end_date": (str, "COLUMN", _DATES, "Date of failure or removal."),
    "as_of": (str, "DATE", _DATES, "Date on which units with no end were still running."),
    "date_unit": (str, "UNIT", _DATES, "Count in days (the default), weeks, months or years."),
    "date_order": (str, "ORDER", _DATES, "Order of day, month and year: dmy, mdy or ymd."),
    "register": (str, "FILE", _FILE, "For a log: each unit's start and present reading."),
    "where": (list[str], "COLUMN=TEXT", _FILE, "Keep only such rows (repeatable)."),
    "layout": (str, "NAME", _FILE, f"One of {', '.join(layout_names())}."),
    "sheet": (str, "NAME", _FILE, "Sheet of a workbook, by name or number."),
    "header_row": (int, "ROW", _FILE, "Row that holds the column names; 0 for none."),
    "delimiter": (str, "MARK", _FILE, "Between cells: a character, tab or space."),
    "decimal": (str, "MARK", _FILE, "Decimal mark: point or comma."),
    "encoding": (str, "NAME", _FILE, "Text encoding, such as cp1252."),
}


def with_reading(command: Callable[..., None]) -> Callable[..., None]:
    """Give `command` the reading flags in place of its `reading` parameter.

    The command receives `reading`, the keywords for `read` that the user gave. Declare it
    keyword-only (`*, reading: dict[str, Any]`) and put this decorator below `@app.command()`.
    """

    @functools.wraps(command)
    def run(*arguments: Any, **keywords: Any) -> None:
        flags = {name: keywords.pop(f"reading_{name}", None) for name in _FLAGS}
        given = {name: v for name, v in flags.items() if v is not None and v is not False}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # a command shows them beside its answer
            command(*arguments, reading=given, **keywords)

    own = inspect.signature(command, eval_str=True).parameters
    parameters = [own[name] for name in own if name != "reading"]
    parameters += [_parameter(name) for name in _FLAGS if name not in own]
    declare(run, parameters)
    return run


def declare(command: Any, parameters: list[inspect.Parameter]) -> None:
    """Set the parameters that Typer sees."""
    command.__signature__ = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}


def _parameter(name: str) -> inspect.Parameter:
    kind, metavar, panel, text = _FLAGS[name]
    flag = "--" + name.replace("_", "-")
    option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)
    annotated: Any = Annotated  # the type is known only now, which a type checker cannot follow
    annotation = annotated[kind | None, option]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(f"reading_{name}", keyword, default=None, annotation=annotation)
