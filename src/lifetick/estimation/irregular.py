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
    records = solution.records
    law = solution.law
    keys = solution.space.keys
    if not len(solution.space):
        return solution
    before = np.float64(records.before)
    early = np.exp(bounded.logcdf(law, before)) if bounded.age_before(law) < before else 0.0
    if early > _NOTICEABLE:
        return _noted(
            solution,
            f"Under this law {percent(early, 2)} of the units would fail before they enter "
            "service. Prefer one that rules that out, such as TruncatedNormal or Gompertz.",
        )
    if solution.status == "converged":
        if _gap(solution.space, records):
            return _noted(solution, *_threshold_cautions(law, len(keys)))
        return solution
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


def _threshold_cautions(law: Law, unknowns: int) -> list[str]:
    """The notes for a converged fit that estimates a threshold from exact times."""
    notes = []
    if unknowns > 2:
        notes.append(
            "Moving the threshold up to the first failure can give any likelihood, and means "
            "nothing. The fit shown is the best with the threshold below that failure."
        )
    if _onset(law) < 2.001:  # below 2 the information on the threshold is infinite (Smith 1985)
        notes.append(
            "The threshold's standard error and intervals are only rough, because failures begin "
            "abruptly after it, as with a Weibull shape of 2 or less."
        )
    return notes


def _beside_first_failure(solution: Solution, problem: Problem) -> Solution:
    """The solution with its threshold just short of the first failure, and the rest maximised.

    The search itself stops wherever it happens to meet the first failure.
    """
    space = solution.space
    peak, integers = solution.maximum
    records = solution.records
    first = records.upper[records.exact].min()
    gap = _gap(space, records)
    held = _is_threshold(space)
    place = np.log(np.exp(peak.x[held]) + (first - gap - solution.law._support()[0]))
    loglik = space.objective(problem.likelihood, integers[None])

    def profile(points: Floats, runs: Indices) -> Floats:
        return loglik(np.where(held, place, points), runs)

    peak = maximise(profile, problem.starts(space)[0][-1:]).select(0)
    peak = peak._replace(x=np.where(held, place, peak.x))
    law = space.law(peak.x, integers)
    if 0.999 < _onset(law) < 1.001:
        note = (
            f"The best fit puts the threshold at the first failure, {first:g}. The true threshold "
            "is likely to be somewhat earlier."
        )
    else:
        note = (
            "The likelihood has no maximum: it keeps growing as the threshold nears the first "
            f"failure, {first:g}. Do not rely on the values shown, or on their intervals. Give "
            "the threshold a value (by=), or count the times in steps as fine as they were "
            "measured (step=, or --step)."
        )
    return replace(
        solution,
        law=law,
        loglik=float(peak.value),
        status="boundary",
        notes=(note,),
        optimum=Optimum(peak, integers),
    )
