"""An absorbing Markov chain, in log space. Only positive terms are added, so no digits are lost."""

from typing import NamedTuple

import numpy as np

from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.special.logspace import LOG_HALF, finite_or_zero, log1mexp, log_add

_ELEMENTS_AT_ONCE = 1 << 20
_HIGHEST_LEVEL = 1023  # as a power of 2; no float is larger
_TINY = 1e-250  # a scaled product below this may have lost terms to underflow


def log_sum(logs: Floats) -> Floats:
    """log(sum(exp(logs))) along the last axis."""
    top = finite_or_zero(logs.max(axis=-1))
    return top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))


def _log_product(left: Floats, right: Floats) -> Floats:
    """The product of two matrices, all three as logs."""
    rows = finite_or_zero(left.max(axis=1))[:, None]
    columns = finite_or_zero(right.max(axis=0))
    scaled = np.exp(left - rows) @ np.exp(right - columns)
    product = np.log(scaled) + rows + columns
    if (tiny := scaled < _TINY).any():
        i, j = np.nonzero(tiny & (np.isfinite(left) @ np.isfinite(right).astype(float) > 0))
        product[i, j] = log_sum(left[i] + right.T[j])
    return product


class Walk(NamedTuple):
    """A chain after some steps, as logs: where survivors are, and the chances to last or not."""

    states: Floats
    lasts: Floats
    absorbed: Floats


class _Power(NamedTuple):
    """2^j steps at once. The matrix is exp(scale + moves), and the largest of `moves` is near 0."""

    moves: Floats
    scale: Floats
    absorbed: Floats

    def balanced(self) -> "_Power":
        """Make each row add up, or squaring would double its rounding error every time."""
        top = finite_or_zero(self.moves.max())
        moves, scale = self.moves - top, self.scale + top
        error = log1mexp(self.absorbed) - scale - log_sum(moves)
        moves += np.where(self.absorbed < LOG_HALF, error, 0)[:, None]
        return _Power(moves, scale, self.absorbed)

    def squared(self) -> "_Power":
        absorbed = log_add(self.absorbed, self.scale + log_sum(self.moves + self.absorbed))
        return _Power(_log_product(self.moves, self.moves), 2 * self.scale, absorbed).balanced()

    def after(self, walk: Walk) -> Walk:
        absorbed = log_add(walk.absorbed, walk.lasts + log_sum(walk.states + self.absorbed))
        states = _log_product(walk.states, self.moves)
        kept = log_sum(states)
        states -= finite_or_zero(kept)[:, None]
        return Walk(states, walk.lasts + self.scale + kept, absorbed)


class Chain:
    """An absorbing Markov chain, held as logs.

    Every state must be one that the chain can reach and can be absorbed from.
    """

    def __init__(self, initial: Floats, moves: Floats, exits: Floats) -> None:
        self.initial, self.moves, self.exits = np.log(initial), np.log(moves), np.log(exits)
        self._powers = {0: _Power(self.moves, 0.0, self.exits).balanced()}

    def _power(self, level: int) -> _Power:
        for known in range(len(self._powers), level + 1):
            self._powers[known] = self._powers[known - 1].squared()
        return self._powers[level]

    def batches(self, count: int, width: int = 1) -> list[slice]:
        """Slices of `count` items of `width` vectors each, few enough to hold at once."""
        size = max(_ELEMENTS_AT_ONCE // (self.exits.size * width), 1)
        return [slice(first, first + size) for first in range(0, count, size)]

    def walk(self, steps: Floats, states: Floats = None, owner: Indices | None = None) -> Walk:
        """Take steps[i] from states[owner[i]], or from the initial state.

        The cost grows with the log of the steps. Neighbours in the list share the powers that
        they have in common, so sort it first.
        """
        if states is None:
            states = self.initial[None]
        node = np.zeros(steps.size, dtype=np.intp) if owner is None else owner
        walk = Walk(states, np.zeros(len(states)), np.full(len(states), -np.inf))
        for level in reversed(range(int(np.frexp(steps.max())[1]))):
            whole = np.floor(np.ldexp(steps, -level))
            fresh = np.append(True, (whole[1:] != whole[:-1]) | (node[1:] != node[:-1]))
            walk = Walk(*(field[node[fresh]] for field in walk))
            node = fresh.cumsum() - 1
            odd = whole[fresh] % 2 == 1
            if odd.any():
                moved = self._power(level).after(Walk(*(field[odd] for field in walk)))
                for field, values in zip(walk, moved, strict=True):
                    field[odd] = values
        return Walk(*(field[node] for field in walk))

    def steps_outlasted(self, log_chances: Floats) -> Floats:
        """The most steps that the chain lasts with at least each of these chances."""
        first = walk = self.walk(np.zeros(1))
        levels = 0
        least = log_chances.min()
        while levels < _HIGHEST_LEVEL and self._power(levels).after(first).lasts[0] >= least:
            levels += 1
        steps, node = np.zeros(log_chances.size), np.zeros(log_chances.size, dtype=np.intp)
        for level in reversed(range(levels)):
            moved = self._power(level).after(walk)
            goes = moved.lasts[node] >= log_chances
            steps += goes * 2.0**level
            kept, node = np.unique(node + goes * moved.lasts.size, return_inverse=True)
            walk = Walk(*(np.concatenate(pair)[kept] for pair in zip(walk, moved, strict=True)))
        return steps

    def collected(self, rewards: Floats, discount: Floats = 0.0) -> Floats:
        """log((I - exp(-discount) Q)^-1 exp(rewards)): one row of states for each discount.

        By the elimination of Grassmann, Taksar and Heyman (1985), which never subtracts.
        """
        discount = np.atleast_1d(discount)
        size = self.exits.size
        moves = self.moves[..., None] - discount
        linked = np.isfinite(self.moves)
        leaks = log_add(log1mexp(-discount), self.exits[:, None] - discount)
        total = np.array(np.broadcast_to(rewards, (discount.size, size)).T)
        for k in reversed(range(size)):
            into, onward = np.flatnonzero(linked[:k, k]), np.flatnonzero(linked[k, :k])
            pivot = log_sum(np.vstack([leaks[k], moves[k, onward]]).T)
            for row in (moves[k], leaks[k], total[k]):
                row -= pivot
            block = np.ix_(into, onward)
            through = moves[into, k]
            moves[block] = log_add(moves[block], through[:, None] + moves[k, onward])
            leaks[into] = log_add(leaks[into], through + leaks[k])
            total[into] = log_add(total[into], through + total[k])
            linked[block] = True
        for k in range(1, size):
            onward = np.flatnonzero(linked[k, :k])
            total[k] = log_sum(np.vstack([total[k], moves[k, onward] + total[onward]]).T)
        return total.T
