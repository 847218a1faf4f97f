"""The page's names for the roles of columns, and for the other options of reading."""

from collections.abc import Mapping
from typing import Any

from lifetick.data.layouts.registry import layout_names
from lifetick.data.options import DATE_UNITS, each_of
from lifetick.page.fields import Field, ticked

ROLES = {
    "time": "Age, or time in service",
    "event": "Status (1 is failed)",
    "censored": "Status (1 is still working)",
    "count": "Number of units",
    "start_date": "Start date",
    "end_date": "End date",
    "id": "Which unit",
    "cause": "Mode of failure",
    "lower": "Last inspection passed",
    "upper": "Inspection that found it failed",
    "entry": "Age when the record began",
    "cutoff": "Age when the record was cut off",
    "survivors": "Number that remain",
    "suspensions": "Ages of the suspensions",
    "tested": "Number tested",
    "cohort": "Cohort",
    "cohort_size": "Size of the cohort",
    "usage": "Use in each period",
}
_AUTOMATIC = {"": "Automatic"}
_LAYOUTS = {name: name for name in layout_names()} | {
    "units": "A row for each unit",
    "dates": "Start and end dates",
    "events": "A log of work orders",
    "intervals": "Inspections",
    "nevada": "Returns by period (Nevada chart)",
    "cohorts": "Survivors by period",
    "cohort-table": "A row for each cohort and age",
    "exposure": "Totals for each group",
}

OPTIONS = [
    Field("as_of", "Date of the records", str, "such as 2026-11-30"),
    Field("failed_value", "Status that means failed", str),
    Field("removed_value", "Status that means removed", str),
    Field("age_unit", "Unit of age", str, "such as hours"),
    Field("run_out", "Age at which tests were stopped", str),
    Field(
        "date_unit", "Count dates in", str, choices=_AUTOMATIC | {u: u.title() for u in DATE_UNITS}
    ),
    Field(
        "date_order",
        "Order within dates",
        str,
        choices=_AUTOMATIC
        | {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year first"},
    ),
    Field("layout", "Kind of table", str, choices=_AUTOMATIC | _LAYOUTS),
    Field("sheet", "Sheet of a workbook", str),
    Field("header_row", "Row of the headings", str, "0 for none"),
    Field(
        "decimal", "Decimal mark", str, choices=_AUTOMATIC | {"point": "Point", "comma": "Comma"}
    ),
    Field("encoding", "Encoding of the text", str, "such as cp1252"),
    Field("all_failed", "Every unit failed", ticked),
    Field("continuous", "Times are measured, not counted", ticked),
]
_LABELS = {field.name: field.label for field in OPTIONS} | ROLES | {"where": "Only rows with"}


def described(options: Mapping[str, Any]) -> str:
    """Some options in the words of the form, such as "Start date: installed"."""
    phrases = []
    for name, value in options.items():
        label = _LABELS.get(name, name.replace("_", " ").capitalize())
        if isinstance(value, Mapping):
            value = [f"{key} = {' or '.join(map(str, each_of(one)))}" for key, one in value.items()]
        elif name == "layout":
            value = _LAYOUTS.get(value, value)
        phrases.append(
            label if value is True else f"{label}: {', '.join(map(str, each_of(value)))}"
        )
    return " · ".join(phrases)
