"""The residual, equilibrium and size-biased laws, as the named family where there is one."""

from lifetick.laws.combinators.conditional import residual_of
from lifetick.laws.combinators.weighted import equilibrium_of, size_biased_of
from lifetick.laws.core.law import Law
from lifetick.measures.arguments import complete
from lifetick.numerics.floats import ArrayLike


def residual(law: Law | str, k: ArrayLike) -> Law:
    """The law of the life left, K - k, to a unit that has survived age k.

    An array of ages gives a law for each, as an array of parameters does.
    """
    return residual_of(complete(law), k)


def equilibrium(law: Law | str) -> Law:
    """The law of the life left to a unit found in service, when failures are replaced.

    Its mass at k is P(K >= k) / mean, or P(K > k) / mean for lives that are counted from 0.
    """
    return equilibrium_of(complete(law))


def size_biased(law: Law | str, order: int = 1) -> Law:
    """The law with mass k^order pmf(k) / E[K^order]: long lives are the likelier to be picked."""
    return size_biased_of(complete(law), order)
