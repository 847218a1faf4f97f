"""Bayesian reliability for a law whose shape is known."""

from numbers import Real
from typing import Any

import numpy as np

from lifetick.bayes.estimate import Estimate, tail_share, whole_age
from lifetick.bayes.kernel import FARTHEST, kernel_of, open_parameter
from lifetick.bayes.predictive import Predictive
from lifetick.bayes.priors import UNIFORM, Prior, as_beta
from lifetick.data.life_data import LifeData, records_of
from lifetick.data.records import Records
from lifetick.errors import DataError, ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.family import declared_fields, replaced
from lifetick.laws.core.law import Law
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.urns import BetaGeometric
from lifetick.laws.parser import as_law
from lifetick.numerics.floats import ArrayLike, Floats, Values, quiet
from lifetick.numerics.quadrature.sinh import log_integrals
from lifetick.validation import as_floats


def known_shape(
    data: LifeData | ArrayLike, model: Law | type[Law] | str = Geometric, prior: Prior = None
) -> "Posterior":
    """The posterior of a law's p or theta, its other parameters being known.

    `model` is the law of the lives in `data`, with that parameter left out: `Geometric`,
    `NegativeBinomial(r=2)`, `Consul(s=2.5)`, `DeltaBinomial`, `Geeta`, `GeetaN`, `Haight` or
    `SizeBiasedGeeta`. `prior` is Beta parameters (a, b) or a `Guess`, and is uniform if left out.
    It is cut to the valid range, theta < 1 / s. The data may be censored or truncated in any way.
    """
    return Posterior(data if isinstance(data, LifeData) else LifeData(data), as_law(model), prior)


class Posterior:
    """What the data say about a law of known shape.

    `parameter` is "p" or "theta", which lies below `limit`. `prior` has the Beta parameters used,
    and `notes` has what a reader of the results must know.
    """

    @quiet
    def __init__(self, data: LifeData, model: Law, prior: Prior) -> None:
        self.data, self.model, self.parameter = data, model, open_parameter(model)
        if data.continuous:
            raise DataError(
                f"{model!r} is a law of counted lives, but these times are continuous. "
                "Count them in whole steps, with --step."
            )
        self.limit = 1 / kernel_of(model).s
        self.prior = as_beta(prior, self.parameter, self.limit)
        self._shift = 0 if model._origin is None else data.origin - 1
        evidence = _evidence(records_of(data), model, self._shift)
        self._life = Predictive(model, *self.prior, **evidence)
        self._density = self._life._density
        self.notes = data.notes
        if prior is None:
            self.notes += (f"The default prior, the uniform {UNIFORM}, is used.",)
        if not data.failures:
            self.notes += ("No unit has failed, so the results lean heavily on the prior.",)

    @quiet
    def theta(self, level: float = 0.95) -> Estimate:
        """The law's own parameter: theta, or p for the geometric and the negative binomial."""
        density = self._density
        low, high = np.sort(density.parameter(density.limits(tail_share(level)))).tolist()
        return Estimate(*density.moments(density.parameter), low, high)

    @quiet
    def density(self, values: ArrayLike) -> Values:
        """The posterior density of the law's own parameter; 0 from the ends of its range outward.

        Examples
        --------
        >>> print(known_shape([1, 2]).density(0.5).round(6))  # that of Beta(3, 2)
        1.5
        """
        return self._density.pdf(as_floats(values, self.parameter))

    @quiet
    def moment(self, l: float, k: float = 0) -> float:  # noqa: E741
        """The Bayes estimate of theta^l (1 - theta)^k: its mean, or inf if there is none."""
        if not all(isinstance(power, Real) and abs(power) < 1e15 for power in (l, k)):
            raise ParameterError(f"l={l!r} and k={k!r} are not both powers. Give two numbers.")
        density = self._density
        of_t, of_rest = density.for_t(l, k)

        def log_integrand(z: Floats) -> Floats:
            log_t, log_rest = density.kernel.log_parameter(z)
            return density.log(z) + of_t * log_t + of_rest * log_rest

        return float(np.exp(log_integrals(log_integrand)[0]))

    @quiet
    def reliability(self, age: float, level: float = 0.95, *, lives: int = 1) -> Estimate:
        """The chance of outliving `age`, for one life or the sum of several (a unit and spares)."""
        kernel = self._total_of(lives)._kernel
        cycles = np.array([whole_age(age) - lives * self._shift])

        def surviving(z: Floats) -> Floats:
            points, place = np.unique(z.clip(-FARTHEST, FARTHEST), return_inverse=True)
            logs = [
                np.broadcast_to(bounded.logsf(kernel.given(some), cycles), some.shape)
                for some in np.array_split(points[:, None], 1 + points.size // 64)
            ]
            return np.exp(np.vstack(logs))[place, 0]

        low, high = surviving(self._density.limits(tail_share(level))).tolist()
        return Estimate(*self._density.moments(surviving), low, high)

    def predictive(self, lives: int = 1) -> Law:
        """The law of a future life, or of the sum of several, allowing for what is not known."""
        law: Law = self._total_of(lives)
        life = self._life
        if self.model == Geometric() and lives == 1 and not life.between:
            survived = life.total - life.failures + sum(age * units for age, units in life.outlived)
            law = BetaGeometric(alpha=life.a + life.failures, beta=life.b + survived)
        return law.shift(lives * self._shift)

    def __repr__(self) -> str:
        head = f"<Posterior of {self.parameter} in {self.model!r}, from the prior {self.prior}>"
        return "\n".join([head, *self.notes])

    def _total_of(self, lives: int) -> Predictive:
        if lives == 1:
            return self._life
        lives = declared_fields(Predictive)["lives"].accept(lives, "A sum", "lives")
        law = replaced(self._life, lives=lives)
        vars(law)["_density"] = self._density
        law._check()
        return law


def parameter_cdf(posterior: Posterior, values: Floats) -> Floats:
    return posterior._density.cdf(values)


def _evidence(records: Records, model: Law, shift: int) -> dict[str, Any]:
    """The data as `Predictive` takes them."""
    ages = records.lower, records.upper, records.entry, records.cutoff
    units, before = records.units, bounded.age_before(model)
    lower, upper, entry, cutoff = (np.maximum(age - shift, before) for age in ages)
    if (early := upper == before).any():
        raise DataError(
            f"A life of at most {records.upper[early][0]:.15g} is impossible under {model!r}, "
            f"whose lives are sums that start at {before + 1:.15g}. If the data are single lives, "
            "give their own law, Consul or Geeta, and ask for the sum with --lives."
        )
    exact = upper - lower == 1
    spans = np.column_stack([np.append(lower[~exact], entry), np.append(upper[~exact], cutoff)])
    spans, place = np.unique(spans, axis=0, return_inverse=True)
    rows = np.column_stack([spans, np.bincount(place.ravel(), np.append(units[~exact], -units))])
    rows = rows[(rows[:, 2] != 0) & ((rows[:, 0] > before) | (rows[:, 1] < np.inf))]
    endless = rows[:, 1] == np.inf
    return {
        "failures": units[exact].sum(),
        "total": units[exact] @ upper[exact],
        "outlived": rows[endless][:, ::2].tolist(),
        "between": rows[~endless].tolist(),
    }
