"""Rank regression: a straight line through the failures on probability paper.

Each failure gets Johnson's rank, which is adjusted for the suspensions before it, and then
Benard's approximation to its median rank.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lifetick.data.records import Records
from lifetick.errors import FitError
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import Solution, no_solution
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.unknowns import filled
from lifetick.laws.families.continuous import LogNormal
from lifetick.laws.families.weibull import DiscreteWeibull, Weibull
from lifetick.numerics.floats import FloatArray

RANK_METHODS = {"rank-x": "rank regression on X", "rank-y": "rank regression on Y"}
_MOST_FAILURES = 10_000_000


class RankedFailures(NamedTuple):
    """Every failure's age, counted from the first cycle, and its median rank as a share."""

    ages: FloatArray
    shares: FloatArray


def family_of(law: Law) -> Law:
    """The law within one that was counted in cycles, or moved to the data's origin."""
    while isinstance(law, Shifted | Discretized):
        law = law.law
    return law


def is_weibull(law: Law) -> bool:
    """Whether a law is a two-parameter Weibull law, on whatever scale."""
    return type(family_of(law)) in (Weibull, DiscreteWeibull)


def why_not_ranked(records: Records) -> str | None:
    """What keeps the failures from being ranked, if anything does."""
    if (records.failed & ~records.exact).any():
        return "some failures are known only to lie within an interval"
    if records.late.any() or records.truncated.any():
        return "some units entered late or had a cutoff"
    if records.failures > _MOST_FAILURES:
        return f"there are more than {_MOST_FAILURES:,} failures"
    return None


def ranked_failures(records: Records) -> RankedFailures:
    """Rank the failures. Those at one age get a rank each, and come before any suspension there."""
    order = np.lexsort((~records.failed, records.last_seen))
    units, failed = records.units[order], records.failed[order]
    not_before = units[::-1].cumsum()[::-1]
    counts = units[failed].astype(np.intp)
    among_ties = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    reverse_ranks = np.repeat(not_before[failed], counts) - among_ties
    # Each failure takes 1 / (reverse rank + 1) of the ranks that are left.
    ranks = (records.total + 1) * -np.expm1(-np.log1p(1 / reverse_ranks).cumsum())
    ages = np.repeat(records.last_seen[order][failed], counts) - records.before
    return RankedFailures(ages, (ranks - 0.3) / (records.total + 0.4))


def by_ranks_on_x(space: ParameterSpace, problem: Problem) -> Solution:
    """Fit the line that is closest to the failures along the axis of age."""
    return _by_ranks(space, problem, "rank-x")


def by_ranks_on_y(space: ParameterSpace, problem: Problem) -> Solution:
    """Fit the line that is closest to the failures along the axis of the share failed."""
    return _by_ranks(space, problem, "rank-y")


def _by_ranks(space: ParameterSpace, problem: Problem, method: str) -> Solution:
    records, family = problem.records, family_of(space.template)
    weibull = is_weibull(family)
    if not (weibull or isinstance(family, LogNormal)):
        raise FitError(
            f"Rank regression is for the Weibull and lognormal laws, not {space.template!r}. Name "
            "one of those, or fit by maximum likelihood (mle)."
        )
    if why := why_not_ranked(records):
        raise FitError(
            f"Rank regression needs the order of all the units, but {why}. Fit by maximum "
            "likelihood (mle), which allows for that."
        )
    ages, shares = ranked_failures(records)
    if np.unique(ages).size < len(space):
        text = "A line needs failures at two ages or more. Fit by maximum likelihood (mle)."
        return no_solution(space, records, method, text)
    # On the paper, log(age) = location + spread * height.
    heights = np.log(-np.log1p(-shares)) if weibull else ndtri(shares)
    slope_key, power = ("shape", -1) if weibull else ("sigma", 1)
    given = family.params
    location = np.log(given["scale"]) if "scale" in given else None
    spread = given[slope_key] ** power if slope_key in given else None
    location, spread = _line(np.log(ages), heights, location, spread, method == "rank-x")
    if not 0 < spread < np.inf:
        return no_solution(space, records, method, "No rising line passes through that scale.")
    estimates = {"scale": np.exp(location), slope_key: spread**power}
    law = filled(space.template, lambda key, _: np.float64(estimates[key]))
    return Solution(space, records, method, law, float(problem.likelihood(law)))


def _line(
    x: FloatArray, y: FloatArray, location: float | None, spread: float | None, along_x: bool
) -> tuple[float, float]:
    """The least-squares line x = location + spread y, of which either figure may be given."""
    centre_x, centre_y = (x.mean(), y.mean()) if location is None else (location, 0.0)
    if spread is None:
        dx, dy = x - centre_x, y - centre_y
        spread = (dx @ dy) / (dy @ dy) if along_x else (dx @ dx) / (dx @ dy)
    return float(centre_x - spread * centre_y), float(spread)
