"""The formulas of a law. A family gives one and any closed forms; the rest are derived here.

A formula is called with NumPy's warnings off and only at ages inside the support, whole ones if
the law is discrete. It must broadcast its ages against its parameters.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np

from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.family import Family
from lifetick.numerics.special.logspace import log1mexp, log_chance, log_subtract
from lifetick.numerics.types import Floats, Mask

Shape: TypeAlias = Literal["constant", "increasing", "decreasing", "bathtub", "upside-down"]
Starts: TypeAlias = dict[str, Any]  # by key, one value or one for each start

_TINY, _LARGEST = 1e-290, np.finfo(float).max


class Formulas(Family, ABC):
    _is_base: ClassVar[bool] = True
    _same_as: ClassVar[str | None] = None  # the family of which this one is a renaming or a case
    _ends_with: ClassVar[str | None] = None  # the parameter that sets the last possible age
    _spikes: ClassVar[bool] = False  # a density spike on the last failure has unbounded likelihood

    @property
    @abstractmethod
    def discrete(self) -> bool:
        """Whether lives are whole numbers."""

    def _support(self) -> tuple[Floats, Floats]:
        return (1.0 if self.discrete else 0.0), np.inf

    def _before(self) -> Floats:
        """The greatest age that every life exceeds."""
        return self._support()[0] - self.discrete

    def _log_cure_fraction(self) -> Floats:
        """The log of the share that never fails."""
        return -np.inf

    @abstractmethod
    def _logsf(self, k: Floats) -> Floats: ...

    def _logcdf(self, k: Floats) -> Floats:
        return log1mexp(self._logsf(k))

    def _log_cumhazard(self, k: Floats) -> Floats:
        cumhazard = -self._logsf(k)
        return self._mend(np.log(cumhazard), cumhazard < _TINY, type(self)._logcdf, k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """The log of the cumulative hazard from `age` to `age + span`.

        Conditional probabilities all come from this, so that none is a ratio of two tiny numbers.
        `age` may be `_before()`, and `age + span` is short of the last possible age.
        """
        start, fresh = self._support()[0], age <= self._before()
        early = np.where(fresh, -np.inf, self._log_cumhazard(np.maximum(age, start)))
        late = self._log_cumhazard(age + span)
        close = late - early < np.minimum((1 + np.abs(late)) / 256, 0.05)
        return self._mend(
            log_subtract(late, early), close, type(self)._log_small_cumhazard_over, age, span
        )

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """`_log_cumhazard_over` where it is so small a part of the whole that subtracting loses digits."""
        early, late = -self._logsf(age), -self._logsf(age + span)
        smooth = span * self._slope(age, span)
        agrees = np.abs(smooth - (late - early)) < 1e-14 * late
        plain = log_subtract(self._log_cumhazard(age + span), self._log_cumhazard(age))
        return np.where(agrees & (smooth > _TINY), np.log(smooth), plain)

    def _slope(self, age: Floats, span: Floats) -> Floats:
        """The mean slope of the cumulative hazard over a span, extrapolated from wider ones."""
        room = np.minimum(age - self._support()[0], self._support()[1] - age - span)
        stride = np.floor(room / 512) if self.discrete else room / 512
        widths = [span + 2 * m * stride for m in (1, 2, 3, 4)]
        total: Floats = 0.0
        for m, width in enumerate(widths, 1):
            term = (self._logsf(age - m * stride) - self._logsf(age + span + m * stride)) / width
            for other in widths[: m - 1] + widths[m:]:
                term = term * (span**2 - other**2) / (width**2 - other**2)
            total = total + term
        return total

    def _log_second_rate(self, k: Floats) -> Floats:
        """The log of the second failure rate, log(sf(k - 1) / sf(k)), of a discrete law."""
        return self._bounded_gap(k - 1, 1.0)

    def _loghazard(self, k: Floats) -> Floats:
        return (
            log_chance(self._log_second_rate(k)) if self.discrete else np.log(self._slope(k, 0.0))
        )

    def _log_density(self, k: Floats) -> Floats:
        """The log of the mass of a discrete law, or of the density of a continuous one."""
        reached = self._bounded_logsf(k - 1 if self.discrete else k)
        return np.where(reached == -np.inf, reached, reached + self._loghazard(k))

    def _log_cycle_mass(self, k: Floats) -> Floats:
        """log P(k - 1 < K <= k), by which a continuous life is counted in cycles."""
        reached, increment = self._bounded_logsf(k - 1), self._bounded_gap(k - 1, 1.0)
        return np.where(reached == -np.inf, reached, reached + log_chance(increment))

    def _age_at(self, cumhazard: Floats) -> Floats | None:
        """The real age at which the cumulative hazard reaches a value, if in closed form."""
        return None

    def _shape(self) -> Shape | None:
        """The shape of the hazard, where a theorem gives it. Parameters are scalars here."""
        return None

    def _turning_point(self) -> float | None:
        """The age of a bathtub's lowest hazard, or a hump's highest, where a theorem gives it."""
        return None

    # For fitting

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        """Starting values. Give several for a parameter where the likelihood has several modes."""
        return self._from_parts(lambda law: law._starts(summary))

    def _simpler(self) -> list[Any]:
        """Laws, with their parameters left out, that are cases or limits of this one."""
        return []

    def _origin(self) -> int | None:
        """The start from which a fit moves this law to the data's origin; None to leave it be."""
        return 1

    def _log_blame(self, lower: Floats, upper: Floats) -> list[Floats]:
        """For each component, its log odds of having caused a failure in (lower, upper]."""
        return []

    def _estimates_end(self) -> bool:
        """Whether the last possible age is among the unknowns."""
        own = self._ends_with in self._open
        return own or any(law._estimates_end() for _, law in self._parts())

    # The same formulas at any age, inside the support or not

    def _bounded(self, formula: Callable[[Floats], Floats], k: Floats, *outside: Floats) -> Floats:
        """A function of P(K > k): `formula` where that can vary, else one of the two `outside`."""
        start, end = self._support()
        early, late = (k < start if self.discrete else k <= start), k >= end
        if not (np.count_nonzero(early) or np.count_nonzero(late)):
            return formula(k)
        inside = formula(np.where(early | late, start, k))
        return np.where(early, outside[0], np.where(late, outside[1], inside))

    def _bounded_logsf(self, k: Floats) -> Floats:
        return self._bounded(self._logsf, k, 0.0, self._log_cure_fraction())

    def _bounded_logcdf(self, k: Floats) -> Floats:
        return self._bounded(self._logcdf, k, -np.inf, log1mexp(self._log_cure_fraction()))

    def _at_points(self, formula: Callable[[Floats], Floats], k: Floats, late: float) -> Floats:
        start, end = self._support()
        early, over = k < start, k > (_LARGEST if end is np.inf else np.minimum(end, _LARGEST))
        if not (np.count_nonzero(early) or np.count_nonzero(over)):
            return formula(k)
        inside = formula(np.where(early | over, start, k))
        return np.where(early, -np.inf, np.where(over, late, inside))

    def _bounded_density(self, k: Floats) -> Floats:
        return self._at_points(self._log_density, k, -np.inf)

    def _bounded_hazard(self, k: Floats, late: float = np.nan) -> Floats:
        return self._at_points(self._loghazard, k, late)

    def _bounded_gap(self, age: Floats, span: Floats) -> Floats:
        before, end = self._before(), self._support()[1]
        if np.all((age >= before) & (span > 0) & (age + span < end)):
            return self._log_cumhazard_over(age, span)
        age, span = np.maximum(age, before), span - np.maximum(before - age, 0)
        empty, final = span <= 0, age + span >= end
        increment = self._log_cumhazard_over(
            np.where(final, before, age), np.where(empty | final, 1.0, span)
        )
        never = self._log_cure_fraction()
        rest = np.inf if np.all(never == -np.inf) else np.log(self._bounded_logsf(age) - never)
        return np.where(empty, -np.inf, np.where(final, rest, increment))

    def _log_between(self, lower: Floats, upper: Floats) -> Floats:
        """log P(lower < K <= upper); the log density where a continuous law's ends are equal."""
        chance = log_chance(self._bounded_gap(lower, upper - lower))
        reached = self._bounded_logsf(lower)
        between = np.where(reached == -np.inf, reached, reached + chance)
        between = np.where(upper == np.inf, reached, between)
        if self.discrete:
            return between
        return self._mend(between, lower == upper, type(self)._bounded_density, upper)

    # Tools for formulas

    def _mend(self, values: Floats, where: Mask, formula: Callable[..., Any], *ages: Any) -> Floats:
        """`values`, with `formula(law, *ages)` worked out for the chosen entries alone."""
        if not np.count_nonzero(where):
            return values
        shape = np.broadcast_shapes(np.shape(values), np.shape(where), self._batch_shape())
        mended, where = np.array(np.broadcast_to(values, shape)), np.broadcast_to(where, shape)

        def chosen(array: Floats) -> Floats:
            return np.broadcast_to(array, shape)[where]

        mended[where] = formula(self._mapped(chosen), *map(chosen, ages))
        return mended

    def _tabulated(self, table: Callable[[Self, Floats], Floats], k: Floats) -> Floats:
        """Apply `table`, which takes distinct ascending ages as its last axis, to any ages."""
        batch = self._batch_shape()
        if np.ndim(k) == 1 and batch[-1:] in ((), (1,)) and (k[1:] > k[:-1]).all():
            return table(self, k)
        # One undefined member of a batch must not spoil the table for the others.
        k = np.where(np.isnan(k), np.fmin.reduce(k, axis=None, initial=1), k)
        ages, place = np.unique(k, return_inverse=True)
        values, place = (
            table(self._mapped(lambda v: v[..., None]), ages),
            place.reshape(np.shape(k)),
        )
        if values.ndim == 1:
            return values[place]
        shape = np.broadcast_shapes(batch, place.shape)
        values = np.broadcast_to(values, (*shape, ages.size))
        return np.take_along_axis(values, np.broadcast_to(place, shape)[..., None], -1)[..., 0]

    def _elementwise(self, *ages: Floats) -> tuple[tuple[int, ...], Self, list[Floats]]:
        """The common shape of ages and parameters, and both flattened to one entry an element."""
        shape = np.broadcast_shapes(self._batch_shape(), *map(np.shape, ages))

        def flat(array: Floats) -> Floats:
            return np.broadcast_to(array, shape).ravel()

        return shape, self._mapped(flat), [flat(age) for age in ages]

    def _take(self, which: Any) -> Self:
        """Some members of a batch of laws."""
        return self._mapped(lambda value: value[which])


def monotone(excess: Floats) -> Shape:
    """The shape of a hazard that rises when `excess` is positive and falls when it is negative."""
    return "increasing" if excess > 0 else "decreasing" if excess < 0 else "constant"
