"""Sums over all the ordered pairs of many items, at the cost of sorting them."""

import numpy as np

from lifetick.numerics.floats import Floats, Indices


def ordered_pairs(ranks: Indices, earlier: Floats, later: Floats) -> tuple[float, float]:
    """The sums of earlier[i] later[j] over i < j: where ranks[i] < ranks[j], and where equal.

    Each pair is counted at the highest bit in which its ranks differ.
    """

    def weight_before(groups: Indices, weights: Floats) -> Floats:
        sums = weights.cumsum() - weights
        firsts = np.flatnonzero(np.diff(groups, prepend=-1))
        return sums - sums[firsts].repeat(np.diff(firsts, append=groups.size))

    rising = 0.0
    for bit in reversed(range(int(ranks.max(initial=0)).bit_length())):
        high = (ranks >> bit) & 1 == 1
        rising += weight_before(ranks >> (bit + 1), earlier * ~high) @ (later * high)
        order = np.argsort(high, kind="stable")  # those with the same higher bits stay in order
        ranks, earlier, later = ranks[order], earlier[order], later[order]
    return float(rising), float(weight_before(ranks, earlier) @ later)
