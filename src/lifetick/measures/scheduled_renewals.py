"""The renewals in one position, where a unit is replaced at failure or at a set age."""

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.measures.renewal_process import Lattice, RenewalProcess
from lifetick.numerics.floats import Floats, Indices

_NEGLIGIBLE = 1e-8  # a chance


def scheduled_lattice(life: Law, horizon: float, interval: float, steps: int) -> Lattice:
    """A lattice that reaches the horizon in about so many steps, and has the `interval` on it."""
    if life.discrete and horizon <= steps:
        return Lattice(1.0, int(np.ceil(horizon)))
    step = horizon / steps
    if interval < horizon:
        step = interval / np.ceil(interval / step)
    return Lattice(step, int(np.ceil(horizon / step)))


class Replacements(RenewalProcess):
    """Every replacement, at a failure or at the `interval`, which may be infinite.

    A unit that is already older than the interval is replaced in the first step.
    """

    def __init__(self, life: Law, grid: Lattice, interval: float) -> None:
        self.interval = interval
        super().__init__(life, grid)

    def _new_masses(self) -> Floats:
        return sum(self._ends(0.0, self.grid.ages + self.grid.step / 2))

    def first(self, age: Floats = 0.0) -> Floats:
        return sum(self._ends(age, self.grid.ages))

    def counts_by_own_ends(self, first: Floats, ends: Indices) -> Floats:
        """The chances of 0, 1, 2... renewals, where each row of `first` has its own `ends`."""
        tails = [np.take_along_axis(first.cumsum(axis=-1), ends, axis=-1).clip(0, 1)]
        spectrum = self._transform(first)
        while tails[-1].max() > _NEGLIGIBLE:
            spectrum *= self.new_unit
            by_then = np.take_along_axis(self._masses(spectrum).cumsum(axis=-1), ends, axis=-1)
            tails.append(by_then.clip(0, tails[-1]))
        return -np.diff(np.stack(tails, axis=-1), prepend=1, append=0)

    def _ends(self, age: Floats, spans: Floats) -> tuple[Floats, Floats]:
        """The masses of a failure, and of a planned replacement, of a unit of this age."""
        left = np.maximum(self.interval - age, 0)
        served = np.minimum(self._whole(spans), left)
        failed = np.exp(bounded.conditional_logcdf(self.life, age, served))
        failed = np.where(served > 0, failed, 0.0)
        due = (spans > 0) & (spans >= left * (1 - 1e-12))
        return np.diff(failed, prepend=0), np.diff(due * (1 - failed), prepend=0)


class Failures(Replacements):
    """The failures alone. They too are renewals: between two of them lie any planned ones."""

    def _new_masses(self) -> Floats:
        failed, planned = self._ends(0.0, self.grid.ages + self.grid.step / 2)
        return self._masses(self._transform(failed) / (1 - self._transform(planned))).clip(0)

    def first(self, age: Floats = 0.0) -> Floats:
        failed, planned = self._ends(age, self.grid.ages)
        return failed + self._masses(self._transform(planned) * self.new_unit).clip(0)
