"""A regression's findings in words: its effects, the lives at a condition, and predictions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from math import inf, isnan
from typing import Any, NamedTuple

from lifetick.data.design.matrix import Design
from lifetick.display.document import Answer, Answers, Block, Document, Section, warnings_among
from lifetick.display.rounding import rounded_ratio
from lifetick.display.text import (
    TextTable,
    condition_text,
    counted,
    fixed,
    grouped,
    joined,
    number,
    percent,
    pvalue_text,
    uncapitalised,
)
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.titles import title
from lifetick.message import Message, Severity, note_texts, warning_texts
from lifetick.results import life_wording
from lifetick.results.checks.significance import Significance
from lifetick.results.evidence import Evidence
from lifetick.results.life_estimates import MEDIAN, USUAL_BOUNDS, Bounds, LifeEstimate
from lifetick.results.regression.checks.terms import CLUSTERED_WALD
from lifetick.results.regression.effects import Change, effect_sentences, turning_sentences
from lifetick.results.regression.ranking import baseline_of, scores_of
from lifetick.results.wording import parameter_table

_MODELS = {
    "accelerated": "accelerated lives",
    "hazards": "proportional hazards",
    "odds": "proportional odds",
}


class RegressionFindings(NamedTuple):
    """The recommended `estimate` among the `ranking`, with its intervals and its tests.

    Each of the `parameters` has its value, its standard error and the ends of its interval.
    What the fit cannot give is empty, None or NaN.
    """

    design: Design
    estimate: Estimate
    ranking: Sequence[Estimate]
    level: float
    changes: Sequence[Change]
    parameters: Mapping[str, tuple[float, float, float, float]]
    tests: Mapping[str, Significance]
    checks: Sequence[Significance]  # of the model
    concordance: float
    messages: Sequence[Message]  # about the model, and the warnings about the reading
    reading_notes: Sequence[str]
    rows_are_stretches: bool  # each row is a stretch of a life, but was counted as a unit
    is_stress_test: bool
    words: Vocabulary
    bounds: Bounds  # of the parameters


class UseFindings(NamedTuple):
    """The lives at a `condition`. `acceleration` is from the harshest one that was tested."""

    condition: dict[str, Any]
    extrapolated: bool
    evidence: Evidence
    level: float
    estimates: Sequence[LifeEstimate]
    acceleration: Mapping[str, Any] | None = None
    bounds: Bounds = USUAL_BOUNDS


class PredictionFindings(NamedTuple):
    """The failures `expected` within the `horizon` among so many `units`, with their interval."""

    expected: float
    low: float
    high: float
    level: float
    horizon: float
    units: int
    messages: Sequence[Message]
    words: Vocabulary


def regression_document(found: RegressionFindings, questions: Sequence[Document] = ()) -> Document:
    """The effects and their grounds. The answers to any `questions` about the fit come first."""
    data = _data_section(found)
    if not found.estimate.answered:
        blocks: list[Block] = [*warnings_among(found.messages), *_notes(found)]
        title = f"No estimates: the fit's status is {found.estimate.status}"
        return Document(title, [Section("", blocks), data])
    effect = found.estimate.model.effect
    effects: list[Block] = [
        *effect_sentences(found.changes, effect, found.words),
        *turning_sentences(found.estimate, found.design, found.words),
        _caveat(found),
        *warnings_among(found.messages),
    ]
    parts = [*questions, Document(_headline(found), [Section("", effects)])]
    first, *others = parts
    sections = list(first.sections)
    for part in others:
        sections += [replace(section, heading=part.title) for section in part.sections]
    answers = Document(first.title, sections)
    blocks = [block for section in sections for block in section.blocks]
    said = {block.text for block in blocks if isinstance(block, Message)}
    return answers.followed_by(*_grounds(found, said), data)


def _caveat(found: RegressionFindings) -> str:
    level = f"The intervals are at {percent(found.level, 10)}."
    if found.is_stress_test:
        return level
    return (
        f"{level} Unless {found.words.units} were given their conditions at random, these effects "
        "are associations, and need not be causes."
    )


def _headline(found: RegressionFindings) -> str:
    """Name the columns that are shown to matter."""
    subject = "Churn" if found.words.customers else "Life"
    if not found.tests:
        return f"What goes with a longer {found.words.life}"
    terms = zip(found.design.formula.terms, found.tests.values(), strict=True)
    columns = [factor.column for term, test in terms if test.rejected for factor in term]
    if not columns:
        every = joined(list(dict.fromkeys(f.column for f in found.design.formula.factors)), "or")
        return f"{subject} is not shown to vary with {every}"
    return f"{subject} varies with {joined(list(dict.fromkeys(columns)))}"


def _grounds(found: RegressionFindings, said: Collection[str]) -> list[Section]:
    """The model, its tests and its rivals. What was `said` beside the answer is not repeated."""
    blocks: list[Block] = [
        parameter_table(found.parameters, found.level, found.bounds.side),
        _test_table(found.tests),
    ]
    blocks += [test.sentence for test in found.checks if test.sentence not in said]
    if not isnan(found.concordance):
        blocks.append(
            f"Given two {found.words.units}, the model picks the one that will {found.words.fail} "
            f"first {percent(found.concordance)} of the time, where guessing gives 50%. This is "
            "its concordance."
        )
    sections = [Section(f"The model: {_model_name(found.estimate)}", [*blocks, *_notes(found)])]
    if len(found.ranking) > 1:
        heading = "Models tried (* is recommended; a lower AICc is better)"
        sections.append(Section(heading, [_ranking_table(found)]))
    return sections


def _notes(found: RegressionFindings) -> list[str]:
    """The notes about the model, but for those that are warnings, or are about the reading."""
    elsewhere = {*warning_texts(found.messages), *found.reading_notes}
    return [text for text in note_texts(found.messages) if text not in elsewhere]


def _model_name(estimate: Estimate) -> str:
    model = estimate.model
    if model.baseline is not None:
        name = f"{_MODELS[model.effect]}, on {title(model.baseline, estimate.extent.unit)}"
    elif estimate.extent.continuous:
        name = "Cox's proportional hazards"
    else:
        name = f"{_MODELS[model.effect]}, with a free hazard at each age"
    return f"{name}, in {len(estimate.strata)} strata" if estimate.strata else name


def _test_table(tests: Mapping[str, Significance]) -> TextTable:
    rows = []
    for name, test in tests.items():
        pvalue = "-" if isnan(test.pvalue) else pvalue_text(test.pvalue)
        rows.append([name, number(test.statistic, 3), number(test.df), pvalue])
    clustered = any(test.method == CLUSTERED_WALD for test in tests.values())
    statistic = "Wald statistic" if clustered else "Likelihood ratio"
    return TextTable(["Term", statistic, "df", "Against no effect"], rows, "lrrr")


def _ranking_table(found: RegressionFindings) -> TextTable:
    rows = []
    for place, one in enumerate(found.ranking, 1):
        mark = f"{place}*" if one is found.estimate else str(place)
        scores = [fixed(one.loglik, 2), fixed(scores_of(one).aicc, 2)]
        rows.append([mark, one.model.effect, str(baseline_of(one)), *scores, one.status])
    return TextTable(["#", "Effect", "Baseline", "Log-lik", "AICc", "Status"], rows, "lllrrl")


def _data_section(found: RegressionFindings) -> Section:
    extent = found.estimate.extent
    total = counted(
        extent.units, "start/stop row" if found.rows_are_stretches else found.words.unit
    )
    counts = f"{total}, with {counted(extent.failures, found.words.failure)}."
    return Section("The data", [counts, *found.reading_notes])


def use_document(found: UseFindings) -> Document:
    """The lives to expect at one condition."""
    evidence = found.evidence
    words = evidence.words
    converged = evidence.solution.status == "converged"
    known = [one for one in found.estimates if not one.vague and (converged or one.high < inf)]
    answers = [life_wording.answer_of(estimate, words, found.level) for estimate in known]
    for estimate in found.estimates:
        if not estimate.vague and estimate not in known:
            answer = life_wording.answer_of(estimate, words, found.level)
            answers.append(answer._replace(value="no estimate"))
    if found.acceleration:
        answers.append(_acceleration(found.acceleration, found.level, words))
    blocks: list[Block] = [Answers(answers)] if answers else []
    blocks += life_wording.method_sentences(evidence, found.bounds)
    blocks += [
        *warnings_among(evidence.messages),
        *(one for one in evidence.known if one.severity is Severity.NOTE),
    ]
    blocks += life_wording.beyond_data_notes(found.estimates, evidence)
    where = f"At {condition_text(found.condition)}"
    if found.extrapolated:
        where += " (extrapolated)"
    wanted = [one for one in known if one.is_reliability] + [
        one for one in known if one.measure == MEDIAN
    ]
    finding = life_wording.headline(wanted, words)
    return Document(f"{where}, {uncapitalised(finding)}", [Section("", blocks)])


def _acceleration(factor: Mapping[str, Any], level: float, words: Vocabulary) -> Answer:
    shown = rounded_ratio(factor["value"], factor["low"], factor["high"])
    lives = "lifetimes" if words.customers else "lives"
    remark = f"{lives} are that much shorter at {condition_text(factor['test'])}"
    name = "Against the worst case" if words.customers else "Acceleration factor"
    return Answer(name, f"{shown.value} times", shown.interval(level), remark)


def prediction_document(found: PredictionFindings, *blocks: Block) -> Document:
    """The failures to expect among the units that were scored."""
    words = found.words
    title = (
        f"Expect {grouped(found.expected, 2)} {words.failures} within {words.span(found.horizon)}, "
        f"among {counted(found.units, words.unit)} {words.in_service}"
    )
    answers: list[Block] = []
    if found.units and not isnan(found.low):
        answers.append(
            f"Allowing for chance and for the error of the estimates, the number should be from "
            f"{found.low:,.0f} to {found.high:,.0f} ({percent(found.level, 10)} prediction "
            "interval)."
        )
    notes = note_texts(found.messages)
    return Document(
        title, [Section("", [*answers, *warnings_among(found.messages), *notes, *blocks])]
    )
