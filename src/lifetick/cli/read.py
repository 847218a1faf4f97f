"""`lifetick read`: how a file is understood."""

from typing import Any

from lifetick.analyses.findings import Findings
from lifetick.analyses.read import analyse_reading
from lifetick.cli.options import File, Level
from lifetick.cli.outputs import with_outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading


@with_reading
@with_outputs(table="the life table")
def read(file: File, level: Level = 0.95, *, reading: dict[str, Any]) -> Findings:
    """Show how a file is understood, and the flags that pin that reading."""
    return analyse_reading(file, reading, level=level, progress=doing)
