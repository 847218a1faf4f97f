"""Standard errors from a log-likelihood that a test has written out."""

import numpy as np


def standard_errors(loglik, estimates):
    """From the curvature at the maximum, by central differences."""
    x, steps = np.asarray(estimates), 1e-3 * np.diag(estimates)

    def bend(u, v):
        return loglik(x + u + v) - loglik(x + u - v) - loglik(x - u + v) + loglik(x - u - v)

    information = -np.array([[bend(u, v) for u in steps] for v in steps])
    return 2 * np.diag(steps) * np.sqrt(np.diag(np.linalg.inv(information)))
