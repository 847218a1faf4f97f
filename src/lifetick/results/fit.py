"""What a fit gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import inf, log, nan
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from lifetick.data.life_data import LifeData
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.laws.core.law import Law
from lifetick.numerics.optimize.newton_state import OptimizeResult
from lifetick.numerics.types import Floats, Seed

if TYPE_CHECKING:
    from lifetick.uncertainty.intervals import Interval

Status: TypeAlias = Literal["converged", "boundary", "unidentified", "failed"]


class Optimum(NamedTuple):
    """An estimate in search coordinates: one run's peak, and its whole-number parameters."""

    peak: OptimizeResult
    integers: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A law fitted to data.

    `status` is "converged" at an interior maximum, "boundary" where the likelihood is best at a
    limit, "unidentified" where the data cannot tell the parameters apart, and "failed" where
    there is no answer; `law` then has no estimated values. `notes` say why.
    """

    law: Law
    loglik: float
    status: Status
    notes: tuple[str, ...]
    data: LifeData
    method: str
    _space: ParameterSpace
    _optimum: Optimum | None = None
    _stderr: dict[str, float] | None = None  # from an estimator with its own

    @property
    def model(self) -> Law:
        """What was fitted: the law on the data's scale, with the estimated parameters left out."""
        return self._space.template

    @property
    def params(self) -> dict[str, Any]:
        """Every parameter, estimated or fixed."""
        return self.law.params

    @cached_property
    def stderr(self) -> dict[str, float]:
        """Standard errors of the estimated parameters; NaN if whole, or if not `converged`."""
        if self._stderr is not None:
            return self._stderr
        known = self.status == "converged" and self._optimum
        errors = self._space.standard_errors(*known) if known else {}
        return self._space.estimated(self.law, errors)

    def interval(
        self,
        quantity: str | Callable[[Any], Any],
        level: float = 0.95,
        *,
        method: Literal["profile", "wald", "bootstrap"] = "profile",
        side: Literal["both", "lower", "upper"] = "both",
        rng: Seed = 0,
        resamples: int = 2000,
    ) -> "Interval":
        """A confidence interval (low, high) for a key of `params` or a function of the law.

        A side on which the data set no limit is the end of the quantity's range, and the result's
        `unbounded` and `note` say so. With `side="lower"` or "upper" that end is a one-sided
        bound, and the other is the end of the range. `rng` and `resamples` are for the bootstrap.
        """
        from lifetick.uncertainty.intervals import intervals  # which is itself built on this class

        return intervals(
            self, [quantity], level, method=method, side=side, rng=rng, resamples=resamples
        )[0]

    def band(
        self, curve: Literal["sf", "hazard", "mrl"], ages: ArrayLike, level: float = 0.95
    ) -> tuple[Floats, Floats]:
        """The lower and the upper ends of the profile interval for a curve at each age."""
        from lifetick.uncertainty.bands import band

        return band(self, curve, ages, level)

    @property
    def n_params(self) -> int:
        """The number of parameters estimated."""
        return len(self._space)

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self.n_params - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC corrected for few units; inf if there are too few for the correction."""
        k, spare = self.n_params, self.data.units - self.n_params - 1
        return self.aic + (2 * k * (k + 1) / spare if spare > 0 else inf if k else 0)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units."""
        return self.n_params * log(self.data.units) - 2 * self.loglik

    def __repr__(self) -> str:
        return f"<Fit: {self.law!r}, log-likelihood {self.loglik:.4f}, {self.status}>"

    def _repr_html_(self) -> str:
        from lifetick.views.report import fit_html  # a notebook looks for the view on the result

        return fit_html(self)


def no_answer(space: ParameterSpace, data: LifeData, method: str, *notes: str) -> Fit:
    return Fit(space.template, nan, "failed", notes, data, method, space)
