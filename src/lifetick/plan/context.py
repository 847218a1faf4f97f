"""What a plan rests on: a law counted from a unit's first cycle, and how sure that law is."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any, TypeAlias, cast

import numpy as np
from scipy.special import ndtr, stdtrit

from lifetick.data.life_data import records_of
from lifetick.errors import FitError, ParameterError
from lifetick.estimation import thresholds
from lifetick.laws.combinators.conditional import Residual
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.batch import map_arrays
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.parameters import Domain, checked_number
from lifetick.measures.arguments import single
from lifetick.measures.hazard_shape import NOISE
from lifetick.numerics.floats import Floats
from lifetick.results.evidence import (
    Evidence,
    doubts_about,
    drawn_laws,
    evidence_of,
    intervals_of,
    rival_laws,
)
from lifetick.results.single.fit import Fit
from lifetick.results.single.ranking import Ranking
from lifetick.validation import checked_level

PlanInput: TypeAlias = Law | Fit | Ranking | Evidence | str

_OfLife: TypeAlias = Callable[[Law], Floats]
CHANCE = Domain(0.0, 1.0)
NOT_NEGATIVE = Domain(0.0, low_closed=True)
_PLAUSIBLE_LAWS = 1000
_NEVER_ALIVE = 0.01  # a share of lives below 0 that can be left out


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """What every plan holds. `intervals` is by field name, and is empty if the law was given."""

    intervals: dict[str, tuple[float, float]]
    level: float = field(repr=False)
    notes: tuple[str, ...]
    law: Law = field(repr=False)
    _unit: str = field(repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The `notes`, all of which are reasons for doubt or care."""
        return self.notes

    def __repr__(self) -> str:
        own = [f.name for f in fields(self) if f.repr and f.name not in ("intervals", "notes")]
        shown = own + [name for name in ("intervals", "notes") if getattr(self, name)]
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in shown)})"


def curve_of(plan: Any) -> tuple[Law, Callable[[Floats], Floats]]:
    """The life, counted from 1, and the curve over ages from which a plan's answer was read."""
    return plan._life, plan._curve


def unit_of(plan: Plan) -> str:
    """That of the plan's ages, in the plural; empty for a continuous time in no stated unit."""
    return plan._unit or "cycles" * plan.law.discrete


class Context:
    """`life` is the law of the cycle of failure, counted from 1. Notes gather as a plan is made."""

    def __init__(self, source: PlanInput, level: float) -> None:
        self.level = checked_level(level)
        self.fit = evidence_of(source)
        if self.fit and self.fit.status == "failed":
            raise FitError(f"The fit failed, so it gives no plan. {' '.join(self.fit.notes)}")
        self.law = single(self.fit.law if self.fit else cast(Law | str, source))
        start = self.law._support()[0]
        self._cut = bool(start < 0 and self.law.cdf(0) < _NEVER_ALIVE)  # as a normal law is
        if start < 0 and not self._cut:
            raise ParameterError(
                f"{self.law!r:.200} starts at {start:g}, and a life cannot be negative. "
                "Move it with shift()."
            )
        from_zero = start == 0 or (self.fit is not None and self.fit.data.origin == 0)
        self.offset = int(self.law.discrete and from_zero)
        self.life = self._from_one(self.law)
        self.oldest = self.fit.data.oldest + self.offset if self.fit else np.inf
        self.notes: list[str] = []
        self.intervals: dict[str, tuple[float, float]] = {}
        self._warned = False
        if self.offset:
            self.notes.append(
                "Lives count completed cycles from 0, and so do the ages here: a life of 0 is a "
                "failure on the first cycle."
            )
        if self.fit and self.fit.status != "converged":
            status = self.fit.status
            self.notes.append(f"The status of the fit is {status}, so the plan is doubtful.")
        self.notes += doubts_about(self.fit) if self.fit else []
        self.rivals = list(map(self._from_one, rival_laws(self.fit))) if self.fit else []

    def _from_one(self, law: Law) -> Law:
        law = Shifted(law, self.offset) if self.offset else law
        return Residual(law, 0) if self._cut else law

    def span(self, value: Any, name: str) -> float:
        """A length of service: positive, and whole if lives are counted."""
        return checked_number(value, name, Domain(0.0, integer=self.law.discrete))

    def each_interval(self, quantities: list[_OfLife]) -> list[tuple[float, float]]:
        """For functions of `life`, in one batch; none if the law is known."""
        if self.fit is None or not self.fit.n_params:
            return []

        def of_law(quantity: _OfLife, law: Law) -> Floats:
            return quantity(self._from_one(law))

        found = intervals_of(self.fit, [partial(of_law, one) for one in quantities], self.level)
        return [(low, high) for low, high in found]

    def interval(self, quantity: _OfLife) -> tuple[float, float] | None:
        return next(iter(self.each_interval([quantity])), None)

    def bound(self, name: str, quantity: _OfLife) -> None:
        """Record the interval for a function of `life`."""
        if ends := self.interval(quantity):
            self.intervals[name] = ends

    def holds(self, gain: _OfLife, ends: tuple[float, float] | None) -> bool:
        """Whether a relative gain is positive under every plausible law, and over its interval."""
        estimates = [float(gain(life)) for life in (self.life, *self.rivals)]
        return estimates[0] > NOISE and not any(one <= NOISE for one in (*estimates, *(ends or ())))

    def scale_bound(self, name: str, like: str, factor: float) -> None:
        """Record the interval of a multiple of another quantity."""
        if like in self.intervals:
            low, high = self.intervals[like]
            self.intervals[name] = float(low * factor), float(high * factor)

    def widened(self, chances: Floats) -> Floats:
        """Percentiles of refits are too narrow in small samples, so they go out as Student's t."""
        if not (self.fit and self.plausible):
            return chances
        failures = self.fit.data.failures
        df = max(failures - self.fit.n_params, 1)
        return ndtr(stdtrit(df, chances) * np.sqrt(failures / df))

    def bound_age(self, best: float, among: _OfLife, name: str = "age") -> None:
        """Record how the best age varies over plausible laws; inf stands for never."""
        if self.fit and self.plausible:
            tail = self.widened((1 - self.level) / 2)
            ages = np.concatenate([among(lives) for lives in self.plausible])
            low, high = np.quantile(ages, (tail, 1 - tail), method="closest_observation")
            self.record_ages(name, best, low, high)

    def record_ages(self, name: str, estimate: float, low: float, high: float) -> None:
        """Record an interval of ages, widened if need be to hold the estimate."""
        low, high = min(low, estimate), max(high, estimate)
        self.intervals[name] = as_age(self.law, low), as_age(self.law, high)

    @cached_property
    def plausible(self) -> list[Law]:
        """Lives that the data allow, in batches with parameters of shape (laws, 1)."""
        if self.fit is None or not self.fit.n_params:
            return []
        batches = drawn_laws(self.fit, _PLAUSIBLE_LAWS)
        return [self._from_one(map_arrays(laws, lambda v: v[:, None])) for laws in batches]

    def warn_beyond_data(self, age: float, subject: str) -> None:
        """Only the first such warning is kept, since all are about the same extrapolation."""
        if age > self.oldest and not self._warned:
            self._warned = True
            self.notes.append(
                f"{subject} beyond the data, in which no unit was followed past age "
                f"{self.oldest:,.15g}. Out there the answer rests on the law alone."
            )

    def warn_of_unseen_tail(self, subject: str) -> None:
        """For an answer that needs the mean life, and so the whole tail."""
        if self.fit and (
            self.life.sf(self.oldest) > thresholds.UNSEEN_LIVES or self.life.mean() > self.oldest
        ):
            self.warn_beyond_data(np.inf, subject)

    def shared(self) -> dict[str, Any]:
        """The fields of `Plan`."""
        notes = tuple(dict.fromkeys(self.notes))
        common = {"intervals": self.intervals, "level": self.level, "notes": notes, "law": self.law}
        return common | {"_unit": records_of(self.fit.data).unit if self.fit else ""}
