"""The estimates alone, for a reader who should not wait while their intervals are worked out.

A first look holds back whatever depends on how sure the fit is: advice, spares and intervals.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lifetick import plots
from lifetick.analyses.findings import Progress, ReadingOptions
from lifetick.analyses.plan import Drawable, Planner, picture_words
from lifetick.analyses.sources import law_from
from lifetick.data.life_data import LifeData
from lifetick.display.document import Answer, Answers, Block, Document, Figure, Section
from lifetick.display.text import capitalised, grouped, percent
from lifetick.forecasts.amounts import amount_text
from lifetick.forecasts.forecast import outlook_for
from lifetick.forecasts.outlook import projection_of
from lifetick.forecasts.request import Request
from lifetick.laws.core.law import Law
from lifetick.plan import BurnIn, Forecast, Replacement, Warranty
from lifetick.plan.base import words_of
from lifetick.plan.wording import per_period
from lifetick.results.checks.observed import has_own_curve
from lifetick.results.evidence import evidence_of
from lifetick.results.life_estimates import USUAL_LIVES, observed_estimates, reliability_at
from lifetick.results.life_wording import answer_of
from lifetick.results.single.fit import fit
from lifetick.results.wording import vocabulary_of
from lifetick.uncertainty.intervals import Side
from lifetick.validation import check_at

_TITLE = "A first estimate"
_TO_COME = "Its intervals, its warnings and any advice follow in a moment."
_BY_DATA_ALONE = (
    "These figures are from the data alone. Those of the fitted law, and any warnings, follow in a "
    "moment."
)


def first_look_at_lives(
    data: LifeData, ages: Sequence[float], level: float, side: Side
) -> Document | None:
    """What the data's own curve shows, which needs no law. None if it shows nothing."""
    if not (data.failures and has_own_curve(data)):
        return None
    check_at(ages)
    shown = observed_estimates(data, [*USUAL_LIVES, *map(reliability_at, ages)], level, side)
    shown = shown or observed_estimates(data, [reliability_at(data.oldest)], level, side)
    answers = [answer_of(estimate, vocabulary_of(data), level) for estimate in shown]
    return Document(_TITLE, [Section("", [Answers(answers), _BY_DATA_ALONE])]) if answers else None


def first_look_at_plan(
    source: str, reading: ReadingOptions, planner: Planner, model: str | None, progress: Progress
) -> Document | None:
    """The plan under the estimated law, held fixed. None for a plan with no single estimate."""
    found = law_from(source, model, reading, progress)
    if isinstance(found, Law) or evidence_of(found).solution.status != "converged":
        return None
    fixed = replace(evidence_of(fit(found.data, evidence_of(found).law)), checking=False)
    plan = planner(fixed)
    if not (answers := _estimates(plan)):
        return None
    blocks: list[Block] = [Answers(answers), _TO_COME]
    if not isinstance(plan, Forecast):  # whose picture is mostly of its intervals
        blocks.append(Figure(*picture_words(plan), partial(plots.plan, plan)))
    return Document(_TITLE, [Section("", blocks)])


def _estimates(plan: Drawable) -> list[Answer]:
    words = words_of(plan)
    match plan:
        case Replacement():
            age = "at failure" if plan.age is None else words.span(float(f"{plan.age:.4g}"))
            return [
                Answer("Cheapest age to replace", age),
                Answer(f"Cost {per_period(words)}", grouped(plan.cost_rate, 2)),
                Answer("Cost of running to failure", grouped(plan.run_to_failure, 2)),
            ]
        case BurnIn() if plan.age is not None:
            return [Answer("Best burn-in", words.span(float(f"{plan.age:.4g}")))]
        case Warranty():
            share = Answer(f"Claims for each {words.unit}", percent(plan.claim_rate, 2))
            return [share, Answer("Expected cost", grouped(plan.cost, 3))]
        case Forecast():
            return [Answer(f"Expected {words.failures}", grouped(plan.total[-1], 2))]
    return []


def first_look_at_forecast(
    source: str, reading: ReadingOptions, request: Request, by: str | None, progress: Progress
) -> Document:
    """The forecast before it has been tested on the past."""
    outlook = outlook_for(source, replace(request, tested=False), by, reading, progress)
    found = projection_of(outlook)
    words = found.words
    names = {"total": capitalised(words.failures), "total_cost": "Cost", "reserve": "Reserve"}
    names |= {"total_revenue": "Revenue", "value": f"Value of a new {words.unit}"}
    amounts = {name: found.final(key) for key, name in names.items()}
    answers = [Answer(name, amount_text(amount)) for name, amount in amounts.items() if amount]
    title = f"{capitalised(words.failures)} in each {words.period}"
    figure = Figure(title, "Not yet tested on the past.", partial(plots.forecast, outlook))
    return Document(_TITLE, [Section("", [Answers(answers), _TO_COME, figure])])
