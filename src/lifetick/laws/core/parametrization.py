"""How a family's fields are shown as parameters, and in what terms a fit searches for them."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from lifetick.laws.core.parameters import Domain
from lifetick.numerics.floats import Floats

# Asked for each unknown in turn, by key and domain; answers with its value or values.
Choose: TypeAlias = Callable[[str, Domain], Floats]
Fields: TypeAlias = dict[str, Any]


class Parametrization:
    """The usual one, in which each declared parameter stands for itself.

    A family whose search needs other terms sets `_parametrization` to an instance of a subclass.
    Each method sees to the law's own fields; those of inner laws are the caller's concern.
    """

    follows_parts = False  # whether its coordinates come after those of the inner laws

    def values(self, law: Any) -> dict[str, Any]:
        """The parameters by key, whether known or not."""
        return {name: vars(law)[name] for name in law._fields if name in law._parameters}

    def unknowns(self, law: Any) -> list[str]:
        """The keys of the parameters that are still to be estimated."""
        state = vars(law)
        declared = law._parameters
        respelled = [declared[name].instead_of for name in declared if state[name] is not None]
        return [
            name
            for name in declared
            if isinstance(state[name], str)
            or (state[name] is None and not declared[name].instead_of and name not in respelled)
        ]

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        """All the fields, with each unknown chosen. NaN marks a choice that makes no law."""
        state = {name: vars(law)[name] for name in law._fields}
        for name, declared in law._parameters.items():
            value = state[name]
            if name in law._own_unknowns:
                state[name] = choose(value or prefix + name, declared.domain(state))
            elif declared.needs and value is not None:
                state[name] = np.where(declared.domain(state).contains(value), value, np.nan)[()]
        return state

    def searched(self, law: Any) -> dict[str, Floats]:
        """The values under any keys by which `filled` asks for something other than a parameter."""
        return {}

    def canonical(self, law: Any, template: Any) -> Fields:
        """The changes that give a fitted law its published parameters, in a fixed order."""
        return {}

    def mapped(self, law: Any, change: Callable[[Floats], Floats]) -> Fields:
        """The fields that hold arrays, with `change` applied to each."""
        state = vars(law)
        return {name: change(state[name]) for name in law._parameters if np.ndim(state[name])}


class KeepingTheTotal(Parametrization):
    """Hands a law's cached `_log_total` on to the parts of its batch, so that none redoes it."""

    def mapped(self, law: Any, change: Callable[[Floats], Floats]) -> Fields:
        total = vars(law).get("_log_total")
        carried = {"_log_total": change(total)} if np.ndim(total) else {}
        return super().mapped(law, change) | carried


class TupleParametrization(Parametrization):
    """Handles parameters that are given, or left out, together in one `field`.

    `key` numbers them.
    """

    def __init__(self, field: str, key: str, first: int) -> None:
        self.field, self.key, self.first = field, key, first

    def values(self, law: Any) -> dict[str, Any]:
        numbered = enumerate(vars(law)[self.field] or (), self.first)
        return {self.key.format(i): value for i, value in numbered}

    def unknowns(self, law: Any) -> list[str]:
        return [self.field] if vars(law)[self.field] is None else []

    def mapped(self, law: Any, change: Callable[[Floats], Floats]) -> Fields:
        values = vars(law)[self.field] or ()
        changed = tuple(change(value) if np.ndim(value) else value for value in values)
        return {self.field: changed} if any(map(np.ndim, values)) else {}
