"""Maximum likelihood by the EM algorithm, for mixtures and compounds."""

from typing import Any

import numpy as np

from lifetick.data.records import Records
from lifetick.data.records.coarsen import at_most
from lifetick.estimation import thresholds
from lifetick.estimation.diagnostics import concluded
from lifetick.estimation.e_step import QFunction, mixing_keys
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import Runs
from lifetick.estimation.search import maximise_from, searched
from lifetick.estimation.solution import Solution
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.optimize.squarem import FixedPoint, squarem

_PILOT_RECORDS = 160
_MOST_RECORDS = 4000
_PILOT_CYCLES = 4
_CYCLES = 60
_MODES = 3
_TOLERANCE = 1e-10


class Iteration:
    """EM on one table, with any whole-number parameters held.

    A count's own parameters are moved on the likelihood itself (ECME; Liu and Rubin 1994), which
    works for every count and takes fewer steps.
    """

    def __init__(self, space: ParameterSpace, records: Records, integers: Floats) -> None:
        self.space, self.records, self.integers = space, records, integers
        self.likelihood = Likelihood(records)
        self.mixing = mixing_keys(space)

    def loglik(self, x: Floats) -> float:
        value = self.likelihood(self.space.laws(x, self.integers))
        return float(value) if np.isfinite(value) else -np.inf

    def step(self, x: Floats) -> Floats:
        """One E-step and one M-step."""
        completed = QFunction(self.records, self.space.laws(x, self.integers))
        return self._raised(self.likelihood, self._raised(completed, x, ~self.mixing), self.mixing)

    def _raised(self, function: Any, x: Floats, free: Mask) -> Floats:
        """The M-step: a few Newton moves in the free coordinates, none of them downhill."""
        if not free.any():
            return x
        objective = self.space.objective(function, self.integers[None])
        held = np.where(free, 0, x)
        axes = np.eye(x.size)[free]

        def restricted(points: Floats, runs: Indices) -> Floats:
            return objective(held + points @ axes, runs)

        return held + maximise(restricted, x[None, free], iterations=3).x[0] @ axes

    def run(self, x: Floats, cycles: int = _CYCLES) -> FixedPoint:
        return squarem(self.step, self.loglik, x, tolerance=_TOLERANCE, cycles=cycles)


def expectation_maximisation(space: ParameterSpace, problem: Problem) -> Solution:
    """Fit by EM, checked against the direct search."""
    mixing_keys(space)
    direct = searched(space, problem)
    if not space.keys:
        return concluded(space, problem, direct, "em")
    found = modes(space, problem)
    if space.integer_keys or _beats(direct, found):
        # The direct search supplies the profile over whole numbers, and any mode that EM missed.
        found = found.joined(direct)
    return concluded(space, problem, found, "em")


def modes(space: ParameterSpace, problem: Problem) -> Runs:
    """Find the likelihood's modes by EM.

    A short run from every start shows where it leads; then one run to the end for each mode.
    """
    x, integers = problem.starts(space)
    table = at_most(problem.records, _PILOT_RECORDS)
    x = _ends(space, table, x, integers, _PILOT_CYCLES)
    rows = maximise_from(space, Likelihood(table), x, integers).leaders(_MODES)
    x = _ends(space, at_most(problem.records, _MOST_RECORDS), x[rows], integers[rows], _CYCLES)
    # Newton's method measures the observed information, and follows a limit where EM crawls.
    return maximise_from(space, problem.likelihood, x, integers[rows])


def _ends(
    space: ParameterSpace, records: Records, x: Floats, integers: Floats, cycles: int
) -> Floats:
    """The point that EM reaches from each start, within so many cycles."""
    starts = zip(x, integers, strict=True)
    return np.array([Iteration(space, records, held).run(at, cycles).point for at, held in starts])


def _beats(rival: Runs, found: Runs) -> bool:
    """Whether the diagnosis would prefer a rival's run. It takes any maximum before a limit."""
    ours = bool(found.interior(1)), found.value[found.best()] + thresholds.SAME
    return bool((bool(rival.interior(1)), rival.value[rival.best()]) > ours)
