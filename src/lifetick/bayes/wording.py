"""Posteriors in words: for a law of known shape, and for the components of a series system."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from math import inf
from typing import Any, NamedTuple

from lifetick.bayes.codes import BayesCode
from lifetick.bayes.estimate import Estimate
from lifetick.bayes.priors import Beta
from lifetick.data.life_data import LifeData, reading_of, records_of
from lifetick.data.records import Records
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
from lifetick.display.rounding import rounded, rounded_share
from lifetick.display.text import (
    TextTable,
    capitalised,
    counted,
    grouped,
    interval_name,
    joined,
    number,
    percent,
    quoted,
)
from lifetick.display.vocabulary import Vocabulary
from lifetick.laws.core.law import Law
from lifetick.message import Message, warning
from lifetick.results.evidence import is_unseen_age
from lifetick.results.life_wording import BEYOND_LEGEND, BEYOND_MARK
from lifetick.results.wording import data_section, vocabulary_of

_MOST_SETS = 15
_LONGEST_LAW = 500  # characters
_GUESS = "a guess beyond the data"


class ShapeFindings(NamedTuple):
    """The posterior of a law's one unknown, and what it predicts of the sum of so many `lives`."""

    data: LifeData
    model: Law
    parameter: str
    prior: Beta
    limit: float
    level: float
    estimate: Estimate
    moment: Mapping[str, float] | None  # its powers `l` and `k`, and its `mean`
    lives: int
    predictive: Law
    predicted_lives: Mapping[str, float]  # b10, median and mean
    reliability: Sequence[tuple[float, Estimate]]  # by age
    remarks: Sequence[Message]

    def rows(self) -> list[dict[str, Any]]:
        """A row for the parameter, and one for the reliability at each age."""
        rows = [{"quantity": self.parameter, "age": None, **asdict(self.estimate)}]
        for age, estimate in self.reliability:
            rows.append({"quantity": "reliability", "age": age, **asdict(estimate)})
        return rows

    def is_guess(self, age: float) -> bool:
        """Whether so many lives can reach an age only by going beyond the data."""
        return is_unseen_age(records_of(self.data), age / self.lives, self.data.oldest)


class Reliabilities(NamedTuple):
    """The reliability of a series system at one age, and that of each component."""

    age: float
    system: Estimate
    components: Mapping[str, Estimate]


class SeriesFindings(NamedTuple):
    """The posterior of a series system. Each component has an estimate of each quantity."""

    units: int
    failures: int
    masked: int
    level: float
    priors: Mapping[str, Beta]
    components: Mapping[str, Mapping[str, Estimate]]
    reliability: Sequence[Reliabilities]
    causes: Mapping[str, Mapping[str, float]]
    messages: Sequence[Message]
    words: Vocabulary
    lives: Records


def shape_document(found: ShapeFindings) -> Document:
    """What to expect of the next unit, and then the posterior behind that."""
    words = vocabulary_of(found.data)
    mean = found.predicted_lives["mean"]
    mean_text = "infinite" if mean == inf else words.with_age_unit(grouped(mean, 3))
    b10 = words.age(found.predicted_lives["b10"])
    if found.is_guess(mean):
        mean_text += f" ({_GUESS})"
    if found.is_guess(found.predicted_lives["b10"]):
        b10 += f" ({_GUESS})"
    subject = f"The next {words.unit} has"
    if found.lives > 1:
        subject = f"The next {found.lives} {words.units}, used one after another, have"
    median = words.age(found.predicted_lives["median"])
    title = f"{subject} an even chance of lasting beyond {median}"
    if found.is_guess(found.predicted_lives["median"]):
        title += ", at a guess"
    answers = []
    for age, estimate in found.reliability:
        shown = rounded_share(estimate.mean, estimate.low, estimate.high)
        answer = Answer(_reliability_at(age, words), shown.value, shown.interval(found.level))
        answers.append(
            answer._replace(remark=_GUESS, guess=True) if found.is_guess(age) else answer
        )
    blocks: list[Block] = [
        Answers(answers),
        f"The chance of {words.failing} reaches a tenth by {b10}, and the mean {words.life} is "
        f"{mean_text}.",
        *warnings_among([*reading_of(found.data).messages, *found.remarks]),
    ]
    return Document(title, [Section("", blocks), _shape_section(found), data_section(found.data)])


def _reliability_at(age: float, words: Vocabulary) -> str:
    return f"{capitalised(words.reliability)} at {words.with_age_unit(grouped(age, 15))}"


def _shape_section(found: ShapeFindings) -> Section:
    name = found.parameter
    cut = f", cut to {name} < {number(found.limit)}" if found.limit < 1 else ""
    named = [(name, found.estimate)]
    for age, estimate in found.reliability:
        label = _reliability_at(age, vocabulary_of(found.data))
        named.append((f"{label} {BEYOND_MARK}" if found.is_guess(age) else label, estimate))
    blocks: list[Block] = [
        f"The prior on {name} is {found.prior}{cut}.",
        *notes_among(found.remarks),
        _estimate_table(named, "Quantity", found.level),
    ]
    if any(found.is_guess(age) for age, _ in found.reliability):
        blocks.append(BEYOND_LEGEND)
    if moment := found.moment:
        product = f"{name}^{moment['l']:g} (1 - {name})^{moment['k']:g}"
        blocks.append(f"The estimate of {product} is {number(moment['mean'], 6)}.")
    if len(law := repr(found.predictive)) < _LONGEST_LAW:
        blocks += ["The predictive law is:", Verbatim(law)]
    else:
        blocks.append("The predictive law has a long text, which --json gives.")
    return Section(f"Posterior for {found.model!r}", blocks)


def predictive_document(law: Law, lives: int) -> Document:
    """What a predictive law expects, in cycles, and the text that builds it again."""
    b10, median = law.ppf([0.1, 0.5]).tolist()
    answers = [
        Answer("B10 life", grouped(b10)),
        Answer("Median life", grouped(median)),
        Answer("Mean life", grouped(law.mean(), 3)),
    ]
    subject = "the next life" if lives == 1 else f"the sum of the next {lives:,} lives"
    blocks: list[Block] = [
        Answers(answers),
        "These figures allow for what the data and the prior leave unknown. Plans and plots take "
        "this law like any other.",
        Verbatim(repr(law)),
    ]
    return Document(f"The predictive law of {subject}", [Section("", blocks)])


def ageing_warning(parts: Mapping[str, str]) -> Message:
    """Warn of components whose hazard is not constant. Each has a phrase, such as "wears out"."""
    findings = joined([f"{quoted(name)} {phrase}" for name, phrase in parts.items()])
    return warning(
        BayesCode.AGEING,
        f"These figures take every hazard as constant, but the data show that {findings}. For such "
        "a part they are averages over the ages seen, and are wrong at any one age. Use its "
        "Weibull scale and shape, from the fit by maximum likelihood (`fit_masked` in Python).",
    )


def series_document(found: SeriesFindings, further: Sequence[Section] = ()) -> Document:
    """Which component is the weakest, and then each one's figures."""
    words = found.words
    priors = "; ".join(f"{name} {prior}" for name, prior in found.priors.items())
    answer: list[Block] = [
        f"The table gives each one's chance of failing in one {words.period or 'cycle'}, on the "
        f"assumption that none ages. The priors are: {priors}.",
        *warnings_among(found.messages),
        _component_table(found, "failure_probability"),
    ]
    mean_life: list[Block] = [_component_table(found, "mean_life")]
    if any(own["mean_life"].var == inf for own in found.components.values()):
        mean_life.append(
            "A mean or a variance is infinite when too few failures are known to be that "
            "component's. Its interval holds even so."
        )
    rates: list[Block] = [
        "This is -log(1 - p), where p is the chance above. It is nearly the same as p, but the "
        "components' rates add up exactly to the system's.",
        _component_table(found, "second_failure_rate"),
    ]
    sections = [
        Section("", answer),
        Section("Second failure rate", rates),
        Section(words.axis("Mean life"), mean_life),
    ]
    for age, system, components in found.reliability:
        named = [*components.items(), ("Whole system", system)]
        table = _estimate_table(named, "Component", found.level)
        heading = _reliability_at(age, words)
        if is_unseen_age(found.lives, age, found.lives.oldest):
            heading += f", {_GUESS}"
        sections.append(Section(heading, [table]))
    if found.causes:
        sections.append(Section("Probable cause of a masked record", _cause_blocks(found.causes)))
    counts = (
        f"{counted(found.units, 'system')}: {counted(found.failures, 'failure')}, of which "
        f"{found.masked:,} masked; {found.units - found.failures:,} still working."
    )
    data = Section("The data", [counts, *notes_among(found.messages)])
    return Document(_weakest(found), [*sections, *further, data])


def _weakest(found: SeriesFindings) -> str:
    chances = {name: own["failure_probability"] for name, own in found.components.items()}
    worst, *others = sorted(chances, key=lambda name: -chances[name].mean)
    if others and number(chances[worst].mean) == number(chances[others[0]].mean):
        return f"No one component stands out: {worst} and {others[0]} are as likely to fail"
    clear = all(chances[name].high < chances[worst].low for name in others)
    caveat = "" if clear else ", though the intervals overlap"
    return f"The component most likely to fail is {worst}{caveat}"


def _component_table(found: SeriesFindings, quantity: str) -> TextTable:
    named = [(name, own[quantity]) for name, own in found.components.items()]
    return _estimate_table(named, "Component", found.level)


def _estimate_table(named: Sequence[tuple[str, Estimate]], title: str, level: float) -> TextTable:
    """A row for each named estimate, with its sampling error if any has one."""
    rows = []
    for name, estimate in named:
        shown = rounded(estimate.mean, estimate.low, estimate.high, finer=True)
        error = number(estimate.error, 2)
        rows.append([name, shown.value, grouped(estimate.var, 3), shown.ends, error])
    header = [title, "Mean", "Variance", interval_name(level), "Sampling error"]
    table = TextTable(header, rows, "lrrrr")
    return table if any(estimate.error for _, estimate in named) else table.columns(range(4))


def _cause_blocks(causes: Mapping[str, Mapping[str, float]]) -> list[Block]:
    rows = []
    for suspects, chances in list(causes.items())[:_MOST_SETS]:
        likeliest = sorted(chances, key=chances.__getitem__, reverse=True)
        rows.append([suspects, ", ".join(f"{n} {percent(chances[n], 2)}" for n in likeliest)])
    blocks: list[Block] = [TextTable(["Suspects", "Chance that each had failed"], rows, "ll")]
    if hidden := len(causes) - len(rows):
        blocks.append(f"{counted(hidden, 'rarer set')} not shown: use --json for all.")
    return blocks
