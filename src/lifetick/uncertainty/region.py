"""The laws that the data do not rule out, and how far a quantity ranges over them."""

from typing import NamedTuple

import numpy as np

from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.runs import Runs
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.numerics.optimize.constrained import maximise_within
from lifetick.numerics.optimize.differential_evolution import differential_evolution
from lifetick.uncertainty.quantities import Reader
from lifetick.uncertainty.surfaces import Surface, floored_spread

_UNBOUNDED = 1e12  # a bound this many times the estimate is no bound
_FAR_COORDINATE = 25.0
_MOST_EXPLORED = 8  # coordinates; exploring more of them would cost most of the time
_UNSEEN_ERROR = 3e-4  # of the cut-off; it moves an end by half that share of its reach
_NUDGE = 1e-6  # standard errors; a quantity that this does not move has no slope


class Points(NamedTuple):
    """Laws in the region, with the principal axes of the likelihood at each."""

    x: Floats
    axes: Floats
    curvature: Floats
    integers: Floats

    def select(self, rows: Indices | Mask) -> "Points":
        return Points(*(field[rows] for field in self))

    def joined(self, other: "Points") -> "Points":
        return Points(*map(np.concatenate, zip(self, other, strict=True)))


class Reached(NamedTuple):
    """The end of each run: its law, the value of its goal, and what stopped it."""

    points: Points
    value: Floats
    active: Mask  # the constraint on the likelihood
    on_boundary: Mask  # of the parameters for which there is a law

    def select(self, rows: Indices) -> "Reached":
        points = self.points.select(rows)
        return Reached(points, self.value[rows], self.active[rows], self.on_boundary[rows])

    def take(self, rows: Indices, other: "Reached") -> None:
        """Adopt the ends in `other`, which are for these rows."""
        for mine, theirs in zip((*self[0], *self[1:]), (*other[0], *other[1:]), strict=True):
            mine[rows] = theirs


class Goals:
    """What the runs maximise. Goal 2i + 1 is quantity i, and goal 2i is its negative.

    After the `count` quantities come the coordinates, measured from the start.
    """

    def __init__(self, space: ParameterSpace, read: Reader, count: int, start: Points) -> None:
        self.space, self.read, self.count = space, read, count
        self.origin = start.x[0]
        nudge = _NUDGE * floored_spread(start.axes[0], start.curvature[0]).sum(axis=0)
        pair = np.stack([self.origin, self.origin + nudge])
        at_start, nudged = self.at_all(pair, start.integers[[0, 0]], np.arange(2 * count)).T
        self.flat = at_start == nudged
        explored = self.origin.size if self.origin.size <= _MOST_EXPLORED else 0
        far = np.full(2 * explored, _FAR_COORDINATE)
        self.at_start = np.append(at_start, 0 * far)
        self.ceiling = np.append(_UNBOUNDED * np.abs(at_start).clip(1), far)

    def __call__(self, x: Floats, integers: Floats, goals: Indices, smooth: bool = True) -> Floats:
        values = np.empty(x.shape[:2])
        asked = goals < 2 * self.count
        values[~asked] = (x - self.origin)[~asked, :, goals[~asked] // 2 - self.count]
        if asked.any():
            laws = self.space.laws(x[asked], integers[asked])
            values[asked] = self.read(laws, goals[asked] // 2, smooth)
        values *= np.where(goals % 2, 1, -1)[:, None]
        return np.where(np.isnan(values), -np.inf, values)

    def at_all(self, x: Floats, integers: Floats, goals: Indices) -> Floats:
        """The value of every goal at every point. Opposite goals share one evaluation."""
        upward, place = np.unique(goals | 1, return_inverse=True)
        copies = upward.size, 1, 1
        values = self(np.tile(x, copies), np.tile(integers, copies), upward)
        flipped = np.where(values == -np.inf, values, -values)
        return np.where((goals % 2 == 1)[:, None], values[place], flipped[place])


class Region:
    """The laws whose log-likelihood `surface` is within `cutoff` of the estimate's.

    `coarse` approximates the surface cheaply.
    """

    def __init__(
        self,
        space: ParameterSpace,
        centres: Runs,
        cutoff: float,
        surface: Surface,
        coarse: Surface | None = None,
    ) -> None:
        results = centres.results
        self.space, self.cutoff, self.surface, self.coarse = space, cutoff, surface, coarse
        self.centres = Points(results.x, results.axes, results.curvature, centres.integers)
        self.slack = cutoff + results.value - results.value[0]
        self.tolerance = 1e-6 + 1e-14 * abs(results.value[0])

    def laws(self, points: Points) -> Law:
        return self.space.laws(points.x, points.integers)

    def ends(self, read: Reader, count: int, may_step: bool = True) -> Reached:
        """Find the range of each of `count` quantities over the region.

        Rows 2i and 2i + 1 reach the least and the greatest value of quantity i. Unless the
        quantities `may_step`, one with no slope is only at the end of its digits.
        """
        # The coordinates are goals too, which explores the region for the quantities.
        objective = Goals(self.space, read, count, self.centres)
        objective.flat &= may_step
        reached = self._from_centres(objective, np.arange(objective.ceiling.size))
        goals = np.arange(2 * count)
        pool = reached.points.joined(self.centres)
        reached = reached.select(goals)
        for _ in range(3):
            if not self._from_better_points(objective, reached, pool):
                break
            pool = reached.points.select(goals)
        self._search_without_derivatives(objective, reached)
        x, _, _, integers = reached.points
        values = objective(x[:, None], integers[:, None], goals, smooth=False)
        return reached._replace(value=values[:, 0])

    def _from_centres(self, objective: Goals, goals: Indices) -> Reached:
        """Start from the centres with the best linear predictions; keep the best for each goal."""
        x, axes, curvature, integers = self.centres
        chosen = np.zeros((goals.size, 1), dtype=int)
        if len(x) > 1:
            spread = floored_spread(axes, curvature)
            near = x[:, None] + 0.1 * np.concatenate([np.zeros_like(x)[:, None], spread], axis=1)
            repeated = integers.repeat(near.shape[1], axis=0)
            values = objective.at_all(near.reshape(len(repeated), -1), repeated, goals)
            values = values.reshape(goals.size, len(x), -1)
            error = np.nan_to_num(np.hypot.reduce(values - values[..., :1], axis=-1) / 0.1)
            predicted = values[..., 0] + error * np.sqrt(2 * self.slack.clip(0))
            chosen = np.argsort(-predicted, axis=1, kind="stable")[:, :3]
        tries = chosen.shape[1]
        every = self._maximise(objective, self.centres.select(chosen.ravel()), goals.repeat(tries))
        best = every.value.reshape(chosen.shape).argmax(axis=1) + tries * goals
        return every.select(best)

    def _from_better_points(self, objective: Goals, reached: Reached, pool: Points) -> bool:
        """Search again from any law of the pool that beats a goal's own. Say whether one did."""
        goals = np.arange(reached.value.size)
        values = objective.at_all(pool.x, pool.integers, goals)
        width = np.nan_to_num(reached.value + reached.value[goals ^ 1], posinf=0, neginf=0)
        margin = 1e-4 * np.minimum(np.abs(width), np.abs(reached.value))
        (rows,) = (values.max(axis=1) > reached.value + margin).nonzero()
        if rows.size:
            starts = pool.select(values[rows].argmax(axis=1))
            reached.take(rows, self._maximise(objective, starts, rows))
        return bool(rows.size)

    def _search_without_derivatives(self, objective: Goals, reached: Reached) -> None:
        """Differential evolution, for the goals that move in steps, or that met a boundary."""
        spread = floored_spread(self.centres.axes[0], self.centres.curvature[0])
        (goals,) = (reached.on_boundary | self._stepped(objective, reached, spread)).nonzero()
        if goals.size == 0:
            return
        x, _, _, integers = reached.points.select(goals)
        loglik = self.surface(integers)
        reached.points.x[goals], reached.value[goals] = differential_evolution(
            lambda x, runs: objective(x, integers[runs, None], goals[runs]),
            lambda x, runs: loglik(x, runs) + self.cutoff,
            x,
            spread,
        )

    def _stepped(self, objective: Goals, reached: Reached, spread: Floats) -> Mask:
        """The goals that vary with the real parameters, and yet have no slope."""

        def flat(x: Floats, integers: Floats, goal: int, length: float) -> bool:
            around = x + length * np.vstack([spread, -spread])
            values = objective.at_all(around, np.tile(integers, (len(around), 1)), np.array([goal]))
            return bool((values == values[0, 0]).all())

        x, _, _, integers = reached.points
        varies = reached.value.reshape(-1, 2).sum(axis=1).repeat(2) > 0
        stepped: Mask = objective.flat & varies & (reached.value < objective.ceiling[: varies.size])
        stepped &= len(spread) > 1  # with one parameter, its own runs have found both ends
        for goal in np.flatnonzero(stepped).tolist():
            stepped[goal] = all(flat(x[i], integers[i], goal, _NUDGE) for i in (goal, goal ^ 1))
            if stepped[goal] and integers.size:
                stepped[goal] = not flat(objective.origin, self.centres.integers[0], goal, 2)
        return stepped

    def _maximise(self, objective: Goals, starts: Points, goals: Indices) -> Reached:
        """Push each goal as far as the region allows, starting on any coarse surface."""
        ceiling = objective.ceiling[goals]

        def run(surface: Surface, rows: Indices, origin: Points, cutoffs: Floats) -> Reached:
            loglik = surface(origin.integers)
            integers = origin.integers[:, None]
            ends = maximise_within(
                lambda x, runs: objective(x, integers[runs], goals[rows[runs]]),
                lambda x, runs: loglik(x, runs) + cutoffs[runs, None],
                origin[:3],
                ceiling[rows],
                self.tolerance,
            )
            return Reached(Points(*ends[:3], origin.integers), *ends[3:])

        rows = np.arange(goals.size)
        cutoffs = np.full(goals.size, self.cutoff)
        if self.coarse is None:
            return run(self.surface, rows, starts, cutoffs)
        reached = run(self.coarse, rows, starts, cutoffs)
        x = reached.points.x[:, None]
        exact = self.surface(starts.integers)
        coarse = self.coarse(starts.integers)
        error = (exact(x, rows) - coarse(x, rows))[:, 0]
        # A small error at the end adjusts that run's cut-off. After a large one, it is run exactly.
        trusted = np.abs(error) < 0.05 * self.cutoff
        adjusted = trusted & (np.abs(error) > _UNSEEN_ERROR * self.cutoff)
        if trusted.all() and not adjusted.any():
            return reached
        # From a centre at which a quantity is infinite, there would be no slope to follow.
        stuck = objective.at_start[goals] == -np.inf
        origins = self.centres.joined(starts).select(np.where(stuck, len(self.centres.x) + rows, 0))
        # A second run need not repeat the whole way, if the region holds a point near its end.
        near = reached.points._replace(x=0.9 * reached.points.x + 0.1 * origins.x)
        inside = trusted & (coarse(near.x[:, None], rows)[:, 0] + error + self.cutoff > 0)
        origins = origins.joined(near).select(rows + rows.size * inside)
        if (rows := np.flatnonzero(adjusted)).size:
            corrected = (cutoffs + error)[rows]
            reached.take(rows, run(self.coarse, rows, origins.select(rows), corrected))
        if (rows := np.flatnonzero(~trusted)).size:
            reached.take(rows, run(self.surface, rows, origins.select(rows), cutoffs[rows]))
        return reached
