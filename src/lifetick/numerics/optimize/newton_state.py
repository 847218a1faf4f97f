"""One step of Newton's method, with its safeguards, for many runs at once.

Differences are taken along the principal axes of the curvature, each with its own step, so that
a narrow ridge is measured as well as a round peak.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.numerics.optimize.finite_differences import stencil

# Points of shape (runs, trials, dimensions), and the start to which each run belongs, give values
# of shape (runs, trials); -inf where the function is undefined, never NaN.
Objective: TypeAlias = Callable[[Floats, Indices], Floats]

ROUNDING = 4e-15  # rounding error of the objective, relative to its size
_SECOND_DIFFERENCE = 1e-8  # what a step should produce, likewise
CLOSE = 5e-8  # a gain this small, against the curvature, leaves a last move of 3e-4
_SHORTEST = 1e-13
FIRST = 1e-4
_LONGEST = 2e-3
# The moves tried when Newton's own is in doubt: a multiple of it, and a limit along each axis.
_MULTIPLES, _LIMITS = np.array(
    [(1, 1.5), (2, 3), (5, 6), (0.5, 0.7), (1, 0.3), (0.2, 0.2), (1, 0.05), (0.04, 0.02)]
).T[:, :, None]
_FAR_BELOW = 10.0
_STRIDES = np.array([0.03, 0.12, 0.5])


class OptimizeResult(NamedTuple):
    """The end of each run. The rows of `axes` are the principal directions, flattest first."""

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
        """The interior runs whose curvature is so slight that a ridge or a limit could mimic it."""
        weakest, firmest = self.curvature[..., :1], self.curvature[..., -1:]
        slight: Mask = np.logical_or.reduce(weakest < 0.05 + 1e-4 * firmest, axis=-1)
        return slight & self.interior if np.count_nonzero(slight) else slight

    @property
    def spread(self) -> Floats:
        """Rows of one standard error each: spread.T @ spread is the inverse of the curvature."""
        return self.axes / np.sqrt(self.curvature)[..., None]

    def select(self, which: int | Indices | Mask) -> "OptimizeResult":
        x, value, axes, curvature, settled = self
        return OptimizeResult(x[which], value[which], axes[which], curvature[which], settled[which])

    def joined(self, other: "OptimizeResult") -> "OptimizeResult":
        fields: list[Any] = [np.concatenate(pair) for pair in zip(self, other, strict=True)]
        return OptimizeResult(*fields)

    @classmethod
    def at_peak(cls, x: Floats, value: Floats, axes: Floats, curvature: Floats) -> "OptimizeResult":
        """The result of one run that has settled, for a maximum that was found by other means."""
        return cls(x, value, axes, curvature, np.array(True))


def _least_curvature(value: Floats) -> Floats:
    return 2e-5 + np.abs(value) * (2 * ROUNDING / _LONGEST**2)


class NewtonState:
    """The runs still under way. Every array attribute has one row for each."""

    def __init__(self, objective: Objective, x: Floats) -> None:
        runs, size = x.shape
        self.objective = objective
        self.which = np.arange(runs)
        self.x = self.trial = x
        self.axes = np.eye(size)[None].repeat(runs, 0)
        self.steps = np.full((runs, size), FIRST)
        self.value = np.full(runs, -np.inf)
        self.fine = False  # fourth-order differences cost more, and cope with a bent ridge
        self.trust_radius = np.ones(runs)  # shrinks while no move succeeds

    def keep(self, rows: Mask) -> None:
        arrays = {name: a[rows] for name, a in vars(self).items() if isinstance(a, np.ndarray)}
        vars(self).update(arrays)

    def measure(self) -> None:
        """Take the trial points unless they are worse, and find Newton's move from there."""
        size = self.x.shape[1]
        offsets, derive = stencil(size, self.fine)
        steps = self.steps
        points = self.trial[:, None] + offsets @ (self.axes * steps[..., None])
        values = self.objective(points, self.which)
        magnitude = np.abs(values[:, 0]) + 1
        self.progress = values[:, 0] - self.value
        no_worse = self.progress >= -100 * ROUNDING * np.abs(self.value)
        if np.count_nonzero(worse := ~no_worse & (self.value > -np.inf)):
            self.trial = np.where(worse[:, None], self.x, self.trial)
            self.value = np.where(worse, -np.inf, self.value)
            self.trust_radius = np.where(worse, self.trust_radius / 4, self.trust_radius)
            return self.measure()
        self.x = self.trial
        self.value = values[:, 0]
        slopes = (values - values[:, :1]) @ derive
        # A step far too long, or over the edge of the domain, measures nothing.
        invalid = ~(np.abs(slopes[:, size:]).max(axis=1) < 1e-3 * np.minimum(magnitude, 1e200))
        any_invalid = np.count_nonzero(invalid)
        if any_invalid:
            slopes[invalid] = 0
        hessian = slopes[:, size:].reshape(-1, size, size) / (steps[:, None] * steps[..., None])
        self.curvature, turn = np.linalg.eigh(hessian)
        gradient = ((slopes[:, :size] / steps)[:, None] @ turn)[:, 0]
        self.axes = turn.swapaxes(1, 2) @ self.axes
        least = (ROUNDING / _LONGEST**2 / 20) * magnitude[:, None]
        abs_curvature = np.abs(self.curvature) + least
        self.move = gradient / abs_curvature
        self.gain = np.vecdot(gradient, self.move) / 2
        steps_wanted = np.sqrt(_SECOND_DIFFERENCE * magnitude[:, None] / abs_curvature)
        self.steps = steps_wanted.clip(_SHORTEST, _LONGEST)
        weakest = self.curvature[:, 0]
        enough = CLOSE * weakest.clip(0.2, 200) + 10 * ROUNDING * magnitude
        self.settled = self.gain < enough
        self.stuck = self.trust_radius < 1e-7
        long_move = np.vecdot(self.move, self.move) > 0.2
        self.doubtful = (weakest < 0.01) | long_move | (self.trust_radius < 1)
        if self.fine:
            self.doubtful |= weakest < 1e-4 * self.curvature[:, -1]
        if any_invalid or np.count_nonzero(self.doubtful):
            self._safeguard(invalid, steps)
        return None

    def _safeguard(self, invalid: Mask, steps: Floats) -> None:
        saddle = self.curvature < -10 * _least_curvature(self.value)[:, None]
        escape = np.maximum(np.abs(self.move), np.minimum((-self.curvature) ** -0.5, 0.3))
        self.move = np.where(saddle, np.copysign(escape, self.move), self.move)
        # With no move left that helps, a gain this small is rounding or the last of a limit.
        spent = (self.trust_radius < 1e-2) & (self.gain < 1e-6)
        self.settled = ((self.settled & ~saddle[:, 0]) | spent) & ~invalid
        self.steps[invalid] = steps[invalid] / 50
        self.stuck |= invalid & ((self.value == -np.inf) | (steps.max(axis=1) < _SHORTEST))
        self.doubtful &= ~invalid

    def hopeless(self, leader: float, highest: float) -> Mask:
        """Runs that cannot catch the `leader`, or that crawl to a limit far below the `highest`.

        An interior maximum is preferred to any limit, so a run that may find one is kept.
        """
        reach = self.value + 200 * (self.gain + self.progress) + 0.5
        crawling = self.fine & (self.curvature[:, 0] < 0.05) & (self.progress < 1e-3)
        hopeless: Mask = (reach < leader) | (crawling & (reach + _FAR_BELOW < highest))
        return hopeless

    def duplicates(self) -> Mask:
        """The runs that are all but on top of a higher one."""
        apart = (self.x[None] - self.x[:, None]) @ self.axes.swapaxes(1, 2)
        mahalanobis = np.vecdot(apart**2, np.abs(self.curvature[:, None]))
        higher = self.value[:, None] > self.value
        close = (mahalanobis < 1) & (np.abs(apart).max(axis=-1) < 0.3)
        duplicates: Mask = (higher & close).any(axis=0)
        return duplicates

    def advance(self) -> None:
        self.trial = self.x + (self.move[:, None] @ self.axes)[:, 0]
        (rows,) = self.doubtful.nonzero()
        if rows.size == 0:
            return
        self.trial[rows] = self.x[rows]
        trust_radius = self.trust_radius[rows, None, None]
        # On the way to a limit only the soft axes have far to go; the firm ones would overshoot.
        curvature = np.abs(self.curvature[rows, None])
        firm = curvature > 20 * curvature.min(axis=-1, keepdims=True) + 0.01
        multiples = np.where(firm, np.minimum(_MULTIPLES, 1), _MULTIPLES)
        moves = (self.move[rows, None] * multiples).clip(-_LIMITS, _LIMITS) * trust_radius
        trials = self.x[rows, None] + moves @ self.axes[rows]
        values = self.objective(trials, self.which[rows])
        better = self._take_best(rows, trials, values, self.value[rows])
        narrow = self.curvature[rows, 0] < 1e-4 * self.curvature[rows, -1]
        if self.fine and np.count_nonzero(narrow := narrow & (values.argmax(axis=1) != 2)):
            to_beat = np.fmax(values.max(axis=1), self.value[rows])
            better[narrow] |= self._follow_ridge(rows[narrow], to_beat[narrow])
        change = np.where(better, 4, 1 / 30)
        self.trust_radius[self.doubtful] = np.minimum(self.trust_radius[self.doubtful] * change, 1)

    def _take_best(self, rows: Indices, trials: Floats, values: Floats, to_beat: Floats) -> Mask:
        best = np.arange(rows.size), values.argmax(axis=1)
        better: Mask = values[best] > to_beat
        self.trial[rows[better]] = trials[best][better]
        return better

    def _follow_ridge(self, rows: Indices, to_beat: Floats) -> Mask:
        """Stride along a narrow ridge, and come back onto it along the firm axes."""
        moves = self.move[rows, None].repeat(_STRIDES.size, axis=1)
        moves[..., 0] = np.copysign(_STRIDES * self.trust_radius[rows, None] ** 0.5, moves[..., 0])
        trials = self.x[rows, None] + moves @ self.axes[rows]
        axes, steps, curvature = (a[rows, None] for a in (self.axes, self.steps, self.curvature))
        firm = curvature > 1 + 10 * np.abs(curvature[..., :1])
        size = self.x.shape[1]
        offsets = stencil(size)[0][1 : 2 * size + 1] @ (axes * steps[..., None])
        for _ in range(2):
            around = (trials[:, :, None] + offsets).reshape(rows.size, -1, size)
            values = self.objective(around, self.which[rows]).reshape(rows.size, -1, 2, size)
            back = (values[:, :, 0] - values[:, :, 1]) / (2 * steps * curvature)
            trials = trials + np.where(firm & (np.abs(back) < 1), back, 0) @ axes[:, 0]
        return self._take_best(rows, trials, self.objective(trials, self.which[rows]), to_beat)

    def result(self) -> OptimizeResult:
        """The end of each run, after a last Newton move if it is at a clear maximum.

        That move is so small that its gain needs no check.
        """
        last = self.settled & (self.curvature[:, 0] > 1e-3) & (self.trust_radius > 1e-2)
        x = self.x + (self.move[:, None] @ self.axes)[:, 0] * last[:, None]
        value = np.where(last, self.value + self.gain, self.value)
        return OptimizeResult(x, value, self.axes, self.curvature, self.settled)
