"""Beta and eta: the Weibull law of some data, whichever law is recommended for them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData, has_ages, records_of
from lifetick.data.records import Records
from lifetick.estimation.parameter_space import aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.rank_regression import RANK_METHODS, is_weibull, why_not_ranked
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution
from lifetick.estimation.solve import attempt, solve
from lifetick.laws.core.law import Law
from lifetick.laws.families.weibull import DiscreteWeibull, Weibull
from lifetick.results.evidence import Evidence
from lifetick.results.life_estimates import (
    B10,
    USUAL_BOUNDS,
    Bounds,
    LifeEstimate,
    ParameterEstimate,
    estimates_with_parameters,
)
from lifetick.uncertainty.across_laws import Contender

_MOST_RANKED = 240  # failures, beyond which nobody ranks them by choice
_MANY_CYCLES = 200  # in lives so long, ties do not come from counting in whole cycles
_MOST_TIED = 0.3  # the share of the failures that may repeat the age of another


class WeibullFigures(NamedTuple):
    """The maximum-likelihood Weibull fit, with its intervals, and any by rank regression."""

    solution: Solution
    beta: ParameterEstimate
    eta: ParameterEstimate
    by_ranks: Mapping[str, Solution]
    b10: LifeEstimate | None = None

    def as_json(self, bounds: Bounds) -> dict[str, Any]:
        by_ranks = {
            method: {"beta": one.law.params["shape"], "eta": one.law.params["scale"]}
            for method, one in self.by_ranks.items()
        }
        b10 = {"b10": self.b10.as_json()} if self.b10 else {}
        return {
            "beta": self.beta.as_json(bounds),
            "eta": self.eta.as_json(bounds),
            "rank_regression": by_ranks,
            **b10,
        }


def weibull_model(records: Records) -> Law:
    """The Weibull law on the scale of these records, with its parameters left out."""
    return aligned(Weibull() if records.continuous else DiscreteWeibull(), records)


def weibull_solution(data: LifeData, known: Iterable[Solution] = ()) -> Solution | None:
    """The maximum-likelihood Weibull fit, from among those `known` if it is there.

    None unless the data settle both beta and eta.
    """
    if not (data.failures and has_ages(data)):
        return None
    own = (
        one
        for one in known
        if is_weibull(one.model) and one.method in LIKELIHOOD_METHODS
        if len(one.space) == 2 and not one.shared
    )
    records = records_of(data)
    solution = next(own, None) or attempt(Problem(records), weibull_model(records))
    return solution if solution.status == "converged" else None


def suits_ranks(records: Records) -> bool:
    """Whether the failures are few and distinct enough for each to have its own point on paper."""
    if why_not_ranked(records) or not 0 < records.failures <= _MOST_RANKED:
        return False
    distinct = np.unique(records.upper[records.failed]).size
    return (
        records.continuous
        or records.oldest >= _MANY_CYCLES
        or distinct >= (1 - _MOST_TIED) * records.failures
    )


def weibull_figures(
    data: LifeData,
    known: Iterable[Solution],
    level: float,
    bounds: Bounds = USUAL_BOUNDS,
    ranked: bool = False,
    with_b10: bool = False,
) -> WeibullFigures | None:
    """Beta and eta. Rank regression is added where it suits the data, or if they are `ranked`."""
    solution = weibull_solution(data, known)
    if solution is None:
        return None
    evidence = Evidence([Contender(solution)], data)
    measures = [B10] if with_b10 else []
    lives, found = estimates_with_parameters(evidence, measures, ["shape", "scale"], level, bounds)
    by_ranks = {}
    if ranked or suits_ranks(records_of(data)):
        problem = Problem(records_of(data))
        lines = {method: solve(problem, solution.model, method) for method in RANK_METHODS}
        by_ranks = {method: line for method, line in lines.items() if line.status == "converged"}
    return WeibullFigures(
        solution, found["shape"], found["scale"], by_ranks, lives[0] if lives else None
    )
