"""Unused columns that may say which units failed."""

import re
import shlex
from collections.abc import Iterator

import numpy as np

from lifetick.data.cells import names, status
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import FEW, Column
from lifetick.data.roles.logs import names_parts
from lifetick.data.roles.mode_columns import mode_columns
from lifetick.data.roles.ranking import likeliest_statuses
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import listed, quoted
from lifetick.message import Message, warning


def any_status(roles: Roles, cells: Cells) -> Iterator[Message]:
    """Refuse or doubt a table with no status, in which an unused column may be one."""
    refused = []
    doubted = []
    unknown = []
    for column, texts in _possible_statuses(roles):
        partly_filled = len(set(map(is_missing, texts))) > 1
        some_ended = partly_filled and (names.fit(column.header, "end_date") or column.dated)
        probable = some_ended == names.USUAL or status.looks_like_status(column.header, texts)
        if probable and not roles.table.strict:
            refused.append(column)
        reason = "end_date" in cells and "reason" in column.name and len(texts) > 1
        stopped = len(texts) == 2 and "time" in cells.texts and _marks_the_oldest(column, roles)
        remarks = len(texts) == len(column.cells) > 3 and all(" " in text for text in column.cells)
        hinted = status.hints_at_status(column.header, texts) and not remarks
        if probable or some_ended or reason or stopped or hinted:
            doubted.append((column.header, texts))
        elif "cause" not in cells and _splits_in_two(column, texts):
            unknown.append((column.header, texts))
    if refused:
        headers = [column.header for column in likeliest_statuses(refused)]
        raise status.unused_status(headers, roles.no_status)
    for header, texts in doubted or unknown[:1]:
        yield status.doubted_status(header, texts, roles.no_status)


def any_status_beside_modes(roles: Roles, cells: Cells) -> Iterator[Message]:
    """Warn of a column that may show that some units with no mode failed all the same."""
    for column, texts in _possible_statuses(roles):
        if status.hints_at_status(column.header, texts):
            yield warning(
                Code.MAY_BE_STATUS,
                f"Units with no mode were taken as still working, but column "
                f"{quoted(column.header)} may be their status. Name it with --event, or give "
                "--event none.",
                columns=[column.header],
                remedies=[{"event": column.header}, {"event": "none"}],
            )


def any_other_modes(roles: Roles) -> Iterator[Message]:
    """Warn if the status is only one of several columns that each mark a mode."""
    event = roles.column("event")
    modes = mode_columns([event, *roles.spare()])
    if event in modes and "failed_value" not in roles.options:
        others = [column.header for column in modes if column is not event]
        every = ",".join([event.header, *others])
        yield warning(
            Code.MAY_BE_MODES,
            f"Units marked in {listed(others)} were taken as still working. To count every mode, "
            f"give --cause {shlex.quote(every)} in place of --event. For this mode alone, add "
            "--failed-value 1.",
            columns=others,
        )


def _splits_in_two(column: Column, texts: set[str]) -> bool:
    """Whether two words, or a mark and its absence, sort the units in a way that we do not know."""
    kinds = {text.strip().casefold() for text in texts}
    if len(kinds) != 2 or len(column.cells) < 3 or column.numeric or column.dated:
        return False
    lettered = len({re.sub(r"\d+|\b[a-z]\b", "?", kind) for kind in kinds}) == 1  # "mix A", "mix B"
    return not (lettered or names.is_factor(column.header) or column.identifies)


def _marks_the_oldest(column: Column, roles: Roles) -> bool:
    """Whether one value goes with the largest age and no other, as when a test is stopped."""
    pairs = column.beside(roles.column("time"))
    labels = pairs.columns[0].codes
    ages = pairs.columns[1].rough_numbers()
    oldest = ages == np.nanmax(ages, initial=0)
    several = pairs.repeats @ oldest > 1 and not oldest.all()
    return bool(several and ((labels == labels[oldest][0]) == oldest).all())


def any_reason_for_ending(roles: Roles, cells: Cells) -> Iterator[Message]:
    """Warn of a column that may show that some units with an end date left without failing."""
    for column, texts in _possible_statuses(roles):
        flagged = status.all_statuses(texts) or _splits_in_two(column, texts)
        if flagged or "reason" in column.name or status.speaks_of_status(column.header, texts):
            pairs = list(column.beside(roles.column("end_date")).keys())
            ends = {text.strip() for text, end in pairs if not is_missing(end)}
            running = {text.strip() for text, end in pairs if is_missing(end)}
            # No unit that is still running has failed, so a status has one value for all of those.
            marks_some_ends = flagged and len(ends) > 1 and len(running) == 1
            hinted = status.hints_at_status(column.header, ends) or marks_some_ends
            if hinted or (len(ends) > 1 and "reason" in column.name):
                yield status.doubted_status(column.header, ends, roles.no_status)


def _possible_statuses(roles: Roles) -> Iterator[tuple[Column, set[str]]]:
    """The unused columns, with every value in the file for those that could be a status."""
    if not roles.is_open(*STATUS):
        return

    def is_possible(column: Column) -> bool:
        kinds = len(column.sampled)
        if names.is_known(column.header) or status.looks_like_status(column.header, ["?", ""]):
            return kinds <= FEW or not any(map(is_missing, column.sampled))
        return kinds <= 4 or (kinds <= max(FEW, len(column.cells) // 2) and not column.numeric)

    unused = roles.unexplained()
    if roles.layout == "events":  # where "failure" may say which part failed
        unused = [column for column in unused if not names_parts(column.header)]
    possible = [column.place for column in unused if is_possible(column)]
    roles.table.survey(possible)
    for column in unused:
        yield column, column.values if column.place in possible else set(column.sampled)
