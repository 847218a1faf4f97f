"""What plans and plots need of an estimate: a law, its data, and how sure it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from lifetick.data.life_data import LifeData
from lifetick.estimation.solution import LIKELIHOOD_METHODS
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import ArrayLike, Floats
from lifetick.results.checks.goodness import fit_tests, rejection
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.single.ranking import Ranking, contenders
from lifetick.uncertainty.across_laws import Contender, band_across, intervals_across, laws_across
from lifetick.uncertainty.bands import ANCHORS_FOR_THE_EYE, CurveName
from lifetick.uncertainty.intervals import Interval


class Evidence(ABC):
    """Base of whatever can stand in for a fit. `status` and `notes` are as for a `Fit`."""

    law: Law
    data: LifeData
    status: str
    notes: tuple[str, ...]
    n_params: int

    @abstractmethod
    def interval(self, quantity: Callable[[Any], Any], level: float = 0.95) -> Interval:
        """A confidence interval for a function of the law."""

    @abstractmethod
    def band(self, curve: CurveName, ages: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
        """A pointwise confidence band, closely enough to draw it."""

    @abstractmethod
    def _plausible_laws(self, size: int) -> list[Law]:
        """Hook: about `size` equally likely laws, in a flat batch for each family."""

    def _intervals(self, quantities: list[Callable[[Any], Any]], level: float) -> list[Interval]:
        """Hook: several at once."""
        return [self.interval(quantity, level) for quantity in quantities]

    def _doubts(self) -> list[str]:
        """Hook: warnings that whatever rests on this must repeat."""
        return []

    def _rivals(self) -> list[Law]:
        """Hook: the estimates under the other plausible models."""
        return []

    def _describes_its_data(self) -> bool:
        """Hook: whether `data` follow this law, as those behind a regression do not."""
        return True


class _OfFit(Evidence):
    """A fit, alone or as the recommended one of a ranking."""

    def __init__(self, source: Fit | Ranking) -> None:
        if isinstance(source, Ranking):
            self.contenders, self.warnings = contenders(source), source.warnings
            assert source.best
            self.fit, self.plausible = source.best, source.plausible
        else:
            self.contenders, self.warnings = [Contender(solution_of(source))], ()
            self.fit, self.plausible = source, ()
        fit = self.fit
        self.law, self.data, self.status, self.notes = fit.law, fit.data, fit.status, fit.notes
        self.n_params = fit.n_params or max((one.n_params for one in self.plausible), default=0)

    def interval(self, quantity: Callable[[Any], Any], level: float = 0.95) -> Interval:
        return self._intervals([quantity], level)[0]

    def _intervals(self, quantities: list[Callable[[Any], Any]], level: float) -> list[Interval]:
        return intervals_across(self.contenders, quantities, level)

    def band(self, curve: CurveName, ages: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
        return band_across(self.contenders, curve, ages, level, ANCHORS_FOR_THE_EYE[curve])

    def _plausible_laws(self, size: int) -> list[Law]:
        return laws_across(self.contenders, size)

    def _doubts(self) -> list[str]:
        doubts = [*self.data.warnings, *self.warnings]
        if self.fit.n_params and (rejected := rejection(fit_tests(self.fit))):
            doubts.append(f"{rejected} The plan is no better than the law.")
        if self.fit.method not in LIKELIHOOD_METHODS:
            doubts.append(
                "The intervals and spares are those of the maximum-likelihood fit, not of the "
                f"estimate by {self.fit.method}, which they need not hold."
            )
        return doubts

    def _rivals(self) -> list[Law]:
        return [fit.law for fit in self.plausible if fit is not self.fit]


def evidence_of(source: object) -> Evidence | None:
    """None for a law or its text, which is taken as known."""
    if isinstance(source, Fit | Ranking):
        return _OfFit(source)
    return source if isinstance(source, Evidence) else None


def intervals_of(
    evidence: Evidence, quantities: list[Callable[[Any], Any]], level: float
) -> list[Interval]:
    return evidence._intervals(quantities, level)


def drawn_laws(evidence: Evidence, size: int) -> list[Law]:
    return evidence._plausible_laws(size)


def doubts_about(evidence: Evidence) -> list[str]:
    return evidence._doubts()


def own_data(evidence: Evidence) -> LifeData | None:
    return evidence.data if evidence._describes_its_data() else None


def rival_laws(evidence: Evidence) -> list[Law]:
    return evidence._rivals()
