"""The law of the number of failures among units with unequal chances.

It is a sum of binomials, found by inverting its characteristic function over a window of twelve
standard deviations. Two dozen frequencies then give about eight digits, for a fleet of any size.
"""

import numpy as np

from lifetick.numerics.floats import Floats
from lifetick.numerics.optimize.roots import first_true

_HARMONICS = np.arange(1.0, 25)


class FailureCount:
    """`chances` has a row for each of some equally likely laws, and a column for each group."""

    def __init__(self, chances: Floats, units: Floats) -> None:
        mean, variance = chances @ units, (chances * (1 - chances)) @ units
        half_width = np.ceil(6 * np.sqrt(variance) + 8)[:, None]
        self.first, self.width = np.rint(mean)[:, None] - half_width, 2 * half_width + 1
        self.frequency = 2 * np.pi * _HARMONICS / self.width
        p, t = chances[:, None, :], self.frequency[:, :, None]
        versine = 2 * np.sin(t / 2) ** 2  # 1 - cos(t)
        log_modulus = np.log1p(-2 * p * (1 - p) * versine) @ units / 2
        phase = np.arctan2(p * np.sin(t), 1 - p * versine) @ units - self.frequency * self.first
        coefficients = np.exp(log_modulus + 1j * phase) / -np.expm1(-1j * self.frequency)
        self.coefficients = np.where(half_width >= _HARMONICS, coefficients, 0)
        self.most = units.sum()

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
