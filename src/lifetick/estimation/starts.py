"""Starting values: the data are summarised, and the model guesses from the summary."""

from typing import Any

import numpy as np

from lifetick.data.records import Records, joined
from lifetick.laws.combinators.composite import stacked
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.hooks import Starts
from lifetick.laws.core.unknowns import unknowns
from lifetick.numerics.ranges import Ranges
from lifetick.numerics.types import Floats

_TILTS = 4  # random ways of sharing out masked failures, besides three set ones


def empirical_summary(records: Records) -> EmpiricalSummary:
    """The product-limit curve with each interval's failures at its middle. Needs a failure."""
    failed, units = records.failed, records.units
    seen = np.where(failed, (records.lower + records.upper + records.tick) / 2, records.lower)
    order = seen.argsort(kind="stable")
    seen, failures = seen[order], (units * failed)[order]
    (rows,) = failures.nonzero()
    at_risk = units[order][::-1].cumsum()[::-1][rows]
    if np.count_nonzero(records.late):
        waiting = Ranges(
            np.zeros(units.size, int), seen[rows].searchsorted(records.entry, "right"), rows.size
        )
        at_risk = np.maximum(at_risk - waiting.covering(units), failures[rows])
    # The extra part of a unit keeps the curve above 0 at the last failure.
    cumhazard = -np.log1p(-failures[rows] / (at_risk + 0.4)).cumsum()
    return EmpiricalSummary(seen[rows], cumhazard, seen[-1])


def starts_by_cause(system: Any, records: Records) -> Starts:
    """Each part of a series system starts from its own failures, and a share of the masked ones.

    Masking can give several maxima, so the shares are tilted toward the young or the old.
    """
    assert records.causes
    failed, parts = records.select(records.failed), len(system.laws)
    named, masked = records.causes.members[failed.cause], records.causes.masked[failed.cause]
    tilts, turns = np.zeros((1, parts)), np.where(np.arange(parts) % 2, -4, 4)
    if masked.any() and len(unknowns(system)) > parts:
        tilts = np.vstack(
            [tilts, turns, -turns, np.random.default_rng(0).normal(0, 4, (_TILTS, parts))]
        )
    rank = np.sort(failed.upper).searchsorted(failed.upper) / failed.size - 0.5
    starts = []
    for tilt in tilts:
        odds = named * np.exp(rank[:, None] * tilt)
        shares = np.where(masked[:, None], odds / odds.sum(axis=1, keepdims=True), named)
        own = [
            _of_one_part(records, failed, share if share.any() else share + 0.01)
            for share in shares.T
        ]
        starts.append(
            [law._starts(empirical_summary(one)) for law, one in zip(system.laws, own, strict=True)]
        )
    return stacked(_combined(start, i) for i, start in enumerate(starts))


def _of_one_part(records: Records, failed: Records, share: Floats) -> Records:
    """The records as one part sees them: a failure of another censors it."""
    others = failed.replace(
        lower=failed.upper, upper=failed.cutoff, units=failed.units * (1 - share)
    )
    both = joined(
        [failed.replace(units=failed.units * share), others, records.select(~records.failed)]
    )
    return both.select(both.units > 0).replace(cause=None, causes=None).merged()


def _combined(parts: list[Starts], turn: int) -> Starts:
    """One start for the system, in which a family that offers several takes them in turn."""
    return {
        f"{j}.{key}": np.ravel(values)[turn % np.size(values)]
        for j, own in enumerate(parts, 1)
        for key, values in own.items()
    }
