"""Cumulative exposure: a unit carries the wear of each stress into the next."""

import numpy as np

from lifetick.data.design.histories import Histories
from lifetick.data.records import Records
from lifetick.numerics.floats import Floats


class Exposure:
    """The wear that each row's unit brings from its earlier rows.

    `past` is the constant predictor that would have worn the unit as much. A unit that entered late
    is taken to have had its first stress from new. Leading axes of `eta` are a batch.
    """

    def __init__(self, histories: Histories, records: Records, eta: Floats) -> None:
        self.histories = histories
        self.first = histories.previous < 0
        self.wear = (records.lower - np.where(self.first, 0, records.entry)) * np.exp(-eta)
        self.worn = np.where(self.first, np.inf, histories.earlier(self.wear))
        self.past = np.where(self.first, eta, np.log(records.entry / self.worn))

    def by(self, matrix: Floats) -> Floats:
        """The derivatives of `past`: the earlier covariates, averaged by the wear that they did."""
        mean = self.histories.earlier(self.wear[:, None] * matrix) / self.worn[:, None]
        return np.where(self.first, matrix, mean)

    def second_derivative(self, scores: Floats, matrix: Floats, mean: Floats) -> Floats:
        """The second derivatives of `past`, negated, and summed with the weights `scores`."""
        scores = np.where(self.first, 0, scores)
        weights = self.wear * self.histories.later(scores / self.worn)
        return matrix * weights[:, None] @ matrix.T - mean * scores[:, None] @ mean.mT
