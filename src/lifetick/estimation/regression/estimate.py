"""What a regression's estimator gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np

from lifetick.data.records import Records, untruncated
from lifetick.estimation.regression.free import ByAge, FreeLikelihood
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import FLAT
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.estimation.solution import Status
from lifetick.laws.core.law import Law
from lifetick.laws.families.stepwise import CERTAIN, Steps, Stepwise
from lifetick.numerics.floats import Floats, quiet
from lifetick.numerics.special.logspace import log1pexp

_STEP = 1e-6


def jacobian(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """The derivatives of a function at `x` by central differences, with a row for each value."""
    ends = np.array([[function(x + m), function(x - m)] for m in _STEP * np.eye(x.size)], float)
    return (ends[:, 0] - ends[:, 1]).T / (2 * _STEP)


class Extent(NamedTuple):
    """How much data there were. Ages are the user's own."""

    units: int
    failures: int
    earliest: float  # of the entries
    oldest: float
    origin: int
    continuous: bool
    unit: str

    @property
    def shift(self) -> int:
        """What to add to ages counted from 1 to get the user's own."""
        return 0 if self.continuous else self.origin - 1

    def records(self) -> Records:
        """A table of two records that outlines the lives: their number, failures and oldest age."""
        lower, upper = np.array([[self.shift, self.oldest], [self.oldest, np.inf]], dtype=float)
        units = np.array([self.failures, self.units - self.failures], dtype=float)
        scale = {"origin": self.origin, "continuous": self.continuous, "unit": self.unit}
        return untruncated(lower, upper, units, **scale).select(units > 0)


@dataclass(frozen=True, eq=False)
class Estimate:
    """One regression model as it was fitted.

    `x` holds the baseline's coordinates at the covariates `centre`, and then the coefficients, each
    multiplied by the `span` of its covariate. With no answer, `x` is NaN. A saved estimate has no
    `likelihood`.
    """

    model: Model
    extent: Extent
    centre: Floats
    span: Floats
    x: Floats
    information: Floats
    n_params: int
    loglik: float = nan
    status: Status = "failed"
    notes: tuple[str, ...] = ()
    loose: int = 0  # how many directions, the flattest, the data do not fix
    by_age: ByAge | None = None
    likelihood: ParametricLikelihood | FreeLikelihood | None = None

    @property
    def answered(self) -> bool:
        return not np.isnan(self.loglik)

    @property
    def coefficients(self) -> Floats:
        return self.x[self.model.size :] / self.span

    def standardised(self, matrix: Floats) -> Floats:
        return ((matrix.T - self.centre) / self.span).T

    def predictor(self, matrix: Floats) -> Floats:
        """The linear predictor of each column of a design matrix, relative to the centre."""
        return self.x[self.model.size :] @ self.standardised(matrix)

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """The curvatures, kept clear of 0, and rows of their directions, flattest first."""
        curvature, axes = np.linalg.eigh(self.information)
        return curvature.clip(FLAT / 1000), axes.T

    def covariance(self, jacobian: Floats) -> Floats:
        """The covariance of quantities with these gradients; NaN for any the data do not fix."""
        if not self.answered or (self.status != "converged" and not self.loose):
            return np.full((len(jacobian),) * 2, nan)
        curvature, axes = self.axes
        along = jacobian @ axes.T
        free = np.abs(along[:, : self.loose]).sum(axis=1) > 1e-3 * np.abs(along).sum(axis=1)
        spread = np.where(free[:, None], nan, along / np.sqrt(curvature))[:, self.loose :]
        return spread @ spread.T + np.where(free | free[:, None], nan, 0)

    @property
    def _at_zero(self) -> Floats:
        """The baseline's coordinates, and the predictor where every term is 0."""
        return np.append(self.x[: self.model.size], -self.coefficients @ self.centre)

    @quiet
    def _params(self, point: Floats) -> dict[str, float]:
        law = self.model.space.law(point[:-1])
        return (self.model.law(law, point[-1]) if self.model.absorbs else law).params

    @cached_property
    def params_at_zero(self) -> dict[str, float]:
        """The parameters of a parametric baseline, where every term is 0."""
        return self._params(self._at_zero) if self.answered and self.model.baseline else {}

    @property
    def estimated(self) -> list[str]:
        """The keys of the baseline's parameters that were not fixed."""
        fixed = self.model.baseline.params if self.model.baseline else {}
        return [key for key in self.params_at_zero if key not in fixed]

    @quiet
    def gradients_at_zero(self) -> Floats:
        """The gradient of each coefficient, then of each `estimated` parameter, as rows."""
        own = np.eye(self.x.size)[self.model.size :] / self.span[:, None]
        keys = self.estimated
        if not keys:
            return own
        slopes = jacobian(lambda x: list(map(self._params(x).get, keys)), self._at_zero)
        chain = np.vstack([np.eye(self.model.size, self.x.size), -self.centre @ own])
        return np.vstack([own, slopes @ chain])

    def baseline(self) -> Law:
        """The law at the centre, counted from 1."""
        if self.by_age is None:
            return self.model.space.law(self.x[: self.model.size])
        return Stepwise(self.steps(0.0), member=0)

    def steps(self, eta: Floats, shift: int = 0) -> Steps:
        """A free baseline at one value of the predictor."""
        assert self.by_age
        extent = self.extent
        level = self.by_age.level + eta
        rates = log1pexp(level) if self.model.effect == "odds" else np.exp(level)
        rates = np.where(np.isfinite(level), rates, CERTAIN)
        last = extent.oldest - extent.shift + shift
        origin = shift if extent.continuous else shift + 1
        return Steps(self.by_age.ages + shift, rates, last, extent.continuous, origin)
