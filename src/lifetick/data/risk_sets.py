"""Units at risk and failures, cycle by cycle, held as runs of cycles with the same risk set."""

from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.data.life_table import _covering
from lifetick.errors import FitError
from lifetick.numerics.types import Floats


class RiskSets(NamedTuple):
    """Runs of `length` cycles that end at age `last`, where all of a run's `failures` fall."""

    last: Floats
    length: Floats
    at_risk: Floats
    failures: Floats

    @property
    def exposure(self) -> Floats:
        """The cycles that units ran."""
        return self.at_risk * self.length

    def by_age(self) -> tuple[Floats, Floats]:
        """Units at risk and failures at each age from the data's origin."""
        lengths = self.length.astype(np.intp)
        failures = np.zeros(lengths.sum())
        failures[lengths.cumsum() - 1] = self.failures
        return self.at_risk.repeat(lengths), failures


def risk_sets(data: LifeData, purpose: str) -> RiskSets:
    """Of whole-number lives that are exact or right-censored, perhaps after late entry."""
    lower, upper, entry, cutoff, units = data._records
    failed = upper < np.inf
    if data.continuous or (failed & (upper - lower > 1)).any() or (cutoff < np.inf).any():
        raise FitError(
            f"{purpose} needs the cycle of each failure, and no right truncation. For intervals, "
            "cutoffs or continuous times, fit by maximum likelihood."
        )
    seen = lower + failed
    edges = np.unique(np.concatenate([[data._before], entry, seen]))
    first, stop = np.searchsorted(edges, entry), np.searchsorted(edges, seen)
    failures = np.bincount(stop, units * failed, edges.size)[1:]
    return RiskSets(
        edges[1:], np.diff(edges), _covering(first, stop, units, edges.size - 1), failures
    )
