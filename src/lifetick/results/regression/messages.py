"""The notes and the warnings of a regression, gathered from its reading, its fit and its tests."""

from collections.abc import Iterator

from lifetick.data.codes import Code
from lifetick.display.document import warnings_among
from lifetick.display.text import quoted
from lifetick.message import Message, Severity, note, warning
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.regression.cautions import RegressionCode, rival_estimates, unwatched_text
from lifetick.results.regression.checks.check import (
    ASSUMPTION_DOUBTED,
    BASELINE_DOUBTED,
    FORMULA_DOUBTED,
    LOTS_DOUBTED,
)
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.ranking import rests_on_zero

_FEW_CLUSTERS = 12
_CHECKS = {
    "formula": (RegressionCode.FORMULA, FORMULA_DOUBTED),
    "baseline": (RegressionCode.BASELINE, BASELINE_DOUBTED),
    "assumption": (RegressionCode.ASSUMPTION, ASSUMPTION_DOUBTED),
    "lots": (RegressionCode.CLUSTERS, LOTS_DOUBTED),
}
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
        elif rests_on_zero(first, fit.design) and not rests_on_zero(estimate, fit.design):
            why = "its answer would change with the zero from which a covariate is measured"
        yield note(RegressionCode.CHOICE_OF_MODEL, f"Another model has a lower AICc, but {why}.")
    yield from _formula_notes(fit)
    yield from (one for one in fit.reading.messages if _counts_dropped_rows(one))
    if fit.data is None:
        yield note(RegressionCode.WITHOUT_DATA, _WITHOUT_DATA)


def _counts_dropped_rows(message: Message) -> bool:
    return message.code == Code.MISSING_DROPPED and message.severity is Severity.NOTE


def _formula_notes(fit: Fitted) -> Iterator[Message]:
    formula = fit.design.formula
    if clusters := fit.estimate.clusters:
        yield note(
            RegressionCode.CLUSTERS,
            f"Standard errors, intervals and tests allow for dependence within each of the "
            f"{clusters.number:,} clusters in column {quoted(str(formula.cluster))}.",
        )
    for factor in formula.factors:
        if factor.power > 1 and factor.plain not in formula.factors:
            yield note(
                RegressionCode.SQUARE_ALONE,
                f"{factor} alone puts the turn of the curve where {factor.plain} is 0. To let the "
                f"data place it, write {factor.plain} + {factor}.",
            )


def doubts_about(fit: Fitted) -> list[Message]:
    """The warnings, which every answer and plan that rests on the fit repeats."""
    found = warnings_among(fit.reading.messages)
    clusters = fit.estimate.clusters
    if clusters and clusters.number < _FEW_CLUSTERS:
        text = (
            f"There are only {clusters.number} clusters, so the spread between them is poorly "
            f"known. Treat the intervals and p-values as rough: they need about {_FEW_CLUSTERS}."
        )
        found.append(warning(RegressionCode.CLUSTERS, text))
    converged = fit.estimate.status == "converged"
    if not converged:
        found += [warning(RegressionCode.ESTIMATE, text) for text in fit.estimate.notes]
    for name, check in fit.checks.items():
        code, threshold = _CHECKS[name]
        if check.fails(threshold):
            found.append(warning(code, check.test.sentence))
    rivals = rival_estimates(fit.contenders, fit.design.names) if converged else ()
    return found + [warning(RegressionCode.RIVAL_ESTIMATE, text) for text in rivals]


def mild_doubts_about(fit: Fitted) -> Iterator[Message]:
    """Notes of the checks that show some sign of misfit, but too little for a warning."""
    for name, check in fit.checks.items():
        code, threshold = _CHECKS[name]
        if check.fails(SIGNIFICANCE) and not check.fails(threshold):
            yield note(code, check.test.sentence)
