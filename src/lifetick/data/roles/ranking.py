"""The columns that could play a part, the likeliest first.

These rules only order what a refusal proposes. None of them decides a reading, so they may rest on
hints that are too weak for that.
"""

import re
from collections.abc import Iterable

from lifetick.data.cells import names, status
from lifetick.data.cells.words import is_missing
from lifetick.data.roles.column import Column
from lifetick.message import Remedy

_OTHER_TIMES = re.compile(
    r"\b(tempo|tiempo|temps|tijd|\w*zeit|\w*dauer|dur[ée]e|dura[cçt]\w+|horas|heures|\w*stunden|ore"
    r"|d[ií]as|jours|tage|meses|mois|monate|edad|idade|alter|vida|ciclos|cicli|zyklen|kms)\b"
)
_OF_A_LIFE = re.compile(
    r"\b(tenure|life\w*|active|service|operat\w*|run\w*|spen[dt]|fail\w*|surviv\w*|since|total)\b"
)
_OF_A_RATE = re.compile(
    r"\b(average|avg|mean|per|rate|daily|weekly|mont?hly|yearly|max|min|last)\b"
)
_OF_AN_END = re.compile(
    r"\b(left|quit|exit\w*|lost|closed|replaced|falh\w+|fall[ao]s?|\w*ausfall\w*)\b"
)
_OF_SURVIVING = re.compile(r"\b(cens\w*|zens\w*|surviv\w*|susp\w*|alive|active|running|retained)\b")


def likeliest_times(columns: Iterable[Column]) -> list[Column]:
    """The columns that could hold ages. If some have the name of a time, the others are dropped."""
    measures = [
        column
        for column in columns
        if column.measure
        and not (column.levels < 0).any()
        and not (names.says_money(column.header) or names.says_share(column.header))
    ]
    timely = [column for column in measures if _timeliness(column) > 0]
    timely = [column for column in timely if not _OF_A_RATE.search(column.name)] or timely
    unnamed = [
        column
        for column in measures
        if not (names.is_factor(column.header) or names.is_known(column.header))
        and not (column.table.headed and names.is_period(column.header))
    ]
    return sorted(timely or unnamed, key=lambda column: -_timeliness(column))


def _timeliness(column: Column) -> float:
    fit = names.fit(column.header, "time") or names.LIKELY * bool(_OTHER_TIMES.search(column.name))
    return fit + bool(_OF_A_LIFE.search(column.name)) / 2 if fit else 0


def likeliest_statuses(columns: Iterable[Column]) -> list[Column]:
    return sorted(columns, key=_likeness_to_a_status, reverse=True)


def _likeness_to_a_status(column: Column) -> tuple[bool, ...]:
    return (
        has_status_words(column),
        status.is_status_name(column.header) and not names.counts_failures(column.header),
        has_name_of_an_outcome(column),
        not names.is_factor(column.header),
        len(column.texts) > 1,
        bool(re.fullmatch(r"[a-z]+ed", status.status_name(column.header))),  # as in "promoted"
    )


def has_status_words(column: Column) -> bool:
    """Whether some value is a word such as "failed", and no bare code."""
    return any(len(text) > 1 and status.is_status_word(text) for text in column.texts)


def has_name_of_an_outcome(column: Column) -> bool:
    return (
        status.mentions_status(column.header)
        or bool(names.fit(column.header, "end_date"))
        or any(pattern.search(column.name) for pattern in (_OF_AN_END, _OF_SURVIVING))
    )


def senses_of(column: Column) -> list[Remedy]:
    """The ways to name a column as the status: that in which 1 is a failure, and its opposite."""
    as_event, as_censored = {"event": column.header}, {"censored": column.header}
    values = [text for text in column.texts if not is_missing(text)]
    if not any(map(status.is_yes_or_no, values)):
        return [as_event]
    if _OF_SURVIVING.search(column.name):
        return [as_censored, as_event]
    clear = has_name_of_an_outcome(column) and not status.has_unclear_name(column.header)
    return [as_event] if clear and "stat" not in column.name else [as_event, as_censored]
