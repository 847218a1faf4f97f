"""Sums of positive terms over long or endless ranges, at a cost that does not grow with length."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.errors import LifetickError
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.numerics.quadrature.sum_rule import NODES, rules
from lifetick.numerics.special.logspace import finite_or_zero, log_add

# Given whole offsets j and the range that each belongs to, the logs of those terms. Leading axes
# of the result are a batch of sums over the same ranges.
LogTerm: TypeAlias = Callable[[Floats, Indices], Floats]

_TOLERANCE = 1e-12  # on the rough rule; the fine one, which is kept, is far closer
_MOST_PIECES = 8
_ORDER = 8  # halving a smooth block divides the rough rule's error by at least 2 to this power
_MOST_BLOCKS = 200_000
_FEW_TERMS = 400  # in all; these cost less than the rules that would spare some of them
_RANGES_AT_ONCE = 4096
_NEGLIGIBLE = 45.0  # a tail this many e-folds below the peak is left out
_PROBES = np.split(2.0 ** np.arange(0, 1000, 2), [12, 32, 140])


class _Blocks(NamedTuple):
    owner: Indices  # ascending
    first: Floats
    size: Floats

    def select(self, which: Mask) -> "_Blocks":
        return _Blocks(self.owner[which], self.first[which], self.size[which])

    def split(self, pieces: Floats = _MOST_PIECES) -> "_Blocks":
        """Cut each block evenly on a log scale, since detail tends to lie near a range's start."""
        base = self.first[:, None] + NODES
        size = self.size[:, None]
        shares = np.arange(_MOST_PIECES + 1) / np.reshape(pieces, (-1, 1))
        edges = np.minimum(np.rint(base * np.expm1(np.log1p(size / base) * shares)), size)
        edges = np.where(shares < 1, edges, size)
        owner = self.owner.repeat(_MOST_PIECES)
        first = self.first[:, None] + edges[:, :-1]
        parts = _Blocks(owner, first.ravel(), np.diff(edges).ravel())
        return parts.select(parts.size > 0)


def log_sums(log_term: LogTerm, lengths: Floats, beside: Floats = None) -> Floats:
    """For each range i, the log of the sum of its terms at j = 0, 1, ..., lengths[i] - 1.

    Smooth blocks are summed by quadrature and the rest term by term, to about 1e-13. A length
    may be infinite; a sum that diverges is inf. If every range is empty, there are no batch axes.
    What is given `beside` the sums is added to them, and the precision is then that of the whole.
    """
    if beside is not None and (lengths.size > _RANGES_AT_ONCE or np.all(lengths == 1)):
        return log_add(log_sums(log_term, lengths), beside)
    if lengths.size > _RANGES_AT_ONCE:
        half = lengths.size // 2
        later = log_sums(lambda j, owner: log_term(j, owner + half), lengths[half:])
        halves = log_sums(log_term, lengths[:half]), later
        batch = np.broadcast_shapes(*(sums.shape[:-1] for sums in halves))
        return np.concatenate([np.broadcast_to(h, (*batch, h.shape[-1])) for h in halves], axis=-1)
    if np.all(lengths == 1):
        return log_term(np.zeros(lengths.size), np.arange(lengths.size))
    endless = np.all(lengths == np.inf)
    lengths, total = _cut_tails(log_term, lengths)
    total = total if beside is None else log_add(total, beside)
    blocks = _Blocks(np.arange(lengths.size), np.zeros(lengths.size), lengths).select(lengths > 0)
    if endless and blocks.size.sum() > _FEW_TERMS:  # terms that die away are not one smooth block
        blocks = blocks.split()
    while blocks.size.size:
        if blocks.size.size > _MOST_BLOCKS:
            raise LifetickError(
                f"A sum over {lengths.max():.3g} ages is too irregular to finish. "
                "Ask for smaller ages, or give the family a formula that keeps its digits."
            )
        short = blocks.size <= (_FEW_TERMS if blocks.size.sum() <= _FEW_TERMS else NODES)
        if short.any():
            total = log_add(total, _term_by_term(log_term, blocks.select(short), lengths.size))
        if short.all():
            break
        blocks = blocks.select(~short)
        estimate, error = _by_quadrature(log_term, blocks)
        # A poor estimate may be far too high, and must not excuse the errors of the others.
        trusted = np.where(error < -3, estimate, estimate - np.log(blocks.size))
        whole = log_add(total, _gather(trusted, blocks.owner, lengths.size))[..., blocks.owner]
        # Large logarithms carry rounding noise that no subdivision removes.
        allowed = np.log(np.minimum(_TOLERANCE + 2e-15 * np.abs(whole), 1e-3))
        excess = error + (estimate - whole) - allowed
        excess = np.fmax.reduce(excess.reshape(-1, blocks.size.size))
        unsure = excess > 0
        estimate[..., unsure] = -np.inf
        total = log_add(total, _gather(estimate, blocks.owner, lengths.size))
        pieces = np.ceil(np.exp(excess[unsure] / _ORDER)).clip(2, _MOST_PIECES)
        blocks = blocks.select(unsure).split(pieces)
    return total


def _gather(logs: Floats, owner: Indices, ranges: int) -> Floats:
    """Add up, in log space, the entries that share an owner."""
    fresh = np.append(True, owner[1:] != owner[:-1])
    (firsts,) = fresh.nonzero()
    top = finite_or_zero(np.maximum.reduceat(logs, firsts, axis=-1))
    sums = np.add.reduceat(np.exp(logs - top[..., fresh.cumsum() - 1]), firsts, axis=-1)
    result = np.full((*logs.shape[:-1], ranges), -np.inf)
    result[..., owner[firsts]] = top + np.log(sums)
    return result


def _term_by_term(log_term: LogTerm, blocks: _Blocks, ranges: int) -> Floats:
    sizes = blocks.size.astype(np.intp)
    block = np.arange(sizes.size).repeat(sizes)
    step = np.arange(block.size) - (sizes.cumsum() - sizes)[block]
    owner = blocks.owner[block]
    return _gather(log_term(blocks.first[block] + step, owner), owner, ranges)


def _by_quadrature(log_term: LogTerm, blocks: _Blocks) -> tuple[Floats, Floats]:
    """The logs of each block's sum and of its likely relative error."""
    nodes, fine, rough = rules(blocks.size)
    first, size = blocks.first[:, None], blocks.size[:, None]
    # This far out a sum is an integral, and on a log scale one block spans many powers of ten.
    far = (first > 1e15) & (8 * size > first)
    log_width = np.log1p(size / first)
    along = log_width * (nodes / size)
    nodes = np.where(far, first * np.expm1(along), nodes) if far.any() else nodes
    logs = log_term((first + nodes).ravel(), blocks.owner.repeat(NODES))
    logs = logs.reshape(*logs.shape[:-1], -1, NODES)
    if far.any():
        logs = logs + np.where(far, along + np.log(log_width * (first / size)), 0)
    top = logs.max(axis=-1)
    terms = np.exp(logs - finite_or_zero(top)[..., None])
    mean, check = np.vecdot(terms, fine), np.vecdot(terms, rough)
    scale = top + np.log(blocks.size)
    estimate = np.where(top == np.inf, top, scale + np.log(np.abs(mean)))
    return estimate, np.log(np.abs(1 - check / mean))


def _cut_tails(log_term: LogTerm, lengths: Floats) -> tuple[Floats, Floats]:
    """Finite lengths for the endless ranges, and the log of what lies beyond them."""
    lengths = lengths.astype(float)
    (endless,) = np.nonzero(lengths == np.inf)
    if endless.size == 0:
        return lengths, np.full(lengths.size, -np.inf)
    peak: Floats = np.full((endless.size, 1), -np.inf)
    done: Mask = np.zeros((endless.size, 1), dtype=bool)
    for probes in _PROBES:
        logs = log_term(np.tile(probes, endless.size), endless.repeat(probes.size))
        logs = logs.reshape(*logs.shape[:-1], endless.size, -1) + np.log(probes)
        peak = np.fmax(np.fmax.accumulate(logs, axis=-1), peak[..., -1:])
        small = (logs < peak - _NEGLIGIBLE - 1e-15 * np.abs(peak)) | np.isnan(logs)
        done = np.logical_or.accumulate(small, axis=-1) | done[..., -1:]
        ended = np.logical_and.reduce(done.reshape(-1, *done.shape[-2:]), axis=0)
        found = ended[:, -1]
        lengths[endless] = np.where(found, probes[ended.argmax(axis=-1)], probes[-1])
        if found.all():
            return lengths, np.full(lengths.size, -np.inf)
        endless = endless[~found]
        logs, peak, done = logs[..., ~found, :], peak[..., ~found, :], done[..., ~found, :]
    # What still counts this far out is a power tail, whose remainder is known.
    decay = (logs[..., -30] - logs[..., -1]) / np.log(probes[-1] / probes[-30])
    power_tail = np.where(decay > 1e-12, logs[..., -1] - np.log(decay), np.inf)
    beyond = np.full((*logs.shape[:-2], lengths.size), -np.inf)
    beyond[..., endless] = np.where(done[..., -1] | (logs[..., -1] == -np.inf), -np.inf, power_tail)
    return lengths, beyond
