"""Newton's method for a likelihood that supplies its own derivatives, and what its end is.

The maximiser of `fit` differences every pair of coordinates, which for 20 terms is hundreds of
passes over the rows for each step. Here a step is one pass, whatever the number of terms.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.estimation import thresholds
from lifetick.estimation.solution import Status
from lifetick.numerics.floats import Floats, Mask

# Coordinates are logs, or the change in the linear predictor across a covariate's whole range.
_CLOSE = 1e-6  # a last step, after which the information is as good
_FADED = 1e-7  # a gain that, with a long step, shows a slope fading toward a limit
FLAT = 5e-4  # a curvature; its standard error is 45
_FAR = 8.0  # of travel, by a search that is still going


class Derivatives(NamedTuple):
    """A log-likelihood at one point, with its first and second derivatives."""

    value: Floats
    gradient: Floats
    information: Floats  # the Hessian, negated

    @property
    def finite(self) -> bool:
        return all(np.isfinite(part).all() for part in self)


Function: TypeAlias = Callable[[Floats], Derivatives]


class Peak(NamedTuple):
    """Where a search ended. It has `settled` if no further gain was in sight."""

    x: Floats
    derivatives: Derivatives
    settled: bool

    @property
    def value(self) -> float:
        return float(self.derivatives.value)


def newton_step(gradient: Floats, information: Floats) -> Floats:
    """Newton's step toward a maximum, made to go uphill even where the curvature is wrong.

    Leading axes are a batch.
    """
    curvature, axes = np.linalg.eigh(information)
    size = np.abs(curvature)
    size += 1e-14 * size.max(axis=-1, keepdims=True, initial=0) + 1e-12
    return (axes @ ((gradient[..., None, :] @ axes)[..., 0, :] / size)[..., None])[..., 0]


def newton_maximise(
    function: Function,
    x: Floats,
    held: Mask | None = None,
    enough: float = 0.0,
    hopeless: Callable[[Floats], bool] | None = None,
) -> Peak:
    """Maximise over the coordinates that are not `held`, or until the gain is below `enough`.

    The search is given up at any point that is `hopeless`.
    """
    free = np.ones(x.size, dtype=bool) if held is None else ~held
    here = function(x)
    reach = 3.0
    faded = 0
    if not here.finite:
        return Peak(x, here._replace(value=-np.inf), False)
    for _ in range(150):
        step = np.zeros(x.size)
        step[free] = newton_step(here.gradient[free], here.information[np.ix_(free, free)])
        gain = step @ here.gradient / 2
        length = np.abs(step).max()
        faded = faded + 1 if gain < _FADED + 1e-15 * abs(here.value) else 0
        # In a huge table one more pass is dear, and would change only the sixth digit of an error.
        close = _CLOSE * np.clip(abs(here.value) / 5000, 1, 50)
        if gain < enough or faded > 2 or (length < close and gain < 100 * _FADED):
            if length > 0.5:
                return Peak(x, here, True)
            gradient = here.gradient - here.information @ step
            return Peak(x + step, Derivatives(here.value + gain, gradient, here.information), True)
        step *= min(1, reach / length)
        for halvings in range(16):
            there = function(x + step)
            if there.finite and there.value >= here.value - 1e-13 * (abs(here.value) + 1):
                reach = np.abs(step).max() * 2 if halvings or length > reach else reach
                break
            step /= 3
        else:
            return Peak(x, here, bool(gain < thresholds.AT_LIMIT))
        x = x + step
        here = there
        if hopeless and hopeless(x):
            break
    return Peak(x, here, False)


def classify_peak(function: Function, start: Floats, peak: Peak) -> tuple[Status, Floats, Floats]:
    """Decide whether a search ended at a maximum, at a limit or on a ridge.

    Returns the status, rows of the directions that the data do not fix, and the chief of them.
    """
    none = np.empty((0, start.size))
    if not peak.derivatives.finite:
        return "failed", none, 0 * start
    curvature, axes = np.linalg.eigh(peak.derivatives.information)
    loose = curvature < FLAT
    travel = peak.x - start
    # Beside a great curvature a small one may be mere error, so the likelihood itself is asked.
    for i in np.flatnonzero(~loose & (curvature < 0.01 + 1e-6 * curvature[-1])):
        onward = function(peak.x + np.copysign(2, travel @ axes[:, i]) * axes[:, i])
        loose[i] = onward.value > peak.value - thresholds.HIGHER
    flat = axes.T[loose]
    if not peak.settled:
        far = np.abs(travel).max() > _FAR
        return ("boundary", flat, travel) if far else ("failed", none, travel)
    if not loose.any():
        return "converged", flat, 0 * start
    drift = travel @ flat.T @ flat
    if not function(peak.x - drift).value > peak.value - thresholds.HIGHER:
        return "boundary", flat, drift
    return "unidentified", flat, np.abs(flat).max(axis=0)
