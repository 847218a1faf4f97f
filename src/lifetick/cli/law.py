"""`lifetick law`: one law's table, measures and ageing, or a sample from it."""

from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument, Option

from lifetick.analyses.law import analyse_law, law_figures
from lifetick.cli.options import Json, Plot, Report, tabulates
from lifetick.cli.outputs import Outputs, write_plot
from lifetick.cli.progress import doing
from lifetick.display.json_text import json_text
from lifetick.errors import LifetickError
from lifetick.laws.core.law import Law
from lifetick.measures.arguments import single

_DRAWS_AT_ONCE = 1_000_000


def law(
    spec: Annotated[str, Argument(help="A law, such as 'DiscreteWeibull(scale=50, shape=1.7)'.")],
    at: Annotated[
        list[float] | None, Option(metavar="K", help="Tabulate at this age (repeatable).")
    ] = None,
    sample: Annotated[
        int | None, Option(metavar="N", min=1, help="Print N random lives as a CSV file instead.")
    ] = None,
    seed: Annotated[int | None, Option(min=0, help="Makes --sample repeatable.")] = None,
    as_json: Json = False,
    report: Report = None,
    plot: Plot = None,
    csv: Annotated[Path | None, tabulates("the table by age")] = None,
) -> None:
    """Show a law's table, measures and ageing, or draw a sample from it."""
    chosen = single(spec)
    if sample is None and seed is not None:
        raise LifetickError(f"--seed {seed} is for random lives. Add --sample N, or leave it out.")
    for_the_table = {"--at": at, "--report": report, "--csv": csv}
    given = [flag for flag, value in for_the_table.items() if value]
    if sample is not None and given:
        raise LifetickError(f"{given[0]} is for the table, which --sample replaces. Give just one.")
    outputs = Outputs([], csv=csv, report=report, plot=plot)
    if sample is None:
        doing("Working out the law's measures")
        outputs.present(analyse_law(chosen, at or ()), as_json)
        return
    if plot:
        write_plot(plot, law_figures(chosen))
    doing("Drawing random lives")
    _print_sample(chosen, sample, seed, as_json)


def _print_sample(chosen: Law, size: int, seed: int | None, as_json: bool) -> None:
    if as_json:
        if size > _DRAWS_AT_ONCE:
            raise LifetickError(
                f"--sample {size} is more than JSON's limit of {_DRAWS_AT_ONCE:,}. Drop --json."
            )
        print(json_text({"law": repr(chosen), "seed": seed, "sample": chosen.rvs(size, seed)}))
        return
    rng = np.random.default_rng(seed)
    print("time")
    for done in range(0, size, _DRAWS_AT_ONCE):
        print("\n".join(map(str, chosen.rvs(min(_DRAWS_AT_ONCE, size - done), rng).tolist())))
