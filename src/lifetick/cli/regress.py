"""`lifetick regress`: what drives the lives."""

import os
import re
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lifetick.cli.options import At, Json, Report, draws, tabulates
from lifetick.cli.outputs import Outputs
from lifetick.cli.plan_source import is_saved_result
from lifetick.cli.progress import doing
from lifetick.cli.reading import with_reading
from lifetick.display.json_text import json_text
from lifetick.errors import LifetickError, ParameterError
from lifetick.plots.regression import panels
from lifetick.results.regression import regress as fitting
from lifetick.results.regression.prediction import Prediction
from lifetick.results.regression.regression import Regression, as_saved
from lifetick.results.saved import load
from lifetick.views.regression.report import regression_page
from lifetick.views.regression.terminal import show_regression
from lifetick.views.regression.wording import UseFindings, use_findings

_OF_ANY_FILE = ("decimal", "date_order", "as_of")
_NEGATIVE = re.compile(r"-(0|[1-9][0-9]*)(\.[0-9]+)?")


@with_reading
def regress(
    file: Annotated[str, Argument(help="Lives with covariates, or a fit saved with --json.")],
    formula: Annotated[
        str | None, Argument(help="Such as 'plan + log(volts) + arrhenius(temp)'.")
    ] = None,
    effect: Annotated[
        str | None, Option(metavar="NAME", help="accelerated, hazards or odds.")
    ] = None,
    model: Annotated[
        str | None, Option(metavar="SPEC", help="The baseline: a law, or free.")
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="COLUMN", help="Ties a unit's start/stop rows together.")
    ] = None,
    use: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="A use condition; one for each column.")
    ] = None,
    at: At = None,
    predict: Annotated[str | None, Option(metavar="FILE", help="Score these units.")] = None,
    horizon: Annotated[
        float | None, Option(metavar="K", help="How far ahead --predict looks.")
    ] = None,
    csv: Annotated[Path | None, tabulates("the predictions, or the terms")] = None,
    report: Report = None,
    plot: Annotated[Path | None, draws("the report's plots")] = None,
    as_json: Json = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Find how covariates drive the lives, and what to expect at a condition or of each unit."""
    outputs = Outputs(file, predict, csv=csv, report=report, plot=plot)
    if (predict is None) != (horizon is None):
        raise ParameterError("--predict and --horizon go together. Give both, or neither.")
    if at and not use:
        raise ParameterError("--at is the reliability at a condition. Give one with --use.")
    wanted = _condition(use or [])
    doing("Reading and fitting")
    fit = _fitted(file, formula, effect, model, unit, reading, bool(predict))
    doing("Working out the lives at that condition")
    findings = use_findings(fit, fit.at(wanted), at or []) if wanted else None
    prediction = None
    if predict and horizon is not None:
        doing("Predicting")
        # The fit knows its own columns. What remains is how its file was written, or today's date.
        shared = {k: v for k, v in reading.items() if not formula or k in _OF_ANY_FILE}
        prediction = fit.predict(predict, horizon, unit=unit, **shared)
    doing("Working out intervals and tests")
    drawn = panels(fit, findings.use if findings else None) if plot and fit.table() else []
    with outputs.written_after(
        *(panel.draw for panel in drawn),
        rows=fit.table if prediction is None else partial(_rows, prediction),
        page=partial(regression_page, fit, findings, prediction),
    ):
        if as_json:
            print(json_text(as_saved(fit) | _further(findings, prediction)))
        else:
            show_regression(fit, findings, prediction)


def _fitted(
    file: str,
    formula: str | None,
    effect: Any,
    model: str | None,
    unit: str | None,
    reading: dict[str, Any],
    predicts: bool,
) -> Regression:
    if formula is not None:
        return fitting.regress(file, formula, effect, model, unit=unit, **reading)
    try:
        saved = load(file)
    except LifetickError as error:
        is_data = os.path.isfile(file) and not is_saved_result(file)
        remedy = "Give a formula after the data, such as 'plan + fee'."
        raise LifetickError(remedy if is_data else f"{remedy} {error}") from None
    if not isinstance(saved, Regression):
        raise LifetickError(f"{file!r} is not a saved regression. Give data and a formula.")
    if effect or model or ((unit or reading) and not predicts):
        raise LifetickError("A saved fit is already made. Leave out the flags that would make it.")
    return saved


def _condition(texts: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    for text, (_, mark, _) in zip(texts, pairs, strict=True):
        if not mark:
            raise ParameterError(f"--use {text!r:.60} has no value. Write it like temp=40.")
    condition = {name.strip(): value.strip() for name, _, value in pairs}
    if len(condition) < len(pairs):
        raise ParameterError("--use gives one column twice. Give one condition at a time.")
    return condition


def _further(findings: UseFindings | None, prediction: Prediction | None) -> dict[str, Any]:
    further: dict[str, Any] = {}
    if findings:
        use = findings.use
        further["use"] = {
            "law": repr(use.law),
            **{name: getattr(use, name) for name in ("condition", "extrapolated", "warnings")},
            **{name: getattr(findings, name) for name in ("lives", "reliability", "acceleration")},
        }
    if prediction is not None:
        shown = ("horizon", "expected", "notes", "warnings")
        further["prediction"] = {name: getattr(prediction, name) for name in shown}
    return further


def _rows(prediction: Prediction) -> list[dict[str, Any]]:
    """A negative number is no spreadsheet formula, so it is written as it was read."""

    def cell(value: Any) -> Any:
        return Decimal(value) if isinstance(value, str) and _NEGATIVE.fullmatch(value) else value

    table = prediction.table()
    return [
        dict(zip(table, map(cell, row), strict=True)) for row in zip(*table.values(), strict=True)
    ]
