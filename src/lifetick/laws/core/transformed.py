"""The bases of the wrappers: laws that are one other law, moved, renamed or conditioned.

Each base passes on to the inner law every hook that its kind of wrapper leaves unchanged.
"""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from lifetick.laws.core.components import Component
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import inner_laws, replaced
from lifetick.laws.core.formulas import Formulas
from lifetick.laws.core.hooks import Shape
from lifetick.numerics.floats import Floats


class Transformed(Formulas, base=True):
    """A law whose age k is the age k - `_by` of the law `_inner`."""

    _keeps_all_units: ClassVar[bool] = True

    @cached_property
    def _inner(self) -> Formulas:
        law: Formulas = next(inner_laws(self))[1]
        return law

    @property
    def _by(self) -> Any:
        return 0

    @property
    def _moves(self) -> bool:
        return isinstance(by := self._by, np.ndarray) or by != 0

    def _inner_age(self, k: Floats) -> Floats:
        return k - self._by if self._moves else k

    def _outer_age(self, k: Floats) -> Floats:
        return k + self._by if self._moves and k is not None else k

    def _log_cure_fraction(self) -> Floats:
        return self._inner._log_cure_fraction()

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return self._inner._starts(summary.shifted(-self._by))

    def _simpler(self) -> list[Any]:
        return [replaced(self, **dict.fromkeys(self._parts, law)) for law in self._inner._simpler()]

    def _components(self) -> list[Component]:
        def ends(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
            return self._inner_age(lower), self._inner_age(upper)

        return [component.seen_through(ends) for component in self._inner._components()]


class HazardPreserving(Transformed, base=True):
    """A transformed law whose survivors have the same future as those of the inner law."""

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self._inner._log_cumhazard_over(self._inner_age(age), span)

    def _loghazard(self, k: Floats) -> Floats:
        return self._inner._loghazard(self._inner_age(k))

    def _mrl(self, k: Floats) -> Floats:
        return self._inner._mrl(self._inner_age(k))

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        return self._inner._log_residual_moments(self._inner_age(age), order)

    def _residual_var(self, age: Floats) -> Floats:
        return self._inner._residual_var(self._inner_age(age))


class Translated(HazardPreserving, base=True):
    """A transformed law that is the whole of the inner law, moved."""

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self._inner._support()
        return self._outer_age(start), self._outer_age(end)

    def _logsf(self, k: Floats) -> Floats:
        return self._inner._logsf(self._inner_age(k))

    def _logcdf(self, k: Floats) -> Floats:
        return self._inner._logcdf(self._inner_age(k))

    def _log_density(self, k: Floats) -> Floats:
        return self._inner._log_density(self._inner_age(k))

    def _age_at(self, cumhazard: Floats) -> Floats | None:
        return self._outer_age(self._inner._age_at(cumhazard))

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return self._outer_age(self._inner._draw(shape, rng))

    def _mean(self) -> Floats:
        if self._moves and np.all(self._support()[0] == 0):  # a tiny mean would be lost in a sum
            return super()._mean()
        return self._outer_age(self._inner._mean())

    def _var(self) -> Floats:
        return self._inner._var()

    def _time_since_failure(self, k: Floats, variance: bool) -> Floats | None:
        return self._inner._time_since_failure(self._inner_age(k), variance)

    def _pgf(self, z: Floats, by: float) -> Floats:
        return self._inner._pgf(z, by + self._by)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        return self._inner._pgf_drop(s, more)

    def _shape(self) -> Shape | None:
        return self._inner._shape()

    def _turning_point(self) -> float | None:
        turn = self._inner._turning_point()
        return None if turn is None else turn + self._by


def unwrapped(law: Formulas) -> tuple[Any, float]:
    """The law at the heart of any wrappers that keep all its units, and how far it was moved."""
    if not (isinstance(law, Transformed) and law._keeps_all_units):
        return law, 0
    core, by = unwrapped(law._inner)
    return core, by + law._by
