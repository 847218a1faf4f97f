"""`lifetick forecast`: how many will fail or leave in each coming period."""

import os
import re
from typing import Annotated, Any

from typer import Option

from lifetick.analyses.findings import Findings
from lifetick.analyses.forecast import analyse_forecast
from lifetick.cli.options import File, Level
from lifetick.cli.outputs import with_outputs
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.display.text import quoted
from lifetick.errors import ParameterError
from lifetick.forecasts.request import Money, checked_request

_BY_GROUP = "With --by, repeat it as GROUP=AMOUNT."


@with_reading
@with_outputs(table="the forecast for each period")
def forecast(
    file: File,
    periods: Annotated[int, Option(metavar="N", help="Periods to look ahead.")] = 12,
    warranty: Annotated[
        int | None, Option(metavar="K", help="The greatest age at which a failure counts.")
    ] = None,
    planned: Annotated[
        list[str] | None,
        Option(metavar="N|FILE", help="The size of every cohort to come, or of each: 900,950,980."),
    ] = None,
    cost: Annotated[
        list[str] | None, Option(metavar="AMOUNT", help=f"Of each failure. {_BY_GROUP}")
    ] = None,
    revenue: Annotated[
        list[str] | None, Option(metavar="AMOUNT", help=f"From each unit in a period. {_BY_GROUP}")
    ] = None,
    discount: Annotated[
        float | None, Option(metavar="RATE", help="The rate of interest for one period.")
    ] = None,
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Forecast each group, and their sum.")
    ] = None,
    details: Annotated[
        bool, Option("--details", help="Show the table of cohorts, and each test on the past.")
    ] = False,
    level: Level = 0.95,
    *,
    reading: dict[str, Any],
) -> Findings:
    """How many will fail or leave in each coming period, at what cost, and how sure that is."""
    money = _money(cost, "--cost"), _money(revenue, "--revenue")
    request = checked_request(periods, warranty, _plan(planned), *money, discount, level)
    return analyse_forecast(file, reading, request, by=by, progress=doing)


def _plan(texts: list[str] | None) -> float | list[float] | str | None:
    """One size, several sizes, or the path of a file."""
    if not texts:
        return None
    if len(texts) == 1 and os.path.exists(os.path.expanduser(texts[0])):
        return texts[0]
    parts = [part.strip() for text in texts for part in text.split(",")]
    if len(texts) == 1 and re.fullmatch(r"[0-9]{1,2}(,[0-9]{3})+|[0-9]{3},000", texts[0]):
        raise ParameterError(
            f"--planned {texts[0]} could be one size or a list. Write one size without commas, "
            "or repeat --planned for each cohort."
        )
    remedy = "Give one size, sizes with commas between them, or a file that exists."
    sizes = [_number(part, "--planned", remedy) for part in parts]
    return sizes[0] if len(sizes) == 1 else sizes


def _money(texts: list[str] | None, flag: str) -> Money | None:
    """One amount, or an amount for each group."""
    if not texts:
        return None
    remedy = "Give one amount, such as 79.50, or with --by one GROUP=AMOUNT for each group."
    if len(texts) == 1 and "=" not in texts[0]:
        return _number(texts[0], flag, remedy)
    amounts: dict[str, float] = {}
    for text in texts:
        label, _, amount = text.rpartition("=")
        if not label or label in amounts:
            raise ParameterError(f"{flag} {quoted(text)} names no group, or one twice. {remedy}")
        amounts[label] = _number(amount, flag, remedy)
    return amounts


def _number(text: str, flag: str, remedy: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ParameterError(f"{flag} {quoted(text)} is not a number. {remedy}") from None
