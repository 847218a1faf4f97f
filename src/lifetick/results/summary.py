"""The findings of the main job, as numbers: every view shows the same ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import nan
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.life_data import records_of
from lifetick.display.text import number
from lifetick.errors import ParameterError
from lifetick.estimation.no_failures import least_reliability
from lifetick.laws.core.law import Law
from lifetick.measures.hazard_shape import HazardShape, hazard_shape
from lifetick.results.checks.goodness import goodness_of_fit
from lifetick.results.checks.significance import Significance
from lifetick.results.fit import solution_of
from lifetick.results.ranking import Ranking
from lifetick.uncertainty.intervals import intervals

LEVEL = 0.95
_LIFE_NAMES = {"b10": "B10 life", "median": "Median life", "mean": "Mean life"}

_LIVES: dict[str, Callable[[Law], Any]] = {
    "b10": lambda law: law.ppf(0.1),
    "median": lambda law: law.ppf(0.5),
    "mean": lambda law: law.mean(),
}


class IntervalEstimate(NamedTuple):
    value: float
    low: float
    high: float
    beyond_data: bool = False


@dataclass(frozen=True)
class Summary:
    """With no recommended law, all but the ranking is empty, or holds one-sided bounds."""

    source: str
    ranking: Ranking
    reliability: dict[float, IntervalEstimate]  # by age
    parameters: dict[str, IntervalEstimate] = field(default_factory=dict)
    lives: dict[str, IntervalEstimate] = field(default_factory=dict)  # b10, median and mean
    shape: HazardShape | None = None
    spread: dict[str, tuple[float, float]] = field(default_factory=dict)  # over plausible fits
    fit_test: Significance | None = None


def summarise(ranking: Ranking, ages: Sequence[float] = (), source: str = "") -> Summary:
    data, best = ranking.data, ranking.best
    for age in ages:
        if not 0 <= age < np.inf:
            raise ParameterError(f"--at {age:g} is not an age. Give a number, 0 or more.")
    if best is None:
        least = partial(least_reliability, records_of(data))
        bounds = {age: IntervalEstimate(nan, least(age), 1, age > data.oldest) for age in ages}
        return Summary(source, ranking, {} if data.failures else bounds)
    law = best.law
    quantities: list[Any] = [*best.stderr, *_LIVES.values(), *map(_reliability, ages)]
    limits = iter(intervals(solution_of(best), quantities, LEVEL))
    parameters = {key: IntervalEstimate(best.params[key], *next(limits)) for key in best.stderr}
    lives = {
        name: IntervalEstimate(float(life(law)), *next(limits)) for name, life in _LIVES.items()
    }
    lives = {name: e._replace(beyond_data=e.value > data.oldest) for name, e in lives.items()}
    # The mean needs the whole tail, however early it falls itself.
    unseen = float(law.sf(data.oldest))
    if unseen > 0.1 or lives["mean"].beyond_data:
        lives["mean"] = lives["mean"]._replace(beyond_data=True)
    reliability = {
        k: IntervalEstimate(float(law.sf(k)), *next(limits), k > data.oldest) for k in ages
    }
    across = {
        name: [float(_LIVES[name](fit.law)) for fit in ranking.plausible]
        for name in ("b10", "mean")
    }
    spread = {name: (min(values), max(values)) for name, values in across.items()}
    shape, test = hazard_shape(law), goodness_of_fit(best)
    return Summary(source, ranking, reliability, parameters, lives, shape, spread, test)


def _reliability(age: float) -> Callable[[Law], Any]:
    return lambda law: law.sf(age)


def named_answers(summary: Summary) -> dict[str, IntervalEstimate]:
    lives = {_LIFE_NAMES[name]: estimate for name, estimate in summary.lives.items()}
    return lives | {f"Reliability at {age:.15g}": e for age, e in summary.reliability.items()}


def summary_warnings(summary: Summary) -> list[str]:
    lines = list(summary.ranking.warnings)
    if summary.fit_test and summary.fit_test.rejected:
        lines.append(f"{summary.fit_test.sentence} Hold it against the data before relying on it.")
    if beyond := [name for name, e in named_answers(summary).items() if e.beyond_data]:
        lines.append(
            f"Beyond the data, which end at age {number(summary.ranking.data.oldest)}, only the "
            f"law speaks. These rest on it: {', '.join(beyond)}."
        )
    return lines
