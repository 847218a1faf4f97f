"""Information criteria: a log-likelihood, less the price of the parameters."""

from math import inf, log


def aic(loglik: float, n_params: int) -> float:
    return 2 * n_params - 2 * loglik


def aicc(loglik: float, n_params: int, units: int) -> float:
    """inf if there are too few units for the correction."""
    k, spare = n_params, units - n_params - 1
    return aic(loglik, k) + (2 * k * (k + 1) / spare if spare > 0 else inf if k else 0)


def bic(loglik: float, n_params: int, units: int) -> float:
    return n_params * log(units) - 2 * loglik
