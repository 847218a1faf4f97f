"""Mixtures of independent Beta laws: the form of a masked posterior, exact or sampled."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc, digamma, expit, polygamma

from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.optimize.roots import rising_root
from lifetick.numerics.special.gamma import log_rising_ratio

_ASYMPTOTIC = 1e3  # from here up, the series below are good to 13 digits
_FARTHEST = 700.0  # in log odds


class BetaMixture(NamedTuple):
    """A posterior as a mixture of products of Beta laws.

    With probability `weights[i]`, each p[j] is Beta(a[i, j], b[i, j]), independently.
    """

    weights: Floats
    a: Floats
    b: Floats
    responsibilities: Floats  # for each set of suspects, the chance that each component failed
    chains: int = 0  # if the terms are draws, they cycle through this many chains
    settled: bool = True

    def average(self, means: Floats, variances: Floats) -> tuple[float, float, float]:
        """The mean, variance and sampling error of a quantity, from its moments in each term."""
        mean = self.weights @ means / self.weights.sum()
        var = self.weights @ (variances + (means - mean) ** 2)
        if not self.chains:
            return float(mean), float(var), 0.0
        by_chain = means.reshape(-1, self.chains).mean(axis=0)
        return float(mean), float(var), float(by_chain.std(ddof=1) / np.sqrt(self.chains))

    def marginal(self, j: int) -> tuple[Floats, Floats, Floats]:
        """The weights, a and b of the distinct terms that matter to one component."""
        kept = self.weights > 1e-25
        pairs, place = np.unique(self.a[kept, j] + 1j * self.b[kept, j], return_inverse=True)
        return np.bincount(place, self.weights[kept]), pairs.real, pairs.imag

    def spread_terms(self, size: int) -> Indices:
        """`size` terms, each about as often as its weight says."""
        return self.weights.cumsum().searchsorted((np.arange(size) + 0.5) / size)

    def logit_limits(self, j: int, tail: float) -> tuple[float, float]:
        """The log odds of p[j] below which, and above which, lies the share `tail`."""
        weights, a, b = self.marginal(j)
        return _logit_quantile(weights, a, b, tail), -_logit_quantile(weights, b, a, tail)


def _logit_quantile(weights: Floats, a: Floats, b: Floats, share: float) -> float:
    def excess(z: Floats) -> float:
        # The smaller of p and 1 - p is the one that has all its digits.
        below = betainc(a, b, expit(z)) if z < 0 else 1 - betainc(b, a, expit(-z))
        return float(weights @ below - share)

    centres = np.log(a / b)
    centre = weights @ centres
    width = 3 * np.sqrt(weights @ (1 / a + 1 / b + (centres - centre) ** 2))
    return rising_root(excess, centre, width, _FARTHEST)


# The mean and variance of functions of p, where p is Beta(a, b)


def probability_moments(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    n = a + b
    return a / n, a / n * (b / n) / (n + 1)


def mean_life_moments(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Of 1 / p. The mean needs a > 1 and the variance a > 2."""
    mean = (a + b - 1) / (a - 1)
    return mean, mean * b / ((a - 1) * (a - 2))


def rate_moments(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Of -log(1 - p): differences of the digamma and the trigamma function."""
    u = 1 / b
    v = 1 / (a + b)
    difference = a * u * v
    both = u + v
    squares = u * u + v * v
    mean = np.log1p(a / b) + difference * (1 / 2 + both / 12 - both * squares / 120)
    var = difference * (1 + both / 2 + (squares + u * v) / 6)
    small = b < _ASYMPTOTIC
    a, b = a[small], b[small]
    mean[small] = digamma(a + b) - digamma(b)
    var[small] = polygamma(1, b) - polygamma(1, a + b)
    return mean, var


def log_survival_moments(a: Floats, b: Floats, age: float) -> tuple[Floats, Floats]:
    """Of (1 - p)^age, as two logs that add over components: the mean, and 1 + var / mean^2."""
    first = log_rising_ratio(b, a, age)
    spread = first - log_rising_ratio(b + age, a, age)
    young = age < 1e-5 * b  # where that difference has cancelled
    spread[young] = age**2 * rate_moments(a[young], b[young] + age)[1]
    return -first, np.maximum(spread, 0)
