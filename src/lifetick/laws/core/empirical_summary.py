"""A rough picture of the data, from which a family guesses its starting values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy.special import gammaincinv

from lifetick.numerics.floats import Floats, Indices

Starts: TypeAlias = dict[str, Any]  # by key, one value or one for each start


@dataclass(frozen=True, eq=False)
class EmpiricalSummary:
    """The ages at which units failed, the empirical cumulative hazard there, and the oldest age."""

    ages: Floats
    cumhazard: Floats
    oldest: float

    @cached_property
    def failed(self) -> Floats:
        """The share of units failed by each age."""
        return -np.expm1(-self.cumhazard)

    @cached_property
    def mass(self) -> Floats:
        """The share of units that fail at each age."""
        mass = self.failed.copy()
        mass[1:] -= self.failed[:-1]
        return mass

    @cached_property
    def rate(self) -> Floats:
        """Failures for each unit of time in service."""
        exposure = self.mass @ self.ages + (1 - self.failed[-1]) * self.oldest
        return self.failed[-1] / exposure

    @cached_property
    def _weibull(self) -> tuple[Floats, Floats]:
        """A line through the probability plot, weighted by about the precision of each point."""
        x, y = np.log(self.ages), np.log(self.cumhazard)
        weight = self.mass * self.failed
        weight /= weight.sum()
        centre, level = weight @ x, weight @ y
        x -= centre
        weight *= x
        spread = weight @ x
        if not spread > 1e-28:
            return 1 / self.rate, np.float64(1)
        shape = max(weight @ y / spread, np.float64(0.05))
        return np.exp(centre - level / shape), shape

    @property
    def scale(self) -> Floats:
        """The scale of a Weibull law that roughly fits."""
        return self._weibull[0]

    @property
    def shape(self) -> Floats:
        """The shape of a Weibull law that roughly fits."""
        return self._weibull[1]

    @property
    def gamma(self) -> tuple[Floats, Floats]:
        """The shape and scale of a gamma law that roughly fits."""
        seen = self.failed[-1]
        shape = self.shape ** (1 + 0.7 * seen)  # in the lower tail the two shapes are the same
        return shape, self.quantile(0.6) / gammaincinv(shape, self.failed[self._index(0.6)])

    @property
    def mean(self) -> Floats:
        """A rough mean life."""
        return 1 / self.rate

    @property
    def spread(self) -> Floats:
        """A rough standard deviation of life."""
        return self.mean / self.shape

    def quantile(self, share: Floats) -> Floats:
        """The age by which this share of the observed failures had happened."""
        return self.ages[self._index(share)]

    def cumhazard_at(self, share: Floats) -> Floats:
        """The cumulative hazard at `quantile(share)`."""
        return self.cumhazard[self._index(share)]

    def _index(self, share: Floats) -> Indices:
        places: Indices = np.searchsorted(self.failed[:-1], share * self.failed[-1])
        return places

    def between(self, low: float, high: float) -> "EmpiricalSummary":
        """The units that make up the failures from share `low` to share `high`, as a population.

        With `high` at 1, those that never failed belong to it too.
        """
        first, last = self._index(low), self._index(high)
        total = self.failed[-1]
        failed = np.minimum(self.failed[first : last + 1], high * total) - low * total
        size = 1 - low * total if high == 1 else (high - low) * total
        share = np.clip(failed / size, 1e-9 * total, 1 - 0.3 / (failed.size + 1))
        ages = self.ages[first : last + 1]
        return EmpiricalSummary(ages, -np.log1p(-share), self.oldest if high == 1 else ages[-1])

    def shifted(self, by: float) -> "EmpiricalSummary":
        """The same lives, each longer by `by` but kept positive."""
        if not by and self.ages[0] > 0:
            return self
        ages = self.ages + by
        oldest = max(self.oldest + by, 0.5)
        return EmpiricalSummary(np.where(ages > 0, ages, 0.5), self.cumhazard, oldest)

    def powered(self, factor: float) -> "EmpiricalSummary":
        """The same ages with the cumulative hazard times `factor`."""
        return EmpiricalSummary(self.ages, self.cumhazard * factor, self.oldest)
