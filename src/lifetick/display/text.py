"""Numbers, lists and tables as they are printed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import inf, isnan
from typing import Any, Literal, NamedTuple, TypeAlias

Side: TypeAlias = Literal["both", "lower", "upper"]  # the ends of an interval that are wanted

_LONGEST_QUOTE = 60
_LONGEST_LIST = 12
_LONG_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d{5,}(e[-+]?\d+)?")


class TextTable(NamedTuple):
    """Cells of plain text. `align` has an l or an r for each column."""

    header: list[str]
    rows: list[list[str]]
    align: str

    def columns(self, places: Iterable[int]) -> "TextTable":
        """The table with only these columns."""
        kept = list(places)
        header, *rows = ([row[i] for i in kept] for row in [self.header, *self.rows])
        return TextTable(header, rows, "".join(self.align[i] for i in kept))


def quoted(text: str) -> str:
    """A user's text within a sentence, cut short if it is long."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(texts: Iterable[str]) -> str:
    """Quoted texts for a sentence, cut short if there are many."""
    every = list(texts)
    shown = ", ".join(map(quoted, every[:_LONGEST_LIST]))
    more = len(every) - _LONGEST_LIST
    return f"{shown} and {more} more" if more > 0 else shown


def joined(phrases: Sequence[str], last_joint: str = "and") -> str:
    """Such as "a, b and c"."""
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} {last_joint} {phrases[-1]}"


def capitalised(text: str) -> str:
    """The text with a capital first, and its other letters as they are."""
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    """A sentence of ours, with its first letter made small so that it can follow other words."""
    return text[:1].lower() + text[1:]


def number(value: Any, digits: int = 4) -> str:
    """A number to a few significant digits. It keeps its whole part, and never rounds up to 1."""
    if value is None or isnan(value):
        return "-"
    if abs(value) == inf:
        return "infinite" if value > 0 else "-infinite"
    if 10 ** (digits - 1) <= abs(value) < 1e9 or (value == int(value) and abs(value) < 1e15):
        return f"{value:.0f}"
    while 0 < value < 1 and float(f"{value:.{digits}g}") == 1 and digits < 12:
        digits += 1
    return f"{value:.{digits}g}"


def grouped(value: float, digits: int = 4) -> str:
    """A number as `number` gives it, with its thousands marked."""
    text = number(value, digits)
    return f"{int(text):,}" if text.isdigit() else text


def fixed(value: float, places: int) -> str:
    """A score to so many decimal places, or a dash if it has no finite value."""
    return f"{value:.{places}f}" if abs(value) < inf else "-"


def shortened(law_text: str) -> str:
    """A law's text, with each long decimal cut to five digits."""
    return _LONG_DECIMAL.sub(lambda match: number(float(match[0]), 5), law_text)


def interval_text(low: float, high: float) -> str:
    """The ends of an interval, each to a few digits."""
    if isnan(low) or isnan(high):
        return "-"
    if high == inf:
        return {-inf: "unbounded", inf: "infinite"}.get(low, f"{number(low)} or more")
    return f"{number(high)} or less" if low == -inf else f"{number(low)} to {number(high)}"


def percent(share: Any, digits: int = 3) -> str:
    """A share as a percentage."""
    return f"{100 * float(number(share, digits)):.10g}%" if abs(share) < inf else "-"


def counted(number: int, noun: str) -> str:
    """Such as "1 row" and "2 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def pvalue_text(pvalue: float) -> str:
    """Such as "p = 0.03"."""
    return "p < 0.0001" if pvalue < 1e-4 else f"p = {pvalue:.2g}"


def degrees_of_freedom(df: int) -> str:
    """Such as "2 degrees of freedom"."""
    return f"{counted(df, 'degree')} of freedom"


def condition_text(condition: Mapping[str, Any]) -> str:
    """Such as "temp = 85, volts = 50"."""
    shown = {name: f"{v:.10g}" if isinstance(v, float) else v for name, v in condition.items()}
    return ", ".join(f"{name} = {value}" for name, value in shown.items())


def interval_name(level: float, side: Side = "both") -> str:
    """Such as "95% interval" or "90% lower bound"."""
    return f"{percent(level, 10)} {'interval' if side == 'both' else f'{side} bound'}"


def age_text(age: float, unit: str) -> str:
    """Such as "80 cycles" and "1 cycle", or "age 80" if there is no unit."""
    amount = grouped(age, 6)
    if not unit:
        return f"age {amount}"
    return f"{amount} {unit.removesuffix('s') if age == 1 else unit}"
