"""What `regress` gives back."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import Observations, Request, moved
from lifetick.data.life_data import LifeData, life_data
from lifetick.data.options import Given, Options
from lifetick.data.reading import Reading
from lifetick.data.saving import loaded_reading
from lifetick.display.document import Document, warnings_among
from lifetick.display.files import write_file
from lifetick.display.json_text import json_text
from lifetick.display.result import Result
from lifetick.display.vocabulary import Vocabulary, vocabulary
from lifetick.errors import FitError
from lifetick.estimation.regression.chances import extra_age
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate, Extent
from lifetick.estimation.solution import Status
from lifetick.laws.core.law import Law
from lifetick.message import Message, Severity, note, note_texts, warning, warning_texts
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.regression import checks, saving, wording
from lifetick.results.regression.cautions import RegressionCode, rival_estimates, unwatched_text
from lifetick.results.regression.prediction import Prediction, predicted
from lifetick.results.regression.ranking import baseline_of, contenders, scores_of
from lifetick.results.regression.use import Use, coded
from lifetick.uncertainty.coefficients import contrast_interval
from lifetick.uncertainty.intervals import Interval, Side, cutoff_for, intervals, two_sided
from lifetick.validation import check_choice, checked_level

KIND = "regression"
_FLAGRANT = 0.01  # a p-value; at 0.05, one sound model in twenty would carry a warning
_MANY_FAILURES = 10_000
_MOST_STRESS_LEVELS = 12
_WITHOUT_DATA = (
    "The fit was loaded without its data, so new intervals are approximate: they come from its "
    "saved standard errors. For the usual intervals, fit the data again."
)


class Scoring(NamedTuple):
    """How to read units to score like the data: with these options, and this column of units."""

    options: Given
    unit: str | None


class Factor(NamedTuple):
    """A ratio, with its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Result):
    """How covariates drive the lives, under the recommended model or the one asked for.

    A coefficient is the log of a ratio: of lives if the `effect` is "accelerated", and otherwise
    of hazards or of odds. `status` is as for a `Fit`, and `notes` name any column at fault.

    Attributes
    ----------
    formula, effect, status : str
    baseline : Law or "free"
    params, stderr : dict
        By term, and then as "baseline.shape" for the law where every term is 0.
    covariance : ndarray
        In the order of `stderr`.
    loglik, aic, aicc, bic : float
    n_params : int
    ranking : tuple of Regression
        Every model that was tried, in order of AICc.
    tests : dict of Significance
        For each term, the likelihood-ratio test that it has no effect.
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

    _design: Design
    _ranking: tuple[Estimate, ...]
    _estimate: Estimate  # the recommended one
    _reading: Reading
    _scoring: Scoring
    _data: Observations | None
    _saved: dict[str, Any] = field(default_factory=dict)  # findings that need the data

    @property
    def _answer(self) -> Estimate:
        if not self._estimate.answered:
            raise FitError(f"The regression has no answer. {' '.join(self._estimate.notes)}")
        return self._estimate

    @property
    def formula(self) -> str:
        """The formula, as it was given."""
        return self._design.formula.text

    @property
    def effect(self) -> str:
        """One of "accelerated", "hazards" and "odds"."""
        return self._estimate.model.effect

    @property
    def baseline(self) -> Law | str:
        """The law with its estimated parameters left out, or "free"."""
        return baseline_of(self._estimate)

    @property
    def status(self) -> Status:
        """One of "converged", "boundary", "unidentified" and "failed"."""
        return self._estimate.status

    @property
    def loglik(self) -> float:
        """The log-likelihood; for Cox's model, the partial one."""
        return self._estimate.loglik

    @property
    def n_params(self) -> int:
        """The number of parameters estimated. A free baseline has one for each cycle."""
        return self._estimate.n_params

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return scores_of(self._estimate).aic

    @property
    def aicc(self) -> float:
        """AIC corrected for few units; inf if there are too few for the correction."""
        return scores_of(self._estimate).aicc

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units."""
        return scores_of(self._estimate).bic

    @cached_property
    def ranking(self) -> tuple["Regression", ...]:
        """Every model that was tried, in order of AICc, each taken as known."""
        return tuple(
            replace(
                self,
                _ranking=(one,),
                _estimate=one,
                _saved=self._saved if one is self._estimate else {},
            )
            for one in self._ranking
        )

    @property
    def params(self) -> dict[str, float]:
        """The coefficients, then the baseline's parameters where every term is 0."""
        estimate = self._estimate
        coefficients = dict(zip(self._design.names, estimate.coefficients.tolist(), strict=True))
        return coefficients | {f"baseline.{key}": v for key, v in estimate.params_at_zero.items()}

    @property
    def covariance(self) -> FloatArray:
        """Of the estimates, in the order of `stderr`."""
        return self._estimate.covariance(self._estimate.gradients_at_zero())

    @property
    def stderr(self) -> dict[str, float]:
        """Standard errors; NaN for what the data do not fix."""
        keys = self._design.names + [f"baseline.{key}" for key in self._estimate.estimated]
        return dict(zip(keys, np.sqrt(self.covariance.diagonal()).tolist(), strict=True))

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
        estimate = self._answer
        names = np.array(self._design.names)
        check_choice("term", term, self.params)
        check_choice("method", method, ("profile", "wald"))
        if term not in names:
            zero = at_condition(estimate, np.zeros(names.size))
            key = term.removeprefix("baseline.")
            return intervals(zero, [key], level, method=method, side=side)[0]
        found = contrast_interval(estimate, names == term, two_sided(level, side), method)
        ends = -np.inf if side == "upper" else found.low, np.inf if side == "lower" else found.high
        return Interval(ends, np.array(found.unbounded) & [side != "upper", side != "lower"])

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
        level = checked_level(level)
        params = self.params
        errors = self.stderr
        rows = []
        for name in self._design.names if self._estimate.answered else ():
            low, high = self._profile_interval(name, level)
            with np.errstate(over="ignore"):
                ratio, ratio_low, ratio_high = np.exp([params[name], low, high]).tolist()
            row = {"term": name, "estimate": params[name], "stderr": errors[name]}
            row |= {"low": low, "high": high}
            rows.append(row | {"ratio": ratio, "ratio_low": ratio_low, "ratio_high": ratio_high})
        return rows

    @cached_property
    def _known_intervals(self) -> dict[tuple[str, float], tuple[float, float]]:
        """Those found so far, by key and level. A loaded fit starts with those that it saved."""
        return dict(self._saved.get("intervals", {}))

    @quiet
    def _profile_interval(self, key: str, level: float) -> tuple[float, float]:
        if (key, level) not in self._known_intervals:
            low, high = self.interval(key, level)
            self._known_intervals[key, level] = low, high
        return self._known_intervals[key, level]

    def _finding(self, name: str) -> Any:
        if name not in self._saved:
            raise FitError(f"The {name} needs the data, which are not saved. Fit this model again.")
        return self._saved[name]

    @cached_property
    def tests(self) -> dict[str, Significance]:
        """For each term of the formula, the likelihood-ratio test that it has no effect."""
        if self._data is None:
            return {name: _test(one) for name, one in self._finding("tests").items()}
        return checks.term_tests(self._answer, self._design)

    @cached_property
    def assumption(self) -> Significance:
        """The test of proportionality or, under acceleration, of a common shape."""
        if self._data is None:
            return _test(self._finding("assumption"))
        return checks.assumption_test(self._answer, self._data)

    @cached_property
    def concordance(self) -> float:
        """The share of pairs of units whose lives the model puts in order. Chance gives 0.5."""
        if self._data is None:
            return float(np.float64(self._finding("concordance")))
        return checks.concordance(self._answer, self._data)

    @property
    def notes(self) -> tuple[str, ...]:
        """The reason for the status, and whatever else bears on reading the estimates."""
        return note_texts(self._notes())

    def _notes(self) -> Iterator[Message]:
        estimate = self._estimate
        for text in estimate.notes:
            yield note(RegressionCode.ESTIMATE, text)
        if estimate.answered and not estimate.model.absorbs:
            yield note(
                RegressionCode.BASELINE_AT_ZERO,
                "The baseline is the law where every term is 0. Under this effect, measuring a "
                "covariate from another zero would give another model.",
            )
        if unwatched := unwatched_text(estimate):
            yield note(RegressionCode.EARLY_LIFE_UNSEEN, unwatched)
        first = self._ranking[0]
        if estimate.answered and estimate is not first:
            merit = "simpler" if estimate.n_params < first.n_params else "more familiar"
            why = f"by too little to give up this {merit} one"
            if first.status != estimate.status:
                why = f"its status is {first.status}"
            text = f"Another model has a lower AICc, but {why}."
            yield note(RegressionCode.CHOICE_OF_MODEL, text)
        if self._data is None:
            yield note(RegressionCode.WITHOUT_DATA, _WITHOUT_DATA)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the answer."""
        return warning_texts(self._warnings())

    def _warnings(self, doubted_below: float = _FLAGRANT) -> list[Message]:
        """The warnings, with the test of the assumption if its p-value is this small."""
        found = warnings_among(self._reading.messages)
        if self.status != "converged":
            return found + [warning(RegressionCode.ESTIMATE, text) for text in self._estimate.notes]
        if self._has_tests and self.assumption.pvalue <= doubted_below:
            found.append(warning(RegressionCode.ASSUMPTION, self.assumption.sentence))
        rivals = rival_estimates(contenders(self._ranking, self._estimate), self._design.names)
        return found + [warning(RegressionCode.RIVAL_ESTIMATE, text) for text in rivals]

    @property
    def _has_tests(self) -> bool:
        """Whether the findings that need the data can be made, or were saved."""
        return self._estimate.answered and bool(self._data or self._saved)

    @cached_property
    def _reach(self) -> float | None:
        """The age at the centre that is as worn as the most worn unit of an accelerated test.

        It is None for other data, which say nothing of any age beyond their oldest.
        """
        if self._data is None:
            return self._saved.get("reach")
        estimate = self._estimate
        accelerated = estimate.answered and estimate.model.effect == "accelerated"
        if not (accelerated and is_stress_test(self._data)):
            return None
        eta = estimate.predictor(self._data.matrix)
        ages = self._data.records.last_seen + extra_age(estimate, self._data, eta)
        with np.errstate(over="ignore", invalid="ignore"):
            reach = float(np.max(ages * np.exp(-eta)))
        return reach if reach < np.inf else None

    @cached_property
    def _lives(self) -> LifeData:
        """All the lives or, after loading, their outline."""
        if self._data is None:
            return life_data(self._estimate.extent.records(), replace(self._reading, messages=()))
        records = moved(self._data.lives, self._data.origin)
        notes = tuple(one for one in self._reading.messages if one.severity is Severity.NOTE)
        return life_data(records.merged(), replace(self._reading, messages=notes))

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
        models = contenders(self._ranking, self._answer)
        wanted = {**(condition or {}), **values}
        # Outside the tested range the answer leans on the assumption, so a milder doubt counts.
        _, outside = coded(self._design, wanted)
        doubts = self._warnings(SIGNIFICANCE if outside else _FLAGRANT)
        return Use(self._design, models, wanted, self._lives, doubts, self._reach)

    @quiet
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
        if self._answer.model.effect != "accelerated":
            raise FitError(
                f"Under the {self.effect} effect no one factor scales the lives. "
                'Fit with effect="accelerated".'
            )
        change = coded(self._design, use)[0] - coded(self._design, test)[0]
        ends: list[float] = []
        for one, deficit in contenders(self._ranking, self._answer):
            allowed = deficit < cutoff_for(one.extent.units, one.x.size, checked_level(level))
            if allowed and one.model.effect == "accelerated":
                ends += contrast_interval(one, change, level, deficit=deficit)
        return Factor(
            *np.exp([float(change @ self._answer.coefficients), min(ends), max(ends)]).tolist()
        )

    def predict(
        self, source: Any, horizon: float, *, unit: str | None = None, **options: Unpack[Options]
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
        **options
            Those of `read`. Without them, ages and statuses are read as those of the fit were.

        Returns
        -------
        Prediction
            A row for each unit, with every column of the source.

        Examples
        --------
        >>> fit = lt.regress("examples/customers.csv", "plan + fee")
        >>> round(fit.predict("examples/customers.csv", horizon=3).expected)
        18
        """
        design = self._design
        usual = self._scoring.options
        unit = self._scoring.unit if unit is None else unit
        labels = [*design.levels, *([] if unit is None else [unit])]
        given = {name: value for name, value in options.items() if value is not None}
        request = Request(design.formula.columns, labels, unit, given, True, usual)
        doubts = self._warnings()
        return predicted(self._answer, design, source, horizon, request, doubts, words_of(self))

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
        write_file(path, json_text(saved_regression(self)))

    def __repr__(self) -> str:
        scores = f"log-likelihood {self.loglik:.4f}, {self.status}"
        return f"<Regression on {self.formula}: {self.effect}, {self.baseline}, {scores}>"

    def _document(self) -> Document:
        return wording.regression_document(regression_findings(self, 0.95))


def _test(saved: dict[str, Any]) -> Significance:
    statistic, pvalue = (float(np.float64(saved[key])) for key in ("statistic", "pvalue"))
    return Significance(saved["method"], statistic, saved["df"], pvalue, saved["sentence"])


class Parts(NamedTuple):
    """What plots need of a regression, beyond its public face."""

    design: Design
    estimate: Estimate
    data: Observations | None


def parts_of(fit: Regression) -> Parts:
    """The design, the recommended estimate, and the data unless the fit was loaded."""
    return Parts(fit._design, fit._estimate, fit._data)


def words_of(fit: Regression) -> Vocabulary:
    """The user's own words for these units and their ages."""
    return vocabulary(fit._estimate.extent.unit, fit._reading.customers)


def is_stress_test(data: Observations) -> bool:
    """Whether units were run at a temperature, or at a few set levels of a stress in logs."""
    if data.reading.customers:
        return False
    stresses = [factor for factor in data.design.formula.factors if factor.function]
    return any(
        factor.function == "arrhenius"
        or np.unique(np.asarray(data.covariates[factor.column])).size <= _MOST_STRESS_LEVELS
        for factor in stresses
    )


def value_at(column: Any, row: int) -> str | float:
    """One row's value of a covariate."""
    return column.at(row) if isinstance(column, Texts) else float(column[row])


def regression_findings(fit: Regression, level: float) -> wording.RegressionFindings:
    """The fit with its intervals and tests, as plain findings."""
    tested = fit._has_tests
    return wording.RegressionFindings(
        design=fit._design,
        estimate=fit._estimate,
        ranking=fit._ranking,
        level=level,
        terms=fit.table(level),
        parameters=_parameters(fit, level),
        tests=fit.tests if tested else {},
        assumption=fit.assumption if tested else None,
        concordance=fit.concordance if tested else np.nan,
        messages=[*fit._warnings(), *fit._notes()],
        reading_notes=note_texts(fit._reading.messages),
        rows_are_stretches=bool(fit._data and fit._data.untied and fit._scoring.unit is None),
        words=words_of(fit),
    )


def _parameters(fit: Regression, level: float) -> dict[str, tuple[float, float, float, float]]:
    """Each parameter's value, standard error and interval; NaN for what is fixed or not known."""
    errors = fit.stderr
    found = {}
    for key, value in fit.params.items() if fit._estimate.answered else ():
        if key in fit._design.names:
            ends = fit._profile_interval(key, level)
        elif key not in errors or fit.status != "converged":
            ends = np.nan, np.nan
        elif fit._estimate.extent.failures > _MANY_FAILURES:
            # With many failures the two kinds agree, and a profile would cost more than the fit.
            ends = fit.interval(key, level, method="wald")
        else:
            ends = fit._profile_interval(key, level)
        found[key] = (value, errors.get(key, np.nan), *ends)
    return found


def acceleration_from_harshest(fit: Regression, use: Use, level: float) -> dict[str, Any] | None:
    """How many times as long lives are in use as at the harshest condition tested, if known."""
    data = fit._data
    if data is None or fit.effect != "accelerated":
        return None
    row = int(fit._estimate.predictor(data.matrix).argmin())
    test = {name: value_at(column, row) for name, column in data.covariates.items()}
    factor = fit.acceleration(use.condition, test, level)
    if factor.value == 1 or not factor.high < np.inf:
        return None
    return {"test": test, **factor._asdict()}


def saved_regression(fit: Regression, level: float = 0.95) -> dict[str, Any]:
    """The fit and its findings, under the keys that the manual lists."""
    design, estimate, _ = parts_of(fit)

    def scores(one: Regression) -> dict[str, Any]:
        shown = ("status", "loglik", "n_params", "aic", "aicc", "bic")
        model = {"effect": one.effect, "baseline": str(one.baseline)}
        return model | {name: getattr(one, name) for name in shown}

    findings = ("tests", "assumption", "concordance")
    return {
        "kind": KIND,
        "formula": fit.formula,
        **scores(fit),
        "notes": fit.notes,
        "warnings": fit.warnings,
        "params": fit.params,
        "stderr": fit.stderr,
        "messages": [*fit._warnings(), *fit._notes()],
        "level": level,
        "terms": fit.table(level),
        "reach": fit._reach,
        **{name: getattr(fit, name) if fit._has_tests else None for name in findings},
        "data": estimate.extent,
        "reading": fit._scoring._asdict() | saving.saved_remarks(fit._reading),
        "columns": saving.saved_design(design),
        "models": [
            scores(one)
            | {"notes": one._estimate.notes}
            | {"estimate": saving.saved_estimate(one._estimate, design.names)}
            for one in fit.ranking
        ],
    }


def loaded_regression(saved: dict[str, Any]) -> Regression:
    """The fit that `saved_regression` saved, without its data."""
    design = saving.loaded_design(saved["formula"], saved["columns"])
    read = saved["reading"]
    extent = Extent(*(saved["data"][name] for name in Extent._fields))
    ranking = tuple(saving.loaded_estimate(one, extent, design.names) for one in saved["models"])
    reading = loaded_reading(read)
    scoring = Scoring(read["options"], read["unit"])
    findings = {name: saved[name] for name in ("tests", "assumption", "concordance")}
    findings["intervals"] = {
        (row["term"], float(saved["level"])): (
            -np.inf if row["low"] is None else row["low"],
            np.inf if row["high"] is None else row["high"],
        )
        for row in saved["terms"]
    }
    if saved.get("reach") is not None:
        findings["reach"] = float(saved["reach"])
    # The recommendation is the one that was saved, whatever the rule is now.
    models = [(one["effect"], one["baseline"]) for one in saved["models"]]
    best = ranking[models.index((saved["effect"], saved["baseline"]))]
    return Regression(
        design, ranking, best, reading, scoring, None, findings if saved["tests"] else {}
    )
