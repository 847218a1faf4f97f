"""Phase-type laws: the number of steps until a Markov chain is absorbed."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.bases import CumulativeHazardLaw, DiscreteLaw
from lifetick.laws.core.batch import flattened
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.parameters import parameter, setting
from lifetick.laws.core.unknowns import require_values
from lifetick.laws.families.counting import given_or
from lifetick.laws.families.geometric import Geometric, NegativeBinomial
from lifetick.numerics.floats import Floats, Mask, quiet
from lifetick.numerics.markov_chain import Chain, log_sum
from lifetick.numerics.special.logspace import log1mexp, log1pexp, log_cumhazard_from

_MOST_STATES = 500
_SLACK = 1e-9  # how far typed chances may be from adding to 1
_ROUNDING = 2e-16  # a row this close to 1, as 0.1 + 0.2 + 0.7 is, has no exit


def _cumhazard(chain: Chain, age: Floats, span: Floats) -> Floats:
    ages, owner = np.unique(age, return_inverse=True)
    walk = chain.walk(span, chain.walk(ages).states, owner)
    return log_cumhazard_from(walk.absorbed, walk.lasts)


def _hazard(chain: Chain, k: Floats) -> Floats:
    return np.minimum(log_sum(chain.walk(k - 1).states + chain.exits), 0)


def _mass(chain: Chain, k: Floats) -> Floats:
    walk = chain.walk(k - 1)
    return np.minimum(walk.lasts + log_sum(walk.states + chain.exits), 0)


def _residual_life(chain: Chain, k: Floats) -> Floats:
    return np.exp(log_sum(chain.walk(k).states + chain.collected(0.0)))


def _variance(chain: Chain, _: Floats) -> Floats:
    """The variance of the wait until the chain is absorbed.

    Each step adds the variance of the mean life that it leaves.
    """
    lives = np.exp(chain.collected(0.0)[0])
    jumps = np.vecdot(np.exp(chain.moves), (lives - lives[:, None] + 1) ** 2)
    within = np.exp(chain.collected(np.log(jumps + np.exp(chain.exits) * (lives - 1) ** 2))[0])
    start = np.exp(chain.initial)
    return start @ (within + (lives - start @ lives) ** 2)


class MarkovLaw(CumulativeHazardLaw, DiscreteLaw, base=True):
    """Base of the laws of the wait until a chain is absorbed."""

    @abstractmethod
    def _chains(self, size: int) -> list[tuple[Chain, Mask]]:
        """The chains in a flat batch of `size` laws, each with the members that have it."""

    def _by_chain(self, formula: Callable[..., Floats], *ages: Floats) -> Floats:
        shape, law, flat = flattened(self, *ages)
        values = np.full(flat[0].size, np.nan)
        known = np.isfinite(sum(flat))
        for chain, members in law._chains(values.size):
            (rows,) = np.nonzero(members & known)
            rows = rows[np.lexsort([age[rows] for age in reversed(flat)])]
            for some in (rows[batch] for batch in chain.batches(rows.size)):
                values[some] = formula(chain, *(age[some] for age in flat))
        return values.reshape(shape)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self._by_chain(_cumhazard, age, span)

    def _loghazard(self, k: Floats) -> Floats:
        return self._by_chain(_hazard, k)

    def _log_density(self, k: Floats) -> Floats:
        return self._by_chain(_mass, k)

    def _mrl(self, k: Floats) -> Floats:
        return self._by_chain(_residual_life, k)

    def _mean(self) -> Floats:
        return self._mrl(0.0)

    def _var(self) -> Floats:
        return self._by_chain(_variance, 0.0)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return 1 + self._by_chain(Chain.steps_outlasted, -rng.standard_exponential(shape))


def _chances(value: Any) -> tuple[float, ...]:
    chances = np.array(value, dtype=float)
    if chances.ndim != 1 or not np.all((chances >= 0) & (chances <= 1)):
        raise ValueError("give a chance from 0 to 1 for each state, in a list.")
    return tuple(chances.tolist())


def _rows(value: Any) -> tuple[tuple[float, ...], ...]:
    if np.ndim(value) != 2:
        raise ValueError("give a square matrix, as a list of rows.")
    return tuple(map(_chances, value))


def _reachable(seen: Mask, links: Mask) -> Mask:
    """The states that any number of links lead to."""
    while (wider := seen | seen @ links).sum() > seen.sum():
        seen = wider
    return seen


class PhaseType(MarkovLaw):
    """The phase-type law: sf(k) = initial transitions^k 1, the wait until a chain is absorbed.

    `initial` gives the chance of starting in each state, and `transitions` those of moving
    between states. What a row lacks of 1 is the chance of failing from that state.

    Hazard: any shape.

    Parameters
    ----------
    initial : list of float
        A chance for each state.
    transitions : square matrix
        Row i holds the chances of moving from state i to each state in one cycle.

    Examples
    --------
    A unit that is sound, then worn, and fails only when worn:

    >>> import lifetick as lt
    >>> law = lt.PhaseType(initial=[1, 0], transitions=[[0.9, 0.1], [0, 0.8]])
    >>> print(law.hazard([1, 2, 30]).round(3), law.mean().round(1))
    [0.    0.02  0.098] 15.0
    """

    initial: Any = setting(_chances)
    transitions: Any = setting(_rows)

    @staticmethod
    def of(law: Law) -> "PhaseType":
        """Write a law as a chain of states.

        Parameters
        ----------
        law : Law
            Geometric, negative binomial with a whole r, geometric of order k or Coxian; or one of
            those moved later, or a mixture of them.

        Returns
        -------
        PhaseType
            The same law.

        Examples
        --------
        >>> lt.PhaseType.of(lt.GeometricOfOrder(p=0.5, order=2))
        PhaseType(initial=[1.0, 0.0], transitions=[[0.5, 0.5], [0.5, 0.0]])
        """
        if isinstance(law, Law) and not batch_shape(law):
            require_values(law)
            if form := _form(law):
                return PhaseType(*form)
        raise ParameterError(
            f"{law!r:.200} has no phase-type form here. Give one Geometric, GeometricOfOrder or "
            f"NegativeBinomial with a whole r, moved later or mixed, in {_MOST_STATES} states."
        )

    def _check(self) -> None:
        if fault := self._fault():
            raise ParameterError(f"PhaseType: {fault}")

    def _fault(self) -> str | None:
        size = len(self.initial)
        shape = np.shape(self.transitions)
        if shape != (size, size) or size > _MOST_STATES:
            return (
                f"initial has {size} states and transitions has shape {shape}. Give one row and "
                f"one column for each state, and at most {_MOST_STATES} states."
            )
        if abs(sum(self.initial) - 1) > _SLACK:
            return f"initial adds to {sum(self.initial):.15g}. Give chances that add to 1."
        for state, row in enumerate(self.transitions, 1):
            if sum(row) > 1 + _SLACK:
                return f"row {state} of transitions adds to {sum(row):.15g}. Keep it to 1 or less."
        transient = _reachable(self._exits() > 0, np.array(self.transitions).T > 0)
        if not transient.all():
            return (
                f"a unit in state {transient.argmin() + 1} never fails. Let it reach a state whose "
                "row adds to less than 1."
            )
        return None

    def _exits(self) -> Floats:
        exits = np.array([-math.fsum([*row, -1]) for row in self.transitions])
        return np.where(exits > _ROUNDING, exits, 0.0)

    @cached_property
    @quiet
    def _chain(self) -> Chain:
        initial = np.array(self.initial) / math.fsum(self.initial)
        moves = np.array(self.transitions)
        used = _reachable(initial > 0, moves > 0)
        return Chain(initial[used], moves[np.ix_(used, used)], self._exits()[used])

    def _chains(self, size: int) -> list[tuple[Chain, Mask]]:
        return [(self._chain, np.ones(size, dtype=bool))]

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """The shortest and the longest path. One with more steps than states has a loop."""
        chain = self._chain
        ages = []
        here = np.isfinite(chain.initial)
        links = np.isfinite(chain.moves)
        for age in range(1, here.size + 1):
            ages += [float(age)] if np.isfinite(chain.exits[here]).any() else []
            here = here @ links
        return ages[0], np.inf if here.any() else ages[-1]

    def _support(self) -> tuple[Floats, Floats]:
        return self._ends

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        """G(y) = y a R(y) t, and G(x) - G(y) = (x - y) a R(x) R(y) t."""
        shape, _, (s, more) = flattened(self, s, more)
        chain = self._chain
        odds = more + log1mexp(-more)
        for some in chain.batches(odds.size, width=chain.exits.size):
            once = chain.collected(chain.exits, s[some] + more[some])
            twice = chain.collected(once, s[some])
            odds[some] += log_sum(chain.initial + twice) - log_sum(chain.initial + once)
        return (log1pexp(odds) - self._support()[0] * more).reshape(shape)


def _runs(p: Floats, order: int) -> tuple[Floats, Floats]:
    """A state for each length of the run of successes so far."""
    moves = p * np.eye(order, k=1)
    moves[:, 0] = 1 - p
    return np.eye(order)[0], moves


@lru_cache(maxsize=16)
def _run_chain(p: float, order: int) -> Chain:
    initial, moves = _runs(p, order)
    return Chain(initial, moves, p * initial[::-1])


class GeometricOfOrder(MarkovLaw):
    """The geometric law of order k: the trials until `order` successes in a row, each of chance p.

    Hazard: constant if order = 1; otherwise it falls after the first age and then levels off.
    """

    _origin = None

    p: Floats = parameter(above=0, below=1)
    order: Floats = parameter(at_least=1, at_most=100, integer=True)

    def _support(self) -> tuple[Floats, Floats]:
        return self.order, np.inf

    def _chains(self, size: int) -> list[tuple[Chain, Mask]]:
        pairs = np.broadcast_to(self.p + 1j * self.order, size)
        distinct = np.unique(pairs[np.isfinite(pairs)])
        return [(_run_chain(z.real, int(z.imag)), pairs == z) for z in distinct]

    def _mean(self) -> Floats:
        return np.expm1(-self.order * np.log(self.p)) / (1 - self.p)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        p = self.p
        lost = 0.0
        level = self.p**self.order
        for j in range(1, int(np.fmax.reduce(self.order, axis=None, initial=1)) + 1):
            broken = (1 - p) * p ** (j - 1) * (j <= self.order)  # a run that ends at trial j
            lost = lost - broken * np.exp(-j * s) * np.expm1(-j * more)
            level = level - broken * np.expm1(-j * s)
        return np.log1p(lost / level)

    def _shape(self) -> Shape | None:
        return "constant" if self.order == 1 else None

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        orders = np.ceil(min(summary.ages[0], 12) * np.array([1, 0.7, 0.4, 1e-3]))
        order = given_or(self.order, np.unique(orders))
        return {"p": np.maximum(summary.mean / order, 1.1) ** (-1 / order), "order": order}

    def _simpler(self) -> list[Law]:
        return [Geometric()]


@quiet
def _form(law: Law) -> tuple[Floats, Floats] | None:
    """The initial chances and the transitions of a law, if it has few enough states."""
    from scipy.linalg import block_diag

    match law:
        case PhaseType():
            return np.array(law.initial), np.array(law.transitions)
        case Geometric():
            return _runs(law.p, 1)
        case GeometricOfOrder():
            return _runs(law.p, int(law.order))
        case MarkovLaw():
            ((chain, _),) = law._chains(1)
            return np.exp(chain.initial), np.exp(chain.moves)
        case Shifted(law=NegativeBinomial(r=r, p=p)) if law.by == r - 1 < _MOST_STATES:
            return np.eye(int(r))[0], (1 - p) * np.eye(int(r)) + p * np.eye(int(r), k=1)
        case NegativeBinomial(r=r, p=p) if r % 1 == 0 and r <= _MOST_STATES:
            skipped = np.arange(int(r)) - np.arange(int(r))[:, None]  # successes before a failure
            return np.eye(int(r))[0], np.triu((1 - p) * p ** np.abs(skipped))
        case Shifted() if 0 < law.by < _MOST_STATES and (inner := _form(law.law)):
            delay = int(law.by)
            moves = block_diag(np.eye(delay, k=1), inner[1])
            moves[delay - 1, delay:] = inner[0]
            return np.eye(len(moves))[0], moves
        case Mixture() if len(forms := list(filter(None, map(_form, law.laws)))) == len(law.laws):
            starts = [w / sum(law.weights) * f[0] for w, f in zip(law.weights, forms, strict=True)]
            return np.concatenate(starts), block_diag(*(form[1] for form in forms))
    return None
