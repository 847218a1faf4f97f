"""One regression model on one set of observations."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetick.data.design.histories import Histories
from lifetick.data.records import Records
from lifetick.estimation import thresholds
from lifetick.estimation.problem import empirical_summary
from lifetick.estimation.regression.estimate import Estimate, Likelihood
from lifetick.estimation.regression.free import FreeLikelihood, free_likelihood
from lifetick.estimation.regression.joined import JoinedLikelihood, Part, free_parts
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import Function, Peak, classify_peak, newton_maximise
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.estimation.regression.problem import RegressionProblem
from lifetick.estimation.regression.sandwich import clustered
from lifetick.estimation.regression.trouble import degenerate_baseline, trouble
from lifetick.estimation.solution import Status
from lifetick.numerics.floats import Floats, quiet

_MOST_STARTS = 6
_SCOUTED = 1000  # records


@quiet
def solve_regression(problem: RegressionProblem, model: Model) -> Estimate:
    """Fit one model by maximum likelihood. An estimate with no answer says why in its notes."""
    data = problem.data
    blank = _without_answer(problem, model)
    if problem.degeneracy:
        status, note = problem.degeneracy
        return replace(blank, status=status, notes=(note,))
    matrix = problem.centred if model.absorbs else blank.scaling.standardised(data.matrix)
    likelihood = _likelihood(problem, blank, matrix)
    starts = _promising(_starts(problem, blank, matrix), likelihood)
    ends = [
        _search(likelihood, _for_each_stratum(blank, x), model, blank.baseline_size) for x in starts
    ]
    # As in any fit, the highest interior maximum comes before a higher limit.
    peak, status, loose, drift = max(ends, key=_merit)
    if status == "failed":
        note = "The search found no best fit. Check any values that you gave, or try another law."
        return replace(blank, notes=(note,))
    notes = [] if status == "converged" else [trouble(blank, data, status, drift)]
    if (highest := max(end.peak.value for end in ends)) > peak.value + thresholds.HIGHER:
        notes.append(
            f"Extreme values of the parameters score higher (log-likelihood {highest:.3f} or "
            "more). They were passed over for the best ordinary fit."
        )
    found = replace(
        blank,
        x=peak.x,
        information=peak.derivatives.information,
        loglik=peak.value,
        status=status,
        notes=tuple(notes),
        loose=len(loose),
        likelihood=likelihood,
    )
    if model.baseline is None:
        found = _with_free_baselines(found)
    elif status == "converged" and (why := degenerate_baseline(found, data)):
        return replace(found, status="boundary", notes=(why,))
    return clustered(found, data) if data.clusters else found


@quiet
def solve_with_more_terms(
    problem: RegressionProblem, estimate: Estimate, rows: Floats
) -> Estimate | None:
    """Fit a model again with more terms, already scaled, for a test. None if no best is found."""
    scaling = estimate.scaling.with_terms(len(rows))
    start = replace(estimate, scaling=scaling, x=np.append(estimate.x, np.zeros(len(rows))))
    matrix = scaling.standardised(np.vstack([problem.data.matrix, rows]))
    likelihood = _likelihood(problem, start, matrix)
    peak = newton_maximise(likelihood, start.x, enough=1e-4)
    if not peak.settled:
        return None
    information = peak.derivatives.information
    larger = replace(
        start, x=peak.x, information=information, loglik=peak.value, likelihood=likelihood
    )
    return larger if estimate.model.baseline else _with_free_baselines(larger)


def _without_answer(problem: RegressionProblem, model: Model) -> Estimate:
    scaling = problem.scaling
    scaling = scaling if model.absorbs else scaling._replace(centre=0 * scaling.centre)
    size = model.size * max(len(problem.strata), 1) + len(problem.names)
    nothing = np.full(size, np.nan), np.full((size, size), np.nan)
    n_params = size + (0 if model.baseline else problem.free_hazards)
    return Estimate(model, problem.extent, scaling, *nothing, n_params, strata=problem.strata)


def _likelihood(problem: RegressionProblem, blank: Estimate, matrix: Floats) -> Likelihood:
    data, model = problem.data, blank.model
    parts = []
    for place, rows in enumerate(problem.rows_by_stratum):
        histories = data.histories.select(rows) if data.histories else None
        own = _of_one_baseline(model, data.records.select(rows), matrix[:, rows], histories)
        parts.append(Part(own, rows, blank.coordinates_within(place)))
    if parts:
        return JoinedLikelihood(parts)
    return _of_one_baseline(model, data.records, matrix, data.histories)


def _of_one_baseline(
    model: Model, records: Records, matrix: Floats, histories: Histories | None
) -> ParametricLikelihood | FreeLikelihood:
    if model.baseline is None:
        return free_likelihood(model.effect, records, matrix)
    return ParametricLikelihood(model, records, matrix, histories)


def _for_each_stratum(blank: Estimate, start: Floats) -> Floats:
    """A start with its one baseline repeated for each stratum."""
    baseline, coefficients = np.split(start, [blank.model.size])
    return np.append(np.tile(baseline, len(blank.strata) or 1), coefficients)


def _with_free_baselines(estimate: Estimate) -> Estimate:
    steps = [one.baseline_at(estimate.x) for one in free_parts(estimate.likelihood)]
    return estimate.with_free_baselines(steps)


class _End(NamedTuple):
    """Where one search ended, and what `classify_peak` makes of that."""

    peak: Peak
    status: Status
    loose: Floats
    drift: Floats


def _merit(end: _End) -> tuple[bool, bool, float]:
    return end.status == "converged", end.status != "failed", end.peak.value


def _search(likelihood: Function, start: Floats, model: Model, size: int) -> _End:
    """Maximise from one start, whose first `size` coordinates are the baseline's."""
    peak = newton_maximise(likelihood, start, hopeless=model.has_spike)
    # Travel is measured from no effect at all, since a start may be well on the way to a limit.
    no_effect = np.where(np.arange(start.size) < size, start, 0)
    return _End(peak, *classify_peak(likelihood, no_effect, peak))


def _starts(problem: RegressionProblem, blank: Estimate, matrix: Floats) -> Floats:
    """The points from which to search.

    They have a rough Weibull fit's coefficients, and the family's own starts for the lives once
    those effects are taken out.
    """
    model = blank.model
    log_scale, log_shape, *rest = problem.weibull
    stretch = np.array(rest)
    coefficients = stretch if model.effect == "accelerated" else -np.exp(log_shape) * stretch
    if model.baseline is None:
        return [coefficients]
    if model.is_weibull:
        return [np.concatenate([[log_scale, log_shape], coefficients])]
    records = problem.data.records
    rows = problem.few if records.select(problem.few).failures else slice(None)
    records = records.select(rows)
    starts = []
    if model.effect == "accelerated":
        summary = empirical_summary(_stretched(records, np.exp(-stretch @ matrix[:, rows])))
    else:
        summary = empirical_summary(
            _stretched(records, np.exp(-stretch @ problem.centred[:, rows]))
        )
        summary = summary.powered(
            np.exp(-coefficients @ blank.scaling.standardised(problem.scaling.centre))
        )
    for seen, slopes in [(summary, coefficients), (empirical_summary(records), 0 * stretch)]:
        x, _ = model.space.locate(model.space.template._starts(seen) if model.size else {})
        starts += [np.append(row, slopes) for row in x[:_MOST_STARTS]]
        if model.absorbs and len(x) == 1 and model.size <= 2:  # such a family has one maximum
            break
    return starts


def _promising(starts: Floats, likelihood: Likelihood) -> Floats:
    """On a large table, try several starts on some of the records, and keep the best end."""
    if len(starts) == 1 or not isinstance(likelihood, ParametricLikelihood) or likelihood.histories:
        return starts
    records = likelihood.records
    rows = np.arange(0, records.size, records.size // _SCOUTED | 1)
    if records.size < 3 * _SCOUTED or records.failed[rows].sum() < _SCOUTED / 10:
        return starts
    some = likelihood.select(rows)
    ends = [_search(some, start, likelihood.model, likelihood.model.size) for start in starts]
    converged = [end.peak for end in ends if end.status == "converged"]
    return [max(converged, key=lambda peak: peak.value).x] if converged else starts[:1]


def _stretched(records: Records, factors: Floats) -> Records:
    """Each life times its factor, as a continuous one."""
    ages = {name: vars(records)[name] * factors for name in ("lower", "upper", "entry", "cutoff")}
    return records.replace(**ages, continuous=True, origin=0)
