"""What every law has by declaration: a constructor, a text form, and unknowns to estimate."""

import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias, dataclass_transform

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.parameters import Domain, Field, Parameter, is_unknown
from lifetick.numerics.types import Floats

# Asked for each unknown in turn, by key and domain; answers with its value or values.
Choose: TypeAlias = Callable[[str, Domain], Floats]

FAMILIES: dict[str, type[Any]] = {}


def name_key(name: str) -> str:
    """Names ignore case, hyphens and underscores."""
    return re.sub(r"[-_\s]", "", name).lower()


@dataclass(frozen=True)
class Part(Field):
    """A law inside another. With `many`, a tuple of them, whose keys begin `1.`, `2.`, ..."""

    prefixed: bool
    many: bool

    def accept(self, value: Any, family: str, name: str) -> Any:
        if self.many:
            return tuple(Part(False, False).accept(law, family, name) for law in value)
        law = value() if isinstance(value, type) and issubclass(value, Family) else value
        if not isinstance(law, Family):
            raise ParameterError(
                f"{family}: {name}={value!r:.80} is not a law. Give one such as Geometric(p=0.1)."
            )
        return law


def part(*, prefixed: bool = True, many: bool = False) -> Any:
    """Declare an inner law. If `prefixed`, its keys are dotted, such as `life.scale`."""
    return Part(prefixed, many)


@dataclass_transform(eq_default=False)
class Family:
    """An immutable bundle of declared fields. A parameter that is left out is an unknown."""

    _fields: ClassVar[dict[str, Field]] = {}
    _parameters: ClassVar[dict[str, Parameter]] = {}  # those with dependent domains come last
    _defaults: ClassVar[dict[str, Any]] = {}
    _inner: ClassVar[dict[str, Part]] = {}

    def __init_subclass__(cls) -> None:
        own = {name: field for name, field in vars(cls).items() if isinstance(field, Field)}
        inherited = {name: field for name, field in cls._fields.items() if name not in vars(cls)}
        cls._fields = inherited | own
        cls._defaults = {name: field.default for name, field in cls._fields.items()}
        numeric = [(n, field) for n, field in cls._fields.items() if isinstance(field, Parameter)]
        cls._parameters = dict(sorted(numeric, key=lambda item: bool(item[1].needs)))
        cls._inner = {n: field for n, field in cls._fields.items() if isinstance(field, Part)}
        if not cls.__name__.startswith("_") and not vars(cls).get("_is_base"):
            FAMILIES[name_key(cls.__name__)] = cls
        if cls.__init__ is Family.__init__:
            kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
            arguments = [
                inspect.Parameter(n, kind, default=f.default) for n, f in cls._fields.items()
            ]
            cls.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]

    def __init__(self, *args: Any, **keywords: Any) -> None:
        family, state = type(self).__name__, vars(self)
        given = dict(zip(self._fields, args, strict=False))
        stray = [name for name in keywords if name not in self._fields or name in given]
        if stray or len(args) > len(self._fields):
            fault = f"{stray[0]!r} is unknown or repeated" if stray else f"{len(args)} is too many"
            raise ParameterError(f"{family} takes ({', '.join(self._fields)}); {fault}.")
        given |= keywords
        for name, field in self._fields.items():
            state[name] = field.accept(given.get(name, field.default), family, name)
        try:
            self._batch_shape()
        except ValueError:
            raise ParameterError(
                f"{family}: the parameter arrays do not broadcast. Give them matching shapes."
            ) from None
        for name, declared in self._parameters.items():
            declared.check(state, family, name)
            other = declared.instead_of
            if other and state[name] is not None and state[other] is not None:
                raise ParameterError(f"{family}: give {other} or {name}, not both.")
        self._check()

    def _check(self) -> None:
        """Refuse what the declared domains cannot express."""

    @classmethod
    def _unchecked(cls, **values: Any) -> Self:
        """A law from values known to be of the right form, at a tenth of the cost."""
        law = object.__new__(cls)
        vars(law).update(cls._defaults, **values)
        return law

    def _replaced(self, **changes: Any) -> Self:
        state = vars(self)
        return self._unchecked(**{name: state[name] for name in self._fields} | changes)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A law is immutable: build another with the new {name}.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A law is immutable: {name} cannot be removed.")

    # Walking the tree of laws

    def _parts(self) -> Iterator[tuple[str, Any]]:
        """Each inner law, with the prefix of its keys."""
        for name, field in self._inner.items():
            if field.many:
                yield from ((f"{i}.", law) for i, law in enumerate(vars(self)[name], 1))
            else:
                yield f"{name}." if field.prefixed else "", vars(self)[name]

    def _changed_parts(self, change: Callable[[Any, str], Any]) -> dict[str, Any]:
        changed = (change(law, prefix) for prefix, law in self._parts())
        return {
            name: tuple(next(changed) for _ in vars(self)[name]) if field.many else next(changed)
            for name, field in self._inner.items()
        }

    def _from_parts(self, ask: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        parts = self._parts() if self._inner else ()
        return {prefix + key: value for prefix, law in parts for key, value in ask(law).items()}

    def _own_values(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self._fields if name in self._parameters}

    def _values(self) -> dict[str, Any]:
        """Every parameter that has a value, by dotted key."""
        own = {key: value for key, value in self._own_values().items() if not is_unknown(value)}
        return self._from_parts(lambda law: law._values()) | own

    def _batch_shape(self) -> tuple[int, ...]:
        shapes = {getattr(value, "shape", ()) for value in self._values().values()}
        return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)

    def _mapped(self, change: Callable[[Floats], Floats]) -> Self:
        """This law with `change` applied to each parameter that is an array."""
        state = vars(self)
        own = {name: change(state[name]) for name in self._parameters if np.ndim(state[name])}
        return self._replaced(**own, **self._changed_parts(lambda law, _: law._mapped(change)))

    # Unknowns

    @cached_property
    def _open(self) -> list[str]:
        """The parameters of the law itself that are still to be estimated."""
        state, declared = vars(self), self._parameters
        respelled = [declared[name].instead_of for name in declared if state[name] is not None]
        return [
            name
            for name in declared
            if isinstance(state[name], str)
            or (state[name] is None and not declared[name].instead_of and name not in respelled)
        ]

    def _unknowns(self) -> list[str]:
        inner = [prefix + key for prefix, law in self._parts() for key in law._unknowns()]
        return inner + self._open

    def _filled(self, choose: Choose, prefix: str = "") -> Self:
        """This law with each unknown chosen. A family may override it to search in other terms."""
        state = {name: vars(self)[name] for name in self._fields}
        for name, declared in self._parameters.items():
            value = state[name]
            if name in self._open:
                state[name] = choose(value or prefix + name, declared.domain(state))
            elif declared.needs and value is not None:
                state[name] = np.where(declared.domain(state).contains(value), value, np.nan)[()]
        if self._inner:
            state |= self._changed_parts(lambda law, inner: law._filled(choose, prefix + inner))
        return self._unchecked(**state)

    def _sought(self) -> dict[str, Floats]:
        """This law's values under the keys by which `_filled` would ask for them."""
        return self._values() | self._from_parts(lambda law: law._sought())

    def _ties(self) -> dict[str, str]:
        """The name to which each tied parameter is tied."""
        own = {key: value for key, value in self._own_values().items() if isinstance(value, str)}
        return self._from_parts(lambda law: law._ties()) | own

    def _settled(self, template: Any) -> Self:
        """A fitted law as it is shown: published parameters, and components in a fixed order."""
        if not self._inner:
            return self
        templates = (law for _, law in template._parts())
        return self._replaced(**self._changed_parts(lambda law, _: law._settled(next(templates))))

    # Text

    def _arguments(self) -> Iterator[str]:
        for name, field in self._fields.items():
            value = vars(self)[name]
            if isinstance(field, Part):
                yield from map(repr, value if field.many else [value])
            elif value is not None:
                whole = isinstance(field, Parameter) and field.limits.integer
                yield f"{name}={as_text(value, whole)}"

    def __repr__(self) -> str:
        arguments = ", ".join(self._arguments())
        return f"{type(self).__name__}({arguments})" if arguments else type(self).__name__

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))


def as_text(value: Any, whole: bool) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, tuple) or np.ndim(value):
        return f"[{', '.join(as_text(item, whole) for item in value)}]"
    is_int = isinstance(value, int) or (whole and np.isfinite(value))
    return repr(int(value) if is_int else float(value) + 0.0)
