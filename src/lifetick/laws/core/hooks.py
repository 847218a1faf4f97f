"""The contract of a law: every hook that a family may define, and what it means.

A hook is called with NumPy's warnings off and only at ages inside the support, whole ones if the
law is discrete. It must broadcast its ages against its parameters. Those left unimplemented here
are derived in `formulas`. A hook that may answer None is a closed form that most families lack.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal, TypeAlias, cast

import numpy as np

from lifetick.laws.core.components import Component
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import Family, from_parts, inner_laws
from lifetick.laws.core.unknowns import filled
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log1mexp

Shape: TypeAlias = Literal["constant", "increasing", "decreasing", "bathtub", "upside-down"]


class Hooks(Family, ABC, base=True):
    _same_as: ClassVar[str | None] = None  # the family of which this one is a renaming or a case
    _ends_with: ClassVar[tuple[str, ...]] = ()  # the parameters that set the last possible age
    _pgf_keeps_digits: ClassVar[bool] = False  # however small `_pgf_drop` is

    @property
    def discrete(self) -> bool:
        """Whether lives are whole numbers."""
        return bool(next(inner_laws(self))[1].discrete)

    # Probabilities

    def _support(self) -> tuple[Floats, Floats]:
        """The first and the last possible age."""
        return (1.0 if self.discrete else 0.0), np.inf

    def _log_cure_fraction(self) -> Floats:
        """The log of the share that never fails."""
        return -np.inf

    @abstractmethod
    def _logsf(self, k: Floats) -> Floats:
        """log P(K > k)."""

    def _logcdf(self, k: Floats) -> Floats:
        """log P(K <= k)."""
        return log1mexp(self._logsf(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """The log of the cumulative hazard from `age` to `age + span`.

        Conditional probabilities all come from this, so that none is a ratio of two tiny numbers.
        `age` may be the one that every life exceeds, and `age + span` is short of the last.
        """
        raise NotImplementedError

    def _loghazard(self, k: Floats) -> Floats:
        """log P(K = k | K >= k), or the log of the hazard rate."""
        raise NotImplementedError

    def _log_density(self, k: Floats) -> Floats:
        """The log of the mass of a discrete law, or of the density of a continuous one."""
        raise NotImplementedError

    def _age_at(self, cumhazard: Floats) -> Floats | None:
        """The real age at which the cumulative hazard reaches a value."""
        return None

    # Measures

    def _mean(self) -> Floats:
        raise NotImplementedError

    def _var(self) -> Floats:
        raise NotImplementedError

    def _time_since_failure(self, k: Floats, variance: bool) -> Floats | None:
        """The mean, or the variance, of k - K given K < k."""
        return None

    def _log_pgf_slope(self, s: Floats) -> Floats | None:
        """log G'(exp(-s)), where G is the generating function."""
        return None

    def _shape(self) -> Shape | None:
        """The shape of the hazard, where a theorem gives it. Parameters are scalars here."""
        return None

    def _turning_point(self) -> float | None:
        """The age of a bathtub's lowest hazard, or an upside-down one's highest."""
        return None

    # Derived laws that belong to a named family

    def _residual_law(self, age: float) -> Any:
        """The law of K - age, given K > age."""
        return None

    def _equilibrium_law(self) -> Any:
        """The law with mass sf(k - 1) / mean, for a life counted from 1."""
        return None

    def _size_biased_law(self, order: int, by: float) -> Any:
        """The law of K + by, with its masses weighted by a power of age."""
        return None

    # For fitting. The law may have unknowns here.

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        """Starting values. Give several for a parameter where the likelihood has several modes."""
        return from_parts(self, lambda law: law._starts(summary))

    def _simpler(self) -> list[Any]:
        """Laws, with their parameters left out, that are cases or limits of this one."""
        return []

    @property
    def _origin(self) -> int | None:
        """The start from which a fit moves this law to the data's origin; None to leave it be.

        A law that declares a start below 1 can hold a life of 0 already, so it is left be.
        """
        for _, law in inner_laws(self):
            return cast("int | None", law._origin)
        if not self.discrete or type(self)._support is Hooks._support:
            return 1
        with np.errstate(all="ignore"):
            any_one = filled(self, lambda _, domain: domain.decode(domain.encode(np.float64(1))))
            return None if np.all(any_one._support()[0] < 1) else 1

    def _components(self) -> list[Component]:
        """The parts to which failures can be put down: those of the first inner law, or itself."""
        return next((law._components() for _, law in inner_laws(self)), [Component(self)])


def monotone(excess: Floats) -> Shape:
    """The shape of a hazard that rises when `excess` is positive and falls when it is negative."""
    if excess > 0:
        return "increasing"
    return "decreasing" if excess < 0 else "constant"
