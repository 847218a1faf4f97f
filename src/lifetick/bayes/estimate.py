"""What a posterior says about one quantity."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from lifetick.errors import ParameterError
from lifetick.validation import checked_level


@dataclass(frozen=True)
class Estimate:
    """A posterior mean, its variance (the risk) and an equal-tailed credible interval.

    A moment that does not exist is inf. `error` is the standard error that sampling leaves in the
    mean; it is 0 where the posterior is exact.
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
