"""Cumulative exposure: a unit carries the wear of each stress into the next."""

import numpy as np

from lifetick.data.design.histories import Histories
from lifetick.data.records import Records
from lifetick.numerics.floats import Floats


class Exposure:
    """`past` is the constant predictor that would have worn each unit as much, up to each row.

    A unit that entered late is taken to have had its first stress from new. Leading axes of `eta`
    are a batch.
    """

    def __init__(self, histories: Histories, records: Records, eta: Floats) -> None:
        self.histories, self.first = histories, histories.previous < 0
        self.wear = (records.lower - np.where(self.first, 0, records.entry)) * np.exp(-eta)
        self.worn = np.where(self.first, np.inf, histories.earlier(self.wear))
        self.past = np.where(self.first, eta, np.log(records.entry / self.worn))

    def by(self, matrix: Floats) -> Floats:
        """The derivatives of `past`: the earlier covariates, averaged by the wear that they did."""
        mean = self.histories.earlier(self.wear[:, None] * matrix) / self.worn[:, None]
        return np.where(self.first, matrix, mean)

    def bend(self, pull: Floats, matrix: Floats, mean: Floats) -> Floats:
        """The second derivatives of `past`, negated, and summed with the weights `pull`."""
        pull = np.where(self.first, 0, pull)
        weights = self.wear * self.histories.later(pull / self.worn)
        return matrix * weights[:, None] @ matrix.T - mean * pull[:, None] @ mean.mT
