"""Newton's method for many maximisations at once, with derivatives by finite differences.

Differences are taken along the principal axes of the curvature, each with its own step, so that
a narrow ridge is measured as well as a round peak.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from math import isfinite
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.numerics.logspace import quiet
from lifetick.numerics.types import Floats, Indices, Mask

# Points of shape (runs, trials, dimensions), and the start to which each run belongs, give values
# of shape (runs, trials); -inf where the function is undefined, never NaN.
Objective: TypeAlias = Callable[[Floats, Indices], Floats]

_NOISE = 4e-15  # rounding error of the objective, relative to its size
_BEND = 1e-8  # the second difference that a step should produce, likewise
_CLOSE = 5e-8  # a gain this small, against the curvature, leaves a last move of 3e-4
_SHORTEST, _FIRST, _LONGEST = 1e-13, 1e-4, 2e-3
# The moves tried when Newton's own is in doubt: a multiple of it, and a limit along each axis.
_MULTIPLES, _LIMITS = np.array(
    [(1, 1.5), (2, 3), (5, 6), (0.5, 0.7), (1, 0.3), (0.2, 0.2), (1, 0.05), (0.04, 0.02)]
).T[:, :, None]
_STRIDES = np.array([0.03, 0.12, 0.5])
_HASTY_STEPS = 20


class Peaks(NamedTuple):
    """Where each run ended. The rows of `axes` are the principal directions, flattest first."""

    x: Floats
    value: Floats
    axes: Floats
    curvature: Floats
    settled: Mask  # no further gain is in sight

    @property
    def flat(self) -> Mask:
        """The axes along which the curvature is not clearly that of a maximum."""
        return ~(self.curvature > _least_curvature(self.value)[..., None])

    @property
    def interior(self) -> Mask:
        """Whether the gradient vanishes and the curvature is right."""
        return self.settled & ~self.flat.any(axis=-1)

    @property
    def weak(self) -> Mask:
        """Interior by a curvature so slight that a bent ridge or a fading slope could mimic it."""
        weakest, firmest = self.curvature[..., :1], self.curvature[..., -1:]
        slight = (weakest < 0.05 + 1e-4 * firmest).any(axis=-1)
        return slight & self.interior if np.count_nonzero(slight) else slight

    @property
    def spread(self) -> Floats:
        """Rows of one standard error each: spread.T @ spread is the inverse of the curvature."""
        return self.axes / np.sqrt(self.curvature)[..., None]

    def select(self, which: int | Indices | Mask) -> "Peaks":
        return Peaks(*[field[which] for field in self])

    def joined(self, other: "Peaks") -> "Peaks":
        return Peaks(*map(np.concatenate, zip(self, other, strict=True)))


def _least_curvature(value: Floats) -> Floats:
    return 2e-5 + np.abs(value) * (2 * _NOISE / _LONGEST**2)


@cache
def _stencil(size: int, fine: bool = False) -> tuple[Floats, Floats]:
    """Offsets, and the matrix that turns values there into a gradient and a negated Hessian.

    A `fine` one is of fourth order along each axis, which a narrow bent ridge needs.
    """
    unit = np.eye(size)
    crossed = np.reshape([a + b for a, b in combinations(unit, 2)], (-1, size))
    # Along principal axes the cross terms are small, so with many of them one side is enough.
    both = [-crossed] if fine or size < 4 else []
    offsets = np.vstack(
        [np.zeros(size), unit, -unit, crossed, *both, *([2 * unit, -2 * unit] * fine)]
    )
    products = (offsets[:, :, None] * offsets[:, None, :]).reshape(len(offsets), -1)
    terms = np.hstack([offsets, -products / 2, *([offsets**3, offsets**4] * fine)])
    derive = np.linalg.pinv(terms).T[:, : size + size * size]
    on_axis = np.count_nonzero(offsets, axis=1) == 1
    derive[:, :size] = 0
    derive[on_axis, :size] = np.linalg.pinv(np.hstack([offsets, *[offsets**3] * fine])[on_axis]).T[
        :, :size
    ]
    return offsets, derive


@quiet
def maximise(
    objective: Objective,
    starts: Floats,
    *,
    iterations: int = 100,
    race: bool = False,
    merge: bool = False,
    leader: float = -np.inf,
    confirm: bool = False,
) -> Peaks:
    """Climb from each row of `starts`. The objective is a log-likelihood in log-like coordinates.

    With `race`, the runs are on one function, and those that cannot catch the best interior
    maximum so far, or an earlier `leader`, are given up. With `merge`, so are those that meet a
    higher one. With `confirm`, each interior maximum is tested before it is called one.
    """
    runs, size = starts.shape
    if runs == 1 and 0 < size < 4 and (peak := _sprint(objective, starts, min(iterations, 8))):
        return peak
    ends = Peaks(
        starts.astype(float),
        np.full(runs, -np.inf),
        np.zeros((runs, size, size)),
        np.zeros((runs, size)),
        np.zeros(runs, dtype=bool),
    )
    if size == 0:
        value = objective(ends.x[:, None], np.arange(runs))[:, 0]
        return ends._replace(value=value, settled=value > -np.inf)
    climb = _Climb(objective, ends.x.copy())
    for left in reversed(range(iterations)):
        climb.patient = left < iterations - _HASTY_STEPS
        climb.measure()
        done = climb.settled | climb.stuck
        if race and left < iterations - 5:
            done |= climb.value + 200 * (climb.gain + climb.progress) + 0.5 < leader
        if merge and len(climb.x) > 1:
            done |= climb.following()
        if np.count_nonzero(done) or not left:
            done |= not left
            finished = climb.result().select(done) if not done.all() else climb.result()
            for field, values in zip(ends, finished, strict=True):
                field[climb.which[done]] = values
            if done.all():
                break
            leader = finished.value.max(where=finished.interior & ~finished.weak, initial=leader)
            climb.keep(~done)
        climb.advance()
    return _confirmed(objective, ends) if confirm else ends


def _confirmed(objective: Objective, peaks: Peaks) -> Peaks:
    """Flatten each curvature that is not borne out a short way off, on both sides.

    Finite differences can mistake a bent ridge, or a plateau between cliffs, for a peak.
    """
    (rows,) = peaks.interior.nonzero()
    if rows.size == 0:
        return peaks
    x, value, axes, curvature, _ = peaks.select(rows)
    distance = np.minimum(0.05 / np.sqrt(curvature), 0.3)[..., None] * np.array([1, -1])
    expected = curvature[..., None] * distance**2 / 2
    aside = x[:, None, None] + distance[..., None] * axes[:, :, None]
    seen = objective(aside.reshape(rows.size, -1, x.shape[1]), rows).reshape(distance.shape)
    # A straight line leaves a bent ridge, so there the other axes are climbed before judging.
    run, axis, side = np.nonzero(~(value[:, None, None] - seen < 2 * expected))
    others = axes[run[:, None], (axis[:, None] + np.arange(1, x.shape[1])) % x.shape[1]]

    def across(points: Floats, probes: Indices) -> Floats:
        origins = aside[run[probes], axis[probes], side[probes], None]
        return objective(origins + points @ others[probes], rows[run[probes]])

    if run.size:
        seen[run, axis, side] = maximise(across, np.zeros(others.shape[:2]), iterations=20).value
    fall = (value[:, None, None] - seen) / expected
    peaks.curvature[rows] *= ((fall > 0.1) & (fall < 10)).all(axis=-1)
    return peaks


def _sprint(objective: Objective, x: Floats, iterations: int) -> Peaks | None:
    """Newton's method with no safeguards, for one run. None at the first sign of trouble.

    Most fits start close to a round peak, and there the safeguards cost more than the function.
    """
    size, run, last = x.shape[1], np.zeros(1, dtype=np.intp), -np.inf
    offsets, derive = _stencil(size)
    offsets = offsets[None] * _FIRST
    for _ in range(iterations):
        values = objective(x + offsets, run)[0]
        value = values.item(0)
        slopes = (values - value) @ derive
        if not (value > last and isfinite(slopes.item(-1))):
            return None
        curvature, turn = np.linalg.eigh(slopes[size:].reshape(size, size) / _FIRST**2)
        weakest, firmest, magnitude = curvature.item(0), curvature.item(-1), abs(value) + 1
        if not (weakest > 1e-3 * magnitude + 0.01 and firmest < 100 * magnitude):
            return None  # the fixed step would be too short or too long
        gradient = slopes[:size] @ turn / _FIRST
        move = gradient / curvature
        x, last, gain = x + turn @ move, value, float(gradient @ move) / 2
        if gain < _CLOSE * min(weakest, 200) + 10 * _NOISE * magnitude:
            return Peaks(x, np.array([value + gain]), turn.T[None], curvature[None], run == 0)
    return None


class _Climb:
    """The runs still under way. Every array attribute has one row for each."""

    def __init__(self, objective: Objective, x: Floats) -> None:
        runs, size = x.shape
        self.objective, self.which = objective, np.arange(runs)
        self.x = self.trial = x
        self.axes, self.steps = np.eye(size)[None].repeat(runs, 0), np.full((runs, size), _FIRST)
        self.value = np.full(runs, -np.inf)
        self.patient = False  # then each step costs more, and copes with a bent ridge
        self.reach = np.ones(runs)  # shrinks while no move succeeds

    def keep(self, rows: Mask) -> None:
        arrays = {name: a[rows] for name, a in vars(self).items() if isinstance(a, np.ndarray)}
        vars(self).update(arrays)

    def measure(self) -> None:
        """Take the trial points unless they are worse, and find Newton's move from there."""
        size = self.x.shape[1]
        offsets, derive = _stencil(size, self.patient)
        steps = self.steps
        points = self.trial[:, None] + offsets @ (self.axes * steps[..., None])
        values = self.objective(points, self.which)
        magnitude = np.abs(values[:, 0]) + 1
        self.progress = values[:, 0] - self.value
        if np.count_nonzero(
            worse := ~(self.progress >= -100 * _NOISE * np.abs(self.value)) & (self.value > -np.inf)
        ):
            self.trial = np.where(worse[:, None], self.x, self.trial)
            self.value = np.where(worse, -np.inf, self.value)
            self.reach = np.where(worse, self.reach / 4, self.reach)
            return self.measure()
        self.x, self.value = self.trial, values[:, 0]
        slopes = (values - values[:, :1]) @ derive
        # A step far too long, or over the edge of the domain, measures nothing.
        blind = ~(np.abs(slopes[:, size:]).max(axis=1) < 1e-3 * np.minimum(magnitude, 1e200))
        any_blind = np.count_nonzero(blind)
        if any_blind:
            slopes[blind] = 0
        bend = slopes[:, size:].reshape(-1, size, size) / (steps[:, None] * steps[..., None])
        self.curvature, turn = np.linalg.eigh(bend)
        gradient = ((slopes[:, :size] / steps)[:, None] @ turn)[:, 0]
        self.axes = turn.swapaxes(1, 2) @ self.axes
        firmness = np.abs(self.curvature) + (_NOISE / _LONGEST**2 / 20) * magnitude[:, None]
        self.move = gradient / firmness
        self.gain = np.vecdot(gradient, self.move) / 2
        self.steps = np.sqrt(_BEND * magnitude[:, None] / firmness).clip(_SHORTEST, _LONGEST)
        weakest = self.curvature[:, 0]
        enough = _CLOSE * weakest.clip(0.2, 200) + 10 * _NOISE * magnitude
        self.settled = self.gain < enough
        self.stuck = self.reach < 1e-7
        self.doubtful = (
            (weakest < 0.01) | (np.vecdot(self.move, self.move) > 0.2) | (self.reach < 1)
        )
        if self.patient:
            self.doubtful |= weakest < 1e-4 * self.curvature[:, -1]
        if any_blind or np.count_nonzero(self.doubtful):
            self._take_care(blind, steps)
        return None

    def _take_care(self, blind: Mask, steps: Floats) -> None:
        saddle = self.curvature < -10 * _least_curvature(self.value)[:, None]
        escape = np.maximum(np.abs(self.move), np.minimum((-self.curvature) ** -0.5, 0.3))
        self.move = np.where(saddle, np.copysign(escape, self.move), self.move)
        # With no move left that helps, a gain this small is rounding or the last of a limit.
        spent = (self.reach < 1e-2) & (self.gain < 1e-6)
        self.settled = ((self.settled & ~saddle[:, 0]) | spent) & ~blind
        self.steps[blind] = steps[blind] / 50
        self.stuck |= blind & ((self.value == -np.inf) | (steps.max(axis=1) < _SHORTEST))
        self.doubtful &= ~blind

    def following(self) -> Mask:
        """The runs that are all but on top of a higher one."""
        apart = (self.x[None] - self.x[:, None]) @ self.axes.swapaxes(1, 2)
        bend = np.vecdot(apart**2, np.abs(self.curvature[:, None]))
        higher = self.value[:, None] > self.value
        return (higher & (bend < 1) & (np.abs(apart).max(axis=-1) < 0.3)).any(axis=0)

    def advance(self) -> None:
        self.trial = self.x + (self.move[:, None] @ self.axes)[:, 0]
        (rows,) = self.doubtful.nonzero()
        if rows.size == 0:
            return
        self.trial[rows] = self.x[rows]
        reach = self.reach[rows, None, None]
        moves = (self.move[rows, None] * _MULTIPLES).clip(-_LIMITS, _LIMITS) * reach
        trials = self.x[rows, None] + moves @ self.axes[rows]
        values = self.objective(trials, self.which[rows])
        better = self._take_best(rows, trials, values, self.value[rows])
        narrow = self.curvature[rows, 0] < 1e-4 * self.curvature[rows, -1]
        if self.patient and np.count_nonzero(narrow := narrow & (values.argmax(axis=1) != 2)):
            to_beat = np.fmax(values.max(axis=1), self.value[rows])
            better[narrow] |= self._round_the_bend(rows[narrow], to_beat[narrow])
        change = np.where(better, 4, 1 / 30)
        self.reach[self.doubtful] = np.minimum(self.reach[self.doubtful] * change, 1)

    def _take_best(self, rows: Indices, trials: Floats, values: Floats, to_beat: Floats) -> Mask:
        best = np.arange(rows.size), values.argmax(axis=1)
        better = values[best] > to_beat
        self.trial[rows[better]] = trials[best][better]
        return better

    def _round_the_bend(self, rows: Indices, to_beat: Floats) -> Mask:
        """Stride along a narrow ridge, and come back onto it along the firm axes."""
        moves = self.move[rows, None].repeat(_STRIDES.size, axis=1)
        moves[..., 0] = np.copysign(_STRIDES * self.reach[rows, None] ** 0.5, moves[..., 0])
        trials = self.x[rows, None] + moves @ self.axes[rows]
        axes, steps, curvature = (a[rows, None] for a in (self.axes, self.steps, self.curvature))
        firm, size = curvature > 1 + 10 * np.abs(curvature[..., :1]), self.x.shape[1]
        offsets = _stencil(size)[0][1 : 2 * size + 1] @ (axes * steps[..., None])
        for _ in range(2):
            around = (trials[:, :, None] + offsets).reshape(rows.size, -1, size)
            values = self.objective(around, self.which[rows]).reshape(rows.size, -1, 2, size)
            back = (values[:, :, 0] - values[:, :, 1]) / (2 * steps * curvature)
            trials = trials + np.where(firm & (np.abs(back) < 1), back, 0) @ axes[:, 0]
        return self._take_best(rows, trials, self.objective(trials, self.which[rows]), to_beat)

    def result(self) -> Peaks:
        """The last Newton move at a clear maximum is so small that its gain needs no check."""
        last = self.settled & (self.curvature[:, 0] > 1e-3) & (self.reach > 1e-2)
        x = self.x + (self.move[:, None] @ self.axes)[:, 0] * last[:, None]
        value = np.where(last, self.value + self.gain, self.value)
        return Peaks(x, value, self.axes, self.curvature, self.settled)
