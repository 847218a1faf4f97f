"""The failures in one position, where each unit that fails is replaced by a new one.

Every quantity is a coefficient of a product of generating functions. These are evaluated by FFT on
a circle inside the unit one, so that the terms which wrap round are too small to matter.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Indices

MOST_LIVES = 10_000  # in one horizon
FINE_STEPS, ROUGH_STEPS = 2**17, 2**8  # of a renewal function, for an estimate and its interval
STEPS_IN_A_LIFE = 24
_WRAPPED = 1e-13  # the factor on a term that has gone once round the transform
_NEGLIGIBLE = 1e-12  # a chance; rounding leaves errors of a tenth of this


class Lattice(NamedTuple):
    """The ages `step`, 2 `step`, and so on to the horizon."""

    step: float
    steps: int

    @property
    def ages(self) -> Floats:
        """The ages of the lattice, from 0."""
        return self.step * np.arange(self.steps + 1)


def lattice(life: Law, horizon: float, steps: int, periods: int = 1) -> Lattice:
    """Single cycles if that takes at most so many `steps`; else steps that are short for a life."""
    ages = horizon * np.append(0, np.geomspace(1e-7, 1, 200))
    lives = horizon / (np.diff(ages) @ life.sf(ages[:-1]))
    if not lives <= MOST_LIVES:
        raise ParameterError(
            f"A horizon of {horizon:,.15g} holds about {lives:,.0f} lives, and the limit is "
            f"{MOST_LIVES:,}. Shorten it; that far on, renewals come at one in each mean life."
        )
    steps = periods * int(max(steps, STEPS_IN_A_LIFE * lives) // periods + 1)
    if life.discrete and horizon <= steps:
        return Lattice(1.0, int(horizon))
    return Lattice(horizon / steps, steps)


class RenewalProcess:
    """The failures in one position, where each failed unit is replaced by a new one.

    The life is counted from 1, and may be a batch with parameters of shape (laws, 1). Masses run
    along a last axis, over the lattice from 0. A first failure is put at the end of its step and a
    later life is rounded to the nearest, so that the errors of a long step cancel.
    """

    def __init__(self, life: Law, grid: Lattice) -> None:
        from scipy.fft import next_fast_len

        self.life, self.grid = life, grid
        self.size = 2 * next_fast_len(2 * grid.steps + 2, real=True)
        self.damping = _WRAPPED ** (np.arange(grid.steps + 1) / self.size)
        self.new_masses = self._new_masses()
        self.fails = self.new_masses.sum(axis=-1, keepdims=True).clip(max=1)
        self.new_unit = self._transform(self.new_masses)

    def _new_masses(self) -> Floats:
        """The masses of the time from one renewal to the next."""
        middles = self._whole(self.grid.ages + self.grid.step / 2)
        return np.diff(np.exp(bounded.logcdf(self.life, middles)), prepend=0)

    def _whole(self, ages: Floats) -> Floats:
        return np.floor(ages + 1e-6) if self.life.discrete else ages

    def _transform(self, masses: Floats) -> Floats:
        return np.fft.rfft(masses * self.damping, self.size)

    def _masses(self, transform: Floats) -> Floats:
        return np.fft.irfft(transform, self.size)[..., : self.damping.size] / self.damping

    def first(self, age: Floats = 0.0) -> Floats:
        """The masses of the first failure of a unit of this age, or of a column of ages."""
        spans = self._whole(self.grid.ages)
        return np.diff(np.exp(bounded.conditional_logcdf(self.life, age, spans)), prepend=0)

    def expected(self, first: Floats) -> Floats:
        """The expected failures in each step."""
        spectrum = self.new_unit if first is self.new_masses else self._transform(first)
        later = self._masses(spectrum * self.new_unit / (1 - self.new_unit))
        # Rounding must not swamp a tiny chance, so the later failures are held within their bound.
        most = first.cumsum(axis=-1) * self.fails / (1 - self.fails)
        return first + np.fmin(later.clip(0), most)

    def first_among(self, expected: Floats) -> Floats:
        """The masses of the first failure, from the expected failures in each step."""
        return self._masses(self._transform(expected) * (1 - self.new_unit)).clip(0)

    def counts(self, first: Floats, ends: Indices) -> Floats:
        """The chances of 0, 1, 2... failures by the steps in `ends`, along two last axes."""
        tails = np.stack([*self._at_least(first, ends)], axis=-1)
        return -np.diff(tails, prepend=1, append=0)

    def _at_least(self, first: Floats, ends: Indices) -> Iterator[Floats]:
        """The chances of at least 1, 2... failures. For one law only."""
        chance = first.cumsum(axis=-1)[..., ends].clip(max=1)
        spectrum = self._transform(first)
        live = np.arange(self.new_unit.size)
        power = np.ones(self.new_unit.size, dtype=complex)
        while True:
            yield chance
            if not chance.max() > _NEGLIGIBLE:
                return
            power = power * self.new_unit[live]
            # A sum of many lives is smooth, so ever fewer frequencies matter.
            kept = np.abs(power) > 1e-18
            live, power = live[kept], power[kept]
            by_then = self._cumulative(spectrum[..., live] * power, live, ends)
            chance = by_then.clip(0, chance * self.fails)

    def _cumulative(self, spectrum: Floats, live: Indices, ends: Indices) -> Floats:
        """The sums of the masses up to each of `ends`, from their transform where it is not 0."""
        if live.size * ends.size > self.size:
            full = np.zeros((*spectrum.shape[:-1], self.new_unit.size), dtype=complex)
            full[..., live] = spectrum
            return self._masses(full).cumsum(axis=-1)[..., ends]
        log_z = (np.log(_WRAPPED) - 2j * np.pi * live[:, None]) / self.size
        weights = np.where(live % (self.size // 2), 2, 1)[:, None] / self.size
        return (spectrum @ (weights * np.expm1(-log_z * (ends + 1)) / np.expm1(-log_z))).real


def renewal_function(life: Law, grid: Lattice) -> Floats:
    """The expected failures by each age of the lattice, starting with a new unit."""
    process = RenewalProcess(life, grid)
    single_cycles = life.discrete and grid.step == 1
    return process.expected(process.new_masses if single_cycles else process.first()).cumsum(-1)
