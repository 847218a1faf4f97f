"""For each question, the analysis that answers it. They are those of the commands."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from lifetick import plan as plans
from lifetick.analyses.findings import Findings, Progress
from lifetick.analyses.first_look import (
    first_look_at_forecast,
    first_look_at_lives,
    first_look_at_plan,
)
from lifetick.analyses.fit import analyse_fit
from lifetick.analyses.forecast import analyse_forecast
from lifetick.analyses.plan import analyse_plan
from lifetick.analyses.plan_groups import analyse_group_plans
from lifetick.analyses.regress import analyse_regression
from lifetick.analyses.repairs import analyse_repairs
from lifetick.data.design.formula import written
from lifetick.data.formats.files import NamedFile
from lifetick.display.document import Document
from lifetick.forecasts.request import checked_request
from lifetick.page.call import Call, Code, flags, lines_that_run, path_of, python_call
from lifetick.page.survey import Survey
from lifetick.results.life_estimates import checked_bounds

_LEVEL = 0.95


class Asked(NamedTuple):
    """A file, the options of its `reading`, and the `values` in a question's form."""

    source: NamedFile
    reading: dict[str, Any]
    values: dict[str, Any]
    survey: Survey

    @property
    def level(self) -> float:
        return float(self.values.get("level", _LEVEL))

    def words(self, *command: str) -> list[str]:
        return [*command, path_of(self.source), *flags(self.values), *flags(self.reading)]

    def only(self, *names: str) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    def read_line(self) -> str:
        if by := self.values.get("by"):
            return "tables = " + python_call("lt.read_groups", self.source, by, **self.reading)
        return "data = " + python_call("lt.read", self.source, **self.reading)


def fit(asked: Asked) -> Call:
    """The lives of all the units, of each group, or under each mode of failure."""
    if "cause" in asked.values:  # which is an option of reading
        values = {name: value for name, value in asked.values.items() if name != "cause"}
        asked = asked._replace(reading=asked.reading | asked.only("cause"), values=values)
    values = asked.values
    bounds = checked_bounds(
        values.get("side", "both"), values.get("bounds", "likelihood"), asked.level
    )
    how: dict[str, Any] = {"level": asked.level, "bounds": bounds}
    how |= asked.only("method", "at", "by")
    models = [values["model"]] if "model" in values else []

    def analyse(progress: Progress) -> Findings:
        return analyse_fit(
            asked.source, asked.reading, models=models, jobs=1, progress=progress, **how
        )

    words = asked.words("fit")
    # The tables of groups and of modes take only some of what the command does.
    only_the_command = {"side", "bounds", "method"} if "by" in values else set()
    if "cause" in asked.reading:
        only_the_command = {"at", "level"}
    if only_the_command & values.keys():
        return Call(analyse, words, lines_that_run(words))

    def first_look(progress: Progress) -> Document | None:
        data = asked.survey.data
        if data is None or "by" in values or "cause" in asked.reading:
            return None
        return first_look_at_lives(data, values.get("at", ()), asked.level, bounds.side)

    return Call(analyse, words, [asked.read_line(), *_fit_lines(asked)], first_look)


def _fit_lines(asked: Asked) -> list[str]:
    values = asked.values
    model = [values["model"]] if "model" in values else ["Weibull"] * ("method" in values)
    if "by" in values:
        table = python_call("result.table", **asked.only("level", "at"))
        return [
            "result = " + python_call("lt.fit_groups", Code("tables"), *model),
            f"print({table})",
        ]
    if "cause" in asked.reading:
        return [
            "result = " + python_call("lt.fit_modes", Code("data"), *model),
            "print(result.table())",
        ]
    how = asked.only("level", "side")
    if "method" in values:
        lines = ["result = " + python_call("lt.fit", Code("data"), *model, **asked.only("method"))]
    else:
        lines = ["result = " + python_call("lt.compare", Code("data"), *model)]
    best = "result" if "method" in values else "result.best"
    intervals = "result"
    if "bounds" in values:
        intervals, how = best, how | {"method": "fisher"}
    measures = {"B10": "ppf(0.1)", "Median": "ppf(0.5)"}
    measures |= {f"Reliability at {age}": f"sf({age})" for age in values.get("at", ())}
    for name, measure in measures.items():
        interval = python_call(f"{intervals}.interval", Code(f"lambda law: law.{measure}"), **how)
        lines.append(f"print({name!r}, {best}.law.{measure}, {interval})")
    return lines


def forecast(asked: Asked) -> Call:
    """The failures of each coming period."""
    values = asked.values
    terms = (values.get(name) for name in ("warranty", "planned", "cost", "revenue", "discount"))
    warranty, planned, cost, revenue, discount = terms
    periods, by = values["periods"], values.get("by")
    request = checked_request(periods, warranty, planned, cost, revenue, discount, asked.level)
    source, reading = asked.source, asked.reading
    return Call(
        lambda progress: analyse_forecast(source, reading, request, by=by, progress=progress),
        asked.words("forecast"),
        [
            "result = " + python_call("lt.forecast", source, **values, **reading),
            "print(result, result.table())",
        ],
        partial(first_look_at_forecast, source, reading, request, by),
    )


def regression(asked: Asked) -> Call:
    """How the lives vary with the columns that were ticked."""
    terms, condition = [], {}
    for column in asked.survey.columns:
        if form := asked.values.get(f"term {column.number}"):
            name = written(column.header)
            terms.append(name if form == "plain" else f"{form}({name})")
            if (use := asked.values.get(f"use {column.number}")) is not None:
                condition[column.header] = use
    formula = " + ".join(terms)
    own = asked.only("model", "missing", "at", "level", "side")
    bounds = checked_bounds(own.get("side", "both"), "likelihood", asked.level)
    how: dict[str, Any] = {"level": asked.level, "bounds": bounds}
    how |= asked.only("model", "missing", "at")

    def analyse(progress: Progress) -> Findings:
        return analyse_regression(
            asked.source,
            asked.reading,
            formula=formula,
            condition=condition,
            progress=progress,
            **how,
        )

    words = ["regress", path_of(asked.source), formula, *flags({"use": condition} | own)]
    words += flags(asked.reading)
    if {"side", "at"} & own.keys():  # which the tables of a regression do not take
        return Call(analyse, words, lines_that_run(words))
    baseline = {"baseline": own["model"]} if "model" in own else {}
    keywords = baseline | asked.only("missing") | asked.reading
    lines = ["result = " + python_call("lt.regress", asked.source, formula, **keywords)]
    lines.append(f"print({python_call('result.table', **asked.only('level'))})")
    if condition:
        use = python_call("result.at", condition)
        lines.append(f"print({python_call(f'{use}.table', **asked.only('level'))})")
    return Call(analyse, words, lines)


def repairs(asked: Asked) -> Call:
    """Whether repaired systems are getting worse."""
    source, reading = asked.source, asked.reading
    line = python_call("lt.fit_repairs", source, **asked.only("unit", "gaps"), **reading)
    return Call(
        lambda progress: analyse_repairs(source, reading, progress=progress, **asked.values),
        asked.words("repairs"),
        [f"result = {line}", f"print({python_call('result.table', **asked.only('level'))})"],
    )


def plan(command: str, function: Callable[..., Any], asked: Asked) -> Call:
    """A plan, by a function of `lt.plan` whose arguments are named as the command's flags are."""
    source, reading = asked.source, asked.reading
    model, by = asked.values.get("model"), asked.values.get("by")
    own = {name: v for name, v in asked.values.items() if name not in ("model", "by", "level")}
    planner = partial(function, **own)
    how: dict[str, Any] = {"model": model, "level": asked.level}

    def analyse(progress: Progress) -> Findings:
        if by is None:
            return analyse_plan(source, reading, planner, progress=progress, **how)
        return analyse_group_plans(source, by, reading, planner, progress=progress, **how)

    words = asked.words("plan", command)
    if by is not None:  # the library has no one function that plans for each group
        return Call(analyse, words, lines_that_run(words))
    law = python_call("lt.fit", Code("data"), model) if model else "lt.compare(data)"
    planned = python_call(f"lt.plan.{function.__name__}", Code("law"), **own, **asked.only("level"))
    lines = [asked.read_line(), f"law = {law}", f"result = {planned}", "print(result.table())"]
    return Call(analyse, words, lines, partial(first_look_at_plan, source, reading, planner, model))


replacement = partial(plan, "replacement", plans.replacement)
spares = partial(plan, "forecast", plans.forecast)
warranty = partial(plan, "warranty", plans.warranty)
burn_in = partial(plan, "burn-in", plans.burn_in)
remaining = partial(plan, "remaining", plans.remaining_life)
