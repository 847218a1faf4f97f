"""The findings about one sample, as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lifetick.data.life_data import LifeData, has_ages, records_of
from lifetick.estimation.no_failures import median_age_from_new
from lifetick.estimation.rank_regression import RANK_METHODS
from lifetick.estimation.solution import Solution
from lifetick.results.cautions import is_rejected_line
from lifetick.results.checks.observed import has_own_curve
from lifetick.results.checks.spikes import Spike, find_spikes
from lifetick.results.checks.trend import Trend, trend
from lifetick.results.evidence import Evidence
from lifetick.results.life_estimates import (
    B10,
    MEDIAN,
    USUAL_BOUNDS,
    USUAL_LIVES,
    Bounds,
    LifeEstimate,
    ParameterEstimate,
    bounds_without_failures,
    estimates_with_parameters,
    observed_estimates,
    reliability_at,
)
from lifetick.results.single.weibull import WeibullFigures, weibull_figures
from lifetick.uncertainty.quantities import Measure
from lifetick.validation import check_at, checked_level

_ABOUT_HALF = 0.55
_EARLY_LIVES = (Measure("ppf", 0.05), Measure("ppf", 0.01), Measure("ppf", 0.001))


@dataclass(frozen=True)
class Summary:
    """The answers for one sample. `evidence` is None if there is no law to give them.

    `measures` are the headline figures, in order. `by_law` has them under the law. `observed` has
    those that the data's own curve shows, if there is no law or it misfits. If nothing has failed,
    `by_law` holds one-sided bounds for the reliability. If the data reject a line by rank
    regression, `against_the_line` has what their own curve shows, the best for a headline first.
    """

    data: LifeData
    level: float
    ages: Sequence[float]  # at which the user asked for the reliability
    evidence: Evidence | None
    trend: Trend
    measures: Sequence[Measure]
    by_law: dict[Measure, LifeEstimate] = field(default_factory=dict)
    observed: dict[Measure, LifeEstimate] = field(default_factory=dict)
    parameters: dict[str, ParameterEstimate] = field(default_factory=dict)
    spikes: Sequence[Spike] = ()
    bounds: Bounds = USUAL_BOUNDS
    weibull: WeibullFigures | None = None
    against_the_line: Sequence[LifeEstimate] = ()


def summarise(
    data: LifeData,
    evidence: Evidence | None,
    ages: Sequence[float] = (),
    level: float = 0.95,
    bounds: Bounds = USUAL_BOUNDS,
    tried: Sequence[Solution] = (),
) -> Summary:
    """Work out the headline figures, with the reliability at each of the `ages`.

    A Weibull law that is among those `tried` is not fitted again.
    """
    check_at(ages)
    level = checked_level(level)
    asked = [reliability_at(age) for age in ages]
    if not data.failures and evidence is None:
        typical = median_age_from_new(records_of(data))
        shown = ages if typical is None else [*ages, typical]
        least = _by_measure(bounds_without_failures(data, shown, level))
        return Summary(data, level, ages, None, trend(data), list(least), by_law=least)
    measures = list(dict.fromkeys([*_stand_ins(data, evidence), *USUAL_LIVES, *asked]))
    if evidence is None:
        observed = _by_measure(observed_estimates(data, measures, level, bounds.side))
        return Summary(
            data, level, ages, None, trend(data), measures, observed=observed, bounds=bounds
        )
    solution = evidence.solution
    keys = list(solution.stderr) if solution.status == "converged" else []
    by_law, parameters = estimates_with_parameters(evidence, measures, keys, level, bounds)
    own_curve = observed_estimates(data, measures, level, bounds.side) if evidence.misfits else []
    ranked = solution.method in RANK_METHODS
    against_the_line = []
    if is_rejected_line(solution):
        wanted = [*asked, *_stand_ins(data, None), MEDIAN]
        against_the_line = observed_estimates(data, wanted, level, bounds.side)
    return Summary(
        data,
        level,
        ages,
        evidence,
        evidence.trend,
        measures,
        by_law=_by_measure(by_law),
        observed=_by_measure(own_curve),
        parameters=parameters,
        spikes=find_spikes(data) if evidence.misfits else (),
        bounds=bounds,
        weibull=weibull_figures(data, [solution, *tried], level, bounds, ranked),
        against_the_line=against_the_line,
    )


def _stand_ins(data: LifeData, evidence: Evidence | None) -> list[Measure]:
    """Choose figures that the data can show, where the usual lives would say little.

    If half have not failed, that is the share failed where the data end, and an early B-life. If
    far more than half fail by the median, as in few whole cycles, it is the share that do.
    """
    if not has_ages(data):  # the mean service is no age that the user knows, so it is rounded
        return [reliability_at(10.0 ** np.floor(np.log10(data.oldest)))]
    if evidence is None or (evidence.misfits and has_own_curve(data)):
        table = data.life_table()
        failed = 1 - float(table.survival[-1])
        place = int(np.argmax(table.survival <= MEDIAN.at))
        median, by_median = float(table.age[place]), 1 - float(table.survival[place])
    else:
        failed = float(evidence.law.cdf(data.oldest))
        median = float(MEDIAN(evidence.law))
        by_median = float(evidence.law.cdf(median))
    if failed >= MEDIAN.at:
        return [reliability_at(median)] if by_median > _ABOUT_HALF else []
    measures = [reliability_at(data.oldest)]
    if failed < B10.at:
        measures += [life for life in _EARLY_LIVES if life.at <= failed][:1]
    return measures


def _by_measure(estimates: Sequence[LifeEstimate]) -> dict[Measure, LifeEstimate]:
    return {estimate.measure: estimate for estimate in estimates}
