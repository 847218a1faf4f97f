"""Warranty: the claims that a length brings, and the longest length within a claim rate."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lifetick.display.document import Document
from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, checked_number
from lifetick.measures.renewal_process import FINE_STEPS, ROUGH_STEPS, lattice, renewal_function
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan import wording
from lifetick.plan.base import Plan
from lifetick.plan.context import CHANCE, Context, PlanInput
from lifetick.plan.curves import each
from lifetick.plan.other_modes import chance_of_failing


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Warranty(Plan):
    """A warranty's length and its claims, as `warranty` returns them.

    Attributes
    ----------
    length : float
        The cycles covered; inf if no length passes the `limit`.
    claim_rate : float
        The share of units that fail under it; with `replace`, the claims for each unit sold.
    claims, cost : float
        The expected totals over all the units.
    limit : float or None
        The claim rate that was not to be passed, if one was given.
    units, claim_cost : float
        As given.
    replace : bool
        Whether replacements are covered for the rest of the length. If not, each unit claims at
        most once.
    intervals : dict
        The low and high ends of some of these figures, by name; empty if the law was given.
    law, level
        The law on which the plan rests, and the confidence of its intervals.
    notes, warnings : tuple of str
        Reasons for doubt or care. The two are the same.

    Examples
    --------
    >>> import lifetick as lt
    >>> plan = lt.plan.warranty(lt.DiscreteWeibull(50, 2), 12, units=1000, claim_cost=80)
    >>> round(plan.claims), round(plan.cost)
    (56, 4478)
    """

    length: float
    claim_rate: float
    claims: float
    cost: float
    limit: float | None = field(repr=False)
    units: float = field(repr=False)
    claim_cost: float = field(repr=False)
    replace: bool = field(repr=False)
    _life: Law = field(repr=False)
    _others: Law | None = field(default=None, repr=False)  # by which other modes remove units
    _quantities = ("length", "claim_rate", "claims", "cost")

    def _document(self) -> Document:
        terms = self.limit, self.units, self.claim_cost, self.replace
        advice = wording.warranty(self._basis, self._figures(), *terms)
        return wording.plan_document(self._basis, advice)

    def _curve(self, ages: Floats) -> Floats:
        if self._others is not None:
            return chance_of_failing(self._life, self._others, np.float64(0), 0, ages)
        if not self.replace:
            return self._life.cdf(ages)
        grid = lattice(self._life, ages[-1], FINE_STEPS)
        return np.interp(ages, grid.ages, renewal_function(self._life, grid))


@quiet
def warranty(
    law: PlanInput,
    length: float | None = None,
    *,
    claim_rate: float | None = None,
    units: float = 1,
    claim_cost: float = 1,
    replace: bool = False,
    level: float = 0.95,
) -> Warranty:
    """The claims that a warranty brings, or the longest warranty within a claim rate.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit.
    length : float, optional
        The cycles covered. Give this or `claim_rate`.
    claim_rate : float, optional
        The most claims allowed for each unit sold, between 0 and 1.
    units : float
        How many are sold.
    claim_cost : float
        Of one claim.
    replace : bool
        Whether a unit that fails is replaced by a new one, which is covered until the first unit's
        warranty would have ended.
    level : float
        Of the intervals, if the law is estimated.

    Returns
    -------
    Warranty

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.DiscreteWeibull(scale=50, shape=2)
    >>> round(lt.plan.warranty(law, 12).claim_rate, 3)
    0.056
    >>> lt.plan.warranty(law, claim_rate=0.02).length
    7
    """
    context = Context(law, level)
    units = checked_number(units, "units", POSITIVE)
    claim_cost = checked_number(claim_cost, "claim_cost", POSITIVE)
    if (length is None) == (claim_rate is None):
        raise ParameterError("A warranty needs either a length or a claim rate. Give just one.")
    others = None if length is None or replace else context.allow_for_other_modes()
    if length is None:
        claim_rate = limit = checked_number(claim_rate, "claim_rate", CHANCE)
        length = float(_longest(context.life, limit))
        if replace:
            length = _longest_with_renewals(context, length, limit)
        else:
            _bound_length(context, length, limit)
    else:
        length = context.span(length, "length")
    context.bound("claim_rate", _claims(context.life, length, replace, ROUGH_STEPS, others))
    context.scale_bound("claims", "claim_rate", units)
    context.scale_bound("cost", "claim_rate", units * claim_cost)
    context.warn_beyond_data(length, "The warranty runs")
    share = float(_claims(context.life, length, replace, FINE_STEPS, others)(context.life))
    return Warranty(
        length=as_age(context.law, length),
        claim_rate=share,
        claims=share * units,
        cost=share * units * claim_cost,
        limit=claim_rate,
        units=units,
        claim_cost=claim_cost,
        replace=bool(replace),
        _life=context.life,
        _others=others,
        **context.shared(),
    )


def _bound_length(context: Context, length: float, limit: float) -> None:
    """Record the longest length's interval, from that of the first age that reaches the limit."""
    if context.evidence and context.is_estimated:
        (ends,) = context.evidence.intervals([lambda law: law.ppf(limit)], context.level)
        low, high = (end + context.offset - context.law.discrete for end in ends)
        context.record_ages("length", length, low, high)


def _longest(life: Law, limit: float) -> Floats:
    """The longest length within which at most this share of units fail."""
    if not life.discrete:
        return life.ppf(limit)
    # The slack keeps a rate that equals the limit within it, whichever way it rounds.
    return bounded.first_age(life, lambda k: bounded.logcdf(life, k) > np.log(limit) + 1e-14) - 1


def _claims(
    life: Law, length: float, replace: bool, steps: int, others: Law | None
) -> Callable[[Law], Floats]:
    """The claims for each unit sold, as a function of lives that are like this one."""
    if others is not None:
        return lambda lives: chance_of_failing(lives, others, np.float64(0), 0, length)
    if not replace or length == 0:
        return lambda lives: lives.cdf(length)
    if length == np.inf:
        return lambda lives: lives.cdf(length) / lives.sf(length)
    grid = lattice(life, length, steps)
    return lambda lives: each(lambda some, _: renewal_function(some, grid)[..., -1], lives, length)


def _longest_with_renewals(context: Context, at_most: float, limit: float) -> float:
    """Find the longest length when replacements claim too. It is `at_most` that without them."""

    def longest(lives: Law, horizon: float, steps: int) -> Floats:
        grid = lattice(context.life, horizon, steps)
        within = renewal_function(lives, grid) <= limit * (1 + 1e-12)
        ages = grid.ages[within.sum(axis=-1) - 1]
        ages = np.floor(ages) if lives.discrete else ages
        return np.where(within[..., -1], np.inf, ages)

    if at_most == np.inf:  # few enough units ever fail, unless their replacements tip the balance
        at_most = float(_longest(context.life, limit / (1 + limit)))
        if at_most == np.inf:
            return np.inf
        at_most *= 100
    reach = at_most + context.life.discrete or 1.0
    length = float(min(longest(context.life, reach, FINE_STEPS), at_most))
    context.bound_age(length, lambda lives: longest(lives, 8 * reach, 8 * ROUGH_STEPS), "length")
    return length
