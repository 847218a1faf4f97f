"""What a regression's estimator gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lifetick.data.records import Records, untruncated
from lifetick.estimation.regression.free import ByAge, FreeLikelihood
from lifetick.estimation.regression.joined import JoinedLikelihood
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import FLAT
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.estimation.regression.scaling import Scaling
from lifetick.estimation.solution import Status
from lifetick.laws.core.law import Law
from lifetick.laws.families.stepwise import CERTAIN, Steps, Stepwise
from lifetick.numerics.floats import Floats, Indices, quiet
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


class Stratum(NamedTuple):
    """The units that share one of several baselines, and that baseline if it is free."""

    name: str
    extent: Extent
    by_age: ByAge | None = None


class Clusters(NamedTuple):
    """What is left of the data's weight once units in one cluster may depend on each other.

    Each coordinate of the coefficients has its degrees of freedom in `df`. No variance grew by more
    than the `design_effect`, which is at least 1.
    """

    number: int
    df: Floats
    design_effect: float


Likelihood: TypeAlias = ParametricLikelihood | FreeLikelihood | JoinedLikelihood


@dataclass(frozen=True, eq=False)
class Estimate:
    """One regression model as it was fitted.

    `x` holds the baseline's coordinates at the centre of the `scaling`, for each of any `strata`,
    and then those of the coefficients. With no answer, `x` is NaN. With `clusters`, `information`
    is the inverse of the sandwich covariance. A saved estimate has no `likelihood`.
    """

    model: Model
    extent: Extent
    scaling: Scaling
    x: Floats
    information: Floats
    n_params: int
    loglik: float = nan
    status: Status = "failed"
    notes: tuple[str, ...] = ()
    loose: int = 0  # how many directions, the flattest, the data do not fix
    by_age: ByAge | None = None
    likelihood: Likelihood | None = None
    strata: tuple[Stratum, ...] = ()
    clusters: Clusters | None = None

    @property
    def answered(self) -> bool:
        return not np.isnan(self.loglik)

    @property
    def baseline_size(self) -> int:
        """How many coordinates come before those of the coefficients."""
        return self.x.size - self.scaling.span.size

    @property
    def coefficients(self) -> Floats:
        return self.scaling.to_coefficients @ self.x[self.baseline_size :]

    def predictor(self, matrix: Floats) -> Floats:
        """The linear predictor of each column of a design matrix, relative to the centre."""
        return self.x[self.baseline_size :] @ self.scaling.standardised(matrix)

    def gradient_of(self, weights: Floats) -> Floats:
        """The gradient of `weights` times the coefficients, for one set of them or for rows."""
        own = weights @ self.scaling.to_coefficients
        return np.concatenate([np.zeros((*own.shape[:-1], self.baseline_size)), own], axis=-1)

    @property
    def can_profile(self) -> bool:
        """Whether intervals can come from the likelihood, which takes units as independent."""
        return self.likelihood is not None and self.clusters is None

    @property
    def design_effect(self) -> float:
        """By how much the clusters may make the likelihood overstate its evidence."""
        return self.clusters.design_effect if self.clusters else 1.0

    def degrees_of_freedom(self, gradient: Floats) -> float | None:
        """Those of Student's t for a combination of the coefficients' coordinates, if clustered.

        Each coordinate's own count by its share of the variance.
        """
        if self.clusters is None:
            return None
        shares = gradient**2 * self.inverse_information.diagonal()[self.baseline_size :]
        shares = shares if shares.any() else np.ones(shares.size)
        return float(shares.sum() / (shares @ (1 / self.clusters.df)))

    @property
    def by_stratum(self) -> tuple["Estimate", ...]:
        """For each baseline, the estimate of that one and of the coefficients."""
        return self._of_strata or (self,)  # to cache itself would keep its data from being freed

    @cached_property
    def _of_strata(self) -> tuple["Estimate", ...]:
        return tuple(map(self._within, range(len(self.strata))))

    def _within(self, place: int) -> "Estimate":
        own = self.coordinates_within(place)
        information = np.linalg.inv(self.inverse_information[np.ix_(own, own)])
        loose = int((np.linalg.eigvalsh(information) < FLAT).sum()) if self.loose else 0
        _, extent, by_age = self.strata[place]
        parts: dict[str, Any] = {"x": self.x[own], "information": information, "loose": loose}
        return replace(self, **parts, extent=extent, by_age=by_age, likelihood=None, strata=())

    def with_free_baselines(self, steps: Sequence[ByAge]) -> "Estimate":
        """This estimate with the steps of its one baseline, or those of each stratum's."""
        if not self.strata:
            return replace(self, by_age=steps[0])
        pairs = zip(self.strata, steps, strict=True)
        return replace(self, strata=tuple(one._replace(by_age=own) for one, own in pairs))

    def coordinates_within(self, place: int) -> Indices:
        """The places in `x` of one stratum's baseline, and of the coefficients."""
        size = self.model.size
        return np.append(place * size + np.arange(size), np.arange(self.baseline_size, self.x.size))

    @cached_property
    def inverse_information(self) -> Floats:
        """The covariance of the coordinates, with great variances where they are not fixed."""
        curvature, axes = self.axes
        return axes.T / curvature @ axes

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """The curvatures, kept clear of 0, and rows of their directions, flattest first."""
        curvature, axes = np.linalg.eigh(self.information)
        return curvature.clip(FLAT / 1000), axes.T

    @quiet
    def covariance(self, jacobian: Floats) -> Floats:
        """The covariance of quantities with these gradients; NaN for any the data do not fix."""
        spread = self._spread(jacobian)
        return spread @ spread.T

    @quiet
    def variances(self, jacobian: Floats) -> Floats:
        """The diagonal of that `covariance`, for when the quantities are many."""
        return (self._spread(jacobian) ** 2).sum(axis=1)

    def _spread(self, jacobian: Floats) -> Floats:
        """How far each quantity moves for one standard error along each axis."""
        unfixed = self.status != "converged" and not self.loose
        if not self.answered or unfixed or self.loose == self.x.size:
            return np.full((len(jacobian), 1), nan)
        curvature, axes = self.axes
        along = jacobian @ axes.T
        free = np.abs(along[:, : self.loose]).sum(axis=1) > 1e-3 * np.abs(along).sum(axis=1)
        return np.where(free[:, None], nan, along / np.sqrt(curvature))[:, self.loose :]

    # What follows is of one baseline. With strata, ask each estimate in `by_stratum`.

    @property
    def _at_zero(self) -> Floats:
        """The baseline's coordinates, and the predictor where every term is 0."""
        return np.append(self.x[: self.model.size], -self.coefficients @ self.scaling.centre)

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
        """The gradient of each `estimated` parameter, as rows."""
        keys = self.estimated
        if not keys:
            return np.empty((0, self.x.size))
        slopes = jacobian(lambda x: list(map(self._params(x).get, keys)), self._at_zero)
        chain = [np.eye(self.model.size, self.x.size), self.gradient_of(-self.scaling.centre)]
        return slopes @ np.vstack(chain)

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
