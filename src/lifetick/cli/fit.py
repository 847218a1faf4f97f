"""`lifetick fit`: the main job."""

from typing import Annotated, Any

from typer import Option

from lifetick.analyses.findings import Findings
from lifetick.analyses.fit import analyse_fit
from lifetick.cli.options import At, Bounds, File, Level, Side
from lifetick.cli.outputs import with_outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.results.life_estimates import checked_bounds


@with_reading
@with_outputs(table="the ranking, or the groups")
def fit(
    file: File,
    model: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Try this law (repeatable).")
    ] = None,
    everything: Annotated[bool, Option("--all", help="Try every law that can be fitted.")] = False,
    method: Annotated[
        str, Option(metavar="NAME", help="mle, rank-x, rank-y, em, moments or least-squares.")
    ] = "mle",
    unweighted: Annotated[
        bool, Option("--unweighted", help="For least-squares: weigh every age alike, as Menon did.")
    ] = False,
    at: At = None,
    level: Level = 0.95,
    side: Side = "both",
    bounds: Bounds = "likelihood",
    details: Annotated[bool, Option("--details", help="Show every law, with its notes.")] = False,
    by: Annotated[
        str | None,
        Option(metavar="COLUMN", help="Compare groups. For dates add :month, :quarter or :year."),
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes for fitting groups.")] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Fit groups on a Dask cluster.")
    ] = None,
    *,
    reading: dict[str, Any],
) -> Findings:
    """Find how long the units last, how they age, and which law they follow."""
    return analyse_fit(
        file,
        reading,
        models=model or (),
        everything=everything,
        method=method,
        unweighted=unweighted,
        at=at or (),
        by=by,
        level=level,
        bounds=checked_bounds(side, bounds, level),
        jobs=jobs,
        cluster=cluster,
        progress=doing,
    )
