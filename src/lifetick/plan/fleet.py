"""The units in service: how many there are of each age."""

from typing import NamedTuple

import numpy as np

from lifetick.data import life_data
from lifetick.data.codes import Code
from lifetick.data.life_data import LifeData, reading_of
from lifetick.data.records import Records
from lifetick.errors import ParameterError
from lifetick.laws.core.parameters import Domain
from lifetick.numerics.floats import ArrayLike, Floats, Indices
from lifetick.plan.base import PlanCode
from lifetick.plan.context import Context
from lifetick.validation import as_floats


class Fleet(NamedTuple):
    """How many units there are of each age."""

    ages: Floats  # distinct and ascending
    units: Floats

    def pooled(self, most: int) -> tuple["Fleet", Indices]:
        """Join neighbouring ages into at most so many groups. Gives where each begins too."""
        edges = np.unique(np.linspace(0, self.ages.size, most + 1).astype(int))
        middles = (edges[:-1] + edges[1:]) // 2
        return Fleet(self.ages[middles], np.add.reduceat(self.units, edges[:-1])), edges[:-1]


def data_of_fleet(
    context: Context, ages: ArrayLike | None, count: ArrayLike | None
) -> LifeData | None:
    """The data whose own units a plan is for; None if it is for units that were given."""
    return context.evidence.data if ages is None and count is None and context.evidence else None


def in_service(context: Context, ages: ArrayLike | None, count: ArrayLike | None) -> Fleet:
    """The units given; or else new ones, or with no count either, those working in a fit's data."""
    if data := data_of_fleet(context, ages, count):
        working = _still_in_service(context, data)
        ages = working.lower + context.offset
        count = working.units
    whole = context.life.discrete
    ages = _column(0 if ages is None else ages, "ages", Domain(0.0, None, True, integer=whole))
    count = _column(1 if count is None else count, "count", Domain(0.0, None, True, integer=True))
    if count.size not in (1, ages.size) or not ages.size or not count.any():
        raise ParameterError(
            f"There are {ages.size} ages, and {count.size} counts that total {count.sum():g}. "
            "Give one count for each age, with at least one unit."
        )
    distinct, place = np.unique(ages, return_inverse=True)
    units = np.bincount(place, np.broadcast_to(count, ages.shape))
    fleet = Fleet(distinct[units > 0], units[units > 0])
    if fleet.ages[-1] >= (end := context.life._support()[1]):
        raise ParameterError(
            f"A unit of age {fleet.ages[-1]:.15g} cannot be in service: under this law all have "
            f"failed by {end:.15g}. Correct the age, or choose another law."
        )
    return fleet


def _still_in_service(context: Context, data: LifeData) -> Records:
    if context.evidence and not context.evidence.describes_data:
        raise ParameterError(
            "The units in the data were at other conditions. Give the ages of the units to "
            "plan for, or a count of new ones; or score each with the regression's predict."
        )
    if reading_of(data).has(Code.OTHER_MODES_COUNT_AS_SURVIVORS):
        context.warn(
            PlanCode.MAY_NOT_BE_IN_SERVICE,
            "Every unit without the status of a failure is counted as in service, even one "
            "that another mode removed. Name the column with --cause to leave those out.",
        )
    working = life_data.in_service(data)
    if not working.size:
        fate = "has failed or is no longer followed" if data.censored else "has failed"
        raise ParameterError(
            f"Every unit in the data {fate}, so none is in service. Give the ages of the "
            "units to plan for (--age), or a count of new ones (--units)."
        )
    return working


def _column(values: ArrayLike, name: str, domain: Domain) -> Floats:
    numbers = as_floats(values, name).ravel()
    if (bad := ~domain.contains(numbers)).any():
        raise ParameterError(
            f"{name} holds {numbers[bad][0]:.15g}. Give numbers with {domain.rule(name)}."
        )
    return numbers
