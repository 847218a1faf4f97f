"""What every law has by declaration: a constructor, a text, parameters and inner laws."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.parameters import Field, Parameter, is_unknown
from lifetick.laws.core.parametrization import Fields, Parametrization
from lifetick.laws.core.registry import register, written_name

AnyLaw = TypeVar("AnyLaw", bound="Family")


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
    _parts: ClassVar[dict[str, Part]] = {}
    _parametrization: ClassVar[Parametrization] = Parametrization()

    def __init_subclass__(cls, base: bool = False, reserved: bool = True) -> None:
        """Collect a family's declared fields, and register it.

        A `base`, like a class whose name begins with _, is no family and has no text.
        """
        if not (base or cls.__name__.startswith("_")):
            register(cls, reserved)
        own = {name: field for name, field in vars(cls).items() if isinstance(field, Field)}
        inherited = {name: field for name, field in cls._fields.items() if name not in vars(cls)}
        cls._fields = inherited | own
        cls._defaults = {name: field.default for name, field in cls._fields.items()}
        numeric = [(n, field) for n, field in cls._fields.items() if isinstance(field, Parameter)]
        cls._parameters = dict(sorted(numeric, key=lambda item: bool(item[1].needs)))
        cls._parts = {n: field for n, field in cls._fields.items() if isinstance(field, Part)}
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        arguments = [inspect.Parameter(n, kind, default=f.default) for n, f in cls._fields.items()]
        if cls.__init__ is not Family.__init__:
            arguments = list(inspect.signature(cls.__init__).parameters.values())[1:]
        cls.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]

    def __init__(self, *args: Any, **keywords: Any) -> None:
        family = type(self).__name__
        state = vars(self)
        given = dict(zip(self._fields, args, strict=False))
        stray = [name for name in keywords if name not in self._fields or name in given]
        if stray or len(args) > len(self._fields):
            fault = f"{stray[0]!r} is unknown or repeated" if stray else f"{len(args)} is too many"
            raise ParameterError(f"{family} takes ({', '.join(self._fields)}); {fault}.")
        given |= keywords
        for name, field in self._fields.items():
            state[name] = field.accept(given.get(name, field.default), family, name)
        try:
            batch_shape(self)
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

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A law is immutable: build another with the new {name}.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A law is immutable: {name} cannot be removed.")

    @cached_property
    def _own_unknowns(self) -> list[str]:
        return self._parametrization.unknowns(self)

    @cached_property
    def _unknowns(self) -> list[str]:
        inner = [prefix + key for prefix, law in inner_laws(self) for key in law._unknowns]
        return inner + self._own_unknowns

    def _arguments(self) -> Iterator[str]:
        """What stands between the brackets of the law's text."""
        for name, field in self._fields.items():
            value = vars(self)[name]
            if isinstance(field, Part):
                yield from map(repr, value if field.many else [value])
            elif value is not None:
                whole = isinstance(field, Parameter) and field.is_whole(vars(self))
                yield f"{name}={as_text(value, whole)}"

    def __repr__(self) -> str:
        name = written_name(type(self))
        arguments = ", ".join(self._arguments())
        return f"{name}({arguments})" if arguments else name

    def __eq__(self, other: object) -> bool:
        # Two classes may share a name, and so a text, at any depth.
        if type(self) is not type(other) or repr(self) != repr(other):
            return False
        return all(vars(self)[name] == vars(other)[name] for name in self._parts)

    def __hash__(self) -> int:
        return hash(repr(self))


def as_text(value: Any, whole: bool) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, tuple) or np.ndim(value):
        return f"[{', '.join(as_text(item, whole) for item in value)}]"
    is_int = isinstance(value, int) or (whole and np.isfinite(value))
    return repr(int(value) if is_int else float(value) + 0.0)


def declared_fields(law: Family | type[Family]) -> dict[str, Field]:
    """What the constructor takes."""
    return law._fields


def declared_parameters(law: Family | type[Family]) -> dict[str, Parameter]:
    """The fields that can be estimated."""
    return law._parameters


def replaced(law: AnyLaw, /, **changes: Any) -> AnyLaw:
    """A copy with some fields changed, which is not checked."""
    state = vars(law)
    return law._unchecked(**{name: state[name] for name in law._fields} | changes)


def inner_laws(law: Family) -> Iterator[tuple[str, Any]]:
    """Each law directly inside this one, with the prefix of its keys."""
    for name, declared in law._parts.items():
        if declared.many:
            yield from ((f"{i}.", inner) for i, inner in enumerate(vars(law)[name], 1))
        else:
            yield f"{name}." if declared.prefixed else "", vars(law)[name]


def changed_parts(law: Family, change: Callable[[Any, str], Any]) -> Fields:
    """The fields that hold inner laws, with `change(inner, prefix)` in place of each."""
    changed = (change(inner, prefix) for prefix, inner in inner_laws(law))
    return {
        name: tuple(next(changed) for _ in vars(law)[name]) if declared.many else next(changed)
        for name, declared in law._parts.items()
    }


def from_parts(law: Family, ask: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
    """What each inner law answers, under dotted keys."""
    parts = inner_laws(law) if law._parts else ()
    return {prefix + key: value for prefix, inner in parts for key, value in ask(inner).items()}


def parameter_values(law: Family) -> dict[str, Any]:
    """Every parameter that has a value, by dotted key."""
    own = law._parametrization.values(law).items()
    return from_parts(law, parameter_values) | {k: v for k, v in own if not is_unknown(v)}


def batch_shape(law: Family) -> tuple[int, ...]:
    """The shape to which the parameters broadcast."""
    shapes = {getattr(value, "shape", ()) for value in parameter_values(law).values()}
    return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
