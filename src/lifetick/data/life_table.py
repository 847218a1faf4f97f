"""The empirical life table: Kaplan-Meier, or Turnbull for intervals and right truncation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifetick.data.records import Records
from lifetick.numerics.optimize.squarem import squarem
from lifetick.numerics.types import Floats, Indices


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One row for each age at which something was recorded.

    With intervals or right truncation `estimated` is true: `at_risk` and `failures` are then
    expected counts, and a failure inside a span of ages is shown at the span's end. With late
    entry the curve is conditional on reaching the earliest entry; with right truncation, on
    failing by the latest cutoff.
    """

    age: Floats
    at_risk: Floats
    failures: Floats
    censored: Floats
    estimated: bool = False

    @property
    def hazard(self) -> Floats:
        """The share of the units at risk that failed at each age."""
        return _share(self.failures, self.at_risk)

    @property
    def survival(self) -> Floats:
        """The Kaplan-Meier estimate of P(K > age)."""
        return np.cumprod(1 - self.hazard)

    @property
    def stderr(self) -> Floats:
        """Greenwood's standard error of `survival`; NaN where the counts are `estimated`."""
        if self.estimated:
            return np.full(self.age.size, np.nan)
        left = self.at_risk - self.failures
        terms = np.divide(self.hazard, left, out=np.zeros(left.size), where=left > 0)
        return self.survival * np.sqrt(np.cumsum(terms))

    def sf(self, k: ArrayLike) -> Floats:
        """The curve at any ages; NaN beyond the data, unless every unit has failed by then."""
        ages, curve = np.asarray(k, dtype=float), np.append(1.0, self.survival)
        known = (ages <= self.age[-1]) | ((curve[-1] == 0) & ~np.isnan(ages))
        return np.where(known, curve[np.searchsorted(self.age, ages, "right")], np.nan)[()]


def _share(part: Floats, whole: Floats) -> Floats:
    return np.clip(np.divide(part, whole, out=np.zeros(part.size), where=whole > 0), 0, 1)


def life_table_of(records: Records, continuous: bool) -> LifeTable:
    failed = records.upper < np.inf
    exact = records.upper - records.lower == (0 if continuous else 1)
    if (failed & ~exact).any() or (records.cutoff < np.inf).any():
        return _Turnbull(records).solve()
    seen = np.where(failed, records.upper, records.lower)
    age, row = np.unique(seen, return_inverse=True)
    failures = np.bincount(row, records.units * failed)
    censored = np.bincount(row, records.units * ~failed)
    first = np.searchsorted(age, records.entry, "right")
    return LifeTable(age, _covering(first, row + 1, records.units, age.size), failures, censored)


def _covering(first: Indices, stop: Indices, weight: Floats, cells: int) -> Floats:
    """For each cell, the total weight of the ranges [first, stop) that hold it."""
    change = np.bincount(first, weight, cells + 2) - np.bincount(stop, weight, cells + 2)
    return np.cumsum(change)[:cells]


class _Turnbull:
    """Turnbull's (1976) self-consistent estimate. The last cell holds lives beyond every age."""

    def __init__(self, records: Records) -> None:
        ends = np.concatenate(records[:4])
        self.age = np.unique(ends[(ends < np.inf) & (ends > records.entry.min())])
        self.cells = self.age.size + 1
        edges = np.append(self.age, np.inf)
        self.first, self.stop, self.entry, self.cutoff = (
            np.searchsorted(edges, ages, "right") for ages in records[:4]
        )
        self.first = np.minimum(self.first, self.stop - 1)  # an exact continuous time
        self.units, self.working = records.units, records.upper == np.inf

    def solve(self) -> LifeTable:
        # Mass lies only where a range that could hold a life opens, or one out of sight closes.
        opens = np.isin(np.arange(self.cells), np.append(self.first, self.cutoff))
        closes = np.isin(np.arange(1, self.cells + 1), np.append(self.stop, self.entry))
        possible = _covering(self.first, self.stop, self.units, self.cells) > 0
        start = (opens & closes & possible).astype(float)
        with np.errstate(all="ignore"):
            # Iterating on the roots of the masses keeps an extrapolated mass positive.
            roots = squarem(
                self._step, self._loglik, start, tolerance=1e-14 * self.units.sum(), cycles=3000
            ).point
            at_risk, failures = self._expected(roots**2)
        censored = np.bincount(self.first, self.units * self.working, self.cells)[1:]
        return LifeTable(self.age, at_risk[:-1], failures[:-1], censored, estimated=True)

    def _expected(self, mass: Floats) -> tuple[Floats, Floats]:
        beyond = _tails(mass)
        own = self.units / (beyond[self.first] - beyond[self.stop])
        seen = self.units / (beyond[self.entry] - beyond[self.cutoff])
        # Each unit under a cutoff stands for others that outlived it and were never seen.
        unseen = seen * beyond[self.cutoff]
        closed = ~self.working
        first = np.append(self.first[closed], self.cutoff)
        stop = np.append(self.stop[closed], np.full(seen.size, self.cells))
        failures = mass * _covering(first, stop, np.append(own[closed], seen), self.cells)
        entering = np.bincount(self.entry, self.units + unseen, self.cells)
        leaving = np.bincount(self.first, self.units * self.working, self.cells)
        # Summed from the oldest age, so that the last failures empty the risk set exactly.
        return failures + _tails(failures + leaving - entering)[1:], failures

    def _step(self, roots: Floats) -> Floats:
        at_risk, failures = self._expected(roots**2)
        hazard = np.append(_share(failures, at_risk)[:-1], 1.0)
        return np.sqrt(hazard * np.append(1.0, np.cumprod(1 - hazard[:-1])))

    def _loglik(self, roots: Floats) -> float:
        beyond = _tails(roots**2)
        chance = (beyond[self.first] - beyond[self.stop]) / (
            beyond[self.entry] - beyond[self.cutoff]
        )
        return float(self.units @ np.log(chance))


def _tails(mass: Floats) -> Floats:
    return np.append(np.cumsum(mass[::-1])[::-1], 0.0)
