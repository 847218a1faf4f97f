"""The parameters that a law leaves out, and the law with values put in for them."""

from lifetick.errors import ParameterError
from lifetick.laws.core.family import (
    AnyLaw,
    Family,
    changed_parts,
    from_parts,
    inner_laws,
    parameter_values,
    replaced,
)
from lifetick.laws.core.parameters import Parameter
from lifetick.laws.core.parametrization import Choose
from lifetick.numerics.floats import Floats


def unknowns(law: Family) -> list[str]:
    """The dotted keys of what is still to be estimated."""
    return law._unknowns


def require_values(law: Family) -> None:
    if law._unknowns:
        raise ParameterError(
            f"{law!r} has no value for {', '.join(law._unknowns)}. "
            "Give every parameter, or fit the law to data first."
        )


def filled(law: AnyLaw, choose: Choose, prefix: str = "") -> AnyLaw:
    """The law with each unknown chosen."""
    own = law._parametrization
    state = {} if own.follows_parts else own.filled(law, choose, prefix)
    if law._parts:
        state |= changed_parts(law, lambda inner, dotted: filled(inner, choose, prefix + dotted))
    if own.follows_parts:
        state |= own.filled(law, choose, prefix)
    return law._unchecked(**state)


def searched_values(law: Family) -> dict[str, Floats]:
    """A law's values under the keys by which `filled` would ask for them."""
    own = law._parametrization.searched(law)
    return parameter_values(law) | from_parts(law, searched_values) | own


def canonical(law: AnyLaw, template: Family) -> AnyLaw:
    """A fitted law as it is shown: published parameters, and components in a fixed order."""
    if law._parts:
        templates = (inner for _, inner in inner_laws(template))
        law = replaced(law, **changed_parts(law, lambda one, _: canonical(one, next(templates))))
    changes = law._parametrization.canonical(law, template)
    return replaced(law, **changes) if changes else law


def ties(law: Family) -> dict[str, str]:
    """The name to which each tied parameter is tied."""
    own = law._parametrization.values(law).items()
    return from_parts(law, ties) | {key: name for key, name in own if isinstance(name, str)}


def integer_parameters(law: Family) -> dict[str, Parameter]:
    own = {name: field for name, field in law._parameters.items() if field.is_whole(vars(law))}
    return from_parts(law, integer_parameters) | own
