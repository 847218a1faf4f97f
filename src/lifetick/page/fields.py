"""The fields of a form. Each is named for the flag that it stands for."""

import re
from collections.abc import Callable, Mapping, Sequence
from math import isfinite
from typing import Any, NamedTuple

from lifetick.display.text import quoted
from lifetick.errors import ParameterError


def number(text: str) -> float:
    """A number as a person types it. It stays whole if it is."""
    text = text.strip("$€£¥ ")
    if re.fullmatch(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?", text):
        text = text.replace(",", "")
    value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not isfinite(value):
        raise ValueError(text)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def numbers(text: str) -> list[float]:
    """Numbers with spaces or semicolons between them, or commas that have a space after."""
    return [number(part) for part in re.split(r",?\s+|\s*;\s*", text) if part]


def one_or_more(text: str) -> float | list[float]:
    """One number, or a list of them."""
    every = numbers(text)
    return every[0] if len(every) == 1 else every


def amounts(text: str) -> float | dict[str, float]:
    """One amount, or one for each group, as in "basic=12; pro=29"."""
    if "=" not in text:
        return number(text)
    pairs = (part.rpartition("=") for part in text.split(";") if part.strip())
    return {label.strip(): number(amount.strip()) for label, _, amount in pairs}


def ticked(text: str) -> bool:
    """The value of a box that was ticked."""
    return True


def is_yes(text: str) -> bool:
    """The value of a choice between "yes" and "no"."""
    return text == "yes"


_WANTED: dict[Callable[[str], Any], str] = {
    number: "a number, such as 12 or 0.5",
    numbers: "numbers with spaces between them",
    one_or_more: "one number, or several with spaces between them",
    amounts: "one amount, or one for each group, such as basic=12; pro=29",
}


class Field(NamedTuple):
    """An entry of a form, whose text is read by `parse`. With `choices`, it is a list of labels.

    An empty one is left to its `default`, which the analysis may itself supply. A `further` field
    is shown only on request.
    """

    name: str
    label: str
    parse: Callable[[str], Any] = number
    hint: str = ""
    default: str = ""
    choices: Mapping[str, str] | None = None
    needed: bool = False
    further: bool = False

    @property
    def is_box(self) -> bool:
        return self.parse is ticked

    def text_in(self, texts: Mapping[str, str]) -> str:
        """What the form holds for this field. A choice that it no longer offers does not count."""
        text = texts.get(self.name, "").strip()
        offered = self.choices is None or text in self.choices
        return text if text and offered else self.default


def parsed(fields: Sequence[Field], texts: Mapping[str, str]) -> dict[str, Any]:
    """The value of each field that is filled in."""
    values = {}
    for field in fields:
        if text := field.text_in(texts):
            try:
                values[field.name] = field.parse(text)
            except ValueError:
                raise ParameterError(
                    f"{field.label}: {quoted(text)} cannot be read. Give {_WANTED[field.parse]}."
                ) from None
    return values
