"""The likelihood of a polynomial hazard, maximised while every hazard stays a probability.

The constraints are linear, and the maximum often lies on one. So a small count of failures and of
survivals is added at every age, which keeps the search inside, and is then shrunk away.
"""

from typing import NamedTuple

import numpy as np

from lifetick.data.records import Records
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.ranges import Ranges

_BARRIER_WEIGHTS = 10.0 ** -np.arange(1, 14)  # counts added at each age, for each unit in the data
_MOST_STEPS = 200


class HazardLikelihood:
    """The log-likelihood as a function of the hazards at the n ages before the last."""

    def __init__(self, records: Records, n: int) -> None:
        ages = np.array([records.lower, records.upper, records.entry, records.cutoff])
        lower, upper, entry, cutoff = np.minimum(ages - records.before, n + 1).astype(np.intp)
        units = records.units
        exact = (upper == lower + 1) & (upper <= n)
        self.failures = np.bincount(lower[exact], units[exact], n)
        self.survivals = Ranges(entry, lower, n).covering(units)
        # A window's chance of failure multiplies the likelihood, or under a cutoff divides it.
        wide = ~exact & (upper <= n)
        cut = cutoff <= n
        first, stop = np.append(lower[wide], entry[cut]), np.append(upper[wide], cutoff[cut])
        self.windows = Ranges(first, stop, n)
        self.weights = np.append(units[wide], -units[cut])
        self.n = n
        self.units = units.sum()

    @property
    def at_risk(self) -> Floats:
        return self.failures + self.survivals + self.windows.covering(self.weights > 0)

    def value(self, hazards: Floats, barrier_weight: float) -> float:
        lasts = np.log1p(-hazards)
        single = (self.failures + barrier_weight) @ np.log(hazards)
        single += (self.survivals + barrier_weight) @ lasts
        return float(single + self.weights @ np.log(-np.expm1(self.windows.totals(lasts))))

    def derivatives(
        self, hazards: Floats, barrier_weight: float, basis: Floats
    ) -> tuple[Floats, Floats]:
        """The gradient and the negated Hessian along the columns of `basis`."""
        odds = 1 / np.expm1(-self.windows.totals(np.log1p(-hazards)))
        up = (self.failures + barrier_weight) / hazards
        unseen = self.windows.covering(self.weights * odds)
        down = (self.survivals + barrier_weight - unseen) / (1 - hazards)
        windows = self.windows.totals(basis.T / (1 - hazards)).T
        curvature = (basis.T * (up / hazards + down / (1 - hazards))) @ basis
        curvature += (windows.T * (self.weights * odds * (1 + odds))) @ windows
        return (up - down) @ basis, curvature


class PolynomialMaximum(NamedTuple):
    """The maximum. Coefficients are those below the top one, of powers of k / n."""

    coefficients: Floats
    loglik: float
    spread: Floats  # rows of one standard error each; at a limit, of about that size
    at_zero: Indices
    at_one: Indices
    settled: bool
    flat: bool


def whitening(curvature: Floats) -> tuple[Floats, Floats]:
    """Columns along which the curvature is 1 in size, and its eigenvalues."""
    eigenvalues, turn = np.linalg.eigh(curvature)
    sizes = np.abs(eigenvalues)
    return turn / np.sqrt(np.maximum(sizes, 1e-13 * sizes.max() + 1e-30)), eigenvalues


class BarrierNewton:
    """Newton's method, on axes that are rescaled at each step to keep the curvature near 1."""

    def __init__(self, likelihood: HazardLikelihood, degree: int) -> None:
        x = np.arange(likelihood.n)[:, None] / likelihood.n
        self.likelihood = likelihood
        self.powers = x ** np.arange(degree) - x**degree
        self.coefficients = 0.5 * np.eye(degree)[0]
        self.axes = np.eye(degree)
        self.hazards = x[:, 0] ** degree + self.powers @ self.coefficients

    def rescale(self, barrier_weight: float) -> tuple[Floats, Floats]:
        """Rescale the axes, and give the gradient along them and the curvature of the old ones."""
        basis = self.powers @ self.axes
        gradient, curvature = self.likelihood.derivatives(self.hazards, barrier_weight, basis)
        turn, eigenvalues = whitening(curvature)
        self.axes = self.axes @ turn
        return gradient @ turn, eigenvalues

    def maximise(self, barrier_weight: float) -> bool:
        """Move to the maximum under this barrier, and say whether it was reached."""
        value = self.likelihood.value(self.hazards, barrier_weight)
        for _ in range(_MOST_STEPS):
            gradient, _ = self.rescale(barrier_weight)
            gain = gradient @ gradient
            move = self.axes @ gradient
            change = self.powers @ move
            room = np.where(change < 0, self.hazards, 1 - self.hazards) / np.abs(change)
            for length in min(1, 0.95 * room.min()) * 0.5 ** np.arange(40):
                trial = self.likelihood.value(self.hazards + length * change, barrier_weight)
                if trial >= value + 0.1 * length * gain - 1e-14 * abs(value):
                    break
            else:
                return bool(gain < 1e-7)
            value = trial
            self.hazards = self.hazards + length * change
            self.coefficients = self.coefficients + length * move
            if gain < 0.01 * barrier_weight + 1e-18 * self.likelihood.units:
                return True
        return bool(gain < 1e-7)


def polynomial_maximum(likelihood: HazardLikelihood, degree: int) -> PolynomialMaximum:
    """The constrained maximum, which is the only one unless the data have windows."""
    newton = BarrierNewton(likelihood, degree)
    path = list[Floats]()
    axes = newton.axes
    for barrier_weight in _BARRIER_WEIGHTS * likelihood.units:
        settled = newton.maximise(barrier_weight)
        path = [*path[-2:], newton.hazards]
        if barrier_weight * likelihood.n > 0.1:
            axes = newton.axes
    at_zero, at_one = (_touching(np.abs(path[0] - end), np.abs(path[2] - end)) for end in (0, 1))
    inside = at_zero.size + at_one.size == 0
    flat = inside and bool(newton.rescale(0.0)[1].min() < 0.01)
    if inside and not flat:
        settled = newton.maximise(0.0)
        newton.rescale(0.0)
        axes = newton.axes
    loglik = likelihood.value(newton.hazards, 0.0)
    return PolynomialMaximum(newton.coefficients, loglik, axes.T, at_zero, at_one, settled, flat)


def _touching(earlier: Floats, distance: Floats) -> Indices:
    """The ages at which the hazard is at a limit, 0 or 1.

    Only the barrier holds it off there, so its `distance` closes in as the barrier shrinks.
    """
    beside = np.pad(distance, 1, constant_values=np.inf)
    nearest = distance <= np.minimum(beside[:-2], beside[2:])
    nearest |= distance < 1e-9 * np.median(distance)
    return np.flatnonzero((distance < 0.2 * earlier) & nearest)
