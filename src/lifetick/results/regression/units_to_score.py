"""Reading a list of units to score, and telling which of them are still in service."""

from collections.abc import Iterator
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.status import is_working_word, status_word
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.design.columns import truth_in
from lifetick.data.design.observations import Observations
from lifetick.data.design.observe import observed
from lifetick.data.design.request import Missing, Request, Rows
from lifetick.data.options import Given
from lifetick.data.read_covariates import open_rows
from lifetick.data.records.lives import Lives
from lifetick.display.document import warnings_among
from lifetick.display.text import counted, listed, quoted
from lifetick.errors import DataError
from lifetick.message import Message, note, warning
from lifetick.numerics.floats import FloatArray, Mask
from lifetick.results.regression.cautions import RegressionCode
from lifetick.results.regression.fitted import Fitted
from lifetick.validation import check_choice

_STATUS_OPTIONS = {"event", "censored", "failed_value", "removed_value", "all_failed"}


class UnitsToScore(NamedTuple):
    """Each row's `age`, counted from 1, and whether it is a unit `in_service` that can be scored.

    `cells` has every column of the source. The `messages` say how the rows were read.
    """

    data: Observations
    cells: dict[str, NDArray[Any]]
    age: FloatArray
    in_service: Mask
    messages: list[Message]


def scoring_request(
    fitted: Fitted, unit: str | None, missing: Missing | None, options: Given
) -> Request:
    """What to ask of a source of units: the user's options, and else those of the fit."""
    design, usual = fitted.design, fitted.scoring.options
    rule = fitted.scoring.missing if missing is None else missing
    check_choice("missing", rule, get_args(Missing))
    given = {name: value for name, value in options.items() if value is not None}
    if given.get("event") == "none":  # then no column is a status, whatever it looks like
        del given["event"]
        given["all_failed"] = True
        usual = {name: value for name, value in usual.items() if name not in _STATUS_OPTIONS}
    return Request(
        design.formula.columns,
        list(design.levels),
        fitted.scoring.unit if unit is None else unit,
        given,
        scoring=True,
        usual=usual,
        dates=design.dates,
        drops_missing=rule == "drop",
    )


def units_to_score(fitted: Fitted, source: Any, request: Request) -> UnitsToScore:
    """Read every row of a source."""
    design, extent = fitted.design, fitted.estimate.extent
    with open_rows(source, request) as rows:
        new = rows.lives is None
        rows.lives = lives = _lives_to_score(rows)
        rows.options = {**rows.options, "continuous": extent.continuous, "origin": extent.origin}
        data = observed(rows, design.formula, request, design)
    accelerated = fitted.estimate.model.effect == "accelerated"
    if data.histories and data.histories.gap and accelerated:
        raise DataError(
            f"Unit {quoted(data.histories.gap)} has a gap between its rows, in which its wear is "
            "not known. Add a row for the gap."
        )
    messages = list(_reading_remarks(data, request, new))
    removed, remarks = _removed(rows, request)
    if lives.in_service is not None:
        removed |= ~lives.in_service
    unknown = np.zeros(removed.size, dtype=bool) if data.unknown is None else data.unknown
    if data.histories and accelerated:  # then a unit's wear rests on all its rows
        unknown = unknown | (data.histories.earlier(unknown.astype(float)) > 0)
    reasons = {
        "that a later row of the same unit follows": ~data.links.last if data.links else None,
        "whose life has ended already": data.records.failed,
        "whose unit has left service": removed,
        "in which a covariate has no value": unknown,
    }
    in_service = data.histories.last.copy() if data.histories else np.ones(removed.size, dtype=bool)
    for reason, chosen in reasons.items():
        if chosen is not None and (number := int((chosen & in_service).sum())):
            text = f"There is no probability for {counted(number, 'row')} {reason}."
            messages.append(note(RegressionCode.NOT_SCORED, text))
            in_service &= ~chosen
    age = np.zeros(removed.size) if new else data.records.last_seen
    return UnitsToScore(data, rows.cells, age, in_service, messages + remarks)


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


def _removed(rows: Rows, request: Request) -> tuple[Mask, list[Message]]:
    """The rows whose status names another way of leaving service than the one that was fitted."""
    options = dict(request.options if request.options.keys() & _STATUS_OPTIONS else request.usual)
    column = rows.roles.get("event", rows.roles.get("censored", rows.roles.get("status")))
    if column not in rows.cells:
        return np.zeros(rows.repeats.size, dtype=bool), []
    words = Texts.of(status_word("" if cell is None else str(cell)) for cell in rows.cells[column])
    failures, removals = (
        {status_word(str(value)) for value in np.atleast_1d(options.get(name, [])).tolist()}
        for name in ("failed_value", "removed_value")
    )
    unnamed = set(words.distinct) - failures - removals if failures else set()
    working = {
        word for word in unnamed if is_missing(word) or is_working_word(word) or truth_in(word) == 0
    }
    others = sorted(unnamed - working)
    remarks = []
    if others and working:
        removals |= set(others)
        text = (
            f"Units with {listed(others)} in column {quoted(column)} were taken to have left "
            f"service. The chances are those of {listed(sorted(failures))} if nothing else takes a "
            "unit out first, so fewer such failures will be seen than are expected here."
        )
        remarks.append(warning(RegressionCode.OTHER_MODES, text, columns=[column]))
    elif len(others) > 1:
        text = (
            f"Units with any of {listed(others)} in column {quoted(column)} were taken to be in "
            "service. If some are not, name their statuses with --removed-value."
        )
        remarks.append(warning(RegressionCode.OTHER_MODES, text, columns=[column]))
    return words.each([word in removals for word in words.distinct]), remarks


def _reading_remarks(data: Observations, request: Request, new: bool) -> Iterator[Message]:
    """The reader's own doubts, and any column that was guessed at and not known from the fit."""
    if "time" in data.roles:
        text = f"The ages reached are in column {quoted(data.roles['time'])}."
        yield note(RegressionCode.SCORED_COLUMNS, text, columns=[data.roles["time"]])
    yield from (one for one in data.reading.messages if one.code == Code.AGE_RULE)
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
    if new and "time" not in request.options:
        text = (
            "No column of ages was found, so every unit is taken as new. Name one with --time, or "
            "confirm this with --time none."
        )
        yield warning(RegressionCode.SCORED_COLUMNS, text, remedies=[{"time": "none"}])
    if data.untied and not data.links and request.unit is None:
        yield warning(
            RegressionCode.SCORED_COLUMNS,
            "These look like start/stop rows, but no column says whose they are, so each was "
            "scored as a unit in service. Name the column with --unit, or give only each unit's "
            "last row.",
        )
