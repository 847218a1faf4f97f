"""Discounted expected remaining life: what the cycles still to come are worth today."""

from dataclasses import dataclass, field

import numpy as np

from lifetick.laws.core import bounded, summation
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import checked_number
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.plan.context import NOT_NEGATIVE, Context, Plan, PlanInput
from lifetick.plan.curves import each
from lifetick.plan.fleet import Fleet, in_service

_GROUPS = 200  # of ages, in the search for an interval
_UNSEEN_SHARE = 0.2  # of the value, beyond which the data no longer carry the answer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiscountedLife(Plan):
    """`life` is the mean over the `units`, and `total` their sum.

    `life` counts the cycle now beginning in full. `renewals` leaves it out and counts the next in
    full: the value of a subscriber just before the choice to renew. It is None in continuous time.
    """

    life: float
    total: float
    renewals: float | None
    units: int
    discount: float = field(repr=False)


@quiet
def discounted_life(
    law: PlanInput,
    discount: float,
    *,
    ages: ArrayLike | None = None,
    count: ArrayLike | None = None,
    level: float = 0.95,
) -> DiscountedLife:
    """The sum over j = 0, 1, ... of sf(age + j) / sf(age) / (1 + discount)^j.

    With no discount it is the mean residual life. The units are chosen as in `forecast`.
    """
    context = Context(law, level)
    discount = checked_number(discount, "discount", NOT_NEGATIVE)
    fleet, force = in_service(context, ages, count), np.log1p(discount)
    life, units = float(_present_value(context.life, fleet, force)), fleet.units.sum()
    groups, _ = fleet.pooled(_GROUPS)
    correction = life / _present_value(context.life, groups, force) if life < np.inf else 1.0

    def worth(lives: Law, _: Floats) -> Floats:
        return correction * _present_value(lives, groups, force)[..., None]

    context.bound("life", lambda life: each(worth, life, 0))
    context.scale_bound("total", "life", units)
    if _share_beyond(context, groups, force) > _UNSEEN_SHARE:
        context.warn_beyond_data(np.inf, "Much of the remaining life lies")
    return DiscountedLife(
        life=life,
        total=float(life * units),
        renewals=(life - 1) * (1 + discount) if context.life.discrete else None,
        units=int(units),
        discount=discount,
        **context.shared(),
    )


def _present_value(life: Law, fleet: Fleet, force: float) -> Floats:
    worth = summation.residual_life(life, fleet.ages, force)
    return np.asarray(worth @ fleet.units / fleet.units.sum())


def _share_beyond(context: Context, fleet: Fleet, force: float) -> float:
    """The share of the value that is earned at ages older than any in the data."""
    life, (ages, units) = context.life, fleet
    if (edge := max(context.oldest, ages[-1])) >= life._support()[1]:
        return 0.0
    reaching = np.exp(bounded.conditional_logsf(life, ages, edge - ages) - force * (edge - ages))
    beyond = _present_value(life, Fleet(np.array([edge]), np.ones(1)), force)
    share = reaching @ units / units.sum() * beyond / _present_value(life, fleet, force)
    return float(np.nan_to_num(share, nan=1.0))
