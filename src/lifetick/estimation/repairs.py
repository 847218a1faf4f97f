"""Repairable systems: the mean cumulative function, and the power-law process."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from lifetick.data.repair_records import RepairRecords
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.powers import log_power_difference

_SHAPES = 0.02, 50.0  # the range searched
_STEP = 1e-4  # of the finite differences, in the logs of the parameters


def mean_cumulative(records: RepairRecords, ages: Floats) -> tuple[Floats, Floats]:
    """The repairs for each system by these ages, and Lawless and Nadeau's robust standard error."""
    entry, end, system, age = records.entry, records.end, records.system, records.age
    watched = np.sort(entry).searchsorted(age) - np.sort(end).searchsorted(age)
    share = records.repairs / np.maximum(watched, 1)
    order = age.argsort()

    def summed(terms: Floats, upto: Floats) -> Floats:
        return np.append(0, terms[order].cumsum())[age[order].searchsorted(upto, "right")]

    spread = share / np.maximum(watched, 1)
    on_entry = summed(spread, entry)
    errors = []
    for upto in ages.ravel():
        own = np.bincount(system, share * (age <= upto), entry.size)
        usual = (summed(spread, end.clip(max=upto)) - on_entry).clip(0)
        errors.append(np.hypot.reduce(own - usual) if entry.size > 1 else np.nan)
    seen = ages <= end.max()
    errors_at = np.reshape(errors, ages.shape)
    return np.where(seen, summed(share, ages), np.nan), np.where(seen, errors_at, np.nan)


def expected_repairs(x: Floats, start: Floats, span: Floats) -> Floats:
    """The mean repairs of a system over a span. `x` has the logs of the scale and the shape."""
    return np.where(span > 0, np.exp(log_power_difference(start, span, *np.exp(x))), 0)


def _logliks(records: RepairRecords, x: Floats) -> Floats:
    """The log-likelihood of each system."""
    age = records.age
    repairs = records.repairs
    scale, shape = np.exp(x)
    if records.tick:
        logs = repairs * log_power_difference(age - 1, 1.0, scale, shape) - gammaln(repairs + 1)
    else:
        logs = repairs * (np.log(shape / age) + shape * np.log(age / scale))
    exposure = expected_repairs(x, records.entry, records.end - records.entry)
    return np.bincount(records.system, logs, exposure.size) - exposure


class PowerLawProcess(NamedTuple):
    """A fitted power law. `x` has the logs of its scale and shape; the covariances are of `x`."""

    x: Floats
    loglik: float
    covariance: Floats
    robust: Floats  # which allows for systems that differ in their rates


def power_law_process(records: RepairRecords) -> PowerLawProcess | None:
    """Fit the power law by maximum likelihood; None if there is no maximum."""
    from scipy.optimize import minimize_scalar

    oldest = records.end.max()
    total = records.repairs.sum()

    def with_shape(log_shape: float) -> Floats:
        x = np.array([np.log(oldest), log_shape])
        exposure = expected_repairs(x, records.entry, records.end - records.entry).sum()
        x[0] += np.log(exposure / total) / np.exp(log_shape)
        return x

    def scores(x: Floats) -> Floats:
        changes = [_logliks(records, x + h) - _logliks(records, x - h) for h in _STEP * np.eye(2)]
        return np.array(changes) / (2 * _STEP)

    if total < 2:
        return None
    bounds = np.log(_SHAPES)
    found = minimize_scalar(
        lambda log_shape: -_logliks(records, with_shape(log_shape)).sum(),
        bounds=bounds,
        options={"xatol": 1e-9},
    )
    x = with_shape(found.x)
    slopes = [(scores(x - h) - scores(x + h)).sum(axis=1) for h in _STEP * np.eye(2)]
    information = np.array(slopes) / (2 * _STEP)
    if np.abs(found.x - bounds).min() < 0.01 or not np.linalg.det(information) > 1e-4:
        return None
    covariance = np.linalg.inv(information)
    own = scores(x)
    robust = covariance @ own @ own.T @ covariance if own.shape[1] > 1 else covariance * np.nan
    return PowerLawProcess(x, float(-found.fun), covariance, robust)
