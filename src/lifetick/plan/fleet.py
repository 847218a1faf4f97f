"""The units in service: how many there are of each age."""

from typing import NamedTuple

import numpy as np

from lifetick.data import life_data
from lifetick.data.codes import Code
from lifetick.data.life_data import LifeData, reading_of
from lifetick.data.records import Records, joined
from lifetick.data.records.usage import Usage
from lifetick.display.text import counted, grouped
from lifetick.errors import ParameterError
from lifetick.laws.core.parameters import Domain
from lifetick.numerics.floats import ArrayLike, Floats, Indices
from lifetick.plan.base import PlanCode
from lifetick.plan.context import Context
from lifetick.validation import as_floats

_BANDS_OF_RATES = 16
_NEAR = 0.15  # a share of an age
_FEWEST_ALIKE = 5
_SHARE_IN_A_HEAP, _SHARE_ON_SCHEDULE = 0.5, 0.6


class Fleet(NamedTuple):
    """How many units there are of each age, and how many cycles each runs in a step of time.

    Ages are distinct and ascending, unless the rates differ. Then like units are neighbours.
    """

    ages: Floats
    units: Floats
    rates: Floats

    @classmethod
    def at_one_rate(cls, ages: Floats, units: Floats) -> "Fleet":
        return cls(ages, units, np.ones(ages.size))

    def pooled(self, most: int) -> tuple["Fleet", Indices]:
        """Join neighbouring ages into at most so many groups. Gives where each begins too."""
        edges = np.unique(np.linspace(0, self.ages.size, most + 1).astype(int))
        middles = (edges[:-1] + edges[1:]) // 2
        units = np.add.reduceat(self.units, edges[:-1])
        rates = np.add.reduceat(self.units * self.rates, edges[:-1]) / units
        return Fleet(self.ages[middles], units, rates), edges[:-1]


def data_of_fleet(
    context: Context, ages: ArrayLike | None, count: ArrayLike | None
) -> LifeData | None:
    """The data whose own units a plan is for; None if it is for units that were given."""
    return context.evidence.data if ages is None and count is None and context.evidence else None


def in_service(
    context: Context,
    ages: ArrayLike | None,
    count: ArrayLike | None,
    rates: ArrayLike | None = None,
) -> Fleet:
    """The units given; or else new ones, or with no count either, those working in a fit's data."""
    if data := data_of_fleet(context, ages, count):
        working = _still_in_service(context, data)
        ages = working.lower + context.offset
        count = working.units
    return _fleet(context, ages, count, rates)


def in_use(context: Context, data: LifeData, usage: Usage) -> Fleet:
    """The units in service in a fit's data, each with its own rate of use."""
    _still_in_service(context, data)
    unknown = np.isnan(usage.rates)
    if unknown.all():
        raise ParameterError(
            "No unit in service has a rate of use. Fill them in, or give --usage none."
        )
    mean = np.average(usage.rates[~unknown], weights=usage.units[~unknown])
    if unknown.any():
        context.warn(
            PlanCode.UNKNOWN_RATES,
            f"The rate of use is not known for {counted(int(usage.units @ unknown), 'unit')}, so "
            f"the average of the others, {grouped(mean)}, was taken. Fill those in if they differ.",
        )
    rates = np.where(unknown, mean, usage.rates)
    return _fleet(context, usage.ages + context.offset, usage.units, rates)


def _fleet(
    context: Context, ages: ArrayLike | None, count: ArrayLike | None, rates: ArrayLike | None
) -> Fleet:
    whole = context.life.discrete
    ages = _column(0 if ages is None else ages, "ages", Domain(0.0, None, True, integer=whole))
    count = _column(1 if count is None else count, "count", Domain(0.0, None, True, integer=True))
    rates = _column(1 if rates is None else rates, "rates", Domain(0.0, None, True))
    if ages.size == 1 < rates.size:
        ages = ages.repeat(rates.size)
    if rates.size not in (1, ages.size):
        raise ParameterError(
            f"There are {ages.size} ages and {rates.size} rates. Give one, or one for each age."
        )
    if count.size not in (1, ages.size) or not ages.size or not count.any():
        raise ParameterError(
            f"There are {ages.size} ages, and {count.size} counts that total {count.sum():g}. "
            "Give one count for each age, with at least one unit."
        )
    fleet = _merged(ages, *(np.broadcast_to(column, ages.shape) for column in (count, rates)))
    if fleet.ages.max() >= (end := context.life._support()[1]):
        raise ParameterError(
            f"A unit of age {fleet.ages.max():.15g} cannot be in service: under this law all have "
            f"failed by {end:.15g}. Correct the age, or choose another law."
        )
    return fleet


def _merged(ages: Floats, count: Floats, rates: Floats) -> Fleet:
    """The distinct units, in bands of like rates and by age within each."""
    distinct, place = np.unique(rates + 1j * ages, return_inverse=True)
    units = np.bincount(place, count)
    distinct, units = distinct[units > 0], units[units > 0]
    band = distinct.real.searchsorted(distinct.real) * _BANDS_OF_RATES // distinct.size
    order = np.lexsort((distinct.imag, band))
    return Fleet(distinct.imag[order], units[order], distinct.real[order])


def doubt_removals(context: Context, data: LifeData) -> None:
    """Warn if many of the survivors look like parts that were taken out at one planned age."""
    reading = reading_of(data)
    if reading.in_service is not None or reading.calendar is not None:
        return
    working = life_data.in_service(data)
    usual = usual_age(working, _SHARE_IN_A_HEAP)
    if usual is not None and working.units @ (working.lower < usual / 2) >= _FEWEST_ALIKE:
        context.warn(
            PlanCode.MAY_NOT_BE_IN_SERVICE,
            f"All {counted(working.total, 'suspension')} are counted as in service, but many end "
            f"at about {context.words.age(usual)}, as at a planned replacement. If they were "
            "removed, give them a status of their own and name it with --removed-value.",
        )


def interval_in_use(data: LifeData) -> float | None:
    """The age at which most of the units that were removed without failing were taken out."""
    reading = reading_of(data)
    if reading.in_service is None or not (reading.layout == "events" or reading.has(Code.REMOVALS)):
        return None
    records, serving = life_data.records_of(data), reading.in_service
    both = joined([records.select(~records.failed), serving.replace(units=-serving.units)]).merged()
    return usual_age(both.select(both.units > 0), _SHARE_ON_SCHEDULE)


def usual_age(survivors: Records, share: float) -> float | None:
    """The survivors' median age, if at least this `share` of them lie near it."""
    if survivors.total < _FEWEST_ALIKE:
        return None
    order = np.argsort(survivors.lower)
    middle = np.searchsorted(survivors.units[order].cumsum(), survivors.total / 2)
    median = float(survivors.lower[order][middle])
    near = survivors.units @ (abs(survivors.lower - median) <= _NEAR * median)
    return median if median > 0 and near >= share * survivors.total else None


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
