"""An estimate and its interval as text, with no more digits than the interval supports."""

from math import floor, inf, isfinite, isnan, log10
from typing import NamedTuple

from lifetick.display.text import Side, interval_name

_FEWEST_DIGITS = 2
_DIGITS_WITHOUT_INTERVAL = 4
_MOST_DIGITS = 12
_AS_GOOD_AS_NONE = 1e-4  # of a share, for the lower end of its interval
_STEPS_IN_AN_INTERVAL = 3  # at least; so the last digit never hides an interval's width
_LARGEST_IN_FULL, _SMALLEST_IN_FULL = 1e12, 1e-4


class Rounded(NamedTuple):
    """The text of an estimate, and of its interval: empty if it has none."""

    value: str
    ends: str

    def __str__(self) -> str:
        return f"{self.value} ({self.ends})" if self.ends else self.value

    def interval(self, level: float, side: Side = "both") -> str:
        """Such as "95% interval: 33 to 52"."""
        return f"{interval_name(level, side)}: {self.ends}" if self.ends else ""

    def at_level(self, level: float) -> str:
        """Such as "42 (95% interval: 33 to 52)"."""
        return f"{self.value} ({self.interval(level)})" if self.ends else self.value


def rounded(
    value: float, low: float, high: float, finer: bool = False, side: Side = "both"
) -> Rounded:
    """Round an estimate and its interval alike. A missing end is NaN.

    `finer` keeps one more digit, for figures that are set against those of other programs. With
    one `side`, only that end is shown.

    Examples
    --------
    >>> print(rounded(42.17, 33.02, 51.55))
    42 (33 to 52)
    """
    whole = all(x == floor(x) for x in (value, low, high) if isfinite(x))
    texts = [_text(x, step, whole=whole, extra=int(finer)) for x, step in _steps(value, low, high)]
    return Rounded(texts[0], _ends(low, high, texts[1], texts[2], side))


def rounded_share(
    value: float, low: float, high: float, *, finer: bool = False, side: Side = "both"
) -> Rounded:
    """Round a share and its interval alike, as percentages.

    Examples
    --------
    >>> print(rounded_share(0.03287, 0.03102, 0.03481))
    3.3% (3.1% to 3.5%)
    """
    if 0 < low < _AS_GOOD_AS_NONE * value:
        low = 0
    value, low, high = 100 * value, 100 * low, 100 * high
    texts = []
    for x, step in _steps(value, low, high):
        text = _text(x, step, short_of=100, digits=3, extra=int(finer))
        texts.append(f"{text}%" if isfinite(x) else text)
    return Rounded(texts[0], _ends(low, high, texts[1], texts[2], side))


def like(value: float, other: float, low: float, high: float) -> tuple[float, float, float]:
    """Give a figure the interval of an `other` that it is set against, so that they round alike."""
    return value, value + low - other, value + high - other


def rounded_ratio(value: float, low: float, high: float) -> Rounded:
    """Round a ratio and its interval alike, so that it shows on which side of 1 each lies.

    Examples
    --------
    >>> print(rounded_ratio(1.53, 1.004, 2.31))
    1.5 (1.004 to 2.3)
    """
    texts = [_text(x, step, short_of=1) for x, step in _steps(value, low, high)]
    return Rounded(texts[0], _ends(low, high, texts[1], texts[2]))


def _steps(value: float, low: float, high: float) -> list[tuple[float, float | None]]:
    """Pair the value and each end with the power of ten to which it is rounded.

    That is at most a third of the interval. Where an end is nearer to the value than that, it is
    smaller still, so that the two are not shown as equal.
    """
    width = high - low
    if width == inf:  # the end that is known shows how far off the estimate may be
        width = 2 * min(value - low, high - value) or inf
    if width == inf or (isnan(width) and inf in (-low, high)):
        return [(value, inf), (low, inf), (high, inf)]
    if not width > 0:
        return [(value, None), (low, None), (high, None)]
    usual = width / _STEPS_IN_AN_INTERVAL

    def step_within(distance: float) -> float:
        room = min(usual, max(distance, usual / 100)) if distance > 0 else usual
        return 10.0 ** floor(log10(room))

    below = step_within(value - low)
    above = step_within(high - value)
    return [(value, min(below, above)), (low, below), (high, above)]


def _text(
    x: float,
    step: float | None,
    *,
    whole: bool = False,
    short_of: float | None = None,
    digits: int = _DIGITS_WITHOUT_INTERVAL,
    extra: int = 0,
) -> str:
    """One number. It is given more digits if it would otherwise be rounded to `short_of`."""
    if isnan(x):
        return "-"
    if not isfinite(x):
        return "infinite" if x > 0 else "-infinite"
    if x in (0, short_of):
        return f"{abs(x):g}"
    first_place = floor(log10(abs(x)))
    if step == inf:
        digits = _FEWEST_DIGITS
    elif step is not None:
        digits = max(first_place - round(log10(step)) + 1, _FEWEST_DIGITS)
    else:
        digits = max(digits, first_place + 1)
    digits = min(digits + extra, _MOST_DIGITS)
    while float(f"{x:.{digits}g}") == short_of and digits < _MOST_DIGITS:
        digits += 1
    if not _SMALLEST_IN_FULL <= abs(x) < _LARGEST_IN_FULL:
        return f"{x:.{min(digits, _DIGITS_WITHOUT_INTERVAL)}g}"
    x = float(f"{x:.{digits}g}")
    decimals = 0 if whole else max(digits - 1 - floor(log10(abs(x))), 0)
    text = f"{x:,.{decimals}f}"
    if step is None and "." in text:  # with no interval, a last zero says nothing
        return text.rstrip("0").rstrip(".")
    return text


def _ends(low: float, high: float, low_text: str, high_text: str, side: Side = "both") -> str:
    if isnan(low) or isnan(high):
        return ""
    if side != "both":
        end, text = (low, low_text) if side == "lower" else (high, high_text)
        return text if isfinite(end) else "none"
    if low == -inf:
        return "unbounded" if high == inf else f"{high_text} or less"
    if low == inf:
        return "infinite"
    return f"{low_text} or more" if high == inf else f"{low_text} to {high_text}"
