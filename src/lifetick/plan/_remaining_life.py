"""The life left to each unit in service, and its chance of failing soon."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lifetick.display.document import Document
from lifetick.laws.combinators.conditional import residual_of
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.plan import wording
from lifetick.plan.base import Plan
from lifetick.plan.context import Context, PlanInput
from lifetick.plan.fleet import Fleet, in_service

_AGES_SOLVED = 24  # for their intervals; those between are interpolated


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RemainingLife(Plan):
    """The life left at each age in service, as `remaining_life` returns it.

    Attributes
    ----------
    horizon : float
        As given.
    ages, units : array
        The distinct ages, and how many units there are of each.
    chance, low, high : array
        The chance of failing within the horizon, and its interval: NaN if the law was given.
    b10, median, mean : array
        Of the life that the units have left.
    intervals : dict
        Empty, as the intervals are in the arrays above.
    law, level
        The law on which the plan rests, and the confidence of its intervals.
    notes, warnings : tuple of str
        Reasons for doubt or care. The two are the same.

    Examples
    --------
    >>> import lifetick as lt
    >>> left = lt.plan.remaining_life(lt.DiscreteWeibull(20, 2), 5, ages=[5, 20])
    >>> print(left.b10, left.median, left.mean.round(1))
    [4. 2.] [13.  7.] [14.2  8.1]
    """

    horizon: float
    ages: Floats
    units: Floats
    chance: Floats
    low: Floats
    high: Floats
    b10: Floats
    median: Floats
    mean: Floats

    def table(self) -> list[dict[str, Any]]:
        """A row for each age, ready for a data frame.

        Returns
        -------
        list of dict
            With `age`, `units`, `chance`, `low`, `high`, `b10`, `median` and `mean`.

        Examples
        --------
        >>> rows = lt.plan.remaining_life(lt.DiscreteWeibull(20, 2), 5, ages=[5, 20, 20]).table()
        >>> [(row["age"], row["units"], round(row["chance"], 2)) for row in rows]
        [(5, 1, 0.17), (20, 2, 0.43)]
        """
        names = "units", "chance", "low", "high", "b10", "median", "mean"
        columns = {"age": self.ages} | {name: getattr(self, name) for name in names}
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _document(self) -> Document:
        return wording.remaining_life(self._basis, self.table(), self.horizon)


@quiet
def remaining_life(
    law: PlanInput,
    horizon: float = 1,
    *,
    ages: ArrayLike | None = None,
    count: ArrayLike | None = None,
    level: float = 0.95,
) -> RemainingLife:
    """The life left to the units in service, and their chance of failing soon.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit.
    horizon : float
        The cycles to come within which a failure counts.
    ages, count : float or array, optional
        There are `count` units in service at each of the `ages`; a count alone means new units.
        With neither, a fit or a ranking answers for the units still working in its data.
    level : float
        Of the intervals, if the law is estimated.

    Returns
    -------
    RemainingLife
        In which units of one age share a row.

    Examples
    --------
    >>> import lifetick as lt
    >>> left = lt.plan.remaining_life(lt.DiscreteWeibull(20, 2), horizon=5, ages=[5, 20])
    >>> print(left.chance.round(2))
    [0.17 0.43]
    """
    context = Context(law, level)
    horizon = context.span(horizon, "horizon")
    fleet = in_service(context, ages, count)
    left = residual_of(context.life, fleet.ages)
    context.warn_beyond_data(
        fleet.ages[-1] + horizon, f"The horizon takes the oldest {context.words.units}"
    )
    context.warn_of_unseen_tail("The life left runs")
    whole = context.life.discrete and fleet.ages[-1] < 2**63
    chance = left.cdf(horizon)
    low, high = _chance_interval(context, fleet, horizon, chance)
    return RemainingLife(
        horizon=horizon,
        ages=fleet.ages.astype(np.int64) if whole else fleet.ages,
        units=fleet.units.astype(np.int64),
        chance=chance,
        low=low,
        high=high,
        b10=left.ppf(0.1),
        median=left.ppf(0.5),
        mean=context.life.mrl(fleet.ages),
        **context.shared(),
    )


def _chance_interval(context: Context, fleet: Fleet, horizon: float, chance: Floats) -> Floats:
    """Find the ends of the interval for the chance of failing, at each age of the fleet.

    They are solved at a few ages, and carried between those as factors on the cumulative hazard.
    """
    ages = fleet.ages
    logs = np.log(ages + horizon / 4)
    spread = (x.searchsorted(np.linspace(x[0], x[-1], _AGES_SOLVED // 2)) for x in (ages, logs))
    solved = np.unique([*spread]) if ages.size > _AGES_SOLVED else np.arange(ages.size)

    def failing(age: float, life: Law) -> Floats:
        return np.exp(bounded.conditional_logcdf(life, age, horizon))

    if not (found := context.each_interval([partial(failing, age) for age in ages[solved]])):
        return np.full((2, ages.size), np.nan)
    cumhazard = -np.log1p(-chance)
    ends = np.transpose(found)
    factors = np.nan_to_num(-np.log1p(-ends) / cumhazard[solved], nan=1)
    every = -np.expm1(-cumhazard * [np.interp(logs, logs[solved], row) for row in factors])
    every[:, solved] = ends
    return every
