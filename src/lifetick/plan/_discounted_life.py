"""Discounted expected remaining life: what the cycles still to come are worth today."""

from dataclasses import dataclass, field

import numpy as np

from lifetick.display.document import Document
from lifetick.laws.core import bounded, summation
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import checked_number
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.plan import wording
from lifetick.plan.base import Plan
from lifetick.plan.context import NOT_NEGATIVE, Context, PlanInput
from lifetick.plan.curves import each
from lifetick.plan.fleet import Fleet, in_service

_GROUPS = 200  # of ages, in the search for an interval
_UNSEEN_SHARE = 0.2  # of the value, beyond which the data no longer carry the answer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiscountedLife(Plan):
    """What the cycles still to come are worth today, as `discounted_life` returns it.

    Attributes
    ----------
    life, total : float
        The mean over the units, and their sum. The cycle now beginning counts in full.
    renewals : float or None
        As `life`, but it leaves that cycle out and counts the next in full: the value of a
        subscriber just before the choice to renew. None in continuous time.
    units : int
        How many there are.
    discount : float
        As given.
    intervals : dict
        The low and high ends of some of these figures, by name; empty if the law was given.
    law, level
        The law on which the plan rests, and the confidence of its intervals.
    notes, warnings : tuple of str
        Reasons for doubt or care. The two are the same.

    Examples
    --------
    >>> import lifetick as lt
    >>> worth = lt.plan.discounted_life(lt.Geometric(p=0.2), 0.1, count=300)
    >>> round(worth.life, 2), round(worth.renewals, 2), round(worth.total)
    (3.67, 2.93, 1100)
    """

    life: float
    total: float
    renewals: float | None
    units: int
    discount: float = field(repr=False)
    _quantities = ("life", "total", "renewals")

    def _document(self) -> Document:
        advice = wording.discounted_life(self._basis, self._figures(), self.discount)
        return wording.plan_document(self._basis, advice)


@quiet
def discounted_life(
    law: PlanInput,
    discount: float,
    *,
    ages: ArrayLike | None = None,
    count: ArrayLike | None = None,
    level: float = 0.95,
) -> DiscountedLife:
    """The cycles that units have left, with later ones worth less: a customer's lifetime value.

    It is the sum over j = 0, 1, ... of sf(age + j) / sf(age) / (1 + discount)^j.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit.
    discount : float
        The rate of interest for one cycle. At 0 the answer is the mean residual life.
    ages, count : float or array, optional
        There are `count` units in service at each of the `ages`; a count alone means new units.
        With neither, a fit or a ranking answers for the units still working in its data.
    level : float
        Of the intervals, if the law is estimated.

    Returns
    -------
    DiscountedLife
        Multiply its `life` or `total` by what one cycle earns.

    Examples
    --------
    A subscriber of five years is worth more than a new one:

    >>> import lifetick as lt
    >>> law = lt.BetaGeometric(alpha=0.7, beta=3.8)
    >>> [round(lt.plan.discounted_life(law, 0.1, ages=age).life, 1) for age in (0, 5)]
    [5.8, 7.4]
    """
    context = Context(law, level)
    discount = checked_number(discount, "discount", NOT_NEGATIVE)
    fleet = in_service(context, ages, count)
    force = np.log1p(discount)
    life = float(_present_value(context.life, fleet, force))
    units = fleet.units.sum()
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
    life = context.life
    ages, units, _ = fleet
    if (edge := max(context.oldest, ages[-1])) >= life._support()[1]:
        return 0.0
    reaching = np.exp(bounded.conditional_logsf(life, ages, edge - ages) - force * (edge - ages))
    beyond = _present_value(life, Fleet.at_one_rate(np.array([edge]), np.ones(1)), force)
    share = reaching @ units / units.sum() * beyond / _present_value(life, fleet, force)
    return float(np.nan_to_num(share, nan=1.0))
