"""Each plan in words: the advice first, and then what it rests on."""

from collections.abc import Mapping, Sequence
from math import inf, isnan, nan
from typing import Any, NamedTuple

import numpy as np

from lifetick.display.document import (
    Block,
    Document,
    Section,
    Verbatim,
    notes_among,
    warnings_among,
)
from lifetick.display.rounding import Rounded, like, rounded, rounded_share
from lifetick.display.text import (
    TextTable,
    capitalised,
    counted,
    grouped,
    interval_name,
    percent,
    shortened,
)
from lifetick.display.vocabulary import Vocabulary
from lifetick.laws.core.law import Law
from lifetick.message import Message

_MOST_AGES = 30
_TRIFLING = 0.001  # a share of a cost


class Basis(NamedTuple):
    """What a plan rests on. `rivals` counts the other plausible laws.

    `last_age` is where the data end, and is infinite if the law was given.
    """

    law: Law
    level: float
    rivals: int
    messages: Sequence[Message]
    words: Vocabulary
    last_age: float


class Quantity(NamedTuple):
    """One figure of a plan. Its value is None if there is none; an end is NaN if not known."""

    value: Any
    low: float = nan
    high: float = nan


class Terms(NamedTuple):
    """What a forecast was asked for. `ahead` is the unit of its periods, if not that of ages."""

    units: int
    service_level: float
    replace: bool
    warranty: float
    interval: float | None
    ahead: str


def plan_document(basis: Basis, advice: Sequence[str], *blocks: Block) -> Document:
    """Set out a plan: its `advice`, whose first sentence is the title, its warnings and its law."""
    title, *sentences = advice
    answer = [*sentences, *warnings_among(basis.messages), *blocks]
    grounds: list[Block] = [Verbatim(shortened(repr(basis.law)))]
    grounds += notes_among(basis.messages)
    if basis.rivals:
        grounds.append(f"The plan allows for {counted(basis.rivals, 'other plausible law')}.")
    return Document(title.removesuffix("."), [Section("", answer), Section("The law", grounds)])


def per_period(words: Vocabulary) -> str:
    """Such as "per cycle"."""
    return f"per {words.period or 'unit of time'}"


def _length(length: float, words: Vocabulary) -> str:
    return words.span(length) if words.age_unit else f"a time of {grouped(length)}"


def _amount(quantity: Quantity) -> Rounded:
    return rounded(*quantity)


def _best_age_range(age: Quantity, never: str, basis: Basis) -> list[str]:
    """Say between which ages the best one lies, if the data say anything of that."""
    if isnan(age.low) or age.low in (inf, age.high) or (age.low, age.high) == (0, inf):
        return []
    if age.high == inf:
        ages = f"{basis.words.span(age.low)} or more, and {never}"
    else:
        ages = f"{grouped(age.low)} to {basis.words.span(age.high)}"
    return [f"With {percent(basis.level, 10)} confidence the best age is {ages}."]


def replacement(
    basis: Basis, figures: Mapping[str, Quantity], clear: bool, in_blocks: bool
) -> list[str]:
    """Say when to replace, what that costs, and what it saves."""
    words = basis.words
    rate = _amount(figures["cost_rate"])
    cost = f"{rate.value} {per_period(words)}"
    if rate.ends:
        cost += f" ({rate.interval(basis.level)})"
    no_limit = "the data set it no upper limit" if clear else "planned replacement may never pay"
    age_range = _best_age_range(figures["age"], no_limit, basis)
    if figures["age"].value is None:
        advice = "Planned replacement never pays"
        if age_range:
            advice = "The data show no gain from planned replacement, but cannot tell for sure"
        return [f"{advice}: run each unit to failure.", f"That costs {cost}.", *age_range]
    saving = rounded_share(*figures["saving"]).at_level(basis.level)
    unplanned = rounded(*like(figures["run_to_failure"].value, *figures["cost_rate"])).value
    against = f"against {unplanned} for running to failure"
    length = _length(figures["age"].value, words)
    when = f"all units every {length}" if in_blocks else f"each unit after {length}"
    if not clear:
        return [
            "The data cannot tell whether planned replacement pays.",
            f"At the best estimate, replacing {when} would save {saving}.",
            f"That would cost {cost}, {against}.",
            *age_range,
        ]
    failing = figures["failing"].value
    if in_blocks:
        advice = f"Replace {when}, and at failure."
        remainder = f"Each position has {grouped(failing, 2)} failures in a block, on average."
    else:
        advice = f"Replace {when}, or at failure if that comes first."
        remainder = f"{percent(failing, 2)} of units still fail in service."
    saved = f"The saving is {saving}."
    return [advice, f"That costs {cost}, {against}.", saved, remainder, *age_range]


def interval_in_use(basis: Basis, figures: Mapping[str, Quantity], from_data: bool) -> list[str]:
    """Say what the present interval costs, and what the plan would save against it."""
    words = basis.words
    length = _length(figures["current"].value, words)
    now = f"The interval now in use, {length},"
    if from_data:
        now = f"Planned replacements in the data came at about {length}. That interval"
    cost = rounded(*like(figures["current_cost_rate"].value, *figures["cost_rate"])).value
    saving = figures["current_saving"]
    lines = [f"{now} costs {cost} {per_period(words)}."]
    if saving.value < _TRIFLING:
        return [*lines, "It is as good as the best, so keep it."]
    change = "Running to failure" if figures["age"].value is None else "The change"
    lines.append(f"{change} would save {rounded_share(*saving).at_level(basis.level)} of that.")
    return [*lines, "So the data cannot tell whether it pays."] if saving.low <= 0 else lines


def led_by_a_clear_change(
    basis: Basis, figures: Mapping[str, Quantity], advice: Sequence[str]
) -> list[str]:
    """Say first that the plan surely beats the present interval, if it does.

    Data that were cut short by that interval often cannot tell whether it beats running to failure.
    """
    age, saving = figures["age"].value, figures["current_saving"]
    if age is None or saving.value < _TRIFLING or not saving.low > 0:
        return list(advice)
    best, now = (_length(length, basis.words) for length in (age, figures["current"].value))
    return [
        f"Replacing each unit after {best} costs {percent(saving.value, 2)} less than after {now}.",
        "The data cannot tell whether it also costs less than running to failure.",
        *advice[1:],
    ]


def burn_in_goal(criterion: str, mission: float | None, words: Vocabulary) -> str:
    """Name what a burn-in makes best."""
    if criterion == "reliability":
        return f"reliability over {_length(mission or 0, words)}"
    return "cost per unit delivered" if criterion == "cost" else criterion


def burn_in(
    basis: Basis,
    figures: Mapping[str, Quantity],
    clear: bool,
    criterion: str,
    mission: float | None,
) -> list[str]:
    """Say how long to burn in, and what that gains."""
    goal = burn_in_goal(criterion, mission, basis.words)
    age = figures["age"]
    without = _criterion_text(Quantity(figures["without"].value), criterion, basis)
    age_range = _best_age_range(age, "the gain may never end", basis)
    doubt = "The data cannot tell whether burn-in pays."
    if age.value is None:
        gain = "the longer it runs, the better the units that are left."
        with_none = f"With none, the {goal} is {without}."
        if not clear and not isnan(age.low) and figures["without"].value < inf:
            return [doubt, f"At the best estimate, {gain}", with_none]
        remedy = "A mission, a failure cost and a cycle cost will show where the gain stops paying."
        return [f"There is no best burn-in: {gain}", with_none, remedy, *age_range]
    value = _criterion_text(figures["value"], criterion, basis)
    if not isnan(figures["value"].low):
        alike = Quantity(*like(figures["without"].value, *figures["value"]))
        without = _criterion_text(alike, criterion, basis, with_interval=False)
    if age.value == 0:
        advice = ["Do not burn in: nothing is gained."]
        if age.high > 0:
            advice = [doubt, "They show no gain."]
        return [*advice, f"With none, the {goal} is {value}.", *age_range]
    length = _length(age.value, basis.words)
    change = f"from {without} to {value}"
    if not clear:
        best = f"At the best estimate, a burn-in of {length} would take the {goal} {change}."
        return [doubt, best, *age_range]
    lost = f"{percent(figures['lost'].value, 2)} of units fail during burn-in."
    return [f"Burn in each unit for {length}.", f"The {goal} goes {change}.", lost, *age_range]


def _criterion_text(
    quantity: Quantity, criterion: str, basis: Basis, with_interval: bool = True
) -> str:
    """A value of what a burn-in makes best, in its own unit."""
    shown = rounded_share(*quantity) if criterion == "reliability" else _amount(quantity)
    if criterion == "mean residual life" and quantity.value < inf:
        shown = shown._replace(value=basis.words.with_age_unit(shown.value))
    return shown.at_level(basis.level) if with_interval else shown.value


def warranty(
    basis: Basis,
    figures: Mapping[str, Quantity],
    limit: float | None,
    units: float,
    claim_cost: float,
    replace: bool,
) -> list[str]:
    """Say what share of units claim, and what the claims cost."""
    level = basis.level
    length = figures["length"]
    covered = "any length" if length.value == inf else _length(length.value, basis.words)
    lines = []
    if limit is not None:
        longest = "endless" if length.value == inf else covered
        if not isnan(length.low):
            longest += f" ({_amount(length).interval(level)})"
        lines.append(
            f"The longest warranty that keeps claims within {percent(limit)} is {longest}."
        )
    if replace:
        rate = _amount(figures["claim_rate"]).at_level(level)
        lines.append(f"Under a warranty of {covered}, the claims for each unit sold are {rate}.")
    else:
        rate = rounded_share(*figures["claim_rate"]).at_level(level)
        share = "customers who leave" if basis.words.customers else "units that claim"
        lines.append(f"Under a warranty of {covered}, the share of {share} is {rate}.")
    if units != 1:
        claims = _amount(figures["claims"]).at_level(level)
        lines.append(f"Among {units:,.15g} units, the expected number of claims is {claims}.")
    if claim_cost != 1:
        each = " for each unit sold" if units == 1 else ""
        lines.append(f"The expected cost{each} is {_amount(figures['cost']).at_level(level)}.")
    if replace:
        return [*lines, "A replacement is covered until the first unit's warranty ends."]
    return [*lines, "Each unit claims at most once."]


def forecast(basis: Basis, rows: Sequence[dict[str, Any]], terms: Terms) -> list[str]:
    """Say how many will fail, and for units how many spares to stock."""
    words = basis.words
    units, service_level, replace, warranty, interval, ahead = terms
    last = rows[-1]
    horizon = _length(last["end"], words._replace(age_unit=ahead or words.age_unit))
    total = grouped(last["total"], 2)
    fleet = f"{counted(units, words.unit)} {words.in_service}"
    finding = f"Of {fleet}, expect {total} to {words.fail}"
    if warranty < inf:
        fleet = f"{counted(units, words.unit)} under a warranty of {_length(warranty, words)}"
        finding = f"Of {fleet}, expect {total} to {words.fail} under it"
    if replace:
        finding = f"Among {fleet} and their replacements, expect {total} {words.failures}"
    lines = [
        f"{finding} within {horizon}.",
        f"The {percent(basis.level, 10)} prediction interval is {_counts(last, 'total_')}.",
    ]
    if interval is not None:
        planned = sum(row["planned"] for row in rows)
        lines = [
            f"Replaced after {_length(interval, words)}, the {fleet} will need about "
            f"{grouped(last['total'] + planned, 2)} new ones within {horizon}.",
            f"Of those, {grouped(planned, 2)} are planned, and {total} follow a {words.failure} "
            f"({percent(basis.level, 10)} prediction interval: {_counts(last, 'total_')}).",
        ]
    if ahead:
        lines.append(f"Each {words.unit} is taken to run at its own rate.")
    if words.customers:
        return lines
    spares = counted(last["spares"], "spare")
    return [*lines, f"Stock {spares} for a {percent(service_level)} chance of not running out."]


def _counts(row: dict[str, Any], prefix: str = "") -> str:
    return f"{row[f'{prefix}low']:,} to {row[f'{prefix}high']:,}"


def forecast_table(basis: Basis, rows: Sequence[dict[str, Any]], terms: Terms) -> TextTable:
    """A row for each period. Customers need no spares."""
    words = basis.words
    cells = [
        [
            grouped(row["end"], 15),
            grouped(row["failures"], 2),
            _counts(row),
            grouped(row["total"], 2),
            _counts(row, "total_"),
            grouped(row.get("planned", 0), 2),
            f"{row['spares']:,}",
        ]
        for row in rows
    ]
    ahead = f"{capitalised(terms.ahead or words.age_unit or 'time')} ahead"
    within = f"{percent(basis.level, 10)} prediction"
    header = [ahead, capitalised(words.failures), within, "Running total", within]
    table = TextTable([*header, "Planned", "Spares"], cells, "rrrrrrr")
    if words.customers:
        return table.columns(range(5))
    return table.columns([0, 1, 2, 3, 4, 6]) if terms.interval is None else table


def discounted_life(basis: Basis, figures: Mapping[str, Quantity], discount: float) -> list[str]:
    """Say what the life still to come is worth today."""
    words = basis.words
    each = _amount(figures["life"])
    life = words.with_age_unit(each.value) + f" for each {words.unit}"
    if each.ends:
        life += f" ({each.interval(basis.level)})"
    total = words.with_age_unit(_amount(figures["total"]).value)
    return [
        f"Discounted at {percent(discount)} {per_period(words)}, the expected remaining "
        f"{words.life} is {life}.",
        f"That is {total} in all.",
    ]


def remaining_life(basis: Basis, rows: Sequence[dict[str, Any]], horizon: float) -> Document:
    """Say who is most at risk, with a table of a few ages from the youngest to the oldest."""
    words = basis.words
    within = f"within {_length(horizon, words)}"
    worst = max(rows, key=lambda row: row["chance"])
    chance = rounded_share(worst["chance"], worst["low"], worst["high"]).value
    title = f"At {words.age(worst['age'])}, the chance of {words.failing} {within} is {chance}."
    if len(rows) > 1:
        title = (
            f"The chance of {words.failing} {within} is greatest at {words.age(worst['age'])}, "
            f"where it is {chance}."
        )
    shown = np.unique(np.linspace(0, len(rows) - 1, _MOST_AGES).round().astype(int))
    blocks: list[Block] = [_remaining_table(basis, [rows[place] for place in shown])]
    if len(shown) < len(rows):
        blocks.append(f"These are {len(shown)} of {len(rows):,} ages. --csv writes them all.")
    unit = f" are in {words.age_unit}, and" if words.age_unit else ""
    blocks.append(f"The lives left{unit} take the law as known.")
    return plan_document(basis, [title], *blocks)


def _remaining_table(basis: Basis, rows: Sequence[dict[str, Any]]) -> TextTable:
    words = basis.words
    cells = []
    for row in rows:
        chance = rounded_share(row["chance"], row["low"], row["high"])
        lives = [grouped(row[name], 3) for name in ("b10", "median", "mean")]
        cells.append([grouped(row["age"], 15), f"{row['units']:,}", *chance, *lives])
    header = [words.axis("Age"), capitalised(words.units), "Chance", interval_name(basis.level)]
    header += ["10% gone in" if words.customers else "B10 left", "Median left", "Mean left"]
    table = TextTable(header, cells, "rrrrrrr")
    has_intervals = not all(isnan(row["low"]) for row in rows)
    return table if has_intervals else table.columns([0, 1, 2, 4, 5, 6])


def passing_table(rows: Sequence[dict[str, float]]) -> TextTable:
    """The chance that designs of several reliabilities pass a demonstration test."""
    cells = [[percent(row["reliability"], 6), percent(row["passing"])] for row in rows]
    return TextTable(["True reliability", "Chance of passing"], cells, "rr")
