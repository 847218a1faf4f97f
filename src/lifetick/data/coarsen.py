"""A large table in few records, through which to explore a likelihood cheaply."""

import numpy as np

from lifetick.data.records import Records


def coarsened(records: Records, size: int) -> Records:
    """About `size` of the records, each carrying the units of its neighbours of the same kind."""
    kinds = records.failed if records.cause is None else records.cause
    rows, units = [], []
    for kind in np.unique(kinds):
        (members,) = (kinds == kind).nonzero()
        weight = records.units[members]
        failing = 0.75 * weight.sum() / (records.units @ records.failed or 1)
        groups = size * (failing if records.failed[members[0]] else 0.25)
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
    return records.select(kept[order]).replace(units=np.concatenate(units)[order])


def at_most(records: Records, size: int) -> Records:
    """The records as they are, unless that is more than twice `size`."""
    return coarsened(records, size) if records.size > 2 * size else records
