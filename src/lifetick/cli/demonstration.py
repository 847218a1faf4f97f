"""`lifetick plan demonstration`: the one plan that needs no law."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from lifetick import plan as plans
from lifetick import plots
from lifetick.cli.options import Json, draws
from lifetick.cli.outputs import Outputs
from lifetick.display.json_text import json_text
from lifetick.display.terminal import warn
from lifetick.views.plan_terminal import show_demonstration


def demonstration(
    reliability: Annotated[float, Option(metavar="P", help="The reliability to be shown.")],
    confidence: Annotated[float, Option(metavar="P", help="How surely.")] = 0.9,
    age: Annotated[float, Option(metavar="K", help="The age at which it is wanted.")] = 1,
    failures: Annotated[int, Option(metavar="N", help="Failures that the test allows.")] = 0,
    shape: Annotated[float | None, Option(help="The Weibull shape, if it is known.")] = None,
    cycles: Annotated[float | None, Option(metavar="K", help="Find the units for this.")] = None,
    units: Annotated[int | None, Option(metavar="N", help="Find the cycles for these.")] = None,
    plot: Annotated[Path | None, draws("the chance of passing")] = None,
    as_json: Json = False,
) -> None:
    """The units or the cycles that would show a reliability, and the chance of passing."""
    outputs = Outputs(plot=plot)
    given: dict[str, Any] = {"failures": failures, "shape": shape, "cycles": cycles, "units": units}
    test = plans.demonstration(reliability, confidence, age, **given)
    with outputs.written_after(partial(plots.plan, test)):
        if as_json:
            print(json_text(asdict(test) | {"table": test.table()}))
        else:
            show_demonstration(test)
        warn(test.warnings, stderr=True)
