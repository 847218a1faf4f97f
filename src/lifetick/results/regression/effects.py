"""Each coefficient as a change that a reader can picture, such as "volts doubled"."""

from collections.abc import Sequence
from math import inf, isnan, log
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.design.formula import Factor
from lifetick.data.design.matrix import Coefficient, Design, transformed
from lifetick.display.rounding import rounded, rounded_ratio
from lifetick.display.text import number
from lifetick.display.vocabulary import Vocabulary


class Change(NamedTuple):
    """A change in one covariate, and the ratio that goes with it."""

    label: str
    ratio: float
    low: float
    high: float
    estimated: bool  # whether the data fix the ratio


def changes(design: Design, terms: Sequence[dict[str, Any]]) -> list[Change]:
    """A change for each row of a regression's table."""
    found = []
    for coefficient, row in zip(design.coefficients, terms, strict=False):
        label, size = _change(coefficient, design)
        ends = sorted([size * row["low"], size * row["high"]])
        with np.errstate(over="ignore"):
            ratio, low, high = np.exp([size * row["estimate"], *ends]).tolist()
        found.append(Change(label, ratio, low, high, not isnan(row["stderr"])))
    return found


def _change(coefficient: Coefficient, design: Design) -> tuple[str, float]:
    """Choose a change of a natural size. Gives it in words, and as a change in the term."""
    factor, *others = coefficient.term
    level = coefficient.levels[0]
    name = factor.column
    if others:
        return coefficient.name, 1.0
    if level is not None:
        return f"{name} = {level}, against {design.levels[name][0]}", 1.0
    low, high = design.ranges[name]
    if factor.function == "log":
        doubles = high >= 2 * low
        return (f"{name} doubled", log(2)) if doubles else (f"{name} up 10%", log(1.1))
    if factor.function == "arrhenius":
        ends = transformed(factor, np.array([low, high]))
        return f"{name} = {number(high)}, against {number(low)}", float(ends[1] - ends[0])
    step = 1.0 if high - low == 1 else float(10 ** np.floor(np.log10((high - low) / 2)))
    return f"{name} up {number(step)}", step


def effect_sentences(
    design: Design, terms: Sequence[dict[str, Any]], effect: str, words: Vocabulary
) -> list[str]:
    """Say what each coefficient does, and for a stress, which physical law that amounts to."""
    sentences = []
    rows = zip(design.coefficients, terms, changes(design, terms), strict=False)
    for coefficient, row, change in rows:
        factor, *others = coefficient.term
        ratio = rounded_ratio(change.ratio, change.low, change.high)
        if not change.estimated:
            sentences.append(f"{change.label}: {_no_estimate(change)}.")
        elif others:
            sentences.append(f"{change.label}: a further factor of {ratio}.")
        else:
            size = f"{_times(ratio.value, effect, words)} ({ratio.ends})"
            if where := _where(factor, design):
                sentences.append(f"{change.label}, at {where}: {size}.")
            elif factor.function and effect == "accelerated":
                sentences.append(f"{change.label}: {size}. {_stress_law(factor, row)}")
            else:
                sentences.append(f"{change.label}: {size}.")
    return sentences


def _times(ratio: str, effect: str, words: Vocabulary) -> str:
    if effect == "accelerated":
        return f"{words.units} {'stay' if words.customers else 'last'} {ratio} times as long"
    if effect == "hazards":
        return f"{ratio} times the {words.hazard}"
    return f"{ratio} times the odds of {words.failing}"


def _no_estimate(change: Change) -> str:
    """Say what little is known of a ratio that the data do not fix."""
    if change.low == 0 < change.high < inf:
        return f"no estimate; the ratio is {number(change.high, 2)} or less"
    if change.low > 0 or change.high < inf:
        ends = rounded_ratio(change.low, change.low, change.high).ends
        return f"no estimate; the ratio is {ends}"
    return "no estimate"


def _stress_law(factor: Factor, row: dict[str, Any]) -> str:
    shown = rounded(row["estimate"], row["low"], row["high"])
    if factor.function == "arrhenius":
        return f"The activation energy is {shown.value} eV ({shown.ends})."
    return f"Life goes as {factor.column} to the power {shown}."


def _where(factor: Factor, design: Design) -> str:
    """The values of the factors that it interacts with, at which its own coefficient applies."""
    partners = (one for term in design.formula.terms if factor in term for one in term)
    zero = {str(one): design.levels.get(one.column, [0])[0] for one in partners if one != factor}
    return condition_text(zero)


def condition_text(condition: dict[str, Any]) -> str:
    """Such as "temp = 85, volts = 50"."""
    shown = {name: f"{v:.10g}" if isinstance(v, float) else v for name, v in condition.items()}
    return ", ".join(f"{name} = {value}" for name, value in shown.items())
