"""B-lives, the mean and the reliability, with intervals, and marked if they lie beyond the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, isnan, nan
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData, records_of
from lifetick.estimation.no_failures import least_reliability
from lifetick.numerics.floats import quiet
from lifetick.results.checks.observed import Observed, has_own_curve
from lifetick.results.evidence import Evidence
from lifetick.uncertainty.across_laws import widened
from lifetick.uncertainty.empirical import empirical_band
from lifetick.uncertainty.empirical_lives import empirical_quantile, restricted_mean
from lifetick.uncertainty.intervals import Method, Side, intervals, two_sided
from lifetick.uncertainty.quantities import Measure
from lifetick.validation import check_choice

_VAGUE_RATIO = 10  # of the ends of an interval for an age
_VAGUE_WIDTH = 0.5  # between the ends of an interval for a chance
_FAR_BEYOND = 10  # times the last age in the data

B10, MEDIAN, MEAN = Measure("ppf", 0.1), Measure("ppf", 0.5), Measure("mean")
USUAL_LIVES = (B10, MEDIAN, MEAN)


class Bounds(NamedTuple):
    """Which ends of the intervals are wanted, and whether they come from the Fisher matrix."""

    side: Side = "both"
    fisher: bool = False

    def two_sided(self, level: float) -> float:
        """The level of the interval whose ends are these bounds."""
        return two_sided(level, self.side)

    def ends(self, low: float, high: float, least: float, greatest: float) -> tuple[float, float]:
        """An interval, with the end that is not wanted at the end of the quantity's range."""
        return least if self.side == "upper" else low, greatest if self.side == "lower" else high

    def as_json(self) -> dict[str, str]:
        return {"side": self.side, "bounds": "fisher" if self.fisher else "likelihood"}


USUAL_BOUNDS = Bounds()


def checked_bounds(side: Any, method: Any, level: float) -> Bounds:
    """The bounds that the flags --side and --bounds ask for."""
    check_choice("bounds", method, ("likelihood", "fisher"))
    two_sided(level, side)
    return Bounds(side, method == "fisher")


def reliability_at(age: float) -> Measure:
    """The chance of outliving an age, as something to estimate."""
    return Measure("sf", age)


@dataclass(frozen=True)
class LifeEstimate:
    """A life or a reliability, with its interval.

    `low` and `high` allow for the choice of law, and `law_low` and `law_high` take it as known. A
    `vague` estimate lies beyond the data, with an interval so wide that its value means nothing.
    If it is `far` beyond, even the lower end is only the law's own claim. Both ends are kept, even
    if its `bounds` want one, as the two show how vague it is.
    """

    measure: Measure
    value: float
    unit: str  # of a life, in the plural; empty for a reliability
    low: float
    high: float
    law_low: float = nan
    law_high: float = nan
    beyond_data: bool = False
    vague: bool = False
    far: bool = False
    bounds: Bounds = USUAL_BOUNDS

    @property
    def is_reliability(self) -> bool:
        return self.measure.method == "sf"

    @property
    def name(self) -> str:
        """Such as "b10", "median", "mean" or "reliability"."""
        if self.is_reliability:
            return "reliability"
        if self.measure == MEAN:
            return "mean"
        return "median" if self.measure == MEDIAN else f"b{100 * self.measure.at:g}"

    def wanted_ends(self, low: float, high: float) -> tuple[float, float]:
        """An interval of this estimate, with any end that is not wanted at the end of its range."""
        return self.bounds.ends(low, high, 0.0, 1.0 if self.is_reliability else inf)

    def as_json(self) -> dict[str, Any]:
        """Its figures and marks, after the age if it is a reliability."""
        names = "value", "low", "high", "beyond_data", "law_low", "law_high", "vague"
        figures = {name: getattr(self, name) for name in names}
        figures["low"], figures["high"] = self.wanted_ends(self.low, self.high)
        figures["law_low"], figures["law_high"] = self.wanted_ends(self.law_low, self.law_high)
        if self.is_reliability:
            return {"age": self.measure.at} | figures
        return figures | {"infinite": self.value == inf}


class ParameterEstimate(NamedTuple):
    """A parameter of the law, with its interval, which takes the law as known."""

    value: float
    stderr: float
    low: float
    high: float

    def as_json(self, bounds: Bounds) -> dict[str, float]:
        """Its value and its ends. One that is not wanted is infinite, and so is saved as null."""
        low, high = bounds.ends(self.low, self.high, -inf, inf)
        return {"value": self.value, "low": low, "high": high}


@quiet
def life_estimates(
    evidence: Evidence, measures: Sequence[Measure], level: float, bounds: Bounds = USUAL_BOUNDS
) -> list[LifeEstimate]:
    """Estimate these lives and reliabilities under a fitted law."""
    return estimates_with_parameters(evidence, measures, [], level, bounds)[0]


@quiet
def estimates_with_parameters(
    evidence: Evidence,
    measures: Sequence[Measure],
    keys: Sequence[str],
    level: float,
    bounds: Bounds = USUAL_BOUNDS,
) -> tuple[list[LifeEstimate], dict[str, ParameterEstimate]]:
    """Estimate these measures and these parameters together, which is quicker than apart.

    Fisher-matrix bounds take the law as known, as the packages that give them do.
    """
    solution = evidence.solution
    level = bounds.two_sided(level)
    method: Method = "fisher" if bounds.fisher else "profile"
    quantities: list[Any] = [*keys, *measures]
    found = intervals(solution, quantities, level, method=method) if quantities else []
    parameters = {
        key: ParameterEstimate(solution.law.params[key], solution.stderr[key], *ends)
        for key, ends in zip(keys, found, strict=False)
    }
    own = found[len(keys) :]
    across = (
        own if bounds.fisher else widened(own, evidence.contenders, quantities[len(keys) :], level)
    )
    estimates = []
    for measure, ends, own_ends in zip(measures, across, own, strict=True):
        value = float(measure(solution.law))
        unit = _unit_of(measure, evidence.data)
        estimate = replace(LifeEstimate(measure, value, unit, *ends, *own_ends), bounds=bounds)
        estimates.append(marked(estimate, evidence))
    return estimates, parameters


def is_beyond_data(evidence: Evidence, measure: Measure, value: float) -> bool:
    """Whether a measure, which has this value under the law, is one that the data do not reach."""
    if measure.method == "sf":
        return evidence.is_beyond_data(measure.at)
    return evidence.is_beyond_data(value) or (measure == MEAN and evidence.tail_is_beyond_data)


def marked(estimate: LifeEstimate, evidence: Evidence) -> LifeEstimate:
    """The estimate, with its marks if it lies beyond the data."""
    if not is_beyond_data(evidence, estimate.measure, estimate.value):
        return estimate
    if estimate.is_reliability:
        vague = not estimate.high - estimate.low <= _VAGUE_WIDTH
        return replace(estimate, beyond_data=True, vague=vague or isnan(estimate.value))
    # Lives that are counted from 0 are measured from the cycle before it.
    shortest = estimate.low - records_of(evidence.data).before
    vague = isnan(estimate.value) or not estimate.high <= _VAGUE_RATIO * shortest < inf
    far = vague and bool(estimate.low > _FAR_BEYOND * max(evidence.last_age, 1))
    return replace(estimate, beyond_data=True, vague=vague, far=far)


def _unit_of(measure: Measure, data: LifeData) -> str:
    return "" if measure.method == "sf" else records_of(data).unit


@quiet
def observed_estimates(
    data: LifeData, measures: Sequence[Measure], level: float, side: Side = "both"
) -> list[LifeEstimate]:
    """Read from the data's own curve those of the measures that it shows. No law is assumed."""
    if not has_own_curve(data):
        return []
    level = two_sided(level, side)
    ages = [measure.at for measure in measures if measure.method == "sf"]
    reliabilities = dict(zip(ages, _observed_reliabilities(data, ages, level), strict=True))
    table = data.life_table()
    shows_every_life = table.survival[-1] == 0 and not table.estimated and data.oldest > 0
    estimates = []
    for measure in measures:
        if measure.method == "sf":
            value, low, high = reliabilities[measure.at]
        elif measure != MEAN:
            value, low, high = empirical_quantile(data, measure.at, level)
        elif shows_every_life:
            value, low, high = restricted_mean(data, level=level)
        else:
            continue
        if not isnan(value):
            unit = _unit_of(measure, data)
            estimates.append(LifeEstimate(measure, value, unit, low, high, bounds=Bounds(side)))
    return estimates


def _observed_reliabilities(data: LifeData, ages: list[float], level: float) -> list[list[float]]:
    """A row of the value and the two ends for each age. The value is NaN where it is not shown."""
    if not ages:
        return []
    asked = np.array(ages, dtype=float)
    values = np.where(asked > data.oldest, nan, Observed(data, None).sf_at(asked))
    rows: list[list[float]] = np.column_stack(
        [values, *empirical_band(data, "sf", asked, level)]
    ).tolist()
    return rows


def bounds_without_failures(
    data: LifeData, ages: Sequence[float], level: float
) -> list[LifeEstimate]:
    """One-sided lower bounds for the reliability at these ages, when nothing has failed."""
    records = records_of(data)
    return [
        LifeEstimate(
            reliability_at(age),
            value=nan,
            unit="",
            low=least_reliability(records, age, level),
            high=1,
            beyond_data=age > data.oldest,
        )
        for age in ages
    ]
