"""The questions that the page offers for a file, each with its form."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lifetick.data.cells.names import is_factor
from lifetick.data.codes import Code
from lifetick.data.life_data import LifeData, has_ages, in_service
from lifetick.display.text import capitalised
from lifetick.display.vocabulary import Vocabulary
from lifetick.page import calls
from lifetick.page.call import Call
from lifetick.page.fields import Field, amounts, is_yes, numbers, one_or_more, ticked
from lifetick.page.survey import ColumnFacts, Survey
from lifetick.results.wording import vocabulary_of

_TABLES_OF_COHORTS = "nevada", "cohorts", "cohort-table"
_STRESS = re.compile("temp|celsius|kelvin|volt|stress|humid|load|pressure", re.IGNORECASE)
_LEVELS = {"0.8": "80%", "0.9": "90%", "": "95%", "0.99": "99%"}
_SIDES = {"": "Both ends", "lower": "Lower bound only", "upper": "Upper bound only"}
_LAWS = {"": "The best for these data", "Weibull": "Weibull", "LogNormal": "Lognormal"}
_LAWS |= {"Exponential": "Exponential (constant hazard)"}
_METHODS = {
    "": "Maximum likelihood",
    "rank-x": "Rank regression on X",
    "rank-y": "Rank regression on Y",
}
_REPLACED = {"yes": "Count them too", "no": "Leave them out"}
_FORMS = {"plain": "As it is", "log": "Its logarithm", "arrhenius": "Arrhenius, from °C"}
_FORMS |= {"C": "As categories"}

_LEVEL = Field("level", "Confidence", choices=_LEVELS, further=True)
_SIDE = Field("side", "Bounds", str, choices=_SIDES, further=True)
_LAW = Field("model", "Law of life", str, choices=_LAWS, further=True)
_METHOD = Field("method", "Method", str, choices=_METHODS, further=True)
_BOUNDS = Field(
    "bounds",
    "Kind of bounds",
    str,
    choices={"": "Likelihood", "fisher": "Fisher matrix"},
    further=True,
)


class Covariate(NamedTuple):
    """A column that can be ticked: the form of its `term`, and its value in `use`."""

    header: str
    term: Field
    use: Field


class Question(NamedTuple):
    """A question and its form. Until that is filled in, the page says the `prompt`."""

    title: str
    call: Callable[[calls.Asked], Call]
    fields: Sequence[Field]
    prompt: str = ""
    covariates: Sequence[Covariate] = ()

    @property
    def every_field(self) -> list[Field]:
        return [*(field for one in self.covariates for field in (one.term, one.use)), *self.fields]

    def is_ready(self, values: Mapping[str, object]) -> bool:
        ticked_any = not self.covariates or any(one.term.name in values for one in self.covariates)
        return ticked_any and all(field.name in values for field in self.fields if field.needed)


def questions_for(survey: Survey) -> dict[str, Question]:
    """The questions that suit a file, by name. A file that gives no lives may still be a log."""
    data = survey.data
    if data is None:
        faultless = all(row.bad is None for row in survey.rows)
        return {"repairs": _repairs(survey, Vocabulary())} if faultless and _systems(survey) else {}
    words = vocabulary_of(data)
    return dict([*_about_lives(survey, data, words), *_plans(survey, data, words)])


def first_question(survey: Survey, questions: Mapping[str, Question]) -> str:
    """The question that such a file is most often brought for."""
    if survey.reading.layout in _TABLES_OF_COHORTS and "forecast" in questions:
        return "forecast"
    if survey.reading.layout == "exposure" and "groups" in questions:
        return "groups"
    return (
        "regression"
        if "regression" in questions and any(map(_is_stress, survey.columns))
        else "life"
    )


def _is_stress(column: ColumnFacts) -> bool:
    """Whether a column has a few levels of a stress, over which lives should not be pooled."""
    levels = column.role is None and column.numeric and column.repeats and column.values
    return bool(levels and _STRESS.search(column.header))


def _about_lives(
    survey: Survey, data: LifeData, words: Vocabulary
) -> Iterator[tuple[str, Question]]:
    at = Field("at", words.axis(f"{capitalised(words.reliability)} at age"), numbers, "optional")
    how = [_LEVEL, _SIDE, _LAW, _METHOD, _BOUNDS] if has_ages(data) else [_LEVEL]
    yield (
        "life",
        Question(
            f"How long do they {'stay' if words.customers else 'last'}?", calls.fit, [at, *how]
        ),
    )
    if groups := _groupings(survey):
        by = Field("by", "Groups", str, default=next(iter(groups)), choices=groups)
        yield "groups", Question("Compare groups", calls.fit, [by, at, *how])
    if survey.reading.calendar is not None:
        yield "forecast", _forecast(survey, words)
    unused = [column for column in survey.columns if column.role is None]
    if not (data.failures and has_ages(data)):
        return
    if modes := _columns(
        [one for one in survey.columns if _may_hold_modes(one)], ("mode", "cause")
    ):
        cause = Field("cause", "Column of modes", str, default=next(iter(modes)), choices=modes)
        title = "Reasons for leaving" if words.customers else "Failure modes"
        yield "modes", Question(title, calls.fit, [cause, at, _LEVEL, _LAW])
    if covariates := [_covariate(one) for one in unused if one.numeric or one.repeats or one.dated]:
        yield "regression", _regression(covariates, at, words)
    layout = survey.reading.layout
    named = layout == "units" and not words.customers and any(map(_names_systems, survey.columns))
    if named or layout == "events" or survey.reading.has(Code.REPEATED_UNIT):
        yield "repairs", _repairs(survey, words)


def _names_systems(column: ColumnFacts) -> bool:
    """Whether a column repeats, and is named for the things that fail, as "pump" or "asset" is."""
    labels = column.role in (None, "id") and column.repeats and not column.dated
    measured = column.numeric and column.role is None
    return labels and not measured and not (is_factor(column.header) or _may_hold_modes(column))


def _may_hold_modes(column: ColumnFacts) -> bool:
    if column.role == "cause":
        return True
    telling = any(word in column.header.casefold() for word in ("mode", "cause", "reason", "fault"))
    return column.role in (None, "event") and telling and "model" not in column.header.casefold()


def _columns(columns: Sequence[ColumnFacts], likeliest: Sequence[str] = ()) -> dict[str, str]:
    """Columns as choices. Those whose names hold one of the `likeliest` words come first."""
    ordered = sorted(
        columns, key=lambda one: not any(w in one.header.casefold() for w in likeliest)
    )
    return {column.key: column.header for column in ordered}


def _groupings(survey: Survey) -> dict[str, str]:
    """The columns of labels, and then each column of dates by quarter, year and month."""
    labels = [one for one in survey.columns if one.could_group and not one.dated]
    if survey.reading.layout != "exposure":  # there each row is a group
        labels = [column for column in labels if column.repeats]
    choices = _columns(sorted(labels, key=lambda one: (one.role == "id", one.numeric)))
    for column in survey.columns:
        if column.dated and column.role in (None, "start_date"):
            for period in ("quarter", "year", "month"):
                choices[f"{column.key}:{period}"] = f"{column.header}, by {period}"
    return choices


def _optional_groups(survey: Survey, label: str) -> list[Field]:
    groups = {key: name for key, name in _groupings(survey).items() if not key.endswith(":month")}
    return [Field("by", label, str, choices={"": "All together"} | groups)] if groups else []


def _forecast(survey: Survey, words: Vocabulary) -> Question:
    calendar = survey.reading.calendar
    assert calendar is not None
    unit = calendar.period.unit or "periods"
    each = unit.removesuffix("s")
    warranty = Field("warranty", f"Warranty ({unit})", hint=str(calendar.warranty or "none"))
    cost = Field("cost", f"Cost of each {words.failure}", amounts, "optional")
    revenue = Field("revenue", f"Revenue per {words.unit} per {each}", amounts, "12, or a=12; b=29")
    new = "Signups" if words.customers else "Sales"
    fields = [
        Field("periods", f"{capitalised(unit)} ahead", default="12"),
        warranty._replace(further=words.customers),
        Field("planned", f"{new} planned per {each}", one_or_more, "one number, or a list"),
        cost._replace(further=words.customers),
        revenue._replace(further=not words.customers),
        *_optional_groups(survey, "Forecast each"),
        Field("discount", f"Discount rate per {each}", hint="such as 1%", further=True),
    ]
    return Question("Forecast", calls.forecast, [*fields, _LEVEL])


def _covariate(column: ColumnFacts) -> Covariate:
    forms = _FORMS if column.numeric else {"plain": _FORMS["plain"]}
    term = Field(f"term {column.number}", f"Form of {column.header}", str, choices=forms)
    levels = (
        None
        if column.numeric or not column.values
        else {"": "None"} | {v: v for v in column.values}
    )
    use = Field(f"use {column.number}", f"{column.header} in use", str, "optional", choices=levels)
    return Covariate(column.header, term, use)


def _regression(covariates: Sequence[Covariate], at: Field, words: Vocabulary) -> Question:
    missing = {"": "Stop, and say where", "drop": "Leave those rows out"}
    fields = [
        _LAW._replace(further=False),
        at._replace(label=f"{at.label}, in use", further=True),
        Field("missing", "If a value is missing", str, choices=missing, further=True),
        _LEVEL,
        _SIDE,
    ]
    title = "What drives churn?" if words.customers else "What drives life?"
    prompt = "Tick the columns that may matter. For life at one condition, enter its values in use."
    return Question(title, calls.regression, fields, prompt, covariates)


def _systems(survey: Survey) -> dict[str, str]:
    """The columns that could say which system a row is about."""
    columns = [one for one in survey.columns if one.role in (None, "id") and one.repeats]
    return _columns([column for column in columns if not column.dated])


def _repairs(survey: Survey, words: Vocabulary) -> Question:
    systems = {"": "Automatic"} | _systems(survey) | {"none": "There is only one"}
    fields = [
        Field("unit", "Column of systems", str, choices=systems),
        Field("horizon", words.axis("Look ahead"), hint="optional"),
        Field("gaps", "The times are those between repairs", ticked),
        _LEVEL,
    ]
    return Question("Repairs", calls.repairs, fields)


def _plans(survey: Survey, data: LifeData, words: Vocabulary) -> Iterator[tuple[str, Question]]:
    if words.customers or not data.failures:
        return
    groups = _optional_groups(survey, "A plan for each")
    shared = [*(field._replace(further=True) for field in groups), _LAW, _LEVEL]
    if has_ages(data):
        costs = [
            Field("planned_cost", "Cost of a planned replacement", needed=True),
            Field("failure_cost", "Cost of a failure", needed=True),
            Field("current", words.axis("Interval now in use"), hint="optional"),
        ]
        prompt = "Enter the two costs. Only their ratio decides the best age."
        yield (
            "replacement",
            Question("When to replace", calls.replacement, [*costs, *shared], prompt),
        )
    if has_ages(data) and in_service(data).size:
        yield "spares", Question("Spares", calls.spares, [*_spares_fields(survey, words), *shared])
        horizon = Field("horizon", words.axis("Look ahead"), needed=True)
        prompt = "Enter how far to look ahead."
        yield "remaining", Question("Life left", calls.remaining, [horizon, *shared], prompt)
    sales = [
        Field("length", words.axis("Length of the warranty"), needed=True),
        Field("units", "Units sold", hint="1"),
        Field("claim_cost", "Cost of a claim", hint="1"),
    ]
    prompt = "Enter the length of the warranty."
    yield "warranty", Question("Warranty", calls.warranty, [*sales, *shared], prompt)
    if has_ages(data):
        mission = Field("mission", words.axis("Length of the mission"), hint="optional")
        yield "burn-in", Question("Burn-in", calls.burn_in, [mission, *shared])


def _spares_fields(survey: Survey, words: Vocabulary) -> list[Field]:
    usage = survey.reading.usage
    fields = [
        Field("periods", f"{capitalised(usage.period if usage else 'period')}s ahead", default="12")
    ]
    if usage is None:  # otherwise each unit runs at its own rate
        fields.append(Field("period", words.axis("Length of a period"), hint="1"))
    return [
        *fields,
        Field("interval", words.axis("Replace each at age"), hint="optional"),
        Field("replace", "Failures of the spares", is_yes, default="yes", choices=_REPLACED),
        Field("service_level", "Chance that they suffice", hint="95%", further=True),
    ]
