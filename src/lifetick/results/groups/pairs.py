"""Two groups side by side: how many times as long one lasts, and whether one ratio can say it."""

from collections.abc import Mapping
from math import exp, inf, log, nan
from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import has_ages, records_of
from lifetick.data.records import Records, joined
from lifetick.estimation.parameter_space import aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.shared_shape import SharedShape, TablesLikelihood, fit_shared_shape
from lifetick.estimation.solve import attempt
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.families.continuous import Gamma, LogLogistic, LogNormal, Pareto
from lifetick.laws.families.weibull import DiscreteWeibull, Exponential, Weibull
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.optimize.roots import rising_root
from lifetick.results.checks.observed import has_own_curve
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.groups.choice import shape_pvalue
from lifetick.results.groups.crossing import Crossing, crossing_in_data, crossing_of_laws
from lifetick.results.groups.difference import Estimate
from lifetick.results.groups.expected import CommonHazard, HazardEffect, hazard_effect
from lifetick.results.groups.misfits import misfits_among
from lifetick.results.single.fit import Fit
from lifetick.uncertainty.intervals import cutoff_for

# Under these, a change of scale multiplies every life by one factor.
_SCALE_FAMILIES = (DiscreteWeibull, Weibull, Exponential, Gamma, LogNormal, LogLogistic, Pareto)
_FARTHEST = 20.0  # a log ratio that is as good as infinite


class Pair(NamedTuple):
    """The `first` group against the `second`.

    `life_ratio` is under `law`, with one shape for both. It is None if the curves cross, if the two
    age differently (`shape_pvalue`), or if that law `misfits`. `hazard_ratio` assumes no law.
    A first group with no failures takes its shape from the `borrowed` law, which is the second's.
    """

    first: str
    second: str
    law: Law
    life_ratio: Estimate | None
    hazard_ratio: HazardEffect
    shape_pvalue: float
    misfits: bool
    crossing: Crossing | None
    borrowed: Law | None = None

    @property
    def age_differently(self) -> bool:
        return self.shape_pvalue <= SIGNIFICANCE

    @property
    def is_backward(self) -> bool:
        """Whether the first group turns out to be the worse of the two."""
        return self.life_ratio.value < 1 if self.life_ratio else self.hazard_ratio.value > 1


@quiet
def pair_of(fits: Mapping[str, Fit], first: str, second: str, level: float) -> Pair:
    """Compare two groups, of which the second has had a failure."""
    one, other = fits[first], fits[second]
    tables = [records_of(one.data), records_of(other.data)]
    law = aligned(_law_with_a_scale(other.model, has_ages(other.data)), tables[1])
    failing = [table for table in tables if table.failures]
    start = attempt(Problem(joined(failing).merged()), law)
    fitted = fit_shared_shape(failing, start) if start.status == "converged" else None
    pvalue, misfits = nan, False
    if fitted and len(failing) == 2:
        pvalue = shape_pvalue(fitted)
        together = map(Fit, fitted.solutions(), (one.data, other.data))
        misfits = bool(misfits_among(dict(zip((first, second), together, strict=True))))
    crossing = _crossing(one, other, pvalue <= SIGNIFICANCE)
    life_ratio = None
    if fitted and not (crossing or misfits or pvalue <= SIGNIFICANCE):
        life_ratio = _life_ratio(tables, fitted, level)
    hazard_ratio = HazardEffect(nan, nan, nan, nan)
    if not has_ages(other.data):  # under a constant hazard, each ratio is the other's reciprocal
        if life_ratio and life_ratio.value < inf:
            value, low, high = life_ratio
            hazard_ratio = HazardEffect(1 / value, 1 / high, 1 / low, nan)
    elif not (crossing or any(table.truncated.any() for table in tables)):
        hazard_ratio = hazard_effect(CommonHazard(tables), np.array([1.0, 0.0]), level)
    borrowed = start.law if life_ratio and len(failing) == 1 and len(start.space) > 1 else None
    return Pair(first, second, law, life_ratio, hazard_ratio, pvalue, misfits, crossing, borrowed)


def _law_with_a_scale(model: Law, ages_are_known: bool) -> Law:
    """The groups' own law if it has a scale to estimate, and otherwise Weibull's."""
    inner = model
    while isinstance(inner, Shifted | Discretized):
        inner = inner.law
    if type(inner) in _SCALE_FAMILIES and "scale" not in inner.params:
        return model
    if not ages_are_known:
        return Exponential()
    return DiscreteWeibull() if model.discrete else Weibull()


def _crossing(one: Fit, other: Fit, age_differently: bool) -> Crossing | None:
    if has_own_curve(one.data) and has_own_curve(other.data):
        return crossing_in_data(one.data, other.data, age_differently)
    if age_differently and one.status == other.status == "converged":
        return crossing_of_laws((one.data, other.data), (one.law, other.law))
    return None


def _life_ratio(tables: list[Records], fitted: SharedShape, level: float) -> Estimate:
    """The ratio of the two scales, with its interval from the profile likelihood."""
    likelihood = TablesLikelihood(fitted.space, tables)
    is_scale = np.arange(len(fitted.space)) == fitted.own
    x = fitted.found.x
    # With no failures, the first group's likelihood rises to 1 as its lives grow long.
    best = float(x[0, fitted.own] - x[1, fitted.own]) if len(x) == 2 else inf
    units = sum(table.total for table in tables)
    cutoff = cutoff_for(units, len(fitted.space) + 1, level)
    if best == inf:
        # The likelihood of no failures is their chance, so the exact (Weibayes) bound lies where it
        # has fallen to 1 - level. The chi-square cutoff stops short of that.
        cutoff = max(cutoff, -log(1 - level))
    floor = fitted.best_loglik.sum() - cutoff

    def slack(log_ratio: Floats) -> float:
        def loglik(points: Floats, _: Indices) -> Floats:
            both = np.concatenate([points + log_ratio * is_scale, points])
            return likelihood(both, np.arange(2)).sum(axis=0, keepdims=True)

        return float(np.tanh(maximise(loglik, x[-1:]).value[0] - floor))

    centre = 0.0 if best == inf else best
    low = rising_root(lambda ratio: slack(min(ratio, best)), centre, 0.3, _FARTHEST)
    high = inf
    if best < inf:
        high = rising_root(lambda ratio: -slack(max(ratio, best)), centre, 0.3, _FARTHEST)
    return Estimate(exp(best), exp(low), exp(high))
