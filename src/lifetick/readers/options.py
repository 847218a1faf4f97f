"""The options of `read`, declared once."""

from collections.abc import Sequence
from typing import TypedDict


class Options(TypedDict, total=False):
    """What the user may say about a file. `read` describes each; None means "work it out"."""

    time: str | None
    event: str | None
    censored: str | None
    count: str | None
    entry: str | None
    cutoff: str | None
    lower: str | None
    upper: str | None
    survivors: str | None
    failed_value: str | Sequence[str] | None
    all_failed: bool | None
    origin: int | None
    continuous: bool | None
    step: float | None
    start_date: str | None
    end_date: str | None
    as_of: object
    date_unit: str | None
    date_order: str | None
    layout: str | None
    sheet: str | int | None
    header_row: int | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
