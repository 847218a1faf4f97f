"""One shape for several tables, each of which keeps a scale of its own.

Given the shape, each table's scale is a search in one coordinate, and all advance together. The
shape then takes Newton's steps on that profile, so the cost grows only as the number of tables.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lifetick.data.records import Records, numbered
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.solution import Optimum, Shared, Solution
from lifetick.laws.combinators.effects import ProportionalHazards
from lifetick.laws.core.law import Law
from lifetick.laws.core.unknowns import searched_values
from lifetick.numerics.floats import FloatArray, Floats, Indices, quiet
from lifetick.numerics.optimize.finite_differences import stencil
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.optimize.newton_state import OptimizeResult

# The parameters that say how long lives are, and not how they age. The first that a law has counts.
_SCALES = ("scale", "beta", "rate", "reach", "p")
_STEP = 1e-3  # of the finite differences
_STIFF = 1e4  # the information that holds a coordinate where it started
_SETTLED = 1e-6  # a gain in log-likelihood
_LEAST_INFORMATION = 0.05  # with less, the tables do not tell the shape
_MOST_STEPS, _MOST_HALVINGS = 40, 8
_FEWEST_TO_CORRECT = 9  # tables; the bias of fewer is small beside the shape's own error


class TablesLikelihood:
    """The log-likelihoods of several tables, as an `Objective` in which run i is table i.

    Tables of like size are worked out together, so that little is padding.
    """

    def __init__(self, space: ParameterSpace, tables: Sequence[Records]) -> None:
        sizes = np.array([table.size for table in tables])
        self._batch = np.unique(np.log(sizes + 15) // np.log(3), return_inverse=True)[1]
        self._place = np.zeros(len(tables), dtype=np.intp)
        self._objectives = []
        for batch in range(self._batch.max() + 1):
            members = np.flatnonzero(self._batch == batch)
            self._place[members] = np.arange(members.size)
            likelihood = Likelihood(numbered([tables[member] for member in members.tolist()]))
            self._objectives.append(space.objective(likelihood))

    def __call__(self, points: Floats, runs: Indices) -> Floats:
        values = np.empty(points.shape[:2])
        for batch, objective in enumerate(self._objectives):
            if (rows := self._batch[runs] == batch).any():
                values[rows] = objective(points[rows], self._place[runs[rows]])
        return values


class _Derivatives(NamedTuple):
    """A row for each table: its coordinates, and its log-likelihood's value and slopes there."""

    x: FloatArray
    loglik: FloatArray
    gradient: FloatArray
    information: FloatArray


@dataclass(frozen=True, eq=False)
class SharedShape:
    """A model fitted to `tables`, of which each has its own value of the coordinate `own`.

    `best_loglik` is each table's share of the greatest likelihood. `found` differs from that
    maximum only where the shape was corrected for bias. `information` is that of all the tables
    about the shared coordinates.
    """

    space: ParameterSpace
    tables: Sequence[Records]
    own: int
    found: _Derivatives
    best_loglik: FloatArray
    information: FloatArray

    @property
    def shared(self) -> Indices:
        """The places of the coordinates that the tables share."""
        return np.delete(np.arange(len(self.space)), self.own)

    @property
    def n_params(self) -> int:
        return len(self.tables) + self.shared.size

    @quiet
    def solutions(self) -> list[Solution]:
        """Each table's solution, whose intervals allow for the uncertainty of the shape."""
        x, loglik, gradient, information = self.found
        shared = self.shared
        # What the other tables know of the shape is the whole, less this table's part.
        others = self.information - _shape_information(information, self.own)
        whole = information.copy()
        whole[:, shared[:, None], shared] += others
        curvature, axes = np.linalg.eigh(whole)
        settled = np.ones(len(x), dtype=bool)
        peaks = OptimizeResult(x, loglik, axes.swapaxes(1, 2), curvature, settled)
        errors = self.space.standard_errors(peaks)
        solutions = []
        for row, table in enumerate(self.tables):
            peak = peaks.select(row)
            among = AmongOthers(self.space, table, peak, shared, gradient[row, shared], others[row])
            law = self.space.law(peak.x)
            stderr = self.space.estimated(law, {key: error[row] for key, error in errors.items()})
            solution = Solution(self.space, table, "mle", law, float(peak.value), own_stderr=stderr)
            stand_in = Shared(len(self.space), among.draw, among)
            solutions.append(replace(solution, optimum=Optimum(peak, np.empty(0)), shared=stand_in))
        return solutions


@dataclass(frozen=True, eq=False)
class AmongOthers:
    """One table's log-likelihood less its maximum, with what the other tables say of the shape.

    Theirs is taken as quadratic, with the `information` given. Its slope balances this table's.
    """

    space: ParameterSpace
    table: Records
    peak: OptimizeResult
    shared: Indices
    slope: FloatArray
    information: FloatArray

    def __call__(self, points: Floats, runs: Indices) -> Floats:
        own = self.space.objective(Likelihood(self.table))(points, runs) - self.peak.value
        move = (points - self.peak.x)[..., self.shared]
        return own - move @ self.slope - np.vecdot(move @ self.information, move) / 2

    def draw(self, size: int, rng: np.random.Generator) -> Law:
        """Plausible laws, from the normal approximation."""
        errors = rng.normal(size=(size, len(self.space))) @ self.peak.spread
        return self.space.laws(self.peak.x + errors)


def can_share(model: Law) -> bool:
    """Whether a model has a scale to keep apart, or enough parameters to serve as a baseline."""
    space = ParameterSpace(model)
    return not space.integer_keys and (len(space) > 2 or _scale_of(space) is not None)


def _scale_of(space: ParameterSpace) -> int | None:
    if len(space) == 1:
        return 0
    keys = _SCALES if len(space) == 2 else _SCALES[:1]
    return next((space.keys.index(key) for key in keys if key in space.keys), None)


@quiet
def fit_shared_shape(tables: Sequence[Records], start: Solution) -> SharedShape | None:
    """Fit tables that each have a failure, from a fit to all of them as one. None if that fails.

    Under a law with no single scale, such as a mixture, each table has its own hazard ratio.
    """
    space = start.space
    x = start.maximum.peak.x
    own = _scale_of(space)
    held = np.zeros(len(space) - (own is not None))
    if own is None:
        space = ParameterSpace(ProportionalHazards(start.model))
        x = space.locate(searched_values(ProportionalHazards(start.law, 1)))[0][0]
        own = space.keys.index("ratio")
        held[0] = _STIFF  # otherwise the ratios could trade places with the baseline's own level
    search = _Search(TablesLikelihood(space, tables), own, np.delete(x, own), np.diag(held))
    best = search.maximised(search.with_best_scales(np.tile(x, (len(tables), 1))), 0 * held)
    found = best
    if best is not None and held.size and len(tables) >= _FEWEST_TO_CORRECT:
        found = search.maximised(best, search.bias_correction(best, tables))
    if best is None or found is None:
        return None
    return SharedShape(space, tables, own, found, best.loglik, search.information(found))


@quiet
def gains_from_own_shapes(fitted: SharedShape, places: Indices) -> FloatArray:
    """How much each of these tables would gain in log-likelihood from a shape of its own."""
    likelihood = TablesLikelihood(fitted.space, [fitted.tables[place] for place in places])
    apart = maximise(likelihood, fitted.found.x[places], iterations=30).value
    gains: FloatArray = np.maximum(apart - fitted.best_loglik[places], 0)
    return gains


def _shape_information(information: FloatArray, own: int) -> FloatArray:
    """Each table's information about the shape, once its scale is estimated too."""
    column = information[:, :, own]
    left = information - column[:, :, None] * column[:, None, :] / column[:, own, None, None]
    return np.delete(np.delete(left, own, axis=1), own, axis=2)


@dataclass(frozen=True)
class _Search:
    """The search for the shape, which is drawn to its `start` by the information `held`."""

    likelihood: TablesLikelihood
    own: int
    start: FloatArray
    held: FloatArray

    def with_best_scales(self, x: FloatArray) -> _Derivatives:
        """Move each table's scale to its best value under the shape that `x` has."""
        is_own = np.arange(x.shape[1]) == self.own

        def loglik(scales: Floats, runs: Indices) -> Floats:
            return self.likelihood(np.where(is_own, scales, x[runs, None]), runs)

        best = np.where(is_own, maximise(loglik, x[:, is_own], iterations=40).x, x)
        size = x.shape[1]
        offsets, derive = stencil(size, fine=True)
        values = self.likelihood(best[:, None] + _STEP * offsets, np.arange(len(x)))
        slopes = (values - values[:, :1]) @ derive
        information = slopes[:, size:].reshape(-1, size, size) / _STEP**2
        return _Derivatives(best, values[:, 0], slopes[:, :size] / _STEP, information)

    def information(self, at: _Derivatives) -> FloatArray:
        total: FloatArray = _shape_information(at.information, self.own).sum(axis=0) + self.held
        return total

    def maximised(self, at: _Derivatives, tilt: FloatArray) -> _Derivatives | None:
        """Maximise the likelihood plus `tilt` times the shape. None if it has no clear maximum."""
        for _ in range(_MOST_STEPS):
            information = self.information(at)
            if not (np.isfinite(information).all() and np.isfinite(at.loglik).all()):
                return None
            curvature, axes = np.linalg.eigh(information)
            slope = np.delete(at.gradient.sum(axis=0), self.own) + tilt - self.held @ self._move(at)
            step = axes @ (slope @ axes / np.abs(curvature).clip(_LEAST_INFORMATION))
            higher = None if slope @ step < _SETTLED else self._higher(at, step, tilt)
            if higher is None:
                scales_are_known = (at.information[:, self.own, self.own] > 0).all()
                return at if scales_are_known and (curvature > _LEAST_INFORMATION).all() else None
            at = higher
        return None

    def _higher(self, at: _Derivatives, step: FloatArray, tilt: FloatArray) -> _Derivatives | None:
        """Take a step in the shape, or as much of it as leads upward."""
        step = np.insert(step / max(np.abs(step).max(), 1), self.own, 0)
        moves = np.tile(step, (len(at.x), 1))
        rows = at.information[:, self.own]
        moves[:, self.own] = -(rows @ step / rows[:, self.own]).clip(-3, 3)  # each scale follows
        for halvings in range(_MOST_HALVINGS):
            trial = self.with_best_scales(at.x + moves / 2**halvings)
            if self._height(trial, tilt) > self._height(at, tilt):
                return trial
        return None

    def _move(self, at: _Derivatives) -> FloatArray:
        """How far the shape has come from its start."""
        move: FloatArray = np.delete(at.x[0], self.own) - self.start
        return move

    def _height(self, at: _Derivatives, tilt: FloatArray) -> float:
        move = self._move(at)
        return float(at.loglik.sum() + tilt @ move - move @ self.held @ move / 2)

    def bias_correction(self, at: _Derivatives, tables: Sequence[Records]) -> FloatArray:
        """The slope of Cox and Reid's (1987) adjustment to the profile likelihood of the shape.

        A scale that is fitted to a few lives hugs them, so they look less spread than they are,
        and with many tables that bias does not average out. It vanishes where only a small share
        has failed, so each table's adjustment is weighted by that share.
        """
        shares = np.array([table.failures / table.total for table in tables])
        slopes = []
        for move in 0.02 * np.delete(np.eye(at.x.shape[1]), self.own, axis=0):
            moved = self.with_best_scales(at.x + move)
            change = np.log(moved.information / at.information)[:, self.own, self.own]
            slopes.append(-shares @ np.nan_to_num(change, posinf=0, neginf=0) / (2 * move.sum()))
        return np.array(slopes)
