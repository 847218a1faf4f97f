"""Repairable systems: the mean cumulative function, and the power-law process."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from lifetick.data.repair_records import RepairRecords, Spans
from lifetick.numerics.floats import FloatArray, Floats
from lifetick.numerics.special.powers import log_power_difference

SHAPES = 0.02, 50.0  # the range searched
_STEP = 1e-4  # of the finite differences, in the logs of the parameters


class MeanCumulative(NamedTuple):
    """The repairs for each system by some ages; NaN beyond the data.

    `robust_error` is Lawless and Nadeau's, from so many `systems` as had been watched by each age.
    `poisson_error` holds if all systems are alike.
    """

    mean: Floats
    robust_error: Floats
    poisson_error: Floats
    systems: Floats


def mean_cumulative(records: RepairRecords, ages: Floats) -> MeanCumulative:
    """Nelson's estimate of the mean cumulative function."""
    watched = records.watched
    system, _, age = records.repaired
    at_risk = np.sort(watched.start).searchsorted(age) - np.sort(watched.end).searchsorted(age)
    share = records.repairs / np.maximum(at_risk, 1)
    order = age.argsort()

    def summed(terms: Floats, upto: Floats) -> Floats:
        return np.append(0, terms[order].cumsum())[age[order].searchsorted(upto, "right")]

    spread = share / np.maximum(at_risk, 1)
    on_entry = summed(spread, watched.start)
    errors = []
    for upto in ages.ravel():
        own = np.bincount(system, share * (age <= upto), records.systems)
        in_spans = (summed(spread, watched.end.clip(max=upto)) - on_entry).clip(0)
        usual = np.bincount(watched.system, in_spans, records.systems)
        errors.append(np.hypot.reduce(own - usual) if records.systems > 1 else np.nan)
    seen = np.where(ages <= records.end.max(), 1, np.nan)
    entries = watched.start[np.unique(watched.system, return_index=True)[1]]
    return MeanCumulative(
        mean=seen * summed(share, ages),
        robust_error=seen * np.reshape(errors, ages.shape),
        poisson_error=seen * np.sqrt(summed(spread, ages)),
        systems=np.sort(entries).searchsorted(ages),
    )


def expected_repairs(x: Floats, start: Floats, span: Floats) -> Floats:
    """The mean repairs of a system over a span. `x` has the logs of the scale and the shape."""
    return np.where(span > 0, np.exp(log_power_difference(start, span, *np.exp(x))), 0)


def expected_by_system(x: Floats, spans: Spans, systems: int) -> FloatArray:
    """The mean repairs of each system over its spans."""
    means = expected_repairs(x, spans.start, spans.length)
    return np.bincount(spans.system, means, systems).astype(float)


def log_rates(x: Floats, spans: Spans) -> Floats:
    """The log of the mean repairs in each span, or of their rate if the span has no length."""
    scale, shape = np.exp(x)
    exact = np.log(shape / spans.end) + shape * np.log(spans.end / scale)
    if not spans.length.any():
        return exact
    within = log_power_difference(spans.start, spans.length, scale, shape)
    return np.where(spans.length > 0, within, exact)


def _logliks(records: RepairRecords, x: Floats) -> Floats:
    """The log-likelihood of each system."""
    repaired = records.repaired
    logs = records.repairs * log_rates(x, repaired)
    logs -= gammaln(records.repairs + 1) * (repaired.length > 0)
    own = np.bincount(repaired.system, logs, records.systems)
    return own - expected_by_system(x, records.watched, records.systems)


class PowerLawProcess(NamedTuple):
    """A fitted power law. `x` has the logs of its scale and shape; the covariances are of `x`."""

    x: Floats
    loglik: float
    covariance: Floats
    robust: Floats  # which allows for systems that differ in their rates


def with_shape(records: RepairRecords, log_shape: float) -> FloatArray:
    """The coordinates of the law of this shape that expects as many repairs as there were."""
    x = np.array([np.log(records.end.max()), log_shape])
    exposure = expected_by_system(x, records.watched, records.systems).sum()
    x[0] += np.log(exposure / records.repairs.sum()) / np.exp(log_shape)
    return x


def power_law_process(records: RepairRecords) -> PowerLawProcess | None:
    """Fit one power law to all the systems by maximum likelihood; None if there is no maximum."""
    from scipy.optimize import minimize_scalar

    def scores(x: Floats) -> Floats:
        changes = [_logliks(records, x + h) - _logliks(records, x - h) for h in _STEP * np.eye(2)]
        return np.array(changes) / (2 * _STEP)

    if records.repairs.sum() < 2:
        return None
    bounds = np.log(SHAPES)
    found = minimize_scalar(
        lambda log_shape: -_logliks(records, with_shape(records, log_shape)).sum(),
        bounds=bounds,
        options={"xatol": 1e-9},
    )
    x = with_shape(records, found.x)
    slopes = [(scores(x - h) - scores(x + h)).sum(axis=1) for h in _STEP * np.eye(2)]
    information = np.array(slopes) / (2 * _STEP)
    if np.abs(found.x - bounds).min() < 0.01 or not np.linalg.det(information) > 1e-4:
        return None
    covariance = np.linalg.inv(information)
    own = scores(x)
    robust = covariance @ own @ own.T @ covariance if own.shape[1] > 1 else covariance * np.nan
    return PowerLawProcess(x, float(-found.fun), covariance, robust)


def process_with_shape(
    records: RepairRecords, log_shape: float, information: float, scores: FloatArray
) -> PowerLawProcess:
    """The power law whose shape was estimated apart, with that `information` and those `scores`.

    Its scale is that of the systems' mean rate.
    """
    x = with_shape(records, log_shape)
    total = records.repairs.sum()
    moved = with_shape(records, log_shape + _STEP) - with_shape(records, log_shape - _STEP)
    # How the coordinates follow the log of the total, and the log of the shape.
    follow = np.column_stack([[-np.exp(-log_shape), 0], moved / (2 * _STEP)])
    covariance = follow @ np.diag([1 / total, 1 / information]) @ follow.T
    counts = np.bincount(records.repaired.system, records.repairs, records.systems)
    excess = counts - expected_by_system(x, records.watched, records.systems)
    own = follow @ np.array([excess / total, scores / information])
    return PowerLawProcess(x, float(_logliks(records, x).sum()), covariance, own @ own.T)
