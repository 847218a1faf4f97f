"""Cheap stand-ins for a table, to start a search from."""

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.laws.core.empirical_summary import EmpiricalSummary


def empirical_summary(data: LifeData) -> EmpiricalSummary:
    """The product-limit curve with each interval's failures at its middle. Needs a failure."""
    lower, upper, entry, _, units = data._records
    failed = upper < np.inf
    seen = np.where(failed, (lower + upper + (not data.continuous)) / 2, lower)
    order = seen.argsort(kind="stable")
    seen, failures = seen[order], (units * failed)[order]
    (rows,) = failures.nonzero()
    at_risk = units[order][::-1].cumsum()[::-1][rows]
    if np.count_nonzero(entry > data._before):
        order = entry.argsort()
        waiting = np.append(units[order][::-1].cumsum()[::-1], 0)
        at_risk = np.maximum(
            at_risk - waiting[entry[order].searchsorted(seen[rows])], failures[rows]
        )
    # The extra part of a unit keeps the curve above 0 at the last failure.
    return EmpiricalSummary(
        seen[rows], -np.log1p(-failures[rows] / (at_risk + 0.4)).cumsum(), seen[-1]
    )


def coarsened(data: LifeData, size: int) -> LifeData:
    """About `size` of the records, each carrying the units of its neighbours of the same kind."""
    records = data._records
    failed = records.upper < np.inf
    rows, units = [], []
    for kind, groups in ((failed, 0.75 * size), (~failed, 0.25 * size)):
        (members,) = kind.nonzero()
        if members.size == 0:
            continue
        weight = records.units[members]
        # Groups are smallest at the two ends, where single records decide the tails.
        rank = (weight.cumsum() - weight / 2) / weight.sum()
        group = np.floor(np.arcsin(np.sqrt(rank)) * groups * 2 / np.pi)
        group[[0, -1]] = -1, -2
        firsts = np.flatnonzero(np.append(True, group[1:] != group[:-1]))
        totals = np.add.reduceat(weight, firsts)
        rows.append(members[weight.cumsum().searchsorted(totals.cumsum() - totals / 2)])
        units.append(totals)
    kept = np.concatenate(rows)
    order = kept.argsort()
    few = records.select(kept[order])._replace(units=np.concatenate(units)[order])
    return LifeData._of(few, data.origin, data.continuous)
