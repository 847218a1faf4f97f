"""The likelihood under a parametric baseline, with derivatives whose cost is linear in the terms.

A record depends on the coefficients only through its linear predictor. So it is differentiated in
that and in the baseline's coordinates alone, and the chain rule does the rest.
"""

from itertools import product

import numpy as np

from lifetick.data.histories import Histories
from lifetick.data.records import Records
from lifetick.estimation.likelihood import factors
from lifetick.estimation.regression.climb import Slopes
from lifetick.estimation.regression.exposure import Exposure
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.weibull import WeibullSlopes
from lifetick.laws.combinators.effects import under
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.optimize.finite_differences import stencil

_STEP = 4e-4
_RECORDS_AT_ONCE = 1 << 11


class _Block:
    """The factors of `fit`'s own likelihood, differenced."""

    def __init__(self, model: Model, records: Records) -> None:
        self.model, self.entry = model, records.entry
        self.factors = [
            (formula, chosen.nonzero()[0], [column[chosen] for column in columns])
            for formula, chosen, columns in factors(records)
            if chosen.any()
        ]

    def slopes(self, x: Floats, predictors: list[Floats], whole: bool) -> Slopes:
        """Of each record, by the predictors and, if `whole`, by the baseline's coordinates `x`."""
        count = len(predictors)
        size = count + whole * self.model.size
        offsets, derive = stencil(size, fine=whole)
        moves = _STEP * offsets[:, None, None]
        eta, *past = (one + moves[..., i] for i, one in enumerate(predictors))
        baseline = self.model.space.laws(x[:, None] + (moves[..., count:] if whole else 0))
        logs = np.zeros(eta.shape)
        for formula, rows, ages in self.factors:
            if past:  # the age that its history would have taken at the present stress
                older = self.entry[rows] * np.expm1(eta[..., rows] - past[0][..., rows])
                ages = [age + older for age in ages]
            logs[..., rows] += formula(under(self.model.effect, baseline, eta[..., rows]), *ages)
        both = np.tensordot(derive.T, logs - logs[0], 1)
        second = both[size:].reshape(size, size, *eta.shape[1:]) / _STEP**2
        return Slopes(logs[0], both[:size] / _STEP, second)


class _AnySlopes:
    def __init__(
        self, model: Model, records: Records, matrix: Floats, histories: Histories | None
    ) -> None:
        self.model, self.records, self.matrix, self.histories = model, records, matrix, histories
        firsts = range(0, records.size, _RECORDS_AT_ONCE)
        spans = (slice(first, first + _RECORDS_AT_ONCE) for first in firsts)
        self.blocks = [(rows, _Block(model, records.select(rows))) for rows in spans]

    def __call__(self, points: Floats, whole: bool) -> Slopes:
        x, coefficients = np.split(points, [self.model.size], axis=1)
        own, eta = x.shape[1] * whole, coefficients @ self.matrix
        predictors, jacobians = [eta], [self.matrix]
        if self.histories:
            exposure = Exposure(self.histories, self.records, eta)
            predictors, jacobians = [eta, exposure.past], [self.matrix, exposure.by(self.matrix)]
        count, size, pull = len(predictors), own + len(self.matrix), []
        value, gradient = np.zeros(len(x)), np.zeros((len(x), size))
        information = np.zeros((len(x), size, size))
        for rows, block in self.blocks:
            logs, first, second = block.slopes(x, [one[:, rows] for one in predictors], whole)
            units, chain = self.records.units[rows], [one[..., rows] for one in jacobians]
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
            pull += [first[1] * units] if self.histories else []
        if self.histories:
            information[:, own:, own:] += exposure.bend(np.hstack(pull), *jacobians)
        information[:, own:, :own] = information[:, :own, own:].mT
        return Slopes(value, gradient, information)


class ParametricLikelihood:
    """Of the baseline's coordinates, followed by a coefficient for each row of `matrix`."""

    def __init__(
        self, model: Model, records: Records, matrix: Floats, histories: Histories | None = None
    ) -> None:
        self.model, self.records, self.matrix = model, records, matrix
        self.histories = histories if model.effect == "accelerated" else None
        self._slopes = (
            WeibullSlopes(model, records, matrix)
            if model.is_weibull and not self.histories
            else _AnySlopes(model, records, matrix, self.histories)
        )

    def select(self, rows: Indices) -> "ParametricLikelihood":
        return ParametricLikelihood(self.model, self.records.select(rows), self.matrix[:, rows])

    def __call__(self, x: Floats) -> Slopes:
        return Slopes(*(part[0] for part in self._slopes(x[None], whole=True)))

    def by_coefficients(self, points: Floats) -> Slopes:
        """At each row of `points`, with derivatives by the coefficients alone."""
        size = max(4 * _RECORDS_AT_ONCE // self.records.size, 1)
        parts = [self._slopes(points[i : i + size], False) for i in range(0, len(points), size)]
        return Slopes(*map(np.concatenate, zip(*parts, strict=True)))
