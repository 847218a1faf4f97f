"""Counts and sums of money as text, with no more digits than their intervals support."""

from math import floor, log10

from lifetick.display.text import percent
from lifetick.forecasts.measures import Amount

_STEPS_IN_AN_INTERVAL = 20  # at least


def amount_text(amount: Amount, in_full: bool = False) -> str:
    """The central figure. `in_full` keeps every whole digit, so that a column adds up."""
    return _text(amount.value, amount, in_full)


def interval_text(amount: Amount, in_full: bool = False) -> str:
    """Such as "490 to 620"."""
    return f"{_text(amount.low, amount, in_full)} to {_text(amount.high, amount, in_full)}"


def prediction_name(level: float) -> str:
    """Such as "95% prediction"."""
    return f"{percent(level, 10)} prediction"


def _text(figure: float, amount: Amount, in_full: bool) -> str:
    if figure < 10:
        return f"{figure:.2g}" if figure >= 0.005 else "0"
    width = amount.high - amount.low
    if in_full or width < _STEPS_IN_AN_INTERVAL:
        return f"{figure:,.0f}"
    place = min(floor(log10(width / _STEPS_IN_AN_INTERVAL)), floor(log10(figure)) - 2)
    return f"{round(figure, -max(place, 0)):,.0f}"
