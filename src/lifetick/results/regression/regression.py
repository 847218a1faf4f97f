"""What `regress` gives back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np

from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import Observations, Request, moved
from lifetick.data.life_data import LifeData, life_data
from lifetick.data.options import Given, Options
from lifetick.data.reading import Reading
from lifetick.data.saving import loaded_reading
from lifetick.display.files import write_file
from lifetick.display.html import notebook_html
from lifetick.display.json_text import json_text
from lifetick.display.text import TextTable, interval_text, number
from lifetick.errors import FitError
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate, Extent
from lifetick.estimation.solution import Status
from lifetick.laws.core.law import Law
from lifetick.message import Severity, note_texts, warning_texts
from lifetick.numerics.floats import Floats, quiet
from lifetick.results import criteria
from lifetick.results.checks.significance import Significance
from lifetick.results.regression import checks, saving
from lifetick.results.regression.candidates import FREE
from lifetick.results.regression.cautions import rival_estimates
from lifetick.results.regression.prediction import Prediction, predicted
from lifetick.results.regression.ranking import aicc, contenders
from lifetick.results.regression.use import Use, coded, unwatched
from lifetick.results.single.summary import LEVEL
from lifetick.uncertainty.coefficients import contrast_interval
from lifetick.uncertainty.intervals import Interval, Side, cutoff_for, intervals, two_sided
from lifetick.validation import check_choice, checked_level

KIND = "regression"
_FLAGRANT = 0.01  # a p-value; at 0.05, one sound model in twenty would carry a warning
_WITHOUT_DATA = "The fit was loaded without its data, so new intervals rest on its covariance."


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
class Regression:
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
        """As it was given."""
        return self._design.formula.text

    @property
    def effect(self) -> str:
        """One of "accelerated", "hazards" and "odds"."""
        return self._estimate.model.effect

    @property
    def baseline(self) -> Law | str:
        """The law with its estimated parameters left out, or "free"."""
        law, shift = self._estimate.model.baseline, self._estimate.extent.shift
        return FREE if law is None else law.shift(shift) if shift else law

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
        return criteria.aic(self.loglik, self.n_params)

    @property
    def aicc(self) -> float:
        """AIC corrected for few units; inf if there are too few for the correction."""
        return aicc(self._estimate)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units."""
        return criteria.bic(self.loglik, self.n_params, self._estimate.extent.units)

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
    def covariance(self) -> Floats:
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
        estimate, names = self._answer, np.array(self._design.names)
        check_choice("term", term, self.params)
        check_choice("method", method, ("profile", "wald"))
        if term not in names:
            zero, key = at_condition(estimate, np.zeros(names.size)), term.removeprefix("baseline.")
            return intervals(zero, [key], level, method=method, side=side)[0]
        found = contrast_interval(estimate, names == term, two_sided(level, side), method)
        ends = -np.inf if side == "upper" else found.low, np.inf if side == "lower" else found.high
        return Interval(ends, np.array(found.unbounded) & [side != "upper", side != "lower"])

    def table(self) -> list[dict[str, Any]]:
        """A row for each coefficient: its estimate and 95% interval, and both again as a ratio.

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
        return [dict(row) for row in self._table]

    @cached_property
    @quiet
    def _table(self) -> list[dict[str, Any]]:
        params, errors, rows = self.params, self.stderr, []
        for name in self._design.names if self._estimate.answered else ():
            low, high = self._saved["intervals"][name] if self._saved else self.interval(name)
            ratios = np.exp([params[name], low, high]).tolist()
            row = {"term": name, "estimate": params[name], "stderr": errors[name]}
            row |= {"low": low, "high": high}
            rows.append(row | dict(zip(("ratio", "ratio_low", "ratio_high"), ratios, strict=True)))
        return rows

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
        estimate, notes = self._estimate, list(self._estimate.notes)
        if estimate.answered and not estimate.model.absorbs:
            notes.append(
                "The baseline is the law where every term is 0. Under this effect, measuring a "
                "covariate from another zero would give another model."
            )
        notes += unwatched(estimate)
        if len(self._ranking) > 1 and estimate.answered and estimate is not self._ranking[0]:
            first = self._ranking[0].status
            merit = "simpler" if estimate.n_params < self._ranking[0].n_params else "more familiar"
            why = f"by too little to displace this {merit} one"
            why = why if first == estimate.status else f"its status is {first}"
            notes.append(f"Another model ranks first, but {why}.")
        return (*notes, *[_WITHOUT_DATA] * (self._data is None))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the answer."""
        warnings = list(warning_texts(self._reading.messages))
        testable = self.status == "converged" and (self._data or self._saved)
        if testable and self.assumption.pvalue <= _FLAGRANT:
            warnings.append(self.assumption.sentence)
        if self.status != "converged":
            return (*warnings, *self._estimate.notes)
        models = contenders(self._ranking, self._estimate)
        return (*warnings, *rival_estimates(models, self._design.names))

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
        return Use(
            self._design, models, {**(condition or {}), **values}, self._lives, self.warnings
        )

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
        change, ends = coded(self._design, use)[0] - coded(self._design, test)[0], list[float]()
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
        design, usual = self._design, self._scoring.options
        unit = self._scoring.unit if unit is None else unit
        labels = [*design.levels, *([] if unit is None else [unit])]
        given = {name: value for name, value in options.items() if value is not None}
        request = Request(design.formula.columns, labels, unit, given, True, usual)
        found = predicted(self._answer, design, source, horizon, request)
        return replace(found, warnings=(*found.warnings, *self.warnings))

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
        write_file(path, json_text(as_saved(self)))

    def __repr__(self) -> str:
        scores = f"log-likelihood {self.loglik:.4f}, {self.status}"
        return f"<Regression on {self.formula}: {self.effect}, {self.baseline}, {scores}>"

    def _repr_html_(self) -> str:
        rows = []
        for row in self._table:
            values = (number(row[key]) for key in ("estimate", "stderr", "ratio"))
            rows.append([row["term"], *values, interval_text(row["ratio_low"], row["ratio_high"])])
        header = ["Term", "Estimate", "Std error", "Ratio", "95% interval"]
        read = note_texts(self._reading.messages)
        lines = list(dict.fromkeys([*read, *self.notes, *self.warnings]))
        return notebook_html(repr(self)[1:-1], TextTable(header, rows, "lrrrr"), lines)


def _test(saved: dict[str, Any]) -> Significance:
    statistic, pvalue = (float(np.float64(saved[key])) for key in ("statistic", "pvalue"))
    return Significance(saved["method"], statistic, saved["df"], pvalue, saved["sentence"])


class Parts(NamedTuple):
    """What views need of a regression, beyond its public face."""

    design: Design
    estimate: Estimate
    reading: Reading
    data: Observations | None


def parts_of(fit: Regression) -> Parts:
    return Parts(fit._design, fit._estimate, fit._reading, fit._data)


def ties_units(fit: Regression) -> bool:
    """Whether a column was named that ties each unit's rows together."""
    return fit._scoring.unit is not None


def as_saved(fit: Regression) -> dict[str, Any]:
    design, estimate, reading, _ = parts_of(fit)

    def scores(one: Regression) -> dict[str, Any]:
        shown = ("status", "loglik", "n_params", "aic", "aicc", "bic")
        model = {"effect": one.effect, "baseline": str(one.baseline)}
        return model | {name: getattr(one, name) for name in shown}

    findings = ("tests", "assumption", "concordance")
    tested = estimate.answered and bool(fit._data or fit._saved)
    return {
        "kind": KIND,
        "formula": fit.formula,
        **scores(fit),
        "notes": fit.notes,
        "warnings": fit.warnings,
        "params": fit.params,
        "stderr": fit.stderr,
        "level": LEVEL,
        "terms": fit.table(),
        **{name: getattr(fit, name) if tested else None for name in findings},
        "data": estimate.extent,
        "reading": fit._scoring._asdict() | saving.saved_remarks(reading),
        "columns": saving.saved_design(design),
        "models": [
            scores(one)
            | {"notes": one._estimate.notes}
            | {"estimate": saving.saved_estimate(one._estimate, design.names)}
            for one in fit.ranking
        ],
    }


def loaded(saved: dict[str, Any]) -> Regression:
    design, read = saving.loaded_design(saved["formula"], saved["columns"]), saved["reading"]
    extent = Extent(*(saved["data"][name] for name in Extent._fields))
    ranking = tuple(saving.loaded_estimate(one, extent, design.names) for one in saved["models"])
    reading = loaded_reading(read)
    scoring = Scoring(read["options"], read["unit"])
    findings = {name: saved[name] for name in ("tests", "assumption", "concordance")}
    findings["intervals"] = {
        row["term"]: [
            e * np.inf if row[k] is None else row[k] for k, e in (("low", -1), ("high", 1))
        ]
        for row in saved["terms"]
    }
    # The recommendation is the one that was saved, whatever the rule is now.
    models = [(one["effect"], one["baseline"]) for one in saved["models"]]
    best = ranking[models.index((saved["effect"], saved["baseline"]))]
    return Regression(
        design, ranking, best, reading, scoring, None, findings if saved["tests"] else {}
    )
