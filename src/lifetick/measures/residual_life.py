"""The life left to a unit that has survived an age. All are NaN where no unit survives it."""

from collections.abc import Callable

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import at_user_ages
from lifetick.laws.core.law import Law
from lifetick.laws.core.residual_moments import log_binomial_moments, residual_variance
from lifetick.measures.arguments import age_when_new, complete, discrete_law
from lifetick.numerics.floats import ArrayLike, Floats, Values

_ROUNDING = 1e-13  # a memory this small cannot be told from none


def vitality(law: Law | str, k: ArrayLike) -> Values:
    """The expected whole life of a unit that has survived age k, E[K | K > k].

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    k : float or array
        The ages survived.

    Returns
    -------
    float or array
        NaN where no unit outlives k.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.vitality(lt.DiscreteWeibull(scale=50, shape=2), [0, 50]).round(1))
    [44.8 69.5]
    """
    law = complete(law)

    def whole_life(age: Floats) -> Floats:
        reached = np.maximum(age, bounded.age_before(law))
        return reached + law.mrl(reached)

    return _of_survivors(law, whole_life, k)


def residual_var(law: Law | str, k: ArrayLike) -> Values:
    """The variance of the life left at age k, Var[K - k | K > k].

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    k : float or array
        The ages survived.

    Returns
    -------
    float or array
        NaN where no unit outlives k.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.residual_var(lt.DiscreteWeibull(scale=50, shape=2), [0, 50]).round())
    [537. 246.]
    """
    law = complete(law)
    return _of_survivors(law, lambda age: residual_variance(law, age), k)


def residual_factorial_moment(law: Law | str, k: ArrayLike) -> Values:
    """E[Y (Y - 1)], where Y is the number of cycles left to a unit that has survived cycle k.

    Parameters
    ----------
    law : Law or str
        Discrete, with a value for every parameter.
    k : float or array
        The ages survived.

    Returns
    -------
    float or array
        NaN where no unit outlives k.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.residual_factorial_moment(lt.Geometric(p=0.1), [0, 50]).round(1))
    [180. 180.]
    """
    law = discrete_law(law, "a factorial moment")

    def second(age: Floats) -> Floats:
        return 2 * np.exp(log_binomial_moments(law, age, 2)[1:]).sum(axis=0)

    return _of_survivors(law, second, k)


def memory(law: Law | str, k: ArrayLike) -> Values:
    """The expected life that one more cycle uses up: mrl(k) - mrl(k + 1).

    Parameters
    ----------
    law : Law or str
        Discrete, with a value for every parameter.
    k : float or array
        The ages survived.

    Returns
    -------
    float or array
        0 for the geometric law, positive under wear, and negative where survivors harden.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.memory(lt.DiscreteWeibull(scale=50, shape=[0.7, 1, 2]), 10).round(2))
    [-0.71  0.    0.7 ]
    """
    law = discrete_law(law, "memory")

    def used_up(age: Floats) -> Floats:
        life = law.mrl(age + 1)
        return np.where(life == np.inf, np.nan, _cleaned(1 - law.hazard(age + 1) * life))

    return at_user_ages(law, used_up, k)


def memory_index(law: Law | str) -> Values:
    """Ageing in one number: Nair's (1983) weighted mean of `memory` over all ages.

    Parameters
    ----------
    law : Law or str
        Discrete, with a value for every parameter.

    Returns
    -------
    float or array
        Positive under wear. NaN if the variance is infinite.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.memory_index(lt.DiscreteWeibull(scale=50, shape=[0.7, 1, 2])).round(2))
    [-0.36  0.    0.57]
    """
    law = discrete_law(law, "the memory index")

    def index(_: Floats) -> Floats:
        _, first, second = log_binomial_moments(law, age_when_new(law), 2)
        mean, ratio = np.exp(first), np.exp(second - first)
        return _cleaned((mean - ratio) / (1 + ratio))

    return at_user_ages(law, index, 0)


def _cleaned(memory: Floats) -> Floats:
    return np.where(np.abs(memory) < _ROUNDING, 0.0, memory)


def _of_survivors(law: Law, formula: Callable[[Floats], Floats], k: ArrayLike) -> Floats:
    # Some laws run out of units before the end that they declare, such as Geometric(p=1).
    def where_alive(age: Floats) -> Floats:
        return np.where(bounded.logsf(law, age) == -np.inf, np.nan, formula(age))

    return at_user_ages(law, where_alive, k)
