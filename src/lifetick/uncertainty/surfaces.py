"""The likelihood about an estimate: its other maxima, and cheaper approximations to it."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import TypeAlias

import numpy as np

from lifetick.data.records.coarsen import coarsened, condensed
from lifetick.estimation import thresholds
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import Runs, as_runs
from lifetick.estimation.search import in_fixed_order, maximise_from, search
from lifetick.estimation.solution import Solution
from lifetick.numerics.floats import Floats
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.optimize.newton_state import Objective, OptimizeResult

COARSE_SIZE = 160  # a table of several times more records is explored through this many
_SKETCHED = 30  # failures, from which a regression's likelihood is nearly a quartic
_SLICES = 48  # integers tried across a range too long to try them all

# From the integer coordinates of each run, the log-likelihood less its value at the estimate.
Surface: TypeAlias = Callable[[Floats], Objective]


def floored_spread(axes: Floats, curvature: Floats) -> Floats:
    """Rows of one standard error each, and of length 1 where the likelihood is flatter."""
    return axes / np.sqrt(np.abs(curvature).clip(1))[..., None]


def local_maxima(solution: Solution, cutoff: float) -> Runs:
    """The estimate, then the other maxima, or the best at each integer, within `cutoff` of it."""
    space = solution.space
    found = as_runs(solution.maximum)
    records = solution.searched_records
    if solution.shared:
        return found
    # Maxima of about equal likelihood need three or more parameters, and a table of modest size.
    if not space.integer_keys and (len(space) < 3 or records.size > 10 * COARSE_SIZE):
        return found
    problem = Problem(records)
    cut = solution.maximum.peak.value - cutoff
    others = solution.found or search(space, problem)
    if not space.integer_keys:
        for row in others.interior(4):
            if cut < others.results.value[row] < solution.maximum.peak.value - thresholds.HIGHER:
                found = found.joined(in_fixed_order(space, problem, others, row))
        return found
    found = found.joined(others)
    for _ in range(24):
        tried = set(map(tuple, found.integers))
        fresh = {key: row for key, row in _untried(found, cut) if key not in tried}
        if not fresh or len(tried) > 12 * _SLICES:
            break
        x = found.results.x[list(fresh.values())]
        integers = np.array(list(fresh))
        results = maximise(space.objective(problem.likelihood, integers), x)
        found = found.joined(Runs(results, integers))
    order = np.append(0, 1 + np.argsort(-found.results.value[1:]))
    rows = order[np.sort(np.unique(found.integers[order], axis=0, return_index=True)[1])]
    return found.select(rows[found.results.value[rows] >= cut])


def _untried(found: Runs, cut: Floats) -> list[tuple[tuple[float, ...], int]]:
    """Integer values that fill in the region and find its ends, each with a run to start from."""
    (inside,) = (found.results.value >= cut).nonzero()
    proposals = []
    for column, values in enumerate(found.integers.T):
        known = np.unique(values)
        first, last = values[inside].min(), values[inside].max()
        below = known[known < first].max(initial=min(first - 1, 0))
        above = known[known > last].min(initial=min(1e3 * (last + 1), thresholds.LARGEST_INTEGER))
        wanted = [np.linspace(below, first, 8), np.geomspace(last + 1, above + 1, 8) - 1]
        if np.count_nonzero((known >= first) & (known <= last)) < _SLICES:
            wanted += [np.linspace(first, last, _SLICES), np.geomspace(first + 1, last + 1, 24) - 1]
        for value in np.unique(np.rint(np.concatenate(wanted))):
            row = inside[np.abs(values[inside] - value).argmin()]
            integers = found.integers[row].copy()
            integers[column] = value
            proposals.append((tuple(integers), row))
    return proposals


def exact_surface(solution: Solution) -> Surface:
    """The log-likelihood of the solution's own records."""
    if solution.shared:
        profile = solution.shared.profile
        return (lambda _: profile) if profile else quadratic_surface(solution.maximum.peak)
    likelihood = Likelihood(solution.searched_records)
    top = solution.maximum.peak.value

    def surface(integers: Floats) -> Objective:
        loglik = solution.space.objective(likelihood, integers)
        return lambda points, runs: loglik(points, runs) - top

    return surface


def quadratic_surface(peak: OptimizeResult) -> Surface:
    """The quadratic approximation to the log-likelihood, which gives Wald's intervals."""
    root = peak.axes.T * np.sqrt(peak.curvature)
    return lambda _: lambda points, _: -(((points - peak.x) @ root) ** 2).sum(axis=-1) / 2


def coarse_surface(solution: Solution) -> Surface | None:
    """A cheap approximation to the log-likelihood, or None if there is no use for one.

    For a large table it is the likelihood of a coarsened one, moved so that the two maxima agree.
    """
    if solution.shared:
        profile = solution.shared.profile
        usable = solution.status == "converged" and solution.records.failures >= _SKETCHED
        return _sketched_surface(profile, solution.maximum.peak) if profile and usable else None
    space = solution.space
    records = solution.searched_records
    if records.size < 2 * COARSE_SIZE or space.integer_keys or solution.status != "converged":
        return None
    fewer = condensed(records, COARSE_SIZE // 8, widest=0.5)
    likelihood = Likelihood(
        fewer if fewer.size < 2 * COARSE_SIZE else coarsened(records, COARSE_SIZE)
    )
    exact, integers = solution.maximum
    peak = maximise_from(space, likelihood, exact.x[None], integers[None]).results.select(0)
    if not peak.interior:
        return None
    loglik = space.objective(likelihood)
    shift = peak.x - exact.x
    return lambda _: lambda points, runs: loglik(points + shift, runs) - peak.value


def _sketched_surface(loglik: Objective, peak: OptimizeResult) -> Surface:
    """The quadratic, bent by third and fourth powers to match the likelihood at some points."""
    size = peak.x.size
    run = np.zeros(1, dtype=np.intp)
    powers = [list(combinations_with_replacement(range(size), degree)) for degree in (3, 4)]

    def terms(z: Floats) -> Floats:
        products = np.concatenate([z[..., some].prod(axis=-1) for some in powers], axis=-1)
        return products / np.vecdot(z, z).clip(1e-30)[..., None]

    def excess(z: Floats) -> Floats:
        fall = -loglik((peak.x + z @ peak.spread)[None], run)[0]
        return np.nan_to_num(np.log(2 * fall / np.vecdot(z, z))).clip(-2, 2)

    z = np.random.default_rng(0).normal(size=(2 * sum(map(len, powers)), size))
    z *= (np.linspace(1.5, 2.2, len(z)) / np.linalg.norm(z, axis=1))[:, None]
    if np.abs(excess(np.vstack([2 * np.eye(size), z[:size]]))).max() < 0.01:
        return quadratic_surface(peak)
    coefficients = np.linalg.lstsq(terms(z), excess(z))[0]
    root = peak.axes.T * np.sqrt(peak.curvature)

    def sketch(points: Floats, _: Floats) -> Floats:
        z = (points - peak.x) @ root
        return -np.vecdot(z, z) / 2 * np.exp((terms(z) @ coefficients).clip(-1, 1))

    return lambda _: sketch
