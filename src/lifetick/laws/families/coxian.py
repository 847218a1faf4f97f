"""The acyclic phase-type laws, in a form whose parameters can be estimated."""

from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.formulas import Formulas
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, Domain, fixed_floats, setting, whole_number
from lifetick.laws.core.parametrization import Choose, Fields, Parametrization
from lifetick.laws.core.pgf import mixed_pgf_drop
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.phase_type import MarkovLaw
from lifetick.numerics.floats import ArrayLike, Floats, Mask, quiet
from lifetick.numerics.markov_chain import Chain
from lifetick.numerics.phases import occupancy
from lifetick.numerics.special.logspace import log_rate, normalised, relative

HIGHEST_ORDER = 10
_UNDERFLOW = 1e-250
_KEYS = {"p": "p", "weights": "weight"}


def _for_each_phase(value: Any) -> tuple[Floats, ...] | None:
    if value is None:
        return None
    chances = fixed_floats(value, "Coxian: the list")
    if np.ndim(chances) != 1 or not np.all((chances >= 0) & (chances <= 1)):
        raise ValueError("give a chance from 0 to 1 for each phase, in a list.")
    return tuple(chances)


class _FastestFirst(Parametrization):
    """Each p is searched below the one before, and the weights as odds against the last.

    A law has a form with its phases in any of several orders, but only one with them in this.
    """

    def values(self, law: Any) -> dict[str, Any]:
        numbered = ((key, enumerate(vars(law)[name] or (), 1)) for name, key in _KEYS.items())
        return {f"{key}{i}": value for key, values in numbered for i, value in values}

    def unknowns(self, law: Any) -> list[str]:
        return [name for name in _KEYS if vars(law)[name] is None]

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        p = list(law.p or ())
        weights = law.weights
        for i in range(len(p), law.order):
            p.append(choose(f"{prefix}p{i + 1}", Domain(0.0, p[-1] if p else 1.0)))
        if weights is None:
            odds = [choose(f"{prefix}weight{i}", POSITIVE) for i in range(1, law.order)]
            total = sum(odds, np.float64(1))
            weights = tuple(share / total for share in (*odds, 1.0))
        return {"order": law.order, "p": tuple(p), "weights": weights}

    def searched(self, law: Any) -> dict[str, Floats]:
        return {f"weight{i}": w / law.weights[-1] for i, w in enumerate(law.weights or (), 1)}

    def mapped(self, law: Any, change: Any) -> Fields:
        held = {name: vars(law)[name] or () for name in _KEYS}
        return {
            name: tuple(change(value) if np.ndim(value) else value for value in values)
            for name, values in held.items()
            if any(map(np.ndim, values))
        }


class Coxian(MarkovLaw, reserved=False):
    """The Coxian law: with chance weights[j], the sum of the first j + 1 geometric phases.

    Phase j ends on each cycle with chance p[j]. Every phase-type law whose chain never returns to
    a state has this form, with the fastest phase first. To fit it, give `order`, up to 10.

    Hazard: any shape; it tends to the least p.

    Parameters
    ----------
    order : int, optional
        The number of phases, which `p` implies if it is given.
    p : list of float, optional
        For each phase, its chance of ending on each cycle.
    weights : list of float, optional
        For each phase, the chance that it is the unit's last. They add to 1.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Coxian(p=[0.5, 0.1], weights=[0.25, 0.75])
    >>> print(law.hazard([1, 2, 30]).round(3), law.mean().round(1))
    [0.125 0.114 0.1  ] 9.5
    """

    _parametrization = _FastestFirst()

    order: int = setting(whole_number)
    p: tuple[Floats, ...] = setting(_for_each_phase)
    weights: tuple[Floats, ...] = setting(_for_each_phase)

    def __init__(
        self, order: int | None = None, p: ArrayLike | None = None, weights: ArrayLike | None = None
    ) -> None:
        if order is None and p is None and weights is None:
            raise ParameterError("Coxian needs its number of phases. Write Coxian(order=3), say.")
        if order is None:
            order = np.size(fixed_floats(weights if p is None else p, "Coxian: the list"))
        super().__init__(order=order, p=p, weights=weights)

    def _check(self) -> None:
        if fault := self._fault():
            raise ParameterError(f"Coxian: {fault}")

    def _fault(self) -> str | None:
        if not 1 <= self.order <= HIGHEST_ORDER:
            return f"order={self.order} is not possible. Give 1 to {HIGHEST_ORDER}."
        for name in _KEYS:
            if (values := vars(self)[name]) is not None and len(values) != self.order:
                return f"{name} has {len(values)} values for {self.order} phases. Give one each."
        if self.p and min(self.p) == 0:
            return "a phase with p=0 never ends. Give each a chance above 0."
        if self.weights and (abs(sum(self.weights) - 1) > 1e-8 or self.weights[-1] == 0):
            shown = list(map(float, self.weights))
            return f"weights={shown} will not do. Give shares that add to 1, the last above 0."
        return None

    @cached_property
    def _phases(self) -> tuple[Floats, Floats]:
        """p and the weights, with the phases along a last axis."""
        both = np.stack(np.broadcast_arrays(*self.p, *self.weights), axis=-1)
        p, weights = np.split(both, 2, axis=-1)
        return p, weights / weights.sum(axis=-1, keepdims=True)

    @cached_property
    @quiet
    def _moves(self) -> tuple[Floats, Floats]:
        """The chances of going on from each phase in a cycle, and of failing from it."""
        p, weights = self._phases
        reach = weights[..., ::-1].cumsum(axis=-1)[..., ::-1]
        beyond = np.concatenate([reach[..., 1:], 0 * reach[..., :1]], axis=-1)
        return p * (beyond / reach), p * (weights / reach)

    def _support(self) -> tuple[Floats, Floats]:
        p, weights = self._phases
        start = 1.0 + (weights > 0).argmax(axis=-1)
        fixed = (p == 1).all(axis=-1)
        return start, np.where(fixed, self.order, np.inf) if fixed.any() else np.inf

    def _chains(self, size: int) -> list[tuple[Chain, Mask]]:
        rows = np.broadcast_to(np.hstack([self._phases[0], *self._moves]), (size, 3 * self.order))
        distinct = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
        return [(_chain(*row.tolist()), (rows == row).all(axis=1)) for row in distinct]

    # Each of these is worked out for a whole batch, and law by law only where it underflows.

    def _occupancy(self, k: Floats) -> Floats:
        """Along a last axis, the chance of being in each phase at age k, and of having failed."""
        ages, place = np.unique(np.where(np.isfinite(k), k, 0).clip(0), return_inverse=True)
        table = occupancy(*self._moves, ages)
        batch = self._phases[0].shape[:-1]
        first = ages.size * np.arange(table[..., 0, 0].size).reshape(batch)
        return table.reshape(-1, self.order + 1).take(first + place.reshape(np.shape(k)), axis=0)

    def _expected(self, k: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The mean of a value of the phase at age k, counting the failed as 0; and survival."""
        phases = self._occupancy(k)[..., :-1]
        return np.einsum("...i,...i", phases, values), phases @ np.ones(self.order)

    def _log_cumhazard(self, k: Floats) -> Floats:
        chances = self._occupancy(k)
        failed = chances[..., -1]
        alive = chances[..., :-1] @ np.ones(self.order)
        logs = np.log(-np.where(failed < 0.5, np.log1p(-failed), np.log(alive)))
        lost = np.minimum(failed, alive) < _UNDERFLOW
        return recompute_where(self, logs, lost, MarkovLaw._log_cumhazard_over, 0.0, k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return Formulas._log_cumhazard_over(self, age, span)

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        one = log_rate(self._loghazard(age + 1))
        walked = MarkovLaw._log_cumhazard_over
        return recompute_where(self, one, span != 1, walked, age, span)

    def _log_density(self, k: Floats) -> Floats:
        mass, _ = self._expected(k - 1, self._moves[1])
        return recompute_where(self, np.log(mass), mass < _UNDERFLOW, MarkovLaw._log_density, k)

    def _loghazard(self, k: Floats) -> Floats:
        mass, alive = self._expected(k - 1, self._moves[1])
        logs = np.minimum(np.log(mass / alive), 0)
        return recompute_where(self, logs, mass < _UNDERFLOW, MarkovLaw._loghazard, k)

    def _mrl(self, k: Floats) -> Floats:
        lives = 1 / self._phases[0]
        onward = self._moves[0] / self._phases[0]
        for i in reversed(range(self.order - 1)):
            lives[..., i] += onward[..., i] * lives[..., i + 1]
        left, alive = self._expected(k, lives)
        return recompute_where(self, left / alive, alive < _UNDERFLOW, MarkovLaw._mrl, k)

    def _var(self) -> Floats:
        p, weights = self._phases
        means, variances = (1 / p).cumsum(axis=-1), ((1 - p) / p**2).cumsum(axis=-1)
        return np.vecdot(weights, variances + (means - np.vecdot(weights, means)[..., None]) ** 2)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        first = self._support()[0]
        phases = [Geometric._unchecked(p=p) for p in self.p]

        def of_sums(s: Floats, more: Floats) -> list[Floats]:
            drops = enumerate(accumulate(phase._pgf_drop(s, more) for phase in phases), 1)
            return [drop + np.maximum(length - first, 0) * more for length, drop in drops]

        odds = [np.log(w) - drop for w, drop in zip(self.weights, of_sums(0.0, s), strict=True)]
        return mixed_pgf_drop(normalised(relative(odds)), of_sums(s, more))

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        uniform = rng.random(shape)
        lives = np.zeros(shape)
        for p, weight in zip(self.p, self.weights, strict=True):
            lives += np.where(uniform >= 0, Geometric._unchecked(p=p)._draw(shape, rng), 0)
            uniform = uniform - weight
        return lives

    def _shape(self) -> Shape | None:
        return "constant" if self.order == 1 else None

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        """Phases that are much alike or far apart, with failures after the last or after any."""
        spread, early = np.array([[1.5, 1.5, 6, 30, 30], [0.02, 1, 0.1, 0.05, 1]])[:, :, None]
        means = spread ** (np.arange(self.order) / max(self.order - 1, 1))
        odds = np.where(np.arange(1, self.order + 1) < self.order, early, 1)
        means *= (summary.mean * odds.sum(axis=1) / np.vecdot(odds, means.cumsum(axis=1)))[:, None]
        p = {f"p{i}": 1 / np.hypot(1, mean) for i, mean in enumerate(means.T, 1)}
        return p | {f"weight{i}": column for i, column in enumerate(odds.T, 1)}

    def _simpler(self) -> list[Law]:
        return [Geometric(), *map(Coxian, range(2, self.order))]


@lru_cache(maxsize=16)
def _chain(*chances: float) -> Chain:
    p, onward, exits = np.reshape(chances, (3, -1))
    return Chain(np.eye(p.size)[0], np.diag(1 - p) + np.diag(onward[:-1], 1), exits)
