"""Every layout, and the choice among them."""

from lifetick.data.layouts import (
    cohort_table,
    dates,
    events,
    exposure,
    intervals,
    lists,
    one_shot,
    retention,
    triangles,
    units,
)
from lifetick.data.layouts.layout import Layout
from lifetick.data.roles.roles import Roles
from lifetick.errors import DataError

# The first that recognises a table reads it. `units` recognises any, so it stays last.
LAYOUTS = [
    cohort_table.COHORT_TABLE,
    triangles.NEVADA,
    triangles.COHORTS,
    exposure.EXPOSURE,
    intervals.INTERVALS,
    events.EVENTS,
    dates.DATES,
    lists.LISTS,
    one_shot.ONE_SHOT,
    retention.RETENTION,
    units.UNITS,
]


def layout_names() -> list[str]:
    """The choices of --layout, the plainest first."""
    return [layout.name for layout in reversed(LAYOUTS)]


def layout_named(name: str) -> Layout:
    return next(layout for layout in LAYOUTS if layout.name == name)


def settle_layout(roles: Roles) -> Layout:
    """Choose the table's layout, and give each of that layout's roles its column."""
    if roles.table.strict:  # its columns are already chosen
        layout = _asked_for(roles) or units.UNITS
        roles.layout = layout.name
        return layout
    for each in LAYOUTS:
        roles.own_names |= each.usual_names
    roles.take_evident()
    layout = _asked_for(roles) or next(each for each in LAYOUTS if each.recognises(roles))
    roles.layout = layout.name
    take_columns = layout.take_columns or Layout.take_usual_columns
    take_columns(layout, roles)
    return layout


def _asked_for(roles: Roles) -> Layout | None:
    """The layout that the user named, or to which a column that is already chosen belongs."""
    if roles.register and roles.options.get("layout", "events") != "events":
        raise DataError("--register is for a log of events. Leave it out, or leave out --layout.")
    if roles.register or "layout" in roles.options:
        return layout_named(roles.options.get("layout", "events"))
    chosen = next((each for each in LAYOUTS if roles.columns.keys() & set(each.chosen_by)), None)
    if chosen is None or roles.table.strict:
        return chosen
    return next((each for each in LAYOUTS if each.overrules and each.recognises(roles)), chosen)
