"""Numbers as they are printed."""

from math import inf, isnan
from typing import Any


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
