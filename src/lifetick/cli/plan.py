"""`lifetick plan`: a decision from a law, a data file or a saved result."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from lifetick import plan as plans
from lifetick.cli.fit import _protect_input
from lifetick.cli.reading import with_reading
from lifetick.errors import FitError, LifetickError
from lifetick.inference.fitting import fit
from lifetick.inference.ranking import compare
from lifetick.inference.result import Fit
from lifetick.laws.law import Law
from lifetick.laws.parser import parse
from lifetick.readers import read
from lifetick.views import plan_wording as words
from lifetick.views import plots
from lifetick.views.json_text import json_text
from lifetick.views.plots.pictures import write_picture
from lifetick.views.saved import load
from lifetick.views.terminal import progress, say, show
from lifetick.views.wording import data_read

plan = Typer(no_args_is_help=True, help="Plan replacement, burn-in, a warranty or spares.")

_Source = Annotated[
    str, Argument(help="A law such as 'Geometric(p=0.1)', a data file, or a saved `fit --json`.")
]
_Model = Annotated[
    str | None, Option(metavar="SPEC", help="Fit this law, in place of the recommended one.")
]
_Level = Annotated[float, Option(metavar="P", help="Level of the intervals.")]
_Json = Annotated[bool, Option("--json", help="Print JSON.")]
_Plot = Annotated[Path | None, Option(metavar="OUT.png", help="Draw the plan.")]


@plan.command()
@with_reading
def replacement(
    source: _Source,
    planned_cost: Annotated[float, Option(metavar="COST", help="Of a planned replacement.")],
    failure_cost: Annotated[float, Option(metavar="COST", help="Of a replacement at failure.")],
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The age at which to replace a unit that has not failed, or that this never pays."""
    law = _law_from(source, model, reading, plot)
    result = plans.replacement(law, planned_cost, failure_cost, level=level)
    _present(result, words.replacement_words(result), as_json, plot)


@plan.command()
@with_reading
def burn_in(
    source: _Source,
    mission: Annotated[
        float | None, Option(metavar="K", help="Maximise the reliability over this many cycles.")
    ] = None,
    failure_cost: Annotated[
        float | None, Option(metavar="COST", help="Of a failure in the mission: minimise cost.")
    ] = None,
    cycle_cost: Annotated[float, Option(metavar="COST", help="Of each cycle of burn-in.")] = 0,
    scrap_cost: Annotated[float, Option(metavar="COST", help="Of a unit lost in burn-in.")] = 0,
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The burn-in with the longest mean residual life, the safest mission or the least cost."""
    law = _law_from(source, model, reading, plot)
    costs = {"failure_cost": failure_cost, "cycle_cost": cycle_cost, "scrap_cost": scrap_cost}
    result = plans.burn_in(law, mission, level=level, **costs)  # type: ignore[arg-type]
    _present(result, words.burn_in_words(result), as_json, plot)


@plan.command()
@with_reading
def warranty(
    source: _Source,
    length: Annotated[float | None, Option(metavar="K", help="Cycles covered.")] = None,
    claim_rate: Annotated[
        float | None, Option(metavar="P", help="Find the longest length within this share.")
    ] = None,
    units: Annotated[float, Option(metavar="N", help="Units sold.")] = 1,
    claim_cost: Annotated[float, Option(metavar="COST", help="Of one claim.")] = 1,
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The claims and cost of a warranty, or the longest one within a claim rate."""
    law = _law_from(source, model, reading, plot)
    result = plans.warranty(
        law, length, claim_rate=claim_rate, units=units, claim_cost=claim_cost, level=level
    )
    _present(result, words.warranty_words(result, claim_rate), as_json, plot)


@plan.command()
@with_reading
def forecast(
    source: _Source,
    periods: Annotated[int, Option(metavar="N", help="Periods to look ahead.")] = 12,
    period: Annotated[float, Option(metavar="K", help="Cycles in each period.")] = 1,
    units: Annotated[
        list[int] | None,
        Option(metavar="N", help="Units in service, in place of the data's (one for each --age)."),
    ] = None,
    age: Annotated[
        list[float] | None, Option(metavar="K", help="Their age, if not new (repeatable).")
    ] = None,
    service_level: Annotated[
        float, Option(metavar="P", help="Chance that the spares suffice.")
    ] = 0.95,
    discount: Annotated[
        float | None, Option(metavar="RATE", help="Add the remaining life, discounted per cycle.")
    ] = None,
    model: _Model = None,
    level: _Level = 0.95,
    as_json: _Json = False,
    plot: _Plot = None,
    *,
    reading: dict[str, Any],
) -> None:
    """The failures to come among the units in service, and the spares to hold."""
    law = _law_from(source, model, reading, plot)
    fleet: dict[str, Any] = {"ages": age or None, "count": units or None, "level": level}
    result = plans.forecast(law, periods, period=period, service_level=service_level, **fleet)
    worth = None if discount is None else plans.discounted_life(law, discount, **fleet)
    _present(result, words.forecast_words(result), as_json, plot, worth)


def _law_from(
    source: str, model: str | None, reading: dict[str, Any], output: Path | None
) -> Law | Fit:
    _protect_input(source, output)
    if source != "-" and not os.path.exists(source) and _reads_as_law(source):
        if model or reading:
            raise LifetickError("--model and the reading flags are for data. Give a data file.")
        return parse(source)
    saved = load(source) if _is_saved_result(source) else None
    if saved is not None and reading:
        raise LifetickError("A saved result is already read. Leave out the reading flags.")
    data = read(source, **reading) if saved is None else saved.data
    say(*data_read(data), style="dim", stderr=True)
    if model:
        return fit(data, model)
    ranking = compare(data, progress=progress) if saved is None else saved
    if ranking.best is None:
        remedy = "Name one with --model." if data.failures else "Give a law in place of the file."
        raise FitError(f"{' '.join(ranking.notes)} A plan needs a law. {remedy}")
    return ranking.best


def _reads_as_law(text: str) -> bool:
    """A missing file should be reported as one, not as a misspelt law."""
    return (
        bool(re.fullmatch(r"[\w\s-]+(\(.*)?", text, re.DOTALL))
        and not Path(text).suffix[1:].isalpha()
    )


def _is_saved_result(path: str) -> bool:
    if not os.path.isfile(path):  # a pipe can be read only once
        return False
    try:
        with open(path, "rb") as file:
            return file.read(64).translate(None, b"\0\xef\xbb\xbf\xfe\xff \r\n").startswith(b'{"')
    except OSError:
        return False  # and the reader says why


def _present(
    result: plans.Replacement | plans.BurnIn | plans.Warranty | plans.Forecast,
    lines: list[str],
    as_json: bool,
    plot: Path | None,
    worth: plans.DiscountedLife | None = None,
) -> None:
    if as_json:
        extra = {"discounted": words.plan_fields(worth)} if worth else {}
        print(json_text(words.plan_fields(result) | extra))
    else:
        say(lines[0], style="bold")
        say(*lines[1:], *(words.discounted_words(worth) if worth else []))
        if isinstance(result, plans.Forecast):
            say("")
            show(words.forecast_table(result))
        say("", f"Law: {result.law!r}", style="dim")
    notes = dict.fromkeys(result.notes + (worth.notes if worth else ()))
    say(*(f"Warning: {note}" for note in notes), style="yellow", stderr=True)
    if plot:
        write_picture(plot, partial(plots.plan, result))
