"""Many refits of one model at once, to reweighted or to simulated tables."""

import numpy as np

from lifetick.data.records.coarsen import coarsened
from lifetick.errors import FitError
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.runs import Runs
from lifetick.estimation.solution import Solution
from lifetick.laws.core.family import parameter_values
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Seed
from lifetick.numerics.optimize.newton import maximise
from lifetick.uncertainty.surfaces import COARSE_SIZE, floored_spread, local_maxima
from lifetick.validation import generator

_INTEGER_VALUES = 16  # tried in each refit
_START_CUTOFF = 6.0  # an integer this far down in log-likelihood seldom wins a refit


def bootstrap_generator(rng: Seed, resamples: int, fewest: int = 19) -> np.random.Generator:
    """The random numbers for a bootstrap, once its options are checked."""
    if not isinstance(resamples, int | np.integer) or not fewest <= resamples <= 10**6:
        raise FitError(
            f"resamples={resamples!r:.40} is not possible. Give a whole number from {fewest} to "
            "a million."
        )
    return generator(rng)


def refit(
    space: ParameterSpace,
    likelihood: Likelihood,
    tables: int,
    x: Floats,
    integers: Floats,
    iterations: int = 40,
) -> Runs:
    """Refit each table from these starts.

    Each keeps its highest interior maximum, or else its highest point.
    """
    rows = np.arange(tables)
    best = None
    for start, values in zip(x, integers, strict=True):
        fixed = np.tile(values, (tables, 1))
        objective = space.objective(likelihood, fixed)
        results = maximise(objective, np.tile(start, (tables, 1)), iterations=iterations)
        if best is None:
            best = Runs(results, fixed)
            continue
        better = results.value > best.results.value
        if not space.integer_keys:
            better = np.where(results.interior == best.results.interior, better, results.interior)
        best = best.joined(Runs(results, fixed)).select(rows + tables * better)
    assert best is not None
    return best


def starts_near(solution: Solution) -> tuple[Floats, Floats]:
    """The estimate, and a spread of the other integer values that a refit might prefer."""
    found = local_maxima(solution, _START_CUTOFF)
    order = np.arange(len(found.integers))
    if solution.space.integer_keys:
        order = np.lexsort(found.integers.T)
    support = np.exp((found.results.value[order] - found.results.value.max()) / 2).cumsum()
    shares = (np.arange(_INTEGER_VALUES) + 0.5) / _INTEGER_VALUES
    spread = order[support.searchsorted(shares * support[-1])]
    rows = np.unique([0, *(order if order.size <= _INTEGER_VALUES else spread)])
    return found.results.x[rows], found.integers[rows]


def _on_boundary(solution: Solution) -> bool:
    """Whether some laws right beside the estimate do not exist."""
    peak, integers = solution.maximum
    steps = 0.01 * floored_spread(peak.axes, peak.curvature)
    beside = solution.space.laws(peak.x + np.vstack([steps, -steps]), integers)
    return any(np.isnan(value).any() for value in parameter_values(beside).values())


def weighted_bootstrap(solution: Solution, size: int, rng: np.random.Generator) -> Law:
    """Refits with a random exponential weight on each unit, as a flat batch of laws.

    Unlike resampling this never drops a record, so it copes with few failures.
    """
    if solution.shared:
        return solution.shared.draw(size, rng)
    space = solution.space
    records = solution.searched_records
    shift = 0.0
    if solution.status != "converged" and _on_boundary(solution):
        raise FitError(
            f"The fit of {solution.model!r} is at the edge of the values that its parameters may "
            'take, where the bootstrap does not work. Use method="profile", or a simpler law.'
        )
    x, integers = starts_near(solution)
    if records.size > 4 * COARSE_SIZE and solution.status == "converged":
        records = coarsened(records, 2 * COARSE_SIZE)
        shift = x[0] - refit(space, Likelihood(records), 1, x[:1], integers[:1]).results.x[0]
    units = records.units
    weights = rng.standard_gamma(units, (size, units.size))
    found = refit(space, Likelihood(records, weights), size, x, integers)
    return space.laws(found.results.x + shift, found.integers)
