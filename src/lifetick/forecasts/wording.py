"""A forecast in words: the answer, each period, and then what stands behind them."""

from collections.abc import Mapping
from math import inf

from lifetick.display.document import (
    Answer,
    Answers,
    Block,
    Document,
    Figure,
    Section,
    notes_among,
    warnings_among,
)
from lifetick.display.text import TextTable, capitalised, percent
from lifetick.forecasts import past_wording
from lifetick.forecasts.amounts import amount_text, interval_text, prediction_name
from lifetick.forecasts.measures import Amount
from lifetick.forecasts.projection import NARROW_LEVEL, Projection
from lifetick.results.wording import data_section

_MOST_PERIODS_SHOWN = 36  # on a terminal or in a notebook


def outlook_document(
    found: Projection, figures: Mapping[str, Figure] | None = None, complete: bool = False
) -> Document:
    """Set out a forecast. Each of the `figures` goes with the section of its name."""

    def pictures(name: str) -> list[Block]:
        return [figures[name]] if figures and name in figures else []

    answer: list[Block] = [Answers(_answers(found)), *past_wording.backtest_sentence(found)]
    answer += [*warnings_among(found.messages), *pictures("answer")]
    sections = [Section("", answer)]
    if found.groups:
        sections.append(Section("Each group", [*_groups(found), *pictures("groups")]))
    sections.append(Section(f"Each {found.words.period}", _periods(found, complete)))
    if found.past:
        findings = [*past_wording.findings(found, found.past), *pictures("departures")]
        sections.append(Section("What the past shows", findings))
        cohorts = past_wording.cohorts(found, found.past, complete)
        sections.append(Section("The cohorts", cohorts, detail=not complete))
    if found.backtest.tried:
        tests = [*pictures("backtest"), *past_wording.backtest_blocks(found)]
        sections.append(Section("The forecast, tested on the past", tests, detail=not complete))
    sections.append(Section("What is assumed", notes_among(found.messages)))
    return Document(_title(found), [*sections, data_section(found.data)])


def _title(found: Projection) -> str:
    words = found.words
    periods = len(found.labels)
    when = f"in the next {words.span(periods) if periods > 1 else words.period}"
    total = amount_text(found.total)
    failures = words.failure if total == "1" else words.failures
    title = f"Expect {total} {failures} {when}"
    if found.timeline and found.timeline.dated:
        title += f" ({' to '.join(dict.fromkeys([found.labels[0], found.labels[-1]]))})"
    if cost := found.final("total_cost"):
        title += f", at a cost of {amount_text(cost)}"
    return title


def _answers(found: Projection) -> list[Answer]:
    words, request = found.words, found.request

    def answer(name: str, amount: Amount, remark: str = "") -> Answer:
        interval = f"{prediction_name(request.level)}: {interval_text(amount)}"
        return Answer(name, amount_text(amount), interval, remark)

    narrow = interval_text(found.bands["narrow_total"].at(-1))
    even = f"a {percent(NARROW_LEVEL)} chance of {narrow}"
    answers = [answer(capitalised(words.failures), found.total, even)]
    for name in ("cost", "revenue"):
        if money := found.final(f"total_{name}"):
            today = found.final(f"total_discounted_{name}")
            remark = "" if today is None else f"worth {amount_text(today)} today"
            answers.append(answer(capitalised(name), money, remark))
    remaining = found.bands["remaining"].at(0)
    if reserve := found.final("reserve"):
        until = "until their warranties end" if request.warranty < inf else "in this time"
        remark = f"for their {amount_text(remaining)} {words.failures} {until}"
        name = f"Reserve for {'present customers' if words.customers else 'units already sold'}"
        answers.append(answer(name, reserve, remark + _discounted(found)))
    elif request.warranty < inf and remaining != found.total:
        name = f"{capitalised(words.failures)} left from {words.units} already sold"
        answers.append(answer(name, remaining, "until their warranties end"))
    name = f"{capitalised(words.units)} {words.in_service} at the end"
    answers.append(answer(name, found.bands["in_service"].at(-1), f"there are {found.units:,} now"))
    if value := found.final("value"):
        remark = f"its revenue over {words.span(found.value_periods)}{_discounted(found)}"
        answers.append(answer(f"Value of a new {words.unit}", value, remark))
    return answers


def _discounted(found: Projection) -> str:
    rate = found.request.discount
    return f", discounted at {percent(rate)} a {found.words.period}" if rate else ""


def _periods(found: Projection, complete: bool) -> list[Block]:
    words = found.words
    within = prediction_name(found.request.level)
    with_intervals = {"failures": capitalised(words.failures), "total": "Running total"}
    alone = {"in_service": capitalised(words.in_service), "cost": "Cost", "revenue": "Revenue"}
    header = [capitalised(words.period if found.timeline else f"{words.age_unit} ahead")]
    shown = len(found.labels) if complete else _MOST_PERIODS_SHOWN
    rows = [[label] for label in found.labels[:shown]]
    for name, heading in (with_intervals | alone).items():
        if name not in found.bands:
            continue
        header += [heading, within] if name in with_intervals else [heading]
        for place, row in enumerate(rows):
            amount = found.bands[name].at(place)
            row.append(amount_text(amount, in_full=True))
            if name in with_intervals:
                row.append(interval_text(amount, in_full=True))
    blocks: list[Block] = [TextTable(header, rows, "l".ljust(len(header), "r"))]
    if hidden := len(found.labels) - len(rows):
        blocks.append(f"{hidden:,} more are in --csv, --json and --report.")
    return blocks


def _groups(found: Projection) -> list[Block]:
    words = found.words
    within = prediction_name(found.request.level)
    others = {"total_cost": "Cost", "reserve": "Reserve", "total_revenue": "Revenue"}
    others = {name: heading for name, heading in others.items() if name in found.bands}
    header = ["Group", f"{capitalised(words.in_service)} now", capitalised(words.failures), within]
    header += [
        *others.values(),
        *([f"Value of a new {words.unit}"] if "value" in found.bands else []),
    ]
    rows = []
    for label, group in found.groups.items():
        row = [label, f"{group.units:,}", amount_text(group.total), interval_text(group.total)]
        row += [amount_text(group.bands[name].at(-1)) for name in others]
        if value := group.final("value"):
            row.append(f"{amount_text(value)} ({interval_text(value)})")
        rows.append(row)
    blocks: list[Block] = [TextTable(header, rows, "l".ljust(len(header), "r"))]
    if found.timeline:
        blocks.append(
            "The intervals of the sum allow for good and bad times that strike all the groups at "
            f"once. --csv has each group's figures for every {words.period}."
        )
    return blocks
