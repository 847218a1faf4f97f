"""Fits to which the usual theory does not apply, because of where the law begins."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifetick.data.records import Records
from lifetick.display.text import percent
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import Optimum, Solution
from lifetick.laws.combinators.composite import Composite
from lifetick.laws.combinators.threshold import Threshold
from lifetick.laws.core import bounded
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.numerics.optimize.newton import maximise

_BESIDE = 1e-6  # the gap left before the first failure, as a share of the spread of the failures
_NOTICEABLE = 0.01  # a share of lives


def with_start_judged(solution: Solution, problem: Problem) -> Solution:
    """The solution, with what must be said of an estimated threshold or of negative lives."""
    records, law, keys = solution.records, solution.law, solution.space.keys
    if not len(solution.space):
        return solution
    before = np.float64(records.before)
    early = np.exp(bounded.logcdf(law, before)) if bounded.age_before(law) < before else 0.0
    if early > _NOTICEABLE:
        return _noted(
            solution,
            f"This law gives {percent(early, 2)} of the units a life that ends before it begins. "
            "Prefer one that starts where the data do, such as TruncatedNormal or Gompertz.",
        )
    if solution.status == "converged":
        return (
            _noted(solution, *_cautions(law, len(keys)))
            if _gap(solution.space, records)
            else solution
        )
    if against_first_failure(solution.space, problem, solution.maximum):
        return _beside_first_failure(solution, problem)
    return solution


def against_first_failure(space: ParameterSpace, problem: Problem, end: Optimum) -> bool:
    """Whether a search ended because a threshold could go no further."""
    if not (gap := _gap(space, problem.records)) or end.peak.value == -np.inf:
        return False
    start = space.law(end.peak.x, end.integers)._support()[0]
    return bool(problem.records.upper[problem.records.exact].min() - start < 1e3 * gap)


def _threshold_keys(model: Law, prefix: str = "") -> Iterator[str]:
    """The thresholds of the whole law, and not of one component among several."""
    if isinstance(model, Threshold):
        yield prefix + "by"
    elif not isinstance(model, Composite):
        for dotted, inner in inner_laws(model):
            yield from _threshold_keys(inner, prefix + dotted)


def _is_threshold(space: ParameterSpace) -> Mask:
    keys = set(_threshold_keys(space.template))
    return np.array([key in keys for key in space.keys], dtype=bool)


def _gap(space: ParameterSpace, records: Records) -> float:
    """How near the first exact time an estimated threshold may come; 0 if either is missing."""
    if not (records.continuous and _is_threshold(space).any() and records.exact.any()):
        return 0.0
    times = records.upper[records.exact]
    return float(_BESIDE * min(np.median(times) - times.min() or np.inf, times.min()))


def _noted(solution: Solution, *notes: str) -> Solution:
    return replace(solution, notes=(*solution.notes, *notes))


def _onset(law: Law) -> float:
    """The power of time by which the first failures accumulate: a Weibull law's shape."""
    start = law._support()[0]
    gaps = max(1e-8 * (law.ppf(0.5 * law.cdf(np.inf)) - start), 1e-11 * start) * np.array([1, 10])
    return float(np.diff(law.logcdf(start + gaps))[0] / np.log(10))


def _cautions(law: Law, unknowns: int) -> list[str]:
    notes = [
        "A threshold at the first failure can make a likelihood unbounded. This is the best "
        "maximum short of that."
    ] * (unknowns > 2)
    if _onset(law) < 2.001:  # below 2 the information on the threshold is infinite (Smith 1985)
        notes.append(
            "Failures set in so abruptly after the threshold, as under a Weibull shape of 2 or "
            "less, that its standard error and its intervals are only rough."
        )
    return notes


def _beside_first_failure(solution: Solution, problem: Problem) -> Solution:
    """The search stops wherever it meets the first failure, so the rest is maximised there."""
    space, (peak, integers) = solution.space, solution.maximum
    records = solution.records
    first, gap = records.upper[records.exact].min(), _gap(space, records)
    held = _is_threshold(space)
    place = np.log(np.exp(peak.x[held]) + (first - gap - solution.law._support()[0]))
    loglik = space.objective(problem.likelihood, integers[None])

    def profile(points: Floats, runs: Indices) -> Floats:
        return loglik(np.where(held, place, points), runs)

    peak = maximise(profile, problem.starts(space)[0][-1:]).select(0)
    peak = peak._replace(x=np.where(held, place, peak.x))
    law = space.law(peak.x, integers)
    note = f"The likelihood is best at a limit, with the threshold at the first failure, {first:g}."
    if not 0.999 < _onset(law) < 1.001:
        note = (
            f"The likelihood has no maximum: it grows without limit as the threshold nears the "
            f"first failure, {first:g}. The values shown put it just short of that, and neither "
            "their likelihood nor their intervals mean much. Fix `by`, or count the times in "
            "steps as fine as they were measured (step=, or --step)."
        )
    return replace(
        solution,
        law=law,
        loglik=float(peak.value),
        status="boundary",
        notes=(note,),
        optimum=Optimum(peak, integers),
    )
