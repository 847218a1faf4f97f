"""One likelihood from several, each of some records, that share some of their coordinates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetick.estimation.regression.free import FreeLikelihood
from lifetick.estimation.regression.newton import Derivatives
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.numerics.floats import Floats, Indices


class Part(NamedTuple):
    """The `likelihood` of some `rows`, which takes these `coordinates` of the whole."""

    likelihood: ParametricLikelihood | FreeLikelihood
    rows: Indices
    coordinates: Indices


class JoinedLikelihood:
    """The sum of the parts' log-likelihoods, as for strata with a baseline each."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts

    def __call__(self, x: Floats) -> Derivatives:
        value, gradient, information = 0.0, np.zeros(x.size), np.zeros((x.size, x.size))
        for likelihood, _, own in self.parts:
            found = likelihood(x[own])
            value += float(found.value)
            gradient[own] += found.gradient
            information[np.ix_(own, own)] += found.information
        return Derivatives(value, gradient, information)

    def record_scores(self, x: Floats) -> Floats:
        """Each record's share of the gradient, as a column."""
        scores = np.zeros((x.size, sum(part.rows.size for part in self.parts)))
        for likelihood, rows, own in self.parts:
            scores[np.ix_(own, rows)] = likelihood.record_scores(x[own])
        return scores


def free_parts(likelihood: object) -> list[FreeLikelihood]:
    """The likelihood of each free baseline; none if the baselines are parametric."""
    parts = [likelihood]
    if isinstance(likelihood, JoinedLikelihood):
        parts = [part.likelihood for part in likelihood.parts]
    return [part for part in parts if isinstance(part, FreeLikelihood)]
