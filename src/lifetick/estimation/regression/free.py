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
from lifetick.estimation.regression.newton import Derivatives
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
    """The likelihood of the coefficients, with the hazard at each age maximised out.

    Each record is at risk at the `ages` from `first` up to `stop`.
    """

    def __init__(self, records: Records, matrix: Floats, ages: Floats, until: Floats) -> None:
        self.records, self.matrix, self.ages = records, matrix, ages
        self.stop = self._passed(until)
        self.late = bool(records.late.any())
        self.first = self._passed(records.entry) if self.late else 0
        (failed,) = records.failed.nonzero()
        upper = records.upper[failed]
        place = self._passed(upper) - 1
        counted = np.append(ages, np.nan)[place] == upper
        self.failed, self.place = failed[counted], place[counted]
        self.failed_units = records.units[self.failed]
        self.failed_matrix = matrix[:, self.failed]
        self.failures = self._at_failures(self.failed_units)

    def _passed(self, ages: Floats) -> Indices:
        """How many of the baseline's ages are at or below each of these."""
        if self.records.continuous or not ages.size or (oldest := ages.max()) > ages.size:
            return self.ages.searchsorted(ages, "right")
        return self.ages.searchsorted(np.arange(oldest + 1), "right")[ages.astype(np.intp)]

    def _at_failures(self, weights: Floats) -> Floats:
        """For each age, the sum over the records that failed there."""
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

    def __call__(self, x: Floats) -> Derivatives:
        derivatives, by_age = self.solved(x, np.ones(self.ages.size))
        self.latest = x, by_age
        return derivatives

    def baseline_at(self, x: Floats) -> ByAge:
        """The best baseline at the coefficients `x`.

        A search ends within a tiny step of its last evaluation, so that seldom needs another.
        """
        if np.abs(x - self.latest[0]).max() > 1e-4:
            self(x)
        near, by_age = self.latest
        return by_age._replace(level=by_age.level - (x - near) @ by_age.means)

    @abstractmethod
    def solved(self, x: Floats, weights: Floats) -> tuple[Derivatives, ByAge]:
        """The derivatives at `x` under the best baseline, and that baseline.

        Each age counts in the derivatives by its entry in `weights`.
        """

    @abstractmethod
    def record_scores(self, x: Floats) -> Floats:
        """Each record's share of the gradient, as a column, with the baseline following `x`."""


def free_likelihood(effect: Effect, records: Records, matrix: Floats) -> FreeLikelihood:
    return Cox(records, matrix) if records.continuous else _Counted(effect, records, matrix)


class Cox(FreeLikelihood):
    """Cox's partial likelihood of continuous lives, with Efron's correction for ties.

    Each unit has the risk r = exp(eta). At an age where d units fail, let R be the total risk of
    the units at risk, and D the total risk of those d. The age adds to the log-likelihood

        (the sum of eta over the d failures) - (the sum over j = 0, ..., d - 1 of log(R - D j / d))

    The order of the tied failures is unknown, so the j-th term takes each of them to have left
    already with the chance j / d, its `share_gone`. Beyond `_MOST_TIED` failures at one age, a
    term stands for `term_size` consecutive values of j, and is taken at their middle.

    Efron, B. (1977). The efficiency of Cox's likelihood function for censored data. Journal of
    the American Statistical Association 72(359), 557-565.
    """

    def __init__(self, records: Records, matrix: Floats) -> None:
        ages = np.unique(records.upper[records.failed])
        super().__init__(records, matrix, ages, records.last_seen)
        terms = np.minimum(self.failures, _MOST_TIED).astype(np.intp)
        self.term_age = np.arange(ages.size).repeat(terms)
        self.term_size = (self.failures / terms)[self.term_age]
        rank = np.arange(self.term_age.size) - (terms.cumsum() - terms)[self.term_age]
        self.share_gone = ((rank + 0.5) * self.term_size - 0.5) / self.failures[self.term_age]

    def _remaining(self, risk: Floats) -> Floats:
        """R - D j / d, for each term."""
        gone = self.share_gone * self._at_failures(risk[self.failed])[self.term_age]
        return self._at_risk(risk)[self.term_age] - gone

    def _over_terms(self, power: int, divisor: Floats) -> Floats:
        """For each age, the sum over j of (j / d)^power / divisor."""
        return np.bincount(self.term_age, self.term_size * self.share_gone**power / divisor)

    def _slopes(self, risk: Floats) -> tuple[Floats, Floats]:
        """The gradients of R and of D at each age."""
        failed_risk = risk[self.failed]
        r_slope = np.array([self._at_risk(risk * row) for row in self.matrix])
        d_slope = np.array([self._at_failures(failed_risk * row) for row in self.failed_matrix])
        return r_slope, d_slope

    def solved(self, x: Floats, weights: Floats) -> tuple[Derivatives, ByAge]:
        eta = x @ self.matrix
        risk = self.records.units * np.exp(eta)
        failed_risk = risk[self.failed]
        remaining = self._remaining(risk)
        value = self.failed_units @ eta[self.failed] - self.term_size @ np.log(remaining)

        # A unit that fails bears less of its last age's hazard, by `spared`.
        hazard, spared = self._over_terms(0, remaining), self._over_terms(1, remaining)
        expected = risk * self._over_ages(weights * hazard)
        expected[self.failed] -= failed_risk * (weights * spared)[self.place]
        observed = self.failed_matrix @ (self.failed_units * weights[self.place])
        gradient = observed - self.matrix @ expected

        r_slope, d_slope = self._slopes(risk)
        rr, rd, dd = (weights * self._over_terms(power, remaining**2) for power in range(3))
        products = (rr * r_slope - rd * d_slope) @ r_slope.T
        products += (dd * d_slope - rd * r_slope) @ d_slope.T
        information = self.matrix * expected @ self.matrix.T - products

        means = (hazard * r_slope - spared * d_slope) / self.failures
        by_age = ByAge(self.ages, np.log(hazard), self.failures, means)
        return Derivatives(value, gradient, information), by_age

    def record_scores(self, x: Floats) -> Floats:
        risk = self.records.units * np.exp(x @ self.matrix)
        remaining = self._remaining(risk)
        hazard, spared = self._over_terms(0, remaining), self._over_terms(1, remaining)
        r_slope, d_slope = self._slopes(risk)
        rr, rd, dd = (self._over_terms(power, remaining**2) for power in range(3))
        # Each failure, seen or expected, counts by its distance from the mean of those at risk.
        at_means = np.array([self._over_ages(row) for row in rr * r_slope - rd * d_slope])
        scores = risk * (at_means - self.matrix * self._over_ages(hazard))
        means = (hazard * r_slope - spared * d_slope) / self.failures
        spared_at_means = (rd * r_slope - dd * d_slope)[:, self.place]
        own = self.failed_units * (self.failed_matrix - means[:, self.place])
        own += risk[self.failed] * (self.failed_matrix * spared[self.place] - spared_at_means)
        scores[:, self.failed] += own
        return scores


class _Hazards:
    """Under proportional hazards, a cycle's log chance and its derivatives by u = level + eta.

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
    """Under proportional odds, a cycle's log chance and its derivatives by u = level + eta.

    They are interpolated in eta, and relative to a typical hazard so that rare failures keep their
    digits.
    """

    def __init__(self, eta: Floats, typical: float, low: float, high: float) -> None:
        self.basis = ChebyshevBasis(eta.clip(low, high))
        self.typical = typical
        self.risk = expit(eta + typical)
        self.at_nodes = expit(self.basis.nodes + typical)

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

    def solved(self, x: Floats, weights: Floats) -> tuple[Derivatives, ByAge]:
        eta = x @ self.matrix
        units = self.records.units
        failed = self.failed
        cycles = self._cycles(eta)
        level, value, score, information, (first, second) = self._levels(cycles, eta)
        _, first_derivative, second_derivative = cycles.of_ages(level)
        row_score, row_information = np.zeros((2, units.size))  # by each record's eta
        cross = np.array([self._at_failures(-second * row) for row in self.failed_matrix])
        products = zip(cycles.of_rows(), first_derivative, second_derivative, strict=True)
        for of_row, own_first, own_second in products:
            of_row = of_row * units
            row_score += of_row * self._over_ages(weights * own_first)
            row_information -= of_row * self._over_ages(weights * own_second)
            cross -= own_second * np.array([self._at_risk(of_row * row) for row in self.matrix])
        row_score[failed] += first * weights[self.place]
        row_information[failed] -= second * weights[self.place]
        means = cross / information
        derivatives = Derivatives(
            value + score @ (score / information) / 2,
            self.matrix @ row_score - means @ (weights * score),
            self.matrix * row_information @ self.matrix.T - (weights * means) @ cross.T,
        )
        return derivatives, self._with_certain_ages(level + score / information, information, means)

    def record_scores(self, x: Floats) -> Floats:
        eta = x @ self.matrix
        means = self.baseline_at(x).means[:, self.informative]
        cycles = self._cycles(eta)
        level, *_, (first, _) = self._levels(cycles, eta)
        scores = np.zeros(self.matrix.shape)
        for of_row, slope in zip(cycles.of_rows(), cycles.of_ages(level)[1], strict=True):
            at_means = np.array([self._over_ages(slope * row) for row in means])
            scores += (
                of_row * self.records.units * (self.matrix * self._over_ages(slope) - at_means)
            )
        scores[:, self.failed] += first * (self.failed_matrix - means[:, self.place])
        return scores

    def _cycles(self, eta: Floats) -> _Hazards:
        if self.effect == "hazards":
            return _Hazards(eta)
        # An outlier must not stretch the interpolant. Far below every failure its function is
        # flat, and above every survivor it is not used.
        low = eta[self.failed].min(initial=0) - _NEGLIGIBLE
        return _Odds(eta, self.typical, low, eta[self.stop > self.first].max(initial=low))

    def _levels(self, cycles: _Hazards, eta: Floats) -> tuple[Floats, ...]:
        """Find the best level of each age, by Newton's method at every age at once."""
        units = self.records.units
        eta_failed = eta[self.failed]
        at_risk = np.array([self._at_risk(units * of_row) for of_row in cycles.of_rows()])
        rough = np.log(self.failures / cycles.total_risk(at_risk))
        level = rough + self.correction
        for turn in range(100):
            survived = (cycles.of_ages(level) * at_risk).sum(axis=1)
            log, *terms = cycles.failure(level[self.place] + eta_failed)
            first, second = (self.failed_units * term for term in terms)
            score = survived[1] + self._at_failures(first)
            information = -survived[2] - self._at_failures(second)
            step = score / information
            reach = 4 * 0.93**turn
            if not np.abs(step).max(initial=0) > 1e-6:
                break
            level = level + step.clip(-reach, reach)
        self.correction = np.nan_to_num(level - rough).clip(-9, 9)
        value = survived[0].sum() + self.failed_units @ log
        return level, value, score, information, (first, second)

    def _with_certain_ages(self, level: Floats, information: Floats, means: Floats) -> ByAge:
        """The baseline, with the ages at which every unit failed put back."""
        size = self.every_age.size
        known = self.informative
        whole = ByAge(
            self.every_age, np.full(size, np.inf), np.zeros(size), np.zeros((len(means), size))
        )
        whole.level[known] = level
        whole.information[known] = information
        whole.means[:, known] = means
        return whole


def ages_at_risk(records: Records) -> int:
    """How many hazards a free baseline estimates from counted lives, those at 0 or 1 included."""
    if not records.late.any():
        return int(records.oldest)
    edges = np.unique(np.append(records.entry, records.last_seen))
    return int(np.diff(edges) @ (watched(records, edges[1:]).covering(records.units) > 0))
