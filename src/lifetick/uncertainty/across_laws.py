"""Intervals that allow for the choice of law: several models are treated as one.

Each model's log-likelihood may fall by the usual cut-off less its deficit, so that all share one
cut-off in penalised likelihood. A quantity's interval is its range over all those regions.
"""

from collections.abc import Callable, Iterator, Sequence
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np

from lifetick.errors import FitError, LifetickError
from lifetick.estimation.solution import Solution
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.uncertainty.bands import ANCHORS, CurveName, band
from lifetick.uncertainty.intervals import (
    Interval,
    Side,
    intervals,
    likelihood_ratio_cutoff,
    plausible_laws,
    two_sided,
)
from lifetick.uncertainty.quantities import Measure

_LEAST_FALL = 0.01  # in log-likelihood; a smaller region is hardly more than its estimate
_FEWEST_DRAWS = 10


class Contender(NamedTuple):
    """A model that the data might follow. Of several, the first is the one that gives estimates.

    `deficit` is half its AICc above the best, and 0 for the first, so that allowing for the choice
    never narrows an interval.
    """

    solution: Solution
    deficit: float = 0.0


def _rivals(contenders: Sequence[Contender], level: float) -> Iterator[Contender]:
    """The contenders after the first that have a confidence region at this level."""
    for rival in contenders[1:]:
        if likelihood_ratio_cutoff(rival.solution, level) - rival.deficit > _LEAST_FALL:
            yield rival


@quiet
def intervals_across(
    contenders: Sequence[Contender],
    quantities: Sequence[Callable[[Any], Any]],
    level: float = 0.95,
    side: Side = "both",
) -> list[Interval]:
    """An interval for each quantity, which allows for the choice among the contenders."""
    own = intervals(contenders[0].solution, quantities, level, side=side)
    return widened(own, contenders, quantities, level, side)


@quiet
def widened(
    own: Sequence[Interval],
    contenders: Sequence[Contender],
    quantities: Sequence[Callable[[Any], Any]],
    level: float = 0.95,
    side: Side = "both",
) -> list[Interval]:
    """The first contender's `own` intervals, widened to hold those of its rivals."""
    found = list(own)
    for solution, deficit in _rivals(contenders, two_sided(level, side)):
        rows = [i for i, quantity in enumerate(quantities) if _exists(quantity, solution)]
        asked = [quantities[i] for i in rows]
        theirs = intervals(solution, asked, level, side=side, deficit=deficit) if rows else []
        for i, interval in zip(rows, theirs, strict=True):
            found[i] = _union(found[i], interval)
    return found


def _exists(quantity: Callable[[Any], Any], solution: Solution) -> bool:
    """Whether a solution's law has this quantity. A free baseline has none beyond its data."""
    law = solution.law
    if isinstance(quantity, Measure) and not solution.only_drawn:
        return True
    try:
        quantity(law)
    except (LifetickError, ArithmeticError):
        return False
    except (AttributeError, LookupError) as error:
        raise FitError(
            f"Your function raised {error!r} for {law!r:.200}, another law that fits these data. "
            "Ask for something that every law has, or use the recommended law alone with "
            "ranking.best.interval."
        ) from None
    return True


def _union(one: Interval, other: Interval) -> Interval:
    lower = other if other.low < one.low or np.isnan(one.low) else one
    upper = other if other.high > one.high or np.isnan(one.high) else one
    return Interval((lower.low, upper.high), (lower.unbounded[0], upper.unbounded[1]))


def band_across(
    contenders: Sequence[Contender],
    curve: CurveName,
    ages: ArrayLike,
    level: float = 0.95,
    anchors: int = ANCHORS,
) -> tuple[Floats, Floats]:
    """A curve's band, which allows for the choice among the contenders."""
    low, high = band(contenders[0].solution, curve, ages, level, 0, anchors)
    for solution, deficit in _rivals(contenders, level):
        if solution.only_drawn and not _exists(methodcaller(curve, ages), solution):
            continue
        ends = band(solution, curve, ages, level, deficit, anchors)
        low, high = np.fmin(low, ends[0]), np.fmax(high, ends[1])
    return low, high


def laws_across(contenders: Sequence[Contender], size: int) -> list[Law]:
    """About `size` equally likely laws, as a batch for each model that has a share of them."""
    first, *rivals = contenders
    contenders = [first, *(rival for rival in rivals if rival.solution.status == "converged")]
    support = np.exp([-contender.deficit for contender in contenders])
    sizes = np.rint(size * support / support.sum()).astype(int).tolist()
    batches = []
    for (solution, _), count in zip(contenders, sizes, strict=True):
        if count >= _FEWEST_DRAWS and len(solution.space):
            batches.append(plausible_laws(solution, count))
        elif count >= _FEWEST_DRAWS:  # a law that was given whole, so many times over
            batches.append(Mixture(solution.law, weights=[np.ones(count)]))
    return batches
