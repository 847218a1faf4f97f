"""The fits of several groups, in words."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from math import isnan, nan
from typing import Any, NamedTuple

from lifetick.display.document import Block, warnings_among
from lifetick.display.rounding import rounded
from lifetick.display.text import (
    TextTable,
    capitalised,
    counted,
    grouped,
    number,
    pvalue_text,
    quoted,
)
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import DataError
from lifetick.laws.core.law import Law
from lifetick.laws.titles import title
from lifetick.message import Message, warning
from lifetick.results.cautions import gap_phrase
from lifetick.results.checks.misfit import Misfit
from lifetick.results.checks.significance import Significance
from lifetick.results.life_wording import BEYOND_MARK

MOST_ROWS = 50
_MOST_NAMED = 3  # groups, in the warnings of one kind


class GroupCode(StrEnum):
    """What a message about groups has found."""

    UNREAD = "group_unread"
    MISFIT = "group_misfit"


class GroupFindings(NamedTuple):
    """The `rows` of `GroupFits.table`, with the `tests` of whether the groups differ."""

    rows: Sequence[dict[str, Any]]
    model: Law
    tests: Sequence[Significance]
    messages: Sequence[Message]
    words: Vocabulary


def headline(test: Significance) -> str:
    """Say whether the groups differ."""
    if isnan(test.pvalue):
        return "These groups cannot be compared"
    finding = "The groups differ" if test.rejected else "No clear difference between the groups"
    return f"{finding} ({pvalue_text(test.pvalue)})"


def unread_warnings(errors: Mapping[str, DataError]) -> Iterator[Message]:
    """Warn of the groups whose rows could not be read."""
    for label, error in list(errors.items())[:_MOST_NAMED]:
        yield warning(GroupCode.UNREAD, f"Group {quoted(label)} is left out. {error}")
    if len(errors) > _MOST_NAMED:
        more = counted(len(errors) - _MOST_NAMED, "more group")
        text = f"Bad rows leave out {more}. The table's `note` column (--csv) says which, and why."
        yield warning(GroupCode.UNREAD, text)


def misfit_warnings(misfits: Mapping[str, Misfit], words: Vocabulary) -> Iterator[Message]:
    """Warn of the groups whose own data the law misses."""
    remedy = "Read that group's figures from its own curve in the plot, or fit it by itself."
    for label, misfit in list(misfits.items())[:_MOST_NAMED]:
        yield warning(
            GroupCode.MISFIT,
            f"The law fits group {quoted(label)} badly ({pvalue_text(misfit.test.pvalue)}): "
            f"{gap_phrase(misfit, words)}. {remedy}",
        )
    if len(misfits) > _MOST_NAMED:
        more = counted(len(misfits) - _MOST_NAMED, "more group")
        yield warning(GroupCode.MISFIT, f"It also fits {more} badly. Try another law (--model).")


def group_blocks(findings: GroupFindings, most: int) -> list[Block]:
    """The tests, the warnings, and a table of the first `most` groups."""
    rows = findings.rows[:most]
    blocks: list[Block] = [test.sentence for test in findings.tests]
    blocks += warnings_among(findings.messages)
    blocks.append(_table(rows, findings.words))
    legend = f"Each group is fitted with {title(findings.model)}; standard errors are in brackets."
    if any(row["b10_beyond_data"] or row["median_beyond_data"] for row in rows):
        legend += f" {BEYOND_MARK} marks a guess beyond the group's own data."
    blocks.append(legend)
    if hidden := len(findings.rows) - len(rows):
        blocks.append(f"{counted(hidden, 'more group')} not shown: use --csv or --json for all.")
    read = (row for row in rows if row["units"] is not None)
    return [*blocks, *(f"{row['group']}: {row['note']}" for row in read if row["note"])]


def _table(rows: Sequence[dict[str, Any]], words: Vocabulary) -> TextTable:
    keys = [key for key in rows[0] if f"{key}_stderr" in rows[0]]
    cells = []
    for row in rows:
        counts = [grouped(row["units"]), grouped(row["failures"])]
        lives = [_life(row, "b10"), _life(row, "median")]
        estimates = [_with_error(row[key], row[f"{key}_stderr"]) for key in keys]
        cells.append([str(row["group"]), *counts, *lives, *estimates, _status(row, words)])
    header = ["Group", capitalised(words.units), capitalised(words.failures)]
    header += [words.axis("10% gone" if words.customers else "B10"), words.axis("Median")]
    return TextTable([*header, *keys, "Fit"], cells, f"l{'r' * (len(keys) + 4)}l")


def _life(row: dict[str, Any], name: str) -> str:
    life = grouped(row[name], 3)
    return f"{life} {BEYOND_MARK}" if row[f"{name}_beyond_data"] else life


def _with_error(value: float | None, error: float | None) -> str:
    if value is None or error is None or isnan(error):
        return rounded(nan if value is None else value, nan, nan).value
    shown = rounded(value, value - error, value + error).value
    return f"{shown} ({number(error, 2)})"


def _status(row: dict[str, Any], words: Vocabulary) -> str:
    """The fit's status, in words that cannot be mistaken for the fate of the units."""
    if row["units"] is None:
        return "not read"
    if row["failures"] == 0:
        return f"no {words.failures}"
    return "none found" if row["status"] == "failed" else str(row["status"])
