"""`lifetick fit`: the main job."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from lifetick.cli.options import At, File, Report, tabulates
from lifetick.cli.outputs import Outputs
from lifetick.cli.progress import counting, doing
from lifetick.cli.reading import with_reading
from lifetick.data.life_data import LifeData, records_by_mode
from lifetick.data.read import read, read_groups
from lifetick.display.json_text import json_text
from lifetick.errors import ArgumentError
from lifetick.laws.core.law import Law
from lifetick.laws.parser import parse
from lifetick.results.groups.group_fits import fit_groups
from lifetick.results.modes.mode_fit import fit_modes
from lifetick.results.saved import as_saved
from lifetick.results.single.fit import fit as fit_law
from lifetick.results.single.ranking import compare, ranked
from lifetick.results.single.summary import summarise
from lifetick.views.fit_terminal import show_groups, show_summary
from lifetick.views.modes import ModeSection, mode_findings, mode_section
from lifetick.views.report import report_page


@with_reading
def fit(
    file: File,
    model: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Try this law (repeatable).")
    ] = None,
    everything: Annotated[bool, Option("--all", help="Try every law that can be fitted.")] = False,
    method: Annotated[
        str, Option(metavar="NAME", help="With --model: mle, em, moments or least-squares.")
    ] = "mle",
    at: At = None,
    details: Annotated[bool, Option("--details", help="Show every law, with its notes.")] = False,
    by: Annotated[str | None, Option(metavar="COLUMN", help="Fit and compare groups.")] = None,
    report: Report = None,
    as_json: Annotated[
        bool, Option("--json", help="Print JSON, which can be loaded again.")
    ] = False,
    csv: Annotated[Path | None, tabulates("the ranking, or the groups")] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes for fitting groups.")] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Fit groups on a Dask cluster.")
    ] = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Read lifetimes, rank the laws that they might follow, and explain the best."""
    models = [parse(text) for text in model] if model else None
    if method != "mle" and (not models or everything or by):
        raise ArgumentError(f"--method {method} needs a law. Give --model, with no --all or --by.")
    outputs = Outputs(file, csv=csv, report=report)
    doing("Reading")
    groups = None
    if by is None:
        data = read(file, **reading)
    else:
        tables = read_groups(file, by, **reading)
        doing("Fitting the groups")
        batches = partial(counting, "Fitting the groups, part")
        groups = fit_groups(tables, models, jobs=jobs, cluster=cluster, progress=batches)
        data = groups.pooled.data
    doing("Fitting")
    if models and method != "mle":
        ranking = ranked([fit_law(data, law, method) for law in models], data)
    else:
        ranking = compare(data, models, all=everything, progress=partial(counting, "Fitting law"))
    doing("Working out intervals and tests")
    source = "standard input" if file == "-" else file
    summary = summarise(ranking, at or (), source, named=bool(models) and not everything)
    modes = _modes(data, models, at[-1] if at else None)
    page = partial(report_page, summary, groups, by, modes)
    with outputs.written_after(rows=groups.table if groups else ranking.table, page=page):
        if as_json:
            by_mode = {"modes": mode_findings(modes)} if modes else {}
            print(json_text(as_saved(summary, groups) | by_mode))
        else:
            show_summary(summary, details, modes)
            if groups and by:
                show_groups(groups, by)


def _modes(data: LifeData, models: list[Law] | None, age: float | None) -> ModeSection | None:
    """Each mode follows the law that was named, if just one was."""
    if records_by_mode(data) is None or not data.failures:
        return None
    doing("Fitting the modes of failure")
    return mode_section(fit_modes(data, models[0] if models and len(models) == 1 else None), age)
