"""The first or the last of a random number of lives."""

from abc import abstractmethod

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.composite import first_start, stacked
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_events, at_user_ages
from lifetick.laws.core.bases import CumulativeHazardLaw
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import batch_shape, part, replaced
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Inner, Law
from lifetick.laws.core.parameters import Domain
from lifetick.laws.core.pgf import log_latent_count, log_pgf_slope
from lifetick.laws.core.unknowns import filled, require_values, searched_values
from lifetick.numerics.floats import ArrayLike, Floats, Values, quiet
from lifetick.numerics.special.logspace import (
    LOG_HALF,
    log1mexp,
    log_chance,
    log_cumhazard_from,
    log_log1pexp,
    log_rate,
)
from lifetick.validation import as_floats

_MEAN_COUNTS = (1.5, 4.0, 15.0)  # there is often one mode at a small count and one at a large
_LOG_EXPONENTS = np.linspace(-25, 5, 41)
_NARROWEST = np.log(1e-6)  # the least rise in a unit's exponent across which a slope is taken
_SUMMARY_SHARES = np.linspace(0, 1, 101)


class Compound(Law, base=True):
    """What the two compounds share.

    Each life that leaves the outcome open, by outliving an age or by failing before it, does so
    with chance exp(-exponent). The unit's chance is the generating function of the count at that.
    """

    life: Inner = part()
    count: Inner = part()

    @quiet
    def _check(self) -> None:
        count = _started(self.count, {})
        if not count.discrete or np.any(count._support()[0] < 1) or np.any(count.sf(np.inf)):
            raise ParameterError(
                f"{type(self).__name__}: {self.count!r} is not a count of 1 or more. Give a "
                "discrete law from 1, or wrap one from 0, as in ZeroTruncated(Poisson(mu=2))."
            )

    @abstractmethod
    def _log_exponents(self, age: Floats, span: Floats) -> tuple[Floats, Floats]:
        """The logs of the lesser exponent at the ends of a span, and of the rise to the greater."""

    @abstractmethod
    def _log_other_life(self, lower: Floats, upper: Floats) -> Floats:
        """The log chance of a life outside (lower, upper] that lets the unit fail within it."""

    @staticmethod
    @abstractmethod
    def _exponent_of(cumhazard: Floats) -> Floats:
        """The exponent at a cumulative hazard. The same map leads back again."""

    def _support(self) -> tuple[Floats, Floats]:
        return self.life._support()

    def _log_total(self, log_exponent: Floats) -> Floats:
        """The log of the unit's exponent, from that of one life."""
        total = log_exponent + log_latent_count(self.count, -np.inf, log_exponent)
        return np.where(np.isinf(log_exponent), log_exponent, total)

    def expected_count(self, time: ArrayLike, event: ArrayLike = 1) -> Values:
        """The expected number of lives in a unit, given its record.

        Parameters
        ----------
        time : float or array
            Each unit's age at failure, or when last seen.
        event : int or array
            1 for a failure at `time`, and 0 for a unit that survived it.

        Returns
        -------
        float or array
            Good to about six digits.

        Examples
        --------
        >>> law = lt.RandomMinimum(lt.Geometric(p=0.01), lt.ZeroTruncated(lt.Poisson(mu=3)))
        >>> print(law.expected_count([1, 200]).round(2))
        [3.99 1.4 ]
        """
        ages, failed = np.broadcast_arrays(as_floats(time, "time"), as_events(event))

        def given_record(age: Floats) -> Floats:
            lower = age - failed * self.discrete
            upper = np.where(failed, age, np.inf)
            chance = np.where(failed, bounded.log_density(self, age), bounded.logsf(self, age))
            return np.where(chance > -np.inf, sum(self._expected_lives(lower, upper)), np.nan)

        return at_user_ages(self, given_record, ages)

    def _expected_lives(self, lower: Floats, upper: Floats) -> list[Floats]:
        """The expected numbers of lives of a unit that fails in (lower, upper].

        The first counts the lives that end in that span, and the second the rest.
        """
        exponent, rise = self._log_exponents(lower, upper - lower)
        first = log_latent_count(self.count, exponent, -np.inf)

        def log_falls(more: Floats) -> Floats:
            return log_chance(more + log_latent_count(self.count, exponent, more))

        within = np.where(rise == -np.inf, 1.0, np.exp(first + log_chance(rise) - log_falls(rise)))
        wide = np.maximum(rise, _NARROWEST - first)
        last = np.exp(log_latent_count(self.count, np.logaddexp(exponent, wide), -np.inf))
        latent = last + (np.exp(first) - last) / np.exp(log_falls(wide))
        return [within, np.where(rise == np.inf, 0.0, np.maximum(latent - within, 0))]

    def _log_cure_fraction(self) -> Floats:
        cured = self.life._log_cure_fraction()
        if np.all(cured == -np.inf):
            return cured
        return -self._exponent_of(np.exp(self._log_total(np.log(self._exponent_of(-cured)))))

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        exponent = rng.standard_exponential(shape) / self.count._draw(shape, rng)
        return bounded.life_at(self.life, self._exponent_of(exponent))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        rows = np.unique(summary._index(_SUMMARY_SHARES))
        few = EmpiricalSummary(summary.ages[rows], summary.cumhazard[rows], summary.oldest)
        return stacked(self._start(few, count) for count in self._count_starts())

    def _count_starts(self) -> list[Law]:
        counts = []
        for mean in _MEAN_COUNTS:
            ages = np.arange(1.0, 2 * mean)  # equally likely
            uniform = EmpiricalSummary(ages, -np.log1p(-ages / (ages[-1] + 0.1)), ages[-1])
            starts = self.count._starts(uniform)
            for values in zip(*np.broadcast_arrays(*map(np.ravel, starts.values())), strict=True):
                counts.append(_started(self.count, dict(zip(starts, values, strict=True))))
        return list(dict.fromkeys(counts)) or [_started(self.count, {})]

    def _start(self, summary: EmpiricalSummary, count: Law) -> Starts:
        """The start at one count: the life that would then give the data's curve."""
        totals = replaced(self, count=count)._log_total(_LOG_EXPONENTS)
        seen = np.log(self._exponent_of(summary.cumhazard))
        exponent = np.exp(seen + np.interp(seen, totals, _LOG_EXPONENTS - totals))
        lives = EmpiricalSummary(summary.ages, self._exponent_of(exponent), summary.oldest)
        own = first_start(self.life, lives, "life.")
        return own | {f"count.{key}": value for key, value in searched_values(count).items()}

    def _simpler(self) -> list[Law]:
        build = type(self)
        lives = [build(life, self.count) for life in self.life._simpler()]
        counts = [build(self.life, count) for count in self.count._simpler()]
        return [*self.life._simpler(), self.life, *lives, *counts]


def _started(law: Law, values: Starts) -> Law:
    """The law with its unknowns at these values, brought inside their domains."""

    def choose(key: str, domain: Domain) -> Values:
        return domain.decode(domain.encode(np.float64(values.get(key, 0.5))))[()]

    return filled(law, choose)


class RandomMinimum(Compound, CumulativeHazardLaw):
    """The first of a random number of lives: sf = G(sf_life), G the count's generating function.

    Hazard: decreasing if that of the life never rises; otherwise any shape.

    Parameters
    ----------
    life : law or family
        Of each one, such as the time that one flaw takes to cause a failure.
    count : law or family
        Of their number in a unit: a discrete law from 1.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.RandomMinimum(lt.Geometric(p=0.01), lt.ZeroTruncated(lt.Poisson(mu=3)))
    >>> print(law.hazard([1, 100, 500]).round(3))  # units with many flaws go first
    [0.031 0.016 0.01 ]
    """

    @staticmethod
    def _exponent_of(cumhazard: Floats) -> Floats:
        return cumhazard

    def _log_exponent(self, k: Floats) -> Floats:
        return bounded.by_tails(self, self.life._log_cumhazard, k, -np.inf, np.inf)

    def _log_exponents(self, age: Floats, span: Floats) -> tuple[Floats, Floats]:
        rise = np.where(span == np.inf, span, bounded.log_cumhazard_over(self.life, age, span))
        return self._log_exponent(age), rise

    def _log_other_life(self, lower: Floats, upper: Floats) -> Floats:
        return bounded.logsf(self.life, upper)

    def _log_cumhazard(self, k: Floats) -> Floats:
        return self._log_total(self.life._log_cumhazard(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        increment = self.life._log_cumhazard_over(age, span)
        return increment + log_latent_count(self.count, self._log_exponent(age), increment)

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._loghazard(k)
        latent = log_latent_count(self.count, self._log_exponent(k), -np.inf)
        return self.life._loghazard(k) + latent

    def _log_density(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._log_density(k)
        life = self.life
        exponent = -bounded.logsf(self.life, k)
        density = life._loghazard(k) - exponent
        density = recompute_where(life, density, exponent == np.inf, type(life)._log_density, k)
        return density + log_pgf_slope(self.count, exponent)

    def _shape(self) -> Shape | None:
        shape = self.life._shape()
        if self.count._var() == 0:
            return shape
        return "decreasing" if shape in ("constant", "decreasing") else None

    @quiet
    def limiting_hazard(self) -> Values:
        """The hazard at great ages, for a life of constant hazard: that of the least count.

        Returns
        -------
        float or array

        Examples
        --------
        >>> law = lt.RandomMinimum(lt.Geometric(p=0.01), lt.ZeroTruncated(lt.Poisson(mu=3)))
        >>> print(law.limiting_hazard().round(4))
        0.01
        """
        require_values(self)
        if batch_shape(self.life) or self.life._shape() != "constant":
            raise ParameterError(
                f"{self.life!r} is not one law of constant hazard, so the limit is not known. "
                "Ask for the hazard at a great age instead."
            )
        fewest = log_latent_count(self.count, np.inf, np.inf)
        before = bounded.age_before(self)
        rate = fewest + bounded.log_cumhazard_over(self.life, before, np.float64(1))
        return np.exp(log_chance(rate) if self.discrete else rate)[()]


def _log_gain(log_exponent: Floats, latent: Floats) -> Floats:
    """log((1 - exp(-exponent n)) / (1 - exp(-exponent))), from the logs of both."""

    def shortfall(x: Floats) -> Values:
        return np.where(x < -37, 0.0, log_chance(x) - x)

    gain = latent + shortfall(log_exponent + latent) - shortfall(log_exponent)
    return np.where(log_exponent > 5, 0.0, gain)


class RandomMaximum(Compound):
    """The last of a random number of lives: cdf = G(cdf_life), G the count's generating function.

    Hazard: any shape; in the end that of the life, if the count has a mean.

    Parameters
    ----------
    life : law or family
        Of each one, such as a strand of a cable.
    count : law or family
        Of their number in a unit: a discrete law from 1.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.RandomMaximum(lt.Geometric(p=0.01), lt.ZeroTruncated(lt.Poisson(mu=3)))
    >>> print(law.life.median(), law.median())
    69.0 154.0
    """

    @staticmethod
    def _exponent_of(cumhazard: Floats) -> Floats:
        return -log1mexp(-cumhazard)

    def _log_exponent(self, k: Floats) -> Floats:
        def from_cdf(life: Law, age: Floats) -> Floats:
            return np.log(-bounded.logcdf(life, age))

        logsf = bounded.logsf(self.life, k)
        return recompute_where(self.life, log_rate(logsf), logsf > LOG_HALF, from_cdf, k)

    def _log_exponents(self, age: Floats, span: Floats) -> tuple[Floats, Floats]:
        life = self.life
        endless = span == np.inf
        chance = np.where(endless, 0.0, bounded.conditional_logcdf(life, age, span))
        odds = bounded.logsf(life, age) + chance - bounded.logcdf(life, age)
        return np.where(endless, -np.inf, self._log_exponent(age + span)), log_log1pexp(odds)

    def _log_other_life(self, lower: Floats, upper: Floats) -> Floats:
        return bounded.logcdf(self.life, lower)

    def _logcdf(self, k: Floats) -> Floats:
        return -np.exp(self._log_total(self._log_exponent(k)))

    def _logsf(self, k: Floats) -> Floats:
        return log_chance(self._log_total(self._log_exponent(k)))

    def _log_sf_ratio(self, log_exponent: Floats) -> Floats:
        """log(sf / sf_life), which stays moderate however small both are."""
        return _log_gain(log_exponent, log_latent_count(self.count, -np.inf, log_exponent))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        increment = self.life._log_cumhazard_over(age, span)
        late, rise = self._log_exponents(age, span)
        latent = log_latent_count(self.count, -np.inf, late)
        sf_ratio = self._log_sf_ratio(self._log_exponent(age))
        others_failed = -np.exp(late) * np.expm1(latent)
        chord = others_failed + _log_gain(rise, log_latent_count(self.count, late, rise))
        fails = np.where(late == np.inf, -np.inf, log_chance(increment) + chord - sf_ratio)
        return log_cumhazard_from(fails, _log_gain(late, latent) - sf_ratio - np.exp(increment))

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._loghazard(k)
        exponent = self._log_exponent(k)
        latent = log_latent_count(self.count, exponent, -np.inf)
        slope = np.where(exponent < -200, latent, log_pgf_slope(self.count, np.exp(exponent)))
        return self.life._loghazard(k) + slope - self._log_sf_ratio(exponent)
