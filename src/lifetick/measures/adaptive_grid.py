"""The ages at which to examine a law: few, at any scale, and dense wherever something happens."""

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.special.logspace import log1mexp, log_chance

_LOG_RARE = np.log(1e-9)  # an endless law is followed until this share of its failures is left
_STAGES = np.split(2.0 ** np.arange(0, 1000, 2), [8, 16, 32, 100])
_EVERY_AGE = 2000  # a discrete law no longer than this is examined at every age
_FEWEST_AGES, _MOST_AGES = 10, 20_000
_CUTS = np.linspace(0, 1, 9)[1:-1]


def horizon(law: Law) -> float:
    """The last possible age, or else an age by which all but a billionth of failures are over."""
    before = bounded.age_before(law)
    end = law._support()[1]
    cured = law._log_cure_fraction()
    if end < np.inf:
        return float(end)

    def over(offsets: Floats) -> Mask:
        logsf = bounded.logsf(law, before + offsets)
        left = logsf if cured == -np.inf else np.log(np.exp(logsf) - np.exp(cured))
        many_left: Mask = left - log1mexp(cured) > _LOG_RARE
        return ~many_left

    for offsets in _STAGES:
        if (done := over(offsets)).any():
            break
    else:
        return float(before + offsets[-1])
    high = offsets[done.argmax()]
    if high == 1 and not law.discrete:
        offsets = 2.0 ** np.arange(-1000, 1, 2)
        high = offsets[over(offsets).argmax()]
    offsets = on_lattice(law, high * np.linspace(0.25, 1, 49))
    return float(before + max(offsets[over(offsets).argmax()], _FEWEST_AGES * law.discrete))


def on_lattice(law: Law, ages: Floats) -> Floats:
    """Distinct ascending ages, whole if the law is discrete."""
    return np.unique(np.ceil(ages) if law.discrete else ages)


def adaptive_grid(law: Law, last: float) -> tuple[Floats, Floats]:
    """Ascending ages up to `last`, and the log of the hazard at each."""
    before = float(bounded.age_before(law))
    if law.discrete and last - before <= _EVERY_AGE:
        ages = np.arange(before + 1, last + 1)
        return ages, bounded.loghazard(law, ages)
    ages = _first_grid(law, before, last)
    for _ in range(12):
        loghazard = bounded.loghazard(law, ages)
        (cells,) = _needs_refining(law, ages, loghazard).nonzero()
        inner = ages[cells, None] + np.diff(ages)[cells, None] * _CUTS
        finer = on_lattice(law, np.append(ages, inner))
        if finer.size == ages.size or finer.size > _MOST_AGES:
            return ages, loghazard
        ages = finer
    return ages, bounded.loghazard(law, ages)


def _first_grid(law: Law, before: float, last: float) -> Floats:
    length = last - before
    least = 1.0
    if not law.discrete:
        offsets = length * 2.0 ** np.arange(-900, -9, 3)
        offsets = offsets[before + offsets * 1e-6 > before]
        if offsets.size == 0:
            return np.linspace(before, last, 200)[1:]
        rare = bounded.logcdf(law, before + offsets) < 1.5 * _LOG_RARE
        least = offsets[max(rare.sum() - 1, 0)]
    pieces = [before + np.geomspace(least, length, 200), np.linspace(before, last, 200)[1:]]
    if last == law._support()[1]:
        pieces.append(last - np.geomspace(1 if law.discrete else 1e-9 * length, length, 50)[:-1])
    return on_lattice(law, np.minimum(np.concatenate(pieces), last))


def _needs_refining(law: Law, ages: Floats, loghazard: Floats) -> Mask:
    """Cells with many failures, or whose mean hazard shows a peak or a dip between their ends."""
    logsf = bounded.logsf(law, ages)
    cumhazard = -np.diff(logsf)
    mean = np.log(cumhazard / np.diff(ages))
    mean = log_chance(mean) if law.discrete else mean
    ends = loghazard[:-1], loghazard[1:]
    outside = (mean > np.maximum(*ends) + 1e-4) | (mean < np.minimum(*ends) - 1e-4)
    resolved = (cumhazard > -1e-8 * logsf[1:]) & (cumhazard > 1e-280)
    hides_a_turn: Mask = outside & resolved
    holds_much: Mask = -np.diff(np.exp(logsf)) > 0.02
    return hides_a_turn | holds_much
