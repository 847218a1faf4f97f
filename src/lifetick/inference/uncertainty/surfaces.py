"""The likelihood about an estimate: its other summits, and cheaper stand-ins for it."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lifetick.inference.engine.likelihood import Likelihood
from lifetick.inference.engine.rough import thinned
from lifetick.inference.engine.search import Candidates, Sample, climb, search
from lifetick.inference.engine.space import Space
from lifetick.inference.engine.verdict import in_fixed_order
from lifetick.inference.result import Fit, Optimum
from lifetick.numerics.climb import Objective, Peaks
from lifetick.numerics.newton import maximise
from lifetick.numerics.types import Floats

ROUGH_SIZE = 160  # a table of several times more records is explored through this many
_SLICES = 48  # whole values tried across a range too long to try them all
_LARGEST_WHOLE = 2.0**53

# From the whole coordinates of each run, the log-likelihood less its value at the estimate.
Surface: TypeAlias = Callable[[Floats], Objective]


def as_candidates(optimum: Optimum) -> Candidates:
    peak, whole = optimum
    return Candidates(Peaks(*(np.asarray(field)[None] for field in peak)), whole[None])


def floored_spread(axes: Floats, curvature: Floats) -> Floats:
    """Rows of one standard error each, and of length 1 where the likelihood is flatter."""
    return axes / np.sqrt(np.abs(curvature).clip(1))[..., None]


def summits(fit: Fit, optimum: Optimum, drop: float) -> Candidates:
    """The estimate, then the other maxima, or the best at each whole value, within `drop` of it."""
    space, found = fit._space, as_candidates(optimum)
    # Rival maxima of about equal height need several parameters and a table that is not huge.
    if not space.whole_keys and (len(space) < 3 or fit.data._records.units.size > 10 * ROUGH_SIZE):
        return found
    sample, cut = Sample(fit.data), optimum.peak.value - drop
    others = search(space, sample)
    if not space.whole_keys:
        for row in others.interior(4):
            if cut < others.peaks.value[row] < optimum.peak.value - 1e-3:
                found = found.joined(in_fixed_order(space, sample, others, row))
        return found
    found = found.joined(others)
    for _ in range(24):
        tried = set(map(tuple, found.whole))
        fresh = {key: row for key, row in _untried(found, cut) if key not in tried}
        if not fresh or len(tried) > 12 * _SLICES:
            break
        x, whole = found.peaks.x[list(fresh.values())], np.array(list(fresh))
        found = found.joined(
            Candidates(maximise(space.objective(sample.likelihood, whole), x), whole)
        )
    order = np.append(0, 1 + np.argsort(-found.peaks.value[1:]))
    rows = order[np.sort(np.unique(found.whole[order], axis=0, return_index=True)[1])]
    return found.select(rows[found.peaks.value[rows] >= cut])


def _untried(found: Candidates, cut: Floats) -> list[tuple[tuple[float, ...], int]]:
    """Whole values that fill in the region and find its ends, each with a run to start from."""
    (inside,) = (found.peaks.value >= cut).nonzero()
    proposals = []
    for column, values in enumerate(found.whole.T):
        known = np.unique(values)
        first, last = values[inside].min(), values[inside].max()
        below = known[known < first].max(initial=min(first - 1, 0))
        above = known[known > last].min(initial=min(1e3 * (last + 1), _LARGEST_WHOLE))
        wanted = [np.linspace(below, first, 8), np.geomspace(last + 1, above + 1, 8) - 1]
        if np.count_nonzero((known >= first) & (known <= last)) < _SLICES:
            wanted += [np.linspace(first, last, _SLICES), np.geomspace(first + 1, last + 1, 24) - 1]
        for value in np.unique(np.rint(np.concatenate(wanted))):
            row = inside[np.abs(values[inside] - value).argmin()]
            whole = found.whole[row].copy()
            whole[column] = value
            proposals.append((tuple(whole), row))
    return proposals


def exact_surface(space: Space, likelihood: Likelihood, top: Floats) -> Surface:
    def surface(whole: Floats) -> Objective:
        loglik = space.objective(likelihood, whole)
        return lambda points, runs: loglik(points, runs) - top

    return surface


def quadratic_surface(peak: Peaks) -> Surface:
    root = peak.axes.T * np.sqrt(peak.curvature)
    return lambda _: lambda points, _: -(((points - peak.x) @ root) ** 2).sum(axis=-1) / 2


def rough_surface(fit: Fit, optimum: Optimum) -> Surface | None:
    """For a large table, the likelihood of a thinned one, moved so that the two peaks agree."""
    space, records = fit._space, fit.data._records.units.size
    if records < 2 * ROUGH_SIZE or space.whole_keys or fit.status != "converged":
        return None
    likelihood = Likelihood(thinned(fit.data, ROUGH_SIZE))
    peak = climb(space, likelihood, optimum.peak.x[None], optimum.whole[None]).peaks.select(0)
    if not peak.interior:
        return None
    loglik, shift = space.objective(likelihood), peak.x - optimum.peak.x
    return lambda _: lambda points, runs: loglik(points + shift, runs) - peak.value
