"""`lifetick identify`: tests of the properties that characterise a law, before any fit."""

from typing import Any

from lifetick.analyses.findings import Findings
from lifetick.analyses.identify import analyse_identity
from lifetick.cli.options import File, Level
from lifetick.cli.outputs import with_outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading


@with_reading
@with_outputs(table="the tests")
def identify(file: File, level: Level = 0.95, *, reading: dict[str, Any]) -> Findings:
    """Test counted lives for the properties that characterise a law, with no fit."""
    return analyse_identity(file, reading, level=level, progress=doing)
