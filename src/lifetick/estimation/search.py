"""The search for a likelihood's maxima: from several starts, and over whole-number parameters."""

from functools import partial

import numpy as np

from lifetick.estimation import thresholds
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import Runs
from lifetick.laws.core.unknowns import searched_values
from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.optimize.newton import maximise

_INSIDE = np.array([0.1, 0.3, 0.5, 0.75])
_OUTWARD = np.array([0.1, 1, 7, 255])
_FARTHER = np.array([2, 16, 1e3, 1e6])
_GENTLE = 0.01  # a change in log-likelihood from one integer to the next


def maximise_from(
    space: ParameterSpace,
    likelihood: Likelihood,
    x: Floats,
    integers: Floats,
    leader: float = -np.inf,
) -> Runs:
    """Maximise from each row of `x`, with the same row of `integers` held."""
    run = partial(maximise, iterations=likelihood.affordable(100), leader=leader, confirm=True)
    loglik = space.objective(likelihood, integers)
    merge = not space.integer_keys
    return Runs(run(loglik, x, prune=len(x) > 1, merge=merge), integers)


def search(space: ParameterSpace, problem: Problem) -> Runs:
    """Every maximum and limit that the family's starts lead to."""
    x, integers = problem.starts(space)
    stages = problem.stages if len(x) > 1 else problem.stages[1:] or problem.stages
    found = maximise_from(space, stages[0], x, integers)
    if not found.results.settled.any() and space.keys:
        found = found.joined(_scattered(space, stages[0], x, integers))
    for stage in stages[1:]:
        if stage is stages[1]:
            found = _refined(space, stages[0], found)
            rows = found.leaders(4)
        else:
            rows = found.leaders(1)
        found = maximise_from(space, stage, found.x[rows], found.integers[rows])
    return _followed_up(space, stages[-1], _refined(space, stages[-1], found))


def searched(space: ParameterSpace, problem: Problem) -> Runs:
    """The search for a model, made once for a problem however many others need it."""
    for model, found in problem.searches:
        if model == space.template:
            return found
    found = search(space, problem)
    problem.searches.append((space.template, found))
    return found


def searched_between(
    space: ParameterSpace, likelihood: Likelihood, x: Floats, low: float, high: float
) -> Runs:
    """The profile over the one integer parameter. It stops short if an end is the highest."""
    integers = np.unique(np.rint(np.linspace(low, high, 9)))[:, None]
    found = maximise_from(space, likelihood, np.tile(x, (len(integers), 1)), integers)
    if found.highest() in (0, len(integers) - 1):
        return found
    found = _refined(space, likelihood, found, leaders=1)
    return found.select((found.integers[:, 0] >= low) & (found.integers[:, 0] <= high))


def in_fixed_order(space: ParameterSpace, problem: Problem, found: Runs, row: int) -> Runs:
    """One run, with its coordinates in the order in which its components are shown."""
    chosen = found.select(np.array([row]))
    x, integers = space.locate(searched_values(space.law(chosen.x[0], chosen.integers[0])))
    if np.allclose(x, chosen.x):
        return chosen
    again = maximise_from(space, problem.likelihood, x, integers)
    return again if abs(again.value[0] - chosen.value[0]) < thresholds.AT_LIMIT else chosen


def _scattered(space: ParameterSpace, likelihood: Likelihood, x: Floats, integers: Floats) -> Runs:
    """Runs from the best points around starts that led nowhere, as fixed parameters can make."""
    rng = np.random.default_rng(0)
    rows = rng.integers(len(x), size=400)
    points = np.nan_to_num(x[rows], posinf=0, neginf=0)
    points += rng.normal(size=points.shape) * np.geomspace(0.3, 15, rows.size)[:, None]
    loglik = space.objective(likelihood, integers[rows])
    best = np.argsort(-loglik(points[:, None], np.arange(rows.size))[:, 0])[:6]
    return maximise_from(space, likelihood, points[best], integers[rows[best]])


def _refined(space: ParameterSpace, likelihood: Likelihood, found: Runs, leaders: int = 2) -> Runs:
    """Close in on the best integers, trying several on each side at a time."""
    if not space.integer_keys:
        return found
    for _ in range(60):
        tried = set(map(tuple, found.integers))
        oldest = likelihood.records.oldest
        rows = [row for row in found.leaders(leaders) if not found.is_rounding(row, oldest)]
        proposed = ((values, row) for row in rows for values in _proposals(found, row))
        fresh = {values: row for values, row in proposed if values not in tried}
        if not fresh:
            break
        x = found.x[list(fresh.values())]
        leader = found.value[found.interior(1)].max(initial=-np.inf)
        found = found.joined(maximise_from(space, likelihood, x, np.array(list(fresh)), leader))
    return found


def _followed_up(space: ParameterSpace, likelihood: Likelihood, found: Runs) -> Runs:
    """Follow a gentle rise in an integer far beyond the best so far.

    Runs out there may have fallen onto a lower ridge, and so made a maximum of the last good one.
    These start where the real coordinates are heading, which is straight in the integer's log.
    """
    if not space.keys:
        return found
    for column in range(len(space.integer_keys)):
        row = found.best()
        below, _ = found.neighbours(row, column)
        if below is None or not abs(found.value[row] - found.value[below]) < _GENTLE:
            continue
        here, before = found.integers[[row, below], column]
        integers = np.tile(found.integers[row], (_FARTHER.size, 1))
        integers[:, column] = np.minimum(here * _FARTHER, thresholds.LARGEST_INTEGER)
        heading = np.nan_to_num((found.x[row] - found.x[below]) / np.log(here / before))
        x = found.x[row] + np.outer(np.log(_FARTHER), heading)
        farther = maximise_from(space, likelihood, x, integers)
        if farther.value.max() > found.value[row] + thresholds.SAME:
            size = found.integers[:, column]
            larger_and_lower = (size[:, None] > size) & (found.value[:, None] < found.value)
            fallen: Mask = np.logical_or.reduce(larger_and_lower, axis=1)
            found = _refined(space, likelihood, found.select(~fallen).joined(farther))
    return found


def _proposals(found: Runs, row: int) -> list[tuple[float, ...]]:
    """The integer values to try next, between a run and its neighbours or beyond them."""
    value = found.value
    proposals = []
    for column, here in enumerate(found.integers[row]):
        if here == thresholds.LARGEST_INTEGER:  # the likelihood rises for as far as can be tried
            continue
        sides = found.neighbours(row, column)
        for sign, side in zip((-1, 1), sides, strict=True):
            if side is None:
                offsets = np.append([1, 2], abs(here) * (_OUTWARD if sign > 0 else _INSIDE))
            else:
                offsets = abs(found.integers[side, column] - here) * _INSIDE
            level = all(value[row] - value[i] < thresholds.SAME for i in sides if i is not None)
            if level and (side is not None or sides[0] is not None):
                continue
            for offset in np.ceil(offsets):
                values = found.integers[row].copy()
                values[column] = min(here + sign * offset, thresholds.LARGEST_INTEGER)
                proposals.append(tuple(values))
    return proposals
