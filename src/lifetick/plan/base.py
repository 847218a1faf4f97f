"""`Plan`: what every plan holds, and the codes of its warnings."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from math import nan
from typing import Any, ClassVar, TypeVar

from lifetick.display.result import Result
from lifetick.display.vocabulary import Vocabulary
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats
from lifetick.plan.wording import Basis, Quantity


class PlanCode(StrEnum):
    """What a warning about a plan has found."""

    COUNTED_FROM_ZERO = "counted_from_zero"
    DOUBTFUL_FIT = "doubtful_fit"
    BEYOND_DATA = "beyond_data"
    INFINITE_MEAN = "infinite_mean"
    CHEAP_FAILURE = "cheap_failure"
    SHORT_BURN_IN_HARMS = "short_burn_in_harms"
    FEW_FAILURES = "few_failures"
    SPARES_FAIL_TOO = "spares_fail_too"
    MAY_NOT_BE_IN_SERVICE = "may_not_be_in_service"
    UNKNOWN_RATES = "unknown_rates"
    COHORTS_DIFFER = "cohorts_differ"
    NOT_YET_SHIPPED = "not_yet_shipped"
    PAST_THE_WARRANTY = "past_the_warranty"
    OTHER_MODES = "other_modes"
    NO_SHAPE = "no_shape"
    RESTS_ON_SHAPE = "rests_on_shape"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Result):
    """What every plan holds. `intervals` is by field name, and is empty if the law was given."""

    intervals: dict[str, tuple[float, float]]
    level: float = field(repr=False)
    notes: tuple[str, ...]
    law: Law = field(repr=False)
    _basis: Basis = field(repr=False)
    _quantities: ClassVar[tuple[str, ...]] = ()  # the fields that are its figures

    @property
    def warnings(self) -> tuple[str, ...]:
        """The `notes`, all of which are reasons for doubt or care."""
        return self.notes

    def table(self) -> list[dict[str, Any]]:
        """A row for each figure of the plan, ready for a data frame.

        Returns
        -------
        list of dict
            `low` and `high` are NaN for a figure with no interval.

        Examples
        --------
        >>> lt.plan.block_replacement(lt.DiscreteWeibull(scale=50, shape=3), 1, 10).table()[0]
        {'quantity': 'age', 'value': 19, 'low': nan, 'high': nan}
        """
        return [{"quantity": name, **one._asdict()} for name, one in self._figures().items()]

    def _figures(self) -> dict[str, Quantity]:
        return {name: self._figure(name) for name in self._quantities}

    def _figure(self, name: str) -> Quantity:
        return Quantity(getattr(self, name), *self.intervals.get(name, (nan, nan)))

    def __repr__(self) -> str:
        own = [f.name for f in fields(self) if f.repr and f.name not in ("intervals", "notes")]
        shown = own + [name for name in ("intervals", "notes") if getattr(self, name)]
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in shown)})"


_Plan = TypeVar("_Plan", bound=Plan)


def in_age_unit(plan: _Plan, age_unit: str) -> _Plan:
    """The same plan, with its ages labelled in this unit."""
    words = plan._basis.words._replace(age_unit=age_unit)
    return replace(plan, _basis=plan._basis._replace(words=words))


def basis_of(plan: Plan) -> Basis:
    """What a plan rests on, with its messages."""
    return plan._basis


def words_of(plan: Plan) -> Vocabulary:
    """The user's own words for a plan's units and ages."""
    return plan._basis.words


def curve_of(plan: Any) -> tuple[Law, Callable[[Floats], Floats]]:
    """The life, counted from 1, and the curve over ages from which a plan's answer was read."""
    return plan._life, plan._curve


def unit_ahead(forecast: Any) -> str:
    """The unit in which a forecast's `ends` are counted; empty if it is not known."""
    return str(forecast._ahead or forecast._basis.words.age_unit)
