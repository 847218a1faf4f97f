"""What a posterior says about one quantity."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from lifetick.errors import ParameterError
from lifetick.validation import checked_level


@dataclass(frozen=True)
class Estimate:
    """What a posterior says about one quantity.

    Attributes
    ----------
    mean, var : float
        The posterior mean, and its variance (the risk). One that does not exist is inf.
    low, high : float
        The credible interval, which leaves out the same probability on each side.
    error : float
        The standard error that sampling leaves in the mean; 0 where the posterior is exact.

    Examples
    --------
    >>> import lifetick as lt
    >>> p = lt.bayes.known_shape([3, 8, 12, 20, 41]).theta()
    >>> print(f"{p.mean:.3f} ({p.low:.3f} to {p.high:.3f})")
    0.070 (0.026 to 0.132)
    """

    mean: float
    var: float
    low: float
    high: float
    error: float = 0.0


def tail_share(level: float) -> float:
    """The probability that an interval of this level leaves out on each side."""
    return (1 - checked_level(level)) / 2


def whole_age(age: float) -> float:
    """The cycles completed by `age`."""
    if not (isinstance(age, Real) and 0 <= float(age) <= 1e100):
        raise ParameterError(f"age={age!r:.60} is not an age. Give one number from 0 to 1e100.")
    return float(np.floor(age))
