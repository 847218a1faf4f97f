"""A chi-square statistic on the life table, for any censoring and truncation.

Ages are pooled into spans. In each, the failures are set against those expected among the units
that reached it; a record that leaves a unit's span in doubt is shared out by the fitted law. These
residuals are the scores of a shift in each span's odds of failure. What a change of the estimates
could absorb is projected out, as Dzhaparidze and Nikulin did, which leaves exactly one degree of
freedom fewer for each parameter, however the estimates were made.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from lifetick.data.records import Records
from lifetick.data.records.coarsen import coarsened
from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import FloatArray, Mask
from lifetick.uncertainty.surfaces import floored_spread

_FEWEST_EXPECTED = 4.0
_LEAST_VARIANCE = 1.5  # that of three expected failures against three expected survivors
_GROSS = 1e-4  # adds at most this much to the chance of rejecting a true law
_MOST_SPANS = 30
_RECORDS_AT_ONCE = 2048


class Residuals(NamedTuple):
    excess: FloatArray  # failures in each span, less those expected
    failures: FloatArray
    variance: FloatArray


def chi_square(solution: Solution) -> tuple[float, int]:
    """The statistic and its degrees of freedom, which are 0 if the data allow no test."""
    records, law = solution.records, solution.law
    few = coarsened(records, 400) if records.size > 1000 else records
    edges = _pooled(law, few, _possible_edges(law, few, records.oldest), len(solution.space))
    if edges.size == 0:
        return np.nan, 0
    excess, _, variance = _residuals(law, _snapped(records, edges), edges, with_variance=True)
    size, axes = np.linalg.eigh(variance)
    whiten = axes[:, size > 1e-6] / np.sqrt(size[size > 1e-6])
    drift = _drift(solution, few, edges) @ whiten
    _, strength, directions = np.linalg.svd(drift)
    scores = excess @ whiten
    unexplained = directions[np.count_nonzero(strength > 1e-6) :] @ scores
    # Spans too one-sided to judge can pin the estimates, so a gross misfit is not projected out.
    tests = [(float(part @ part), part.size) for part in (unexplained, scores)]
    usual, unprojected = (chdtrc(df, statistic) for statistic, df in tests)
    return tests[bool(unprojected < _GROSS and not usual < _GROSS)]


def failures_by_span(
    law: Law, records: Records, edges: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The failures in the spans that end at `edges`, and those expected of the units at risk."""
    excess, failures, _ = _residuals(law, _snapped(records, edges), edges)
    return failures, failures - excess


def _snapped(records: Records, edges: FloatArray) -> Records:
    """Fewer records that say as much: failures known to lie within one span are merged."""
    ends = np.append(edges, np.finfo(float).max)
    span = edges.searchsorted(records.upper)
    starts = np.append(-np.inf, edges)[span]
    within = records.failed & (records.lower >= starts)
    lower, upper = np.where(within, [starts, ends[span]], [records.lower, records.upper])
    return records.replace(lower=lower, upper=upper).merged()


def _drift(solution: Solution, records: Records, edges: FloatArray) -> FloatArray:
    """For each estimate, the direction in which it moves the residuals."""
    peak, integers = solution.maximum
    rows = [np.zeros(edges.size)]
    moves = [(1e-3 * step, 0 * integers) for step in floored_spread(peak.axes, peak.curvature)]
    moves += [(0 * peak.x, step * np.ceil(1e-3 * integers)) for step in np.eye(integers.size)]

    def excess(dx: FloatArray, dn: FloatArray) -> FloatArray:
        return _residuals(solution.space.laws(peak.x + dx, integers + dn), records, edges).excess

    here = excess(np.zeros(peak.x.size), np.zeros(integers.size))
    for move in moves:
        change = excess(*move) - here
        length = np.linalg.norm(change)
        # At a limit the law no longer moves, and the parameter costs no degree of freedom.
        if length > 1e-9 * np.sqrt(solution.records.failures):
            rows.append(change / length)
    return np.array(rows)


def _possible_edges(law: Law, records: Records, last: float) -> FloatArray:
    """The ages at which a span may end: where failures are timed by inspection, at inspections."""
    first = records.entry.min()
    if (records.failed & ~records.exact).any():
        ages = np.unique([records.lower, records.upper])
        ages = ages[np.unique(np.linspace(0, ages.size - 1, 200).astype(int))]
    else:
        early, late = law.sf([first, last])
        ages = np.unique(np.append(law.isf(np.linspace(early, late, 200)[1:-1]), last))
    return np.extract((ages > first) & (ages <= last), ages)


def _pooled(law: Law, records: Records, edges: FloatArray, parameters: int) -> FloatArray:
    """Spans with about equal expected failures, joined until each can be judged."""
    if edges.size == 0:
        return edges
    excess, failures, _ = _residuals(law, records, edges)
    expected = np.maximum.accumulate((failures - excess).cumsum())
    wanted = min(max(2 * expected[-1] ** 0.4, parameters + 2), _MOST_SPANS)
    share = max(expected[-1] / wanted, _FEWEST_EXPECTED)
    kept = []
    reached = 0.0
    for edge, total in zip(edges, expected, strict=True):
        if total - reached >= (share if edges.size > wanted else _FEWEST_EXPECTED):
            kept.append(edge)
            reached = total
    spans = np.unique([*kept, edges[-1]])
    while spans.size:
        variance = _residuals(law, records, spans, with_variance=True).variance
        alone = 1 / np.diag(np.linalg.inv(variance + 1e-9 * np.eye(spans.size)))
        if alone.min() >= _LEAST_VARIANCE:
            break
        spans = np.delete(spans, alone.argmin())
    return spans


def _residuals(
    law: Law, records: Records, edges: FloatArray, with_variance: bool = False
) -> Residuals:
    """The last outcome, after the spans that end at `edges`, is to outlive them all."""
    logsf = law.logsf(np.append(records.entry.min(), edges))
    size = edges.size
    cumhazard = -logsf[1:]
    hazard = np.nan_to_num(-np.expm1(np.diff(logsf)), nan=1.0)
    reaches = np.tri(size + 1, size)
    scores = np.eye(size + 1, size) - reaches * hazard
    surplus, failures = np.zeros(size + 1), np.zeros(size + 1)
    between, outer = np.zeros((size, size)), np.zeros((size, size))
    for first in range(0, records.size, _RECORDS_AT_ONCE):
        some = records.select(slice(first, first + _RECORDS_AT_ONCE))
        entry, cutoff, units = some.entry, some.cutoff, some.units
        known = _outcomes(law, some.lower, some.upper, edges, cumhazard)
        alike = (entry == entry[0]).all() and (cutoff == cutoff[0]).all()
        windows = (entry[:1], cutoff[:1]) if alike else (entry, cutoff)
        foreseen = _outcomes(law, *windows, edges, cumhazard)
        surplus += units @ (known - foreseen)
        failures += (units * some.failed) @ known
        if with_variance:
            own, prior = known @ scores, foreseen @ scores
            between += (own.T * units) @ own - (prior.T * (units.sum() if alike else units)) @ prior
            outer += ((own - prior).T * units) @ (own - prior)
    variance = np.diag(hazard * (1 - hazard) * (surplus @ reaches))
    variance += between - (scores.T * surplus) @ scores
    if with_variance:
        # With wide intervals the observed information can go negative; the scores' squares cannot.
        spare, axes = np.linalg.eigh(variance - outer / 2)
        variance = outer / 2 + (axes * spare.clip(0)) @ axes.T
    return Residuals(surplus @ scores, failures[:-1], variance)


def _outcomes(
    law: Law, lower: FloatArray, upper: FloatArray, edges: FloatArray, cumhazard: FloatArray
) -> FloatArray:
    """For each row, the chance of each outcome given that lower < K <= upper."""
    beyond = (edges < upper[:, None]).astype(float)
    inside: Mask = (edges > lower[:, None]) & (edges < upper[:, None])
    rows = np.flatnonzero(inside.any(axis=1))
    early, late = law.logsf([lower[rows], upper[rows]])[..., None]
    late = np.where(upper[rows, None] == np.inf, -np.inf, late)  # those that never fail count too
    failed = np.nan_to_num(np.expm1(-cumhazard - early) / np.expm1(late - early), nan=1.0)
    beyond[rows] = np.where(inside[rows], 1 - failed, beyond[rows])
    return -np.diff(beyond, prepend=1, append=0)
