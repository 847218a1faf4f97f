"""Newton's method for many maximisations at once, with derivatives by finite differences.

Differences are taken along the principal axes of the curvature, each with its own step, so that
a narrow ridge is measured as well as a round peak.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.numerics.logspace import quiet
from lifetick.numerics.types import Floats, Indices, Mask

# Points of shape (runs, trials, dimensions), and the start to which each run belongs, give values
# of shape (runs, trials); -inf where the function is undefined, never NaN.
Objective: TypeAlias = Callable[[Floats, Indices], Floats]

_NOISE = 4e-15  # rounding error of the objective, relative to its size
_BEND = 1e-8  # the second difference that a step should produce, likewise
_SHORTEST, _FIRST, _LONGEST = 1e-13, 1e-4, 2e-3
# The moves tried when Newton's own is in doubt: a multiple of it, and a limit along each axis.
_MULTIPLES, _LIMITS = np.array(
    [(1, 1.5), (2, 3), (5, 6), (0.5, 0.7), (1, 0.3), (0.2, 0.2), (1, 0.05), (0.04, 0.02)]
).T[:, :, None]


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
    def spread(self) -> Floats:
        """Rows of one standard error each: spread.T @ spread is the inverse of the curvature."""
        return self.axes / np.sqrt(self.curvature)[..., None]

    def select(self, which: int | Indices | Mask) -> "Peaks":
        return Peaks(*(field[which] for field in self))

    def joined(self, other: "Peaks") -> "Peaks":
        return Peaks(*map(np.concatenate, zip(self, other, strict=True)))


def _least_curvature(value: Floats) -> Floats:
    return 2e-5 + np.abs(value) * (2 * _NOISE / _LONGEST**2)


@cache
def _stencil(size: int) -> tuple[Floats, Floats]:
    """Offsets, and the matrix that turns values there into a gradient and a negated Hessian."""
    unit, pairs = np.eye(size), list(combinations(range(size), 2))
    half = np.array([*unit, *(unit[i] + unit[j] for i, j in pairs)])
    ahead, behind = np.split(np.eye(2 * len(half) + 1)[1:], 2)
    bend = ahead + behind  # of values from which the central one has been taken
    hessian = np.zeros((size, size, bend.shape[1]))
    hessian[range(size), range(size)] = bend[:size]
    for row, (i, j) in zip(bend[size:], pairs, strict=True):
        hessian[i, j] = hessian[j, i] = (row - bend[i] - bend[j]) / 2
    derive = np.vstack([(ahead - behind)[:size] / 2, -hessian.reshape(size * size, -1)])
    return np.vstack([np.zeros(size), half, -half]), derive.T.copy()


@quiet
def maximise(
    objective: Objective, starts: Floats, *, iterations: int = 100, race: bool = False
) -> Peaks:
    """Climb from each row of `starts`. The objective is a log-likelihood in log-like coordinates.

    With `race`, the runs are on one function, and those that cannot catch the best interior
    maximum so far are given up.
    """
    runs, size = starts.shape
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
    climb, leader = _Climb(objective, ends.x.copy()), -np.inf
    for left in reversed(range(iterations)):
        climb.measure()
        done = climb.settled | climb.stuck
        if race and left < iterations - 5:
            done |= climb.value + 200 * (climb.gain + climb.progress) + 0.5 < leader
        if np.count_nonzero(done) or not left:
            done |= not left
            finished = climb.result().select(done) if not done.all() else climb.result()
            for field, values in zip(ends, finished, strict=True):
                field[climb.which[done]] = values
            if done.all():
                break
            leader = finished.value.max(where=finished.interior, initial=leader)
            climb.keep(~done)
        climb.advance()
    return ends


class _Climb:
    """The runs still under way. Every array attribute has one row for each."""

    def __init__(self, objective: Objective, x: Floats) -> None:
        runs, size = x.shape
        self.objective, self.which = objective, np.arange(runs)
        self.x = self.trial = x
        self.axes, self.steps = np.eye(size)[None].repeat(runs, 0), np.full((runs, size), _FIRST)
        self.value = np.full(runs, -np.inf)
        self.reach = np.ones(runs)  # shrinks while no move succeeds

    def keep(self, rows: Mask) -> None:
        arrays = {name: a[rows] for name, a in vars(self).items() if isinstance(a, np.ndarray)}
        vars(self).update(arrays)

    def measure(self) -> None:
        """Take the trial points unless they are worse, and find Newton's move from there."""
        size = self.x.shape[1]
        offsets, derive = _stencil(size)
        steps = self.steps
        points = self.trial[:, None] + offsets @ (self.axes * steps[..., None])
        values = self.objective(points, self.which)
        magnitude = np.abs(values[:, 0]) + 1
        self.progress = values[:, 0] - self.value
        if np.count_nonzero(
            worse := ~(self.progress >= -100 * _NOISE * magnitude) & (self.value > -np.inf)
        ):
            self.trial = np.where(worse[:, None], self.x, self.trial)
            self.value = np.where(worse, -np.inf, self.value)
            self.reach = np.where(worse, self.reach / 4, self.reach)
            return self.measure()
        self.x, self.value = self.trial, values[:, 0]
        slopes = (values - values[:, :1]) @ derive
        # A step far too long, or over the edge of the domain, measures nothing.
        blind = ~(np.abs(slopes[:, size:]).max(axis=1) < 1e-3 * magnitude)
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
        enough = 1e-6 * weakest.clip(0.01, 1) + 10 * _NOISE * magnitude
        self.settled = self.gain < enough
        self.stuck = self.reach < 1e-7
        self.doubtful = (
            (weakest < 0.01) | (np.vecdot(self.move, self.move) > 0.2) | (self.reach < 1)
        )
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

    def advance(self) -> None:
        self.trial = self.x + (self.move[:, None] @ self.axes)[:, 0]
        (rows,) = self.doubtful.nonzero()
        if rows.size == 0:
            return
        reach = self.reach[rows, None, None]
        moves = (self.move[rows, None] * _MULTIPLES).clip(-_LIMITS, _LIMITS) * reach
        trials = self.x[rows, None] + moves @ self.axes[rows]
        values = self.objective(trials, self.which[rows])
        best = np.arange(rows.size), values.argmax(axis=1)
        better = values[best] > self.value[rows]
        self.trial[rows] = np.where(better[:, None], trials[best], self.x[rows])
        self.reach[rows] = np.minimum(self.reach[rows] * np.where(better, 4, 1 / 30), 1)

    def result(self) -> Peaks:
        """The last Newton move at a clear maximum is so small that its gain needs no check."""
        last = self.settled & ~self.doubtful
        x = self.x + (self.move[:, None] @ self.axes)[:, 0] * last[:, None]
        value = np.where(last, self.value + self.gain, self.value)
        return Peaks(x, value, self.axes, self.curvature, self.settled)
