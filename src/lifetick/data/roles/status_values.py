"""The likely meanings of statuses that the reader does not know."""

from difflib import get_close_matches

import numpy as np

from lifetick.data.cells import names, status
from lifetick.data.cells.words import is_missing, natural_order, tidy
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.message import Remedy

_MOST_VALUES = 12
_MOST_CODES = 4


def status_values(roles: Roles, column: Column) -> list[Remedy]:
    """The options that would say which values are failures. A slip of the pen gets none."""
    spellings = {tidy(text).casefold(): tidy(text) for text in sorted(column.values, reverse=True)}
    values = sorted(
        (text for text in spellings.values() if not is_missing(text)), key=natural_order
    )
    counts = column.numeric and (len(values) > _MOST_CODES or names.counts_failures(column.header))
    if counts or not 0 < len(values) <= _MOST_VALUES:
        return []
    if column.numeric and roles.layout == "intervals":
        return _codes_of_intervals(roles, column, values)
    sense = status.usual_senses(values, roles.columns.get("censored") != column.place)
    failed = [value for value in values if sense.get(value) is True]
    working = [value for value in values if sense.get(value) is False]
    unknown = [value for value in values if value not in sense]
    known = [value.casefold() for value in sense]
    if any(get_close_matches(value.casefold(), known, cutoff=0.75) for value in unknown):
        return []
    if not (unknown or failed) and (
        gone := [v for v in working if status.status_word(v) in status.REMOVED]
    ):
        return [_failing(gone), {"removed_value": gone}]
    if not unknown:  # then empty cells were refused, and they may stand for the other outcome
        blanks = sorted(text for text in spellings.values() if is_missing(text))
        if working and blanks and not failed:
            return [_failing(blanks)]
        return [] if working else [_failing(failed)]
    if failed:
        ended = any(map(status.hints_at_failure, unknown))
        choices = [_failing(failed), _failing([*failed, *unknown])]
        return choices[::-1] if ended else choices
    if working:
        return _beside_survivors(column, unknown)
    unknown.sort(
        key=lambda value: (status.hints_at_survival(value), not status.hints_at_failure(value))
    )
    everything = [_failing(unknown)] if len(values) < len(spellings) else []
    return [*everything, *(_failing([value]) for value in unknown)]


def _failing(values: list[str]) -> Remedy:
    return {"failed_value": values[0] if len(values) == 1 else values}


def _beside_survivors(column: Column, unknown: list[str]) -> list[Remedy]:
    ended = [value for value in unknown if not status.hints_at_survival(value)] or unknown
    remedies = [_failing(ended)]
    if len(ended) > 1:
        remedies += [_failing([value]) for value in ended]
    return remedies


def _codes_of_intervals(roles: Roles, column: Column, codes: list[str]) -> list[Remedy]:
    """A code beside two different ends is a failure. One with equal ends may be anything."""
    places = [column.place, roles.columns["lower"], roles.columns["upper"]]
    kinds, lower, upper = roles.table.tally(places, [column.place]).columns
    code = kinds.each(np.array(list(map(tidy, kinds.distinct)), dtype=object))
    opens, closes = lower.rough_numbers(), upper.rough_numbers()
    spanning = [one for one in codes if (~(opens >= closes) & (closes < np.inf))[code == one].any()]
    others = [one for one in codes if one not in spanning]
    # Units that had failed by the first inspection have its age, and survivors have the last's.
    first = [one for one in others if (closes[code == one] <= np.nanmin(opens)).all()]
    exact = [one for one in others if one not in (*first, "0")] if "0" in others else []
    remedy = dict(_failing([*spanning, *exact])) if spanning or exact else {}
    if first and len(others) > 1:
        remedy["failed_by_value"] = first[0]
    return [remedy] if remedy else []
