"""The highest point of a function over a region, for many functions at once.

The region is where a log-likelihood's `slack` over some level is not negative. Each step goes to
the top of an ellipsoid that touches the region's edge, and is then drawn to the true edge, so
every point kept lies in the region. Only the level sets of a function are used, not its scale.
"""

from typing import NamedTuple

import numpy as np

from lifetick.numerics.floats import Floats, Indices, Mask, quiet
from lifetick.numerics.optimize.finite_differences import stencil
from lifetick.numerics.optimize.newton_state import Objective

_STEP = 0.01  # for differences, in standard errors
_DAMPINGS = np.array([0, 1 / 30, 1 / 5, 1, 6, 50])
_FLAT = 1e-6  # the least curvature that differences can tell
_MOST_ITERATIONS = 80
_NEAR = 10.0
_LAST_DIGIT = 36.0  # the log odds of 1 - 2e-16
_FARTHEST = 250.0  # in log-like coordinates, this is infinity


class ConstrainedResult(NamedTuple):
    """The end of each run. The rows of `axes` are the principal directions of the slack there."""

    x: Floats
    axes: Floats
    curvature: Floats
    value: Floats
    held: Mask  # by the region's edge; if not, the run went off to a limit or found no slope
    walled: Mask  # stopped where the slack ceases to exist, along which this method cannot go


@quiet
def maximise_within(
    height: Objective,
    slack: Objective,
    starts: tuple[Floats, Floats, Floats],
    ceiling: Floats,
    tolerance: float,
) -> ConstrainedResult:
    """Maximise `height` from points in the region, given with their axes and curvatures.

    A run is given up once it passes its `ceiling`. The slack may fall short by `tolerance`.
    """
    x, axes, curvature = (np.array(field) for field in starts)
    runs = np.arange(len(x))
    held, walled = np.zeros((2, runs.size), dtype=bool)
    ends = ConstrainedResult(x, axes, curvature, np.full(runs.size, -np.inf), held, walled)
    if x.shape[1] == 0:
        return ends._replace(value=height(x[:, None], runs)[:, 0], held=~ends.held)
    damping = np.abs(curvature).min(axis=1).clip(0.1) / 3
    stalls = np.zeros(runs.size)

    def distance(runs: Indices) -> Floats:
        return np.abs(x[runs] - starts[0][runs]).max(axis=1)

    for _ in range(_MOST_ITERATIONS):
        model = _measure(height, slack, ends, runs)
        # Far from the start, a wall is only where the numbers overflow or a chance rounds to 1.
        walled[runs] &= (distance(runs) < _NEAR) & (np.abs(x[runs]).max(axis=1) < _LAST_DIGIT)
        sloping = np.isfinite(model.rise).all(axis=1) & ~walled[runs]
        runs = runs[sloping]
        model = _Model(*(field[sloping] for field in model))
        if runs.size == 0:
            break
        dampings = damping[runs, None] * _DAMPINGS
        centre, arm, depth, gain = model.ellipsoids(dampings, trust_radius=2 + distance(runs))
        trials, inside = _to_edge(slack, runs, x[runs, None] + centre, arm, depth, tolerance)
        values = height(np.where(inside[..., None], trials, x[runs, None]), runs)
        best = np.arange(runs.size), np.where(inside, values, -np.inf).argmax(axis=1)
        better = inside[best] & (values[best] > ends.value[runs])
        x[runs[better]] = trials[best][better]
        ends.value[runs[better]] = values[best][better]
        damping[runs] *= np.where(better, _DAMPINGS[best[1]].clip(1 / 30), 1000)
        damping[runs] = damping[runs].clip(_FLAT)
        stalls[runs] = np.where(better, 0, stalls[runs] + 1)
        ends.held[runs] = gain < 3e-4 * depth[:, 0].clip(max=1) + 3 * tolerance
        gone = (distance(runs) > _FARTHEST) | (stalls[runs] > 2)
        runs = runs[~(ends.held[runs] | gone | (ends.value[runs] >= ceiling[runs]))]
        if runs.size == 0:
            break
    return ends


class _Model(NamedTuple):
    """The slack as a quadratic and the height as a slope, along the rows of `axes`."""

    axes: Floats
    slack: Floats
    slope: Floats
    curvature: Floats  # that of the slack, less that of the height's level sets
    rise: Floats

    def ellipsoids(self, dampings: Floats, trust_radius: Floats) -> tuple[Floats, ...]:
        """For each damping: the move to the centre, from there to the top, and the centre's slack.

        Last comes the gain that is left, in units of slack.
        """
        curvature = self.curvature[:, None] + dampings[..., None]
        slope, rise = self.slope[:, None], self.rise[:, None]
        centre, arm = slope / curvature, rise / curvature
        depth = self.slack[:, None].clip(0) + np.vecdot(slope, centre) / 2
        pull = np.sqrt(2 * depth / np.vecdot(rise, arm))
        arm = arm * pull[..., None]
        gain = pull[:, 0] * np.vecdot(self.rise, (centre + arm)[:, 0])
        shrink = (trust_radius[:, None] / np.abs(centre + arm).max(axis=-1)).clip(max=1)[..., None]
        return (centre * shrink) @ self.axes, (arm * shrink) @ self.axes, depth, gain


def _measure(height: Objective, slack: Objective, ends: ConstrainedResult, runs: Indices) -> _Model:
    """Differentiate at the runs' points, and note in `ends` the heights, axes and walls there."""
    axes = ends.axes[runs]
    size = ends.x.shape[1]
    offsets, derive = stencil(size)
    steps = _STEP / np.sqrt(np.abs(ends.curvature[runs]).clip(1))
    for _ in range(4):
        points = ends.x[runs, None] + offsets @ (axes * steps[..., None])
        slacks = slack(points, runs)
        ends.walled[runs] |= (slacks == -np.inf).any(axis=1)
        # A step far too long, or over the edge of the domain, measures nothing.
        invalid = ~(np.abs(slacks - slacks[:, :1]).max(axis=1) < 1)
        if not invalid.any():
            break
        steps[invalid] /= 50
    heights = height(points, runs)
    ends.value[runs] = heights[:, 0]
    ratios = heights / heights[:, :1]
    one_sign = (ratios > 0).all(axis=1, keepdims=True)
    changes = np.where(one_sign, np.sign(heights) * np.log(ratios), heights - heights[:, :1])

    def derivatives(change: Floats) -> tuple[Floats, Floats]:
        both = np.where(np.isfinite(change).all(axis=1, keepdims=True), change, 0) @ derive
        second = both[:, size:].reshape(-1, size, size) / (steps[:, None] * steps[..., None])
        return both[:, :size] / steps, second

    slope, hessian = derivatives(slacks - slacks[:, :1])
    rise, height_hessian = derivatives(changes)
    curvature, turn = np.linalg.eigh(hessian)
    ends.curvature[runs] = curvature
    ends.axes[runs] = turn.mT @ axes
    inverse = (turn / (np.abs(curvature)[:, None] + _FLAT)) @ turn.mT
    uphill = (inverse @ rise[..., None])[..., 0]
    steepness = np.vecdot(rise, uphill)
    depth = slacks[:, 0].clip(0) + np.vecdot(slope, (inverse @ slope[..., None])[..., 0]) / 2
    along = np.eye(size) - uphill[..., None] * rise[:, None] / steepness[:, None, None]
    level = np.sqrt(2 * depth / steepness)[:, None, None] * (along.mT @ height_hessian @ along)
    curvature, turn = np.linalg.eigh(hessian + np.where(np.isfinite(level), level, 0))
    slope, rise = ((vector[:, None] @ turn)[:, 0] for vector in (slope, rise))
    rise = np.where(invalid[:, None], np.nan, rise / np.abs(rise).max(axis=1, keepdims=True))
    return _Model(turn.mT @ axes, slacks[:, 0], slope, np.abs(curvature) + _FLAT, rise)


def _to_edge(
    slack: Objective, runs: Indices, centre: Floats, arm: Floats, depth: Floats, tolerance: float
) -> tuple[Floats, Mask]:
    """Points on each arm just inside the region, by the secant method, and which were found."""
    length = np.ones(depth.shape)
    kept = np.full(depth.shape, np.nan)
    last_length = np.zeros(depth.shape)
    last = depth
    for attempt in range(4):
        here = slack(centre + length[..., None] * arm, runs)
        kept = np.where(here >= -tolerance, np.fmax(kept, length), kept)
        if (np.abs(here[:, 0]) < tolerance).all():
            break
        # Early on the aim is a little inside, where a small miss does no harm.
        aim = np.abs(here).clip(max=1) * (0.02 if attempt < 2 else 0.3)
        if attempt == 0:
            guess = np.sqrt((depth - aim).clip(0) / (depth - here).clip(0))
        else:
            guess = length + (aim - here) * (length - last_length) / (here - last)
        guess = np.where(np.isfinite(guess) & np.isfinite(here), guess, length / 2)
        last_length = length
        last = here
        length = guess.clip(length / 4 - 0.1, 1.5 * length + 0.1)
    return centre + kept[..., None] * arm, ~np.isnan(kept)
