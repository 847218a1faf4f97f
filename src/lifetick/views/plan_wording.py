"""A plan in plain sentences."""

from dataclasses import fields
from math import inf
from typing import Any

from lifetick.display.text import TextTable, counted, in_units, interval_text, number, percent
from lifetick.plan import BlockReplacement, BurnIn, DiscountedLife, Forecast, Replacement, Warranty
from lifetick.plan.context import Plan, unit_of


def plan_fields(plan: Plan) -> dict[str, Any]:
    """Everything public, for JSON."""
    public = {f.name: getattr(plan, f.name) for f in fields(plan) if not f.name.startswith("_")}
    return public | {"law": repr(plan.law)}


def _answer(plan: Replacement | BurnIn | Warranty | Forecast) -> tuple[str, float]:
    if isinstance(plan, Forecast):
        return "expected number of failures", float(plan.total[-1])
    if isinstance(plan, Warranty):
        return ("longest warranty", plan.length) if plan.limit else ("claim rate", plan.claim_rate)
    return "best age", inf if plan.age is None else plan.age


def spread(plans: list[Any]) -> dict[str, Any]:
    """The range of the answer over the same plan made for several laws."""
    names, values = zip(*map(_answer, plans), strict=True)
    return {"laws": len(plans), "quantity": names[0], "low": min(values), "high": max(values)}


def _cycles(plan: Plan, age: float) -> str:
    if not (unit := unit_of(plan)):
        return f"a time of {number(age)}"
    return f"{int(age):,} {unit}" if plan.law.discrete and age != 1 else in_units(age, unit)


def per_unit(plan: Plan) -> str:
    return f"per {unit_of(plan).removesuffix('s') or 'unit of time'}"


def _interval(plan: Plan, name: str, share: bool = False) -> str:
    """A field's interval in brackets, if it has one."""
    if name not in plan.intervals:
        return ""
    low, high = plan.intervals[name]
    ends = interval_text(low, high)
    if share:
        ends = f"{percent(low)} to {percent(high)}" if low > -inf else f"{percent(high)} or less"
    return f" ({percent(plan.level)} interval: {ends})"


def _best_age_range(plan: Plan, never: str) -> list[str]:
    low, high = plan.intervals.get("age", (inf, inf))
    if low in (inf, high) or (low, high) == (0, inf):
        return []
    ages = f"{number(low)} or more, and {never}" if high == inf else interval_text(low, high)
    return [f"With {percent(plan.level)} confidence the best age is {ages}."]


def replacement_words(plan: Replacement) -> list[str]:
    unit = per_unit(plan)
    cost = f"{number(plan.cost_rate)} {unit}{_interval(plan, 'cost_rate')}"
    age_range = _best_age_range(plan, "planned replacement may never pay")
    block = isinstance(plan, BlockReplacement)
    if plan.age is None:
        if age_range:
            advice = "The data cannot tell whether planned replacement pays. They show no gain"
        else:
            advice = "Planned replacement never pays"
        return [f"{advice}: run each unit to failure.", f"That costs {cost}.", *age_range]
    saving = f"{percent(plan.saving)}{_interval(plan, 'saving', share=True)}"
    against = f"against {number(plan.run_to_failure)} for running to failure"
    when = f"{'all units every' if block else 'each unit after'} {_cycles(plan, plan.age)}"
    if not plan.clear:
        return [
            "The data cannot tell whether planned replacement pays.",
            f"At the best estimate, replacing {when} would save {saving}.",
            f"That would cost {cost}, {against}.",
            *age_range,
        ]
    return [
        f"Replace {when}, {'and at failure' if block else 'or at failure if that comes first'}.",
        f"That costs {cost}, {against}.",
        f"The saving is {saving}.",
        f"Each position has {number(plan.failing, 3)} failures in a block, on average."
        if block
        else f"{percent(plan.failing)} of units still fail in service.",
        *age_range,
    ]


def burn_in_goal(plan: BurnIn) -> str:
    if plan.criterion == "reliability":
        return f"reliability over {_cycles(plan, plan.mission or 0)}"
    return "cost per unit delivered" if plan.criterion == "cost" else plan.criterion


def burn_in_words(plan: BurnIn) -> list[str]:
    goal, without = burn_in_goal(plan), number(plan.without)
    age_range = _best_age_range(plan, "the gain may never end")
    doubt = "The data cannot tell whether burn-in pays."
    if plan.age is None and not plan.clear and plan.intervals and plan.without < inf:
        return [
            doubt,
            "At the best estimate, the longer it runs, the better the units that are left.",
            f"With none, the {goal} is {without}.",
        ]
    if plan.age is None:
        return [
            "There is no best burn-in: the longer it runs, the better the units that are left.",
            f"With none, the {goal} is {without}.",
            "A mission, a failure cost and a cycle cost will show where the gain stops paying.",
            *age_range,
        ]
    value = number(plan.value) + _interval(plan, "value")
    if plan.age == 0:
        may_gain = plan.intervals.get("age", (0, 0))[1] > 0
        advice = f"{doubt} They show no gain." if may_gain else "Do not burn in: nothing is gained."
        return [advice, f"With none, the {goal} is {value}.", *age_range]
    if not plan.clear:
        return [
            doubt,
            f"At the best estimate, a burn-in of {_cycles(plan, plan.age)} would take the {goal} "
            f"from {without} to {value}.",
            *age_range,
        ]
    return [
        f"Burn in each unit for {_cycles(plan, plan.age)}.",
        f"The {goal} goes from {without} to {value}.",
        f"{percent(plan.lost or 0)} of units fail during burn-in.",
        *age_range,
    ]


def warranty_words(plan: Warranty) -> list[str]:
    length = "of any length" if plan.length == inf else f"of {_cycles(plan, plan.length)}"
    rate = (number if plan.replace else percent)(plan.claim_rate)
    rate += _interval(plan, "claim_rate", share=not plan.replace)
    claiming = (
        "number of claims for each unit sold" if plan.replace else "share of units that claim"
    )
    lines = [f"Under a warranty {length}, the {claiming} is {rate}."]
    if plan.limit is not None:
        within = f"keeps claims within {percent(plan.limit)}"
        longest = _cycles(plan, plan.length) if plan.length < inf else "endless"
        longest += _interval(plan, "length")
        lines.insert(0, f"The longest warranty that {within} is {longest}.")
    if plan.units != 1:
        claims = number(plan.claims) + _interval(plan, "claims")
        lines.append(f"Among {plan.units:,.15g} units, the expected number of claims is {claims}.")
    if plan.claim_cost != 1:
        each = " for each unit sold" if plan.units == 1 else ""
        cost = number(plan.cost) + _interval(plan, "cost")
        lines.append(f"The expected cost{each} is {cost}.")
    covered = "A replacement is covered until the first unit's warranty ends."
    return [*lines, covered if plan.replace else "Each unit claims at most once."]


def forecast_words(plan: Forecast) -> list[str]:
    limits = interval_text(plan.total_low[-1], plan.total_high[-1])
    units, total = f"{counted(plan.units, 'unit')} in service", number(plan.total[-1])
    finding = f"Of {units}, expect {total} to fail"
    if plan.replace:
        finding = f"Among {units} and their replacements, expect {total} failures"
    return [
        f"{finding} "
        f"within {_cycles(plan, plan.ends[-1])} ({percent(plan.level)} prediction: {limits}).",
        f"Stock {counted(int(plan.spares[-1]), 'spare')} for a {percent(plan.service_level)} "
        "chance of not running out.",
    ]


def forecast_table(plan: Forecast) -> TextTable:
    each = zip(plan.ends, plan.expected, plan.low, plan.high, strict=True)
    running = zip(plan.total, plan.total_low, plan.total_high, plan.spares, strict=True)
    rows = []
    for (end, own, *limits), (total, *ends, spares) in zip(each, running, strict=True):
        period = [f"{end:.15g}", number(own), interval_text(*limits)]
        rows.append([*period, number(total), interval_text(*ends), str(spares)])
    within = f"{percent(plan.level)} prediction"
    return TextTable(["Period to", "Failures", within, "So far", within, "Spares"], rows, "rrrrrr")


def discounted_words(plan: DiscountedLife) -> list[str]:
    each = f"{number(plan.life)} for each unit{_interval(plan, 'life')}"
    life = f"the expected remaining life is {each}, and {number(plan.total)} in all"
    return [f"Discounted at {percent(plan.discount)}, {life}."]
