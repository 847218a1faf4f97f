"""The posterior of a cohort model, and its terms at ages, cohorts and periods still to come."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from lifetick.data.records.calendar import CohortCells
from lifetick.estimation.cohorts.baseline import Baseline
from lifetick.estimation.cohorts.sampler import Sampler, Spreads
from lifetick.estimation.cohorts.terms import Axis, Ruler, Term, terms_for
from lifetick.estimation.cohorts.working_model import NUGGET, Block, WorkingModel
from lifetick.numerics.floats import FloatArray, Indices


class Effort(NamedTuple):
    """How many `sweeps` draw the standard deviations, and how many draws of the terms each has."""

    sweeps: int
    draws_a_sweep: int

    @property
    def draws(self) -> int:
        return self.sweeps * self.draws_a_sweep


class Effects(NamedTuple):
    """Draws of the terms along one axis: a row for each draw, a column for each place from `first`.

    A draw is what the data imply for the term, which is `known`, plus what is `new` at places that
    the data do not have.
    """

    first: int
    known: dict[Term, FloatArray]
    new: dict[Term, FloatArray]

    def draws(self, terms: Iterable[Term], stretch: FloatArray | float = 1.0) -> FloatArray:
        """The sum of some terms, with what is new in each draw multiplied by its `stretch`."""
        own = [term for term in terms if term in self.known]
        new = np.sum([self.new[term] for term in own], axis=0)
        known = np.sum([self.known[term] for term in own], axis=0)
        return np.asarray(known + np.reshape(stretch, (-1, 1)) * new)

    def thinned(self, last: int, draws: int) -> "Effects":
        """A copy with so many evenly spread draws, as far as the place `last`."""
        rows = np.linspace(0, len(next(iter(self.known.values()))) - 1, draws).astype(np.intp)
        known, new = (
            {term: each[rows, : last + 1 - self.first] for term, each in part.items()}
            for part in (self.known, self.new)
        )
        return Effects(self.first, known, new)

    def mean(self, places: Indices, without: Iterable[Term] = ()) -> FloatArray:
        """The posterior mean of the sum of the terms, at each of these places."""
        kept = [term for term in self.known if term not in without]
        means: FloatArray = np.sum([self.known[term].mean(axis=0) for term in kept], axis=0)
        return means[places - self.first]


class Posterior:
    """Draws from the posterior of a cohort model. `first_period` is where its calendar begins."""

    def __init__(
        self,
        cells: CohortCells,
        baseline: Baseline,
        season: int,
        first_period: int,
        effort: Effort,
        rng: np.random.Generator,
    ) -> None:
        self.cells = cells
        self.baseline = baseline
        self.effort = effort
        terms = terms_for(season)
        rulers = {
            Axis.AGE: Ruler(cells.first_age, _middle(cells.age, cells), season),
            Axis.COHORT: Ruler(int(cells.start.min()), _middle(cells.start, cells), season),
            Axis.PERIOD: Ruler(first_period, _middle(cells.period, cells), season),
        }
        model = WorkingModel(cells, baseline.log_hazard(cells.age, cells.first_age), rulers, terms)
        sampler = Sampler(model, terms, rng)
        self._blocks = model.blocks
        self.spreads: list[Spreads] = []
        self._unknowns: list[FloatArray] = []  # for each sweep, a column for each draw
        for _ in range(effort.sweeps):
            sampler.sweep()
            self.spreads.append(sampler.spreads)
            normals = rng.standard_normal((model.size, effort.draws_a_sweep))
            solved = sampler.solved
            self._unknowns.append(solved.unknowns()[:, None] + solved.unknowns(normals))

    def cell_sds(self) -> FloatArray:
        """For each draw, the standard deviation of what is left in a cell."""
        return np.repeat([spreads.cell for spreads in self.spreads], self.effort.draws_a_sweep)

    def effects(self, axis: Axis, last: int, rng: np.random.Generator) -> Effects:
        """Draw every term along an axis, as far as the place `last`.

        Each term takes its share of the posterior's draw at the places that the data have. What is
        new is a draw from its prior, less the part that the same places would have revealed.
        """
        block = self._blocks[axis]
        places = block.ruler.up_to(max(last, block.places[-1]))
        seen = block.places - block.ruler.first
        loadings = {term: term.loadings(places, block.ruler) for term in block.terms}
        sds = {term: self._each_draw(term) for term in block.terms}
        new = {
            term: (rows @ rng.standard_normal((rows.shape[1], self.effort.draws))).T * sds[term]
            for term, rows in loadings.items()
        }
        nugget = np.sqrt(NUGGET) * rng.standard_normal((self.effort.draws, seen.size))
        prior_sums = np.sum([draws[:, seen] for draws in new.values()], axis=0) + nugget
        weighted_sums = self._times_precision(block, prior_sums.T)
        weighted_unknowns = self._times_precision(block, np.hstack(self._unknowns)[block.span])
        known = {}
        for term, rows in loadings.items():
            covariances = rows[seen] @ rows.T
            known[term] = sds[term] ** 2 * (weighted_unknowns @ covariances)
            new[term] -= sds[term] ** 2 * (weighted_sums @ covariances)
        return Effects(block.ruler.first, known, new)

    def _each_draw(self, term: Term) -> FloatArray:
        """A column with the term's standard deviation in each draw."""
        sds = [spreads.terms[term] for spreads in self.spreads]
        return np.repeat(sds, self.effort.draws_a_sweep)[:, None]

    def _times_precision(self, block: Block, columns: FloatArray) -> FloatArray:
        """Multiply each draw's column by the precision of its prior. Gives a row for each draw."""
        products = [
            blas.dsymm(1, block.prior(spreads.terms)[0], own, lower=True).T
            for spreads, own in zip(
                self.spreads, np.hsplit(columns, len(self.spreads)), strict=True
            )
        ]
        return np.vstack(products)


def _middle(places: Indices, cells: CohortCells) -> int:
    """The place around which the failures lie."""
    return round(np.average(places, weights=cells.failures + 1e-9))
