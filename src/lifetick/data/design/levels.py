"""The levels of a category, and the spellings by which each is known."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

import numpy as np

from lifetick.data.cells.numbers import Exact
from lifetick.data.cells.texts import StoredNumbers, Texts
from lifetick.data.cells.words import natural_order, number_text, tidy
from lifetick.data.design.columns import NO_VALUE, lacks_value, number_in, refuse_texts, truth_in
from lifetick.data.design.formula import Formula
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Indices

MOST_LEVELS = 100
_WHOLE_WITH_ZEROS = re.compile(r"(-?[0-9]+)\.0+")
Spellings = Mapping[str, str]  # the level for each label that is not the level's own name


def most_levels(units: float) -> float:
    """How many levels a category may have, among so many units."""
    return min(MOST_LEVELS, max(units / 2, 10))


def levels_of(
    name: str, texts: Texts, formula: Formula, units: float
) -> tuple[list[str], Spellings | None]:
    """A category's levels, reference first, and their spellings if the source holds text."""
    refuse_texts([not tidy(text) for text in texts.distinct], name, texts, NO_VALUE)
    absent = [lacks_value(text, name in formula.categories) for text in texts.distinct]
    refuse_texts(absent, name, texts, f"{NO_VALUE} If it is a level, write C({name}).")
    labels = set(map(tidy, texts.distinct))
    if all(np.isfinite(number_in(label)) for label in labels):
        names = _names_of_numbers(labels)
        levels = sorted(set(names.values()), key=lambda level: (Decimal(level), level))
    else:
        names = {}
        levels = sorted(labels, key=natural_order)
    if len(levels) > most_levels(units):
        raise DataError(
            f"Column {quoted(name)} has {len(levels):,} levels for {units:,.0f} units, as an "
            f"identifier would. A category may have {MOST_LEVELS}, with several units in each. "
            "Leave it out, merge its levels, or store it as numbers if it is a measurement."
        )
    spellings = {label: level for label, level in sorted(names.items()) if label != level}
    if (reference := formula.categories.get(name)) is not None:
        if (place := _place(reference, levels, spellings, by_value=True)) < 0:
            raise DataError(
                f"Column {quoted(name)} has no level {quoted(reference)} to be the reference. "
                f"Choose from {listed(levels)}."
            )
        levels.insert(0, levels.pop(place))
    return levels, None if _holds_numbers(texts) else spellings


def _holds_numbers(texts: Texts) -> bool:
    """Whether the source stores numbers, which have no spelling of their own."""
    return isinstance(texts, StoredNumbers) or any(isinstance(t, Exact) for t in texts.distinct)


def _names_of_numbers(labels: Collection[str]) -> dict[str, str]:
    """Name each label by its number, as 2.5 for 2.50, unless that would lose something.

    It would for 0100 beside 100, for a serial number of 17 digits, and for 2.10 beside 2.9.
    """
    own = {label: _without_zero_decimals(label) for label in labels}
    short = {label: _spelled(label) for label in labels}
    merges = len(set(short.values())) < len(set(own.values()))
    rounds = any(Decimal(short[label]) != Decimal(label) for label in labels)
    decimals = [text.partition(".")[2] for text in own.values() if "." in text]
    versions = len(set(map(len, decimals))) > 1 and any(part.endswith("0") for part in decimals)
    return own if merges or rounds or versions else short


def _without_zero_decimals(label: str) -> str:
    """2 for 2.0, which is how a whole number is written once a column has had a blank."""
    match = _WHOLE_WITH_ZEROS.fullmatch(label)
    return match[1] if match else label


def _spelled(label: str) -> str:
    return number_text(number_in(label) + 0.0)  # -0.0 is 0


def _place(text: str, levels: list[str], spellings: Spellings, by_value: bool) -> int:
    """Where a text is among the levels; -1 if it is not. `by_value`, 2.50 is the level 2.5."""
    label = tidy(text)
    for one in (label, _without_zero_decimals(label)):
        if (level := spellings.get(one, one)) in levels:
            return levels.index(level)
    if by_value and np.isfinite(number_in(label)) and _spelled(label) in levels:
        return levels.index(_spelled(label))
    truths = list(map(truth_in, levels))
    if sorted(truths) == [0, 1] and truth_in(label) in truths:
        return truths.index(truth_in(label))
    return -1


def level_codes(name: str, texts: Texts, levels: list[str], spellings: Spellings | None) -> Indices:
    """Each row's place among the levels. Those with no `spellings` came from numbers."""
    refuse_texts([not tidy(text) for text in texts.distinct], name, texts, NO_VALUE)
    places = [_place(text, levels, spellings or {}, spellings is None) for text in texts.distinct]
    problem = f"is a level that the fit never saw. Use one of {listed(levels)}."
    refuse_texts([place < 0 for place in places], name, texts, problem)
    return texts.each(places)
