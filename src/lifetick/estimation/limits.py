"""What a point that is no maximum is: a limit of the parameters, a ridge, or neither."""

from typing import NamedTuple

import numpy as np

from lifetick.estimation import thresholds
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import Runs, endless
from lifetick.estimation.solution import Status
from lifetick.estimation.thresholds import PROBES
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.optimize.newton import maximise


class Diagnosis(NamedTuple):
    """The run that a search amounts to, its status, and the notes that explain that."""

    row: int
    status: Status
    notes: list[str]


def probed(space: ParameterSpace, problem: Problem, found: Runs, row: int) -> Diagnosis:
    """Diagnose a run that is not an interior maximum.

    Each loose coordinate is pushed both ways. At a limit the likelihood holds on one side alone.
    """
    peak = found.results.select(row)
    integers = found.integers[row]
    for column, key in enumerate(space.integer_keys):
        far = endless(integers[column], problem.records.oldest)
        if far or found.neighbours(row, column)[1] is None:
            return _at_limit(row, [f"{space.label(key)} grows without limit"])
    soft = peak.axes[peak.flat | (peak.curvature < thresholds.SOFT_CURVATURE) | ~peak.settled]
    loose = np.flatnonzero((np.abs(soft) > thresholds.LOOSE_SHARE).any(axis=0))
    x, values = _pushed(space, problem, peak.x, integers, loose)
    holds = (values > peak.value - 10 * thresholds.AT_LIMIT).reshape(loose.size, len(PROBES))
    here = space.law(peak.x, integers)
    travel = peak.x - _nearest_start(space, problem, peak.x)
    for i, (far_down, down, up, far_up) in enumerate(holds):
        for side, goes_on, comes_back in ((2, up, far_down), (1, down, far_up)):
            # Far out, rounding alone can make the likelihood fall on the side of the limit.
            turned_back = travel[loose[i]] * PROBES[side] < -1.5 * thresholds.FAR_TRAVEL
            if goes_on and not comes_back and not turned_back:
                there = space.law(x[i * len(PROBES) + side], integers)
                return _at_limit(row, _drift(space, here, there))
    if np.abs(travel[loose]).max(initial=0) > thresholds.FAR_TRAVEL:
        return _at_limit(row, _drift(space, space.law(peak.x - travel / 2, integers), here))
    if not peak.settled:
        if peak.curvature.max(initial=0) > thresholds.SPIKE_CURVATURE * (abs(peak.value) + 1):
            return _at_limit(row, ["part of the law narrows onto a single age"])
        note = "The search ended before it found the best fit. Try a law with fewer parameters."
        return Diagnosis(row, "failed", [note])
    keys = [space.keys[i] for i in loose] or space.keys + space.integer_keys
    note = (
        f"Other values of {', '.join(map(space.label, keys))} fit these data just as well, so do "
        "not rely on those shown. Give any value that you know, or choose a simpler law."
    )
    return Diagnosis(row, "unidentified", [note])


def _nearest_start(space: ParameterSpace, problem: Problem, x: Floats) -> Floats:
    starts, _ = problem.starts(space)
    return starts[np.abs(starts - x).sum(axis=1).argmin()]


def _pushed(
    space: ParameterSpace, problem: Problem, x: Floats, integers: Floats, loose: Indices
) -> tuple[Floats, Floats]:
    """The best points with each loose coordinate in turn held at each probe."""
    held = np.eye(x.size, dtype=bool)[loose].repeat(len(PROBES), axis=0)
    starts = x + held * np.tile(PROBES, loose.size)[:, None]
    if starts.size == 0:
        return starts, np.empty(0)
    loglik = space.objective(problem.likelihood, np.tile(integers, (len(starts), 1)))

    def profile(points: Floats, runs: Indices) -> Floats:
        return loglik(np.where(held[runs, None], starts[runs, None], points), runs)

    ends = maximise(profile, starts, iterations=problem.likelihood.affordable(20))
    return np.where(held, starts, ends.x), ends.value


def _drift(space: ParameterSpace, here: Law, there: Law) -> list[str]:
    """In words, the parameters that run away between two laws on the way to a limit."""
    moves = []
    for key, old in here.params.items():
        new = there.params.get(key, old)
        if abs(new) > 4 * abs(old):
            moves.append(f"{space.label(key)} {'grows' if new > 0 else 'falls'} without limit")
        elif ends := [end for end in (0, 1, -1) if abs(new - end) < abs(old - end) / 4]:
            moves.append(f"{space.label(key)} tends to {ends[0]}")
    return moves


def _at_limit(row: int, moves: list[str]) -> Diagnosis:
    """The diagnosis of a likelihood that keeps rising as the parameters make these `moves`."""
    drift = " and ".join(moves) or "the parameters go to extremes"
    note = (
        f"The fit keeps improving as {drift}, so the values shown are only where the search "
        "stopped. Quote their intervals instead, or try another law."
    )
    return Diagnosis(row, "boundary", [note])
