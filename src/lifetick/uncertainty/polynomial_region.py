"""The plausible polynomial hazards: a region bounded by the likelihood and by the constraints.

Its ends often lie where a hazard is 0 or 1. The general search would stop at the first such
constraint, so this is an interior-point method: a log barrier lets it move along them.
"""

import numpy as np

from lifetick.estimation.polynomial import own_model
from lifetick.estimation.polynomial_likelihood import (
    BarrierNewton,
    HazardLikelihood,
    polynomial_maximum,
    whitening,
)
from lifetick.estimation.runs import as_runs
from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.laws.families.polynomial import COORDINATE, PolynomialHazard, search_frame
from lifetick.numerics.floats import Floats, Indices
from lifetick.uncertainty.region import Goals, Points, Reached, Region
from lifetick.uncertainty.surfaces import exact_surface

# The weight of the quantity against the barrier at each step, per standard error.
_WEIGHTS = np.repeat(8.0 ** np.arange(9), 6)
_LENGTHS = 0.5 ** np.arange(8)
_DIFFERENCE = 1e-2  # of an axis, which is never longer than the way to a constraint
_MOST_REFITS = 200


def _coordinates(model: PolynomialHazard, coefficients: Floats) -> Floats:
    """The search's coordinates, from the coefficients of powers of k / n."""
    frame = search_frame(model)
    scales = float(model.n) ** np.arange(model.degree)
    offsets = coefficients - frame.centre * scales
    z = np.linalg.solve((frame.axes * scales).T, offsets[..., None])
    return COORDINATE.encode(z[..., 0])


class PolynomialRegion(Region):
    """The confidence region of a fitted `PolynomialHazard`."""

    def __init__(self, solution: Solution, cutoff: float) -> None:
        space = solution.space
        model = own_model(solution.model, solution.records)
        assert model is not None
        super().__init__(space, as_runs(solution.maximum), cutoff, exact_surface(solution))
        self.likelihood = HazardLikelihood(solution.records, model.n)
        self.cut = polynomial_maximum(self.likelihood, model.degree).loglik - cutoff
        self.model = model
        self.constraint_weight = min(1, 10 / model.n)  # of each, in the barrier
        self.start = BarrierNewton(self.likelihood, model.degree)
        # The last barrier costs at most half of the cut-off.
        for barrier_weight in np.geomspace(self.likelihood.units, cutoff / (4 * model.n), 8):
            self.start.maximise(barrier_weight)

    def _barrier(self, hazards: Floats) -> float:
        slack = np.log(self.likelihood.value(hazards, 0) - self.cut)
        return float(slack + self.constraint_weight * np.log(hazards * (1 - hazards)).sum())

    def _whitened(self, hazards: Floats, axes: Floats) -> tuple[Floats, Floats]:
        """Axes along which the barrier's curvature is 1, and its gradient along them."""
        basis = self.start.powers @ axes
        slack = self.likelihood.value(hazards, 0) - self.cut
        inward = self.likelihood.derivatives(hazards, 0, basis)[0] / slack
        gradient, curvature = self.likelihood.derivatives(
            hazards, self.constraint_weight * slack, basis
        )
        rotation = whitening(curvature / slack + np.outer(inward, inward))[0]
        return axes @ rotation, gradient / slack @ rotation

    def _maximise(self, objective: Goals, starts: Points, goals: Indices) -> Reached:
        def values_at(coefficients: Floats) -> Floats:
            return objective(
                _coordinates(self.model, coefficients), starts.integers[:, None], goals
            )

        start = self.start
        size = starts.x.shape[1]
        runs = np.arange(goals.size)
        state = start.coefficients, start.hazards, start.axes
        point, hazards, axes = (np.repeat(value[None], goals.size, axis=0) for value in state)
        step = _DIFFERENCE * np.sqrt(self.constraint_weight)
        stencil = step * np.vstack([np.eye(size), -np.eye(size)])
        scale = None
        for per_error in _WEIGHTS:
            axes, inward = map(np.array, zip(*map(self._whitened, hazards, axes), strict=True))
            near = values_at(point[:, None] + stencil @ axes.swapaxes(1, 2))
            slope = (near[:, :size] - near[:, size:]) / (2 * step)
            slope[~np.isfinite(slope)] = 0
            scale = np.hypot.reduce(slope, axis=1, initial=0) if scale is None else scale
            weight = np.where(scale > 0, per_error / scale, 0)[:, None]
            moves = (axes @ (inward + weight * slope)[..., None])[..., 0]
            changes = moves @ start.powers.T
            trials = map(self._trials, hazards, changes)
            lengths, barriers = map(np.array, zip(*trials, strict=True))
            gains = values_at(point[:, None] + lengths[..., None] * moves[:, None])
            merits = barriers + np.where(weight > 0, weight * (gains - gains[:, :1]), 0)
            best = lengths[runs, np.fmax(merits, -np.inf).argmax(axis=1), None]
            point, hazards = point + best * moves, hazards + best * changes
        x = np.stack([_coordinates(self.model, point), starts.x], axis=1)
        values = objective(x, starts.integers[:, None], goals)
        ends = starts._replace(x=x[runs, values.argmax(axis=1)])
        active = np.asarray(scale) > 0
        on_boundary = np.zeros(goals.size, dtype=bool)
        return Reached(ends, values.max(axis=1), active, on_boundary)

    def _trials(self, hazards: Floats, change: Floats) -> tuple[Floats, Floats]:
        """Lengths of step to try, none among them, and the barrier at each."""
        slack = np.where(change < 0, hazards, 1 - hazards) / np.abs(change)
        longest = min(2, 0.95 * np.fmin.reduce(slack))
        while longest > 1e-9 and not self._barrier(hazards + longest * change / 2) > -np.inf:
            longest /= 2
        lengths = np.append(0, longest * _LENGTHS)
        return lengths, np.array([self._barrier(hazards + length * change) for length in lengths])


def constrained_refits(solution: Solution, size: int, rng: np.random.Generator) -> Law:
    """Bootstrap refits of a polynomial hazard whose estimate lies on a constraint.

    Unlike those of `weighted_bootstrap`, each can move along the constraint. They are made one at a
    time, so a large batch repeats them.
    """
    records = solution.records
    model = own_model(solution.model, solution.records)
    assert model is not None
    refits = []
    for units in rng.standard_gamma(records.units, (min(size, _MOST_REFITS), records.size)):
        newton = BarrierNewton(
            HazardLikelihood(records.replace(units=units), model.n), model.degree
        )
        for barrier_weight in np.geomspace(0.1 * records.total, 1e-3 / model.n, 5):
            newton.maximise(barrier_weight)
        refits.append(newton.coefficients)
    return solution.space.laws(_coordinates(model, np.resize(refits, (size, model.degree))))
