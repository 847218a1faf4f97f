"""Laws made by weighting another: what a survey of the units in service would find."""

from functools import cached_property

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.conditional import residual_of
from lifetick.laws.core import bounded
from lifetick.laws.core.components import Component
from lifetick.laws.core.family import batch_shape, part
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Inner, Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import setting, whole_number
from lifetick.laws.core.parametrization import KeepingTheTotal
from lifetick.laws.core.residual_moments import lengthened, log_binomial_moments, log_raw_moment
from lifetick.laws.core.unknowns import unknowns
from lifetick.numerics.floats import Floats, quiet

HIGHEST_ORDER = 200


def log_moment(law: Law, order: int) -> Floats:
    """log E[K^order], for lives that are 0 or more."""
    return log_raw_moment(log_binomial_moments(law, -1.0, order), discrete=True)


class _Weighted(MassLaw):
    """A discrete law of lives that are 0 or more, reweighted by a finite moment."""

    _parametrization = KeepingTheTotal()
    law: Inner = part(prefixed=False)

    @property
    def _order(self) -> int:
        return 1

    @cached_property
    @quiet
    def _log_total(self) -> Floats:
        return log_moment(self.law, self._order)

    def _check(self) -> None:
        name = f"{type(self).__name__}: {self.law!r:.80}"
        if not self.law.discrete:
            raise ParameterError(f"{name} is continuous. Wrap it in Discretized(...).")
        if unknowns(self.law):
            return
        if np.any(self.law.support()[0] < 0):
            raise ParameterError(f"{name} has lives below 0. Shift it to start at 0 or later.")
        if not np.all(np.isfinite(self._log_total)):
            raise ParameterError(
                f"{name} has no finite, positive moment of order {self._order} to divide by. "
                "Give a law that has one."
            )


class Equilibrium(_Weighted):
    """The equilibrium law: pmf(k) = sf_law(k - s) / mean, for lives counted from s = 0 or 1.

    It is the life left to a unit found in service, long after failures began to be replaced.

    Hazard: 1 / mrl(k - s), so increasing if that of the law is, and decreasing likewise.

    Parameters
    ----------
    law : law or family
        The life from new. Its mean must be finite.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.DiscreteWeibull(scale=50, shape=2)
    >>> print(law.mean().round(1), lt.Equilibrium(law).mean().round(1))
    44.8 28.9
    """

    @property
    def _first(self) -> Floats:
        return np.minimum(self.law._support()[0], 1.0)

    def _support(self) -> tuple[Floats, Floats]:
        return self._first, self.law._support()[1] - 1 + self._first

    def _logpmf(self, k: Floats) -> Floats:
        return bounded.logsf(self.law, k - self._first) - self._log_total

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        return bounded.conditional_logsf(self.law, k - self._first, steps)

    def _loghazard(self, k: Floats) -> Floats:
        return -np.log(self.law.mrl(k - self._first))

    def _far_loghazard(self, k: Floats) -> Floats:
        return self._loghazard(k)

    def _log_tail(self, k: Floats) -> Floats:
        mass = self._logpmf(k + 1)
        return np.where(mass == -np.inf, mass, mass - self._loghazard(k + 1))

    def _mrl(self, k: Floats) -> Floats:
        _, first, second = log_binomial_moments(self.law, k - self._first, 2)
        return 1 + np.exp(second - first)

    def _var(self) -> Floats:
        _, first, second, third = log_binomial_moments(self.law, -1.0, 3)
        mean = np.exp(second - first)
        return np.where(third == np.inf, third, 2 * np.exp(third - first) + mean - mean**2)

    def _shape(self) -> Shape | None:
        shape = self.law._shape()
        turns = shape in ("bathtub", "upside-down")
        return shape if bounded.age_before(self.law) <= 0 and not turns else None

    def _components(self) -> list[Component]:
        def outlives(lower: Floats, _: Floats) -> tuple[Floats, Floats]:
            return lower + 1 - self._first, np.inf

        return [component.seen_through(outlives) for component in self.law._components()]


class SizeBiased(_Weighted):
    """The size-biased law: pmf(k) = k^order pmf_law(k) / E[K^order].

    It is the whole life of a unit that was picked with a chance in proportion to that power.

    Hazard: any shape.

    Parameters
    ----------
    law : law or family
        The life of a unit picked fairly.
    order : int
        The power of the life, from 1 to 200.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.DiscreteWeibull(scale=50, shape=2)
    >>> print(law.mean().round(1), lt.SizeBiased(law).mean().round(1))
    44.8 56.8
    """

    _origin = 1

    order: int = setting(whole_number, default=1)

    @property
    def _order(self) -> int:
        return self.order

    def _check(self) -> None:
        if not 1 <= self.order <= HIGHEST_ORDER:
            raise ParameterError(
                f"SizeBiased: order={self.order} is not possible. Give 1 to {HIGHEST_ORDER}."
            )
        super()._check()

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self.law._support()
        return np.maximum(start, 1.0), end

    def _logpmf(self, k: Floats) -> Floats:
        return self.order * np.log(k) + bounded.log_density(self.law, k) - self._log_total

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        law = self.law
        hazards = bounded.loghazard(law, k + steps, -np.inf) - bounded.loghazard(law, k)
        lasts = bounded.conditional_logsf(law, k - 1, steps)
        return self.order * np.log1p(steps / k) + hazards + lasts

    def _log_tail(self, k: Floats) -> Floats:
        if batch_shape(self) and isinstance(self.law, MassLaw):  # its moments are sums too
            return super()._log_tail(k)
        return bounded.logsf(self.law, k) + self._log_power(k, self.order) - self._log_total

    def _log_power(self, k: Floats, order: int) -> Floats:
        """log E[K^order | K > k]."""
        logs = log_binomial_moments(self.law, k, order)
        power = log_raw_moment(lengthened(logs, k + 1, discrete=True), discrete=True)
        return np.where(np.isnan(logs[0]), -np.inf, power)

    def _mean(self) -> Floats:
        return np.exp(log_moment(self.law, self.order + 1) - self._log_total)


@quiet
def equilibrium_of(law: Law) -> Law:
    """The equilibrium law, as a named family where there is one."""
    general = Equilibrium(law)
    if np.all(general._first == 0):
        # Lives of 0 are never found in service, and the rest are counted from 1.
        named = residual_of(law, 0)._equilibrium_law()
        return named.shift(-1) if named else general
    return (law._equilibrium_law() if np.all(general._first == 1) else None) or general


@quiet
def size_biased_of(law: Law, order: int) -> Law:
    """The size-biased law, as a named family where there is one."""
    general = SizeBiased(law, order)
    return law._size_biased_law(general.order, 0) or general
