"""The columns of a triangle: its rows' labels, their sizes, and its periods or ages."""

import re

from lifetick.data.cells.names import fit, is_period
from lifetick.data.cells.numbers import rough_numbers
from lifetick.data.codes import Code
from lifetick.data.layouts.layout import Layout
from lifetick.data.layouts.shared import counts_by_date
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.display.text import quoted
from lifetick.errors import refusal


def recognises(roles: Roles) -> bool:
    if "time" in roles.columns or not roles.table.headed:
        return False
    periods = _period_columns(roles)
    if counts_by_date(roles):
        starts_alone = sum(column.dated for column in roles.every) < 2
        if len(periods) > max(2, len(roles.every) - 4) and starts_alone:
            raise refusal(
                Code.UNSURE_LAYOUT,
                f"{roles.table.name} is a chart with a column for each period, and --as-of and "
                "--date-unit are for files with a date for each unit. Leave them out. To end the "
                "chart earlier, delete its last columns.",
            )
        return False
    if len(periods) > 1 and _has_row_of_shipments(roles, periods):
        raise refusal(
            Code.UNSURE_LAYOUT,
            f"{roles.table.name} seems to have a column for each shipment. Give each shipment a "
            "row, with its size and then its returns in each period: transpose the chart.",
        )
    return len(periods) > 1 and (_is_size_stated(roles) or _size_column(roles, periods) is not None)


def _has_row_of_shipments(roles: Roles, periods: list[int]) -> bool:
    first = roles.every[0].cells[:1]
    named = any(fit(text, "shipped") or fit(text, "count") for text in first)
    return named and len(periods) == len(roles.every) - 1


def _is_size_stated(roles: Roles) -> bool:
    """Whether the user gave one size for every cohort."""
    return "cohort_size" in roles.declined and str(roles.options["cohort_size"]).lower() != "none"


def _is_whole_cohort(column: Column) -> bool:
    """Whether a column is 1 or 100% throughout, as the first of a table of shares is."""
    figures = set(rough_numbers([text.rstrip("% ") for text in column.texts]).tolist())
    return figures in ({1}, {100})


def _period_columns(roles: Roles) -> list[int]:
    periods = (column for column in roles.spare() if column.place and is_period(column.header))
    # An empty column with no name, which a trailing delimiter leaves, is headed by its number.
    return [one.place for one in periods if not (one.header == str(one.place + 1) and one.empty)]


def _size_column(roles: Roles, periods: list[int]) -> int | None:
    """The column that has the units in each row: by name, or that of age 0."""
    named = [roles.columns[role] for role in ("count", "cohort_size") if role in roles.columns]
    usual = (i for role in ("shipped", "count", "cohort_size") for i in roles.candidates(role))
    first = (i for i in periods[:1] if re.fullmatch("[a-z]* ?0", roles.every[i].name))
    before = (i for i in usual if not periods or i < periods[-1])
    return next(iter([*named, *before, *first]), None)


def take_columns(layout: Layout, roles: Roles) -> None:
    """Take the sizes, the columns of periods after them, and the labels of the rows."""
    name = roles.table.name
    shipped = _size_column(roles, _period_columns(roles))
    first = (
        roles.every[shipped] if shipped is not None and shipped in _period_columns(roles) else None
    )
    if first and _is_whole_cohort(first):
        if _is_size_stated(roles):
            shipped = None
        elif 100 not in first.levels:  # which could be 100 units
            raise refusal(
                Code.MAY_BE_SHARES,
                f"Column {quoted(first.header)} is {first.texts[0]} in every row, so the triangle "
                "holds shares, and not units. Add a column of each cohort's size, or give one size "
                "for all with --cohort-size.",
                columns=[first.header],
            )
    if shipped is None and not _is_size_stated(roles):
        text = f"{name} has no column of shipments. Name it with --count."
        raise refusal(Code.MISSING_COLUMN, text)
    roles.columns = {r: i for r, i in roles.columns.items() if r not in ("count", "cohort_size")}
    if shipped is not None:
        roles.columns["shipped"] = shipped
    periods = [place for place in _period_columns(roles) if place > (shipped or 0)]
    if not periods:
        raise refusal(
            Code.MISSING_COLUMN,
            f"{name} has no columns of returns after the shipments. "
            "Head each with its month, date or number.",
        )
    leading = [place for place in range(periods[0]) if place != shipped]
    dated = [place for place in leading if roles.every[place].dated]
    free = [place for place in leading if place not in roles.columns.values()]
    if labels := dated or free or leading:
        roles.columns["period"] = labels[0]
    roles.columns |= {f"returns {place}": place for place in periods}
