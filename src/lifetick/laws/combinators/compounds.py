"""The first or the last of a random number of lives."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.composite import log_cumhazard_from, stacked
from lifetick.laws.core.bases import CumulativeHazardLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.family import part
from lifetick.laws.core.formulas import Shape, Starts
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import Domain
from lifetick.laws.core.pgf import log_latent_count, log_slope
from lifetick.numerics.special.logspace import (
    LOG_HALF,
    log1mexp,
    log_chance,
    log_log1pexp,
    log_rate,
    quiet,
)
from lifetick.numerics.types import Floats

_MEAN_COUNTS = (1.5, 4.0, 15.0)  # there is often one mode at a small count and one at a large
_LOG_EXPONENTS = np.linspace(-25, 5, 41)
_SUMMARY_SHARES = np.linspace(0, 1, 101)


class Compound(Law):
    """What the two compounds share.

    Each life that leaves the outcome open, by outliving an age or by failing before it, does so
    with chance exp(-stress). The unit's chance is the generating function of the count at that.
    """

    _is_base = True

    life: Law = part()
    count: Law = part()

    @property
    def discrete(self) -> bool:
        return self.life.discrete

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
        """The logs of the lesser stress at the ends of a span, and of the rise to the greater."""

    @abstractmethod
    def _log_other_life(self, lower: Floats, upper: Floats) -> Floats:
        """The log chance of a life outside (lower, upper] that lets the unit fail within it."""

    @staticmethod
    @abstractmethod
    def _exponent_of(cumhazard: Floats) -> Floats:
        """The stress at a cumulative hazard. The same map leads back again."""

    def _support(self) -> tuple[Floats, Floats]:
        return self.life._support()

    def _log_total(self, log_exponent: Floats) -> Floats:
        """The log of the unit's stress, from that of one life."""
        total = log_exponent + log_latent_count(self.count, -np.inf, log_exponent)
        return np.where(np.isinf(log_exponent), log_exponent, total)

    def _log_cure_fraction(self) -> Floats:
        never = self.life._log_cure_fraction()
        if np.all(never == -np.inf):
            return never
        return -self._exponent_of(np.exp(self._log_total(np.log(self._exponent_of(-never)))))

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        cumhazard = self._exponent_of(
            rng.standard_exponential(shape) / self.count._draw(shape, rng)
        )
        age = self.life._age_at(cumhazard)
        if age is None:
            return self._first_age(lambda k: self.life._bounded_logsf(k) < -cumhazard)
        return np.floor(age) + 1 if self.discrete else age

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        rows = np.unique(summary._index(_SUMMARY_SHARES))
        few = EmpiricalSummary(summary.ages[rows], summary.cumhazard[rows], summary.oldest)
        return stacked(self._start(few, count) for count in self._count_starts())

    def _count_starts(self) -> Iterator[Law]:
        counts = []
        for mean in _MEAN_COUNTS:
            ages = np.arange(1.0, 2 * mean)  # equally likely
            starts = self.count._starts(
                EmpiricalSummary(ages, -np.log1p(-ages / (ages[-1] + 0.1)), ages[-1])
            )
            for values in zip(*np.broadcast_arrays(*map(np.ravel, starts.values())), strict=True):
                counts.append(_started(self.count, dict(zip(starts, values, strict=True))))
        return iter(dict.fromkeys(counts) or [_started(self.count, {})])

    def _start(self, summary: EmpiricalSummary, count: Law) -> Starts:
        """The start at one count: the life that would then give the data's curve."""
        totals = self._replaced(count=count)._log_total(_LOG_EXPONENTS)
        seen = np.log(self._exponent_of(summary.cumhazard))
        exponent = np.exp(seen + np.interp(seen, totals, _LOG_EXPONENTS - totals))
        life = self.life._starts(
            EmpiricalSummary(summary.ages, self._exponent_of(exponent), summary.oldest)
        )
        own = {f"life.{key}": np.ravel(value)[0] for key, value in life.items()}
        return own | {f"count.{key}": value for key, value in count._sought().items()}

    def _simpler(self) -> list[Any]:
        build = type(self)
        lives = [build(life, self.count) for life in self.life._simpler()]
        counts = [build(self.life, count) for count in self.count._simpler()]
        return [*self.life._simpler(), self.life, *lives, *counts]

    def _origin(self) -> int | None:
        return self.life._origin()

    def _estimates_end(self) -> bool:
        return self.life._estimates_end()


def _started(law: Law, values: Starts) -> Law:
    """The law with its unknowns at these values, brought inside their domains."""

    def choose(key: str, domain: Domain) -> Floats:
        return domain.decode(domain.encode(np.float64(values.get(key, 0.5))))[()]

    return law._filled(choose)


class RandomMinimum(Compound, CumulativeHazardLaw):
    """The first of a random number of lives: sf = G(sf_life), G the count's generating function.

    Hazard: decreasing if that of the life never rises; otherwise any shape.
    """

    @staticmethod
    def _exponent_of(cumhazard: Floats) -> Floats:
        return cumhazard

    def _log_exponent(self, k: Floats) -> Floats:
        return self._bounded(self.life._log_cumhazard, k, -np.inf, np.inf)

    def _log_exponents(self, age: Floats, span: Floats) -> tuple[Floats, Floats]:
        rise = np.where(span == np.inf, span, self.life._bounded_gap(age, span))
        return self._log_exponent(age), rise

    def _log_other_life(self, lower: Floats, upper: Floats) -> Floats:
        return self.life._bounded_logsf(upper)

    def _log_cumhazard(self, k: Floats) -> Floats:
        return self._log_total(self.life._log_cumhazard(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        increment = self.life._log_cumhazard_over(age, span)
        return increment + log_latent_count(self.count, self._log_exponent(age), increment)

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._loghazard(k)
        return self.life._loghazard(k) + log_latent_count(
            self.count, self._log_exponent(k), -np.inf
        )

    def _log_density(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._log_density(k)
        exponent = -self.life._bounded_logsf(k)
        density = self.life._loghazard(k) - exponent
        return self._mend(
            density, exponent == np.inf, lambda law, t: law.life._log_density(t), k
        ) + log_slope(self.count, exponent)

    def _shape(self) -> Shape | None:
        shape = self.life._shape()
        if self.count._var() == 0:
            return shape
        return "decreasing" if shape in ("constant", "decreasing") else None

    @quiet
    def limiting_hazard(self) -> Floats:
        """The hazard at great ages, for a life of constant hazard: that of the fewest flaws."""
        self._require_values()
        if self.life._batch_shape() or self.life._shape() != "constant":
            raise ParameterError(
                f"{self.life!r} is not one law of constant hazard, so the limit is not known. "
                "Ask for the hazard at a great age instead."
            )
        fewest = log_latent_count(self.count, np.inf, np.inf)
        rate = fewest + self.life._bounded_gap(self._before(), np.float64(1))
        return np.exp(log_chance(rate) if self.discrete else rate)[()]


def _log_gain(log_exponent: Floats, latent: Floats) -> Floats:
    """log((1 - exp(-stress n)) / (1 - exp(-stress))), from the logs of both."""

    def shortfall(x: Floats) -> Floats:
        return np.where(x < -37, 0.0, log_chance(x) - x)

    gain = latent + shortfall(log_exponent + latent) - shortfall(log_exponent)
    return np.where(log_exponent > 5, 0.0, gain)


class RandomMaximum(Compound):
    """The last of a random number of lives: cdf = G(cdf_life), G the count's generating function.

    Hazard: any shape; in the end that of the life, if the count has a mean.
    """

    @staticmethod
    def _exponent_of(cumhazard: Floats) -> Floats:
        return -log1mexp(-cumhazard)

    def _log_exponent(self, k: Floats) -> Floats:
        logsf = self.life._bounded_logsf(k)
        return self._mend(
            log_rate(logsf),
            logsf > LOG_HALF,
            lambda law, age: np.log(-law.life._bounded_logcdf(age)),
            k,
        )

    def _log_exponents(self, age: Floats, span: Floats) -> tuple[Floats, Floats]:
        life, endless = self.life, span == np.inf
        chance = np.where(endless, 0.0, log_chance(life._bounded_gap(age, span)))
        odds = life._bounded_logsf(age) + chance - life._bounded_logcdf(age)
        return np.where(endless, -np.inf, self._log_exponent(age + span)), log_log1pexp(odds)

    def _log_other_life(self, lower: Floats, upper: Floats) -> Floats:
        return self.life._bounded_logcdf(lower)

    def _logcdf(self, k: Floats) -> Floats:
        return -np.exp(self._log_total(self._log_exponent(k)))

    def _logsf(self, k: Floats) -> Floats:
        return log_chance(self._log_total(self._log_exponent(k)))

    def _log_lift(self, log_exponent: Floats) -> Floats:
        """log(sf / sf_life), which stays moderate however small both are."""
        return _log_gain(log_exponent, log_latent_count(self.count, -np.inf, log_exponent))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        increment, (late, rise) = (
            self.life._log_cumhazard_over(age, span),
            self._log_exponents(age, span),
        )
        latent, lift = (
            log_latent_count(self.count, -np.inf, late),
            self._log_lift(self._log_exponent(age)),
        )
        others_failed = -np.exp(late) * np.expm1(latent)
        chord = others_failed + _log_gain(rise, log_latent_count(self.count, late, rise))
        fails = np.where(late == np.inf, -np.inf, log_chance(increment) + chord - lift)
        return log_cumhazard_from(fails, _log_gain(late, latent) - lift - np.exp(increment))

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._loghazard(k)
        exponent = self._log_exponent(k)
        latent = log_latent_count(self.count, exponent, -np.inf)
        slope = np.where(exponent < -200, latent, log_slope(self.count, np.exp(exponent)))
        return self.life._loghazard(k) + slope - self._log_lift(exponent)
