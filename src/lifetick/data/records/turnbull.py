"""Turnbull's (1976) self-consistent estimate, for intervals and right truncation."""

import numpy as np

from lifetick.data.records.table import Records
from lifetick.numerics.floats import FloatArray
from lifetick.numerics.optimize.squarem import squarem
from lifetick.numerics.ranges import Ranges, tails


class Turnbull:
    """Turnbull's estimate for some records, as masses in cells of age.

    A cell ends at each `age`, and one more holds the lives beyond them all. Rows of `weights` stand
    in for the units, each giving an estimate of its own.
    """

    def __init__(self, records: Records, weights: FloatArray | None = None) -> None:
        self.age = records.distinct_ages()
        self.cells = self.age.size + 1
        edges = np.append(self.age, np.inf)
        ages = [records.lower, records.upper, records.entry, records.cutoff]
        first, stop, entry, cutoff = edges.searchsorted(ages, "right")
        first = np.minimum(first, stop - 1)  # an exact continuous time
        self.known = Ranges(first, stop, self.cells)
        self.window = Ranges(entry, cutoff, self.cells)
        self.unseen = Ranges(cutoff, np.full(cutoff.size, self.cells), self.cells)
        self.waiting = Ranges(np.zeros_like(entry), entry, self.cells)
        self.outlived = Ranges(np.zeros_like(first), first, self.cells)
        self.units = records.units if weights is None else weights
        self.failed = records.failed

    def counts(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The units at risk, the failures and the units censored at each age."""
        known = self.known
        window = self.window
        cells = np.arange(self.cells)
        # Mass lies only where a range that could hold a life opens, or one out of sight closes.
        opens = np.isin(cells, np.append(known.first, window.stop))
        closes = np.isin(cells + 1, np.append(known.stop, window.first))
        start = (opens & closes & (known.covering(self.units) > 0)).astype(float)
        with np.errstate(all="ignore"):
            # Iterating on the roots of the masses keeps an extrapolated mass positive.
            roots = squarem(
                lambda roots: np.sqrt(self.step(roots**2)),
                lambda roots: self._loglik(roots**2),
                start,
                tolerance=1e-14 * self.units.sum(),
                cycles=3000,
            ).point
            at_risk, failures = self._expected(roots**2)
        censored = np.bincount(known.first, self.units * ~self.failed, self.cells)
        return at_risk[:-1], failures[:-1], censored[1:].astype(float)

    def step(self, mass: FloatArray) -> FloatArray:
        """The masses that the expected counts under these ones give."""
        at_risk, failures = self._expected(mass)
        hazard = hazard_of(failures, at_risk)
        hazard[..., -1] = 1
        hazard[..., 1:] *= np.cumprod(1 - hazard[..., :-1], axis=-1)
        return hazard

    def _expected(self, mass: FloatArray) -> tuple[FloatArray, FloatArray]:
        own = np.where(self.failed, self.units / self.known.totals(mass), 0)
        seen = self.units / self.window.totals(mass)
        # Each unit under a cutoff stands for others that outlived it and were never seen.
        failures = mass * (self.known.covering(own) + self.unseen.covering(seen))
        entering = self.units + seen * self.unseen.totals(mass)
        later = self.outlived.covering(self.units * ~self.failed) - self.waiting.covering(entering)
        # Summed from the oldest age, so that the last failures empty the risk set exactly.
        return failures + (tails(failures)[..., 1:] + later), failures

    def _loglik(self, mass: FloatArray) -> float:
        return float(self.units @ np.log(self.known.totals(mass) / self.window.totals(mass)))


def hazard_of(failures: FloatArray, at_risk: FloatArray) -> FloatArray:
    """The share of the units at risk that fail; 0 where none is at risk."""
    return np.divide(failures, at_risk, out=np.zeros(failures.shape), where=at_risk > 0).clip(0, 1)
