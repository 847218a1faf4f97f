"""`lifetick repairs`: systems that are repaired and go on."""

from typing import Annotated, Any

from typer import Option

from lifetick.analyses.findings import Findings
from lifetick.analyses.repairs import analyse_repairs
from lifetick.cli.options import File, Level
from lifetick.cli.outputs import with_outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading


@with_reading
@with_outputs(table="the repairs by each age")
def repairs(
    file: File,
    unit: Annotated[
        str | None, Option(metavar="COLUMN", help="The column that names the system, or none.")
    ] = None,
    gaps: Annotated[
        bool | None,
        Option("--gaps/--no-gaps", help="The times are those between repairs, or are ages."),
    ] = None,
    at: Annotated[
        list[float] | None, Option(metavar="K", help="Repairs by this age (repeatable).")
    ] = None,
    horizon: Annotated[
        float | None, Option(metavar="K", help="Expect repairs over this many more cycles.")
    ] = None,
    level: Level = 0.95,
    *,
    reading: dict[str, Any],
) -> Findings:
    """How often systems are repaired, and whether they are getting better or worse."""
    return analyse_repairs(
        file,
        reading,
        unit=unit,
        gaps=gaps,
        at=at or (),
        horizon=horizon,
        level=level,
        progress=doing,
    )
