"""Systems of independent parts."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any, ClassVar

import numpy as np

from lifetick.laws.combinators.composite import Composite, sorted_places, stacked
from lifetick.laws.core import bounded
from lifetick.laws.core.bases import CumulativeHazardLaw
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.components import Component, rivals
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parametrization import Fields, Parametrization
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import (
    log1mexp,
    log_chance,
    log_cumhazard_from,
    log_dot,
    log_rate,
    log_total,
    relative,
)


class _SortedParts(Parametrization):
    def canonical(self, law: Any, template: Any) -> Fields:
        return {"laws": tuple(law.laws[i] for i in sorted_places(law, template))}


class _System(Composite):
    _parametrization: ClassVar[Parametrization] = _SortedParts()
    _extreme: ClassVar[np.ufunc]  # which of its parts' lives the system has

    def _support(self) -> tuple[Floats, Floats]:
        starts, ends = zip(*(law._support() for law in self.laws), strict=True)
        return reduce(self._extreme, starts), reduce(self._extreme, ends)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return reduce(self._extreme, (law._draw(shape, rng) for law in self.laws))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        splits = ([summary.between(*band) for band in split] for split in self._splits())
        shared = [summary.powered(1 / (i + 2)) for i in range(len(self.laws))]
        return stacked(map(self._first_starts, [shared, *splits]))


class Series(_System, CumulativeHazardLaw):
    """A series system, which fails with its first part: sf = sf1 sf2 ...

    Hazard: monotone if those of the parts all run one way.

    Parameters
    ----------
    *laws : laws or families
        One for each independent part; all discrete, or all continuous.

    Examples
    --------
    Random shocks and wear together:

    >>> import lifetick as lt
    >>> law = lt.Series(lt.Geometric(p=0.01), lt.DiscreteWeibull(scale=50, shape=4))
    >>> print(law.hazard([1, 20, 50]).round(3))
    [0.01  0.015 0.084]
    """

    _extreme = np.minimum

    # Spelled out for type checkers, which would take the constructor from the fields.
    def __init__(self, *laws: Law | type[Law], **settings: Any) -> None:
        Composite.__init__(self, *laws, **settings)

    def _log_cure_fraction(self) -> Floats:
        return sum(law._log_cure_fraction() for law in self.laws)

    def _logsf(self, k: Floats) -> Floats:
        return sum(bounded.logsf(law, k) for law in self.laws)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return log_total(bounded.log_cumhazard_over(law, age, span) for law in self.laws)

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._loghazard(k)
        return log_total(bounded.loghazard(law, k) for law in self.laws)

    def _components(self) -> list[Component]:
        return rivals(self.laws, partial(log_risks, self.laws), "the last failure")

    def _shape(self) -> Shape | None:
        shapes = {law._shape() for law in self.laws}
        trends = shapes - {"constant"} or shapes
        agreed = len(trends) == 1 and trends <= {"constant", "increasing", "decreasing"}
        return trends.pop() if self._start_together() and agreed else None


class Parallel(_System):
    """A parallel system, which fails with its last part: cdf = cdf1 cdf2 ...

    Hazard: any shape.

    Parameters
    ----------
    *laws : laws or families
        One for each independent part; all discrete, or all continuous.

    Examples
    --------
    >>> import lifetick as lt
    >>> part = lt.DiscreteWeibull(scale=50, shape=2)
    >>> print(part.sf(30).round(3), lt.Parallel(part, part).sf(30).round(3))
    0.698 0.909
    """

    _extreme = np.maximum

    def __init__(self, *laws: Law | type[Law], **settings: Any) -> None:
        Composite.__init__(self, *laws, **settings)

    def _log_cure_fraction(self) -> Floats:
        cured = (np.float64(law._log_cure_fraction()) for law in self.laws)
        return log_chance(log_total(map(log_rate, cured)))

    def _logcdf(self, k: Floats) -> Floats:
        return sum(bounded.logcdf(law, k) for law in self.laws)

    def _logsf(self, k: Floats) -> Floats:
        tail = log_chance(log_total(log_rate(bounded.logsf(law, k)) for law in self.laws))
        return np.where(tail < -1, tail, log1mexp(self._logcdf(k)))

    def _given_survival(self, age: Floats, later: Floats) -> tuple[list[Floats], list[Floats]]:
        """Two log weights for each part, given that the system outlives `age`.

        Both have the part alive at `age` and the parts before it failed by `later`; the second
        also has the parts after it failed by `age`. No term of a sum over them is negative.
        """
        alive = relative([bounded.logsf(law, age) for law in self.laws])
        early, late = ([bounded.logcdf(law, k) for law in self.laws] for k in (age, later))
        total = log_total(own + sum(early[:i]) for i, own in enumerate(alive))
        first = [own + sum(late[:i]) - total for i, own in enumerate(alive)]
        return first, [weight + sum(early[i + 1 :]) for i, weight in enumerate(first)]

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        first, last = self._given_survival(age, age + span)
        increments = [bounded.log_cumhazard_over(law, age, span) for law in self.laws]
        fails = log_dot(last, map(log_chance, increments))
        lasts = log_dot(first, (-np.exp(increment) for increment in increments))
        return log_cumhazard_from(fails, lasts)

    def _loghazard(self, k: Floats) -> Floats:
        _, last = self._given_survival(k - self.discrete, k)
        return log_dot(last, (bounded.loghazard(law, k) for law in self.laws))

    def _components(self) -> list[Component]:
        def log_odds(lower: Floats, upper: Floats) -> list[Floats]:
            laws = self.laws
            return [bounded.log_interval(x, lower, upper) - bounded.logcdf(x, upper) for x in laws]

        return rivals(self.laws, log_odds, "the first failure")


class _CompetingRisks(Series):
    _parametrization = Parametrization()

    def _simpler(self) -> list[Law]:
        return []


def competing_risks(laws: Sequence[Law]) -> Series:
    """A series system whose parts keep their places when fitted, as the records name them."""
    return _CompetingRisks._unchecked(laws=tuple(laws))


def log_risks(laws: Sequence[Law], lower: Floats, upper: Floats) -> list[Floats]:
    """Each part's cumulative hazard over an interval, or its hazard at an exact time."""

    def risk(law: Law) -> Floats:
        over = bounded.log_cumhazard_over(law, lower, upper - lower)
        return recompute_where(law, over, lower == upper, bounded.loghazard, upper)

    return list(map(risk, laws))
