"""Each unit's chance of failing soon, from the age that it has reached."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetick.data.cells.words import tidy
from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import Observations, Request, Rows, observed
from lifetick.data.options import Given
from lifetick.data.read_covariates import open_rows
from lifetick.data.records.lives import Lives
from lifetick.display.document import Document, warnings_among
from lifetick.display.result import Result
from lifetick.display.text import TextTable, counted, listed, number, quoted
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import DataError
from lifetick.estimation.regression.chances import chance_of_failing, extra_age
from lifetick.estimation.regression.estimate import Estimate, Extent
from lifetick.laws.core.parameters import Domain, checked_number
from lifetick.message import Message, note, note_texts, warning, warning_texts
from lifetick.numerics.floats import FloatArray, Mask
from lifetick.results.regression import wording
from lifetick.results.regression.cautions import RegressionCode
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.messages import doubts_about

_SHOWN = 10
_STATUS_OPTIONS = {"event", "censored", "failed_value", "all_failed"}


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Result):
    """A row for each unit, in the order of the source.

    Attributes
    ----------
    probability : ndarray
        Of failing within `horizon`. NaN for a unit that has failed already, or whose horizon
        passes the last age of a free baseline.
    expected : float
        The number of failures to expect among the units that have a probability.

    Examples
    --------
    >>> fit = lt.regress("examples/customers.csv", "plan + fee")
    >>> list(fit.predict("examples/customers.csv", horizon=3).table())[-3:]
    ['age_reached', 'failure_probability', 'extrapolated']
    """

    horizon: float
    probability: FloatArray
    expected: float
    _columns: dict[str, FloatArray]
    _messages: tuple[Message, ...]
    _words: Vocabulary

    @property
    def notes(self) -> tuple[str, ...]:
        """How the units were read, and which have no probability."""
        return note_texts(self._messages)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the probabilities, with those of the regression."""
        return warning_texts(self._messages)

    def table(self) -> dict[str, list[Any]]:
        """The source's columns, then `age_reached`, `failure_probability` and `extrapolated`.

        Returns
        -------
        dict of list
            By column, ready for a data frame.

        Examples
        --------
        >>> fit = lt.regress("examples/customers.csv", "plan + fee")
        >>> fit.predict("examples/customers.csv", horizon=3).table()["customer"][:2]
        ['C0001', 'C0002']
        """
        return {name: column.tolist() for name, column in self._columns.items()}

    def __len__(self) -> int:
        return len(self.probability)

    def __repr__(self) -> str:
        failures = f"{number(self.expected)} failures expected within {number(self.horizon)}"
        return f"<Prediction for {counted(len(self), 'row')}: {failures}>"

    def _document(self) -> Document:
        first = zip(*(column[:_SHOWN].tolist() for column in self._columns.values()), strict=True)
        rows = [[number(c) if isinstance(c, float) else str(c) for c in row] for row in first]
        table = TextTable(list(self._columns), rows, "l" * len(self._columns))
        return wording.prediction_document(prediction_findings(self), table)


def prediction_findings(prediction: Prediction) -> wording.PredictionFindings:
    """The prediction's totals, as plain findings."""
    scored = int(np.isfinite(prediction.probability).sum())
    return wording.PredictionFindings(
        prediction.expected, prediction.horizon, scored, prediction._messages, prediction._words
    )


def predicted(
    fitted: Fitted, source: Any, horizon: float, unit: str | None, options: Given
) -> Prediction:
    """Score the units of a source, repeating the regression's own doubts."""
    design, estimate, words = fitted.design, fitted.answer, fitted.words
    unit = fitted.scoring.unit if unit is None else unit
    labels = [*design.levels, *([] if unit is None else [unit])]
    given = {name: value for name, value in options.items() if value is not None}
    request = Request(design.formula.columns, labels, unit, given, True, fitted.scoring.options)
    doubts = doubts_about(fitted)
    extent = estimate.extent
    horizon = checked_number(horizon, "horizon", Domain(0.0, integer=not extent.continuous))
    data, cells, new = _units(design, extent, source, request)
    if data.histories and data.histories.gap and estimate.model.effect == "accelerated":
        raise DataError(
            f"Unit {quoted(data.histories.gap)} has a gap between its rows, in which its wear is "
            "not known. Add a row for the gap."
        )
    records = data.records
    eta = estimate.predictor(data.matrix)
    last = data.histories.last if data.histories else np.ones(eta.size, dtype=bool)
    age = np.zeros(eta.size) if new else records.last_seen
    working = last & ~records.failed
    chance = np.full(eta.size, np.nan)
    worn = age + extra_age(estimate, data, eta)
    if working.any():
        chance[working] = chance_of_failing(estimate, eta[working], worn[working], horizon)
    outside = design.outside(data.covariates)
    added = {
        "age_reached": (age + extent.shift).astype(float if extent.continuous else int),
        "failure_probability": chance,
        "extrapolated": np.any([np.zeros(eta.size, dtype=bool), *outside.values()], axis=0),
    }
    kept = {name: column for name, column in cells.items() if name not in added}
    columns = {name: column[last] for name, column in (kept | added).items()}
    messages = [
        *_remarks(estimate, data, working, chance, outside),
        *_reading_doubts(data, request),
    ]
    if new and "time" not in request.options:
        text = (
            "No column of ages was found, so every unit is taken as new. Name one with --time, or "
            "confirm this with --time none."
        )
        messages.append(warning(RegressionCode.SCORED_COLUMNS, text, remedies=[{"time": "none"}]))
    expected = float(np.nansum(chance * records.units))
    return Prediction(horizon, chance[last], expected, columns, (*messages, *doubts), words)


def _units(
    design: Design, extent: Extent, source: Any, request: Request
) -> tuple[Observations, dict[str, FloatArray], bool]:
    """The units to score, every column of the source, and whether it had no ages."""
    options = dict(request.options)
    usual = request.usual
    unstated = options.get("event") == "none"
    # A reader insists on meeting the failed value, but these units may well all be working.
    own_status = "failed_value" in usual and not options.keys() & _STATUS_OPTIONS
    if own_status or unstated:
        options.pop("event", None)
        request = request._replace(
            options=options | {"all_failed": True},
            usual={name: value for name, value in usual.items() if name not in _STATUS_OPTIONS},
        )
    with open_rows(source, request) as rows:
        new = rows.lives is None
        rows.lives = _lives_to_score(rows)
        column = usual.get("event", usual.get("censored"))
        if own_status and column in rows.cells and "event" in rows.lives.columns:
            failed = set(map(_word, np.atleast_1d(usual["failed_value"]).tolist()))
            rows.lives.columns["event"] = np.array([_word(c) in failed for c in rows.cells[column]])
        rows.options = {**rows.options, "continuous": extent.continuous, "origin": extent.origin}
        return observed(rows, design.formula, request.unit, design), rows.cells, new


def _reading_doubts(data: Observations, request: Request) -> Iterator[Message]:
    """The reader's own doubts, and any column that was guessed at and not known from the fit."""
    yield from warnings_among(data.reading.messages)
    for role, meaning in {"time": "age reached", "count": "number of units in each row"}.items():
        name = data.roles.get(role)
        if name not in (None, role, request.usual.get(role)) and role not in request.options:
            yield warning(
                RegressionCode.SCORED_COLUMNS,
                f"Column {quoted(str(name))} was taken as the {meaning}, though the fit did not "
                f"use it so. Confirm that with --{role}, or give --{role} none.",
                columns=[str(name)],
                remedies=[{role: name}, {role: "none"}],
            )


def _word(cell: Any) -> str:
    return tidy(str(cell)).casefold().removesuffix(".0")


def _lives_to_score(rows: Rows) -> Lives:
    """A life for each row. The units are new if the source has no ages."""
    size = rows.repeats.size
    lives = rows.lives
    if lives is None:
        return Lives(
            dict.fromkeys(("time", "event"), np.zeros(size)), np.arange(size), rows.repeats
        )
    if not np.array_equal(lives.rows, np.arange(size)):
        raise DataError("This is a summary table. To predict, give a row for each unit or batch.")
    return lives


def _remarks(
    estimate: Estimate, data: Observations, working: Mask, chance: FloatArray, outside: Given
) -> Iterator[Message]:
    """Say which rows have no probability, and which lie outside what was fitted."""
    if "time" in data.roles:
        text = f"The ages reached are in column {quoted(data.roles['time'])}."
        yield note(RegressionCode.SCORED_COLUMNS, text, columns=[data.roles["time"]])
    if failed := int(data.records.failed.sum()):
        text = f"There is no probability for {counted(failed, 'row')} whose life has ended already."
        yield note(RegressionCode.NOT_SCORED, text)
    if unknown := int(np.isnan(chance[working]).sum()):
        yield warning(
            RegressionCode.NOT_SCORED,
            f"There is no probability for {counted(unknown, 'row')} whose horizon lies outside the "
            f"ages that the baseline covers, up to {number(estimate.extent.oldest)}. To score "
            "them, fit a parametric baseline such as Weibull.",
            remedies=[{"model": "Weibull"}],
        )
    beyond = {name: rows for name, rows in outside.items() if rows[working].any()}
    if beyond:
        count = int(np.any(list(beyond.values()), axis=0)[working].sum())
        yield warning(
            RegressionCode.EXTRAPOLATED,
            f"In {counted(count, 'row')}, marked as extrapolated, {listed(beyond)} is outside the "
            "range that was fitted. Treat their probabilities as guesses.",
            columns=beyond,
        )
