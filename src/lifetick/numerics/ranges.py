"""Sums over many ranges of cells, at a cost that does not grow with their lengths."""

from functools import cached_property

import numpy as np

from lifetick.numerics.floats import Floats, Indices


def tails(values: Floats) -> Floats:
    """The sum from each cell to the last, and then 0."""
    sums = np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
    return np.concatenate([sums, np.zeros((*sums.shape[:-1], 1))], axis=-1)


class Ranges:
    """The ranges [first, stop) among so many `cells`. Leading axes of arguments are a batch."""

    def __init__(self, first: Indices, stop: Indices, cells: int) -> None:
        self.first, self.stop, self.cells = first, stop, cells

    @cached_property
    def _holds(self) -> Floats:
        cells = np.arange(self.cells)
        return ((cells >= self.first[:, None]) & (cells < self.stop[:, None])).astype(float)

    def covering(self, weights: Floats) -> Floats:
        """For each cell, the total weight of the ranges that hold it."""
        if weights.ndim > 1:
            return weights @ self._holds
        opened = np.bincount(self.first, weights, self.cells + 2)
        closed = np.bincount(self.stop, weights, self.cells + 2)
        if not self.first.any():  # then the cells that none holds come to exactly 0
            return tails(closed)[1 : self.cells + 1]
        return np.cumsum(opened - closed)[: self.cells]

    def totals(self, values: Floats) -> Floats:
        """For each range, the sum of the values in its cells."""
        beyond = tails(values)
        return beyond[..., self.first] - beyond[..., self.stop]
