"""The classical counting laws."""

from typing import Any

import numpy as np
from scipy.special import betainc, betaincc, gammaincc

from lifetick.laws.core import bounded
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import ClosedTailLaw, MassLaw
from lifetick.laws.core.parameters import is_unknown, parameter
from lifetick.laws.core.pgf import step_in_z
from lifetick.laws.families.continuous import Gamma
from lifetick.laws.families.geometric import Geometric
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.gamma import log_rising_excess
from lifetick.numerics.special.logspace import log1pmx, log_ratio
from lifetick.numerics.special.saddle_point import (
    deviance,
    log_binomial_mass,
    log_poisson_peak,
    product_less,
)

_LARGEST_DRAW = 1e14  # beyond this, NumPy's samplers lose accuracy or refuse


def mean_count(summary: EmpiricalSummary) -> Floats:
    """A rough mean, above 0. A summary shows a count of 0 as 0.5."""
    return max(summary.mean - 0.5 * summary.mass @ (summary.ages < 1), np.float64(1e-3))


def given_or(value: Any, guess: Floats) -> Floats:
    """A parameter's fixed value if it has one, so that the other starts can suit it."""
    return guess if is_unknown(value) else value


def _log_binomial(k: Floats, n: Floats, p: Floats) -> Floats:
    return log_binomial_mass(k, n - k, p, product_less(n, p, k))


def _log_choose_ratio(n: Floats, k: Floats, steps: Floats) -> Floats:
    """log(C(n, k + steps) / C(n, k))."""
    left = n - k - steps + 1
    correction = log_rising_excess(left, steps) - log_rising_excess(k + 1, steps)
    return np.where(left > 0, steps * log_ratio(left, k + 1) + correction, -np.inf)


class Poisson(ClosedTailLaw):
    """The Poisson law: pmf(k) = mu^k exp(-mu) / k!, from k = 0.

    Hazard: increasing; it tends to 1.
    """

    _origin = 0
    _pgf_keeps_digits = True

    mu: Floats = parameter(above=0)

    def _support(self) -> tuple[Floats, Floats]:
        return 0.0, np.inf

    def _logpmf(self, k: Floats) -> Floats:
        return np.where(k == 0, -self.mu, log_poisson_peak(k) - deviance(k, self.mu, self.mu - k))

    def _cdf(self, k: Floats) -> Floats:
        cdf = gammaincc(k + 1, self.mu)
        rough = (cdf > 0.999) & (k > 1e3)
        return recompute_where(self, cdf, rough, lambda law, k: 1 - law._sf(k), k)

    def _sf(self, k: Floats) -> Floats:
        return Gamma._unchecked(scale=np.float64(1), shape=k + 1)._head(self.mu)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        return steps * log_ratio(self.mu, k + 1) - log_rising_excess(k + 1, steps)

    def _mean(self) -> Floats:
        return self.mu

    def _var(self) -> Floats:
        return self.mu

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        return self.mu * step_in_z(s, more)

    def _log_pgf_slope(self, s: Floats) -> Floats:
        return np.log(self.mu) + self.mu * np.expm1(-s)

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        return self.shift(1) if (order, by) == (1, 0) else None

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        if np.all(self.mu < _LARGEST_DRAW):
            return rng.poisson(self.mu, shape)
        return super()._draw(shape, rng)

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return {"mu": mean_count(summary)}


class Binomial(ClosedTailLaw):
    """The binomial law: pmf(k) = C(n, k) p^k (1 - p)^(n - k), from k = 0.

    Hazard: increasing.
    """

    _origin = 0
    _ends_with = ("n",)
    _pgf_keeps_digits = True

    n: Floats = parameter(at_least=1, integer=True)
    p: Floats = parameter(above=0, at_most=1)

    def _support(self) -> tuple[Floats, Floats]:
        return 0.0, self.n

    def _logpmf(self, k: Floats) -> Floats:
        return _log_binomial(k, self.n, self.p)

    def _cdf(self, k: Floats) -> Floats:
        return betaincc(k + 1, self.n - k, self.p)

    def _sf(self, k: Floats) -> Floats:
        return betainc(k + 1, self.n - k, self.p)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        return _log_choose_ratio(self.n, k, steps) + steps * log_ratio(self.p, 1 - self.p)

    def _mean(self) -> Floats:
        return self.n * self.p

    def _var(self) -> Floats:
        return self.n * self.p * (1 - self.p)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        later = 1 - self.p + self.p * np.exp(-s - more)
        return self.n * np.log1p(self.p * step_in_z(s, more) / later)

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        named = (order, by) == (1, 0) and np.all(self.n > 1)
        return Binomial(self.n - 1, self.p).shift(1) if named else None

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        if np.all(self.n < _LARGEST_DRAW):
            return rng.binomial(self.n.astype(np.int64), self.p, shape)
        return super()._draw(shape, rng)

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        least = max(np.floor(summary.oldest), 1)
        n = least * np.array([1, 1, 1.5, 3, 10, 100]) + np.array([0, 1, 2, 2, 2, 2])
        return {"n": n, "p": mean_count(summary) / given_or(self.n, n)}

    def _simpler(self) -> list[Law]:
        return [Poisson()] if is_unknown(self.n) else []


class Logarithmic(MassLaw):
    """The logarithmic law: pmf(k) = -c^k / (k log(1 - c)).

    Hazard: decreasing; it tends to 1 - c.
    """

    c: Floats = parameter(above=0, below=1)

    def _logpmf(self, k: Floats) -> Floats:
        return (k - 1) * np.log(self.c) - np.log(k) - np.log1p(-log1pmx(-self.c) / self.c)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        return steps * np.log(self.c) - np.log1p(steps / k)

    def _mean(self) -> Floats:
        return self.c / (self.c - 1) / np.log1p(-self.c)

    def _var(self) -> Floats:
        return self._mean() * log1pmx(-self.c) / np.log1p(-self.c) / (1 - self.c)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        c = self.c
        lost = np.log1p(c * step_in_z(s, more) / (1 - c - c * np.expm1(-s)))
        kept = np.log1p(c * np.exp(-s - more) / (1 - c - c * np.expm1(-s - more)))
        return np.log1p(lost / kept) - more

    def _log_pgf_slope(self, s: Floats) -> Floats:
        return np.log(self.c / -np.log1p(-self.c)) - np.log(1 - self.c - self.c * np.expm1(-s))

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        return Geometric(1 - self.c) if (order, by) == (1, 0) else None

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        p = np.exp(rng.random(shape) * np.log1p(-self.c))
        return Geometric._unchecked(p=p)._draw(shape, rng)

    def _shape(self) -> Shape:
        return "decreasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return {"c": 1 - 1 / (1.01 + summary.mean * np.log(max(summary.mean, 1)) * 2)}


class Hypergeometric(MassLaw):
    """The hypergeometric law: the number of marked items among draws without replacement.

    Hazard: increasing.
    """

    _origin = 0
    _ends_with = ("marked", "draws")

    population: Floats = parameter(at_least=1, integer=True)
    marked: Floats = parameter(at_least=0, at_most=lambda population: population, integer=True)
    draws: Floats = parameter(at_least=0, at_most=lambda population: population, integer=True)

    def _support(self) -> tuple[Floats, Floats]:
        forced = self.marked + self.draws - self.population
        return np.maximum(forced, 0), np.minimum(self.marked, self.draws)

    def _logpmf(self, k: Floats) -> Floats:
        p = self.draws / self.population
        plain = self.population - self.marked
        both = _log_binomial(k, self.marked, p) + _log_binomial(self.draws - k, plain, p)
        return np.minimum(both - _log_binomial(self.draws, self.population, p), 0)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        plain = self.population - self.marked
        left = _log_choose_ratio(plain, plain - self.draws + k, steps)
        return _log_choose_ratio(self.marked, k, steps) + left

    def _mean(self) -> Floats:
        return self.draws * self.marked / self.population

    def _var(self) -> Floats:
        spare = (self.population - self.marked) * (self.population - self.draws)
        return self._mean() * spare / (self.population * np.maximum(self.population - 1, 1))

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        if np.any(self.population >= 1e9):
            return super()._draw(shape, rng)
        sizes = (self.marked, self.population - self.marked, self.draws)
        marked, plain, draws = (size.astype(np.int64) for size in sizes)
        return rng.hypergeometric(marked, plain, draws, shape)

    def _shape(self) -> Shape:
        return "increasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        """The best of a grid along the ridge on which draws * marked / population is the mean."""
        mean = mean_count(summary) * np.linspace(0.985, 1.015, 3)[:, None, None]
        sizes = np.unique(np.ceil(max(summary.oldest, 1) * np.geomspace(1, 20, 30)))
        marked, draws = given_or(self.marked, sizes[:, None]), given_or(self.draws, sizes)
        population = given_or(self.population, np.maximum(marked * draws / mean, draws))
        if is_unknown(self.marked) and not is_unknown(self.population):
            marked = np.maximum(mean * population / draws, sizes[0])
        if is_unknown(self.marked) and is_unknown(self.draws):  # the law is symmetric in them
            marked, draws = np.minimum(marked, draws), np.maximum(marked, draws)
        grid = np.rint(np.broadcast_arrays(population, marked, draws)).reshape(3, -1)
        grid = np.unique(grid, axis=1)
        ages, units = np.unique(summary.quantile(np.linspace(0, 1, 400)), return_counts=True)
        laws = self._unchecked(**dict(zip(self._fields, grid[..., None], strict=True)))
        scores = bounded.log_density(laws, np.floor(ages)) @ units
        return dict(zip(self._fields, grid[:, np.argsort(-scores)[:30]], strict=True))

    def _simpler(self) -> list[Law]:
        return [Poisson(), Binomial()] if is_unknown(self.population) else []
