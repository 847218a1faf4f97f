"""Many refits of one model at once, to reweighted or to simulated tables."""

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.errors import FitError
from lifetick.inference.engine.likelihood import StackedLikelihood, _factors
from lifetick.inference.engine.rough import thinned
from lifetick.inference.engine.search import Candidates
from lifetick.inference.engine.space import Space
from lifetick.inference.result import Fit, Optimum
from lifetick.inference.uncertainty.surfaces import ROUGH_SIZE, floored_spread, summits
from lifetick.laws.law import Law
from lifetick.numerics.newton import maximise
from lifetick.numerics.types import Floats, Indices, Seed

_WHOLE_VALUES = 16  # tried in each refit
_WITHIN_REACH = 6.0  # a whole value this far down in log-likelihood seldom wins a refit


def generator(rng: Seed, resamples: int, fewest: int = 19) -> np.random.Generator:
    """The random numbers for a bootstrap, once its options are checked."""
    if not isinstance(resamples, int | np.integer) or not fewest <= resamples <= 10**6:
        raise FitError(f"resamples={resamples!r:.40} will not do. Give {fewest} to a million.")
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise FitError(f"rng={rng!r:.40} is no seed. Give a whole number or a Generator.") from None


class _Reweighted(StackedLikelihood):
    """Of one table under each row of `weights`."""

    def __init__(self, data: LifeData, weights: Floats) -> None:
        self.factors = [
            (formula, [age[chosen] for age in ages], weights[:, None, chosen])
            for formula, chosen, ages in _factors(data._records, data)
            if chosen.any()
        ]
        self.width = max((ages[0].size for _, ages, _ in self.factors), default=1)

    def __call__(self, law: Law, tables: Indices | None = None) -> Floats:
        parts = (np.vecdot(f(law, *ages), weights[tables]) for f, ages, weights in self.factors)
        return sum(parts, np.float64(0))


def refit(
    space: Space, likelihood: StackedLikelihood, tables: int, x: Floats, whole: Floats
) -> Candidates:
    """For each table, the highest interior maximum from these starts, or else the highest point."""
    rows, best = np.arange(tables), None
    for start, values in zip(x, whole, strict=True):
        held = np.tile(values, (tables, 1))
        peaks = maximise(
            space.objective(likelihood, held), np.tile(start, (tables, 1)), iterations=40
        )
        if best is None:
            best = Candidates(peaks, held)
            continue
        ahead = peaks.value > best.peaks.value
        if not space.whole_keys:
            ahead = np.where(peaks.interior == best.peaks.interior, ahead, peaks.interior)
        best = best.joined(Candidates(peaks, held)).select(rows + tables * ahead)
    assert best is not None
    return best


def starts_near(fit: Fit, optimum: Optimum) -> tuple[Floats, Floats]:
    """The estimate, and a spread of the other whole values that a refit might prefer."""
    found = summits(fit, optimum, _WITHIN_REACH)
    order = np.lexsort(found.whole.T) if fit._space.whole_keys else np.arange(len(found.whole))
    support = np.exp((found.peaks.value[order] - found.peaks.value.max()) / 2).cumsum()
    shares = (np.arange(_WHOLE_VALUES) + 0.5) / _WHOLE_VALUES
    spread = order[support.searchsorted(shares * support[-1])]
    rows = np.unique([0, *(order if order.size <= _WHOLE_VALUES else spread)])
    return found.peaks.x[rows], found.whole[rows]


def _against_a_wall(fit: Fit, optimum: Optimum) -> bool:
    """Whether some laws right beside the estimate do not exist."""
    peak, whole = optimum
    steps = 0.01 * floored_spread(peak.axes, peak.curvature)
    beside = fit._space.laws(peak.x + np.vstack([steps, -steps]), whole)
    return any(np.isnan(value).any() for value in beside._values().values())


def reweighted_laws(fit: Fit, optimum: Optimum, size: int, rng: np.random.Generator) -> Law:
    """Refits with a random exponential weight on each unit, as a flat batch of laws.

    Unlike resampling this never drops a record, so it copes with few failures.
    """
    space, data, shift = fit._space, fit.data, 0.0
    if fit.status != "converged" and _against_a_wall(fit, optimum):
        raise FitError(
            f"The fit of {fit.model!r} lies against a limit of its parameters, which bootstrap "
            'refits cannot move along. Use method="profile", or a simpler model.'
        )
    x, whole = starts_near(fit, optimum)
    if data._records.units.size > 4 * ROUGH_SIZE and fit.status == "converged":
        data = thinned(data, 2 * ROUGH_SIZE)
        plain = _Reweighted(data, data._records.units[None])
        shift = x[0] - refit(space, plain, 1, x[:1], whole[:1]).peaks.x[0]
    units = data._records.units
    weights = rng.standard_gamma(units, (size, units.size))
    found = refit(space, _Reweighted(data, weights), size, x, whole)
    return space.laws(found.peaks.x + shift, found.whole)
