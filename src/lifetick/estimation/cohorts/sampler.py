"""Draws of the terms' standard deviations, by slice sampling on the scale of their priors.

A term may be absent, with a standard deviation of 0. The chance of being present is common to all
the terms, and is learnt too. So where the data need several terms the others are kept as well, and
where nothing seems to change the intervals stay near those of a single law.
"""

from typing import NamedTuple

import numpy as np

from lifetick.estimation.cohorts.terms import CELL_SCALE, Term, prior_quantile
from lifetick.estimation.cohorts.working_model import Solved, WorkingModel

_PRESENT, _ABSENT = 1, 1  # the beta prior of the chance that a term is present
_TOP_SHARE = 0.98  # of a prior; this cuts it off at 19 times its scale
_FIRST_SHARE = 0.6
_FIRST_UPDATES = 2  # of each term in turn, which lets a large one grow before the next is tried
_WARM_UP = 4  # sweeps after those
_MOST_REWEIGHTINGS = 12
_SETTLED = 0.05  # the largest change in a cell's log hazard
_MOST_SHRINKINGS = 40


class Spreads(NamedTuple):
    """The standard deviation of each term, and of what is left in each cell."""

    terms: dict[Term, float]
    cell: float


class Sampler:
    """A Markov chain on the shares of their priors that lie below the standard deviations.

    On that scale a prior is uniform, so a slice can start from the whole range and shrink. That
    needs no tuning, and crosses a flat posterior in one step. Shares below 0 stand for absence.
    """

    def __init__(self, model: WorkingModel, terms: list[Term], rng: np.random.Generator) -> None:
        self._model = model
        self._rng = rng
        self._fixed = {term: term.scale for term in terms if term.fixed}
        self._free = [term for term in terms if not term.fixed]
        self._scales = np.array([*(term.scale for term in self._free), CELL_SCALE])
        self._shares = np.full(self._scales.size, _FIRST_SHARE)
        self._settle()
        self._warm_up()

    @property
    def spreads(self) -> Spreads:
        *sds, cell = prior_quantile(np.maximum(self._shares, 0), self._scales).tolist()
        return Spreads(self._fixed | dict(zip(self._free, sds, strict=True)), cell)

    def _warm_up(self) -> None:
        """Sweep while the expansion follows. It is then left alone, so the model is Gaussian."""
        for place in range(self._shares.size):
            for _ in range(_FIRST_UPDATES):
                self._update(place)
                self._settle()
        for _ in range(_WARM_UP):
            self.sweep()
            self._settle()

    def _settle(self) -> None:
        """Expand the likelihood around the posterior for the present standard deviations."""
        for _ in range(_MOST_REWEIGHTINGS):
            if self._model.reweight(*self.spreads) < _SETTLED:
                break
        self.solved: Solved = self._model.solve(*self.spreads)

    def sweep(self) -> None:
        """Draw each standard deviation in turn, given the others."""
        for place in range(self._shares.size):
            self._update(place)

    def _update(self, place: int) -> None:
        others = np.delete(self._shares, place) > 0
        odds_of_absence = (_ABSENT + np.sum(~others)) / (_PRESENT + np.sum(others))
        low, high = -_TOP_SHARE * float(odds_of_absence), _TOP_SHARE
        start = self._shares[place] if self._shares[place] > 0 else self._rng.uniform(low, 0)
        floor = self.solved.evidence - self._rng.exponential()
        for _ in range(_MOST_SHRINKINGS):
            self._shares[place] = tried = self._rng.uniform(low, high)
            if max(start, tried) <= 0:  # absent still, so nothing has changed
                return
            solved = self._model.solve(*self.spreads)
            if solved.evidence >= floor:
                self.solved = solved
                return
            low, high = (tried, high) if tried < start else (low, tried)
        self._shares[place] = start
