"""The findings about several groups, as numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import isnan
from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.laws.core.law import Law
from lifetick.message import Message
from lifetick.results.checks.observed import has_own_curve
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.checks.spikes import Spike, find_spikes
from lifetick.results.evidence import evidence_of
from lifetick.results.groups.crossing import Crossing, crossing_in_data
from lifetick.results.groups.difference import Estimate, correlation_of, difference_of
from lifetick.results.groups.expected import HazardEffect
from lifetick.results.groups.league import League
from lifetick.results.groups.pairs import Pair, pair_of
from lifetick.results.life_estimates import (
    USUAL_BOUNDS,
    Bounds,
    LifeEstimate,
    life_estimates,
    observed_estimates,
    reliability_at,
)
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.quantities import Measure

FEW_GROUPS = 8  # up to so many are compared directly, and more make a league table
_FEWEST_LEFT = 0.5  # the share of a group that must have been watched to an age that we choose
_JUST_BEFORE = 0.8  # an age that is this share of a spike's age, or more, is just before it


class GroupFigures(NamedTuple):
    """One group's lives and reliabilities. Those that are `observed` come from its own curve."""

    estimates: Mapping[Measure, LifeEstimate]
    observed: frozenset[Measure]


class Gap(NamedTuple):
    """The reliability of one group less another's, at an age."""

    age: float
    difference: Estimate
    beyond_data: bool


class Comparison(NamedTuple):
    """Each of a few groups against the worst, the best first, with their `gaps` by label.

    `crossings` are those of any two groups, by their labels.
    """

    pairs: Sequence[Pair]
    gaps: Mapping[str, Sequence[Gap]]
    crossings: Mapping[tuple[str, str], Crossing]


@dataclass(frozen=True)
class GroupFindings:
    """All that is said of the groups. `compared` leaves out any whose label is blank.

    A few groups have `figures` at the `ages`, and a `comparison` if any can be made. `league` is in
    the order of `compared`. Groups that are dates have a `trend`, which is for each year.
    """

    data: LifeData
    fits: Mapping[str, Fit]
    compared: Sequence[str]
    model: Law
    shape_pvalue: float
    level: float
    ages: Sequence[float]
    figures: Mapping[str, GroupFigures]
    comparison: Comparison | None
    league: League | None
    dated: bool
    trend: HazardEffect | None
    tests: Sequence[Significance]
    spikes: Mapping[str, Sequence[Spike]]
    messages: Sequence[Message]
    bounds: Bounds = USUAL_BOUNDS  # of each group's own figures

    @property
    def are_few(self) -> bool:
        return len(self.compared) <= FEW_GROUPS

    @property
    def differ(self) -> bool:
        """Whether the groups age differently, or the first test that can be made says so."""
        made = [test for test in self.tests if not isnan(test.pvalue)]
        return self.shape_pvalue <= SIGNIFICANCE or any(test.rejected for test in made[:1])


def figures_of_group(
    fit: Fit,
    measures: Sequence[Measure],
    level: float,
    misfits: bool,
    bounds: Bounds = USUAL_BOUNDS,
) -> GroupFigures:
    """Estimate under the group's law; or from its own curve, if there is no law or it misfits."""
    estimates = {}
    if fit.status == "converged":
        estimates = {
            one.measure: one for one in life_estimates(evidence_of(fit), measures, level, bounds)
        }
    observed = {}
    if misfits or not estimates:
        observed = {
            one.measure: one for one in observed_estimates(fit.data, measures, level, bounds.side)
        }
    return GroupFigures(estimates | observed, frozenset(observed))


def pairs_with_the_worst(
    fits: Mapping[str, Fit], league: League | None, level: float
) -> list[Pair]:
    """Set each group against the worst of those that have had a failure, the best first.

    The best and the worst are the most surely so, since a tiny group can be neither.
    """
    labels = worst_first = list(fits)
    if league is not None:
        worst_first = [labels[place] for place in np.argsort(-league.ratio_low, kind="stable")]
        labels = [labels[place] for place in np.argsort(league.ratio_high, kind="stable")]
    worst = next((label for label in worst_first if fits[label].data.failures), None)
    if worst is None:
        return []
    pairs = [pair_of(fits, label, worst, level) for label in labels if label != worst]
    if len(pairs) == 1 and pairs[0].is_backward and fits[pairs[0].first].data.failures:
        return [pair_of(fits, worst, pairs[0].first, level)]
    return pairs


def common_age(one: LifeData, other: LifeData) -> float | None:
    """A round age for a comparison, at which both groups are still well seen.

    It is where half have failed, or else as far as half of each group has been watched. An age just
    before a spike, such as a renewal, would flatter that group, so it is moved past the spike.
    """
    if not (has_own_curve(one) and has_own_curve(other)):
        return None
    table = (one + other).life_table()
    ages = table.age[table.survival <= 0.5][:1].tolist()
    for data in (one, other):
        own = data.life_table()
        lasted = np.append(1, own.survival[:-1])
        units = np.divide(own.at_risk, lasted, out=np.zeros(lasted.size), where=lasted > 0)
        watched = units >= _FEWEST_LEFT * units.max()
        ages.append(float(own.age[watched].max(initial=own.age[0])))
    age: float = min(ages)
    if table.estimated or age <= 0:  # the curve is known only at inspections
        return age
    age = _round_age(age, one.continuous, np.floor)
    reach = min(one.oldest, other.oldest)
    spikes = [spike.age for data in (one, other) for spike in find_spikes(data)]
    ahead = [spike for spike in spikes if _JUST_BEFORE * spike <= age < spike <= reach]
    return min(_round_age(max(ahead), one.continuous, np.ceil), reach) if ahead else age


def _round_age(age: float, continuous: bool, rounding: np.ufunc) -> float:
    """An age to two digits. A small whole age is left as it is."""
    step = 10.0 ** (np.floor(np.log10(age)) - 1)
    return float(f"{rounding(age / step) * step:.2g}") if continuous or step > 1 else age


def comparison_of(
    fits: Mapping[str, Fit],
    pairs: Sequence[Pair],
    figures: Mapping[str, GroupFigures],
    ages: Sequence[float],
) -> Comparison:
    """Add to the pairs their gaps in reliability, and look for crossings among the other groups."""
    gaps = {}
    for pair in pairs:
        found = (_gap(fits, figures, pair, age) for age in ages)
        gaps[pair.first] = [gap for gap in found if gap]
    crossings = {(pair.first, pair.second): pair.crossing for pair in pairs if pair.crossing}
    for first, second in combinations([pair.first for pair in pairs], 2):
        if crossing := crossing_in_data(fits[first].data, fits[second].data, False):
            crossings[first, second] = crossing
    return Comparison(pairs, gaps, crossings)


def _gap(
    fits: Mapping[str, Fit], figures: Mapping[str, GroupFigures], pair: Pair, age: float
) -> Gap | None:
    measure = reliability_at(age)
    labels = pair.first, pair.second
    if not all(measure in figures[label].estimates for label in labels):
        return None
    one, other = (figures[label].estimates[measure] for label in labels)
    correlation = 0.0
    if not any(measure in figures[label].observed for label in labels):
        first, second = (solution_of(fits[label]) for label in labels)
        correlation = correlation_of(first, second, lambda law: law.sf(age))
    difference = difference_of(
        Estimate(one.value, one.low, one.high),
        Estimate(other.value, other.low, other.high),
        correlation,
    )
    return Gap(age, difference, one.beyond_data or other.beyond_data)
