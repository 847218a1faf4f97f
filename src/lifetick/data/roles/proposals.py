"""What to try next after a refusal, to judge by all the columns. The likeliest comes first."""

from collections.abc import Callable
from itertools import chain, zip_longest

from lifetick.data.cells import names, status
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.roles import ranking
from lifetick.data.roles.column import Column
from lifetick.data.roles.logs import as_a_log
from lifetick.data.roles.mode_columns import mode_columns, unnamed_mode_columns
from lifetick.data.roles.other_ages import interval_pair, usage_columns
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.data.roles.status_values import status_values
from lifetick.message import Message, Remedy

_MOST_REMEDIES = 12
_SETTLED_BY_A_LOG = (
    Code.MISSING_COLUMN,
    Code.RIVAL_COLUMNS,
    Code.MAY_BE_STATUS,
    Code.REPEATED_UNIT,
)


def proposals(roles: Roles, refused: Message) -> tuple[Remedy, ...]:
    """The remedies for a refusal: its own, unless the columns point to better ones."""
    choose: dict[str, Callable[[Roles, Message], list[Remedy]]] = {
        Code.MISSING_COLUMN: _for_a_column,
        Code.RIVAL_COLUMNS: _for_a_column,
        Code.MAY_BE_STATUS: _for_a_status,
        Code.UNSURE_STATUS: _for_the_sense_of_a_status,
        Code.NO_STATUS: _for_stated_values,
        Code.NOT_A_STATUS: _for_unknown_statuses,
        Code.NO_AS_OF: _for_running_units,
    }
    found = choose[refused.code](roles, refused) if refused.code in choose else refused.remedies
    log = as_a_log(roles) if refused.code in _SETTLED_BY_A_LOG else []
    return (*log, *found[:_MOST_REMEDIES])


def _for_a_column(roles: Roles, refused: Message) -> list[Remedy]:
    sought = {option for remedy in refused.remedies for option in remedy}
    named = _columns_of(roles, refused)
    if "time" in sought and "time" not in roles.options:
        pair = interval_pair(roles)
        intervals = [{"lower": pair[0].header, "upper": pair[1].header}] if pair else []
        times = ranking.likeliest_times(named or roles.spare())
        return [*intervals, *({"time": one.header} for one in times if one not in (pair or ()))]
    if "event" in sought and named and "event" not in roles.options:
        single = [column for column in named if not names.counts_failures(column.header)]
        return _as_statuses(single or named)
    return list(refused.remedies)


def _for_a_status(roles: Roles, refused: Message) -> list[Remedy]:
    columns = _columns_of(roles, refused)
    modes = mode_columns(roles.unexplained())
    remedies: list[Remedy] = [{"cause": ",".join(one.header for one in modes)}] if modes else []
    columns = [column for column in columns if column not in modes]
    blank_modes = [
        c for c in columns if status.has_modes_and_blanks(c.header, c.texts) and not c.dated
    ]
    remedies += [{"cause": column.header} for column in blank_modes]
    # If one column is plainly the status, any other reading would pass over it in silence.
    worded = list(filter(ranking.has_status_words, columns))
    named = list(filter(ranking.has_name_of_an_outcome, columns))
    if remedies or worded or named:
        return [*remedies, *_as_statuses([c for c in columns if c in (*worded, *named)])]
    if modes := unnamed_mode_columns(one for one in roles.every if one in columns):
        remedies = [{"cause": ",".join(one.header for one in modes)}]
    return [*remedies, *_as_statuses(columns), roles.no_status.remedy]


def _as_statuses(columns: list[Column]) -> list[Remedy]:
    """Each column in its likelier sense, and then each in its other."""
    senses = map(ranking.senses_of, ranking.likeliest_statuses(columns))
    return list(filter(None, chain.from_iterable(zip_longest(*senses))))


def _for_the_sense_of_a_status(roles: Roles, refused: Message) -> list[Remedy]:
    if any("censored" in remedy for remedy in refused.remedies):
        return _as_statuses(_columns_of(roles, refused))
    return list(refused.remedies)


def _for_stated_values(roles: Roles, refused: Message) -> list[Remedy]:
    """The columns that have the values which the user named."""
    return [
        {"event": column.header}
        for column in ranking.likeliest_statuses(roles.spare())
        if status.has_stated_values(column.texts, roles.options)
    ]


def _for_unknown_statuses(roles: Roles, refused: Message) -> list[Remedy]:
    role = next(role for role in STATUS if role in roles.columns)
    column = roles.column(role)
    remedies = status_values(roles, column)
    if role in roles.options or ranking.has_status_words(column):
        return remedies
    # The column was taken for its name alone, and "state" may be where the unit is.
    others = [one for one in roles.unexplained() if one.statuses and _has_two_values(one)]
    return [*remedies, *_as_statuses(list(filter(ranking.has_name_of_an_outcome, others)))]


def _has_two_values(column: Column) -> bool:
    return sum(not is_missing(text) for text in column.texts) > 1


def _for_running_units(roles: Roles, refused: Message) -> list[Remedy]:
    """A column of hours run needs no as-of date, and is a better age than the calendar's."""
    dated = roles.options.keys() & {"start_date", "end_date", "date_unit", "layout"}
    if roles.layout != "dates":
        return list(refused.remedies)
    meters = [] if dated else usage_columns(roles)
    ages = [] if dated else [c for c in roles.spare() if names.fit(c.header, "time") == names.USUAL]
    return [
        *({"time": column.header} for column in meters),
        *refused.remedies,
        *({"time": column.header} for column in ages if column not in meters),
    ]


def _columns_of(roles: Roles, refused: Message) -> list[Column]:
    return [column for column in roles.every if column.header in refused.columns]
