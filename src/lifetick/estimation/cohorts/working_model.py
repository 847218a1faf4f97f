"""The cohort model with its binomial likelihood replaced by a Gaussian one, around an estimate.

The unknowns are the sums of the terms at each age, cohort and period in the data. What is left in
each cell only lowers that cell's weight, so the unknowns do not number the cells.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from lifetick.data.records.calendar import CohortCells
from lifetick.estimation.cohorts.terms import Axis, Ruler, Term
from lifetick.numerics.floats import FloatArray, Floats, Indices

NUGGET = 1e-6  # a variance at every place, which keeps the covariances invertible
_LOG_HAZARDS = -25, 2.5  # beyond these a chance of failing is as good as 0 or 1
_LONGEST_STEP = 1.5  # of a cell's log hazard, in one round of reweighting


class Block:
    """The unknowns along one axis: one for each of the `places` that the data have."""

    def __init__(self, of_cells: Indices, ruler: Ruler, terms: Sequence[Term], offset: int) -> None:
        self.ruler = ruler
        self.terms = terms
        self.places, place = np.unique(of_cells, return_inverse=True)
        self.span = slice(offset, offset + self.places.size)
        self.unknown_of_cell = offset + place
        loadings = (term.loadings(ruler.up_to(self.places[-1]), ruler) for term in terms)
        seen = (rows[self.places - ruler.first] for rows in loadings)
        self._covariances = np.array([(rows @ rows.T).ravel() for rows in seen])
        self._inverted: tuple[list[float], FloatArray, float] | None = None

    def prior(self, sds: Mapping[Term, float]) -> tuple[FloatArray, float]:
        """The lower triangle of the prior's precision, and the log determinant of its inverse."""
        variances = [sds[term] ** 2 for term in self.terms]
        if self._inverted is None or self._inverted[0] != variances:
            covariance = np.array(variances) @ self._covariances
            covariance[:: self.places.size + 1] += NUGGET
            root = _cholesky(covariance.reshape((self.places.size, -1), order="F"))
            self._inverted = variances, lapack.dpotri(root, lower=True)[0], _log_determinant(root)
        return self._inverted[1:]


class Solved(NamedTuple):
    """The posterior of the unknowns, given the standard deviations, and the `evidence` for those.

    `root` is the lower Cholesky factor of its precision, and `whitened` is root' times its mean.
    """

    evidence: float
    root: FloatArray
    whitened: FloatArray

    def unknowns(self, normals: FloatArray | None = None) -> FloatArray:
        """The posterior mean; or a departure from it for each column of standard normals."""
        right = self.whitened if normals is None else normals
        solution: FloatArray = lapack.dtrtrs(self.root, right, lower=True, trans=1)[0]
        return solution


class _Weighted(NamedTuple):
    """What the cells say of the unknowns, given the standard deviation of what is left in each."""

    cell_sd: float
    information: FloatArray
    score: FloatArray
    log_likelihood: float


class WorkingModel:
    """Each cell has a working `value` and a `weight`, as in iterated weighted least squares."""

    def __init__(
        self,
        cells: CohortCells,
        baseline: FloatArray,
        rulers: Mapping[Axis, Ruler],
        terms: Sequence[Term],
    ) -> None:
        self._cells = cells
        self._baseline = baseline
        self.blocks: dict[Axis, Block] = {}
        self.size = 0
        self._weighted: _Weighted | None = None
        for axis, of_cells in zip(Axis, (cells.age, cells.start, cells.period), strict=True):
            own = [term for term in terms if term.axis is axis]
            self.blocks[axis] = Block(of_cells, rulers[axis], own, self.size)
            self.size = self.blocks[axis].span.stop
        expected = cells.at_risk * -np.expm1(-np.exp(baseline))
        self._expand_around(baseline + np.log((cells.failures + 1) / (expected + 1)))

    def solve(self, sds: Mapping[Term, float], cell_sd: float) -> Solved:
        """Find the Gaussian posterior for these standard deviations."""
        if self._weighted is None or self._weighted.cell_sd != cell_sd:
            self._weighted = self._weigh(cell_sd)
        precision = self._weighted.information.copy(order="F")
        log_determinant = 0.0
        for block in self.blocks.values():
            own_precision, own_log_determinant = block.prior(sds)
            precision[block.span, block.span] += own_precision
            log_determinant += own_log_determinant
        root = _cholesky(precision)
        whitened = lapack.dtrtrs(root, self._weighted.score, lower=True)[0]
        log_determinant += _log_determinant(root)
        evidence = self._weighted.log_likelihood + (whitened @ whitened - log_determinant) / 2
        return Solved(evidence, root, whitened)

    def reweight(self, sds: Mapping[Term, float], cell_sd: float) -> float:
        """Move the expansion towards each cell's mean hazard. Gives the largest change in its log.

        The mean, and not the mode, makes this a variational approximation. Around the mode, an age
        with no failures would be left with far too great a chance of a high hazard.
        """
        solved = self.solve(sds, cell_sd)
        places = [block.unknown_of_cell for block in self.blocks.values()]
        unknowns = solved.unknowns()
        covariance = lapack.dpotri(solved.root, lower=True)[0]
        fitted = sum(unknowns[place] for place in places)
        variance = sum(covariance[place, place] for place in places)
        variance += 2 * sum(
            covariance[later, earlier] for earlier, later in combinations(places, 2)
        )
        # What is left in a cell moves it some of the way from the other terms to its own value.
        kept = 1 / (1 + cell_sd**2 * self._weight)
        mean = self._baseline + self._value + kept * (fitted - self._value)
        excess = (kept**2 * variance + kept * cell_sd**2) / 2
        before = self._log_hazard
        step = (mean + excess - before) / (1 + excess)  # shorter where it would overshoot
        self._expand_around(before + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), excess)
        return float(np.abs(self._log_hazard - before).max())

    def _expand_around(self, log_hazard: FloatArray, excess: Floats = 0.0) -> None:
        """The log of the mean hazard is above the mean of the log hazard by an `excess`."""
        self._log_hazard = np.clip(log_hazard, *_LOG_HAZARDS)
        hazard = np.exp(self._log_hazard)
        chance = -np.expm1(-hazard)
        slope = hazard * np.exp(-hazard)  # of the chance, against the log hazard
        residual = self._cells.failures / self._cells.at_risk - chance
        self._weight = self._cells.at_risk * slope * hazard / chance
        self._value = self._log_hazard - excess - self._baseline + residual / slope
        self._weighted = None

    def _weigh(self, cell_sd: float) -> _Weighted:
        weight = self._weight / (1 + cell_sd**2 * self._weight)
        weighted_values = weight * self._value
        age, cohort, period = (block.unknown_of_cell for block in self.blocks.values())
        # Any two of a cell's age, cohort and period tell it from every other cell.
        information = np.zeros((self.size, self.size), order="F")
        information[cohort, age] = information[period, age] = information[period, cohort] = weight
        score = np.zeros(self.size)
        for unknown in (age, cohort, period):
            information.flat[:: self.size + 1] += np.bincount(unknown, weight, self.size)
            score += np.bincount(unknown, weighted_values, self.size)
        log_likelihood = (np.log(weight).sum() - weighted_values @ self._value) / 2
        return _Weighted(cell_sd, information, score, log_likelihood)


def _cholesky(matrix: FloatArray) -> FloatArray:
    """The lower factor, from the lower triangle. LAPACK is called directly, as this runs often."""
    root: FloatArray
    root, failure = lapack.dpotrf(matrix, lower=True, overwrite_a=True)
    if failure:
        raise np.linalg.LinAlgError("The matrix is not positive definite.")
    return root


def _log_determinant(root: FloatArray) -> float:
    return float(2 * np.log(root.diagonal()).sum())
