"""A decision from a law, a data file or a saved result."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from typing import Any, TypeAlias

from lifetick import plots
from lifetick.analyses.findings import Findings, Progress, ReadingOptions, Rows, no_progress
from lifetick.analyses.sources import law_from
from lifetick.data.life_data import reading_of
from lifetick.data.options import checked_age_unit
from lifetick.display.document import Document, Figure, Section
from lifetick.display.json_text import public_fields
from lifetick.display.result import document_of
from lifetick.errors import LifetickError, ParameterError
from lifetick.laws.core.law import Law
from lifetick.message import Message
from lifetick.plan import (
    BurnIn,
    Demonstration,
    DiscountedLife,
    Forecast,
    RemainingLife,
    Replacement,
    Warranty,
    forecast,
)
from lifetick.plan.base import Plan, basis_of, in_age_unit, words_of
from lifetick.results.evidence import evidence_of
from lifetick.results.single.fit import Fit, fit
from lifetick.results.single.ranking import Ranking
from lifetick.results.wording import data_section
from lifetick.validation import checked_level

Drawable: TypeAlias = Replacement | BurnIn | Warranty | Forecast | RemainingLife
# A function of `lt.plan`, with everything given but its law and its level.
Planner: TypeAlias = Callable[..., Drawable]
_PERIODS_IN_A_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}


@dataclass(frozen=True)
class PlanFindings(Findings):
    """A plan, and the `worth` of its units if that was asked for too."""

    source: Law | Fit | Ranking
    planner: Planner
    plan: Drawable
    worth: DiscountedLife | None = None

    @cached_property
    def spares(self) -> Forecast | None:
        """Next year's spares under a replacement plan, if the data say how much each unit runs."""
        plan = self.plan
        if isinstance(self.source, Law) or type(plan) is not Replacement:
            return None
        usage = reading_of(self.source.data).usage
        if usage is None or not usage.units.size or usage.period not in _PERIODS_IN_A_YEAR:
            return None
        periods = _PERIODS_IN_A_YEAR[usage.period]
        with suppress(ParameterError):  # too many to count, which is no reason to lose the plan
            return forecast(self.source, periods, replace=True, interval=plan.age, level=plan.level)
        return None

    def document(self, complete: bool = False) -> Document:
        document = document_of(self.plan)
        if self.worth:
            answer, *others = document.sections
            worth = document_of(self.worth)
            blocks = [f"{worth.title}.", *worth.sections[0].blocks]
            sections = [answer, Section("What they are worth", blocks), *others]
            document = replace(document, sections=sections)
        if self.spares:
            answer, *others = document.sections
            sections = [answer, _spares_section(self.spares, self.plan), *others]
            document = replace(document, sections=sections)
        if not isinstance(self.source, Law):
            document = document.followed_by(data_section(self.source.data))
        title, caption = picture_words(self.plan)
        return document.illustrated([Figure(title, caption, partial(plots.plan, self.plan))])

    def as_json(self) -> dict[str, Any]:
        plan = self.plan
        if isinstance(plan, RemainingLife):
            facts = {"law": repr(plan.law), "horizon": plan.horizon, "level": plan.level}
            return facts | {"notes": plan.notes, "table": plan.table()} | _doubts(plan)
        findings = _fields(plan) | self._across_models(plan)
        if self.worth:
            findings["discounted"] = _fields(self.worth)
        if self.spares:
            findings["spares"] = _fields(self.spares)
        return findings

    def _across_models(self, plan: Replacement | BurnIn | Warranty | Forecast) -> dict[str, Any]:
        """The range of the answer over the same plan, made for each plausible law."""
        if not isinstance(self.source, Ranking):
            return {}
        name, value = _answer(plan)
        values = [value]
        for rival in self.source.plausible:
            if rival is self.source.best:
                continue
            # Held fixed and unchecked, a rival needs neither intervals nor tests.
            fixed = replace(evidence_of(fit(self.source.data, rival.law)), checking=False)
            with suppress(LifetickError):  # such as a law that ends before a unit's age
                values.append(_answer(self.planner(fixed, level=plan.level))[1])
        if len(values) == 1:
            return {}
        spread = {"laws": len(values), "quantity": name, "low": min(values), "high": max(values)}
        return {"across_models": spread}

    def table(self) -> Rows:
        return self.plan.table()


@dataclass(frozen=True)
class DemonstrationFindings(Findings):
    """A demonstration test, the one plan that needs no law."""

    test: Demonstration

    def document(self, complete: bool = False) -> Document:
        caption = "A design that only just meets the target seldom passes."
        figure = Figure("The chance of passing", caption, partial(plots.plan, self.test))
        return document_of(self.test).illustrated([figure])

    def as_json(self) -> dict[str, Any]:
        return public_fields(self.test) | {"table": self.table()}

    def table(self) -> Rows:
        return self.test.table()


def analyse_plan(
    source: str,
    reading: ReadingOptions,
    planner: Planner,
    *,
    valuer: Callable[..., DiscountedLife] | None = None,
    model: str | None = None,
    level: float = 0.95,
    progress: Progress = no_progress,
) -> PlanFindings:
    """Find the law of a source, and make a plan from it. A `valuer` adds the units' worth."""
    level = checked_level(level)
    law = law_from(source, model, reading, progress)
    progress("Working out the plan")
    worth = None if valuer is None else valuer(law, level=level)
    plan = planner(law, level=level)
    if isinstance(law, Law) and "age_unit" in reading:
        age_unit = checked_age_unit(reading["age_unit"])
        plan = in_age_unit(plan, age_unit)
        worth = None if worth is None else in_age_unit(worth, age_unit)
    return PlanFindings(law, planner, plan, worth)


def _spares_section(spares: Forecast, plan: Plan) -> Section:
    """The forecast's sentences, and any warnings that the plan has not already given."""
    document = document_of(spares)
    said = {message.code for message in basis_of(plan).messages}
    blocks = [
        block
        for block in document.sections[0].blocks
        if isinstance(block, str) or (isinstance(block, Message) and block.code not in said)
    ]
    return Section("Spares for the next year", [f"{document.title}.", *blocks])


def _fields(plan: Plan) -> dict[str, Any]:
    return public_fields(plan) | {"law": repr(plan.law)} | _doubts(plan)


def _doubts(plan: Plan) -> dict[str, Any]:
    return {"warnings": plan.warnings, "messages": basis_of(plan).messages}


def _answer(plan: Drawable) -> tuple[str, float]:
    """The name and the value of a plan's main figure."""
    if isinstance(plan, Forecast):
        return "expected number of failures", float(plan.total[-1])
    if isinstance(plan, Warranty):
        return ("longest warranty", plan.length) if plan.limit else ("claim rate", plan.claim_rate)
    assert not isinstance(plan, RemainingLife)
    return "best age", inf if plan.age is None else plan.age


def picture_words(plan: Drawable) -> tuple[str, str]:
    """The title and the caption of a plan's picture."""
    words = words_of(plan)
    match plan:
        case Replacement():
            return "Cost against the age of replacement", "The lowest point is the best plan."
        case BurnIn():
            return "The gain from burn-in", "The dashed line is the outcome with none."
        case Warranty():
            return "Claims against the length of the warranty", "The point is this warranty."
        case Forecast():
            return f"The {words.failures} to come", "The running total, period by period."
    return f"The chance of {words.failing}", f"A larger point stands for more {words.units}."
