"""Maximum likelihood by the EM algorithm, for mixtures and compounds."""

from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.inference.engine.likelihood import Likelihood
from lifetick.inference.engine.rough import thinned
from lifetick.inference.engine.search import Candidates, Sample, climb
from lifetick.inference.engine.space import Space
from lifetick.inference.engine.verdict import searched
from lifetick.inference.estimators.em_hidden import Completed, mixing_keys
from lifetick.inference.estimators.maximum_likelihood import concluded
from lifetick.inference.result import Fit
from lifetick.numerics import fixed_point
from lifetick.numerics.newton import maximise
from lifetick.numerics.types import Floats, Indices, Mask

_SURVEY_RECORDS, _MOST_RECORDS = 160, 4000
_SURVEY_CYCLES, _CYCLES = 4, 60
_MODES = 3
_TOLERANCE = 1e-10
_SAME = 1e-6


class Iteration:
    """EM on one table, with any whole-number parameters held.

    A count's own parameters are moved on the likelihood itself (ECME; Liu and Rubin 1994), which
    works for every count and takes fewer steps.
    """

    def __init__(self, space: Space, data: LifeData, whole: Floats) -> None:
        self.space, self.data, self.whole = space, data, whole
        self.likelihood, self.mixing = Likelihood(data), mixing_keys(space)

    def loglik(self, x: Floats) -> float:
        value = self.likelihood(self.space.laws(x, self.whole))
        return float(value) if np.isfinite(value) else -np.inf

    def step(self, x: Floats) -> Floats:
        completed = Completed(self.data, self.space.laws(x, self.whole))
        return self._raised(self.likelihood, self._raised(completed, x, ~self.mixing), self.mixing)

    def _raised(self, function: Any, x: Floats, free: Mask) -> Floats:
        """The M-step: a few Newton moves in the free coordinates, none of them downhill."""
        if not free.any():
            return x
        objective = self.space.objective(function, self.whole[None])
        held, axes = np.where(free, 0, x), np.eye(x.size)[free]

        def restricted(points: Floats, runs: Indices) -> Floats:
            return objective(held + points @ axes, runs)

        return held + maximise(restricted, x[None, free], iterations=3).x[0] @ axes

    def run(self, x: Floats, cycles: int = _CYCLES) -> fixed_point.FixedPoint:
        return fixed_point.climb(self.step, self.loglik, x, tolerance=_TOLERANCE, cycles=cycles)


def expectation_maximisation(space: Space, sample: Sample) -> Fit:
    mixing_keys(space)
    direct = searched(space, sample)
    if not space.keys:
        return concluded(space, sample, direct, "em")
    found = modes(space, sample)
    if space.whole_keys or _beats(direct, found):
        # The direct search supplies the profile over whole numbers, and any mode that EM missed.
        found = found.joined(direct)
    return concluded(space, sample, found, "em")


def modes(space: Space, sample: Sample) -> Candidates:
    """A short run from every start shows where it leads; then one run to the end for each mode."""
    x, whole = space.locate(space.template._starts(sample.sketch))
    table = _at_most(sample.data, _SURVEY_RECORDS)
    x = _ends(space, table, x, whole, _SURVEY_CYCLES)
    rows = climb(space, Likelihood(table), x, whole).leaders(_MODES)
    x = _ends(space, _at_most(sample.data, _MOST_RECORDS), x[rows], whole[rows], _CYCLES)
    # Newton's method measures the observed information, and follows a limit where EM crawls.
    return climb(space, sample.likelihood, x, whole[rows])


def _at_most(data: LifeData, records: int) -> LifeData:
    return thinned(data, records) if data._records.units.size > 2 * records else data


def _ends(space: Space, data: LifeData, x: Floats, whole: Floats, cycles: int) -> Floats:
    starts = zip(x, whole, strict=True)
    return np.array([Iteration(space, data, held).run(at, cycles).point for at, held in starts])


def _beats(rival: Candidates, found: Candidates) -> bool:
    """Whether the verdict would prefer a rival's run. It takes any maximum before a limit."""
    theirs, ours = rival.interior(1), found.interior(1)
    if bool(theirs) != bool(ours):
        return bool(theirs)
    theirs, ours = theirs or [rival.highest()], ours or [found.highest()]
    return bool(rival.peaks.value[theirs[0]] > found.peaks.value[ours[0]] + _SAME)
