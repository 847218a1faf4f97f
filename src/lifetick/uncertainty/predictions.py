"""How sure a regression is of each unit's chance of failing, and of how many will fail."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, ndtri, stdtrit

from lifetick.estimation.regression.chances import cumulative_hazard, steps_within
from lifetick.estimation.regression.estimate import Estimate
from lifetick.numerics.floats import Floats, quiet

_STEP = 1e-5
_SHIFTS = ndtri((np.arange(199) + 0.5) / 199)  # equally likely errors, in standard errors


class Sensitivity(NamedTuple):
    """How the log of each unit's cumulative hazard moves with the estimates.

    `gradient` has a column for each unit. A free baseline's steps have errors of their own: they
    add `own_variance` to each unit's, and `own_of_total` to that of the number of failures
    expected.
    """

    gradient: Floats
    own_variance: Floats
    own_of_total: float


@quiet
def sensitivity(
    estimate: Estimate, terms: Floats, age: Floats, span: float, slopes: Floats
) -> Sensitivity:
    """That of units with these columns of the design matrix, under one baseline.

    `slopes` say how the number of failures expected moves with each unit's log hazard.
    """
    eta = estimate.predictor(terms)
    standardised = estimate.scaling.standardised(terms)

    def log_hazard(x: Floats, eta: Floats) -> Floats:
        return np.log(cumulative_hazard(replace(estimate, x=x), eta, age, span))

    def slope(dx: Floats, d_eta: float) -> Floats:
        change = log_hazard(estimate.x + dx, eta + d_eta) - log_hazard(estimate.x - dx, eta - d_eta)
        return np.nan_to_num(change / (2 * _STEP), posinf=0, neginf=0)

    by_eta = slope(0.0, _STEP)
    if estimate.by_age is None:
        moves = _STEP * np.eye(estimate.x.size)[: estimate.baseline_size]
        gradient = np.vstack([*(slope(move, 0) for move in moves), by_eta * standardised])
        return Sensitivity(gradient, np.zeros(eta.size), 0.0)
    _, level, information, means = estimate.by_age
    steps = steps_within(estimate, age, span)
    rates = np.where(np.isinf(level), 0, np.exp(level))
    variances = np.nan_to_num(rates**2 / information)
    per_rate = np.nan_to_num(by_eta / steps.totals(rates), posinf=0)
    gradient = by_eta * standardised - per_rate * steps.totals(rates * means)
    of_total = steps.covering(slopes * per_rate) ** 2 @ variances
    return Sensitivity(gradient, per_rate**2 * steps.totals(variances).clip(0), float(of_total))


def standard_errors_for(estimate: Estimate, level: float) -> float:
    """How many standard errors an interval reaches to each side."""
    df = estimate.degrees_of_freedom(np.ones(estimate.scaling.span.size))
    return float(stdtrit(df or max(estimate.extent.units - estimate.x.size, 1), (1 + level) / 2))


def count_interval(chance: Floats, units: Floats, error: float, level: float) -> tuple[int, int]:
    """A prediction interval for the number of these units that fail.

    The count is taken as binomial, with its own mean and variance. That mean has this standard
    `error`, which is taken to be normal in the log of the cumulative hazard.
    """
    mean = units @ chance
    if not mean > 0:
        return 0, 0
    share = min(units @ chance**2 / mean, 1 - 1e-12)
    trials = mean / share
    hazard = -np.log1p(-share)
    spread = min(error / (trials * (1 - share) * hazard), 10)
    shares = -np.expm1(-hazard * np.exp(spread * _SHIFTS))

    def least_count_reaching(wanted: float) -> int:
        low, high = -1, int(min(np.ceil(trials - 1e-9), units.sum()))
        while high - low > 1:
            middle = (low + high) // 2
            reached = betainc(trials - middle, middle + 1, 1 - shares).mean() >= wanted
            low, high = (low, middle) if reached else (middle, high)
        return high

    return least_count_reaching((1 - level) / 2), least_count_reaching((1 + level) / 2)
