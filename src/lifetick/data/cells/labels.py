"""The labels of groups, and the spellings that count as one label."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import alike_but_for_case, natural_order, tidy
from lifetick.data.codes import Code
from lifetick.display.text import counted, listed
from lifetick.message import Message, note
from lifetick.numerics.floats import FloatArray, Indices

BLANK = "(blank)"  # the label of the rows that have none
_PERIODS = ("week", "month", "quarter", "year")


class Groups(NamedTuple):
    """The labels in natural order, the group of each row, and notes on labels that look alike."""

    labels: list[str]
    codes: Indices
    messages: list[Message]


def label_column(by: Any, headers: Collection[Any]) -> Any:
    """The column that `by` names, without any period after it, as in "installed:month"."""
    if isinstance(by, str) and by not in headers and period_asked(by, None):
        return by.rpartition(":")[0]
    return by


def period_asked(by: Any, header: str | None) -> str | None:
    """The period after the colon in `by`, unless that is a part of the column's own `header`."""
    column, _, period = str(by).rpartition(":")
    period = period.strip().lower().removesuffix("s")
    return period if column and period in _PERIODS and by != header else None


def groups_of(by: Texts, repeats: FloatArray) -> Groups:
    """Group the rows by their labels. The commonest spelling of each names its group."""
    spellings = [tidy(text) or BLANK for text in by.distinct]
    keys = [spelling.replace(" ", "") for spelling in spellings]
    commonest: dict[str, str] = {}
    joined = set()
    uses = np.bincount(by.codes, repeats).tolist()
    for _, spelling, key in sorted(zip((-use for use in uses), spellings, keys, strict=True)):
        if key in commonest:
            joined.add(commonest[key])
        commonest.setdefault(key, spelling)
    labels = sorted(commonest.values(), key=natural_order)
    place = {label: code for code, label in enumerate(labels)}
    group = np.array([place[commonest[key]] for key in keys])[by.codes]
    messages = []
    if joined:
        text = (
            "Labels that differ only in spaces or Unicode form were joined, in "
            f"{counted(len(joined), 'group')}: {listed(sorted(joined))}."
        )
        messages.append(note(Code.GROUP_LABELS, text))
    if alike := alike_but_for_case(labels):
        text = f"Labels that differ only in case are separate groups: {listed(alike)}."
        messages.append(note(Code.GROUP_LABELS, text))
    return Groups(labels, group, messages)
