"""Many maximisations at once, by Newton's method with no derivatives supplied."""

from math import isfinite

import numpy as np

from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.numerics.optimize import newton_state
from lifetick.numerics.optimize.finite_differences import stencil
from lifetick.numerics.optimize.newton_state import NewtonState, Objective, OptimizeResult

_COARSE_STEPS = 20  # after these, the differences are of fourth order


@quiet
def maximise(
    objective: Objective,
    starts: Floats,
    *,
    iterations: int = 100,
    prune: bool = False,
    merge: bool = False,
    leader: float = -np.inf,
    confirm: bool = False,
) -> OptimizeResult:
    """Maximise a log-likelihood, in log-like coordinates, from each row of `starts`.

    With `prune`, the runs are on one function, and those that cannot catch the best interior
    maximum so far, or an earlier `leader`, are given up. With `merge`, so are those that meet a
    higher one. With `confirm`, each interior maximum is tested before it is called one.
    """
    runs, size = starts.shape
    small = runs == 1 and 0 < size < 4
    if small and (result := _undamped_newton(objective, starts, min(iterations, 8))):
        return result
    value = np.full(runs, -np.inf)
    settled = np.zeros(runs, dtype=bool)
    axes, curvature = np.zeros((runs, size, size)), np.zeros((runs, size))
    ends = OptimizeResult(starts.astype(float), value, axes, curvature, settled)
    if size == 0:
        value = objective(ends.x[:, None], np.arange(runs))[:, 0]
        return ends._replace(value=value, settled=value > -np.inf)
    state = NewtonState(objective, ends.x.copy())
    for left in reversed(range(iterations)):
        state.fine = left < iterations - _COARSE_STEPS
        state.measure()
        done = state.settled | state.stuck
        if prune and left < iterations - 5:
            done |= state.hopeless(leader, highest=ends.value.max())
        if merge and len(state.x) > 1:
            done |= state.duplicates()
        if np.count_nonzero(done) or not left:
            done |= not left
            finished = state.result().select(done) if not done.all() else state.result()
            for field, values in zip(ends, finished, strict=True):
                field[state.which[done]] = values
            if done.all():
                break
            leader = finished.value.max(where=finished.interior & ~finished.weak, initial=leader)
            state.keep(~done)
        state.advance()
    return _confirmed(objective, ends) if confirm else ends


def _confirmed(objective: Objective, results: OptimizeResult) -> OptimizeResult:
    """Flatten each curvature that is not borne out a short way off, on both sides.

    Finite differences can mistake a bent ridge or a narrow plateau for a maximum.
    """
    (rows,) = results.interior.nonzero()
    if rows.size == 0:
        return results
    x, value, axes, curvature, _ = results.select(rows)
    distance = np.minimum(0.05 / np.sqrt(curvature), 0.3)[..., None] * np.array([1, -1])
    expected = curvature[..., None] * distance**2 / 2
    aside = x[:, None, None] + distance[..., None] * axes[:, :, None]
    seen = objective(aside.reshape(rows.size, -1, x.shape[1]), rows).reshape(distance.shape)
    # A straight line leaves a bent ridge, so there the other axes are maximised over first.
    run, axis, side = np.nonzero(~(value[:, None, None] - seen < 2 * expected))
    others = axes[run[:, None], (axis[:, None] + np.arange(1, x.shape[1])) % x.shape[1]]

    def across(points: Floats, probes: Indices) -> Floats:
        origins = aside[run[probes], axis[probes], side[probes], None]
        return objective(origins + points @ others[probes], rows[run[probes]])

    if run.size:
        seen[run, axis, side] = maximise(across, np.zeros(others.shape[:2]), iterations=20).value
    fall = (value[:, None, None] - seen) / expected
    results.curvature[rows] *= ((fall > 0.1) & (fall < 10)).all(axis=-1)
    return results


def _undamped_newton(objective: Objective, x: Floats, iterations: int) -> OptimizeResult | None:
    """Newton's method with no safeguards, for one run. None at the first sign of trouble.

    Most fits start close to a round peak, and there the safeguards cost more than the function.
    """
    size = x.shape[1]
    run = np.zeros(1, dtype=np.intp)
    last = -np.inf
    offsets, derive = stencil(size)
    offsets = offsets[None] * newton_state.FIRST
    for _ in range(iterations):
        values = objective(x + offsets, run)[0]
        value = values.item(0)
        slopes = (values - value) @ derive
        if not (value > last and isfinite(slopes.item(-1))):
            return None
        curvature, turn = np.linalg.eigh(slopes[size:].reshape(size, size) / newton_state.FIRST**2)
        weakest = curvature.item(0)
        firmest = curvature.item(-1)
        magnitude = abs(value) + 1
        if not (weakest > 1e-3 * magnitude + 0.01 and firmest < 100 * magnitude):
            return None  # the fixed step would be too short or too long
        gradient = slopes[:size] @ turn / newton_state.FIRST
        move = gradient / curvature
        x = x + turn @ move
        last = value
        gain = float(gradient @ move) / 2
        if gain < newton_state.CLOSE * min(weakest, 200) + 10 * newton_state.ROUNDING * magnitude:
            maximum = np.array([value + gain])
            return OptimizeResult(x, maximum, turn.T[None], curvature[None], run == 0)
    return None
