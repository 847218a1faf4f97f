"""Covariates whose spelling shows that they may have been taken as the wrong kind."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from lifetick.data.cells.words import tidy
from lifetick.data.design.levels import MOST_LEVELS

_DOTTED = re.compile(r"([0-9]+)(?:\.([0-9]+))?")
_LATE_VERSIONS = ("10", "20", "30")  # after the point; 2.50 is far more often a quantity
_WITH_UNIT = re.compile(
    r"(?P<before>[$€£]?) ?[-+]?[0-9][0-9.,]*"
    r"(?P<after> [^\s0-9+]+|%|°[CF]?|[kmµ]?(?:g|m|V|W|Hz)|[kM]?Pa|kN|lbs?|psi|bar|rpm|)"
)


def labels_merged_as_numbers(texts: Collection[str]) -> list[str]:
    """Some texts that are one number but probably different labels, as 2.1 and 2.10 are."""
    if len(texts) > MOST_LEVELS:
        return []
    matches = [match for text in texts if (match := _DOTTED.fullmatch(tidy(text)))]
    if any(re.match("0.", match[2] or "") for match in matches):  # no version is 2.00 or 2.05
        return []
    spellings = defaultdict(set)
    for match in matches:
        spellings[float(match[0])].add(match[0])
    several = [sorted(each) for each in spellings.values() if len(each) > 1]
    if len(several) == len(spellings) > 1:  # every value is written in both of two formats
        return []
    return next(filter(_differ_as_labels, several), [])


def _differ_as_labels(spellings: list[str]) -> bool:
    """Whether the spellings of one number differ as codes or versions do, unlike 2 and 2.0."""
    wholes, _, decimals = zip(*(text.partition(".") for text in spellings), strict=True)
    is_code = len(set(wholes)) > 1
    return is_code or any(late in decimals and late[0] in decimals for late in _LATE_VERSIONS)


def are_quantities(levels: Iterable[str]) -> bool:
    """Whether each level is a number with the same unit, as "10.5 kg" is. Some may lack it."""
    units = set()
    for level in levels:
        if not (match := _WITH_UNIT.fullmatch(level)):
            return False
        units.add(match["before"] + match["after"].strip().casefold().removesuffix("s"))
    return len(units - {""}) == 1
