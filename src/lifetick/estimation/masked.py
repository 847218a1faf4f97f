"""Maximum likelihood for the parts of a series system whose causes may be masked."""

from collections.abc import Sequence
from functools import cache, partial
from math import nan
from typing import NamedTuple

import numpy as np

from lifetick.data.masked import CauseCounts
from lifetick.data.records import Records
from lifetick.display.text import listed, quoted
from lifetick.errors import FitError
from lifetick.estimation import thresholds
from lifetick.estimation.cause_factors import failures_by_part
from lifetick.estimation.diagnostics import diagnose
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import Runs
from lifetick.estimation.search import maximise_from, search
from lifetick.estimation.solution import Solution, Status
from lifetick.laws.combinators.systems import competing_risks
from lifetick.laws.core import bounded
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.law import Law
from lifetick.laws.core.transformed import unwrapped
from lifetick.laws.families.weibull import DiscreteWeibull
from lifetick.numerics.floats import Floats, Mask, quiet

_MOST_PARAMETERS = 40
_MOST_CELLS = 2e9  # numbers worked out for one Newton step


class MaskedSolution(NamedTuple):
    """The fit of a series system's parts.

    `solution` is for the `active` parts alone: the likelihood is best if the others never fail.
    `determined` marks the active parts that have estimates, and `findings` explain the rest.
    """

    solution: Solution | None
    active: Mask
    determined: Mask
    failures: Floats
    findings: list[tuple[Status, str]]


class _PartsSpace(ParameterSpace):
    """The coordinates of a series system whose parts have names, and each follow one model."""

    def __init__(self, model: Law, names: Sequence[str]) -> None:
        super().__init__(competing_risks([model] * len(names)))
        self.names = names

    def label(self, key: str) -> str:
        """The key with its part's name in place of its number: pump.shape for 2.shape."""
        place, _, rest = key.partition(".")
        return f"{self.names[int(place) - 1]}.{rest}" if place.isdigit() else key


@quiet
def solve_masked(counts: CauseCounts, model: Law) -> MaskedSolution:
    """Give each part the `model`, and search again without any part whose hazard vanishes."""
    _check_size(counts, len(ParameterSpace(model)))
    can_vanish = cache(partial(_can_vanish, model, counts.records))
    active = counts.named > 0
    if active.any() and not (active.all() or can_vanish()):
        active[:] = True
    while active.any():
        causes = counts.causes.among(active)
        problem = Problem(counts.records.replace(causes=causes))
        space = _PartsSpace(model, causes.components)
        found = search(space, problem)
        peak, integers = found.optimum(found.best())
        failures = failures_by_part(space.law(peak.x, integers), problem.records)
        vanished = failures < thresholds.NO_FAILURES
        if vanished.all() or not (vanished.any() and can_vanish()):
            solution = _solution(space, problem, found)
            return _explained(solution, counts.inseparable(active), active, failures)
        active[active] = ~vanished
    return MaskedSolution(None, active, np.zeros(0, bool), np.zeros(0), [])


def _check_size(counts: CauseCounts, each: int) -> None:
    parts = np.count_nonzero(counts.named)
    records = counts.records.size
    if parts * each > _MOST_PARAMETERS or (parts * each) ** 2 * parts * records > _MOST_CELLS:
        raise FitError(
            f"{parts * each} parameters and {records:,} distinct records are too much for a "
            "masked fit. Group the components, or count in a larger --step."
        )


def _can_vanish(model: Law, records: Records) -> bool:
    """Whether the model can give no failures at all, which a fixed parameter may forbid."""
    plain = records.replace(cause=None, causes=None)
    space = ParameterSpace(model)
    survivors = Likelihood(plain.replace(lower=plain.last_seen, upper=plain.cutoff).merged())
    found = maximise_from(space, survivors, *Problem(plain).starts(space))
    return bool(found.value.max() > -thresholds.NO_FAILURES)


def _solution(space: ParameterSpace, problem: Problem, found: Runs) -> Solution:
    """The solution that a search of the whole system amounts to.

    Unlike a single law's, it keeps its optimum where some parts have no answer.
    """
    row, status, notes = diagnose(space, problem, found)
    peak, integers = optimum = found.optimum(row)
    # Along a flat axis only the parts that have no estimates move.
    firm = peak._replace(curvature=np.where(peak.flat, np.inf, peak.curvature))
    law = space.law(peak.x, integers)
    loglik = float(peak.value)
    stderr = space.estimated(law, space.standard_errors(firm, integers))
    if status == "failed" and peak.flat.any() and loglik > -np.inf:
        status = "boundary"
    return Solution(space, problem.records, "mle", law, loglik, status, (*notes,), optimum, stderr)


def _explained(
    solution: Solution, inseparable: list[list[str]], active: Mask, failures: Floats
) -> MaskedSolution:
    """Say which parts have estimates, and why the others have none."""
    assert solution.records.causes
    names = solution.records.causes.components
    system = solution.law
    notes = list(solution.notes)
    if solution.status == "failed":
        return MaskedSolution(None, active, failures < 0, failures * nan, [("failed", notes[0])])
    merged = np.zeros(len(names), dtype=bool)
    loose = _loose_parts(solution, len(names))
    findings: list[tuple[Status, str]] = []
    for group in inseparable:
        merged |= np.isin(names, group)
        note = (
            f"No record can separate {listed(group)} from one another. Treat them as one part, "
            "or trace some of their failures to a single one."
        )
        findings.append(("unidentified", note))
    for name, (_, law), unexplained in zip(names, inner_laws(system), loose & ~merged, strict=True):
        if unexplained:
            findings.append(_why_loose(quoted(name), law, solution, notes))
    findings = findings or [(solution.status, note) for note in notes]
    failures[merged] = nan
    return MaskedSolution(solution, active, ~(loose | merged), failures, findings)


def _loose_parts(solution: Solution, parts: int) -> Mask:
    """The parts with a coordinate along which the likelihood is flat. A tied one belongs to all."""
    peak = solution.maximum.peak
    loose = np.zeros(parts, dtype=bool)
    for key in np.array(solution.space.keys)[np.square(peak.axes[peak.flat]).sum(axis=0) > 1e-3]:
        place = key.partition(".")[0]
        loose[int(place) - 1 if place.isdigit() else slice(None)] = True
    return loose


def _why_loose(name: str, law: Law, solution: Solution, notes: list[str]) -> tuple[Status, str]:
    """The status and the note for a part that has no estimate.

    Limits that any family can approach are told from where the part's hazard lies.
    """
    start = solution.records.entry.min()
    span = solution.records.oldest - start
    is_weibull = isinstance(unwrapped(law)[0], DiscreteWeibull)

    def at_limit(behaviour: str) -> tuple[Status, str]:
        return "boundary", f"The law of {name} has no estimate: the fit is best if it {behaviour}."

    first, early, total = -bounded.conditional_logsf(law, start, np.array([1, span - 1, span]))
    if first > 7:
        return at_limit("always fails on its first cycle")
    if span > 1 and early < 0.01 * total:
        shape = " (an infinite shape)" if is_weibull else ""
        return at_limit(f"never fails before the oldest age seen{shape}")
    if span > 1 and first > 0.9 * total:
        shape = " (a shape of 0)" if is_weibull else ""
        return at_limit(f"fails on its first cycle or never{shape}")
    if solution.status == "boundary":
        return "boundary", notes[0]
    return "unidentified", (
        f"The records cannot determine the law of {name}. It needs more failures that are traced "
        "to it, at different ages."
    )
