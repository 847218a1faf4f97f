"""The covariance of the estimates, by the delta method."""

import numpy as np

from lifetick.estimation.solution import Solution
from lifetick.laws.core.family import parameter_values
from lifetick.numerics.floats import Floats, quiet


@quiet
def covariance(solution: Solution) -> Floats:
    """The covariance matrix of the estimates, in the order of `stderr` and NaN where that is."""
    errors = np.array(list(solution.stderr.values()))
    if not np.isfinite(errors).any():
        return np.outer(errors, errors)
    peak, integers = solution.maximum
    move = 1e-4 * np.sqrt(peak.curvature.min(initial=1)) * peak.spread
    values = parameter_values(solution.space.laws(peak.x + np.array([move, -move]), integers))
    # Each parameter's response to one standard error along each axis, scaled to its own.
    ends = np.array([np.broadcast_to(values[key], (2, len(move))) for key in solution.stderr])
    changes = ends[:, 0] - ends[:, 1]
    sizes = np.hypot.reduce(changes, axis=1, initial=0)
    rows = changes * np.where(errors == 0, 0.0, errors / sizes)[:, None]
    return rows @ rows.T
