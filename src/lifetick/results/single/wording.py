"""The findings about one sample, in words: the answer first, and then the law behind it."""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

from lifetick.data.life_data import has_ages, reading_of
from lifetick.display.document import (
    Answer,
    Answers,
    Block,
    Document,
    Section,
    Verbatim,
    notes_among,
    warnings_among,
)
from lifetick.display.rounding import rounded
from lifetick.display.text import TextTable, capitalised, counted, fixed, number, percent, shortened
from lifetick.estimation.solution import Solution
from lifetick.laws.titles import title
from lifetick.message import Message
from lifetick.results import life_wording
from lifetick.results.checks.significance import Significance
from lifetick.results.checks.spikes import renews_by_calendar
from lifetick.results.checks.trend_wording import COUNT_IN_MONTHS, spike_sentence
from lifetick.results.evidence import Evidence
from lifetick.results.life_estimates import MEDIAN, LifeEstimate, reliability_at
from lifetick.results.selection import akaike_weights, scores_of
from lifetick.results.single.summary import Summary
from lifetick.results.single.weibull_wording import weibull_sentences
from lifetick.results.wording import data_section, parameter_table, rate_unit, vocabulary_of
from lifetick.uncertainty.quantities import Measure

_LEADING = 5
_COURSES = {
    "increasing": "rises with age",
    "decreasing": "falls with age",
    "bathtub": "falls and then rises",
    "upside-down": "rises and then falls",
}


class Choice(NamedTuple):
    """How the law was chosen: every fit in order of AICc, and why any is not eligible.

    `notes` say why there is no recommendation, or why it is not the first.
    """

    solutions: Sequence[Solution]
    objections: Sequence[str | None]
    best: Solution | None
    notes: Sequence[Message]

    @property
    def was_ours(self) -> bool:
        """Whether lifetick picked the law from among several, and the user did not name it."""
        return self.best is not None and len(self.solutions) > 1


def sample_document(summary: Summary, choice: Choice, further: Sequence[Section] = ()) -> Document:
    """Everything about one sample. Any `further` sections follow the answer."""
    sections = [_answer_section(summary, choice), *further]
    if summary.evidence:
        sections.append(_law_section(summary, summary.evidence, choice))
    if summary.data.failures:
        sections += _ranking_sections(summary, choice)
    return Document(headline(summary, choice), [*sections, data_section(summary.data)])


def leading_estimates(summary: Summary, choice: Choice) -> dict[Measure, LifeEstimate]:
    """The estimate to give for each headline figure.

    The data's own curve comes before a law that misfits, unless the user named that law.
    """
    if choice.was_ours or summary.evidence is None:
        estimates = summary.by_law | summary.observed
    else:
        estimates = summary.by_law
    return {measure: estimates[measure] for measure in summary.measures if measure in estimates}


def headline(summary: Summary, choice: Choice) -> str:
    """The answer in one sentence: at the age asked for, or else at the median or its stand-in."""
    words = vocabulary_of(summary.data)
    if not summary.data.failures:
        return "No customer has left yet" if words.customers else "Nothing has failed yet"
    if summary.against_the_line:
        seen = life_wording.headline(summary.against_the_line, words)
        return f"{seen}, by the data alone: they reject the line from rank regression"
    estimates = leading_estimates(summary, choice)
    shares = [measure for measure, one in estimates.items() if one.is_reliability]
    wanted = [*map(reliability_at, summary.ages), *shares, MEDIAN]
    return life_wording.headline([estimates[one] for one in wanted if one in estimates], words)


def _answer_section(summary: Summary, choice: Choice) -> Section:
    evidence = summary.evidence
    blocks: list[Block] = []
    if answers := _answers(summary, choice):
        blocks.append(Answers(answers))
    if evidence:
        blocks += life_wording.method_sentences(evidence, summary.bounds)
    if summary.observed and (choice.was_ours or evidence is None):
        reason = "the law is in doubt" if evidence else "there is no law"
        blocks.append(f"These figures come from the data's own curve, since {reason}.")
    if evidence is None and not summary.data.failures:
        blocks.append("No law can be fitted yet: the data say only that lives are long.")
    else:
        if evidence is None:
            blocks += [message.text for message in choice.notes]
        blocks += _ageing(summary)
    if renews_by_calendar(summary.data):
        blocks.append(COUNT_IN_MONTHS)
    if evidence is None:
        return Section("", [*blocks, *warnings_among(reading_of(summary.data).messages)])
    estimates = list(leading_estimates(summary, choice).values())
    blocks += warnings_among(evidence.messages)
    return Section("", [*blocks, *life_wording.beyond_data_notes(estimates, evidence)])


def _answers(summary: Summary, choice: Choice) -> list[Answer]:
    """The headline figures. One that is too vague to give is left to the note on the data's end."""
    answers = [] if has_ages(summary.data) else _failure_rate(summary)
    for estimate in leading_estimates(summary, choice).values():
        if summary.evidence is None and not summary.data.failures:
            answers.append(_bound(estimate, summary))
        elif not estimate.vague:
            answers.append(_answer(estimate, summary))
    return answers


def _failure_rate(summary: Summary) -> list[Answer]:
    """The constant hazard of a summary of totals, as it is usually quoted."""
    if "scale" not in summary.parameters:
        return []
    words = vocabulary_of(summary.data)
    factor, unit = rate_unit(words)
    mean, _, shortest, longest = summary.parameters["scale"]
    rate = rounded(factor / mean, factor / longest, factor / shortest)
    name = f"{capitalised(words.failure)} rate"
    return [
        Answer(name, f"{rate.value} {unit}", rate.interval(summary.bounds.two_sided(summary.level)))
    ]


def _bound(estimate: LifeEstimate, summary: Summary) -> Answer:
    name = life_wording.name_of(estimate, vocabulary_of(summary.data))
    return Answer(
        name=capitalised(name),
        value=f"at least {percent(estimate.low, 4)}",
        interval=f"with {percent(summary.level, 10)} confidence",
        remark="beyond the data" if estimate.beyond_data else "",
        guess=estimate.beyond_data,
    )


def _answer(estimate: LifeEstimate, summary: Summary) -> Answer:
    """One headline figure, beside the other view of it if the law and the data disagree."""
    words = vocabulary_of(summary.data)
    answer = life_wording.answer_of(estimate, words, summary.level)
    figures_of = life_wording.figures_of
    measure = estimate.measure
    # This one stands in for the median, so it too counts those that have failed.
    if estimate.is_reliability and measure.at not in summary.ages:
        figures_of = life_wording.share_failed
        answer = answer._replace(
            name=capitalised(f"{words.failed} by {words.age(measure.at)}"),
            value=figures_of(estimate).value,
            interval=figures_of(estimate).interval(
                summary.level, life_wording.side_of_share_failed(estimate)
            ),
        )
    by_law, observed = summary.by_law.get(measure), summary.observed.get(measure)
    if summary.against_the_line:
        return answer._replace(remark="from a line that the data reject", guess=True)
    if by_law and estimate is observed:
        return answer._replace(remark=f"the law gives {figures_of(by_law)}")
    if observed and estimate is by_law:
        remarks = [answer.remark, f"the data alone give {figures_of(observed)}"]
        return answer._replace(remark="; ".join(filter(None, remarks)))
    if summary.observed and estimate is by_law:
        source = "from a law that fits badly"
        return answer._replace(remark=f"{answer.remark}, {source}" if answer.remark else source)
    return answer


def _ageing(summary: Summary) -> list[str]:
    """Say what the data show of ageing, and square that with the law if the two seem to differ."""
    words = vocabulary_of(summary.data)
    if summary.spikes:
        return [spike_sentence(summary.spikes, words)]
    sentence = summary.trend.sentence
    if summary.evidence and summary.trend.shape is None:
        course = _COURSES.get(summary.evidence.hazard_shape.shape)
        if course:
            sentence += f" Under the fitted law it {course}; that holds only if the law is right."
    return [sentence]


def _law_section(summary: Summary, evidence: Evidence, choice: Choice) -> Section:
    solution, side = evidence.solution, summary.bounds.side
    blocks: list[Block] = [f"This is {title(solution.law, evidence.words.age_unit)}."]
    if solution.status == "converged":
        blocks.append(Verbatim(shortened(repr(solution.law))))
        blocks.append(parameter_table(summary.parameters, summary.level, side))
    if has_ages(summary.data):
        blocks += weibull_sentences(summary.weibull, solution, evidence.words, summary.level, side)
    if not choice.was_ours:
        scores = scores_of(solution)
        blocks.append(f"Its log-likelihood is {scores.loglik:.2f}, and its AICc {scores.aicc:.2f}.")
    blocks += _passed_tests(evidence.tests)
    blocks += notes_among(evidence.messages)
    if choice.best is not None:  # otherwise these are part of the objection to it
        blocks += solution.notes
    label = "Recommended" if choice.was_ours else "Fitted"
    return Section(f"{label}: {solution.model!r}", blocks)


def _passed_tests(tests: Sequence[Significance]) -> list[str]:
    """Say that the tests of fit were passed, or could not be made. A rejection is a message."""
    made = [test for test in tests if not isnan(test.pvalue)]
    if any(test.rejected for test in made):
        return []
    if len(made) < 2:
        return [test.sentence for test in made or tests[:1]]
    least = min(test.pvalue for test in made)
    return [f"No lack of fit is found: the smallest p-value of {len(made)} tests is {least:.2g}."]


def _ranking_sections(summary: Summary, choice: Choice) -> list[Section]:
    everything: list[Block] = [_ranking_table(choice), *_notes_by_place(choice)]
    if summary.evidence is None:
        return [Section("The laws that were tried", everything)]
    if len(choice.solutions) == 1:
        return []
    details = Section("Every law, with its parameters and notes", everything, detail=True)
    if choice.best is None:
        return [details]
    blocks: list[Block] = [_leading_table(choice), *(message.text for message in choice.notes)]
    rivals = len(summary.evidence.rivals)
    if rivals and not summary.bounds.fisher:
        laws = counted(rivals, "other plausible law")
        blocks.append(f"The law's intervals for lives and reliability allow for {laws}.")
    elif not rivals:
        blocks.append("No other law that could be recommended comes close.")
    heading = f"The best of {len(choice.solutions)} laws (a lower AICc is better)"
    return [Section(heading, blocks), details]


def _eligible_weights(choice: Choice) -> dict[Solution, float]:
    """The Akaike weight of each eligible fit, among those alone."""
    pairs = zip(choice.solutions, choice.objections, strict=True)
    eligible = [solution for solution, why in pairs if why is None]
    weights = akaike_weights([scores_of(solution).aicc for solution in eligible])
    return dict(zip(eligible, weights, strict=True))


def _leading_table(choice: Choice) -> TextTable:
    """The recommended fit, and then the best of the other eligible ones."""
    assert choice.best
    weights = _eligible_weights(choice)
    rows = []
    for solution in dict.fromkeys([choice.best, *list(weights)[:_LEADING]]):
        scores = scores_of(solution)
        share = fixed(weights[solution], 3) if solution in weights else "-"
        rows.append([repr(solution.model), fixed(scores.loglik, 2), fixed(scores.aicc, 2), share])
    return TextTable(["Law", "Log-lik", "AICc", "Weight"], rows, "lrrr")


def _ranking_table(choice: Choice) -> TextTable:
    """Every fit in order of AICc, with a star for the recommended one."""
    weights = _eligible_weights(choice)
    rows = []
    for place, solution in enumerate(choice.solutions, 1):
        scores = scores_of(solution)
        params = ", ".join(f"{key}={number(value)}" for key, value in solution.law.params.items())
        rows.append(
            [
                f"{place}*" if solution is choice.best else str(place),
                repr(solution.model),
                *(fixed(score, 2) for score in (scores.loglik, scores.aicc, scores.bic)),
                fixed(weights[solution], 3) if solution in weights else "-",
                solution.status,
                params if solution.status == "converged" else "-",  # at a limit they mean nothing
            ]
        )
    header = ["#", "Law", "Log-lik", "AICc", "BIC", "Weight", "Status", "Parameters"]
    return TextTable(header, rows, "llrrrrll")


def _notes_by_place(choice: Choice) -> list[str]:
    """Each distinct note once, after the places of the fits that have it."""
    places: dict[str, list[str]] = {}
    for place, solution in enumerate(choice.solutions, 1):
        notes = list(solution.notes)
        why = choice.objections[place - 1]
        if why and solution.status == "converged":
            notes.insert(0, f"It cannot be recommended, because {why}.")
        for text in notes:
            places.setdefault(text, []).append(f"#{place}")
    return [f"{', '.join(where)}: {text}" for text, where in places.items()]
