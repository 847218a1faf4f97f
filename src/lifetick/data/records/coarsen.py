"""A large table in few records, through which to explore a likelihood cheaply."""

import numpy as np

from lifetick.data.records.table import Records, joined
from lifetick.numerics.floats import FloatArray, Indices


def coarsened(records: Records, size: int) -> Records:
    """About `size` of the records, each carrying the units of its neighbours of the same kind."""
    kinds = records.failed if records.cause is None else records.cause
    rows = []
    units = []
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


def ages_about(records: Records, age: float, share: float = 0.02) -> tuple[float, float]:
    """A range about `age` that holds this share of the records on each side."""
    ages = np.sort(records.last_seen)
    reach = int(share * records.size)
    low, high = ages.take(ages.searchsorted(age) + np.array([-reach, reach]), mode="clip")
    return float(low), float(high)


def condensed(
    records: Records, groups: int, widest: float = 0.1, spared: tuple[float, float] = (0, -1)
) -> Records:
    """Records with all but the same likelihood under any smooth law, pattern by pattern.

    Exact failures, and survivors, that were watched from new are put in some `groups` of
    neighbours, none wider than `widest` in log age. Each gives way to Gauss's rule of two ages,
    which keeps its first three moments. Ages in the range `spared` stay as they are.
    """
    plain = ~(records.late | records.truncated) & (records.exact | ~records.failed)
    if not plain.any():
        return records
    own = records.select(plain)
    kind = own.failed + (0 if own.pattern is None else 2 * own.pattern)
    own = own.select(order := np.lexsort((own.lower, kind)))
    ages = own.last_seen
    units = own.units
    kind = kind[order]
    begins = np.diff(kind, prepend=-1) > 0
    place = begins.cumsum() - 1
    before = units.cumsum() - units
    rank = (before - before[begins][place] + units / 2) / np.bincount(place, units)[place]
    scales = np.arcsin(np.sqrt(rank)) * groups * 2 / np.pi, np.log(ages + 1e-300) / widest
    fresh = np.diff(np.floor(scales), prepend=-np.inf).any(axis=0) | begins
    fresh |= np.roll(begins, 1) | np.roll(begins, -1)  # the first and the last stand alone
    kept = (ages >= spared[0]) & (ages <= spared[1])
    fresh |= kept | np.roll(kept, 1)
    firsts = np.flatnonzero(fresh)
    group = fresh.cumsum() - 1
    total = np.bincount(group, units)
    offsets = ages - ages[firsts][group]
    low, high, share = _two_points(group, offsets, units / total[group], not records.continuous)

    def at(offset: FloatArray, units: FloatArray) -> Records:
        rows = own.select(firsts)
        return rows.replace(lower=rows.lower + offset, upper=rows.upper + offset, units=units)

    every = joined([at(low, total * (1 - share)), at(high, total * share), records.select(~plain)])
    return every.select(every.units > 0).merged()


def _two_points(
    group: Indices, x: FloatArray, shares: FloatArray, whole: bool
) -> tuple[FloatArray, ...]:
    """For each group of values from 0 up, two that stand for it, and the share of the higher."""
    mean = np.bincount(group, shares * x)
    deviation = np.sqrt(np.bincount(group, shares * (x - mean[group]) ** 2))
    scores = (x - mean[group]) / np.where(deviation > 0, deviation, 1)[group]
    lean = np.bincount(group, shares * scores**3) / 2
    low, high = (mean + deviation * (lean + np.outer([-1, 1], np.hypot(1, lean)))).clip(0)
    if whole:
        low, high = np.rint(low).clip(max=np.floor(mean)), np.rint(high).clip(np.ceil(mean))
    return low, high, (mean - low) / np.where(high > low, high - low, 1)
