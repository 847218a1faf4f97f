"""`fit`, and what it gives back."""

import warnings
from collections.abc import Callable
from dataclasses import FrozenInstanceError
from functools import cached_property
from math import nan
from typing import Any, Literal

from lifetick.data.life_data import LifeData, records_of
from lifetick.display.document import Document, Section, warnings_among
from lifetick.display.result import Result
from lifetick.errors import FitError
from lifetick.estimation.covariance import covariance
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution, Status
from lifetick.estimation.solve import solve
from lifetick.laws.core.law import Law, OfSomeFamily
from lifetick.laws.parser import as_law
from lifetick.message import warning_texts
from lifetick.numerics.floats import ArrayLike, FloatArray, Seed
from lifetick.results.evidence import Evidence, HasEvidence
from lifetick.results.life_estimates import estimates_with_parameters
from lifetick.results.selection import objection, scores_of
from lifetick.results.single.candidates import allowed
from lifetick.results.single.counts import counts_of
from lifetick.results.single.summary import summarise
from lifetick.results.single.wording import Choice, sample_document
from lifetick.results.wording import data_section
from lifetick.uncertainty.across_laws import Contender
from lifetick.uncertainty.bands import band
from lifetick.uncertainty.intervals import Interval, intervals
from lifetick.validation import checked_level


class _OfAnotherFit(Interval):
    @property
    def note(self) -> str:
        return "; ".join(filter(None, ["of the maximum-likelihood fit", super().note]))


class Fit(Result, HasEvidence):
    """A law fitted to data, as `fit` returns it.

    Attributes
    ----------
    law : Law
        The law with its estimates in place. After a failed fit it has no estimated values.
    loglik : float
        The log-likelihood.
    status : {"converged", "boundary", "unidentified", "failed"}
        Whether the likelihood has a clear maximum, is best at a limit, cannot tell the parameters
        apart, or gave no answer.
    notes : tuple of str
        The reasons for that status, and any other cautions.
    data : LifeData
        What it was fitted to.
    method : str
        The estimator.

    Examples
    --------
    >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
    >>> fit.status, round(fit.params["shape"], 2), int(fit.law.median())
    ('converged', 1.13, 130)
    """

    law: OfSomeFamily
    loglik: float
    status: Status
    notes: tuple[str, ...]
    data: LifeData
    method: str
    _solution: Solution

    def __init__(self, solution: Solution, data: LifeData) -> None:
        vars(self).update(
            law=solution.law,
            loglik=solution.loglik,
            status=solution.status,
            notes=solution.notes,
            data=data,
            method=solution.method,
            _solution=solution,
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence([Contender(self._solution)], self.data)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the fit, as `lifetick fit` prints them. The law is tested now."""
        return warning_texts(self._evidence.messages)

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
    def covariance(self) -> FloatArray:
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
        method: Literal["profile", "wald", "fisher", "bootstrap"] = "profile",
        side: Literal["both", "lower", "upper"] = "both",
        rng: Seed = 0,
        resamples: int = 2000,
    ) -> Interval:
        """A confidence interval for a parameter, or for any function of the law.

        Parameters
        ----------
        quantity : str or callable
            A key of `params`, or a function that takes a law and gives one number.
        level : float
            The confidence level.
        method : {"profile", "wald", "fisher", "bootstrap"}
            The likelihood's own bounds, the normal approximation to the parameters, the
            Fisher-matrix bounds of reliability packages, or refits.
        side : {"both", "lower", "upper"}
            With "lower" or "upper", that end is a one-sided bound, and the other is the end of the
            quantity's range.
        rng, resamples : int
            The seed and the number of refits, for the bootstrap.

        Returns
        -------
        Interval
            The pair (low, high). A side on which the data set no limit is the end of the range, and
            its `unbounded` and `note` say so.

        Examples
        --------
        >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
        >>> [round(end, 1) for end in fit.interval("shape")]
        [0.7, 1.7]
        >>> fit.interval(lambda law: law.ppf(0.1), side="lower").low
        8.0
        """
        how: dict[str, Any] = {"method": method, "side": side, "rng": rng, "resamples": resamples}
        found = intervals(self._solution, [quantity], level, **how)[0]
        if self.method in LIKELIHOOD_METHODS:
            return found
        self._warn_of_method("interval")
        return _OfAnotherFit(found, found.unbounded)

    def band(
        self, curve: Literal["sf", "hazard", "mrl"], ages: ArrayLike, level: float = 0.95
    ) -> tuple[FloatArray, FloatArray]:
        """A pointwise confidence band for a curve, from the profile likelihood.

        Parameters
        ----------
        curve : {"sf", "hazard", "mrl"}
            The reliability, the hazard or the mean residual life.
        ages : array_like
            Where it is wanted.
        level : float
            The confidence level at each age.

        Returns
        -------
        low, high : ndarray
            The ends at each age.

        Examples
        --------
        >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
        >>> low, high = fit.band("sf", [50, 200])
        >>> low.round(1), high.round(1)
        (array([0.6, 0.2]), array([0.9, 0.5]))
        """
        ends = band(self._solution, curve, ages, level)
        if self.method not in LIKELIHOOD_METHODS:
            self._warn_of_method("band")
        return ends

    def _warn_of_method(self, answer: str) -> None:
        """Warn that an interval comes from the likelihood, though the estimate did not."""
        warnings.warn(
            f"This {answer} is that of the maximum-likelihood fit, and need not hold the "
            f'estimate by method="{self.method}". Fit with method="mle" to have the two agree.',
            stacklevel=3,
        )

    def table(self, level: float = 0.95) -> list[dict[str, Any]]:
        """A row for each parameter, ready for a data frame.

        Parameters
        ----------
        level : float
            The confidence of the intervals.

        Returns
        -------
        list of dict
            With `parameter`, `estimate`, `stderr`, `low` and `high`. The last three are NaN for a
            parameter that was fixed, and unless the fit has `converged`.

        Examples
        --------
        >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
        >>> [(row["parameter"], row["low"] < 1 < row["high"]) for row in fit.table()]
        [('scale', False), ('shape', True)]
        """
        level = checked_level(level)
        keys = list(self.stderr) if self.status == "converged" else []
        _, estimated = estimates_with_parameters(self._evidence, [], keys, level)
        rows = []
        for key, value in self.params.items():
            _, stderr, low, high = estimated.get(key, (value, nan, nan, nan))
            rows.append(
                {"parameter": key, "estimate": value, "stderr": stderr, "low": low, "high": high}
            )
        return rows

    def counts(self) -> list[dict[str, Any]]:
        """The observed and the expected failures in each class of age, ready for a data frame.

        For a complete sample, the expected count is its size times the law's chance of the class,
        and the last class is open. Otherwise it is the number expected of the units at risk there.

        Returns
        -------
        list of dict
            With the class as text in `ages`, and `observed` and `expected`. The class holds the
            lives above `lower` that are at most `upper`.

        Examples
        --------
        >>> fit = lt.fit(lt.LifeData([0, 1, 2], count=[60, 25, 15]), lt.Geometric)
        >>> [(row["ages"], row["observed"], round(row["expected"], 1)) for row in fit.counts()]
        [('0', 60.0, 64.5), ('1', 25.0, 22.9), ('2 or more', 15.0, 12.6)]
        """
        if self.status == "failed":
            raise FitError(f"The fit failed, so it expects no counts. {' '.join(self.notes)}")
        return counts_of(self.data, self.law).rows()

    @property
    def n_params(self) -> int:
        """The number of parameters estimated."""
        return len(self._solution.space)

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return scores_of(self._solution).aic

    @property
    def aicc(self) -> float:
        """AIC corrected for few units; inf if there are too few for the correction."""
        return scores_of(self._solution).aicc

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units."""
        return scores_of(self._solution).bic

    def __repr__(self) -> str:
        return f"<Fit: {self.law!r}, log-likelihood {self.loglik:.4f}, {self.status}>"

    def _document(self) -> Document:
        if self.status == "failed":
            blocks = warnings_among(self._evidence.messages)
            title = f"There is no fit of {self.model!r}"
            return Document(title, [Section("", blocks), data_section(self.data)])
        why = objection(self._solution)
        choice = Choice([self._solution], [why], None if why else self._solution, notes=[])
        return sample_document(summarise(self.data, self._evidence, tried=[self._solution]), choice)


def fit(data: LifeData, model: Law | type[Law] | str, method: str = "mle", **options: Any) -> Fit:
    """Fit one law to the data.

    On whole-number data a continuous law is counted in cycles, and every law is moved to start at
    the data's origin.

    Parameters
    ----------
    data : LifeData
        With any censoring or truncation.
    model : family, Law or str
        Such as `lt.Weibull`, `lt.Weibull(shape=2)` or its text. What is given stays fixed.
    method : {"mle", "em", "moments", "least-squares", "rank-x", "rank-y"}
        Maximum likelihood, directly or by EM; one of the papers' own estimators; or for a Weibull
        or lognormal law, rank regression on X or on Y.
    **options
        The estimator's own: "least-squares" takes `weighted`.

    Returns
    -------
    Fit
        Read its `status` and `notes` before its `params`.

    Examples
    --------
    >>> data = lt.LifeData([12, 31, 38, 45, 52, 60, 60, 60], event=[1, 1, 1, 1, 1, 1, 0, 0])
    >>> round(lt.fit(data, lt.DiscreteWeibull).params["shape"], 1)
    2.4
    >>> list(lt.fit(data, lt.DiscreteWeibull(shape=2)).stderr)
    ['scale']
    """
    problem = Problem(records_of(data))
    return Fit(solve(problem, allowed(as_law(model), data), method, **options), data)


def solution_of(fit: object) -> Solution:
    """The solution within a user's fit, or an error if it is something else."""
    if not isinstance(fit, Fit):
        raise FitError(f"{fit!r:.60} is not a Fit. Make one: lt.fit(data, model).")
    return fit._solution
