"""What `regress` gives back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Unpack

from lifetick.data.design.request import Missing
from lifetick.data.options import Options
from lifetick.display.document import Document
from lifetick.display.files import write_file
from lifetick.display.json_text import json_text
from lifetick.display.result import Result
from lifetick.estimation.solution import Status
from lifetick.laws.core.law import Law
from lifetick.message import note_texts, warning_texts
from lifetick.numerics.floats import FloatArray
from lifetick.results.checks.significance import Significance
from lifetick.results.regression import wording
from lifetick.results.regression.acceleration import Factor, acceleration
from lifetick.results.regression.findings import regression_findings
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.messages import doubts_about, notes_on
from lifetick.results.regression.prediction import Prediction, predicted
from lifetick.results.regression.ranking import baseline_of, scores_of
from lifetick.results.regression.saving import saved_regression
from lifetick.results.regression.units_to_score import scoring_request
from lifetick.results.regression.use import Use
from lifetick.uncertainty.intervals import Interval, Side
from lifetick.validation import check_choice, checked_level


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Result):
    """How the lives vary with covariates, under the recommended model or the one asked for.

    A coefficient is the log of a ratio: of lives if the `effect` is "accelerated", and otherwise
    of hazards or of odds. `status` is as for a `Fit`, and `notes` name any column at fault.

    Attributes
    ----------
    formula, effect, status : str
    baseline : Law or "free"
    params, stderr : dict
        By term, and then as "baseline.shape" for the law where every term is 0. With strata,
        as "baseline[north].shape".
    covariance : ndarray
        In the order of `stderr`.
    loglik, aic, aicc, bic : float
    n_params : int
    ranking : tuple of Regression
        Every model that was tried, in order of AICc.
    tests : dict of Significance
        For each term, the test that it has no effect, among the terms that do not contain it.
    assumption : Significance
        The test of proportionality or, under acceleration, of a common shape.
    concordance : float
        Harrell's index.
    notes, warnings : tuple of str

    Examples
    --------
    >>> fit = lt.regress("examples/customers.csv", "plan + fee", "hazards", "free")
    >>> list(fit.params)
    ['plan[monthly]', 'plan[two-year]', 'fee']
    """

    _fitted: Fitted

    @property
    def formula(self) -> str:
        """The formula, as it was given."""
        return self._fitted.design.formula.text

    @property
    def effect(self) -> str:
        """One of "accelerated", "hazards" and "odds"."""
        return self._fitted.estimate.model.effect

    @property
    def baseline(self) -> Law | str:
        """The law with its estimated parameters left out, or "free"."""
        return baseline_of(self._fitted.estimate)

    @property
    def status(self) -> Status:
        """One of "converged", "boundary", "unidentified" and "failed"."""
        return self._fitted.estimate.status

    @property
    def loglik(self) -> float:
        """The log-likelihood; for Cox's model, the partial one."""
        return self._fitted.estimate.loglik

    @property
    def n_params(self) -> int:
        """The number of parameters estimated. A free baseline has one for each cycle."""
        return self._fitted.estimate.n_params

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return scores_of(self._fitted.estimate).aic

    @property
    def aicc(self) -> float:
        """AIC corrected for few units; inf if there are too few for the correction."""
        return scores_of(self._fitted.estimate).aicc

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units."""
        return scores_of(self._fitted.estimate).bic

    @cached_property
    def ranking(self) -> tuple["Regression", ...]:
        """Every model that was tried, in order of AICc, each taken as known."""
        return tuple(Regression(self._fitted.alone(one)) for one in self._fitted.ranking)

    @property
    def params(self) -> dict[str, float]:
        """The coefficients, then the baseline's parameters where every term is 0."""
        return self._fitted.params

    @property
    def covariance(self) -> FloatArray:
        """Of the estimates, in the order of `stderr`."""
        return self._fitted.covariance

    @property
    def stderr(self) -> dict[str, float]:
        """Standard errors; NaN for what the data do not fix."""
        return dict(self._fitted.stderr)

    def interval(
        self,
        term: str,
        level: float = 0.95,
        *,
        method: Literal["profile", "wald"] = "profile",
        side: Side = "both",
    ) -> Interval:
        """A confidence interval for a key of `params`, under this model.

        Parameters
        ----------
        term : str
            A key of `params`.
        level : float
            The confidence level.
        method : {"profile", "wald"}
            From the likelihood, or from the standard error.
        side : {"both", "lower", "upper"}
            With "lower" or "upper", that end is a one-sided bound.

        Returns
        -------
        Interval
            The pair (low, high).

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> [round(end, 2) for end in fit.interval("arrhenius(temp)")]
        [0.52, 0.69]
        """
        check_choice("term", term, self.params)
        check_choice("method", method, ("profile", "wald"))
        return self._fitted.interval(term, level, method, side)

    def table(self, level: float = 0.95) -> list[dict[str, Any]]:
        """A row for each coefficient: its estimate and interval, and both again as a ratio.

        Parameters
        ----------
        level : float
            The confidence of the intervals.

        Returns
        -------
        list of dict
            Ready for a data frame.

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> [(row["term"], round(row["estimate"], 2)) for row in fit.table()]
        [('arrhenius(temp)', 0.6), ('log(volts)', -1.62)]
        """
        return self._fitted.table(checked_level(level))

    @property
    def tests(self) -> dict[str, Significance]:
        """For each term of the formula, the test that it has no effect."""
        return self._fitted.tests

    @property
    def assumption(self) -> Significance:
        """The test of proportionality or, under acceleration, of a common shape."""
        return self._fitted.assumption

    @property
    def concordance(self) -> float:
        """The share of pairs of units whose lives the model puts in order. Chance gives 0.5."""
        return self._fitted.concordance

    @property
    def notes(self) -> tuple[str, ...]:
        """The reason for the status, and whatever else bears on reading the estimates."""
        return note_texts(notes_on(self._fitted))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the answer."""
        return warning_texts(doubts_about(self._fitted))

    def at(self, condition: Mapping[str, Any] | None = None, /, **values: Any) -> Use:
        """The lives at one condition. Give a value for each column, by keyword or in a dict.

        Parameters
        ----------
        condition : dict, optional
            Values by column, for names that cannot be keywords.
        **values
            Values by column.

        Returns
        -------
        Use
            Its `law`, with intervals. Plans and plots take it as they take a fit.

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> int(fit.at(temp=85, volts=50).law.ppf(0.1))
        27075
        """
        return Use(self._fitted, {**(condition or {}), **values})

    def acceleration(
        self, use: Mapping[str, Any], test: Mapping[str, Any], level: float = 0.95
    ) -> Factor:
        """How many times as long lives are at the condition `use` as at the condition `test`.

        Parameters
        ----------
        use, test : dict
            A value for each column.
        level : float
            The confidence level.

        Returns
        -------
        Factor
            The `value`, `low` and `high`. The interval allows for the choice of baseline.

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> factor = fit.acceleration({"temp": 85, "volts": 50}, {"temp": 175, "volts": 100})
        >>> round(factor.value)
        154
        """
        return acceleration(self._fitted, use, test, level)

    def predict(
        self,
        source: Any,
        horizon: float,
        *,
        unit: str | None = None,
        missing: Missing | None = None,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Prediction:
        """Each unit's chance of failing within `horizon`, from the age that it has reached.

        Parameters
        ----------
        source : path, open file or data frame
            Units, with the formula's columns. With no status, all are working.
        horizon : float
            How far ahead to look.
        unit : str, optional
            The column that ties a unit's start/stop rows together, if not that of the fit.
        missing : {"refuse", "drop"}, optional
            With "drop", a row that lacks a covariate gets no probability. By default, as in the
            fit.
        level : float
            The confidence of the intervals.
        **options
            Those of `read`. Without them, ages and statuses are read as those of the fit were.

        Returns
        -------
        Prediction
            A row for each unit, with every column of the source. Only units in service are scored.

        Examples
        --------
        >>> fit = lt.regress("examples/customers.csv", "plan + fee")
        >>> round(fit.predict("examples/customers.csv", horizon=3).expected)
        18
        """
        request = scoring_request(self._fitted, unit, missing, options)
        return predicted(self._fitted, source, horizon, checked_level(level), request)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit as JSON, for `lt.load`. The file holds no rows of the data.

        Parameters
        ----------
        path : str or path
            The file to write.

        Examples
        --------
        >>> fit = lt.regress("examples/customers.csv", "plan + fee")
        >>> fit.save("churn.json")
        >>> lt.load("churn.json").formula
        'plan + fee'
        """
        write_file(path, json_text(saved_regression(self._fitted)))

    def __repr__(self) -> str:
        scores = f"log-likelihood {self.loglik:.4f}, {self.status}"
        return f"<Regression on {self.formula}: {self.effect}, {self.baseline}, {scores}>"

    def _document(self) -> Document:
        return wording.regression_document(regression_findings(self._fitted, 0.95))


def parts_of(fit: Regression) -> Fitted:
    """What analyses and plots need of a regression, beyond its public face."""
    return fit._fitted
