"""The laws that the data do not rule out, and how far a quantity ranges over them."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.inference.likelihood import Likelihood
from lifetick.inference.quantities import Reader, smoothed
from lifetick.inference.result import Fit, Optimum
from lifetick.inference.rough import thinned
from lifetick.inference.search import Candidates, Sample, climb, search
from lifetick.inference.space import Space
from lifetick.laws.law import Law
from lifetick.numerics.extremes import highest
from lifetick.numerics.newton import Objective, Peaks, maximise
from lifetick.numerics.types import Floats, Indices, Mask

ROUGH_SIZE = 160  # a table of several times more records is explored through this many
_SLICES = 48  # whole values tried across a range too long to try them all
_LARGEST_WHOLE = 2.0**53

# From the whole coordinates of each run, the log-likelihood less its value at the estimate.
Surface: TypeAlias = Callable[[Floats], Objective]


class Points(NamedTuple):
    """Laws in the region, with the principal axes of the likelihood at each."""

    x: Floats
    axes: Floats
    curvature: Floats
    whole: Floats

    def select(self, rows: Indices | Mask) -> "Points":
        return Points(*(field[rows] for field in self))

    def joined(self, other: "Points") -> "Points":
        return Points(*map(np.concatenate, zip(self, other, strict=True)))


class Reached(NamedTuple):
    """The end of each run: its law, its height, and whether the likelihood stopped it."""

    points: Points
    value: Floats
    held: Mask

    def take(self, rows: Indices, other: "Reached") -> None:
        """Adopt the ends in `other`, which are for these rows."""
        for mine, theirs in zip((*self[0], *self[1:]), (*other[0], *other[1:]), strict=True):
            mine[rows] = theirs


def as_candidates(optimum: Optimum) -> Candidates:
    peak, whole = optimum
    return Candidates(Peaks(*(np.asarray(field)[None] for field in peak)), whole[None])


def floored_spread(axes: Floats, curvature: Floats) -> Floats:
    """Rows of one standard error each, and of length 1 where the likelihood is flatter."""
    return axes / np.sqrt(np.abs(curvature).clip(1))[..., None]


def summits(fit: Fit, optimum: Optimum, drop: float) -> Candidates:
    """The estimate, and then the best law at each whole value that is within `drop` of it."""
    space, found = fit._space, as_candidates(optimum)
    if not space.whole_keys:
        return found
    sample, cut = Sample(fit.data), optimum.peak.value - drop
    found = found.joined(search(space, sample))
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


def _untried(found: Candidates, cut: float) -> list[tuple[tuple[float, ...], int]]:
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


def exact_surface(space: Space, likelihood: Likelihood, top: float) -> Surface:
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


class Region:
    """Where a surface is within `drop` of the estimate. `rough` is a cheaper stand-in for it."""

    def __init__(
        self,
        space: Space,
        centres: Candidates,
        drop: float,
        surface: Surface,
        rough: Surface | None = None,
    ) -> None:
        peaks = centres.peaks
        self.space, self.drop, self.surface, self.rough = space, drop, surface, rough
        self.centres = Points(peaks.x, peaks.axes, peaks.curvature, centres.whole)
        self.room = drop + peaks.value - peaks.value[0]
        self.tolerance = 1e-6 + 1e-14 * abs(peaks.value[0])

    def laws(self, points: Points) -> Law:
        return self.space.laws(points.x, points.whole)

    def ends(self, read: Reader, count: int) -> Reached:
        """Rows 2i and 2i + 1 reach the least and the greatest value of quantity i."""
        size = self.centres.x.shape[1]

        def height(x: Floats, whole: Floats, goals: Indices, smooth: bool = True) -> Floats:
            # Goals past the quantities' are the coordinates. They scout for the rest.
            values, asked = np.empty(x.shape[:2]), goals < 2 * count
            values[~asked] = x[~asked, :, goals[~asked] // 2 - count]
            if asked.any():
                laws = self.space.laws(x[asked], whole[asked])
                values[asked] = read(smoothed(laws) if smooth else laws, goals[asked] // 2)
            values *= np.where(goals % 2, 1, -1)[:, None]
            return np.where(np.isnan(values), -np.inf, values)

        goals = np.arange(2 * (count + size))
        reached = self._first_climb(height, goals)
        goals, pool = goals[: 2 * count], reached.points.joined(self.centres)
        reached = Reached(reached.points.select(goals), reached.value[goals], reached.held[goals])
        for _ in range(3):
            if not self._climb_from_better(height, reached, pool):
                break
            pool = reached.points.select(goals)
        self._feel_for_steps(height, reached)
        x, _, _, whole = reached.points
        return reached._replace(value=height(x[:, None], whole[:, None], goals, False)[:, 0])

    def _first_climb(self, height: Callable[..., Floats], goals: Indices) -> Reached:
        """Climb from the few centres that promise most, and keep the best for each goal."""
        x, axes, curvature, whole = self.centres
        chosen = np.zeros((goals.size, 1), dtype=int)
        if len(x) > 1:
            spread = floored_spread(axes, curvature)
            near = x[:, None] + 0.1 * np.concatenate([np.zeros_like(x)[:, None], spread], axis=1)
            wholes = whole.repeat(near.shape[1], axis=0)
            values = _at_all(height, near.reshape(len(wholes), -1), wholes, goals)
            values = values.reshape(goals.size, len(x), -1)
            error = np.nan_to_num(np.hypot.reduce(values - values[..., :1], axis=-1) / 0.1)
            promise = values[..., 0] + error * np.sqrt(2 * self.room.clip(0))
            chosen = np.argsort(-promise, axis=1, kind="stable")[:, :3]
        every = self._climb(
            height, self.centres.select(chosen.ravel()), goals.repeat(len(chosen.T))
        )
        best = every.value.reshape(chosen.shape).argmax(axis=1) + len(chosen.T) * goals
        return Reached(every.points.select(best), every.value[best], every.held[best])

    def _climb_from_better(
        self, height: Callable[..., Floats], reached: Reached, pool: Points
    ) -> bool:
        """Where a law of the pool beats a goal's own, climb on from it. Says whether any did."""
        goals = np.arange(reached.value.size)
        values = _at_all(height, pool.x, pool.whole, goals)
        width = np.nan_to_num(reached.value + reached.value[goals ^ 1], posinf=0, neginf=0)
        margin = 1e-4 * np.minimum(np.abs(width), np.abs(reached.value))
        (rows,) = (values.max(axis=1) > reached.value + margin).nonzero()
        if rows.size:
            reached.take(rows, self._climb(height, pool.select(values[rows].argmax(axis=1)), rows))
        return bool(rows.size)

    def _feel_for_steps(self, height: Callable[..., Floats], reached: Reached) -> None:
        """A quantity that moves in steps has no slope: try the edge in ever closer directions."""
        x, axes, curvature, whole = self.centres.select(np.array([0]))
        goals = np.flatnonzero(~reached.held & (reached.value < np.inf))
        if goals.size == 0 or x.size < 2:
            return
        spread, rng = floored_spread(axes, curvature)[0], np.random.default_rng(0)
        near = _at_all(
            height, x + 1e-6 * np.vstack([spread, -spread]), whole.repeat(2 * x.size, 0), goals
        )
        varies = reached.value[goals] != -reached.value[goals ^ 1]
        for goal in goals[(near == near[:, :1]).all(axis=1) & varies]:
            aim, rows = np.zeros(x.size), np.array([goal])
            for scatter in (1, 0.4, 0.15, 0.05):
                ways = aim + scatter * rng.normal(size=(40, x.size)) / np.sqrt(x.size)
                ways /= np.linalg.norm(ways, axis=1, keepdims=True)
                edge = self._edge(ways @ np.linalg.inv(spread).T, reached.points.whole[goal])
                values = _at_all(height, edge.x, edge.whole, rows)[0]
                aim = ways[values >= np.sort(values)[-6]].mean(axis=0)
                aim /= np.linalg.norm(aim)
                if values.max() > reached.value[goal]:
                    best = values.argmax(keepdims=True)
                    reached.take(rows, Reached(edge.select(best), values[best], np.False_))

    def _edge(self, ways: Floats, whole: Floats) -> Points:
        """The farthest law in each direction, at these whole values."""
        row = (self.centres.whole == whole).all(axis=1).argmax()
        starts = self.centres.select(np.full(len(ways), row))
        return self._climb(
            lambda x, _, goals: np.vecdot(x - starts.x[0], ways[goals, None]),
            starts,
            np.arange(len(ways)),
        ).points

    def _climb(self, height: Callable[..., Floats], starts: Points, goals: Indices) -> Reached:
        def run(surface: Surface, rows: Indices, origin: Points, drops: Floats) -> Reached:
            loglik, whole = surface(origin.whole), origin.whole[:, None]
            ends = highest(
                lambda x, runs: height(x, whole[runs], goals[rows[runs]]),
                lambda x, runs: loglik(x, runs) + drops[runs, None],
                origin[:3],
                self.tolerance,
            )
            return Reached(Points(*ends[:3], origin.whole), ends.value, ends.held)

        rows, drops = np.arange(goals.size), np.full(goals.size, self.drop)
        if self.rough is None:
            return run(self.surface, rows, starts, drops)
        x = run(self.rough, rows, starts, drops).points.x[:, None]
        error = (self.surface(starts.whole)(x, rows) - self.rough(starts.whole)(x, rows))[:, 0]
        # A small error at the end moves the level for that run. A large one condemns the stand-in.
        trusted = np.abs(error) < 0.05 * self.drop
        centre = self.centres.select(np.zeros(goals.size, dtype=int))
        reached = run(self.rough, rows, centre, drops + np.where(trusted, error, 0))
        if (rows := rows[~trusted]).size:
            reached.take(rows, run(self.surface, rows, centre.select(rows), drops))
        return reached


def _at_all(height: Callable[..., Floats], x: Floats, whole: Floats, goals: Indices) -> Floats:
    """The height for every goal at every point. Opposite goals share one evaluation."""
    upward, place = np.unique(goals | 1, return_inverse=True)
    values = height(*(np.tile(a, (upward.size, 1, 1)) for a in (x, whole)), upward)[place]
    return np.where((goals % 2 == 1)[:, None] | (values == -np.inf), values, -values)
