"""The notes and the warnings of a regression, gathered from its reading, its fit and its tests."""

from collections.abc import Iterator

from lifetick.display.document import warnings_among
from lifetick.message import Message, note, warning
from lifetick.results.regression.cautions import RegressionCode, rival_estimates, unwatched_text
from lifetick.results.regression.fitted import Fitted

FLAGRANT = 0.01  # a p-value; at 0.05, one sound model in twenty would carry a warning
_WITHOUT_DATA = (
    "The fit was loaded without its data, so new intervals are approximate: they come from its "
    "saved standard errors. For the usual intervals, fit the data again."
)


def notes_on(fit: Fitted) -> Iterator[Message]:
    """The reason for the status, and whatever else bears on reading the estimates."""
    estimate = fit.estimate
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
    first = fit.ranking[0]
    if estimate.answered and estimate is not first:
        merit = "simpler" if estimate.n_params < first.n_params else "more familiar"
        why = f"by too little to give up this {merit} one"
        if first.status != estimate.status:
            why = f"its status is {first.status}"
        yield note(RegressionCode.CHOICE_OF_MODEL, f"Another model has a lower AICc, but {why}.")
    if fit.data is None:
        yield note(RegressionCode.WITHOUT_DATA, _WITHOUT_DATA)


def doubts_about(fit: Fitted, doubted_below: float = FLAGRANT) -> list[Message]:
    """The warnings, with the test of the assumption if its p-value is this small."""
    found = warnings_among(fit.reading.messages)
    if fit.estimate.status != "converged":
        return found + [warning(RegressionCode.ESTIMATE, text) for text in fit.estimate.notes]
    if fit.has_tests and fit.assumption.pvalue <= doubted_below:
        found.append(warning(RegressionCode.ASSUMPTION, fit.assumption.sentence))
    rivals = rival_estimates(fit.contenders, fit.design.names)
    return found + [warning(RegressionCode.RIVAL_ESTIMATE, text) for text in rivals]
