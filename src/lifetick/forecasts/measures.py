"""The figures of a forecast, each as a central value and draws, so that groups can be added up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.forecasts.paths import Counts
from lifetick.forecasts.request import Terms
from lifetick.numerics.floats import FloatArray, Floats


class Amount(NamedTuple):
    """A figure of a forecast, with its interval.

    Attributes
    ----------
    value : float
        The central forecast.
    low, high : float
        The ends of the interval.

    Examples
    --------
    >>> value, low, high = lt.forecast("examples/returns.csv", 6, warranty=12).total
    >>> low < value < high
    True
    """

    value: float
    low: float
    high: float


class Band(NamedTuple):
    """A figure for each period, with its interval."""

    value: FloatArray
    low: FloatArray
    high: FloatArray

    def at(self, place: int) -> Amount:
        return Amount(*(float(column[place]) for column in self))


@dataclass(frozen=True)
class Measure:
    """A `central` value for each period, and a row of `draws` for each possible future."""

    central: FloatArray
    draws: FloatArray

    def __add__(self, other: "Measure") -> "Measure":
        return Measure(self.central + other.central, self.draws + other.draws)

    def times(self, factors: Floats) -> "Measure":
        return Measure(self.central * factors, self.draws * factors)

    def first(self, periods: int) -> "Measure":
        return Measure(self.central[:periods], self.draws[:, :periods])

    def running(self) -> "Measure":
        return Measure(self.central.cumsum(), self.draws.cumsum(axis=1))

    def summed(self) -> "Measure":
        return Measure(self.central.sum(keepdims=True), self.draws.sum(axis=1, keepdims=True))

    def band(self, level: float) -> Band:
        tails = (1 - level) / 2, (1 + level) / 2
        low, high = np.quantile(self.draws, tails, axis=0, method="inverted_cdf")
        return Band(self.central, low, high)


Measures: TypeAlias = dict[str, Measure]


def flow(expected: FloatArray, befallen: FloatArray) -> Measure:
    """A count whose periods add up. Its running total is the median of those that are expected.

    A mean would be ruled by a few far-off draws of the hazard.
    """
    return Measure(np.diff(np.median(expected.cumsum(axis=1), axis=0), prepend=0), befallen)


def measures_of(expected: Counts, befallen: Counts, periods: int, terms: Terms) -> Measures:
    """The counts and the money of the first `periods`, and what the units already sold will bring.

    The latter covers all the periods that were simulated.
    """
    failures = flow(expected.failures, befallen.failures).first(periods)
    in_service = Measure(np.median(expected.in_service, axis=0), befallen.in_service).first(periods)
    of_sold = flow(expected.failures_of_sold, befallen.failures_of_sold)
    beyond_data = flow(expected.failures_beyond_data, befallen.failures_beyond_data).first(periods)
    measures = {
        "failures": failures,
        "in_service": in_service,
        "remaining": of_sold.summed(),
        "beyond_data": beyond_data.summed(),
    }
    factors = discount_factors(terms.discount, 1, of_sold.central.size)
    if terms.cost is not None:
        measures["cost"] = failures.times(terms.cost)
        measures["reserve"] = of_sold.times(terms.cost * factors).summed()
    if terms.revenue is not None:
        measures["revenue"] = in_service.times(terms.revenue)
    for name in ("cost", "revenue"):
        if terms.discount and name in measures:
            measures[f"discounted_{name}"] = measures[name].times(factors[:periods])
    return measures


def value_of_one(central: FloatArray, drawn: FloatArray, terms: Terms) -> Measure:
    """What a new unit earns, from its chances of being in service at each age from 0."""
    earnings = (terms.revenue or 0) * discount_factors(terms.discount, 0, drawn.shape[1])
    return Measure(np.median(central @ earnings, keepdims=True), (drawn @ earnings)[:, None])


def discount_factors(discount: float, first: int, periods: int) -> FloatArray:
    """What money is worth today, in each of some periods from the `first`."""
    return np.asarray((1.0 + discount) ** -np.arange(first, first + periods), dtype=float)


def added(groups: Sequence[Measures], shares: Sequence[float]) -> Measures:
    """The measures of several groups together, future by future.

    A new unit belongs to each group with the chance that its `shares` give.
    """
    total = {name: reduce(add, (group[name] for group in groups)) for name in groups[0]}
    if "value" in total:
        values = (group["value"].times(share) for group, share in zip(groups, shares, strict=True))
        total["value"] = reduce(add, values)
    return total
