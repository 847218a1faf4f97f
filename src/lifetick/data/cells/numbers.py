"""Numbers as people write them: either decimal mark, and any thousands separator."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.words import MISSING, number_text, tidy
from lifetick.data.codes import Code
from lifetick.display.text import quoted
from lifetick.errors import refusal
from lifetick.numerics.floats import FloatArray, Mask


class Exact(str):
    """A number that the file stores as a number, so that no convention applies to its text."""

    __slots__ = ()

    @classmethod
    def of(cls, number: float) -> "Exact":
        return cls(number_text(number))

    @classmethod
    def each(cls, numbers: FloatArray) -> list[str]:
        """Spell each number. Whole ones are made plain text, which is far quicker."""
        if (abs(numbers) < 1e15).all() and (numbers == numbers.round()).all():
            return list(map(str, numbers.astype(np.int64).tolist()))
        return list(map(cls.of, numbers.tolist()))


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}"
    whole = rf"(?:{grouped}|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:e[-+]?\d+)?", re.ASCII)


_FORMS = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}
_TO_PYTHON = {
    "point": str.maketrans("", "", ", '\u2019"),
    "comma": str.maketrans(",", ".", ". '\u2019"),
}
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_VOTES = 101
_ENDLESS = ("inf", "+inf", "infinity", "\u221e", "-inf", "-infinity")


class Numbers(NamedTuple):
    values: FloatArray  # NaN where missing or bad
    bad: Mask
    plus: Mask  # a trailing + marks a unit still working


def _bare(text: str) -> str:
    return tidy(text).lower().replace("\u2212", "-").removesuffix("+").rstrip()


def is_number(text: str) -> bool:
    bare = _bare(text)
    return any(form.fullmatch(bare) for form in _FORMS.values())


def parse_numbers(texts: Sequence[str], decimal: str) -> Numbers:
    values = np.full(len(texts), np.nan)
    bad, plus = np.zeros((2, len(texts)), dtype=bool)
    if decimal == "point" and "_" not in "".join(texts):
        with suppress(ValueError):  # a clean column needs none of the care below
            return Numbers(np.fromiter(map(float, texts), dtype=float), bad, plus)
    for index, text in enumerate(texts):
        bare = _bare(text)
        plus[index] = tidy(text).endswith("+")
        if isinstance(text, Exact) or bare in _ENDLESS:
            values[index] = float(bare.replace("\u221e", "inf"))
        elif _FORMS[decimal].fullmatch(bare):
            values[index] = float(bare.translate(_TO_PYTHON[decimal]))
        else:
            bad[index] = plus[index] or bare not in MISSING
    return Numbers(values, bad, plus)


def rough_numbers(texts: Sequence[str]) -> FloatArray:
    """The numbers under the likelier decimal mark, and NaN for other cells. For weighing only."""
    marked = (_bare(text) for text in texts if "," in text)
    return parse_numbers(texts, _shown_by(marked) or "point").values


def decimal_mark(
    header: str, texts: Sequence[str], elsewhere: Iterable[str], delimiter: str | None
) -> str:
    """Whether a column's decimal mark is the "point" or the "comma".

    The column's own numbers decide, then the file's other cells, then its delimiter.
    """
    if not any(map("".join(texts).__contains__, ".,")):
        return "point"
    marked = [_bare(t) for t in texts if ("." in t or "," in t) and not isinstance(t, Exact)]
    if not marked:
        return "point"
    if delimiter == "" and all(re.fullmatch(r"\d+,[01]", text.strip()) for text in texts):
        raise refusal(
            Code.DECIMAL_MARK,
            f"{quoted(texts[0])} could be one number, or an age and a status. "
            "Give --decimal comma for the first, or --delimiter comma for the second. If a "
            "header is below row 200, give --header-row.",
            columns=[header],
            remedies=[{"delimiter": "comma"}, {"decimal": "comma"}],
        )
    ambiguous = sorted(filter(_EITHER.fullmatch, marked))
    if mark := _shown_by(marked):
        return mark
    if not ambiguous or delimiter == ",":
        return "point"
    others = (text for text in elsewhere if "." in text or "," in text)
    marks = (_shown_by([_bare(text)]) for text in others if not isinstance(text, Exact))
    if votes := list(islice(filter(None, marks), _VOTES)):
        return max(("point", "comma"), key=votes.count)
    plain = [bare for bare in map(_bare, texts) if bare.isdecimal()]
    whole = plain and max(map(len, plain)) <= 3 and not any("," in text for text in ambiguous)
    if delimiter == ";" and whole:
        return "comma"
    example = ambiguous[0]
    fraction, thousands = ("point", "comma") if "." in example else ("comma", "point")
    raise refusal(
        Code.DECIMAL_MARK,
        f"In column {quoted(header)}, {quoted(example)} could be a fraction or a whole number. "
        f"Give --decimal {fraction} for the fraction, "
        f"or --decimal {thousands} for {re.sub('[.,]', '', example)}.",
        columns=[header],
        remedies=[{"decimal": fraction}, {"decimal": thousands}],
    )


def _shown_by(texts: Iterable[str]) -> str | None:
    """The mark under which more of the texts are numbers."""
    lead = 0
    for text in texts:
        lead += bool(_FORMS["point"].fullmatch(text)) - bool(_FORMS["comma"].fullmatch(text))
    return "point" if lead > 0 else "comma" if lead < 0 else None
