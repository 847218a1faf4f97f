"""Confidence intervals for the parameters of a solution and for any function of its law."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Literal, NamedTuple, Self, TypeAlias, get_args

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from lifetick.display.text import Side as Side
from lifetick.errors import FitError
from lifetick.estimation.polynomial import own_model
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import as_runs, endless
from lifetick.estimation.search import in_fixed_order
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution
from lifetick.estimation.solve import solve
from lifetick.laws.core.batch import map_arrays, take
from lifetick.laws.core.family import parameter_values
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Mask, Seed, quiet
from lifetick.uncertainty import surfaces
from lifetick.uncertainty.bootstrap import bootstrap_generator, weighted_bootstrap
from lifetick.uncertainty.fisher import fisher_ends
from lifetick.uncertainty.no_failures import bounds_without_failures, has_bounds
from lifetick.uncertainty.polynomial_region import PolynomialRegion, constrained_refits
from lifetick.uncertainty.quantities import Measure, Quantity, Reader, by_rows, of_batch
from lifetick.uncertainty.region import Reached, Region
from lifetick.uncertainty.surfaces import floored_spread, local_maxima
from lifetick.validation import check_choice, checked_level

Method: TypeAlias = Literal["profile", "wald", "fisher", "bootstrap"]

# An unconstrained run that comes this close to an end of the range is converging to it.
_AT_THE_END = 1e-4
_DRAWS = 4000  # their error is about 2% of an interval's half-width


class Interval(tuple[float, float]):
    """A confidence interval: the pair (low, high).

    Attributes
    ----------
    low, high : float
        The ends.
    unbounded : tuple of bool
        For each side, whether the data set no limit there.

    Examples
    --------
    >>> fit = lt.fit(lt.LifeData([3, 5, 9, 12, 20]), lt.Geometric)
    >>> low, high = found = fit.interval("p")
    >>> round(low, 2), round(high, 2), found.unbounded
    (0.03, 0.23, (False, False))
    """

    unbounded: tuple[bool, bool]

    def __new__(cls, ends: Sequence[float], unbounded: Sequence[bool] = (False, False)) -> Self:
        pair = super().__new__(cls, (float(end) + 0.0 for end in ends))
        pair.unbounded = bool(unbounded[0]), bool(unbounded[1])
        return pair

    @property
    def low(self) -> float:
        """The lower end."""
        return self[0]

    @property
    def high(self) -> float:
        """The upper end."""
        return self[1]

    @property
    def note(self) -> str:
        """In words, any side on which the data set no limit."""
        sides = list(compress(("below", "above"), self.unbounded))
        return f"unbounded {' and '.join(sides)}" if sides else ""

    def __repr__(self) -> str:
        return super().__repr__() + (f"  # {self.note}" if self.note else "")


@quiet
def at_maximum(solution: Solution) -> Solution:
    """The same model by maximum likelihood, with its coordinates in the order of `params`."""
    if solution.shared:
        return solution
    maximised = solution.optimum and solution.method in LIKELIHOOD_METHODS
    if solution.status != "failed" and not maximised:
        solution = solve(Problem(solution.records), solution.model)
    if solution.status == "failed":
        notes = " ".join(solution.notes)
        raise FitError(f"The fit of {solution.model!r} has no answer. {notes}".strip())
    space = solution.space
    peak, integers = solution.maximum
    shown = solution.law.params
    searched = parameter_values(space.laws(peak.x, integers))
    if all(np.isclose(value, shown.get(key, value), 1e-6, 0) for key, value in searched.items()):
        return solution
    found = in_fixed_order(space, Problem(solution.searched_records), as_runs(solution.maximum), 0)
    return replace(solution, optimum=found.optimum(0))


def likelihood_ratio_cutoff(solution: Solution, level: float) -> float:
    """How far the log-likelihood falls at the ends of an interval.

    This is the fall that is exact for a coefficient of a normal regression with as many units, and
    a coefficient for each parameter. It tends to half the chi-square point as the units grow.
    """
    if solution.shared and solution.shared.df:
        return students_cutoff(solution.shared.df, level)
    return cutoff_for(solution.records.total, solution.n_params, level)


def students_cutoff(df: float, level: float) -> float:
    """The fall at which a quadratic log-likelihood gives the interval of Student's t."""
    return float(stdtrit(df, (1 + level) / 2) ** 2 / 2)


def cutoff_for(units: int, n_params: int, level: float) -> float:
    """The fall of `likelihood_ratio_cutoff`, for so many units and parameters."""
    df = max(units - n_params, 1)
    t = stdtrit(df, (1 + level) / 2)
    return float((df + n_params) / 2 * np.log1p(t * t / df))


def drawn_ends(
    solution: Solution, read: Callable[[Law], Floats], level: float, deficit: float = 0
) -> Floats:
    """Percentiles along the last axis of what is `read` from a shared solution's plausible laws.

    NaN stands for an age beyond the data, and so is above any other value.
    """
    assert solution.shared
    values = read(solution.shared.draw(_DRAWS, np.random.default_rng(0)))
    tail = ndtr(-np.sqrt(2 * (likelihood_ratio_cutoff(solution, level) - deficit)))
    values = np.where(np.isnan(values), np.inf, values)
    ends = np.quantile(values, [tail, 1 - tail], axis=-1, method="inverted_cdf")
    return np.where(ends[0] == np.inf, np.nan, ends)


def _drawn_interval(
    solution: Solution, quantity: Quantity, level: float, side: Side, deficit: float
) -> Interval:
    def read(laws: Law) -> Floats:
        return of_batch(quantity, solution.law, take(laws, np.arange(3)), 3)(laws, _DRAWS, False)

    low, high = drawn_ends(solution, read, level, deficit)
    if side == "lower":
        return Interval((low, np.inf))
    return Interval((-np.inf if side == "upper" else low, high), (False, high == np.inf))


def region(
    solution: Solution, level: float, method: Method = "profile", deficit: float = 0
) -> Region:
    """The confidence region, over which each quantity's range is its interval.

    A model that trails another by a `deficit` in log-likelihood may fall by that much less.
    """
    space = solution.space
    peak = solution.maximum.peak
    if method == "wald":
        _require_errors(solution, "A Wald interval")
        cutoff = ndtri((1 + level) / 2) ** 2 / 2
        return Region(space, as_runs(solution.maximum), cutoff, surfaces.quadratic_surface(peak))
    cutoff = likelihood_ratio_cutoff(solution, level) - deficit
    if not solution.shared and own_model(solution.model, solution.records):
        return PolynomialRegion(solution, cutoff)
    exact = surfaces.exact_surface(solution)
    coarse = surfaces.coarse_surface(solution)
    return Region(space, local_maxima(solution, cutoff), cutoff, exact, coarse)


def _require_errors(solution: Solution, kind: str) -> None:
    if solution.status != "converged" or solution.only_drawn:
        fit = (
            "a free baseline"
            if solution.only_drawn
            else f"a fit whose status is {solution.status!r}"
        )
        raise FitError(f'{kind} needs standard errors, and {fit} has none. Use method="profile".')


def interval_ends(solution: Solution, reached: Reached, estimates: Floats) -> tuple[Floats, Mask]:
    """Rows of (low, high), with the end of the range where a run went off to it, and where."""
    ends = reached.value.reshape(-1, 2) * [-1, 1]
    estimates = estimates[:, None]
    outward = np.array([-1, 1])
    ends = outward * np.fmax(outward * ends, outward * estimates)
    ends[ends[:, 0] > ends[:, 1]] = np.nan  # no law in the region has this quantity
    x, _, _, integers = reached.points
    gone = endless(integers, solution.records.oldest).any(axis=1)
    for key, value in parameter_values(solution.space.laws(x, integers)).items():
        if np.ndim(value) and key not in solution.space.integer_keys:
            gone |= np.abs(value - 1) < 1e-11  # stopped by rounding, not by the likelihood
    free = (~(reached.active | reached.on_boundary) | gone).reshape(-1, 2)
    # At a limit the estimate has gone to the end too, so the other side gives the scale.
    origin = estimates if solution.status == "converged" else np.nan_to_num(ends[:, ::-1])
    free &= ends != origin
    diverged = free & (outward * ends > np.maximum(np.abs(origin) / _AT_THE_END, 2))
    limits = np.where(diverged, outward * np.inf, ends)
    for end in (0.0, 1.0, -1.0):
        near = np.abs(ends - end) < _AT_THE_END * np.abs(origin - end).clip(max=1)
        near &= free & (outward * (end - ends) >= 0) & ~diverged
        limits = np.where(near, end, limits)
        diverged = diverged | near
    return limits, diverged | (limits == outward * np.inf)


def two_sided(level: float, side: Side) -> float:
    """The level of the two-sided interval that has these bounds as its ends."""
    check_choice("side", side, ("both", "lower", "upper"))
    checked_level(level, 0.0 if side == "both" else 0.5)
    return level if side == "both" else 2 * level - 1


@quiet
def intervals(
    solution: Solution,
    quantities: Sequence[Quantity],
    level: float = 0.95,
    *,
    method: Method = "profile",
    side: Side = "both",
    rng: Seed = 0,
    resamples: int = 2000,
    deficit: float = 0,
) -> list[Interval]:
    """An interval for each quantity, in one batch that costs little more than one."""
    check_choice("method", method, get_args(Method))
    level = two_sided(level, side)
    if method == "fisher":
        _require_errors(solution, "A Fisher-matrix bound")
    if solution.only_drawn:
        return [_drawn_interval(solution, one, level, side, deficit) for one in quantities]
    if has_bounds(solution):
        found = bounds_without_failures(solution, quantities, (1 - level) / 2, side)
        return [Interval(ends.tolist(), unbounded) for ends, unbounded in found]
    solution = at_maximum(solution)
    read = _reader(solution, quantities)
    which = np.arange(len(quantities))
    peak, integers = solution.maximum
    fitted = solution.space.laws(np.tile(peak.x, (which.size, 1, 1)), integers)
    estimates = read(fitted, which)[:, 0]
    keys = [one for one in quantities if one in solution.space.integer_keys]
    if method in ("wald", "fisher") and keys:
        raise FitError(f'{keys[0]} is a whole number, with no Wald interval. Use method="profile".')
    if method == "bootstrap":
        laws = weighted_bootstrap(solution, resamples, bootstrap_generator(rng, resamples))
        draws = read(map_arrays(laws, lambda value: value[None]), which)
        ends = np.array([_percentiles(*pair, level) for pair in zip(draws, estimates, strict=True)])
        unbounded = ends == [-np.inf, np.inf]
    elif method == "fisher":
        ends = _fisher_ends(solution, quantities, read, estimates, level)
        unbounded = ends == [-np.inf, np.inf]
    else:
        may_step = not all(isinstance(quantity, Measure) for quantity in quantities)
        reached = region(solution, level, method, deficit).ends(read, which.size, may_step)
        ends, unbounded = interval_ends(solution, reached, estimates)
    if side != "both":
        other = int(side == "lower")
        ends[:, other] = _range_ends(solution, read, ends, other)
        unbounded[:, other] = False
    return list(map(Interval, ends, unbounded))


def _reader(solution: Solution, quantities: Sequence[Quantity]) -> Reader:
    """The function that reads these quantities from a batch of the solution's laws."""
    peak, integers = solution.maximum
    spread = floored_spread(peak.axes, peak.curvature).sum(axis=0)
    offsets = np.array([-0.3, 0.1, 0.5])[:, None]
    samples = solution.space.laws(peak.x + offsets * spread, np.tile(integers, (3, 1)))
    checked = partial(of_batch, law=solution.law, samples=samples, size=3)
    return by_rows([one if isinstance(one, Measure) else checked(one) for one in quantities])


def _fisher_ends(
    solution: Solution,
    quantities: Sequence[Quantity],
    read: Reader,
    estimates: Floats,
    level: float,
) -> Floats:
    here = np.column_stack([estimates, estimates])
    ranges = np.column_stack([_range_ends(solution, read, here, upper) for upper in (0, 1)])
    df = solution.shared and solution.shared.df
    reach = stdtrit(df, (1 + level) / 2) if df else ndtri((1 + level) / 2)
    return fisher_ends(solution, quantities, read, ranges, reach)


def _percentiles(draws: Floats, estimate: float, level: float) -> Floats:
    """The bias-corrected percentile interval."""
    draws = draws[~np.isnan(draws)]
    if draws.size == 0:
        return np.full(2, np.nan)
    # Ties mark a whole number, whose bias cannot be told from its rounding.
    below = 0.5 if (draws == estimate).any() else np.mean(draws < estimate).clip(0.05, 0.95)
    shares = ndtr(2 * ndtri(below) + ndtri((1 + level) / 2) * np.array([-1, 1]))
    return np.quantile(draws, shares, method="inverted_cdf")


def _range_ends(solution: Solution, read: Reader, ends: Floats, upper: int) -> Floats:
    """The end of each quantity's range, judged from laws far apart: 0, 1, -1 or infinite."""
    outward = 2 * upper - 1
    x = solution.maximum.peak.x
    farthest = outward * ends[:, upper]
    if (which := np.flatnonzero(~(farthest > 1))).size:
        axes = np.vstack([np.eye(x.size), -np.eye(x.size)])
        far = np.vstack([x + 3 * axes, np.where(axes, 20 * axes, x), x])
        laws = solution.space.laws(np.tile(far, (which.size, 1, 1)), solution.maximum.integers)
        seen = np.fmax.reduce(outward * read(laws, which), axis=1)
        farthest[which] = np.fmax(farthest[which], seen)
    limits = np.array([-1, 0, 1, np.inf])
    return outward * limits[limits[:3].searchsorted(farthest - 1e-12)]


@quiet
def plausible_laws(solution: Solution, size: int = 500, rng: Seed = 0) -> Law:
    """A batch of laws that differ as the estimate might have. Fixed parameters stay scalars."""
    solution = at_maximum(solution)
    random = bootstrap_generator(rng, size, fewest=1)
    if solution.status == "boundary" and own_model(solution.model, solution.records):
        return constrained_refits(solution, size, random)
    return weighted_bootstrap(solution, size, random)


class ProfileCurve(NamedTuple):
    """A parameter's profile log-likelihood, ready to be drawn."""

    values: Floats  # of the parameter, ascending
    loglik: Floats  # less that of the fit
    cut: float  # the interval holds the values at which `loglik` is above this


@quiet
def profile_curve(solution: Solution, key: str, level: float = 0.95) -> ProfileCurve:
    """The profile log-likelihood of a parameter, to somewhat beyond its interval."""
    checked_level(level)
    solution = at_maximum(solution)
    read = _reader(solution, [key])
    cutoff = likelihood_ratio_cutoff(solution, level)
    if key in parameter_values(solution.model):
        raise FitError(f"{key} is fixed, so it has no profile. Give it no value in the model.")
    space = solution.space
    top = solution.maximum.peak.value
    if key in space.integer_keys:
        found = local_maxima(solution, 2 * cutoff)
        values = found.integers[:, space.integer_keys.index(key)]
        loglik = found.results.value - top
    else:
        exact = surfaces.exact_surface(solution)
        coarse = surfaces.coarse_surface(solution)
        found = local_maxima(solution, 2 * cutoff)
        points = [(solution.law.params[key], 0.0)]
        for fall in cutoff * (np.arange(1, 15) / 10) ** 2:
            centres = found.select(found.results.value >= top - fall)
            reached = Region(space, centres, fall, exact, coarse).ends(read, 1)
            points += [(value, -fall) for value in (reached.value * [-1, 1])[reached.active]]
        values, loglik = np.array(points).T
    order = np.lexsort((-loglik, values))
    order = order[np.unique(values[order], return_index=True)[1]]
    return ProfileCurve(values[order], loglik[order], -cutoff)
