"""Bayesian reliability for a law whose shape is known."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from lifetick.bayes import wording
from lifetick.bayes.codes import BayesCode
from lifetick.bayes.estimate import Estimate, tail_share, whole_age
from lifetick.bayes.kernel import FARTHEST, kernel_of, open_parameter
from lifetick.bayes.predictive import Predictive
from lifetick.bayes.priors import UNIFORM, Prior, as_beta
from lifetick.data.life_data import LifeData, records_of
from lifetick.data.records import Records
from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.errors import DataError, ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.family import declared_fields, replaced
from lifetick.laws.core.law import Law
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.urns import BetaGeometric
from lifetick.laws.parser import as_law
from lifetick.message import note, note_texts
from lifetick.numerics.floats import ArrayLike, Floats, Values, quiet
from lifetick.numerics.quadrature.sinh import log_integrals
from lifetick.validation import as_floats


def known_shape(
    data: LifeData | ArrayLike, model: Law | type[Law] | str = Geometric, prior: Prior = None
) -> "Posterior":
    """Combine data with prior belief about a law's p or theta, its other parameters being known.

    Parameters
    ----------
    data : LifeData or array
        Whole-number lives, censored or truncated in any way.
    model : family, law or str
        The law of those lives, with that parameter left out: `Geometric`, `NegativeBinomial(r=2)`,
        `Consul(s=2.5)`, `DeltaBinomial`, `Geeta`, `GeetaN`, `Haight` or `SizeBiasedGeeta`.
    prior : pair of float or Guess, optional
        Beta parameters (a, b); uniform if left out. It is cut to the valid range, theta < 1 / s.

    Returns
    -------
    Posterior

    Examples
    --------
    Ten units have each survived 100 demands, and none has failed:

    >>> import lifetick as lt
    >>> data = lt.LifeData([100], [0], count=[10])
    >>> post = lt.bayes.known_shape(data, prior=lt.bayes.Guess(best=0.001, upper=0.01))
    >>> round(post.reliability(50).mean, 2)
    0.95
    """
    return Posterior(data if isinstance(data, LifeData) else LifeData(data), as_law(model), prior)


class Posterior(Result):
    """What the data and the prior say about a law of known shape, as `known_shape` returns it.

    Attributes
    ----------
    data, model
        As given.
    parameter : {"p", "theta"}
        The name of the unknown.
    limit : float
        The top of its range.
    prior : pair of float
        The Beta parameters used.
    notes, warnings : tuple of str
        What a reader of the results must know, and what was doubtful in reading the data.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.bayes.known_shape([3, 8, 12, 20, 41])
    <Posterior of p in Geometric, from the prior Beta(1, 1)>
    The default prior, the uniform Beta(1, 1), is used.
    """

    @quiet
    def __init__(self, data: LifeData, model: Law, prior: Prior) -> None:
        self.data = data
        self.model = model
        self.parameter = open_parameter(model)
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
        self._remarks = []
        if prior is None:
            text = f"The default prior, the uniform {UNIFORM}, is used."
            self._remarks.append(note(BayesCode.DEFAULT_PRIOR, text))
        if not data.failures:
            text = "No unit has failed, so the results lean heavily on the prior."
            self._remarks.append(note(BayesCode.RESTS_ON_PRIOR, text))
        self.notes = (*data.notes, *note_texts(self._remarks))
        self.warnings = data.warnings

    @quiet
    def theta(self, level: float = 0.95) -> Estimate:
        """The law's own parameter: theta, or p for the geometric and the negative binomial.

        Parameters
        ----------
        level : float
            The probability that the interval holds.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> post = lt.bayes.known_shape([3, 8, 12, 20, 41])
        >>> round(post.theta().mean, 3), round(post.theta(level=0.9).high, 2)
        (0.07, 0.12)
        """
        density = self._density
        low, high = np.sort(density.parameter(density.limits(tail_share(level)))).tolist()
        return Estimate(*density.moments(density.parameter), low, high)

    @quiet
    def density(self, values: ArrayLike) -> Values:
        """The posterior density of the law's own parameter.

        Parameters
        ----------
        values : float or array
            Of p or theta.

        Returns
        -------
        float or array
            0 from the ends of the range outward.

        Examples
        --------
        >>> post = lt.bayes.known_shape([3, 8, 12, 20, 41])
        >>> print(post.density([0.02, 0.06, 0.15]).round(1))
        [ 1.7 15.4  0.5]
        """
        return self._density.pdf(as_floats(values, self.parameter))

    @quiet
    def moment(self, l: float, k: float = 0) -> float:  # noqa: E741
        """The Bayes estimate of theta^l (1 - theta)^k.

        Parameters
        ----------
        l, k : float
            The powers, which may be negative.

        Returns
        -------
        float
            The posterior mean, or inf if there is none.

        Examples
        --------
        >>> post = lt.bayes.known_shape([3, 8, 12, 20, 41])
        >>> round(post.moment(-1), 1)  # the mean life, 1 / p
        17.0
        """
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
        """The chance of outliving an age.

        Parameters
        ----------
        age : float
            In cycles.
        level : float
            The probability that the interval holds.
        lives : int
            How many lives are used one after another: a unit and its spares.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> post = lt.bayes.known_shape([3, 8, 12, 20, 41])
        >>> round(post.reliability(20).mean, 2), round(post.reliability(20, lives=3).mean, 2)
        (0.27, 0.82)
        """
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
        """The law of a future life, allowing for what is not known of the parameter.

        Parameters
        ----------
        lives : int
            For the sum of several future lives, their number.

        Returns
        -------
        Law
            Which plans and plots take like any other.

        Examples
        --------
        >>> post = lt.bayes.known_shape([3, 8, 12, 20, 41])
        >>> print(post.predictive().ppf([0.1, 0.5, 0.9]))
        [ 2. 11. 39.]
        """
        law: Law = self._total_of(lives)
        life = self._life
        if self.model == Geometric() and lives == 1 and not life.between:
            survived = life.total - life.failures + sum(age * units for age, units in life.outlived)
            law = BetaGeometric(alpha=life.a + life.failures, beta=life.b + survived)
        return law.shift(lives * self._shift)

    def table(self, level: float = 0.95) -> list[dict[str, Any]]:
        """A row for the unknown, and one for the reliability at the predicted median life.

        Parameters
        ----------
        level : float
            The probability within each interval.

        Returns
        -------
        list of dict
            With `quantity`, `age`, and the fields of an `Estimate`.

        Examples
        --------
        >>> [row["quantity"] for row in lt.bayes.known_shape([3, 8, 12, 20, 41]).table()]
        ['p', 'reliability']
        """
        return shape_findings(self, (), level).rows()

    def _document(self) -> Document:
        return wording.shape_document(shape_findings(self, (), 0.95))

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


def shape_findings(
    posterior: Posterior,
    ages: Sequence[float],
    level: float,
    lives: int = 1,
    powers: tuple[float, float] | None = None,
) -> wording.ShapeFindings:
    """Every estimate, with the reliability at these ages or else at the predicted median."""
    law = posterior.predictive(lives)
    b10, median = law.ppf([0.1, 0.5]).tolist()
    moment = None
    if powers:
        moment = {"l": powers[0], "k": powers[1], "mean": posterior.moment(*powers)}
    return wording.ShapeFindings(
        data=posterior.data,
        model=posterior.model,
        parameter=posterior.parameter,
        prior=posterior.prior,
        limit=posterior.limit,
        level=level,
        estimate=posterior.theta(level),
        moment=moment,
        lives=lives,
        predictive=law,
        predicted_lives={"b10": b10, "median": median, "mean": law.mean()},
        reliability=[
            (age, posterior.reliability(age, level, lives=lives))
            for age in ages or [min(median, 1e100)]
        ],
        remarks=posterior._remarks,
    )


def parameter_cdf(posterior: Posterior, values: Floats) -> Floats:
    """The posterior distribution function of the unknown."""
    return posterior._density.cdf(values)


def _evidence(records: Records, model: Law, shift: int) -> dict[str, Any]:
    """The data as `Predictive` takes them."""
    ages = records.lower, records.upper, records.entry, records.cutoff
    units = records.units
    before = bounded.age_before(model)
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
