"""One regression model on one set of observations."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import Observations, moved
from lifetick.data.records import Records
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.estimation import thresholds
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.problem import empirical_summary
from lifetick.estimation.regression.estimate import Estimate, Extent
from lifetick.estimation.regression.free import FreeLikelihood, ages_at_risk, free_likelihood
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import Function, Peak, classify_peak, newton_maximise
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.estimation.solution import Status
from lifetick.laws.families.weibull import DiscreteWeibull, Weibull
from lifetick.numerics.floats import Floats, quiet

_FEW = 6000  # records; a table many times larger is first solved on so many
_MOST_STARTS = 6
_COLLINEAR = 1e-10  # an eigenvalue of the covariates' correlations


class RegressionProblem:
    """Observations, with what every model of them shares."""

    def __init__(self, data: Observations) -> None:
        self.data = data
        self.names = data.design.names
        records, matrix = data.records, data.matrix
        self.span = np.ptp(matrix, axis=1)
        self.mean = matrix @ records.units / records.total
        if constant := np.array(self.names)[self.span == 0].tolist():
            raise DataError(
                f"The term {quoted(constant[0])} is the same in every row, so its effect cannot "
                "be estimated. This happens when two levels never occur together. Leave out the "
                "interaction, or merge levels."
            )
        if records.failures:
            self._discount_outliers()
        self.centred = matrix - self.mean[:, None]
        self.centred /= self.span[:, None]
        shift = 0 if records.continuous else data.origin - 1
        earliest = float(records.entry.min()) + shift
        oldest = records.oldest + shift
        scale = data.origin, records.continuous, records.unit
        self.extent = Extent(data.units, records.failures, earliest, oldest, *scale)

    def _discount_outliers(self) -> None:
        """Take a term's centre and span from the failures, where survivors lie far beyond them.

        Such survivors say little. Across their range the term's effect would be so loosely fixed as
        to look like separation.
        """
        failed = self.data.records.failed.nonzero()[0]
        some = self.data.matrix.take(failed[:: failed.size // _FEW | 1], axis=1)
        reach = 10 * np.ptp(some, axis=1)
        far = (reach < self.span) & (reach > 1e-8 * self.span)
        self.span[far] = reach[far]
        self.mean[far] = some[far].mean(axis=1)

    @cached_property
    def degeneracy(self) -> tuple[Status, str] | None:
        """Why no model has an answer, if none has."""
        if not self.extent.failures:
            return "failed", no_failures_note(moved(self.data.lives, self.data.origin))
        sums = self.centred.sum(axis=1)
        products = self.centred @ self.centred.T - np.outer(sums, sums) / self.data.records.size
        size = np.sqrt(products.diagonal())
        values, vectors = np.linalg.eigh(products / size / size[:, None])
        tied = (np.abs(vectors[:, values < _COLLINEAR]) > 1e-4).any(axis=1)
        if not tied.any():
            return None
        return "unidentified", (
            f"The terms {listed(np.array(self.names)[tied].tolist())} are collinear: one can be "
            "worked out from the rest, so their effects cannot be told apart. Leave one out."
        )

    @cached_property
    def few(self) -> slice:
        """Some of the records. An odd stride does not fall in step with pairs of rows."""
        return slice(None, None, self.data.records.size // _FEW | 1)

    @cached_property
    def weibull(self) -> Floats:
        """The log scale, log shape and coefficients of a rough accelerated Weibull fit."""
        records = self.data.records.select(self.few)
        matrix = self.centred[:, self.few].copy()
        if not records.failures:
            records = self.data.records
            matrix = self.centred
        model = Model("accelerated", Weibull() if records.continuous else DiscreteWeibull())
        served = records.units @ ((records.last_seen + records.lower) / 2 - records.entry)
        start = np.zeros(2 + len(matrix))
        start[0] = np.log(served / records.failures)
        likelihood = ParametricLikelihood(model, records, matrix)
        peak = newton_maximise(likelihood, start, enough=1e-3)
        firm = peak.settled and np.linalg.eigvalsh(peak.derivatives.information)[0] > 0.01
        return peak.x if firm else start


@quiet
def solve_regression(problem: RegressionProblem, model: Model) -> Estimate:
    """Fit one model by maximum likelihood. An estimate with no answer says why in its notes."""
    data = problem.data
    terms = len(problem.names)
    centre = problem.mean if model.absorbs else 0 * problem.mean
    size = model.size + terms
    hazards = 0 if model.baseline or data.records.continuous else ages_at_risk(data.records)
    nothing = np.full(size, np.nan), np.full((size, size), np.nan)
    blank = Estimate(model, problem.extent, centre, problem.span, *nothing, size + hazards)
    if problem.degeneracy:
        status, note = problem.degeneracy
        return replace(blank, status=status, notes=(note,))
    matrix = problem.centred if model.absorbs else blank.standardised(data.matrix)
    likelihood: ParametricLikelihood | FreeLikelihood
    if model.baseline is None:
        likelihood = free_likelihood(model.effect, data.records, matrix)
    else:
        likelihood = ParametricLikelihood(model, data.records, matrix, data.histories)
    ends = [_search(likelihood, start, model.size) for start in _starts(problem, blank, matrix)]
    # As in any fit, the highest interior maximum comes before a higher limit.
    peak, status, loose, drift = max(ends, key=lambda e: (e.status == "converged", e.peak.value))
    if status == "failed":
        note = "The search found no best fit. Check any values that you gave, or try another law."
        return replace(blank, notes=(note,))
    notes = [] if status == "converged" else [_trouble(model, data.design, status, drift)]
    if (highest := max(end.peak.value for end in ends)) > peak.value + thresholds.HIGHER:
        notes.append(
            f"Extreme values of the parameters score higher (log-likelihood {highest:.3f} or "
            "more). They were passed over for the best ordinary fit."
        )
    by_age = likelihood.baseline_at(peak.x) if isinstance(likelihood, FreeLikelihood) else None
    return replace(
        blank,
        x=peak.x,
        information=peak.derivatives.information,
        loglik=peak.value,
        status=status,
        notes=tuple(notes),
        loose=len(loose),
        by_age=by_age,
        likelihood=likelihood,
    )


class _End(NamedTuple):
    """Where one search ended, and what `classify_peak` makes of that."""

    peak: Peak
    status: Status
    loose: Floats
    drift: Floats


def _search(likelihood: Function, start: Floats, size: int) -> _End:
    """Maximise from one start, whose first `size` coordinates are the baseline's."""
    peak = newton_maximise(likelihood, start)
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
            np.exp(-coefficients @ ((problem.mean - blank.centre) / blank.span))
        )
    for seen, slopes in [(summary, coefficients), (empirical_summary(records), 0 * stretch)]:
        x, _ = model.space.locate(model.space.template._starts(seen) if model.size else {})
        starts += [np.append(row, slopes) for row in x[:_MOST_STARTS]]
        if model.absorbs and len(x) == 1 and model.size <= 2:  # such a family has one maximum
            break
    return starts


def _stretched(records: Records, factors: Floats) -> Records:
    """Each life times its factor, as a continuous one."""
    ages = {name: vars(records)[name] * factors for name in ("lower", "upper", "entry", "cutoff")}
    return records.replace(**ages, continuous=True, origin=0)


def _trouble(model: Model, design: Design, status: Status, drift: Floats) -> str:
    """The note for a regression that did not converge. It names whatever moves along `drift`."""
    names = design.names
    keys = [f"baseline.{key}" for key in model.space.keys] if model.size else []
    moving = np.abs(drift) > thresholds.LOOSE_SHARE * np.abs(drift).max()
    terms = np.array(names)[moving[model.size :]].tolist()
    involved = listed(np.array(keys + names)[moving].tolist())
    if status == "unidentified":
        note = (
            f"Other values of {involved} fit these data just as well, so do not rely on those "
            "shown."
        )
        if model.baseline is None:
            return (
                f"{note} A free baseline already covers whatever depends on age alone: leave out "
                "such a term, or name a law for the baseline."
            )
        return f"{note} Leave out a term, or choose a simpler baseline."
    if not terms:
        return (
            f"The fit keeps improving at ever more extreme values of {involved}, so those shown "
            "are only where the search stopped. Try a simpler baseline."
        )
    for name, (reference, *others) in design.levels.items():
        ways = [drift[model.size + names.index(t)] > 0 for t in terms if t.startswith(f"{name}[")]
        if 1 < len(others) == len(ways) == len(terms) and len(set(ways)) == 1:
            return (
                f"The levels of {quoted(name)} cannot be compared with {quoted(reference)}, most "
                "likely because it has no failures. Merge it with another level, or choose "
                "another reference with C(column, reference=...)."
            )
    return (
        f"The effect of {listed(terms)} has no finite estimate, because it separates the units "
        "that failed from the rest, as a level with no failures does. Ignore the value shown. "
        "Quote the finite end of its interval as a bound, or merge levels."
    )
