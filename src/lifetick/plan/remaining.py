"""The life left to each unit in service, and its chance of failing soon."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetick.display.html import notebook_html
from lifetick.display.text import TextTable, number, percent
from lifetick.laws.combinators.conditional import residual_of
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.plan.context import Context, Plan, PlanInput
from lifetick.plan.fleet import in_service

_MOST_SHOWN = 30


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RemainingLife(Plan):
    """For the `units` of each of the `ages`: their `chance` of failing within the `horizon`, and
    the `b10`, `median` and `mean` of the life that they have left.

    Examples
    --------
    >>> remaining_life("Geometric(p=0.5)", 2, ages=[10]).table()
    [{'age': 10, 'units': 1, 'chance': 0.75, 'b10': 1.0, 'median': 1.0, 'mean': 2.0}]
    """

    horizon: float
    ages: Floats
    units: Floats
    chance: Floats
    b10: Floats
    median: Floats
    mean: Floats

    def table(self) -> list[dict[str, Any]]:
        """A row for each age, which `pandas.DataFrame` accepts."""
        columns = {"age": self.ages, "units": self.units}
        columns |= {name: getattr(self, name) for name in ("chance", "b10", "median", "mean")}
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _repr_html_(self) -> str:
        return notebook_html("The units in service", remaining_table(self), self.notes)


def remaining_table(plan: RemainingLife) -> TextTable:
    """The rows as text; of many, a few from the youngest to the oldest."""
    shown = np.unique(np.linspace(0, plan.ages.size - 1, _MOST_SHOWN).round().astype(int))
    lives = plan.b10, plan.median, plan.mean
    rows = [
        [f"{plan.ages[i]:.15g}", f"{plan.units[i]:,}", percent(plan.chance[i])]
        + [number(life[i]) for life in lives]
        for i in shown
    ]
    header = ["Age", "Units", f"Fails within {plan.horizon:.15g}", "B10 left", "Median left"]
    return TextTable([*header, "Mean left"], rows, "rrrrrr")


@quiet
def remaining_life(
    law: PlanInput,
    horizon: float = 1,
    *,
    ages: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> RemainingLife:
    """The life left to the units in service, and their chance of failing within `horizon` cycles.

    There are `count` units at each of the `ages`. With neither, a fit or a ranking answers for the
    units still working in its data. Units of one age share a row. The law is taken as known.

    Examples
    --------
    >>> remaining_life("DiscreteWeibull(scale=20, shape=2)", 5, ages=[5, 20]).median
    array([13.,  7.])
    """
    context = Context(law, 0.95)
    horizon, fleet = context.span(horizon, "horizon"), in_service(context, ages, count)
    left = residual_of(context.life, fleet.ages)
    context.warn_beyond_data(fleet.ages[-1] + horizon, "The horizon takes the oldest units")
    context.warn_of_unseen_tail("The life left runs")
    whole = context.life.discrete and fleet.ages[-1] < 2**63
    return RemainingLife(
        horizon=horizon,
        ages=fleet.ages.astype(np.int64) if whole else fleet.ages,
        units=fleet.units.astype(np.int64),
        chance=left.cdf(horizon),
        b10=left.ppf(0.1),
        median=left.ppf(0.5),
        mean=context.life.mrl(fleet.ages),
        **context.shared(),
    )
