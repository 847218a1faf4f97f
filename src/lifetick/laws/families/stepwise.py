"""The law of a free baseline: a hazard for each age in the data, and none beyond them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifetick.errors import FitError
from lifetick.laws.core.bases import CumulativeHazardLaw
from lifetick.laws.core.parameters import parameter, setting
from lifetick.numerics.floats import ArrayLike, Floats, Indices, quiet
from lifetick.validation import as_floats

CERTAIN = 40.0  # the cumulative hazard of a cycle that no unit outlives, to rounding error


@dataclass(frozen=True, eq=False)
class Steps:
    """A cumulative hazard that rises by `rates` at `ages`, and is known up to age `last`.

    For several such laws, the rates in each of the `runs` of steps have a row of `factors` each.
    """

    ages: Floats
    rates: Floats
    last: float
    continuous: bool
    origin: int = 1
    runs: Indices | None = None  # the first step of each
    factors: Floats = None

    @cached_property
    def totals(self) -> Floats:
        return np.append(0, self.rates.cumsum())

    @cached_property
    def _before_runs(self) -> Floats:
        assert self.runs is not None
        rises = self.factors * np.add.reduceat(self.rates, self.runs)
        return np.column_stack([np.zeros(len(rises)), rises.cumsum(axis=1)])

    def total(self, passed: Indices, member: Indices) -> Floats:
        """The cumulative hazard after so many steps."""
        if self.runs is None:
            return self.totals[passed]
        run = self.runs.searchsorted(passed, "right") - 1
        within = self.totals[passed] - self.totals[self.runs[run]]
        return self._before_runs[member, run] + self.factors[member, run] * within


class Stepwise(CumulativeHazardLaw, base=True):
    """A free baseline: a hazard for each age in the data. It has no text that can be parsed."""

    _origin = None

    steps: Steps = setting(lambda steps: steps)
    member: Floats = parameter(at_least=0, integer=True)

    @property
    def discrete(self) -> bool:
        return not self.steps.continuous

    @property
    def params(self) -> dict[str, Any]:
        return {}

    def _arguments(self) -> Iterator[str]:
        yield f"{self.steps.ages.size} steps up to age {self.steps.last:.15g}"

    def __eq__(self, other: object) -> bool:
        return self is other

    __hash__ = object.__hash__

    def _support(self) -> tuple[Floats, Floats]:
        steps = self.steps
        ends = steps.rates[-1] >= CERTAIN and steps.ages[-1] == steps.last and self.discrete
        return float(steps.origin), steps.last if ends else np.inf

    def _total(self, passed: Indices) -> Floats:
        member = np.asarray(self.member, dtype=np.intp)
        return self.steps.total(passed, member) + np.zeros(member.shape)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        steps = self.steps
        if np.any(age + span > steps.last):
            weibull = "DiscreteWeibull" if self.discrete else "Weibull"
            raise FitError(
                f"A free baseline says nothing beyond age {steps.last:.15g}, the last in the data, "
                f"and this needs later ages. Fit a parametric baseline, such as {weibull}."
            )
        early, late = (self._total(steps.ages.searchsorted(k, "right")) for k in (age, age + span))
        return np.log(np.maximum(late - early, 0))

    def _loghazard(self, k: Floats) -> Floats:
        if not self.discrete:
            raise FitError(
                "Cox's baseline rises in steps, so it has no hazard rate. Use cumhazard or sf, or "
                "fit a parametric baseline such as Weibull."
            )
        return super()._loghazard(k)

    def ppf(self, q: ArrayLike) -> Floats:
        """The least age k with cdf(k) >= q; NaN if the data end first."""
        return self.isf(1 - as_floats(q, "q"))

    @quiet
    def isf(self, q: ArrayLike) -> Floats:
        """The least age k with sf(k) <= q; NaN if the data end first."""
        wanted = -np.log(as_floats(q, "q")) - 1e-12
        size = self.steps.ages.size
        low = np.zeros(np.broadcast(wanted, self.member).shape, dtype=np.intp)
        for stride in 2 ** np.arange(size.bit_length())[::-1]:  # the steps that fall short
            further = np.minimum(low + stride, size)
            low = np.where(self._total(further) < wanted, further, low)
        return np.where(wanted > -1e-11, np.append(self.steps.ages, np.nan)[low], np.nan)[()]
