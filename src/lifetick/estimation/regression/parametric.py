"""The likelihood under a parametric baseline, with derivatives whose cost is linear in the terms.

A record depends on the coefficients only through its linear predictor. So it is differentiated in
that and in the baseline's coordinates alone, and the chain rule does the rest.
"""

from functools import cached_property
from itertools import product

import numpy as np

from lifetick.data.design.histories import Histories
from lifetick.data.records import Records
from lifetick.estimation.regression.differences import Block, Interpolant, Pieces, blocks_of
from lifetick.estimation.regression.exposure import Exposure
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import Derivatives
from lifetick.estimation.regression.weibull import WeibullDerivatives
from lifetick.numerics.floats import Floats, Indices, quiet

_MOST_AT_ONCE = 1 << 13  # records times points


class _NumericalDerivatives:
    """The log-likelihood and its derivatives under any baseline, by finite differences."""

    def __init__(
        self, model: Model, records: Records, matrix: Floats, histories: Histories | None
    ) -> None:
        self.model, self.records, self.matrix, self.histories = model, records, matrix, histories
        many = histories is None and Interpolant.may_pay(records)
        self.interpolant = Interpolant(model, records) if many else None

    @cached_property
    def blocks(self) -> list[tuple[Indices, Block]]:
        return blocks_of(self.model, self.records)

    def _pieces(self, x: Floats, predictors: list[Floats], whole: bool) -> Pieces:
        if self.interpolant and len(x) == 1:
            pieces = self.interpolant.pieces(x, predictors[0][0], whole)
            if pieces is not None:
                return pieces
        return (
            (rows, block.derivatives(x, [one[:, rows] for one in predictors], whole))
            for rows, block in self.blocks
        )

    def _predictors(
        self, coefficients: Floats
    ) -> tuple[list[Floats], list[Floats], Exposure | None]:
        """The predictor and, after earlier stresses, that of the past; with their Jacobians."""
        eta = coefficients @ self.matrix
        if not self.histories:
            return [eta], [self.matrix], None
        exposure = Exposure(self.histories, self.records, eta)
        return [eta, exposure.past], [self.matrix, exposure.by(self.matrix)], exposure

    def record_scores(self, point: Floats) -> Floats:
        x, coefficients = np.split(point[None], [self.model.size], axis=1)
        predictors, jacobians, _ = self._predictors(coefficients)
        first = np.empty((len(predictors) + x.size, self.records.size))
        for rows, found in self._pieces(x, predictors, whole=True):
            first[:, rows] = found.gradient[:, 0]
        pairs = zip(jacobians, first, strict=False)
        by_coefficients = sum(one.reshape(self.matrix.shape) * slope for one, slope in pairs)
        return np.vstack([first[len(predictors) :], by_coefficients]) * self.records.units

    def __call__(self, points: Floats, whole: bool) -> Derivatives:
        x, coefficients = np.split(points, [self.model.size], axis=1)
        own = x.shape[1] if whole else 0  # the baseline's coordinates that are differentiated by
        predictors, jacobians, exposure = self._predictors(coefficients)
        count = len(predictors)
        size = own + len(self.matrix)
        scores = []
        value, gradient = np.zeros(len(x)), np.zeros((len(x), size))
        information = np.zeros((len(x), size, size))
        for rows, (logs, first, second) in self._pieces(x, predictors, whole):
            units = self.records.units[rows]
            chain = [one.take(rows, axis=-1) for one in jacobians]
            value += logs @ units
            gradient[:, :own] += (first[count:] @ units).T
            information[:, :own, :own] += (second[count:, count:] @ units).T
            for i, jacobian in enumerate(chain):
                gradient[:, own:] += (jacobian @ (first[i] * units)[..., None])[..., 0]
                mixed = (second[i, count:] * units).swapaxes(0, 1)
                information[:, :own, own:] += mixed @ jacobian.mT
            for i, j in product(range(count), repeat=2):
                information[:, own:, own:] += (
                    chain[i] * (second[i, j] * units)[:, None] @ chain[j].mT
                )
            if exposure:
                scores.append(first[1] * units)
        if exposure:
            information[:, own:, own:] += exposure.second_derivative(np.hstack(scores), *jacobians)
        information[:, own:, :own] = information[:, :own, own:].mT
        return Derivatives(value, gradient, information)


class ParametricLikelihood:
    """The log-likelihood of a regression with a parametric baseline.

    It takes the baseline's coordinates, followed by a coefficient for each row of `matrix`.
    """

    def __init__(
        self, model: Model, records: Records, matrix: Floats, histories: Histories | None = None
    ) -> None:
        self.model, self.records, self.matrix = model, records, matrix
        self.histories = histories if model.effect == "accelerated" else None
        self._derivatives = (
            WeibullDerivatives(model, records, matrix)
            if model.is_weibull and not self.histories
            else _NumericalDerivatives(model, records, matrix, self.histories)
        )

    def select(self, rows: Indices) -> "ParametricLikelihood":
        """The likelihood of some of the records."""
        records, matrix = self.records.select(rows), self.matrix[:, rows]
        histories = self.histories.select(rows) if self.histories else None
        return ParametricLikelihood(self.model, records, matrix, histories)

    @quiet
    def record_scores(self, x: Floats) -> Floats:
        """Each record's share of the gradient, as a column."""
        numerical = _NumericalDerivatives(self.model, self.records, self.matrix, self.histories)
        return numerical.record_scores(x)

    def __call__(self, x: Floats) -> Derivatives:
        return Derivatives(*(part[0] for part in self._derivatives(x[None], whole=True)))

    def by_coefficients(self, points: Floats) -> Derivatives:
        """The log-likelihood at each row of `points`, differentiated by the coefficients alone."""
        size = max(_MOST_AT_ONCE // self.records.size, 1)
        parts = [
            self._derivatives(points[i : i + size], False) for i in range(0, len(points), size)
        ]
        return Derivatives(*map(np.concatenate, zip(*parts, strict=True)))
