"""What a regression's estimator gives back."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np

from lifetick.data.records import Records, untruncated
from lifetick.estimation.regression.climb import FLAT
from lifetick.estimation.regression.free import ByAge, FreeLikelihood
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.estimation.solution import Status
from lifetick.laws.core.law import Law
from lifetick.laws.families.stepwise import CERTAIN, Steps, Stepwise
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log1pexp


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
        """From ages counted from 1 to the user's."""
        return 0 if self.continuous else self.origin - 1

    def records(self) -> Records:
        """The little that this says of the lives, as a table."""
        lower, upper = np.array([[self.shift, self.oldest], [self.oldest, np.inf]], dtype=float)
        units = np.array([self.failures, self.units - self.failures], dtype=float)
        scale = {"origin": self.origin, "continuous": self.continuous, "unit": self.unit}
        return untruncated(lower, upper, units, **scale).select(units > 0)


@dataclass(frozen=True, eq=False)
class Estimate:
    """`x` is the baseline's coordinates at the covariates `centre`, and then the coefficients.

    Each coefficient is multiplied by the `span` of its covariate. With no answer, `x` is NaN. A
    saved estimate has no `likelihood`.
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
        """For each column of a design matrix, relative to the centre."""
        return self.x[self.model.size :] @ self.standardised(matrix)

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """The curvatures, kept clear of 0, and rows of their directions, flattest first."""
        curvature, axes = np.linalg.eigh(self.information)
        return curvature.clip(FLAT / 1000), axes.T

    def covariance(self, jacobian: Floats) -> Floats:
        """Of the quantities with these gradients; NaN for any that the data do not fix."""
        if not self.answered or (self.status != "converged" and not self.loose):
            return np.full((len(jacobian),) * 2, nan)
        curvature, axes = self.axes
        along = jacobian @ axes.T
        free = np.abs(along[:, : self.loose]).sum(axis=1) > 1e-3 * np.abs(along).sum(axis=1)
        spread = np.where(free[:, None], nan, along / np.sqrt(curvature))[:, self.loose :]
        return spread @ spread.T + np.where(free | free[:, None], nan, 0)

    def baseline(self) -> Law:
        """The law at the centre, counted from 1."""
        if self.by_age is None:
            return self.model.space.law(self.x[: self.model.size])
        return Stepwise(self.steps(0.0), member=0)

    def steps(self, eta: float, shift: int = 0) -> Steps:
        """A free baseline at one value of the predictor."""
        assert self.by_age
        extent, level = self.extent, self.by_age.level + eta
        rates = log1pexp(level) if self.model.effect == "odds" else np.exp(level)
        rates = np.where(np.isfinite(level), rates, CERTAIN)
        last, origin = extent.oldest - extent.shift + shift, (not extent.continuous) + shift
        return Steps(self.by_age.ages + shift, rates, last, extent.continuous, origin)
