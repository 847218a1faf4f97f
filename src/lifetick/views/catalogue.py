"""The catalogue of laws, read from their declarations and docstrings."""

import inspect
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from lifetick.laws.core.bases import ContinuousLaw, DiscreteLaw
from lifetick.laws.core.family import FAMILIES, Part
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import Field, Parameter, _arguments
from lifetick.views.terminal import heading, say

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
_OPERATORS = {np.add: "+", np.subtract: "-", np.multiply: "*", np.divide: "/", np.power: "^"}


class Entry(NamedTuple):
    """One family. `parameters` maps each that can be estimated to its domain."""

    name: str
    kind: str
    arguments: list[str]
    parameters: dict[str, str]
    title: str
    formula: str
    remarks: str
    hazard: str
    same_as: str | None

    @property
    def call(self) -> str:
        return f"{self.name}({', '.join(self.arguments)})"

    @property
    def facts(self) -> list[str]:
        """What follows the formula."""
        case = f"A case or a renaming of {self.same_as}." if self.same_as else ""
        return [fact for fact in (self.remarks, f"Hazard: {self.hazard}.", case) if fact]


class _Formula(NDArrayOperatorsMixin):
    """Stands in for a parameter, so that a limit that depends on it writes itself out."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> "_Formula":
        if ufunc in _OPERATORS:
            return _Formula(f"({inputs[0]} {_OPERATORS[ufunc]} {inputs[1]})")
        return _Formula(f"{ufunc.__name__.removesuffix('imum')}({', '.join(map(str, inputs))})")


def _rule(name: str, declared: Parameter) -> str:
    def written(limit: Any) -> Any:
        if not callable(limit):
            return limit
        text = str(limit(*map(_Formula, _arguments(limit))))
        return text[1:-1] if text.startswith("(") else text

    limits = declared.limits
    rule = limits._replace(low=written(limits.low), high=written(limits.high)).rule(name)
    return f"{rule} (in place of {declared.instead_of})" if declared.instead_of else rule


def _argument(name: str, field: Field) -> str:
    return f"*{name}" if isinstance(field, Part) and field.many else name


def _entry(family: type[Law]) -> Entry:
    first, *rest = (" ".join(text.split()) for text in (inspect.getdoc(family) or "").split("\n\n"))
    hazard = rest.pop().removeprefix("Hazard: ") if rest and rest[-1][:7] == "Hazard:" else "any"
    title, _, formula = first.partition(": ")
    kinds = {DiscreteLaw: "discrete", ContinuousLaw: "continuous"}
    own = [kind for base, kind in kinds.items() if issubclass(family, base) and not family._inner]
    fields = {name: field for name, field in family._fields.items() if not name.startswith("_")}
    return Entry(
        name=family.__name__,
        kind=own[0] if own else "built",
        arguments=[_argument(*item) for item in fields.items()],
        parameters={n: _rule(n, f) for n, f in fields.items() if isinstance(f, Parameter)},
        title=title.removesuffix("."),
        formula=formula.removesuffix("."),
        remarks=" ".join(rest),
        hazard=hazard.removesuffix("."),
        same_as=family._same_as,
    )


def catalogue() -> list[Entry]:
    """The package's own families, by kind and then by name."""
    own = (family for family in FAMILIES.values() if family.__module__.startswith("lifetick.laws"))
    return sorted(map(_entry, own), key=lambda e: (list(_GROUPS).index(e.kind), e.name.lower()))


def _definition(entry: Entry) -> str:
    return f"{entry.title}: {entry.formula}." if entry.formula else f"{entry.title}."


def show_catalogue(entries: list[Entry]) -> None:
    """On the terminal."""
    for place, entry in enumerate(entries):
        if place == 0 or entry.kind != entries[place - 1].kind:
            heading(_GROUPS[entry.kind], first=place == 0)
        heading(f"  {entry.call}")
        domains = [f"{', '.join(entry.parameters.values())}."] if entry.parameters else []
        say(*(f"    {line}" for line in (_definition(entry), *domains, *entry.facts)))


def catalogue_markdown(entries: list[Entry]) -> str:
    """The page docs/catalogue.md."""
    blocks = [_INTRODUCTION.rstrip()]
    for place, entry in enumerate(entries):
        if place == 0 or entry.kind != entries[place - 1].kind:
            blocks.append(f"## {_GROUPS[entry.kind]}")
        domains = ", ".join(f"`{rule}`" for rule in entry.parameters.values())
        points = [f"Domain: {domains}.", *entry.facts] if domains else entry.facts
        blocks += [f"### `{entry.call}`", _definition(entry), "\n".join(f"- {p}" for p in points)]
    return "\n\n".join(blocks)
