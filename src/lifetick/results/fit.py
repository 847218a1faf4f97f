"""`fit`, and what it gives back."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from math import inf, log
from typing import Any, Literal

from lifetick.data.life_data import LifeData, data_read, records_of
from lifetick.display.html import notebook_html
from lifetick.display.text import TextTable, number
from lifetick.errors import FitError
from lifetick.estimation.covariance import covariance
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution, Status
from lifetick.estimation.solve import solve
from lifetick.laws.core.law import Law, OfSomeFamily
from lifetick.laws.parser import as_law
from lifetick.laws.titles import title
from lifetick.numerics.floats import ArrayLike, Floats, Seed
from lifetick.uncertainty.bands import band
from lifetick.uncertainty.intervals import Interval, intervals


class _OfAnotherFit(Interval):
    @property
    def note(self) -> str:
        return "; ".join(filter(None, ["of the maximum-likelihood fit", super().note]))


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Fit:
    """A law fitted to data.

    `status` is "converged" at an interior maximum, "boundary" where the likelihood is best at a
    limit, "unidentified" where the data cannot tell the parameters apart, and "failed" where
    there is no answer; `law` then has no estimated values. `notes` say why.
    """

    law: OfSomeFamily
    loglik: float
    status: Status
    notes: tuple[str, ...]
    data: LifeData
    method: str
    _solution: Solution

    def __init__(self, solution: Solution, data: LifeData) -> None:
        shown = ("law", "loglik", "status", "notes", "method")
        vars(self).update({k: vars(solution)[k] for k in shown}, data=data, _solution=solution)

    @property
    def model(self) -> Law:
        """What was fitted: the law on the data's scale, with the estimated parameters left out."""
        return self._solution.model

    @property
    def params(self) -> dict[str, Any]:
        """Every parameter, estimated or fixed."""
        return self.law.params

    @property
    def stderr(self) -> dict[str, float]:
        """Standard errors of the estimated parameters; NaN if whole, or if not `converged`."""
        return dict(self._solution.stderr)

    @property
    def covariance(self) -> Floats:
        """The covariance matrix of the estimates, in the order of `stderr`; NaN where that is.

        Examples
        --------
        >>> fit(LifeData([1, 2, 9]), Geometric).covariance.round(4)
        array([[0.0156]])
        """
        return covariance(self._solution)

    def interval(
        self,
        quantity: str | Callable[[Any], Any],
        level: float = 0.95,
        *,
        method: Literal["profile", "wald", "bootstrap"] = "profile",
        side: Literal["both", "lower", "upper"] = "both",
        rng: Seed = 0,
        resamples: int = 2000,
    ) -> Interval:
        """A confidence interval (low, high) for a key of `params` or a function of the law.

        A side on which the data set no limit is the end of the quantity's range, and the result's
        `unbounded` and `note` say so. With `side="lower"` or "upper" that end is a one-sided
        bound, and the other is the end of the range. `rng` and `resamples` are for the bootstrap.
        """
        how: dict[str, Any] = {"method": method, "side": side, "rng": rng, "resamples": resamples}
        found = intervals(self._solution, [quantity], level, **how)[0]
        return _OfAnotherFit(found, found.unbounded) if self._warns("interval") else found

    def band(
        self, curve: Literal["sf", "hazard", "mrl"], ages: ArrayLike, level: float = 0.95
    ) -> tuple[Floats, Floats]:
        """The lower and the upper ends of the profile interval for a curve at each age."""
        ends = band(self._solution, curve, ages, level)
        self._warns("band")
        return ends

    def _warns(self, answer: str) -> bool:
        """Intervals come from the likelihood, so an estimate that does not must disown them."""
        if apart := self.method not in LIKELIHOOD_METHODS:
            warnings.warn(
                f"This {answer} is that of the maximum-likelihood fit, and need not hold the "
                f'estimate by method="{self.method}". Fit with method="mle" to have the two agree.',
                stacklevel=3,
            )
        return apart

    @property
    def n_params(self) -> int:
        """The number of parameters estimated."""
        return len(self._solution.space)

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
        errors = {key: number(error, 3) for key, error in self.stderr.items()}
        rows = [[key, number(v, 5), errors.get(key, "fixed")] for key, v in self.params.items()]
        scores = f"Log-likelihood {self.loglik:.2f}, AICc {self.aicc:.2f}."
        read = [*self.data.warnings, *data_read(self.data)]
        return notebook_html(
            heading=f"Fit of {title(self.model)}: {self.status}",
            table=TextTable(["Parameter", "Estimate", "Std error"], rows, "lrr"),
            lines=[*read, *[scores] * (self.status != "failed"), *self.notes],
        )


def fit(data: LifeData, model: Law | type[Law] | str, method: str = "mle", **options: Any) -> Fit:
    """Fit a family, a law with parameters left out, or its text. What is given stays fixed.

    `method` is "mle", "em", "moments" or "least-squares". On whole-number data a continuous law is
    discretised, and every law is moved to start at the data's origin.
    """
    return Fit(solve(Problem(records_of(data)), as_law(model), method, **options), data)


def solution_of(fit: object) -> Solution:
    """The solution within a user's fit, or an error if it is something else."""
    if not isinstance(fit, Fit):
        raise FitError(f"{fit!r:.60} is not a Fit. Make one: lt.fit(data, model).")
    return fit._solution
