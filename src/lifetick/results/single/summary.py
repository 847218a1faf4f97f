"""The findings of the main job, as numbers: every view shows the same ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from math import nan
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.life_data import records_of
from lifetick.estimation import thresholds
from lifetick.estimation.no_failures import least_reliability
from lifetick.measures.hazard_shape import HazardShape, hazard_shape
from lifetick.results.checks.goodness import fit_tests
from lifetick.results.checks.significance import Significance
from lifetick.results.checks.trend import Trend, trend
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.single.ranking import Ranking, contenders
from lifetick.uncertainty.across_laws import widened
from lifetick.uncertainty.intervals import intervals
from lifetick.uncertainty.quantities import Measure
from lifetick.validation import check_at

LEVEL = 0.95

_LIVES = {
    "b10": Measure("ppf", 0.1),
    "median": Measure("ppf", 0.5),
    "mean": Measure("mean"),
}
_VAGUE_RATIO, _VAGUE_WIDTH = 10, 0.5  # of the ends for an age, and between them for a chance


class IntervalEstimate(NamedTuple):
    """`low` and `high` allow for the choice of law; `law_low` and `law_high` take it as known.

    A `vague` one lies beyond the data, with an interval so wide that the value means nothing.
    """

    value: float
    low: float
    high: float
    beyond_data: bool = False
    law_low: float = nan
    law_high: float = nan
    vague: bool = False


@dataclass(frozen=True)
class Summary:
    """`fit` gives the answers: the recommended law, or else the best of those the user named.

    Without one, what follows it is empty, but for one-sided bounds if nothing has failed.
    """

    source: str
    ranking: Ranking
    trend: Trend
    fit: Fit | None = None
    reliability: dict[float, IntervalEstimate] = field(default_factory=dict)  # by age
    parameters: dict[str, IntervalEstimate] = field(default_factory=dict)
    lives: dict[str, IntervalEstimate] = field(default_factory=dict)  # b10, median and mean
    shape: HazardShape | None = None
    spread: dict[str, tuple[float, float]] = field(default_factory=dict)  # over plausible fits
    fit_tests: tuple[Significance, ...] = ()


def summarise(
    ranking: Ranking, ages: Sequence[float] = (), source: str = "", named: bool = False
) -> Summary:
    """`named` says that the user chose the laws, and so wants answers even from a faulty one."""
    data = ranking.data
    check_at(ages)
    usable = (fit for fit in ranking if named and fit.status != "failed")
    if (fit := ranking.best or next(usable, None)) is None:
        least = partial(least_reliability, records_of(data))
        bounds = {age: IntervalEstimate(nan, least(age), 1, age > data.oldest) for age in ages}
        return Summary(source, ranking, trend(data), None, {} if data.failures else bounds)
    keys = list(fit.stderr) if fit.status == "converged" else []
    quantities = [*_LIVES.values(), *(Measure("sf", age) for age in ages)]
    found = iter(_estimates(ranking, fit, [*keys, *quantities]))
    parameters = {key: next(found) for key in keys}
    lives = {name: _as_life(next(found), fit, whole_tail=name == "mean") for name in _LIVES}
    reliability = {age: _as_chance(next(found), fit, age) for age in ages}
    laws = [one.law for one in ranking.plausible or [fit]]
    across = {name: [float(_LIVES[name](law)) for law in laws] for name in ("b10", "mean")}
    spread = {name: (min(values), max(values)) for name, values in across.items()}
    findings = reliability, parameters, lives, hazard_shape(fit.law), spread, fit_tests(fit)
    return Summary(source, ranking, trend(data), fit, *findings)


def b_lives(summary: Summary, shares: Sequence[float]) -> list[IntervalEstimate]:
    """The ages by which these shares of the units fail."""
    assert summary.fit
    found = _estimates(summary.ranking, summary.fit, [Measure("ppf", q) for q in shares])
    return [_as_life(estimate, summary.fit) for estimate in found]


def reliabilities(summary: Summary, ages: Sequence[float]) -> list[IntervalEstimate]:
    assert summary.fit
    found = _estimates(summary.ranking, summary.fit, [Measure("sf", age) for age in ages])
    return [_as_chance(e, summary.fit, age) for e, age in zip(found, ages, strict=True)]


def _estimates(ranking: Ranking, fit: Fit, quantities: list[Any]) -> list[IntervalEstimate]:
    """Keys of the fit's parameters come first. They belong to one law, and are not widened."""
    own = intervals(solution_of(fit), quantities, LEVEL) if quantities else []
    keys = sum(isinstance(quantity, str) for quantity in quantities)
    rivals = contenders(ranking) if ranking.best else []
    across = own[:keys] + widened(own[keys:], rivals, quantities[keys:], LEVEL)
    values = [fit.params[q] if isinstance(q, str) else float(q(fit.law)) for q in quantities]
    rows = zip(values, across, own, strict=True)
    return [IntervalEstimate(value, *ends, False, *own_ends) for value, ends, own_ends in rows]


def _is_unseen(fit: Fit, age: float) -> bool:
    records = records_of(fit.data)
    return bool(age > records.oldest or records.before < age <= records.entry.min())


def _as_life(e: IntervalEstimate, fit: Fit, whole_tail: bool = False) -> IntervalEstimate:
    beyond = _is_unseen(fit, e.value) or bool(
        whole_tail and fit.law.sf(fit.data.oldest) > thresholds.UNSEEN_LIVES
    )
    # One cycle is added for lives that are counted from 0.
    narrow = e.high <= _VAGUE_RATIO * (e.low - records_of(fit.data).before) < np.inf
    return e._replace(beyond_data=beyond, vague=beyond and not narrow)


def _as_chance(e: IntervalEstimate, fit: Fit, age: float) -> IntervalEstimate:
    beyond = _is_unseen(fit, age)
    return e._replace(beyond_data=beyond, vague=beyond and e.high - e.low > _VAGUE_WIDTH)
