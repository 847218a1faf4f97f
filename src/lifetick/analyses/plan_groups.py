"""A plan for each group of units in a data file."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from lifetick.analyses.findings import (
    Findings,
    Progress,
    ReadingOptions,
    Rows,
    counting,
    no_progress,
)
from lifetick.analyses.plan import PlanFindings, Planner
from lifetick.analyses.sources import require_data_file
from lifetick.data.life_data import LifeData, reading_of
from lifetick.data.read import read_groups
from lifetick.display.document import Block, Document, Section, is_warning
from lifetick.display.text import TextTable, capitalised, counted, grouped, listed, quoted
from lifetick.errors import FitError, LifetickError
from lifetick.message import Message, warning
from lifetick.plan import DiscountedLife
from lifetick.results.groups.choice import failures_for_own_shape
from lifetick.results.groups.findings import FEW_GROUPS
from lifetick.results.groups.group_fits import fit_groups
from lifetick.results.groups.wording import GroupCode
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.single.ranking import Ranking, compare
from lifetick.results.wording import data_section, vocabulary_of
from lifetick.validation import checked_level


@dataclass(frozen=True)
class GroupPlanFindings(Findings):
    """The `plans` by label, and the reason why each other group has none. `data` are all as one."""

    by: str
    data: LifeData
    plans: Mapping[str, PlanFindings]
    reasons: Mapping[str, str]

    def document(self, complete: bool = False) -> Document:
        documents = {label: one.document() for label, one in self.plans.items()}
        answer: list[Block] = [self._advice_table(documents), *self._shape_sentences()]
        answer += self._missing_plans()
        sections = []
        if len(documents) > FEW_GROUPS:
            answer += _warnings_by_kind(documents)
            answer.append("The figures of each plan are in --csv and --json.")
        else:
            sections = [self._section(label, one) for label, one in documents.items()]
        title = f"A plan for each of {counted(len(documents), 'group')}, by {self.by}"
        return Document(title, [Section("", answer), *sections, data_section(self.data)])

    def _advice_table(self, documents: Mapping[str, Document]) -> TextTable:
        words = vocabulary_of(self.data)
        rows = []
        for label, document in documents.items():
            data = _source_of(self.plans[label]).data
            rows.append([label, grouped(data.units), grouped(data.failures), document.title])
        header = ["Group", capitalised(words.units), capitalised(words.failures), "Plan"]
        return TextTable(header, rows, "lrrl")

    def _section(self, label: str, document: Document) -> Section:
        """A plan's document as one section, less the account of the data at its end.

        A warning names its group, since it may be printed apart from the rest.
        """
        of_the_file = reading_of(self.data).messages
        blocks = [
            _for_group(label, block) if is_warning(block) and block not in of_the_file else block
            for section in document.sections[:-1]
            for block in section.blocks
        ]
        return Section(f"{label}: {document.title}", blocks)

    def _shape_sentences(self) -> Iterator[str]:
        sources = {label: _source_of(one) for label, one in self.plans.items()}
        fits = {label: one for label, one in sources.items() if isinstance(one, Fit)}
        sharing = [label for label, fit in fits.items() if solution_of(fit).shared]
        if len(sharing) == len(sources):
            yield "The groups share one shape. To give each its own, name a law (--model)."
        elif sharing:
            yield f"These small groups take the shape that all show together: {listed(sharing)}."

    def _missing_plans(self) -> Iterator[Message]:
        labels_by_reason: dict[str, list[str]] = {}
        for label, reason in self.reasons.items():
            labels_by_reason.setdefault(reason, []).append(label)
        for reason, labels in labels_by_reason.items():
            yield warning(GroupCode.NO_PLAN, f"There is no plan for {listed(labels)}. {reason}")

    def as_json(self) -> dict[str, Any]:
        return {
            "by": self.by,
            "groups": [{"group": label} | one.as_json() for label, one in self.plans.items()],
            "without_a_plan": dict(self.reasons),
            "warnings": [message.text for message in self.document().warnings()],
        }

    def table(self) -> Rows:
        return [{"group": label} | row for label, one in self.plans.items() for row in one.table()]


def _source_of(findings: PlanFindings) -> Fit | Ranking:
    assert isinstance(findings.source, Fit | Ranking)
    return findings.source


def _for_group(label: str, message: Message) -> Message:
    return replace(message, text=f"For {quoted(label)}: {message.text}")


def _warnings_by_kind(documents: Mapping[str, Document]) -> Iterator[Message]:
    """Give each kind of warning once, in the words of the first group that has it."""
    kinds: dict[str, dict[str, Message]] = {}
    for label, document in documents.items():
        for message in document.warnings():
            kinds.setdefault(message.code, {}).setdefault(label, message)
    for code, messages in kinds.items():
        (first, message), *others = messages.items()
        text = _for_group(first, message).text
        if others:
            text += f" The like holds for {listed(label for label, _ in others)}."
        yield warning(code, text)


def analyse_group_plans(
    source: str,
    by: str,
    reading: ReadingOptions,
    planner: Planner,
    *,
    valuer: Callable[..., DiscountedLife] | None = None,
    model: str | None = None,
    level: float = 0.95,
    progress: Progress = no_progress,
) -> GroupPlanFindings:
    """Find each group's law, and make its plan. A group that allows none stops no other."""
    level = checked_level(level)
    require_data_file(source, "--by")
    progress("Reading")
    tables = read_groups(source, by, **reading)
    progress("Fitting the groups")
    groups = fit_groups(tables, model)
    plans = {}
    errors: dict[str, LifetickError] = dict(groups.errors)
    for label in counting(progress, "Planning for group")(list(groups.fits)):
        try:
            law = _law_of(groups.fits[label], named=model is not None)
            worth = None if valuer is None else valuer(law, level=level)
            plans[label] = PlanFindings(law, planner, planner(law, level=level), worth)
        except LifetickError as error:
            errors[label] = error
    if not plans:
        raise next(iter(errors.values()))
    reasons = {label: str(error) for label, error in errors.items()}
    return GroupPlanFindings(by, groups.pooled.data, plans, reasons)


def _law_of(fit: Fit, named: bool) -> Fit | Ranking:
    """A group's fit; or its own ranking, as it would have alone, if it shares nothing."""
    if not fit.data.failures:
        words = vocabulary_of(fit.data)
        raise FitError(f"With no {words.failures} there is no law to plan from.")
    if named or solution_of(fit).shared or fit.data.failures < failures_for_own_shape(fit.model):
        return fit
    ranking = compare(fit.data)
    return fit if ranking.best is None else ranking
