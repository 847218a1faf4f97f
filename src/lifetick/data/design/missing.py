"""Rows in which a covariate gives no value: left out of a fit, and left unscored."""

from collections.abc import Mapping

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.design.columns import Column, as_texts, filled_in, rows_lacking
from lifetick.data.design.formula import Formula
from lifetick.data.design.matrix import Design
from lifetick.data.records import Records
from lifetick.display.text import counted, listed, percent
from lifetick.errors import DataError
from lifetick.message import Message, note, warning
from lifetick.numerics.floats import Mask

_MANY = 0.1  # a share of the units or of the failures, whose loss could bias the estimates


def gaps_in(columns: Mapping[str, Column], formula: Formula) -> dict[str, Mask]:
    """For each column that lacks some values, the rows that lack them."""
    gaps = {name: rows_lacking(one, name in formula.categories) for name, one in columns.items()}
    return {name: rows for name, rows in gaps.items() if rows.any()}


def account_of_dropped(records: Records, gaps: Mapping[str, Mask], noun: str) -> Message:
    """Count what is left out. `noun` is what each of the records' units is, such as a row."""
    lost = records.select(np.any(list(gaps.values()), axis=0))
    if lost.size == records.size:
        raise DataError(
            f"Every row lacks a value in {listed(gaps)}, so none is left. Leave the emptiest of "
            "those columns out of the formula."
        )
    text = (
        f"Left out {counted(lost.total, noun)} of {records.total:,}, with "
        f"{counted(lost.failures, 'failure')}, for want of a value in {listed(gaps)}."
    )
    share = max(lost.total / records.total, lost.failures / max(records.failures, 1))
    if share <= _MANY:
        return note(Code.MISSING_DROPPED, text, columns=gaps)
    return warning(
        Code.MISSING_DROPPED,
        f"{text} That loses up to {percent(share, 2)} of the data. If a value is more often "
        "missing where life is short, or where it is long, the estimates are biased.",
        columns=gaps,
    )


def with_gaps_filled(
    columns: Mapping[str, Column], gaps: Mapping[str, Mask], design: Design
) -> dict[str, Column]:
    """The columns with some value that the design knows in each gap, so that they can be coded."""
    filled = dict(columns)
    for name, rows in gaps.items():
        if name in design.ranges:
            filled[name] = filled_in(columns[name], rows, design.ranges[name][0])
        else:
            filled[name] = filled_in(as_texts(columns[name]), rows, design.levels[name][0])
    return filled
