"""The named compounds: the first of a random number of exponential or Weibull lives."""

from abc import abstractmethod

from lifetick.laws.combinators.compounds import RandomMinimum
from lifetick.laws.combinators.conditional import ZeroTruncated
from lifetick.laws.core.bases import ContinuousLaw, Reparametrised
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.laws.core.unknowns import require_values
from lifetick.laws.families.continuous import Pareto
from lifetick.laws.families.counting import Logarithmic, Poisson
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import Exponential, Weibull
from lifetick.numerics.floats import ArrayLike, Floats, Values


class _CompoundExponential(Reparametrised, ContinuousLaw):
    scale: Floats = parameter(above=0)

    @abstractmethod
    def _count(self) -> Law: ...

    def _life(self) -> Law:
        return Exponential._unchecked(scale=self.scale)

    def _equivalent(self) -> Law:
        return RandomMinimum._unchecked(life=self._life(), count=self._count())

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

        Examples
        --------
        >>> print(lt.ExponentialGeometric(1, 0.3).expected_count(0.5).round(4))
        2.4757
        """
        require_values(self)
        return RandomMinimum(self._life(), self._count()).expected_count(time, event)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        return {key.partition(".")[2]: value for key, value in self._inner._starts(summary).items()}

    def _simpler(self) -> list[Law]:
        return [Exponential()]


class ExponentialGeometric(_CompoundExponential):
    """The exponential-geometric law: sf(t) = p z / (1 - (1 - p) z), with z = exp(-t / scale).

    The first of a geometric number of exponential lives.

    Hazard: decreasing, from 1 / (p scale) to 1 / scale.
    """

    p: Floats = parameter(above=0, at_most=1)

    def _count(self) -> Law:
        return Geometric._unchecked(p=self.p)

    def _simpler(self) -> list[Law]:
        return [Exponential(), Pareto(shape=1)]


class ExponentialLogarithmic(_CompoundExponential):
    """The exponential-logarithmic law: sf(t) = log(1 - c exp(-t / scale)) / log(1 - c).

    The first of a logarithmic number of exponential lives.

    Hazard: decreasing; it tends to 1 / scale.
    """

    c: Floats = parameter(above=0, below=1)

    def _count(self) -> Law:
        return Logarithmic._unchecked(c=self.c)


class ExponentialPoisson(_CompoundExponential):
    """The exponential-Poisson law: sf(t) = (exp(mu z) - 1) / (exp(mu) - 1), z = exp(-t / scale).

    The first of a zero-truncated Poisson number of exponential lives.

    Hazard: decreasing; it tends to 1 / scale.
    """

    mu: Floats = parameter(above=0)

    def _count(self) -> Law:
        return ZeroTruncated._unchecked(count=Poisson._unchecked(mu=self.mu))


class WeibullPoisson(_CompoundExponential):
    """The Weibull-Poisson law: sf(t) = (exp(mu z) - 1) / (exp(mu) - 1), z the Weibull survival.

    The first of a zero-truncated Poisson number of Weibull lives.

    Hazard: decreasing if shape <= 1; otherwise rising, with a dip on the way if mu is large.
    """

    shape: Floats = parameter(above=0)
    mu: Floats = parameter(above=0)

    def _life(self) -> Law:
        return Weibull._unchecked(scale=self.scale, shape=self.shape)

    def _count(self) -> Law:
        return ZeroTruncated._unchecked(count=Poisson._unchecked(mu=self.mu))

    def _simpler(self) -> list[Law]:
        return [Exponential(), Weibull(), ExponentialPoisson()]
