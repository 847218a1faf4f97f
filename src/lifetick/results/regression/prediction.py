"""Each unit's chance of failing soon, from the age that it has reached."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.data.design.request import Request
from lifetick.data.design.tested import Outside, outside
from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.display.text import TextTable, counted, listed, number
from lifetick.display.vocabulary import Vocabulary
from lifetick.laws.core.parameters import Domain, checked_number
from lifetick.message import Message, note, note_texts, warning, warning_texts
from lifetick.numerics.floats import FloatArray, Mask
from lifetick.results.regression import wording
from lifetick.results.regression.cautions import RegressionCode
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.messages import doubts_about
from lifetick.results.regression.scores import UnitScores, scores_for
from lifetick.results.regression.units_to_score import UnitsToScore, units_to_score

_SHOWN = 10
_FAR = 0.5  # beyond the end of the data, as a share of their reach
_MUCH = 0.25  # of all the time that is predicted


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Result):
    """A row for each unit, in the order of the source.

    Attributes
    ----------
    probability : ndarray
        Of failing within `horizon`. NaN for a row that is not a unit in service, or whose horizon
        passes the last age of a free baseline.
    expected : float
        The number of failures to expect among the units that have a probability.
    low, high : float
        A prediction interval for that number, at the confidence `level`.

    Examples
    --------
    >>> fit = lt.regress("examples/customers.csv", "plan + fee")
    >>> list(fit.predict("examples/customers.csv", horizon=3).table())[-7:-4]
    ['age_reached', 'failure_probability', 'extrapolated']
    """

    horizon: float
    probability: FloatArray
    expected: float
    low: float
    high: float
    level: float
    _units: int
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
        """The source's columns, and then each unit's scores.

        Those are `age_reached`, `failure_probability`, `extrapolated`, `probability_low`,
        `probability_high`, `median_life_left` and `median_beyond_data`.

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
    return wording.PredictionFindings(
        expected=prediction.expected,
        low=prediction.low,
        high=prediction.high,
        level=prediction.level,
        horizon=prediction.horizon,
        units=prediction._units,
        messages=prediction._messages,
        words=prediction._words,
    )


def predicted(
    fitted: Fitted, source: Any, horizon: float, level: float, request: Request
) -> Prediction:
    """Score the units of a source, repeating the regression's own doubts."""
    extent = fitted.answer.extent
    horizon = checked_number(horizon, "horizon", Domain(0.0, integer=not extent.continuous))
    units = units_to_score(fitted, source, request)
    data = units.data
    scores = scores_for(fitted, units, horizon, level)
    beyond = outside(fitted.design, fitted.tested, data.covariates, data.matrix)
    added = {
        "age_reached": (units.age + extent.shift).astype(float if extent.continuous else int),
        "failure_probability": scores.chance,
        "extrapolated": (beyond.anyhow & _is_known(data)) | (scores.span_seen < horizon),
        "probability_low": scores.low,
        "probability_high": scores.high,
        "median_life_left": scores.median_left,
        "median_beyond_data": units.in_service & ~(scores.median_left <= scores.span_seen),
    }
    last = data.histories.last if data.histories else slice(None)
    kept = {name: column for name, column in units.cells.items() if name not in added}
    columns = {name: column[last] for name, column in (kept | added).items()}
    messages = (
        *units.messages,
        *_free_baseline_warnings(fitted, units, scores),
        *_outside_warnings(beyond, units.in_service),
        *_age_remarks(fitted, units, scores, horizon),
        *doubts_about(fitted),
    )
    scored = int(data.records.units @ np.isfinite(scores.chance))
    totals = scores.expected, *scores.count_ends, level, scored
    return Prediction(horizon, scores.chance[last], *totals, columns, messages, fitted.words)


def _is_known(data: Observations) -> Mask | bool:
    return True if data.unknown is None else ~data.unknown


def _free_baseline_warnings(
    fitted: Fitted, units: UnitsToScore, scores: UnitScores
) -> Iterator[Message]:
    """Warn of the units that a free baseline cannot score, or scores as safe."""
    remedies = [{"model": "Weibull"}]
    unscored = units.in_service & np.isnan(scores.chance)
    if without_baseline := int(np.isnan(scores.span_seen[unscored]).sum()):
        rows = counted(without_baseline, "row")
        text = f"There is no probability for {rows} in whose stratum nothing failed."
        yield warning(RegressionCode.NOT_SCORED, text)
    if unknown := int(unscored.sum()) - without_baseline:
        reach = "" if fitted.design.strata else f", up to {number(fitted.estimate.extent.oldest)}"
        yield warning(
            RegressionCode.NOT_SCORED,
            f"There is no probability for {counted(unknown, 'row')} whose horizon lies outside the "
            f"ages that the baseline covers{reach}. To score them, fit a parametric baseline such "
            "as Weibull.",
            remedies=remedies,
        )
    if fitted.estimate.model.baseline is None and (safe := int((scores.chance == 0).sum())):
        yield warning(
            RegressionCode.NO_CHANCE,
            f"The probability is exactly 0 for {counted(safe, 'row')}, only because the data have "
            f"no {fitted.words.failure} at the ages that they will pass, and a free baseline gives "
            f"such ages no risk. Unless no {fitted.words.unit} can {fitted.words.fail} then, do "
            "not rank them as safe: fit a parametric baseline such as Weibull.",
            remedies=remedies,
        )


def _outside_warnings(beyond: Outside, in_service: Mask) -> Iterator[Message]:
    """Warn of the units whose covariates lie outside the data."""
    ways = {
        "is outside the range that was fitted": beyond.of_range,
        "is outside the range in which units failed": beyond.of_failures,
    }
    for way, by_column in ways.items():
        if found := {name: rows for name, rows in by_column.items() if rows[in_service].any()}:
            rows = np.any(list(found.values()), axis=0) & in_service
            yield _marked(rows, f"{listed(found)} {way}", list(found))
    if (rows := beyond.of_cloud & in_service).any():
        yield _marked(rows, "the combination of covariates is far from any that was fitted", [])


def _marked(rows: Mask, reason: str, columns: list[str]) -> Message:
    text = (
        f"In {counted(int(rows.sum()), 'row')}, marked as extrapolated, {reason}. Treat their "
        "probabilities as guesses."
    )
    return warning(RegressionCode.EXTRAPOLATED, text, columns=columns)


def _age_remarks(
    fitted: Fitted, units: UnitsToScore, scores: UnitScores, horizon: float
) -> Iterator[Message]:
    """Say that some horizons pass the end of the data.

    Those of the oldest units always do, so it is a warning only if they pass it by far, or if
    much of all the time that is predicted lies beyond it.
    """
    rows = np.isfinite(scores.chance) & (scores.span_seen < horizon)
    if not rows.any():
        return
    counts = units.data.records.units
    unseen = horizon - scores.span_seen[rows]
    share = (
        counts[rows] @ unseen.clip(max=horizon) / (horizon * counts @ np.isfinite(scores.chance))
    )
    far = (unseen > _FAR * (units.age + scores.span_seen)[rows]).any()
    end = f", at {fitted.words.age(fitted.estimate.extent.oldest)}"
    text = (
        f"In {counted(int(rows.sum()), 'row')}, marked as extrapolated, the horizon passes the end "
        f"of the data{end if fitted.reach is None and not fitted.design.strata else ''}, so the "
        "probability is a guess beyond the data."
    )
    if far or share > _MUCH:
        yield warning(RegressionCode.BEYOND_DATA, f"{text} Leave a margin, or look less far ahead.")
    else:
        yield note(RegressionCode.BEYOND_DATA, text)
