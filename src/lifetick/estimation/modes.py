"""Modes of failure that compete: their joint fit, and the share of units that each takes."""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from lifetick.data.records import Records
from lifetick.data.records.risk_sets import watched
from lifetick.estimation.cause_factors import strikes_first
from lifetick.estimation.diagnostics import concluded
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.search import maximise_from
from lifetick.estimation.solution import Solution, Status
from lifetick.laws.combinators.systems import Series, competing_risks
from lifetick.laws.core import bounded
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.unknowns import searched_values
from lifetick.numerics.floats import Floats, Mask, quiet

_MOST_SPANS = 50_000  # beyond this many cycles, the spans lengthen in proportion to age


@quiet
def solve_jointly(records: Records, apart: Sequence[Solution]) -> Solution:
    """Fit the modes together, starting from each mode's own fit.

    Whole-number parameters keep the values that those fits gave them.
    """
    space = ParameterSpace(competing_risks([one.model for one in apart]))
    problem = Problem(records)
    parts = inner_laws(competing_risks([one.law for one in apart]))
    start = {at + key: v for at, law in parts for key, v in searched_values(law).items()}
    found = maximise_from(space, problem.likelihood, *space.locate(start))
    peak, integers = found.optimum(0)
    if space.integer_keys or any(one.status != "converged" for one in apart):
        status = max((one.status for one in apart), key=get_args(Status).index)
        law = space.law(peak.x, integers)
        loglik = float(peak.value)
        return Solution(space, records, "mle", law, loglik, status, (), found.optimum(0))
    return concluded(space, problem, found, "mle")


@quiet
def incidence(system: Series, place: int, ages: Floats) -> Floats:
    """The chance of failing by each finite age, and by this part first."""
    before = float(bounded.age_before(system))
    last = ages.max(initial=0)
    ages = (np.floor(ages) if system.discrete else ages).clip(before)
    reach = (last + 1 if system.discrete else last) or 1.0
    grid = np.geomspace(1 if system.discrete else 1e-9 * reach, reach, _MOST_SPANS)
    if system.discrete:
        grid = np.append(np.floor(grid), np.arange(min(last, _MOST_SPANS)))
    edges = np.unique(np.concatenate([[before], before + grid, ages.ravel()]))
    named = np.arange(len(system.laws)) == place
    logs = bounded.logsf(system, edges[:-1]) + strikes_first(system, edges[:-1], edges[1:], named)
    return np.append(0, np.nan_to_num(np.exp(logs)).cumsum())[edges.searchsorted(ages)]


@quiet
def aalen_johansen(records: Records, own: Mask, ages: Floats) -> tuple[Floats, Floats]:
    """The incidence of the `own` failures, and its standard error; NaN beyond the data."""
    if not records.has_risk_sets:
        return np.full(ages.shape, np.nan), np.full(ages.shape, np.nan)
    seen, row = np.unique(records.last_seen, return_inverse=True)
    at_risk = watched(records, seen).covering(records.units).clip(1)
    failures, mine = (np.bincount(row, records.units * records.failed * m) for m in (1, own))
    survival = np.cumprod(1 - failures / at_risk)
    reaching = np.append(1, survival[:-1])
    share = (reaching * mine / at_risk).cumsum()
    upto = seen.searchsorted(ages, "right")

    def summed(terms: Floats) -> Floats:
        return np.append(0, terms.cumsum())[upto]

    # The variance is a sum of terms in (value - share), expanded so that one pass serves every age.
    greenwood = np.where(failures < at_risk, failures / (at_risk * (at_risk - failures)), 0)
    value = np.append(0, share)[upto]
    cross = reaching * mine / at_risk**2
    alone = share**2 * greenwood + 2 * share * cross + reaching * cross * (1 - mine / at_risk)
    variance = value**2 * summed(greenwood) - 2 * value * summed(share * greenwood + cross)
    known = (ages <= seen[-1]) | (survival[-1] == 0)
    error = np.sqrt((variance + summed(alone)).clip(0))
    return np.where(known, value, np.nan), np.where(known, error, np.nan)
