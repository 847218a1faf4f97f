"""The laws that the data do not rule out, and how far a quantity ranges over them."""

from typing import NamedTuple

import numpy as np

from lifetick.inference.engine.search import Candidates
from lifetick.inference.engine.space import Space
from lifetick.inference.uncertainty.quantities import Reader, smoothed
from lifetick.inference.uncertainty.surfaces import Surface, floored_spread
from lifetick.laws.law import Law
from lifetick.numerics.evolution import evolve
from lifetick.numerics.extremes import highest
from lifetick.numerics.types import Floats, Indices, Mask

_ENDLESS = 1e12  # a bound this many times the estimate is no bound
_FAR_SCOUT = 25.0
_NUDGE = 1e-6  # standard errors; a quantity that this does not move has no slope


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
    """The end of each run: its law, its height, and whether the likelihood or a wall stopped it."""

    points: Points
    value: Floats
    held: Mask
    walled: Mask

    def select(self, rows: Indices) -> "Reached":
        return Reached(
            self.points.select(rows), self.value[rows], self.held[rows], self.walled[rows]
        )

    def take(self, rows: Indices, other: "Reached") -> None:
        """Adopt the ends in `other`, which are for these rows."""
        for mine, theirs in zip((*self[0], *self[1:]), (*other[0], *other[1:]), strict=True):
            mine[rows] = theirs


class _Height:
    """What the runs climb. Goal 2i + 1 is quantity i, and goal 2i is its negative.

    After the `count` quantities come the coordinates, measured from the start.
    """

    def __init__(self, space: Space, read: Reader, count: int, start: Points) -> None:
        self.space, self.read, self.count = space, read, count
        self.origin = start.x[0]
        nudge = _NUDGE * floored_spread(start.axes[0], start.curvature[0]).sum(axis=0)
        pair = np.stack([self.origin, self.origin + nudge])
        at_start, nudged = self.at_all(pair, start.whole[[0, 0]], np.arange(2 * count)).T
        self.flat = at_start == nudged
        far = np.full(2 * self.origin.size, _FAR_SCOUT)
        self.ceiling = np.append(_ENDLESS * np.abs(at_start).clip(1), far)

    def __call__(self, x: Floats, whole: Floats, goals: Indices, smooth: bool = True) -> Floats:
        values, asked = np.empty(x.shape[:2]), goals < 2 * self.count
        values[~asked] = (x - self.origin)[~asked, :, goals[~asked] // 2 - self.count]
        if asked.any():
            laws = self.space.laws(x[asked], whole[asked])
            values[asked] = self.read(smoothed(laws) if smooth else laws, goals[asked] // 2)
        values *= np.where(goals % 2, 1, -1)[:, None]
        return np.where(np.isnan(values), -np.inf, values)

    def at_all(self, x: Floats, whole: Floats, goals: Indices) -> Floats:
        """For every goal at every point. Opposite goals share one evaluation."""
        upward, place = np.unique(goals | 1, return_inverse=True)
        values = self(np.tile(x, (upward.size, 1, 1)), np.tile(whole, (upward.size, 1, 1)), upward)
        flipped = np.where(values == -np.inf, values, -values)
        return np.where((goals % 2 == 1)[:, None], values[place], flipped[place])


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
        # The coordinates are pushed both ways too. They scout the region for the quantities.
        height = _Height(self.space, read, count, self.centres)
        reached = self._first_climb(height, np.arange(height.ceiling.size))
        goals, pool = np.arange(2 * count), reached.points.joined(self.centres)
        reached = reached.select(goals)
        for _ in range(3):
            if not self._climb_from_better(height, reached, pool):
                break
            pool = reached.points.select(goals)
        self._feel_the_way(height, reached)
        x, _, _, whole = reached.points
        return reached._replace(value=height(x[:, None], whole[:, None], goals, smooth=False)[:, 0])

    def _first_climb(self, height: _Height, goals: Indices) -> Reached:
        """Climb from the few centres that promise most, and keep the best for each goal."""
        x, axes, curvature, whole = self.centres
        chosen = np.zeros((goals.size, 1), dtype=int)
        if len(x) > 1:
            spread = floored_spread(axes, curvature)
            near = x[:, None] + 0.1 * np.concatenate([np.zeros_like(x)[:, None], spread], axis=1)
            wholes = whole.repeat(near.shape[1], axis=0)
            values = height.at_all(near.reshape(len(wholes), -1), wholes, goals)
            values = values.reshape(goals.size, len(x), -1)
            error = np.nan_to_num(np.hypot.reduce(values - values[..., :1], axis=-1) / 0.1)
            promise = values[..., 0] + error * np.sqrt(2 * self.room.clip(0))
            chosen = np.argsort(-promise, axis=1, kind="stable")[:, :3]
        every = self._climb(
            height, self.centres.select(chosen.ravel()), goals.repeat(len(chosen.T))
        )
        best = every.value.reshape(chosen.shape).argmax(axis=1) + len(chosen.T) * goals
        return every.select(best)

    def _climb_from_better(self, height: _Height, reached: Reached, pool: Points) -> bool:
        """Where a law of the pool beats a goal's own, climb on from it. Says whether any did."""
        goals = np.arange(reached.value.size)
        values = height.at_all(pool.x, pool.whole, goals)
        width = np.nan_to_num(reached.value + reached.value[goals ^ 1], posinf=0, neginf=0)
        margin = 1e-4 * np.minimum(np.abs(width), np.abs(reached.value))
        (rows,) = (values.max(axis=1) > reached.value + margin).nonzero()
        if rows.size:
            reached.take(rows, self._climb(height, pool.select(values[rows].argmax(axis=1)), rows))
        return bool(rows.size)

    def _feel_the_way(self, height: _Height, reached: Reached) -> None:
        """Search without slopes for the goals that move in steps, or whose runs met a wall."""
        spread = floored_spread(self.centres.axes[0], self.centres.curvature[0])
        (goals,) = (reached.walled | self._stepped(height, reached, spread)).nonzero()
        if goals.size == 0:
            return
        x, _, _, whole = reached.points.select(goals)
        loglik = self.surface(whole)
        reached.points.x[goals], reached.value[goals] = evolve(
            lambda x, runs: height(x, whole[runs, None], goals[runs]),
            lambda x, runs: loglik(x, runs) + self.drop,
            x,
            spread,
        )

    def _stepped(self, height: _Height, reached: Reached, spread: Floats) -> Mask:
        """The goals that vary with the real parameters, and yet have no slope."""

        def flat(x: Floats, whole: Floats, goal: int, length: float) -> bool:
            around = x + length * np.vstack([spread, -spread])
            values = height.at_all(around, np.tile(whole, (len(around), 1)), np.array([goal]))
            return bool((values == values[0, 0]).all())

        x, _, _, whole = reached.points
        varies = reached.value.reshape(-1, 2).sum(axis=1).repeat(2) > 0
        stepped = height.flat & varies & (reached.value < height.ceiling[: varies.size])
        stepped &= len(spread) > 1  # with one parameter, the scouts have found both ends
        for goal in np.flatnonzero(stepped).tolist():
            stepped[goal] = all(flat(x[i], whole[i], goal, _NUDGE) for i in (goal, goal ^ 1)) and (
                not whole.size or not flat(height.origin, self.centres.whole[0], goal, 2)
            )
        return stepped

    def _climb(self, height: _Height, starts: Points, goals: Indices) -> Reached:
        ceiling = height.ceiling[goals]

        def run(surface: Surface, rows: Indices, origin: Points, drops: Floats) -> Reached:
            loglik, whole = surface(origin.whole), origin.whole[:, None]
            ends = highest(
                lambda x, runs: height(x, whole[runs], goals[rows[runs]]),
                lambda x, runs: loglik(x, runs) + drops[runs, None],
                origin[:3],
                ceiling[rows],
                self.tolerance,
            )
            return Reached(Points(*ends[:3], origin.whole), *ends[3:])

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
