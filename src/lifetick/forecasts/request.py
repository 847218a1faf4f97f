"""What is asked of a forecast, checked before any work is done."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from lifetick.display.text import listed, quoted
from lifetick.errors import ParameterError
from lifetick.forecasts.planned import Planned, checked_planned
from lifetick.laws.core.parameters import Domain, checked_number
from lifetick.validation import checked_level

MOST_PERIODS = 480  # in a file's past, and in a forecast: 40 years of months
_HIGHEST_LEVEL = 0.999
_PERIODS = Domain(1.0, float(MOST_PERIODS), True, True, integer=True)
_WARRANTY = Domain(1.0, None, True, integer=True)
_MONEY = Domain(0.0, 1e15, True, True)
_RATE = Domain(0.0, 1.0, True)
_DRAWS = 4000
_DRAWS_IN_THE_TAILS = 20  # at least, outside an interval

Money: TypeAlias = float | Mapping[str, float]  # one amount, or one for each group


@dataclass(frozen=True)
class Terms:
    """The money of one group: the `cost` of a failure, and the `revenue` of a unit in a period."""

    cost: float | None
    revenue: float | None
    discount: float


@dataclass(frozen=True)
class Request:
    """The arguments of `forecast`. With no warranty, the `warranty` is infinite."""

    periods: int
    warranty: float
    planned: Planned | None
    cost: Money | None
    revenue: Money | None
    discount: float
    level: float
    tested: bool = True  # on the file's own past

    @property
    def draws(self) -> int:
        """How many futures to simulate."""
        return max(_DRAWS, round(_DRAWS_IN_THE_TAILS / (1 - self.level)))

    def terms(self, group: str) -> Terms:
        """The money of the group with this label."""
        cost, revenue = (
            money[group] if isinstance(money, Mapping) else money
            for money in (self.cost, self.revenue)
        )
        return Terms(cost, revenue, self.discount)

    def check_groups(self, labels: Collection[str], grouped: bool) -> None:
        """Refuse amounts by group that do not match the groups."""
        for name, money in (("cost", self.cost), ("revenue", self.revenue)):
            if not isinstance(money, Mapping):
                continue
            if not grouped:
                raise ParameterError(
                    f"The {name} is given by group, but there are no groups. Name their column "
                    "with --by, or give one amount."
                )
            if strays := [label for label in money if label not in labels]:
                raise ParameterError(
                    f"The {name} names {quoted(strays[0])}, which is no group. The groups are "
                    f"{listed(labels)}."
                )
            if missing := [label for label in labels if label not in money]:
                raise ParameterError(f"The {name} leaves out {listed(missing)}. Give it for each.")

    def under(self, warranty: float) -> "Request":
        """The same request, with another warranty."""
        return replace(self, warranty=warranty)


def checked_request(
    periods: Any, warranty: Any, planned: Any, cost: Any, revenue: Any, discount: Any, level: Any
) -> Request:
    """Check each argument, and name the one that is at fault."""
    if (level := checked_level(level)) > _HIGHEST_LEVEL:
        raise ParameterError(
            f"level={level!r} is further out than a forecast can simulate. Give at most "
            f"{_HIGHEST_LEVEL}."
        )
    discount = 0.0 if discount is None else checked_number(discount, "discount", _RATE)
    if discount and cost is None and revenue is None:
        raise ParameterError("A discount needs money to apply to. Give --cost or --revenue too.")
    return Request(
        periods=int(checked_number(periods, "periods", _PERIODS)),
        warranty=float("inf")
        if warranty is None
        else checked_number(warranty, "warranty", _WARRANTY),
        planned=None if planned is None else checked_planned(planned),
        cost=_checked_money(cost, "cost"),
        revenue=_checked_money(revenue, "revenue"),
        discount=discount,
        level=level,
    )


def _checked_money(money: Any, name: str) -> Money | None:
    if isinstance(money, Mapping):
        return {str(label): checked_number(one, name, _MONEY) for label, one in money.items()}
    return None if money is None else checked_number(money, name, _MONEY)
