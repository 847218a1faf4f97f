"""Likelihoods under a free baseline, as functions of the coefficients alone.

The hazard at each age is maximised out, so the cost is that of the rows plus that of the ages.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lifetick.data.records import Records
from lifetick.data.records.risk_sets import watched
from lifetick.estimation.regression.climb import Slopes
from lifetick.estimation.regression.weibull import fails
from lifetick.laws.combinators.effects import Effect
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.quadrature.interpolation import ChebyshevBasis
from lifetick.numerics.ranges import tails
from lifetick.numerics.special.logspace import log1pexp

_MOST_TIED = 1000  # Efron's terms at one age; more are summed by the midpoint rule
_NEGLIGIBLE = 30.0  # in log odds


class ByAge(NamedTuple):
    """The free baseline at the ages where units failed.

    `level` is the log cumulative hazard of the age, or its log odds; inf where all failed. It
    would fall by `means` for a unit change in each coefficient.
    """

    ages: Floats
    level: Floats
    information: Floats
    means: Floats


class FreeLikelihood(ABC):
    """Each record is at risk at the `ages` from `first` up to `stop`."""

    def __init__(self, records: Records, matrix: Floats, ages: Floats, until: Floats) -> None:
        self.records, self.matrix, self.ages = records, matrix, ages
        self.stop, self.late = self._passed(until), bool(records.late.any())
        self.first = self._passed(records.entry) if self.late else 0
        upper = records.upper[failed := records.failed.nonzero()[0]]
        place = self._passed(upper) - 1
        counted = np.append(ages, np.nan)[place] == upper
        self.failed, self.place = failed[counted], place[counted]
        self.failed_units, self.failed_matrix = records.units[self.failed], matrix[:, self.failed]
        self.failures = self._at_failures(self.failed_units)

    def _passed(self, ages: Floats) -> Indices:
        if self.records.continuous or not ages.size or (oldest := ages.max()) > ages.size:
            return self.ages.searchsorted(ages, "right")
        return self.ages.searchsorted(np.arange(oldest + 1), "right")[ages.astype(np.intp)]

    def _at_failures(self, weights: Floats) -> Floats:
        sums = np.bincount(self.place, weights, self.ages.size)
        return sums.astype(float, copy=False)  # NumPy gives integers where there are no weights

    def _at_risk(self, weights: Floats) -> Floats:
        """For each age, the sum over the records at risk."""
        leaving = np.bincount(self.stop, weights, self.ages.size + 1)
        if self.late:
            leaving -= np.bincount(self.first, weights, self.ages.size + 1)
        return tails(leaving)[1:-1]

    def _over_ages(self, values: Floats) -> Floats:
        """For each record, the sum over the ages at which it is at risk."""
        totals = np.append(0, values.cumsum())
        return totals[self.stop] - totals[self.first] if self.late else totals[self.stop]

    def __call__(self, x: Floats) -> Slopes:
        slopes, by_age = self.solved(x, np.ones(self.ages.size))
        self.latest = x, by_age
        return slopes

    def baseline_at(self, x: Floats) -> ByAge:
        """A search ends within a tiny step of its last evaluation, so that seldom needs another."""
        if np.abs(x - self.latest[0]).max() > 1e-4:
            self(x)
        near, by_age = self.latest
        return by_age._replace(level=by_age.level - (x - near) @ by_age.means)

    @abstractmethod
    def solved(self, x: Floats, weights: Floats) -> tuple[Slopes, ByAge]:
        """With the best baseline. Each age counts in the derivatives by its entry in `weights`."""


def free_likelihood(effect: Effect, records: Records, matrix: Floats) -> FreeLikelihood:
    return Cox(records, matrix) if records.continuous else _Counted(effect, records, matrix)


class Cox(FreeLikelihood):
    """The partial likelihood of continuous lives, with Efron's treatment of ties."""

    def __init__(self, records: Records, matrix: Floats) -> None:
        ages = np.unique(records.upper[records.failed])
        super().__init__(records, matrix, ages, records.last_seen)
        terms = np.minimum(self.failures, _MOST_TIED).astype(np.intp)
        self.age = np.arange(ages.size).repeat(terms)
        self.size = (self.failures / terms)[self.age]
        turn = np.arange(self.age.size) - (terms.cumsum() - terms)[self.age]
        self.gone = ((turn + 0.5) * self.size - 0.5) / self.failures[self.age]

    def solved(self, x: Floats, weights: Floats) -> tuple[Slopes, ByAge]:
        eta, gone = x @ self.matrix, self.gone
        risk = self.records.units * np.exp(eta)
        lost = risk[self.failed]
        left = self._at_risk(risk)[self.age] - gone * self._at_failures(lost)[self.age]
        value = self.failed_units @ eta[self.failed] - self.size @ np.log(left)
        rate, spared = (np.bincount(self.age, self.size * gone**i / left) for i in range(2))
        both, mixed, tied = (
            weights * np.bincount(self.age, self.size * gone**i / left**2) for i in range(3)
        )
        expected = risk * self._over_ages(weights * rate)
        expected[self.failed] -= lost * (weights * spared)[self.place]
        seen = self.failed_matrix @ (self.failed_units * weights[self.place])
        held = np.array([self._at_risk(risk * row) for row in self.matrix])
        failing = np.array([self._at_failures(lost * row) for row in self.failed_matrix])
        between = (both * held - mixed * failing) @ held.T
        between += (tied * failing - mixed * held) @ failing.T
        information = self.matrix * expected @ self.matrix.T - between
        means = (rate * held - spared * failing) / self.failures
        by_age = ByAge(self.ages, np.log(rate), self.failures, means)
        return Slopes(value, seen - self.matrix @ expected, information), by_age


class _Hazards:
    """A cycle's log chance and its two derivatives, by u = level + eta.

    Those of a cycle survived are sums of products, of a function of the row by one of the age.
    """

    def __init__(self, eta: Floats) -> None:
        self.risk = np.exp(eta)

    def total_risk(self, at_risk: Floats) -> Floats:
        """The sum of exp(eta) at each age, roughly, from the sums of the functions of the rows."""
        return at_risk[0]

    def of_rows(self) -> Iterator[Floats]:
        yield self.risk

    def of_ages(self, level: Floats) -> Floats:
        return np.tile(-np.exp(level), (3, 1, 1))

    def failure(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        return fails(u)


class _Odds(_Hazards):
    """Interpolated in eta, and relative to a typical hazard so that rare failures keep digits."""

    def __init__(self, eta: Floats, typical: float, low: float, high: float) -> None:
        self.basis, self.typical = ChebyshevBasis(eta.clip(low, high)), typical
        self.risk, self.at_nodes = expit(eta + typical), expit(self.basis.nodes + typical)

    def total_risk(self, at_risk: Floats) -> Floats:
        ones = self.basis.series(np.ones((self.basis.nodes.size, 1)))
        return (ones * at_risk).sum(axis=0) / np.exp(self.typical)

    def of_rows(self) -> Iterator[Floats]:
        return (self.risk * polynomial for polynomial in self.basis)

    def of_ages(self, level: Floats) -> Floats:
        u = level + self.basis.nodes[:, None]
        terms = np.array([log1pexp(u), expit(u), expit(u) * expit(-u)])
        return self.basis.series(-terms / self.at_nodes[:, None])

    def failure(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        lasts = expit(-u)
        return -log1pexp(-u), lasts, -expit(u) * lasts


class _Counted(FreeLikelihood):
    """The exact likelihood of counted lives. Ages at which none or all failed add nothing to it."""

    def __init__(self, effect: Effect, records: Records, matrix: Floats) -> None:
        self.effect = effect
        self.every_age = np.unique(records.upper[records.failed])
        super().__init__(records, matrix, self.every_age, records.lower)
        survivors = self._at_risk(records.units)
        self.informative = survivors > 0
        if not self.informative.all():
            super().__init__(records, matrix, self.ages[self.informative], records.lower)
        self.typical = np.log(self.failures / survivors[self.informative]).max(initial=-99)
        self.correction: Floats = 0.0  # to a rough level; the last is a good start for the next

    def solved(self, x: Floats, weights: Floats) -> tuple[Slopes, ByAge]:
        eta, units, failed = x @ self.matrix, self.records.units, self.failed
        cycles = self._cycles(eta)
        level, value, score, information, (first, second) = self._levels(cycles, eta)
        _, slope, bend = cycles.of_ages(level)
        pull, stiffness = np.zeros((2, units.size))
        cross = np.array([self._at_failures(-second * row) for row in self.failed_matrix])
        for of_row, own_slope, own_bend in zip(cycles.of_rows(), slope, bend, strict=True):
            of_row = of_row * units
            pull += of_row * self._over_ages(weights * own_slope)
            stiffness -= of_row * self._over_ages(weights * own_bend)
            cross -= own_bend * np.array([self._at_risk(of_row * row) for row in self.matrix])
        pull[failed] += first * weights[self.place]
        stiffness[failed] -= second * weights[self.place]
        means = cross / information
        slopes = Slopes(
            value + score @ (score / information) / 2,
            self.matrix @ pull - means @ (weights * score),
            self.matrix * stiffness @ self.matrix.T - (weights * means) @ cross.T,
        )
        return slopes, self._with_certain_ages(level + score / information, information, means)

    def _cycles(self, eta: Floats) -> _Hazards:
        if self.effect == "hazards":
            return _Hazards(eta)
        # An outlier must not stretch the interpolant. Far below every failure its function is
        # flat, and above every survivor it is not used.
        low = eta[self.failed].min(initial=0) - _NEGLIGIBLE
        return _Odds(eta, self.typical, low, eta[self.stop > self.first].max(initial=low))

    def _levels(self, cycles: _Hazards, eta: Floats) -> tuple[Floats, ...]:
        """Newton's method at every age at once, each being a problem of its own."""
        units, eta_failed = self.records.units, eta[self.failed]
        at_risk = np.array([self._at_risk(units * of_row) for of_row in cycles.of_rows()])
        rough = np.log(self.failures / cycles.total_risk(at_risk))
        level = rough + self.correction
        for turn in range(100):
            survived = (cycles.of_ages(level) * at_risk).sum(axis=1)
            log, *terms = cycles.failure(level[self.place] + eta_failed)
            first, second = (self.failed_units * term for term in terms)
            score = survived[1] + self._at_failures(first)
            information = -survived[2] - self._at_failures(second)
            step, reach = score / information, 4 * 0.93**turn
            if not np.abs(step).max(initial=0) > 1e-6:
                break
            level = level + step.clip(-reach, reach)
        self.correction = np.nan_to_num(level - rough).clip(-9, 9)
        value = survived[0].sum() + self.failed_units @ log
        return level, value, score, information, (first, second)

    def _with_certain_ages(self, level: Floats, information: Floats, means: Floats) -> ByAge:
        size, known = self.every_age.size, self.informative
        whole = ByAge(
            self.every_age, np.full(size, np.inf), np.zeros(size), np.zeros((len(means), size))
        )
        whole.level[known], whole.information[known] = level, information
        whole.means[:, known] = means
        return whole


def ages_at_risk(records: Records) -> int:
    """How many hazards a free baseline estimates from counted lives, those at 0 or 1 included."""
    if not records.late.any():
        return int(records.oldest)
    edges = np.unique(np.append(records.entry, records.last_seen))
    return int(np.diff(edges) @ (watched(records, edges[1:]).covering(records.units) > 0))
