"""Each record's log-likelihood under any baseline, with its derivatives by finite differences."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from lifetick.data.records import Records
from lifetick.estimation.likelihood import factors
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import Derivatives
from lifetick.laws.combinators.effects import under
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.optimize.finite_differences import stencil

_STEP = 4e-4
_RECORDS_AT_ONCE = 1 << 11
_NODES = (16, 28, 48, 80)  # of an interpolant; each number is tried in turn
_SMOOTH = 1e-12  # the last terms of a series that has converged, beside the first
Pieces: TypeAlias = Iterator[tuple[Indices, Derivatives]]  # some records, and their derivatives


class Block:
    """Some records, whose likelihood is that of `fit`, differentiated by finite differences."""

    def __init__(self, model: Model, records: Records) -> None:
        self.model = model
        self.entry = records.entry
        self.factors = [
            (formula, chosen.nonzero()[0], [column[chosen] for column in columns])
            for formula, chosen, columns in factors(records)
            if chosen.any()
        ]

    def derivatives(self, x: Floats, predictors: list[Floats], whole: bool) -> Derivatives:
        """Each record's log-likelihood, and its derivatives by the predictors.

        If `whole`, it is also differentiated by the baseline's coordinates `x`.
        """
        count = len(predictors)
        size = count + self.model.size if whole else count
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
        return Derivatives(logs[0], both[:size] / _STEP, second)


def blocks_of(model: Model, records: Records) -> list[tuple[Indices, Block]]:
    """Split the records into blocks, each with its rows."""
    firsts = range(0, records.size, _RECORDS_AT_ONCE)
    spans = np.split(np.arange(records.size), firsts[1:])
    return [(rows, Block(model, records.select(rows))) for rows in spans]


class Interpolant:
    """Gives the records' derivatives by Chebyshev interpolation in the predictor.

    Records with the same ages lie on one curve, which a few nodes describe. Counted lives have few
    distinct ages, so the law is evaluated far less often than once a row.
    """

    def __init__(self, model: Model, records: Records) -> None:
        self.model, self.records = model, records
        ages = np.array([records.lower, records.upper, records.entry, records.cutoff])
        ages = ages[[True, *(ages[1:] != ages[1:, :1]).any(axis=1)]]  # those that vary
        self.order = np.lexsort(ages)
        ages = ages.take(self.order, axis=1)
        self.edges = np.flatnonzero(np.r_[True, (ages[:, 1:] != ages[:, :-1]).any(axis=0), True])
        self.sizes = [size for size in _NODES if 2 * size * self.edges.size < records.size]

    @staticmethod
    def may_pay(records: Records) -> bool:
        return records.size > _RECORDS_AT_ONCE and not records.continuous

    def pieces(self, x: Floats, eta: Floats, whole: bool) -> Pieces | None:
        """The records' derivatives at one point, or None if the series do not converge.

        They may not near the end of a law's support.
        """
        middle = (eta.max() + eta.min()) / 2
        reach = max(np.ptp(eta) / 2, 0.01)
        for size in self.sizes:
            series = self._series(x, middle + reach * chebyshev.chebpts1(size), whole)
            logs = np.abs(series[:, 0])
            if not np.isfinite(series).all():
                break
            if (logs[:, -3:] < _SMOOTH * (1 + logs[:, :1].clip(max=100))).all():
                coordinates = 1 + self.model.size if whole else 1
                return self._summed(series, (eta - middle) / reach, coordinates)
        return None

    def _series(self, x: Floats, nodes: Floats, whole: bool) -> Floats:
        """The Chebyshev coefficients, indexed by curve, then by derivative, then by degree."""
        firsts = self.order[self.edges[:-1]]
        grid = self.records.select(firsts.repeat(nodes.size))
        eta = np.tile(nodes, firsts.size)
        found = [
            block.derivatives(x, [eta[None, rows]], whole)
            for rows, block in blocks_of(self.model, grid)
        ]
        parts = (np.concatenate(part, axis=-1) for part in zip(*found, strict=True))
        values = np.vstack([part.reshape(-1, firsts.size, nodes.size) for part in parts])
        at_nodes = chebyshev.chebvander(chebyshev.chebpts1(nodes.size), nodes.size - 1)
        return values.swapaxes(0, 1) @ (at_nodes / (at_nodes**2).sum(axis=0))

    def _summed(self, series: Floats, points: Floats, size: int) -> Pieces:
        """Evaluate the series at each record's point."""
        for first in range(0, points.size, 2 * _RECORDS_AT_ONCE):
            rows = self.order[first : first + 2 * _RECORDS_AT_ONCE]
            basis = chebyshev.chebvander(points[rows], series.shape[-1] - 1).T
            edges = (self.edges - first).clip(0, rows.size)
            curves = np.flatnonzero(np.diff(edges)).tolist()
            sums = np.hstack([series[i] @ basis[:, edges[i] : edges[i + 1]] for i in curves])
            second = sums[1 + size :].reshape(size, size, 1, -1)
            yield rows, Derivatives(sums[:1], sums[1 : 1 + size, None], second)
