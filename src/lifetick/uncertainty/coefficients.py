"""Intervals for a regression's coefficients, and for any linear combination of them."""

from typing import Literal

import numpy as np
from scipy.special import ndtri

from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.newton import Derivatives, newton_maximise
from lifetick.numerics.floats import Floats, quiet
from lifetick.uncertainty.intervals import Interval, cutoff_for, students_cutoff

_ENDLESS = 60.0  # in coordinates, and beyond four standard errors


@quiet
def contrast_interval(
    estimate: Estimate,
    weights: Floats,
    level: float,
    method: Literal["profile", "wald"] = "profile",
    deficit: float = 0.0,
) -> Interval:
    """The interval for `weights` times the coefficients.

    A fit that has clusters, or was loaded without its likelihood, has only Wald's.
    """
    direction = estimate.gradient_of(weights)
    value = direction @ estimate.x
    length = np.linalg.norm(direction)
    fall = contrast_cutoff(estimate, weights, level) - deficit
    if method == "wald" or not estimate.can_profile or not length:
        normal = method == "wald" and not estimate.clusters
        z = ndtri((1 + level) / 2) if normal else np.sqrt(2 * fall)
        reach = z * np.sqrt(estimate.covariance(direction[None]).item())
        return Interval((value - reach, value + reach))
    below, above = (length * _reach(estimate, sign * direction / length, fall) for sign in (-1, 1))
    return Interval((value - below, value + above), (below == np.inf, above == np.inf))


def contrast_cutoff(estimate: Estimate, weights: Floats, level: float) -> float:
    """How far the log-likelihood falls at the ends of the interval for a combination."""
    if df := estimate.degrees_of_freedom(weights @ estimate.scaling.to_coefficients):
        return students_cutoff(df, level)
    return cutoff_for(estimate.extent.units, estimate.x.size, level)


def _reach(estimate: Estimate, direction: Floats, fall: float) -> float:
    """How far along a unit vector the profile log-likelihood goes before it has fallen so much."""
    likelihood = estimate.likelihood
    turn = np.linalg.svd(direction[None])[2]
    turn[0] = direction
    held = np.arange(direction.size) == 0

    def turned(y: Floats) -> Derivatives:
        assert likelihood
        value, gradient, information = likelihood(y @ turn)
        return Derivatives(value, turn @ gradient, turn @ information @ turn.T)

    follow = turn @ (estimate.inverse_information @ direction)
    error = np.sqrt(follow[0]) if estimate.status == "converged" else min(np.sqrt(follow[0]), 2)
    y = turn @ estimate.x
    inside = 0.0
    outside = np.inf
    offset = np.sqrt(2 * fall) * error
    for _ in range(60):
        start = y + (offset - inside) * follow / follow[0]
        peak = newton_maximise(turned, start, held, enough=1e-3 * fall)
        drop = estimate.loglik - peak.value
        slope = -peak.derivatives.gradient[0]
        if drop < fall:
            y = peak.x
            inside = offset
        else:
            outside = offset
        # The root of the drop is nearly linear, so Newton's method is applied to that.
        guess = offset + 2 * (np.sqrt(fall * drop) - drop) / slope
        if abs(drop - fall) < 0.01 * fall and slope > 0:
            return float(guess)
        if inside > max(_ENDLESS, 4 * error):
            return np.inf
        trusted = inside < guess < min(outside, 2 * offset)
        offset = guess if trusted else min((inside + outside) / 2, 2 * offset)
    return float(offset)
