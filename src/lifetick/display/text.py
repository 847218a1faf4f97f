"""Numbers, lists and tables as they are printed."""

from collections.abc import Iterable
from math import inf, isnan
from typing import Any, NamedTuple

_LONGEST_QUOTE = 60
_LONGEST_LIST = 12


class TextTable(NamedTuple):
    """Cells of plain text. `align` has an l or an r for each column."""

    header: list[str]
    rows: list[list[str]]
    align: str

    def columns(self, places: Iterable[int]) -> "TextTable":
        kept = list(places)
        header, *rows = ([row[i] for i in kept] for row in [self.header, *self.rows])
        return TextTable(header, rows, "".join(self.align[i] for i in kept))


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(texts: Iterable[str]) -> str:
    """Quoted texts for a sentence, cut short if there are many."""
    every = list(texts)
    more = len(every) - _LONGEST_LIST
    return ", ".join(map(quoted, every[:_LONGEST_LIST])) + (f" and {more} more" if more > 0 else "")


def number(value: Any, digits: int = 4) -> str:
    """To a few significant digits, though never rounding a whole part or a chance up to 1."""
    if value is None or isnan(value):
        return "-"
    if abs(value) == inf:
        return "infinite" if value > 0 else "-infinite"
    if 10 ** (digits - 1) <= abs(value) < 1e9 or (value == int(value) and abs(value) < 1e15):
        return f"{value:.0f}"
    while 0 < value < 1 and float(f"{value:.{digits}g}") == 1 and digits < 12:
        digits += 1
    return f"{value:.{digits}g}"


def interval_text(low: float, high: float) -> str:
    if isnan(low) or isnan(high):
        return "-"
    if high == inf:
        return {-inf: "unbounded", inf: "infinite"}.get(low, f"{number(low)} or more")
    return f"{number(high)} or less" if low == -inf else f"{number(low)} to {number(high)}"


def percent(share: Any, digits: int = 3) -> str:
    return f"{100 * float(number(share, digits)):.10g}%" if abs(share) < inf else "-"


def counted(number: int, noun: str) -> str:
    """Such as "1 row" and "2 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def pvalue_text(pvalue: float) -> str:
    return "p < 0.0001" if pvalue < 1e-4 else f"p = {pvalue:.2g}"


def degrees_of_freedom(df: int) -> str:
    return f"{counted(df, 'degree')} of freedom"


def interval_name(level: float) -> str:
    return f"{percent(level, 10)} interval"


def in_units(value: float, unit: str) -> str:
    """Such as "80 cycles" and "1 cycle"; the bare number if there is no unit."""
    return f"{number(value)} {unit.removesuffix('s') if value == 1 else unit}".strip()


def age_text(age: float, unit: str) -> str:
    """Such as "80 cycles", or "age 80" if there is no unit."""
    return in_units(age, unit) if unit else f"age {number(age)}"
