"""The catalogue of laws, on the terminal and as a page of the manual."""

from lifetick.display.document import Document, Section
from lifetick.laws.catalogue import Entry

_GROUPS = {
    "discrete": "Discrete laws",
    "continuous": "Continuous laws",
    "built": "Laws built from others",
}
_INTRODUCTION = """\
# The catalogue of laws

<!-- Generated. To refresh it: lifetick families --markdown > docs/catalogue.md -->

Each name is a class in `lifetick` and can be written in a law's text, where case, hyphens and
underscores are ignored. A parameter that is left out is estimated by a fit.

K is the cycle on which a unit fails, `sf(k)` is P(K > k), and `hazard(k)` is P(K = k | K >= k).
A discrete law starts at 1 unless its entry says otherwise. C(n, k) is the binomial coefficient.
"""


def _definition(entry: Entry) -> str:
    return f"{entry.title}: {entry.formula}." if entry.formula else f"{entry.title}."


def catalogue_document(entries: list[Entry]) -> Document:
    """The catalogue, with a section for each law."""
    sections = []
    for place, entry in enumerate(entries):
        lines = [_definition(entry)]
        if entry.parameters:
            lines.append(f"{', '.join(entry.parameters.values())}.")
        heading = f"  {entry.call}"
        if place == 0 or entry.kind != entries[place - 1].kind:
            heading = f"{_GROUPS[entry.kind]}\n\n{heading}"
        sections.append(Section(heading, [f"    {line}" for line in (*lines, *entry.facts)]))
    return Document("The catalogue of laws", sections)


def catalogue_markdown(entries: list[Entry]) -> str:
    """The catalogue as the page docs/catalogue.md."""
    blocks = [_INTRODUCTION.rstrip()]
    for place, entry in enumerate(entries):
        if place == 0 or entry.kind != entries[place - 1].kind:
            blocks.append(f"## {_GROUPS[entry.kind]}")
        domains = ", ".join(f"`{rule}`" for rule in entry.parameters.values())
        points = [f"Domain: {domains}.", *entry.facts] if domains else entry.facts
        blocks += [f"### `{entry.call}`", _definition(entry), "\n".join(f"- {p}" for p in points)]
    return "\n\n".join(blocks)
