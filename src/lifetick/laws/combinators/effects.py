"""A baseline law under a stress: with its clock, its hazard or its odds multiplied."""

from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.combinators.limited_failure import LimitedFailure
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.combinators.systems import Parallel, Series
from lifetick.laws.core import bounded
from lifetick.laws.core.bases import ContinuousLaw, CumulativeHazardLaw, HazardLaw
from lifetick.laws.core.batch import take
from lifetick.laws.core.family import batch_shape, changed_parts, inner_laws, part, replaced
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import parameter
from lifetick.laws.core.transformed import unwrapped
from lifetick.laws.core.unknowns import unknowns
from lifetick.numerics.floats import Floats, quiet
from lifetick.numerics.quadrature.interpolation import ChebyshevBasis
from lifetick.numerics.special.logspace import log1pexp, log_chance, log_log1pexp

Effect: TypeAlias = Literal["accelerated", "hazards", "odds"]
_NEVER = -1e4  # a log that is 0 to any exponential, and can still be interpolated
_WIDEST = 70  # the range of log ratios that can be interpolated to every digit


class _Extended(ContinuousLaw):
    """A discrete law's survival function, read between the whole ages too."""

    law: Law = part(prefixed=False)

    def _log_cure_fraction(self) -> Floats:
        return self.law._log_cure_fraction()

    def _logsf(self, k: Floats) -> Floats:
        return self.law._logsf(k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        if isinstance(self.law, CumulativeHazardLaw):
            return self.law._log_cumhazard_over(age, span)
        return super()._log_cumhazard_over(age, span)


_OF_WHOLE_LIVES = Mixture, LimitedFailure, Series, Parallel  # alike on any scale of time


def continuous_form(law: Law) -> Law:
    """The law with the same survival function, at any real age."""
    if not law.discrete:
        return law
    if isinstance(law, Discretized):
        return law.law
    if isinstance(law, _OF_WHOLE_LIVES):
        return replaced(law, **changed_parts(law, lambda inner, _: continuous_form(inner)))
    return _Extended._unchecked(law=law)


@quiet
def can_accelerate(law: Law) -> bool:
    """Whether one law's survival function falls smoothly from age 0, between whole ages too."""
    if not law.discrete or isinstance(law, Discretized):
        return True
    if isinstance(law, _OF_WHOLE_LIVES):
        return all(can_accelerate(inner) for _, inner in inner_laws(law))
    if isinstance(unwrapped(law)[0], HazardLaw | MassLaw) or law._support() != (1, np.inf):
        return False
    ages = np.array([0, 0.3, 0.7, 1, 1.4, 2, 2.5, 3])
    try:
        logs, near = law._logsf(ages), law._logsf(ages[1:] - 1e-9)
    except Exception:  # a formula written for whole ages can raise anything
        return False
    falls = abs(logs[0]) < 1e-12 and (np.diff(logs) < 0).all()
    return bool(falls and np.allclose(near, logs[1:], 1e-5, 1e-12))


class Accelerated(Law, reserved=False):
    """A baseline with every life `factor` times as long: sf(k) = sf_baseline(k / factor).

    A discrete baseline must have a survival function that is smooth between whole ages.

    Hazard: that of the baseline, stretched.

    Parameters
    ----------
    baseline : Law
        The law at a factor of 1.
    factor : float
        0 < factor.

    Examples
    --------
    >>> import lifetick as lt
    >>> round(float(lt.Accelerated(lt.Geometric(0.5), 2).sf(4)), 4)
    0.25
    """

    baseline: Law = part()
    factor: Floats = parameter(above=0)

    def _check(self) -> None:
        one = not unknowns(self.baseline) and not batch_shape(self.baseline)
        if one and not can_accelerate(self.baseline):
            raise ParameterError(
                f"Accelerated: {self.baseline!r:.200} has no value between whole ages. "
                "Use ProportionalHazards or ProportionalOdds."
            )

    @cached_property
    def _clock(self) -> Law:
        return continuous_form(self.baseline)

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self._clock._support()
        start = start * self.factor if np.any(start) else start
        end = end * self.factor if np.any(end < np.inf) else np.inf
        return (np.floor(start) + 1, np.ceil(end)) if self.discrete else (start, end)

    def _log_cure_fraction(self) -> Floats:
        return self._clock._log_cure_fraction()

    def _logsf(self, k: Floats) -> Floats:
        return self._clock._logsf(k / self.factor)

    def _logcdf(self, k: Floats) -> Floats:
        return self._clock._logcdf(k / self.factor)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return bounded.log_cumhazard_over(self._clock, age / self.factor, span / self.factor)

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return super()._loghazard(k)
        return self._clock._loghazard(k / self.factor) - np.log(self.factor)


class _SameAges(CumulativeHazardLaw):
    baseline: Law = part()
    ratio: Floats = parameter(above=0)

    def _support(self) -> tuple[Floats, Floats]:
        return self.baseline._support()


class ProportionalHazards(_SameAges, reserved=False):
    """A baseline with `ratio` times its cumulative hazard: sf(k) = sf_baseline(k)^ratio.

    Hazard: rises and falls with that of the baseline.

    Parameters
    ----------
    baseline : Law
        The law at a ratio of 1.
    ratio : float
        0 < ratio.

    Examples
    --------
    >>> import lifetick as lt
    >>> round(float(lt.ProportionalHazards(lt.Geometric(0.5), 2).sf(1)), 4)
    0.25
    """

    def _log_cure_fraction(self) -> Floats:
        cured = self.baseline._log_cure_fraction()
        return cured if np.all(cured == -np.inf) else cured * self.ratio

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return self.baseline._log_cumhazard_over(age, span) + np.log(self.ratio)

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return log_chance(self.baseline._log_second_rate(k) + np.log(self.ratio))
        return self.baseline._loghazard(k) + np.log(self.ratio)


class ProportionalOdds(_SameAges, HazardLaw, reserved=False):
    """A discrete baseline with `ratio` times its odds of failing in each cycle, h / (1 - h).

    Hazard: rises and falls with that of the baseline.

    Parameters
    ----------
    baseline : Law
        A discrete law under which every unit fails.
    ratio : float
        0 < ratio.

    Examples
    --------
    >>> import lifetick as lt
    >>> round(float(lt.ProportionalOdds(lt.Geometric(0.5), 3).hazard(1)), 4)
    0.75
    """

    def _check(self) -> None:
        if not self.baseline.discrete:
            raise ParameterError(
                f"ProportionalOdds: {self.baseline!r:.200} is continuous, so it has no cycles. "
                "Wrap it in Discretized, or use ProportionalHazards."
            )
        if not unknowns(self.baseline) and np.any(self.baseline._log_cure_fraction() > -np.inf):
            raise ParameterError(
                f"ProportionalOdds: under {self.baseline!r:.200} some units never fail. "
                "Use ProportionalHazards."
            )

    def _log_odds(self, k: Floats) -> Floats:
        log_rate = self.baseline._log_second_rate(k)
        return log_chance(log_rate) + np.exp(log_rate) + np.log(self.ratio)

    def _loghazard(self, k: Floats) -> Floats:
        return -log1pexp(-self._log_odds(k))

    def _log_second_rate(self, k: Floats) -> Floats:
        return log_log1pexp(self._log_odds(k))

    def _log_cumhazard(self, k: Floats) -> Floats:
        if self._one_ratio_for_each(k):
            return CumulativeHazardLaw._log_cumhazard(self, k)
        return super()._log_cumhazard(k)

    def _one_ratio_for_each(self, ages: Floats) -> bool:
        """Whether many ages each have their own ratio, and share their baseline."""
        many = np.ndim(ages) == 1 and np.shape(self.ratio)[-1:] == ages.shape and ages.size > 1
        return many and batch_shape(self.baseline)[-1:] in ((), (1,))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """The log of the cumulative hazard over a span.

        Many ratios are interpolated among a few, so that the cost is not rows times ages.
        """
        if (np.ndim(span) == 0 and span == 1) or not self._one_ratio_for_each(age + span):
            return super()._log_cumhazard_over(age, span)
        spans, which = np.unique(age + 1j * span, return_inverse=True)
        basis = ChebyshevBasis(np.log(self.ratio))
        if which.size <= basis.nodes.size or not np.ptp(np.log(self.ratio)) < _WIDEST:
            return super()._log_cumhazard_over(age, span)
        few = replaced(self, baseline=take(self.baseline, (..., None)))
        few = replaced(few, ratio=np.exp(basis.nodes)[:, None])
        at_nodes = HazardLaw._log_cumhazard_over(few, spans.real, spans.imag)
        series = np.moveaxis(basis.series(at_nodes.clip(_NEVER)), -2, 0)
        return sum(terms[..., which] * one for terms, one in zip(series, basis, strict=True))


def under(effect: Effect, baseline: Law, eta: Floats) -> Law:
    """The baseline under an effect of log size `eta`."""
    if effect == "accelerated":
        return Accelerated._unchecked(baseline=baseline, factor=np.exp(eta))
    family = ProportionalHazards if effect == "hazards" else ProportionalOdds
    return family._unchecked(baseline=baseline, ratio=np.exp(eta))
