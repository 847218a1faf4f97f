"""The residual, equilibrium and size-biased laws, as the named family where there is one."""

from lifetick.laws.combinators.conditional import residual_of
from lifetick.laws.combinators.weighted import equilibrium_of, size_biased_of
from lifetick.laws.core.law import Law
from lifetick.measures.arguments import complete
from lifetick.numerics.floats import ArrayLike


def residual(law: Law | str, k: ArrayLike) -> Law:
    """The law of the life left, K - k, to a unit that has survived age k.

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    k : float or array
        The age survived. An array gives a law for each, as an array of parameters does.

    Returns
    -------
    Law
        Of a named family where there is one, and otherwise `Residual`.

    Examples
    --------
    >>> import lifetick as lt
    >>> left = lt.residual(lt.DiscreteWeibull(scale=50, shape=2), 40)
    >>> print(left.ppf([0.1, 0.5]))
    [ 4. 18.]
    """
    return residual_of(complete(law), k)


def equilibrium(law: Law | str) -> Law:
    """The law of the life left to a unit found in service, when failures are replaced.

    Its mass at k is P(K >= k) / mean, or P(K > k) / mean for lives that are counted from 0.

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.

    Returns
    -------
    Law
        Of a named family where there is one, and otherwise `Equilibrium`.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.DiscreteWeibull(scale=50, shape=2)
    >>> print(law.median(), lt.equilibrium(law).median())
    42.0 25.0
    """
    return equilibrium_of(complete(law))


def size_biased(law: Law | str, order: int = 1) -> Law:
    """The law of the whole life of a unit, where long lives are the likelier to be picked.

    Its mass is k^order pmf(k) / E[K^order].

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    order : int
        The power of the life. It is 1 for units found in service on one day.

    Returns
    -------
    Law
        Of a named family where there is one, and otherwise `SizeBiased`.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Geometric(p=0.1)
    >>> print(law.mean().round(1), lt.size_biased(law).mean().round(1))
    10.0 19.0
    """
    return size_biased_of(complete(law), order)
