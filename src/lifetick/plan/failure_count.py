"""The law of the number of failures among units with unequal chances.

It is a sum of independent counts, found by inverting its characteristic function over a window of
a dozen standard deviations or more. A few dozen frequencies then serve a fleet of any size.
"""

from collections.abc import Callable
from typing import Self

import numpy as np

from lifetick.numerics.floats import Floats
from lifetick.numerics.optimize.roots import first_true

_HARMONICS = 24  # these give about eight digits for a sum of binomials
_MOST_TERMS = 4096  # laws times harmonics, where one unit's count may be far from normal


class FailureCount:
    """A mixture of some equally likely laws, each with its `mean` and `log_cf(frequencies)`."""

    def __init__(
        self,
        log_cf: Callable[[Floats], Floats],
        mean: Floats,
        reach: Floats,
        harmonics: int,
        most: float,
    ) -> None:
        half_width = np.ceil(reach + 8)[:, None]
        multiples = np.arange(1.0, harmonics + 1)
        self.first = np.rint(mean)[:, None] - half_width
        self.width = 2 * half_width + 1
        self.frequency = 2 * np.pi * multiples / self.width
        self.most = most
        coefficients = np.exp(log_cf(self.frequency) - 1j * self.frequency * self.first)
        coefficients /= -np.expm1(-1j * self.frequency)
        self.coefficients = np.where(half_width >= multiples, coefficients, 0)

    @classmethod
    def of_chances(cls, chances: Floats, units: Floats) -> Self:
        """A unit fails at most once. `chances` has a row for each law, a column for each group."""

        def log_cf(frequency: Floats) -> Floats:
            p, t = chances[:, None, :], frequency[:, :, None]
            versine = 2 * np.sin(t / 2) ** 2  # 1 - cos(t)
            log_modulus = np.log1p(-2 * p * (1 - p) * versine) @ units / 2
            return log_modulus + 1j * (np.arctan2(p * np.sin(t), 1 - p * versine) @ units)

        deviation = np.sqrt((chances * (1 - chances)) @ units)
        return cls(log_cf, chances @ units, 6 * deviation, _HARMONICS, units.sum())

    @classmethod
    def of_counts(cls, masses: Floats, units: Floats) -> Self:
        """The count of failures among units that can each fail several times.

        `masses` has a last axis as well, for the chances of 0, 1, 2... failures of one unit.
        """
        counts = np.arange(masses.shape[-1])

        def log_cf(frequency: Floats) -> Floats:
            cf = 1 + masses @ np.expm1(1j * counts[:, None] * frequency[:, None, :])
            return units @ np.log(np.abs(cf).clip(1e-300)) + 1j * (units @ np.angle(cf))

        means = masses @ counts
        variance = (masses * (counts - means[..., None]) ** 2).sum(axis=-1) @ units
        harmonics = max(_MOST_TERMS // max(len(masses), 8), 2 * _HARMONICS)
        return cls(log_cf, means @ units, 10 * np.sqrt(variance), harmonics, np.inf)

    def cdf(self, failures: Floats) -> Floats:
        """The chance of at most so many failures, averaged over the laws."""
        span = np.clip(np.asarray(failures)[..., None, None] - self.first + 1, 0, self.width)
        terms = self.coefficients * -np.expm1(-1j * self.frequency * span)
        series = terms.real.sum(-1, keepdims=True)
        return ((span + 2 * series) / self.width).mean(axis=(-2, -1))

    def ppf(self, chances: Floats) -> Floats:
        """For each chance, the least number of failures whose cdf reaches it."""
        least = first_true(lambda x: self.cdf(x - 1) >= chances - 1e-11, whole=True) - 1
        return np.minimum(least, self.most)
