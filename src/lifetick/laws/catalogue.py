"""The catalogue of laws, read from their declarations and docstrings."""

import inspect
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from lifetick.laws.core.bases import ContinuousLaw, DiscreteLaw
from lifetick.laws.core.family import Part
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import Field, Parameter, argument_names
from lifetick.laws.core.registry import OURS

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
        text = str(limit(*map(_Formula, argument_names(limit))))
        return text[1:-1] if text.startswith("(") else text

    limits = declared.limits._replace(integer=declared.limits.integer is True)
    rule = limits._replace(low=written(limits.low), high=written(limits.high)).rule(name)
    return f"{rule} (in place of {declared.instead_of})" if declared.instead_of else rule


def domains(family: type[Law]) -> dict[str, str]:
    """The rule for each parameter that can be estimated, in the constructor's order."""
    fields = family._fields.items()
    return {n: _rule(n, f) for n, f in fields if isinstance(f, Parameter) and n[0] != "_"}


def _argument(name: str, field: Field) -> str:
    return f"*{name}" if isinstance(field, Part) and field.many else name


def _entry(family: type[Law]) -> Entry:
    described = re.split(r"\n\n\w+\n---", inspect.getdoc(family) or "")[0]  # up to any section
    first, *rest = (" ".join(text.split()) for text in described.split("\n\n"))
    hazard = rest.pop().removeprefix("Hazard: ") if rest and rest[-1][:7] == "Hazard:" else "any"
    title, _, formula = first.partition(": ")
    kinds = {DiscreteLaw: "discrete", ContinuousLaw: "continuous"}
    own = [kind for base, kind in kinds.items() if issubclass(family, base) and not family._parts]
    fields = {name: field for name, field in family._fields.items() if not name.startswith("_")}
    return Entry(
        name=family.__name__,
        kind=own[0] if own else "built",
        arguments=[_argument(*item) for item in fields.items()],
        parameters=domains(family),
        title=title.removesuffix("."),
        formula=formula.removesuffix("."),
        remarks=" ".join(rest),
        hazard=hazard.removesuffix("."),
        same_as=family._same_as,
    )


def catalogue() -> list[Entry]:
    """The package's own families, by kind and then by name."""
    own = (family for family in OURS.values() if family.__module__.startswith("lifetick.laws"))
    order = "discrete", "continuous", "built"
    return sorted(map(_entry, own), key=lambda entry: (order.index(entry.kind), entry.name.lower()))
