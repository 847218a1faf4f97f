"""Warranty: the claims that a length brings, and the longest length within a claim rate."""

from dataclasses import dataclass, field

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, checked_number
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan.context import CHANCE, Context, Plan, PlanInput


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Warranty(Plan):
    """A warranty on the first `length` cycles; inf if none passes the `limit` on claims.

    `claim_rate` is the share of units that fail under it. `claims` and `cost` are the expected
    totals over all the `units`, each of which claims at most once.
    """

    length: float
    claim_rate: float
    claims: float
    cost: float
    limit: float | None = field(repr=False)
    units: float = field(repr=False)
    claim_cost: float = field(repr=False)
    _life: Law = field(repr=False)

    def _curve(self, ages: Floats) -> Floats:
        return self._life.cdf(ages)


@quiet
def warranty(
    law: PlanInput,
    length: float | None = None,
    *,
    claim_rate: float | None = None,
    units: float = 1,
    claim_cost: float = 1,
    level: float = 0.95,
) -> Warranty:
    """The claims under a warranty of `length`, or under the longest one within `claim_rate`."""
    context = Context(law, level)
    units = checked_number(units, "units", POSITIVE)
    claim_cost = checked_number(claim_cost, "claim_cost", POSITIVE)
    if (length is None) == (claim_rate is None):
        raise ParameterError("A warranty needs either a length or a claim rate. Give just one.")
    if length is None:
        claim_rate = limit = checked_number(claim_rate, "claim_rate", CHANCE)
        length = float(_longest(context.life, limit))
        _bound_length(context, length, limit)
    else:
        length = context.span(length, "length")
    context.bound("claim_rate", lambda life: life.cdf(length))
    context.scale_bound("claims", "claim_rate", units)
    context.scale_bound("cost", "claim_rate", units * claim_cost)
    context.warn_beyond_data(length, "The warranty runs")
    share = float(context.life.cdf(length))
    return Warranty(
        length=as_age(context.law, length),
        claim_rate=share,
        claims=share * units,
        cost=share * units * claim_cost,
        limit=claim_rate,
        units=units,
        claim_cost=claim_cost,
        _life=context.life,
        **context.shared(),
    )


def _bound_length(context: Context, length: float, limit: float) -> None:
    """From the interval of the quantile, which is the first age at which the limit is reached."""
    if context.fit and context.fit.n_params:
        ends = context.fit.interval(lambda law: law.ppf(limit), context.level)
        low, high = (end + context.offset - context.law.discrete for end in ends)
        context.record_ages("length", length, low, high)


def _longest(life: Law, limit: float) -> Floats:
    if not life.discrete:
        return life.ppf(limit)
    # The slack keeps a rate that equals the limit within it, whichever way it rounds.
    return bounded.first_age(life, lambda k: bounded.logcdf(life, k) > np.log(limit) + 1e-14) - 1
