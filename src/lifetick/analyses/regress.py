"""How the lives vary with covariates, and what to expect at a condition or of each unit."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from lifetick.analyses.findings import Findings, Progress, ReadingOptions, Rows, no_progress
from lifetick.analyses.sources import is_saved_result
from lifetick.display.document import Document
from lifetick.errors import LifetickError, ParameterError
from lifetick.plots.regression.figures import regression_figures
from lifetick.results.life_estimates import USUAL_BOUNDS, Bounds
from lifetick.results.regression import wording
from lifetick.results.regression.acceleration import acceleration_from_harshest
from lifetick.results.regression.findings import regression_findings
from lifetick.results.regression.prediction import Prediction, prediction_findings
from lifetick.results.regression.regress import regress
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.results.regression.saving import saved_regression
from lifetick.results.regression.use import Use, life_row, use_findings
from lifetick.results.saved import load
from lifetick.validation import check_at, checked_level

_OF_ANY_FILE = ("decimal", "date_order", "as_of")
_NEGATIVE = re.compile(r"-(0|[1-9][0-9]*)(\.[0-9]+)?")


@dataclass(frozen=True)
class RegressFindings(Findings):
    """A regression, with the lives at any `use` condition and any `prediction`."""

    fit: Regression
    level: float
    bounds: Bounds
    use: Use | None = None
    at_use: wording.UseFindings | None = None
    prediction: Prediction | None = None

    def document(self, complete: bool = False) -> Document:
        questions = []
        if self.at_use:
            questions.append(wording.use_document(self.at_use))
        if self.prediction is not None:
            questions.append(wording.prediction_document(prediction_findings(self.prediction)))
        found = regression_findings(parts_of(self.fit), self.level, self.bounds)
        document = wording.regression_document(found, questions)
        return document.illustrated(regression_figures(self.fit, self.at_use, self.level))

    def as_json(self) -> dict[str, Any]:
        saved = saved_regression(parts_of(self.fit), self.level)
        if self.use and self.at_use:
            estimates = self.at_use.estimates
            saved["use"] = {
                "law": repr(self.use.law),
                **self.bounds.as_json(),
                "condition": self.use.condition,
                "extrapolated": self.use.extrapolated,
                "warnings": self.use.warnings,
                "lives": [life_row(one) for one in estimates if not one.is_reliability],
                "reliability": [one.as_json() for one in estimates if one.is_reliability],
                "acceleration": self.at_use.acceleration,
            }
        if self.prediction is not None:
            shown = ("horizon", "expected", "notes", "warnings", "low", "high", "level")
            saved["prediction"] = {name: getattr(self.prediction, name) for name in shown}
        return saved

    def table(self) -> Rows:
        if self.prediction is None:
            return self.fit.table(self.level)
        columns = self.prediction.table()
        rows = zip(*columns.values(), strict=True)
        return [dict(zip(columns, map(_as_it_was_read, row), strict=True)) for row in rows]


def _as_it_was_read(cell: Any) -> Any:
    """Turn a negative number's text into a number, so that it is not guarded as a formula."""
    return Decimal(cell) if isinstance(cell, str) and _NEGATIVE.fullmatch(cell) else cell


def analyse_regression(
    source: str,
    reading: ReadingOptions,
    *,
    formula: str | None = None,
    effect: Any = None,
    model: str | None = None,
    unit: str | None = None,
    missing: Any = None,
    condition: Mapping[str, Any] | None = None,
    at: Sequence[float] = (),
    predict: str | None = None,
    horizon: float | None = None,
    level: float = 0.95,
    bounds: Bounds = USUAL_BOUNDS,
    progress: Progress = no_progress,
) -> RegressFindings:
    """Fit a formula, or with none load a saved fit. Then answer for a condition, or for units."""
    if (predict is None) != (horizon is None):
        raise ParameterError("--predict and --horizon go together. Give both, or neither.")
    if at and not condition:
        raise ParameterError("--at is the reliability at a condition. Give one with --use.")
    check_at(at)
    level = checked_level(level)
    progress("Reading and fitting")
    if formula is not None:
        fit = regress(
            source, formula, effect, model, unit=unit, missing=missing or "refuse", **reading
        )
    else:
        fit = _saved_fit(source)
        if effect or model or ((unit or missing or reading) and not predict):
            raise LifetickError(
                "A saved fit is already made. Leave out the flags that would make it."
            )
    use = at_use = prediction = None
    if condition:
        progress("Working out the lives at that condition")
        use = fit.at(condition)
        acceleration = acceleration_from_harshest(parts_of(fit), use.condition, level)
        at_use = use_findings(use, at, level, bounds)._replace(acceleration=acceleration)
    if predict and horizon is not None:
        progress("Predicting")
        # The fit knows its own columns. What remains is how its file was written, or today's date.
        shared = {k: v for k, v in reading.items() if not formula or k in _OF_ANY_FILE}
        prediction = fit.predict(
            predict, horizon, unit=unit, missing=missing, level=level, **shared
        )
    progress("Working out intervals and tests")
    return RegressFindings(fit, level, bounds, use, at_use, prediction)


def _saved_fit(path: str) -> Regression:
    try:
        saved = load(path)
    except LifetickError as error:
        is_data = os.path.isfile(path) and not is_saved_result(path)
        remedy = "Give a formula after the data, such as 'plan + fee'."
        raise LifetickError(remedy if is_data else f"{remedy} {error}") from None
    if not isinstance(saved, Regression):
        raise LifetickError(f"{path!r} is not a saved regression. Give data and a formula.")
    return saved
