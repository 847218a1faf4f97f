"""A regression's findings as plain sentences and tables, for the terminal and the report alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isnan, log
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.design.formula import Factor
from lifetick.data.design.matrix import Coefficient, Design, transformed
from lifetick.display.text import TextTable, age_text, counted, in_units, interval_text, number
from lifetick.display.text import pvalue_text as p_text
from lifetick.laws.titles import title
from lifetick.message import note_texts
from lifetick.results.regression.prediction import Prediction
from lifetick.results.regression.regression import Regression, parts_of, ties_units
from lifetick.results.regression.use import Use, condition_text
from lifetick.validation import check_at

_RATIOS = {
    "accelerated": "lives {} times as long",
    "hazards": "{} times the hazard",
    "odds": "{} times the odds of failing",
}
_MODELS = {
    "accelerated": "Accelerated lives",
    "hazards": "Proportional hazards",
    "odds": "Proportional odds",
}
_STRESS_LAWS = {
    "arrhenius": "The activation energy is {} eV ({}).",
    "log": "Life goes as {name} to the power {} ({}).",
}
_MANY_FAILURES = 10_000
_LIVES = {"b10": "B10 life", "median": "Median life", "mean": "Mean life"}


class Change(NamedTuple):
    """A change in one covariate that a reader can picture, and the ratio that goes with it."""

    label: str
    ratio: float
    low: float
    high: float


@dataclass(frozen=True)
class UseFindings:
    """`acceleration` is from the harshest condition in the data, which it names."""

    use: Use
    lives: list[dict[str, Any]]
    reliability: list[dict[str, Any]]
    acceleration: dict[str, Any] | None


def use_findings(fit: Regression, use: Use, ages: Sequence[float]) -> UseFindings:
    check_at(ages)
    reliability = [
        {"age": age, "value": float(use.law.sf(age)), "low": low, "high": high}
        for age, low, high in zip(ages, *(use.band("sf", ages) if ages else ((), ())), strict=True)
    ]
    _, estimate, _, data = parts_of(fit)
    acceleration = None
    if data and fit.effect == "accelerated":
        row = int(estimate.predictor(data.matrix).argmin())
        test = {name: value_at(column, row) for name, column in data.covariates.items()}
        factor = fit.acceleration(use.condition, test)
        acceleration = (
            {"test": test, **factor._asdict()} if factor.value != 1 and factor.high < inf else None
        )
    return UseFindings(use, use.table(), reliability, acceleration)


def value_at(column: Any, row: int) -> str | float:
    return column.at(row) if isinstance(column, Texts) else float(column[row])


def model_name(fit: Regression) -> str:
    if not isinstance(fit.baseline, str):
        return f"{_MODELS[fit.effect]}, on {title(fit.baseline)}"
    if parts_of(fit).estimate.extent.continuous:
        return "Cox's proportional hazards"
    return f"{_MODELS[fit.effect]}, with a free hazard at each age"


def changes(fit: Regression) -> list[Change]:
    design, found = parts_of(fit).design, []
    for coefficient, row in zip(design.coefficients, fit.table(), strict=False):
        label, size = _change(coefficient, design)
        ends = sorted([size * row["low"], size * row["high"]])
        with np.errstate(over="ignore"):
            found.append(Change(label, *np.exp([size * row["estimate"], *ends]).tolist()))
    return found


def _change(coefficient: Coefficient, design: Design) -> tuple[str, float]:
    """In words, and as a change in the term."""
    (factor, *others), level = coefficient.term, coefficient.levels[0]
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


def _ends(low: float, high: float, digits: int = 3) -> str:
    return interval_text(*(float(f"{end:.{digits}g}") for end in (low, high)))


def effect_sentences(fit: Regression) -> list[list[str]]:
    """For each coefficient a sentence, and perhaps another on the law of a stress."""
    design, found = parts_of(fit).design, []
    for (term, _), row, change in zip(design.coefficients, fit.table(), changes(fit), strict=False):
        (factor, *others), glosses = term, []
        digits = 4 if abs(change.high - change.low) < 0.05 < change.low else 3
        ends, label = _ends(change.low, change.high, digits), change.label
        if isnan(row["stderr"]):
            capped = change.low == 0 < change.high < inf
            ends = f"{number(change.high, 3)} or less" if capped else ends
            size = "no estimate" + f"; the ratio is {ends}" * (change.low > 0 or change.high < inf)
        elif others:
            size = f"a further factor of {number(change.ratio, digits)} ({ends})"
        else:
            size = f"{_RATIOS[fit.effect].format(number(change.ratio, digits))} ({ends})"
            if where := _where(factor, design):
                label += f", at {where}"
            elif factor.function and fit.effect == "accelerated":
                value, ends = number(row["estimate"], 3), _ends(row["low"], row["high"])
                glosses = [_STRESS_LAWS[factor.function].format(value, ends, name=factor.column)]
        found.append([f"{label}: {size}.", *glosses])
    return found


def _where(factor: Factor, design: Design) -> str:
    """The values of the factors that it interacts with, at which its own coefficient applies."""
    partners = (one for term in design.formula.terms if factor in term for one in term)
    zero = {str(one): design.levels.get(one.column, [0])[0] for one in partners if one != factor}
    return condition_text(zero)


def use_heading(findings: UseFindings) -> str:
    use = findings.use
    return f"At {condition_text(use.condition)}{' (extrapolated)' * bool(use.extrapolated)}"


def use_answers(findings: UseFindings, unit: str) -> dict[str, str]:
    answers = {}
    for row in findings.lives:
        known = not isnan(row["value"])
        value = in_units(row["value"], unit) if known else "beyond the data"
        ends = interval_text(row["low"], row["high"])
        if findings.use.status != "converged" and row["high"] == inf:
            value = "no estimate"
        answers[_LIVES[row["quantity"]]] = value + f" ({ends})" * (not isnan(row["low"]))
    for row in findings.reliability:
        ends = interval_text(row["low"], row["high"])
        answers[f"Reliability at {age_text(row['age'], unit)}"] = f"{number(row['value'])} ({ends})"
    if factor := findings.acceleration:
        size = f"{number(factor['value'], 3)} times ({_ends(factor['low'], factor['high'])})"
        answers["Acceleration"] = f"{size} at {condition_text(factor['test'])}"
    return answers


def prediction_lines(prediction: Prediction | None, unit: str) -> list[str]:
    if prediction is None:
        return []
    rows = counted(int(np.isfinite(prediction.probability).sum()), "row")
    failures, horizon = number(prediction.expected, 3), in_units(prediction.horizon, unit)
    return [f"Expect {failures} failures within {horizon}, from {rows}.", *prediction.notes]


def warnings(fit: Regression, *others: Use | Prediction | None) -> list[str]:
    sources = [one for one in (*others, fit) if one is not None]
    return list(dict.fromkeys(line for one in sources for line in one.warnings))


def parameter_table(fit: Regression) -> TextTable:
    ends = {row["term"]: interval_text(row["low"], row["high"]) for row in fit.table()}
    # With many failures the two kinds agree, and a profile would cost more than the fit.
    many = parts_of(fit).estimate.extent.failures > _MANY_FAILURES
    for key in fit.stderr.keys() - ends.keys() if fit.status == "converged" else ():
        ends[key] = interval_text(*fit.interval(key, method="wald" if many else "profile"))
    errors = {key: number(error, 3) for key, error in fit.stderr.items()}
    rows = [
        [key, number(value), errors.get(key, "fixed"), ends.get(key, "")]
        for key, value in fit.params.items()
    ]
    return TextTable(["Parameter", "Estimate", "Std error", "95% interval"], rows, "lrrr")


def test_table(fit: Regression) -> TextTable:
    rows = [
        [
            name,
            number(test.statistic, 3),
            str(test.df),
            "-" if isnan(p := test.pvalue) else p_text(p),
        ]
        for name, test in fit.tests.items()
    ]
    return TextTable(["Term", "Likelihood ratio", "df", "Against no effect"], rows, "lrrr")


def checks(fit: Regression) -> list[str]:
    lines = [fit.assumption.sentence]
    if not isnan(index := fit.concordance):
        lines.append(f"Concordance is {index:.3f}: 0.5 is chance, and 1 puts every life in order.")
    return [line for line in (*lines, *fit.notes) if line not in fit.warnings]


def ranking_table(fit: Regression) -> TextTable:
    best, rows = parts_of(fit).estimate, []
    for place, one in enumerate(fit.ranking, 1):
        scores = [f"{score:.2f}" if abs(score) < inf else "-" for score in (one.loglik, one.aicc)]
        star = "*" * (parts_of(one).estimate is best)
        rows.append([f"{place}{star}", one.effect, str(one.baseline), *scores, one.status])
    return TextTable(["#", "Effect", "Baseline", "Log-lik", "AICc", "Status"], rows, "lllrrl")


def data_lines(fit: Regression) -> list[str]:
    _, estimate, reading, data = parts_of(fit)
    extent = estimate.extent
    stretches = data is not None and data.untied and not ties_units(fit)
    total = counted(extent.units, "start/stop row" if stretches else "unit")
    return [f"{total}, with {counted(extent.failures, 'failure')}.", *note_texts(reading.messages)]
