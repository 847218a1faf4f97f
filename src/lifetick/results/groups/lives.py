"""Lives and reliabilities of many groups at once, with intervals from the normal approximation.

The approximation is made to the log cumulative hazard at each age, which suits it well. A life's
interval is where that band crosses the life's share, so it is lopsided, or endless, where it should
be.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.solution import Solution
from lifetick.laws.core import bounded
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.uncertainty.quantities import Measure

_LAWS_AT_ONCE = 2000
_NUDGE = 1e-4  # in standard errors
_FARTHEST = 16.0  # the log of the factor beyond which an end is taken to be endless
_FINEST = 0.02  # a log ratio below which the search gets no finer
_HALVINGS = 10  # which finds an end to 1% of its distance from the value


@quiet
def approximate_estimates(
    solutions: Sequence[Solution], measures: Sequence[Measure], level: float
) -> FloatArray:
    """The value and the two ends, by solution and by measure; NaN unless a fit has converged.

    Each measure is a quantile or a reliability.
    """
    estimates = np.full((len(solutions), len(measures), 3), np.nan)
    alike: dict[object, list[int]] = {}
    for place, solution in enumerate(solutions):
        if solution.status == "converged":
            # A special space, such as a polynomial hazard's, is scaled to its own table.
            plain = type(solution.space) is ParameterSpace
            alike.setdefault(solution.shared is None if plain else solution, []).append(place)
    for places in alike.values():
        for first in range(0, len(places), _LAWS_AT_ONCE):
            some = places[first : first + _LAWS_AT_ONCE]
            band = _Band([solutions[place] for place in some], level)
            for column, measure in enumerate(measures):
                estimate = band.reliability if measure.method == "sf" else band.life
                estimates[some, column] = estimate(measure.at)
    return estimates


class _Band:
    """The confidence bands of the log cumulative hazard, for solutions of one model."""

    def __init__(self, solutions: Sequence[Solution], level: float) -> None:
        space = solutions[0].space
        self._before = solutions[0].records.before
        self._whole = not solutions[0].records.continuous
        self._reach = ndtri((1 + level) / 2)
        self._size = len(solutions)
        optima = [solution.maximum for solution in solutions]
        x = np.array([optimum.peak.x for optimum in optima])
        axes = np.array([optimum.peak.axes for optimum in optima])
        curvature = np.array([optimum.peak.curvature for optimum in optima])
        integers = np.array([optimum.integers for optimum in optima])[:, None]
        self._laws = space.laws(x[:, None], integers)
        moves = _NUDGE * (axes / np.sqrt(curvature)[..., None]).swapaxes(0, 1)
        self._nudged = space.laws((x + moves)[:, :, None], integers) if moves.size else self._laws

    def reliability(self, age: float) -> FloatArray:
        """A row of the value and the two ends for each solution."""
        centre, margin = self._at(
            np.full((self._size, 1), np.floor(age) if self._whole else float(age))
        )
        reliabilities: FloatArray = np.exp(-np.exp(centre + margin * np.array([0, 1, -1])))
        return reliabilities

    def life(self, share: float) -> FloatArray:
        """A row of the age by which this share has failed, and the two ends, for each solution."""
        value = np.broadcast_to(self._laws.ppf(share), (self._size, 1))
        target = np.log(-np.log1p(-share))
        # Each end is sought by its place on a scale that is finest near the value. The search
        # keeps the side that is too early.
        early = np.tile([-1.0, 0], (self._size, 1))
        width = 1.0
        for _ in range(_HALVINGS):
            width /= 2
            centre, margin = self._at(self._ages(value, early + width))
            early += np.where(centre + margin * np.array([1, -1]) >= target, 0, width)
        low, high = self._ages(value, early + width).T
        if self._whole:
            # Where the estimate's own age already meets the band, that age is the upper end.
            centre, margin = self._at(value)
            met = (centre - margin >= target)[:, 0]
            low, high = np.ceil(low), np.where(met, value[:, 0], np.ceil(high))
        else:
            low[early[:, 0] == -1] = 0
        high[early[:, 1] + width == 1] = np.inf
        return np.column_stack([value[:, 0], low, high])

    def _ages(self, value: FloatArray, places: FloatArray) -> FloatArray:
        """The ages at these places, which run from -1 through the value at 0 to 1."""
        log_ratios = _FINEST * np.sinh(places * np.arcsinh(_FARTHEST / _FINEST))
        ages: FloatArray = self._before + (value - self._before) * np.exp(log_ratios)
        return ages

    def _at(self, ages: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The log cumulative hazard at a row of ages for each solution, and the band's margin."""
        ages = np.ceil(ages) if self._whole else ages
        centre = np.log(-bounded.logsf(self._laws, ages))
        changes = np.log(-bounded.logsf(self._nudged, ages)).reshape(-1, *ages.shape) - centre
        error = np.sqrt((changes**2).sum(axis=0)) / _NUDGE
        return centre, np.where(np.isfinite(centre), self._reach * error, 0)
