"""A plan for one mode of failure, when other modes take units out of service too."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData, life_data, records_by_mode
from lifetick.data.records.modes import modes_in, without_modes
from lifetick.display.text import listed
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.laws.families.weibull import Exponential, Weibull
from lifetick.numerics.floats import Floats
from lifetick.results.single.fit import fit
from lifetick.results.single.ranking import compare

_HAZARD_IN_A_STEP, _MOST_STEPS = 0.02, 48  # the other modes' cumulative hazard, in a sum
_ALL_GONE = 12.0  # their cumulative hazard, after which no unit is left to count


class OtherModes(NamedTuple):
    """The modes that a law leaves out, and the law of the age at which one of them strikes."""

    names: Sequence[str]
    law: Law


def other_modes_of(data: LifeData) -> OtherModes | None:
    """Fit the modes that removed units which count as survivors; None if there are none."""
    records = records_by_mode(data)
    if records is None:
        return None
    modes = modes_in(records)
    removed = ~records.failed & (modes != "")
    if not removed.any() or records.truncated.any():
        return None
    # The mode that is planned for takes its share of each cycle first, as it did in its own fit.
    lower = np.where(removed, records.lower - records.tick, records.lower).clip(records.entry)
    upper = np.where(removed, np.maximum(records.lower, lower + records.tick), np.inf)
    theirs = without_modes(records).replace(lower=lower, upper=upper)
    others = life_data(theirs.select(theirs.last_seen > theirs.entry).merged())
    best = compare(others, [Exponential, Weibull]).best or fit(others, Exponential)
    return OtherModes(sorted(set(modes[removed])), best.law) if best.status != "failed" else None


def chance_of_failing(
    life: Law, others: Law | None, ages: Floats, wait: Floats, span: Floats
) -> Floats:
    """The chance that a working unit fails in a `span` that begins after a `wait`.

    If there are `others`, it must not have been removed by them first.
    """
    if others is None:
        return _within(life, ages, wait, span)
    start = ages + wait
    hazard = -np.nanmin(bounded.conditional_logsf(others, start, span), initial=0)
    if hazard > _ALL_GONE:
        last = others.isf(np.exp(others.logsf(start) - _ALL_GONE).clip(1e-300))
        span = np.minimum(span, np.maximum(last - start, 1 if life.discrete else 0))
    steps = int(np.clip(np.ceil(hazard / _HAZARD_IN_A_STEP), 1, _MOST_STEPS))
    edges = [wait + span * step / steps for step in range(steps + 1)]
    edges = list(map(np.rint, edges)) if life.discrete else edges
    total: Floats = 0.0
    for first, last in pairwise(edges):
        # The units that the others have left, on average, as each cycle of the step begins.
        ends = first, np.maximum(last - life.discrete, first)
        left = sum(np.exp(_lasting(others, ages, end)) for end in ends) / 2
        total = total + left * _within(life, ages, first, last - first)
    return total


def _within(life: Law, ages: Floats, wait: Floats, span: Floats) -> Floats:
    reaching = _lasting(life, ages, wait)
    failing = np.exp(reaching + bounded.conditional_logcdf(life, ages + wait, span))
    return np.where((reaching == -np.inf) | (span == 0), 0.0, failing)


def _lasting(law: Law, ages: Floats, wait: Floats) -> Floats:
    if not np.any(wait):
        return 0.0
    return np.where(wait > 0, bounded.conditional_logsf(law, ages, wait), 0.0)


def allowed_sentence(others: OtherModes) -> str:
    """Say that a plan allows for the other modes."""
    return (
        f"Units are also lost to {listed(others.names)}, and then cannot fail in this way. The "
        "plan allows for that, taking the rate of those losses as known."
    )


def ignored_sentence(others: OtherModes | None) -> str:
    """Say that a plan does not allow for other modes, which are known unless they are None."""
    if others is None:
        return (
            "This plan holds only if no other mode of failure ever removes a unit, so it may count "
            "too many failures. Name the column of modes with --cause to have them allowed for."
        )
    return (
        f"This plan holds only if no unit is ever lost to {listed(others.names)}, as some in the "
        "data were. To plan for failures of every kind, leave out --failed-value."
    )
