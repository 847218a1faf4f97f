"""`lifetick fit`: the main job."""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from lifetick.cli.options import At, File
from lifetick.cli.reading import with_reading
from lifetick.display.json_text import json_text
from lifetick.laws.parser import parse
from lifetick.readers.reader import read, read_groups
from lifetick.results.groups import fit_groups
from lifetick.results.ranking import compare
from lifetick.results.saved import as_saved, model_rows
from lifetick.results.summary import summarise
from lifetick.views.files import csv_text, protect_input, write_file
from lifetick.views.fit_terminal import show_groups, show_summary
from lifetick.views.report import write_report
from lifetick.views.terminal import progress, say


@with_reading
def fit(
    file: File,
    model: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Try this law (repeatable).")
    ] = None,
    everything: Annotated[bool, Option("--all", help="Try every law that can be fitted.")] = False,
    at: At = None,
    by: Annotated[str | None, Option(metavar="COLUMN", help="Fit and compare groups.")] = None,
    report: Annotated[
        Path | None, Option(metavar="OUT.html", help="Write a report, with plots, as one file.")
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print JSON, which can be loaded again.")
    ] = False,
    csv: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Write the ranking, or the groups.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes for fitting groups.")] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Fit groups on a Dask cluster.")
    ] = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Read lifetimes, rank the laws that they might follow, and explain the best."""
    models = [parse(text) for text in model] if model else None
    protect_input(file, csv, report)
    groups = None
    if by is None:
        data = read(file, **reading)
    else:
        tables = read_groups(file, by, **reading)
        groups = fit_groups(tables, models, jobs=jobs, cluster=cluster, progress=progress)
        data = groups.pooled.data
    ranking = compare(data, models, all=everything, progress=progress)
    summary = summarise(ranking, at or (), "standard input" if file == "-" else file)
    if as_json:
        print(json_text(as_saved(summary, groups)))
    else:
        show_summary(summary)
        if groups and by:
            show_groups(groups, by)
    if csv:
        write_file(csv, csv_text(groups.table() if groups else model_rows(ranking)))
    if report:
        write_report(report, summary, shlex.join(["lifetick", *sys.argv[1:]]), groups, by or "")
        say(f"Wrote {report}", style="dim", stderr=True)
